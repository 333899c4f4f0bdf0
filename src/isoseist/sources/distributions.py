"""How often earthquakes of each magnitude occur. All rates are per year."""

import copy
import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from isoseist.core.arrays import Floats, floats
from isoseist.core.errors import InputError, require_within
from isoseist.core.magnitude import Route, Scale, seismic_moment_n_m
from isoseist.core.messages import message

_MAGNITUDES = (-3.0, 10.0)
_HIGHEST_RATE = 1e12
_MOMENT_BIN = 0.002
# Youngs and Coppersmith's flat part, and how far below it the exponential part has the same height.
_FLAT_WIDTH, _FLAT_STEP_BACK = 0.5, 1.0
# These are made once, because a gridded model checks very many distributions.
_A_MAGNITUDE, _A_BIN_RATE = message("sources_a_magnitude"), message("sources_a_bin_rate")
_ANNUAL_RATE = message("sources_annual_rate")


class MagnitudeDistribution(ABC):
    """A source's events a year by magnitude, in `scale`."""

    scale: Scale

    @abstractmethod
    def binned(self, width: float) -> "IncrementalRates":
        """The distribution as single magnitudes at most `width` apart, with the same total rate."""

    @abstractmethod
    def scaled(self, factor: float) -> Self:
        """The same shape at `factor` times the rate."""

    def shape(self, width: float) -> tuple["IncrementalRates", float]:
        """The bins at a total rate of 1, and the total. Distributions that differ by a factor have equal bins."""
        binned = self.binned(width)
        total = sum(binned.bin_rates)
        return replace(binned, bin_rates=tuple(float(f"{rate / (total or 1):.8g}") for rate in binned.bin_rates)), total

    def moment_rate_n_m(self, route: Route = Route.IBRAGIMOV_2024) -> float:
        fine = self.binned(_MOMENT_BIN)
        return float(seismic_moment_n_m(route.convert(fine.magnitudes, self.scale, Scale.MW)) @ floats(fine.bin_rates))


@dataclass(frozen=True)
class IncrementalRates(MagnitudeDistribution):
    """Single magnitudes, each with the rate of its own bin."""

    magnitudes: tuple[float, ...]
    bin_rates: tuple[float, ...]
    scale: Scale = Scale.MW

    def __post_init__(self) -> None:
        magnitudes, bin_rates = floats(self.magnitudes), floats(self.bin_rates)
        object.__setattr__(self, "magnitudes", tuple(magnitudes.tolist()))
        object.__setattr__(self, "bin_rates", tuple(bin_rates.tolist()))
        _require_all_within(_A_MAGNITUDE, magnitudes, *_MAGNITUDES)
        _require_all_within(_A_BIN_RATE, bin_rates, 0.0, _HIGHEST_RATE)
        if len(self.magnitudes) != len(self.bin_rates):
            raise InputError.from_code("sources_rates_and_magnitudes_differ")

    def binned(self, width: float) -> Self:
        return self

    def scaled(self, factor: float) -> Self:
        return replace(self, bin_rates=tuple(factor * rate for rate in self.bin_rates))


class ContinuousDistribution(MagnitudeDistribution):
    """A density between `mmin` and `mmax`, with `cumulative_rate` events a year in all."""

    cumulative_rate: float
    mmin: float
    mmax: float

    def __post_init__(self) -> None:
        _check_range(self.mmin, self.mmax)
        require_within(_ANNUAL_RATE, self.cumulative_rate, 0, _HIGHEST_RATE)

    @abstractmethod
    def _above(self, magnitude: Floats) -> Floats:
        """Any multiple of the rate from each magnitude to `mmax`."""

    def cumulative_rate_from(self, magnitude: ArrayLike) -> Floats:
        """The rate at or above a magnitude; below `mmin` the law is carried on."""
        above = np.maximum(self._above(np.minimum(floats(magnitude), self.mmax)), 0)
        return floats(self.cumulative_rate * above / self._above(floats(self.mmin)))

    def binned(self, width: float) -> IncrementalRates:
        return _binned(self, width)

    def shape(self, width: float) -> tuple[IncrementalRates, float]:
        # A gridded model has thousands of points with one shape, which is binned once.
        unit = copy.copy(self)
        object.__setattr__(unit, "cumulative_rate", 1.0)
        return _binned(unit, width), self.cumulative_rate

    def scaled(self, factor: float) -> Self:
        return replace(self, cumulative_rate=self.cumulative_rate * factor)  # type: ignore[type-var]

    def balanced(self, moment_rate_n_m: float, from_magnitude: float = 0.0) -> Self:
        """The same shape at the rate that releases a moment rate, counting earthquakes from `from_magnitude`.

        Those below `mmin` take their share of the moment, though they add no hazard.
        """
        unit = replace(self, cumulative_rate=1.0)  # type: ignore[type-var]
        rate = float(unit.cumulative_rate_from(from_magnitude))
        whole = replace(self, cumulative_rate=rate, mmin=from_magnitude)  # type: ignore[type-var]
        return unit.scaled(moment_rate_n_m / whole.moment_rate_n_m())


@lru_cache(maxsize=16384)
def _binned(law: ContinuousDistribution, width: float) -> IncrementalRates:
    """Bins from `mmin`. An `mmax` between edges ends a narrower last bin; it is never rounded."""
    count = max(math.ceil((law.mmax - law.mmin) / width - 1e-6), 1)
    edges = np.append(law.mmin + width * np.arange(count), law.mmax)
    rates = np.maximum(-np.diff(law.cumulative_rate_from(edges)), 0)
    return IncrementalRates(tuple(np.round((edges[:-1] + edges[1:]) / 2, 9)), tuple(rates), law.scale)


@dataclass(frozen=True)
class TruncatedGutenbergRichter(ContinuousDistribution):
    """The exponential law."""

    cumulative_rate: float
    b: float
    mmin: float
    mmax: float
    scale: Scale = Scale.MW

    def __post_init__(self) -> None:
        require_within("b", self.b, 0.01, 5)
        super().__post_init__()

    @classmethod
    def from_a(cls, a: float, b: float, mmin: float, mmax: float, scale: Scale = Scale.MW) -> Self:
        """From lg N = a − b M, without the events above `mmax`."""
        require_within("a", a, -30, 30)
        return cls(1.0, b, mmin, mmax, scale).scaled(10 ** (a - b * mmin) - 10 ** (a - b * mmax))

    @property
    def a(self) -> float:
        """The inverse of `from_a`."""
        return math.log10(self.cumulative_rate / self._above(floats(self.mmin))) if self.cumulative_rate else -math.inf

    def between(self, mmin: float, mmax: float) -> Self:
        """The same density from another `mmin`, cut at an `mmax` that is no higher."""
        _check_range(mmin, mmax)
        low, high = self.cumulative_rate_from([mmin, mmax])
        return replace(self, cumulative_rate=float(low - high), mmin=mmin, mmax=mmax)

    def _above(self, magnitude: Floats) -> Floats:
        return floats(10 ** (-self.b * magnitude) - 10 ** (-self.b * self.mmax))


@dataclass(frozen=True)
class Characteristic(ContinuousDistribution):
    """A normal density about `magnitude`, cut at `mmin` and `mmax`."""

    cumulative_rate: float
    magnitude: float
    sigma: float
    mmin: float
    mmax: float
    scale: Scale = Scale.MW

    def __post_init__(self) -> None:
        super().__post_init__()
        require_within("sigma", self.sigma, 0.001, 2)
        require_within("magnitude", self.magnitude, self.mmin - 3 * self.sigma, self.mmax + 3 * self.sigma)

    def _above(self, magnitude: Floats) -> Floats:
        tail = np.vectorize(lambda m: math.erfc((m - self.magnitude) / (self.sigma * math.sqrt(2))))
        return floats(tail(magnitude) - tail(self.mmax))


@dataclass(frozen=True)
class YoungsCoppersmith(ContinuousDistribution):
    """Youngs and Coppersmith (1985): exponential to `mmax` − 0.5, then flat at the height it has at `mmax` − 1.5."""

    cumulative_rate: float
    b: float
    mmin: float
    mmax: float
    scale: Scale = Scale.MW

    def __post_init__(self) -> None:
        require_within("b", self.b, 0.01, 5)
        super().__post_init__()

    def _above(self, magnitude: Floats) -> Floats:
        knee = self.mmax - _FLAT_WIDTH
        height = self.b * math.log(10) * 10 ** (self.b * _FLAT_STEP_BACK)
        exponential = 10 ** (self.b * np.maximum(knee - magnitude, 0)) - 1
        return floats(exponential + height * np.minimum(self.mmax - magnitude, _FLAT_WIDTH))


def _require_all_within(name: str, values: Floats, low: float, high: float) -> None:
    if len(values):
        require_within(name, values.min(), low, high)
        require_within(name, values.max(), low, high)


def _check_range(mmin: float, mmax: float) -> None:
    require_within("Mmin", mmin, *_MAGNITUDES)
    require_within("Mmax", mmax, *_MAGNITUDES)
    if not mmin < mmax:
        raise InputError.from_code("sources_mmax_not_above_mmin", mmax=mmax, mmin=mmin)
