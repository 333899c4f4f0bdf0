"""The folder of `sources build`: a study's parameterised sources as GIS layers and as NRML."""

from collections.abc import Iterator
from dataclasses import replace
from os import PathLike
from pathlib import Path

import numpy as np
import shapely

from isoseist.core.errors import InputError
from isoseist.core.geodesy import unwrap_longitudes, wrap_longitude
from isoseist.core.measure import INTENSITY
from isoseist.core.messages import message
from isoseist.core.notes import Note, assumption, distinct
from isoseist.core.polygons import split_at_180
from isoseist.core.progress import Progress, no_progress
from isoseist.files.output.writers import Features, write_geopackage
from isoseist.hazard.report.source_tables import budget_rows, fault_row, fit_row, fit_rows, write_source_tables
from isoseist.hazard.study import SourceModel, Study
from isoseist.render.language import Words
from isoseist.render.summary import result_folder, write_summary
from isoseist.sources.cells import coarsened
from isoseist.sources.source import GriddedSource

_ZONE_COLUMNS = ("depth_km", "strike_deg", "dip_deg", "rake_deg", "azimuth_deg", "major_over_minor")


def write_sources(
    study: Study,
    folder: str | PathLike[str],
    *,
    language: str = "en",
    report: bool = True,
    overwrite: bool = False,
    progress: Progress = no_progress,
) -> list[Note]:
    """Write a study's source models to a folder, as a GeoPackage, CSV files and an OpenQuake job.

    Parameters
    ----------
    study : Study
        A study that `load_study` read from a study file (.toml).
    folder : str or path-like
        The folder of results. It is written whole or not at all.
    language : str
        The code of the report's language, such as "ru".
    report : bool
        If False, report.html and its figures are left out.
    overwrite : bool
        Allow a folder that is not empty, and replace an earlier run's files in it.
    progress : callable, optional
        Called with the name of each stage and the share of it that is done.

    Returns
    -------
    list of Note
        The assumptions and warnings of the study and of its export.
    """
    from isoseist.hazard.openquake.export import write_nrml

    if study.calculation.route is None or not study.source_models:
        raise InputError.from_code("hazard_sources_need_study_file")
    words = Words(language, study.translations.get(language, {}))
    with result_folder(Path(folder), overwrite, study.inputs) as scratch:
        progress(message("hazard_writing_gis"), 0)
        layers = [
            layer for number, model in enumerate(study.source_models, start=1) for layer in _layers(number, model)
        ]
        smoothed = list(_smoothed_layers(study))
        write_geopackage(
            scratch / "sources.gpkg", {str(metadata["layer"]): rows for metadata, rows in (*layers, *smoothed)}
        )
        write_source_tables(study, scratch)
        progress(message("hazard_writing_nrml"), 0)
        exported, export_notes = _with_one_set_of_sources(study)
        notes = distinct([*study.notes, *write_nrml(exported, scratch), *export_notes])
        if report:
            from isoseist.hazard.report.sources_page import write_sources_page

            progress(message("hazard_writing_report"), 0)
            write_sources_page(study, notes, scratch, words)
        results = {
            "layers": [metadata for metadata, _ in (*layers, *smoothed)],
            "sources": fit_rows(study),
            "moment_budget": budget_rows(study),
        }
        write_summary(scratch, "sources", results, notes, study.settings, study.inputs)
    return list(notes)


def _with_one_set_of_sources(study: Study) -> tuple[Study, list[Note]]:
    """Keep the measures that share one set of sources, as an OpenQuake job needs. Ground motion is preferred."""
    if not study.tree.branches_by_measure:
        return study, []
    first = next((measure for measure in study.levels if measure != INTENSITY), INTENSITY)
    tree = study.tree.for_measure(first)
    levels = {measure: values for measure, values in study.levels.items() if study.tree.for_measure(measure) is tree}
    note = assumption("nrml_sources_of_measures", measures=", ".join(measure.name for measure in levels))
    return replace(study, tree=replace(tree, branches_by_measure={}), levels=levels), [note]


def _layers(number: int, model: SourceModel) -> Iterator[tuple[dict[str, object], Features]]:
    """Give a model's layers. Attributes have the names that a study reads, so that it can use an edited layer."""
    zones: Features = [
        (
            split_at_180(fit.zone.outline),
            # A rate of 0 has no a-value. A tiny one keeps the zone from being fitted again.
            {key: value for key, value in fit_row(model.name, fit).items() if key not in ("model", "cumulative_rate")}
            | {"a": fit.distribution.a if fit.distribution.cumulative_rate else -15.0}
            | {key: getattr(fit.zone, key) for key in _ZONE_COLUMNS}
            | {"tectonic_region": fit.zone.region or "", "events_a_year": fit.distribution.cumulative_rate},
        )
        for fit in model.fits
        if fit.zone
    ]
    if zones:
        yield {"layer": f"zones_{number}", "model": model.name, "weight": model.weight}, zones
    for index, branch in enumerate(model.faults, start=1):
        lines: Features = [
            (
                shapely.LineString(np.column_stack([unwrap_longitudes(fit.fault.trace[:, 0]), fit.fault.trace[:, 1]])),
                fault_row(fit),
            )
            for fit in branch.fits
        ]
        metadata = {"model": model.name, "branch": branch.name, "weight": model.weight * branch.weight}
        yield {"layer": f"faults_{number}_{index}", **metadata}, lines


def _smoothed_layers(study: Study) -> Iterator[tuple[dict[str, object], Features]]:
    sources = {source.cells: source for source in study.tree.sources if isinstance(source, GriddedSource)}
    for number, source in enumerate(sources.values(), start=1):
        cells, rate = coarsened(source.cells, 3), sum(source.distribution.binned(1.0).bin_rates)
        points = np.asarray(shapely.points(wrap_longitude(cells.lon), cells.lat))
        rows: Features = [
            (point, {"events_a_year": rate * weight})
            for point, weight in zip(points, cells.weight.tolist(), strict=True)
        ]
        yield {"layer": f"smoothed_{number}", "source": source.name, "region": source.region}, rows
