"""What every folder of results has in common: summary.json, and replacing an earlier run."""

import json
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

from isoseist import __version__
from isoseist.core.notes import Note, listed_by_kind
from isoseist.examples.simulated import SIMULATED, simulation_notes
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


def split_simulation_notes(notes: Sequence[Note], inputs: Mapping[Path, str]) -> tuple[list[Note], list[Note]]:
    """At most one note that says that the result rests on simulated data, and all the other notes."""
    marks = [*simulation_notes(inputs), *(note for note in notes if note.code == SIMULATED)]
    return marks[:1], [note for note in notes if note.code != SIMULATED]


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
    marks, notes = split_simulation_notes(notes, inputs)
    write_json(
        folder / _NAME,
        {
            "format": FORMAT,
            "program": "isoseist",
            "version": __version__,
            "kind": kind,
            **{key: results[key] for key in headline},
            **listed_by_kind([*marks, *notes]),
            "results": results,
            "settings": settings,
            "inputs": _listed(inputs),
            "files": sorted([*(path.name for path in folder.iterdir()), _NAME]),
        },
    )
