"""Magnitude-frequency distributions. All rates are per year."""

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
_MAX_RATE = 1e12
_MOMENT_BIN = 0.002
# Youngs and Coppersmith's flat part, and how far below it the exponential part has the same height.
_FLAT_WIDTH, _FLAT_STEP_BACK = 0.5, 1.0
# These are made once, because a gridded model checks very many distributions.
_A_MAGNITUDE, _A_BIN_RATE = message("sources_a_magnitude"), message("sources_a_bin_rate")
_ANNUAL_RATE = message("sources_annual_rate")


class MagnitudeDistribution(ABC):
    """The base class of magnitude-frequency distributions: a source's annual rate of earthquakes by magnitude.

    Attributes
    ----------
    scale : Scale
        The scale of the magnitudes.
    """

    scale: Scale

    @abstractmethod
    def binned(self, width: float) -> "IncrementalRates":
        """Discretise the distribution into bins, keeping its total rate.

        Parameters
        ----------
        width : float
            The width of a bin, in magnitude units.

        Returns
        -------
        IncrementalRates
            The centres of the bins and their annual rates. A distribution that is discrete already is unchanged.
        """

    @abstractmethod
    def scaled(self, factor: float) -> Self:
        """Multiply every rate by a factor.

        Parameters
        ----------
        factor : float
            The factor, 0 or more.

        Returns
        -------
        MagnitudeDistribution
            A distribution of the same class and shape.
        """

    def shape(self, width: float) -> tuple["IncrementalRates", float]:
        """Separate the shape of the distribution from its total rate.

        Parameters
        ----------
        width : float
            The width of a bin, in magnitude units.

        Returns
        -------
        bins : IncrementalRates
            The bins at a total rate of 1. Distributions that differ only by a factor have equal bins.
        total : float
            The annual rate of all the bins.
        """
        binned = self.binned(width)
        total = sum(binned.bin_rates)
        shares = tuple(float(f"{rate / (total or 1):.8g}") for rate in binned.bin_rates)
        return replace(binned, bin_rates=shares), total

    def moment_rate_n_m(self, route: Route = Route.IBRAGIMOV_2024) -> float:
        """Compute the seismic moment that the earthquakes release in a year.

        Parameters
        ----------
        route : Route
            The relations that convert the magnitudes to Mw.

        Returns
        -------
        float
            The moment rate, in N m a year.
        """
        fine = self.binned(_MOMENT_BIN)
        return float(seismic_moment_n_m(route.convert(fine.magnitudes, self.scale, Scale.MW)) @ floats(fine.bin_rates))


@dataclass(frozen=True)
class IncrementalRates(MagnitudeDistribution):
    """A discrete magnitude-frequency distribution: a list of magnitudes, each with its own annual rate.

    Parameters
    ----------
    magnitudes : tuple of float
        The centres of the bins.
    bin_rates : tuple of float
        The annual rate of each bin. These are incremental rates, not cumulative ones.
    scale : Scale
        The scale of the magnitudes.

    Examples
    --------
    >>> IncrementalRates((6.0, 6.5), (0.01, 0.002)).scaled(2).bin_rates
    (0.02, 0.004)
    """

    magnitudes: tuple[float, ...]
    bin_rates: tuple[float, ...]
    scale: Scale = Scale.MW

    def __post_init__(self) -> None:
        magnitudes, bin_rates = floats(self.magnitudes), floats(self.bin_rates)
        object.__setattr__(self, "magnitudes", tuple(magnitudes.tolist()))
        object.__setattr__(self, "bin_rates", tuple(bin_rates.tolist()))
        _require_all_within(_A_MAGNITUDE, magnitudes, *_MAGNITUDES)
        _require_all_within(_A_BIN_RATE, bin_rates, 0.0, _MAX_RATE)
        if len(self.magnitudes) != len(self.bin_rates):
            raise InputError.from_code("sources_rates_and_magnitudes_differ")

    def binned(self, width: float) -> Self:
        return self

    def scaled(self, factor: float) -> Self:
        return replace(self, bin_rates=tuple(factor * rate for rate in self.bin_rates))


class ContinuousDistribution(MagnitudeDistribution):
    """A magnitude-frequency distribution that has a density between two magnitudes.

    Attributes
    ----------
    cumulative_rate : float
        The annual rate of earthquakes from `mmin` to `mmax`.
    mmin, mmax : float
        The minimum and the maximum magnitude.
    """

    cumulative_rate: float
    mmin: float
    mmax: float

    def __post_init__(self) -> None:
        _check_range(self.mmin, self.mmax)
        require_within(_ANNUAL_RATE, self.cumulative_rate, 0, _MAX_RATE)

    @abstractmethod
    def _unnormalised_rate(self, magnitude: Floats) -> Floats:
        """The rate from each magnitude to `mmax`, up to a constant factor."""

    def cumulative_rate_from(self, magnitude: ArrayLike) -> Floats:
        """Compute the annual rate of earthquakes at or above a magnitude.

        Parameters
        ----------
        magnitude : float or array-like
            One or more magnitudes. Below `mmin`, the distribution is extrapolated.

        Returns
        -------
        ndarray
            The annual rates.
        """
        above = np.maximum(self._unnormalised_rate(np.minimum(floats(magnitude), self.mmax)), 0)
        return floats(self.cumulative_rate * above / self._unnormalised_rate(floats(self.mmin)))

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
        """Scale the distribution so that it releases a given moment rate.

        Parameters
        ----------
        moment_rate_n_m : float
            The moment rate, in N m a year.
        from_magnitude : float
            The magnitude from which earthquakes count. Those below `mmin` take their share of the moment, although they
            add no hazard.

        Returns
        -------
        ContinuousDistribution
            A distribution of the same class and shape.
        """
        unit = replace(self, cumulative_rate=1.0)  # type: ignore[type-var]
        rate = float(unit.cumulative_rate_from(from_magnitude))
        extended = replace(self, cumulative_rate=rate, mmin=from_magnitude)  # type: ignore[type-var]
        return unit.scaled(moment_rate_n_m / extended.moment_rate_n_m())


@lru_cache(maxsize=16384)
def _binned(distribution: ContinuousDistribution, width: float) -> IncrementalRates:
    """Bins from `mmin`. An `mmax` between edges ends a narrower last bin; it is never rounded."""
    count = max(math.ceil((distribution.mmax - distribution.mmin) / width - 1e-6), 1)
    edges = np.append(distribution.mmin + width * np.arange(count), distribution.mmax)
    rates = np.maximum(-np.diff(distribution.cumulative_rate_from(edges)), 0)
    return IncrementalRates(tuple(np.round((edges[:-1] + edges[1:]) / 2, 9)), tuple(rates), distribution.scale)


@dataclass(frozen=True)
class TruncatedGutenbergRichter(ContinuousDistribution):
    """The doubly truncated Gutenberg–Richter (exponential) distribution.

    Parameters
    ----------
    cumulative_rate : float
        The annual rate of earthquakes from `mmin` to `mmax`.
    b : float
        The b-value: the slope of lg N against magnitude, as a positive number.
    mmin, mmax : float
        The minimum and the maximum magnitude.
    scale : Scale
        The scale of the magnitudes.

    Examples
    --------
    >>> distribution = TruncatedGutenbergRichter.from_a(4.0, b=1.0, mmin=5.0, mmax=7.0)
    >>> round(distribution.cumulative_rate, 3)
    0.099
    >>> distribution.binned(1.0).magnitudes
    (5.5, 6.5)
    """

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
        """Make the distribution from the relation lg N = a − b M, without the earthquakes above `mmax`.

        Parameters
        ----------
        a : float
            The a-value: lg of the annual rate from magnitude 0, before truncation.
        b : float
            The b-value: the slope of lg N against magnitude, as a positive number.
        mmin, mmax : float
            The minimum and the maximum magnitude.
        scale : Scale
            The scale of the magnitudes.

        Returns
        -------
        TruncatedGutenbergRichter
            The distribution.
        """
        require_within("a", a, -30, 30)
        return cls(1.0, b, mmin, mmax, scale).scaled(10 ** (a - b * mmin) - 10 ** (a - b * mmax))

    @property
    def a(self) -> float:
        """The a-value, as `from_a` takes it."""
        if not self.cumulative_rate:
            return -math.inf
        return math.log10(self.cumulative_rate / self._unnormalised_rate(floats(self.mmin)))

    def between(self, mmin: float, mmax: float) -> Self:
        """Change the limits of magnitude, keeping the density.

        Parameters
        ----------
        mmin : float
            The new minimum magnitude, which may be lower or higher.
        mmax : float
            The new maximum magnitude, which should not be higher than the present one.

        Returns
        -------
        TruncatedGutenbergRichter
            The distribution between the new limits.
        """
        _check_range(mmin, mmax)
        low, high = self.cumulative_rate_from([mmin, mmax])
        return replace(self, cumulative_rate=float(low - high), mmin=mmin, mmax=mmax)

    def _unnormalised_rate(self, magnitude: Floats) -> Floats:
        return floats(10 ** (-self.b * magnitude) - 10 ** (-self.b * self.mmax))


@dataclass(frozen=True)
class Characteristic(ContinuousDistribution):
    """The characteristic-earthquake distribution: a truncated normal density of magnitude.

    Parameters
    ----------
    cumulative_rate : float
        The annual rate of earthquakes from `mmin` to `mmax`.
    magnitude : float
        The mean of the normal density.
    sigma : float
        Its standard deviation, in magnitude units.
    mmin, mmax : float
        The minimum and the maximum magnitude.
    scale : Scale
        The scale of the magnitudes.
    """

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

    def _unnormalised_rate(self, magnitude: Floats) -> Floats:
        tail = np.vectorize(lambda m: math.erfc((m - self.magnitude) / (self.sigma * math.sqrt(2))))
        return floats(tail(magnitude) - tail(self.mmax))


@dataclass(frozen=True)
class YoungsCoppersmith(ContinuousDistribution):
    """The composite distribution of Youngs and Coppersmith.

    The density is exponential up to `mmax` − 0.5. From there it is flat, at the height that it has at `mmax` − 1.5.

    Parameters
    ----------
    cumulative_rate : float
        The annual rate of earthquakes from `mmin` to `mmax`.
    b : float
        The b-value: the slope of lg N against magnitude, as a positive number.
    mmin, mmax : float
        The minimum and the maximum magnitude.
    scale : Scale
        The scale of the magnitudes.

    References
    ----------
    Youngs and Coppersmith (1985).
    """

    cumulative_rate: float
    b: float
    mmin: float
    mmax: float
    scale: Scale = Scale.MW

    def __post_init__(self) -> None:
        require_within("b", self.b, 0.01, 5)
        super().__post_init__()

    def _unnormalised_rate(self, magnitude: Floats) -> Floats:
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
