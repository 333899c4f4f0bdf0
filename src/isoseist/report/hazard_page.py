"""report.html of a hazard run, with the figures that it shows."""

import base64
import math
from dataclasses import asdict
from pathlib import Path

import numpy as np

from isoseist.core.arrays import Floats
from isoseist.core.intensity import ROMAN
from isoseist.core.measure import INTENSITY
from isoseist.hazard.run import Hazard, HazardResult
from isoseist.hazard.study import Progress, Study
from isoseist.report.classes import classes_for, measure_label
from isoseist.report.hazard_figures import draw_map, draw_sources, draw_town_curves, map_caption
from isoseist.report.hazard_gis import file_label, map_stem, period_labels
from isoseist.report.hazard_tables import fit_row, named_places
from isoseist.report.language import Words
from isoseist.report.page import embedded, render
from isoseist.sources.fitting import SourceFit

# A page with more would take a browser too long to open; the CSV files hold everything.
_MOST_CURVE_VALUES = 6_000_000
_MOST_TOWNS, _MOST_PLOTS, _MOST_SOURCE_MAPS = 2000, 300, 4


def write_page(result: HazardResult, folder: Path, words: Words, progress: Progress) -> None:
    study = result.study
    maps: list[dict[str, object]] = []
    for hazard in result.at_sites.values():
        for index in range(len(study.poes)):
            progress("Drawing the maps", len(maps) / (len(result.at_sites) * len(study.poes)))
            path = folder / f"{map_stem(study, hazard.measure, index)}.png"
            frame = draw_map(study, hazard, index, words, path)
            caption = map_caption(study, index, words)
            maps.append({"measure": hazard.measure.name, "period": index, "image": embedded(path), "caption": caption})
    progress("Writing the report", 0)
    for hazard in result.at_towns.values():
        draw_town_curves(study, hazard, words, folder / f"{file_label(hazard.measure)}_town_curves.png")
    fits = [fit for model in study.fits.values() for fit in model]
    data = {
        "frame": asdict(frame),
        "poes": study.poes,
        "periods": [words.years(label) for label in period_labels(study)],
        **_curve_data(result, words),
        "recurrence": [_recurrence(fit) for fit in fits[:_MOST_PLOTS]],
        "words": {key: words(key) for key in ("no_value", "rate_axis", "site")}
        | {"poe_axis": words("poe_axis", span=words.years(f"{study.calculation.time_span_years:g}"))},
    }
    render(
        "hazard.html",
        folder,
        words,
        data,
        study=study,
        title=words.name(study.title) or words("default_title"),
        remark=words.name(study.remark),
        notes=result.notes,
        maps=maps,
        measures=[(name, measure_label(hazard.measure, words)) for name, hazard in result.at_sites.items()],
        periods=data["periods"],
        town_tables=[_town_table(study, hazard, words) for hazard in result.at_towns.values()],
        source_models=_source_models(study, folder, words),
        plots=min(len(fits), _MOST_PLOTS),
        files=sorted([*(path.name for path in folder.iterdir()), "summary.json"]),
    )


def _curve_data(result: HazardResult, words: Words) -> dict[str, object]:
    """The sites that can be clicked, followed by the towns."""
    study = result.study
    values = len(study.sites) * sum(len(hazard.levels) for hazard in result.at_sites.values())
    # A grid too large for the page is thinned evenly in both directions.
    stride = math.ceil(math.sqrt(values / _MOST_CURVE_VALUES))
    if study.sites.grid:
        row, column = study.sites.grid.locate(study.sites.lon, study.sites.lat)
        kept = np.flatnonzero((row % stride == 0) & (column % stride == 0))
    else:
        kept = np.arange(0, len(study.sites), stride**2)
    towns = named_places(study.towns)[:_MOST_TOWNS] if study.towns else []

    def with_towns(name: str, part: str) -> Floats:
        extra = [getattr(result.at_towns[name], part)[: len(towns)]] if towns else []
        return np.concatenate([getattr(result.at_sites[name], part)[kept], *extra])

    return {
        "sites": len(kept),
        "lon": _packed(np.append(study.sites.lon[kept], [lon for _, lon, _ in towns]), "<f4"),
        "lat": _packed(np.append(study.sites.lat[kept], [lat for _, _, lat in towns]), "<f4"),
        "towns": [words.town(name) for name, _, _ in towns],
        "measures": {
            name: {
                "label": measure_label(hazard.measure, words),
                "logarithmic": hazard.measure.is_lognormal,
                "levels": hazard.levels,
                # −lg of the probability in steps of 1/4096; the top value stands for 0.
                "curves": _packed(
                    np.rint(-4096 * np.log10(np.maximum(with_towns(name, "curves"), 1e-16))).clip(0, 65535),
                    "<u2",
                ),
                "maps": _packed(with_towns(name, "maps"), "<f4"),
                "degrees": _packed(np.nan_to_num(study.rounding.degree(with_towns(name, "maps"))), "<u1")
                if hazard.measure == INTENSITY
                else None,
            }
            for name, hazard in result.at_sites.items()
        },
    }


def _packed(values: Floats, kind: str) -> str:
    return base64.b64encode(values.astype(kind).tobytes()).decode()


def _town_table(study: Study, hazard: Hazard, words: Words) -> dict[str, object]:
    classes = classes_for(hazard.measure, study.rounding)

    def cell(value: float) -> dict[str, object]:
        if math.isnan(value):
            return {"degree": "", "value": words("no_value"), "colour": "transparent", "dark": False}
        degree = ROMAN[int(study.rounding.degree(np.array(value)))] if hazard.measure == INTENSITY else ""
        number = classes.number(value)
        text = f"{value:.2f}" if degree else f"{value:.3g}"
        return {"degree": degree, "value": text, "colour": classes.colours[number], "dark": number >= 8}

    rows = zip(named_places(hazard.sites)[:_MOST_TOWNS], hazard.maps.tolist(), strict=False)
    return {
        "label": measure_label(hazard.measure, words),
        "rows": [
            {"name": words.town(name), "lon": lon, "lat": lat, "cells": [cell(value) for value in values]}
            for (name, lon, lat), values in rows
        ],
        "left_out": max(len(hazard.sites) - _MOST_TOWNS, 0),
    }


def _source_models(study: Study, folder: Path, words: Words) -> list[dict[str, object]]:
    with_zones = [name for name, fits in study.fits.items() if any(fit.outline for fit in fits)]
    mapped = with_zones[:_MOST_SOURCE_MAPS] or (list(study.fits)[:1] if study.mainshocks else [])
    models: list[dict[str, object]] = []
    first = 0
    for number, (name, fits) in enumerate(study.fits.items(), start=1):
        path = folder / f"sources_{number}.png"
        if name in mapped:
            draw_sources(study, name, fits, words, path)
        rows = [fit_row(name, fit) for fit in fits]
        if rows:
            models.append(
                {
                    "name": name,
                    "image": embedded(path) if name in mapped else "",
                    "rows": rows,
                    "first": first,
                }
            )
        first += len(fits)
    return models


def _recurrence(fit: SourceFit) -> dict[str, object]:
    law, observed = fit.distribution, fit.observed
    lowest = law.mmin if observed is None else min(law.mmin, float(observed.edges[0]))
    magnitudes = np.linspace(lowest, law.mmax - 0.01, 60)
    points = np.empty((0, 3))
    if observed is not None:
        points = np.column_stack([observed.edges[:-1], observed.cumulative_rates, observed.cumulative_rate_stds])
        points = points[observed.counts > 0.05]
    line = np.column_stack([magnitudes, law.cumulative_rate_from(magnitudes)])
    return {"scale": str(law.scale), "line": line, "observed": points}
