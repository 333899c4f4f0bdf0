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
LEAST_AGREEMENT = 0.5


class Mean(NamedTuple):
    """With its 95 % interval and the standard deviation among `events`; NaN where those are too few."""

    value: float = math.nan
    low: float = math.nan
    high: float = math.nan
    std: float = math.nan
    events: int = 0


@dataclass(frozen=True, eq=False)
class ZoneMeans:
    """`before` is the zone as it was given, and `zone` has the means in place of its parameters, if there are any."""

    before: CalibrationZone
    zone: CalibrationZone
    members: tuple[EventParameters, ...]
    nu: Mean
    c: Mean
    azimuth_deg: Mean
    agreement: float
    major_over_minor: Mean


def zone_means(zone: CalibrationZone, members: Sequence[EventParameters]) -> ZoneMeans:
    """The members all have the same b, and every one counts alike."""

    def known(name: str) -> Floats:
        return floats([value for member in members if not math.isnan(value := getattr(member, name))])

    nu, c, ratio, azimuths = (
        _mean(known("nu")),
        _mean(known("c")),
        _mean(known("major_over_minor")),
        known("azimuth_deg"),
    )
    axis, agreement = axial_mean_deg(azimuths) if len(azimuths) else (math.nan, math.nan)
    turn = _mean(axial_difference_deg(azimuths, axis))
    azimuth = Mean(axis, axis - (turn.high - turn.value), axis + (turn.high - turn.value), turn.std, turn.events)
    found = zone
    if nu.events:
        errors = [error for member in members if not math.isnan(error := member.squared_error(nu.value, c.value))]
        # One earthquake cannot show how much they differ, and a few understate it.
        sigma = None
        if len(errors) > 1:
            within = float(np.nanmean([member.sigma_within**2 for member in members]))
            sigma = math.sqrt(within + (np.mean(errors) - within) * len(errors) / (len(errors) - 1))
        found = replace(found, b=members[0].b, nu=nu.value, c=c.value, sigma=sigma, scale=CalibrationZone.scale)
    if azimuth.events:
        found = replace(found, azimuth_deg=axis if agreement >= LEAST_AGREEMENT else None)
    # Scatter alone gives every earthquake a ratio above 1, so a fitted one counts only if some ellipse is significant.
    is_given = any(not (member.ellipse_points or math.isnan(member.major_over_minor)) for member in members)
    if ratio.events and (azimuth.events or is_given):
        found = replace(found, major_over_minor=ratio.value)
    return ZoneMeans(zone, found, tuple(members), nu, c, azimuth, agreement, ratio)


def _mean(values: Floats) -> Mean:
    from scipy.special import stdtrit

    if len(values) < 2:
        return Mean(float(values[0]), events=1) if len(values) else Mean()
    mean, std = float(values.mean()), float(values.std(ddof=1))
    half = float(stdtrit(len(values) - 1, 0.975)) * std / math.sqrt(len(values))
    return Mean(mean, mean - half, mean + half, std, len(values))
