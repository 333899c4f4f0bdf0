"""Preconditioned Crank–Nicolson (pCN) Markov chain Monte Carlo, with one chain for each starting sample."""

import math
from collections.abc import Callable

import numpy as np

from isoseist.core.arrays import Floats, floats

_ROUNDS, _STEPS_IN_ROUND = 8, 20
_TARGET_ACCEPTANCE, _INITIAL_STEP_SIZE = 0.25, 0.3
# A chain sticks in the tails of a Gaussian that is narrower than the posterior.
_COVARIANCE_INFLATION = 1.2


def pcn_mcmc(
    samples: Floats,
    covariance: Floats,
    chi_square_of: Callable[[Floats], Floats],
    prior_move: Callable[[Floats], Floats],
    rng: np.random.Generator,
    advance: Callable[[float], None],
) -> Floats:
    """Carry approximate samples of a posterior to the posterior itself, under a standard normal prior.

    `covariance` is a guess of the posterior's, and `prior_move` is a further proposal that preserves the prior.

    A pCN proposal preserves a Gaussian approximation of the posterior, so the Metropolis rule has only their difference
    to correct. Each half of the samples takes that Gaussian from the other half, since its own would hold it in place.
    The step size adapts after each round.
    """
    samples, chi_square, step_size = samples.copy(), chi_square_of(samples), _INITIAL_STEP_SIZE
    halves = (slice(0, None, 2), slice(1, None, 2))

    def metropolis(proposals: Floats, correction: Floats | float) -> float:
        """Accept or reject each proposal, and give the acceptance rate."""
        proposed = chi_square_of(proposals)
        is_accepted = 2 * rng.exponential(size=len(proposed)) > proposed - chi_square + correction
        samples[is_accepted], chi_square[is_accepted] = proposals[is_accepted], proposed[is_accepted]
        return float(is_accepted.mean())

    for round_number in range(_ROUNDS):
        gaussians = [_fit_gaussian(samples[half], covariance) for half in halves[::-1]]
        acceptance = 0.0
        for _ in range(_STEPS_IN_ROUND):
            proposals, correction = np.empty_like(samples), np.empty(len(samples))
            for half, (mean, root, inverse) in zip(halves, gaussians, strict=True):
                current = (samples[half] - mean) @ inverse
                beta = np.minimum(step_size * 2 ** rng.uniform(-1, 1, (len(current), 1)), 1)
                moved = np.sqrt(1 - beta**2) * current + beta * rng.normal(size=current.shape)
                proposals[half] = mean + moved @ root
                correction[half] = (proposals[half] ** 2 - samples[half] ** 2 - moved**2 + current**2).sum(axis=1)
            acceptance += metropolis(proposals, correction) / _STEPS_IN_ROUND
        metropolis(prior_move(samples), 0.0)
        step_size *= math.exp(2.5 * (acceptance - _TARGET_ACCEPTANCE))
        advance((round_number + 1) / _ROUNDS)
    return samples


def _fit_gaussian(samples: Floats, guess: Floats) -> tuple[Floats, Floats, Floats]:
    """Give the mean, the Cholesky factor of the covariance, and its inverse. Few samples shrink towards `guess`."""
    weight = len(samples) / (len(samples) + 2 * len(guess))
    root = np.linalg.cholesky(_COVARIANCE_INFLATION * (weight * np.cov(samples.T) + (1 - weight) * guess)).T
    return floats(samples.mean(axis=0)), floats(root), floats(np.linalg.inv(root))
