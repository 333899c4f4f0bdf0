"""The folder of a disaggregation."""

from collections.abc import Iterator
from os import PathLike
from pathlib import Path

import numpy as np

from isoseist.core.messages import message
from isoseist.core.poisson import return_period_years
from isoseist.core.progress import Progress, no_progress
from isoseist.files.output.writers import write_rows
from isoseist.hazard.disaggregation import Disaggregation, DisaggregationResult
from isoseist.render.language import Words
from isoseist.render.summary import result_folder, write_summary


def write_disaggregation(
    result: DisaggregationResult,
    folder: str | PathLike[str],
    *,
    language: str = "en",
    report: bool = True,
    overwrite: bool = False,
    progress: Progress = no_progress,
) -> None:
    """Write a disaggregation to a folder, as CSV files and a report with figures.

    Parameters
    ----------
    result : DisaggregationResult
        The result of `disaggregate`.
    folder : str or path-like
        The folder of results. It is written whole or not at all.
    language : str
        The code of the report's language, such as "ru".
    report : bool
        If False, only the CSV files and summary.json are written.
    overwrite : bool
        Allow a folder that is not empty, and replace an earlier run's files in it.
    progress : callable, optional
        Called with the name of each stage and the share of it that is done.
    """
    study = result.study
    words = Words(language, study.translations.get(language, {}))
    with result_folder(Path(folder), overwrite, study.inputs) as scratch:
        results = write_disaggregation_tables(result, scratch)
        if report:
            from isoseist.hazard.report.disaggregation_page import disaggregation_section
            from isoseist.hazard.report.study_page import render_study

            progress(message("hazard_writing_report"), 0)
            section = disaggregation_section(result, scratch, words)
            render_study("disaggregation.html", scratch, words, study, result.notes, {}, **section)
        write_summary(scratch, "disaggregation", results, result.notes, study.settings, study.inputs)


def write_disaggregation_tables(result: DisaggregationResult, folder: Path) -> dict[str, object]:
    """Write the CSV files, and give what goes into summary.json."""
    if result.items:
        write_rows(folder / "disaggregation.csv", [row for item in result.items for row in _bin_rows(item)])
        source_rows = [
            _key(item) | {"source": name, "fraction": share}
            for item in result.items
            for name, share in item.by_source.items()
        ]
        write_rows(folder / "disaggregation_sources.csv", source_rows)
    years = result.study.calculation.time_span_years
    return {
        "disaggregation": [
            _key(item)
            | {
                "return_period_years": round(return_period_years(item.poe, years), 1) if item.poe else None,
                "annual_rate": item.rate,
                "mean_magnitude": item.mean_magnitude,
                "mean_distance_km": item.mean_distance_km,
                "mean_epsilon": item.mean_epsilon,
                "mode_magnitude": item.mode[0],
                "mode_distance_km": item.mode[1],
            }
            for item in result.items
        ]
    }


def _key(item: Disaggregation) -> dict[str, object]:
    return {
        "name": item.name,
        "lon": item.lon,
        "lat": item.lat,
        "measure": item.measure.name,
        "poe": item.poe,
        "level": item.level,
    }


def _bin_rows(item: Disaggregation) -> Iterator[dict[str, object]]:
    axes = {
        "magnitude_{}": item.magnitude_edges,
        "distance_{}_km": item.distance_edges_km,
        "epsilon_{}": item.epsilon_edges,
    }
    for index in np.argwhere(item.shares):
        limits = {
            column.format(side): float(edge) if np.isfinite(edge) else None
            for (column, edges), position in zip(axes.items(), index, strict=True)
            for side, edge in zip(("min", "max"), edges[position : position + 2], strict=True)
        }
        yield _key(item) | limits | {"fraction": float(item.shares[tuple(index)])}
