"""One size from which events are recorded in every year and zone."""

from collections.abc import Sequence
from statistics import median_high

import numpy as np

from isoseist.catalog.completeness import BIN_WIDTH
from isoseist.catalog.completeness_estimates import FEWEST_TO_ESTIMATE, steady_periods
from isoseist.catalog.events import Catalog
from isoseist.core.arrays import Floats, Ints, floats
from isoseist.core.notes import Note, assumption, warning
from isoseist.monitoring.reservoir.counts import ZoneEvents
from isoseist.monitoring.reservoir.events import Sizes

_FEWEST_ON_A_SIDE, _FEWEST_IN_A_ZONE, _PLENTY = 10, 150, 200
# Steady sizes reach the first a few times in a thousand; once a change is known, the second asks for less proof.
_CLEAR, _REMAINING = 3.9, 2.8
# In units of magnitude.
_MATERIAL, _MARGIN, _WORTH_TELLING = 0.04, 0.2, 0.45


def chosen_threshold(
    catalog: Catalog, events: ZoneEvents, sizes: Sizes, stated: float | str | None, zones_km: Sequence[float]
) -> tuple[float, list[Note]]:
    """The stated one, or else the estimate."""
    main = events.is_mainshock
    is_enough = main.sum() >= FEWEST_TO_ESTIMATE
    estimate = common_threshold(catalog.select(main), sizes, events.zone[main]) if is_enough else None
    if stated is None and estimate is not None:
        note = assumption("reservoir_threshold", scale=sizes.scale, edge=estimate)
        return estimate, [note, *_lower_nearby(catalog, events, sizes, estimate, zones_km)]
    if stated is None:
        note = warning("reservoir_no_threshold", count=int(main.sum()))
        return round(float(events.size.min()) - 0.05, 3), [note]
    edge, least = sizes.edge_of(stated), float(events.size.min())
    notes = []
    if edge < least - sizes.per_magnitude:
        notes.append(warning("reservoir_low_threshold", scale=sizes.scale, edge=edge, least=round(least, 1)))
    zones = [events.size[main & (events.zone == zone)] for zone in np.unique(events.zone)]
    # From an edge far below them, all sizes would look alike.
    is_changing = (changes_with_time(own, max(edge, least), sizes) for own in zones)
    if estimate is not None and estimate > edge and any(is_changing):
        notes.append(warning("reservoir_incomplete", scale=sizes.scale, edge=estimate))
    return edge, notes


def _lower_nearby(
    catalog: Catalog, events: ZoneEvents, sizes: Sizes, common: float, zones_km: Sequence[float]
) -> list[Note]:
    """A local network records far less at its rim, whose threshold may leave the reservoir itself without events."""
    for zone, km in enumerate(zones_km[:-1]):
        near = events.is_mainshock & (events.zone <= zone)
        if near.sum() < FEWEST_TO_ESTIMATE:
            continue
        if (events.size[near] >= common).sum() >= _PLENTY:
            break
        edge = common_threshold(catalog.select(near), sizes, events.zone[near])
        if edge <= common - _WORTH_TELLING * sizes.per_magnitude:
            return [warning("reservoir_far_threshold", km=km, scale=sizes.scale, edge=edge)]
    return []


def common_threshold(mainshocks: Catalog, sizes: Sizes, zone_of: Ints) -> float:
    """The lower edge of the sizes that count, in the scale of `sizes`.

    It is the zones' highest maximum curvature, or more if sizes above that still change with time.
    """
    written = sizes.of(mainshocks)
    step = _rounding(written, sizes.is_class)
    rounded = np.floor(written / step + 0.5 + 1e-6) * step
    zones = [zone_of == zone for zone in np.unique(zone_of)]
    lowest = float(rounded.min()) - step / 2
    steady = max(_steady_from(rounded[own], lowest, step, sizes) for own in zones)
    large = [own for own in zones if own.sum() >= _FEWEST_IN_A_ZONE] or [zone_of >= 0]
    curvature = max(_curvature(mainshocks.select(own), sizes) for own in large)
    # A catalogue that its agency has cut has no shoulder to keep clear of.
    is_cut = curvature - _MARGIN * sizes.per_magnitude <= lowest + 0.15 * sizes.per_magnitude
    edge = steady if is_cut else max(steady, curvature)
    return round(float(np.ceil(edge / step + 0.5 - 1e-6) - 0.5) * step, 3)


def _steady_from(rounded: Floats, lowest: float, step: float, sizes: Sizes) -> float:
    if not changes_with_time(rounded, lowest, sizes):
        return lowest
    # The last of a change is too slight to be seen, unless the steps are as coarse as whole classes.
    limit, margin = (_REMAINING, _MARGIN * sizes.per_magnitude) if step < 0.5 else (_CLEAR, 0.0)
    edge = lowest + step
    while changes_with_time(rounded, edge, sizes, limit):
        edge += step
    return edge + margin


def changes_with_time(written: Floats, edge: float, sizes: Sizes, limit: float = _CLEAR) -> bool:
    """Whether the sizes from `edge` up, in order of time, differ before and after some moment.

    A network that improves adds small events, which lowers the mean size. More earthquakes alone do not.
    """
    excess = np.minimum(written[written >= edge - 1e-6] - edge, sizes.per_magnitude)
    before = np.arange(_FEWEST_ON_A_SIDE, len(excess) - _FEWEST_ON_A_SIDE + 1)
    if not len(before):
        return False
    weights = before * (len(excess) - before) / len(excess)
    shifts = np.abs(np.cumsum(excess - excess.mean())[before - 1]) / weights
    return bool((shifts > np.maximum(limit * excess.std() / np.sqrt(weights), _MATERIAL * sizes.per_magnitude)).any())


def _rounding(written: Floats, is_class: bool) -> float:
    """A coarse step counts even if only some years use it: an edge inside it would treat them unlike the others."""
    for step, usual_share in ((1.0, 0.1), (0.5, 0.2))[not is_class :]:
        share = np.mean(np.abs(written / step - np.rint(written / step)) < 1e-4)
        if share > usual_share + 0.1 + 1.5 / np.sqrt(len(written)):
            return step
    return 0.1


def _curvature(events: Catalog, sizes: Sizes) -> float:
    """The edge by maximum curvature in the typical period of steady recording; -inf for too few events."""
    periods = steady_periods(events, float(events.years.max()) + 1e-3)
    each = [one.max_curvature for one in periods if one.max_curvature is not None for _ in range(one.events)]
    return float(sizes.from_magnitudes(floats(median_high(each) - BIN_WIDTH / 2))) if each else -np.inf
