"""Atkinson and Boore (2006), for stable continental crust; and with the stress of Atkinson and Boore (2011)."""

import math

import numpy as np

from isoseist.attenuation.ground_motion.tabulated import Coefficients, TabulatedModel, at_least, at_most, ramp
from isoseist.attenuation.model import Inputs, Validity, Values, constant
from isoseist.core.measure import GRAVITY_CM_S2, PGA, PGV, Measure

_BC, _HARD_ROCK, _SITE, _STRESS = range(4)
_HARD_ROCK_VS30 = 2000.0
_LN10 = math.log(10)


class AtkinsonBoore2006(TabulatedModel):
    name = "AB06"
    reference = "Atkinson & Boore 2006, 140 bar"
    validity = Validity(magnitude=(3.5, 8.0), depth_km=(0.0, 70.0), distance_km=1000.0, vs30_m_s=(180.0, math.inf))
    needs = frozenset({"magnitude", "rrup_km", "vs30_m_s"})
    tables = ("ab06_bc", "ab06_rock", "ba08_site", "ab06_stress")

    def predict(self, measure: Measure, inputs: Inputs) -> tuple[Values, Values]:
        # As in OpenQuake, the measure's own stress term also scales the PGA that softens the soil.
        stress = self._stress_adjustment(measure, inputs.magnitude) * _LN10
        mean = self._ln_motion(measure, _BC, inputs) + stress
        rock_pga = mean if measure == PGA else self._ln_motion(PGA, _BC, inputs) + stress
        mean = mean + _site_term(self.coefficients(measure, _SITE), inputs.vs30_m_s, rock_pga)
        if (hard := inputs.vs30_m_s >= _HARD_ROCK_VS30).any():
            mean = np.where(hard, self._ln_motion(measure, _HARD_ROCK, inputs) + stress, mean)
        return mean, constant(0.3 * _LN10)

    def _ln_motion(self, measure: Measure, table: int, inputs: Inputs) -> Values:
        c, m = self.coefficients(measure, table), inputs.magnitude
        distance = at_least(inputs.rrup_km, 1.0)
        lg_r = np.log(distance) / _LN10
        lg_motion = (
            c.c1
            + m * (c.c2 + c.c3 * m)
            + (c.c4 + c.c5 * m) * at_most(lg_r, math.log10(70))
            + (c.c6 + c.c7 * m) * at_least(lg_r - math.log10(140), 0.0)
            + (c.c8 + c.c9 * m) * at_least(1 - lg_r, 0.0)
            + c.c10 * distance
        )
        return np.asarray(lg_motion * _LN10 - (0 if measure == PGV else math.log(GRAVITY_CM_S2)))

    def _stress_adjustment(self, measure: Measure, m: Values) -> Values:
        return constant(0)


class AtkinsonBoore2011(AtkinsonBoore2006):
    name = "AB06_2011"
    reference = "Atkinson & Boore 2006, with the stress of Atkinson & Boore 2011"

    def _stress_adjustment(self, measure: Measure, m: Values) -> Values:
        c = self.coefficients(measure, _STRESS)
        doublings = (3.45 - 0.2 * at_least(m, 5.0) - math.log10(140)) / math.log10(2)
        return np.asarray(doublings * (0.05 + c.delta * ramp(m, c.m1, c.mh)))


def _site_term(c: Coefficients, vs30: Values, ln_rock_pga_g: Values) -> Values:
    """The soil term of Boore and Atkinson (2008), which joins weak to strong motion by a cubic from 0.03 to 0.09 g."""
    ln_vs30 = np.log(vs30)
    slope = (c.b1 - c.b2) * (1 - ramp(ln_vs30, math.log(180), math.log(300)))
    slope = slope + c.b2 * (1 - ramp(ln_vs30, math.log(300), math.log(760)))
    span, rise = math.log(0.09 / 0.03), math.log(0.09 / 0.06)
    joining = span * ramp(ln_rock_pga_g, math.log(0.03), math.log(0.09))
    cubic = joining**2 * ((3 * rise - span) / span**2 - (2 * rise - span) / span**3 * joining)
    strength = math.log(0.06 / 0.1) + cubic + at_least(ln_rock_pga_g - math.log(0.09), 0.0)
    return np.asarray(c.blin * (ln_vs30 - math.log(760)) + slope * strength)
