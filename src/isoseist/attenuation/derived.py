"""Models made from other models."""

import math
from dataclasses import replace

import numpy as np

from isoseist.attenuation.ellipses import Ellipse, FixedRatio
from isoseist.attenuation.model import AXIS_INPUTS, POINT_INPUTS, Inputs, Model, Values, constant
from isoseist.attenuation.ranges import require_point_law
from isoseist.core.errors import require_within
from isoseist.core.magnitude import Route
from isoseist.core.measure import GRAVITY_CM_S2, INTENSITY, PGA, Measure
from isoseist.core.notes import Note, assumption, warning

_LN_PGA_PER_DEGREE, _LN_PGA_OFFSET = 0.4 * math.log(10), 0.755 * math.log(10) + math.log(GRAVITY_CM_S2)


class _Derived(Model):
    def __init__(self, base: Model, name: str) -> None:
        self.base, self.name = base, name
        self.reference, self.scale, self.validity, self.needs = base.reference, base.scale, base.validity, base.needs
        self.elongation = base.elongation


class FixedSigma(_Derived):
    """A model's median with another standard deviation.

    Parameters
    ----------
    base : Model
        The model that gives the median.
    sigma : float
        The standard deviation, from 0 to 3: in degrees for intensity, and of the natural logarithm otherwise.
    """

    def __init__(self, base: Model, sigma: float) -> None:
        require_within("sigma", sigma, 0, 3)
        super().__init__(base, base.name)
        self.sigma = sigma

    def predicts(self, measure: Measure) -> bool:
        return self.base.predicts(measure)

    def predict(self, measure: Measure, inputs: Inputs) -> tuple[Values, Values]:
        return self.base.predict(measure, inputs)[0], constant(self.sigma)

    def notes(self) -> list[Note]:
        kept = [note for note in self.base.notes() if not note.code.startswith("sigma")]
        return [*kept, assumption("sigma_replaced", name=self.name, sigma=self.sigma)]


class Elliptical(_Derived):
    """A circular intensity prediction equation with elliptical isoseismals.

    Parameters
    ----------
    base : Model
        A law of intensity in epicentral or hypocentral distance.
    ellipse : Ellipse
        The shape of the isoseismals. A source's own axis ratio overrides it.
    route : Route, optional
        The set of formulas that converts magnitudes between scales.
    """

    def __init__(self, base: Model, ellipse: Ellipse, route: Route = Route.IBRAGIMOV_2024) -> None:
        require_point_law(base)
        super().__init__(base, base.name)
        self.ellipse, self.route = ellipse, Route(route)
        self.needs, self.elongation = POINT_INPUTS | AXIS_INPUTS, ellipse.elongation

    def predicts(self, measure: Measure) -> bool:
        return measure == INTENSITY

    def predict(self, measure: Measure, inputs: Inputs) -> tuple[Values, Values]:
        def circular(distance_km: Values) -> Values:
            return self.base.predict(measure, replace(inputs, epicentral_km=distance_km))[0]

        source_ratio = float(next(inputs.major_over_minor.flat, math.nan))  # one source at a time
        ellipse = self.ellipse if math.isnan(source_ratio) else FixedRatio(source_ratio)
        magnitude = inputs.magnitude
        if ellipse.scale != self.scale:
            magnitude = self.route.convert(magnitude, self.scale, ellipse.scale).astype(magnitude.dtype)
        across_km = np.sqrt(np.maximum(inputs.epicentral_km**2 - inputs.along_km**2, 0))
        mean = ellipse.intensity(circular, magnitude, inputs.depth_km, inputs.along_km, across_km)
        return mean, self.base.predict(measure, inputs)[1]

    def notes(self) -> list[Note]:
        return [*self.base.notes(), *self.ellipse.notes()]


def pga_g_of(intensity: Values) -> Values:
    """Convert intensity to PGA in g by Aptikaev's (2012) relation, lg PGA (cm/s²) = 0.4 I − 0.755."""
    return np.asarray(np.exp(_LN_PGA_PER_DEGREE * intensity - _LN_PGA_OFFSET))


class PgaFromIntensity(_Derived):
    """PGA converted from an intensity prediction equation by lg PGA (cm/s²) = 0.4 I − 0.755.

    Parameters
    ----------
    base : Model
        The model of intensity.

    References
    ----------
    Aptikaev (2012).
    """

    def __init__(self, base: Model) -> None:
        super().__init__(base, f"aptikaev2012({base.name})")

    def predicts(self, measure: Measure) -> bool:
        return measure == PGA

    def predict(self, measure: Measure, inputs: Inputs) -> tuple[Values, Values]:
        mean, sigma = self.base.predict(INTENSITY, inputs)
        return _LN_PGA_PER_DEGREE * mean - _LN_PGA_OFFSET, _LN_PGA_PER_DEGREE * sigma

    def notes(self) -> list[Note]:
        return [*self.base.notes(), warning("pga_from_intensity")]
