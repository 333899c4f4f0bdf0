"""The change of the field at the points of a route since a base epoch."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from isoseist.core.arrays import Floats, Ints, coded, floats
from isoseist.core.errors import InputError, abridge
from isoseist.core.geodesy import distance_km
from isoseist.core.notes import Note, assumption, warning
from isoseist.monitoring.geomagnetic.differences import matching
from isoseist.monitoring.geomagnetic.disturbed import robust_sigma
from isoseist.monitoring.geomagnetic.read import key_of
from isoseist.monitoring.geomagnetic.records import DAY_S, HOUR_S, Magnetogram, averaged, cells_of
from isoseist.monitoring.geomagnetic.route_order import along_the_route, base_of, epochs_of
from isoseist.monitoring.geomagnetic.settings import GeomagneticSettings
from isoseist.monitoring.geomagnetic.survey_table import SurveyReadings

_FEWEST_PAIRS, _USUAL_ERROR_NT, _LEAST_ERROR_NT = 10, 2.0, 0.1
_FALSE_ALARM, _MOST_CELLS, _MOST_EPOCHS, _MOST_ROUTES = 0.02, 200_000, 500, 100


@dataclass(frozen=True)
class Stretch:
    """Neighbouring points that changed alike. `amplitude_nt` is the greatest change among them."""

    epoch: str
    first_point: str
    last_point: str
    points: int
    length_km: float
    amplitude_nt: float


@dataclass(frozen=True, eq=False, kw_only=True)
class Route:
    """Arrays go by epoch and point. `error_nt` is that of one reading; a change beyond `limit_nt` is anomalous."""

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
    values, notes = _less_the_reference(table, reference)
    is_disturbed = ~np.isnat(table.time) & np.isin(cells_of(table.time, DAY_S), disturbed_days)
    # Epochs that are dated by a month or a year all stand at its first day.
    if is_disturbed.any() and (table.time.astype("M8[D]") != table.time.astype("M8[M]")).any():
        notes.append(warning("magnetic_survey_disturbed", count=int(is_disturbed.sum())))
        values = np.where(is_disturbed, np.nan, values)
    names, which = coded(table.routes)
    if len(names) > _MOST_ROUTES:
        raise InputError.from_code("magnetic_too_many_routes", count=len(names), limit=_MOST_ROUTES)
    routes, is_reduced = [], table.is_difference or reference is not None
    for number, name in enumerate(names):
        route, said = _route(name, table, values, np.flatnonzero(which == number), is_reduced, settings)
        routes += [route] if route else []
        notes += [note.about(name) for note in said]
    if not routes and (lost := int((np.isfinite(table.values_nt) & np.isnan(values)).sum())):
        raise InputError.from_code("magnetic_survey_readings_lost", lost=lost)
    if not routes:
        raise InputError.from_code("magnetic_survey_single_epoch")
    return tuple(routes), [*table.notes, *notes]


def _less_the_reference(table: SurveyReadings, reference: Magnetogram | None) -> tuple[Floats, list[Note]]:
    if table.is_difference:
        return table.values_nt, []
    if reference is None:
        return table.values_nt, [warning("magnetic_survey_alone")]
    if np.isnat(table.time).any() or reference.element("F") is None:
        raise InputError.from_code("magnetic_survey_not_reducible")
    notes = []
    if not table.has_clock or reference.step_s > HOUR_S:
        reference = averaged(reference, DAY_S) if reference.step_s < DAY_S else reference
        notes.append(warning("magnetic_survey_daily"))
    at, is_common = matching(reference, table.time)
    values = np.where(is_common, table.values_nt - reference.values_of("F")[at], np.nan)
    if lost := int(np.isnan(values).sum()):
        notes.append(warning("magnetic_survey_unmatched", count=lost))
    return values, notes


def _route(
    name: str, table: SurveyReadings, values: Floats, rows: Ints, is_reduced: bool, settings: GeomagneticSettings
) -> tuple[Route | None, list[Note]]:
    spelling = {key_of(table.points[row]): table.points[row] for row in rows[::-1]}
    keys, point = coded(key_of(table.points[row]) for row in rows)
    # A reading that was set aside still tells where its point lies.
    lon, lat, along = (_means(point, own[rows], len(keys)) for own in (table.lon, table.lat, table.distance_km))
    listed, epoch = epochs_of([table.epochs[row] for row in rows], table.time[rows], point)
    read = np.unique(epoch[np.isfinite(values[rows])])
    epochs = [listed[at] for at in read]
    if len(epochs) < 2:
        return None, [warning("magnetic_one_epoch")]
    if len(listed) > _MOST_EPOCHS or len(listed) * len(keys) > _MOST_CELLS:
        raise InputError.from_code("magnetic_route_too_large", epochs=len(listed), points=len(keys))
    order = along_the_route([spelling[key] for key in keys], along, epoch, point)
    points, lon, lat, along = [spelling[keys[at]] for at in order], lon[order], lat[order], along[order]
    if np.isnan(along).any():
        along = np.concatenate([[0], np.cumsum(distance_km(lon[1:], lat[1:], lon[:-1], lat[:-1]))])
    grid = _means(epoch * len(keys) + point, values[rows], len(listed) * len(keys)).reshape(len(listed), -1)
    grid = grid[np.ix_(read, order)]
    base = base_of(name, epochs, settings.base_epoch)
    changes, notes = grid - grid[base], []
    if unread := [one for one, value in zip(points, grid[base], strict=True) if np.isnan(value)]:
        notes.append(warning("magnetic_no_base", points=abridge(unread)))
    usual = floats([np.nanmedian(row) if np.isfinite(row).any() else 0 for row in changes])
    changes = changes if is_reduced else changes - usual[:, None]
    others = np.delete(changes, base, axis=0)
    error, freedom, said = _error_nt(grid, settings.survey_error_nt)
    limit = float(-stdtrit(freedom, _FALSE_ALARM / 2 / max(np.isfinite(others).sum(), 1)) * np.sqrt(2) * error)
    if is_reduced and (moved := [one for one, own in zip(epochs, usual, strict=True) if abs(own) > limit]):
        notes.append(warning("magnetic_survey_common", epochs=abridge(moved)))
    stretches = (
        one
        for own, row in zip(epochs, changes, strict=True)
        for one in _stretches(own, row, points, along, error, limit)
    )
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
    return route, notes + said


def _means(cells: Ints, values: Floats, count: int) -> Floats:
    known = np.isfinite(values)
    counts = np.bincount(cells[known], minlength=count)
    return floats(np.where(counts > 0, np.bincount(cells[known], values[known], count) / np.maximum(counts, 1), np.nan))


def _error_nt(grid: Floats, stated: float | None) -> tuple[float, float, list[Note]]:
    """And its degrees of freedom. A true change is smooth along a route, so neighbours differ by error."""
    roughness = np.concatenate([np.diff(row[np.isfinite(row)], 2) for row in np.diff(grid, axis=0)]) / np.sqrt(12)
    if stated is not None:
        return stated, 1e6, []
    if len(roughness) < _FEWEST_PAIRS:
        return (
            _USUAL_ERROR_NT,
            1e6,
            [warning("magnetic_survey_error_taken", error=_USUAL_ERROR_NT)],
        )
    # Whole nanoteslas leave a median of 0, so it only picks what goes into a mean square.
    sound = roughness[np.abs(roughness) <= 3.5 * max(robust_sigma(roughness), 0.3)]
    error = max(float(np.sqrt(np.mean(sound**2))), _LEAST_ERROR_NT)
    return (
        error,
        len(sound) / 3,
        [assumption("magnetic_survey_error", error=error)],
    )


def _stretches(
    epoch: str, changes: Floats, points: list[str], along_km: Floats, error_nt: float, limit_nt: float
) -> Iterator[Stretch]:
    """Runs beyond twice the error of a change, whose points pass the limit singly or together."""
    known = np.flatnonzero(np.isfinite(changes))
    signs = np.sign(changes[known]) * (np.abs(changes[known]) > 2 * np.sqrt(2) * error_nt)
    for own in np.split(np.arange(len(known)), np.flatnonzero(np.diff(signs)) + 1) if len(known) else ():
        run = known[own]
        greatest = float(changes[run][np.abs(changes[run]).argmax()])
        if signs[own[0]] and max(abs(greatest), abs(changes[run].sum()) / np.sqrt(len(run))) > limit_nt:
            length = float(along_km[run[-1]] - along_km[run[0]]) if np.isfinite(along_km).all() else np.nan
            yield Stretch(epoch, points[run[0]], points[run[-1]], len(run), length, greatest)
