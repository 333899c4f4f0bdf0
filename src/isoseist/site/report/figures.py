"""What the figures of sites share."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import TypeVar

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from isoseist.core.arrays import Floats
from isoseist.render.basemap import save_png
from isoseist.render.language import Words
from isoseist.render.plots import BLUE, RED, label, legend_below, logarithmic, panels
from isoseist.site.hvsr.curve import Hvsr
from isoseist.site.inversion.ensemble import Ensemble, quantiles
from isoseist.site.motions import Motion

Item = TypeVar("Item")

PALE = "#c6dbef"
_MAX_ON_EVEN_AXIS = 20
_PANELS_IN_A_FIGURE, _MAX_PANELS, _STRIPS_IN_A_FIGURE, _MAX_LINES = 16, 96, 60, 150


def plot_curve(axes: Axes, curve: Hvsr, colour: str = BLUE) -> list[Artist]:
    """Plot the mean curve with a band of one standard deviation."""
    thinned = slice(None, None, max(len(curve.mean) // 500, 1))
    frequencies_hz, mean, factor = (
        curve.frequencies_hz[thinned],
        curve.mean[thinned],
        np.exp(np.nan_to_num(curve.ln_std[thinned])),
    )
    band = axes.fill_between(frequencies_hz, mean / factor, mean * factor, color=colour, alpha=0.18, lw=0, zorder=2)
    line = axes.plot(frequencies_hz, mean, color=colour, lw=1.4, zorder=3)[0]
    logarithmic(axes, axes.xaxis)
    axes.set(
        xlim=(frequencies_hz[0], frequencies_hz[-1]), ylim=(0, 1.08 * min((mean * factor).max(), 2.2 * mean.max()))
    )
    return [line, band]


def draw_curve(curve: Hvsr, path: Path, words: Words) -> Path:
    figure, (axes,) = panels(1, height=3.4)
    handles, names = plot_curve(axes, curve), [words("hv_mean"), "± σ"]
    for curves, colour, key in (
        (curve.rejected_curves, "#f4a582", "windows_rejected"),
        (curve.kept_curves, "0.75", "windows_kept"),
    ):
        if len(curves):
            shown = curves[:: math.ceil(len(curves) / _MAX_LINES)]
            thinned = slice(None, None, max(len(curve.mean) // 400, 1))
            handles.append(
                axes.plot(curve.frequencies_hz[thinned], shown[:, thinned].T, color=colour, lw=0.3, zorder=1)[0]
            )
            names.append(words(key))
    if curve.peak is not None:
        handles += axes.plot(curve.f0_hz, curve.a0, "D", color=RED, ms=5, zorder=4)
        names.append(words("peak_caption", f0=curve.f0_hz, a0=curve.a0))
    label(axes, words("frequency_axis"), "H/V", curve.name)
    legend_below(figure, handles, names)
    save_png(figure, path)
    return path


def draw_panels(
    items: Sequence[Item], plot: Callable[[Axes, Item], None], x: str, y: str, stem: Path, height: float = 1.45
) -> list[Path]:
    """Draw a small panel for each item, in as many figures as that takes, up to a limit."""
    paths = []
    for start in range(0, min(len(items), _MAX_PANELS), _PANELS_IN_A_FIGURE):
        shown = items[start : start + _PANELS_IN_A_FIGURE]
        figure, all_axes = panels(len(shown), 4 if len(shown) > 6 else 3, height if len(shown) > 3 else 2.2)
        # Fixed margins and few ticks: laying out many panels by their content takes longer than computing them.
        figure.set_layout_engine(None)
        inch = 1 / figure.get_figheight()
        figure.subplots_adjust(0.09, 0.5 * inch, 0.98, 1 - 0.28 * inch, wspace=0.25, hspace=0.55)
        for axes, item in zip(all_axes, shown, strict=True):
            plot(axes, item)
            axes.minorticks_off()
            axes.locator_params("y", nbins=3)
            axes.tick_params(labelsize=6.5)
            axes.set_title(axes.get_title(), size=8.5, y=1, pad=3)
            for axis in (axes.xaxis, axes.yaxis):
                axis.set_label_coords(0, 0)
        figure.supxlabel(x, size=8.5, y=0.05 * inch)
        figure.supylabel(y, size=8.5)
        paths.append(stem.with_name(f"{stem.name}_{start // _PANELS_IN_A_FIGURE + 1}.png"))
        save_png(figure, paths[-1])
    return paths


def draw_curves(curves: Sequence[Hvsr], folder: Path, words: Words) -> list[Path]:
    def plot(axes: Axes, curve: Hvsr) -> None:
        plot_curve(axes, curve)
        axes.plot(curve.f0_hz, curve.a0, "D", color=RED, ms=3, zorder=4)
        label(axes, title=curve.name[:22])

    if len(curves) <= _PANELS_IN_A_FIGURE:
        return draw_panels(curves, plot, words("frequency_axis"), "H/V", folder / "curves")
    starts = range(0, len(curves), _STRIPS_IN_A_FIGURE)
    return [
        _draw_strips(curves[start : start + _STRIPS_IN_A_FIGURE], folder / f"curves_{number}.png", words)
        for number, start in enumerate(starts, start=1)
    ]


def _draw_strips(curves: Sequence[Hvsr], path: Path, words: Words) -> Path:
    """Draw a coloured strip for each curve, in the table's order, with a dot at its peak."""
    ends_hz = np.array([curve.frequencies_hz[[0, -1]] for curve in curves])
    frequencies_hz, rows = np.geomspace(ends_hz.min(), ends_hz.max(), 300), np.arange(len(curves))
    ratios = [np.interp(frequencies_hz, curve.frequencies_hz, curve.mean, np.nan, np.nan) for curve in curves]
    figure, (axes,) = panels(1, height=0.6 + 0.13 * len(curves))
    mesh = axes.pcolormesh(frequencies_hz, rows, ratios, cmap="YlGnBu", vmin=0, vmax=np.nanquantile(ratios, 0.995))
    axes.plot([curve.f0_hz for curve in curves], rows, "D", color=RED, mec="w", mew=0.4, ms=3.5)
    axes.set_yticks(rows, [curve.name[:22] for curve in curves], size=6.5, parse_math=False)
    axes.invert_yaxis()
    logarithmic(axes, axes.xaxis)
    label(axes, words("frequency_axis"))
    figure.colorbar(mesh, label="H/V", aspect=40, extend="max").ax.tick_params(labelsize=7.5)
    save_png(figure, path)
    return path


def plot_ensemble(axes: Axes, ensemble: Ensemble) -> list[Artist]:
    """Plot the 90 % range of Vs, its median and the typical profile."""
    depths_m = np.linspace(0, 1.15 * float(np.quantile(ensemble.bedrock_m, 0.95)), 300)
    velocities = ensemble.vs_at(depths_m)
    low, median, high = quantiles(velocities)
    handles: list[Artist] = [
        axes.fill_betweenx(depths_m, low, high, color=PALE, lw=0),
        *axes.plot(median, depths_m, color=BLUE, lw=1.2),
    ]
    handles += axes.plot(velocities[ensemble.typical], depths_m, color=RED, lw=0.8)
    logarithmic(axes, axes.xaxis)
    axes.set_ylim(depths_m[-1], 0)
    return handles


def plot_spectra(axes: Axes, periods_s: Floats, spectra: Iterable[Floats], words: Words) -> list[Artist]:
    order, lines = np.argsort(periods_s), list[Artist]()
    for psa_g in spectra:
        lines += axes.plot(periods_s[order], psa_g[order], lw=1.1, marker="o" if len(order) < 15 else "", ms=3)
    logarithmic(axes, axes.xaxis, (1,))
    # Weak motions would lie flat beside strong ones.
    peaks = [np.max(line.get_ydata()) for line in axes.lines]
    if max(peaks) > _MAX_ON_EVEN_AXIS * min(peaks):
        logarithmic(axes, axes.yaxis, (1,))
    else:
        axes.set_ylim(bottom=0)
    label(axes, words("period_axis"), words("psa_axis"))
    return lines


def plot_increments(axes: Axes, increments: Floats, among: Floats) -> None:
    """Plot a histogram by tenths of a degree, with its median, over a little more than the range of `among`."""
    tenths = np.arange(np.floor(10 * among.min()) - 2, np.ceil(10 * among.max()) + 3)
    axes.hist(increments, (tenths / 10).tolist(), color=BLUE)
    axes.axvline(float(np.median(increments)), color=RED, lw=0.9)
    axes.locator_params("y", integer=True)


def draw_motions(motions: Mapping[str, Motion], path: Path, words: Words, shared: bool = True) -> Path:
    figure, all_axes = panels(len(motions), 1, 1.45, shared)
    for axes, (name, motion) in zip(all_axes, motions.items(), strict=True):
        samples = motion.acceleration_g[: np.flatnonzero(np.abs(motion.acceleration_g) > 0.01 * motion.pga_g)[-1] + 1]
        axes.plot(np.arange(len(samples)) * motion.step_s, samples, color=BLUE, lw=0.4)
        label(axes, words("time_axis") if axes is all_axes[-1] else "", "g", f"{name[:34]}: {motion.pga_g:.3g} g")
    save_png(figure, path)
    return path
