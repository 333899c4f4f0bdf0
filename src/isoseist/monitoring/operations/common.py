"""What the operations share: their result, and how one set of options serves a catalogue and other tables."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Generic, TypeVar

from isoseist.catalog import Bulletin, read_bulletin
from isoseist.core.messages import Message
from isoseist.core.notes import Note
from isoseist.files.tables.date_text import DateOrder
from isoseist.files.tables.headers import Field
from isoseist.files.tables.options import TableOptions

_Result = TypeVar("_Result")


@dataclass(frozen=True)
class Outcome(Generic[_Result]):
    """The result that an operation wrote, its finding in a few sentences, and its notes."""

    result: _Result
    finding: Message
    notes: tuple[Note, ...]


@dataclass(frozen=True, kw_only=True)
class ReadingOptions:
    """How to read the input files.

    The scale and the offset from UTC are the catalogue's. The order of dates and the encoding serve every table. The
    sheet and the columns serve the catalogue, and any other table that has them.
    """

    magnitude_scale: str | None = None
    utc_offset_h: float | None = None
    date_order: DateOrder | None = None
    tables: TableOptions = field(default_factory=TableOptions)

    def read_catalog(self, path: Path, options: TableOptions) -> Bulletin:
        """Read the catalogue with its share of the table options."""
        return read_bulletin(
            path,
            magnitude_scale=self.magnitude_scale,
            date_order=self.date_order,
            utc_offset_h=self.utc_offset_h,
            **options.keywords,
        )

    def share_among(
        self,
        catalog: Path | None,
        tables: Sequence[tuple[Path | None, Sequence[Field]]],
        non_catalog_fields: Collection[str],
    ) -> list[TableOptions]:
        """Give the options of the catalogue, and then those of each other table. A path of None is an absent table."""
        catalog_fields = [Field(name, name) for name in self.tables.columns if name not in non_catalog_fields]
        all_tables = [(catalog, catalog_fields), *tables]
        present = {index: (path, fields) for index, (path, fields) in enumerate(all_tables) if path}
        options = [TableOptions(encoding=self.tables.encoding) for _ in all_tables]
        if present:
            for index, shared in zip(present, self.tables.shared_among(*present.values()), strict=True):
                options[index] = shared
        for index, (path, _) in enumerate(tables, start=1):
            if catalog and path and path.resolve() == catalog.resolve():
                # The table is another sheet of the catalogue's workbook.
                columns = {name: text for name, text in options[index].columns.items() if name in non_catalog_fields}
                options[index] = replace(options[index], columns=columns, sheet=None)
        return options
