"""Results on the console."""

import json
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from isoseist.cli.terminal import terminal
from isoseist.core.messages import message

if TYPE_CHECKING:
    from isoseist.core import Note


def print_json(content: Any, notes: Sequence["Note"] | None = None) -> None:
    """In ASCII, so that it survives any console's encoding."""
    from isoseist.core.notes import listed_by_kind
    from isoseist.files.output.writers import plain

    print(json.dumps(plain(content if notes is None else content | listed_by_kind(notes)), indent=1))


def print_table(rows: Sequence[Mapping[str, object]], styles: Mapping[str, str]) -> None:
    """Rows of the same keys. `styles` format the numbers of some columns."""

    def cell(key: str, value: object) -> str:
        if isinstance(value, bool):
            return "yes" if value else "no"
        if value is None or value != value:
            return "-"
        return format(value, styles.get(key, ""))

    lines = [list(row) for row in rows[:1]] + [[cell(*pair) for pair in row.items()] for row in rows]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    aligned = [str.ljust if isinstance(value, str) else str.rjust for row in rows[:1] for value in row.values()]
    for line in lines:
        print("  ".join(align(text, width) for align, text, width in zip(aligned, line, widths, strict=True)).rstrip())


def print_notes(notes: Sequence["Note"], with_assumptions: bool = False) -> None:
    for note in notes:
        if note.kind == "warning":
            terminal.tell(message("warning_line", text=terminal.text_of(note)))
        elif with_assumptions:
            terminal.tell(message("assumption_line", text=terminal.text_of(note)))
