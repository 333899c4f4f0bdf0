"""Regression on rows that are grouped by earthquake: ordinary least squares, and a random-effects model."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from isoseist.core.arrays import Floats, Ints, Mask, floats

_NODES, _WEIGHTS = np.polynomial.hermite_e.hermegauss(5)
_LN_ROOT_2_PI = 0.5 * math.log(2 * math.pi)


@dataclass(frozen=True, eq=False)
class Rows:
    """`y = design @ coefficients + noise`. `group` counts from 0. A row was recorded only if y passed its `floor`."""

    design: Floats
    y: Floats
    group: Ints
    floor: Floats

    @cached_property
    def counts(self) -> Ints:
        return np.bincount(self.group)

    def take(self, which: Mask) -> Self:
        group = np.unique(self.group[which], return_inverse=True)[1]
        return type(self)(self.design[which], self.y[which], group, self.floor[which])

    def means(self, values: Floats) -> Floats:
        return floats(np.bincount(self.group, values) / self.counts)

    @property
    def has_full_rank(self) -> bool:
        scaled = self.design / np.maximum(np.linalg.norm(self.design, axis=0), 1e-300)
        return not scaled.size or bool(np.linalg.matrix_rank(scaled, tol=1e-7) == scaled.shape[1])

    @property
    def between_terms(self) -> int:
        """How many combinations of the terms change only from group to group."""
        if not self.design.size:
            return 0
        within = self.design - np.column_stack([self.means(column) for column in self.design.T])[self.group]
        scaled = within / np.linalg.norm(self.design, axis=0)
        return int(self.design.shape[1] - np.linalg.matrix_rank(scaled, tol=1e-7))


@dataclass(frozen=True, eq=False)
class Estimate:
    """`sigma_between` and `sigma_within` are NaN where the groups cannot tell them apart."""

    coefficients: Floats
    covariance: Floats
    sigma: float
    sigma_between: float
    sigma_within: float
    group_terms: Floats
    has_converged: bool = True


class LeastSquares:
    """Ordinary least squares. The two sigmas come from a one-way analysis of variance of the residuals."""

    def __init__(self, rows: Rows) -> None:
        self._rows = rows
        coefficients = self.refit(rows)
        residuals, (count, terms), groups = rows.y - rows.design @ coefficients, rows.design.shape, len(rows.counts)
        variance, means = float(residuals @ residuals) / (count - terms), rows.means(residuals)
        between = within = math.nan
        if count > groups > max(rows.between_terms, 1):
            within = float(((residuals - means[rows.group]) ** 2).sum()) / (count - groups)
            effective_group_size = (count - rows.counts @ rows.counts / count) / (groups - 1)
            between = max(
                (rows.counts @ means**2 / (groups - max(rows.between_terms, 1)) - within) / effective_group_size, 0
            )
        inverse = np.linalg.pinv(rows.design)
        self.estimate = Estimate(
            coefficients, variance * inverse @ inverse.T, variance**0.5, between**0.5, within**0.5, means
        )

    def refit(self, rows: Rows) -> Floats:
        return floats(np.linalg.lstsq(rows.design, rows.y)[0])


class RandomEffects:
    """Maximum likelihood, with each row's density taken given that it passed its floor.

    The parameters are the coefficients, the sigma between groups, and the logarithm of that within them.
    """

    def __init__(self, rows: Rows) -> None:
        start = LeastSquares(rows).estimate
        within, (_, terms), groups = max(start.sigma_within, 1e-3), rows.design.shape, len(rows.counts)
        between = max(start.sigma_between, 0.2 * within)
        # The optimiser works in units of the parameters' errors, first estimated as if there were no truncation.
        shrinkage = 1 - within / np.sqrt(within**2 + rows.counts * between**2)
        means = np.column_stack([rows.means(column) * shrinkage for column in rows.design.T] or [np.empty((groups, 0))])
        self._steps = np.diag([*np.zeros(terms), between / groups**0.5, len(rows.y) ** -0.5])
        self._steps[:terms, :terms] = within * np.linalg.inv(np.linalg.qr(rows.design - means[rows.group], mode="r"))
        self._best = np.append(start.coefficients, [between, math.log(within)])
        self._best, has_converged = self._maximum(rows)
        gradient_differences = [
            _log_likelihood(rows, self._best - step)[1] - _log_likelihood(rows, self._best + step)[1]
            for step in self._steps.T / 100
        ]
        curvature = 50 * floats(gradient_differences) @ self._steps
        values, vectors = np.linalg.eigh((curvature + curvature.T) / 2)
        self._steps = self._steps @ vectors / np.sqrt(np.maximum(np.abs(values), 1e-2))
        # Maximum likelihood takes no account of the terms that were fitted to the groups' means.
        small_sample_factor = groups / (groups - rows.between_terms)
        between, within = abs(self._best[-2]) * small_sample_factor**0.5, math.exp(self._best[-1])
        self.estimate = Estimate(
            self._best[:terms],
            (self._steps @ self._steps.T)[:terms, :terms] * small_sample_factor,
            math.hypot(between, within),
            between,
            within,
            _log_likelihood(rows, self._best)[2],
            has_converged,
        )

    def refit(self, rows: Rows) -> Floats:
        return self._maximum(rows)[0][:-2]

    def _maximum(self, rows: Rows) -> tuple[Floats, bool]:
        from scipy.optimize import minimize

        def negative_log_likelihood(steps: Floats) -> tuple[float, Floats]:
            value, gradient, _ = _log_likelihood(rows, self._best + self._steps @ steps)
            return -value, -gradient @ self._steps

        with np.errstate(all="ignore"):
            result = minimize(
                negative_log_likelihood, np.zeros(len(self._best)), jac=True, method="BFGS", options={"gtol": 1e-3}
            )
        return self._best + self._steps @ result.x, bool(np.abs(result.jac).max() < 0.05)


def _log_likelihood(rows: Rows, parameters: Floats) -> tuple[float, Floats, Floats]:
    """Compute the log-likelihood, its gradient and each group's expected term, by adaptive Gauss–Hermite quadrature."""
    from scipy.special import log_ndtr

    between, within = parameters[-2], math.exp(np.clip(parameters[-1], -12, 5))
    mean, ratio, group = rows.design @ parameters[:-2], between / within, rows.group
    residual, margin = (rows.y - mean) / within, (mean - rows.floor) / within
    has_floors = bool(np.isfinite(margin).any())
    margin = np.minimum(margin, 40.0)

    def row_terms(terms: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        """Each row's residual, margin above its floor, ln probability of exceeding that, and inverse Mills ratio."""
        shift = ratio * terms[..., group]
        shifted_margin = margin + shift
        if not has_floors:
            return residual - shift, shifted_margin, np.zeros(1), np.zeros(1)
        ln_exceedance = log_ndtr(shifted_margin)
        return (
            residual - shift,
            shifted_margin,
            ln_exceedance,
            np.exp(-0.5 * shifted_margin**2 - _LN_ROOT_2_PI - ln_exceedance),
        )

    def sum_by_group(values: Floats) -> Floats:
        return floats([np.bincount(group, row) for row in np.atleast_2d(values)])

    mode = np.zeros(len(rows.counts))
    for _ in range(20):
        within_residual, shifted_margin, _, mills_ratio = row_terms(mode)
        precision = (
            1
            + ratio**2
            * sum_by_group(np.broadcast_to(1 - mills_ratio * (mills_ratio + shifted_margin), within_residual.shape))[0]
        )
        step = (ratio * sum_by_group(within_residual - mills_ratio)[0] - mode) / precision
        mode = mode + step
        if not has_floors or np.abs(step * np.sqrt(precision)).max() < 0.02:
            break
    terms = mode + _NODES[:, None] / np.sqrt(precision)
    within_residual, shifted_margin, ln_exceedance, mills_ratio = row_terms(terms)
    ln_weights = (
        sum_by_group(-0.5 * within_residual**2 - ln_exceedance)
        - 0.5 * terms**2
        + (np.log(_WEIGHTS) + 0.5 * _NODES**2)[:, None]
    )
    total = np.logaddexp.reduce(ln_weights, axis=0)
    weights = np.exp(ln_weights - total)
    slope = weights[:, group] * (within_residual - mills_ratio) / within
    by_within = (weights[:, group] * (within_residual**2 + mills_ratio * shifted_margin)).sum() - len(group)
    gradient = np.append(slope.sum(axis=0) @ rows.design, [(slope * terms[:, group]).sum(), by_within])
    value = total.sum() - 0.5 * np.log(precision).sum() - len(group) * math.log(within)
    return float(value), gradient, floats(between * (weights * terms).sum(axis=0))
