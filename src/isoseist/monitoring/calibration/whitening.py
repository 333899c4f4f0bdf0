"""Maximum-likelihood fitting under the recorder's white noise, ground noise and microseisms. Time is in samples.

Ground noise rings the sensor as many small pulses would, and microseisms are the ringing of a slower oscillator. A
Kalman filter follows both through any gap, and its innovations are white. Least squares on the innovations is the
maximum-likelihood fit.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from isoseist.core.arrays import Floats, Mask, floats
from isoseist.core.compiled import compiled
from isoseist.monitoring.calibration.estimates import fit_errors, student_95
from isoseist.monitoring.calibration.oscillator import Oscillator

# An oscillator that white noise drives, and its variance over the recorder's.
NoiseProcess = tuple[Oscillator, float]

# The recorder's filter rings near the Nyquist frequency. This takes that out, and leaves a free motion free.
_SMOOTHING = np.array([0.25, 0.5, 0.25])
_VARIANCE_KEPT, _STRIDE = float(_SMOOTHING @ _SMOOTHING), len(_SMOOTHING)
# With more ground, the fit would lean on the fastest motions, where the oscillator is least true.
_GROUND_LEVELS, _FINER = (0.0, 0.05, 0.2, 0.8, 3.2, 12.8, 51.2), (0.63, 0.8, 1.0, 1.26, 1.6)
_MICROSEISM_LEVELS, _MICROSEISM_DAMPING = (1.0, 10.0, 100.0, 1000.0), 0.15
# What microseisms must add to the log-likelihood. Noise without them seldom gives half of it.
_MIN_GAIN = 4.0


def smoothed(samples: Floats) -> Floats:
    return floats(np.convolve(np.pad(samples, 1, constant_values=np.nan), _SMOOTHING, "valid"))


@compiled
def _kalman_innovations(series: Floats, used: Mask, steps: Floats, variances: Floats) -> tuple[Floats, float]:
    """Run the Kalman filter. Give the standardised innovations, and the sum of their log variances.

    An oscillator's state is ω x and its velocity, each with the oscillator's variance. `steps` advance them by one
    sample.
    """
    size, rows, log_determinant = 2 * len(steps), len(series), 0.0
    innovations, gain = np.zeros(series.shape), np.zeros(size)
    # Below each series' state stands what is known of it: the steady covariance less the present one.
    states = np.zeros((rows + size, size))
    known = states[rows:]
    for k in range(len(used)):
        if used[k]:
            variance = 1.0
            for i in range(size):
                gain[i] = variances[i // 2] * (i % 2)
                for j in range(1, size, 2):
                    gain[i] -= known[i, j]
                variance += gain[i] * (i % 2)
            for row in range(rows):
                innovation = series[row, k]
                for i in range(1, size, 2):
                    innovation -= states[row, i]
                innovations[row, k] = innovation / math.sqrt(variance)
                for i in range(size):
                    states[row, i] += gain[i] * innovation / variance
            for i in range(size):
                for j in range(size):
                    known[i, j] += gain[i] * gain[j] / variance
            log_determinant += math.log(variance)
        for n in range(len(steps)):
            a, b, c, d, i = (steps[n, 0], steps[n, 1], steps[n, 2], steps[n, 3], 2 * n)
            for row in range(rows + size):
                x, v = states[row, i], states[row, i + 1]
                states[row, i], states[row, i + 1] = a * x + b * v, c * x + d * v
            for j in range(size):
                x, v = known[i, j], known[i + 1, j]
                known[i, j], known[i + 1, j] = a * x + b * v, c * x + d * v
    return innovations, log_determinant


def whitened(series: Floats, used: Mask, processes: Sequence[NoiseProcess], step: int = 1) -> tuple[Floats, float]:
    """Whiten each row, with 0 at unused samples, and give the log determinant of the noise's covariance."""
    steps = []
    for oscillator, _ in processes:
        cosine, sine = oscillator.free_motions(floats([step]))[:, 0]
        steps.append([cosine + oscillator.damping * sine, sine, -sine, cosine - oscillator.damping * sine])
    variances = floats([variance for _, variance in processes])
    return _kalman_innovations(np.ascontiguousarray(series), np.ascontiguousarray(used), floats(steps), variances)


@dataclass(frozen=True)
class Noise:
    """A fitted noise model. `deviation` is the standard deviation of the recorder's noise, before the smoothing."""

    processes: Sequence[NoiseProcess]
    deviation: float
    freedom: int

    def corrections(self, jacobian: Floats, residual: Floats, used: Mask, count: int) -> tuple[Floats, Floats]:
        """Give corrections to the first `count` parameters of an ordinary fit, and their errors.

        An error is the greater of two: that of this noise model, and that from the residual's spectrum, which may not
        be white.
        """
        white = whitened(np.vstack([jacobian, residual]), used, self.processes)[0]
        jacobian, residual = white[:-1], white[-1]
        norms = np.linalg.norm(jacobian, axis=1) + 1e-300
        weights = np.linalg.pinv(jacobian.T / norms, rcond=1e-10) / norms[:, None]
        changes = weights @ residual
        errors = student_95(self.freedom) * self.deviation * np.linalg.norm(weights[:count], axis=1)
        return floats(changes[:count]), np.maximum(errors, fit_errors(jacobian, residual - changes @ jacobian, count))


class _Candidate(NamedTuple):
    """A noise model, with its variances over the recorder's and the period of its microseisms."""

    cost: float
    ground: float
    microseism: float
    period: float
    noise: Noise


def fit_noise_model(jacobian: Floats, residual: Floats, used: Mask, sensor: Oscillator) -> Noise:
    """Fit the noise by restricted maximum likelihood, which allows for what a fit with this Jacobian removed."""
    # Smoothed samples that far apart share none of the recorder's noise.
    jacobian, residual, used = jacobian[:, ::_STRIDE], residual[::_STRIDE], used[::_STRIDE]
    norms = np.linalg.norm(jacobian, axis=1)[:, None] + 1e-300
    _, singular, right = np.linalg.svd(jacobian / norms, full_matrices=False)
    series = np.vstack([right[singular > 1e-9], residual])
    freedom = int(used.sum()) - len(series) + 1
    if freedom < 3:
        return Noise([(sensor, 0.0)], 0.0, 1)

    def evaluate(ground: float, microseism: float = 0.0, period: float = 0.0) -> _Candidate:
        processes = [(sensor, ground)]
        if microseism:
            processes.append((Oscillator(period, _MICROSEISM_DAMPING), microseism))
        scaled = [(oscillator, variance / _VARIANCE_KEPT) for oscillator, variance in processes]
        white, log_determinant = whitened(series, used, scaled, _STRIDE)
        *sizes, rest = np.abs(np.diag(np.linalg.qr(white.T, mode="r"))) + 1e-300
        cost = log_determinant / 2 + np.log(sizes).sum() + freedom * math.log(rest) + _MIN_GAIN * bool(microseism)
        noise = Noise(processes, float(rest / math.sqrt(freedom * _VARIANCE_KEPT)), freedom)
        return _Candidate(cost, ground, microseism, period, noise)

    def search(trials: Sequence[tuple[float, ...]]) -> _Candidate:
        return min((evaluate(*trial) for trial in dict.fromkeys(trials)), key=lambda candidate: candidate.cost)

    ground = search([(level,) for level in _GROUND_LEVELS]).ground
    periods = np.geomspace(4 * _STRIDE, 2 * _STRIDE * len(used), len(used).bit_length() + 1).tolist()
    best = search([(min(ground, 1), level, period) for level in _MICROSEISM_LEVELS[1::2] for period in periods])
    best = search([(min(ground, 1), level, best.period * k) for level in _MICROSEISM_LEVELS for k in (0.8, 1, 1.26)])
    best = search([(ground,), *((level, best.microseism, best.period) for level in _GROUND_LEVELS)])
    return search([(best.ground * k, best.microseism, best.period) for k in _FINER]).noise
