"""report.html of a hazard run, with the figures that it shows."""

import base64
import math
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path

import numpy as np

from isoseist.core.arrays import Floats
from isoseist.core.intensity import ROMAN
from isoseist.core.measure import INTENSITY
from isoseist.core.messages import message
from isoseist.core.notes import Note
from isoseist.core.progress import Progress
from isoseist.hazard.disaggregation import DisaggregationResult
from isoseist.hazard.report.disaggregation_page import disaggregation_section
from isoseist.hazard.report.figures import MapPainter, draw_town_curves, draw_town_spectra, map_caption
from isoseist.hazard.report.gis import all_statistics, file_label, map_stem, period_labels
from isoseist.hazard.report.sources_page import sources_section
from isoseist.hazard.report.study_page import render_study
from isoseist.hazard.report.tables import has_spectra, named_places
from isoseist.hazard.run import Hazard, HazardResult
from isoseist.hazard.study import Study
from isoseist.render.language import Words
from isoseist.render.legend_classes import classes_for, measure_label
from isoseist.render.page import embedded

# A page with more would take a browser too long to open; the CSV files hold everything.
_MAX_CURVE_VALUES, _MAX_TOWNS = 6_000_000, 2000


def write_page(
    result: HazardResult,
    disaggregation: DisaggregationResult | None,
    notes: Sequence[Note],
    folder: Path,
    words: Words,
    progress: Progress,
) -> None:
    study, painter = result.study, MapPainter(result.study, words)
    to_draw = [
        (hazard, quantile, index) for quantile, hazard in all_statistics(result) for index in range(len(study.poes))
    ]
    maps = []
    for done, (hazard, quantile, index) in enumerate(to_draw):
        progress(message("hazard_drawing_maps"), done / len(to_draw))
        path = folder / f"{map_stem(study, hazard.measure, index, quantile)}.png"
        caption = map_caption(study, index, quantile, words)
        painter.draw(hazard, index, caption, path)
        statistic = [None, *study.quantiles].index(quantile)
        tabs = {"measure": hazard.measure.name, "period": index, "statistic": statistic}
        maps.append({**tabs, "image": embedded(path), "caption": caption})
    progress(message("hazard_writing_report"), 0)
    for hazard in result.at_towns.values():
        draw_town_curves(study, hazard, words, folder / f"{file_label(hazard.measure)}_town_curves.png")
    if has_spectra(result.at_towns):
        draw_town_spectra(study, result.at_towns, words, folder / "town_spectra.png")
    periods = [words.years(label) for label in period_labels(study)]
    statistics = [words("mean"), *(words("quantile", quantile=f"{quantile:g}") for quantile in study.quantiles)]
    sources_data, sources_context = sources_section(study, folder, words)
    data = {
        "frame": asdict(painter.frame),
        "poes": study.poes,
        "periods": periods,
        "statistics": statistics,
        **_curve_data(result, words),
        **sources_data,
        "words": {key: words(key) for key in ("no_value", "site", "period_axis", "spectrum_axis")}
        | {"poe_axis": words("poe_axis", span=words.years(f"{study.calculation.time_span_years:g}"))},
    }
    render_study(
        "hazard.html",
        folder,
        words,
        study,
        notes,
        data,
        maps=maps,
        measures=[(name, measure_label(hazard.measure, words)) for name, hazard in result.at_sites.items()],
        periods=periods,
        statistics=statistics,
        has_spectra=has_spectra(result.at_sites),
        town_tables=[_town_table(study, hazard, words) for hazard in result.at_towns.values()],
        models=_model_rows(study, words),
        **sources_context,
        **(disaggregation_section(disaggregation, folder, words) if disaggregation else {"disaggregations": []}),
    )


def _model_rows(study: Study, words: Words) -> list[dict[str, object]]:
    """List each model of each region once, with the measures that it is used for."""
    served: dict[tuple[str, str, str, float], list[str]] = {}
    for measure in study.levels:
        for region, branches in study.tree.choices(measure).items():
            for branch in branches:
                key = (branch.model.name, branch.model.reference, region, branch.weight)
                served.setdefault(key, []).append(measure.name)
    columns = ("name", "reference", "region", "weight", "measures")
    return [dict(zip(columns, (*key, words.name(", ".join(names))), strict=True)) for key, names in served.items()]


def _curve_data(result: HazardResult, words: Words) -> dict[str, object]:
    """Pack the curves and maps for the page's script: first those of the clickable sites, then the towns'."""
    study = result.study
    level_count = sum(len(hazard.levels) for hazard in result.at_sites.values())
    value_count = len(study.sites) * (1 + len(study.quantiles)) * level_count
    # A grid too large for the page is thinned evenly in both directions.
    stride = math.ceil(math.sqrt(value_count / _MAX_CURVE_VALUES))
    if study.sites.grid:
        row, column = study.sites.grid.locate(study.sites.lon, study.sites.lat)
        kept = np.flatnonzero((row % stride == 0) & (column % stride == 0))
    else:
        kept = np.arange(0, len(study.sites), stride**2)
    towns = named_places(study.towns)[:_MAX_TOWNS] if study.towns else []

    def gathered(name: str, attribute: str) -> Floats:
        """Give the curves or the maps as `[statistic, site or town, level or probability]`."""

        def stacked(mean: Hazard) -> Floats:
            return np.stack([getattr(hazard, attribute) for hazard in (mean, *mean.quantiles.values())])

        parts = [stacked(result.at_sites[name])[:, kept]]
        if towns:
            parts.append(stacked(result.at_towns[name])[:, : len(towns)])
        return np.concatenate(parts, axis=1)

    def of_measure(name: str, hazard: Hazard) -> dict[str, object]:
        # −lg of the probability in steps of 1/4096; the top value stands for 0.
        curves = np.rint(-4096 * np.log10(np.maximum(gathered(name, "curves"), 1e-16))).clip(0, 65535)
        maps, degrees = gathered(name, "maps"), None
        if hazard.measure == INTENSITY:
            degrees = _packed(np.nan_to_num(study.rounding.degree(maps)), "<u1")
        return {
            "label": measure_label(hazard.measure, words),
            "logarithmic": hazard.measure.is_lognormal,
            "period": hazard.measure.period_s,
            "levels": hazard.levels,
            "curves": _packed(curves, "<u2"),
            "maps": _packed(maps, "<f4"),
            "degrees": degrees,
        }

    return {
        "sites": len(kept),
        "lon": _packed(np.append(study.sites.lon[kept], [lon for _, lon, _ in towns]), "<f4"),
        "lat": _packed(np.append(study.sites.lat[kept], [lat for _, _, lat in towns]), "<f4"),
        "towns": [words.town(name) for name, _, _ in towns],
        "measures": {name: of_measure(name, hazard) for name, hazard in result.at_sites.items()},
    }


def _packed(values: Floats, dtype: str) -> str:
    return base64.b64encode(values.astype(dtype).tobytes()).decode()


def _town_table(study: Study, hazard: Hazard, words: Words) -> dict[str, object]:
    classes = classes_for(hazard.measure, study.rounding)

    def cell(value: float) -> dict[str, object]:
        if math.isnan(value):
            return {"degree": "", "value": words("no_value"), "colour": "transparent", "dark": False}
        degree, text = "", f"{value:#.3g}"
        if hazard.measure == INTENSITY:
            degree, text = ROMAN[int(study.rounding.degree(np.array(value)))], f"{value:.2f}"
        number = classes.number(value)
        return {"degree": degree, "value": text, "colour": classes.colours[number], "dark": number >= 8}

    rows = zip(named_places(hazard.sites)[:_MAX_TOWNS], hazard.maps.tolist(), strict=False)
    return {
        "label": measure_label(hazard.measure, words),
        "rows": [
            {"name": words.town(name), "lon": lon, "lat": lat, "cells": [cell(value) for value in values]}
            for (name, lon, lat), values in rows
        ],
        "left_out": max(len(hazard.sites) - _MAX_TOWNS, 0),
    }
