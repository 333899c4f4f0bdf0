"""Chiou and Youngs (2014): the global version, without directivity."""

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
    ramp,
)
from isoseist.attenuation.model import ALL_INPUTS, Inputs, Validity, Values
from isoseist.core.measure import PGA, Measure

_LONGEST_FLOORED_PERIOD_S = 0.3


class ChiouYoungs2014(TabulatedModel):
    name = "CY14"
    reference = "Chiou & Youngs 2014"
    validity = Validity(magnitude=(3.5, 8.5), depth_km=(0.0, 70.0), distance_km=300.0, vs30_m_s=(180.0, 1500.0))
    needs = ALL_INPUTS - {"depth_km", "epicentral_km", "ry0_km", "width_km", "z2p5_km"}
    tables = ("cy14",)

    def predict(self, measure: Measure, inputs: Inputs) -> tuple[Values, Values]:
        c = self.coefficients(measure)
        mean, slope = _at_site(c, inputs)
        # The authors keep short-period accelerations from falling below PGA.
        if measure.period_s and measure.period_s <= _LONGEST_FLOORED_PERIOD_S:
            mean = np.maximum(mean, _at_site(self.coefficients(PGA), inputs)[0])
        magnitude_weight, gain = ramp(inputs.magnitude, 5, 6.5), (1 + slope) ** 2
        tau, phi = c.tau1 + (c.tau2 - c.tau1) * magnitude_weight, c.sigma1 + (c.sigma2 - c.sigma1) * magnitude_weight
        vs30_variance = c.sigma3 + (0.7 - c.sigma3) * inputs.vs30_measured
        return mean, np.sqrt(gain * tau**2 + phi**2 * (vs30_variance + gain))


def _at_site(c: Coefficients, inputs: Inputs) -> tuple[Values, Values]:
    """The ln of the median, and the slope of the soil's nonlinear term in the ln of the motion on rock."""
    vs30 = inputs.vs30_m_s
    ln_rock = _source(c, inputs) + _path(c, inputs)
    rock_ratio = np.exp(ln_rock) / c.phi4
    nonlinear_factor = c.phi2 * (np.exp(c.phi3 * (at_most(vs30, 1130.0) - 360)) - math.exp(c.phi3 * 770))
    default_z1_m = np.exp(-7.15 / 4 * np.log((vs30**4 + 570.94**4) / (1360.0**4 + 570.94**4)))
    basin = c.phi5 * -np.expm1((default_z1_m - given_or(inputs.z1_m, default_z1_m)) / c.phi6)
    mean = ln_rock + nonlinear_factor * np.log(1 + rock_ratio) + (c.phi1 * at_most(np.log(vs30 / 1130), 0.0) + basin)
    return mean, nonlinear_factor * rock_ratio / (1 + rock_ratio)


def _source(c: Coefficients, inputs: Inputs) -> Values:
    m, rake = inputs.magnitude, inputs.rake_deg
    reverse, normal = flag((rake >= 30) & (rake <= 150)), flag((rake >= -120) & (rake <= -60))
    # The mean depth to the top of a rupture has one set of constants for reverse faulting, and one for the rest.
    top, fall, hinge = 2.673 + 0.031 * reverse, 1.136 + 0.09 * reverse, 4.970 + 0.879 * reverse
    delta_ztor = inputs.ztor_km - at_least(top - fall * at_least(m - hinge, 0.0), 0.0) ** 2
    cos_dip_squared = cos_deg(inputs.dip_deg) ** 2
    style_terms = c.c1 + c.c1a * reverse + c.c1b * normal + c.c11 * cos_dip_squared + c.c7 * delta_ztor
    small_event_terms = c.c1c * reverse + c.c1d * normal + c.c11b * cos_dip_squared + c.c7b * delta_ztor
    bend = c.cn * (c.cm - m)
    scaling = c.c2 * (m - 6) + (c.c2 - c.c3) / c.cn * (at_least(bend, 0.0) + np.log(1 + np.exp(-np.abs(bend))))
    return np.asarray(style_terms + small_event_terms / np.cosh(2 * at_least(m - 4.5, 0.0)) + scaling)


def _path(c: Coefficients, inputs: Inputs) -> Values:
    m, rrup = inputs.magnitude, inputs.rrup_km
    spreading = c.c4 * np.log(rrup + c.c5 * np.cosh(c.c6 * at_least(m - c.chm, 0.0)))
    spreading = spreading + (c.c4a - c.c4) * 0.5 * np.log(rrup**2 + c.crb**2)
    anelastic = (c.cgamma1 + c.cgamma2 / np.cosh(at_least(m - c.cgamma3, 0.0))) * rrup
    across = flag(inputs.rx_km >= 0) * (c.c9a + (1 - c.c9a) * np.tanh(inputs.rx_km / c.c9b))
    near = 1 - np.sqrt(inputs.rjb_km**2 + inputs.ztor_km**2) / (rrup + 1)
    return np.asarray(spreading + anelastic + c.c9 * cos_deg(inputs.dip_deg) * across * near)
