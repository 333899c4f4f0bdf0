"""The maps and sections of a microzonation."""

import math
from pathlib import Path

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import BoundaryNorm, ListedColormap, LogNorm
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter

from isoseist.core.arrays import Floats, floats
from isoseist.core.bounds import Bounds
from isoseist.core.sites import Sites
from isoseist.render.basemap import HALO, Sheet, save_png, widened
from isoseist.render.language import Words
from isoseist.render.plots import label, panels
from isoseist.site.microzone.result import Microzonation
from isoseist.site.microzone.sections import Section

MAPS = {
    "delta_i": ("delta_i_axis", "YlOrRd"),
    "f0_hz": ("f0", "viridis"),
    "vs30_m_s": ("vs30_axis", "RdYlBu"),
    "kg": ("kg_axis", "OrRd"),
    "bedrock_m": ("bedrock_axis", "PuBu"),
}
_MAX_NAMED = 40
# Finer classes would draw zones out of differences far below the increments' own spread.
_MIN_SPAN_OF_INCREMENTS = 0.7


def _levels(values: Floats, min_span: float) -> Floats:
    low, high = float(np.nanmin(values)), float(np.nanmax(values))
    margin = max((min_span - high + low) / 2, 0.01 * abs(low) + 1e-3)
    return floats(MaxNLocator(8, steps=[1, 2, 2.5, 5, 10]).tick_values(low - margin, high + margin))


def draw_map(result: Microzonation, name: str, path: Path, words: Words) -> Path:
    (key, palette), mesh, values = MAPS[name], result.mesh, result.values[name]
    around = Bounds.around(mesh.lon, mesh.lat)
    across = math.cos(math.radians(around.south))
    size = max((around.east - around.west) * across, around.north - around.south, 0.002)
    bounds = widened(around, 0.1 * size)
    # A narrow survey still gets a sheet on which its names fit.
    wider, taller = (
        max(0.7 * size / across - bounds.east + bounds.west, 0) / 2,
        max(0.5 * size - bounds.north + bounds.south, 0) / 2,
    )
    sheet = Sheet(
        Bounds(bounds.west - wider, bounds.south - taller, bounds.east + wider, bounds.north + taller),
        words,
        words(key),
        result.survey.title[:90],
        "",
    )
    levels = _levels(values, _MIN_SPAN_OF_INCREMENTS if name == "delta_i" else 0)
    # A palette's white end would pass for ground that was not surveyed.
    colours = ListedColormap(colormaps[palette](np.linspace(0.15, 1, len(levels) - 1)))
    norm = BoundaryNorm(levels, colours.N)
    image = sheet.axes.pcolormesh(
        sheet.grid_longitudes(mesh.grid), mesh.grid.lats, result.maps[name], cmap=colours, norm=norm
    )
    lon = sheet.bounds.own_longitudes(mesh.lon)
    if len(mesh.triangles):
        sheet.axes.triplot(lon, mesh.lat, mesh.triangles, color="0.3", lw=0.25)
    sheet.dots(mesh.lon, mesh.lat, ["w" if np.isnan(value) else colours(norm(value)) for value in values], largest=45)
    named_sites = result.sites if len(lon) <= _MAX_NAMED else ()
    for site, x in zip(named_sites, lon, strict=False):
        sheet.axes.annotate(
            site.station.name[:20],
            (x, site.lat),
            xytext=(5, 3),
            textcoords="offset points",
            size=6.5,
            path_effects=HALO,
            parse_math=False,
            zorder=6,
        )
    bar = sheet.figure.colorbar(
        image, cax=sheet.axes.inset_axes((1.04, 0.1, 0.2 / (7.2 * sheet.frame.width), 0.8)), ticks=levels.tolist()
    )
    bar.ax.tick_params(labelsize=7.5)
    sheet.finish(Sites(np.empty(0), np.empty(0)), 0)
    for text in sheet.axes.get_yticklabels():  # a town's latitudes have too many digits for the margin
        text.set(rotation=90, verticalalignment="center")
    save_png(sheet.figure, path)
    return path


def draw_sections(sections: list[Section], path: Path, words: Words) -> Path:
    figure, all_axes = panels(len(sections), 1, 2.2)
    known: Floats = np.concatenate([section.vs_m_s[np.isfinite(section.vs_m_s)] for section in sections])
    norm = LogNorm(0.99 * known.min(), 1.01 * known.max())
    for axes, section in zip(all_axes, sections, strict=True):
        image = axes.pcolormesh(section.along_m, section.depths_m, section.vs_m_s.T, cmap="turbo_r", norm=norm)
        axes.set_ylim(section.depths_m[-1], 0)
        label(
            axes,
            words("along_section_axis"),
            words("depth_m_axis"),
            f"{words.name(section.name)[:14]}: {section.lon[0]:.4f} {section.lat[0]:.4f} → "
            f"{section.lon[-1]:.4f} {section.lat[-1]:.4f}",
        )
    bar = figure.colorbar(
        image, ax=all_axes, ticks=LogLocator(subs=(1, 1.5, 2, 3, 5, 7)), format="{x:g}", aspect=15 * len(all_axes)
    )
    bar.ax.yaxis.set_minor_formatter(NullFormatter())
    bar.ax.tick_params(labelsize=7.5)
    bar.set_label(words("vs_axis"), size=8.5)
    save_png(figure, path)
    return path
