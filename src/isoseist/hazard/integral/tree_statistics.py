"""Mean and quantile hazard curves over all paths of the logic tree, from the rates of each branch and model."""

import itertools
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from isoseist.core.arrays import Floats, floats

_SORTED_AT_ONCE = 200_000

Rates = Mapping[str, NDArray[np.float32]]
"""By governing region: `[branch, site, model, level]`."""


def mean_curves(rates: Rates, branch_weights: Floats, model_weights: Mapping[str, Floats], years: float) -> Floats:
    """The mean probabilities. Regions choose their models independently, so the paths need not be enumerated."""
    mean = floats(0)
    for branch, weight in enumerate(branch_weights):
        poe = floats(0)
        for region, by_branch in rates.items():
            by_model = -np.expm1(-years * floats(by_branch[branch]))
            poe = poe + np.einsum("sml,m->sl", by_model, model_weights[region]) * (1 - poe)
        mean = mean + weight * poe
    return _monotonic(mean)


def curves_of_mean_rates(
    rates: Rates, branch_weights: Floats, model_weights: Mapping[str, Floats], years: float
) -> Floats:
    """The probabilities of the paths' mean rate, which are never below the mean of their probabilities."""
    mean = floats(0)
    for branch, weight in enumerate(branch_weights):
        for region, by_branch in rates.items():
            mean = mean + weight * np.einsum("sml,m->sl", floats(by_branch[branch]), model_weights[region])
    return _monotonic(-np.expm1(-years * mean))


def quantile_curves(
    rates: Rates,
    branch_weights: Floats,
    model_weights: Mapping[str, Floats],
    years: float,
    quantiles: Sequence[float],
    of_rates: bool,
) -> Floats:
    """Curves `[quantile, site, level]`.

    As in OpenQuake, probabilities or rates are interpolated in cumulative weight.
    """
    _, sites, _, levels = next(iter(rates.values())).shape
    choices = np.array(list(itertools.product(*(range(len(model_weights[region])) for region in rates))))
    choice_weights = np.prod([model_weights[region][choices[:, i]] for i, region in enumerate(rates)], axis=0)
    weights = np.outer(branch_weights, choice_weights).ravel()
    curves = np.empty((len(quantiles), sites, levels))
    step = max(_SORTED_AT_ONCE // (levels * len(weights)), 1)
    for span in (slice(start, start + step) for start in range(0, sites, step)):
        by_path = np.sum(
            [by_branch[:, span][:, :, choices[:, i]] for i, by_branch in enumerate(rates.values())], axis=0
        )
        by_path = by_path.transpose(1, 3, 0, 2).reshape(-1, len(weights))[:, weights > 0]
        # Rates sort like their bits; with the path's number below them, one fast sort does for argsort.
        rate_bits = np.ascontiguousarray(by_path).view(np.int32).astype(np.int64)
        order = np.sort(rate_bits << 32 | np.arange(by_path.shape[1]), axis=1) & 0xFFFFFFFF
        cumulative, rows = np.cumsum(weights[weights > 0][order], axis=1), np.arange(len(by_path))
        for index, quantile in enumerate(quantiles):
            upper = np.minimum((cumulative < quantile).sum(axis=1), cumulative.shape[1] - 1)
            lower = np.maximum(upper - 1, 0)
            low, high = (floats(by_path[rows, order[rows, rank]]) for rank in (lower, upper))
            if not of_rates:
                low, high = -np.expm1(-years * low), -np.expm1(-years * high)
            share = (quantile - cumulative[rows, lower]) / np.maximum(
                cumulative[rows, upper] - cumulative[rows, lower], 1e-300
            )
            curves[index, span] = (low + np.clip(share, 0, 1) * (high - low)).reshape(-1, levels)
    if of_rates:
        curves = -np.expm1(-years * curves)
    return _monotonic(curves)


def _monotonic(curves: Floats) -> Floats:
    """Remove the rounding errors that would let a curve rise or exceed 1."""
    return floats(np.minimum.accumulate(np.minimum(curves, 1.0), axis=-1))
