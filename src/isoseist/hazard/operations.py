"""What a front end can ask of hazard: a run, a disaggregation, a comparison, and a study's source models."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import cast

from isoseist.attenuation.law_file import find_law
from isoseist.core.arrays import floats
from isoseist.core.errors import InputError, IsoseistError, choose_from
from isoseist.core.messages import Message, message
from isoseist.core.notes import Note
from isoseist.core.progress import Cancelled, Progress, no_progress
from isoseist.core.sites import Sites
from isoseist.core.spelling import renamed_settings
from isoseist.core.translations import languages
from isoseist.files.output.destination import Destination
from isoseist.files.tables.options import TableOptions
from isoseist.geodata.atlas import town_names
from isoseist.hazard import disaggregation
from isoseist.hazard.blocks.checkpoint import Checkpoint
from isoseist.hazard.comparison import Comparison, Difference, compare_hazard
from isoseist.hazard.disaggregation import Bins, DisaggregationResult
from isoseist.hazard.load import load_study
from isoseist.hazard.map_sets import MapSet, read_maps
from isoseist.hazard.run import HazardResult, run_study
from isoseist.hazard.study import Study
from isoseist.hazard.variants import Varied, vary_study

_MAX_TOWNS_SUGGESTED = 50


@dataclass(frozen=True)
class StudySettings:
    """A study or an OpenQuake job, and how to read those of its tables for which it has no keys of its own."""

    study: Path
    tables: TableOptions = field(default_factory=TableOptions)


@dataclass(frozen=True)
class RunSettings(StudySettings):
    """A hazard run. `disaggregate` adds the towns' disaggregation, and `resume` reuses a stopped run's blocks."""

    disaggregate: bool = False
    threads: int | None = None
    scheduler: str | None = None
    resume: bool = False


@dataclass(frozen=True)
class DisaggregationSettings(StudySettings):
    """A disaggregation at the study's `towns` and at `sites`, which are pairs of longitude and latitude."""

    towns: Sequence[str] = ()
    sites: Sequence[tuple[float, float]] = ()
    measures: Sequence[str] = ()
    poes: Sequence[float] = ()
    levels: Sequence[float] = ()
    magnitude_bin: float = Bins.magnitude
    distance_bin_km: float = Bins.distance_km
    epsilon_edges: Sequence[float] = ()
    threads: int | None = None


@dataclass(frozen=True)
class ComparisonSettings:
    """One study to vary as `vary_study` does, or several studies and folders of results. `laws` are names or files."""

    paths: Sequence[Path]
    tables: TableOptions = field(default_factory=TableOptions)
    vary: str | None = None
    laws: Sequence[str] = ()
    values: Sequence[float] = ()
    return_period_years: float | None = None
    threads: int | None = None


@dataclass(frozen=True, eq=False)
class RunOutcome:
    """The result of a run. `checkpoint_status` says what became of an earlier run's blocks, if that is of interest."""

    result: HazardResult
    checkpoint_status: Message | None
    notes: Sequence[Note]


@dataclass(frozen=True, eq=False)
class ComparisonOutcome:
    """A comparison, and its largest differences at the return period that was mapped."""

    comparison: Comparison
    mapped_differences: Sequence[Difference]
    notes: Sequence[Note]


@dataclass(frozen=True, eq=False)
class SourcesOutcome:
    """The study whose source models were written, and the notes on it and on its export."""

    study: Study
    notes: Sequence[Note]


def run(
    settings: RunSettings,
    destination: Destination,
    progress: Progress = no_progress,
    announce: Callable[[Message], None] | None = None,
) -> RunOutcome:
    """Compute a study's hazard curves, maps and spectra, and write them.

    Finished blocks of sites are saved beside the destination until the results are in place. `announce` is given the
    outcome's `checkpoint_status` before the computation starts, while the user can still stop it. If the run fails or
    is cancelled and blocks are kept, the exception has a Message in its `__notes__` that says how to resume.
    """
    from isoseist.hazard.report.folder import holds_hazard_of, write_hazard

    # A run may have been stopped after its results were in place, so resuming may replace this study's own results.
    with replace(destination, overwrite=destination.overwrite or settings.resume).reserved():
        study = load_study(settings.study, progress=progress, **settings.tables.keywords)
        if settings.resume and holds_hazard_of(destination.folder, study):
            destination = replace(destination, overwrite=True)
        with destination.reserved(), _checkpoint(study, destination.folder, settings.resume) as checkpoint:
            status = _checkpoint_status(checkpoint.block_count, settings.resume)
            if status and announce:
                announce(status)
            at_towns = None
            if settings.disaggregate:
                with renamed_settings(places=None):
                    at_towns = disaggregation.disaggregate(study, threads=settings.threads, progress=progress)
            result = run_study(
                study, threads=settings.threads, progress=progress, scheduler=settings.scheduler, checkpoint=checkpoint
            )
            write_hazard(result, disaggregation=at_towns, progress=progress, **destination.arguments)
    return RunOutcome(result, status, result.notes)


@contextmanager
def _checkpoint(study: Study, folder: Path, resume: bool) -> Iterator[Checkpoint]:
    """The blocks are kept beside the folder of results, because that folder appears whole or not at all."""
    folder = folder.resolve()
    checkpoint = Checkpoint(folder.parent / f"{folder.name}.unfinished", study, resume=resume)
    try:
        yield checkpoint
    except (IsoseistError, Cancelled, KeyboardInterrupt) as error:
        if checkpoint.block_count:
            error.add_note(message("hazard_blocks_kept", folder=checkpoint.folder))
        elif not isinstance(error, KeyboardInterrupt):
            checkpoint.discard()
        raise
    checkpoint.discard()


def _checkpoint_status(block_count: int, resume: bool) -> Message | None:
    if resume and block_count:
        return message("hazard_blocks_resumed", count=block_count)
    if resume:
        return message("hazard_blocks_absent")
    if block_count:
        return message("hazard_blocks_ignored", count=block_count)
    return None


def disaggregate(
    settings: DisaggregationSettings, destination: Destination, progress: Progress = no_progress
) -> DisaggregationResult:
    """Disaggregate a study's hazard at the chosen places, and write the result."""
    from isoseist.hazard.report.disaggregation_folder import write_disaggregation

    with destination.reserved():
        edges = tuple(settings.epsilon_edges or Bins.epsilon_edges)
        with renamed_settings(magnitude="magnitude_bin", distance_km="distance_bin_km"):
            bins = Bins(settings.magnitude_bin, settings.distance_bin_km, edges)
        study = load_study(settings.study, progress=progress, **settings.tables.keywords)
        try:
            result = disaggregation.disaggregate(
                study,
                choose_places(study, settings.towns, settings.sites),
                measures=settings.measures,
                poes=settings.poes,
                levels=settings.levels,
                bins=bins,
                threads=settings.threads,
                progress=progress,
            )
        except InputError as error:
            if error.code == "disaggregation_too_many_places":
                error.remedy = message("disaggregation_choose_places")
            raise
        write_disaggregation(result, progress=progress, **destination.arguments)
    return result


def choose_places(study: Study, towns: Sequence[str], sites: Sequence[tuple[float, float]]) -> Sites | None:
    """Give the study's named `towns` followed by `sites`, or None if neither is given.

    A town may be typed in any case, and in any language in which a report names it.
    """
    known = {
        name: (float(group.lon[index]), float(group.lat[index]), name)
        for group in (study.sites, study.towns or study.sites)
        for index, name in enumerate(group.names)
    }
    translations = [{}, *map(town_names, languages()), *study.translations.values()]
    spellings = {translation.get(name, name).casefold(): name for name in known for translation in translations}
    places = []
    for typed in towns:
        name = typed if typed in known else spellings.get(typed.casefold(), typed)
        if name not in known:
            remedy = choose_from(name, list(known)[-_MAX_TOWNS_SUGGESTED:]) if known else None
            raise InputError.from_code("disaggregation_town_unknown", remedy=remedy, name=name)
        places.append(known[name])
    places += [(lon, lat, "") for lon, lat in sites]
    if not places:
        return None
    lons, lats, names = zip(*places, strict=True)
    return Sites(floats(lons), floats(lats), names)


def compare(
    settings: ComparisonSettings, destination: Destination, progress: Progress = no_progress
) -> ComparisonOutcome:
    """Compare the hazard maps of a study's variants, or of several studies and results, and write the differences."""
    from isoseist.hazard.report.comparison_folder import write_comparison

    with destination.reserved():
        comparison = compare_hazard(_runs_to_compare(settings, progress), threads=settings.threads, progress=progress)
        progress(message("writing_results"), 0)
        years = comparison.period_near(settings.return_period_years)
        write_comparison(comparison, return_period_years=years, **destination.arguments)
    mapped = [difference for difference in comparison.differences if difference.return_period_years == years]
    return ComparisonOutcome(comparison, mapped, comparison.notes)


def _runs_to_compare(settings: ComparisonSettings, progress: Progress) -> dict[str, Study | MapSet]:
    paths, options = settings.paths, settings.tables.keywords
    if len(paths) == 1:
        if paths[0].is_dir():
            raise InputError.from_code("comparison_varies_folder", file=paths[0])
        laws = [find_law(name) for name in settings.laws]
        study = load_study(paths[0], progress=progress, **options)
        return dict(vary_study(study, cast(Varied, settings.vary or "law"), laws=laws, values=settings.values))
    if settings.vary or settings.laws or settings.values:
        raise InputError.from_code("comparison_varies_several")
    return {
        name: read_maps(path) if path.is_dir() else load_study(path, progress=progress, **options)
        for name, path in zip(_distinct_names(paths), paths, strict=True)
    }


def _distinct_names(paths: Sequence[Path]) -> list[str]:
    """Name each path by the fewest last components that tell all of them apart."""
    for count in range(1, 5):
        names = ["/".join(path.resolve().parts[-count:]) for path in paths]
        if len(set(names)) == len(names):
            return names
    return [f"{path.resolve().name} {number}" for number, path in enumerate(paths, start=1)]


def build_sources(
    settings: StudySettings, destination: Destination, progress: Progress = no_progress
) -> SourcesOutcome:
    """Fit a study's source models, and write them as GIS layers and as NRML."""
    from isoseist.hazard.report.sources_folder import write_sources

    with destination.reserved():
        if settings.study.is_file() and settings.study.suffix.lower() != ".toml":
            raise InputError.from_code("hazard_sources_need_study_file", file=settings.study)
        study = load_study(settings.study, progress=progress, **settings.tables.keywords)
        return SourcesOutcome(study, write_sources(study, progress=progress, **destination.arguments))
