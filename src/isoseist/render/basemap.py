"""A map sheet: frame, borders, towns, scale bar and captions."""

import math
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke
from matplotlib.ticker import FuncFormatter, MaxNLocator
from matplotlib.transforms import Bbox
from PIL import Image

from isoseist.core.arrays import Floats, floats
from isoseist.core.bounds import Bounds
from isoseist.core.geodesy import KM_PER_DEGREE, wrap_longitude
from isoseist.core.grid import Grid
from isoseist.core.sites import Sites
from isoseist.geodata.atlas import border_lines, towns_within
from isoseist.render.language import Words

HALO = [withStroke(linewidth=1.8, foreground="white")]
DOTS_PER_INCH = 300
NO_VALUE = "#d9d9d9"

# In inches. The sheet is as wide as a journal page's text.
_WIDTH, _LEFT, _RIGHT, _TOP, _BOTTOM = 7.2, 0.62, 1.5, 0.68, 0.62
_MAX_HEIGHT = 6.5
_MAX_LABELS = 40
_LABEL_SIDES = ((4, 2, "left", "bottom"), (-4, 2, "right", "bottom"), (4, -2, "left", "top"), (-4, -2, "right", "top"))


@dataclass(frozen=True)
class Frame:
    """Where a map lies in its image (shares of the image, from its top left), and the window that it shows."""

    left: float
    top: float
    width: float
    height: float
    bounds: Bounds


def save_png(figure: Figure, path: Path | IO[bytes]) -> None:
    """Save with a palette, which these figures' few colours allow. It is written faster and keeps the report small."""
    figure.set_dpi(DOTS_PER_INCH)
    canvas = figure.canvas
    if not isinstance(canvas, FigureCanvasAgg):
        canvas = FigureCanvasAgg(figure)
    canvas.draw()  # type: ignore[no-untyped-call]
    image = Image.fromarray(np.asarray(canvas.buffer_rgba()))  # type: ignore[no-untyped-call]
    image = image.convert("RGB").quantize(256, Image.Quantize.FASTOCTREE)
    image.save(path, "png", dpi=(DOTS_PER_INCH,) * 2, compress_level=3)


def window_for(sites: Sites) -> Bounds:
    """The window of a grid, or one with a margin around scattered sites."""
    bounds = Bounds.around(sites.lon, sites.lat)
    if sites.grid and min(sites.grid.rows, sites.grid.columns) > 1:
        return bounds
    return widened(bounds, max(0.5, 0.12 * max(bounds.east - bounds.west, bounds.north - bounds.south)))


def widened(bounds: Bounds, degrees: float) -> Bounds:
    across = min(degrees / _longitude_scale(bounds), (360 - bounds.east + bounds.west) / 2)
    return Bounds(
        bounds.west - across, max(bounds.south - degrees, -90), bounds.east + across, min(bounds.north + degrees, 90)
    )


def _longitude_scale(bounds: Bounds) -> float:
    """The length of a degree of longitude over that of a degree of latitude."""
    return max(math.cos(math.radians((bounds.south + bounds.north) / 2)), 0.1)


class Sheet:
    """An equirectangular map, true to scale at its middle latitude."""

    def __init__(self, bounds: Bounds, words: Words, title: str, subtitle: str, remark: str) -> None:
        self.bounds, self.words = bounds, words
        aspect = (bounds.north - bounds.south) / ((bounds.east - bounds.west) * _longitude_scale(bounds))
        width = min(_WIDTH - _LEFT - _RIGHT, _MAX_HEIGHT / aspect)
        height = width * aspect
        total = max(height, 2.8) + _TOP + _BOTTOM
        self.figure = Figure(figsize=(_WIDTH, total), dpi=DOTS_PER_INCH)
        self._canvas = FigureCanvasAgg(self.figure)
        self.frame = Frame(_LEFT / _WIDTH, _TOP / total, width / _WIDTH, height / total, bounds)
        frame = self.frame
        self.axes = self.figure.add_axes((frame.left, 1 - frame.top - frame.height, frame.width, frame.height))
        captions = (
            (textwrap.shorten(title, 70, placeholder="…"), 1 - 0.28 / total, {"size": 11, "weight": "bold"}),
            (textwrap.shorten(remark, 110, placeholder="…"), 0.22 / total, {"size": 7.5, "color": "#a01010"}),
            (words("map_credit"), 0.08 / total, {"size": 6, "color": "0.35"}),
        )
        self.title, *_ = [
            self.figure.text(frame.left, height_share, text, parse_math=False, fontdict=style)
            for text, height_share, style in captions
        ]
        self.subtitle = self.figure.text(frame.left, 1 - 0.52 / total, subtitle, size=8.5, parse_math=False)

    def grid_longitudes(self, grid: Grid) -> Floats:
        return floats(grid.lons + (self.bounds.own_longitudes(grid.lons[:1]) - grid.lons[:1]))

    def dots(self, lon: Floats, lat: Floats, colours: Sequence[object], largest: float = 110) -> Artist:
        size, lon = float(np.clip(12_000 / len(lon), 4, largest)), self.bounds.own_longitudes(lon)
        return self.axes.scatter(lon, lat, size, facecolors=colours, edgecolors="0.25", linewidths=0.3, zorder=5)

    def star(self, lon: float, lat: float, label: str) -> Artist:
        map_lon = self.bounds.own_longitudes(floats(lon))
        return self.axes.plot(map_lon, lat, "*", ms=11, mfc="w", mec="k", mew=0.8, zorder=8, label=label)[0]

    def legend(self, handles: Sequence[Any], title: str) -> None:
        labels = [handle.get_label() for handle in handles]
        self.axes.legend(
            handles=handles,
            labels=[textwrap.fill(text, 19 if text.isascii() else 16) for text in labels],
            title=title,
            loc="upper left",
            bbox_to_anchor=(1.01, 1.0),
            frameon=False,
            fontsize=7.5,
            title_fontsize=8,
            alignment="left",
            handleheight=1.3,
        )

    def finish(self, towns: Sites | None, other_towns: int = 16) -> None:
        """Add borders, frame, scale and towns, which lie over whatever else is drawn."""
        borders, coasts = border_lines(self.bounds)
        self.axes.add_collection(LineCollection(coasts, colors="#2b6a99", linewidths=0.6, zorder=4))
        self.axes.add_collection(LineCollection(borders, colors="0.15", linewidths=0.9, zorder=4))
        self._graticule()
        self._towns(towns, other_towns, [self._scale_bar()])

    def _graticule(self) -> None:
        def label(degrees: float, positive: str, negative: str) -> str:
            size = round(abs(degrees), 6)
            if size in (0, 180):
                return f"{size:g}°"
            return f"{size:g}°{self.words(positive if degrees > 0 else negative)}"

        west, south, east, north = self.bounds
        self.axes.set(xlim=(west, east), ylim=(south, north))
        self.axes.xaxis.set_major_formatter(FuncFormatter(lambda x, _: label(float(wrap_longitude(x)), "east", "west")))
        self.axes.yaxis.set_major_formatter(FuncFormatter(lambda y, _: label(y, "north", "south")))
        inches = self.figure.get_size_inches() * (self.frame.width, self.frame.height)
        for axis, length in zip((self.axes.xaxis, self.axes.yaxis), inches, strict=True):
            axis.set_major_locator(MaxNLocator(max(int(length * 1.5), 1), steps=[1, 2, 5, 10]))
        self.axes.tick_params(labelsize=7, length=3)

    def _scale_bar(self) -> Bbox:
        width_km = (self.bounds.east - self.bounds.west) * KM_PER_DEGREE * _longitude_scale(self.bounds)
        decade = 10 ** math.floor(math.log10(width_km / 4))
        length_km = decade * max(step for step in (1, 2, 5) if step * decade <= width_km / 4)
        ends, level = (
            np.array([0.04, 0.04 + length_km / width_km]),
            0.14 / (self.frame.height * self.figure.get_figheight()),
        )
        self.axes.plot(
            ends, [level] * 2, "k|-", lw=1.6, ms=5, transform=self.axes.transAxes, path_effects=HALO, zorder=7
        )
        text = self.axes.annotate(
            f"{length_km:g} {self.words('km')}",
            (ends.mean(), level),
            xycoords="axes fraction",
            xytext=(0, 4),
            textcoords="offset points",
            ha="center",
            size=7.5,
            path_effects=HALO,
            zorder=7,
        )
        return text.get_window_extent(self._canvas.get_renderer()).expanded(2, 2)  # type: ignore[no-untyped-call]

    def _towns(self, towns: Sites | None, others: int, occupied: list[Bbox]) -> None:
        """The study's towns, then the largest others for which there is room."""
        if towns is None or not towns.names:
            towns = Sites(np.empty(0), np.empty(0))
        for places, prominent in ((towns, True), (towns_within(self.bounds, others), False)):
            lons = self.bounds.own_longitudes(places.lon)
            for name, lon, lat in list(zip(places.names, lons, places.lat, strict=True))[:_MAX_LABELS]:
                if not self.axes.viewLim.contains(lon, lat):
                    continue
                if not prominent and towns and towns.nearest_km(lon, lat) < 15:
                    continue
                labelled = self._label(self.words.town(name)[:40], lon, lat, prominent, occupied)
                if labelled or prominent:
                    self.axes.plot(lon, lat, "o", ms=4 if prominent else 2.6, mfc="k", mec="w", mew=0.5, zorder=6)

    def _label(self, text: str, lon: float, lat: float, prominent: bool, occupied: list[Bbox]) -> bool:
        renderer = self._canvas.get_renderer()  # type: ignore[no-untyped-call]
        x, y = self.axes.transData.transform((lon, lat))
        spot = Bbox.from_bounds(x - 6, y - 6, 12, 12)
        if not prominent and spot.count_overlaps(occupied):
            return False
        for dx, dy, across, up in _LABEL_SIDES:
            label = self.axes.annotate(
                text,
                (lon, lat),
                xytext=(dx, dy),
                textcoords="offset points",
                ha=across,
                va=up,
                size=8 if prominent else 6.5,
                weight="bold" if prominent else "normal",
                path_effects=HALO,
                parse_math=False,
                zorder=6,
            )
            box = label.get_window_extent(renderer)
            if all(self.axes.bbox.contains(*corner) for corner in box.corners()) and not box.count_overlaps(occupied):
                occupied += [box, spot]
                return True
            label.remove()
        return False
