"""A flood's hydrographs, and its cross-sections."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib import colormaps
from matplotlib.lines import Line2D

from isoseist.flood import Flood, Outcome
from isoseist.render.basemap import save_png
from isoseist.render.language import Words
from isoseist.render.plots import label, legend_below, panels

_MAX_HYDROGRAPHS, _MAX_SECTIONS = 6, 12


def _evenly_chosen(count: int, limit: int) -> list[int]:
    return sorted(set(np.linspace(0, count - 1, min(count, limit)).round().astype(int).tolist()))


def draw_hydrographs(outcome: Outcome, path: Path, words: Words) -> Path:
    figure, (axes,) = panels(1, height=2.8)
    reached = [section for section in outcome.sections if section.width_m > 0]
    shown = [reached[number] for number in _evenly_chosen(len(reached), _MAX_HYDROGRAPHS)]
    lines = axes.plot(outcome.middles_min, outcome.discharges_m3_s, color="k", lw=1.3)
    for section, colour in zip(shown, colormaps["viridis"](np.linspace(0.1, 0.9, len(shown))), strict=True):
        lines += axes.plot(outcome.middles_min, section.discharges_m3_s, color=colour, lw=1.1)
    axes.set_xlim(0, outcome.times_s[-1] / 60)
    label(axes, words("flood_time_axis"), words("flood_discharge_axis"))
    legend_below(
        figure, lines, [words("flood_dam"), *(f"{section.distance_km:g} {words('km')}" for section in shown)], columns=7
    )
    save_png(figure, path)
    return path


def draw_sections(flood: Flood, names: Sequence[str], path: Path, words: Words) -> Path:
    """Draw each failure's maximum level over the ground profile of the widest flood."""
    numbers = _evenly_chosen(len(flood.outcomes[0].sections), _MAX_SECTIONS)
    figure, all_axes = panels(len(numbers), columns=3, height=1.75)
    colours = colormaps["tab10" if len(names) <= 10 else "tab20"](range(len(names)))
    for axes, number in zip(all_axes, numbers, strict=True):
        sections = [outcome.sections[number] for outcome in flood.outcomes]
        widest = max(
            [candidate for candidate in sections if candidate.width_m > 0] or sections,
            key=lambda candidate: len(candidate.offsets_m),
        )
        lowest_m, highest_m = np.nanmin(widest.ground_m), np.nanmax(widest.ground_m)
        if widest.width_m > 0:
            highest_m = min(highest_m, widest.bed_m + 3 * np.nanmax([candidate.depth_m for candidate in sections]))
        for section, colour in zip(sections, colours, strict=True):
            wet_m = np.fmax(section.water_m, section.ground_m)
            axes.fill_between(section.offsets_m, section.ground_m, wet_m, step="mid", color="#1558b018", lw=0)
            half_m = (section.offsets_m[1] - section.offsets_m[0]) / 2
            axes.hlines(section.water_m, section.offsets_m - half_m, section.offsets_m + half_m, [colour], lw=1.3)
            highest_m = np.nanmax([highest_m, *section.water_m])
        margin_m = 0.08 * (highest_m - lowest_m) + 0.1
        axes.fill_between(widest.offsets_m, lowest_m - margin_m, widest.ground_m, step="mid", color="#d8c9ae", lw=0)
        axes.set(xlim=widest.offsets_m[[0, -1]], ylim=(lowest_m - margin_m, highest_m + margin_m))
        axes.ticklabel_format(useOffset=False)
        axes.locator_params(axis="x", nbins=4)
        label(axes, title=f"{widest.distance_km:g} {words('km')}")
    all_axes[-1].set_xlabel(words("flood_offset_axis"), size=8.5)
    figure.supylabel(words("flood_height_axis"), size=8.5)
    legend_below(figure, [Line2D([], [], color=colour) for colour in colours], names)
    save_png(figure, path)
    return path
