"""The compiled loop of response spectra."""

import math

import numpy as np

from isoseist.core.arrays import Floats
from isoseist.core.compiled import compiled

_STEPS_PER_PERIOD, _MAX_PARTS = 20, 20


@compiled
def peak_responses(acceleration: Floats, step_s: float, periods_s: Floats, damping: float) -> Floats:
    """Give the pseudo-spectral acceleration, and the peak absolute acceleration at the samples, as SHAKE does.

    The solution is exact for a motion that is linear between its samples and zero after them.
    """
    peaks = np.zeros((2, len(periods_s)))
    for number, period in enumerate(periods_s):
        parts = min(math.ceil(_STEPS_PER_PERIOD * step_s / period), _MAX_PARTS)
        omega, dt = 2 * math.pi / period, step_s / parts
        damped, decay = omega * math.sqrt(1 - damping**2), math.exp(-damping * omega * dt)
        cosine, sine = decay * math.cos(damped * dt), decay * math.sin(damped * dt)
        u = v = before = peak = 0.0
        for sample in range(len(acceleration) + int(period / step_s) + 1):
            now = acceleration[sample] if sample < len(acceleration) else 0.0
            # The particular solution is linear in time, and the rest is free vibration.
            drift = (before - now) / step_s / omega**2
            for part in range(parts):
                offset = -before / omega**2 + drift * (part * dt - 2 * damping / omega)
                a = u - offset
                b = (v - drift + damping * omega * a) / damped
                free = a * cosine + b * sine
                u, v = free + offset + drift * dt, damped * (b * cosine - a * sine) - damping * omega * free + drift
                peak = max(peak, abs(u))
            before = now
            peaks[1, number] = max(peaks[1, number], abs(omega**2 * u + 2 * damping * omega * v))
        peaks[0, number] = peak * omega**2
    return peaks
