"""Abrahamson, Silva and Kamai (2014): the global version for mainshocks, with the hanging-wall taper in Ry0."""

import math

import numpy as np

from isoseist.attenuation.ground_motion.tabulated import (
    Coefficients,
    TabulatedModel,
    at_least,
    at_most,
    cos_deg,
    flag,
    given_or,
    is_normal,
    is_reverse,
    nonlinear_soil,
    ramp,
)
from isoseist.attenuation.model import ALL_INPUTS, Inputs, Validity, Values
from isoseist.core.measure import Measure

_ROCK_VS30 = 1180.0
_PHI_AMPLIFICATION = 0.4


class AbrahamsonSilvaKamai2014(TabulatedModel):
    name = "ASK14"
    reference = "Abrahamson, Silva & Kamai 2014"
    validity = Validity(magnitude=(3.0, 8.5), depth_km=(0.0, 70.0), distance_km=300.0, vs30_m_s=(180.0, 1500.0))
    needs = ALL_INPUTS - {"depth_km", "epicentral_km", "z2p5_km"}
    tables = ("ask14",)

    def predict(self, measure: Measure, inputs: Inputs) -> tuple[Values, Values]:
        c, m = self.coefficients(measure), inputs.magnitude
        source = (
            _magnitude_and_distance(c, m, inputs.rrup_km)
            + ramp(m, 4, 5) * (c.a11 * is_reverse(inputs.rake_deg) + c.a12 * is_normal(inputs.rake_deg))
            + c.a15 * ramp(inputs.ztor_km, 0, 20)
            + c.a13 * _hanging_wall(inputs)
        )
        # Above this velocity the motion no longer falls.
        period = max(measure.period_s or 0, 0.5)
        v1 = 1500 * (period / 0.5) ** -0.35 if period < 3 else 800.0
        linear = c.a10 + c.b * c.n
        rock = np.exp(source + linear * math.log(min(_ROCK_VS30, v1) / c.vlin))
        ratio = at_most(inputs.vs30_m_s, v1) / c.vlin
        nonlinear, slope = nonlinear_soil(rock, ratio, c.b, c.c, c.n)
        mean = source + nonlinear + (linear * np.log(ratio) + _basin_term(c, inputs))
        return mean, _sigma(c, inputs, slope)


def _magnitude_and_distance(c: Coefficients, m: Values, rrup: Values) -> Values:
    clamped_m = at_least(m, c.m2)
    excess_m = clamped_m - c.m1
    scaling = (
        c.a1
        + c.a4 * excess_m
        + (c.a5 - c.a4) * at_least(excess_m, 0.0)
        + c.a8 * (8.5 - clamped_m) ** 2
        + c.a6 * (m - clamped_m)
    )
    fictitious_depth = 1 + (c.c4 - 1) * ramp(m, 4, 5)
    return np.asarray(scaling + (c.a2 + c.a3 * excess_m) * 0.5 * np.log(rrup**2 + fictitious_depth**2) + c.a17 * rrup)


def _hanging_wall(inputs: Inputs) -> Values:
    excess_m = inputs.magnitude - 6.5
    dip_taper = (90 - at_least(inputs.dip_deg, 30.0)) / 45
    magnitude_taper = at_least(1 + 0.2 * excess_m - 0.8 * at_most(excess_m, 0.0) ** 2, 0.0)
    across = inputs.rx_km / at_least(inputs.width_km * cos_deg(inputs.dip_deg), 1e-6)
    above = at_most(across, 1.0)
    distance_taper = (0.25 + above * (1.5 - 0.75 * above) - ramp(across, 1, 3)) * flag(inputs.rx_km > 0)
    depth_taper = at_least(1 - inputs.ztor_km**2 / 100, 0.0)
    ry0_taper = 1 - ramp(inputs.ry0_km - inputs.rx_km * math.tan(math.radians(20)), 0, 5)
    return np.asarray(dip_taper * magnitude_taper * distance_taper * depth_taper * ry0_taper)


def _basin_term(c: Coefficients, inputs: Inputs) -> Values:
    vs30 = inputs.vs30_m_s
    default_z1_m = np.exp(-7.67 / 4 * np.log((vs30**4 + 610.0**4) / (1360.0**4 + 610.0**4)))
    # The paper gives the slope by class of Vs30; it is interpolated between the classes' centres.
    slope = c.a43 + (c.a44 - c.a43) * ramp(vs30, 150, 250) + (c.a45 - c.a44) * ramp(vs30, 250, 400)
    slope = slope + (c.a46 - c.a45) * ramp(vs30, 400, 700)
    return np.asarray(slope * np.log((given_or(inputs.z1_m, default_z1_m) + 10) / (default_z1_m + 10)))


def _sigma(c: Coefficients, inputs: Inputs, slope: Values) -> Values:
    measured = inputs.vs30_measured
    small, large = c.s1e + (c.s1m - c.s1e) * measured, c.s2e + (c.s2m - c.s2e) * measured
    phi = small + (large - small) * ramp(inputs.magnitude, 4, 6)
    tau = c.s3 + (c.s4 - c.s3) * ramp(inputs.magnitude, 5, 7)
    amplification_variance = at_most(phi, _PHI_AMPLIFICATION) ** 2
    return np.asarray(np.sqrt((phi**2 - amplification_variance + tau**2) * (1 + slope) ** 2 + amplification_variance))
