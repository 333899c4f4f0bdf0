"""Figures of a catalogue's completeness and recurrence."""

from pathlib import Path

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from isoseist.catalog.analysis import Analysis
from isoseist.catalog.completeness import NEVER
from isoseist.catalog.completeness_estimates import CLASS_WIDTH, Estimator, steady_classes
from isoseist.catalog.recurrence import Recurrence
from isoseist.catalog.report.figures import GREY, show_recent
from isoseist.core.arrays import floats
from isoseist.render.basemap import save_png
from isoseist.render.language import Words
from isoseist.render.plots import BLUE, RED, label, legend_below, logarithmic, panels

_STYLES = {Estimator.AUTO: "-", Estimator.STEPP: "--", Estimator.MAX_CURVATURE: "-.", Estimator.B_STABILITY: ":"}


def draw_completeness(analysis: Analysis, path: Path, words: Words) -> Path:
    """Each estimator's table, and Stepp's diagram."""
    figure, (tables, stepp) = panels(2, height=3.2)
    for method, table in analysis.estimates.items():
        magnitudes = [magnitude if magnitude < NEVER else np.nan for _, magnitude in table.periods]
        years = [*table.start_years, table.end_year]
        magnitudes.append(magnitudes[-1])
        tables.plot(years, magnitudes, _STYLES[method], drawstyle="steps-post", label=words.name(method))
    tables.legend(frameon=False, fontsize=7)
    show_recent(tables, analysis.declustered.mainshocks.years)
    label(tables, words("year_axis"), f"Mc, {analysis.declustered.scale}")
    _draw_stepp(stepp, analysis)
    label(stepp, words("years_back_axis"), words("stepp_axis"))
    save_png(figure, path)
    return path


def _draw_stepp(axes: Axes, analysis: Analysis) -> None:
    mainshocks, end = analysis.declustered.mainshocks, analysis.end_year
    span = end - float(mainshocks.years.min())
    lengths = np.geomspace(min(span / 60, 2), span, 40)
    for group in steady_classes(mainshocks, end, Estimator.STEPP):
        counts = np.searchsorted(np.sort(end - group.years), lengths, side="right")
        is_open = group.years.size == (mainshocks.share_above(group.magnitude - 0.05) >= 0.5).sum()
        name = f"≥ {group.magnitude:g}" if is_open else f"{group.magnitude:g}–{group.magnitude + CLASS_WIDTH - 0.1:.1f}"
        (dots,) = axes.plot(lengths[counts > 0], (np.sqrt(counts) / lengths)[counts > 0], ".", ms=3, label=name)
        steady = floats([lengths[0], end - group.start_year])
        line = np.sqrt((group.years >= group.start_year).sum() / steady[1] / steady)
        axes.plot(steady, line, "-", color=dots.get_color(), lw=0.8, marker="|", ms=8, markevery=[1])
    logarithmic(axes, axes.xaxis)
    logarithmic(axes, axes.yaxis)
    axes.legend(frameon=False, fontsize=6.5, ncols=2, handletextpad=0, columnspacing=0.5)


def draw_recurrence(analysis: Analysis, law: Recurrence, path: Path, words: Words) -> Path:
    figure, (axes,) = panels(1, height=3.6)
    observed, lower = law.observed, law.observed.edges[:-1]
    is_observed, filled = observed.cumulative_rates > 0, observed.counts >= 0.5
    rates, errors = observed.cumulative_rates[is_observed], observed.cumulative_rate_stds[is_observed]
    magnitudes = np.linspace(law.mmin, law.mmax - 0.01, 200)
    in_bins = (observed.counts / observed.years)[filled]
    axes.errorbar(
        lower[is_observed], rates, [np.minimum(errors, 0.85 * rates), errors], fmt="none", ecolor=BLUE, lw=0.7
    )
    handles: list[Artist] = [
        *axes.plot(lower[is_observed], rates, "o", color=BLUE, ms=3.5),
        *axes.plot((lower + np.diff(observed.edges) / 2)[filled], in_bins, "s", color=GREY, ms=3),
        *axes.plot(magnitudes, law.cumulative_rates(magnitudes), color=RED),
    ]
    names = [
        words("observed_from"),
        words("observed_in_bin"),
        f"{words.name('Weichert')}: b = {law.b:.2f} ± {law.b_std:.2f}",
    ]
    if aki := analysis.aki_utsu:
        complete = magnitudes[magnitudes >= aki.mmin]
        handles += axes.plot(complete, 10 ** (aki.a - aki.b * complete), "--", color="0.2", lw=0.9)
        names.append(f"{words.name('Aki–Utsu')}: b = {aki.b:.2f} ± {aki.b_std:.2f}")
    logarithmic(axes, axes.yaxis, (1,))
    axes.set_ylim(rates.min() / 10, rates.max() * 2)
    label(axes, f"{words('magnitude')}, {analysis.declustered.scale}", words("events_a_year"))
    legend_below(figure, handles, names, 2)
    save_png(figure, path)
    return path
