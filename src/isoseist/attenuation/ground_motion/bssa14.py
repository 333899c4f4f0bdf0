"""Boore, Stewart, Seyhan and Atkinson (2014): the global version, without the basin term."""

import math

import numpy as np

from isoseist.attenuation.ground_motion.tabulated import (
    Coefficients,
    TabulatedModel,
    at_least,
    at_most,
    is_normal,
    is_reverse,
    ramp,
)
from isoseist.attenuation.model import Inputs, Validity, Values
from isoseist.core.measure import PGA, Measure


class BooreStewartSeyhanAtkinson2014(TabulatedModel):
    name = "BSSA14"
    reference = "Boore, Stewart, Seyhan & Atkinson 2014"
    validity = Validity(magnitude=(3.0, 8.5), depth_km=(0.0, 70.0), distance_km=400.0, vs30_m_s=(150.0, 1500.0))
    needs = frozenset({"magnitude", "rjb_km", "rake_deg", "vs30_m_s"})
    tables = ("bssa14",)

    def predict(self, measure: Measure, inputs: Inputs) -> tuple[Values, Values]:
        c, vs30 = self.coefficients(measure), inputs.vs30_m_s
        rock = _ln_motion_on_rock(c, inputs)
        rock_pga = np.exp(rock if measure == PGA else _ln_motion_on_rock(self.coefficients(PGA), inputs))
        f2 = c.f4 * (np.exp(c.f5 * (at_most(vs30, 760.0) - 360)) - math.exp(c.f5 * 400))
        mean = rock + c.c * np.log(at_most(vs30, c.vc) / 760) + f2 * np.log1p(rock_pga * 10)
        magnitude_weight = ramp(inputs.magnitude, 4.5, 5.5)
        distance_weight = ramp(np.log(at_least(inputs.rjb_km, 1.0)), math.log(c.r1), math.log(c.r2))
        vs30_weight = 1 - ramp(np.log(vs30), math.log(225), math.log(300))
        phi = c.phi1 + (c.phi2 - c.phi1) * magnitude_weight + c.dphir * distance_weight - c.dphiv * vs30_weight
        return mean, np.sqrt(phi**2 + (c.tau1 + (c.tau2 - c.tau1) * magnitude_weight) ** 2)


def _ln_motion_on_rock(c: Coefficients, inputs: Inputs) -> Values:
    m = inputs.magnitude
    style = c.e1 + (c.e2 - c.e1) * is_normal(inputs.rake_deg) + (c.e3 - c.e1) * is_reverse(inputs.rake_deg)
    below, above = at_most(m - c.mh, 0.0), at_least(m - c.mh, 0.0)
    distance = np.sqrt(inputs.rjb_km**2 + c.h**2)
    path = (c.c1 + c.c2 * (m - 4.5)) * np.log(distance) + c.c3 * (distance - 1)
    return np.asarray(style + below * (c.e4 + c.e5 * below) + c.e6 * above + path)
