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
from isoseist.monitoring.geomagnetic.activity import Activity, activity_of
from isoseist.monitoring.geomagnetic.anomalies import MIN_VALUES, SEASON_FROM_DAYS, Search, search
from isoseist.monitoring.geomagnetic.differences import Means, Scatter
from isoseist.monitoring.geomagnetic.merging import Found
from isoseist.monitoring.geomagnetic.records import DAY_S, MONTH_S, YEAR_S, Magnetogram, cells_of, middles_of
from isoseist.monitoring.geomagnetic.settings import GeomagneticSettings
from isoseist.monitoring.geomagnetic.shapes import BOX, STEP, TREND
from isoseist.monitoring.series import date_of

AFTER_STORM, ACROSS_GAP, SHARED, UNFINISHED = "after_storm", "across_gap", "shared", "unfinished"
_FAR_KM, _SEEN_AFTER_DAYS, _GAP_DAYS, _STORM_DAYS = 500.0, 3, 7, 5
_AFTER_EFFECT_DAYS, _MAX_DRAWN = 21, 3000


@dataclass(frozen=True)
class Anomaly:
    """An anomaly at a station. Days count from 1970.

    Attributes
    ----------
    kind : str
        "bay", "step" or "trend".
    first_day : int
        The day on which it starts.
    evident_day : int
        When its alarm opens: three days after a step, a bay's peak or a trend's middle; in a monthly record, the next
        month.
    last_day : int or None
        The day on which it ends; None for a step that is not reversed.
    amplitude, error : float
        Its amplitude and the standard error of that, in nT, or in minutes of arc for D and I.
    score : float
        The amplitude in standard errors, lowered for the uncertainty of the noise model.
    doubts : tuple of str
        Any of "after_storm", "across_gap", "shared" and "unfinished".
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
    """One station's differences from the reference, and its anomalies.

    Attributes
    ----------
    name : str
        The station's name.
    place : tuple[float, float] or None
        Its longitude and latitude, in degrees; None if they are unknown.
    is_difference : bool
        False for a station that was analysed without a reference.
    distance_km : float or None
        Its distance from the reference, in km; None if that is unknown.
    scatter : tuple of Scatter
        The statistics of each element over all common samples.
    samples : tuple[ndarray of datetime64, ndarray of float] or None
        For a record too short to search, the times and values of some of its samples, to be drawn.
    means : Means
        Its daily or monthly means.
    search : Search or None
        The fit behind the anomalies; None if there are too few quiet means.
    anomalies : tuple of Anomaly
        The anomalies that are listed.
    notes : tuple of Note
        Its assumptions and warnings.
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
    """Subtract the reference from a station, and search the result. `activity` is the reference's."""
    notes: list[Note] = []
    distance, series = None, record
    if reference is not None and not record.is_difference:
        if reference.step_s >= YEAR_S:
            raise InputError.from_code("magnetic_reference_annual", name=record.name, reference=reference.name)
        series = differences.subtract(record, reference)
        if element not in series.values:
            raise InputError.from_code("magnetic_element_not_shared", name=record.name, element=element)
        notes += differences.difference_warnings(record, reference, series, element)
        if record.place and reference.place:
            distance = float(distance_km(*record.place, *reference.place))
        if distance and distance > _FAR_KM:
            notes.append(warning("magnetic_far", km=distance))
    elif not record.is_difference:
        notes.append(warning("magnetic_alone"))
        activity = None
        if record.step_s <= DAY_S:
            activity = activity_of(record, settings.storm_range_nt, is_reference=False)
    if series.element(element) is None:
        available = ", ".join(series.values)
        raise InputError.from_code("magnetic_element_missing", name=record.name, element=element, available=available)
    disturbed = settings.disturbed_days
    if activity is not None:
        disturbed = np.union1d(disturbed, activity.days[activity.is_disturbed])
    if series.step_s > DAY_S or (activity is None and not len(disturbed)):
        notes.append(warning("magnetic_no_activity"))
    means = differences.means_of(series, element, disturbed)
    result, search_notes = _searched(means, element, activity)
    anomalies = [_dated(shape, means, activity) for shape in result.found] if result else []
    stormy = [anomaly for anomaly in anomalies if _is_storm_effect(anomaly, series.is_difference)]
    if stormy:
        anomalies = [anomaly for anomaly in anomalies if anomaly not in stormy]
        changes = abridge([f"{date_of(anomaly.first_day)} ({anomaly.amplitude:+.1f})" for anomaly in stormy])
        search_notes.append(warning("magnetic_with_storm", changes=changes))
    small = sum(abs(anomaly.amplitude) < settings.min_amplitude for anomaly in anomalies)
    if small:
        search_notes.append(assumption("magnetic_small", count=small, least=settings.min_amplitude))
    samples = None
    if result is None and series.step_s < DAY_S:
        stride = 1 + len(series.time) // _MAX_DRAWN
        samples = series.time[::stride].copy(), series.values_of(element)[::stride].copy()
    return Station(
        name=record.name,
        place=record.place,
        is_difference=series.is_difference,
        distance_km=distance,
        scatter=differences.scatter_of(series),
        samples=samples,
        means=means,
        search=result,
        anomalies=tuple(anomaly for anomaly in anomalies if abs(anomaly.amplitude) >= settings.min_amplitude),
        notes=tuple(note.about(record.name) for note in (*notes, *search_notes)),
    )


def _is_storm_effect(anomaly: Anomaly, is_difference: bool) -> bool:
    """A storm's after-effect lasts up to three weeks. Without a reference it may also look like a step."""
    if AFTER_STORM not in anomaly.doubts:
        return False
    if anomaly.last_day is None:
        return not is_difference
    return anomaly.last_day - anomaly.first_day <= _AFTER_EFFECT_DAYS


def _searched(means: Means, element: str, activity: Activity | None) -> tuple[Search | None, list[Note]]:
    cells, days = means.cells[means.is_quiet], means.days[means.is_quiet]
    if len(cells) < MIN_VALUES:
        return None, [warning("magnetic_short", least=MIN_VALUES, count=len(cells))]
    drivers: Floats = np.empty((len(cells), 0))
    if activity is not None and means.step_s == DAY_S:
        drivers = activity.drivers[np.clip(days - activity.days[0], 0, len(activity.days) - 1)]
    notes = []
    if days[-1] - days[0] < SEASON_FROM_DAYS:
        notes.append(assumption("magnetic_no_season"))
    return search(cells - cells[0], means.step_s / DAY_S, means.values[element][means.is_quiet], drivers), notes


def _dated(fitted: Found, means: Means, activity: Activity | None) -> Anomaly:
    cells, shape = means.cells[means.is_quiet], fitted.shape
    start, end = cells[0] + shape.start, cells[0] + shape.end
    is_sudden, doubts = shape.kind in (STEP, BOX), []
    if is_sudden:
        index = int(np.searchsorted(cells, start))
        start = cells[index]
        if (cells[index] - cells[index - 1] - 1) * means.step_s > _GAP_DAYS * DAY_S:
            doubts.append(ACROSS_GAP)
        evident_cell = start
    elif fitted.peak is None:
        evident_cell = (start + end) // 2
    else:
        evident_cell = cells[0] + fitted.peak
    if shape.kind == TREND and shape.start <= shape.length // 4:
        # With no level before it, only the bend at its end tells it from the secular change.
        evident_cell = end + shape.length // 10
    key_cells = np.array([start, end, evident_cell, evident_cell + 1])
    first, after, evident, following = _first_days(key_cells, means.step_s).tolist()
    if activity is not None and shape.length * means.step_s < 60 * DAY_S:
        storms = activity.days[activity.is_storm]
        if ((storms >= first - _STORM_DAYS) & (storms <= min(first + _STORM_DAYS, max(after, first)))).any():
            doubts.append(AFTER_STORM)
    if shape.kind != STEP and end >= cells[-1] - shape.length // 20:
        doubts.append(UNFINISHED)
    kind = STEP if is_sudden else shape.kind
    evident_day = max(evident + _SEEN_AFTER_DAYS, following)
    last_day = None if shape.kind == STEP else after - 1
    return Anomaly(kind, first, evident_day, last_day, fitted.amplitude, fitted.error, fitted.score, tuple(doubts))


def _first_days(cells: Ints, step_s: float) -> Ints:
    return cells_of(middles_of(cells, step_s).astype("datetime64[M]"), DAY_S) if step_s == MONTH_S else cells


def flag_shared_anomalies(stations: Sequence[Station]) -> tuple[Station, ...]:
    """Flag the anomalies that most stations show at the same time, which may have happened at their reference."""
    searched = [station for station in stations if station.search]

    def are_alike(first: Anomaly, second: Anomaly) -> bool:
        slack = 3 + ((first.last_day or first.first_day) - first.first_day) / 4
        return abs(first.evident_day - second.evident_day) <= slack and 0.5 < second.amplitude / first.amplitude < 2

    def flagged(anomaly: Anomaly) -> Anomaly:
        day = anomaly.evident_day
        working = [station for station in searched if station.means.days[0] < day < station.means.days[-1]]
        count = sum(any(are_alike(anomaly, other) for other in station.anomalies) for station in working)
        if count > max(1, len(working) / 2):
            return replace(anomaly, doubts=(*anomaly.doubts, SHARED))
        return anomaly

    return tuple(replace(station, anomalies=tuple(map(flagged, station.anomalies))) for station in stations)
