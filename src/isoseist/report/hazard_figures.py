"""The figures of a hazard run: zoning maps, the towns' curves and the source models."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from matplotlib.collections import LineCollection
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from shapely import affinity

from isoseist.core.arrays import Floats, floats
from isoseist.core.geodesy import KM_PER_DEGREE
from isoseist.hazard.run import Hazard
from isoseist.hazard.study import Study
from isoseist.report.basemap import DOTS_PER_INCH, HALO, Frame, Sheet, widened, window_for
from isoseist.report.classes import Classes, classes_for, measure_label
from isoseist.report.hazard_gis import period_labels
from isoseist.report.language import Words
from isoseist.sources.fitting import SourceFit

_NO_VALUE = "#d9d9d9"
_MOST_CURVES = 10


def map_caption(study: Study, index: int, words: Words) -> str:
    return words(
        "map_caption",
        period=words.years(period_labels(study)[index]),
        percent=f"{100 * study.poes[index]:.3g}",
        span=words.years(f"{study.calculation.time_span_years:g}"),
    )


def draw_map(study: Study, hazard: Hazard, index: int, words: Words, path: Path) -> Frame:
    title = words.name(study.title) or words("default_title")
    sheet = Sheet(window_for(study.sites), words, title, map_caption(study, index, words), words.name(study.remark))
    classes, values = classes_for(hazard.measure, study.rounding), hazard.maps[:, index]
    grid = study.sites.grid
    handles: list[object] = [
        Patch(facecolor=classes.colours[number], edgecolor="0.3", lw=0.4, label=classes.labels[number])
        for number in classes.spanned(values)[::-1]
    ]
    if grid and min(grid.rows, grid.columns) > 1:
        handles += _fill(sheet, grid.lons, grid.lats, study.sites.raster(values), classes)
    else:
        colours = [_NO_VALUE if np.isnan(value) else classes.colours[classes.number(value)] for value in values]
        size = float(np.clip(12_000 / len(values), 4, 90))
        lon = sheet.bounds.own_longitudes(study.sites.lon)
        sheet.axes.scatter(lon, study.sites.lat, size, colours, edgecolors="0.25", linewidths=0.3, zorder=5)
    if np.isnan(values).any():
        handles.append(Patch(facecolor=_NO_VALUE, edgecolor="0.3", lw=0.4, label=words("no_value")))
    handles.append(Line2D([], [], color="0.15", lw=0.9, label=words("border")))
    sheet.legend(handles, measure_label(hazard.measure, words).replace(", ", ",\n"))
    sheet.save(path, study.towns)
    return sheet.frame


def _fill(sheet: Sheet, lons: Floats, lats: Floats, raster: Floats, classes: Classes) -> list[object]:
    """Colour the classes, draw isolines between them, and return the isolines' legend."""
    sheet.axes.set_facecolor(_NO_VALUE)
    if np.isnan(raster).all():
        return []
    lons = lons + float(sheet.bounds.own_longitudes(lons[:1])[0] - lons[0])
    colours, norm = ListedColormap(classes.colours), BoundaryNorm(classes.edges, len(classes.colours))
    sheet.axes.contourf(lons, lats, raster, levels=classes.edges, cmap=colours, norm=norm)
    low, high = np.nanmin(raster), np.nanmax(raster)
    if edges := [edge for edge in classes.edges if low < edge < high]:
        sheet.axes.contour(lons, lats, raster, levels=edges, colors="0.3", linewidths=0.5)
    if not (levels := [level for level in classes.isolines if low < level < high]):
        return []
    lines = sheet.axes.contour(lons, lats, raster, levels=levels, colors="0.35", linewidths=0.4, linestyles="dashed")
    sheet.axes.clabel(lines, fmt="%g", fontsize=6)
    return [Line2D([], [], color="0.35", lw=0.5, ls="--", label=sheet.words("isoline"))]


def draw_town_curves(study: Study, hazard: Hazard, words: Words, path: Path) -> None:
    figure = Figure(figsize=(7.2, 4.4))
    axes = figure.add_axes((0.1, 0.14, 0.66, 0.78))
    curves = hazard.curves[:_MOST_CURVES]
    lines = [axes.plot(hazard.levels, np.where(curve > 0, curve, np.nan), lw=1.3)[0] for curve in curves]
    lowest = min(study.poes) / 100
    for poe, label in zip(study.poes, period_labels(study), strict=True):
        axes.axhline(poe, color="0.4", lw=0.6, ls="--")
        axes.text(0.01, poe, words.years(label), transform=axes.get_yaxis_transform(), size=7, va="bottom")
    shown = np.flatnonzero(curves.max(axis=0) >= lowest)
    axes.set(yscale="log", ylim=(lowest, 1.2), xscale="log" if hazard.measure.is_lognormal else "linear")
    if len(shown) > 1:
        axes.set_xlim(hazard.levels[0], hazard.levels[min(shown[-1] + 1, len(hazard.levels) - 1)])
    axes.set_xlabel(measure_label(hazard.measure, words), size=9)
    axes.set_ylabel(words("poe_axis", span=words.years(f"{study.calculation.time_span_years:g}")), size=9)
    axes.set_title(
        words.name(study.title)[:70] or words("default_title"),
        size=11,
        weight="bold",
        loc="left",
        parse_math=False,
    )
    axes.tick_params(labelsize=8)
    axes.grid(color="0.9", lw=0.5)
    names = [f" {words.town(name)[:24]}" for name in hazard.sites.names[: len(lines)]]
    if names:
        for text in axes.legend(
            lines, names, loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize=8
        ).get_texts():
            text.set_parse_math(False)
    figure.text(0.1, 0.012, words.name(study.remark)[:110], size=7.5, color="#a01010", parse_math=False)
    figure.savefig(path, dpi=DOTS_PER_INCH, facecolor="white")


def draw_sources(study: Study, name: str, fits: Sequence[SourceFit], words: Words, path: Path) -> None:
    """A source model's zones, numbered as in the report's table, over the mainshocks."""
    window = window_for(study.sites)
    reach_km = min(study.calculation.reach_km(region) for region in study.tree.regions)
    bounds = widened(window, min(reach_km, 400) / KM_PER_DEGREE)
    sheet = Sheet(bounds, words, words.name(name), words("sources_caption"), words.name(study.remark))
    handles: list[object] = [Line2D([], [], color="#1558b0", lw=1, ls="--", label=words("study_area"))]
    sheet.axes.plot(*shapely.box(*window).exterior.xy, color="#1558b0", lw=1, ls="--", zorder=5)
    if _draw_outlines(sheet, fits):
        handles.append(Line2D([], [], color="#1b7837", lw=1, label=words("zone")))
    if (events := study.mainshocks) is not None:
        events = events.select(np.argsort(events.magnitude)[-20_000:])
        style: dict[str, Any] = {"facecolor": "#e6550d66", "edgecolor": "#7f2704", "linewidth": 0.2}
        sheet.axes.scatter(bounds.own_longitudes(events.lon), events.lat, _spot(events.magnitude), zorder=3, **style)
        handles += [
            sheet.axes.scatter(
                [],
                [],
                _spot(floats(m)),
                label=words("mainshock", magnitude=f"{events.magnitude_type[0]} {m}"),
                **style,
            )
            for m in (5, 6, 7)
        ]
    sheet.legend(handles, "")
    sheet.save(path, None, other_towns=8)


def _spot(magnitude: Floats) -> Floats:
    return floats(np.maximum(3.2 ** (magnitude - 3.7), 0.5))


def _draw_outlines(sheet: Sheet, fits: Sequence[SourceFit]) -> bool:
    lines = []
    for number, fit in enumerate(fits, start=1):
        if fit.outline is None:
            continue
        centre = fit.outline.centroid.x
        turn = float(sheet.bounds.own_longitudes(floats(centre))) - centre
        outline = affinity.translate(fit.outline, turn)
        lines += [shapely.get_coordinates(ring) for ring in shapely.get_rings(shapely.get_parts(outline))]
        if len(fits) <= 100 and not (visible := outline.intersection(shapely.box(*sheet.bounds))).is_empty:
            spot = visible.representative_point()
            sheet.axes.text(
                spot.x,
                spot.y,
                str(number),
                color="#14602b",
                size=9,
                weight="bold",
                ha="center",
                va="center",
                path_effects=HALO,
                zorder=8,
            )
    sheet.axes.add_collection(LineCollection(lines, colors="#1b7837", linewidths=1, zorder=4.5))
    return bool(lines)
