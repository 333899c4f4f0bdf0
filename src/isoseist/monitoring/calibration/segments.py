"""A record as segments of free motion on a smooth baseline. Time is in samples.

Whatever a pulse's shape, the sensor moves freely between the moments when its force changes. Each segment has its own
amplitude and phase, so nothing is assumed about the pulse, its polarity, or the recorder's delay.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.optimize import least_squares

from isoseist.core.arrays import Floats, Ints, Mask, floats
from isoseist.monitoring.calibration.oscillator import Oscillator

SHORTEST_PERIOD, MIN_DAMPING, MAX_DAMPING = 2.2, 1e-5, 20.0


def solve_amplitudes(moments: Floats, products: Floats) -> Floats:
    """Solve the normal equations of two motions, from their sums aa, ab and bb and their products with a series."""
    aa, ab, bb = moments
    ridge = 1e-10 * (aa + bb) + 1e-9  # a piece may have no samples, or too few to tell the motions apart
    aa, bb = aa + ridge, bb + ridge
    sizes = floats([bb * products[0] - ab * products[1], aa * products[1] - ab * products[0]])
    return floats(sizes / (aa * bb - ab**2))


def second_moments(motions: Floats) -> Floats:
    return motions[[0, 0, 1]] * motions[[0, 1, 1]]


@dataclass(frozen=True, eq=False)
class SegmentFit:
    """A fit of the segments. `sizes` has a column of amplitudes for each. `residual` is 0 at unused samples."""

    sizes: Floats
    motion: Floats
    baseline: Floats
    residual: Floats


@dataclass(frozen=True, eq=False)
class Segments:
    """A segmented record. The segments' `starts` begin with 0, and `degree` is that of the baseline's polynomial."""

    samples: Floats
    used: Mask
    starts: Ints
    degree: int = 1

    @cached_property
    def owners(self) -> Ints:
        return np.repeat(np.arange(len(self.starts)), np.diff(self.starts, append=len(self.samples)))

    @cached_property
    def _trends(self) -> Floats:
        return floats(np.polynomial.legendre.legvander(np.linspace(-1, 1, len(self.samples)), self.degree).T)

    @cached_property
    def _series(self) -> Floats:
        return np.where(self.used, np.vstack([self.samples, self._trends]), 0)

    def guarded(self, guard: int) -> "Segments":
        """Exclude so many samples on either side of each break, where the recorder's filter and the coil show."""
        used = self.used.copy()
        for start in self.starts[1:]:
            used[max(start - guard, 0) : start + guard] = False
        return replace(self, used=used)

    def _motions(self, sensor: Oscillator) -> Floats:
        return sensor.free_motions(floats(np.arange(len(self.samples)) - self.starts[self.owners]))

    def fitted(self, sensor: Oscillator) -> SegmentFit:
        """Project the segments out of the samples and the trends, which leaves a small system for the trends."""
        motions = self._motions(sensor)
        moments = np.add.reduceat(second_moments(motions) * self.used, self.starts, axis=-1)
        sizes = solve_amplitudes(moments, np.add.reduceat(motions[:, None] * self._series, self.starts, axis=-1))
        residuals = self._series - (sizes[..., self.owners] * motions[:, None]).sum(axis=0) * self.used
        trend = np.linalg.lstsq(residuals[1:] @ residuals[1:].T, residuals[1:] @ residuals[0], rcond=1e-12)[0]
        amplitudes = sizes[:, 0] - trend @ sizes[:, 1:]
        motion = (amplitudes[:, self.owners] * motions).sum(axis=0)
        return SegmentFit(amplitudes, motion, trend @ self._trends, residuals[0] - trend @ residuals[1:])

    def best_sensor(self, start: Oscillator, tolerance: float = 1e-7) -> Oscillator:
        bounds = np.log([[SHORTEST_PERIOD, MIN_DAMPING], [100 * len(self.samples), MAX_DAMPING]])
        scale = float(np.abs(self._series[0]).max()) or 1.0

        def sensor(logarithms: Floats) -> Oscillator:
            return Oscillator(*np.exp(np.clip(logarithms, *bounds)).tolist())

        solution = least_squares(
            lambda logarithms: self.fitted(sensor(logarithms)).residual / scale,
            np.clip(np.log([start.period, start.damping]), bounds[0] + 0.1, bounds[1] - 0.1),
            method="lm",
            ftol=tolerance,
            max_nfev=90,
        )
        return sensor(solution.x)

    def slopes(self, sensor: Oscillator, fit: SegmentFit) -> Floats:
        """Give the fit's derivatives by the logarithms of period and damping, then by its other parameters."""
        motions, step = self._motions(sensor), 1e-6
        nudged = (
            Oscillator(sensor.period * math.exp(step), sensor.damping),
            Oscillator(sensor.period, sensor.damping * math.exp(step)),
        )
        derivatives = [
            ((self._motions(other) - motions) * fit.sizes[:, self.owners]).sum(axis=0) / step for other in nudged
        ]
        by_segment = [motions * (self.owners == segment) for segment in np.unique(self.owners[self.used])]
        return floats(np.vstack([*derivatives, self._trends, *by_segment]) * self.used)
