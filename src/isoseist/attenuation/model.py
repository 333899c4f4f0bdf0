"""What every model of shaking declares and computes."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

from isoseist.core.magnitude import Scale
from isoseist.core.measure import Measure
from isoseist.core.notes import Note

Values = NDArray[np.floating[Any]]
"""The integral passes single precision, which is twice as fast; Python's own numbers in a formula keep it so."""

# The equations take the logarithm of depth, and 70 km is the conventional floor of shallow earthquakes.
CRUSTAL_DEPTHS_KM = (1.0, 70.0)


@dataclass(frozen=True)
class Validity:
    """The ranges in which a model holds; magnitudes are in its own scale.

    A fitted law serves all of `depth_km`, but is extrapolated outside the `observed_depth_km` of its data.
    """

    magnitude: tuple[float, float] = (-math.inf, math.inf)
    depth_km: tuple[float, float] = (0.0, math.inf)
    distance_km: float = math.inf
    vs30_m_s: tuple[float, float] = (0.0, math.inf)
    observed_depth_km: tuple[float, float] | None = None

    @property
    def supported_depth_km(self) -> tuple[float, float]:
        return self.observed_depth_km or self.depth_km


def _unknown() -> Values:
    return np.full((), np.nan, dtype=np.float32)


@dataclass(frozen=True, eq=False, kw_only=True)
class Inputs:
    """Ruptures and sites as arrays that broadcast together; what is not given is NaN.

    The magnitude is in the model's own scale. `depth_km` is the hypocentre's, and `ztor_km` that of the rupture's top.
    Distances from the site are to the epicentre, the rupture (`rrup_km`) and its surface projection (`rjb_km`); across
    its top edge, positive on the hanging wall (`rx_km`); and along strike beyond its end (`ry0_km`). `along_km` is the
    part of the epicentral distance along the isoseismals' major axis, and `major_over_minor` the source's own ratio of
    their axes. The soil's fields are those of `Soil`.
    """

    magnitude: Values
    depth_km: Values = field(default_factory=_unknown)
    epicentral_km: Values = field(default_factory=_unknown)
    rrup_km: Values = field(default_factory=_unknown)
    rjb_km: Values = field(default_factory=_unknown)
    rx_km: Values = field(default_factory=_unknown)
    ry0_km: Values = field(default_factory=_unknown)
    along_km: Values = field(default_factory=_unknown)
    major_over_minor: Values = field(default_factory=_unknown)
    ztor_km: Values = field(default_factory=_unknown)
    width_km: Values = field(default_factory=_unknown)
    dip_deg: Values = field(default_factory=_unknown)
    rake_deg: Values = field(default_factory=_unknown)
    vs30_m_s: Values = field(default_factory=_unknown)
    vs30_measured: Values = field(default_factory=_unknown)
    z1_m: Values = field(default_factory=_unknown)
    z2p5_km: Values = field(default_factory=_unknown)

    @property
    def hypocentral_km(self) -> Values:
        return np.asarray(np.sqrt(self.epicentral_km**2 + self.depth_km**2))


ALL_INPUTS = frozenset(entry.name for entry in fields(Inputs))
POINT_INPUTS = frozenset({"magnitude", "depth_km", "epicentral_km"})
AXIS_INPUTS = frozenset({"along_km", "major_over_minor"})
SOIL_INPUTS = frozenset({"vs30_m_s", "vs30_measured", "z1_m", "z2p5_km"})


class Model(ABC):
    """A model of shaking that works on whole arrays. `needs` names the inputs that it reads; it gets no others.

    One with elliptical isoseismals states their largest `elongation`, and only then gets the `AXIS_INPUTS` of zones.
    """

    name: str
    reference: str = ""
    scale: Scale = Scale.MW
    validity: Validity = Validity()
    needs: frozenset[str] = ALL_INPUTS
    elongation: float | None = None

    @abstractmethod
    def predicts(self, measure: Measure) -> bool: ...

    @abstractmethod
    def predict(self, measure: Measure, inputs: Inputs) -> tuple[Values, Values]:
        """Mean and standard deviation, of the natural logarithm for a log-normal measure. Ranges are not checked."""

    def notes(self) -> list[Note]:
        """What a result that uses this model should say about it."""
        return []


def constant(value: float) -> Values:
    """A number as an array that does not widen the precision of the others."""
    return np.asarray(value, dtype=np.float32)
