"""A reservoir's level or volume, cleaned of missing-value codes, spikes and changes of datum."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path

import numpy as np
from scipy.ndimage import median_filter

from isoseist.core.arrays import Floats, Mask, floats
from isoseist.core.errors import InputError, located
from isoseist.core.notes import assumption, warning
from isoseist.files.tables.date_text import DateOrder
from isoseist.monitoring.series import Quantity, Series, date_of, days_of, read_series

_HEADWATER = r"\b(?:у?в\.? ?б|hwl?)\b|верхн|head ?water|upstream|fore ?bay|yuqori|юқори"
_TAILWATER = r"\b(?:у?н\.? ?б|twl?)\b|нижн|\btail|downstream|after ?bay|quyi|қуйи|pastki"
# The river below the dam, the flows and the design marks are often in the same table.
_NOT_ANOTHER = (
    rf"^(?!.*(?:{_TAILWATER}|приток|сброс|попуск|расход|испар|мертв|мёртв|нпу|изменени|грунт|"
    r"flow|release|spill|evapor|dead|change|ground)).*"
)
_LEVEL = (
    _NOT_ANOTHER + "(?:уров[ен]|отметк|горизонт|level|elevation|sath|сатҳ)"
    rf"|^(?:{_HEADWATER})\w*(?: бьеф\w*)?(?:\W+[mм])?\W*$"
)
QUANTITIES = (
    Quantity(
        "level",
        "увб, уровень верхнего бьефа, отметка верхнего бьефа, "
        "level, уровень, water level, level m, water level m, reservoir level, lake level, stage, elevation, "
        "уровень воды, уровень м, уровень воды м, уровень водохранилища, отметка, "
        "отметка воды, отметка уровня, отметка уровня воды, горизонт, горизонт воды, "
        "sath, suv sathi, сатҳ, сув сатҳи, h, н",
        _LEVEL,
        unless=_TAILWATER,
        prefers=_HEADWATER,
    ),
    Quantity(
        "volume",
        "volume, объем, water volume, storage, volume m3, volume km3, volume mln m3, volume mcm, объем воды, "
        "объем водохранилища, объем млн м3, объем воды млн м3, объем тыс м3, hajm, suv hajmi, ҳажм, сув ҳажми, w, v",
        _NOT_ANOTHER + "(?:об[ъь][её]м|volume|storage|hajm|ҳажм)",
    ),
)
RATE_DAYS = 15
_MISSING_CODES = (-99, -99.9, -99.99, -999, -999.9, -999.99, -9999, -9999.9, -99999, -32768, 88888, 99999, 999999)
_POSSIBLE_CODES = (0, -1, -9, 99, 99.9, 99.99, 999, 999.9, 999.99, 9999, 9999.9)
# In units of the large but ordinary change between two readings.
_CODE, _SPIKE, _JUMP = 2, 6, 8
# No large reservoir rises or falls by more.
_FLOOD_M, _FILLING_M_A_DAY = 15.0, 1.5
_UNITS_PER_METRE = {"": 1.0, "см": 100.0, "cm": 100.0, "мм": 1000.0, "mm": 1000.0, "ft": 3.28, "feet": 3.28}
_SHORTEST_GAP_DAYS = 31.0


@dataclass(frozen=True, eq=False)
class Daily:
    """The water series at each noon, linearly interpolated across its gaps.

    Attributes
    ----------
    first : int
        The first day, counted from 1970.
    values : ndarray of float
        The level or volume on each day, in the series' unit.
    is_known : ndarray of bool
        False for the days within a long gap.
    days : ndarray of float
        Each value's day, counted from 1970.
    """

    first: int
    values: Floats
    is_known: Mask

    @property
    def days(self) -> Floats:
        return self.first + floats(np.arange(len(self.values)))

    @property
    def rate(self) -> Floats:
        """The change per day, over a centred window of 15 days so that it adds no lag."""
        padded = np.pad(self.values, RATE_DAYS // 2, mode="edge")
        return (padded[RATE_DAYS - 1 :] - padded[: 1 - RATE_DAYS]) / (RATE_DAYS - 1)


def read_water(
    path: str | PathLike[str],
    *,
    datum_changes: Sequence[str] = (),
    columns: Mapping[str, str] | None = None,
    date_order: DateOrder | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> Series:
    """Read a reservoir's dated levels, or its volumes if the table has no levels.

    Codes for missing values and isolated spikes are left out, and earlier levels are moved to the last datum. The notes
    name each repair.

    Parameters
    ----------
    path : str or path-like
        A table in CSV, text or Excel, in any of the layouts that hydrologists use.
    datum_changes : sequence of str
        The first date on each new gauge datum, in ISO 8601.
    columns : mapping of str to str or None
        The headers of level, volume or date, if they are not recognised.
    date_order : {"dmy", "mdy"} or None
        The order of dates such as 01/02/2020; found by default.
    sheet : str or None
        A workbook's sheet; by default all sheets that fit.
    encoding : str or None
        A text file's encoding; found by default.

    Returns
    -------
    Series
        The readings, in the file's unit.
    """
    series = read_series(Path(path), QUANTITIES, columns=columns, date_order=date_order, sheet=sheet, encoding=encoding)
    with located(path):
        return _on_one_datum(_without_spikes(_without_codes(series)), datum_changes)


def daily(series: Series) -> Daily:
    days, inverse = np.unique(np.floor(series.days), return_inverse=True)
    means = np.bincount(inverse, series.values) / np.bincount(inverse)
    # A monthly series has no gaps between its months, even where it goes on daily.
    intervals = np.diff(days, append=days[-1] + 1)
    typical = np.minimum(median_filter(intervals, 5, mode="mirror"), _SHORTEST_GAP_DAYS)
    is_bridged = intervals <= np.maximum(_SHORTEST_GAP_DAYS, 2.1 * typical)
    all_days = np.arange(days[0], days[-1] + 1)
    is_known = is_bridged[np.searchsorted(days, all_days, side="right") - 1] | np.isin(all_days, days)
    return Daily(int(days[0]), floats(np.interp(all_days, days, means)), is_known)


def _smoothed(values: Floats) -> Floats:
    return floats(median_filter(values, 7, mode="mirror"))


def _large_change(values: Floats) -> float:
    """Give the change from one reading to the next that a twentieth of the changes exceed."""
    steps = np.abs(np.diff(_smoothed(values)))
    travelled = np.minimum(steps, np.quantile(steps, 0.99)).sum()
    return float(max(np.quantile(steps, 0.95), 0.005 * min(travelled, np.ptp(values))))


def _without_codes(series: Series) -> Series:
    """Drop missing-value codes. A volume may be 0 and a level 999 m, so those are codes only far from neighbours."""
    values = series.values
    is_code, is_doubtful = np.isin(values, _MISSING_CODES), np.isin(values, _POSSIBLE_CODES)
    valid = np.flatnonzero(~is_code & ~is_doubtful)
    if len(valid) < 2:
        raise InputError.from_code("water_only_codes")
    after = np.searchsorted(valid, np.arange(len(values)))
    previous, following = (values[valid[np.clip(index, 0, len(valid) - 1)]] for index in (after - 1, after))
    distance = np.minimum(np.abs(values - previous), np.abs(values - following))
    is_code |= is_doubtful & (distance > _CODE * _large_change(values[valid]))
    codes = ", ".join(f"{code:g}" for code in np.unique(values[is_code]))
    return series.without(is_code, assumption("water_codes", codes=codes, **series.listing(is_code)))


def _without_spikes(series: Series) -> Series:
    """Drop spikes: runs of up to three readings that are out of line with both sides."""
    values, limit = series.values, _SPIKE * _large_change(series.values)
    is_spike = (np.abs(values - _smoothed(values)) > limit) & (len(values) >= 12)
    return series.without(is_spike, warning("water_spikes", **series.listing(is_spike)))


def _on_one_datum(series: Series, stated: Sequence[str]) -> Series:
    """Shift earlier readings to the last datum."""
    days, values, notes = series.days, series.values.copy(), list(series.notes)
    steps, intervals = np.diff(values), np.diff(days)
    typical_intervals = np.maximum(median_filter(intervals, 5, mode="mirror"), 1)
    # Readings may be monthly at first and daily later.
    large_change = np.maximum(_large_change(values), np.minimum(*_steps_around(steps)))
    is_jump = np.abs(steps) > _JUMP * large_change * np.sqrt(np.maximum(intervals / typical_intervals, 1))
    natural = (_FLOOD_M + _FILLING_M_A_DAY * intervals) * _UNITS_PER_METRE[series.small_unit]
    is_datum = is_jump & (series.name == "level") & (np.abs(steps) > natural)
    is_datum[[_step_at(date, days) for date in stated]] = True
    for i in np.flatnonzero(is_jump | is_datum).tolist():
        date = date_of(days[i + 1])
        _refuse_new_unit(series.values, i, date)
        if is_datum[i]:
            values[: i + 1] += steps[i]
            notes.append(warning("water_datum", jump=float(steps[i]), date=date))
    jumps = np.flatnonzero(is_jump & ~is_datum)
    if len(jumps):
        i = jumps[np.abs(steps[jumps]).argmax()]
        notes.append(warning("water_jump", count=len(jumps), jump=float(steps[i]), date=date_of(days[i + 1])))
    return replace(series, values=values, notes=tuple(notes))


def _steps_around(steps: Floats) -> tuple[Floats, Floats]:
    sizes = np.pad(np.abs(steps), 1)
    return sizes[:-2], sizes[2:]


def _step_at(date: str, days: Floats) -> int:
    try:
        index = int(np.searchsorted(days, days_of(np.array([date], "datetime64[D]"))[0]))
    except ValueError:
        raise InputError.from_code("water_datum_date_malformed", date=date) from None
    if not 0 < index < len(days):
        raise InputError.from_code("water_datum_outside_series", date=date)
    return index - 1


def _refuse_new_unit(values: Floats, index: int, date: str) -> None:
    """Refuse a jump that also changes the spread of the readings, which a new datum does not."""
    sides = [side for side in (values[: index + 1], values[index + 1 :]) if len(side) >= 6]
    spreads = sorted(float(np.subtract(*np.quantile(side, [0.75, 0.25]))) for side in sides)
    sizes = sorted(np.abs(values[index : index + 2]))
    if len(sides) == 2 and spreads[1] > 20 * spreads[0] > 0 and sizes[1] > 20 * sizes[0]:
        raise InputError.from_code("water_unit_changes", date=date, before=values[index], after=values[index + 1])
