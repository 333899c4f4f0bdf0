"""Recognising the examples' simulated data, and the results that were made from them."""

import json
from collections.abc import Mapping
from functools import cache
from hashlib import sha256
from importlib import resources
from pathlib import Path

from isoseist.core.errors import abridge
from isoseist.core.notes import Note, assumption
from isoseist.examples import EXAMPLES

SIMULATED = "simulated_data"


def simulation_notes(inputs: Mapping[Path, str]) -> list[Note]:
    """A note if some inputs are an example's simulated data, under any name, or results made from such data."""
    names = [path.name for path, digest in inputs.items() if digest in _simulated_checksums() or _is_marked(path)]
    if not names:
        return []
    return [assumption("simulated_data", files=abridge(list(dict.fromkeys(names)), 4))]


def _is_marked(result_file: Path) -> bool:
    """Whether the summary beside a file lists it, and says that it rests on simulated data."""
    try:
        summary = json.loads(result_file.with_name("summary.json").read_text(encoding="utf-8"))
        return result_file.name in summary["files"] and any(
            note["code"] == SIMULATED for note in summary["assumptions"]
        )
    except (OSError, ValueError, KeyError, TypeError):
        return False


@cache
def _simulated_checksums() -> frozenset[str]:
    """The SHA-256 of each simulated data file of the examples. Their settings files hold no data."""
    checksums = set()
    for name, example in EXAMPLES.items():
        if not example.is_simulated:
            continue
        for file in resources.files(__package__).joinpath(name).iterdir():
            if file.name not in example.real_files and not file.name.endswith((".toml", ".md")):
                checksums.add(sha256(file.read_bytes()).hexdigest())
    return frozenset(checksums)
