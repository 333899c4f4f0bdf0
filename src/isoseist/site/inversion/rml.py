"""Randomised maximum likelihood (RML): each sample is a fit to a noisy copy of the data and a draw of the prior.

RML samples the posterior exactly for a linear problem, and too narrowly here. But its samples are independent, so they
start Markov chains all along the valleys of equivalent models, where chains started from the prior stay in clusters.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from isoseist.core.arrays import Floats, Ints, floats

Residuals = Callable[[Floats], tuple[Floats, Floats]]
"""For rows of parameters: the residuals [row, datum], and their derivatives [row, parameter, datum]."""

_ROUNDS, _STEPS_IN_ROUND = 4, 8
_MAX_STARTS = 200
# The step is in standard deviations of the prior, and the gain in χ².
_MAX_STEP, _MIN_GAIN = 1.0, 0.25


@dataclass(frozen=True, eq=False)
class _Fits:
    """Least-squares fits in rows. Each is pulled towards its `anchors`, and its residuals towards its `noise`."""

    anchors: Floats
    noise: Floats
    values: Floats
    residuals: Floats
    slopes: Floats
    damping: Floats

    def cost(self, precision: Floats) -> Floats:
        deviations = np.hstack([self.values - self.anchors, precision * self.residuals - self.noise])
        return floats((deviations**2).sum(axis=1))

    def take(self, rows: Ints) -> "_Fits":
        return _Fits(**{name: values[rows] for name, values in vars(self).items()})

    def keep_better(self, rows: Ints, trial: "_Fits", precision: Floats) -> None:
        is_better = trial.cost(precision) < self.cost(precision)[rows]
        for name, values in vars(self).items():
            values[rows[is_better]] = getattr(trial, name)[is_better]


def rml_samples(
    anchors: Floats,
    residuals_of: Residuals,
    precision_of: Callable[[Floats], Floats],
    rng: np.random.Generator,
    advance: Callable[[float], None],
) -> tuple[Floats, Floats]:
    """Give RML samples, and the mean of the posterior covariances of the problem linearised at each.

    `anchors` are draws of a standard normal prior. `precision_of` takes all residuals, and gives each datum's 1 /
    error.
    """
    residuals, slopes = residuals_of(anchors)
    fits = _Fits(anchors, rng.normal(size=residuals.shape), anchors.copy(), residuals, slopes, np.ones(len(anchors)))
    for round_number in range(_ROUNDS):
        if round_number:
            # The worse half may be in local minima, so each restarts from the other sample that suits it best.
            precision = precision_of(fits.residuals)
            rows = np.argsort(fits.cost(precision))[len(anchors) // 2 :]
            starts = fits.take(_best_restarts(fits, rows, precision))
            restarted = replace(
                starts, anchors=fits.anchors[rows], noise=fits.noise[rows], damping=np.full(len(rows), 4.0)
            )
            _levenberg_marquardt(restarted, residuals_of, lambda _: precision_of(fits.residuals))
            fits.keep_better(rows, restarted, precision)
        _levenberg_marquardt(fits, residuals_of, precision_of)
        advance((round_number + 1) / _ROUNDS)
    slopes = fits.slopes * precision_of(fits.residuals)
    return fits.values, floats(np.linalg.inv(slopes @ slopes.swapaxes(1, 2) + np.eye(slopes.shape[1])).mean(axis=0))


def _best_restarts(fits: _Fits, rows: Ints, precision: Floats) -> Ints:
    from scipy.spatial.distance import cdist

    starts = np.hstack([fits.values, precision * fits.residuals])[:_MAX_STARTS]
    costs = cdist(np.hstack([fits.anchors, fits.noise])[rows], starts)
    costs[rows[:, None] == np.arange(len(starts))] = np.inf
    return np.asarray(costs.argmin(axis=1))


def _levenberg_marquardt(fits: _Fits, residuals_of: Residuals, precision_of: Callable[[Floats], Floats]) -> None:
    """Take Levenberg–Marquardt steps in place. A row stops once a step promises almost no gain."""
    rows = np.arange(len(fits.values))
    for _ in range(_STEPS_IN_ROUND):
        active, precision = fits.take(rows), precision_of(fits.residuals)
        slopes = active.slopes * precision
        descent = (active.anchors - active.values)[..., None] + slopes @ (active.noise - precision * active.residuals)[
            ..., None
        ]
        hessian = slopes @ slopes.swapaxes(1, 2) + (1 + active.damping[:, None, None]) * np.eye(slopes.shape[1])
        step = np.linalg.solve(hessian, descent)[..., 0]
        is_promising = (step * descent[..., 0]).sum(axis=1) > _MIN_GAIN
        rows = rows[is_promising]
        if not len(rows):
            return
        active, step = active.take(np.flatnonzero(is_promising)), step[is_promising]
        values = active.values + step / np.maximum(np.abs(step).max(axis=1, keepdims=True) / _MAX_STEP, 1)
        trial = _Fits(active.anchors, active.noise, values, *residuals_of(values), active.damping / 2)
        fits.damping[rows] *= 6  # this stays only where the step fails
        fits.keep_better(rows, trial, precision)
