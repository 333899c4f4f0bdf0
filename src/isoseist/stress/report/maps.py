"""The maps of a stress study."""

import math
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from matplotlib import colormaps
from matplotlib.collections import LineCollection
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from isoseist.core.arrays import Floats, floats
from isoseist.core.axial import axial_difference_deg
from isoseist.core.bounds import Bounds
from isoseist.render.basemap import Sheet, save_png, widened
from isoseist.render.document import number
from isoseist.render.language import Words
from isoseist.render.plots import BLUE, RED
from isoseist.stress.edges import Edge
from isoseist.stress.report.balls import draw_balls
from isoseist.stress.report.grids import StressGrid, thinned
from isoseist.stress.run import Change, CrustalStress

_MAX_BALLS, _TOWNS = 60, 10
_MISFITS = ((0, 22.5, "#1a7f37"), (22.5, 45, "#e0a100"), (45, 90, RED))
_EDGE_STYLES: dict[str, dict[str, Any]] = {
    "fixed": {"color": "k", "lw": 3.5},
    "sliding": {"color": "k", "lw": 2.5, "ls": (0, (1, 1))},
    "force": {"color": "#6b21a8", "lw": 2},
    "fitted": {"color": BLUE, "lw": 2},
}


def _linear_levels(layer: Floats) -> Floats:
    """Evenly spaced levels that ignore the peaks at corners. A uniform field must not become a map of its rounding."""
    low, high = np.nanpercentile(layer, [1, 99])
    margin = max(0.1 * max(abs(low), abs(high)) - (high - low), 1e-6) / 2
    levels = floats(MaxNLocator(9, steps=[1, 2, 2.5, 5, 10]).tick_values(low - margin, high + margin))
    return levels[1:-1] if len(levels) > 3 else levels


def _logarithmic_levels(layer: Floats, is_signed: bool) -> Floats:
    """Levels of 1, 3, 10 and so on, because an earthquake's field spans several orders of magnitude."""
    bottom, top = (math.floor(2 * math.log10(max(size, 1e-4))) for size in np.nanpercentile(np.abs(layer), [10, 99.5]))
    steps = range(top - int(np.clip(top - bottom, 2, 4 if is_signed else 7)), top + 1)
    sizes = floats([10.0 ** (n // 2) * (1, 3)[n % 2] for n in steps])
    return np.concatenate([-sizes[::-1], sizes]) if is_signed else sizes


class StressMaps:
    def __init__(self, result: CrustalStress, folder: Path, words: Words) -> None:
        self.result, self.folder, self.words = result, folder, words
        self.ground = result.study.crust.ground

    def _sheet(self, bounds: Bounds, title: str, subtitle: str) -> Sheet:
        sheet = Sheet(bounds, self.words, title, subtitle, self.words.name(self.result.study.remark))
        for shape in (self.ground.flat, *self.result.study.crust.shapes[:-1]):
            rings = shapely.get_rings(shapely.get_parts(self.ground.in_degrees(shape)))
            lines = [shapely.get_coordinates(ring) for ring in rings]
            sheet.axes.add_collection(
                LineCollection(lines, colors="#7a5230", linewidths=0.6, linestyles="--", zorder=3)
            )
        return sheet

    def _save(self, sheet: Sheet, name: str, handles: list[Any], title: str) -> Path:
        if self.result.study.crust.blocks:
            handles.append(Line2D([], [], color="#7a5230", lw=0.6, ls="--", label=self.words("stress_block_border")))
        sheet.legend(handles, title)
        sheet.finish(None, _TOWNS)
        path = self.folder / f"{name}.png"
        save_png(sheet.figure, path)
        return path

    def field(self, stress: StressGrid, prefix: str, key: str) -> Path:
        words, change = self.words, self.result.change if prefix else None
        is_signed = key in ("vertical_m", "coulomb_mpa")
        if change:
            layer, units = 1000 * stress.layers[key], ("kpa", "mm")
            is_signed |= key == "shmax_mpa"
            levels = _logarithmic_levels(layer, is_signed)
        else:
            layer, units = stress.layers[key], ("mpa", "m")
            levels = _linear_levels(layer)
        sheet = self._sheet(stress.bounds, words(f"stress_map_{prefix}{key}"), self._subtitle(key, change))
        # Just below the levels, so that a field that equals one is not split by its rounding.
        edges = np.concatenate([[-1e30], levels - 1e-3 * np.diff(levels).min(), [1e30]])
        colours = self._colours(levels, is_signed, is_logarithmic=bool(change))
        lons = sheet.grid_longitudes(stress.grid)
        sheet.axes.contourf(lons, stress.grid.lats, layer, edges, colors=colours, zorder=1)
        names = [number(level, ".4g") for level in levels.round(13)]
        labels = [f"< {names[0]}", *map("{} … {}".format, names, names[1:]), f"> {names[-1]}"]
        handles: list[Any] = [
            Patch(fc=colour, ec="0.6", lw=0.3, label=text) for colour, text in zip(colours, labels, strict=True)
        ]
        handles.reverse()
        if key == "shmax_mpa":
            lon, lat, layers = thinned(stress, 22)
            handles.append(self._bars(sheet, lon, lat, layers["shmax_azimuth_deg"], "k", words("stress_axis")))
        if change:
            if key == "coulomb_mpa" and change.faults:
                handles.append(self._faults(sheet, change, BoundaryNorm(edges, len(colours)), colours))
            handles.append(self._sources(sheet, change))
        unit = units[1] if key == "vertical_m" else units[0]
        return self._save(sheet, prefix + key.rpartition("_")[0], handles, words(f"stress_unit_{unit}"))

    @staticmethod
    def _colours(levels: Floats, is_signed: bool, is_logarithmic: bool) -> list[Any]:
        if not is_signed:
            return list(colormaps["YlOrRd"](np.linspace(0, 0.8, len(levels) + 1)))
        middles = np.arange(len(levels) + 1) - len(levels) / 2
        if not is_logarithmic:
            middles = np.append(levels, 2 * levels[-1] - levels[-2]) - np.diff(levels)[0] / 2
        sizes = np.abs(middles) - np.abs(middles).min()
        shades = np.sign(middles) * (0.08 + 0.34 * sizes / max(sizes.max(), 1e-12))
        # A shade close to white would tint the whole sheet, which is saved in a palette.
        return [colormaps["RdBu_r"](0.5 + shade) if shade else "w" for shade in shades]

    def _subtitle(self, key: str, change: Change | None) -> str:
        if change and key == "coulomb_mpa":
            plane = {name: number(value, ".0f") for name, value in change.receiver._asdict().items()}
            return self.words("stress_sub_coulomb", friction=self.result.study.friction, **plane)
        text = self.words("stress_sub_vertical" if key == "vertical_m" else "stress_sub_mean")
        if not change and any(edge.kind == "fitted" for edge in self.result.study.edges):
            text += f"; {self.words('stress_sub_assumed')}"
        return text

    @staticmethod
    def _bars(sheet: Sheet, lon: Floats, lat: Floats, azimuths_deg: Floats, colour: str, label: str) -> Line2D:
        style: dict[str, Any] = {"headwidth": 1, "headlength": 0, "headaxislength": 0, "pivot": "middle", "zorder": 3.5}
        angles, at = np.radians(azimuths_deg), (sheet.bounds.own_longitudes(lon), lat)
        if len(lon):
            size: dict[str, Any] = {"units": "inches", "scale": 7, "width": 0.011}
            sheet.axes.quiver(*at, np.sin(angles), np.cos(angles), color=colour, **size, **style)
        return Line2D([], [], color=colour, lw=1, label=label)

    def _sources(self, sheet: Sheet, change: Change) -> Patch:
        sources = change.sources
        discs = shapely.buffer(shapely.points(sources.xy), [source.near_km for source in sources.used])
        for ring in shapely.get_rings(shapely.get_parts(self.ground.in_degrees(shapely.union_all(discs)))):
            sheet.axes.plot(*shapely.get_coordinates(ring).T, ":", color="k", lw=0.9, zorder=4.5)
        order = np.argsort([-source.earthquake.mw for source in sources.used])[:_MAX_BALLS]
        shown = [sources.used[index].earthquake for index in order]
        xy = np.column_stack(self.ground.degrees(sources.xy[order]))
        radii = floats([max(1.4 * event.mw - 4.5, 2) for event in shown])
        draw_balls(sheet.axes, xy, [event.mechanism for event in shown], radii, ["0.15"] * len(shown))
        return Patch(fc="none", ec="k", ls=":", label=self.words("stress_near_zone"))

    def _faults(self, sheet: Sheet, change: Change, norm: BoundaryNorm, colours: list[Any]) -> Line2D:
        assert change.faults is not None
        known = np.isfinite(change.faults.coulomb_mpa)
        ends, width = list(change.faults.ends[known]), 1.0 if known.sum() > 1500 else 2.0
        piece_colours = (
            ListedColormap(colours)(norm(1000 * change.faults.coulomb_mpa[known])) if known.any() else "none"
        )
        sheet.axes.add_collection(
            LineCollection(list(change.faults.ends[~known]), colors="0.55", linewidths=0.4, zorder=4)
        )
        sheet.axes.add_collection(
            LineCollection(ends, colors="k", linewidths=1.5 * width, capstyle="round", zorder=4.2)
        )
        sheet.axes.add_collection(
            LineCollection(ends, colors=piece_colours, linewidths=width, capstyle="round", zorder=4.3)
        )
        return Line2D([], [], color="k", lw=2, label=self.words("stress_faults_legend"))

    def model(self) -> Path:
        """Blocks, edges with their forces, and the records by their misfit."""
        words, tectonic, bounds = self.words, self.result.tectonic, self.ground.bounds
        margin = 0.1 * math.sqrt((bounds.north - bounds.south) * bounds.width_deg)
        sheet = self._sheet(widened(bounds, margin), words("stress_map_model"), words("stress_sub_model"))
        edges = tectonic.edges if tectonic else self.result.study.edges
        for edge in edges:
            sheet.axes.plot(*self.ground.degrees(edge.points(self.ground, 40)), zorder=4.5, **_EDGE_STYLES[edge.kind])
            sheet.axes.plot(*self.ground.degrees(edge.points(self.ground)), "o", ms=3, mfc="w", mec="k", zorder=4.6)
        kinds = dict.fromkeys(edge.kind for edge in edges)
        handles = [Line2D([], [], label=words(f"stress_kind_{kind}"), **_EDGE_STYLES[kind]) for kind in kinds]
        handles += self._arrows(sheet, [edge for edge in edges if edge.push_mpa or edge.shear_mpa])
        observed = self.result.study.observed
        if tectonic and tectonic.comparison and observed:
            records = observed.records.take(observed.records.used)
            misfits = np.abs(axial_difference_deg(records.azimuth_deg, tectonic.comparison.plate_azimuth_deg))
            for low, high, colour in _MISFITS:
                in_class = records.take((misfits >= low) & ((misfits < high) | (high == 90)))
                label = words("stress_misfit_class", low=f"{low:g}", high=f"{high:g}")
                handles.append(self._bars(sheet, in_class.lon, in_class.lat, in_class.azimuth_deg, colour, label))
        return self._save(sheet, "model", handles, "")

    def _arrows(self, sheet: Sheet, edges: list[Edge]) -> list[Line2D]:
        if not edges:
            return []
        points = floats([edge.points(self.ground, 41)[19:22] for edge in edges])
        xy, along = points[:, 1], points[:, 2] - points[:, 0]
        normals = along[:, ::-1] * [-1, 1] / np.linalg.norm(along, axis=1, keepdims=True)
        forces = floats(
            [edge.traction_mpa(self.ground, *place) for edge, *place in zip(edges, xy, normals, strict=True)]
        )
        sizes, angles = np.hypot(*forces.T), np.arctan2(*forces.T) - self.ground.north_rad(xy)
        east, north = sizes * np.sin(angles), sizes * np.cos(angles)
        colours = [_EDGE_STYLES[edge.kind]["color"] for edge in edges]
        style: dict[str, Any] = {"units": "inches", "width": 0.022, "pivot": "tip", "zorder": 6.5}
        sheet.axes.quiver(*self.ground.degrees(xy), east, north, color=colours, scale=sizes.max() / 0.42, **style)
        label = self.words("stress_longest_arrow", value=f"{sizes.max():.3g}")
        return [Line2D([], [], color="0.3", marker=">", ms=4, markevery=[2], label=label)]
