"""The mean field of intensity about one earthquake."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from isoseist.attenuation.ellipses import Ellipse
from isoseist.attenuation.linear import MIN_DEPTH_KM
from isoseist.attenuation.model import Inputs, Model, Values
from isoseist.attenuation.ranges import circular_intensity, extrapolation_notes, require_point_law
from isoseist.attenuation.source_size import line_source_km, shallowness_notes, source_length_km
from isoseist.core.arrays import Floats, floats
from isoseist.core.axial import along_and_across
from isoseist.core.errors import InputError, require_within
from isoseist.core.geodesy import TangentPlane, check_places
from isoseist.core.magnitude import Route, Scale
from isoseist.core.measure import INTENSITY
from isoseist.core.messages import message
from isoseist.core.notes import Note, assumption, warning


@dataclass(frozen=True, eq=False, kw_only=True)
class IntensityField:
    """The mean intensity around one earthquake, by an intensity prediction equation.

    Parameters
    ----------
    law : Model
        A law of intensity in epicentral or hypocentral distance.
    magnitude : float
        The magnitude in `scale`. It is converted to the law's scale by `route`.
    depth_km : float
        The focal depth, in km.
    scale : Scale
        The scale of `magnitude`.
    ellipse : Ellipse or None
        The shape of the isoseismals; None for circles.
    is_finite : bool
        Whether the source is a line of Dzhanuzakov's length rather than a point.
    lon, lat : float or None
        The epicentre, in degrees. Without it, the field has sizes but no position.
    azimuth_deg : float or None
        The azimuth of the major axis and of a finite source, in degrees clockwise from north.
    route : Route
        The set of formulas that converts magnitudes between scales.

    Examples
    --------
    >>> from isoseist.attenuation import get_model
    >>> field = IntensityField(law=get_model("shebalin1968"), magnitude=6, depth_km=10)
    >>> field.circular([0, 50]).round(1).tolist()
    [8.5, 6.0]
    """

    law: Model
    magnitude: float
    depth_km: float
    scale: Scale = Scale.MS
    ellipse: Ellipse | None = None
    is_finite: bool = False
    lon: float | None = None
    lat: float | None = None
    azimuth_deg: float | None = None
    route: Route = Route.IBRAGIMOV_2024

    def __post_init__(self) -> None:
        require_point_law(self.law)
        object.__setattr__(self, "scale", Scale(self.scale))
        object.__setattr__(self, "route", Route(self.route))
        limits = (5, 20) if self.scale is Scale.K else (1, 9.7)
        require_within(message("the_magnitude_in_scale", scale=self.scale), self.magnitude, *limits)
        require_within("depth_km", self.depth_km, 0, 800)
        if (self.lon is None) != (self.lat is None):
            raise InputError.from_code("field_epicentre_incomplete")
        if self.lon is not None and self.lat is not None:
            check_places(floats([self.lon]), floats([self.lat]))
            if self.azimuth_deg is None and not self.is_circular:
                raise InputError.from_code("field_azimuth_missing")
        if self.azimuth_deg is not None:
            require_within("azimuth_deg", self.azimuth_deg, -180, 360)

    @property
    def is_circular(self) -> bool:
        """Whether the intensity depends on the epicentral distance alone."""
        return self.ellipse is None and not self.is_finite

    @cached_property
    def plane(self) -> TangentPlane:
        """The plane that is tangent to the Earth at the epicentre."""
        if self.lon is None or self.lat is None:
            raise InputError.from_code("field_epicentre_missing")
        return TangentPlane(self.lon, self.lat)

    def magnitude_as(self, scale: Scale) -> float:
        """Convert the earthquake's magnitude to another scale.

        Parameters
        ----------
        scale : Scale
            The scale wanted.

        Returns
        -------
        float
            The magnitude in that scale.
        """
        return float(self.route.convert(self.magnitude, self.scale, scale))

    def at(self, lon: ArrayLike, lat: ArrayLike) -> Floats:
        """Compute the mean intensity at places.

        Parameters
        ----------
        lon, lat : array_like
            The places, in degrees.

        Returns
        -------
        ndarray
            The intensities, in MSK-64 degrees.
        """
        return floats(self.at_km(*along_and_across(self.plane.project(lon, lat), self.azimuth_deg or 0.0)))

    def at_km(
        self, along_km: Values, across_km: Values, magnitude: Values | None = None, depth_km: Values | None = None
    ) -> Values:
        """Compute the mean intensity at offsets from the epicentre. All arguments broadcast together.

        Parameters
        ----------
        along_km, across_km : ndarray
            The offsets along and across the major axis, in km.
        magnitude : ndarray, optional
            Magnitudes in `scale` to use in place of the earthquake's.
        depth_km : ndarray, optional
            Depths in km to use in place of the earthquake's.

        Returns
        -------
        ndarray
            The intensities, in MSK-64 degrees.
        """
        dtype = np.result_type(along_km, across_km, np.float32)
        if depth_km is None:
            depth_km = floats(self.depth_km)
        depth = np.maximum(np.asarray(depth_km, dtype=dtype), MIN_DEPTH_KM)

        def magnitude_as(scale: Scale) -> Values:
            given = self.magnitude if magnitude is None else magnitude
            return np.asarray(self.route.convert(given, self.scale, scale), dtype=dtype)

        law_magnitude = magnitude_as(self.law.scale)

        def circular(distance_km: Values) -> Values:
            return self.law.predict(
                INTENSITY, Inputs(magnitude=law_magnitude, depth_km=depth, epicentral_km=distance_km)
            )[0]

        def elliptical(ellipse: Ellipse, along: Values, across: Values) -> Values:
            return ellipse.intensity(circular, magnitude_as(ellipse.scale), depth, along, across)

        if not self.is_finite:
            if self.ellipse:
                return elliptical(self.ellipse, along_km, across_km)
            return circular(np.hypot(along_km, across_km))
        by_line = circular(line_source_km(along_km, across_km, depth, source_length_km(magnitude_as(Scale.MS))))
        if not self.ellipse:
            return by_line
        # Observed ellipses already include the source's length. So where the ellipse and the line both raise the
        # circular law's intensity, or both lower it, only the larger change counts.
        by_ellipse = elliptical(self.ellipse, along_km, across_km)
        peak = elliptical(self.ellipse, 0 * depth, 0 * depth)
        by_line = np.minimum(by_line, peak)
        by_circle = np.minimum(circular(np.hypot(along_km, across_km)), peak)
        highest = np.maximum(np.maximum(by_ellipse, by_line), by_circle)
        lowest = np.minimum(np.minimum(by_ellipse, by_line), by_circle)
        return np.asarray(highest + lowest - by_circle)

    def circular(self, distance_km: ArrayLike) -> Floats:
        """Compute the law's own intensity, without the ellipse and the finite source.

        Parameters
        ----------
        distance_km : array_like
            Epicentral distances, in km.

        Returns
        -------
        ndarray
            The intensities, in MSK-64 degrees.
        """
        return circular_intensity(self.law, self.magnitude_as(self.law.scale), self.depth_km, distance_km)

    def sigma(self, distance_km: ArrayLike) -> Floats:
        """Compute the law's standard deviation.

        Parameters
        ----------
        distance_km : array_like
            Epicentral distances, in km.

        Returns
        -------
        ndarray
            The standard deviations, in degrees of intensity.
        """
        distance, law_magnitude = floats(distance_km), floats(self.magnitude_as(self.law.scale))
        inputs = Inputs(magnitude=law_magnitude, depth_km=floats(self.depth_km), epicentral_km=distance)
        return floats(np.broadcast_to(self.law.predict(INTENSITY, inputs)[1], distance.shape))

    def notes(self, reach_km: float) -> list[Note]:
        """List what the field assumes, and where its law is extrapolated.

        Parameters
        ----------
        reach_km : float
            The epicentral distance out to which the field is used, in km.

        Returns
        -------
        list of Note
            The assumptions and warnings.
        """
        law_magnitude, ms = self.magnitude_as(self.law.scale), self.magnitude_as(Scale.MS)
        notes = [
            *self.law.notes(),
            *conversion_notes(self.route, floats([self.magnitude]), self.scale, self.law.scale),
            *extrapolation_notes(self.law, law_magnitude, max(self.depth_km, MIN_DEPTH_KM), reach_km),
            *(self.ellipse.notes() if self.ellipse else ()),
            *shallowness_notes(ms, self.depth_km),
        ]
        if self.is_finite:
            notes.append(assumption("finite_source", km=float(source_length_km(floats(ms)))))
        return notes


def conversion_notes(route: Route, magnitudes: Floats, source: Scale, target: Scale) -> list[Note]:
    if source == target or not len(magnitudes):
        return []
    notes = [assumption("magnitude_converted", source=source, target=target, formulas=route.describe(source, target))]
    outside = magnitudes[route.extrapolates(magnitudes, source, target)]
    if len(outside):
        notes.append(warning("magnitude_extrapolated", source=source, magnitude=float(outside.max()), target=target))
    return notes
