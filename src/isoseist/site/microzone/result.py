"""The result of a microzonation: its sites, the maps between them, and its assumptions."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from isoseist.core.arrays import Floats, floats
from isoseist.core.errors import abridge
from isoseist.core.notes import Note, assumption, warning
from isoseist.files.gis.increments import LARGEST_INCREMENT
from isoseist.site.hvsr.curve import kg_note
from isoseist.site.hvsr.stations import Batch, Station
from isoseist.site.inversion.ensemble import VS30_TARGET, Ensemble
from isoseist.site.inversion.invert import spread_note
from isoseist.site.microzone.mesh import Mesh
from isoseist.site.microzone.survey import Survey
from isoseist.site.synthesis.run import Shaking


@dataclass(frozen=True, eq=False, kw_only=True)
class Site:
    """One station of a microzonation, with its profiles and intensity increments in degrees of MSK-64.

    Attributes
    ----------
    station : Station
        Its H/V curve and peak.
    lon, lat : float
        Its location, in degrees.
    ensemble : Ensemble
        Its Vs profiles, after regularisation.
    by_acceleration : ndarray
        The increment over the reference site from the ratio of PGA, for each motion.
    by_impedance : float
        Medvedev's increment over the reference site from seismic impedance, for comparison only.
    by_water : float
        Medvedev's increment for groundwater; NaN if the depth of water is unknown.
    delta_i : float
        The mapped increment over average soil: the larger of the median by acceleration, and `by_water` where that
        counts.
    """

    station: Station
    lon: float
    lat: float
    ensemble: Ensemble
    by_acceleration: Floats
    by_impedance: float
    by_water: float
    delta_i: float


@dataclass(frozen=True, eq=False, kw_only=True)
class Microzonation:
    """The sites of a survey, and the maps between them.

    Attributes
    ----------
    survey : Survey
        The survey that was run.
    batch : Batch
        The H/V results of every station.
    sites : sequence of Site
        The stations that could be used.
    mesh : Mesh
        The triangulation of the sites.
    shaking : Shaking
        The scenario's motions at the reference site.
    reference_increment : float
        The reference site's increment over average soil, in degrees of intensity.
    notes : tuple of Note
        The warnings and assumptions.
    inputs : mapping of Path to str
        The checksum of each file that was read.
    """

    survey: Survey
    batch: Batch
    sites: Sequence[Site]
    mesh: Mesh
    shaking: Shaking
    reference_increment: float
    notes: tuple[Note, ...]
    inputs: Mapping[Path, str]

    @cached_property
    def values(self) -> dict[str, Floats]:
        """The mapped quantities at the sites: `delta_i`, `f0_hz`, `vs30_m_s`, `kg` and `bedrock_m`."""
        return {
            "delta_i": floats([site.delta_i for site in self.sites]),
            "f0_hz": floats([site.station.f0_hz for site in self.sites]),
            "vs30_m_s": floats([np.median(site.ensemble.vs30_m_s) for site in self.sites]),
            "kg": floats([site.station.kg for site in self.sites]),
            "bedrock_m": floats([np.median(site.ensemble.bedrock_m) for site in self.sites]),
        }

    @cached_property
    def maps(self) -> dict[str, Floats]:
        """The same quantities on the mesh's grid, with rows from south to north; NaN outside the surveyed area."""
        lon, lat = np.meshgrid(self.mesh.grid.lons, self.mesh.grid.lats)
        weights = self.mesh.weights(lon.ravel(), lat.ravel())
        maps = {}
        for name, values in self.values.items():
            interpolated = weights.of(values) if name == "delta_i" else np.exp(weights.of(np.log(values)))
            maps[name] = interpolated.reshape(lon.shape)
        return maps

    @cached_property
    def _stretched(self) -> Floats:
        """ln of each site's median Vs at the middle of each hundredth of its sediments, and in the rock."""
        shares = np.append((np.arange(100) + 0.5) / 100, 1.01)
        return np.log(
            [np.median(site.ensemble.vs_at(site.ensemble.bedrock_m[:, None] * shares), axis=0) for site in self.sites]
        )

    def vs_at(self, lon: Floats, lat: Floats, depths_m: Floats) -> Floats:
        """Give Vs [point, depth] in m/s. Profiles are stretched to the local depth of bedrock, to keep it sharp."""
        weights, stretched = self.mesh.weights(lon, lat), self._stretched
        bedrock_m = np.exp(weights.of(np.log(self.values["bedrock_m"])))
        level = np.minimum(np.nan_to_num(100 * depths_m / bedrock_m[:, None]), 100).astype(int)
        return floats(
            np.exp((stretched[weights.stations[..., None], level[:, None]] * weights.shares[..., None]).sum(axis=1))
        )


def result_notes(result: Microzonation) -> Iterator[Note]:
    survey, reference = result.survey, result.shaking.reference
    yield assumption(
        "survey_priors", files=", ".join(dict.fromkeys(path.name for priors in survey.priors for path in priors.inputs))
    )
    yield spread_note()
    if uncertain := [site for site in result.sites if site.ensemble.vs30_error > VS30_TARGET]:
        yield warning(
            "survey_vs30_uncertain",
            percent=100 * VS30_TARGET,
            most=100 * max(site.ensemble.vs30_error for site in uncertain),
            names=abridge([site.station.name for site in uncertain]),
        )
    kind = warning if survey.reference_increment is None and result.reference_increment else assumption
    yield kind("survey_reference", vs30=reference.vs30_m_s, increment=result.reference_increment)
    yield assumption("survey_increments", per_lg=survey.increments.per_lg_pga, method=survey.increments.method)
    yield kg_note()
    if without_water := sum(math.isnan(site.by_water) for site in result.sites):
        yield warning("water_unknown", count=without_water)
    if twins := [" = ".join(result.sites[index].station.name for index in pair) for pair in result.mesh.twins]:
        yield warning("stations_coincide", pairs=abridge(twins))
    if not len(result.mesh.triangles):
        yield warning("no_area")
    else:
        yield assumption("survey_area", longest=result.mesh.longest_edge_m)
    if np.abs(result.values["delta_i"]).max() > LARGEST_INCREMENT:
        yield warning("increment_implausible", most=LARGEST_INCREMENT)
