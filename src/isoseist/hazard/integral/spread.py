"""Distributed seismicity: sources whose earthquakes are the same at all of their epicentres.

The sum over magnitude and depth is taken once, into a table of exceedance rates by distance and direction. Each site
then weights the rows of the table by the share of the source that lies there.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from isoseist.attenuation.model import Model
from isoseist.core.arrays import Floats, Ints, floats
from isoseist.core.errors import located
from isoseist.core.geodesy import unwrap_longitudes
from isoseist.core.messages import message
from isoseist.hazard.calculation import Calculation
from isoseist.hazard.integral.epicentres import Epicentres, MemoryBudget
from isoseist.hazard.integral.quadtree import Quadtree
from isoseist.hazard.integral.spread_loops import Nodes, apply_table, fill_histogram
from isoseist.hazard.integral.tables import EpicentreModel, Table, Tables, rings_for
from isoseist.hazard.integral.task import Batch, Magnitudes, MeasureTask, SiteArrays
from isoseist.sources.cells import Cells, default_cell_km, tiles_of
from isoseist.sources.distributions import IncrementalRates
from isoseist.sources.ruptures import Plane, Ruptures
from isoseist.sources.scaling import Scaling
from isoseist.sources.source import AreaSource, GriddedSource, PointSource, SpreadSource

# Rings lie 2 √distance / per_root_km apart. Nodes are finer where no cells, or no scatter, smooth the sum.
_FOR_CELLS = Nodes(per_root_km=12.0, distances=0, directions=13, opening=0.055)
_FOR_SHARP_CELLS = Nodes(per_root_km=64.0, distances=0, directions=37, opening=0.015)
_FOR_POINTS = Nodes(per_root_km=64.0, distances=0, directions=73, opening=0.0)
_FOR_MANY_POINTS = Nodes(per_root_km=24.0, distances=0, directions=25, opening=0.0)
_STEPS_PER_LN_RATIO = 8
_FEW_POINTS = 10
# Up to this many sites, or for points, only the rows that are used are worth computing.
_FEW_SITES = 4
_SITES_PER_ADDITION = 1000
_MAX_TABLE_BYTES = 4_000_000

Strikes = tuple[tuple[float, float], ...]
"""Pairs of a strike and its weight; empty where direction does not matter."""


@dataclass(frozen=True, eq=False)
class SpreadGroup:
    """One set of epicentres. `uses` lists each epicentre model on it, with the indices of its source branches."""

    region: str
    epicentres: Epicentres
    strikes: Floats
    nodes: Nodes
    uses: Mapping[EpicentreModel, list[int]]
    sources: Sequence[SpreadSource]

    def serves(self, model: Model) -> bool:
        return next(iter(self.uses)).serves(model)

    @property
    def _reach_km(self) -> float:
        return ((self.nodes.distances - 1) / self.nodes.per_root_km) ** 2

    def near(self, sites: SiteArrays) -> Ints:
        return self.epicentres.near(sites.xyz_km, self._reach_km)

    def rates(self, task: MeasureTask, tables: Tables, sites: Floats) -> Iterator[tuple[list[int], Table]]:
        """Yield the branches of each epicentre model, and its rates `[site, model × level]`."""
        row_of_node = np.arange(self.nodes.distances * self.nodes.directions)
        rows = None
        if len(sites) <= _FEW_SITES or self.nodes.opening < _FOR_CELLS.opening:
            used = np.zeros(len(row_of_node), dtype=bool)
            for _, histogram in self._histograms(sites):
                used |= histogram > 0
            rows, row_of_node = np.flatnonzero(used), np.cumsum(used) - 1
        kinds, models = list(self.uses), len(task.models[self.region])
        # A histogram by direction costs more than the misses in the processor's cache that a larger table brings.
        largest_bytes = _MAX_TABLE_BYTES * (2 if self.nodes.axis_ratio else 1)
        at_once = max(largest_bytes // (4 * models * len(task.thresholds.levels) * len(row_of_node)), 1)
        for start in range(0, len(kinds), at_once):
            chunk = kinds[start : start + at_once]
            table = np.hstack([tables.of(kind, self.region, self.nodes, rows) for kind in chunk])
            by_kind = self._site_rates(task, sites, row_of_node, table, len(chunk))
            yield from zip((self.uses[kind] for kind in chunk), by_kind, strict=True)

    def _site_rates(self, task: MeasureTask, sites: Floats, row_of_node: Ints, table: Table, kinds: int) -> Table:
        total = np.zeros((kinds, len(sites), table.shape[1] // kinds), dtype=np.float32)
        for quadtree, near in self.epicentres.quadtrees(sites, self._reach_km, self.nodes.opening):
            # `total` takes no memory until it is written to, so one tile that reaches all sites costs nothing extra.
            if self.epicentres.is_one_tile and len(near) == len(sites):
                return self._tile_rates(task, quadtree, sites, row_of_node, table, kinds)
            for chunk in np.array_split(near, math.ceil(len(near) / _SITES_PER_ADDITION)):
                total[:, chunk] += self._tile_rates(task, quadtree, sites[chunk], row_of_node, table, kinds)
        return total

    def _tile_rates(
        self, task: MeasureTask, quadtree: Quadtree, sites: Floats, row_of_node: Ints, table: Table, kinds: int
    ) -> Table:
        out = np.empty((kinds, len(sites), table.shape[1] // kinds), dtype=np.float32)

        def apply(span: slice) -> None:
            apply_table(out, span.start, sites[span], *quadtree, self.strikes, self.nodes, row_of_node, table)

        list(task.map(apply, task.spans(len(sites))))
        return out

    def batches(self, calculation: Calculation, sites: SiteArrays) -> Iterator[tuple[list[int], Batch]]:
        """Yield the individual ruptures with their branches, for disaggregation."""
        histograms: dict[int, Floats] = {}
        for site, histogram in self._histograms(sites.xyz_km):
            histograms[site] = histograms.get(site, 0) + histogram
        rows = np.flatnonzero(sum(histograms.values()))
        reach_km = calculation.reach_km(self.region)
        for kind, branches in self.uses.items():
            parts = [kind.ruptures_at_nodes(m, self.nodes, rows, reach_km, calculation) for m in kind.rates.magnitudes]
            node = np.concatenate([rows[row] for row, _, _ in parts])
            share = np.concatenate([shares for _, shares, _ in parts])
            index = np.repeat(np.arange(len(parts)), [len(row) for row, _, _ in parts])
            geometry = {
                name: np.concatenate([np.broadcast_to(part[name], len(row)) for row, _, part in parts])
                for name in parts[0][2]
            }
            for site, histogram in histograms.items():
                reached = np.flatnonzero(histogram[node])
                rate = floats(kind.rates.bin_rates)[index[reached]] * share[reached] * histogram[node[reached]]
                inputs = {name: values[reached] for name, values in geometry.items()}
                inputs |= sites.soil_inputs(np.array([site]))
                magnitudes = Magnitudes(floats(kind.rates.magnitudes), index[reached], kind.rates.scale, calculation)
                yield branches, Batch(self.sources[0].name, np.full(len(rate), site), rate, magnitudes, inputs)

    def _histograms(self, sites: Floats) -> Iterator[tuple[int, Floats]]:
        """The index of a site and its histogram, once for each tile within its reach."""
        for quadtree, near in self.epicentres.quadtrees(sites, self._reach_km, self.nodes.opening):
            for site in near.tolist():
                histogram = np.empty(self.nodes.distances * self.nodes.directions)
                fill_histogram(histogram, sites[site], *quadtree, self.strikes, self.nodes)
                yield site, histogram


def spread_groups(
    branches_of: Mapping[SpreadSource, list[int]],
    calculation: Calculation,
    by_name: bool,
    elongation: float | None,
    memory_budget: MemoryBudget,
) -> list[SpreadGroup]:
    """Group the sources so that branches share their geometry and tables.

    With `by_name`, sources of different names stay apart. With an `elongation`, the groups are for elliptical models of
    up to that ratio of axes.
    """
    areas: dict[Hashable, list[SpreadSource]] = defaultdict(list)
    points: dict[Hashable, list[PointSource]] = defaultdict(list)
    for source, branches in branches_of.items():
        label = source.region, source.name if by_name else ""
        if isinstance(source, PointSource):
            shared = source.depths, source.ruptures, source.azimuth_deg, source.major_over_minor
            points[label, shared, source.distribution.scale, tuple(branches)].append(source)
        elif isinstance(source, AreaSource | GriddedSource):
            areas[label, source.outline if isinstance(source, AreaSource) else source.cells].append(source)
    groups: list[SpreadGroup] = []
    for sources in areas.values():
        uses = [
            (source, source.distribution.binned(calculation.magnitude_bin), branches_of[source]) for source in sources
        ]
        nodes = _FOR_SHARP_CELLS if calculation.is_sharp else _FOR_CELLS
        epicentres = Epicentres(_area_tiles(sources, calculation), memory_budget)
        groups += _groups_by_strikes(epicentres, nodes, uses, sources, calculation, elongation)
    for similar in points.values():
        for rates, weights in _point_groups(similar, calculation.magnitude_bin).items():
            nodes = _FOR_POINTS if len(similar) <= _FEW_POINTS or calculation.is_sharp else _FOR_MANY_POINTS
            epicentres = Epicentres(_point_cells(weights).tiles(), None)
            uses = [(similar[0], rates, branches_of[similar[0]])]
            groups += _groups_by_strikes(epicentres, nodes, uses, list(weights), calculation, elongation)
    return groups


def _groups_by_strikes(
    epicentres: Epicentres,
    nodes: Nodes,
    uses: Sequence[tuple[SpreadSource, IncrementalRates, list[int]]],
    sources: Sequence[SpreadSource],
    calculation: Calculation,
    elongation: float | None,
) -> Iterator[SpreadGroup]:
    """Yield one group for each set of strikes among the ruptures on these cells."""
    by_strikes: dict[Strikes, dict[EpicentreModel, list[int]]] = defaultdict(lambda: defaultdict(list))
    for source, rates, branches in uses:
        if elongation:
            axis_ratio, orientations = source.major_over_minor, _by_axis(source)
        else:
            axis_ratio, orientations = None, _by_plane(source.ruptures)
        for strikes, share, ruptures in orientations:
            kind = EpicentreModel(rates.scaled(share), source.depths, ruptures, elongation is not None, axis_ratio)
            by_strikes[strikes][kind] += branches
    if elongation:
        widest = max(source.major_over_minor or elongation for source, _, _ in uses)
        # Nodes that are finer in distance are finer in direction too. Intensity is smooth enough for half the rings.
        steps = _STEPS_PER_LN_RATIO * math.log(widest) * math.sqrt(nodes.per_root_km / _FOR_CELLS.per_root_km)
        nodes = nodes._replace(per_root_km=nodes.per_root_km / 2, directions=2 + int(steps), axis_ratio=1 / widest)
    region = sources[0].region
    for strikes, kinds in by_strikes.items():
        angle, weight = floats(strikes).reshape(-1, 2).T
        reach_km = calculation.reach_km(region) + max(kind.half_extent_km(calculation) for kind in kinds)
        group_nodes = nodes._replace(
            distances=rings_for(reach_km, nodes.per_root_km), directions=nodes.directions if strikes else 1
        )
        directions = np.column_stack([np.cos(np.radians(angle)), np.sin(np.radians(angle)), weight])
        yield SpreadGroup(region, epicentres, directions, group_nodes, dict(kinds), sources)


@cache
def _by_plane(ruptures: Ruptures) -> list[tuple[Strikes, float, Ruptures]]:
    """Group the nodal planes that differ only in strike, because they share a table.

    Each group is its strikes, its share, and the ruptures of one such plane.
    """
    groups: dict[Plane, list[Plane]] = defaultdict(list)
    for plane in ruptures.planes:
        has_strike = plane.strike_deg is not None and ruptures.scaling is not Scaling.POINT
        if plane.weight > 0:
            groups[replace(plane, strike_deg=0.0 if has_strike else None, weight=1.0)].append(plane)
    orientations = []
    for shape, planes in groups.items():
        share = sum(plane.weight for plane in planes)
        strikes = (
            ()
            if shape.strike_deg is None
            else tuple((plane.strike_deg or 0.0, plane.weight / share) for plane in planes)
        )
        orientations.append((strikes, share, replace(ruptures, planes=(shape,))))
    return orientations


def _by_axis(source: SpreadSource) -> list[tuple[Strikes, float, Ruptures]]:
    """Group by the axis of the isoseismals, as `_by_plane` does by strike. The plane then only limits the distance."""
    ruptures = source.ruptures
    axes = [
        (plane.strike_deg if source.azimuth_deg is None else source.azimuth_deg, plane)
        for plane in ruptures.planes
        if plane.weight
    ]
    orientations: list[tuple[Strikes, float, Ruptures]] = []
    for is_known in (True, False):
        members = [(axis, plane) for axis, plane in axes if (axis is not None) == is_known]
        if members:
            share = sum(plane.weight for _, plane in members)
            strikes = tuple((axis, plane.weight / share) for axis, plane in members if axis is not None)
            first_plane = replace(members[0][1], strike_deg=0.0, weight=1.0)
            orientations.append((strikes, share, replace(ruptures, planes=(first_plane,))))
    return orientations


def _area_tiles(sources: Sequence[SpreadSource], calculation: Calculation) -> list[Callable[[], Cells]]:
    first = sources[0]
    if isinstance(first, GriddedSource):
        return first.cells.tiles()
    assert isinstance(first, AreaSource)
    shallowest = min(min(source.depths.km) for source in sources)
    if calculation.is_sharp:
        shallowest /= 4
    with located(where=message("integral_at_source", name=first.name)):
        return tiles_of(first.outline, calculation.cell_km or default_cell_km(shallowest))


def _point_groups(sources: Sequence[PointSource], bin_width: float) -> dict[IncrementalRates, dict[PointSource, float]]:
    """Points share a table when their distributions differ by a factor, or else magnitude by magnitude."""
    by_shape: dict[IncrementalRates, dict[PointSource, float]] = defaultdict(dict)
    for source in sources:
        shape, total = source.distribution.shape(bin_width)
        by_shape[shape][source] = total
    if len(by_shape) <= len({magnitude for shape in by_shape for magnitude in shape.magnitudes}):
        return by_shape
    by_magnitude: dict[float, dict[PointSource, float]] = defaultdict(lambda: defaultdict(float))
    for shape, members in by_shape.items():
        for magnitude, share in zip(shape.magnitudes, shape.bin_rates, strict=True):
            if share > 0:
                for source, total in members.items():
                    by_magnitude[magnitude][source] += share * total
    scale = sources[0].distribution.scale
    return {IncrementalRates((magnitude,), (1.0,), scale): members for magnitude, members in by_magnitude.items()}


def _point_cells(weights: Mapping[PointSource, float]) -> Cells:
    lon, lat = unwrap_longitudes([point.lon for point in weights]), floats([point.lat for point in weights])

    def index(degrees: Floats) -> Ints:
        return np.asarray((degrees - degrees.min()) * 100, dtype=np.int64)

    return Cells(lon, lat, floats(list(weights.values())), index(lat), index(lon))
