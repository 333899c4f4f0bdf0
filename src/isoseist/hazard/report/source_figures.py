"""The map of a source model."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D

from isoseist.core.arrays import Floats, floats
from isoseist.core.geodesy import KM_PER_DEGREE
from isoseist.core.polygons import moved_near
from isoseist.hazard.study import SourceModel, Study
from isoseist.render.basemap import HALO, Sheet, save_png, widened, window_for
from isoseist.render.language import Words
from isoseist.sources.faults.model import FaultFit
from isoseist.sources.fitting import SourceFit

_MAX_NUMBERED_ZONES, _MAX_EVENTS = 100, 20_000
# The classes of Mmax, largest first: each one's lower limit, and the colour and width of its faults.
_FAULT_STYLES = ((7.0, "#54278f", 1.5), (6.5, "#2171b5", 1.0), (0.0, "#41ab5d", 0.7))


def draw_sources(study: Study, model: SourceModel, words: Words, path: Path) -> None:
    """Map a model's zones, numbered as in the report's table, and its faults by Mmax, over the mainshocks."""
    window = window_for(study.sites)
    reach_km = min(study.calculation.reach_km(region) for region in study.tree.regions)
    bounds = widened(window, min(reach_km, 400) / KM_PER_DEGREE)
    sheet = Sheet(bounds, words, words.name(model.name), words("sources_caption"), words.name(study.remark))
    handles: list[object] = [Line2D([], [], color="k", lw=0.8, ls="--", label=words("study_area"))]
    sheet.axes.plot(*shapely.box(*window).exterior.xy, color="k", lw=0.8, ls="--", zorder=5)
    handles += _draw_zones(sheet, model.fits)
    if model.faults:
        handles += _draw_faults(sheet, model.faults[0].fits)
    if study.mainshocks is not None:
        events = study.mainshocks.select(np.argsort(study.mainshocks.magnitude)[-_MAX_EVENTS:])
        style: dict[str, Any] = {"facecolor": "#e6550d66", "edgecolor": "#7f2704", "linewidth": 0.2}
        sheet.axes.scatter(
            bounds.own_longitudes(events.lon), events.lat, _marker_size(events.magnitude), zorder=3, **style
        )
        for magnitude in (5, 6, 7):
            label = words("mainshock", magnitude=f"{events.magnitude_type[0]} {magnitude}")
            handles.append(sheet.axes.scatter([], [], _marker_size(floats(magnitude)), label=label, **style))
    sheet.legend(handles, "")
    sheet.finish(None, other_towns=8)
    save_png(sheet.figure, path)


def _marker_size(magnitude: Floats) -> Floats:
    return floats(np.maximum(3.2 ** (magnitude - 3.7), 0.5))


def _draw_zones(sheet: Sheet, fits: Sequence[SourceFit]) -> list[object]:
    lines = []
    style: dict[str, Any] = {"size": 9 if len(fits) < 25 else 6, "weight": "bold", "ha": "center", "va": "center"}
    for number, zone in ((number, fit.zone) for number, fit in enumerate(fits, start=1) if fit.zone):
        outline = moved_near(zone.outline, (sheet.bounds.west + sheet.bounds.east) / 2)
        lines += [shapely.get_coordinates(ring) for ring in shapely.get_rings(shapely.get_parts(outline))]
        if len(fits) > _MAX_NUMBERED_ZONES:
            continue
        visible = outline.intersection(shapely.box(*sheet.bounds))
        if not visible.is_empty:
            point = visible.representative_point()
            sheet.axes.text(point.x, point.y, str(number), color="#14602b", path_effects=HALO, zorder=8, **style)
    sheet.axes.add_collection(LineCollection(lines, colors="#1b7837", linewidths=0.8, zorder=4.5))
    return [Line2D([], [], color="#1b7837", lw=1, label=sheet.words("zone"))] if lines else []


def _draw_faults(sheet: Sheet, fits: Sequence[FaultFit]) -> list[object]:
    handles: list[object] = []
    upper = np.inf
    for lower, colour, width in _FAULT_STYLES:
        traces = [fit.fault.trace for fit in fits if lower <= fit.distribution.mmax < upper]
        lines = [np.column_stack([sheet.bounds.own_longitudes(trace[:, 0]), trace[:, 1]]) for trace in traces]
        if lines:
            sheet.axes.add_collection(LineCollection(lines, colors=colour, linewidths=width, zorder=4.5))
            limit = f"≥ {lower:g}" if lower else f"< {upper:g}"
            handles.append(Line2D([], [], color=colour, lw=width, label=sheet.words("fault_class", limit=limit)))
        upper = lower
    return handles
