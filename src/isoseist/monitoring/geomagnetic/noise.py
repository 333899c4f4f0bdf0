"""A station's noise model: white noise plus processes with correlation times of days, weeks and years.

Each of those is a first-order Markov process, so the precision matrix of their joint state is banded, and all work is
linear in the number of values, whatever the gaps.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import cho_solve_banded, cholesky_banded
from scipy.linalg.lapack import dtbtrs
from scipy.optimize import minimize

from isoseist.core.arrays import Floats, floats

CORRELATION_TIMES_DAYS = floats([2.0, 8.0, 40.0, 400.0])
_COUNT = len(CORRELATION_TIMES_DAYS)
_BOUNDS = (-7.0, 11.0)
# A short record cannot rule slow noise out, so a prior of this weight keeps each variance away from zero.
_PRIOR_WEIGHT = 0.25
# In a longer record the fitted background takes too little of the noise to be worth allowing for.
_MAX_REML_VALUES = 800
_ROUNDING = 1e-3


class Noise:
    """The noise's covariance. `log_ratios` are the logarithms of the slow variances over the white one, which is 1."""

    def __init__(self, days: Floats, log_ratios: Floats) -> None:
        self.log_ratios = log_ratios
        self._decay = decay = np.exp(-np.diff(days, prepend=-np.inf)[:, None] / CORRELATION_TIMES_DAYS)
        self._innovation_variance = innovation_variance = np.exp(log_ratios) * (1 - decay**2)
        band = np.zeros((_COUNT + 1, len(days), _COUNT))
        band[0] = 1 + 1 / innovation_variance
        band[0, :-1] += (decay**2 / innovation_variance)[1:]
        for offset in range(1, _COUNT):
            band[offset, :, :-offset] = 1
        band[_COUNT, :-1] = -(decay / innovation_variance)[1:]
        self._factor = cholesky_banded(band.reshape(_COUNT + 1, -1), lower=True, check_finite=False)
        self.log_determinant = float(2 * np.log(self._factor[0]).sum() + np.log(innovation_variance).sum())

    def weigh(self, columns: Floats) -> Floats:
        """Multiply the columns by the inverse of the covariance."""
        states = cho_solve_banded((self._factor, True), np.repeat(columns.T, _COUNT, axis=-1).T, check_finite=False)
        return floats(columns - sum(states[process::_COUNT] for process in range(_COUNT)))

    def norms(self, columns: Floats) -> Floats:
        """Give xᵀ C⁻¹ x for each column x, in half the work of `weigh`. Leading rows of zeros cost nothing."""
        first = int(columns.any(axis=1).argmax())
        states, _ = dtbtrs(self._factor[:, _COUNT * first :], np.repeat(columns[first:].T, _COUNT, axis=1).T, "L")
        return floats(np.einsum("ij,ij->j", columns, columns) - np.einsum("ij,ij->j", states, states))

    def draw(self, count: int, random: np.random.Generator) -> Floats:
        states = random.standard_normal((*self._decay.shape, count)) * np.sqrt(self._innovation_variance)[:, :, None]
        for i in range(1, len(states)):
            states[i] += self._decay[i, :, None] * states[i - 1]
        return floats(states.sum(axis=1) + random.standard_normal((len(states), count)))


@dataclass(eq=False)
class Fit:
    """Generalized least squares of `values` on the columns of `design`."""

    noise: Noise
    design: Floats
    values: Floats

    def __post_init__(self) -> None:
        self._weighed = self.noise.weigh(self.design)
        normal = self.design.T @ self._weighed
        normal += 1e-10 * np.diag(np.diag(normal) + 1e-12)
        self._inverse, self.log_normal = np.linalg.inv(normal), float(np.linalg.slogdet(normal)[1])
        self.coefficients = floats(self._inverse @ (self._weighed.T @ self.values))
        self.residuals = floats(self.values - self.design @ self.coefficients)
        self.scores = self.noise.weigh(self.residuals)
        self.freedom = max(len(self.values) - self.design.shape[1], 1)
        self.variance = max(float(self.residuals @ self.scores) / self.freedom, _ROUNDING**2)

    @property
    def errors(self) -> Floats:
        return floats(np.sqrt(np.abs(np.diag(self._inverse)) * self.variance))

    @property
    def correlations(self) -> Floats:
        """The correlation matrix of the coefficients' errors."""
        sizes = np.sqrt(np.abs(np.diag(self._inverse)))
        return floats(self._inverse / sizes / sizes[:, None])

    def project(self, columns: Floats) -> Floats:
        """Give the part of the columns that the design does not explain, times the inverse covariance."""
        return floats(self.noise.weigh(columns) - self._weighed @ (self._inverse @ (self._weighed.T @ columns)))

    def norms(self, columns: Floats) -> Floats:
        """Give the inner product of each column with its projection."""
        shared = self._weighed.T @ columns
        return floats(self.noise.norms(columns) - np.einsum("ij,ij->j", shared, self._inverse @ shared))

    def gains(self, columns: Floats) -> Floats:
        """Give the t-statistic that each column would get if it were added to the design."""
        norms = self.norms(columns)
        is_new = norms > 1e-9 * np.einsum("ij,ij->j", columns, columns) + 1e-12
        return floats(np.abs(self.scores @ columns) * is_new / np.sqrt(np.maximum(norms, 1e-12) * self.variance))


def fit_noise(days: Floats, design: Floats, values: Floats, start: Noise | None = None) -> Fit:
    """Fit the noise's variances by restricted maximum likelihood."""
    start = start or Noise(days, np.zeros(_COUNT))
    residuals = Fit(start, design, values).residuals
    columns = design if len(days) <= _MAX_REML_VALUES else design[:, :2]

    def misfit(log_ratios: Floats) -> float:
        fit = Fit(Noise(days, log_ratios), columns, residuals)
        penalty = 2 * _PRIOR_WEIGHT * np.logaddexp(0, np.logaddexp.reduce([0, *log_ratios]) - log_ratios).sum()
        return float(fit.freedom * np.log(fit.variance) + fit.noise.log_determinant + fit.log_normal + penalty) / 20

    options = {"maxiter": 30, "eps": 1e-4, "gtol": 0.01, "ftol": 1e-3 / len(days)}
    best = minimize(misfit, start.log_ratios, method="L-BFGS-B", bounds=[_BOUNDS] * _COUNT, options=options)
    return Fit(Noise(days, best.x), design, values)
