"""Frolova's control: observed minus computed intensity, averaged in rings around the epicentre."""

import itertools
from dataclasses import dataclass

import numpy as np

from isoseist.attenuation.calibration.zones import CalibrationZone
from isoseist.attenuation.ellipses import mean_radius_km
from isoseist.attenuation.fitting.single_event import east_north_km
from isoseist.attenuation.observed.sample import Sample
from isoseist.attenuation.ranges import circular_intensity
from isoseist.core.axial import along_and_across

RING_KM, LIMIT = 5.0, 0.5


@dataclass(frozen=True)
class Ring:
    """The mean intensities of the points in a ring around an epicentre.

    Attributes
    ----------
    from_km, to_km : float
        The inner and the outer radius, in km.
    points : int
        The number of points.
    observed, computed : float
        The mean observed and computed intensities, in MSK-64 degrees.
    difference : float
        The observed minus the computed intensity.
    is_within_limit : bool
        Whether the difference is at most 0.5 degree.
    """

    from_km: float
    to_km: float
    points: int
    observed: float
    computed: float

    @property
    def difference(self) -> float:
        return self.observed - self.computed

    @property
    def is_within_limit(self) -> bool:
        return abs(self.difference) <= LIMIT


@dataclass(frozen=True)
class Control:
    """The residuals of one earthquake under parameters that were estimated without it.

    Attributes
    ----------
    event, zone : str
        The names of the earthquake and of its zone.
    is_against_given : bool
        Whether the parameters are the zone's given ones, rather than the means of its other earthquakes.
    rings : tuple of Ring
        The rings of 5 km that have points.
    damaging : float
        The intensity from which the limit applies, in MSK-64 degrees.
    """

    event: str
    zone: str
    is_against_given: bool
    rings: tuple[Ring, ...]
    damaging: float

    @property
    def bands(self) -> list[Ring]:
        """The rings of damaging intensity, pooled by computed degree as in Frolova's table 5 to reduce noise."""
        degrees = np.minimum.accumulate([np.floor(ring.computed) for ring in self.rings])
        bands = (
            _pooled(list(itertools.compress(self.rings, degrees == degree))) for degree in np.unique(degrees)[::-1]
        )
        return [band for band in bands if self.is_damaging(band)]

    def is_damaging(self, ring: Ring) -> bool:
        return max(ring.observed, ring.computed) >= self.damaging

    @property
    def passes(self) -> bool | None:
        """Whether every band is within the limit; None if there is none."""
        return all(band.is_within_limit for band in self.bands) if self.bands else None


def _pooled(rings: list[Ring]) -> Ring:
    points = [ring.points for ring in rings]
    observed, computed = np.average([(ring.observed, ring.computed) for ring in rings], 0, points).tolist()
    return Ring(rings[0].from_km, rings[-1].to_km, sum(points), observed, computed)


def rings_under(zone: CalibrationZone, sample: Sample, event: int) -> tuple[Ring, ...]:
    law, of_event = zone.law, sample.event == event
    if law is None or not of_event.any():
        return ()
    radius_km, places = sample.epicentral_km[of_event], east_north_km(sample, of_event)
    ring = (radius_km // RING_KM).astype(int)
    if zone.azimuth_deg is not None and zone.major_over_minor and np.isfinite(places).all():
        radius_km = mean_radius_km(*along_and_across(places, zone.azimuth_deg), 1 / zone.major_over_minor)
    computed = circular_intensity(law, sample.magnitude(law.scale)[of_event], sample.depth_km[of_event], radius_km)
    rings = []
    for number in np.unique(ring).tolist():
        means = [float(values[ring == number].mean()) for values in (sample.intensity[of_event], computed)]
        count = int((ring == number).sum())
        rings.append(Ring(number * RING_KM, (number + 1) * RING_KM, count, means[0], means[1]))
    return tuple(rings)
