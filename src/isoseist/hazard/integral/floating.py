"""The ruptures of a source on mapped surfaces, as each site sees them."""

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
_MOST_FOR_A_SITE = 20_000_000
_MAGNITUDE_RUN = 0.6
_MANY_MAGNITUDES = 800
_HYPOCENTRAL = ("depth_km", "epicentral_km", "rrup_km", "along_km")


class Stretch(NamedTuple):
    """How finely ruptures are taken.

    Two Gauss points stand for a stretch of positions up to `km` long, or up to `share` of its distance from the site.
    Beyond `far_km` from a fault, two also stand for each run of magnitudes.
    """

    km: float
    share: float
    far_km: float = math.inf


_COARSEST = Stretch(3.0, 0.8, 60.0)


def stretch_for(magnitudes: int, calculation: Calculation) -> Stretch:
    """Errors average out over many magnitudes, and few are cheap to take finely. Steps in a curve need more."""
    if calculation.rupture_step_km is not None:
        return Stretch(2 * calculation.rupture_step_km, 0.0)
    fineness = min(max(math.sqrt(magnitudes / _MANY_MAGNITUDES), 0.1), 1.0)
    if calculation.is_sharp:
        return Stretch(0.3 * fineness * _COARSEST.km, 0.1 * fineness * _COARSEST.share)
    return _COARSEST if fineness == 1 else Stretch(fineness * _COARSEST.km, fineness * _COARSEST.share)


@lru_cache(maxsize=8192)
def gauss_magnitudes(rates: IncrementalRates) -> tuple[Floats, Floats]:
    """For each run of magnitudes, the two that keep its rate and its next three moments."""
    runs = math.ceil(np.ptp(rates.magnitudes) / _MAGNITUDE_RUN + 1e-6)
    found: list[tuple[float, float]] = []
    for run in np.array_split(np.array(sorted(zip(rates.magnitudes, rates.bin_rates, strict=True))), runs):
        m, rate = run[run[:, 1] > 0].T
        if len(m) <= 2 or m[0] == m[-1]:
            found += zip(m, rate, strict=True)
            continue
        total = rate.sum()
        mean = m @ rate / total
        variance = (m - mean) ** 2 @ rate / total
        lean = (m - mean) ** 3 @ rate / total / variance / 2
        half = math.sqrt(variance + lean**2)
        found += [(mean + lean + side * half, total * (1 - side * lean / half) / 2) for side in (-1, 1)]
    return floats(found)[:, 0], floats(found)[:, 1]


def near(source: SurfaceSource, places: SiteArrays, reach_km: float) -> Ints:
    """The sites that may be in reach."""
    marked = np.zeros(len(places), dtype=bool)
    for surface in source.all_surfaces:
        angle = min((reach_km + surface.radius_km) / EARTH_RADIUS_KM, math.pi)
        marked |= np.einsum("sj,j->s", places.xyz_km, surface.plane.centre_km) >= EARTH_RADIUS_KM**2 * math.cos(angle)
    return np.flatnonzero(marked)


def batches(
    source: SurfaceSource, places: SiteArrays, calculation: Calculation, stretch: Stretch, with_shape: bool
) -> Iterator[Batch]:
    """Without `with_shape`, only the hypocentre and the distance to the rupture are given."""
    reach_km = calculation.reach_km(source.region)
    sites = near(source, places, reach_km)
    if not len(sites):
        return
    rates = source.distribution.binned(calculation.magnitude_bin)
    magnitudes, bin_rates = floats(rates.magnitudes), floats(rates.bin_rates)
    if isinstance(source, FaultSource):
        if stretch.far_km < math.inf:
            far = gauss_magnitudes(rates)
            magnitudes, bin_rates = np.append(magnitudes, far[0]), np.append(bin_rates, far[1])
        mw = calculation.converted(magnitudes, rates.scale, Scale.MW)
        listed = _floating(source, mw, len(rates.magnitudes), places.xyz_km[sites], reach_km, stretch, with_shape)
    else:
        assert isinstance(source, CharacteristicSource)
        listed = _whole(source.surfaces, len(magnitudes), places.xyz_km[sites])
    for near_site, magnitude, share, geometry in listed:
        site = sites[near_site]
        # Those out of reach stay in the arrays at no rate: that is cheaper than taking them out.
        rate = bin_rates[magnitude] * share * (geometry["rrup_km"] <= reach_km)
        inputs = geometry | places.soil_inputs(site)
        inputs |= {"rake_deg": floats(source.rake_deg), "major_over_minor": floats(source.major_over_minor or math.nan)}
        yield Batch(source.name, site, rate, Magnitudes(magnitudes, magnitude, rates.scale, calculation), inputs)


Listed = Iterator[tuple[Ints, Ints, Floats, dict[str, Values]]]
"""Site and magnitude by index, the share of that magnitude's rate, and the geometry."""


def _floating(
    source: FaultSource,
    mw: Floats,
    near_magnitudes: int,
    xyz_km: Floats,
    reach_km: float,
    stretch: Stretch,
    with_shape: bool,
) -> Listed:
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
    for site, size, share, geometry in _placed(
        surface, sizes, positions, near_sizes, xyz_km, reach_km, stretch, with_shape
    ):
        if floating.depth_density:
            share = _by_depth(source, share, geometry["depth_km"], site * len(sizes) + size)
        yield site, magnitude_of[size], share * sizes[:, 2][size] if floating.lg_area_sigma else share, geometry


def _by_depth(source: FaultSource, share: Floats, depth_km: Values, group: Ints) -> Floats:
    km, density = floats(source.floating.depth_density).T
    weighted = share * np.interp(depth_km, km, density, left=0, right=0)
    totals = np.bincount(group - group.min(), weighted)[group - group.min()]
    if not totals.all():
        raise InputError.from_code("integral_depth_density_too_narrow", name=source.name)
    return floats(weighted / totals)


def _placed(
    surface: Surface,
    sizes: Floats,
    positions: Positions,
    near_sizes: int,
    xyz_km: Floats,
    reach_km: float,
    stretch: Stretch,
    with_shape: bool,
) -> Listed:
    sites, names = surface.plane.project_cartesian(xyz_km), GEOMETRY if with_shape else _HYPOCENTRAL
    mesh, site, capacity = _mesh(surface), 0, _BATCH
    while site < len(sites):
        geometry = np.empty((len(GEOMETRY), capacity), dtype=np.float32)
        found, shares = np.empty((2, capacity), dtype=np.int64), np.empty(capacity)
        count, next_site = place_ruptures(
            geometry,
            found,
            shares,
            sites,
            site,
            mesh,
            sizes,
            positions,
            near_sizes,
            reach_km,
            (stretch.km, stretch.share, stretch.far_km),
            with_shape,
            scratch_for(mesh),
        )
        if next_site == site:  # one site's ruptures did not fit
            capacity *= 4
            if capacity > 4 * _MOST_FOR_A_SITE:
                raise InputError.from_code("integral_too_many_ruptures")
        site = next_site
        if count:
            yield (
                found[0, :count],
                found[1, :count],
                shares[:count],
                dict(zip(names, geometry[:, :count], strict=False)),
            )


@lru_cache(maxsize=8192)
def _mesh(surface: Surface) -> Mesh:
    area, along, down = surface.cell_areas_km2, surface.panels[:, :, 1], surface.panels[:, :, 2]
    length, width = np.linalg.norm(along, axis=-1), np.linalg.norm(down, axis=-1)
    east, north = np.moveaxis(along[..., :2], -1, 0) / np.linalg.norm(along[..., :2], axis=-1)

    def running(*values: Floats) -> Floats:
        sums = np.zeros((area.shape[0] + 1, area.shape[1] + 1, 3))
        sums[1:, 1:] = np.stack(values, axis=-1).cumsum(axis=0).cumsum(axis=1)
        return sums

    return Mesh(
        surface.corners_km,
        surface.panels,
        surface.along_km,
        running(area, area * surface.cell_dips_deg, length),
        running(area * east, area * north, length * width),
        surface.width_km,
    )


def _whole(surfaces: Sequence[Surface], magnitudes: int, xyz_km: Floats) -> Listed:
    each = []
    for surface in surfaces:
        size = floats([[surface.length_km, surface.width_km]])
        parts = [
            geometry for *_, geometry in _placed(surface, size, NO_POSITIONS, 1, xyz_km, 1e5, Stretch(1.0, 1.0), True)
        ]
        each.append({name: np.concatenate([part[name] for part in parts]) for name in GEOMETRY})
    geometry = each[0] if len(surfaces) == 1 else _joined(surfaces, each, xyz_km)
    site = np.arange(len(xyz_km))
    for magnitude in range(magnitudes):
        yield site, np.full(len(site), magnitude), np.ones(len(site)), geometry


def _joined(surfaces: Sequence[Surface], each: Sequence[dict[str, Values]], xyz_km: Floats) -> dict[str, Values]:
    """One rupture of several surfaces. Its hypocentre is that of the surface nearest to the middle of them all."""
    plane, areas = surfaces[0].plane, [surface.area_km2 for surface in surfaces]
    outlines = [plane.project(*np.concatenate([s.edge(0), s.edge(-1)])[:, :2].T) for s in surfaces]
    middle = (np.concatenate(outlines).min(axis=0) + np.concatenate(outlines).max(axis=0)) / 2
    middle_km = to_cartesian_km(*plane.unproject(middle))[None]
    central = min(
        range(len(surfaces)), key=lambda i: float(next(_whole(surfaces[i : i + 1], 1, middle_km))[3]["rrup_km"][0])
    )
    geometry = {name: each[central][name] for name in ("depth_km", "epicentral_km", "along_km")}
    geometry |= {name: np.min([one[name] for one in each], axis=0) for name in ("rrup_km", "rjb_km")}
    geometry |= {name: np.average([one[name] for one in each], 0, areas) for name in ("ztor_km", "width_km", "dip_deg")}
    tops = [plane.project(*surface.edge(0)[:, :2].T) for surface in surfaces]
    geometry["rx_km"], geometry["ry0_km"] = _generalised_coordinates(tops, plane.project_cartesian(xyz_km))
    return geometry


def _generalised_coordinates(traces: list[Floats], sites: Floats) -> tuple[Floats, Floats]:
    """Rx and Ry0 of several traces: the GC2 coordinates of Spudich and Chiou (2015)."""
    ends = np.array([trace[[0, -1]] for trace in traces]).reshape(-1, 2)
    ends = ends[list(np.unravel_index(np.linalg.norm(ends[:, None] - ends, axis=-1).argmax(), (len(ends),) * 2))]
    leaning = floats([(trace[-1] - trace[0]) @ (ends[1] - ends[0]) for trace in traces])
    if leaning.sum() < 0:
        ends, leaning = ends[::-1], -leaning
    traces = [trace if lean >= 0 else trace[::-1] for trace, lean in zip(traces, leaning, strict=True)]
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
            own = (np.arctan((length - u) / t) - np.arctan(-u / t)) / t
            weight, across, along = weight + own, across + own * t, along + own * (u + start_km)
            start_km += length
    across, along = across / weight, along / weight
    return across[:-2], np.maximum(np.maximum(along[-2:].min() - along[:-2], along[:-2] - along[-2:].max()), 0)
