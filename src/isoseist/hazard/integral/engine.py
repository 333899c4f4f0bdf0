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
from isoseist.hazard.integral.epicentres import Allowance
from isoseist.hazard.integral.exceedance import Thresholds
from isoseist.hazard.integral.faults import FaultPart, fault_parts
from isoseist.hazard.integral.paths import curves_of_mean_rates, mean_curves, quantile_curves
from isoseist.hazard.integral.soils import SoilGroup, has_few_soils, soil_groups
from isoseist.hazard.integral.spread import SpreadPart, spread_parts
from isoseist.hazard.integral.spread_loops import add_rows
from isoseist.hazard.integral.tables import Table, TableCache, Tables
from isoseist.hazard.integral.task import Batch, MeasureTask, SiteArrays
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
# What a site takes in one model's tally of faults, with the usual spread of sigma.
_TALLY_BYTES = 18_000
_MOST_SITES_IN_BLOCK = 5000
_MOST_LEVELS_AT_ONCE, _FEWEST_LEVELS_AT_ONCE = 256, 8
_CURVE_BYTES_PER_LEVEL = 150
# One node of a table at one level, with the copies that are held while it is summed.
_NODE_BYTES, _NODE_BYTES_PER_MODEL = 48, 28
# Pairs of a site and a rupture of one fault whose predictions are held together.
_MOST_PAIRS_AT_ONCE = 2_000_000
_USUAL_MAGNITUDES, _ADAPTIVE_POSITIONS = 100, 50


class Integral:
    """A logic tree's sources, prepared for a set of sites. `by_name` keeps sources of different names apart.

    A measure that has sources of its own is handed on to an integral of its own.
    """

    def __init__(
        self,
        tree: LogicTree,
        calculation: Calculation,
        places: SiteArrays,
        threads: int | None,
        by_name: bool = False,
        allowance: Allowance | None = None,
    ) -> None:
        allowance = allowance or Allowance()
        self._threads = thread_count(threads)
        self._tree, self._calculation, self._places = tree, calculation, places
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
        elongations = [branch.model.elongation for some in tree.models.values() for branch in some]
        kinds = [None] * (None in elongations) + sorted(filter(None, elongations))[-1:]
        parts = (part for kind in kinds for part in spread_parts(spread, calculation, by_name, kind, allowance))
        self._spread = [part for part in parts if len(part.near(places))]
        self._faults = fault_parts(faults, calculation)
        self._has_few_soils: dict[frozenset[str], bool] = {}
        own_trees = dict.fromkeys(map(tree.for_measure, tree.branches_by_measure))
        prepared = {own: Integral(own, calculation, places, threads, by_name, allowance) for own in own_trees}
        self._by_measure = {measure: prepared[tree.for_measure(measure)] for measure in tree.branches_by_measure}

    @property
    def sources_in_reach(self) -> list[Source]:
        found: list[Source] = [source for part in self._spread for source in part.sources]
        found += [source for part in self._faults for source in part.in_reach(self._places, self._calculation)]
        found += [source for own in dict.fromkeys(self._by_measure.values()) for source in own.sources_in_reach]
        return list(dict.fromkeys(found))

    @contextmanager
    def task(self, measure: Measure, levels: Floats) -> Iterator[MeasureTask]:
        models = {r: [branch.model for branch in self._tree.models_for(r, measure)] for r in self._tree.regions}
        with ThreadPoolExecutor(self._threads) as pool:
            yield MeasureTask(
                Thresholds(measure, levels, self._calculation), models, self._calculation, pool, self._threads
            )

    def ruptures(self, measure: Measure) -> Iterator[tuple[list[ModelBranch], float, Batch]]:
        """Every rupture as the sites see it, with its models and the weight of the branches that hold it."""
        if measure in self._by_measure:
            yield from self._by_measure[measure].ruptures(measure)
            return
        parts: list[SpreadPart | FaultPart] = [*self._spread, *self._faults]
        for part in parts:
            models = self._tree.models_for(part.region, measure)
            served = [branch for branch in models if isinstance(part, FaultPart) or part.serves(branch.model)]
            for branches, batch in part.batches(self._calculation, self._places) if served else ():
                yield served, sum(self._tree.branches[branch].weight for branch in branches), batch

    def most_sites(self, measure: Measure, levels: int) -> int:
        """In one block."""
        if measure in self._by_measure:
            return self._by_measure[measure].most_sites(measure, levels)
        tree = self._tree
        models = sum(map(len, tree.choices(measure).values()))
        tallied = max((len(tree.models_for(p.region, measure)) for p in self._faults if p.is_tallied), default=0)
        at_once = min(levels, _MOST_LEVELS_AT_ONCE)
        site_bytes = 4 * at_once * len(tree.branches) * max(models, 1) + _TALLY_BYTES * tallied
        # Beyond the usual number of levels, the curves themselves and their working copies count.
        site_bytes += _CURVE_BYTES_PER_LEVEL * (levels - at_once)
        return min(max(BLOCK_BYTES // site_bytes, 1), _MOST_SITES_IN_BLOCK)

    def curves(
        self,
        task: MeasureTask,
        span: slice,
        quantiles: Sequence[float],
        shelf: TableCache,
        report: Callable[[float], None],
    ) -> Floats:
        """Probabilities `[statistic, site, level]` of a block of sites: the mean, then the quantiles."""
        if task.thresholds.measure in self._by_measure:
            return self._by_measure[task.thresholds.measure].curves(task, span, quantiles, shelf, report)
        runs = task.thresholds.parted(self._levels_at_once(task))
        found = []
        for number, thresholds in enumerate(runs):

            def report_run(share: float, done: int = number) -> None:
                report((done + share) / len(runs))

            found.append(self._curves(replace(task, thresholds=thresholds), span, quantiles, shelf, report_run))
        if len(found) == 1:
            return found[0]
        return floats(np.minimum.accumulate(np.concatenate(found, axis=-1), axis=-1))

    def _levels_at_once(self, task: MeasureTask) -> int:
        """Fewer where the tables are large, as they are for areas with a strike, no scatter and a long reach."""
        level_bytes = 1
        for part in self._spread:
            # Only the rows that sites use are computed, and sites use few of the rows of points.
            if part.nodes.opening > 0:
                node_bytes = _NODE_BYTES + _NODE_BYTES_PER_MODEL * len(task.models[part.region])
                level_bytes = max(level_bytes, part.nodes.distances * part.nodes.directions * node_bytes)
        return min(max(BLOCK_BYTES // level_bytes, _FEWEST_LEVELS_AT_ONCE), _MOST_LEVELS_AT_ONCE)

    def _curves(
        self,
        task: MeasureTask,
        span: slice,
        quantiles: Sequence[float],
        shelf: TableCache,
        report: Callable[[float], None],
    ) -> Floats:
        tree, places, years = self._tree, self._places.take(span), self._calculation.time_span_years
        choices, levels = tree.choices(task.thresholds.measure), len(task.thresholds.levels)
        weights = {region: floats([branch.weight for branch in some]) for region, some in choices.items()}
        branch_weights, shape = floats([branch.weight for branch in tree.branches]), (len(tree.branches), len(places))
        rates = {region: np.zeros((*shape, len(some), levels), dtype=np.float32) for region, some in weights.items()}
        self._add_rates(task, places, rates, shelf, report)
        curves = np.zeros((1 + len(quantiles), len(places), levels))
        of_rates = self._calculation.average_rates
        if rates:
            mean = curves_of_mean_rates if of_rates else mean_curves
            curves[0] = mean(rates, branch_weights, weights, years)
        if rates and quantiles:
            curves[1:] = quantile_curves(rates, branch_weights, weights, years, quantiles, of_rates)
        return curves

    def _add_rates(
        self,
        task: MeasureTask,
        places: SiteArrays,
        rates: dict[str, Table],
        shelf: TableCache,
        report: Callable[[float], None],
    ) -> None:
        needs = SOIL_INPUTS & {
            name for part in self._spread for model in task.models[part.region] for name in model.needs
        }
        if needs not in self._has_few_soils:
            self._has_few_soils[needs] = has_few_soils(self._places, needs)
        groups = soil_groups(places, needs, self._has_few_soils[needs])
        steps, done = (
            len(groups) * len(self._spread) + sum(len(part.sources) for part in self._faults),
            itertools.count(),
        )

        def advance() -> None:
            report(next(done) / steps)

        for group in groups:
            self._add_spread(task, places, group, rates, shelf, advance)
        for faults in self._faults:
            found = self._fault_rates(task, faults, places, advance)
            for branch in faults.branches:
                rates[self._tree.governing(faults.region, task.thresholds.measure)][branch] += found

    def _fault_rates(
        self, task: MeasureTask, faults: FaultPart, places: SiteArrays, advance: Callable[[], None]
    ) -> Floats:
        """A few sites at a time, if a fine step or magnitude bin gives each site very many ruptures."""
        step_km, most_ruptures = self._calculation.rupture_step_km, 1.0
        for source in faults.sources:
            magnitudes = len(source.distribution.binned(self._calculation.magnitude_bin).magnitudes)
            if step_km is not None and isinstance(source, FaultSource):
                most_ruptures = max(most_ruptures, magnitudes * source.surface.area_km2 / step_km**2)
            elif magnitudes > _USUAL_MAGNITUDES:
                most_ruptures = max(most_ruptures, magnitudes * _ADAPTIVE_POSITIONS)
        count = max(int(_MOST_PAIRS_AT_ONCE / most_ruptures), 1)
        found = [faults.rates(task, places.take(slice(count)), advance)]
        for start in range(count, len(places), count):
            found.append(faults.rates(task, places.take(slice(start, start + count)), lambda: None))
        return np.concatenate(found)

    def _add_spread(
        self,
        task: MeasureTask,
        places: SiteArrays,
        group: SoilGroup,
        rates: dict[str, Table],
        shelf: TableCache,
        advance: Callable[[], None],
    ) -> None:
        tables, members = Tables(task, group.soil, shelf), places.take(group.sites)
        for part in self._spread:
            advance()
            if not any(map(part.serves, task.models[part.region])):
                continue
            near, target = part.near(members), rates[self._tree.governing(part.region, task.thresholds.measure)]
            for branches, found in part.rates(task, tables, members.xyz_km[near]) if len(near) else ():
                for branch in branches:
                    add_rows(target[branch], group.sites[near], group.weights[near], found)
