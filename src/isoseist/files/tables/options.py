"""How to read a table, and how one set of options serves the several tables of a command."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import Any

from isoseist.core.errors import InputError
from isoseist.files.tables.headers import Field, header_key
from isoseist.files.tables.rows import WORKBOOK_MARKS, readings
from isoseist.files.text import read_start

_MAX_ROWS_SEARCHED = 300


@dataclass(frozen=True)
class TableOptions:
    """What a user may state about a table, where it is not to be detected.

    Attributes
    ----------
    columns : mapping of str to str
        The header of each field whose column is not recognised.
    sheet : str or None
        The sheet of a workbook.
    encoding : str or None
        The encoding of a text file, such as "cp1251".
    keywords : dict
        The three options as a reader's keyword arguments.
    """

    columns: Mapping[str, str] = field(default_factory=dict)
    sheet: str | None = None
    encoding: str | None = None

    @property
    def keywords(self) -> dict[str, Any]:
        """The options as a reader's keyword arguments."""
        return {"columns": self.columns, "sheet": self.sheet, "encoding": self.encoding}

    def applicable_to(self, path: Path, fields: Sequence[Field]) -> "TableOptions":
        """The encoding, with the sheet and the columns only if this file has them."""
        sheet = self.sheet if self.sheet and _has_sheet(path, self.sheet) else None
        names = {wanted.name for wanted in fields}
        columns = {name: header for name, header in self.columns.items() if name in names}
        if columns:
            present = _header_keys(path, sheet, self.encoding)
            columns = {name: header for name, header in columns.items() if header_key(header) in present}
        return TableOptions(columns, sheet, self.encoding)

    def shared_among(self, *tables: tuple[Path, Sequence[Field]]) -> list["TableOptions"]:
        """The options of each table, given as its file and its fields, with the main table first.

        A sheet that no table has goes to the main one, and a header that none has to the first with its field, so
        that the reader reports the mistake.
        """
        applicable = [self.applicable_to(path, fields) for path, fields in tables]
        columns = [dict(options.columns) for options in applicable]
        sheets = [options.sheet for options in applicable]
        if not any(sheets):
            sheets[0] = self.sheet
        for name, header in self.columns.items():
            if not any(name in assigned for assigned in columns):
                owners = (index for index, (_, fields) in enumerate(tables) if name in (f.name for f in fields))
                columns[next(owners, 0)][name] = header
        return [TableOptions(*pair, self.encoding) for pair in zip(columns, sheets, strict=True)]

    def completed_by(self, other: "TableOptions") -> "TableOptions":
        """These options, and those of `other` where these state none."""
        return TableOptions(
            {**other.columns, **self.columns}, self.sheet or other.sheet, self.encoding or other.encoding
        )


def _has_sheet(path: Path, sheet: str) -> bool:
    # A file that cannot be read is reported by its own reader.
    with suppress(InputError):
        return read_start(path).startswith(WORKBOOK_MARKS) and bool(readings(path, sheet, None))
    return False


def _header_keys(path: Path, sheet: str | None, encoding: str | None) -> set[str]:
    """Every cell that may be a header, at any delimiter."""
    keys: set[str] = set()
    with suppress(InputError):
        for reading in readings(path, sheet, encoding):
            with suppress(InputError):
                for _, cells in islice(reading.rows(), _MAX_ROWS_SEARCHED):
                    keys.update(map(header_key, cells))
    return keys
