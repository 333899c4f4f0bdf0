"""One completeness threshold, above which events are recorded in every year and zone."""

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

_MIN_ON_A_SIDE, _MIN_IN_A_ZONE, _AMPLE_EVENTS = 10, 150, 200
# Limits of the change-point statistic. Stationary sizes reach the first a few times in a thousand. The second, lower
# one applies once a change is known.
_CLEAR, _REMAINING = 3.9, 2.8
# In units of magnitude.
_MATERIAL, _MARGIN, _NOTABLE_DIFFERENCE = 0.04, 0.2, 0.45


def choose_threshold(
    catalog: Catalog, events: ZoneEvents, sizes: Sizes, stated: float | str | None, zones_km: Sequence[float]
) -> tuple[float, list[Note]]:
    """Give the stated threshold, or else the estimated one."""
    is_main, smallest = events.is_mainshock, float(events.size.min())
    estimate = None
    if is_main.sum() >= FEWEST_TO_ESTIMATE:
        estimate = common_threshold(catalog.select(is_main), sizes, events.zone[is_main])
    if stated is None and estimate is not None:
        note = assumption("reservoir_threshold", scale=sizes.scale, edge=estimate)
        return estimate, [note, *_near_zone_warning(catalog, events, sizes, estimate, zones_km)]
    if stated is None:
        return round(smallest - 0.05, 3), [warning("reservoir_no_threshold", count=int(is_main.sum()))]
    edge = sizes.edge_of(stated)
    notes = []
    if edge < smallest - sizes.per_magnitude:
        notes.append(warning("reservoir_low_threshold", scale=sizes.scale, edge=edge, least=round(smallest, 1)))
    by_zone = [events.size[is_main & (events.zone == zone)] for zone in np.unique(events.zone)]
    # The test caps the sizes, so from an edge far below them they would all be equal.
    is_changing = (changes_with_time(zone_sizes, max(edge, smallest), sizes) for zone_sizes in by_zone)
    if estimate is not None and estimate > edge and any(is_changing):
        notes.append(warning("reservoir_incomplete", scale=sizes.scale, edge=estimate))
    return edge, notes


def _near_zone_warning(
    catalog: Catalog, events: ZoneEvents, sizes: Sizes, common: float, zones_km: Sequence[float]
) -> list[Note]:
    """Warn if the far zones, where a local network records less, set a threshold that empties the near ones."""
    for zone, km in enumerate(zones_km[:-1]):
        near = events.is_mainshock & (events.zone <= zone)
        if near.sum() < FEWEST_TO_ESTIMATE:
            continue
        if (events.size[near] >= common).sum() >= _AMPLE_EVENTS:
            break
        edge = common_threshold(catalog.select(near), sizes, events.zone[near])
        if edge <= common - _NOTABLE_DIFFERENCE * sizes.per_magnitude:
            return [warning("reservoir_far_threshold", km=km, scale=sizes.scale, edge=edge)]
    return []


def common_threshold(mainshocks: Catalog, sizes: Sizes, zone_of: Ints) -> float:
    """Estimate the lower edge of the sizes that count, in the scale of `sizes`.

    It is the highest of the zones' maximum-curvature estimates, or higher if the sizes above that still change with
    time.
    """
    values = sizes.of(mainshocks)
    step = _rounding_step(values, sizes.is_class)
    rounded = np.floor(values / step + 0.5 + 1e-6) * step
    zones = [zone_of == zone for zone in np.unique(zone_of)]
    lowest = float(rounded.min()) - step / 2
    steady = max(_stationary_edge(rounded[in_zone], lowest, step, sizes) for in_zone in zones)
    large = [in_zone for in_zone in zones if in_zone.sum() >= _MIN_IN_A_ZONE] or [zone_of >= 0]
    curvature = max(_max_curvature_edge(mainshocks.select(in_zone), sizes) for in_zone in large)
    # A catalogue that its agency has truncated has no gradual roll-off to stay clear of.
    is_cut = curvature - _MARGIN * sizes.per_magnitude <= lowest + 0.15 * sizes.per_magnitude
    edge = steady if is_cut else max(steady, curvature)
    return round(float(np.ceil(edge / step + 0.5 - 1e-6) - 0.5) * step, 3)


def _stationary_edge(rounded: Floats, lowest: float, step: float, sizes: Sizes) -> float:
    if not changes_with_time(rounded, lowest, sizes):
        return lowest
    # The last of a change is too slight to be seen, unless the steps are as coarse as whole classes.
    limit, margin = (_REMAINING, _MARGIN * sizes.per_magnitude) if step < 0.5 else (_CLEAR, 0.0)
    edge = lowest + step
    while changes_with_time(rounded, edge, sizes, limit):
        edge += step
    return edge + margin


def changes_with_time(values: Floats, edge: float, sizes: Sizes, limit: float = _CLEAR) -> bool:
    """Test the sizes from `edge` up, in order of time, for a change point in their mean.

    A network that improves adds small events, which lowers the mean size. A higher rate of earthquakes alone does not.
    """
    excess = np.minimum(values[values >= edge - 1e-6] - edge, sizes.per_magnitude)
    before = np.arange(_MIN_ON_A_SIDE, len(excess) - _MIN_ON_A_SIDE + 1)
    if not len(before):
        return False
    weights = before * (len(excess) - before) / len(excess)
    shifts = np.abs(np.cumsum(excess - excess.mean())[before - 1]) / weights
    return bool((shifts > np.maximum(limit * excess.std() / np.sqrt(weights), _MATERIAL * sizes.per_magnitude)).any())


def _rounding_step(values: Floats, is_class: bool) -> float:
    """Find the step to which sizes are rounded. A coarse step counts even if only some years use it."""
    share_by_chance = {1.0: 0.1, 0.5: 0.2} if is_class else {0.5: 0.2}
    for step, expected_share in share_by_chance.items():
        share = np.mean(np.abs(values / step - np.rint(values / step)) < 1e-4)
        if share > expected_share + 0.1 + 1.5 / np.sqrt(len(values)):
            return step
    return 0.1


def _max_curvature_edge(events: Catalog, sizes: Sizes) -> float:
    """Give the maximum-curvature edge of the typical period of steady recording; -inf for too few events."""
    periods = steady_periods(events, float(events.years.max()) + 1e-3)
    estimates = [part.max_curvature for part in periods if part.max_curvature is not None for _ in range(part.events)]
    return float(sizes.from_magnitudes(floats(median_high(estimates) - BIN_WIDTH / 2))) if estimates else -np.inf
