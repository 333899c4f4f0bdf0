"""The figures of a calibration."""

import math
from pathlib import Path

import numpy as np
import shapely
from matplotlib.lines import Line2D
from matplotlib.markers import MarkerStyle
from matplotlib.patches import Patch
from matplotlib.transforms import Affine2D

from isoseist.attenuation.calibration.calibrate import Calibration
from isoseist.attenuation.calibration.control import LIMIT
from isoseist.core.arrays import floats
from isoseist.core.polygons import Outline, moved_near, polygons_of
from isoseist.core.sites import Sites
from isoseist.render.basemap import Sheet, save_png, window_for
from isoseist.render.language import Words
from isoseist.render.plots import BLUE, RED, label, legend_below, panels

_MAX_CONTROLS, _MAX_LEGEND_ENTRIES = 12, 20


def _colour(number: int) -> str:
    return f"C{number % 10}"


def _ellipse(azimuth_deg: float | None, ratio: float | None) -> MarkerStyle:
    if azimuth_deg is None or math.isnan(azimuth_deg):
        return MarkerStyle("o")
    stretch = math.sqrt(ratio if ratio and math.isfinite(ratio) else 2)
    return MarkerStyle("o", transform=Affine2D().scale(1 / stretch, stretch).rotate_deg(-azimuth_deg))


def draw_zones(calibration: Calibration, folder: Path, words: Words) -> list[Path]:
    drawn = [means for means in calibration.means if not means.zone.outline.is_empty]
    if not drawn:
        return []
    events = [event for event in calibration.events if not math.isnan(event.lon)]
    corners = [
        *(shapely.get_coordinates(means.zone.outline) for means in drawn),
        floats([(event.lon, event.lat) for event in events]),
    ]
    lon, lat = np.concatenate(corners).T
    sheet = Sheet(window_for(Sites(lon, lat)), words, words("calibration_title"), words("zones_caption"), "")
    axes, centre = sheet.axes, (sheet.bounds.west + sheet.bounds.east) / 2

    def rings(outline: Outline) -> list[np.ndarray]:
        return [shapely.get_coordinates(part.exterior) for part in polygons_of(moved_near(outline, centre))]

    handles: list[object] = []
    for number, zone in enumerate(means.zone for means in drawn):
        for ring in rings(zone.outline):
            axes.fill(*ring.T, facecolor=(_colour(number), 0.18), edgecolor=_colour(number), lw=1.2)
        if zone.azimuth_deg is not None:
            inside = moved_near(zone.outline, centre).representative_point()
            marker = _ellipse(zone.azimuth_deg, zone.major_over_minor)
            axes.plot(inside.x, inside.y, marker=marker, ms=34, mfc="none", mec=_colour(number), mew=1.6)
        name = words.name(zone.name)[:18].replace("$", r"\$")
        handles.append(Patch(facecolor=(_colour(number), 0.18), edgecolor=_colour(number), label=f" {name}"))
    handles = handles[:_MAX_LEGEND_ENTRIES]
    splits = [suggestion for suggestion in calibration.suggestions if suggestion.action == "split"]
    for split in splits:
        for ring in rings(split.outlines[0]):
            axes.plot(*ring.T, "--", color="0.2", lw=0.9)
    if splits:
        handles.append(Line2D([], [], ls="--", color="0.2", lw=0.9, label=words("suggested_split")))
    for event in events:
        place = sheet.bounds.own_longitudes(floats(event.lon)), event.lat
        axes.plot(
            *place,
            marker=_ellipse(event.azimuth_deg, event.major_over_minor),
            ms=8,
            mfc="w",
            mec="k",
            mew=0.7,
            zorder=5,
        )
    handles.append(Line2D([], [], ls="", marker=_ellipse(60, 2), ms=8, mfc="w", mec="k", label=words("earthquake")))
    sheet.legend(handles, words("zones"))
    sheet.finish(None, 10)
    save_png(sheet.figure, folder / "zones.png")
    return [folder / "zones.png"]


def draw_parameters(calibration: Calibration, folder: Path, words: Words) -> list[Path]:
    """Each earthquake's ν and c, and each zone's means with their intervals."""
    figure, (axes,) = panels(1, height=3.4)
    handles, names = [], []
    for number, means in enumerate(calibration.means):
        if means.nu.events:
            colour, nu, c = _colour(number), means.nu, means.c
            handles += axes.plot(
                [event.nu for event in means.members],
                [event.c for event in means.members],
                "o",
                color=colour,
                ms=4,
                alpha=0.7,
            )
            axes.errorbar(
                nu.value, c.value, c.high - c.value, nu.high - nu.value, "s", color=colour, mec="k", capsize=3
            )
            names.append(words.name(means.zone.name))
    if not handles:
        return []
    label(axes, "ν", "c", words("parameters_caption"))
    legend_below(figure, handles[:_MAX_LEGEND_ENTRIES], names[:_MAX_LEGEND_ENTRIES])
    save_png(figure, folder / "parameters.png")
    return [folder / "parameters.png"]


def draw_controls(calibration: Calibration, folder: Path, words: Words) -> Path:
    """Draw the residuals of the earthquakes that have the most points of damaging intensity."""
    shown = sorted(calibration.controls, key=lambda control: -sum(band.points for band in control.bands))[
        :_MAX_CONTROLS
    ]
    figure, all_axes = panels(len(shown), columns=3, height=1.9 if len(shown) > 3 else 2.6)
    limit = max(1.0, *(abs(ring.difference) for control in shown for ring in control.rings)) * 1.1
    for axes, control in zip(all_axes, shown, strict=True):
        axes.axhspan(-LIMIT, LIMIT, color="#e3f1dc")
        for ring in control.rings:
            colour = "0.6"
            if control.is_damaging(ring):
                colour = BLUE if ring.is_within_limit else RED
            axes.plot(
                (ring.from_km + ring.to_km) / 2,
                ring.difference,
                "o",
                color=colour,
                ms=min(2 + ring.points**0.5, 7),
                mew=0,
            )
        axes.set(xlim=(0, None), ylim=(-limit, limit))
        label(axes, f"Δ, {words('km')}", "ΔI", control.event[:26])
    save_png(figure, folder / "control.png")
    return folder / "control.png"
