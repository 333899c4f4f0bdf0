"""Models made from other models."""

import math

from isoseist.attenuation.model import Inputs, Model, Values, constant
from isoseist.core.errors import require_within
from isoseist.core.measure import GRAVITY_CM_S2, INTENSITY, PGA, Measure
from isoseist.core.notes import Note


class _Derived(Model):
    def __init__(self, base: Model, name: str) -> None:
        self.base, self.name = base, name
        self.reference, self.scale, self.validity, self.needs = base.reference, base.scale, base.validity, base.needs


class FixedSigma(_Derived):
    """A model's median with another standard deviation."""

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
        return [
            *kept,
            Note.assumption("sigma_replaced", "{name} is used with σ = {sigma:g}.", name=self.name, sigma=self.sigma),
        ]


class PgaFromIntensity(_Derived):
    """PGA from an intensity equation, by Aptikaev's (2012) lg PGA (cm/s²) = 0.4 I − 0.755."""

    def __init__(self, base: Model) -> None:
        super().__init__(base, f"aptikaev2012({base.name})")

    def predicts(self, measure: Measure) -> bool:
        return measure == PGA

    def predict(self, measure: Measure, inputs: Inputs) -> tuple[Values, Values]:
        mean, sigma = self.base.predict(INTENSITY, inputs)
        per_degree = 0.4 * math.log(10)
        return per_degree * mean - (0.755 * math.log(10) + math.log(GRAVITY_CM_S2)), per_degree * sigma

    def notes(self) -> list[Note]:
        note = Note.warning(
            "pga_from_intensity",
            "PGA by aptikaev2012 is converted from intensity, lg PGA (cm/s²) = 0.4 I − 0.755, and is no ground-motion "
            "model's. It is for average soil whatever the Vs30, and leaves out the relation's own ±0.08 in lg PGA.",
        )
        return [*self.base.notes(), note]
