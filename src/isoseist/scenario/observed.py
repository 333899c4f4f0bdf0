"""Reported intensities, prepared for conditioning: merged where they are dense, and screened for outliers."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from isoseist.attenuation.observed.data import Observations, Reason
from isoseist.core.arrays import Floats, Ints, Mask, floats
from isoseist.core.errors import abridge
from isoseist.core.geodesy import TangentPlane
from isoseist.core.notes import Note, assumption, warning
from isoseist.scenario.conditioning import Conditioning, Scatter

# ShakeMap's sigma for a report that states none.
_DEFAULT_SIGMA = 0.3
_MIN_SIGMA, _MAX_DISTANCE_KM = 0.1, 1000.0
_MAX_PLACES = 600
_OUTLIER_SIGMAS, _MIN_REPORTS_TO_REJECT, _MAX_REJECTED_SHARE = 3.5, 8, 0.1
_LARGE_EVENT_TERM = 1.0


@dataclass(frozen=True, eq=False)
class Reports:
    """The observations that a scenario is conditioned on.

    Attributes
    ----------
    observations : Observations
        All rows, with a reason for each that is not used.
    rows : ndarray of int
        The indices of the rows that were screened, outliers included.
    expected : ndarray
        The law's intensity at each of those rows, in MSK-64 degrees.
    sigmas_off : ndarray
        Each one's departure from what the others predict, in standard deviations.
    conditioning : Conditioning
        The residuals that are used.
    notes : tuple of Note
        The assumptions and warnings of the result.
    """

    observations: Observations
    rows: Ints
    expected: Floats
    sigmas_off: Floats
    conditioning: Conditioning
    notes: tuple[Note, ...]


def prepare_reports(
    observations: Observations,
    plane: TangentPlane,
    expected_at: Callable[[Floats, Floats], Floats],
    scatter: Scatter,
    keep_outliers: bool,
) -> Reports:
    observations = observations.without(np.isnan(observations.lon), Reason.NO_POSITION)
    places_km = plane.project(observations.lon, observations.lat)
    observations = observations.without(np.hypot(*places_km.T) > _MAX_DISTANCE_KM, Reason.TOO_FAR)
    rows = np.flatnonzero(observations.used)
    expected = expected_at(observations.lon[rows], observations.lat[rows])
    variances = np.maximum(np.nan_to_num(observations.sigma[rows], nan=_DEFAULT_SIGMA), _MIN_SIGMA) ** 2
    group, cell_km = _groups(places_km[rows])
    weights = np.bincount(group, 1 / variances)

    def merged(values: Floats) -> Floats:
        return floats(np.bincount(group, values / variances) / weights)

    residuals = merged(observations.intensity[rows] - expected)
    unscreened = Conditioning(
        scatter, np.column_stack([merged(axis) for axis in places_km[rows].T]), residuals, 1 / weights
    )
    sigmas_off, is_outlier = _find_outliers(unscreened)
    is_rejected = is_outlier & (not keep_outliers) & (len(residuals) >= _MIN_REPORTS_TO_REJECT)
    conditioning = unscreened.take(np.flatnonzero(~is_rejected)) if is_rejected.any() else unscreened
    observations = observations.without(np.isin(np.arange(len(observations)), rows[is_rejected[group]]), Reason.OUTLIER)
    kept_outliers = observations.rows[rows[(is_outlier & ~is_rejected)[group]]].tolist()
    notes = [*observations.all_notes(), *_notes(observations, conditioning, cell_km, kept_outliers)]
    return Reports(observations, rows, expected, sigmas_off[group], conditioning, tuple(notes))


def _groups(places_km: Floats) -> tuple[Ints, float]:
    """Group the places by cell if they are too many, with the smallest cells that will do. Cells grow with distance."""
    group, cell_km = np.arange(len(places_km)), 0.0
    growth = 2 ** np.floor(np.log2(np.maximum(np.hypot(*places_km.T) / 50, 1)))[:, None]
    while group.max(initial=0) >= _MAX_PLACES:
        cell_km = cell_km * 1.3 or 0.5
        keys = np.column_stack([np.floor(places_km / (cell_km * growth)), growth])
        group = np.unique(keys, axis=0, return_inverse=True)[1].ravel()
    return group, cell_km


def _find_outliers(unscreened: Conditioning) -> tuple[Floats, Mask]:
    """Remove the worst outlier and test again, since one gross error makes its neighbours look like outliers too."""
    precision, count = unscreened.precision.copy(), len(unscreened.residuals)
    sigmas_off, is_outlier = np.zeros(count), np.zeros(count, dtype=bool)
    for _ in range(min(int(_MAX_REJECTED_SHARE * count) + 1, count)):
        standardised = (precision @ unscreened.residuals)[~is_outlier] / np.sqrt(np.diag(precision)[~is_outlier])
        # Real reports often scatter more than a law of isoseismals says; that alone makes none an outlier.
        scale = max(1.4826 * float(np.median(np.abs(standardised))), 1.0) if count >= _MIN_REPORTS_TO_REJECT else 1.0
        sigmas_off[~is_outlier] = standardised / scale
        worst = int(np.argmax(np.abs(sigmas_off) * ~is_outlier))
        if abs(sigmas_off[worst]) <= _OUTLIER_SIGMAS:
            break
        is_outlier[worst] = True
        precision -= np.outer(precision[worst], precision[worst]) / precision[worst, worst]
    return sigmas_off, is_outlier


def _notes(observations: Observations, conditioning: Conditioning, cell_km: float, outliers: list[int]) -> list[Note]:
    if not observations.used.any():
        return [warning("no_reports_used", file=observations.path.name)]
    term = conditioning.event_term[0]
    notes = [assumption("conditioned", count=int(observations.used.sum()), term=term)]
    if abs(term) > _LARGE_EVENT_TERM:
        notes.append(warning("large_event_term", term=term))
    if cell_km:
        notes.append(assumption("reports_merged", km=cell_km))
    if outliers:
        notes.append(warning("outliers_kept", file=observations.path.name, rows=abridge(outliers)))
    return notes
