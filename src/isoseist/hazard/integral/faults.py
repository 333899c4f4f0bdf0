"""Sources on mapped surfaces: every rupture goes to the models, for every site with its own soil."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from isoseist.attenuation.model import AXIS_INPUTS, POINT_INPUTS, SOIL_INPUTS, Values
from isoseist.core.arrays import Floats, Ints
from isoseist.hazard.calculation import Calculation
from isoseist.hazard.integral.exceedance import Sum, Tally
from isoseist.hazard.integral.floating import Stretch, batches, near, stretch_for
from isoseist.hazard.integral.task import Batch, MeasureTask, SiteArrays
from isoseist.sources.source import SurfaceSource

# From this many magnitudes in a part on, ruptures are tallied before they are summed.
_MANY_MAGNITUDES = 60
_WITHOUT_SHAPE = POINT_INPUTS | AXIS_INPUTS | SOIL_INPUTS | {"rrup_km", "rake_deg"}
_SITES_AT_ONCE = 3000


@dataclass(frozen=True, eq=False)
class FaultPart:
    """The faults of one region that belong to the same branches (by index)."""

    region: str
    branches: list[int]
    sources: Sequence[SurfaceSource]
    stretch: Stretch
    is_tallied: bool

    def in_reach(self, places: SiteArrays, calculation: Calculation) -> list[SurfaceSource]:
        return [source for source in self.sources if len(near(source, places, calculation.reach_km(self.region)))]

    def rates(self, task: MeasureTask, places: SiteArrays, advance: Callable[[], None]) -> Floats:
        """Rates `[site, model, level]`. `advance` is called for each source."""
        models = task.models[self.region]
        with_shape = any(model.needs - _WITHOUT_SHAPE for model in models)
        sums = [(Tally if self.is_tallied else Sum)(len(places), task.thresholds, model) for model in models]

        def predicted(work: tuple[SurfaceSource, int]) -> list[tuple[Ints, Floats, list[tuple[Values, Values]]]]:
            source, first = work
            return [
                (first + b.site, b.rate, [task.predict(model, b.magnitudes, b.inputs) for model in models])
                for b in batches(
                    source,
                    places.take(slice(first, first + _SITES_AT_ONCE)),
                    task.calculation,
                    self.stretch,
                    with_shape,
                )
            ]

        firsts = range(0, len(places), _SITES_AT_ONCE)
        for done, results in enumerate(task.map(predicted, ((s, first) for s in self.sources for first in firsts))):
            for site, rate, predictions in results:
                for total, (mean, sigma) in zip(sums, predictions, strict=True):
                    total.add(site, mean, sigma, rate)
            if done % len(firsts) == 0:
                advance()
        return np.stack([total.total() for total in sums], axis=1)

    def batches(self, calculation: Calculation, places: SiteArrays) -> Iterator[tuple[list[int], Batch]]:
        for source in self.sources:
            yield from (
                (self.branches, batch)
                for batch in batches(source, places, calculation, self.stretch._replace(far_km=math.inf), True)
            )


def fault_parts(branches_of: Mapping[SurfaceSource, list[int]], calculation: Calculation) -> list[FaultPart]:
    groups: dict[tuple[str, tuple[int, ...]], list[SurfaceSource]] = defaultdict(list)
    for source, branches in branches_of.items():
        groups[source.region, tuple(branches)].append(source)

    def magnitudes(sources: Iterable[SurfaceSource]) -> int:
        return sum(len(source.distribution.binned(calculation.magnitude_bin).magnitudes) for source in sources)

    # A surface of many panels costs as much as several plain ones.
    work = sum(magnitudes([source]) * max(len(s.panels) for s in source.all_surfaces) for source in branches_of)
    stretch = stretch_for(work, calculation)
    return [
        FaultPart(
            region,
            list(branches),
            sources,
            stretch,
            magnitudes(sources) >= _MANY_MAGNITUDES and len(sources) > 1 and not calculation.is_sharp,
        )
        for (region, branches), sources in groups.items()
    ]
