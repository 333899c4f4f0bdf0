"""The change of the field at the points of a route since a base epoch."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from isoseist.core.arrays import Floats, Ints, coded, floats
from isoseist.core.errors import InputError, abridge
from isoseist.core.geodesy import distance_km
from isoseist.core.notes import Note, assumption, warning
from isoseist.monitoring.geomagnetic.activity import robust_sigma
from isoseist.monitoring.geomagnetic.differences import match_times
from isoseist.monitoring.geomagnetic.read import key_of
from isoseist.monitoring.geomagnetic.records import DAY_S, HOUR_S, Magnetogram, averaged, cells_of
from isoseist.monitoring.geomagnetic.route_order import base_epoch_index, epochs_of, order_points
from isoseist.monitoring.geomagnetic.settings import GeomagneticSettings
from isoseist.monitoring.geomagnetic.survey_table import SurveyReadings

_MIN_PAIRS, _DEFAULT_ERROR_NT, _MIN_ERROR_NT = 10, 2.0, 0.1
_FALSE_ALARM, _MAX_CELLS, _MAX_EPOCHS, _MAX_ROUTES = 0.02, 200_000, 500, 100


@dataclass(frozen=True)
class Stretch:
    """A run of neighbouring points whose field changed anomalously in the same direction.

    Attributes
    ----------
    epoch : str
        The epoch in which the change was seen.
    first_point, last_point : str
        The names of its end points.
    points : int
        The number of its points.
    length_km : float
        Its length, in km; NaN if distances are unknown.
    amplitude_nt : float
        The largest change in it, in nT.
    """

    epoch: str
    first_point: str
    last_point: str
    points: int
    length_km: float
    amplitude_nt: float


@dataclass(frozen=True, eq=False, kw_only=True)
class Route:
    """The changes of the field along one route since its base epoch.

    Attributes
    ----------
    name : str
        The route's name.
    points : list of str
        The names of its points, in order along it.
    epochs : list of str
        The names of its epochs, in order of time.
    base : str
        The name of the base epoch.
    lon, lat : ndarray of float
        The points' places, in degrees; NaN where they are unknown.
    distance_km : ndarray of float
        The points' distances along the route, in km; NaN if they are unknown.
    values_nt : ndarray of float
        The readings less the reference, if there is one, by epoch and point, in nT.
    changes_nt : ndarray of float
        Their changes since the base epoch, by epoch and point, in nT.
    error_nt : float
        The error of one reading, in nT.
    limit_nt : float
        The change beyond which a point is anomalous, in nT.
    stretches : tuple of Stretch
        The anomalous stretches.
    """

    name: str
    points: list[str]
    epochs: list[str]
    base: str
    lon: Floats
    lat: Floats
    distance_km: Floats
    values_nt: Floats
    changes_nt: Floats
    error_nt: float
    limit_nt: float
    stretches: tuple[Stretch, ...]


def analyse_surveys(
    table: SurveyReadings, reference: Magnetogram | None, disturbed_days: Ints, settings: GeomagneticSettings
) -> tuple[tuple[Route, ...], list[Note]]:
    values, notes = _subtract_reference(table, reference)
    is_disturbed = ~np.isnat(table.time) & np.isin(cells_of(table.time, DAY_S), disturbed_days)
    # Epochs that are dated by a month or a year all stand at its first day.
    if is_disturbed.any() and (table.time.astype("M8[D]") != table.time.astype("M8[M]")).any():
        notes.append(warning("magnetic_survey_disturbed", count=int(is_disturbed.sum())))
        values = np.where(is_disturbed, np.nan, values)
    names, route_of = coded(table.routes)
    if len(names) > _MAX_ROUTES:
        raise InputError.from_code("magnetic_too_many_routes", count=len(names), limit=_MAX_ROUTES)
    routes, is_reduced = [], table.is_difference or reference is not None
    for number, name in enumerate(names):
        route, route_notes = _route(name, table, values, np.flatnonzero(route_of == number), is_reduced, settings)
        if route:
            routes.append(route)
        notes += [note.about(name) for note in route_notes]
    lost = int((np.isfinite(table.values_nt) & np.isnan(values)).sum())
    if not routes and lost:
        raise InputError.from_code("magnetic_survey_readings_lost", lost=lost)
    if not routes:
        raise InputError.from_code("magnetic_survey_single_epoch")
    return tuple(routes), [*table.notes, *notes]


def _subtract_reference(table: SurveyReadings, reference: Magnetogram | None) -> tuple[Floats, list[Note]]:
    if table.is_difference:
        return table.values_nt, []
    if reference is None:
        return table.values_nt, [warning("magnetic_survey_alone")]
    if np.isnat(table.time).any() or reference.element("F") is None:
        raise InputError.from_code("magnetic_survey_not_reducible")
    notes = []
    if not table.has_clock or reference.step_s > HOUR_S:
        if reference.step_s < DAY_S:
            reference = averaged(reference, DAY_S)
        notes.append(warning("magnetic_survey_daily"))
    index, is_common = match_times(reference, table.time)
    values = np.where(is_common, table.values_nt - reference.values_of("F")[index], np.nan)
    if np.isnan(values).any():
        notes.append(warning("magnetic_survey_unmatched", count=int(np.isnan(values).sum())))
    return values, notes


def _route(
    name: str, table: SurveyReadings, values: Floats, rows: Ints, is_reduced: bool, settings: GeomagneticSettings
) -> tuple[Route | None, list[Note]]:
    spelling = {key_of(table.points[row]): table.points[row] for row in rows[::-1]}
    keys, point = coded(key_of(table.points[row]) for row in rows)
    # A reading that was set aside still tells where its point lies.
    lon, lat, along = (_means(point, column[rows], len(keys)) for column in (table.lon, table.lat, table.distance_km))
    listed, epoch = epochs_of([table.epochs[row] for row in rows], table.time[rows], point)
    read = np.unique(epoch[np.isfinite(values[rows])])
    epochs = [listed[i] for i in read]
    if len(epochs) < 2:
        return None, [warning("magnetic_one_epoch")]
    if len(listed) > _MAX_EPOCHS or len(listed) * len(keys) > _MAX_CELLS:
        raise InputError.from_code("magnetic_route_too_large", epochs=len(listed), points=len(keys))
    order = order_points([spelling[key] for key in keys], along, epoch, point)
    points, lon, lat, along = [spelling[keys[i]] for i in order], lon[order], lat[order], along[order]
    if np.isnan(along).any():
        along = np.concatenate([[0], np.cumsum(distance_km(lon[1:], lat[1:], lon[:-1], lat[:-1]))])
    grid = _means(epoch * len(keys) + point, values[rows], len(listed) * len(keys)).reshape(len(listed), -1)
    grid = grid[np.ix_(read, order)]
    base = base_epoch_index(name, epochs, settings.base_epoch)
    changes, notes = grid - grid[base], []
    unread = [points[i] for i in np.flatnonzero(np.isnan(grid[base]))]
    if unread:
        notes.append(warning("magnetic_no_base", points=abridge(unread)))
    medians = floats([np.nanmedian(row) if np.isfinite(row).any() else 0 for row in changes])
    if not is_reduced:
        changes = changes - medians[:, None]
    others = np.delete(changes, base, axis=0)
    error, freedom, error_notes = _error_nt(grid, settings.survey_error_nt)
    limit = float(-stdtrit(freedom, _FALSE_ALARM / 2 / max(np.isfinite(others).sum(), 1)) * np.sqrt(2) * error)
    moved = [epochs[i] for i in np.flatnonzero(np.abs(medians) > limit)]
    if is_reduced and moved:
        notes.append(warning("magnetic_survey_common", epochs=abridge(moved)))
    stretches: list[Stretch] = []
    for label, epoch_changes in zip(epochs, changes, strict=True):
        stretches += _stretches(label, epoch_changes, points, along, error, limit)
    route = Route(
        name=name,
        points=points,
        epochs=epochs,
        base=epochs[base],
        lon=lon,
        lat=lat,
        distance_km=along if np.isfinite(along).all() else np.full(len(points), np.nan),
        values_nt=grid,
        changes_nt=changes,
        error_nt=error,
        limit_nt=limit,
        stretches=tuple(stretches),
    )
    return route, notes + error_notes


def _means(cells: Ints, values: Floats, count: int) -> Floats:
    known = np.isfinite(values)
    counts = np.bincount(cells[known], minlength=count)
    return floats(np.where(counts > 0, np.bincount(cells[known], values[known], count) / np.maximum(counts, 1), np.nan))


def _error_nt(grid: Floats, stated: float | None) -> tuple[float, float, list[Note]]:
    """Give the error of a reading and its degrees of freedom.

    A true change is smooth along a route, so its second differences between neighbours measure the error.
    """
    if stated is not None:
        return stated, 1e6, []
    roughness = np.concatenate([np.diff(row[np.isfinite(row)], 2) for row in np.diff(grid, axis=0)]) / np.sqrt(12)
    if len(roughness) < _MIN_PAIRS:
        return _DEFAULT_ERROR_NT, 1e6, [warning("magnetic_survey_error_taken", error=_DEFAULT_ERROR_NT)]
    # Readings in whole nanoteslas may have a median of 0, so the median only selects what enters the mean square.
    inliers = roughness[np.abs(roughness) <= 3.5 * max(robust_sigma(roughness), 0.3)]
    error = max(float(np.sqrt(np.mean(inliers**2))), _MIN_ERROR_NT)
    return error, len(inliers) / 3, [assumption("magnetic_survey_error", error=error)]


def _stretches(
    epoch: str, changes: Floats, points: list[str], along_km: Floats, error_nt: float, limit_nt: float
) -> Iterator[Stretch]:
    """Find the runs beyond twice the error of a change whose points pass the limit, singly or together."""
    known = np.flatnonzero(np.isfinite(changes))
    if not len(known):
        return
    signs = np.sign(changes[known]) * (np.abs(changes[known]) > 2 * np.sqrt(2) * error_nt)
    for positions in np.split(np.arange(len(known)), np.flatnonzero(np.diff(signs)) + 1):
        run = known[positions]
        largest = float(changes[run][np.abs(changes[run]).argmax()])
        if signs[positions[0]] and max(abs(largest), abs(changes[run].sum()) / np.sqrt(len(run))) > limit_nt:
            length = float(along_km[run[-1]] - along_km[run[0]]) if np.isfinite(along_km).all() else np.nan
            yield Stretch(epoch, points[run[0]], points[run[-1]], len(run), length, largest)
