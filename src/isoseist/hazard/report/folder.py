"""The folder of a hazard run."""

from os import PathLike
from pathlib import Path

from isoseist.core.messages import message
from isoseist.core.notes import distinct
from isoseist.core.progress import Progress, no_progress
from isoseist.hazard.disaggregation import DisaggregationResult
from isoseist.hazard.report.disaggregation_folder import write_disaggregation_tables
from isoseist.hazard.report.tables import hazard_summary, write_tables
from isoseist.hazard.run import HazardResult
from isoseist.hazard.study import Study
from isoseist.render.language import Words
from isoseist.render.summary import holds_results_of, result_folder, write_summary


def write_hazard(
    result: HazardResult,
    folder: str | PathLike[str],
    *,
    disaggregation: DisaggregationResult | None = None,
    language: str = "en",
    report: bool = True,
    overwrite: bool = False,
    progress: Progress = no_progress,
) -> None:
    """Write a hazard result to a folder: curves, maps and spectra as CSV, GIS files, figures and a report.

    Parameters
    ----------
    result : HazardResult
        The result of `run_study`.
    folder : str or path-like
        The folder of results. It is written whole or not at all.
    disaggregation : DisaggregationResult, optional
        A disaggregation of the same study, to include.
    language : str
        The code of the report's language, such as "ru".
    report : bool
        If False, only the CSV files and summary.json are written.
    overwrite : bool
        Allow a folder that is not empty, and replace an earlier run's files in it.
    progress : callable, optional
        Called with the name of each stage and the share of it that is done.
    """
    words = Words(language, result.study.translations.get(language, {}))
    notes = distinct(list(result.notes))
    with result_folder(Path(folder), overwrite, result.study.inputs) as scratch:
        progress(message("hazard_writing_tables"), 0)
        write_tables(result, scratch)
        results = hazard_summary(result)
        if disaggregation:
            results |= write_disaggregation_tables(disaggregation, scratch)
            notes = distinct([*notes, *disaggregation.notes])
        if report:
            from isoseist.hazard.report.gis import write_gis
            from isoseist.hazard.report.page import write_page

            progress(message("hazard_writing_gis"), 0)
            write_gis(result, scratch)
            write_page(result, disaggregation, notes, scratch, words, progress)
        study = result.study
        write_summary(scratch, "hazard", results, notes, study.settings, study.inputs)


def holds_hazard_of(folder: Path, study: Study) -> bool:
    """Tell whether a folder holds the results of a hazard run on the same input files as this study's."""
    return holds_results_of(folder, "hazard", study.inputs)
