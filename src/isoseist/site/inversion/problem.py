"""The forward model and the likelihood of the inversion of an H/V curve."""

import numpy as np

from isoseist.core.arrays import Floats, Mask, floats
from isoseist.site.inversion.priors import Models, Priors

_LOWEST, _HIGHEST = 0.5, 8.0
# The errors of ln H/V: an independent one, and one that is correlated over so many octaves. The second is the residual
# of the true profile's ellipticity in a simulated diffuse field; see verification/diffuse_field.py.
_INDEPENDENT_ERROR, _CORRELATED_ERROR, _CORRELATION_OCTAVES = 0.06, 0.14, 0.5
# Other waves scale a measured curve, fill its trough and blunt its peak; and smoothing lends each frequency a share of
# its neighbours, a sixth at Konno and Ohmachi's b = 40. All four are drawn with the layers.
_DISTORTIONS = np.log([[0.6, 1.5], [1e-4, 0.5], [1e-4, 0.2], [0.03, 1 / 3]])
_FINITE_DIFFERENCE = 1e-6


def ellipticity(models: Models, frequencies_hz: Floats) -> Floats:
    """Compute the ellipticity of the fundamental Rayleigh mode [model, frequency]; positive if retrograde."""
    from isoseist.site.inversion.rayleigh import fundamental_mode

    return fundamental_mode(frequencies_hz, *vars(models).values())[1]


class Problem:
    """The inverse problem of one curve.

    Rows of `values` are logarithms within `bounds`. Their `free` form is standard normal under the priors.
    """

    def __init__(self, frequencies_hz: Floats, ratios: Floats, priors: Priors, halve: bool) -> None:
        self.frequencies_hz, self.priors, self.halve = frequencies_hz, priors, halve
        self.bounds = np.concatenate([priors.bounds(halve), _DISTORTIONS])
        self._observed, weights = _compressed_log(ratios), np.sqrt(np.clip(ratios, 1, 10))
        self._weights = weights / weights.sum()
        octaves = np.abs(np.log2(frequencies_hz / frequencies_hz[:, None]))
        shared = _CORRELATED_ERROR**2 * np.exp(-octaves / _CORRELATION_OCTAVES)
        covariance = shared + np.diag(_INDEPENDENT_ERROR**2 * weights.mean() / weights)
        self._whitening = np.linalg.inv(np.linalg.cholesky(covariance)).T

    def values(self, free: Floats) -> Floats:
        from scipy.special import ndtr

        return floats(self.bounds[:, 0] + ndtr(free) * np.diff(self.bounds)[:, 0])

    def models(self, values: Floats) -> Models:
        return self.priors.models(values[:, : -len(_DISTORTIONS)], self.halve)

    def curves(self, values: Floats) -> Floats:
        return _as_measured(ellipticity(self.models(values), self.frequencies_hz), values)

    def residuals(self, curves: Floats) -> Floats:
        return floats(np.nan_to_num(_compressed_log(curves) - self._observed, nan=5))

    def misfit(self, residuals: Floats) -> Floats:
        return floats(np.sqrt(residuals**2 @ self._weights))

    def whitened(self, residuals: Floats) -> Floats:
        """Make the residuals independent, and express them in units of their errors."""
        return floats(residuals @ self._whitening)

    def precision(self, whitened: Floats) -> Floats:
        """Give each datum's 1 / error. Errors grow where the residuals exceed them, so a poor fit tells less."""
        return np.full(whitened.shape[1], 1 / max(np.median(np.sqrt((whitened**2).mean(axis=1))), 1.0))

    def linearised(self, free: Floats) -> tuple[Floats, Floats]:
        """Give the residuals and their derivatives [model, parameter, frequency], by finite differences."""
        from isoseist.site.inversion.rayleigh import ellipticity_nearby, fundamental_mode

        count, size = free.shape
        velocity = fundamental_mode(self.frequencies_hz, *vars(self.models(self.values(free))).values())[0]
        perturbed = self.values((free[:, None] + _FINITE_DIFFERENCE * np.eye(size + 1, size, -1)).reshape(-1, size))
        nearby = ellipticity_nearby(self.frequencies_hz, velocity, *vars(self.models(perturbed)).values())
        residuals = self.residuals(_as_measured(nearby, perturbed)).reshape(count, size + 1, -1)
        return residuals[:, 0], (residuals[:, 1:] - residuals[:, :1]) / _FINITE_DIFFERENCE

    def scales(self, values: Floats) -> tuple[Floats, Floats]:
        """Give ln of the smallest and the largest factor by which the priors let thicknesses and velocities scale."""
        room = (self.bounds - values[..., None])[:, self._is_scaled]
        return np.minimum(room[..., 0].max(axis=1), 0), np.maximum(room[..., 1].min(axis=1), 0)

    def rescaled(self, free: Floats, rng: np.random.Generator) -> Floats:
        """Draw that common factor anew. The curve stays the same, except through density and the layers' halves."""
        from scipy.special import ndtr, ndtri

        shift = np.outer(rng.uniform(*self.scales(self.values(free))), self._is_scaled)
        quantile = ndtr(free) + shift / np.maximum(np.diff(self.bounds)[:, 0], 1e-9)
        return np.where(shift == 0, free, ndtri(quantile.clip(1e-12, 1 - 1e-12)))

    @property
    def _is_scaled(self) -> Mask:
        return np.append(self.priors.is_scaled, [False] * len(_DISTORTIONS))


def _as_measured(ellipticities: Floats, values: Floats) -> Floats:
    scale, horizontal, vertical, leakage = np.exp(values[:, -len(_DISTORTIONS) :].T[..., None])
    vertical_fraction = 1 / (1 + ellipticities**2)
    ratios = scale * np.sqrt((1 - vertical_fraction + horizontal) / (vertical_fraction + vertical))
    return floats(ratios + leakage * np.diff(ratios, 2, prepend=ratios[:, :1], append=ratios[:, -1:]))


def _compressed_log(ratios: Floats) -> Floats:
    """Give ln H/V with the tips of peaks and troughs compressed: they are never measured, and make local minima."""
    return floats(np.log((ratios**2 + _LOWEST**2) / (1 + (ratios / _HIGHEST) ** 2)) / 2)
