"""The attenuation of a single earthquake: ν and c with b fixed, and its ellipse if its points show one."""

import math
from dataclasses import dataclass

import numpy as np

from isoseist.attenuation.ellipses import MAX_ELONGATION, mean_radius_km
from isoseist.attenuation.observed.sample import Sample
from isoseist.core.arrays import Floats, Mask, floats
from isoseist.core.axial import along_and_across
from isoseist.core.geodesy import TangentPlane

MIN_POINTS, MIN_ELLIPSE_POINTS = 5, 15
# ν needs distances that differ by this factor, and an ellipse points on most sides.
_MIN_DISTANCE_RATIO, _MAX_GAP_DEG = 1.6, 180.0
_SIGNIFICANCE = 0.05
# Pulls ln(major/minor) towards 0 with this sigma, so that a few points cannot give an extreme ratio.
_STRETCH_PRIOR_SIGMA = 0.5


@dataclass(frozen=True)
class EventFit:
    """I = level − ν lg R, where level is b M + c. An ellipse has an azimuth, and affects ν, only if significant."""

    level: float
    nu: float
    nu_error: float
    sigma: float
    major_over_minor: float = math.nan
    azimuth_deg: float = math.nan


def ratio_and_azimuth(stretch: Floats) -> tuple[Floats, Floats]:
    """Convert from ln(major/minor) times the cosine and sine of twice the azimuth, which is smooth at a circle."""
    cosine, sine = stretch[..., 0], stretch[..., 1]
    ratio = np.minimum(np.exp(np.hypot(cosine, sine)), MAX_ELONGATION)
    return floats(ratio), floats(np.degrees(np.arctan2(sine, cosine)) / 2 % 180)


def widest_gap_deg(east_north_km: Floats) -> float:
    azimuths = np.sort(np.degrees(np.arctan2(east_north_km[:, 0], east_north_km[:, 1])))
    return float(np.diff(azimuths, append=azimuths[0] + 360).max())


def east_north_km(sample: Sample, of_event: Mask) -> Floats:
    """The places of one earthquake's rows from its epicentre; NaN if they are isoseismals."""
    observations, event, rows = sample.observations, sample.event[of_event][0], sample.rows[of_event]
    if np.isnan(observations.lon[rows]).any():
        return np.full((len(rows), 2), np.nan)
    plane = TangentPlane(observations.events.lon[event], observations.events.lat[event])
    return plane.project(observations.lon[rows], observations.lat[rows])


def fit_event(sample: Sample, of_event: Mask) -> EventFit | None:
    """Fit the rows of one earthquake. Give None if they are too few, or span too little distance."""
    from scipy.optimize import least_squares
    from scipy.special import fdtrc

    intensity, distance_km, depth_km = (
        sample.intensity[of_event],
        sample.hypocentral_km[of_event],
        sample.depth_km[of_event][0],
    )
    places = east_north_km(sample, of_event)
    are_points = bool(np.isfinite(places).all())
    if (
        len(intensity) < (MIN_POINTS if are_points else 3)
        or distance_km.max() < _MIN_DISTANCE_RATIO * distance_km.min()
    ):
        return None
    design = np.column_stack([np.ones(len(intensity)), -np.log10(distance_km)])
    circle = np.linalg.lstsq(design, intensity)[0]
    circle_misfit = float(((intensity - design @ circle) ** 2).sum())
    variance = circle_misfit / (len(intensity) - 2)
    level, nu = map(float, circle)
    nu_error = math.sqrt(variance * np.linalg.inv(design.T @ design)[1, 1])
    if not are_points or len(intensity) < MIN_ELLIPSE_POINTS or widest_gap_deg(places) > _MAX_GAP_DEG:
        ratios = sample.observations.minor_over_major[sample.rows[of_event]][np.argsort(-intensity, kind="stable")]
        # Frolova takes the mean over the three highest isoseismals.
        first = 1 / ratios[np.isfinite(ratios)][:3]
        return EventFit(level, nu, nu_error, math.sqrt(variance), float(first.mean()) if len(first) else math.nan)

    def residuals(parameters: Floats) -> Floats:
        ratio, azimuth_deg = ratio_and_azimuth(parameters[2:])
        radius_km = mean_radius_km(*along_and_across(places, azimuth_deg), 1 / ratio)
        point_residuals = intensity - parameters[0] + parameters[1] * np.log10(np.hypot(radius_km, depth_km))
        return np.append(point_residuals, parameters[2:] * math.sqrt(variance) / _STRETCH_PRIOR_SIGMA)

    best = least_squares(residuals, [level, nu, 0.01, 0.01], method="lm")
    ellipse_misfit, degrees_of_freedom = max(float((best.fun[:-2] ** 2).sum()), 1e-12), len(intensity) - 4
    ratio, azimuth_deg = map(float, ratio_and_azimuth(best.x[2:]))
    f_statistic = max(circle_misfit - ellipse_misfit, 0) / 2 / (ellipse_misfit / degrees_of_freedom)
    if fdtrc(2, degrees_of_freedom, f_statistic) > _SIGNIFICANCE:
        return EventFit(level, nu, nu_error, math.sqrt(variance), ratio)
    nu_error = math.sqrt(ellipse_misfit / degrees_of_freedom * np.linalg.pinv(best.jac.T @ best.jac)[1, 1])
    return EventFit(
        float(best.x[0]), float(best.x[1]), nu_error, math.sqrt(ellipse_misfit / degrees_of_freedom), ratio, azimuth_deg
    )
