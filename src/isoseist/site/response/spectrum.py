"""Response spectra and intensity measures of a motion."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from isoseist.core.arrays import Floats, floats
from isoseist.core.errors import require_within
from isoseist.core.messages import message
from isoseist.site.motions import G_M_S2, Motion

PERIODS_S = np.geomspace(0.01, 10, 100)
_MAX_PERIODS, _MAX_DAMPINGS = 2000, 10


@dataclass(frozen=True, eq=False)
class Spectra:
    """The response spectra of a motion.

    Attributes
    ----------
    motion : Motion
        The motion.
    periods_s : ndarray
        The oscillators' periods, in s.
    dampings_pct : tuple of float
        Their damping ratios, in %.
    psa_g : ndarray
        The pseudo-spectral acceleration [damping, period], in g.
    sa_g : ndarray
        The absolute spectral acceleration [damping, period], in g.
    """

    motion: Motion
    periods_s: Floats
    dampings_pct: tuple[float, ...]
    psa_g: Floats
    sa_g: Floats


def response_spectra(
    motion: Motion, periods_s: ArrayLike = PERIODS_S, dampings_pct: Sequence[float] = (5.0,)
) -> Spectra:
    """Compute the response spectra of a motion.

    Parameters
    ----------
    motion : Motion
        The accelerogram.
    periods_s : array_like
        The periods of the response spectra, in s; 100 from 0.01 to 10 s by default.
    dampings_pct : sequence of float
        The damping ratios of the response spectra, in %.

    Returns
    -------
    Spectra
        The pseudo-spectral and the absolute acceleration.

    Examples
    --------
    At resonance, an oscillator with 5 % damping amplifies a sine wave ten times:

    >>> sine = Motion(acceleration_g=0.1 * np.sin(2 * np.pi * np.arange(4000) / 100), step_s=0.01)
    >>> round(float(response_spectra(sine, [1.0]).psa_g[0, 0]), 2)
    1.0
    """
    from isoseist.site.response.oscillator import peak_responses

    periods, dampings = np.array(periods_s, dtype=np.float64, ndmin=1), tuple(dict.fromkeys(dampings_pct))
    require_within(message("spectrum_period_count"), len(periods), 1, _MAX_PERIODS)
    require_within(message("spectrum_damping_count"), len(dampings), 1, _MAX_DAMPINGS)
    for period in periods:
        require_within("periods_s", period, 0.001, 100)
    for damping in dampings:
        require_within("dampings_pct", damping, 0.2, 60)
    peaks = [
        peak_responses(np.array(motion.acceleration_g), motion.step_s, periods, damping / 100) for damping in dampings
    ]
    return Spectra(motion, periods, dampings, *floats(peaks).swapaxes(0, 1))


def measures(motion: Motion) -> dict[str, float]:
    """Give PGA, unfiltered PGV, Arias intensity, and the significant duration from 5 to 95 % of that intensity."""
    energy = np.cumsum(motion.acceleration_g**2) * motion.step_s
    start, end = np.searchsorted(energy, [0.05 * energy[-1], 0.95 * energy[-1]])
    velocity = (np.cumsum(motion.acceleration_g) - motion.acceleration_g / 2) * motion.step_s * G_M_S2
    return {
        "pga_g": motion.pga_g,
        "pgv_cm_s": 100 * float(np.abs(velocity).max()),
        "arias_m_s": math.pi * G_M_S2 / 2 * float(energy[-1]),
        "duration_s": float(end - start) * motion.step_s,
    }
