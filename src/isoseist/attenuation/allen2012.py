"""Allen, Wald and Worden (2012): Modified Mercalli intensity in active crust, without the site term."""

import numpy as np

from isoseist.attenuation.model import POINT_INPUTS, Inputs, Model, Validity, Values
from isoseist.core.measure import INTENSITY, Measure
from isoseist.core.notes import Note, assumption


class Allen2012(Model):
    name = "allen2012"
    reference = "Allen, Wald & Worden 2012, distance to the rupture"
    validity = Validity(magnitude=(5.0, 7.9), depth_km=(0.0, 70.0), distance_km=300.0)
    needs = frozenset({"magnitude", "rrup_km"})

    def predicts(self, measure: Measure) -> bool:
        return measure == INTENSITY

    def predict(self, measure: Measure, inputs: Inputs) -> tuple[Values, Values]:
        m, squared = inputs.magnitude, inputs.rrup_km**2
        mean = 3.950 + 0.913 * m - 1.107 * 0.5 * np.log(squared + (1 + 0.813 * np.exp(m - 5)) ** 2)
        return mean, 0.72 + 0.23 / (1 + squared / 44.7**2)

    def notes(self) -> list[Note]:
        return [assumption("mercalli", name=self.name)]


class Allen2012Hypocentral(Allen2012):
    name = "allen2012_hypocentral"
    reference = "Allen, Wald & Worden 2012, hypocentral distance"
    needs = POINT_INPUTS

    def predict(self, measure: Measure, inputs: Inputs) -> tuple[Values, Values]:
        m, distance = inputs.magnitude, inputs.hypocentral_km
        mean = 2.085 + 1.428 * m - 1.402 * 0.5 * np.log(distance**2 + (2.042 * np.exp(m - 5) - 0.209) ** 2)
        return mean + 0.078 * np.log(np.maximum(distance / 50, 1.0)), 0.82 + 0.37 / (1 + (distance / 22.9) ** 2)
