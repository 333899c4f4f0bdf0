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
from isoseist.core.messages import message
from isoseist.core.notes import assumption

COMPONENTS = ("mrr", "mtt", "mpp", "mrt", "mrp", "mtp")
MOMENT_RANGE_N_M = (1e3, 1e24)
# Where each of Global CMT's components (up, south, east) stands in north, east and down, and its sign there.
_ROWS, _COLUMNS, _SIGNS = [2, 0, 1, 0, 1, 0], [2, 0, 1, 2, 2, 1], floats([1, 1, 1, 1, -1, -1])
_ROUNDING = 1e-8
_MAX_SKEW_DEG = 15.0
CONVENTION = assumption("mechanism_convention")


class NodalPlane(NamedTuple):
    """A fault plane and its slip, in the convention of Aki and Richards.

    Attributes
    ----------
    strike_deg : float
        Clockwise from north in degrees, with the plane dipping to the right.
    dip_deg : float
        From the horizontal, 0 to 90°.
    rake_deg : float
        The direction of the hanging wall's slip in degrees: 0 is left-lateral, 90 reverse and −90 normal.
    """

    strike_deg: float
    dip_deg: float
    rake_deg: float


class Axis(NamedTuple):
    """A principal axis of a moment tensor.

    Attributes
    ----------
    azimuth_deg : float
        Clockwise from north, in degrees.
    plunge_deg : float
        Downwards from the horizontal, in degrees.
    """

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
    require_within(message("stress_the_strike"), strike_deg, -360, 360)
    require_within(message("stress_the_dip"), dip_deg, 0, 90)
    require_within(message("stress_the_rake"), rake_deg, -360, 360)
    return NodalPlane(float(strike_deg % 360), float(dip_deg), _rake(rake_deg))


def _rake(degrees: float) -> float:
    return float(round(180 - (180 - round(degrees, 7)) % 360, 7))


def _azimuth(vector: Floats) -> float:
    return round(math.degrees(math.atan2(vector[1], vector[0])), 7) % 360


def _plane(normal: Floats, slip: Floats) -> NodalPlane:
    """A vertical plane strikes below 180°, and a horizontal one along its slip."""
    horizontal = math.hypot(normal[0], normal[1])
    is_reversed = normal[2] > 0
    if abs(normal[2]) < _ROUNDING:
        is_reversed = (_azimuth(normal) - 90) % 360 >= 180
    if is_reversed:
        normal, slip = -normal, -slip
    if horizontal < _ROUNDING:
        return NodalPlane(_azimuth(slip), 0.0, 0.0)
    strike, dip = (_azimuth(normal) - 90) % 360, math.degrees(math.atan2(horizontal, abs(normal[2])))
    along, up_dip = normal_and_slip(strike, dip, [0, 90])[1]
    return NodalPlane(round(strike, 7), round(dip, 7), _rake(math.degrees(math.atan2(slip @ up_dip, slip @ along))))


def _axis(vector: Floats) -> Axis:
    """A horizontal axis points below 180°, and a vertical one has the azimuth 0."""
    horizontal = math.hypot(vector[0], vector[1])
    if abs(vector[2]) < _ROUNDING:
        return Axis(_azimuth(vector) % 180, 0.0)
    azimuth = _azimuth(vector * np.sign(vector[2])) if horizontal > _ROUNDING else 0.0
    return Axis(azimuth, round(math.degrees(math.atan2(abs(vector[2]), horizontal)), 7))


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
    """An earthquake's focal mechanism: its moment tensor, principal axes and nodal planes.

    Make one with `from_plane`, `from_tensor` or `from_axes`.

    Parameters
    ----------
    shape : ndarray
        The 3 by 3 moment tensor divided by the scalar moment, with axes north, east and down.
    planes : tuple of NodalPlane
        The two nodal planes of its double couple.
    moment_n_m : float
        The scalar moment in N m; NaN if it is unknown.

    References
    ----------
    Angles follow Aki and Richards, and the tensor's components follow Global CMT. The regime and SHmax follow Zoback
    (1992).

    Examples
    --------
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
            raise InputError.from_code("stress_moment_impossible", moment_n_m=self.moment_n_m)

    @classmethod
    def from_plane(cls, strike_deg: float, dip_deg: float, rake_deg: float, moment_n_m: float = math.nan) -> Self:
        """Make a double couple from one nodal plane.

        Parameters
        ----------
        strike_deg, dip_deg, rake_deg : float
            The plane and its slip, in degrees.
        moment_n_m : float, optional
            The scalar moment, in N m.

        Returns
        -------
        Mechanism
            The given plane is its first.
        """
        plane = checked_plane(strike_deg, dip_deg, rake_deg)
        normal, slip = normal_and_slip(*plane)
        return cls(np.outer(normal, slip) + np.outer(slip, normal), (plane, _plane(slip, normal)), moment_n_m)

    @classmethod
    def from_tensor(cls, components: Sequence[float], moment_n_m: float | None = None) -> Self:
        """Make a mechanism from a moment tensor.

        Parameters
        ----------
        components : sequence of float
            Mrr, Mtt, Mpp, Mrt, Mrp and Mtp as in Global CMT: in N m, or in any unit if `moment_n_m` is given.
        moment_n_m : float, optional
            The scalar moment in N m; half the range of the tensor's eigenvalues by default.

        Returns
        -------
        Mechanism
            The plane with the smaller dip is its first.
        """
        if len(components) != 6 or not np.isfinite(components).all():
            raise InputError.from_code("stress_tensor_incomplete")
        tensor = np.zeros((3, 3))
        tensor[_ROWS, _COLUMNS] = tensor[_COLUMNS, _ROWS] = _SIGNS * components
        values, vectors = np.linalg.eigh(tensor)
        size = float(values[2] - values[0]) / 2
        if size <= _ROUNDING * np.abs(values).max():
            raise InputError.from_code("stress_tensor_isotropic")
        normal, slip = (vectors[:, 2] + vectors[:, 0]) / math.sqrt(2), (vectors[:, 2] - vectors[:, 0]) / math.sqrt(2)
        planes = _plane(normal, slip), _plane(slip, normal)
        first, second = sorted(planes, key=lambda plane: (plane.dip_deg, plane.strike_deg))
        return cls(tensor / size, (first, second), size if moment_n_m is None else moment_n_m)

    @classmethod
    def from_axes(cls, t: Sequence[float], p: Sequence[float], moment_n_m: float = math.nan) -> Self:
        """Make a double couple from its T and P axes.

        Parameters
        ----------
        t, p : sequence of float
            The azimuth and plunge of each axis, in degrees. They must be within 15° of a right angle, and both are
            rotated equally to make one.
        moment_n_m : float, optional
            The scalar moment, in N m.

        Returns
        -------
        Mechanism
            The plane with the smaller dip is its first.
        """
        for azimuth_deg, plunge_deg in (t, p):
            require_within(message("stress_axis_azimuth"), azimuth_deg, -360, 360)
            require_within(message("stress_axis_plunge"), plunge_deg, -90, 90)
        tension, pressure = _vector(Axis(*t)), _vector(Axis(*p))
        apart_deg = math.degrees(math.acos(min(abs(float(tension @ pressure)), 1)))
        if apart_deg < 90 - _MAX_SKEW_DEG:
            raise InputError.from_code("stress_axes_not_perpendicular", apart_deg=apart_deg)
        tensor = np.outer(tension, tension) - np.outer(pressure, pressure)
        return cls.from_tensor((_SIGNS * tensor[_ROWS, _COLUMNS]).tolist(), moment_n_m)

    def led_by(self, plane: NodalPlane) -> Self:
        """Order the nodal planes so that the one nearer to a given plane is first.

        Parameters
        ----------
        plane : NodalPlane
            The preferred fault plane.

        Returns
        -------
        Mechanism
            The same mechanism, with its planes in that order.
        """
        first, second = (abs(normal_and_slip(*nodal)[0] @ normal_and_slip(*plane)[0]) for nodal in self.planes)
        if first >= second:
            return self
        return replace(self, planes=(self.planes[1], self.planes[0]))

    @property
    def mw(self) -> float:
        """The moment magnitude, from lg M0 = 9.05 + 1.5 Mw; NaN if the moment is unknown."""
        return math.log10(self.moment_n_m / float(seismic_moment_n_m(0))) / 1.5

    @property
    def components(self) -> dict[str, float]:
        """The components as in Global CMT (up, south, east): in N m, or for a unit moment if the moment is unknown."""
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
        """The tension, null and pressure axes, under the keys "t", "b" and "p"."""
        return dict(zip("tbp", map(_axis, self._frame), strict=True))

    @property
    def double_couple_share(self) -> float:
        """The double couple's share of the deviator: 1 − 2|ε|, where ε is the smallest eigenvalue over the largest."""
        sizes = np.abs(np.linalg.eigvalsh(self.shape) - np.trace(self.shape) / 3)
        return round(float(1 - 2 * sizes.min() / sizes.max()), 9)

    def angle_to_deg(self, other: "Mechanism") -> float:
        """Give the Kagan angle: the smallest rotation that turns one double couple into another.

        Parameters
        ----------
        other : Mechanism
            The other mechanism.

        Returns
        -------
        float
            The angle, from 0 to 120°.
        """
        t, b, p = (self._frame * other._frame).sum(axis=1)
        trace = max(t + b + p, t - b - p, b - t - p, p - t - b)
        return math.degrees(math.acos(min((trace - 1) / 2, 1)))

    def described(self) -> dict[str, float | str]:
        """Give all of the mechanism's parameters as a row of a table.

        Returns
        -------
        dict
            The moment, planes, axes, components, double-couple share, regime and SHmax, named as in mechanisms.csv.
        """
        axes = self.axes
        row: dict[str, float | str] = {"moment_n_m": self.moment_n_m}
        for number, plane in enumerate(self.planes, start=1):
            row |= {f"{name}{number}_deg": v for name, v in zip(("strike", "dip", "rake"), plane, strict=True)}
        row |= {f"{name}_{key}": value for name, axis in axes.items() for key, value in axis._asdict().items()}
        regime, shmax_deg = regime_and_shmax(**axes)
        row |= self.components
        return row | {"double_couple_share": self.double_couple_share, "regime": regime, "shmax_deg": shmax_deg}
