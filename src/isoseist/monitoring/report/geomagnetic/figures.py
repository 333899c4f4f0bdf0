"""The plots of `monitor geomagnetic`."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib import colormaps
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, DateFormatter
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from isoseist.monitoring.geomagnetic.records import DAY_S
from isoseist.monitoring.geomagnetic.run import GeomagneticMonitoring
from isoseist.monitoring.geomagnetic.skill import LEVEL, Skill
from isoseist.monitoring.geomagnetic.spectra import Spectrum
from isoseist.monitoring.geomagnetic.stations import Station
from isoseist.monitoring.geomagnetic.surveys import Route
from isoseist.monitoring.report.geomagnetic.tables import skill_of, unit_of
from isoseist.render.basemap import save_png
from isoseist.render.language import Words
from isoseist.render.plots import BLUE, RED, label, legend_below, logarithmic, panels

_GREY, _ALARM = "0.62", "#fde7c8"
_MAX_EPOCHS, _MAX_TICKS = 12, 30
_DATE_FORMATS = ((1100, "%Y"), (130, "%Y-%m"), (0, "%Y-%m-%d"))


def quantity(element: str, words: Words, is_difference: bool = False) -> str:
    """Name an element, or its difference, with its unit."""
    name = f"Δ{element}" if is_difference else element
    return f"{name}, {words(f'magnetic_{unit_of(element)}')}"


def draw_station(result: GeomagneticMonitoring, station: Station, path: Path, words: Words) -> Path:
    """Draw the means and, if they were searched, their departures from the background with the anomalies."""
    means, search, skill = station.means, station.search, skill_of(result, station)
    figure, all_axes = panels(2 if search else 1, columns=1, height=1.9 if search else 2.4)
    values, quiet, dates = means.values[result.element], means.is_quiet, means.days.astype("datetime64[D]")
    dates = dates + np.timedelta64(12, "h")
    size, top = float(np.clip(60 / np.sqrt(len(dates)), 1.2, 6)), all_axes[0]
    shown: dict[str, Artist] = {"quiet": top.plot(dates[quiet], values[quiet], ".", ms=size, color=BLUE)[0]}
    if station.samples:
        shown["samples"] = top.plot(*station.samples, lw=0.5, color="0.7", zorder=0)[0]
    if search and means.step_s == DAY_S:
        months = means.by_month()
        monthly = np.where(months.is_quiet, months.values[result.element], np.nan)
        shown["monthly"] = top.plot(months.days.astype("datetime64[D]"), monthly, "k", lw=0.9)[0]
    if search:
        # A storm would flatten all else, so what is set aside stops at the frame.
        top.set_ylim(*(np.array(top.get_ylim()) + np.ptp(top.get_ylim()) * np.array([-0.15, 0.15])))
        values = np.clip(values, *top.get_ylim())
    if not quiet.all():
        shown["aside"] = top.plot(dates[~quiet], values[~quiet], "x", ms=size + 1, mew=0.5, color=_GREY, zorder=1)[0]
    title = f"{station.name} − {result.reference}" if station.is_difference and result.reference else station.name
    label(top, y=quantity(result.element, words, station.is_difference), title=title)
    if search:
        bottom = all_axes[1]
        bottom.plot(dates[quiet], values[quiet] - search.background, ".", ms=size, color=BLUE)
        shown["fitted"] = bottom.plot(dates[quiet], search.fitted - search.background, color=RED, lw=1)[0]
        label(bottom, y=words("magnetic_less_background"))
    if skill and result.skill and result.skill.events:
        for opens, closes in skill.alarms:
            shown["alarm"] = all_axes[1].axvspan(opens, closes, color=_ALARM, lw=0, zorder=0)
        for key, marked, face in (("hit", skill.is_preceded, "k"), ("miss", ~skill.is_preceded, "w")):
            times = result.skill.events.time[marked & skill.is_target]
            style = {"mfc": face, "mec": "k", "ms": 5, "mew": 0.7, "transform": all_axes[1].get_xaxis_transform()}
            shown[key] = all_axes[1].plot(times, np.full(len(times), 0.95), "v", **style)[0]  # type: ignore[arg-type]
    for axes in all_axes:
        _date_axis(axes, int(means.days[0]), int(means.days[-1]))
    legend_below(figure, list(shown.values()), [words(f"magnetic_key_{key}") for key in shown], 4)
    save_png(figure, path)
    return path


def _date_axis(axes: Axes, first: int, last: int) -> None:
    margin = max(0.01 * (last - first), 1.1 if last - first < 3 else 0.5)
    axes.set_xlim(first - margin, last + 1 + margin)
    axes.xaxis.set_major_locator(AutoDateLocator(minticks=3, maxticks=8 if last - first < 1100 else 13))  # type: ignore[no-untyped-call]
    form = next(form for min_days, form in _DATE_FORMATS if last - first >= min_days)
    axes.xaxis.set_major_formatter(DateFormatter(form))  # type: ignore[no-untyped-call]
    axes.ticklabel_format(axis="y", useOffset=False, style="plain")


def draw_molchan(skill: Skill, path: Path, words: Words) -> Path:
    scored = [(test.station.name, test.score) for test in skill.stations if test.score]
    if len(skill.stations) > 1 and skill.network:
        scored.insert(0, (words("magnetic_network"), skill.network))
    figure, all_axes = panels(
        len(scored[:12]), columns=2 if len(scored) in (2, 4) else 3, height=2.5 if len(scored) > 1 else 3.4
    )
    for axes, (name, score) in zip(all_axes, scored, strict=False):
        curve = score.molchan
        shares = [*curve.alarm_share, 1]
        axes.fill_between(shares, [*curve.limit, 0], 1, color="0.9", lw=0)
        axes.plot([0, 1], [1, 0], "--", color="0.4", lw=0.8)
        axes.plot(shares, [*curve.missed_share, 0], color=BLUE, lw=1.2)
        axes.plot(score.alarm_share, 1 - score.hits / score.targets, "o", color=RED, ms=5, clip_on=False)
        axes.set(xlim=(0, 1), ylim=(-0.01, 1.01), aspect=1)
        label(axes, words("magnetic_alarm_share"), words("magnetic_missed_share"), name[:30])
    handles = [
        Line2D([], [], color=RED, marker="o", ls=""),
        Line2D([], [], color=BLUE),
        Line2D([], [], color="0.4", ls="--"),
        Patch(color="0.9"),
    ]
    keys = ("tested", "stretched", "random", "chance")
    legend_below(figure, handles, [words(f"magnetic_key_{key}") for key in keys], 2)
    save_png(figure, path)
    return path


def draw_route(route: Route, path: Path, words: Words) -> Path:
    figure, (axes,) = panels(1, height=3.0)
    has_km = bool(np.isfinite(route.distance_km).all())
    along = route.distance_km if has_km else np.arange(len(route.points))
    later = [i for i, epoch in enumerate(route.epochs) if epoch != route.base]
    anomalous = {stretch.epoch for stretch in route.stretches}
    named = sorted(sorted(later, key=lambda i: (route.epochs[i] in anomalous, i))[-_MAX_EPOCHS:])
    colours = dict(zip(named, colormaps["turbo"](np.linspace(0.05, 0.95, len(named))), strict=True))
    handles: list[Artist] = [axes.axhspan(-route.limit_nt, route.limit_nt, color="0.92", lw=0, zorder=0)]
    for i in later:
        colour = colours.get(i, "0.8")
        line = axes.plot(along, route.changes_nt[i], ".-", ms=3, lw=1, color=colour, zorder=2 + (i in named))
        if i in named:
            handles += line
    name_axis = axes.secondary_xaxis("top") if has_km else axes
    ticks = slice(None, None, -(-len(along) // _MAX_TICKS))
    names = [name[:14] for name in route.points[ticks]]
    name_axis.set_xticks(along[ticks], names, rotation=90, size=6.5, parse_math=False)
    label(axes, words("magnetic_along") if has_km else "", words("magnetic_change", base=route.base[:20]), route.name)
    legend_below(figure, handles, [words("magnetic_key_limit"), *(route.epochs[i][:18] for i in named)], 5)
    save_png(figure, path)
    return path


def draw_spectra(result: GeomagneticMonitoring, spectra: Sequence[Spectrum], path: Path, words: Words) -> Path:
    figure, all_axes = panels(2 * len(spectra), height=1.7 if len(spectra) > 1 else 2.5)
    for spectrum, left, right in zip(spectra, all_axes[::2], all_axes[1::2], strict=True):
        gaps = np.flatnonzero(np.diff(spectrum.years) > 1.9 * np.median(np.diff(spectrum.years))) + 1
        years, departures = (np.insert(values, gaps, np.nan) for values in (spectrum.years, spectrum.departures))
        left.plot(years, departures, ".-", ms=3, lw=0.8, color=BLUE)
        left.xaxis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]))
        label(left, y=quantity(result.element, words), title=spectrum.name)
        right.plot(spectrum.periods_years, spectrum.amplitudes, lw=1, color=BLUE)
        right.axvspan(spectrum.periods_years[0] / 2, spectrum.periods_years[0], color="0.92", lw=0, zorder=0)
        for peak in spectrum.peaks:
            right.plot(peak.period_years, peak.amplitude, "o", ms=4.5, mec=RED, mfc=RED if peak.p <= LEVEL else "w")
        logarithmic(right, right.xaxis, (1, 2, 5))
        right.set_ylim(0)
        label(right, words("magnetic_period"), words("magnetic_amplitude"))
    handles = [*(Line2D([], [], marker="o", ls="", mec=RED, mfc=face) for face in (RED, "w")), Patch(color="0.92")]
    legend_below(figure, handles, [words(f"magnetic_key_{key}") for key in ("peak", "weak_peak", "once")])
    save_png(figure, path)
    return path
