"""Intensity equations that are linear in their coefficients: Shebalin's form and its relatives."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from types import MappingProxyType

import numpy as np

from isoseist.attenuation.model import CRUSTAL_DEPTHS_KM, POINT_INPUTS, Inputs, Model, Validity, Values, constant
from isoseist.attenuation.ranges import circular_intensity
from isoseist.core.errors import InputError, choose_from, require_within
from isoseist.core.magnitude import Route, Scale
from isoseist.core.measure import INTENSITY, Measure
from isoseist.core.messages import message
from isoseist.core.notes import Note, assumption, warning

# This is close to the sigmas of the equations fitted in Central Asia.
DEFAULT_SIGMA = 0.7
# At 20 km from Ms 6 at a depth of 15 km.
_USUAL_INTENSITIES = (4.0, 10.0)
# The equations take the logarithm of depth, and catalogues hold depths of 0.
MIN_DEPTH_KM = CRUSTAL_DEPTHS_KM[0]

TERMS: dict[str, tuple[str, Callable[[Values, Values, Values], Values | float]]] = {
    "constant": ("", lambda m, r, h: 1.0),
    "m": ("M", lambda m, r, h: m),
    "lg_r": ("lg R", lambda m, r, h: np.log10(r)),
    "r": ("R", lambda m, r, h: r),
    "lg_h": ("lg H", lambda m, r, h: np.log10(h)),
    "h": ("H", lambda m, r, h: h),
    "r_minus_h": ("(R − H)", lambda m, r, h: r - h),
    "lg_r_over_h": ("lg(R/H)", lambda m, r, h: np.log10(r / h)),
    "m_lg_r_over_h": ("M lg(R/H)", lambda m, r, h: m * np.log10(r / h)),
    "lg_h_lg_r_over_h": ("lg H lg(R/H)", lambda m, r, h: np.log10(h) * np.log10(r / h)),
}


def format_sum(coefficients: Mapping[str, float], symbols: Mapping[str, str]) -> str:
    """Write a sum of terms as text, such as "1.5 M − 3.5 lg R + 3"."""
    terms = (
        f"{'−' if value < 0 else '+'} {abs(value):g} {symbols[term]}".strip() for term, value in coefficients.items()
    )
    return re.sub(r"^\+ |(?<=^−) | [+−] 0$", "", " ".join(terms))


@dataclass(frozen=True, eq=False, kw_only=True)
class LinearEquation(Model):
    """An intensity prediction equation that is a sum of terms in magnitude M, hypocentral distance R and depth H.

    Parameters
    ----------
    name : str
        The name by which results refer to the law.
    coefficients : mapping of str to float
        The coefficient of each term, with its sign and with R and H in km. The terms are `constant`, `m`, `lg_r`, `r`,
        `lg_h`, `h`, `r_minus_h`, `lg_r_over_h`, `m_lg_r_over_h` and `lg_h_lg_r_over_h`.
    sigma : float or None
        The total standard deviation, in degrees. If it is None, 0.7 is used and results say so.
    scale : Scale
        The scale of M.
    validity : Validity
        The ranges in which the law holds.
    reference : str
        Its publication or origin.
    fixed_depth_km : float or None
        A depth in km that is used for every earthquake in place of its own.
    sigma_between : float or None
        The between-event part of `sigma`, in degrees.
    remarks : tuple of Note
        Notes that go into every result that uses the law.

    Examples
    --------
    >>> law = LinearEquation(name="mine", coefficients={"m": 1.5, "lg_r": -3.5, "constant": 3})
    >>> law.formula
    'I = 1.5 M − 3.5 lg R + 3'
    """

    name: str
    coefficients: Mapping[str, float]
    sigma: float | None = None
    scale: Scale = Scale.MS
    validity: Validity = field(default_factory=Validity)
    reference: str = ""
    fixed_depth_km: float | None = None
    sigma_between: float | None = None
    remarks: tuple[Note, ...] = ()
    needs = POINT_INPUTS

    def __post_init__(self) -> None:
        for term, value in self.coefficients.items():
            if term not in TERMS:
                raise InputError.from_code("law_term_unknown", remedy=choose_from(term, TERMS), term=term)
            require_within(message("the_law_coefficient", term=term), value, -100, 100)
        object.__setattr__(self, "coefficients", MappingProxyType(dict(self.coefficients)))
        object.__setattr__(self, "scale", Scale(self.scale))
        if self.sigma is not None:
            require_within("sigma", self.sigma, 0, 3)
        if self.sigma_between is not None:
            require_within("sigma_between", self.sigma_between, 0, 3)
        if self.fixed_depth_km is not None:
            require_within("fixed_depth_km", self.fixed_depth_km, 0, 800)
        validity = self.validity
        magnitude, depth_km = np.clip(7, *validity.magnitude), max(validity.supported_depth_km[0], 15.0)
        distances_km = [0, min(200, validity.distance_km)]
        near, far = np.broadcast_to(circular_intensity(self, magnitude, depth_km, distances_km), 2)
        if not far < near:
            raise InputError.from_code("law_formula_not_falling", formula=self.formula)

    @property
    def formula(self) -> str:
        """The equation as text."""
        return "I = " + format_sum(self.coefficients, {term: symbol for term, (symbol, _) in TERMS.items()})

    def predicts(self, measure: Measure) -> bool:
        return measure == INTENSITY

    def predict(self, measure: Measure, inputs: Inputs) -> tuple[Values, Values]:
        depth = np.maximum(constant(self.fixed_depth_km) if self.fixed_depth_km else inputs.depth_km, MIN_DEPTH_KM)
        distance = np.sqrt(inputs.epicentral_km**2 + depth**2)
        mean = sum(
            value * TERMS[term][1](inputs.magnitude, distance, depth) for term, value in self.coefficients.items()
        )
        return np.asarray(mean), constant(DEFAULT_SIGMA if self.sigma is None else self.sigma)

    def notes(self) -> list[Note]:
        sigma = DEFAULT_SIGMA if self.sigma is None else self.sigma
        notes = [assumption("equation", name=self.name, formula=full_formula(self), scale=self.scale, sigma=sigma)]
        if self.sigma is None:
            notes.append(assumption("sigma_default", name=self.name, sigma=sigma))
        return [*notes, *self._level_warnings(), *self.remarks]

    def _level_warnings(self) -> list[Note]:
        """Each coefficient may be plausible while their sum is not, as when one has lost its sign."""
        magnitude, validity = Route.IBRAGIMOV_2024.convert(6.0, Scale.MS, self.scale), self.validity
        if (
            not validity.magnitude[0] <= magnitude <= validity.magnitude[1]
            or validity.depth_km[1] > CRUSTAL_DEPTHS_KM[1]
        ):
            return []
        intensity = float(circular_intensity(self, magnitude, depth_km=15.0, distance_km=20.0))
        if _USUAL_INTENSITIES[0] <= intensity <= _USUAL_INTENSITIES[1]:
            return []
        return [warning("law_level_implausible", name=self.name, intensity=intensity)]


def full_formula(law: LinearEquation) -> str:
    """The law's formula, with its fixed depth if it has one."""
    if law.fixed_depth_km:
        return f"{law.formula}, H = {law.fixed_depth_km:g}"
    return law.formula
