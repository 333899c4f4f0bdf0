"""The part of a report that shows the source models, and the page of `sources build`."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from isoseist.core.notes import Note
from isoseist.hazard.report.source_figures import draw_sources
from isoseist.hazard.report.source_tables import budget_rows, fault_row, fit_row
from isoseist.hazard.report.study_page import render_study
from isoseist.hazard.study import Study
from isoseist.render.language import Words
from isoseist.render.page import embedded
from isoseist.sources.fitting import SourceFit

# A page with more would take a browser too long to open; the CSV files hold everything.
_MAX_PLOTS, _MAX_MAPS, _MAX_FAULTS = 300, 6, 12


def write_sources_page(study: Study, notes: Sequence[Note], folder: Path, words: Words) -> None:
    data, context = sources_section(study, folder, words)
    render_study("sources.html", folder, words, study, notes, data, **context)


def sources_section(study: Study, folder: Path, words: Words) -> tuple[dict[str, object], dict[str, object]]:
    """Draw the maps, and give the script's data and the template's values."""
    drawn = [model for model in study.source_models if model.faults or any(fit.zone for fit in model.fits)]
    drawn = drawn[:_MAX_MAPS]
    if not drawn and study.mainshocks:
        drawn = list(study.source_models[:1])
    models, first = [], 0
    for number, model in enumerate(study.source_models, start=1):
        image = ""
        if model in drawn:
            path = folder / f"sources_{number}.png"
            draw_sources(study, model, words, path)
            image = embedded(path)
        faults = sorted(model.faults[0].fits, key=lambda fit: -fit.moment_rate_n_m) if model.faults else []
        if model.fits or faults:
            models.append(
                {
                    "name": model.name,
                    "image": image,
                    "rows": [fit_row(model.name, fit) for fit in model.fits],
                    "first": first,
                    "faults": [fault_row(fit) for fit in faults[:_MAX_FAULTS]],
                    "more_faults": max(len(faults) - _MAX_FAULTS, 0),
                }
            )
        first += len(model.fits)
    plots = [_recurrence(fit) for model in study.source_models for fit in model.fits][:_MAX_PLOTS]
    data: dict[str, object] = {"recurrence": plots, "rate_axis": words("rate_axis")}
    return data, {"source_models": models, "plots": len(plots), "budget": budget_rows(study)}


def _recurrence(fit: SourceFit) -> dict[str, object]:
    mfd, observed = fit.distribution, fit.observed
    lowest, points = mfd.mmin, np.empty((0, 3))
    if observed is not None:
        lowest = min(lowest, float(observed.edges[0]))
        points = np.column_stack([observed.edges[:-1], observed.cumulative_rates, observed.cumulative_rate_stds])
        points = points[observed.counts > 0.3]
    magnitudes = np.linspace(lowest, mfd.mmax - 0.01, 60)
    return {
        "scale": str(mfd.scale),
        "line": np.column_stack([magnitudes, mfd.cumulative_rate_from(magnitudes)]),
        "observed": points,
    }
