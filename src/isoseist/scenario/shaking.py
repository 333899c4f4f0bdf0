"""The intensity about an earthquake, with its soil and its observations: the mean, its sigma, and random fields."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from isoseist.attenuation.choosing import min_centre_depth_km
from isoseist.attenuation.correlation import share_between, share_within
from isoseist.attenuation.field import IntensityField
from isoseist.attenuation.observed.data import Observations
from isoseist.core.arrays import Floats, floats
from isoseist.core.axial import along_and_across
from isoseist.core.geodesy import KM_PER_DEGREE, wrap_longitude
from isoseist.core.grid import Grid
from isoseist.core.magnitude import Scale
from isoseist.files.gis.increments import SoilIncrements
from isoseist.scenario.conditioning import Conditioning, Scatter
from isoseist.scenario.observed import Reports, prepare_reports

SCALE_ENDS = (1.0, 12.0)
REACH_KM = (60.0, 1200.0)
_NODES, _NODES_WITH_MANY_REPORTS, _MANY_REPORTS = 301, 181, 100
# With observations, sources are resampled by their likelihood from a pool this many times larger.
_OVERSAMPLING = 3


@dataclass(frozen=True, eq=False)
class Shaking:
    """The intensity around an earthquake, with its soil and conditioned on its observations.

    Attributes
    ----------
    field : IntensityField
        The mean field by the law, on average soil.
    errors : tuple[float, float, float]
        The standard deviations of each coordinate in km, of the depth in km and of the magnitude.
    soil : SoilIncrements or None
        The increments of intensity for the soil, if any.
    reports : Reports or None
        The observations that the field is conditioned on, if any.
    scatter : Scatter
        The law's between-event and within-event standard deviations.
    conditioning : Conditioning
        The residuals at the observations; it is empty if there are none.
    """

    field: IntensityField
    errors: tuple[float, float, float]
    soil: SoilIncrements | None = None
    reports: Reports | None = None

    @cached_property
    def scatter(self) -> Scatter:
        sigma, law = float(self.field.sigma(30.0)), self.field.law
        return Scatter(sigma * share_between(law), sigma * share_within(law))

    @cached_property
    def conditioning(self) -> Conditioning:
        if self.reports:
            return self.reports.conditioning
        return Conditioning(self.scatter, np.empty((0, 2)), np.empty(0), np.empty(0))

    def given(self, observations: Observations, keep_outliers: bool = False) -> Self:
        return replace(
            self, reports=prepare_reports(observations, self.field.plane, self._expected, self.scatter, keep_outliers)
        )

    def mean(self, lon: Floats, lat: Floats) -> Floats:
        shift = self.conditioning.shift(self.field.plane.project(lon, lat)) if self.reports else 0.0
        return floats(np.clip(self._expected(lon, lat) + shift, *SCALE_ENDS))

    def sigma(self, lon: Floats, lat: Floats) -> Floats:
        """The standard deviation: the law's, reduced by the observations, plus the source's errors to first order."""
        places_km = self.field.plane.project(lon, lat)
        changes = self._changes(places_km, np.concatenate([np.eye(4), -np.eye(4)]))
        return floats(np.sqrt(self.conditioning.variance(places_km) + (changes**2).sum(axis=0) / 2))

    def departures(self, places_km: Floats, count: int, rng: np.random.Generator) -> Floats:
        """Sample fields minus the mean, `[field, place]`, each with its own source and correlated residuals."""
        covariance = self.conditioning.covariance(places_km) + 1e-8 * np.eye(len(places_km))
        scatter = rng.standard_normal((count, len(places_km))) @ np.linalg.cholesky(covariance).T
        return floats(self._changes(places_km, self._sample_sources(count, rng)) + scatter)

    def reach_km(self, intensity: float) -> float:
        """How far the mean may stay above an intensity."""
        km = np.geomspace(*REACH_KM, 60)
        strongest = np.maximum(self.field.at_km(km, 0 * km), self.field.at_km(0 * km, km))
        below = np.flatnonzero(strongest + max(self.conditioning.event_term[0], 0) < intensity)
        return float(km[below[0]] if len(below) else km[-1])

    def grid(self, intensity: float) -> Grid:
        """Square cells about the epicentre, out to an intensity."""
        assert self.field.lon is not None
        assert self.field.lat is not None
        half = (_NODES if len(self.conditioning.residuals) <= _MANY_REPORTS else _NODES_WITH_MANY_REPORTS) // 2
        step = float(f"{self.reach_km(intensity) / half / KM_PER_DEGREE:.3g}")
        step_lon = float(f"{min(step / max(math.cos(math.radians(self.field.lat)), 0.05), 179 / half):.3g}")
        below, above = (min(half, int((90 + side * self.field.lat) / step)) for side in (1, -1))
        west = float(wrap_longitude(self.field.lon - half * step_lon))
        return Grid(west, self.field.lat - below * step, step_lon, step, 2 * half + 1, below + above + 1)

    def _expected(self, lon: Floats, lat: Floats) -> Floats:
        if self.soil:
            return floats(self.field.at(lon, lat) + np.nan_to_num(self.soil.at(lon, lat)))
        return self.field.at(lon, lat)

    def _perturbed_intensity(self, places_km: Floats, sources: Floats) -> Floats:
        """The intensity `[source, place]` for sources shifted by sigmas east, north, in depth and in magnitude."""
        field, (km, depth_km, magnitude) = self.field, self.errors
        magnitudes = field.magnitude + magnitude * np.clip(sources[:, 3:], -3, 3)
        depths_km = field.depth_km * np.exp(min(depth_km / field.depth_km, 1.0) * np.clip(sources[:, 2:3], -3, 3))
        ms = field.route.convert(magnitudes, field.scale, Scale.MS)
        min_depths_km = np.minimum(min_centre_depth_km(ms), field.depth_km)
        along, across = along_and_across(places_km, field.azimuth_deg or 0)
        source_along, source_across = along_and_across(km * sources[:, None, :2], field.azimuth_deg or 0)
        offsets = ((along - source_along).astype(np.float32), (across - source_across).astype(np.float32))
        return floats(field.at_km(*offsets, magnitudes, np.maximum(depths_km, min_depths_km)))

    def _law_changes(self, places_km: Floats, sources: Floats) -> Floats:
        return self._perturbed_intensity(places_km, sources) - self._perturbed_intensity(places_km, np.zeros((1, 4)))

    def _changes(self, places_km: Floats, sources: Floats) -> Floats:
        """The change of the mean under other sources. It is small near an observation, which constrains the field."""
        changes, conditioning = self._law_changes(places_km, sources), self.conditioning
        if not len(conditioning.residuals):
            return changes
        return changes - conditioning.shift(places_km, self._law_changes(conditioning.places_km, sources).T).T

    def _sample_sources(self, count: int, rng: np.random.Generator) -> Floats:
        conditioning = self.conditioning
        if not len(conditioning.residuals):
            return rng.standard_normal((count, 4))
        pool = rng.standard_normal((_OVERSAMPLING * count, 4))
        residuals = conditioning.residuals - self._law_changes(conditioning.places_km, pool)
        misfit = ((residuals @ conditioning.precision) * residuals).sum(axis=1)
        # Where the reports scatter more than the law says, they fix the source that much less.
        weights = np.exp((misfit.min() - misfit) / (2 * max(misfit.min() / len(conditioning.residuals), 1.0)))
        return pool[rng.choice(len(pool), count, p=weights / weights.sum())]
