"""A range of a study's sites for one measure, and its results."""

from typing import NamedTuple

from isoseist.core.arrays import Floats
from isoseist.core.measure import Measure


class Block(NamedTuple):
    """The sites from `start` to `stop` for one measure. Its attributes are not public."""

    measure: Measure
    start: int
    stop: int


class BlockResult(NamedTuple):
    """The results of a block: `curves[statistic, site, level]` and `maps[statistic, site, poe]`.

    The statistics are the mean and then the quantiles. Its attributes are not public.
    """

    block: Block
    curves: Floats
    maps: Floats
