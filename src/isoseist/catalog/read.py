"""Reading a catalogue, whatever its format."""

import gc
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from os import PathLike
from pathlib import Path

from isoseist.catalog.bulletin import Bulletin, as_bulletin
from isoseist.catalog.events import Catalog
from isoseist.catalog.formats import cmtsolution, gse2, isc, isf, ndk, nordic, quakeml, seiscomp, zmap
from isoseist.catalog.formats.assembly import in_utc
from isoseist.catalog.formats.table import read_from_tables
from isoseist.catalog.formats.table_headers import FIELDS, OPTIONAL_FIELDS
from isoseist.core.errors import InputError, choose_from, located
from isoseist.core.magnitude import Scale
from isoseist.files.gis.layers import checksums_of, is_layer
from isoseist.files.tables.date_text import DateOrder
from isoseist.files.tables.headers import Field
from isoseist.files.tables.options import TableOptions
from isoseist.files.tables.rows import WORKBOOK_MARKS
from isoseist.files.text import Text, read_bytes, read_start

FOLDER_CATALOG = "catalog.csv"
_TEXT_FORMATS = (seiscomp, quakeml, isf, gse2, isc, ndk, cmtsolution, nordic, zmap)


def read_bulletin(
    path: str | PathLike[str],
    *,
    magnitude_scale: Scale | str | None = None,
    columns: Mapping[str, str] | None = None,
    date_order: DateOrder | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    utc_offset_h: float | None = None,
) -> Bulletin:
    """Read every event of a catalogue, with all its origins and magnitudes.

    The format is detected from the content. A cell that cannot be right is an error.

    Parameters
    ----------
    path : str or path-like
        A table, a GIS layer of points, a folder of results, or a file of QuakeML, SeisComP XML, ISF, GSE2, Nordic, ndk,
        CMTSOLUTION or ZMAP.
    magnitude_scale : Scale or str, optional
        The scale of the magnitudes whose type is missing or unknown.
    columns : mapping of str to str, optional
        A table's headers by field, where they are not recognised.
    date_order : {"dmy", "mdy"}, optional
        The order of day and month in dates such as 01/02/2020.
    sheet : str, optional
        A workbook's sheet, or a GIS file's layer.
    encoding : str, optional
        The encoding of a text file. It is detected by default.
    utc_offset_h : float, optional
        The hours by which the file's clock is ahead of UTC.

    Returns
    -------
    Bulletin
        The events in order of time.
    """
    path = Path(path)
    if (path / FOLDER_CATALOG).is_file():
        path /= FOLDER_CATALOG
    stated = None if magnitude_scale is None else Scale(magnitude_scale)
    if date_order not in (None, "dmy", "mdy"):
        remedy = choose_from(str(date_order), ("dmy", "mdy"))
        raise InputError.from_code("catalog_date_order_unknown", remedy=remedy, date_order=date_order)
    with located(path), _garbage_collection_paused():
        head = "" if is_layer(path) else _head(path)
        if is_layer(path) or head.lstrip().startswith("{"):
            from isoseist.catalog.formats.layer import read_from_layer

            records = read_from_layer(path, stated, columns or {}, date_order, sheet, encoding)
        elif module := next((reader for reader in _TEXT_FORMATS if not columns and reader.recognises(head)), None):
            records = module.read(Text(read_bytes(path), encoding), path, stated)
        else:
            records = read_from_tables(path, stated, columns or {}, date_order, sheet, encoding)
        records = in_utc(records, utc_offset_h)
    # One column at a time, so that a large file is never held twice.
    order, text_columns = records.order_in_time(), dict(records.columns)
    records = replace(records, columns={}).select(order)
    if (order[1:] < order[:-1]).any():
        for name in text_columns:
            text_columns[name] = text_columns[name].take(order)
    return as_bulletin(replace(records, columns=text_columns, inputs=checksums_of(path)))


def catalog_fields() -> tuple[Field, ...]:
    """The fields whose columns a user may name."""
    return (*FIELDS, *OPTIONAL_FIELDS)


def options_for_each(paths: Sequence[Path], options: TableOptions) -> list[TableOptions]:
    """Share one set of options among several catalogues.

    The sheet and the columns serve the files that have them, and the encoding those that are not UTF-8, so that an
    agency's file can stand beside a table in a code page.

    Parameters
    ----------
    paths
        The catalogues. A sheet or a header that none of them has goes to the first, whose reader reports it.
    options
        As the user gave them.
    """
    shares = options.shared_among(*((path, catalog_fields()) for path in paths))
    for index, path in enumerate(paths):
        if options.encoding and _is_utf8(path):
            shares[index] = replace(shares[index], encoding=None)
        if shares[index].columns and path.is_file() and any(module.recognises(_head(path)) for module in _TEXT_FORMATS):
            shares[index] = replace(shares[index], columns={})
    return shares


def _head(path: Path) -> str:
    with located(path):
        start = read_start(path)
        return "" if start.startswith(WORKBOOK_MARKS) else Text(start).head


def _is_utf8(path: Path) -> bool:
    if not path.is_file() or is_layer(path):
        return path.is_dir()
    with located(path):
        data = read_bytes(path)
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return False
    return b"\0" not in data


@contextmanager
def _garbage_collection_paused() -> Iterator[None]:
    """A million rows are a million lists without cycles, which the garbage collector would search for seconds."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def read_catalog(
    path: str | PathLike[str],
    *,
    magnitude_scale: Scale | str | None = None,
    columns: Mapping[str, str] | None = None,
    date_order: DateOrder | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> Catalog:
    """Read the earthquakes of a catalogue for statistics.

    Rows without a magnitude, repeated rows and blasts are left out, with a note. `read_bulletin` keeps them.

    Parameters
    ----------
    path : str or path-like
        A file or folder in any format that `read_bulletin` reads.
    magnitude_scale : Scale or str, optional
        The scale of the magnitudes whose type is missing or unknown.
    columns : mapping of str to str, optional
        A table's headers by field, where they are not recognised.
    date_order : {"dmy", "mdy"}, optional
        The order of day and month in dates such as 01/02/2020.
    sheet : str, optional
        A workbook's sheet, or a GIS file's layer.
    encoding : str, optional
        The encoding of a text file. It is detected by default.

    Returns
    -------
    Catalog
        The earthquakes in order of time, each with its preferred origin and magnitude.
    """
    bulletin = read_bulletin(
        path, magnitude_scale=magnitude_scale, columns=columns, date_order=date_order, sheet=sheet, encoding=encoding
    )
    with located(path):
        return bulletin.to_catalog()
