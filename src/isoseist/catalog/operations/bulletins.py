"""The operations that produce a catalogue: convert, summarize, fetch, merge and homogenize."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from isoseist.catalog.bulletin import Bulletin
from isoseist.catalog.homogenization import Homogenized, homogenize
from isoseist.catalog.limits import Limits
from isoseist.catalog.merging.merge import Merged, merge_bulletins
from isoseist.catalog.merging.pairs import Tolerance
from isoseist.catalog.operations.common import CatalogFile, CatalogInput, Outcome
from isoseist.catalog.overview import overview, usability_notes
from isoseist.catalog.plausible import checking_settings
from isoseist.catalog.read import catalog_fields, options_for_each
from isoseist.catalog.regression import (
    Regression,
    fit_regression,
    pair_fields,
    paired_magnitudes,
    read_pairs,
    read_regressions,
)
from isoseist.core.errors import InputError, located
from isoseist.core.magnitude import Route, Scale
from isoseist.core.messages import joined, message
from isoseist.core.notes import Note
from isoseist.core.progress import Progress, no_progress
from isoseist.core.spelling import renamed_settings
from isoseist.files.output.destination import Destination
from isoseist.files.tables.options import TableOptions
from isoseist.files.text import checksum


@dataclass(frozen=True)
class Selection:
    """The events of a catalogue that lie within some limits."""

    catalog: CatalogInput
    limits: Limits = field(default_factory=Limits)


@dataclass(frozen=True)
class FetchSettings:
    """The arguments of `fetch_bulletin`."""

    service: str
    limits: Limits
    parameters: Mapping[str, str] = field(default_factory=dict)
    piece_days: float = 366.0
    retries: int = 5
    wait_s: float = 2.0
    timeout_s: float = 120.0


@dataclass(frozen=True)
class MergeSettings:
    """The files, the most trusted first, and the arguments of `merge_bulletins`.

    `table` serves each file that it fits. `limits` are applied to the merged events.
    """

    files: Sequence[Path]
    table: TableOptions = field(default_factory=TableOptions)
    limits: Limits = field(default_factory=Limits)
    tolerance: Tolerance = field(default_factory=Tolerance)
    prefer: Sequence[str] = ()
    min_agencies: int = 1
    correct_clocks: bool = True
    drop_blasts: bool = False


@dataclass(frozen=True)
class HomogenizeSettings:
    """The arguments of `homogenize`, and the sources of the user's own relations.

    `fit` lists the regressions to fit, each as a magnitude type and a target scale. They are fitted to the table
    `pairs`, or else to the catalogue's own events. `relations` is a file of ready relations.
    """

    catalog: CatalogInput
    limits: Limits = field(default_factory=Limits)
    scale: str = Scale.MW
    route: str = Route.IBRAGIMOV_2024
    order: Sequence[str] = ()
    fit: Sequence[tuple[str, str]] = ()
    pairs: Path | None = None
    variance_ratio: float = 1.0
    relations: Path | None = None


def convert_catalog(
    settings: Selection, destination: CatalogFile, progress: Progress = no_progress
) -> Outcome[Bulletin]:
    """Write every selected event in another format."""
    with destination.reserved():
        bulletin = _read_selection(settings, progress)
        notes = [*bulletin.notes, *usability_notes(bulletin)]
        progress(message("writing_results"), 0.7)
        return Outcome(bulletin, notes + destination.write(bulletin))


def summarize_catalog(settings: Selection, progress: Progress = no_progress) -> Outcome[dict[str, Any]]:
    """Give the format, counts, period, area and magnitudes of the selected events."""
    bulletin = _read_selection(settings, progress)
    return Outcome(overview(bulletin), [*bulletin.notes, *usability_notes(bulletin)])


def _read_selection(selection: Selection, progress: Progress) -> Bulletin:
    with checking_settings(vars(selection.catalog) | vars(selection.limits)) as warnings:
        progress(message("catalog_stage_reading"), 0.0)
        return selection.limits.apply(selection.catalog.read()).noting(*warnings)


def fetch_catalog(
    settings: FetchSettings, destination: CatalogFile, progress: Progress = no_progress
) -> Outcome[Bulletin]:
    """Download a catalogue. The replies are kept beside the file until it is written, so that a later call resumes."""
    from isoseist.catalog.fetch import fetch_bulletin, forget_replies

    replies = destination.path.with_name(f"{destination.path.name}.parts")
    with destination.reserved(), checking_settings(vars(settings) | vars(settings.limits)) as warnings:
        bulletin = fetch_bulletin(**vars(settings), keep_in=replies, progress=progress).noting(*warnings)
        progress(message("writing_results"), 0.95)
        notes = [*bulletin.notes, *destination.write(bulletin)]
        forget_replies(replies)
    return Outcome(bulletin, notes)


def merge_catalogs(
    settings: MergeSettings, destination: CatalogFile | Destination, progress: Progress = no_progress
) -> Outcome[Merged]:
    """Join catalogues into one that has each earthquake once."""
    with destination.reserved(), checking_settings(vars(settings) | vars(settings.limits)) as warnings:
        merged = merge_bulletins(
            _read_each(settings.files, settings.table, progress),
            tolerance=settings.tolerance,
            prefer=settings.prefer,
            min_agencies=settings.min_agencies,
            correct_clocks=settings.correct_clocks,
            drop_blasts=settings.drop_blasts,
            progress=progress,
        )
        merged = replace(merged, bulletin=settings.limits.apply(merged.bulletin).noting(*warnings))
        progress(message("writing_results"), 0.9)
        if isinstance(destination, CatalogFile):
            return Outcome(merged, [*merged.bulletin.notes, *destination.write(merged.bulletin)])
        from isoseist.catalog.report.merged import write_merged

        write_merged(merged, **destination.arguments)
        return Outcome(merged, merged.bulletin.notes)


@renamed_settings(utc_offset_h=None)
def _read_each(files: Sequence[Path], table: TableOptions, progress: Progress) -> dict[str, Bulletin]:
    """Read the files. Each is named by its stem, or by its path where two share a stem."""
    if len({file.resolve() for file in files}) < len(files):
        raise InputError.from_code("merge_file_repeated")
    if not files:
        return {}
    stem_counts = Counter(file.resolve().stem for file in files)
    bulletins = {}
    for file, options in zip(files, options_for_each(files, table), strict=True):
        progress(message("catalog_stage_reading"), 0.0)
        stem = file.resolve().stem
        name = stem if stem_counts[stem] == 1 else str(file)
        try:
            bulletins[name] = CatalogInput(file, table=options).read()
        except InputError as error:
            if {"magnitude_scale", "date_order"} & set(error.settings):
                error.remedy = joined([error.remedy, message("merge_convert_first")], " ")
            raise
    return bulletins


def homogenize_catalog(
    settings: HomogenizeSettings, destination: CatalogFile | Destination, progress: Progress = no_progress
) -> Outcome[Homogenized]:
    """Give every event a magnitude in one scale, fitting the user's own regressions first."""
    with destination.reserved(), checking_settings(vars(settings)) as warnings:
        catalog, pairs_table = _share_table_options(settings)
        bulletin = _read_selection(Selection(catalog, settings.limits), progress).noting(*warnings)
        progress(message("catalog_stage_converting"), 0.4)
        regressions, notes = _own_regressions(settings, bulletin, pairs_table)
        checksums = {path: checksum(path) for path in (settings.pairs, settings.relations) if path}
        bulletin = replace(bulletin, inputs={**bulletin.inputs, **checksums}).noting(*notes)
        with located(catalog.path):
            result = homogenize(bulletin, settings.scale, settings.route, regressions=regressions, order=settings.order)
        progress(message("writing_results"), 0.7)
        if isinstance(destination, CatalogFile):
            return Outcome(result, [*result.bulletin.notes, *destination.write(result.bulletin)])
        from isoseist.catalog.report.homogenized import write_homogenized

        write_homogenized(result, **destination.arguments)
        return Outcome(result, result.bulletin.notes)


def _share_table_options(settings: HomogenizeSettings) -> tuple[CatalogInput, TableOptions]:
    """Divide the table options between the catalogue and the table of pairs."""
    catalog = settings.catalog
    if not settings.pairs:
        return catalog, catalog.table
    if not settings.fit:
        raise InputError.from_code("regression_pairs_without_fit")
    fields = [column for source, target in settings.fit for column in pair_fields(source, target)]
    for_catalog, for_pairs = catalog.table.shared_among((catalog.path, catalog_fields()), (settings.pairs, fields))
    return replace(catalog, table=for_catalog), for_pairs


def _own_regressions(
    settings: HomogenizeSettings, bulletin: Bulletin, pairs_table: TableOptions
) -> tuple[list[Regression], list[Note]]:
    """Read and fit the user's relations. The notes are those on the table of pairs that the bulletin lacks."""
    regressions = read_regressions(settings.relations) if settings.relations else []
    notes: list[Note] = []
    for source, target in settings.fit:
        with located(settings.pairs or settings.catalog.path):
            if settings.pairs:
                names = [column.name for column in pair_fields(source, target)]
                columns = {name: header for name, header in pairs_table.columns.items() if name in names}
                options = replace(pairs_table, columns=columns)
                x, y, table_notes = read_pairs(settings.pairs, source, target, **options.keywords)
                notes += [note for note in table_notes if note not in (*bulletin.notes, *notes)]
            else:
                x, y = paired_magnitudes(bulletin, source, target)
            regressions.append(fit_regression(x, y, source, target, settings.variance_ratio))
    return regressions, notes
