"""Replacing the files of a folder so that it can be undone after any stop, even a kill.

A scratch folder holds the new files in `new`, and receives the old ones in `old`. While it also holds a
journal, the replacement is unfinished. All old files leave before a new one comes, so the two never stand side by side.
"""

import json
import os
from collections.abc import Callable, Sequence
from pathlib import Path

NEW = "new"
_OLD, _JOURNAL = "old", "journal.json"

Move = Callable[[Path, Path], None]


def replace_files(scratch: Path, target: Path, old_names: Sequence[str], new_names: Sequence[str], move: Move) -> None:
    """Move the old files out of `target` and the new ones in, each in the given order."""
    try:
        (scratch / _OLD).mkdir()
        (scratch / _JOURNAL).write_text(json.dumps({"old": old_names, "new": new_names}), encoding="utf-8")
        for name in old_names:
            move(target / name, scratch / _OLD / name)
        for name in new_names:
            move(scratch / NEW / name, target / name)
        (scratch / _JOURNAL).unlink()
    except BaseException:
        undo_replacement(scratch, target, move)
        raise


def is_unfinished(scratch: Path) -> bool:
    """Whether a scratch folder's replacement is unfinished, so that it may hold the only copy of earlier results."""
    return (scratch / _JOURNAL).exists()


def undo_replacement(scratch: Path, target: Path, move: Move) -> None:
    """Put the old files back if the replacement is unfinished. This may itself be stopped and repeated."""
    if not is_unfinished(scratch):
        return
    try:
        journal = json.loads((scratch / _JOURNAL).read_text(encoding="utf-8"))
    except ValueError:  # cut short as it was written, so nothing has moved
        journal = {"old": [], "new": []}
    for name in reversed(journal["new"]):
        if not (scratch / NEW / name).exists() and (target / name).exists():
            move(target / name, scratch / NEW / name)
    for name in reversed(journal["old"]):
        if os.path.lexists(scratch / _OLD / name):
            move(scratch / _OLD / name, target / name)
    (scratch / _JOURNAL).unlink()
