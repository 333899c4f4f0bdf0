"""The figures of `monitor reservoir`."""

from pathlib import Path

import numpy as np
import shapely
from matplotlib import colormaps
from matplotlib.artist import Artist
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from isoseist.catalog.report.figures import GREY, sample_of
from isoseist.core.arrays import Floats, Ints, Mask, floats
from isoseist.core.bounds import Bounds
from isoseist.core.geodesy import TangentPlane
from isoseist.core.magnitude import units_per_magnitude
from isoseist.monitoring.reservoir.correlation import DRIVERS
from isoseist.monitoring.reservoir.coverage import years_at
from isoseist.monitoring.reservoir.run import ReservoirSeismicity
from isoseist.monitoring.reservoir.trends import years_of
from isoseist.render.basemap import Sheet, save_png, widened
from isoseist.render.language import Words
from isoseist.render.plots import BLUE, RED, label, legend_below, panels

_UNCOVERED = "#f6e7c8"
MIN_DAYS_FOR_A_BAR = 90


def driver_key(result: ReservoirSeismicity, driver: str) -> str:
    """Give the driver's part of a label's key: level, volume, level_rate or volume_rate."""
    return f"{result.series.name}_rate" if driver == "rate" else result.series.name


def draw_history(result: ReservoirSeismicity, path: Path, words: Words) -> Path:
    """Draw the water above each zone's monthly counts."""
    zones, events, water, days = result.settings.zones, result.events, result.water, result.covered_days
    figure, (top, *zone_axes) = panels(1 + len(zones), 1, 1.45)
    first, last = years_of(days[[0, -1]]) - 1970
    months = np.arange(12 * first, 12 * (last + 1) + 1)
    edges, is_covered = 1970 + months / 12, np.isin(months[:-1], _months(days))
    years = years_at(water.days.astype(np.int64))
    is_shown = water.is_known & (years >= edges[0]) & (years <= edges[-1])
    top.plot(years, np.where(is_shown, water.values, np.nan), color=BLUE, lw=1)
    label(top, y=words(f"reservoir_{result.series.name}"), title=result.series.header)
    for zone, axes in enumerate(zone_axes):
        in_zone = (events.zone == zone) & events.has_day
        recorded = np.histogram(_months(events.day[in_zone]), months)[0]
        tested = np.histogram(_months(events.tested_days(zone)), months)[0]
        axes.stairs(recorded, edges, fill=True, color=GREY)
        axes.stairs(tested, edges, fill=True, color=RED)
        # One sequence of aftershocks must not flatten all other months.
        axes.set_ylim(0, 1.08 * max(min(recorded.max(), 2 * np.quantile(recorded, 0.9) + 5), tested.max(), 1))
        axes.stairs(~is_covered, edges, fill=True, color=_UNCOVERED, transform=axes.get_xaxis_transform())
        axes.yaxis.set_major_locator(MaxNLocator(4, integer=True))
        label(axes, y=words("reservoir_a_month"), title=words.name(zones[zone]))
    for axes in (top, *zone_axes):
        axes.set_xlim(edges[0], edges[-1])
        axes.xaxis.set_major_locator(MaxNLocator(12, integer=True))
        axes.ticklabel_format(useOffset=False, style="plain")
    shown = {"recorded": GREY, "tested": RED}
    if not is_covered.all():
        shown["uncovered"] = _UNCOVERED
    handles = [Patch(color=colour) for colour in shown.values()]
    legend_below(figure, handles, [words(f"reservoir_{key}") for key in shown])
    save_png(figure, path)
    return path


def _months(days: Ints) -> Ints:
    return days.astype("datetime64[D]").astype("datetime64[M]").astype(np.int64)


def draw_lags(result: ReservoirSeismicity, path: Path, words: Words) -> Path:
    correlations, lags = result.evidence.correlations, {(lag.zone, lag.driver): lag for lag in result.evidence.lags}
    columns = len(DRIVERS)
    figure, all_axes = panels(len(correlations), columns, 1.9, shared=True)
    handles: dict[str, Artist] = {}
    for i, (axes, curve) in enumerate(zip(all_axes, correlations, strict=True)):
        dot = "o" if len(curve.lags_days) == 1 else ""
        handles["plain"] = axes.plot(curve.lags_days, curve.plain, marker=dot, color="0.4", lw=0.8, ls="--")[0]
        if curve.is_tested:
            handles["adjusted"] = axes.plot(curve.lags_days, curve.adjusted, marker=dot, color=BLUE, lw=1.4)[0]
            handles["chance"] = axes.fill_between(curve.lags_days, -curve.limit, curve.limit, color="#dbe6f5", zorder=0)
        if lag := lags.get((curve.zone, curve.driver)):
            handles["found"] = axes.axvspan(lag.low_days, lag.high_days, color=RED, alpha=0.25, lw=0)
            axes.axvline(lag.days, color=RED, lw=0.8)
        axes.margins(x=0)
        driver = words("reservoir_" + driver_key(result, curve.driver)).lower()
        x = words("reservoir_lag_axis") if i >= len(correlations) - columns else ""
        y = words("reservoir_correlation") if i % columns == 0 else ""
        label(axes, x, y, f"{words.name(curve.zone)}: {driver}")
    legend_below(figure, list(handles.values()), [words(f"reservoir_{key}") for key in handles], 2)
    save_png(figure, path)
    return path


def draw_classes(result: ReservoirSeismicity, path: Path, words: Words) -> Path:
    """Draw the yearly counts by class. A year that is covered in part is scaled to a whole one, and paler."""
    zones, names = result.settings.zones, list(result.counts[0].by_class)
    colours = colormaps["viridis_r"](np.linspace(0.12, 1, len(names)))
    figure, all_axes = panels(len(zones), 1, 1.6)
    for axes, zone in zip(all_axes, zones, strict=True):
        rows = [row for row in result.counts if row.zone == zone and row.days_covered >= MIN_DAYS_FOR_A_BAR]
        years, below = [row.year for row in rows], np.zeros(len(rows))
        for name, colour in zip(names, colours, strict=True):
            heights = floats([row.a_year(row.by_class[name]) for row in rows])
            shades = [(*colour[:3], 1.0 if row.days_covered >= 330 else 0.45) for row in rows]
            axes.bar(years, heights, 0.75, below, color=shades)
            below = below + heights
        recorded, dotted = floats([row.a_year(row.recorded) for row in rows]), axes
        # The bars are the result, and must not be flattened by the many smaller events.
        if recorded.max() > 4 * below.max() > 0:
            dotted = axes.twinx()
            dotted.set_ylim(0, 1.08 * recorded.max())
            dotted.set_ylabel(f"○ {words('reservoir_recorded')}", color="0.4", size=8)
            dotted.tick_params(labelcolor="0.4", labelsize=8)
        dotted.plot(years, recorded, "o", color="0.4", ms=3.5, mfc="w")
        axes.set_xlim(result.counts[0].year - 0.6, result.counts[-1].year + 0.6)
        axes.set_ylim(0, 1.08 * max(below.max(), recorded.max() * (dotted is axes), 1))
        axes.yaxis.set_major_locator(MaxNLocator(4, integer=True))
        axes.xaxis.set_major_locator(MaxNLocator(12, integer=True, min_n_ticks=1))
        axes.ticklabel_format(useOffset=False, style="plain")
        label(axes, y=words("reservoir_a_year"), title=words.name(zone))
    handles: list[Artist] = [Patch(color=colour) for colour in colours]
    handles.append(Line2D([], [], ls="", marker="o", color="0.4", ms=3.5, mfc="w"))
    legend_below(figure, handles, [*(f"{result.scale} {name}" for name in names), words("reservoir_recorded")], 5)
    save_png(figure, path)
    return path


def draw_zones(result: ReservoirSeismicity, path: Path, words: Words) -> Path:
    events, reservoir = result.events, result.reservoir
    plane, flat = TangentPlane(*reservoir.centre), shapely.simplify(reservoir.flat, 0.05)
    rings = [_outlines(plane, flat, km) for km in result.settings.zones_km]
    window = Bounds.around(*np.concatenate(rings[-1], axis=1))
    window, threshold = widened(window, 0.03 * (window.north - window.south)), f"{result.scale} ≥ {result.threshold:g}"
    drawn = np.isin(np.arange(len(events.size)), sample_of(events.size))
    remark = "" if drawn.all() else words("events_sampled", count=int(drawn.sum()))
    edges = ", ".join(f"{km:g}" for km in result.settings.zones_km)
    sheet = Sheet(window, words, words("reservoir_zones"), f"{edges} {words('km')}", remark)
    for lon, lat in (line for ring in rings for line in ring):
        sheet.axes.plot(window.own_longitudes(lon), lat, color="0.3", lw=0.6, ls="--", zorder=4)
    areas = np.maximum(70 * 2.6 ** ((events.size - events.size.max()) / units_per_magnitude(result.scale)), 2.5)

    def dots(marked: Mask, colour: str, name: str) -> Line2D:
        lon, lat = window.own_longitudes(events.lon[marked & drawn]), events.lat[marked & drawn]
        sheet.axes.scatter(lon, lat, areas[marked & drawn], colour, alpha=0.7, linewidths=0, zorder=3)
        return Line2D([], [], ls="", marker="o", color=colour, label=name)

    handles: list[Artist] = [
        dots(~events.is_complete, GREY, words("reservoir_smaller")),
        dots(events.is_complete, RED, threshold),
    ]
    if shapely.length(flat):
        for lon, lat in _outlines(plane, flat, 0.05):
            sheet.axes.plot(window.own_longitudes(lon), lat, color=BLUE, lw=1.2, zorder=6)
        handles.append(Line2D([], [], color=BLUE, label=words("reservoir_itself")))
    elif len(points := shapely.get_coordinates(reservoir.geometry)) > 1:
        sheet.axes.plot(window.own_longitudes(points[:, 0]), points[:, 1], "s", color=BLUE, ms=1.5, zorder=6)
        handles.append(Line2D([], [], ls="", marker="s", color=BLUE, label=words("reservoir_itself")))
    else:
        handles.append(sheet.star(*reservoir.centre, words("reservoir_itself")))
    sheet.legend(handles, "")
    sheet.finish(None)
    save_png(sheet.figure, path)
    return path


def _outlines(plane: TangentPlane, flat: shapely.Geometry, distance_km: float) -> list[Floats]:
    """Give the longitudes and latitudes of each line at this distance from the reservoir."""
    lines = shapely.get_parts(shapely.boundary(shapely.buffer(flat, distance_km, quad_segs=32)))
    return [floats(plane.unproject(shapely.get_coordinates(line))) for line in lines]
