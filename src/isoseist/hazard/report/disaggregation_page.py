"""The part of a report that shows disaggregations."""

import textwrap
from itertools import pairwise
from pathlib import Path

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from isoseist.core.poisson import return_period_years
from isoseist.hazard.disaggregation import Disaggregation, DisaggregationResult
from isoseist.render.basemap import save_png
from isoseist.render.language import Words
from isoseist.render.page import embedded

_MAX_FIGURES, _MAX_SOURCES = 60, 6
# The farthest bins are left off the figure if together they contribute less than this fraction.
_NEGLIGIBLE = 0.005


def disaggregation_section(result: DisaggregationResult, folder: Path, words: Words) -> dict[str, object]:
    """Draw the figures, and give the template's values."""
    rows = []
    for number, item in enumerate(result.items, start=1):
        place = words.town(item.name) or f"{item.lon:g}°, {item.lat:g}°"
        level = f"{words.name(item.measure.name)} {item.level:.3g} {words.name(item.measure.unit)}"
        years = return_period_years(item.poe, result.study.calculation.time_span_years) if item.poe else 1 / item.rate
        period = words.years(f"{years:.0f}" if years >= 10 else f"{years:.2g}")
        source, share = next(iter(item.by_source.items()))
        row = {"item": item, "place": place, "level": level, "period": period, "image": ""}
        if number <= _MAX_FIGURES:
            path = folder / f"disaggregation_{number}.png"
            _draw(item, f"{place[:40]}: {level}, {period}", words.name(result.study.remark), words, path)
            row["image"] = embedded(path)
        rows.append(row | {"source": words.name(source), "share": share})
    return {"disaggregations": rows}


def _draw(item: Disaggregation, title: str, remark: str, words: Words, path: Path) -> None:
    figure = Figure(figsize=(7.2, 4.6))
    figure.text(0.08, 0.95, title, size=10, weight="bold", parse_math=False)
    figure.text(0.08, 0.012, remark[:110], size=7.5, color="#a01010", parse_math=False)
    by_distance = item.shares.sum(axis=(0, 2))
    shown = int(np.searchsorted(np.cumsum(by_distance), 1 - _NEGLIGIBLE)) + 1
    edges, percent = item.distance_edges_km[: shown + 1], 100 * item.shares[:, :shown]
    axes = figure.add_axes((0.08, 0.13, 0.5, 0.45))
    cells = percent.sum(axis=2)
    mesh = axes.pcolormesh(edges, item.magnitude_edges, np.where(cells > 0.01, cells, np.nan), cmap="YlOrRd", vmin=0)
    axes.plot(item.mean_distance_km, item.mean_magnitude, "k+", ms=9, label=words("mean"))
    axes.legend(loc="lower right", fontsize=7, frameon=False)
    _label(axes, words("distance_axis"), "Mw")
    bar = figure.colorbar(mesh, figure.add_axes((0.59, 0.13, 0.015, 0.45)))
    bar.ax.tick_params(labelsize=7)
    bar.ax.set_title("%", size=7)
    _draw_epsilon(figure.add_axes((0.08, 0.62, 0.5, 0.28), sharex=axes), item, edges, percent.sum(axis=0), words)
    _draw_sources(figure.add_axes((0.69, 0.13, 0.28, 0.45)), item, words)
    save_png(figure, path)


def _draw_epsilon(axes: Axes, item: Disaggregation, edges: np.ndarray, percent: np.ndarray, words: Words) -> None:
    below = np.zeros(len(percent))
    for index, (low, high) in enumerate(pairwise(item.epsilon_edges)):
        if np.isinf(low):
            label = f"ε < {high:g}"
        elif np.isinf(high):
            label = f"ε ≥ {low:g}"
        else:
            label = f"{low:g} ≤ ε < {high:g}"
        colour = colormaps["viridis"](index / max(percent.shape[1] - 1, 1))
        heights, widths = percent[:, index], np.diff(edges)
        axes.bar(edges[:-1], heights, widths, below, align="edge", color=colour, ec="w", lw=0.3, label=label)
        below += heights
    axes.legend(loc="upper left", bbox_to_anchor=(1.02, 1.05), frameon=False, fontsize=7.5, reverse=True)
    _label(axes, "", words("share_axis"))
    axes.tick_params(labelbottom=False)


def _draw_sources(axes: Axes, item: Disaggregation, words: Words) -> None:
    largest = list(item.by_source.items())[:_MAX_SOURCES]
    axes.barh(range(len(largest)), [100 * share for _, share in largest], 0.35, color="#1558b0")
    for row, (name, _) in enumerate(largest):
        axes.annotate(
            textwrap.shorten(words.name(name), 36, placeholder="…"),
            (0, row - 0.25),
            (2, 0),
            textcoords="offset points",
            size=7,
            parse_math=False,
        )
    axes.set(yticks=[], ylim=(_MAX_SOURCES - 0.5, -0.8))
    axes.spines[["top", "right"]].set_visible(False)
    _label(axes, words("share_axis"), "")


def _label(axes: Axes, x_label: str, y_label: str) -> None:
    axes.set_xlabel(x_label, size=8)
    axes.set_ylabel(y_label, size=8)
    axes.tick_params(labelsize=7)
