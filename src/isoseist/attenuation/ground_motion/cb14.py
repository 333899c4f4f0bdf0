"""Campbell and Bozorgnia (2014): the global version."""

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
from isoseist.attenuation.model import ALL_INPUTS, Inputs, Validity, Values, constant
from isoseist.core.measure import PGA, Measure

_ROCK_VS30 = 1100.0
_C, _N = 1.88, 1.18


class CampbellBozorgnia2014(TabulatedModel):
    name = "CB14"
    reference = "Campbell & Bozorgnia 2014"
    validity = Validity(magnitude=(3.3, 8.5), depth_km=(0.0, 70.0), distance_km=300.0, vs30_m_s=(150.0, 1500.0))
    needs = ALL_INPUTS - {"epicentral_km", "ry0_km", "vs30_measured", "z1_m"}
    tables = ("cb14",)

    def predict(self, measure: Measure, inputs: Inputs) -> tuple[Values, Values]:
        c, pga = self.coefficients(measure), self.coefficients(PGA)
        pga_source = _source_and_path(pga, inputs)
        rock = np.exp(pga_source + _linear_site(pga, constant(_ROCK_VS30), constant(math.nan)))

        def at_site(c: Coefficients, source: Values) -> tuple[Values, Values]:
            nonlinear, slope = nonlinear_soil(rock, inputs.vs30_m_s / c.k1, c.k2, _C, _N)
            return source + nonlinear + _linear_site(c, inputs.vs30_m_s, inputs.z2p5_km), slope

        mean, slope = at_site(c, pga_source if measure == PGA else _source_and_path(c, inputs))
        # The authors keep short-period accelerations from falling below PGA.
        if measure.period_s and measure.period_s < 0.25:
            mean = np.maximum(mean, at_site(pga, pga_source)[0])
        return mean, _sigma(c, pga, inputs.magnitude, slope)


def _source_and_path(c: Coefficients, inputs: Inputs) -> Values:
    m, rrup = inputs.magnitude, inputs.rrup_km
    excess_m = [at_least(m - hinge, 0.0) for hinge in (4.5, 5.5, 6.5)]
    moderate, large = at_most(excess_m[0], 1.0), at_most(excess_m[1], 1.0)
    return np.asarray(
        c.c0
        + c.c1 * m
        + c.c2 * excess_m[0]
        + c.c3 * excess_m[1]
        + c.c4 * excess_m[2]
        + (c.c5 + c.c6 * m) * 0.5 * np.log(rrup**2 + c.c7**2)
        + (c.c8 * is_reverse(inputs.rake_deg) + c.c9 * is_normal(inputs.rake_deg)) * moderate
        + c.c10 * large * (1 + c.a2 * (m - 6.5)) * _hanging_wall(c, inputs)
        + 13 * ramp(inputs.depth_km, 7, 20) * (c.c17 + (c.c18 - c.c17) * large)
        + c.c19 * inputs.dip_deg * (1 - moderate)
        + c.c20 * at_least(rrup - 80, 0.0)
    )


def _hanging_wall(c: Coefficients, inputs: Inputs) -> Values:
    rx, rrup = inputs.rx_km, at_least(inputs.rrup_km, 1e-6)
    r1 = at_least(inputs.width_km * cos_deg(inputs.dip_deg), 1e-6)
    # Around M 5.7 the second radius meets the first.
    span = 62 * inputs.magnitude - 350 - r1
    above, past, is_above_rupture = at_most(rx / r1, 1.0), (rx - r1) / (span + 1e-3 * flag(span == 0)), flag(rx < r1)
    rx_taper = is_above_rupture * (c.h1 + above * (c.h2 + c.h3 * above)) + (1 - is_above_rupture) * at_least(
        c.h4 + past * (c.h5 + c.h6 * past), 0.0
    )
    depth_taper = at_least(1 - 0.06 * inputs.ztor_km, 0.0)
    return np.asarray(
        rx_taper * flag(rx >= 0) * (1 - inputs.rjb_km / rrup) * depth_taper * ((90 - inputs.dip_deg) / 45)
    )


def _linear_site(c: Coefficients, vs30: Values, z2p5_km: Values) -> Values:
    depth = given_or(z2p5_km, np.exp(7.089 - 1.144 * np.log(vs30)))
    basin = c.c14 * at_most(depth - 1, 0.0)
    basin = basin + c.c16 * c.k3 * math.exp(-0.75) * -np.expm1(-0.25 * at_least(depth - 3, 0.0))
    return np.asarray((c.c11 + c.k2 * _N) * np.log(vs30 / c.k1) + basin)


def _sigma(c: Coefficients, pga: Coefficients, m: Values, slope: Values) -> Values:
    magnitude_weight = ramp(m, 4.5, 5.5)

    def at_base(c: Coefficients) -> tuple[Values, Values]:
        return c.tau1 + (c.tau2 - c.tau1) * magnitude_weight, np.sqrt(
            (c.phi1 + (c.phi2 - c.phi1) * magnitude_weight) ** 2 - c.philnaf**2
        )

    (tau, phi), (tau_pga, phi_pga) = at_base(c), at_base(pga)
    covariance = 2 * c.rholnpgalny * (tau * tau_pga + phi * phi_pga)
    return np.asarray(
        np.sqrt(tau**2 + phi**2 + c.philnaf**2 + slope * (slope * (tau_pga**2 + phi_pga**2) + covariance))
    )
