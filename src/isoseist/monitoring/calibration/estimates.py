"""Measured values with their 95 % errors, under noise of any colour."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from isoseist.core.arrays import Floats, floats

NORMAL_95 = 1.96
_SMOOTHED_BINS = 7


@dataclass(frozen=True)
class Estimate:
    """A measured value with its error. It is false if the value is unknown.

    Attributes
    ----------
    value : float
        The value; NaN if it is unknown.
    error : float
        Half the width of its 95 % confidence interval, in the same unit; NaN if it is unknown.
    """

    value: float = math.nan
    error: float = math.nan

    def __bool__(self) -> bool:
        return math.isfinite(self.value)

    @property
    def share(self) -> float:
        """The relative error; 0 if it is unknown."""
        return abs(self.error / self.value) if self.value and math.isfinite(self.error) else 0.0

    def times(self, factor: float) -> "Estimate":
        return Estimate(self.value * factor, self.error * abs(factor))


def weighted_mean(estimates: Sequence[Estimate]) -> Estimate:
    """Give the weighted mean. If the values scatter more than their errors, the Birge ratio widens its error."""
    if len(estimates) < 2:
        return estimates[0] if estimates else Estimate()
    values, errors = floats([(estimate.value, estimate.error) for estimate in estimates]).T
    if not (errors > 0).all():
        return Estimate(float(values.mean()), student_95(len(values) - 1) * values.std(ddof=1) / len(values) ** 0.5)
    mean = float(np.average(values, weights=errors**-2))
    scatter = NORMAL_95**2 * float((((values - mean) / errors) ** 2).sum()) / (len(values) - 1)
    return Estimate(mean, math.sqrt(max(scatter, 1) / (errors**-2).sum()))


def student_95(freedom: float) -> float:
    return float(stdtrit(max(freedom, 1), 0.975))


def degrees_of_freedom(variances: Floats) -> float:
    """Give Satterthwaite's degrees of freedom for a sum of variances that have one degree each."""
    return float(variances.sum() ** 2 / (variances**2).sum()) if (variances**2).any() else 1.0


def fit_errors(jacobian: Floats, residual: Floats, count: int) -> list[float]:
    """Give the 95 % errors of the first `count` parameters of a least-squares fit to a series.

    `jacobian` has a row for each parameter, with zeros at unused samples. Ground noise is far from white, so each
    parameter's weights are combined with the residual's spectrum, corrected for the power that the fit removed at each
    frequency.
    """
    norms = np.linalg.norm(jacobian, axis=1) + 1e-300
    if norms[:count].min() < 1e-50:
        return [math.inf] * count
    left, singular, right = np.linalg.svd(jacobian / norms[:, None], full_matrices=False)
    singular = np.maximum(singular, 1e-12 * singular[0])
    weights = (left[:count] / singular) @ right / norms[:count, None]
    used = int(jacobian.any(axis=0).sum())
    unfitted_share = np.maximum(1 - _power(right[singular > 1e-9]).sum(axis=0) / used, 1e-3)
    noise = _smoothed(_power(residual) / used) / _smoothed(unfitted_share)
    errors = []
    for power in _power(weights):
        freedom = 2 * degrees_of_freedom(_smoothed(power) * noise)
        errors.append(student_95(freedom) * math.sqrt(2 * float(power @ noise) / len(residual)))
    return errors


def _power(series: Floats) -> Floats:
    power = np.abs(np.fft.rfft(series)) ** 2
    power[..., 0] /= 2  # every other frequency stands for its negative too
    return floats(power)


def _smoothed(spectrum: Floats) -> Floats:
    padded = np.pad(spectrum, _SMOOTHED_BINS // 2, mode="symmetric")
    return floats(np.convolve(padded, np.full(_SMOOTHED_BINS, 1 / _SMOOTHED_BINS), "valid"))
