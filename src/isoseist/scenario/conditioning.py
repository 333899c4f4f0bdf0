"""Conditioning a Gaussian field on observations, with a term common to the earthquake (Worden et al. 2018)."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from isoseist.attenuation.correlation import UNCORRELATED_SHARE, correlation
from isoseist.core.arrays import Floats, Ints, floats

# Places this close are one, and share the uncorrelated part too.
_SAME_PLACE_KM = 0.02
_CHUNK_PAIRS, _PAIRS_IN_DOUBLE = 400_000, 3_000_000


@dataclass(frozen=True)
class Scatter:
    """The standard deviations of intensity about a law.

    Attributes
    ----------
    between, within : float
        The between-event and the within-event standard deviation, in degrees of intensity.
    """

    between: float
    within: float

    def covariance(self, first_km: Floats, second_km: Floats) -> Floats:
        """`[first, second]` for places as km east and north, in their own precision."""
        separation_km = np.sqrt(
            (first_km[:, None, 0] - second_km[:, 0]) ** 2 + (first_km[:, None, 1] - second_km[:, 1]) ** 2
        )
        shared = correlation(separation_km)
        shared[separation_km < _SAME_PLACE_KM] += UNCORRELATED_SHARE
        return np.asarray(self.within**2 * shared + self.between**2)


@dataclass(frozen=True, eq=False)
class Conditioning:
    """The residuals on which a Gaussian field is conditioned. There may be none.

    Attributes
    ----------
    scatter : Scatter
        The law's standard deviations.
    places_km : ndarray
        The places of the observations, as rows of km east and north of the epicentre.
    residuals : ndarray
        Observed minus expected intensity at each place, in degrees.
    variances : ndarray
        The variance of each observation's own error, in degrees squared.
    precision : ndarray
        The inverse of the residuals' covariance matrix.
    """

    scatter: Scatter
    places_km: Floats
    residuals: Floats
    variances: Floats

    @cached_property
    def precision(self) -> Floats:
        return floats(np.linalg.inv(self.scatter.covariance(self.places_km, self.places_km) + np.diag(self.variances)))

    @property
    def event_term(self) -> tuple[float, float]:
        """The between-event residual and its standard deviation, in degrees of intensity."""
        prior, weights = self.scatter.between**2, self.precision.sum(axis=0)
        return float(prior * weights @ self.residuals), float(max(prior - prior**2 * weights.sum(), 0) ** 0.5)

    def take(self, which: Ints) -> "Conditioning":
        return Conditioning(self.scatter, self.places_km[which], self.residuals[which], self.variances[which])

    def shift(self, targets_km: Floats, residuals: Floats | None = None) -> Floats:
        """What is added to the mean at places; for other `residuals[place, case]`, in each case."""
        weights = self.precision @ (self.residuals if residuals is None else residuals)
        return floats(np.concatenate([part @ weights.astype(part.dtype) for part in self._covariances(targets_km)]))

    def variance(self, targets_km: Floats) -> Floats:
        cholesky = np.linalg.cholesky(self.precision)
        explained = [((part @ cholesky.astype(part.dtype)) ** 2).sum(axis=1) for part in self._covariances(targets_km)]
        return floats(np.maximum(self.scatter.between**2 + self.scatter.within**2 - np.concatenate(explained), 0))

    def covariance(self, targets_km: Floats) -> Floats:
        across = self.scatter.covariance(targets_km, self.places_km)
        return floats(self.scatter.covariance(targets_km, targets_km) - across @ self.precision @ across.T)

    def left_out(self) -> tuple[Floats, Floats]:
        """The leave-one-out residual of each observation, and its standard deviation."""
        diagonal = np.diag(self.precision)
        return floats(self.precision @ self.residuals / diagonal), floats(diagonal**-0.5)

    def _covariances(self, targets_km: Floats) -> Iterator[Floats]:
        """Give the covariances in blocks, and in single precision if there are very many."""
        count = max(len(self.places_km), 1)
        dtype: Any = np.float64 if count * len(targets_km) <= _PAIRS_IN_DOUBLE else np.float32
        step, places_km = max(_CHUNK_PAIRS // count, 1), self.places_km.astype(dtype)
        for start in range(0, max(len(targets_km), 1), step):
            yield self.scatter.covariance(targets_km[start : start + step].astype(dtype), places_km)
