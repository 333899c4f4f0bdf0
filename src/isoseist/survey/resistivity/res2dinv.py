"""Res2DInv files, with index-based or general arrays."""

import re
from collections.abc import Callable

import numpy as np

from isoseist.core.arrays import Floats, Ints, floats
from isoseist.core.errors import InputError, abridge, at_line
from isoseist.core.messages import message
from isoseist.core.notes import Note, warning
from isoseist.survey.number_file import NumberFile, numbers_in
from isoseist.survey.resistivity.arrays import geometric_factors_m
from isoseist.survey.resistivity.readings import Polarization, RawReadings, remote_notes
from isoseist.survey.resistivity.res2dinv_header import GENERAL, POLE_DIPOLE, Header, read_header
from isoseist.survey.topography import Topography

_WITH_FACTOR = 3, 6, 7
# A, B, M and N from the leftmost electrode, in units of a, for a factor n.
_LAYOUTS: dict[int, Callable[[float], tuple[float, float, float, float]]] = {
    1: lambda n: (0, 3, 1, 2),  # Wenner
    2: lambda n: (0, np.nan, 1, np.nan),  # pole-pole
    3: lambda n: (1, 0, n + 1, n + 2),  # dipole-dipole
    4: lambda n: (1, 0, 2, 3),  # Wenner beta
    5: lambda n: (0, 2, 1, 3),  # Wenner gamma
    6: lambda n: (0, np.nan, n, n + 1) if n > 0 else (1 - n, np.nan, 1, 0),  # pole-dipole, forward or reverse
    7: lambda n: (0, 2 * n + 1, n, n + 1),  # Wenner-Schlumberger
}
# Which of A, B, M and N a row of a general array lists, by their number.
_LISTED = {2: [0, 2], 3: [0, 2, 3], 4: [0, 1, 2, 3]}


def read_res2dinv(file: NumberFile) -> RawReadings:
    header = read_header(file)
    count, notes = header.count, header.notes
    if header.array == GENERAL:
        rows, x, z, values = _read_general_array(file, count, len(header.names))
    else:
        rows, x, values = _read_indexed_array(
            file, count, len(header.names), header.array, is_midpoint=header.x_type == 1
        )
        x, grid_notes = _on_grid(x, header.spacing_m, rows)
        z, notes = np.full(x.shape, np.nan), notes + (grid_notes or _x_type_notes(x, header))
    columns, unknown = dict(zip(header.names, values.T, strict=True)), np.full(count, np.nan)
    if header.ip_windows_s:
        columns["ip"] = np.average(values[:, 1:], axis=1, weights=header.ip_windows_s)
    topography, polarization = _topography(file), None
    if "ip" in columns:
        polarization = Polarization(columns["ip"], columns.get("ip error", unknown), header.ip_unit)
    with np.errstate(divide="ignore", invalid="ignore"):
        errors = np.abs(columns.get("error", unknown) / columns["value"])
        # Factors from horizontal distances are too small on a slope, so they are taken out again.
        is_levelled = header.array == GENERAL and header.x_type == 1 and header.has_level_factors
        factors = geometric_factors_m(x) if is_levelled and not header.is_resistance else 1.0
        measured = columns["value"] / factors / _remote_gain(x, header, notes)
    return RawReadings(
        rows=rows,
        x_m=x,
        z_m=z,
        is_along_ground=header.array != GENERAL or header.x_type == 2 or (header.x_type == 0 and bool(topography)),
        values=measured,
        is_resistance=header.is_resistance or is_levelled,
        relative_errors=errors,
        polarization=polarization,
        topography=topography,
        notes=notes + _unread_notes(file),
    )


def _remote_gain(x_m: Floats, header: Header, notes: list[Note]) -> Floats | float:
    """Give the factor by which the remote electrodes change the file's values, over a half-space."""
    if header.remotes_m is None:
        return 1.0
    # A remote electrode's place is a complex number, so that it may lie beside the line.
    places = x_m.astype(complex)
    places[:, [1, 3][: len(header.remotes_m)]] = header.remotes_m[:, :2] @ [1, 1j]
    with np.errstate(divide="ignore", invalid="ignore"):
        gains = geometric_factors_m(x_m) / geometric_factors_m(places)
    notes += remote_notes(header.remotes_m[:, 0], gains)
    return 1.0 if header.has_exact_factors and not header.is_resistance else np.where(gains > 0, gains, np.nan)


def _read_general_array(file: NumberFile, count: int, width: int) -> tuple[Ints, Floats, Floats, Floats]:
    def row_width(text: str) -> int:
        first = re.match(r"[234](?!\d)", text)
        return 1 + 2 * int(first[0] if first else 4) + width

    lines, rows = file.rows(count, message("survey_items_readings"), row_width)
    places, values = np.full((count, 4, 2), np.nan), np.empty((count, width))
    for number, row in enumerate(rows):
        if row[0] not in _LISTED:
            where = at_line(lines[number])
            raise InputError.from_code("survey_electrode_count_invalid", where=where, count=row[0])
        electrodes = _LISTED[int(row[0])]
        places[number, electrodes] = row[1 : 1 + 2 * len(electrodes)].reshape(-1, 2)
        values[number] = row[1 + 2 * len(electrodes) :][:width]
        if np.isnan(places[number, electrodes, 0]).any():
            places[number] = np.nan
    return lines, places[..., 0], places[..., 1], values


def _read_indexed_array(
    file: NumberFile, count: int, width: int, array: int, is_midpoint: bool
) -> tuple[Ints, Floats, Floats]:
    first = 3 if array in _WITH_FACTOR else 2
    lines, rows = file.rows(count, message("survey_items_readings"), first + width)
    if first == 2 and all(len(row) > first + width for row in rows):
        # Its n would pass for the resistivity.
        raise InputError.from_code(
            "survey_array_row_width", where=at_line(lines[0]), array=array, expected=first + width, count=len(rows[0])
        )
    table = floats([row[: first + width] for row in rows])
    x, a = table[:, :1], table[:, 1:2]
    n = table[:, 2] if array in _WITH_FACTOR else np.ones(count)
    offsets = a * floats([_LAYOUTS[array](factor) for factor in n])
    places = x + offsets - is_midpoint * np.nan_to_num(offsets).max(axis=1, keepdims=True) / 2
    has_factor = np.abs(n) > 0 if array == POLE_DIPOLE else n > 0
    places[~((a[:, 0] > 0) & has_factor)] = np.nan
    return lines, places, table[:, first:]


def _on_grid(x_m: Floats, spacing_m: float, rows: Ints) -> tuple[Floats, list[Note]]:
    """Snap positions to the spacing, so that a rounded n such as 1.33 makes no new electrodes. Warn if they are far
    off.
    """
    start = np.fmin.reduce(x_m, axis=None)
    steps = (x_m - start) / spacing_m
    is_off = (np.abs(steps - steps.round()) > 0.1).any(axis=1)
    if not is_off.any():
        shift = np.median(np.nan_to_num(steps - steps.round()))
        return floats((start + spacing_m * (steps.round() + shift)).round(6)), []
    note = warning("survey_off_grid", spacing=spacing_m, rows=abridge(rows[is_off].tolist()))
    return x_m, [note]


def _x_type_notes(x_m: Floats, header: Header) -> list[Note]:
    """Warn if x seems to be of the other kind: long arrays then stick out beyond the short ones at one end."""
    placed = x_m[np.isfinite(x_m[:, 0])]
    if not len(placed):
        return []
    left, right = np.nanmin(placed, axis=1), np.nanmax(placed, axis=1)
    shift = (right - left) / 2 * (1 if header.x_type == 1 else -1)
    length, other = right.max() - left.min(), (right + shift).max() - (left + shift).min()
    if other < length - 1.1 * header.spacing_m:
        return [warning("survey_sheared", length=float(length), other=float(other))]
    return []


def _topography(file: NumberFile) -> Topography | None:
    if file.text.lower().startswith("topo"):
        file.take()
    kind = file.integer(message("survey_item_topography_flag"), 0, 2) if numbers_in(file.text) else 0
    if not kind:
        return None
    what = message("survey_items_topography")
    points = file.table(file.count(what, 2), what, 2)[1]
    first = file.integer(message("survey_item_first_electrode"), 0, len(points)) if numbers_in(file.text) else 0
    return Topography(points, is_along_ground=kind == 2, first=first - 1 if first else None)


def _unread_notes(file: NumberFile) -> list[Note]:
    while (zeros := numbers_in(file.text)) and not any(zeros):
        file.take()
    if not file.text:
        return []
    return [warning("survey_unread", line=file.index + 1)]
