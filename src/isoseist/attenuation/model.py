"""What every model of shaking declares and computes."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from isoseist.core.arrays import Floats, floats
from isoseist.core.magnitude import Scale
from isoseist.core.measure import Measure
from isoseist.core.notes import Note


@dataclass(frozen=True)
class Validity:
    """The ranges in which a model holds; magnitudes are in its own scale."""

    magnitude: tuple[float, float] = (-math.inf, math.inf)
    depth_km: tuple[float, float] = (0.0, math.inf)
    distance_km: float = math.inf


@dataclass(frozen=True, eq=False, kw_only=True)
class Inputs:
    """Earthquakes and sites as arrays that broadcast together. The magnitude is in the model's own scale."""

    magnitude: Floats
    depth_km: Floats
    epicentral_km: Floats

    @property
    def hypocentral_km(self) -> Floats:
        return floats(np.hypot(self.epicentral_km, self.depth_km))


class Model(ABC):
    """A model of shaking that works on whole arrays."""

    name: str
    reference: str
    scale: Scale
    validity: Validity

    @abstractmethod
    def predicts(self, measure: Measure) -> bool: ...

    @abstractmethod
    def predict(self, measure: Measure, inputs: Inputs) -> tuple[Floats, Floats]:
        """Mean and standard deviation, of the logarithm where the measure is log-normal. Ranges are not checked."""

    def notes(self) -> list[Note]:
        """What a result that uses this model should say about it."""
        return []
