"""The integral over a logic tree, in blocks of sites so that memory stays bounded."""

import itertools
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from isoseist.attenuation.model import SOIL_INPUTS
from isoseist.core.arrays import Floats, floats
from isoseist.core.errors import InputError
from isoseist.core.measure import Measure
from isoseist.core.threads import thread_count
from isoseist.hazard.calculation import Calculation
from isoseist.hazard.integral.epicentres import MemoryBudget
from isoseist.hazard.integral.exceedance import Thresholds
from isoseist.hazard.integral.faults import FaultGroup, fault_groups
from isoseist.hazard.integral.soils import SoilGroup, has_few_soils, soil_groups
from isoseist.hazard.integral.spread import SpreadGroup, spread_groups
from isoseist.hazard.integral.spread_loops import add_rows
from isoseist.hazard.integral.tables import Table, TableCache, Tables
from isoseist.hazard.integral.task import Batch, MeasureTask, SiteArrays
from isoseist.hazard.integral.tree_statistics import curves_of_mean_rates, mean_curves, quantile_curves
from isoseist.hazard.tree import LogicTree, ModelBranch
from isoseist.sources.source import (
    AreaSource,
    CharacteristicSource,
    FaultSource,
    GriddedSource,
    PointSource,
    Source,
    SpreadSource,
    SurfaceSource,
)

BLOCK_BYTES = 450_000_000
# The memory that a site takes in one model's binned sum over faults, with the usual spread of sigma.
_BINNED_SUM_BYTES = 18_000
_MAX_SITES_IN_BLOCK = 5000
_MAX_LEVELS_AT_ONCE, _MIN_LEVELS_AT_ONCE = 256, 8
_CURVE_BYTES_PER_LEVEL = 150
# One node of a table at one level, with the copies that are held while it is summed.
_NODE_BYTES, _NODE_BYTES_PER_MODEL = 48, 28
# Pairs of a site and a rupture of one fault whose predictions are held together.
_MAX_PAIRS_AT_ONCE = 2_000_000
_USUAL_MAGNITUDES, _ADAPTIVE_POSITIONS = 100, 50


class Integral:
    """The sources of a logic tree, prepared for a set of sites.

    With `by_name`, sources of different names are never grouped, as disaggregation needs. A measure that has its own
    sources is delegated to its own integral.
    """

    def __init__(
        self,
        tree: LogicTree,
        calculation: Calculation,
        sites: SiteArrays,
        threads: int | None,
        by_name: bool = False,
        memory_budget: MemoryBudget | None = None,
    ) -> None:
        memory_budget = memory_budget or MemoryBudget()
        self._threads = thread_count(threads)
        self._tree, self._calculation, self._sites = tree, calculation, sites
        spread: dict[SpreadSource, list[int]] = {}
        faults: dict[SurfaceSource, list[int]] = {}
        for source, branches in tree.branches_by_source().items():
            if not source.distribution.shape(calculation.magnitude_bin)[1] > 0:
                continue
            if isinstance(source, AreaSource | GriddedSource | PointSource):
                spread[source] = branches
            elif isinstance(source, FaultSource | CharacteristicSource):
                faults[source] = branches
            else:
                raise InputError.from_code("integral_source_kind_unknown", name=source.name)
        elongations = {branch.model.elongation for choices in tree.models.values() for branch in choices}
        # Circular models share one set of tables. Elliptical ones share another, made for the most elongated of them.
        shapes: list[float | None] = [None] if None in elongations else []
        if any(elongations):
            shapes.append(max(filter(None, elongations)))
        groups = (
            group for shape in shapes for group in spread_groups(spread, calculation, by_name, shape, memory_budget)
        )
        self._spread = [group for group in groups if len(group.near(sites))]
        self._faults = fault_groups(faults, calculation)
        self._has_few_soils: dict[frozenset[str], bool] = {}
        subtrees = dict.fromkeys(map(tree.for_measure, tree.branches_by_measure))
        prepared = {
            subtree: Integral(subtree, calculation, sites, threads, by_name, memory_budget) for subtree in subtrees
        }
        self._by_measure = {measure: prepared[tree.for_measure(measure)] for measure in tree.branches_by_measure}

    @property
    def sources_in_reach(self) -> list[Source]:
        sources: list[Source] = [source for group in self._spread for source in group.sources]
        sources += [source for group in self._faults for source in group.in_reach(self._sites, self._calculation)]
        sources += [
            source for integral in dict.fromkeys(self._by_measure.values()) for source in integral.sources_in_reach
        ]
        return list(dict.fromkeys(sources))

    @contextmanager
    def task(self, measure: Measure, levels: Floats) -> Iterator[MeasureTask]:
        models = {
            region: [branch.model for branch in self._tree.models_for(region, measure)] for region in self._tree.regions
        }
        with ThreadPoolExecutor(self._threads) as pool:
            yield MeasureTask(
                Thresholds(measure, levels, self._calculation), models, self._calculation, pool, self._threads
            )

    def ruptures(self, measure: Measure) -> Iterator[tuple[list[ModelBranch], float, Batch]]:
        """Yield every rupture as seen from the sites, with its models and the total weight of its source branches."""
        if measure in self._by_measure:
            yield from self._by_measure[measure].ruptures(measure)
            return
        groups: list[SpreadGroup | FaultGroup] = [*self._spread, *self._faults]
        for group in groups:
            models = self._tree.models_for(group.region, measure)
            served = [branch for branch in models if isinstance(group, FaultGroup) or group.serves(branch.model)]
            if not served:
                continue
            for branches, batch in group.batches(self._calculation, self._sites):
                yield served, sum(self._tree.branches[branch].weight for branch in branches), batch

    def max_sites(self, measure: Measure, levels: int) -> int:
        """The number of sites that fit in one block."""
        if measure in self._by_measure:
            return self._by_measure[measure].max_sites(measure, levels)
        tree = self._tree
        models = sum(map(len, tree.choices(measure).values()))
        binned_models = max(
            (len(tree.models_for(group.region, measure)) for group in self._faults if group.is_binned), default=0
        )
        at_once = min(levels, _MAX_LEVELS_AT_ONCE)
        site_bytes = 4 * at_once * len(tree.branches) * max(models, 1) + _BINNED_SUM_BYTES * binned_models
        # Beyond the usual number of levels, the curves themselves and their working copies count.
        site_bytes += _CURVE_BYTES_PER_LEVEL * (levels - at_once)
        return min(max(BLOCK_BYTES // site_bytes, 1), _MAX_SITES_IN_BLOCK)

    def curves(
        self,
        task: MeasureTask,
        span: slice,
        quantiles: Sequence[float],
        table_cache: TableCache,
        report: Callable[[float], None],
    ) -> Floats:
        """Probabilities `[statistic, site, level]` of a block of sites: the mean, then the quantiles."""
        if task.thresholds.measure in self._by_measure:
            return self._by_measure[task.thresholds.measure].curves(task, span, quantiles, table_cache, report)
        chunks = task.thresholds.split(self._levels_at_once(task))
        pieces = []
        for number, thresholds in enumerate(chunks):

            def report_chunk(share: float, done: int = number) -> None:
                report((done + share) / len(chunks))

            pieces.append(
                self._curves(replace(task, thresholds=thresholds), span, quantiles, table_cache, report_chunk)
            )
        if len(pieces) == 1:
            return pieces[0]
        return floats(np.minimum.accumulate(np.concatenate(pieces, axis=-1), axis=-1))

    def _levels_at_once(self, task: MeasureTask) -> int:
        """How many levels to compute together: fewer for large tables, as of areas with a strike and no scatter."""
        level_bytes = 1
        for group in self._spread:
            # Only the rows that sites use are computed, and sites use few of the rows of points.
            if group.nodes.opening > 0:
                node_bytes = _NODE_BYTES + _NODE_BYTES_PER_MODEL * len(task.models[group.region])
                level_bytes = max(level_bytes, group.nodes.distances * group.nodes.directions * node_bytes)
        return min(max(BLOCK_BYTES // level_bytes, _MIN_LEVELS_AT_ONCE), _MAX_LEVELS_AT_ONCE)

    def _curves(
        self,
        task: MeasureTask,
        span: slice,
        quantiles: Sequence[float],
        table_cache: TableCache,
        report: Callable[[float], None],
    ) -> Floats:
        tree, sites, years = self._tree, self._sites.take(span), self._calculation.time_span_years
        choices, levels = tree.choices(task.thresholds.measure), len(task.thresholds.levels)
        weights = {region: floats([branch.weight for branch in models]) for region, models in choices.items()}
        branch_weights, shape = floats([branch.weight for branch in tree.branches]), (len(tree.branches), len(sites))
        rates = {
            region: np.zeros((*shape, len(models), levels), dtype=np.float32) for region, models in weights.items()
        }
        self._add_rates(task, sites, rates, table_cache, report)
        curves = np.zeros((1 + len(quantiles), len(sites), levels))
        of_rates = self._calculation.average_rates
        if not rates:
            return curves
        mean = curves_of_mean_rates if of_rates else mean_curves
        curves[0] = mean(rates, branch_weights, weights, years)
        if quantiles:
            curves[1:] = quantile_curves(rates, branch_weights, weights, years, quantiles, of_rates)
        return curves

    def _add_rates(
        self,
        task: MeasureTask,
        sites: SiteArrays,
        rates: dict[str, Table],
        table_cache: TableCache,
        report: Callable[[float], None],
    ) -> None:
        needs = SOIL_INPUTS & {
            name for spread in self._spread for model in task.models[spread.region] for name in model.needs
        }
        if needs not in self._has_few_soils:
            self._has_few_soils[needs] = has_few_soils(self._sites, needs)
        soils = soil_groups(sites, needs, self._has_few_soils[needs])
        steps = len(soils) * len(self._spread) + sum(len(faults.sources) for faults in self._faults)
        done = itertools.count()

        def advance() -> None:
            report(next(done) / steps)

        for soil in soils:
            self._add_spread(task, sites, soil, rates, table_cache, advance)
        for faults in self._faults:
            fault_rates = self._fault_rates(task, faults, sites, advance)
            for branch in faults.branches:
                rates[self._tree.governing(faults.region, task.thresholds.measure)][branch] += fault_rates

    def _fault_rates(
        self, task: MeasureTask, faults: FaultGroup, sites: SiteArrays, advance: Callable[[], None]
    ) -> Floats:
        """Compute a few sites at a time if a fine step or magnitude bin gives each site very many ruptures."""
        step_km, max_ruptures = self._calculation.rupture_step_km, 1.0
        for source in faults.sources:
            magnitudes = len(source.distribution.binned(self._calculation.magnitude_bin).magnitudes)
            if step_km is not None and isinstance(source, FaultSource):
                max_ruptures = max(max_ruptures, magnitudes * source.surface.area_km2 / step_km**2)
            elif magnitudes > _USUAL_MAGNITUDES:
                max_ruptures = max(max_ruptures, magnitudes * _ADAPTIVE_POSITIONS)
        count = max(int(_MAX_PAIRS_AT_ONCE / max_ruptures), 1)
        pieces = [faults.rates(task, sites.take(slice(count)), advance)]
        for start in range(count, len(sites), count):
            pieces.append(faults.rates(task, sites.take(slice(start, start + count)), lambda: None))
        return np.concatenate(pieces)

    def _add_spread(
        self,
        task: MeasureTask,
        sites: SiteArrays,
        soil_group: SoilGroup,
        rates: dict[str, Table],
        table_cache: TableCache,
        advance: Callable[[], None],
    ) -> None:
        tables, members = Tables(task, soil_group.soil, table_cache), sites.take(soil_group.sites)
        for group in self._spread:
            advance()
            if not any(map(group.serves, task.models[group.region])):
                continue
            near, target = group.near(members), rates[self._tree.governing(group.region, task.thresholds.measure)]
            if not len(near):
                continue
            for branches, site_rates in group.rates(task, tables, members.xyz_km[near]):
                for branch in branches:
                    add_rows(target[branch], soil_group.sites[near], soil_group.weights[near], site_rates)
