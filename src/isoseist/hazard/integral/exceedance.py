"""From models' predictions to rates of exceedance."""

import math
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from isoseist.attenuation.model import Model, Values
from isoseist.core.arrays import Floats, Ints, floats
from isoseist.core.errors import InputError
from isoseist.core.measure import Measure
from isoseist.hazard.calculation import Calculation
from isoseist.hazard.integral.exceedance_loops import add_exceedance, add_to_tally

# Beyond this the normal tail is below the precision of a probability.
_WIDEST_CUT = 8.5
_TAIL_STEPS = 4096
# A tally's nodes: sharing a rupture between them widens its scatter by under 0.1 %.
_MEAN_STEP, _SIGMA_RATIO = 0.04, 1.04
_LEAST_SIGMA, _SIGMAS = 0.3, 38


class Tail(NamedTuple):
    """The chance of exceeding, at even steps from −`cut` to `cut` of a model's sigmas."""

    cut: float
    chances: Floats

    def chance_at(self, sigmas: Floats) -> Floats:
        return floats(np.interp(sigmas, np.linspace(-self.cut, self.cut, len(self.chances)), self.chances))


def _tail(calculation: Calculation) -> Tail:
    cut = min(calculation.truncation_sigma, _WIDEST_CUT)
    if cut < 1e-6:
        return Tail(0.0, floats([1, 0]))
    widest = cut * max(factor for _, factor in calculation.sigma_mixture)
    chances = np.zeros(_TAIL_STEPS + 1)
    for weight, factor in calculation.sigma_mixture:
        z = np.clip(np.linspace(-widest, widest, _TAIL_STEPS + 1) / factor, -cut, cut)
        normal = floats([math.erfc(value / math.sqrt(2)) for value in z])
        chances += weight * (normal - normal[-1]) / (normal[0] - normal[-1])
    return Tail(float(widest), chances)


class Thresholds:
    """A measure's levels on its normal axis, and the scatter by which they are exceeded."""

    def __init__(self, measure: Measure, levels: Floats, calculation: Calculation) -> None:
        self.measure, self.levels, self.tail = measure, measure.scatter.to_normal(levels), _tail(calculation)
        self.at_tally_nodes = cache(self._at_tally_nodes)
        self._given, self._calculation = levels, calculation

    def parted(self, most_levels: int) -> list["Thresholds"]:
        """The same in runs of at most so many levels."""
        if len(self.levels) <= most_levels:
            return [self]
        runs = np.array_split(self._given, math.ceil(len(self.levels) / most_levels))
        return [Thresholds(self.measure, run, self._calculation) for run in runs]

    @cached_property
    def tally_means(self) -> Floats:
        lowest, highest = self.measure.scatter.to_normal(floats([self.measure.lowest, self.measure.highest]))
        return floats(np.arange(lowest - 3, highest - 1, _MEAN_STEP))

    def _at_tally_nodes(self, plane: int) -> NDArray[np.float32]:
        """Chances `[mean, level]` at one of a tally's sigmas."""
        nodes, sigma = Sum(len(self.tally_means), self, None), floats(_LEAST_SIGMA * _SIGMA_RATIO**plane)
        nodes.add(np.arange(len(self.tally_means)), self.tally_means, sigma, np.ones(len(self.tally_means)))
        return nodes.total().astype(np.float32)


class Sum:
    """One model's rates of exceedance `[row, level]`, added up rupture by rupture."""

    def __init__(self, rows: int, thresholds: Thresholds, model: Model | None) -> None:
        self._thresholds, self._model = thresholds, model
        self._partly, self._certainly = (np.zeros((rows, len(thresholds.levels) + extra)) for extra in (0, 1))

    def add(self, row: Ints, mean: Values, sigma: Values, rate: Floats) -> None:
        mean, sigma = _filled(mean, len(row)), _filled(sigma, len(row))
        # The compiled loop would pass a NaN over in silence.
        if self._model and not (np.isfinite(mean.sum() + sigma.sum()) and sigma.min(initial=0) >= 0):
            raise InputError.from_code(
                "integral_prediction_not_finite", model=self._model.name, measure=self._thresholds.measure.name
            )
        add_exceedance(
            self._partly, self._certainly, row, mean, sigma, rate, self._thresholds.levels, *self._thresholds.tail
        )

    def total(self) -> Floats:
        return floats(self._partly + np.cumsum(self._certainly[:, :0:-1], axis=1)[:, ::-1])


class Tally(Sum):
    """A sum for very many ruptures: each only adds its rate to a grid of mean by sigma, whose nodes are summed once.

    A rupture off the grid is summed on its own.
    """

    def __init__(self, rows: int, thresholds: Thresholds, model: Model) -> None:
        super().__init__(rows, thresholds, model)
        # Only the planes of the sigmas that occur are ever touched, and so take memory.
        self._rates = np.zeros((_SIGMAS, rows, len(thresholds.tally_means)), dtype=np.float32)
        self._used = np.zeros(_SIGMAS, dtype=np.bool_)

    def add(self, row: Ints, mean: Values, sigma: Values, rate: Floats) -> None:
        mean = _filled(mean, len(row))
        up = _filled(
            np.log(np.asarray(sigma).clip(1e-6, 99) * (1 / _LEAST_SIGMA)) * (1 / math.log(_SIGMA_RATIO)), len(row)
        )
        lowest = float(self._thresholds.tally_means[0])
        if len(off := add_to_tally(self._rates, self._used, row, mean, lowest, 1 / _MEAN_STEP, up, rate)):
            super().add(row[off], mean[off], np.broadcast_to(sigma, len(row))[off], rate[off])

    def total(self) -> Floats:
        total = super().total()
        for plane in np.flatnonzero(self._used).tolist():
            total += self._rates[plane] @ self._thresholds.at_tally_nodes(plane)
        return total


def _filled(values: Values, count: int) -> Values:
    """As the one type of array for which the loops are compiled."""
    is_ready = isinstance(values, np.ndarray) and values.shape == (count,) and values.dtype == np.float32
    if is_ready and values.flags.c_contiguous and values.flags.writeable:
        return values
    full = np.empty(count, dtype=np.float32)
    full[...] = values
    return full
