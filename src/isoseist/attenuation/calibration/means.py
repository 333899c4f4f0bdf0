"""A zone's parameters as the means of its earthquakes'."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from isoseist.attenuation.calibration.events import EventParameters
from isoseist.attenuation.calibration.zones import CalibrationZone
from isoseist.core.arrays import Floats, floats
from isoseist.core.axial import axial_difference_deg, axial_mean_deg

# Axes that agree less than this (a spread of about 34°) have no mean worth using.
MIN_AGREEMENT = 0.5


class Mean(NamedTuple):
    """The mean of a parameter over a zone's earthquakes. A value is NaN if they are too few to give it.

    Attributes
    ----------
    value : float
        The mean, in the parameter's unit.
    low, high : float
        The ends of its 95 % confidence interval.
    std : float
        The standard deviation among the earthquakes.
    events : int
        The number of earthquakes.
    """

    value: float = math.nan
    low: float = math.nan
    high: float = math.nan
    std: float = math.nan
    events: int = 0


@dataclass(frozen=True, eq=False)
class ZoneMeans:
    """A zone's parameters as the means of those of its earthquakes.

    Attributes
    ----------
    before : CalibrationZone
        The zone as it was given.
    zone : CalibrationZone
        The zone with the means in place of its parameters, where there are means.
    members : tuple of EventParameters
        The zone's earthquakes.
    nu, c : Mean
        The coefficients of I = b M − ν lg R + c.
    azimuth_deg : Mean
        The azimuth of the major axis, in degrees.
    agreement : float
        The mean resultant length of the earthquakes' axes, from 0 (scattered) to 1 (parallel).
    major_over_minor : Mean
        The axis ratio.
    """

    before: CalibrationZone
    zone: CalibrationZone
    members: tuple[EventParameters, ...]
    nu: Mean
    c: Mean
    azimuth_deg: Mean
    agreement: float
    major_over_minor: Mean


def zone_means(zone: CalibrationZone, members: Sequence[EventParameters]) -> ZoneMeans:
    """Average the parameters of a zone's earthquakes with equal weights. They must all have the same b."""

    def known(name: str) -> Floats:
        return floats([value for member in members if not math.isnan(value := getattr(member, name))])

    nu, c, ratio = (_mean(known(name)) for name in ("nu", "c", "major_over_minor"))
    azimuths = known("azimuth_deg")
    axis, agreement = axial_mean_deg(azimuths) if len(azimuths) else (math.nan, math.nan)
    deviation = _mean(axial_difference_deg(azimuths, axis))
    azimuth = Mean(
        axis,
        axis - (deviation.high - deviation.value),
        axis + (deviation.high - deviation.value),
        deviation.std,
        deviation.events,
    )
    updated = zone
    if nu.events:
        errors = [error for member in members if not math.isnan(error := member.squared_error(nu.value, c.value))]
        # One earthquake gives no between-event variance, and a few understate it without Bessel's correction.
        sigma = None
        if len(errors) > 1:
            within = float(np.nanmean([member.sigma_within**2 for member in members]))
            sigma = math.sqrt(within + (np.mean(errors) - within) * len(errors) / (len(errors) - 1))
        updated = replace(updated, b=members[0].b, nu=nu.value, c=c.value, sigma=sigma, scale=CalibrationZone.scale)
    if azimuth.events:
        updated = replace(updated, azimuth_deg=axis if agreement >= MIN_AGREEMENT else None)
    # Scatter alone gives every earthquake a ratio above 1, so a fitted one counts only if some ellipse is significant.
    is_given = any(not (member.ellipse_points or math.isnan(member.major_over_minor)) for member in members)
    if ratio.events and (azimuth.events or is_given):
        updated = replace(updated, major_over_minor=ratio.value)
    return ZoneMeans(zone, updated, tuple(members), nu, c, azimuth, agreement, ratio)


def _mean(values: Floats) -> Mean:
    from scipy.special import stdtrit

    if len(values) < 2:
        return Mean(float(values[0]), events=1) if len(values) else Mean()
    mean, std = float(values.mean()), float(values.std(ddof=1))
    half_width = float(stdtrit(len(values) - 1, 0.975)) * std / math.sqrt(len(values))
    return Mean(mean, mean - half_width, mean + half_width, std, len(values))
