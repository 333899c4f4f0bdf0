"""What is being computed, and the threads to compute it on."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import TypeVar

from isoseist.attenuation.model import Model
from isoseist.core.arrays import Floats
from isoseist.core.measure import Measure
from isoseist.hazard.calculation import Calculation

Item = TypeVar("Item")
Value = TypeVar("Value")

# More pieces than threads, because sites near a source cost more than distant ones.
_PIECES_PER_THREAD = 4


@dataclass(frozen=True, eq=False)
class Task:
    """One measure's levels (on its normal axis) under the models of each region."""

    measure: Measure
    levels: Floats
    models: Mapping[str, Sequence[Model]]
    calculation: Calculation
    pool: Executor
    threads: int

    def map(self, function: Callable[[Item], Value], items: Iterable[Item]) -> list[Value]:
        return list(self.pool.map(function, items))

    def spans(self, count: int) -> list[slice]:
        size = max(-(-count // (_PIECES_PER_THREAD * self.threads)), 1)
        return [slice(start, start + size) for start in range(0, count, size)]
