"""A seismometer that senses velocity, as a damped oscillator."""

import cmath
import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from isoseist.core.arrays import Floats, floats


@dataclass(frozen=True)
class Oscillator:
    """A seismometer as a damped harmonic oscillator.

    Attributes
    ----------
    period : float
        The undamped natural period. In a result it is in seconds; times and frequencies take the same unit.
    damping : float
        The damping, as a fraction of critical.
    omega : float
        The undamped angular frequency, in radians per unit of time.
    """

    period: float
    damping: float

    @property
    def omega(self) -> float:
        return 2 * math.pi / self.period

    @property
    def poles(self) -> tuple[complex, complex]:
        """The two poles, in radians per unit of time, the slower first."""
        root = cmath.sqrt(self.damping**2 - 1)
        return self.omega * (root - self.damping), self.omega * (-root - self.damping)

    @property
    def decay_time(self) -> float:
        """The time in which a free motion falls by a factor of e."""
        return -1 / self.poles[0].real

    def response(self, frequencies: ArrayLike) -> NDArray[np.complex128]:
        """Give the complex response to ground velocity, normalised to 1 in the flat band."""
        s = 1j * self.period * floats(frequencies)
        return np.asarray(s**2 / (s**2 + 2 * self.damping * s + 1), dtype=np.complex128)

    def magnification(self, frequency: float) -> float:
        """Us = 1 / √((1 − u²)² + (2 D u)²), where u is the signal's period over the sensor's.

        >>> round(Oscillator(1.61, 0.4).magnification(1.0), 3)
        1.266
        """
        return float(abs(self.response(frequency)))

    def free_motions(self, times: Floats) -> Floats:
        """Give two rows that span all free motions, and that change smoothly through critical damping."""
        # Later values are as good as 0, and slow to compute with.
        phase, gap = self.omega * np.minimum(times, 40 * self.decay_time), math.sqrt(abs(1 - self.damping**2)) or 1e-9
        if self.damping < 1:
            return floats(np.exp(-self.damping * phase) * [np.cos(gap * phase), np.sin(gap * phase) / gap])
        fast = np.expm1(-2 * gap * phase)
        return floats(np.exp((gap - self.damping) * phase) * [1 + fast / 2, -fast / (2 * gap)])
