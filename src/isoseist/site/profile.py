"""A column of soil layers over a half-space."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from isoseist.core.arrays import Floats, Ints, floats, freeze
from isoseist.core.errors import InputError
from isoseist.core.notes import Note
from isoseist.core.soil import mean_velocity

# The lower limits of Vs30 in m/s, as we recall them from the Russian code SP 14.13330.
CATEGORY_LIMITS = {"I": 700.0, "II": 250.0, "III": 150.0, "IV": 0.0}
RANGES = {
    "thickness_m": (0.01, 5000.0),
    "vs_m_s": (30.0, 5000.0),
    "density_g_cm3": (0.8, 3.5),
    "damping_pct": (0.0, 40.0),
    "plasticity_index": (0.0, 200.0),
    "ocr": (1.0, 40.0),
}
MAX_LAYERS = 300


def usual_density(vs_m_s: ArrayLike) -> Floats:
    """Estimate density in g/cm³ by our own line through customary values: 1.7 at 150 m/s and 2.3 at 1650."""
    return floats(np.clip(1.7 + 0.575 * np.log10(floats(vs_m_s) / 150), 1.5, 2.7))


def soil_category(vs30_m_s: float) -> str:
    return next(name for name, limit in CATEGORY_LIMITS.items() if vs30_m_s > limit)


@dataclass(frozen=True, eq=False, kw_only=True)
class Profile:
    """A column of horizontal soil layers over a half-space.

    Each property has a value for each layer and one for the half-space. The optional numbers may be one value for all,
    and are NaN where they are not stated.

    Parameters
    ----------
    thickness_m : ndarray
        The thicknesses of the layers from the top down, in m, without the half-space.
    vs_m_s : ndarray
        The shear-wave velocity, in m/s.
    density_g_cm3 : ndarray
        The density, in g/cm³; it follows from Vs by default.
    damping_pct : ndarray
        The damping ratio, in %. A layer with a damping and no curves stays linear.
    plasticity_index : ndarray
        The plasticity index in %, for Darendeli's curves; 15 by default.
    ocr : ndarray
        The overconsolidation ratio, for Darendeli's curves; 1 by default.
    curves : sequence of str
        The name of each layer's modulus reduction and damping curves; "" is the default.
    notes : tuple of Note
        The warnings and assumptions.
    inputs : mapping of Path to str
        The checksum of each file that was read.

    Examples
    --------
    >>> profile = Profile(thickness_m=[10, 20], vs_m_s=[200, 400, 900])
    >>> round(profile.vs30_m_s), profile.category
    (300, 'II')
    """

    thickness_m: Floats
    vs_m_s: Floats
    density_g_cm3: Floats = field(default_factory=lambda: floats(np.nan))
    damping_pct: Floats = field(default_factory=lambda: floats(np.nan))
    plasticity_index: Floats = field(default_factory=lambda: floats(np.nan))
    ocr: Floats = field(default_factory=lambda: floats(np.nan))
    curves: Sequence[str] = ()
    notes: tuple[Note, ...] = ()
    inputs: Mapping[Path, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        count = len(freeze(self, "thickness_m")) + 1
        object.__setattr__(self, "curves", tuple(self.curves) or ("",) * count)
        if len(freeze(self, "vs_m_s")) != count or len(self.curves) != count:
            raise InputError.from_code("profile_lengths_differ")
        for name, (low, high) in RANGES.items():
            if name != "thickness_m":
                object.__setattr__(self, name, np.broadcast_to(freeze(self, name), count))
            values = getattr(self, name)
            wrong = (
                (values > high)
                | (values < (1e-9 if name == "thickness_m" else low))
                | (np.isnan(values) & (name in ("thickness_m", "vs_m_s")))
            )
            if wrong.any():
                raise InputError.from_code(
                    "value_out_of_range", setting=name, value=values[wrong][0], low=low, high=high
                )
        object.__setattr__(
            self,
            "density_g_cm3",
            np.where(np.isnan(self.density_g_cm3), usual_density(self.vs_m_s), self.density_g_cm3),
        )

    @property
    def tops_m(self) -> Floats:
        """The depth of the top of each layer and of the half-space, in m."""
        return floats(np.cumsum([0.0, *self.thickness_m]))

    @property
    def vs30_m_s(self) -> float:
        """The time-averaged Vs of the top 30 m, in m/s."""
        return float(mean_velocity(self.thickness_m, self.vs_m_s, 30.0))

    @property
    def category(self) -> str:
        """The soil category by Vs30: "I" above 700 m/s, "II" above 250, "III" above 150, and else "IV"."""
        return soil_category(self.vs30_m_s)

    def divided(self, parts: Ints) -> tuple[Self, Ints]:
        """Divide the layers into equal sublayers.

        Parameters
        ----------
        parts : ndarray of int
            The number of sublayers of each layer.

        Returns
        -------
        profile : Profile
            The divided profile.
        layer : ndarray of int
            The index of the layer that each sublayer comes from.
        """
        layer = np.repeat(np.arange(len(self.vs_m_s)), [*parts, 1])
        columns = {
            attribute.name: getattr(self, attribute.name)[layer]
            for attribute in fields(self)
            if attribute.name in RANGES and attribute.name != "thickness_m"
        }
        curves = [self.curves[index] for index in layer.tolist()]
        return replace(self, thickness_m=(self.thickness_m / parts)[layer[:-1]], curves=curves, **columns), layer
