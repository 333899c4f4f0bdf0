"""Each surveyed earthquake's own parameters: fitted, given, or kept from an earlier calibration."""

import math
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from isoseist.attenuation.field import conversion_notes
from isoseist.attenuation.fitting.single_event import fit_event
from isoseist.attenuation.observed.data import Events, Observations
from isoseist.attenuation.observed.sample import Sample, assumed_scale_note
from isoseist.core.arrays import Floats, Mask, floats
from isoseist.core.errors import InputError, abridge
from isoseist.core.magnitude import Route, Scale
from isoseist.core.messages import message
from isoseist.core.notes import Note, assumption, warning
from isoseist.core.progress import Progress


@dataclass(frozen=True, kw_only=True)
class EventParameters:
    """The coefficients of I = b M − ν lg R + c and the ellipse of one earthquake. An unknown value is NaN.

    Parameters
    ----------
    event : str
        The earthquake's name.
    zone : str
        The name of its zone; empty if it lies in none.
    lon, lat : float
        The epicentre, in degrees.
    ms : float
        The magnitude M, as Ms.
    depth_km : float
        The focal depth, in km.
    points : int
        The number of its points or isoseismals.
    b, nu, c : float
        The coefficients, with R in km.
    nu_error : float
        The standard error of ν.
    azimuth_deg : float
        The azimuth of the major axis, in degrees clockwise from north.
    major_over_minor : float
        The axis ratio.
    ellipse_points : int
        The number of points to which the axis ratio was fitted; 0 if it was not fitted.
    sigma_within : float
        The standard deviation of its residuals, in degrees of intensity.
    mean_lg_r, std_lg_r : float
        The mean and the standard deviation of lg R over its points. With `sigma_within`, they let a later update find a
        zone's σ without the points.
    """

    event: str
    zone: str = ""
    lon: float
    lat: float
    ms: float
    depth_km: float
    points: int = 0
    b: float
    nu: float
    nu_error: float = math.nan
    c: float
    azimuth_deg: float
    major_over_minor: float
    ellipse_points: int = 0
    sigma_within: float = math.nan
    mean_lg_r: float = math.nan
    std_lg_r: float = math.nan

    @property
    def is_informative(self) -> bool:
        """Whether it has a ν, an azimuth or an axis ratio."""
        return not all(map(math.isnan, (self.nu, self.azimuth_deg, self.major_over_minor)))

    def under(self, b: float) -> Self:
        """Express the same attenuation curve with another b, so that c + b M stays the same.

        Parameters
        ----------
        b : float
            The new coefficient of magnitude.

        Returns
        -------
        EventParameters
            A copy with the new b and c.
        """
        if b == self.b or math.isnan(self.c):
            return replace(self, b=b)
        if math.isnan(self.ms):
            raise InputError.from_code("calibration_b_not_convertible", event=self.event, b=self.b, zone_b=b)
        return replace(self, b=b, c=self.c + (self.b - b) * self.ms)

    def squared_error(self, nu: float, c: float) -> float:
        """Compute the mean squared residual of the earthquake's points under a zone's law.

        Parameters
        ----------
        nu, c : float
            The zone's coefficients, which go with the same b.

        Returns
        -------
        float
            The mean squared residual, in degrees squared.
        """
        offset = self.c - c - (self.nu - nu) * self.mean_lg_r
        return self.sigma_within**2 + offset**2 + ((self.nu - nu) * self.std_lg_r) ** 2


def magnitudes_as_ms(events: Events, route: Route) -> Floats:
    """As for points, a magnitude of no known scale is taken as Ms only if none has a scale."""
    scales = events.scales if any(events.scales) else (Scale.MS,) * len(events)
    pairs = zip(events.magnitude, scales, strict=True)
    return floats([float(route.convert(value, scale, Scale.MS)) if scale else math.nan for value, scale in pairs])


def event_parameters(
    events: Events, sample: Sample | None, b: float, route: Route, progress: Progress
) -> list[EventParameters]:
    """Take each earthquake's parameters from the file, or else fit them to its points. With neither, they are NaN."""
    parameters = []
    for number, (name, ms) in enumerate(zip(events.ids, magnitudes_as_ms(events, route).tolist(), strict=True)):
        progress(message("stage_calibrating_zones"), number / len(events))
        given: dict[str, Any] = {
            key: float(getattr(events, key)[number])
            for key in ("lon", "lat", "depth_km", "b", "nu", "c", "azimuth_deg", "major_over_minor")
        }
        if math.isnan(given["b"]):
            given["b"] = b
        if math.isnan(given["nu"] + given["c"]):
            given["nu"] = given["c"] = math.nan
        if sample and (sample.event == number).any():
            given |= _fitted_parameters(sample, sample.event == number, given, ms)
        parameters.append(EventParameters(event=name, ms=ms, **given))
    return parameters


def _fitted_parameters(sample: Sample, of_event: Mask, given: dict[str, Any], ms: float) -> dict[str, Any]:
    """Estimate from one earthquake's points those parameters that are not given."""
    fitted: dict[str, Any] = {"points": int(of_event.sum())}
    fit = fit_event(sample, of_event)
    if fit is None:
        return fitted
    if math.isnan(given["nu"]) and fit.nu > 0:
        lg_r = np.log10(sample.hypocentral_km[of_event])
        fitted |= {"nu": fit.nu, "nu_error": fit.nu_error, "c": fit.level - given["b"] * ms}
        fitted |= {"sigma_within": fit.sigma, "mean_lg_r": float(lg_r.mean()), "std_lg_r": float(lg_r.std())}
    if math.isnan(given["major_over_minor"]) and not math.isnan(fit.major_over_minor):
        fitted |= {"major_over_minor": fit.major_over_minor, "ellipse_points": fitted["points"]}
    if math.isnan(given["azimuth_deg"]):
        fitted["azimuth_deg"] = fit.azimuth_deg
    return fitted


def given_notes(observations: Observations, parameters: list[EventParameters], b: float, route: Route) -> list[Note]:
    """List the assumptions about the parameters that the file gives, and warn of those that cannot be used."""
    events = observations.events
    ids, has_law = np.array(events.ids), np.isfinite(events.nu + events.c)
    is_partial = np.isnan(events.nu) != np.isnan(events.c)
    is_empty = np.array(
        [not (event.is_informative or observations.has_intensities) for event in parameters], dtype=bool
    )
    unnamed = [f"#{row}" for row in observations.rows[(observations.event < 0) & (not observations.has_intensities)]]
    notes = [
        warning("parameters_partial", events=abridge(ids[is_partial].tolist())),
        warning("parameters_lacking", events=abridge([*ids[is_empty & ~is_partial].tolist(), *unnamed])),
        assumption("b_assumed", b=b, events=abridge(ids[has_law & np.isnan(events.b)].tolist())),
    ]
    notes = [note for note in notes if note.values["events"]]
    counted = has_law & np.isfinite(events.magnitude)
    if counted.any() and not any(events.scales) and not observations.has_intensities:
        notes.append(assumed_scale_note(int(counted.sum())))
    for scale in filter(None, dict.fromkeys(events.scales)):
        in_scale = counted & [other is scale for other in events.scales]
        if in_scale.any():
            notes += conversion_notes(route, events.magnitude[in_scale], scale, Scale.MS)
    return notes
