"""Computing blocks of sites. How the sites are parted does not change their numbers."""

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
from isoseist.hazard.maps import ladder, level_at, raised


@dataclass(frozen=True, eq=False)
class BlockCalculator:
    """`increments` have a value for every site."""

    integral: Integral
    levels: Mapping[Measure, Floats]
    increments: Mapping[Measure, Floats]
    poes: Sequence[float]
    quantiles: Sequence[float]
    # By thread, because a cluster's worker computes several blocks at once.
    shelves: dict[int, TableCache] = field(default_factory=lambda: defaultdict(TableCache))

    def __getstate__(self) -> dict[str, Any]:
        return vars(replace(self, shelves=defaultdict(TableCache)))

    def parted(self, spans: Iterable[Block], most_sites: int | None = None) -> list[Block]:
        """Into even blocks that fit in memory."""
        blocks = []
        for measure, start, stop in spans:
            fitting = self.integral.most_sites(measure, len(ladder(measure, self.levels[measure])))
            count = -((start - stop) // min(fitting, most_sites or fitting))
            edges = (start + (stop - start) * number // count for number in range(count + 1))
            blocks += [Block(measure, *pair) for pair in pairwise(edges)]
        return blocks

    def compute(self, block: Block, report: Callable[[float], None] = lambda share: None) -> BlockResult:
        measure, span = block.measure, slice(block.start, block.stop)
        fine, shelf = ladder(measure, self.levels[measure]), self.shelves[threading.get_ident()]
        with self.integral.task(measure, fine) as task:
            on_average_soil = self.integral.curves(task, span, self.quantiles, shelf, report)
        curves = raised(on_average_soil, fine, np.nan_to_num(self.increments[measure][span]))
        maps = [np.column_stack([level_at(poe, measure, fine, some) for poe in self.poes]) for some in curves]
        return BlockResult(block, curves[..., np.searchsorted(fine, self.levels[measure])], np.stack(maps))


def compute_locally(work: BlockCalculator, spans: Sequence[Block], progress: Progress) -> Iterator[BlockResult]:
    for measure in work.levels:
        blocks = work.parted(span for span in spans if span.measure == measure)
        stage = message("integral_computing", measure=term(measure.name))
        for number, block in enumerate(blocks):
            yield work.compute(block, partial(_report, progress, stage, number, len(blocks)))


def _report(progress: Progress, stage: str, done: int, count: int, share: float) -> None:
    progress(stage, (done + share) / count)
