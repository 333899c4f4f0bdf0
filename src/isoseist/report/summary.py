"""What every folder of results has in common: summary.json, and replacing an earlier run."""

import json
from collections.abc import Collection, Mapping, Sequence
from contextlib import AbstractContextManager
from pathlib import Path

from isoseist import __version__
from isoseist.core.notes import Note, listed_by_kind
from isoseist.files.folder import whole_folder
from isoseist.files.writers import write_json

FORMAT = 1
_NAME = "summary.json"


def result_folder(folder: Path, overwrite: bool, inputs: Collection[Path]) -> AbstractContextManager[Path]:
    """A scratch folder for a run. The files of an earlier run go, so that no old map stands beside new numbers."""
    try:
        earlier = json.loads((folder / _NAME).read_text(encoding="utf-8"))
        outdated = [str(name) for name in earlier["files"]] if earlier["program"] == "isoseist" else []
    except (OSError, ValueError, KeyError, TypeError):
        outdated = []
    return whole_folder(folder, overwrite=overwrite, outdated=outdated, inputs=inputs)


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
            **listed_by_kind(notes),
            "results": results,
            "settings": settings,
            "inputs": [{"file": path.name, "sha256": sha256} for path, sha256 in inputs.items()],
            "files": sorted([*(path.name for path in folder.iterdir()), _NAME]),
        },
    )
