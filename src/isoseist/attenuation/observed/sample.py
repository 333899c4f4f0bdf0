"""The observations that an analysis uses, with their earthquakes' magnitudes converted to one scale."""

import math
from collections import Counter
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from isoseist.attenuation.field import conversion_notes
from isoseist.attenuation.linear import MIN_DEPTH_KM
from isoseist.attenuation.model import Inputs, Model
from isoseist.attenuation.observed.data import Observations, Reason
from isoseist.attenuation.plausible import checking_settings, setting_warnings
from isoseist.core.arrays import Floats, Ints, floats
from isoseist.core.errors import InputError, require_within
from isoseist.core.magnitude import Route, Scale
from isoseist.core.measure import INTENSITY
from isoseist.core.notes import Note, assumption, warning


@dataclass(frozen=True, kw_only=True)
class Selection:
    """The criteria by which observations are selected for an analysis.

    Parameters
    ----------
    max_distance_km : float
        Points farther from the epicentre are left out, in km.
    min_intensity : float or None
        Points of a lower intensity are left out, in MSK-64 degrees.
    from_complete_intensity : bool
        Whether to leave out points below their earthquake's intensity of completeness, Ic.
    within_complete_distance : bool
        Whether to leave out points beyond their earthquake's distance of completeness, Dc.
    """

    max_distance_km: float = 1000.0
    min_intensity: float | None = None
    from_complete_intensity: bool = False
    within_complete_distance: bool = False

    def __post_init__(self) -> None:
        with checking_settings(max_distance_km=self.max_distance_km):
            require_within("max_distance_km", self.max_distance_km, 1, 20_100)
        if self.min_intensity is not None:
            require_within("min_intensity", self.min_intensity, 1, 12)

    @property
    def warnings(self) -> list[Note]:
        """The warnings about criteria that are possible but implausible."""
        return setting_warnings(max_distance_km=self.max_distance_km, min_intensity=self.min_intensity)

    def applied(self, observations: Observations) -> Observations:
        """Apply the criteria.

        Parameters
        ----------
        observations : Observations
            The observed intensities, from `read_observations`.

        Returns
        -------
        Observations
            The same rows, with a reason for each that is left out.
        """
        events, intensity, distance_km = observations.events, observations.intensity, observations.epicentral_km
        observations = observations.without(distance_km > self.max_distance_km, Reason.TOO_FAR)
        observations = observations.without(intensity < (self.min_intensity or 0), Reason.TOO_WEAK)
        if self.from_complete_intensity:
            limits = _completeness(observations, events.complete_intensity, "complete_intensity (Ic)")
            observations = observations.without(intensity < limits, Reason.INCOMPLETE)
        if self.within_complete_distance:
            limits = _completeness(observations, events.complete_km, "complete_km (Dc)")
            observations = observations.without(distance_km > limits, Reason.INCOMPLETE)
        return observations.noting(*self.warnings)

    def lowest_intensity(self, observations: Observations) -> Floats:
        """Find the intensity at which each row's earthquake is truncated.

        Parameters
        ----------
        observations : Observations
            The observed intensities, from `read_observations`.

        Returns
        -------
        ndarray
            For each row, the intensity below which none is selected; NaN where there is no such limit.
        """
        lowest = np.full(len(observations), self.min_intensity or math.nan, dtype=float)
        if self.from_complete_intensity:
            return floats(np.fmax(lowest, observations.of_event(observations.events.complete_intensity)))
        return lowest


def _completeness(observations: Observations, limits: Floats, name: str) -> Floats:
    """Each row's limit of completeness, which at least one earthquake must have."""
    if np.isnan(limits).all():
        raise InputError.from_code("observations_completeness_missing", file=observations.path, name=name)
    return observations.of_event(limits)


@dataclass(frozen=True, eq=False)
class Sample:
    """The observations that an analysis uses. Its array properties have an element for each row in use.

    Attributes
    ----------
    observations : Observations
        All rows, with a reason for each that is left out.
    route : Route
        The set of formulas that converts magnitudes between scales.
    scale : Scale
        The magnitude scale that most of the earthquakes have.
    is_scale_assumed : bool
        Whether no magnitude had a known scale, so that all are taken as Ms.
    rows : ndarray of int
        The indices of the rows in use.
    event : ndarray of int
        The index of each row's earthquake.
    intensity : ndarray
        The observed intensity, in MSK-64 degrees.
    epicentral_km, hypocentral_km : ndarray
        The distances to the epicentre and to the hypocentre, in km.
    depth_km : ndarray
        The focal depth, in km; at least 1.
    """

    observations: Observations
    route: Route
    scale: Scale
    is_scale_assumed: bool

    @cached_property
    def rows(self) -> Ints:
        return np.flatnonzero(self.observations.used)

    @cached_property
    def event(self) -> Ints:
        return self.observations.event[self.rows]

    @cached_property
    def intensity(self) -> Floats:
        return self.observations.intensity[self.rows]

    @cached_property
    def epicentral_km(self) -> Floats:
        return self.observations.epicentral_km[self.rows]

    @cached_property
    def depth_km(self) -> Floats:
        return floats(np.maximum(self.observations.events.depth_km[self.event], MIN_DEPTH_KM))

    @property
    def hypocentral_km(self) -> Floats:
        return floats(np.hypot(self.epicentral_km, self.depth_km))

    def magnitude(self, scale: Scale) -> Floats:
        magnitudes = self.observations.events.magnitude.copy()
        for source, events in self._by_scale.items():
            magnitudes[events] = self.route.convert(magnitudes[events], source, scale)
        return magnitudes[self.event]

    def predicted(self, law: Model) -> tuple[Floats, Floats]:
        """A law's mean and sigma at each row."""
        inputs = Inputs(magnitude=self.magnitude(law.scale), depth_km=self.depth_km, epicentral_km=self.epicentral_km)
        mean, sigma = law.predict(INTENSITY, inputs)
        return floats(mean), floats(np.broadcast_to(sigma, mean.shape))

    def conversion_notes(self, scale: Scale) -> list[Note]:
        magnitudes = self.observations.events.magnitude
        return [
            note
            for source, events in self._by_scale.items()
            for note in conversion_notes(self.route, magnitudes[events], source, scale)
        ]

    @cached_property
    def _by_scale(self) -> dict[Scale, list[int]]:
        events_by_scale: dict[Scale, list[int]] = {}
        for event in np.unique(self.event).tolist():
            events_by_scale.setdefault(self.observations.events.scales[event] or self.scale, []).append(event)
        return events_by_scale


def assumed_scale_note(count: int) -> Note:
    return warning("scale_assumed", count=count)


def sample_of(
    observations: Observations,
    selection: Selection,
    route: Route | str,
    needs_depth: bool = True,
    min_rows: int = 1,
    takes_i0: bool = False,
) -> Sample:
    """Leave out the rows that are not selected, and those whose earthquake lacks an epicentre, a magnitude or a depth.

    With `takes_i0`, a table of earthquakes is accepted in place of points.
    """
    if not takes_i0:
        observations.require_intensities()
    events = observations.events
    is_scale_assumed = not any(events.scales)
    magnitudes = np.where([is_scale_assumed or scale is not None for scale in events.scales], events.magnitude, np.nan)
    for marked, reason in (
        (observations.event < 0, Reason.NO_EVENT),
        (np.isin(observations.event, observations.misplaced_events), Reason.WRONG_EPICENTRE),
        (np.isnan(observations.epicentral_km) & np.isfinite(observations.lon), Reason.NO_EPICENTRE),
        (np.isnan(observations.of_event(magnitudes)), Reason.NO_MAGNITUDE),
        (np.isnan(observations.of_event(events.depth_km)) & needs_depth, Reason.NO_DEPTH),
    ):
        observations = observations.without(marked, reason)
    observations = selection.applied(observations)
    observations.require_used(min_rows)
    used = np.unique(observations.event[observations.used])
    scale = Counter(events.scales[event] or Scale.MS for event in used).most_common(1)[0][0]
    columns = (observations.event, observations.lon, observations.lat, observations.intensity)
    points = np.column_stack(columns)[observations.used & np.isfinite(observations.lon)]
    notes = [assumption("observed_as_msk")]
    if is_scale_assumed:
        notes.append(assumed_scale_note(len(used)))
    if shallow := int((events.depth_km[used] < MIN_DEPTH_KM).sum()):
        notes.append(assumption("depths_raised", count=shallow))
    if repeated := len(points) - len(np.unique(points, axis=0)):
        notes.append(assumption("points_repeated", count=repeated))
    return Sample(observations.noting(*notes), Route(route), scale, is_scale_assumed)
