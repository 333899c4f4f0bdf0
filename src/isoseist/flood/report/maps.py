"""Maps of a flood over the shaded relief, and its frames in time."""

import io
import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import BoundaryNorm, LightSource, ListedColormap
from matplotlib.figure import Figure
from PIL import Image

from isoseist.core.arrays import Floats, Mask, floats
from isoseist.flood import Flood, Outcome
from isoseist.flood.places import Place
from isoseist.flood.routing import Frame
from isoseist.render.basemap import HALO, save_png
from isoseist.render.document import Film
from isoseist.render.language import Words
from isoseist.render.plots import label

_PALETTES = {"depth_m": ("Blues", 0.3, 1.0), "speed_m_s": ("YlOrRd", 0.15, 1.0), "arrival_min": ("plasma", 0.05, 0.92)}
_MAX_CLASSES, _MAX_LABELS, _MAX_FRAME_PIXELS = 10, 30, 700
_ROUND = [step * 10.0**power for power in range(-3, 3) for step in (1, 2, 5)]
_MINUTES = (*_ROUND[:13], 15, 20, 30, 45, 60, 90, 120, 180, 240, 360, 480, 720, 1440, 2880)
_RESERVOIR = ListedColormap(["#a9d9d2"])
# In inches.
_WIDTH, _LEFT, _RIGHT, _TOP, _BOTTOM, _TALLEST, _NARROWEST = 7.2, 0.7, 0.95, 0.32, 0.48, 6.0, 1.0


class FloodMaps:
    """The maps of a study. All share one window and one colour scale, so that its failures can be compared."""

    def __init__(self, flood: Flood, folder: Path, words: Words) -> None:
        self._flood, self._folder, self._words, self._terrain = flood, folder, words, flood.study.terrain
        self._is_reservoir = np.zeros(self._terrain.bed_m.shape, dtype=bool)
        self._is_reservoir[*flood.study.reservoir.cells.T] = True
        wet = np.argwhere(np.logical_or.reduce([self._is_reservoir, *map(_shown, flood.outcomes)]))
        size = np.ptp(wet, axis=0) + 1
        margin = np.maximum(0.06 * size.max() + 3, (0.4 * size.max() - size) / 2).astype(int)
        top, left = np.maximum(wet.min(axis=0) - margin, 0)
        bottom, right = np.minimum(wet.max(axis=0) + 1 + margin, self._is_reservoir.shape)
        self._window = np.s_[top:bottom, left:right]
        (west, north), (east, south) = self._km([[left, top], [right, bottom]])
        self._extent = (west, east, south, north)
        self._relief = _shaded(self._terrain.bed_m[self._window], self._terrain.cell_m)

    def _km(self, cells: object) -> Floats:
        return self._terrain.metres_of(floats(cells)) / 1000  # type: ignore[arg-type]

    def draw(self, outcome: Outcome, quantity: str, title: str) -> Path:
        figure, axes, colours, norm = self._sheet(outcome, quantity, title)
        values = np.where(_shown(outcome), getattr(outcome.envelope, quantity), np.nan)
        self._show(axes, np.where(self._flood.is_water, 1.0, np.nan), cmap=_RESERVOIR)
        self._show(axes, values, cmap=colours, norm=norm)
        path = self._folder / f"{outcome.key}_{quantity}.png"
        save_png(figure, path)
        return path

    def film(self, outcome: Outcome, title: str) -> Film:
        figure, axes, colours, norm = self._sheet(outcome, "depth_m", title, "flood_depth")
        background = io.BytesIO()
        save_png(figure, background)
        box = axes.get_position()
        palette = np.vstack([(255, 255, 255), 255 * colours(np.arange(colours.N))[:, :3]]).astype(np.uint8)
        frames = [
            (
                self._words("flood_minutes", minutes=f"{frame.time_s / 60:.4g}"),
                self._frame(frame, norm, palette.tobytes()),
            )
            for frame in outcome.frames
        ]
        return Film(background.getvalue(), (box.x0, 1 - box.y1, box.width, box.height), frames)

    def _frame(self, frame: Frame, norm: BoundaryNorm, palette: bytes) -> bytes:
        classes = np.zeros(self._is_reservoir.shape, dtype=np.uint8)
        classes.flat[frame.cells] = 1 + np.digitize(frame.depths_m, norm.boundaries[1:-1])
        shown = classes[self._window]
        # The deepest of each block, so that a narrow stream stays whole.
        step = math.ceil(max(shown.shape) / _MAX_FRAME_PIXELS)
        for axis in (0, 1):
            shown = np.maximum.reduceat(shown, np.arange(0, shown.shape[axis], step), axis=axis)
        image = Image.fromarray(shown)
        image.putpalette(palette)
        stream = io.BytesIO()
        image.save(stream, "png", transparency=0)
        return stream.getvalue()

    def _show(self, axes: Axes, raster: Floats, **colouring: object) -> None:
        axes.imshow(raster[self._window], extent=self._extent, aspect="auto", interpolation="nearest", **colouring)  # type: ignore[arg-type]

    def _sheet(
        self, outcome: Outcome, quantity: str, title: str, key: str = ""
    ) -> tuple[Figure, Axes, ListedColormap, BoundaryNorm]:
        west, east, south, north = self._extent
        width = min(_WIDTH - _LEFT - _RIGHT, _TALLEST * (east - west) / (north - south))
        # A strip of terrain is stretched across, or nothing would show on it.
        width, height = max(width, _NARROWEST), max(width * (north - south) / (east - west), _NARROWEST)
        sheet = _TOP + max(height, 1.8) + _BOTTOM
        figure = Figure(figsize=(_WIDTH, sheet))
        left = (_WIDTH + _LEFT - _RIGHT - width) / 2
        axes = figure.add_axes((left / _WIDTH, 1 - (_TOP + height) / sheet, width / _WIDTH, height / sheet))
        axes.imshow(self._relief, extent=self._extent, cmap="gray", vmin=-1.2, vmax=1.0, interpolation="bilinear")
        x_label = self._words("flood_x_axis")
        if self._terrain.crs:
            x_label += f" ({self._terrain.crs.name[:40]})"
        label(axes, x_label, self._words("flood_y_axis"))
        axes.set_title(title[:70], size=9, parse_math=False)
        axes.tick_params(labelsize=7)
        axes.ticklabel_format(useOffset=False, style="plain")
        self._mark(axes, outcome)
        axes.set(xlim=(west, east), ylim=(south, north))
        flooded = [getattr(other.envelope, quantity)[_shown(other)] for other in self._flood.outcomes]
        bounds = _classes(np.concatenate(flooded), _MINUTES if quantity == "arrival_min" else _ROUND)
        name, low, high = _PALETTES[quantity]
        colours = ListedColormap(colormaps[name](np.linspace(low, high, len(bounds) - 1)))
        norm = BoundaryNorm(bounds, colours.N)
        strip = figure.add_axes(((left + width + 0.12) / _WIDTH, _BOTTOM / sheet, 0.02, 1 - (_TOP + _BOTTOM) / sheet))
        bar = figure.colorbar(axes.imshow([[np.nan]], cmap=colours, norm=norm, extent=self._extent), cax=strip)
        axes.set_aspect("auto")
        bar.set_ticks(bounds[:-1], labels=[f"{bound:g}" for bound in bounds[:-1]], size=7)
        bar.set_label(self._words(key or f"flood_{quantity}"), size=8.5)
        return figure, axes, colours, norm

    def _mark(self, axes: Axes, outcome: Outcome) -> None:
        axes.plot(*self._km(self._flood.study.reservoir.dam.line).T, color="k", lw=2.2, solid_capstyle="butt")
        labels: list[tuple[Floats, str, str]] = []
        for result in outcome.places:
            fill = "#e11" if result.status == "reached" else "w"
            if len(labels) < 10 * _MAX_LABELS:
                position = self._km(result.place.middle)
                axes.plot(*position, marker="o", ms=3.2, mec="k", mew=0.5, mfc=fill)
                labels.append((position, place_name(result.place, self._words), "k"))
        for section in outcome.sections:
            ends = self._km(section.points[[0, -1]])
            axes.plot(*ends.T, color="#6b3f13", lw=0.6)
            labels.append((ends[ends[:, 0].argmax()], f"{section.distance_km:g} {self._words('km')}", "#6b3f13"))
        self._write_labels(axes, labels)

    def _write_labels(self, axes: Axes, labels: Sequence[tuple[Floats, str, str]]) -> None:
        """Write the labels in order, skipping those that would overlap an earlier one."""
        west, east, south, north = self._extent
        points_per_km = 72 * _WIDTH * axes.get_position().width / (east - west)
        taken: list[tuple[float, float, float]] = []
        for (x, y), text, colour in labels:
            length, is_left = (4 * len(text[:28]) + 5) / points_per_km, x > 0.12 * west + 0.88 * east
            start = x - length * is_left
            is_free = all(abs(y - y_0) * points_per_km > 8 or start > b or start + length < a for a, b, y_0 in taken)
            if is_free and west <= x <= east and south <= y <= north and len(taken) < _MAX_LABELS:
                taken.append((start, start + length, y))
                axes.annotate(
                    text[:28],
                    (x, y),
                    (-3 if is_left else 3, 2),
                    textcoords="offset points",
                    ha="right" if is_left else "left",
                    size=6.5,
                    color=colour,
                    path_effects=HALO,
                    parse_math=False,
                )


def place_name(place: Place, words: Words) -> str:
    return place.local_names.get(words.language) or place.name


def _shown(outcome: Outcome) -> Mask:
    """The cells to colour: the flooded land or, if everything was water before, the cells that the wave reached."""
    if outcome.area_km2:
        return outcome.envelope.is_flooded
    return np.isfinite(outcome.envelope.arrival_min)


def _shaded(bed_m: Floats, cell_m: float) -> Floats:
    padded = np.pad(bed_m, 1, mode="edge")
    down, across = np.nan_to_num(floats(np.gradient(padded, cell_m))[:, 1:-1, 1:-1])
    # Gentle ground is exaggerated, or a plain would show nothing.
    steepening = 0.5 / max(float(np.percentile(np.hypot(down, across), 90)), 0.01)
    normals = np.stack([-steepening * across, steepening * down, np.ones_like(down)], axis=-1)
    light = normals @ LightSource(315, 45).direction / np.linalg.norm(normals, axis=-1)
    return floats(np.where(np.isnan(bed_m), np.nan, 2 * light - 0.9))


def _classes(values: Floats, steps: Sequence[float]) -> list[float]:
    """The bounds of the colour classes. The last class has no upper limit."""
    low, high = floats(np.percentile(values, [1, 99]) if len(values) else (0, 1))
    below = [bound for bound in steps if bound < high] or [steps[0]]
    inner = [bound for bound in below[1 - _MAX_CLASSES :] if bound > low] or below[-1:]
    return [0.0, *inner, float(values.max(initial=inner[-1])) + 1]
