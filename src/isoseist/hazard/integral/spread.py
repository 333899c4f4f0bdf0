"""Sources whose effect on a site depends only on the distance to each epicentre.

The sum over magnitude and depth is taken once, into a table of distance by level. Each site then weighs the table's
rows by how much of the source lies at their distances.
"""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from isoseist.attenuation.model import Inputs, Model
from isoseist.core.arrays import Floats, Ints, floats
from isoseist.core.errors import located
from isoseist.core.geodesy import arc_to_chord_km, chord_to_arc_km, unwrap_longitudes
from isoseist.hazard.calculation import Calculation
from isoseist.hazard.integral.exceedance import checked_prediction, normal_tail
from isoseist.hazard.integral.loops import add_exceedance, add_spread
from isoseist.hazard.integral.quadtree import Quadtree, build_quadtree
from isoseist.hazard.integral.task import Task
from isoseist.hazard.tree import LogicTree
from isoseist.sources.cells import Cells, cells_of, default_cell_km
from isoseist.sources.distributions import IncrementalRates
from isoseist.sources.source import AreaSource, Depths, GriddedSource, PointSource, SpreadSource

# Cells are taken together when their block's radius is this share of its distance; single points never are.
_OPENING = 0.07
# Rows of a table lie 2 √distance / this many km apart. They are finer where no cells or no scatter smooth the sum.
_NODES, _FINE_NODES = 12.0, 64.0
_LARGEST_TABLE_BYTES = 8_000_000


@dataclass(frozen=True)
class Earthquakes:
    """What occurs at each epicentre, per unit of its weight."""

    rates: IncrementalRates
    depths: Depths


@dataclass(frozen=True, eq=False)
class SpreadPart:
    """One set of epicentres, with each kind of earthquakes that some branches (by index) put on it."""

    region: str
    quadtree: Quadtree
    of_points: bool
    uses: dict[Earthquakes, list[int]]
    sources: list[SpreadSource]

    def distance_km(self, sites: Floats) -> Floats:
        """A lower bound on the distance from each site, allowing for blocks that are taken whole."""
        root = self.quadtree.blocks[-1]
        return floats(np.linalg.norm(sites - root[:3], axis=1) - root[3])

    def rates(self, task: Task, sites: Floats) -> Iterator[tuple[list[int], Floats]]:
        """For each kind of earthquakes: its branches, and the rates `[site, model, level]`."""
        reach = float(arc_to_chord_km(task.calculation.reach_km(self.region)))
        sharp = self.of_points or task.calculation.truncation_sigma < 1
        per_root_km = _FINE_NODES if sharp else _NODES
        distances = chord_to_arc_km((np.arange(int(per_root_km * math.sqrt(reach)) + 2) / per_root_km) ** 2)
        models = task.models[self.region]
        kinds = list(self.uses)
        row_bytes = 8 * len(models) * len(task.levels)
        at_once = max(_LARGEST_TABLE_BYTES // (row_bytes * len(distances)), 1)
        for start in range(0, len(kinds), at_once):
            some = kinds[start : start + at_once]
            tables = task.map(lambda pair: _table(*pair, distances, task), [(k, m) for k in some for m in models])
            rates = self._weigh(np.hstack(tables), sites, reach, per_root_km, task)
            by_kind = rates.reshape(len(sites), len(some), len(models), -1)
            yield from ((self.uses[kind], by_kind[:, index]) for index, kind in enumerate(some))

    def _weigh(self, table: Floats, sites: Floats, reach: float, per_root_km: float, task: Task) -> Floats:
        out = np.zeros((len(sites), table.shape[1]))
        opening = 0.0 if self.of_points else _OPENING * _NODES / per_root_km
        task.map(
            lambda span: add_spread(out[span], sites[span], *self.quadtree, opening, reach, per_root_km, table),
            task.spans(len(sites)),
        )
        return out


def _table(earthquakes: Earthquakes, model: Model, distances_km: Floats, task: Task) -> Floats:
    rates, depths = earthquakes.rates, earthquakes.depths
    table = np.zeros((len(distances_km), len(task.levels)))
    magnitudes = task.calculation.magnitudes_for(model, floats(rates.magnitudes), rates.scale)
    for depth, weight in zip(depths.km, depths.weights, strict=True):
        inputs = Inputs(magnitude=magnitudes, depth_km=floats(depth), epicentral_km=distances_km[:, None])
        mean, sigma = checked_prediction(model, task.measure, inputs, (len(distances_km), len(magnitudes)))
        cut, tail = normal_tail(task.calculation.truncation_sigma)
        add_exceedance(table, mean, sigma, weight * floats(rates.bin_rates), task.levels, cut, tail)
    return table


def spread_parts(tree: LogicTree, calculation: Calculation) -> list[SpreadPart]:
    """The tree's area, gridded and point sources, gathered so that branches share their geometry and tables."""
    branches_of: dict[SpreadSource, list[int]] = defaultdict(list)
    for index, branch in enumerate(tree.branches):
        for source in branch.sources:
            if isinstance(source, SpreadSource):
                branches_of[source].append(index)
    areas: dict[Hashable, list[SpreadSource]] = defaultdict(list)
    points: dict[Hashable, list[PointSource]] = defaultdict(list)
    for source, branches in branches_of.items():
        if not any(source.distribution.binned(calculation.magnitude_bin).bin_rates):
            continue
        if isinstance(source, PointSource):
            points[source.region, source.depths, source.distribution.scale, tuple(branches)].append(source)
        elif isinstance(source, AreaSource | GriddedSource):
            areas[source.region, source.outline if isinstance(source, AreaSource) else source.cells].append(source)
    parts = [_area_part(sources, branches_of, calculation) for sources in areas.values()]
    for alike in points.values():
        parts += _point_parts(alike, branches_of[alike[0]], calculation.magnitude_bin)
    return parts


def _area_part(
    sources: list[SpreadSource], branches_of: dict[SpreadSource, list[int]], calculation: Calculation
) -> SpreadPart:
    first = sources[0]
    if isinstance(first, AreaSource):
        shallowest = min(min(source.depths.km) for source in sources)
        with located(where=f"source '{first.name}'"):
            cells = cells_of(first.outline, calculation.cell_km or default_cell_km(shallowest))
    else:
        assert isinstance(first, GriddedSource)
        cells = first.cells
    uses: dict[Earthquakes, list[int]] = defaultdict(list)
    for source in sources:
        uses[Earthquakes(source.distribution.binned(calculation.magnitude_bin), source.depths)] += branches_of[source]
    return SpreadPart(first.region, build_quadtree(cells), False, dict(uses), sources)


def _point_parts(sources: Sequence[PointSource], branches: list[int], bin_width: float) -> list[SpreadPart]:
    """Points share a table when their distributions differ by a factor, or else magnitude by magnitude."""
    by_shape: dict[tuple[tuple[float, ...], tuple[float, ...]], dict[PointSource, float]] = defaultdict(dict)
    by_magnitude: dict[tuple[tuple[float, ...], tuple[float, ...]], dict[PointSource, float]] = defaultdict(dict)
    for source in sources:
        binned = source.distribution.binned(bin_width)
        total = math.fsum(binned.bin_rates)
        by_shape[binned.magnitudes, tuple(float(f"{rate / total:.10g}") for rate in binned.bin_rates)][source] = total
        for magnitude, rate in zip(binned.magnitudes, binned.bin_rates, strict=True):
            if rate > 0:
                members = by_magnitude[(magnitude,), (1.0,)]
                members[source] = members.get(source, 0.0) + rate
    first = sources[0]
    return [
        SpreadPart(
            first.region,
            build_quadtree(_point_cells(members)),
            True,
            {Earthquakes(IncrementalRates(*shape, first.distribution.scale), first.depths): branches},
            list(members),
        )
        for shape, members in min(by_shape, by_magnitude, key=len).items()
    ]


def _point_cells(weights: dict[PointSource, float]) -> Cells:
    lon, lat = unwrap_longitudes([point.lon for point in weights]), floats([point.lat for point in weights])

    def index(degrees: Floats) -> Ints:
        return np.asarray((degrees - degrees.min()) * 100, dtype=np.int64)

    return Cells(lon, lat, floats(list(weights.values())), index(lat), index(lon))
