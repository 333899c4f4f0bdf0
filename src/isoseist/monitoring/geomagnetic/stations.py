"""One station's differences and anomalies."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from isoseist.core.arrays import Floats, Ints
from isoseist.core.errors import InputError, abridge
from isoseist.core.geodesy import distance_km
from isoseist.core.notes import Note, assumption, warning
from isoseist.files.tables.dates import Times
from isoseist.monitoring.geomagnetic import differences
from isoseist.monitoring.geomagnetic.anomalies import FEWEST_VALUES, SEASON_FROM_DAYS, Search, search
from isoseist.monitoring.geomagnetic.differences import Means, Scatter
from isoseist.monitoring.geomagnetic.disturbed import Activity, activity_of
from isoseist.monitoring.geomagnetic.outlines import Found
from isoseist.monitoring.geomagnetic.records import DAY_S, MONTH_S, YEAR_S, Magnetogram, cells_of, middles_of
from isoseist.monitoring.geomagnetic.settings import GeomagneticSettings
from isoseist.monitoring.geomagnetic.shapes import BOX, STEP, TREND
from isoseist.monitoring.series import date_of

AFTER_STORM, ACROSS_GAP, SHARED, UNFINISHED = "after_storm", "across_gap", "shared", "unfinished"
_FAR_KM, _SEEN_AFTER_DAYS, _GAP_DAYS, _STORM_DAYS = 500.0, 3, 7, 5
_AFTER_EFFECT_DAYS, _MOST_DRAWN = 21, 3000


@dataclass(frozen=True)
class Anomaly:
    """Days count from 1970. A step that is not taken back has no `last_day`.

    `evident_day` is three days after a step, a bay's peak or a trend's middle; in a monthly record, the next month.
    """

    kind: str
    first_day: int
    evident_day: int
    last_day: int | None
    amplitude: float
    error: float
    score: float
    doubts: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False, kw_only=True)
class Station:
    """`search` is None if there are too few quiet values. `is_difference` is false for a station taken alone.

    `samples` are some of a short record's own, to be drawn.
    """

    name: str
    place: tuple[float, float] | None
    is_difference: bool
    distance_km: float | None
    scatter: tuple[Scatter, ...]
    samples: tuple[Times, Floats] | None
    means: Means
    search: Search | None
    anomalies: tuple[Anomaly, ...]
    notes: tuple[Note, ...]


def analyse_station(
    record: Magnetogram,
    reference: Magnetogram | None,
    activity: Activity | None,
    element: str,
    settings: GeomagneticSettings,
) -> Station:
    """`activity` is the reference's."""
    notes: list[Note] = []
    distance, series = None, record
    if reference is not None and not record.is_difference:
        if reference.step_s >= YEAR_S:
            raise InputError.from_code("magnetic_reference_annual", name=record.name, reference=reference.name)
        series = differences.subtract(record, reference)
        if element not in series.values:
            raise InputError.from_code("magnetic_element_not_shared", name=record.name, element=element)
        notes += differences.doubts_about(record, reference, series, element)
        distance = float(distance_km(*record.place, *reference.place)) if record.place and reference.place else None
        if distance and distance > _FAR_KM:
            notes.append(warning("magnetic_far", km=distance))
    elif not record.is_difference:
        notes.append(warning("magnetic_alone"))
        activity = activity_of(record, settings.storm_range_nt, is_reference=False) if record.step_s <= DAY_S else None
    if series.element(element) is None:
        raise InputError.from_code(
            "magnetic_element_missing", name=record.name, element=element, available=", ".join(series.values)
        )
    disturbed = settings.disturbed_days
    if activity is not None:
        disturbed = np.union1d(disturbed, activity.days[activity.is_disturbed])
    if series.step_s > DAY_S or (activity is None and not len(disturbed)):
        notes.append(warning("magnetic_no_activity"))
    means = differences.means_of(series, element, disturbed)
    found, said = _searched(means, element, activity)
    anomalies = [_dated(one, means, activity) for one in (found.found if found else ())]
    if stormy := [one for one in anomalies if _is_the_storms(one, series.is_difference)]:
        anomalies = [one for one in anomalies if one not in stormy]
        changes = abridge([f"{date_of(one.first_day)} ({one.amplitude:+.1f})" for one in stormy])
        said.append(warning("magnetic_with_storm", changes=changes))
    if small := sum(abs(one.amplitude) < settings.min_amplitude for one in anomalies):
        said.append(assumption("magnetic_small", count=small, least=settings.min_amplitude))
    stride = 1 + len(series.time) // _MOST_DRAWN
    return Station(
        name=record.name,
        place=record.place,
        is_difference=series.is_difference,
        distance_km=distance,
        scatter=differences.scatter_of(series),
        samples=(series.time[::stride].copy(), series.values_of(element)[::stride].copy())
        if found is None and series.step_s < DAY_S
        else None,
        means=means,
        search=found,
        anomalies=tuple(one for one in anomalies if abs(one.amplitude) >= settings.min_amplitude),
        notes=tuple(note.about(record.name) for note in (*notes, *said)),
    )


def _is_the_storms(anomaly: Anomaly, is_difference: bool) -> bool:
    """A storm's after-effect lasts up to three weeks. Without a reference it may also pass for a step."""
    is_short = (
        not is_difference if anomaly.last_day is None else anomaly.last_day - anomaly.first_day <= _AFTER_EFFECT_DAYS
    )
    return is_short and AFTER_STORM in anomaly.doubts


def _searched(means: Means, element: str, activity: Activity | None) -> tuple[Search | None, list[Note]]:
    cells, days = means.cells[means.is_quiet], means.days[means.is_quiet]
    if len(cells) < FEWEST_VALUES:
        return None, [warning("magnetic_short", least=FEWEST_VALUES, count=len(cells))]
    drivers: Floats = np.empty((len(cells), 0))
    if activity is not None and means.step_s == DAY_S:
        drivers = activity.drivers[np.clip(days - activity.days[0], 0, len(activity.days) - 1)]
    notes = [assumption("magnetic_no_season")] * bool(days[-1] - days[0] < SEASON_FROM_DAYS)
    return search(cells - cells[0], means.step_s / DAY_S, means.values[element][means.is_quiet], drivers), notes


def _dated(found: Found, means: Means, activity: Activity | None) -> Anomaly:
    cells, shape = means.cells[means.is_quiet], found.shape
    start, end = cells[0] + shape.start, cells[0] + shape.end
    is_sudden, doubts = shape.kind in (STEP, BOX), []
    if is_sudden:
        at = int(np.searchsorted(cells, start))
        start = cells[at]
        if (cells[at] - cells[at - 1] - 1) * means.step_s > _GAP_DAYS * DAY_S:
            doubts.append(ACROSS_GAP)
    mark = start if is_sudden else (start + end) // 2 if found.peak is None else cells[0] + found.peak
    if shape.kind == TREND and shape.start <= shape.length // 4:
        # With no level before it, only the bend at its end tells it from the secular change.
        mark = end + shape.length // 10
    first, after, marked, following = _first_days(np.array([start, end, mark, mark + 1]), means.step_s).tolist()
    if activity is not None and shape.length * means.step_s < 60 * DAY_S:
        storms = activity.days[activity.is_storm]
        doubts += [AFTER_STORM] * bool(
            ((storms >= first - _STORM_DAYS) & (storms <= min(first + _STORM_DAYS, max(after, first)))).any()
        )
    doubts += [UNFINISHED] * bool(shape.kind != STEP and end >= cells[-1] - shape.length // 20)
    return Anomaly(
        STEP if is_sudden else shape.kind,
        first,
        max(marked + _SEEN_AFTER_DAYS, following),
        None if shape.kind == STEP else after - 1,
        found.amplitude,
        found.error,
        found.score,
        tuple(doubts),
    )


def _first_days(cells: Ints, step_s: float) -> Ints:
    return cells_of(middles_of(cells, step_s).astype("datetime64[M]"), DAY_S) if step_s == MONTH_S else cells


def with_shared_marked(stations: Sequence[Station]) -> tuple[Station, ...]:
    """What most stations show alike and at once may have happened at their reference."""

    def alike(one: Anomaly, other: Anomaly) -> bool:
        slack = 3 + ((one.last_day or one.first_day) - one.first_day) / 4
        return abs(one.evident_day - other.evident_day) <= slack and 0.5 < other.amplitude / one.amplitude < 2

    def marked(one: Anomaly) -> Anomaly:
        working = [own for own in stations if own.search and own.means.days[0] < one.evident_day < own.means.days[-1]]
        count = sum(any(alike(one, other) for other in own.anomalies) for own in working)
        return replace(one, doubts=(*one.doubts, SHARED)) if count > max(1, len(working) / 2) else one

    return tuple(replace(own, anomalies=tuple(map(marked, own.anomalies))) for own in stations)
