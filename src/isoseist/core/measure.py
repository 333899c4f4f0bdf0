"""Measures of shaking, and how each scatters about a model's prediction."""

from dataclasses import dataclass
from enum import Enum

import numpy as np

from isoseist.core.arrays import Floats


class Scatter(Enum):
    NORMAL = "normal"
    LOGNORMAL = "lognormal"

    def to_normal(self, values: Floats) -> Floats:
        """Values on the axis along which the scatter is normal, and on which models give mean and sigma."""
        return np.log(values) if self is Scatter.LOGNORMAL else values

    def from_normal(self, values: Floats) -> Floats:
        return np.exp(values) if self is Scatter.LOGNORMAL else values


@dataclass(frozen=True)
class Measure:
    """A measure of shaking. Maps are read off curves that run from `lowest` to `highest`."""

    name: str
    unit: str
    scatter: Scatter
    lowest: float
    highest: float

    @property
    def is_lognormal(self) -> bool:
        return self.scatter is Scatter.LOGNORMAL


# The scale ends at XII. Curves run on, so that an impossible value is reported and not clipped.
INTENSITY = Measure("intensity", "MSK-64", Scatter.NORMAL, 1.0, 14.0)
