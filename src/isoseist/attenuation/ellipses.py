"""Three models of elliptical isoseismals, with one interface.

The papers write k for both axis ratios, so the code names them `major_over_minor` (1 or more) and `minor_over_major` (1
or less).
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from types import MappingProxyType

import numpy as np

from isoseist.attenuation.linear import MIN_DEPTH_KM, format_sum
from isoseist.attenuation.model import Values
from isoseist.core.errors import InputError, choose_from, require_within
from isoseist.core.magnitude import Scale
from isoseist.core.messages import message
from isoseist.core.notes import Note, assumption

Circular = Callable[[Values], Values]
"""An earthquake's intensity by a circular law, at epicentral distances in km."""

MAX_ELONGATION = 6.0
RATIO_TERMS = {"i": "I", "h": "H", "m": "M", "constant": ""}
# The ratio is not allowed below the first. A slope with intensity above the second would make isoseismals cross.
_MIN_VARYING_RATIO, _MAX_RATIO_SLOPE = 0.25, 0.15


class Ellipse(ABC):
    """The base class of the shapes of isoseismals, which modify a circular law.

    Attributes
    ----------
    name : str
        The name by which results refer to the shape.
    scale : Scale
        The scale of the magnitudes that it takes.
    """

    name: str
    scale: Scale = Scale.MS

    @property
    @abstractmethod
    def elongation(self) -> float:
        """The approximate maximum ratio of the major to the minor axis."""

    @abstractmethod
    def intensity(
        self, circular: Circular, magnitude: Values, depth_km: Values, along_km: Values, across_km: Values
    ) -> Values:
        """Compute the intensity at offsets from the epicentre. The arrays broadcast together.

        Parameters
        ----------
        circular : callable
            Gives the earthquake's intensity by the circular law, at epicentral distances in km.
        magnitude : ndarray
            The magnitude, in `scale`.
        depth_km : ndarray
            The focal depth, in km.
        along_km, across_km : ndarray
            The offsets along and across the major axis, in km.

        Returns
        -------
        ndarray
            The intensities, in MSK-64 degrees.
        """

    @abstractmethod
    def notes(self) -> list[Note]:
        """Give the assumptions that a result should state when it uses this shape."""


def mean_radius_km(along_km: Values, across_km: Values, minor_over_major: Values | float) -> Values:
    """The radius at 45° of the ellipse through a place, which is the circular law's radius in Artikov's table 2."""
    squared = minor_over_major**2
    return np.asarray(np.sqrt((squared * along_km**2 + across_km**2) * (2 / (1 + squared))))


def _is_single_precision(*arrays: Values) -> bool:
    return np.result_type(*arrays) == np.float32


@dataclass(frozen=True)
class FixedRatio(Ellipse):
    """Ellipses with the same axis ratio for all degrees, as in Frolova's calibration zones.

    Parameters
    ----------
    major_over_minor : float
        The ratio of the major to the minor axis, from 1 to 6. It is 1.5 in the Caucasus.

    References
    ----------
    Frolova et al. (2019).
    """

    major_over_minor: float
    name = "fixed"

    def __post_init__(self) -> None:
        require_within(message("the_axis_ratio"), self.major_over_minor, 1, MAX_ELONGATION)

    @property
    def elongation(self) -> float:
        return self.major_over_minor

    def intensity(
        self, circular: Circular, magnitude: Values, depth_km: Values, along_km: Values, across_km: Values
    ) -> Values:
        return circular(mean_radius_km(along_km, across_km, 1 / self.major_over_minor))

    def notes(self) -> list[Note]:
        return [assumption("ellipse_fixed", ratio=self.major_over_minor)]


@dataclass(frozen=True, eq=False, kw_only=True)
class VaryingRatio(Ellipse):
    """Ellipses whose ratio of the minor to the major axis is linear in intensity, depth and magnitude.

    Parameters
    ----------
    name : str
        The name by which results refer to the relation.
    coefficients : mapping of str to float
        The coefficients of the terms `i` (the isoseismal's intensity), `h` (depth in km), `m` and `constant`.
    scale : Scale
        The scale of the magnitude.
    sigma : float or None
        The standard deviation of the ratio. It is reported, but not used.
    reference : str
        The relation's publication or origin.
    remarks : tuple of Note
        Notes that go into every result that uses the relation.

    References
    ----------
    Artikov et al. (2020).
    """

    name: str
    coefficients: Mapping[str, float]
    scale: Scale = Scale.MS
    sigma: float | None = None
    reference: str = ""
    remarks: tuple[Note, ...] = ()

    def __post_init__(self) -> None:
        for term, value in self.coefficients.items():
            if term not in RATIO_TERMS:
                raise InputError.from_code("ellipse_term_unknown", remedy=choose_from(term, RATIO_TERMS), term=term)
            limit = _MAX_RATIO_SLOPE if term == "i" else 20
            require_within(message("the_ratio_coefficient", term=term), value, -limit, limit)
        object.__setattr__(self, "coefficients", MappingProxyType({t: float(v) for t, v in self.coefficients.items()}))
        object.__setattr__(self, "scale", Scale(self.scale))

    @property
    def formula(self) -> str:
        """The relation as text."""
        return "minor/major = " + format_sum(self.coefficients, RATIO_TERMS)

    @property
    def elongation(self) -> float:
        degree, magnitude = np.array([[4.0], [10.0]]), np.array([5.0, 8.0])
        return float(1 / self.minor_over_major(degree, magnitude, np.array(10.0)).min())

    def minor_over_major(self, intensity: Values, magnitude: Values, depth_km: Values) -> Values:
        """Compute the axis ratio of isoseismals. The arguments broadcast together.

        Parameters
        ----------
        intensity : ndarray
            The isoseismal's intensity, in MSK-64 degrees.
        magnitude : ndarray
            The magnitude, in `scale`.
        depth_km : ndarray
            The focal depth, in km.

        Returns
        -------
        ndarray
            The ratio of the minor to the major axis, limited to the range from 0.25 to 1.
        """
        coefficient = self.coefficients.get
        intercept = coefficient("constant", 0.0) + coefficient("m", 0.0) * magnitude + coefficient("h", 0.0) * depth_km
        return np.asarray(np.clip(coefficient("i", 0.0) * intensity + intercept, _MIN_VARYING_RATIO, 1.0))

    def intensity(
        self, circular: Circular, magnitude: Values, depth_km: Values, along_km: Values, across_km: Values
    ) -> Values:
        # The ratio depends on the intensity, so iterate. With Artikov's slope each step leaves a sixth of the error.
        iterations = 3 if abs(self.coefficients.get("i", 0)) <= 0.05 else 10
        intensity = circular(mean_radius_km(along_km, across_km, 0.65))
        for _ in range(iterations if _is_single_precision(intensity) else 5 * iterations):
            intensity = circular(
                mean_radius_km(along_km, across_km, self.minor_over_major(intensity, magnitude, depth_km))
            )
        return intensity

    def notes(self) -> list[Note]:
        note = assumption("ellipse_varying", formula=self.formula, least=_MIN_VARYING_RATIO, name=self.name)
        return [note, *self.remarks]


@dataclass(frozen=True, eq=False, kw_only=True)
class AlongAndAcross(Ellipse):
    """An equation for each axis, as its departure from the circular law: a factor on lg R and a constant.

    Each isoseismal is the ellipse on the two equations' radii, so at the epicentre the weaker of them holds.
    """

    name: str
    along: tuple[float, float]
    across: tuple[float, float]

    @property
    def elongation(self) -> float:
        return 2.0

    def intensity(
        self, circular: Circular, magnitude: Values, depth_km: Values, along_km: Values, across_km: Values
    ) -> Values:
        depth_squared = np.maximum(depth_km, MIN_DEPTH_KM) ** 2

        x2, y2 = along_km**2, across_km**2

        def on_axis(departure: tuple[float, float], mean: Values, semi_axis_squared: Values | float) -> Values:
            return np.asarray(mean + departure[0] / 2 * np.log10(semi_axis_squared + depth_squared) + departure[1])

        # Of the ellipses through the place, bisect for the (minor/major)² at which both axes give one intensity.
        ln_middle, ln_step, iterations = (-1.5, 1.75, 6) if _is_single_precision(x2, y2) else (0.0, 16.0, 30)
        ratio_squared = np.exp(np.full((), ln_middle, dtype=np.result_type(x2, y2)))
        for _ in range(iterations):
            a2 = x2 + y2 / ratio_squared
            b2, across_part = ratio_squared * a2, y2 / ratio_squared
            major, minor = (
                on_axis(self.along, circular(np.sqrt(a2)), a2),
                on_axis(self.across, circular(np.sqrt(b2)), b2),
            )
            ratio_squared, ln_step = ratio_squared * np.exp(np.copysign(ln_step, minor - major)), ln_step / 2
        # Interpolate the remaining difference, giving more weight to the axis that changes less with the ratio.
        major_slope, minor_slope = (
            across_part / (a2 + depth_squared) + 1e-30,
            x2 * b2 / ((a2 + 1e-30) * (b2 + depth_squared)),
        )
        centre = circular(np.zeros((), dtype=ratio_squared.dtype))
        peak = np.minimum(on_axis(self.along, centre, 0.0), on_axis(self.across, centre, 0.0))
        return np.asarray(np.minimum(minor + (major - minor) * minor_slope / (major_slope + minor_slope), peak))

    def notes(self) -> list[Note]:
        along, across = (
            format_sum({"lg_r": slope, "constant": shift}, {"lg_r": "lg R", "constant": ""})
            for slope, shift in (self.along, self.across)
        )
        return [assumption("ellipse_two_equations", name=self.name, along=along, across=across)]


ELLIPSES: Mapping[str, Ellipse] = {
    shape.name: shape
    for shape in (
        VaryingRatio(
            name="artikov2020",
            coefficients={"i": -0.05, "h": 0.002, "m": 0.04, "constant": 0.73},
            sigma=0.17,
            reference="Artikov et al. 2020",
        ),
        VaryingRatio(
            name="artikov2020_intensity",
            coefficients={"i": -0.0376, "constant": 0.871},
            reference="Artikov et al. 2020",
        ),
        # His equations 10 and 11, less his equation 12 for the mean radius.
        AlongAndAcross(name="dzhanuzakov", along=(0.2, 0.0), across=(-0.2, 0.2)),
    )
}
