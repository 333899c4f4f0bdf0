"""The ground under sites."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from isoseist.core.arrays import Floats, Ints, floats, freeze
from isoseist.core.errors import InputError, require_within
from isoseist.core.notes import Note, warning
from isoseist.core.plausible import MixUp, PlausibleRange

# The codes give each category a range of velocity, and differ. These stand for rock, firm ground and soft ground.
CATEGORY_VS30_M_S = {"I": 800.0, "II": 450.0, "III": 200.0}
VS30_RANGE_M_S = (50.0, 4000.0)
SOIL_RANGES = {"vs30_m_s": VS30_RANGE_M_S, "vs30_measured": (0.0, 1.0), "z1_m": (0.0, 10_000.0), "z2p5_km": (0.0, 30.0)}
PLAUSIBLE_SOIL = {
    "vs30_m_s": PlausibleRange(100, 3000, "m/s", (MixUp("km/s", 1e3),)),
    "z1_m": PlausibleRange(3, 4000, "m", (MixUp("km", 1e3),)),
    "z2p5_km": PlausibleRange(0.02, 15, "km", (MixUp("m", 1e-3),)),
}
# On faster ground, the depths of the basin may well be 0.
_ROCK_VS30_M_S = 1000.0


@dataclass(frozen=True, eq=False)
class Soil:
    """The soil of some sites. Each parameter is one value for all sites, or one for each.

    Parameters
    ----------
    vs30_m_s : array_like
        The time-averaged shear-wave velocity of the top 30 m, in m/s.
    vs30_measured : array_like
        1 where Vs30 was measured, and 0 where it was inferred.
    z1_m : array_like
        The depth at which shear waves reach 1 km/s, in m. Where it is NaN, each model takes the depth that is usual for
        the site's Vs30.
    z2p5_km : array_like
        The depth at which shear waves reach 2.5 km/s, in km; likewise.

    Examples
    --------
    >>> Soil([760, 300]).take(slice(1, 2)).vs30_m_s
    array([300.])
    """

    vs30_m_s: Floats
    vs30_measured: Floats = field(default_factory=lambda: np.zeros(1))
    z1_m: Floats = field(default_factory=lambda: np.full(1, np.nan))
    z2p5_km: Floats = field(default_factory=lambda: np.full(1, np.nan))

    def __post_init__(self) -> None:
        for name, (low, high) in SOIL_RANGES.items():
            values = freeze(self, name)
            wrong = ~((values >= low) & (values <= high))
            if name in ("z1_m", "z2p5_km"):
                wrong &= ~np.isnan(values)
            if wrong.any():
                require_within(name, values[wrong][0], low, high)

    @property
    def columns(self) -> dict[str, Floats]:
        """The four parameters by their names."""
        return {column.name: getattr(self, column.name) for column in fields(self)}

    def take(self, sites: Ints | slice) -> Self:
        """Give the soil of some of the sites.

        Parameters
        ----------
        sites : array of int or slice
            Their indices.
        """
        return type(self)(
            **{name: values if len(values) == 1 else values[sites] for name, values in self.columns.items()}
        )

    def for_count(self, count: int) -> dict[str, Floats]:
        """Give the four parameters by their names, each with one value for every site.

        Parameters
        ----------
        count : int
            The number of sites.
        """
        if any(len(values) not in (1, count) for values in self.columns.values()):
            raise InputError.from_code("soils_differ_in_number")
        return {name: np.broadcast_to(values, count) for name, values in self.columns.items()}


def soil_warnings(soil: Soil, settings: Mapping[str, str]) -> list[Note]:
    """Warn of a Vs30 or a depth of the basin that seems to be in another unit.

    Parameters
    ----------
    soil
        The soil of one or more sites.
    settings
        For `vs30_m_s`, `z1_m` and `z2p5_km`, the name under which the user gave it. Those left out are not checked.
    """
    columns = soil.for_count(max(len(values) for values in soil.columns.values()))
    is_rock = columns["vs30_m_s"] >= _ROCK_VS30_M_S
    notes = []
    for name, setting in settings.items():
        usual, values = PLAUSIBLE_SOIL[name], columns[name]
        checked = values[np.isfinite(values) & ~(is_rock & (values < usual.low))]
        if len(checked):
            notes += usual.warnings(setting, float(checked.min()), float(checked.max()))
    inverted = np.flatnonzero(columns["z1_m"] > 1000 * columns["z2p5_km"])
    if len(inverted) and not notes and {"z1_m", "z2p5_km"} & set(settings):
        notes.append(
            warning(
                "basin_depths_inverted",
                z1=float(columns["z1_m"][inverted[0]]),
                z2p5=float(columns["z2p5_km"][inverted[0]]),
            )
        )
    return notes


def category_vs30_m_s(label: str) -> float | None:
    """The Vs30 that stands for a soil category, or None if the label is not a category.

    >>> category_vs30_m_s("ІІ"), category_vs30_m_s("iii"), category_vs30_m_s("760")
    (450.0, 200.0, None)
    """
    return CATEGORY_VS30_M_S.get(label.strip().upper().replace("І", "I"))


def mean_velocity(thickness_m: Floats, vs_m_s: Floats, depth_m: ArrayLike) -> Floats:
    """The time-averaged velocity down to a depth. The last axis is of layers; the half-space has no thickness."""
    depth = floats(depth_m)[..., None]
    tops = np.cumsum(np.concatenate([np.zeros_like(vs_m_s[..., :1]), thickness_m], axis=-1), axis=-1)
    within = np.diff(np.minimum(tops, depth), append=np.broadcast_to(depth, (*tops.shape[:-1], 1)), axis=-1)
    return floats(depth[..., 0] / (within / vs_m_s).sum(axis=-1))
