"""Edge forces from directions and regimes. The stress is linear in them, so one solution for each serves every fit.

Stresses here are deviators (see `field`), in units of the rms deviator that the fitted forces are assumed to give.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.optimize import minimize

from isoseist.core.arrays import Floats, Mask, Texts, floats
from isoseist.stress.field import Complex
from isoseist.stress.regimes import SCATTERS_RAD, angle_ranges_rad, is_stated, regime_loss, regimes_of, scatter_rad

# A deviator as small as the first counts as having no direction. That smooths away the local minima in which a point
# without stress is steered on to a stray record. It also biases the fit, so precise records get the second too.
_FAINT, _FAINTEST = 0.15, 0.003
_PRECISE_DEG = 10.0
# The log-likelihood of a direction of quality C is about twice its term of the cost, so that of a regime is halved.
_REGIME_WEIGHT = 0.5
_BY_RECORD = ("responses", "given", "mean_responses", "given_mean", "observed", "regimes", "weights", "means")


@dataclass(frozen=True, eq=False)
class Problem:
    """`responses` are by record and force; `given` comes of all that is not fitted; `observed` are of modulus 1.

    `mean_responses` and `given_mean` are the same for the mean horizontal stress, and `regimes` are the records' own.
    `uniform` holds in two columns the forces of the two uniform deviators. The fit is drawn towards `start` plus any
    mix of those, so that forces differ along the edge only as far as the records ask. `means` are the mean
    stresses that the records' regimes suggest, or NaN.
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

    def take(self, records: Mask) -> "Problem":
        return replace(self, **{key: getattr(self, key)[records] for key in _BY_RECORD})

    @cached_property
    def mean(self) -> float:
        """Of these records alone, so that those left out have no say. Without any, that of a push along one axis."""
        known = np.isfinite(self.means)
        return float(np.average(self.means[known], weights=self.weights[known])) if known.any() else 1.0

    @cached_property
    def start(self) -> Floats:
        """An even push, and no shear."""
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
        """How far the regime angle lies outside each record's range, discounted by a scatter above the least."""
        angles = np.arctan2(self.mean_responses @ forces + self.given_mean, np.abs(self.modelled(forces)))
        return floats(np.degrees(np.abs(angles - np.clip(angles, *self._ranges_rad))) * SCATTERS_RAD[0] / scatter)

    def misfits_deg(self, modelled: Complex | complex) -> Floats:
        """From 0 to 90°. A stress without a direction scores as chance does."""
        return np.where(np.abs(modelled) > 0, np.degrees(np.abs(np.angle(modelled * self.observed.conj()))) / 2, 45.0)

    def mean_direction(self) -> complex:
        """The one direction that fits best, by the same measure as the forces do."""
        return complex(self.weights @ self.observed)

    def fit(self, damping: float) -> Floats:
        """Minimises the weighted mean of 1 − cos(2 × misfit), which bounds the pull of a stray record.

        Records that state a regime add the misfit of the regime angle, which fixes the sign of the stress.
        """
        count = len(self.start)
        if not count:
            return self.start
        weights, responses = self.weights / self.weights.sum(), self.responses
        gram = ((responses.conj().T * weights) @ responses).real
        prior = damping / count * ((1 + 1e-4) * np.eye(count) - self.uniform @ np.linalg.pinv(self.uniform))
        # Steps of equal effect in every direction let the search end in a few dozen.
        stated = is_stated(self.regimes)
        mean_gram = (self.mean_responses.T * weights * stated) @ self.mean_responses
        whitening = np.linalg.inv(np.linalg.cholesky(gram + mean_gram + prior)).T

        def scaled(steps: Floats) -> tuple[Floats, float]:
            free = whitening @ steps
            size = float(np.sqrt(max(free @ gram @ free, 1e-24)))
            return free / size, size

        def cost(steps: Floats, faint: float) -> tuple[float, Floats]:
            forces, size = scaled(steps)
            stress = responses @ forces + self.given
            length = np.sqrt(stress.real**2 + stress.imag**2 + faint**2)
            cosine = (stress * self.observed.conj()).real / length
            pull = weights * (self.observed - cosine * stress / length) / length
            drawn = prior @ (forces - self.start)
            value, slope = 1 - weights @ cosine + (forces - self.start) @ drawn / 2, drawn
            if stated.any():
                mean = self.mean_responses @ forces + self.given_mean
                losses, rates = regime_loss(np.arctan2(mean, length), self._ranges_rad, self.regime_scatter_rad)
                rates *= _REGIME_WEIGHT * weights * stated / (mean**2 + length**2)
                value += _REGIME_WEIGHT * (weights * stated) @ losses
                slope = slope + (rates * length) @ self.mean_responses
                pull += rates * mean * stress / length
            slope = slope - (pull.conj() @ responses).real
            slope = (slope - gram @ forces * (forces @ slope)) / size
            return float(value), whitening.T @ slope

        def search(steps: Floats, faint: float) -> Floats:
            return floats(
                minimize(cost, steps / scaled(steps)[1], (faint,), "L-BFGS-B", True, options={"ftol": 1e-8}).x
            )

        # The first guess gives every record a stress of one size; with given loads, a second ignores them.
        targets = [self.observed - self.given, self.observed][: 1 + bool(self.given.any())]
        drawn = prior @ self.start + (weights * stated * (self.mean - self.given_mean)) @ self.mean_responses
        guesses = (whitening.T @ (((weights * one).conj() @ responses).real + drawn) for one in targets)
        steps = min((search(one + 1e-9, _FAINT) for one in guesses), key=lambda end: cost(end, _FAINT)[0])
        if weights @ self.misfits_deg(self.modelled(scaled(steps)[0])) < _PRECISE_DEG:
            steps = search(steps, _FAINTEST)
        return floats(scaled(steps)[0])
