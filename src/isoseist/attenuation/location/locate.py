"""An earthquake's epicentre, magnitude, depth and ellipse from its intensity points."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from isoseist.attenuation.ellipses import FixedRatio
from isoseist.attenuation.field import IntensityField
from isoseist.attenuation.fitting.single_event import ratio_and_azimuth, widest_gap_deg
from isoseist.attenuation.location.constants import FITTED
from isoseist.attenuation.location.error_model import ms_of
from isoseist.attenuation.location.offsets import layout_of
from isoseist.attenuation.location.posterior import (
    SEARCHED_KM,
    Likelihood,
    PosteriorSamples,
    Prior,
    depth_prior_km,
    sample_posterior,
)
from isoseist.attenuation.model import Model
from isoseist.attenuation.observed.data import Observations, Reason
from isoseist.attenuation.observed.places import of_one_event, strongest_place
from isoseist.attenuation.plausible import checking_settings
from isoseist.attenuation.ranges import extrapolation_notes, require_point_law
from isoseist.attenuation.registry import DEFAULT_LAW, get_model
from isoseist.attenuation.source_size import source_height_km
from isoseist.core.arrays import Floats, floats
from isoseist.core.axial import along_and_across, axial_difference_deg
from isoseist.core.errors import require_within
from isoseist.core.geodesy import TangentPlane, distance_km
from isoseist.core.magnitude import units_per_magnitude
from isoseist.core.messages import message
from isoseist.core.notes import Note, assumption, distinct, warning
from isoseist.core.progress import Progress, no_progress

_MIN_POINTS, _FEW_POINTS = 3, 10
# More points cost time, and add little because they are correlated.
_MAX_POINTS = 200
_MAX_MAGNITUDE_INTERVAL = 3.0
_LOOSE_DEPTH_RATIO, _UNKNOWN_DEPTH_RATIO = 4, 8
_ONE_SIDED_DEG, _MAX_AZIMUTH_INTERVAL_DEG = 180.0, 90.0


class Interval(NamedTuple):
    """An estimate with its 90 % credible interval.

    Attributes
    ----------
    value : float
        The estimate.
    low, high : float
        The ends of the interval, in the same unit.
    """

    value: float
    low: float
    high: float


@dataclass(frozen=True, eq=False, kw_only=True)
class Location:
    """An earthquake's source parameters, estimated from its intensity data points.

    Attributes
    ----------
    event : str
        The earthquake's name in the file.
    lon, lat : float
        The centre of the shaking, in degrees.
    epicentre_error_km : float
        The radius within which the true epicentre lies with 90 % probability, in km.
    magnitude : Interval
        The magnitude, in the law's scale.
    depth_km : Interval
        The focal depth, in km.
    major_over_minor : Interval or None
        The axis ratio of the isoseismals; None if no ellipse was sought.
    azimuth_deg : Interval or None
        The azimuth of the major axis, in degrees; None if the points show no axis.
    sigma_within : float
        The within-event standard deviation of the points, in degrees of intensity.
    widest_gap_deg : float
        The widest azimuthal gap between the points, in degrees.
    field : IntensityField
        The law's field at the magnitude and depth, within their intervals, that fit the points best.
    epicentres : ndarray
        Posterior samples of the epicentre, as rows of (lon, lat).
    observations : Observations
        The earthquake's rows, with a reason for each that is not used.
    settings : mapping of str to object
        The settings that were used, as summary.json records them.
    notes : tuple of Note
        The assumptions and warnings of the result.
    """

    event: str
    lon: float
    lat: float
    epicentre_error_km: float
    magnitude: Interval
    depth_km: Interval
    major_over_minor: Interval | None
    azimuth_deg: Interval | None
    sigma_within: float
    widest_gap_deg: float
    field: IntensityField
    epicentres: Floats
    observations: Observations
    settings: Mapping[str, object]
    notes: tuple[Note, ...]


def locate(
    observations: Observations,
    law: Model | None = None,
    *,
    event: str | None = None,
    depth_km: float | None = None,
    elliptical: bool = True,
    min_intensity: float | None = None,
    max_distance_km: float = 1000.0,
    progress: Progress = no_progress,
) -> Location:
    """Estimate an earthquake's epicentre, magnitude, depth and ellipse from its intensity data points.

    The posterior is sampled by sequential Monte Carlo with a fixed seed, so a run can be repeated. Whatever the file
    states about the source is not used.

    Parameters
    ----------
    observations : Observations
        Intensity data points, from `read_observations`.
    law : Model, optional
        The region's intensity prediction equation; artikov2020_depth by default. It sets the range of depths.
    event : str, optional
        The earthquake's id or words of its name, if the file has several.
    depth_km : float, optional
        A fixed focal depth, in km. By default the depth is estimated.
    elliptical : bool, optional
        Whether to estimate the axis ratio and the azimuth of the isoseismals.
    min_intensity : float, optional
        Points of a lower intensity are left out, in MSK-64 degrees.
    max_distance_km : float, optional
        Points farther from the strongest ones are left out, in km.
    progress : callable, optional
        Called with the name of the stage and the share of it that is done.

    Returns
    -------
    Location
        The estimates, with their 90 % intervals.
    """
    law = law or get_model(DEFAULT_LAW)
    require_point_law(law)
    with checking_settings(depth_km=depth_km, max_distance_km=max_distance_km, min_intensity=min_intensity) as warnings:
        if depth_km is not None:
            require_within("depth_km", depth_km, 1, 800)
        require_within("max_distance_km", max_distance_km, 1, 20_100)
    observations, name = of_one_event(observations, event, "event")
    observations = observations.without(np.isnan(observations.lon), Reason.NO_POSITION)
    observations = observations.without(observations.intensity < (min_intensity or 0), Reason.TOO_WEAK)
    observations.require_used(_MIN_POINTS)
    lon, lat, intensity = observations.lon, observations.lat, observations.intensity
    centre = strongest_place(lon[observations.used], lat[observations.used], intensity[observations.used])
    observations = observations.without(distance_km(*centre, lon, lat) > max_distance_km, Reason.TOO_FAR)
    observations.require_used(_MIN_POINTS)
    # In a fixed order, so that the order of the file's rows changes nothing.
    rows = np.flatnonzero(observations.used)
    rows = rows[np.lexsort((intensity[rows], lon[rows], lat[rows]))]
    plane, rng = TangentPlane(*centre), np.random.default_rng(0)
    places = plane.project(lon[rows], lat[rows])
    offset_km = np.hypot(*places.T)
    # Near points are the most informative, so they are the likeliest to be kept.
    kept = np.argsort(rng.exponential(size=len(rows)) * (offset_km + 10))[:_MAX_POINTS]
    prior = Prior(law, FITTED.offsets.of(layout_of(places, intensity[rows])))
    likelihood = Likelihood(law, FITTED.errors.for_law(law), places[kept], intensity[rows][kept], depth_km)
    samples = sample_posterior(
        prior, likelihood, elliptical, rng, lambda share: progress(message("stage_locating"), share)
    )
    centre_km = np.median(samples.centre_km, axis=0)
    width_km = source_height_km(ms_of(law, floats(np.median(samples.magnitude))))
    epicentres_km = samples.start_km + rng.normal(0, FITTED.asymmetry * width_km, samples.start_km.shape)
    best_lon, best_lat = map(float, plane.unproject(centre_km))
    magnitude, depth = _interval(samples.magnitude), _interval(samples.depth_km)
    ratio, azimuth = _axes(samples) if elliptical else (None, None)
    field = IntensityField(
        law=law,
        magnitude=magnitude.value,
        scale=law.scale,
        depth_km=depth.value,
        lon=best_lon,
        lat=best_lat,
        ellipse=FixedRatio(ratio.value) if ratio and azimuth else None,
        azimuth_deg=azimuth.value if azimuth else None,
    )
    field = _best_fitting_field(field, lon[rows][kept], lat[rows][kept], intensity[rows][kept], magnitude, depth)
    gap_deg = widest_gap_deg(places - centre_km)
    notes = [*warnings, *observations.all_notes(), *law.notes(), *_notes(samples, len(rows), gap_deg)]
    notes += extrapolation_notes(law, magnitude.value, depth.value, np.hypot(*(places - centre_km).T))
    notes += _resolution_notes(law, magnitude, depth if depth_km is None else None, elliptical and azimuth is None)
    notes.append(assumption("field_fitted", scale=law.scale, magnitude=field.magnitude, depth=field.depth_km))
    return Location(
        event=name,
        lon=best_lon,
        lat=best_lat,
        epicentre_error_km=float(np.quantile(np.hypot(*(epicentres_km - centre_km).T), 0.9)),
        magnitude=magnitude,
        depth_km=depth,
        major_over_minor=ratio,
        azimuth_deg=azimuth,
        sigma_within=float(np.median(samples.sigma_within)),
        widest_gap_deg=gap_deg,
        field=field,
        epicentres=np.column_stack(plane.unproject(epicentres_km)),
        observations=observations,
        settings={"law": law.name, "depth_km": depth_km, "elliptical": elliptical, "min_intensity": min_intensity}
        | {"max_distance_km": max_distance_km},
        notes=distinct(notes),
    )


def _best_fitting_field(
    field: IntensityField, lon: Floats, lat: Floats, intensity: Floats, magnitude: Interval, depth_km: Interval
) -> IntensityField:
    """Give the field the magnitude and depth, within their intervals, that minimise its squared residuals."""
    along_km, across_km = along_and_across(field.plane.project(lon, lat), field.azimuth_deg or 0.0)
    magnitudes, depths_km = np.linspace(magnitude.low, magnitude.high, 61), np.linspace(depth_km.low, depth_km.high, 21)
    predicted = field.at_km(along_km, across_km, magnitudes[:, None, None], depths_km[:, None])
    misfit = np.broadcast_to(((predicted - intensity) ** 2).sum(axis=-1), (len(magnitudes), len(depths_km)))
    row, column = np.unravel_index(misfit.argmin(), misfit.shape)
    return replace(field, magnitude=float(magnitudes[row]), depth_km=float(depths_km[column]))


def _interval(values: Floats) -> Interval:
    return Interval(*np.quantile(values, [0.5, 0.05, 0.95]).tolist())


def _axes(samples: PosteriorSamples) -> tuple[Interval, Interval | None]:
    ratios, azimuths = ratio_and_azimuth(samples.stretch)
    ratio, azimuth = map(float, ratio_and_azimuth(samples.stretch.mean(axis=0)))
    _, low_turn, high_turn = _interval(axial_difference_deg(azimuths, azimuth))
    _, low, high = _interval(ratios)
    if high_turn - low_turn < _MAX_AZIMUTH_INTERVAL_DEG:
        return Interval(ratio, min(low, ratio), high), Interval(azimuth, azimuth + low_turn, azimuth + high_turn)
    # The sampled ratios exceed 1 even for a circle, which shows only in the spread of the azimuths.
    return Interval(ratio, 1.0, high), None


def _notes(samples: PosteriorSamples, count: int, gap_deg: float) -> list[Note]:
    notes = [assumption("located", km=SEARCHED_KM)]
    if count > _MAX_POINTS:
        notes.append(assumption("points_thinned", kept=_MAX_POINTS, count=count))
    if count < _FEW_POINTS:
        notes.append(warning("few_points", count=count))
    if gap_deg > _ONE_SIDED_DEG:
        notes.append(warning("points_on_one_side", gap=gap_deg))
    if np.mean(np.hypot(*samples.centre_km.T) > 0.9 * SEARCHED_KM) > 0.05 or samples.share_at_magnitude_limit > 0.05:
        notes.append(warning("location_at_limit"))
    return notes


def _resolution_notes(law: Model, magnitude: Interval, depth: Interval | None, lacks_axis: bool) -> list[Note]:
    notes = []
    if magnitude.high - magnitude.low > _MAX_MAGNITUDE_INTERVAL * units_per_magnitude(law.scale):
        notes.append(warning("magnitude_unresolved"))
    min_km, median_km, max_km = depth_prior_km(law)
    if depth:
        notes.append(assumption("depth_sought", low=min_km, high=max_km))
    if depth and depth.high / depth.low > _LOOSE_DEPTH_RATIO:
        # Most surveys leave the depth loose. It deserves a warning where they add nothing to the prior.
        kind = warning if depth.high / depth.low > _UNKNOWN_DEPTH_RATIO else assumption
        notes.append(kind("depth_unresolved", km=median_km))
    if lacks_axis:
        notes.append(assumption("axis_unresolved"))
    return notes
