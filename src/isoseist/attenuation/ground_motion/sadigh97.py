"""Sadigh et al. (1997), for rock and for deep soil."""

import math

import numpy as np

from isoseist.attenuation.ground_motion.tabulated import Coefficients, TabulatedModel, flag
from isoseist.attenuation.model import Inputs, Validity, Values
from isoseist.core.measure import Measure

# The paper names classes and no velocity; this limit is OpenQuake's.
_ROCK_ABOVE_VS30 = 750.0


class Sadigh1997(TabulatedModel):
    name = "Sadigh1997"
    reference = "Sadigh et al. 1997"
    validity = Validity(magnitude=(4.0, 8.5), depth_km=(0.0, 70.0), distance_km=100.0)
    needs = frozenset({"magnitude", "rrup_km", "rake_deg", "vs30_m_s"})
    tables = ("sadigh97_rock", "sadigh97_soil")

    def predict(self, measure: Measure, inputs: Inputs) -> tuple[Values, Values]:
        m, on_rock = inputs.magnitude, inputs.vs30_m_s > _ROCK_ABOVE_VS30
        is_reverse = flag((inputs.rake_deg >= 45) & (inputs.rake_deg <= 135))
        terms = m, inputs.rrup_km, flag(m > 6.5), is_reverse, np.maximum(8.5 - m, 0.0) ** 2.5
        mean, sigma = _rock(self.coefficients(measure), *terms)
        if on_rock.all():
            return mean, sigma
        soil_mean, soil_sigma = _soil(self.coefficients(measure, 1), *terms)
        return np.where(on_rock, mean, soil_mean), np.where(on_rock, sigma, soil_sigma)


def _rock(
    c: Coefficients, m: Values, rrup: Values, is_large: Values, is_reverse: Values, curvature: Values
) -> tuple[Values, Values]:
    saturation = np.exp((1 - is_large) * (1.29649 + 0.25 * m) + is_large * (-0.48451 + 0.524 * m))
    source = (
        (1 - is_large) * (c.c1_small + m)
        + is_large * (c.c1_large + 1.1 * m)
        + c.c3 * curvature
        + math.log(1.2) * is_reverse
    )
    mean = source + c.c4 * np.log(rrup + saturation) + c.c7 * np.log(rrup + 2)
    return mean, np.where(m > 7.21, c.sigma_large, c.sigma0 - 0.14 * m)


def _soil(
    c: Coefficients, m: Values, rrup: Values, is_large: Values, is_reverse: Values, curvature: Values
) -> tuple[Values, Values]:
    saturation = (1 - is_large) * 2.1863 * np.exp(0.32 * m) + is_large * 0.3825 * np.exp(0.5882 * m)
    style = (1 - is_reverse) * (c.c6_strike_slip - 2.17) + is_reverse * (c.c6_reverse - 1.92)
    return style + m + c.c7 * curvature - 1.7 * np.log(rrup + saturation), c.sigma0 - 0.16 * np.minimum(m, 7.0)
