"""Bindi et al. (2011) in hypocentral distance, as OpenQuake evaluates it. Its other forms are in equations.toml."""

import math

import numpy as np

from isoseist.attenuation.linear import MIN_DEPTH_KM
from isoseist.attenuation.model import POINT_INPUTS, Inputs, Model, Validity, Values, constant
from isoseist.core.measure import INTENSITY, Measure
from isoseist.core.notes import Note, warning

_SIGMA = math.hypot(0.227, 0.373)


class Bindi2011Hypocentral(Model):
    name = "bindi2011_hypocentral"
    reference = "Bindi et al. 2011, hypocentral distance, as in OpenQuake"
    validity = Validity(magnitude=(5.2, 8.3), depth_km=(0.0, 70.0), distance_km=600.0)
    needs = POINT_INPUTS

    def predicts(self, measure: Measure) -> bool:
        return measure == INTENSITY

    def predict(self, measure: Measure, inputs: Inputs) -> tuple[Values, Values]:
        ms = np.minimum(1.5 * inputs.magnitude - 3.25, inputs.magnitude)
        distance = np.maximum(inputs.hypocentral_km, MIN_DEPTH_KM)
        return 1.071 * ms + 1.003 - 2.621 * np.log10(distance / 10) - 0.0005567 * (distance - 10), constant(_SIGMA)

    def notes(self) -> list[Note]:
        return [warning("sigma_doubtful", name=self.name, sigma=_SIGMA)]
