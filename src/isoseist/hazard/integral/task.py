"""The sites, the ruptures and the thread pool of the calculation of one measure."""

import math
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Executor, Future
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from isoseist.attenuation.model import Inputs, Model, Values
from isoseist.core.arrays import Floats, Ints
from isoseist.core.geodesy import to_cartesian_km
from isoseist.core.magnitude import Scale
from isoseist.core.sites import Sites
from isoseist.core.soil import Soil
from isoseist.hazard.calculation import Calculation
from isoseist.hazard.integral.exceedance import Thresholds

Item = TypeVar("Item")
Value = TypeVar("Value")

# More pieces than threads, because sites near a source cost more than distant ones.
_PIECES_PER_THREAD = 4


@dataclass(frozen=True, eq=False)
class SiteArrays:
    """Sites as Earth-centred positions, with their soil."""

    xyz_km: Floats
    soil: Soil | None

    @classmethod
    def of(cls, sites: Sites) -> "SiteArrays":
        return cls(to_cartesian_km(sites.lon, sites.lat), sites.soil)

    def __len__(self) -> int:
        return len(self.xyz_km)

    def take(self, indices: Ints | slice) -> "SiteArrays":
        return SiteArrays(self.xyz_km[indices], self.soil and self.soil.take(indices))

    def soil_inputs(self, indices: Ints) -> dict[str, Floats]:
        columns = self.soil.columns if self.soil else {}
        return {name: values if len(values) == 1 else values[indices] for name, values in columns.items()}


class Magnitudes:
    """The magnitudes of many ruptures, stored as indices into the distinct values so that few need converting."""

    def __init__(self, values: Floats, index: Ints | int, scale: Scale, calculation: Calculation) -> None:
        self._values, self._index, self._scale, self._calculation = values, index, scale, calculation
        self._converted: dict[Scale, Values] = {}

    def in_scale(self, scale: Scale) -> Values:
        if scale not in self._converted:
            values = self._calculation.converted(self._values, self._scale, scale)
            self._converted[scale] = np.asarray(values.astype(np.float32)[self._index])
        return self._converted[scale]


@dataclass(frozen=True, eq=False)
class Batch:
    """Arrays with an element for each pair of a rupture and a site: the site's index, the annual rate, the inputs."""

    source: str
    site: Ints
    rate: Floats
    magnitudes: Magnitudes
    inputs: Mapping[str, Values]


@dataclass(frozen=True, eq=False)
class MeasureTask:
    """The levels of one measure, the models of each tectonic region, and the threads that evaluate them."""

    thresholds: Thresholds
    models: Mapping[str, Sequence[Model]]
    calculation: Calculation
    pool: Executor
    threads: int

    def map(self, function: Callable[[Item], Value], items: Iterable[Item]) -> Iterator[Value]:
        """Yield results in order, so that sums do not depend on the threads. Only a few are held at a time."""
        running: deque[Future[Value]] = deque()
        for item in items:
            running.append(self.pool.submit(function, item))
            if len(running) > 2 * self.threads:
                yield running.popleft().result()
        yield from (future.result() for future in running)

    def spans(self, count: int) -> list[slice]:
        """Divide `count` sites into slices for the threads."""
        size = max(math.ceil(count / (_PIECES_PER_THREAD * self.threads)), 1)
        return [slice(start, start + size) for start in range(0, count, size)]

    def predict(self, model: Model, magnitudes: Magnitudes, inputs: Mapping[str, Values]) -> tuple[Values, Values]:
        given = {name: np.asarray(inputs[name], dtype=np.float32) for name in model.needs if name in inputs}
        return model.predict(self.thresholds.measure, Inputs(magnitude=magnitudes.in_scale(model.scale), **given))
