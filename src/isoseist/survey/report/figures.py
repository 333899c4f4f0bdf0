"""Sections under a line, and values at scattered points."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PolyCollection
from matplotlib.colors import LogNorm, Normalize
from matplotlib.ticker import Locator, LogLocator, MaxNLocator, NullLocator

from isoseist.core.arrays import Floats
from isoseist.render.basemap import save_png
from isoseist.render.language import Words
from isoseist.render.plots import label, panels
from isoseist.survey.line import Line
from isoseist.survey.section import Section

_FADED, _SHADES = 0.15, 24
_WIDTH_IN, _HEIGHTS_IN = 5.8, (1.3, 3.6)


@dataclass(frozen=True)
class Scale:
    title: str
    colours: ScalarMappable

    @classmethod
    def of(cls, title: str, values: Floats, palette: str, is_logarithmic: bool = False) -> "Scale":
        """Make a scale without outliers, and so wide that noise on uniform ground does not look like structure."""
        low, high = np.nanpercentile(values, [1, 99])
        middle, spare = (low + high) / 2, max(0.1 * abs(low + high) / 2, 1e-6)
        limits = min(low, middle - spare), max(high, middle + spare)
        return cls.between(title, LogNorm(*limits) if is_logarithmic else Normalize(*limits), palette)

    @classmethod
    def between(cls, title: str, norm: Normalize, palette: str) -> "Scale":
        return cls(title, ScalarMappable(norm, colormaps[palette].resampled(_SHADES)))

    def show_beside(self, axes: Axes) -> None:
        bar = axes.figure.colorbar(self.colours, ax=axes, extend="both", pad=0.015, aspect=14, format="{x:g}")
        norm = self.colours.norm
        if isinstance(norm, LogNorm):
            bar.locator = _tick_locator((norm.vmax or 1) / (norm.vmin or 1))
            bar.ax.yaxis.set_minor_locator(NullLocator())
        bar.ax.tick_params(labelsize=7.5)
        bar.set_label(self.title, size=8, parse_math=False)


def _tick_locator(ratio: float) -> Locator:
    """Choose the ticks of a logarithmic scale by the ratio of its ends."""
    for above, steps in ((100, (1, 3)), (10, (1, 2, 5)), (3, (1, 1.5, 2, 3, 5, 7))):
        if ratio > above:
            return LogLocator(subs=steps)
    return MaxNLocator(5)


def draw_section(path: Path, line: Line, section: Section, values: Floats, scale: Scale, words: Words) -> Path:
    """Draw a section, true to scale unless it would be too flat or tall. Cells without coverage are faded."""
    corners = section.mesh.nodes_m[section.mesh.triangles]
    top, bottom = line.z_m.max(), section.mesh.centres_m[section.is_covered, 1].min()
    bottom, top = max(bottom - 0.15 * (top - bottom), corners[..., 1].min()), top + 0.05 * (top - bottom)
    # Far shots must not squeeze the spread.
    seen = corners[section.is_covered, :, 0]
    ends = np.clip([seen.min() - 0.1 * np.ptp(seen), seen.max() + 0.1 * np.ptp(seen)], *line.x_m[[0, -1]])
    true_in = _WIDTH_IN * (top - bottom) / np.ptp(ends)
    height_in = float(np.clip(true_in, *_HEIGHTS_IN))
    figure, (axes,) = panels(1, 1, height_in + 0.25)
    colours = scale.colours.to_rgba(values)
    colours[~section.is_covered] = 1 - _FADED * (1 - colours[~section.is_covered])
    axes.add_collection(PolyCollection(list(corners), facecolors=colours, edgecolors="face", linewidths=0.2))
    axes.plot(line.x_m, line.z_m, ".-", color="0.1", lw=0.5, ms=2)
    axes.set(xlim=ends, ylim=(bottom, top), aspect=height_in / true_in)
    axes.grid(False)
    label(axes, words("survey_x_axis"), words("survey_z_axis"))
    scale.show_beside(axes)
    save_png(figure, path)
    return path


def draw_points(axes: Axes, x_m: Floats, y_m: Floats, values: Floats, scale: Scale, line: Line) -> None:
    """Draw values as squares about as wide as the stations' spacing."""
    known, width_pt = np.isfinite(values), 72 * _WIDTH_IN * line.spacing_m / np.ptp(line.chainage_m)
    colours = scale.colours.to_rgba(values[known])
    axes.scatter(x_m[known], y_m[known], np.clip(width_pt, 2, 9) ** 2, colours, marker="s", linewidths=0)
    axes.set_xlim(line.chainage_m[0] - line.spacing_m, line.chainage_m[-1] + line.spacing_m)
    scale.show_beside(axes)


def misfit_scale(title: str, errors: Floats) -> Scale:
    """Make a scale that reaches three median errors."""
    return Scale.between(title, Normalize(-3 * np.median(errors), 3 * np.median(errors)), "coolwarm")
