"""How the reports of one earthquake depart from a law of intensity: the likelihood's mean and covariance.

The law is a mean over many earthquakes, often of another region. Its errors are shared by all reports of one
earthquake, so more reports do not average them out. docs/attenuation-checks.md scores this model.
"""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from isoseist.attenuation.correlation import correlation
from isoseist.attenuation.linear import LinearEquation
from isoseist.attenuation.model import Inputs, Model, Values
from isoseist.attenuation.source_size import source_length_km
from isoseist.core.arrays import Floats, floats
from isoseist.core.magnitude import Route, Scale
from isoseist.core.measure import INTENSITY

# The near-source saturation distance, as a share of the rupture's length.
SATURATION_RANGE = (0.0, 0.8)
# The reporting threshold, in degrees from the weakest report.
THRESHOLD_RANGE = (-2.5, 0.0)
# From this degree up, shaking is noticed by many and is seldom missed.
_MAX_THRESHOLD = 3.0
_THRESHOLD_WIDTH = 0.5
_PIVOT_KM, _NEAR_FIELD_KM = 30.0, 15.0
# The typical distance between two reports. A fit sees their covariance as the between-event variance.
_SURVEY_KM = 200.0
# A law fitted to a few earthquakes may state too small a scatter between them.
_MIN_SCALING = 0.5


@dataclass(frozen=True)
class ErrorModel:
    """Standard deviations, in degrees, of the independent parts of a residual.

    Attributes
    ----------
    level
        Common to all places.
    decay
        Of the fall of intensity over a tenfold distance.
    near_field
        At the epicentre; it fades with distance.
    regional, regional_range_km
        Of a smooth field (paths, geology, national practice), and the distance at which its correlation is 5 %.
    local
        Correlated over tens of kilometres.
    point
        Of each report alone.
    """

    level: float
    decay: float
    near_field: float
    regional: float
    regional_range_km: float
    local: float
    point: float

    @property
    def within(self) -> float:
        return math.hypot(self.local, self.point)

    def for_law(self, law: Model) -> Self:
        """A law that states its own scatter between earthquakes, as a fitted one does, scales the shared parts."""
        if not isinstance(law, LinearEquation) or law.sigma_between is None:
            return self
        default_between = math.sqrt(self.regional_covariance(floats(_SURVEY_KM)))
        scaling = max(law.sigma_between / default_between, _MIN_SCALING)
        return replace(
            self,
            level=scaling * self.level,
            decay=scaling * self.decay,
            near_field=scaling * self.near_field,
            regional=scaling * self.regional,
        )

    def local_covariance(self, separation_km: Floats) -> Floats:
        local = correlation(separation_km) / correlation(floats(0))
        return floats(self.local**2 * local + self.point**2 * np.eye(separation_km.shape[-1]))

    def regional_covariance(self, separation_km: Floats) -> Floats:
        return floats(self.level**2 + self.regional**2 * np.exp(-3 * separation_km / self.regional_range_km))

    def radial_terms(self, epicentral_km: Values) -> list[Values]:
        """One standard deviation of each error that depends on the distance from the source."""
        lg_distance = 0.5 * np.log10((epicentral_km**2 + _NEAR_FIELD_KM**2) / _PIVOT_KM**2)
        return [self.decay * lg_distance, self.near_field * np.exp(-epicentral_km / _NEAR_FIELD_KM)]


def ms_of(law: Model, magnitude: Values) -> Values:
    return Route.IBRAGIMOV_2024.convert(magnitude, law.scale, Scale.MS).astype(magnitude.dtype)


def expected_report(law: Model, source: Inputs, saturation: Values, threshold: Values, weakest: float) -> Values:
    """The mean reported intensity: the law's, saturated near a long rupture and raised where weak shaking is missed.

    Parameters
    ----------
    law
        The law of intensity.
    source
        The magnitude in the law's scale, the depth and the epicentral distances.
    saturation
        A value in `SATURATION_RANGE`.
    threshold
        A value in `THRESHOLD_RANGE`.
    weakest
        The lowest intensity among the reports.
    """
    if isinstance(law, LinearEquation) and law.sigma_between is not None:
        # A law fitted to the region's points already bends as its ruptures make it.
        saturation = np.zeros_like(saturation)
    saturation_km = saturation * source_length_km(ms_of(law, source.magnitude))
    distance_km = np.sqrt(source.epicentral_km**2 + saturation_km**2)
    mean = law.predict(INTENSITY, replace(source, epicentral_km=distance_km))[0]
    # The softplus function is close to the mean of a normal variable that is truncated from below.
    floor = min(weakest, _MAX_THRESHOLD) + threshold
    excess = np.minimum((mean - floor) / _THRESHOLD_WIDTH, 60)
    return np.asarray(floor + _THRESHOLD_WIDTH * np.log1p(np.exp(excess)))
