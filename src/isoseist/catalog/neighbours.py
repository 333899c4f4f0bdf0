"""Clusters by nearest neighbours in space, time and magnitude (Zaliapin et al. 2008; Zaliapin and Ben-Zion 2013)."""

from dataclasses import dataclass

import numpy as np

from isoseist.catalog.events import Catalog
from isoseist.catalog.plausible import checking_settings
from isoseist.core.arrays import Floats, Ints
from isoseist.core.errors import require_within
from isoseist.core.geodesy import to_cartesian_km

# Rounded times and places would otherwise be infinitely near.
LEAST_KM, _LEAST_YEARS = 1.0, 1 / 31_557_600
FEWEST_FOR_THRESHOLD, _USUAL_THRESHOLD = 100, -5.0
_MOST_BY_CHANCE = 0.02


@dataclass(frozen=True)
class Proximity:
    """η = years × km^`dimension` × 10^(−`b` M of the earlier event). `lg_threshold` is found by default."""

    b: float = 1.0
    dimension: float = 1.6
    lg_threshold: float | None = None

    def __post_init__(self) -> None:
        with checking_settings(vars(self), "proximity."):
            require_within("proximity.b", self.b, 0, 3)
            require_within("proximity.dimension", self.dimension, 0.1, 3)
            require_within("proximity.lg_threshold", self.lg_threshold or 0, -20, 20)


@dataclass(frozen=True, eq=False)
class Links:
    """Each event's lg η (infinite for the first), that of unlinked events at shuffled times, and the cut."""

    lg_proximity: Floats
    lg_shuffled: Floats
    lg_threshold: float


def link_neighbours(events: Catalog, proximity: Proximity) -> tuple[Ints, Links]:
    """For events in order of time, the index of the largest event in each one's tree of links."""
    from isoseist.catalog.neighbour_loop import nearest_earlier

    years = (events.time - events.time[-1]) / np.timedelta64(1, "s") * _LEAST_YEARS
    xyz_km, weight = to_cartesian_km(events.lon, events.lat), 10 ** (-proximity.b * events.magnitude)

    def nearest(which: Ints, at: Floats) -> tuple[Ints, Floats]:
        parent, eta = nearest_earlier(at, xyz_km[which], weight[which], proximity.dimension, _LEAST_YEARS, LEAST_KM)
        return parent, np.log10(eta)

    own = np.arange(len(events))
    parent, lg_eta = nearest(own, years)
    threshold, shuffled = proximity.lg_threshold, np.empty(0)
    if threshold is None and len(events) >= FEWEST_FOR_THRESHOLD:
        between = _between_modes(lg_eta[1:])
        apart = own[lg_eta >= min(between, np.quantile(lg_eta[1:], 0.98))]
        shuffled = nearest(np.random.default_rng(0).permutation(apart), years[apart])[1][1:]
        # A catalogue without clusters has one mode, which a mixture would cut in two.
        threshold = min(between, float(np.quantile(shuffled, _MOST_BY_CHANCE)))
    threshold = _USUAL_THRESHOLD if threshold is None else threshold
    root = np.where(lg_eta < threshold, parent, own)
    while (root[root] != root).any():
        root = root[root]
    largest = own.copy()
    by_size = np.argsort(-np.round(events.magnitude, 6), kind="stable")[::-1]
    largest[root[by_size]] = by_size
    return largest[root], Links(lg_eta, shuffled, threshold)


def _between_modes(values: Floats) -> float:
    """Where the two normal distributions of the likeliest mixture are equally likely."""
    counts, edges = np.histogram(values, 200)
    x = (edges[1:] + edges[:-1]) / 2
    means, stds, shares = (
        np.quantile(values, [0.05, 0.75])[:, None],
        np.full((2, 1), values.std() + 0.1),
        np.ones((2, 1)),
    )
    for _ in range(300):
        density = shares / stds * np.exp(-0.5 * ((x - means) / stds) ** 2) + 1e-300
        weights = counts * density / density.sum(axis=0) + 1e-12
        shares = weights.sum(axis=1, keepdims=True)
        means = (weights * x).sum(axis=1, keepdims=True) / shares
        stds = np.sqrt((weights * (x - means) ** 2).sum(axis=1, keepdims=True) / shares + 1e-4)
    low, high = np.argsort(means[:, 0])
    clustered = x[(density[low] > density[high]) & (x < means[high, 0])]
    return float(clustered.max() if len(clustered) else x[0])
