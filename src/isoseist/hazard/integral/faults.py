"""Fault sources: the models are evaluated for every rupture, and for every site with its own soil."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from isoseist.attenuation.model import AXIS_INPUTS, POINT_INPUTS, SOIL_INPUTS, Values
from isoseist.core.arrays import Floats, Ints
from isoseist.hazard.calculation import Calculation
from isoseist.hazard.integral.exceedance import BinnedExceedanceSum, ExceedanceSum
from isoseist.hazard.integral.floating import Quadrature, batches, near, quadrature_for
from isoseist.hazard.integral.task import Batch, MeasureTask, SiteArrays
from isoseist.sources.source import SurfaceSource

# From this many magnitudes in a group on, ruptures are binned before they are summed.
_MANY_MAGNITUDES = 60
_WITHOUT_SHAPE = POINT_INPUTS | AXIS_INPUTS | SOIL_INPUTS | {"rrup_km", "rake_deg"}
_SITES_AT_ONCE = 3000


@dataclass(frozen=True, eq=False)
class FaultGroup:
    """The faults of one region that belong to the same branches (by index)."""

    region: str
    branches: list[int]
    sources: Sequence[SurfaceSource]
    quadrature: Quadrature
    is_binned: bool

    def in_reach(self, sites: SiteArrays, calculation: Calculation) -> list[SurfaceSource]:
        return [source for source in self.sources if len(near(source, sites, calculation.reach_km(self.region)))]

    def rates(self, task: MeasureTask, sites: SiteArrays, advance: Callable[[], None]) -> Floats:
        """Rates `[site, model, level]`. `advance` is called for each source."""
        models = task.models[self.region]
        with_shape = any(model.needs - _WITHOUT_SHAPE for model in models)
        sum_class = BinnedExceedanceSum if self.is_binned else ExceedanceSum
        sums = [sum_class(len(sites), task.thresholds, model) for model in models]

        def predict(job: tuple[SurfaceSource, int]) -> list[tuple[Ints, Floats, list[tuple[Values, Values]]]]:
            source, first = job
            chunk = sites.take(slice(first, first + _SITES_AT_ONCE))
            return [
                (
                    first + batch.site,
                    batch.rate,
                    [task.predict(model, batch.magnitudes, batch.inputs) for model in models],
                )
                for batch in batches(source, chunk, task.calculation, self.quadrature, with_shape)
            ]

        starts = range(0, len(sites), _SITES_AT_ONCE)
        for done, results in enumerate(task.map(predict, ((s, first) for s in self.sources for first in starts))):
            for site, rate, predictions in results:
                for total, (mean, sigma) in zip(sums, predictions, strict=True):
                    total.add(site, mean, sigma, rate)
            if done % len(starts) == 0:
                advance()
        return np.stack([total.total() for total in sums], axis=1)

    def batches(self, calculation: Calculation, sites: SiteArrays) -> Iterator[tuple[list[int], Batch]]:
        quadrature = self.quadrature._replace(far_km=math.inf)
        for source in self.sources:
            for batch in batches(source, sites, calculation, quadrature, with_shape=True):
                yield self.branches, batch


def fault_groups(branches_of: Mapping[SurfaceSource, list[int]], calculation: Calculation) -> list[FaultGroup]:
    groups: dict[tuple[str, tuple[int, ...]], list[SurfaceSource]] = defaultdict(list)
    for source, branches in branches_of.items():
        groups[source.region, tuple(branches)].append(source)

    def magnitude_count(sources: Iterable[SurfaceSource]) -> int:
        return sum(len(source.distribution.binned(calculation.magnitude_bin).magnitudes) for source in sources)

    # A surface of many panels costs as much as several plain ones.
    cost = sum(magnitude_count([source]) * max(len(s.panels) for s in source.all_surfaces) for source in branches_of)
    quadrature = quadrature_for(cost, calculation)
    result = []
    for (region, indices), sources in groups.items():
        is_binned = magnitude_count(sources) >= _MANY_MAGNITUDES and len(sources) > 1 and not calculation.is_sharp
        result.append(FaultGroup(region, list(indices), sources, quadrature, is_binned))
    return result
