"""Clusters by nearest neighbours in space, time and magnitude (Zaliapin et al. 2008; Zaliapin and Ben-Zion 2013)."""

from dataclasses import dataclass

import numpy as np

from isoseist.catalog.events import Catalog
from isoseist.catalog.plausible import checking_settings
from isoseist.core.arrays import Floats, Ints
from isoseist.core.errors import require_within
from isoseist.core.geodesy import to_cartesian_km

# Lower bounds on distance and time, without which rounded values could give a proximity of zero.
_MIN_KM, _SECOND_IN_YEARS = 1.0, 1 / 31_557_600
MIN_EVENTS_FOR_THRESHOLD, _USUAL_THRESHOLD = 100, -5.0
_MAX_FALSE_LINK_RATE = 0.02


@dataclass(frozen=True)
class Proximity:
    """The parameters of the nearest-neighbour proximity η = t × r^dimension × 10^(−b M).

    Here t is the time between two events in years, r their distance in km, and M the magnitude of the earlier one.

    Parameters
    ----------
    b : float
        The b-value that weights the magnitude.
    dimension : float
        The fractal dimension of the epicentres.
    lg_threshold : float, optional
        lg η below which two events are linked. By default it is estimated from the catalogue.

    References
    ----------
    Zaliapin et al. (2008); Zaliapin and Ben-Zion (2013).
    """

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
    """The proximities of the nearest-neighbour method.

    Attributes
    ----------
    lg_proximity : array of float
        lg η of each event to its nearest earlier neighbour, in order of time. It is infinite for the first.
    lg_shuffled : array of float
        The same for the unlinked events at shuffled times. It is empty if the threshold was not estimated.
    lg_threshold : float
        lg η below which events were linked.
    """

    lg_proximity: Floats
    lg_shuffled: Floats
    lg_threshold: float


def link_neighbours(events: Catalog, proximity: Proximity) -> tuple[Ints, Links]:
    """For events in order of time, find the largest event in each one's tree of links."""
    from isoseist.catalog.neighbour_loop import nearest_earlier

    years = (events.time - events.time[-1]) / np.timedelta64(1, "s") * _SECOND_IN_YEARS
    xyz_km, weight = to_cartesian_km(events.lon, events.lat), 10 ** (-proximity.b * events.magnitude)

    def nearest(which: Ints, times: Floats) -> tuple[Ints, Floats]:
        parent, eta = nearest_earlier(
            times, xyz_km[which], weight[which], proximity.dimension, _SECOND_IN_YEARS, _MIN_KM
        )
        return parent, np.log10(eta)

    indices = np.arange(len(events))
    parent, lg_eta = nearest(indices, years)
    threshold, shuffled = proximity.lg_threshold, np.empty(0)
    if threshold is None and len(events) >= MIN_EVENTS_FOR_THRESHOLD:
        crossing = _mixture_crossing(lg_eta[1:])
        unlinked = indices[lg_eta >= min(crossing, np.quantile(lg_eta[1:], 0.98))]
        shuffled = nearest(np.random.default_rng(0).permutation(unlinked), years[unlinked])[1][1:]
        # A catalogue without clusters has one mode, which a mixture would cut in two.
        threshold = min(crossing, float(np.quantile(shuffled, _MAX_FALSE_LINK_RATE)))
    if threshold is None:
        threshold = _USUAL_THRESHOLD
    root = np.where(lg_eta < threshold, parent, indices)
    while (root[root] != root).any():
        root = root[root]
    largest = indices.copy()
    by_size = np.argsort(-np.round(events.magnitude, 6), kind="stable")[::-1]
    largest[root[by_size]] = by_size
    return largest[root], Links(lg_eta, shuffled, threshold)


def _mixture_crossing(values: Floats) -> float:
    """Fit a mixture of two normal distributions by expectation-maximisation, and find where their densities cross."""
    counts, edges = np.histogram(values, 200)
    x = (edges[1:] + edges[:-1]) / 2
    means = np.quantile(values, [0.05, 0.75])[:, None]
    stds, shares = np.full((2, 1), values.std() + 0.1), np.ones((2, 1))
    for _ in range(300):
        density = shares / stds * np.exp(-0.5 * ((x - means) / stds) ** 2) + 1e-300
        weights = counts * density / density.sum(axis=0) + 1e-12
        shares = weights.sum(axis=1, keepdims=True)
        means = (weights * x).sum(axis=1, keepdims=True) / shares
        stds = np.sqrt((weights * (x - means) ** 2).sum(axis=1, keepdims=True) / shares + 1e-4)
    low, high = np.argsort(means[:, 0])
    clustered = x[(density[low] > density[high]) & (x < means[high, 0])]
    return float(clustered.max() if len(clustered) else x[0])
