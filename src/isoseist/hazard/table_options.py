"""How to read a study's tables, as a caller states it beside the study."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from isoseist.core.notes import Note


@dataclass(frozen=True)
class TableOptions:
    """An encoding, a sheet and headers by field. They serve where the study's own keys are absent."""

    encoding: str | None
    sheet: str | None
    columns: Mapping[str, str]

    @property
    def given(self) -> list[str]:
        """The names of the options that have a value."""
        return [name for name, value in vars(self).items() if value]


def unused_options_note(options: Sequence[str]) -> Note:
    return Note.warning(
        "table_options_unused",
        "These options for reading tables change nothing: {options}. They serve the tables that a study (.toml) "
        "names, and only where it has no such key of its own.",
        options=", ".join(options),
    )
