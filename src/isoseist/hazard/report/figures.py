"""The figures of a hazard run: zoning maps, and the towns' curves and spectra."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import NullFormatter

from isoseist.core.arrays import Floats
from isoseist.hazard.report.gis import period_labels
from isoseist.hazard.run import Hazard, uniform_hazard_spectra
from isoseist.hazard.study import Study
from isoseist.render.basemap import NO_VALUE, Sheet, save_png, window_for
from isoseist.render.language import Words
from isoseist.render.legend_classes import Classes, classes_for, measure_label

_MAX_CURVES = 10


def _percent(poe: float) -> str:
    """Write a probability in percent. That of 475 years is 9.99 % in 50 years, which is customarily called 10.

    >>> _percent(0.0999), _percent(0.0952)
    ('10', '9.52')
    """
    rounded = float(f"{100 * poe:.2g}")
    return f"{rounded:g}" if abs(rounded / (100 * poe) - 1) < 0.0015 else f"{100 * poe:.3g}"


def map_caption(study: Study, index: int, quantile: float | None, words: Words) -> str:
    caption = words(
        "map_caption",
        period=words.years(period_labels(study)[index]),
        percent=_percent(study.poes[index]),
        span=words.years(f"{study.calculation.time_span_years:g}"),
    )
    return caption if quantile is None else f"{caption}. {words('quantile', quantile=f'{quantile:g}')}"


class MapPainter:
    """Draws one map after another on the same sheet, whose towns and borders are laid out once."""

    def __init__(self, study: Study, words: Words) -> None:
        self._study, self._words = study, words
        title = words.name(study.title) or words("default_title")
        self._sheet = Sheet(window_for(study.sites), words, title, "", words.name(study.remark))
        self._sheet.finish(study.towns)
        self.frame = self._sheet.frame

    def draw(self, hazard: Hazard, index: int, caption: str, path: Path) -> None:
        sheet, sites, words = self._sheet, self._study.sites, self._words
        classes, values = classes_for(hazard.measure, self._study.rounding), hazard.maps[:, index]
        handles: list[object] = [
            Patch(facecolor=classes.colours[number], edgecolor="0.3", lw=0.4, label=classes.labels[number])
            for number in classes.spanned(values)[::-1]
        ]
        if np.isnan(values).any():
            handles.append(Patch(facecolor=NO_VALUE, edgecolor="0.3", lw=0.4, label=words("no_value")))
        if sites.grid and min(sites.grid.rows, sites.grid.columns) > 1:
            drawn = self._fill(
                sheet.grid_longitudes(sites.grid), sites.grid.lats, sites.raster(values), classes, handles
            )
        else:
            colours = [NO_VALUE if np.isnan(value) else classes.colours[classes.number(value)] for value in values]
            drawn = [sheet.dots(sites.lon, sites.lat, colours)]
        handles.append(Line2D([], [], color="0.15", lw=0.9, label=words("border")))
        title = measure_label(hazard.measure, words)
        if hazard.measure.period_s is None:
            title = title.replace(", ", ",\n")
        sheet.legend(handles, title)
        sheet.subtitle.set_text(caption)
        save_png(sheet.figure, path)
        for artist in drawn:
            artist.remove()

    def _fill(
        self, lons: Floats, lats: Floats, raster: Floats, classes: Classes, handles: list[object]
    ) -> list[Artist]:
        """Colour the classes, and draw isolines between their limits."""
        axes = self._sheet.axes
        axes.set_facecolor(NO_VALUE)
        if np.isnan(raster).all():
            return []
        colours, norm = ListedColormap(classes.colours), BoundaryNorm(classes.edges, len(classes.colours))
        drawn: list[Artist] = [axes.contourf(lons, lats, raster, levels=classes.edges, cmap=colours, norm=norm)]
        low, high = np.nanmin(raster), np.nanmax(raster)
        if edges := [edge for edge in classes.edges if low < edge < high]:
            drawn.append(axes.contour(lons, lats, raster, levels=edges, colors="0.3", linewidths=0.5))
        if levels := [level for level in classes.isolines if low < level < high]:
            lines = axes.contour(lons, lats, raster, levels=levels, colors="0.35", linewidths=0.4, linestyles="dashed")
            axes.clabel(lines, fmt="%g", fontsize=6)
            drawn.append(lines)
            handles.append(Line2D([], [], color="0.35", lw=0.5, ls="--", label=self._words("isoline")))
        return drawn


def draw_town_curves(study: Study, hazard: Hazard, words: Words, path: Path) -> None:
    axes, curves, lowest = _town_axes(study, "", words), hazard.curves[:_MAX_CURVES], min(study.poes) / 100
    lines = [axes.plot(hazard.levels, np.where(curve > 0, curve, np.nan), lw=1.3)[0] for curve in curves]
    for poe, label in zip(study.poes, period_labels(study), strict=True):
        axes.axhline(poe, color="0.4", lw=0.6, ls="--")
        axes.text(0.01, poe, words.years(label), transform=axes.get_yaxis_transform(), size=7, va="bottom")
    axes.set(ylim=(lowest, 1.2))
    axes.set(yscale="log", xscale="log" if hazard.measure.is_lognormal else "linear")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter("{x:g}")
        axis.set_minor_formatter(NullFormatter())
    shown = np.flatnonzero(curves.max(axis=0) >= lowest)
    if len(shown) > 1:
        axes.set_xlim(hazard.levels[0], hazard.levels[min(shown[-1] + 1, len(hazard.levels) - 1)])
    axes.set_xlabel(measure_label(hazard.measure, words), size=9)
    axes.set_ylabel(words("poe_axis", span=words.years(f"{study.calculation.time_span_years:g}")), size=9)
    _save_with_legend(axes, lines, hazard, words, path)


def draw_town_spectra(study: Study, hazards: Mapping[str, Hazard], words: Words, path: Path) -> None:
    """Draw the towns' uniform hazard spectra at the study's first probability."""
    periods, spectra = uniform_hazard_spectra(hazards)
    axes = _town_axes(study, map_caption(study, 0, None, words), words)
    lines = [axes.plot(periods, spectrum, "o-", lw=1.3, ms=3)[0] for spectrum in spectra[:_MAX_CURVES, 0]]
    axes.set(xlim=(0, None), ylim=(0, None))
    axes.set_xlabel(words("period_axis"), size=9)
    axes.set_ylabel(words("spectrum_axis"), size=9)
    _save_with_legend(axes, lines, next(iter(hazards.values())), words, path)


def _town_axes(study: Study, caption: str, words: Words) -> Axes:
    figure = Figure(figsize=(7.2, 4.6))
    figure.text(
        0.1, 0.945, words.name(study.title)[:70] or words("default_title"), size=11, weight="bold", parse_math=False
    )
    figure.text(0.1, 0.9, caption, size=8.5)
    figure.text(0.1, 0.012, words.name(study.remark)[:110], size=7.5, color="#a01010", parse_math=False)
    axes = figure.add_axes((0.1, 0.14, 0.66, 0.74))
    axes.tick_params(labelsize=8)
    axes.grid(color="0.9", lw=0.5)
    return axes


def _save_with_legend(axes: Axes, lines: list[Line2D], hazard: Hazard, words: Words, path: Path) -> None:
    # The space keeps Matplotlib from hiding a name that starts with an underscore.
    names = [f" {words.town(name)[:24]}" for name in hazard.sites.names[: len(lines)]]
    if names:
        legend = axes.legend(lines, names, loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize=8)
        for text in legend.get_texts():
            text.set_parse_math(False)
    assert isinstance(axes.figure, Figure)
    save_png(axes.figure, path)
