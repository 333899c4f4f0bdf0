"""Sampling a posterior of a few parameters by sequential Monte Carlo (SMC) with likelihood tempering."""

from collections.abc import Callable

import numpy as np

from isoseist.core.arrays import Floats

Density = Callable[[Floats], Floats]
"""The logarithm of a density, up to a constant, for each row of parameters."""

_MCMC_STEPS, _FINAL_MCMC_STEPS, _MAX_STAGES = 8, 30, 200
# The effective sample size that each stage keeps, as a share of the draws.
_EFFECTIVE_SHARE = 0.5


def posterior_draws(
    draws: Floats, ln_prior: Density, ln_likelihood: Density, rng: np.random.Generator, advance: Callable[[float], None]
) -> Floats:
    """Turn `draws[draw, parameter]` of the prior into draws of the posterior.

    Unlike a single Markov chain, it finds separate modes. `advance` is called with the share of the work that is done.
    """
    count, exponent = len(draws), 0.0
    prior, likelihood = ln_prior(draws), ln_likelihood(draws)
    for stage in range(_MAX_STAGES):
        step = 1 - exponent
        if stage < _MAX_STAGES - 1:
            step = _tempering_step(likelihood, step)
        weights = np.exp(step * (likelihood - likelihood.max()))
        resampled = np.searchsorted(np.cumsum(weights) / weights.sum(), (np.arange(count) + rng.random()) / count)
        draws, prior, likelihood = (values[np.minimum(resampled, count - 1)] for values in (draws, prior, likelihood))
        exponent += step
        advance(exponent**0.25)
        for _ in range(_MCMC_STEPS if exponent < 1 - 1e-12 else _FINAL_MCMC_STEPS):
            # The difference of two draws has the posterior's own shape and scale (differential evolution).
            scale = np.exp(rng.uniform(np.log(0.15), np.log(0.9), (count, 1)))
            proposed = draws + scale * (draws[rng.permutation(count)] - draws[rng.permutation(count)])
            proposed_prior, proposed_likelihood = ln_prior(proposed), np.full(count, -1e300)
            possible = np.isfinite(proposed_prior)
            proposed_likelihood[possible] = ln_likelihood(proposed[possible])
            ln_ratio = proposed_prior - prior + exponent * (proposed_likelihood - likelihood)
            accepted = np.log(1 - rng.random(count)) < ln_ratio
            draws[accepted] = proposed[accepted]
            prior[accepted], likelihood[accepted] = proposed_prior[accepted], proposed_likelihood[accepted]
        if exponent >= 1 - 1e-12:
            break
    return draws


def _tempering_step(ln_likelihood: Floats, largest: float) -> float:
    step, spread = largest, ln_likelihood - ln_likelihood.max()
    while (weights := np.exp(step * spread)).sum() ** 2 < _EFFECTIVE_SHARE * len(weights) * (weights**2).sum():
        step *= 0.8
    return step
