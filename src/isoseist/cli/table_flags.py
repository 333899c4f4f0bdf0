"""The flags that say how a command reads its tables."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated

import typer

from isoseist.cli.options import Column, Encoding, Sheet, pairs_of

if TYPE_CHECKING:
    from isoseist.files.tables.options import TableOptions


@dataclass
class TableFlags:
    column: Column = None
    sheet: Sheet = None
    encoding: Encoding = None

    def options(self, example: str = "lon=X") -> "TableOptions":
        from isoseist.files.tables.options import TableOptions

        return TableOptions(pairs_of(self.column, "--column", example), self.sheet, self.encoding)


@dataclass
class Tables(TableFlags):
    """The same flags, with help that says how they serve several tables."""

    column: Annotated[
        list[str] | None,
        typer.Option(metavar="FIELD=HEADER", help="Name a column that is not recognised, in each table that has it."),
    ] = None
    sheet: Annotated[str | None, typer.Option(help="Sheet of each workbook that has it; found by default.")] = None
    encoding: Annotated[str | None, typer.Option(help="Encoding of text tables, such as cp1251.")] = None


@dataclass
class StudyTables(Tables):
    """The study's own keys come first."""

    sheet: Annotated[str | None, typer.Option(help="Sheet of the catalogue, or of the sites if there is none.")] = None
