"""What every folder of results has in common: summary.json, and replacing an earlier run."""

import json
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

from isoseist import __version__
from isoseist.core.errors import abridge
from isoseist.core.notes import Note, assumption, listed_by_kind
from isoseist.examples import simulated_checksums
from isoseist.files.folder import reserved, whole_folder
from isoseist.files.output.writers import write_json

FORMAT = 1
_NAME = "summary.json"


@contextmanager
def result_folder(folder: Path, overwrite: bool, inputs: Collection[Path]) -> Iterator[Path]:
    """A scratch folder for a run. The files of an earlier run go, so that no old map stands beside new numbers."""
    with reserved(folder):
        files = _earlier(folder).get("files")
        outdated = [str(name) for name in files] if isinstance(files, list) else []
        with whole_folder(folder, overwrite=overwrite, outdated=outdated, inputs=inputs, manifest=_NAME) as scratch:
            yield scratch


def holds_results_of(folder: Path, kind: str, inputs: Mapping[Path, str]) -> bool:
    earlier = _earlier(folder)
    return (earlier.get("kind"), earlier.get("inputs")) == (kind, _listed(inputs))


def simulation_notes(inputs: Mapping[Path, str]) -> list[Note]:
    """A note if some inputs are an example's simulated data, under any name, or results made from such data."""
    simulated = [path.name for path, sha256 in inputs.items() if sha256 in simulated_checksums() or _is_simulated(path)]
    if not simulated:
        return []
    return [assumption("simulated_data", files=abridge(list(dict.fromkeys(simulated)), 4))]


def _is_simulated(result_file: Path) -> bool:
    summary = _earlier(result_file.parent)
    files, assumptions = summary.get("files"), summary.get("assumptions")
    if not isinstance(files, list) or not isinstance(assumptions, list) or result_file.name not in files:
        return False
    return any(isinstance(note, dict) and note.get("code") == "simulated_data" for note in assumptions)


def _earlier(folder: Path) -> dict[str, object]:
    try:
        summary = json.loads((folder / _NAME).read_text(encoding="utf-8"))
        return dict(summary) if summary["program"] == "isoseist" else {}
    except (OSError, ValueError, KeyError, TypeError):
        return {}


def _listed(inputs: Mapping[Path, str]) -> list[dict[str, str]]:
    return [{"file": path.name, "sha256": sha256} for path, sha256 in inputs.items()]


def write_summary(
    folder: Path,
    kind: str,
    results: Mapping[str, object],
    notes: Sequence[Note],
    settings: Mapping[str, object],
    inputs: Mapping[Path, str],
    headline: Sequence[str] = (),
) -> None:
    """Write it last: it lists the other files."""

    write_json(
        folder / _NAME,
        {
            "format": FORMAT,
            "program": "isoseist",
            "version": __version__,
            "kind": kind,
            **{key: results[key] for key in headline},
            **listed_by_kind([*simulation_notes(inputs), *notes]),
            "results": results,
            "settings": settings,
            "inputs": _listed(inputs),
            "files": sorted([*(path.name for path in folder.iterdir()), _NAME]),
        },
    )
