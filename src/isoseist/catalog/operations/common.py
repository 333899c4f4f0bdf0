"""The inputs, outputs and results that the catalogue's operations share."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Generic, TypeVar

from isoseist.catalog.bulletin import Bulletin
from isoseist.catalog.formats.write import names_a_catalog, output_format, write_catalog
from isoseist.catalog.read import read_bulletin
from isoseist.core.errors import InputError
from isoseist.core.messages import setting_name
from isoseist.core.notes import Note
from isoseist.files.folder import check_file, reserved
from isoseist.files.output.destination import Destination
from isoseist.files.tables.date_text import DateOrder
from isoseist.files.tables.dates import decimal_years, read_times, table_of_time
from isoseist.files.tables.options import TableOptions

Result = TypeVar("Result")

# A name with one of these endings is meant as a file, although no catalogue can be written in that format.
_OTHER_FILE_SUFFIXES = (".xlsx", ".xls", ".txt", ".tsv", ".shp", ".gpkg")


@dataclass(frozen=True)
class Outcome(Generic[Result]):
    """An operation's result, and all notes: the result's own, and those on what an output file cannot hold."""

    result: Result
    notes: Sequence[Note]


@dataclass(frozen=True)
class CatalogInput:
    """A catalogue to read, with what its file does not state. The fields are the arguments of `read_bulletin`."""

    path: Path
    magnitude_scale: str | None = None
    date_order: DateOrder | None = None
    utc_offset_h: float | None = None
    table: TableOptions = field(default_factory=TableOptions)

    def read(self) -> Bulletin:
        return read_bulletin(
            self.path,
            magnitude_scale=self.magnitude_scale,
            date_order=self.date_order,
            utc_offset_h=self.utc_offset_h,
            **self.table.keywords,
        )


@dataclass(frozen=True)
class CatalogFile:
    """A single file that receives a catalogue. The format follows from its name by default."""

    path: Path
    format: str | None = None
    overwrite: bool = False

    @contextmanager
    def reserved(self) -> Iterator[None]:
        """Refuse a file that cannot be written before the work is done, and keep other runs away from it."""
        output_format(self.path, self.format)
        with reserved(self.path):
            check_file(self.path, self.overwrite)
            yield

    def write(self, bulletin: Bulletin) -> list[Note]:
        return write_catalog(bulletin, self.path, format=self.format, overwrite=self.overwrite)


def file_or_folder(destination: Destination, format: str | None = None) -> CatalogFile | Destination:
    """Treat a destination as a single file if a format is given, or if its name is that of a file."""
    path = destination.folder
    if format is not None or names_a_catalog(path) or path.suffix.lower() in _OTHER_FILE_SUFFIXES:
        return CatalogFile(path, format, destination.overwrite)
    return destination


def parse_year(text: str, setting: str) -> float:
    """Convert a year or a date to a decimal year. `setting` is the name that an error gives it."""
    text = text.strip()
    if re.fullmatch(r"-?\d{1,4}|-?\d{4}\.\d+", text):
        return float(text)
    try:
        return float(decimal_years(read_times(table_of_time(text))[0])[0])
    except InputError as error:
        raise InputError.from_code("catalog_year_malformed", setting=setting_name(setting), text=text) from error
