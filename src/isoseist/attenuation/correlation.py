"""The between-event and within-event variability of intensity, and its spatial correlation."""

import math

import numpy as np

from isoseist.attenuation.linear import LinearEquation
from isoseist.attenuation.model import Model
from isoseist.core.arrays import Floats

# For a law that states only its total σ. The French and Asian sets give 0.7 and 0.55 (docs/attenuation-checks.md).
DEFAULT_SHARE_BETWEEN = 0.6
# Loth and Baker (2013) at 1 s, as ShakeMap takes it for intensity: shares of the variance, and their ranges in km.
CORRELATED_PARTS = ((0.33 / 1.01, 20.0), (0.48 / 1.01, 70.0))
UNCORRELATED_SHARE = 0.20 / 1.01


def share_between(law: Model) -> float:
    """The ratio of the between-event sigma to the total sigma."""
    if isinstance(law, LinearEquation) and law.sigma and law.sigma_between is not None:
        return min(law.sigma_between / law.sigma, 0.95)
    return DEFAULT_SHARE_BETWEEN


def share_within(law: Model) -> float:
    return math.sqrt(1 - share_between(law) ** 2)


def correlation(distance_km: Floats) -> Floats:
    """The correlation of within-event residuals at two distinct places. It excludes the uncorrelated share."""
    return np.asarray(sum(share * np.exp(distance_km * (-3 / range_km)) for share, range_km in CORRELATED_PARTS))
