"""Writing a bulletin as CSV, hmtk's CSV, GeoJSON or QuakeML."""

from collections.abc import Callable, Iterator
from itertools import compress, pairwise
from os import PathLike
from pathlib import Path

import numpy as np
import shapely

from isoseist.catalog.bulletin import Bulletin
from isoseist.catalog.events import Catalog
from isoseist.catalog.formats.flat import Flat, flat_columns
from isoseist.catalog.formats.quakeml_writer import quakeml_lines
from isoseist.core.arrays import Mask, floats
from isoseist.core.errors import InputError, choose_from
from isoseist.core.geodesy import wrap_longitude
from isoseist.core.notes import Note, warning
from isoseist.files.folder import whole_file
from isoseist.files.output.writers import write_columns, write_geojson
from isoseist.files.tables.date_text import PARTS

_BUFFER_BYTES = 1 << 20
_SUFFIXES = {".csv": "csv", ".geojson": "geojson", ".json": "geojson"}
_SUFFIXES |= dict.fromkeys((".xml", ".qml", ".quakeml"), "quakeml")


def names_a_catalog(path: Path) -> bool:
    return path.suffix.lower() in _SUFFIXES


def output_format(path: Path, format: str | None) -> str:
    if format is None and not names_a_catalog(path):
        raise InputError.from_code("catalog_format_not_implied", name=path.name, suffixes=", ".join(_SUFFIXES))
    if format is not None and format.lower() not in _WRITERS:
        raise InputError.from_code("catalog_format_unknown", remedy=choose_from(format, _WRITERS), format=format)
    return (format or _SUFFIXES[path.suffix.lower()]).lower()


def write_catalog(
    events: Bulletin | Catalog, path: str | PathLike[str], *, format: str | None = None, overwrite: bool = False
) -> list[Note]:
    """Write events to a file.

    Parameters
    ----------
    events : Bulletin or Catalog
        The events.
    path : str or path-like
        The file to write.
    format : {"csv", "hmtk", "geojson", "quakeml"}, optional
        By default the format follows from the file's extension. Only QuakeML keeps every origin and magnitude.
    overwrite : bool
        Whether an existing file may be replaced.

    Returns
    -------
    list of Note
        Warnings on what the format cannot hold.
    """
    bulletin = events if isinstance(events, Bulletin) else Bulletin.from_catalog(events)
    path = Path(path)
    format = output_format(path, format)
    with whole_file(path, overwrite=overwrite, inputs=bulletin.inputs) as scratch:
        _WRITERS[format](bulletin, scratch)
    notes = []
    if format != "quakeml" and (others := len(bulletin.origins) - len(bulletin)):
        notes.append(warning("origins_not_written", file=path.name, count=others))
    if format == "hmtk" and (bulletin.columns.keys() - {"id", "place"} or not bulletin.magnitudes.is_preferred.all()):
        notes.append(warning("hmtk_columns", file=path.name))
    return notes


def write_table(bulletin: Bulletin, path: Path) -> None:
    write_columns(path, flat_columns(bulletin), trusted=["time"])


def copy_rows(table: Path, path: Path, which: Mask) -> None:
    """Copy the header and selected rows of a file from `write_table`, which is ten times faster than writing them
    again.
    """
    with table.open("rb", _BUFFER_BYTES) as lines, path.open("wb", _BUFFER_BYTES) as stream:
        stream.writelines(compress(_whole_rows(lines), [True, *which.tolist()]))


def _whole_rows(lines: Iterator[bytes]) -> Iterator[bytes]:
    for line in lines:
        while line.count(b'"') % 2:  # a cell goes on in the next line
            line += next(lines)
        yield line


def _write_quakeml(bulletin: Bulletin, path: Path) -> None:
    with path.open("w", encoding="utf-8") as stream:
        stream.writelines(quakeml_lines(bulletin))


def _write_geojson(bulletin: Bulletin, path: Path) -> None:
    columns = {name: cells for name, cells in flat_columns(bulletin).items() if name not in ("lon", "lat")}
    points = map(shapely.Point, wrap_longitude(bulletin.origin.lon).tolist(), bulletin.origin.lat.tolist())
    rows = (dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True))
    write_geojson(path, zip(points, rows, strict=True))


def _write_hmtk(bulletin: Bulletin, path: Path) -> None:
    origin, magnitude, flat = bulletin.origin, bulletin.magnitude, flat_columns(bulletin)
    starts = [origin.time.astype(f"datetime64[{unit}]") for unit in "YMDhm"]
    parts = [starts[0].astype(np.int64) + 1970]
    parts += [(start - above).astype(np.int64) for above, start in pairwise(starts)]
    parts[1], parts[2] = parts[1] + 1, parts[2] + 1
    blank = np.full(len(bulletin), np.nan)
    columns: Flat = {
        "eventID": [identifier or str(number) for number, identifier in enumerate(bulletin.text("id"), start=1)],
        "Agency": origin.agency,
        **{name: floats(values) for name, values in zip(PARTS, parts, strict=False)},
        "second": (origin.time - starts[-1]) / np.timedelta64(1, "s"),
        "timeError": blank,
        "longitude": wrap_longitude(origin.lon),
        "latitude": origin.lat,
        "SemiMajor90": origin.location_error_km,
        "SemiMinor90": blank,
        "ErrorStrike": blank,
        "depth": origin.depth_km,
        "depthError": origin.depth_error_km,
        "magnitude": magnitude.value,
        "sigmaMagnitude": magnitude.error,
        "magnitudeType": magnitude.type,
        "comment": bulletin.text("place"),
    }
    # hmtk passes over these. Without them a vague date would turn exact, and a blast into an earthquake.
    columns |= {name: flat[name] for name in ("time_precision", "magnitude_step", "event_type") if name in flat}
    write_columns(path, columns, mark=False)


_WRITERS: dict[str, Callable[[Bulletin, Path], None]] = {
    "csv": write_table,
    "hmtk": _write_hmtk,
    "geojson": _write_geojson,
    "quakeml": _write_quakeml,
}
