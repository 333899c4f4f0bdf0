"""Computing blocks of sites. The results do not depend on how the sites are divided."""

import math
import threading
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from isoseist.core.arrays import Floats
from isoseist.core.measure import Measure
from isoseist.core.messages import message, term
from isoseist.core.progress import Progress
from isoseist.hazard.blocks.block import Block, BlockResult
from isoseist.hazard.integral.engine import Integral
from isoseist.hazard.integral.tables import TableCache
from isoseist.hazard.maps import interpolation_levels, level_at, shift_curves


@dataclass(frozen=True, eq=False)
class BlockCalculator:
    """Everything that is needed to compute any block of a study. `increments` have a value for every site."""

    integral: Integral
    levels: Mapping[Measure, Floats]
    increments: Mapping[Measure, Floats]
    poes: Sequence[float]
    quantiles: Sequence[float]
    # By thread, because a cluster's worker computes several blocks at once.
    table_caches: dict[int, TableCache] = field(default_factory=lambda: defaultdict(TableCache))

    def __getstate__(self) -> dict[str, Any]:
        return vars(replace(self, table_caches=defaultdict(TableCache)))

    def split(self, spans: Iterable[Block], max_sites: int | None = None) -> list[Block]:
        """Split ranges of sites into blocks of equal size that fit in memory."""
        blocks = []
        for measure, start, stop in spans:
            capacity = self.integral.max_sites(measure, len(interpolation_levels(measure, self.levels[measure])))
            count = math.ceil((stop - start) / min(capacity, max_sites or capacity))
            edges = (start + (stop - start) * number // count for number in range(count + 1))
            blocks += [Block(measure, *pair) for pair in pairwise(edges)]
        return blocks

    def compute(self, block: Block, report: Callable[[float], None] = lambda share: None) -> BlockResult:
        """Compute the curves and the maps of a block. `report` is called with the share that is done."""
        measure, span = block.measure, slice(block.start, block.stop)
        fine_levels, table_cache = (
            interpolation_levels(measure, self.levels[measure]),
            self.table_caches[threading.get_ident()],
        )
        with self.integral.task(measure, fine_levels) as task:
            on_average_soil = self.integral.curves(task, span, self.quantiles, table_cache, report)
        curves = shift_curves(on_average_soil, fine_levels, np.nan_to_num(self.increments[measure][span]))
        maps = [
            np.column_stack([level_at(poe, measure, fine_levels, statistic) for poe in self.poes])
            for statistic in curves
        ]
        return BlockResult(block, curves[..., np.searchsorted(fine_levels, self.levels[measure])], np.stack(maps))


def compute_locally(calculator: BlockCalculator, spans: Sequence[Block], progress: Progress) -> Iterator[BlockResult]:
    """Yield the blocks one by one, computed in this process."""
    for measure in calculator.levels:
        blocks = calculator.split(span for span in spans if span.measure == measure)
        stage = message("integral_computing", measure=term(measure.name))
        for number, block in enumerate(blocks):
            yield calculator.compute(block, partial(_report, progress, stage, number, len(blocks)))


def _report(progress: Progress, stage: str, done: int, count: int, share: float) -> None:
    progress(stage, (done + share) / count)
