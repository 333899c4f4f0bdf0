"""An earthquake's mechanism: its moment tensor, axes and nodal planes, in the conventions of Aki and Richards.

Vectors and tensors are in north, east and down.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from isoseist.core.arrays import Floats, floats, freeze
from isoseist.core.errors import InputError, require_within
from isoseist.core.magnitude import seismic_moment_n_m
from isoseist.core.notes import assumption

COMPONENTS = ("mrr", "mtt", "mpp", "mrt", "mrp", "mtp")
MOMENT_RANGE_N_M = (1e3, 1e24)
# Where each of Global CMT's components (up, south, east) stands in north, east and down, and its sign there.
_ROWS, _COLUMNS, _SIGNS = [2, 0, 1, 0, 1, 0], [2, 0, 1, 2, 2, 1], floats([1, 1, 1, 1, -1, -1])
_ROUNDING = 1e-8
_MOST_SKEW_DEG = 15.0
CONVENTION = assumption("mechanism_convention")


class NodalPlane(NamedTuple):
    """It dips to the right of its strike. The rake is the hanging wall's slip: 0 left-lateral, 90 reverse."""

    strike_deg: float
    dip_deg: float
    rake_deg: float


class Axis(NamedTuple):
    azimuth_deg: float
    plunge_deg: float


def normal_and_slip(strike_deg: ArrayLike, dip_deg: ArrayLike, rake_deg: ArrayLike) -> tuple[Floats, Floats]:
    """The unit normal into the hanging wall, and that wall's slip."""
    strike, dip, rake = np.radians(np.broadcast_arrays(floats(strike_deg), floats(dip_deg), floats(rake_deg)))
    along = np.stack([np.cos(strike), np.sin(strike), np.zeros_like(strike)], axis=-1)
    up_dip = np.stack([np.cos(dip) * np.sin(strike), -np.cos(dip) * np.cos(strike), -np.sin(dip)], axis=-1)
    normal = np.stack([-np.sin(dip) * np.sin(strike), np.sin(dip) * np.cos(strike), -np.cos(dip)], axis=-1)
    return floats(normal), floats(np.cos(rake)[..., None] * along + np.sin(rake)[..., None] * up_dip)


def checked_plane(strike_deg: float, dip_deg: float, rake_deg: float) -> NodalPlane:
    require_within("the strike", strike_deg, -360, 360)
    require_within("the dip", dip_deg, 0, 90)
    require_within("the rake", rake_deg, -360, 360)
    return NodalPlane(float(strike_deg % 360), float(dip_deg), _rake(rake_deg))


def _rake(degrees: float) -> float:
    return float(round(180 - (180 - round(degrees, 7)) % 360, 7))


def _azimuth(vector: Floats) -> float:
    return round(math.degrees(math.atan2(vector[1], vector[0])), 7) % 360


def _plane(normal: Floats, slip: Floats) -> NodalPlane:
    """A vertical plane strikes below 180°, and a horizontal one along its slip."""
    level = math.hypot(normal[0], normal[1])
    is_vertical = abs(normal[2]) < _ROUNDING
    if (_azimuth(normal) - 90) % 360 >= 180 if is_vertical else normal[2] > 0:
        normal, slip = -normal, -slip
    if level < _ROUNDING:
        return NodalPlane(_azimuth(slip), 0.0, 0.0)
    strike, dip = (_azimuth(normal) - 90) % 360, math.degrees(math.atan2(level, abs(normal[2])))
    along, up_dip = normal_and_slip(strike, dip, [0, 90])[1]
    return NodalPlane(round(strike, 7), round(dip, 7), _rake(math.degrees(math.atan2(slip @ up_dip, slip @ along))))


def _axis(vector: Floats) -> Axis:
    """A horizontal axis points below 180°, and a vertical one has the azimuth 0."""
    level = math.hypot(vector[0], vector[1])
    if abs(vector[2]) < _ROUNDING:
        return Axis(_azimuth(vector) % 180, 0.0)
    azimuth = _azimuth(vector * np.sign(vector[2])) if level > _ROUNDING else 0.0
    return Axis(azimuth, round(math.degrees(math.atan2(abs(vector[2]), level)), 7))


def _vector(axis: Axis) -> Floats:
    azimuth, plunge = np.radians(axis)
    return floats([np.cos(plunge) * np.cos(azimuth), np.cos(plunge) * np.sin(azimuth), np.sin(plunge)])


def regime_and_shmax(p: Axis, b: Axis, t: Axis) -> tuple[str, float]:
    """The World Stress Map's regime and azimuth of greatest horizontal compression (Zoback 1992); U has none."""
    for regime, holds, azimuth_deg in (
        ("NF", p.plunge_deg >= 52 and t.plunge_deg <= 35, b.azimuth_deg),
        ("NS", 40 <= p.plunge_deg < 52 and t.plunge_deg <= 20, t.azimuth_deg + 90),
        ("SS", p.plunge_deg < 40 and b.plunge_deg >= 45 and t.plunge_deg <= 20, t.azimuth_deg + 90),
        ("SS", p.plunge_deg <= 20 and b.plunge_deg >= 45 and t.plunge_deg < 40, p.azimuth_deg),
        ("TS", p.plunge_deg <= 20 and 40 <= t.plunge_deg < 52, p.azimuth_deg),
        ("TF", p.plunge_deg <= 35 and t.plunge_deg >= 52, p.azimuth_deg),
    ):
        if holds:
            return regime, azimuth_deg % 180
    return "U", math.nan


@dataclass(frozen=True, eq=False)
class Mechanism:
    """`shape` is the tensor over its scalar moment, which is NaN where it is unknown.

    >>> thrust = Mechanism.from_plane(0, 30, 90)
    >>> thrust.planes[1], thrust.axes["p"]
    (NodalPlane(strike_deg=180.0, dip_deg=60.0, rake_deg=90.0), Axis(azimuth_deg=270.0, plunge_deg=15.0))
    """

    shape: Floats
    planes: tuple[NodalPlane, NodalPlane]
    moment_n_m: float = math.nan

    def __post_init__(self) -> None:
        freeze(self, "shape")
        if self.moment_n_m < MOMENT_RANGE_N_M[0] or self.moment_n_m > MOMENT_RANGE_N_M[1]:
            raise InputError(
                f"a moment of {self.moment_n_m:.3g} N m is no earthquake's", "Give N m: 1 dyne cm is 1e-7 N m."
            )

    @classmethod
    def from_plane(cls, strike_deg: float, dip_deg: float, rake_deg: float, moment_n_m: float = math.nan) -> Self:
        """A double couple, whose first plane is the given one."""
        plane = checked_plane(strike_deg, dip_deg, rake_deg)
        normal, slip = normal_and_slip(*plane)
        return cls(np.outer(normal, slip) + np.outer(slip, normal), (plane, _plane(slip, normal)), moment_n_m)

    @classmethod
    def from_tensor(cls, components: Sequence[float], moment_n_m: float | None = None) -> Self:
        """From Mrr, Mtt, Mpp, Mrt, Mrp and Mtp: in N m, or any unit with `moment_n_m`. The flatter plane leads."""
        if len(components) != 6 or not np.isfinite(components).all():
            raise InputError("a moment tensor has six numbers", "Give Mrr, Mtt, Mpp, Mrt, Mrp and Mtp.")
        tensor = np.zeros((3, 3))
        tensor[_ROWS, _COLUMNS] = tensor[_COLUMNS, _ROWS] = _SIGNS * components
        values, vectors = np.linalg.eigh(tensor)
        size = float(values[2] - values[0]) / 2
        if size <= _ROUNDING * np.abs(values).max():
            raise InputError("the tensor has no shear, and so no planes", "Check its six components.")
        one, other = (vectors[:, 2] + vectors[:, 0]) / math.sqrt(2), (vectors[:, 2] - vectors[:, 0]) / math.sqrt(2)
        first, second = sorted((_plane(one, other), _plane(other, one)), key=lambda own: (own.dip_deg, own.strike_deg))
        return cls(tensor / size, (first, second), size if moment_n_m is None else moment_n_m)

    @classmethod
    def from_axes(cls, t: Sequence[float], p: Sequence[float], moment_n_m: float = math.nan) -> Self:
        """A double couple from the azimuth and plunge of its T and P axes, which are turned alike to a right angle."""
        for azimuth_deg, plunge_deg in (t, p):
            require_within("an axis's azimuth", azimuth_deg, -360, 360)
            require_within("an axis's plunge", plunge_deg, -90, 90)
        tension, pressure = _vector(Axis(*t)), _vector(Axis(*p))
        apart_deg = math.degrees(math.acos(min(abs(float(tension @ pressure)), 1)))
        if apart_deg < 90 - _MOST_SKEW_DEG:
            raise InputError(
                f"the T and P axes are {apart_deg:.0f}° apart, not 90°", "Count the plunge from the horizontal."
            )
        tensor = np.outer(tension, tension) - np.outer(pressure, pressure)
        return cls.from_tensor((_SIGNS * tensor[_ROWS, _COLUMNS]).tolist(), moment_n_m)

    def led_by(self, plane: NodalPlane) -> Self:
        """With the plane that is nearer to this one first."""
        nearness = [abs(normal_and_slip(*own)[0] @ normal_and_slip(*plane)[0]) for own in self.planes]
        return self if nearness[0] >= nearness[1] else replace(self, planes=(self.planes[1], self.planes[0]))

    @property
    def mw(self) -> float:
        return math.log10(self.moment_n_m / float(seismic_moment_n_m(0))) / 1.5

    @property
    def components(self) -> dict[str, float]:
        """Global CMT's, in up, south and east: in N m, or of a unit moment where the moment is unknown."""
        size = 1.0 if math.isnan(self.moment_n_m) else self.moment_n_m
        values = np.round(_SIGNS * self.shape[_ROWS, _COLUMNS], 12) * size + 0.0
        return dict(zip(COMPONENTS, values.tolist(), strict=True))

    @property
    def _frame(self) -> Floats:
        """The T, B and P axes as rows."""
        normal, slip = normal_and_slip(*self.planes[0])
        return floats([(normal + slip) / math.sqrt(2), np.cross(normal, slip), (normal - slip) / math.sqrt(2)])

    @property
    def axes(self) -> dict[str, Axis]:
        """Tension, null and pressure, by the keys t, b and p."""
        return dict(zip("tbp", map(_axis, self._frame), strict=True))

    @property
    def double_couple_share(self) -> float:
        """Of the deviatoric part: 1 − 2|ε|, where ε is its least eigenvalue over its greatest."""
        sizes = np.abs(np.linalg.eigvalsh(self.shape) - np.trace(self.shape) / 3)
        return round(float(1 - 2 * sizes.min() / sizes.max()), 9)

    def angle_to_deg(self, other: "Mechanism") -> float:
        """The least rotation between two double couples (Kagan's angle), from 0 to 120°."""
        t, b, p = (self._frame * other._frame).sum(axis=1)
        trace = max(t + b + p, t - b - p, b - t - p, p - t - b)
        return math.degrees(math.acos(min((trace - 1) / 2, 1)))

    def described(self) -> dict[str, float | str]:
        """Everything about it, as a row of a table."""
        axes = self.axes
        row: dict[str, float | str] = {"moment_n_m": self.moment_n_m}
        for number, plane in enumerate(self.planes, start=1):
            row |= {f"{name}{number}_deg": v for name, v in zip(("strike", "dip", "rake"), plane, strict=True)}
        row |= {f"{name}_{key}": value for name, axis in axes.items() for key, value in axis._asdict().items()}
        regime, shmax_deg = regime_and_shmax(**axes)
        row |= self.components
        return row | {"double_couple_share": self.double_couple_share, "regime": regime, "shmax_deg": shmax_deg}
