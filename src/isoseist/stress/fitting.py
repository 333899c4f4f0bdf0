"""Inversion of directions and regimes for edge forces. The stress is linear in them, so each is solved for once.

Stresses here are deviators (see `field`), in units of the rms deviator that the fitted forces are assumed to give.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.optimize import minimize

from isoseist.core.arrays import Floats, Mask, Texts, floats
from isoseist.stress.field import Complex
from isoseist.stress.regimes import SCATTERS_RAD, angle_ranges_rad, is_stated, regime_loss, regimes_of, scatter_rad

# A deviator below the first value counts as having no direction. That smooths away the local minima in which a point
# of zero stress is moved onto an outlier. It also biases the fit, so precise records are refitted with the second.
_SMOOTHING, _FINE_SMOOTHING = 0.15, 0.003
_PRECISE_DEG = 10.0
# The log-likelihood of a direction of quality C is about twice its term of the cost, so that of a regime is halved.
_REGIME_WEIGHT = 0.5
_BY_RECORD = ("responses", "given", "mean_responses", "given_mean", "observed", "regimes", "weights", "means")


@dataclass(frozen=True, eq=False)
class InverseProblem:
    """The records, and the plate's linear response at them.

    Attributes
    ----------
    responses, given : ndarray of complex
        The deviator at each record from a unit of each fitted force, and from all the loads that are not fitted.
    mean_responses, given_mean : ndarray
        The same for the mean horizontal stress.
    observed : ndarray of complex
        The observed directions, as deviators of modulus 1.
    regimes, weights : ndarray
        The records' regimes and weights.
    means : ndarray
        The mean stress that each record's regime suggests, or NaN.
    uniform : ndarray
        The forces of the two uniform deviators, in two columns. The fit is damped towards `start` plus any combination
        of these, so that the forces vary along the edge only as far as the records require.
    """

    responses: Complex
    given: Complex
    mean_responses: Floats
    given_mean: Floats
    observed: Complex
    regimes: Texts
    weights: Floats
    means: Floats
    uniform: Floats

    def take(self, records: Mask) -> "InverseProblem":
        return replace(self, **{key: getattr(self, key)[records] for key in _BY_RECORD})

    @cached_property
    def mean(self) -> float:
        """The mean stress that these records alone suggest; without regimes it is 1, that of uniaxial compression."""
        known = np.isfinite(self.means)
        if not known.any():
            return 1.0
        return float(np.average(self.means[known], weights=self.weights[known]))

    @cached_property
    def start(self) -> Floats:
        """The prior forces: a uniform pressure and no shear."""
        return np.tile([self.mean, 0], len(self.uniform) // 2)

    def modelled(self, forces: Floats) -> Complex:
        return np.asarray(self.responses @ forces + self.given)

    def modelled_regimes(self, forces: Floats) -> Texts:
        return regimes_of(self.mean_responses @ forces + self.given_mean, np.abs(self.modelled(forces)))

    @cached_property
    def _ranges_rad(self) -> Floats:
        return angle_ranges_rad(self.regimes)

    @cached_property
    def regime_scatter_rad(self) -> float:
        return scatter_rad(self.regimes, self.weights)

    def regime_misfits_deg(self, forces: Floats, scatter: float) -> Floats:
        """How far the regime angle lies outside each record's range, discounted by a scatter above the minimum."""
        angles = np.arctan2(self.mean_responses @ forces + self.given_mean, np.abs(self.modelled(forces)))
        return floats(np.degrees(np.abs(angles - np.clip(angles, *self._ranges_rad))) * SCATTERS_RAD[0] / scatter)

    def misfits_deg(self, modelled: Complex | complex) -> Floats:
        """The angular residuals, from 0 to 90°. A stress without a direction scores 45°, as a random direction does."""
        return np.where(np.abs(modelled) > 0, np.degrees(np.abs(np.angle(modelled * self.observed.conj()))) / 2, 45.0)

    def mean_direction(self) -> complex:
        """The one direction that fits best, by the same measure as the forces do."""
        return complex(self.weights @ self.observed)

    def fit(self, damping: float) -> Floats:
        """Minimise the weighted mean of 1 − cos(2 × misfit), which bounds the influence of an outlier.

        Records that state a regime add the misfit of the regime angle, which fixes the sign of the stress.
        """
        count = len(self.start)
        if not count:
            return self.start
        weights, responses = self.weights / self.weights.sum(), self.responses
        gram_matrix = ((responses.conj().T * weights) @ responses).real
        prior = damping / count * ((1 + 1e-4) * np.eye(count) - self.uniform @ np.linalg.pinv(self.uniform))
        stated = is_stated(self.regimes)
        mean_gram = (self.mean_responses.T * weights * stated) @ self.mean_responses
        # In whitened coordinates, L-BFGS converges in a few dozen steps.
        whitening = np.linalg.inv(np.linalg.cholesky(gram_matrix + mean_gram + prior)).T

        def scaled(whitened: Floats) -> tuple[Floats, float]:
            free = whitening @ whitened
            size = float(np.sqrt(max(free @ gram_matrix @ free, 1e-24)))
            return free / size, size

        def cost(whitened: Floats, smoothing: float) -> tuple[float, Floats]:
            forces, size = scaled(whitened)
            stress = responses @ forces + self.given
            modulus = np.sqrt(stress.real**2 + stress.imag**2 + smoothing**2)
            cosine = (stress * self.observed.conj()).real / modulus
            stress_gradient = weights * (self.observed - cosine * stress / modulus) / modulus
            prior_term = prior @ (forces - self.start)
            value, gradient = 1 - weights @ cosine + (forces - self.start) @ prior_term / 2, prior_term
            if stated.any():
                mean = self.mean_responses @ forces + self.given_mean
                angles_rad = np.arctan2(mean, modulus)
                losses, loss_gradients = regime_loss(angles_rad, self._ranges_rad, self.regime_scatter_rad)
                loss_gradients *= _REGIME_WEIGHT * weights * stated / (mean**2 + modulus**2)
                value += _REGIME_WEIGHT * (weights * stated) @ losses
                gradient = gradient + (loss_gradients * modulus) @ self.mean_responses
                stress_gradient += loss_gradients * mean * stress / modulus
            gradient = gradient - (stress_gradient.conj() @ responses).real
            gradient = (gradient - gram_matrix @ forces * (forces @ gradient)) / size
            return float(value), whitening.T @ gradient

        def search(whitened: Floats, smoothing: float) -> Floats:
            initial = whitened / scaled(whitened)[1]
            return floats(minimize(cost, initial, (smoothing,), method="L-BFGS-B", jac=True, options={"ftol": 1e-8}).x)

        # The first guess gives every record a stress of one size; with given loads, a second ignores them.
        targets = [self.observed - self.given]
        if self.given.any():
            targets.append(self.observed)
        prior_term = prior @ self.start + (weights * stated * (self.mean - self.given_mean)) @ self.mean_responses
        guesses = (whitening.T @ (((weights * target).conj() @ responses).real + prior_term) for target in targets)
        minima = [search(guess + 1e-9, _SMOOTHING) for guess in guesses]
        whitened = min(minima, key=lambda minimum: cost(minimum, _SMOOTHING)[0])
        if weights @ self.misfits_deg(self.modelled(scaled(whitened)[0])) < _PRECISE_DEG:
            whitened = search(whitened, _FINE_SMOOTHING)
        return floats(scaled(whitened)[0])
