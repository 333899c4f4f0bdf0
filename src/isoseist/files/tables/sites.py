"""Tables of sites."""

import re
from collections.abc import Mapping
from contextlib import suppress
from os import PathLike
from pathlib import Path

import numpy as np

from isoseist.core.errors import InputError, abridge, located
from isoseist.core.grid import Grid
from isoseist.core.messages import message
from isoseist.core.notes import Note, warning
from isoseist.core.plausible import with_mix_up
from isoseist.core.sites import Sites
from isoseist.core.soil import PLAUSIBLE_SOIL, SOIL_RANGES, Soil, category_vs30_m_s, soil_warnings
from isoseist.files.tables.cells import parse_number
from isoseist.files.tables.coordinates import read_coordinates
from isoseist.files.tables.headers import LAT, LON, NAME, QUALIFIERS, Field
from isoseist.files.tables.read import Table, read_table

SOIL_FIELDS = (
    Field("vs30_m_s", "vs30 m s, vs30, vs30 м с, vs30 km s, vs30 км с, soil category, категория грунта, grunt toifasi"),
    Field("vs30_measured", "vs30 measured"),
    Field("z1_m", "z1 m, z1pt0, z1, z1.0, z1p0"),
    Field("z2p5_km", "z2p5 km, z2pt5, z2p5, z2.5"),
)
# Patterns of lower-case headers. Letters that look alike come in both alphabets.
_VS30 = r"v[\W_]*[sс]?[\W_]*30(?!\d)"
_NOT_THE_MEAN = r"min|max|мин|макс|low|upp|measured|измер|ln|lg|log|ref"
_HINTS = {
    "vs30_m_s": _VS30 + r"|^v_?s(?![a-z])|velocity|скорост|soil|ground|грунт|grunt|site.?class|nehrp|ec8|^кат(ег|\.)",
    "vs30_measured": r"measured|inferred|измерен",
    "z1_m": r"^z[\W_]*1(?!pt[1-9])|basin|bedrock|фундамент",
    "z2p5_km": r"^z[\W_]*2",
}
INCREMENT_HEADER = r"increment|приращ|δ ?i|delta.?i|^d_?i([\W_]|$)"
_METRES_PER_FOOT = 0.3048
_BOOLEANS = {"true": 1.0, "yes": 1.0, "да": 1.0, "истина": 1.0, "false": 0.0, "no": 0.0, "нет": 0.0, "ложь": 0.0}


def read_sites(
    path: str | PathLike[str],
    *,
    columns: Mapping[str, str] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    find_vs30: bool = False,
) -> tuple[Sites, list[Note]]:
    """Read sites from a table with the columns `lon` and `lat`, and optionally `name` and the soil.

    The soil's columns are `vs30_m_s` (m/s, or a category I to III), `vs30_measured`, `z1_m` and `z2p5_km`. Sites that
    lie on a regular grid are recognised as one.

    Parameters
    ----------
    path : str or path-like
        A text table or a workbook. Coordinates are in degrees.
    columns : mapping of str to str, optional
        The header of each field whose column is not recognised, such as ``{"lon": "X"}``.
    sheet : str, optional
        The sheet of a workbook. By default it is the one that holds such a table.
    encoding : str, optional
        The encoding of a text file, such as "cp1251". By default it is detected.
    find_vs30 : bool
        If no header is a known one of Vs30, take the only one that mentions it, such as "Mean Vs30, m/s".

    Returns
    -------
    sites : Sites
        The sites, in the table's order.
    notes : list of Note
        What was assumed in reading the table, and which columns, rows or sheets were not used.

    Examples
    --------
    >>> from pathlib import Path
    >>> from tempfile import TemporaryDirectory
    >>> with TemporaryDirectory() as folder:
    ...     path = Path(folder, "sites.csv")
    ...     _ = path.write_text("Город;Широта;Долгота\\nТашкент;41,31;69,28", encoding="cp1251")
    ...     sites, notes = read_sites(path)
    >>> sites.lon.tolist(), sites.lat.tolist()
    ([69.28], [41.31])
    """
    table = read_site_table(Path(path), columns=columns, sheet=sheet, encoding=encoding)
    if find_vs30 and (header := _only_vs30_header(table)):
        # A column that does not read as Vs30 is left unused, and named in a warning.
        with suppress(InputError):
            chosen = {**(columns or {}), "vs30_m_s": header}
            with_vs30 = read_site_table(Path(path), columns=chosen, sheet=sheet, encoding=encoding)
            return sites_of(with_vs30.noting(with_vs30.taken(header, "vs30_m_s")))
    return sites_of(table)


def _only_vs30_header(table: Table) -> str | None:
    headers = [
        header
        for header in _unused_headers(table)
        if re.search(_VS30, header.lower()) and not QUALIFIERS.search(header.lower().replace("_", " "))
    ]
    if "vs30_m_s" in table or len(headers) != 1 or re.search(_NOT_THE_MEAN, headers[0].lower()):
        return None
    return headers[0]


def _unused_headers(table: Table) -> list[str]:
    headers = (header.strip() for header in table.all_headers)
    return [header for header in headers if header not in table.headers.values()]


def read_site_table(
    path: Path, *, columns: Mapping[str, str] | None = None, sheet: str | None = None, encoding: str | None = None
) -> Table:
    fields = (LON, LAT, NAME, *SOIL_FIELDS)
    return read_table(path, fields, required=("lon", "lat"), columns=columns, sheet=sheet, encoding=encoding)


def sites_of(table: Table) -> tuple[Sites, list[Note]]:
    lon, lat, notes = read_coordinates(table)
    for axis, degrees in (("lon", lon), ("lat", lat)):
        table.refuse(np.isnan(degrees), axis, "site_position_missing")
    names = table.text("name")
    with located(table.path):
        sites = Sites(lon, lat, tuple(names) if any(names) else (), Grid.through(lon, lat), _soil(table))
    if sites.soil:
        labels = {name: f"{table.headers[name]} ({table.name})" for name in PLAUSIBLE_SOIL if name in table}
        notes = [*notes, *soil_warnings(sites.soil, labels)]
    return sites, [*table.notes, *notes, *_unused_soil_notes(table)]


def _unused_soil_notes(table: Table) -> list[Note]:
    patterns = [INCREMENT_HEADER, *(hint for name, hint in _HINTS.items() if name not in table)]
    unused = [header for header in _unused_headers(table) if re.search("|".join(patterns), header.lower())]
    if "vs30_m_s" not in table:
        unused += [table.headers[field.name] for field in SOIL_FIELDS if field.name in table]
    if not unused:
        return []
    return [warning("soil_columns_unused", file=table.name, columns=abridge([f"'{header}'" for header in unused]))]


def _soil(table: Table) -> Soil | None:
    """Vs30 may be a category, I to III. A blank or negative depth of the basin is unknown."""
    if "vs30_m_s" not in table:
        return None
    values = {
        "vs30_m_s": table.numbers("vs30_m_s", lambda cell: category_vs30_m_s(cell) or parse_number(cell)),
        "vs30_measured": np.nan_to_num(table.numbers("vs30_measured", _parse_boolean)),
    }
    for name in ("z1_m", "z2p5_km"):
        depths = table.numbers(name)
        values[name] = np.where(depths < 0, np.nan, depths)
    for name in ("vs30_m_s", "z1_m"):
        if re.search(r"(?<![a-zа-я])(km|км)(?![a-zа-я])", table.label(name).lower()):
            values[name] *= 1000
        elif re.search(r"(?<![a-z])(ft|fps|feet)(?![a-z])", table.label(name).lower()):
            values[name] *= _METRES_PER_FOOT
    if table.is_in_metres("z2p5_km"):
        values["z2p5_km"] /= 1000
    for name, (low, high) in SOIL_RANGES.items():
        wrong = (values[name] < low) | (values[name] > high) | (np.isnan(values[name]) & (name == "vs30_m_s"))
        if not wrong.any():
            continue
        remedy: str = message("remedy_give_soil", field=name)
        # 1, 2 and 3 are as likely to be categories as km/s, so no conversion is offered for them.
        value = float(values[name][wrong][0])
        if name in PLAUSIBLE_SOIL and value not in (1, 2, 3):
            remedy = with_mix_up(remedy, PLAUSIBLE_SOIL[name].warnings(name, value))
        table.refuse(wrong, name, "site_soil_out_of_range", remedy=remedy, low=low, high=high)
    return Soil(**values)


def _parse_boolean(cell: str) -> float:
    word = cell.strip().lower()
    if word in _BOOLEANS:
        return _BOOLEANS[word]
    return parse_number(cell)
