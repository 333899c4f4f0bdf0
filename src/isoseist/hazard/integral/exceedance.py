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
from isoseist.hazard.integral.exceedance_loops import add_exceedance, add_to_bins

# Beyond this the normal tail is below the precision of a probability.
_MAX_TRUNCATION = 8.5
_TAIL_STEPS = 4096
# The nodes of a binned sum. Sharing a rupture between them widens its scatter by under 0.1 %.
_MEAN_STEP, _SIGMA_RATIO = 0.04, 1.04
_MIN_SIGMA, _SIGMAS = 0.3, 38


class SurvivalFunction(NamedTuple):
    """The probability of exceedance at equal steps of epsilon, from −`cut` to `cut`."""

    cut: float
    probabilities: Floats

    def chance_at(self, sigmas: Floats) -> Floats:
        return floats(np.interp(sigmas, np.linspace(-self.cut, self.cut, len(self.probabilities)), self.probabilities))


def _survival_function(calculation: Calculation) -> SurvivalFunction:
    cut = min(calculation.truncation_sigma, _MAX_TRUNCATION)
    if cut < 1e-6:
        return SurvivalFunction(0.0, floats([1, 0]))
    widest = cut * max(factor for _, factor in calculation.sigma_mixture)
    probabilities = np.zeros(_TAIL_STEPS + 1)
    for weight, factor in calculation.sigma_mixture:
        z = np.clip(np.linspace(-widest, widest, _TAIL_STEPS + 1) / factor, -cut, cut)
        normal = floats([math.erfc(value / math.sqrt(2)) for value in z])
        probabilities += weight * (normal - normal[-1]) / (normal[0] - normal[-1])
    return SurvivalFunction(float(widest), probabilities)


class Thresholds:
    """A measure's levels on the axis on which it is normally distributed, and the truncated normal distribution."""

    def __init__(self, measure: Measure, levels: Floats, calculation: Calculation) -> None:
        self.measure, self.levels, self.tail = (
            measure,
            measure.scatter.to_normal(levels),
            _survival_function(calculation),
        )
        self.at_bin_nodes = cache(self._at_bin_nodes)
        self._original_levels, self._calculation = levels, calculation

    def split(self, max_levels: int) -> list["Thresholds"]:
        """Split the levels into chunks of at most `max_levels`."""
        if len(self.levels) <= max_levels:
            return [self]
        chunks = np.array_split(self._original_levels, math.ceil(len(self.levels) / max_levels))
        return [Thresholds(self.measure, chunk, self._calculation) for chunk in chunks]

    @cached_property
    def bin_means(self) -> Floats:
        lowest, highest = self.measure.scatter.to_normal(floats([self.measure.lowest, self.measure.highest]))
        return floats(np.arange(lowest - 3, highest - 1, _MEAN_STEP))

    def _at_bin_nodes(self, plane: int) -> NDArray[np.float32]:
        """Probabilities of exceedance `[mean, level]` at one of the sigmas of a binned sum."""
        nodes, sigma = ExceedanceSum(len(self.bin_means), self, None), floats(_MIN_SIGMA * _SIGMA_RATIO**plane)
        nodes.add(np.arange(len(self.bin_means)), self.bin_means, sigma, np.ones(len(self.bin_means)))
        return nodes.total().astype(np.float32)


class ExceedanceSum:
    """One model's rates of exceedance `[row, level]`, added up rupture by rupture."""

    def __init__(self, rows: int, thresholds: Thresholds, model: Model | None) -> None:
        self._thresholds, self._model = thresholds, model
        self._partial = np.zeros((rows, len(thresholds.levels)))
        self._certain = np.zeros((rows, len(thresholds.levels) + 1))

    def add(self, row: Ints, mean: Values, sigma: Values, rate: Floats) -> None:
        mean, sigma = _as_float32(mean, len(row)), _as_float32(sigma, len(row))
        # The compiled loop would silently skip a NaN.
        if self._model and not (np.isfinite(mean.sum() + sigma.sum()) and sigma.min(initial=0) >= 0):
            raise InputError.from_code(
                "integral_prediction_not_finite", model=self._model.name, measure=self._thresholds.measure.name
            )
        add_exceedance(
            self._partial, self._certain, row, mean, sigma, rate, self._thresholds.levels, *self._thresholds.tail
        )

    def total(self) -> Floats:
        return floats(self._partial + np.cumsum(self._certain[:, :0:-1], axis=1)[:, ::-1])


class BinnedExceedanceSum(ExceedanceSum):
    """A faster sum for very many ruptures.

    Each rupture adds its rate to a grid of mean by sigma, and the exceedance is evaluated once for each node. A rupture
    that falls outside the grid is summed directly.
    """

    def __init__(self, rows: int, thresholds: Thresholds, model: Model) -> None:
        super().__init__(rows, thresholds, model)
        # Only the planes of the sigmas that occur are ever touched, and so take memory.
        self._rates = np.zeros((_SIGMAS, rows, len(thresholds.bin_means)), dtype=np.float32)
        self._used = np.zeros(_SIGMAS, dtype=np.bool_)

    def add(self, row: Ints, mean: Values, sigma: Values, rate: Floats) -> None:
        mean = _as_float32(mean, len(row))
        ln_sigma = np.log(np.asarray(sigma).clip(1e-6, 99) * (1 / _MIN_SIGMA))
        plane = _as_float32(ln_sigma * (1 / math.log(_SIGMA_RATIO)), len(row))
        lowest = float(self._thresholds.bin_means[0])
        outside = add_to_bins(self._rates, self._used, row, mean, lowest, 1 / _MEAN_STEP, plane, rate)
        if len(outside):
            super().add(row[outside], mean[outside], np.broadcast_to(sigma, len(row))[outside], rate[outside])

    def total(self) -> Floats:
        total = super().total()
        for plane in np.flatnonzero(self._used).tolist():
            total += self._rates[plane] @ self._thresholds.at_bin_nodes(plane)
        return total


def _as_float32(values: Values, count: int) -> Values:
    """Broadcast to a contiguous float32 array, the one type for which the loops are compiled."""
    is_ready = isinstance(values, np.ndarray) and values.shape == (count,) and values.dtype == np.float32
    if is_ready and values.flags.c_contiguous and values.flags.writeable:
        return values
    full = np.empty(count, dtype=np.float32)
    full[...] = values
    return full
