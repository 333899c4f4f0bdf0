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
MOST_LAYERS = 300


def usual_density(vs_m_s: ArrayLike) -> Floats:
    """In g/cm³: 1.7 at 150 m/s, 2.0 at 500 and 2.3 at 1650. Our own line through customary values."""
    return floats(np.clip(1.7 + 0.575 * np.log10(floats(vs_m_s) / 150), 1.5, 2.7))


def soil_category(vs30_m_s: float) -> str:
    return next(name for name, limit in CATEGORY_LIMITS.items() if vs30_m_s > limit)


@dataclass(frozen=True, eq=False, kw_only=True)
class Profile:
    """`thickness_m` is of the layers; the other columns have one more value, for the half-space, or one for all.

    NaN is not stated. `curves` name each layer's curves of modulus and damping; "" is the default.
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
        return floats(np.cumsum([0.0, *self.thickness_m]))

    @property
    def vs30_m_s(self) -> float:
        return float(mean_velocity(self.thickness_m, self.vs_m_s, 30.0))

    @property
    def category(self) -> str:
        return soil_category(self.vs30_m_s)

    def divided(self, parts: Ints) -> tuple[Self, Ints]:
        """With each layer in so many equal parts; and the layer of each part."""
        layer = np.repeat(np.arange(len(self.vs_m_s)), [*parts, 1])
        columns = {
            one.name: getattr(self, one.name)[layer]
            for one in fields(self)
            if one.name in RANGES and one.name != "thickness_m"
        }
        curves = [self.curves[own] for own in layer.tolist()]
        return replace(self, thickness_m=(self.thickness_m / parts)[layer[:-1]], curves=curves, **columns), layer
