"""The integral over a logic tree, in blocks of sites so that memory stays bounded."""

import os
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from isoseist.core.arrays import Floats, floats
from isoseist.core.errors import InputError, require_within
from isoseist.core.geodesy import to_cartesian_km
from isoseist.core.measure import Measure
from isoseist.hazard.calculation import Calculation
from isoseist.hazard.integral.spread import spread_parts
from isoseist.hazard.integral.task import Task
from isoseist.hazard.study import Progress
from isoseist.hazard.tree import LogicTree
from isoseist.sources.source import AreaSource, GriddedSource, PointSource, Source

BLOCK_BYTES = 100_000_000
_MOST_SITES_IN_BLOCK = 20_000


class Integral:
    """A logic tree's sources, prepared for a set of sites."""

    def __init__(
        self, tree: LogicTree, calculation: Calculation, lon: Floats, lat: Floats, threads: int | None = None
    ) -> None:
        self._threads = _available_cores() if threads is None else threads
        require_within("threads", self._threads, 1, 1024)
        for source in tree.sources:
            if not isinstance(source, AreaSource | GriddedSource | PointSource):
                raise InputError(f"the source '{source.name}' has no geometry", "Use one of the kinds of Source.")
        self._tree, self._calculation = tree, calculation
        self._sites = to_cartesian_km(lon, lat)
        self._parts = [
            part
            for part in spread_parts(tree, calculation)
            if part.distance_km(self._sites).min() <= calculation.reach_km(part.region)
        ]

    @property
    def sources_in_reach(self) -> list[Source]:
        return list(dict.fromkeys(source for part in self._parts for source in part.sources))

    def mean_curves(self, measure: Measure, levels: Floats, progress: Progress) -> Iterator[tuple[slice, Floats]]:
        """Blocks of sites, each with its mean probabilities of exceedance `[site, level]`."""
        tree, total = self._tree, len(self._sites)
        branches = {region: tree.models_for(region, measure) for region in tree.regions}
        models = {region: [branch.model for branch in some] for region, some in branches.items()}
        weights = {region: floats([branch.weight for branch in some]) for region, some in branches.items()}
        site_bytes = 8 * len(levels) * len(tree.branches) * max(sum(map(len, models.values())), 1)
        size = min(max(BLOCK_BYTES // site_bytes, 1), _MOST_SITES_IN_BLOCK)
        with ThreadPoolExecutor(self._threads) as pool:
            task = Task(measure, measure.scatter.to_normal(levels), models, self._calculation, pool, self._threads)
            for start in range(0, total, size):
                sites = self._sites[start : start + size]
                rates = {
                    region: np.zeros((len(tree.branches), len(sites), len(some), len(levels)))
                    for region, some in models.items()
                }
                for done, part in enumerate(self._parts):
                    progress(f"Computing {measure.name}", (start + len(sites) * done / len(self._parts)) / total)
                    (near,) = np.nonzero(part.distance_km(sites) <= self._calculation.reach_km(part.region))
                    for users, part_rates in part.rates(task, sites[near]) if len(near) else ():
                        for branch in users:
                            rates[part.region][branch, near] += part_rates
                yield slice(start, start + size), self._mean(rates, weights, (len(sites), len(levels)))
        progress(f"Computing {measure.name}", 1.0)

    def _mean(self, rates: dict[str, Floats], weights: dict[str, Floats], shape: tuple[int, int]) -> Floats:
        """The weighted mean of every path's probability.

        Regions choose their models independently, so their means combine as independent events and the paths need
        not be listed.
        """
        mean = np.zeros(shape)
        for index, branch in enumerate(self._tree.branches):
            poe = np.zeros(shape)
            for region, by_branch in rates.items():
                by_model = -np.expm1(-self._calculation.time_span_years * by_branch[index])
                poe += np.einsum("sml,m->sl", by_model, weights[region]) * (1 - poe)
            mean += branch.weight * poe
        # Rounding must not let a curve rise or pass 1.
        return floats(np.minimum.accumulate(np.minimum(mean, 1.0), axis=1))


def _available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
