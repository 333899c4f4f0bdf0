"""How often earthquakes of each magnitude occur. All rates are per year."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from isoseist.core.arrays import Floats, floats
from isoseist.core.errors import InputError, require_within
from isoseist.core.magnitude import Scale

_MAGNITUDES = (-3.0, 10.0)
_HIGHEST_RATE = 1e12


class MagnitudeDistribution(ABC):
    scale: Scale

    @abstractmethod
    def binned(self, width: float) -> "IncrementalRates":
        """The distribution as single magnitudes at most `width` apart, with the same total rate."""


@dataclass(frozen=True)
class IncrementalRates(MagnitudeDistribution):
    """Single magnitudes, each with the rate of its own bin."""

    magnitudes: tuple[float, ...]
    bin_rates: tuple[float, ...]
    scale: Scale = Scale.MW

    def __post_init__(self) -> None:
        for name, limits in (("magnitudes", _MAGNITUDES), ("bin_rates", (0.0, _HIGHEST_RATE))):
            values = tuple(floats(getattr(self, name)).tolist())
            object.__setattr__(self, name, values)
            for value in values:
                require_within(f"one of the {name}", value, *limits)
        if len(self.magnitudes) != len(self.bin_rates):
            raise InputError("magnitudes and rates differ in number", "Give one rate for each magnitude.")

    def binned(self, width: float) -> Self:
        return self


@dataclass(frozen=True)
class TruncatedGutenbergRichter(MagnitudeDistribution):
    """An exponential law between `mmin` and `mmax`, with `cumulative_rate` events a year in all."""

    cumulative_rate: float
    b: float
    mmin: float
    mmax: float
    scale: Scale = Scale.MW

    def __post_init__(self) -> None:
        _check_shape(self.b, self.mmin, self.mmax)
        require_within("the annual rate", self.cumulative_rate, 0, _HIGHEST_RATE)

    @classmethod
    def from_a(cls, a: float, b: float, mmin: float, mmax: float, scale: Scale = Scale.MW) -> Self:
        """From lg N = a − b M, without the events above `mmax`."""
        _check_shape(b, mmin, mmax)
        require_within("a", a, -30, 30)
        return cls(10 ** (a - b * mmin) - 10 ** (a - b * mmax), b, mmin, mmax, scale)

    @property
    def a(self) -> float:
        """The inverse of `from_a`."""
        if self.cumulative_rate == 0:
            return -math.inf
        return math.log10(self.cumulative_rate / (10 ** (-self.b * self.mmin) - 10 ** (-self.b * self.mmax)))

    def cumulative_rate_from(self, magnitude: ArrayLike) -> Floats:
        """The rate at or above a magnitude; below `mmin` the law is carried on."""
        top = 10 ** (-self.b * (self.mmax - self.mmin))
        above = 10 ** (-self.b * (np.minimum(floats(magnitude), self.mmax) - self.mmin)) - top
        return floats(self.cumulative_rate * np.maximum(above, 0) / (1 - top))

    def between(self, mmin: float, mmax: float) -> Self:
        """The same density from another `mmin`, cut at an `mmax` that is no higher."""
        low, high = self.cumulative_rate_from([mmin, mmax])
        return replace(self, cumulative_rate=float(low - high), mmin=mmin, mmax=mmax)

    def binned(self, width: float) -> IncrementalRates:
        edges = bin_edges(self.mmin, self.mmax, width)
        rates = np.maximum(-np.diff(self.cumulative_rate_from(edges)), 0)
        return IncrementalRates(bin_centres(edges), tuple(rates), self.scale)


def bin_edges(mmin: float, mmax: float, width: float) -> Floats:
    """Edges from `mmin`. An `mmax` between edges ends a narrower last bin; it is never rounded."""
    count = max(math.ceil((mmax - mmin) / width - 1e-6), 1)
    return np.append(mmin + width * np.arange(count), mmax)


def bin_centres(edges: Floats) -> tuple[float, ...]:
    return tuple(np.round((edges[:-1] + edges[1:]) / 2, 9))


def _check_shape(b: float, mmin: float, mmax: float) -> None:
    require_within("b", b, 0.01, 5)
    require_within("Mmin", mmin, *_MAGNITUDES)
    require_within("Mmax", mmax, *_MAGNITUDES)
    if not mmin < mmax:
        raise InputError(f"Mmax {mmax:g} is not above Mmin {mmin:g}", "Raise Mmax or lower Mmin.")
