"""A station's sensitivity, as a map and for a GIS."""

from itertools import pairwise
from pathlib import Path

import numpy as np
from matplotlib.artist import Artist
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from isoseist.catalog.events import Catalog
from isoseist.core.arrays import floats
from isoseist.core.bounds import Bounds
from isoseist.core.geodesy import TangentPlane
from isoseist.files.output.writers import write_geotiff
from isoseist.monitoring.geomagnetic.ranges import capped_range_km
from isoseist.monitoring.geomagnetic.sensitivity import ZONE_SHARE
from isoseist.monitoring.geomagnetic.settings import GeomagneticSettings
from isoseist.monitoring.geomagnetic.skill import LEVEL, Skill, StationSkill
from isoseist.render.basemap import Sheet, save_png
from isoseist.render.document import number
from isoseist.render.language import Words

_EDGES, _COLOURS = (0, 0.25, ZONE_SHARE, 0.75, 1), ("#e3edf7", "#bcd4ec", "#fdc58a", "#f08a4b")


def draw_sensitivity(
    skill: Skill, test: StationSkill, events: Catalog, settings: GeomagneticSettings, path: Path, words: Words
) -> Path:
    """Draw a station's sensitivity map, and write a GeoTIFF of it beside the picture."""
    place, zones = test.station.place or (0.0, 0.0), test.sensitivity
    plane, angles = TangentPlane(*place), np.linspace(0, 2 * np.pi, 121)
    circle = np.column_stack([np.cos(angles), np.sin(angles)])
    window = Bounds.around(*plane.unproject(1.03 * skill.map_radius_km * circle))
    subtitle, remark = f"{skill.scale} ≥ {settings.target_magnitude:g}", words("magnetic_map_few")
    if zones:
        subtitle += f". {words('magnetic_map_chance', chance=number(zones.chance), p=number(zones.p, '.2g'))}"
        remark = words("magnetic_map_above" if zones.p <= LEVEL else "magnetic_map_not_above")
    sheet = Sheet(window, words, words("magnetic_map_title", name=test.station.name), subtitle, remark)
    handles: list[Artist] = []
    if zones:
        write_geotiff(path.with_suffix(".tif"), zones.grid, zones.share, {"station": test.station.name})
        levels = floats(_EDGES) + np.array([-1, -1, -1, -1, 1]) * 1e-9
        sheet.axes.contourf(sheet.grid_longitudes(zones.grid), zones.grid.lats, zones.share, levels, colors=_COLOURS)
        for colour, (low, high) in zip(_COLOURS, pairwise(_EDGES), strict=True):
            handles.insert(0, Patch(color=colour, label=f"{low:g}–{high:g}"))
    range_km = settings.radius_km or float(capped_range_km(settings.relation, floats(settings.target_magnitude)))
    lon, lat = plane.unproject(range_km * circle)
    text = words("magnetic_key_range", magnitude=f"{settings.target_magnitude:g}")
    handles += sheet.axes.plot(window.own_longitudes(lon), lat, "--", color="0.3", lw=0.7, label=text)
    for key, marked, face in (("in_alarm", test.is_preceded, "k"), ("no_alarm", ~test.is_preceded, "w")):
        shown = events.select(marked & test.on_map)
        sizes = np.minimum(14 * 2.2 ** (shown.magnitude - settings.target_magnitude), 150)
        lon = window.own_longitudes(shown.lon)
        sheet.axes.scatter(lon, shown.lat, sizes, face, edgecolors="k", linewidths=0.6, zorder=5)
        handles.append(Line2D([], [], ls="", marker="o", mfc=face, mec="k", label=words(f"magnetic_key_{key}")))
    handles.append(sheet.star(*place, words("magnetic_station")))
    sheet.legend(handles, words("magnetic_map_share") if zones else "")
    sheet.finish(None)
    save_png(sheet.figure, path)
    return path
