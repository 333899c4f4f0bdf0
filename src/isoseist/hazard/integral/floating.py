"""The ruptures of a fault source, with their distances from each site."""

import math
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from isoseist.attenuation.model import Values
from isoseist.core.arrays import Floats, Ints, floats
from isoseist.core.errors import InputError
from isoseist.core.geodesy import EARTH_RADIUS_KM, to_cartesian_km
from isoseist.core.magnitude import Scale
from isoseist.hazard.calculation import Calculation
from isoseist.hazard.integral.floating_loops import GEOMETRY, Mesh, place_ruptures, scratch_for
from isoseist.hazard.integral.floating_positions import NO_POSITIONS, Positions, positions_on
from isoseist.hazard.integral.task import Batch, Magnitudes, SiteArrays
from isoseist.sources.distributions import IncrementalRates
from isoseist.sources.source import CharacteristicSource, FaultSource, SurfaceSource
from isoseist.sources.surface import Surface

# Arrays of this length stay in the processor's cache through a model's formula.
_BATCH = 40_000
_MAX_RUPTURES_PER_SITE = 20_000_000
_MAGNITUDE_RUN = 0.6
_MANY_MAGNITUDES = 800
_HYPOCENTRAL = ("depth_km", "epicentral_km", "rrup_km", "along_km")


class Quadrature(NamedTuple):
    """The resolution of the Gauss quadrature over rupture positions and magnitudes.

    Two Gauss points stand for an interval of positions up to `km` long, or up to `share` of its distance from the site.
    Beyond `far_km` from a fault, two Gauss points also stand for each interval of magnitudes.
    """

    km: float
    share: float
    far_km: float = math.inf


_COARSEST = Quadrature(3.0, 0.8, 60.0)


def quadrature_for(magnitudes: int, calculation: Calculation) -> Quadrature:
    """Choose the resolution.

    Errors average out over many magnitudes, and few magnitudes are cheap to integrate finely. Curves without scatter
    have steps, and need a finer resolution.
    """
    if calculation.rupture_step_km is not None:
        return Quadrature(2 * calculation.rupture_step_km, 0.0)
    fineness = min(max(math.sqrt(magnitudes / _MANY_MAGNITUDES), 0.1), 1.0)
    if calculation.is_sharp:
        return Quadrature(0.3 * fineness * _COARSEST.km, 0.1 * fineness * _COARSEST.share)
    if fineness == 1:
        return _COARSEST
    return Quadrature(fineness * _COARSEST.km, fineness * _COARSEST.share)


@lru_cache(maxsize=8192)
def gauss_magnitudes(rates: IncrementalRates) -> tuple[Floats, Floats]:
    """For each interval of magnitudes, the two Gauss points that keep its rate and its first three moments."""
    interval_count = math.ceil(np.ptp(rates.magnitudes) / _MAGNITUDE_RUN + 1e-6)
    points: list[tuple[float, float]] = []
    for interval in np.array_split(
        np.array(sorted(zip(rates.magnitudes, rates.bin_rates, strict=True))), interval_count
    ):
        m, rate = interval[interval[:, 1] > 0].T
        if len(m) <= 2 or m[0] == m[-1]:
            points += zip(m, rate, strict=True)
            continue
        total = rate.sum()
        mean = m @ rate / total
        variance = (m - mean) ** 2 @ rate / total
        skew = (m - mean) ** 3 @ rate / total / variance / 2
        half = math.sqrt(variance + skew**2)
        points += [(mean + skew + side * half, total * (1 - side * skew / half) / 2) for side in (-1, 1)]
    return floats(points)[:, 0], floats(points)[:, 1]


def near(source: SurfaceSource, site_arrays: SiteArrays, reach_km: float) -> Ints:
    """The indices of the sites that may be within reach of the source."""
    marked = np.zeros(len(site_arrays), dtype=bool)
    for surface in source.all_surfaces:
        angle = min((reach_km + surface.radius_km) / EARTH_RADIUS_KM, math.pi)
        marked |= np.einsum("sj,j->s", site_arrays.xyz_km, surface.plane.centre_km) >= EARTH_RADIUS_KM**2 * math.cos(
            angle
        )
    return np.flatnonzero(marked)


def batches(
    source: SurfaceSource, site_arrays: SiteArrays, calculation: Calculation, quadrature: Quadrature, with_shape: bool
) -> Iterator[Batch]:
    """Yield the source's ruptures for all sites. Without `with_shape`, the geometry is only the hypocentre and Rrup."""
    reach_km = calculation.reach_km(source.region)
    sites = near(source, site_arrays, reach_km)
    if not len(sites):
        return
    rates = source.distribution.binned(calculation.magnitude_bin)
    magnitudes, bin_rates = floats(rates.magnitudes), floats(rates.bin_rates)
    if isinstance(source, FaultSource):
        if quadrature.far_km < math.inf:
            far = gauss_magnitudes(rates)
            magnitudes, bin_rates = np.append(magnitudes, far[0]), np.append(bin_rates, far[1])
        mw = calculation.converted(magnitudes, rates.scale, Scale.MW)
        rows = _floating_ruptures(
            source, mw, len(rates.magnitudes), site_arrays.xyz_km[sites], reach_km, quadrature, with_shape
        )
    else:
        assert isinstance(source, CharacteristicSource)
        rows = _whole_surfaces(source.surfaces, len(magnitudes), site_arrays.xyz_km[sites])
    for near_site, magnitude, share, geometry in rows:
        site = sites[near_site]
        # Those out of reach stay in the arrays at no rate: that is cheaper than taking them out.
        rate = bin_rates[magnitude] * share * (geometry["rrup_km"] <= reach_km)
        inputs = geometry | site_arrays.soil_inputs(site)
        inputs |= {"rake_deg": floats(source.rake_deg), "major_over_minor": floats(source.major_over_minor or math.nan)}
        yield Batch(source.name, site, rate, Magnitudes(magnitudes, magnitude, rates.scale, calculation), inputs)


RuptureRows = Iterator[tuple[Ints, Ints, Floats, dict[str, Values]]]
"""Site and magnitude by index, the share of that magnitude's rate, and the geometry."""


def _floating_ruptures(
    source: FaultSource,
    mw: Floats,
    near_magnitudes: int,
    xyz_km: Floats,
    reach_km: float,
    quadrature: Quadrature,
    with_shape: bool,
) -> RuptureRows:
    surface, floating = source.surface, source.floating
    if surface.is_even and not floating.cell_km:
        sizes = floating.sizes_km(mw, source.rake_deg, surface.length_km, surface.width_km)
        positions = NO_POSITIONS
    else:
        # The fault limits these ruptures differently at each position.
        sizes = floating.sizes_km(mw, source.rake_deg, math.inf, math.inf)
        positions = positions_on(surface, sizes, floating.cell_km)
    near_sizes = len(sizes) // len(mw) * near_magnitudes
    magnitude_of = np.arange(len(sizes)) * len(mw) // len(sizes)
    for site, size, share, geometry in _place(
        surface, sizes, positions, near_sizes, xyz_km, reach_km, quadrature, with_shape
    ):
        if floating.depth_density:
            share = _weighted_by_depth(source, share, geometry["depth_km"], site * len(sizes) + size)
        if floating.lg_area_sigma:
            share = share * sizes[:, 2][size]
        yield site, magnitude_of[size], share, geometry


def _weighted_by_depth(source: FaultSource, share: Floats, depth_km: Values, group: Ints) -> Floats:
    km, density = floats(source.floating.depth_density).T
    weighted = share * np.interp(depth_km, km, density, left=0, right=0)
    totals = np.bincount(group - group.min(), weighted)[group - group.min()]
    if not totals.all():
        raise InputError.from_code("integral_depth_density_too_narrow", name=source.name)
    return floats(weighted / totals)


def _place(
    surface: Surface,
    sizes: Floats,
    positions: Positions,
    near_sizes: int,
    xyz_km: Floats,
    reach_km: float,
    quadrature: Quadrature,
    with_shape: bool,
) -> RuptureRows:
    sites, names = surface.plane.project_cartesian(xyz_km), GEOMETRY if with_shape else _HYPOCENTRAL
    mesh, site, capacity = _mesh(surface), 0, _BATCH
    while site < len(sites):
        geometry = np.empty((len(GEOMETRY), capacity), dtype=np.float32)
        indices, shares = np.empty((2, capacity), dtype=np.int64), np.empty(capacity)
        count, next_site = place_ruptures(
            geometry,
            indices,
            shares,
            sites,
            site,
            mesh,
            sizes,
            positions,
            near_sizes,
            reach_km,
            (quadrature.km, quadrature.share, quadrature.far_km),
            with_shape,
            scratch_for(mesh),
        )
        if next_site == site:  # one site's ruptures did not fit
            capacity *= 4
            if capacity > 4 * _MAX_RUPTURES_PER_SITE:
                raise InputError.from_code("integral_too_many_ruptures")
        site = next_site
        if count:
            columns = dict(zip(names, geometry[:, :count], strict=False))
            yield indices[0, :count], indices[1, :count], shares[:count], columns


@lru_cache(maxsize=8192)
def _mesh(surface: Surface) -> Mesh:
    area, along, down = surface.cell_areas_km2, surface.panels[:, :, 1], surface.panels[:, :, 2]
    length, width = np.linalg.norm(along, axis=-1), np.linalg.norm(down, axis=-1)
    east, north = np.moveaxis(along[..., :2], -1, 0) / np.linalg.norm(along[..., :2], axis=-1)

    def cumulative(*values: Floats) -> Floats:
        sums = np.zeros((area.shape[0] + 1, area.shape[1] + 1, 3))
        sums[1:, 1:] = np.stack(values, axis=-1).cumsum(axis=0).cumsum(axis=1)
        return sums

    return Mesh(
        surface.corners_km,
        surface.panels,
        surface.along_km,
        cumulative(area, area * surface.cell_dips_deg, length),
        cumulative(area * east, area * north, length * width),
        surface.width_km,
    )


def _whole_surfaces(surfaces: Sequence[Surface], magnitudes: int, xyz_km: Floats) -> RuptureRows:
    by_surface = []
    for surface in surfaces:
        size = floats([[surface.length_km, surface.width_km]])
        parts = [
            geometry for *_, geometry in _place(surface, size, NO_POSITIONS, 1, xyz_km, 1e5, Quadrature(1.0, 1.0), True)
        ]
        by_surface.append({name: np.concatenate([part[name] for part in parts]) for name in GEOMETRY})
    geometry = by_surface[0]
    if len(surfaces) > 1:
        geometry = _joined_geometry(surfaces, by_surface, xyz_km)
    site = np.arange(len(xyz_km))
    for magnitude in range(magnitudes):
        yield site, np.full(len(site), magnitude), np.ones(len(site)), geometry


def _joined_geometry(
    surfaces: Sequence[Surface], by_surface: Sequence[dict[str, Values]], xyz_km: Floats
) -> dict[str, Values]:
    """One rupture of several surfaces. Its hypocentre is that of the surface nearest to the middle of them all."""
    plane, areas = surfaces[0].plane, [surface.area_km2 for surface in surfaces]
    outlines = [plane.project(*np.concatenate([s.edge(0), s.edge(-1)])[:, :2].T) for s in surfaces]
    middle = (np.concatenate(outlines).min(axis=0) + np.concatenate(outlines).max(axis=0)) / 2
    middle_km = to_cartesian_km(*plane.unproject(middle))[None]
    distances_km = [next(_whole_surfaces([surface], 1, middle_km))[3]["rrup_km"][0] for surface in surfaces]
    central = int(np.argmin(distances_km))
    geometry = {name: by_surface[central][name] for name in ("depth_km", "epicentral_km", "along_km")}
    geometry |= {name: np.min([part[name] for part in by_surface], axis=0) for name in ("rrup_km", "rjb_km")}
    geometry |= {
        name: np.average([part[name] for part in by_surface], 0, areas) for name in ("ztor_km", "width_km", "dip_deg")
    }
    tops = [plane.project(*surface.edge(0)[:, :2].T) for surface in surfaces]
    geometry["rx_km"], geometry["ry0_km"] = _generalised_coordinates(tops, plane.project_cartesian(xyz_km))
    return geometry


def _generalised_coordinates(traces: list[Floats], sites: Floats) -> tuple[Floats, Floats]:
    """Rx and Ry0 of several traces: the GC2 coordinates of Spudich and Chiou (2015)."""
    ends = np.array([trace[[0, -1]] for trace in traces]).reshape(-1, 2)
    ends = ends[list(np.unravel_index(np.linalg.norm(ends[:, None] - ends, axis=-1).argmax(), (len(ends),) * 2))]
    alignments = floats([(trace[-1] - trace[0]) @ (ends[1] - ends[0]) for trace in traces])
    if alignments.sum() < 0:
        ends, alignments = ends[::-1], -alignments
    traces = [trace if alignment >= 0 else trace[::-1] for trace, alignment in zip(traces, alignments, strict=True)]
    strike = np.sum([trace[-1] - trace[0] for trace in traces], axis=0)
    points = np.concatenate([sites, ends])
    weight, across, along = np.zeros((3, len(points)))
    for trace in traces:
        start_km = (trace[0] - ends[0]) @ strike / np.linalg.norm(strike)
        for start, end in pairwise(trace):
            length = np.linalg.norm(end - start)
            east, north = (end - start) / length
            u, t = (points - start) @ (east, north), (points - start) @ (north, -east)
            t = np.where(np.abs(t) < 1e-6, 1e-6, t)
            segment_weight = (np.arctan((length - u) / t) - np.arctan(-u / t)) / t
            weight, across, along = (
                weight + segment_weight,
                across + segment_weight * t,
                along + segment_weight * (u + start_km),
            )
            start_km += length
    across, along = across / weight, along / weight
    return across[:-2], np.maximum(np.maximum(along[-2:].min() - along[:-2], along[:-2] - along[-2:].max()), 0)
