"""Computing a study's hazard curves and maps."""

from collections.abc import Mapping
from contextlib import nullcontext
from dataclasses import dataclass, field, replace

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
    """The hazard curves and maps of one intensity measure: the mean of the logic tree, or one of its quantiles.

    Attributes
    ----------
    measure : Measure
        The intensity measure.
    sites : Sites
        The sites.
    levels : ndarray
        The levels of the curves, in the measure's unit.
    curves : ndarray
        `curves[site, level]` is the probability of exceedance in the study's time span.
    maps : ndarray
        `maps[site, poe]` is the level at each of the study's probabilities; NaN if it is outside the measure's range.
    below_range, above_range : ndarray of bool
        Where `maps` is NaN because the level lies below or above that range.
    quantiles : mapping of float to Hazard
        The same for each of the study's quantiles. A quantile's own mapping is empty.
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
    """The result of a hazard run.

    Attributes
    ----------
    study : Study
        The study that was computed.
    at_sites, at_towns : mapping of str to Hazard
        The mean hazard at the study's sites and at its towns, by the name of the measure.
    notes : tuple of Note
        The assumptions and warnings.
    """

    study: Study
    at_sites: Mapping[str, Hazard]
    at_towns: Mapping[str, Hazard]
    notes: tuple[Note, ...]

    @property
    def warnings(self) -> list[Note]:
        """The notes that are warnings."""
        return [note for note in self.notes if note.kind == "warning"]


def run_study(
    study: Study,
    *,
    threads: int | None = None,
    progress: Progress = no_progress,
    scheduler: str | None = None,
    checkpoint: Checkpoint | None = None,
) -> HazardResult:
    """Compute a study's hazard curves and maps by classical, Poissonian PSHA.

    The numbers depend on neither `threads`, `scheduler` nor `checkpoint`.

    Parameters
    ----------
    study : Study
        The study, from `load_study` or built in Python.
    threads : int, optional
        The number of threads: by default all cores on this machine, or one for each block on a cluster.
    progress : callable, optional
        Called with the name of each stage and the share of it that is done.
    scheduler : str, optional
        The address of a Dask scheduler, such as "tcp://host:8786". By default this machine does the work.
    checkpoint : Checkpoint, optional
        Saves each finished block of sites. The blocks that it resumes from are not computed again.

    Returns
    -------
    HazardResult
        The curves and maps at the sites and the towns, with the run's notes.

    Examples
    --------
    >>> from isoseist.attenuation import get_model
    >>> from isoseist.core import Sites
    >>> from isoseist.hazard import LogicTree, ModelBranch, SourceBranch, Study
    >>> from isoseist.sources import Depths, PointSource, TruncatedGutenbergRichter
    >>> mfd = TruncatedGutenbergRichter.from_a(a=3.0, b=1.0, mmin=4.5, mmax=7.0)
    >>> source = PointSource(name="A", lon=69.0, lat=41.0, distribution=mfd, depths=Depths((15.0,)))
    >>> tree = LogicTree([SourceBranch("A", 1, [source])], {"crust": [ModelBranch(get_model("shebalin1968"), 1)]})
    >>> result = run_study(Study(tree=tree, sites=Sites([69.2], [41.1]), poes=[0.1, 0.02]))
    >>> result.at_sites["intensity"].maps.round(1).tolist()
    [[6.4, 7.7]]
    """
    from isoseist.hazard.blocks.cluster import cluster_client, compute_on_cluster
    from isoseist.hazard.blocks.work import BlockCalculator, compute_locally
    from isoseist.hazard.integral.engine import Integral
    from isoseist.hazard.integral.task import SiteArrays

    all_sites, town_slice = study.sites, slice(None)
    site_slice = slice(len(study.sites))
    if study.towns and study.towns is not study.sites:
        all_sites, town_slice = study.sites.joined(study.towns), slice(len(study.sites), None)
    collected = _BlockCollector(study, len(all_sites))
    if checkpoint:
        for block in checkpoint.finished_for(study):
            collected.add(block)
    with cluster_client(scheduler) if scheduler else nullcontext() as client:
        progress(message("hazard_preparing_sources"), 0)
        if client and not threads:
            threads = 1
        integral = Integral(study.tree, study.calculation, SiteArrays.of(all_sites), threads)
        increments = {measure: study.increments_at(all_sites, measure) for measure in study.levels}
        levels = {measure: floats(values) for measure, values in study.levels.items()}
        calculator = BlockCalculator(integral, levels, increments, study.poes, study.quantiles)
        if client:
            blocks = compute_on_cluster(client, calculator, collected.missing(), progress)
        else:
            blocks = compute_locally(calculator, collected.missing(), progress)
        for block in blocks:
            collected.add(block)
            if checkpoint:
                checkpoint.keep(block)
    notes = [*study.notes, *method_notes(study), *range_notes(study, all_sites, integral.sources_in_reach)]
    at_sites, at_towns = {}, {}
    for measure in levels:
        notes += increment_notes(study, measure, increments[measure])
        at_sites[measure.name] = collected.hazard(measure, study.sites, site_slice)
        if study.towns:
            at_towns[measure.name] = collected.hazard(measure, study.towns, town_slice)
        for quantile, values in zip((None, *study.quantiles), collected.maps[measure], strict=True):
            notes += map_notes(study, measure, all_sites, values, quantile)
    if checkpoint:
        notes += checkpoint.notes
    return HazardResult(study, at_sites, at_towns, distinct(notes))


class _BlockCollector:
    """Assembles finished blocks into arrays whose first axis is the mean and then each quantile."""

    def __init__(self, study: Study, sites: int) -> None:
        self._study = study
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

    def hazard(self, measure: Measure, sites: Sites, rows: slice) -> Hazard:
        """Give the mean hazard, with its quantiles, at the sites in these rows."""
        levels = floats(self._study.levels[measure])
        mean, *quantiles = (
            Hazard(
                measure,
                sites,
                levels,
                curves,
                np.where(np.isfinite(maps), maps, np.nan),
                maps == -np.inf,
                maps == np.inf,
            )
            for curves, maps in zip(self.curves[measure][:, rows], self.maps[measure][:, rows], strict=True)
        )
        return replace(mean, quantiles=dict(zip(self._study.quantiles, quantiles, strict=True)))


def uniform_hazard_spectra(hazards: Mapping[str, Hazard]) -> tuple[Floats, Floats]:
    """Assemble uniform hazard spectra from the maps of PGA and SA.

    Parameters
    ----------
    hazards : mapping of str to Hazard
        A result's `at_sites` or `at_towns`.

    Returns
    -------
    periods : ndarray
        The periods in seconds, in increasing order; 0 stands for PGA.
    accelerations : ndarray
        `accelerations[site, poe, period]`, in g.
    """
    by_period = {h.measure.period_s: h.maps for h in hazards.values() if h.measure.period_s is not None}
    if not by_period:
        raise InputError.from_code("hazard_no_acceleration")
    return floats(sorted(by_period)), np.stack([by_period[period] for period in sorted(by_period)], axis=-1)
