"""A stretch of a study's sites under one measure, and its numbers."""

from typing import NamedTuple

from isoseist.core.arrays import Floats
from isoseist.core.measure import Measure


class Block(NamedTuple):
    measure: Measure
    start: int
    stop: int


class BlockResult(NamedTuple):
    """`curves[statistic, site, level]` and `maps[statistic, site, poe]`: the mean, then the quantiles."""

    block: Block
    curves: Floats
    maps: Floats
