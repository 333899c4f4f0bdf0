"""Vertically propagating shear waves in horizontal layers."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from isoseist.core.arrays import Floats
from isoseist.site.profile import Profile

Spectrum = NDArray[np.complex128]


@dataclass(frozen=True, eq=False)
class Waves:
    """The waves in a column, for a unit motion on an outcrop of the half-space.

    Attributes
    ----------
    tops_m : ndarray
        The depth of the top of each layer, in m.
    wavenumbers : ndarray of complex
        The vertical wavenumbers [layer, frequency], in 1/m.
    up, down : ndarray of complex
        The amplitudes [layer, frequency] of the up-going and the down-going wave at the top of each layer.
    """

    tops_m: Floats
    wavenumbers: Spectrum
    up: Spectrum
    down: Spectrum

    @classmethod
    def through(cls, profile: Profile, vs_m_s: Floats, damping_pct: Floats, frequencies_hz: Floats) -> "Waves":
        """Solve for the waves with the complex modulus G (√(1 − 4D²) + 2iD), as in SHAKE."""
        velocity = vs_m_s * np.sqrt(np.sqrt(1 - 4 * (damping_pct / 100) ** 2) + 2j * damping_pct / 100)
        wavenumbers, impedance = 2 * np.pi * frequencies_hz / velocity[:, None], profile.density_g_cm3 * velocity
        # Ratios of decaying waves only, so that deep, damped columns cannot overflow.
        reflected, transmitted = np.ones_like(wavenumbers), np.full_like(wavenumbers, 0.5)
        for layer, thickness in enumerate(profile.thickness_m):
            delay, contrast = np.exp(-1j * wavenumbers[layer] * thickness), impedance[layer] / impedance[layer + 1]
            back = reflected[layer] * delay**2
            inverse = 1 / ((1 + contrast) + (1 - contrast) * back)
            reflected[layer + 1], transmitted[layer] = (
                ((1 - contrast) + (1 + contrast) * back) * inverse,
                2 * delay * inverse,
            )
        up = np.cumprod(transmitted[::-1], axis=0)[::-1]
        return cls(profile.tops_m, wavenumbers, up, up * reflected)

    def _at(self, depth_m: float) -> tuple[Spectrum, Spectrum, Spectrum]:
        layer = int(np.searchsorted(self.tops_m, depth_m + 1e-9, side="right")) - 1
        phase = np.exp(1j * self.wavenumbers[layer] * (depth_m - self.tops_m[layer]))
        return self.up[layer] * phase, self.down[layer] / phase, self.wavenumbers[layer]

    def motion(self, depth_m: float, outcrop: bool = False) -> Spectrum:
        """Give the transfer function to a depth: within the column, or on an outcrop, with no soil above it."""
        up, down, _ = self._at(depth_m)
        return 2 * up if outcrop else up + down

    def slope(self, depth_m: float) -> Spectrum:
        """Give the derivative of the motion with respect to depth, from which the shear strain follows."""
        up, down, wavenumbers = self._at(depth_m)
        return 1j * wavenumbers * (up - down)
