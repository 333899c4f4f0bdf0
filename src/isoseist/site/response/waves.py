"""Shear waves that go straight up and down through layers."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from isoseist.core.arrays import Floats
from isoseist.site.profile import Profile

Spectrum = NDArray[np.complex128]


@dataclass(frozen=True, eq=False)
class Waves:
    """At the top of each layer [layer, frequency], for a motion of 1 on an outcrop of the half-space."""

    tops_m: Floats
    wavenumbers: Spectrum
    up: Spectrum
    down: Spectrum

    @classmethod
    def through(cls, profile: Profile, vs_m_s: Floats, damping_pct: Floats, frequencies_hz: Floats) -> "Waves":
        """With the complex modulus G (√(1 − 4D²) + 2iD), as in SHAKE."""
        velocity = vs_m_s * np.sqrt(np.sqrt(1 - 4 * (damping_pct / 100) ** 2) + 2j * damping_pct / 100)
        wavenumbers, impedance = 2 * np.pi * frequencies_hz / velocity[:, None], profile.density_g_cm3 * velocity
        # Ratios of decaying waves only, so that deep, damped columns cannot overflow.
        reflected, passed = np.ones_like(wavenumbers), np.full_like(wavenumbers, 0.5)
        for layer, thickness in enumerate(profile.thickness_m):
            delay, contrast = np.exp(-1j * wavenumbers[layer] * thickness), impedance[layer] / impedance[layer + 1]
            back = reflected[layer] * delay**2
            inverse = 1 / ((1 + contrast) + (1 - contrast) * back)
            reflected[layer + 1], passed[layer] = (
                ((1 - contrast) + (1 + contrast) * back) * inverse,
                2 * delay * inverse,
            )
        up = np.cumprod(passed[::-1], axis=0)[::-1]
        return cls(profile.tops_m, wavenumbers, up, up * reflected)

    def _at(self, depth_m: float) -> tuple[Spectrum, Spectrum, Spectrum]:
        layer = int(np.searchsorted(self.tops_m, depth_m + 1e-9, side="right")) - 1
        phase = np.exp(1j * self.wavenumbers[layer] * (depth_m - self.tops_m[layer]))
        return self.up[layer] * phase, self.down[layer] / phase, self.wavenumbers[layer]

    def motion(self, depth_m: float, outcrop: bool = False) -> Spectrum:
        """Within the column, or as it would be if the soil above were gone and sent nothing back."""
        up, down, _ = self._at(depth_m)
        return 2 * up if outcrop else up + down

    def slope(self, depth_m: float) -> Spectrum:
        """The motion's derivative by depth."""
        up, down, wavenumbers = self._at(depth_m)
        return 1j * wavenumbers * (up - down)
