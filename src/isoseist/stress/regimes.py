"""Regimes of faulting: those that records state, those of a modelled stress, and how well the two agree.

The vertical stress of a plate is the lithostatic, which is its zero. By Anderson's theory the regime is thrust where
Shmin is above it, normal where SHmax is below it, and strike slip between. The regime angle, whose tangent is the mean
horizontal stress over half of SHmax − Shmin, is therefore above 45° for thrusts and below −45° for normal faults.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from isoseist.core.arrays import Floats, Mask, Texts, floats

# The ranges of the regime angle in degrees, by the World Stress Map's codes.
ANGLES_DEG = {"TF": (45, np.inf), "TS": (22.5, 67.5), "SS": (-45, 45), "NS": (-67.5, -22.5), "NF": (-np.inf, -45)}
# The records that each modelled regime agrees with, and those of the opposite sign of stress.
_AGREEING = {"TF": ("TF", "TS"), "SS": ("TS", "SS", "NS"), "NF": ("NS", "NF")}
_OPPOSITE = {"TF": "NF", "NF": "TF"}
# The scales of a logistic law that are tried for the scatter of single records about the regime angle of their region.
SCATTERS_RAD = np.radians(np.arange(15, 91, 5))
# A soft limit of the angle keeps the mean stress from growing without end where all records are of one regime.
_LIMIT_RAD, _LIMIT_SOFTNESS_RAD = np.radians([80, 5])


@dataclass(frozen=True)
class RegimeScore:
    """How often the faulting regime of the records is predicted correctly.

    Attributes
    ----------
    plate_share, commonest_share : float
        The weighted shares of the records that agree with the plate's regime, and with the commonest regime.
    """

    plate_share: float
    commonest_share: float


def is_stated(regimes: Texts) -> Mask:
    return np.isin(regimes, list(ANGLES_DEG))


def regimes_of(mean: Floats, half_difference: Floats) -> Texts:
    """TF, SS or NF, from the mean of SHmax and Shmin and from half of their difference."""
    return np.select([mean > half_difference, mean < -half_difference], ["TF", "NF"], "SS")


def agrees(modelled: Texts, stated: Texts) -> Mask:
    """An oblique record agrees with both of its regimes."""
    matches = np.zeros(len(stated), dtype=bool)
    for regime, agreeing in _AGREEING.items():
        matches |= (modelled == regime) & np.isin(stated, agreeing)
    return matches


def is_opposite(modelled: Texts, stated: Texts) -> Mask:
    """Tension where a record shows thrusting, or compression where it shows normal faulting."""
    matches = np.zeros(len(stated), dtype=bool)
    for regime, opposite in _OPPOSITE.items():
        matches |= (modelled == regime) & np.isin(stated, _AGREEING[opposite])
    return matches


def commonest_regime(stated: Texts, weights: Floats) -> str:
    """The one regime that agrees with the greatest weight of records; empty if none states a regime."""
    if not is_stated(stated).any():
        return ""
    return max(_AGREEING, key=lambda regime: float(weights @ np.isin(stated, _AGREEING[regime])))


def regime_score(plate: Texts, commonest: Texts, stated: Texts, weights: Floats) -> RegimeScore | None:
    """Score the records that state a regime and have both predictions; None if there are none."""
    scored = is_stated(stated) & (plate != "") & (commonest != "")
    if not scored.any():
        return None
    shares = (
        np.average(agrees(predicted, stated)[scored], weights=weights[scored]) for predicted in (plate, commonest)
    )
    return RegimeScore(*map(float, shares))


def angle_ranges_rad(stated: Texts) -> Floats:
    """The minimum and maximum regime angle of each record; unbounded where it states no regime."""
    return floats(np.radians([ANGLES_DEG.get(regime, (-np.inf, np.inf)) for regime in stated.tolist()]).T)


def scatter_rad(stated: Texts, weights: Floats) -> float:
    """The maximum-likelihood scatter of the regimes about one angle. Mixed regimes then weigh less in a fit."""
    regimes = np.array(list(ANGLES_DEG))
    totals = floats([weights[stated == regime].sum() for regime in regimes])
    low, high = angle_ranges_rad(regimes)
    angles, scatters = np.radians(np.arange(-90, 91, 2.5))[:, None, None], SCATTERS_RAD[:, None]
    likelihoods = np.log(expit((high - angles) / scatters) - expit((low - angles) / scatters)) @ totals
    return float(SCATTERS_RAD[likelihoods.max(axis=0).argmax()])


def regime_loss(angles_rad: Floats, ranges_rad: Floats, scatter: float) -> tuple[Floats, Floats]:
    """Each record's negative log-likelihood in an ordinal logistic model, less a constant, and its derivative."""
    below, above = (ranges_rad[0] - angles_rad) / scatter, (angles_rad - ranges_rad[1]) / scatter
    beyond = (np.abs(angles_rad) - _LIMIT_RAD) / _LIMIT_SOFTNESS_RAD
    losses = np.logaddexp(0, below) + np.logaddexp(0, above) + np.logaddexp(0, beyond)
    return losses, (expit(above) - expit(below)) / scatter + np.sign(angles_rad) * expit(beyond) / _LIMIT_SOFTNESS_RAD
