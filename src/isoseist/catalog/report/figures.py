"""Figures of a catalogue's events."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from isoseist.catalog.completeness import BIN_WIDTH, NEVER, Completeness
from isoseist.catalog.preparation import Declustered
from isoseist.core.arrays import Floats, Ints, Mask, floats
from isoseist.core.sites import Sites
from isoseist.render.basemap import Sheet, save_png, window_for
from isoseist.render.language import Words
from isoseist.render.plots import BLUE, RED, label, legend_below, panels

GREY = "0.7"
_MAX_DRAWN = 30_000
_DEPTH_CLASSES = ((0, 20, "#e6550d"), (20, 50, "#fdae3b"), (50, 150, "#31a354"), (150, 800, BLUE))


def sample_of(magnitudes: Floats) -> Ints:
    """Choose the events to draw, from the smallest up. Of very many, these are the largest and a fixed sample of the
    rest.
    """
    order = np.argsort(magnitudes, kind="stable")
    if len(order) <= _MAX_DRAWN:
        return order
    rest = np.linspace(0, len(order) - _MAX_DRAWN // 2 - 1, _MAX_DRAWN // 2).astype(int)
    return np.concatenate([order[rest], order[-_MAX_DRAWN // 2 :]])


def recent_start(years: Floats) -> float:
    """Where a plot in time should start, so that a few ancient events do not squeeze all others."""
    first, middle, last = map(float, np.quantile(years, [0, 0.3, 1]))
    return last - 3.5 * (last - middle) if 0 < last - middle < 0.1 * (last - first) else first


def show_recent(axes: Axes, years: Floats) -> None:
    show_years(axes, recent_start(years), float(years.max()))


def show_years(axes: Axes, start: float, last: float) -> None:
    margin = max(0.02 * (last - start), 1e-3)
    axes.set_xlim(start - margin, last + margin)
    axes.ticklabel_format(useOffset=False, style="plain")


def depth_groups(depth_km: Floats, words: Words) -> dict[str, tuple[str, Mask]]:
    depth_km = np.maximum(depth_km, 1e-9)
    groups = {
        f"{top}–{bottom} {words('km')}": (colour, (depth_km > top) & (depth_km <= bottom))
        for top, bottom, colour in _DEPTH_CLASSES
    }
    return groups | {words("depth_unknown"): (GREY, np.isnan(depth_km))}


def draw_map(
    lon: Floats,
    lat: Floats,
    magnitude: Floats,
    groups: Mapping[str, tuple[str, Mask]],
    caption: str,
    path: Path,
    words: Words,
) -> Path:
    """Epicentres, sized by magnitude and coloured by group."""
    magnitude = np.nan_to_num(magnitude, nan=float(np.nanmin(magnitude, initial=4)))
    drawn, top = sample_of(magnitude), float(magnitude.max())
    remark = words("events_sampled", count=len(drawn)) if len(drawn) < len(lon) else ""
    sheet = Sheet(window_for(Sites(lon[drawn], lat[drawn])), words, words("epicentres"), caption, remark)
    colours = np.zeros(len(lon), dtype=object)
    for colour, members in groups.values():
        colours[members] = colour

    def marker_area(size: Floats) -> Floats:
        return floats(np.maximum(130 * 2.9 ** (size - top), np.clip(1500 / len(drawn), 1, 10)))

    x, y, areas = sheet.bounds.own_longitudes(lon[drawn]), lat[drawn], marker_area(magnitude[drawn])
    edges = np.where(areas > 8, 0.25, 0).tolist()
    sheet.axes.scatter(x, y, areas, colours[drawn].tolist(), alpha=0.75, linewidths=edges, edgecolors="0.2", zorder=3)
    handles = []
    for name, (colour, members) in groups.items():
        if members.any():
            handles.append(Line2D([], [], ls="", marker="o", color=colour, label=name))
    for size in range(int(top), max(int(top) - 4, int(np.ceil(magnitude.min())) - 1), -1):
        diameter = float(marker_area(floats(size))) ** 0.5
        handles.append(Line2D([], [], ls="", marker="o", ms=diameter, mfc="w", mec="0.2", mew=0.5, label=f"M {size}"))
    sheet.legend(handles, "")
    sheet.finish(None, 10)
    save_png(sheet.figure, path)
    return path


def draw_depths(declustered: Declustered, path: Path, words: Words) -> Path:
    """Plot histograms of depth. If there are deep events, a second panel shows the crust alone."""
    depths = [values[np.isfinite(values)] for values in (declustered.events.depth_km, declustered.mainshocks.depth_km)]
    deepest = float(depths[0].max())
    if deepest > 80:
        spans = [(deepest, 10.0), (50.0, 2.0)]
    else:
        spans = [(max(deepest, 10), 2.0 if deepest > 25 else 1.0)]
    figure, plots = panels(len(spans))
    for axes, (bottom, step) in zip(plots, spans, strict=True):
        edges = np.arange(np.floor(min(depths[0].min(), 0) / step) * step, bottom + step * 1.001, step)
        bars = [
            axes.stairs(np.histogram(values, edges)[0], edges, orientation="horizontal", fill=True, color=colour)
            for values, colour in zip(depths, (GREY, BLUE), strict=True)
        ]
        axes.set_ylim(edges[-1], edges[0])
        label(axes, words("events_in_bin", step=step), words("depth_axis"))
    legend_below(figure, bars, [words("all_events"), words("mainshocks")])
    save_png(figure, path)
    return path


def draw_history(declustered: Declustered, table: Completeness | None, path: Path, words: Words) -> Path:
    """Plot magnitude against time. If a long history would squeeze the later events, a second panel shows them."""
    events, is_main = declustered.events, declustered.clusters.is_mainshock
    drawn, first, last = sample_of(events.magnitude), float(events.years.min()), float(events.years.max())
    starts = sorted({first, recent_start(events.years)})
    figure, plots = panels(len(starts), columns=1, height=3.0)
    # The largest events are few, and must not be lost among the dots of the many.
    size = np.zeros(len(events))
    size[drawn] = np.clip(2500 / np.arange(len(drawn), 0, -1), np.clip(4000 / len(drawn), 1.5, 14), 14)
    for axes, start in zip(plots, starts, strict=True):
        handles: list[Line2D] = []
        for rows, colour in ((drawn[~is_main[drawn]], GREY), (drawn[is_main[drawn]], BLUE)):
            axes.scatter(events.years[rows], events.magnitude[rows], size[rows], colour, linewidths=0, alpha=0.8)
            handles.append(Line2D([], [], ls="", marker="o", ms=4, color=colour))
        if table:
            edges = np.where([magnitude < NEVER for _, magnitude in table.periods], table.edges(BIN_WIDTH), np.nan)
            years = [*table.start_years, table.end_year]
            handles += axes.plot(years, [*edges, edges[-1]], drawstyle="steps-post", color=RED)
        show_years(axes, start, last)
        label(axes, words("year_axis"), f"{words('magnitude')}, {declustered.scale}")
    names = [words(key) for key in ("dependent_events", "mainshocks", "complete_above")]
    legend_below(figure, handles, names[: len(handles)])
    save_png(figure, path)
    return path
