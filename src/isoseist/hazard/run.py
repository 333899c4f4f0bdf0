"""Running a study."""

from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, field

import numpy as np

from isoseist.core.arrays import Floats, Mask, floats, runs
from isoseist.core.errors import InputError
from isoseist.core.measure import Measure
from isoseist.core.messages import message
from isoseist.core.notes import Note, distinct
from isoseist.core.progress import Progress, no_progress
from isoseist.core.sites import Sites
from isoseist.hazard.blocks.block import Block, BlockResult
from isoseist.hazard.blocks.checkpoint import Checkpoint
from isoseist.hazard.range_notes import range_notes
from isoseist.hazard.run_notes import increment_notes, map_notes, method_notes
from isoseist.hazard.study import Study


@dataclass(frozen=True, eq=False)
class Hazard:
    """The mean hazard of one measure at some sites, and in `quantiles` the same for each quantile of the logic tree.

    `curves[site, level]` is the probability of exceedance in the study's time span. `maps[site, poe]` is the level at
    each of the study's probabilities: NaN where that lies below or above the measure's range, as the masks tell.
    """

    measure: Measure
    sites: Sites
    levels: Floats
    curves: Floats
    maps: Floats
    below_range: Mask
    above_range: Mask
    quantiles: Mapping[float, "Hazard"] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class HazardResult:
    """Hazard by the name of its measure, and everything that it assumes or warns of."""

    study: Study
    at_sites: Mapping[str, Hazard]
    at_towns: Mapping[str, Hazard]
    notes: tuple[Note, ...]

    @property
    def warnings(self) -> list[Note]:
        return [note for note in self.notes if note.kind == "warning"]


def run_study(
    study: Study,
    *,
    threads: int | None = None,
    progress: Progress = no_progress,
    scheduler: str | None = None,
    checkpoint: Checkpoint | None = None,
) -> HazardResult:
    """Compute the curves and maps, on this machine or on the Dask cluster at the address `scheduler`.

    `threads` defaults to all cores here, and to one for each block on a cluster. Neither changes the numbers. Finished
    blocks of sites go to `checkpoint`, and those that it already holds are not computed again.
    """
    from isoseist.hazard.blocks.cluster import cluster_client, compute_on_cluster
    from isoseist.hazard.blocks.work import BlockCalculator, compute_locally
    from isoseist.hazard.integral.engine import Integral
    from isoseist.hazard.integral.task import SiteArrays

    towns = study.towns if study.towns is not study.sites else None
    everywhere, count = study.sites.joined(towns) if towns else study.sites, len(study.sites)
    gathered = _Gathered(study, len(everywhere))
    for finished in checkpoint.finished_for(study) if checkpoint else ():
        gathered.add(finished)
    with cluster_client(scheduler) if scheduler else nullcontext() as client:
        progress(message("hazard_preparing_sources"), 0)
        integral = Integral(
            study.tree, study.calculation, SiteArrays.of(everywhere), threads or (1 if client else None)
        )
        increments = {measure: study.increments_at(everywhere, measure) for measure in study.levels}
        levels = {measure: floats(values) for measure, values in study.levels.items()}
        work, spans = BlockCalculator(integral, levels, increments, study.poes, study.quantiles), gathered.missing()
        for finished in (
            compute_on_cluster(client, work, spans, progress) if client else compute_locally(work, spans, progress)
        ):
            gathered.add(finished)
            if checkpoint:
                checkpoint.keep(finished)
    notes = [*study.notes, *method_notes(study), *range_notes(study, everywhere, integral.sources_in_reach)]
    at_sites, at_towns = {}, {}
    for measure, own in levels.items():
        curves, maps = gathered.curves[measure], gathered.maps[measure]
        notes += increment_notes(study, measure, increments[measure])
        at_sites[measure.name] = _hazard(measure, study.sites, own, curves[:, :count], maps[:, :count], study.quantiles)
        if study.towns:
            part = slice(count if towns else 0, None)
            at_towns[measure.name] = _hazard(measure, study.towns, own, curves[:, part], maps[:, part], study.quantiles)
        for quantile, values in zip((None, *study.quantiles), maps, strict=True):
            notes += map_notes(study, measure, everywhere, values, quantile)
    notes += checkpoint.notes if checkpoint else ()
    return HazardResult(study, at_sites, at_towns, distinct(notes))


class _Gathered:
    """Finished blocks, put together."""

    def __init__(self, study: Study, sites: int) -> None:
        shape = 1 + len(study.quantiles), sites
        self.curves = {measure: np.empty((*shape, np.size(levels))) for measure, levels in study.levels.items()}
        self.maps = {measure: np.empty((*shape, len(study.poes))) for measure in study.levels}
        self._is_missing = {measure: np.ones(sites, dtype=bool) for measure in study.levels}

    def add(self, finished: BlockResult) -> None:
        measure, start, stop = finished.block
        self.curves[measure][:, start:stop], self.maps[measure][:, start:stop] = finished.curves, finished.maps
        self._is_missing[measure][start:stop] = False

    def missing(self) -> list[Block]:
        return [
            Block(measure, start, stop)
            for measure, marked in self._is_missing.items()
            for start, stop in runs(marked).tolist()
        ]


def _hazard(
    measure: Measure, sites: Sites, levels: Floats, curves: Floats, maps: Floats, quantiles: Sequence[float]
) -> Hazard:
    """From arrays whose first axis is the mean and then each quantile."""
    others = {q: _hazard(measure, sites, levels, curves[n:], maps[n:], ()) for n, q in enumerate(quantiles, start=1)}
    values = np.where(np.isfinite(maps[0]), maps[0], np.nan)
    return Hazard(measure, sites, levels, curves[0], values, maps[0] == -np.inf, maps[0] == np.inf, others)


def uniform_hazard_spectra(hazards: Mapping[str, Hazard]) -> tuple[Floats, Floats]:
    """The periods (0 for PGA), and the accelerations `[site, poe, period]`, of a result's `at_sites` or `at_towns`."""
    by_period = {h.measure.period_s: h.maps for h in hazards.values() if h.measure.period_s is not None}
    if not by_period:
        raise InputError.from_code("hazard_no_acceleration")
    return floats(sorted(by_period)), np.stack([by_period[period] for period in sorted(by_period)], axis=-1)
