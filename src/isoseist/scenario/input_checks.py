"""Checking a watch's inputs at its start, since a scenario reads a raster only around its own earthquake."""

import math
from pathlib import Path

import numpy as np

from isoseist.core.arrays import Floats, floats
from isoseist.core.bounds import Bounds
from isoseist.core.geodesy import KM_PER_DEGREE, wrap_longitude
from isoseist.core.notes import Note, distinct, warning
from isoseist.files.gis.increments import SoilIncrements
from isoseist.files.gis.rasters import open_raster
from isoseist.scenario.earthquake import Earthquake
from isoseist.scenario.exposure.assets import Exposure, ExposureSource, Joined
from isoseist.scenario.exposure.raster import RasterExposure
from isoseist.scenario.shaking import REACH_KM
from isoseist.scenario.shaping import Shaping, shaped_field

_TRIAL_MS, _TRIAL_DEPTH_KM = 6.0, 15.0
# A file this near the region may still be meant for it.
_NEAR_KM = 100.0
_CHUNK_PIXELS = 4_000_000


def check_inputs(
    region: Bounds, shaping: Shaping, soil: SoilIncrements | None, exposure: ExposureSource | None
) -> tuple[Note, ...]:
    """Raise any error that an earthquake in the region would, and warn of doubtful files and of files far away."""
    lon, lat = float(wrap_longitude(region.west + region.width_deg / 2)), (region.south + region.north) / 2
    shaped_field(Earthquake(lon=lon, lat=lat, depth_km=_TRIAL_DEPTH_KM, magnitude=_TRIAL_MS), shaping)
    reached, near = _widened(region, REACH_KM[1]), _widened(region, _NEAR_KM)
    notes = [note for source in (shaping.zones, shaping.faults, soil) if source for note in source.notes]
    if shaping.faults:
        notes += _warn_unless_near(near.holds(*np.concatenate(shaping.faults.traces).T).any(), *shaping.faults.inputs)
    if soil and soil.polygons:
        boxes = floats([outline.bounds for outline, _ in soil.polygons])
        notes += _warn_unless_near(any(_overlap(near, Bounds(*box)) for box in boxes.tolist()), soil.path)
    elif soil:
        # If the minimum and the maximum are both increments, or both Vs30, then so are all.
        extremes = _extremes(soil.path, soil.crs, reached)
        soil.at(*extremes)
        notes += soil.doubts(*extremes)
        notes += _warn_unless_near(len(_extremes(soil.path, soil.crs, near, is_any_enough=True)[0]) > 0, soil.path)
    parts = exposure.parts if isinstance(exposure, Joined) else [exposure]
    for part in parts:
        if isinstance(part, RasterExposure):
            for place in zip(*_extremes(part.path, part.crs, reached), strict=True):
                part.around(*place, 1.0, None)
            notes += _warn_unless_near(len(_extremes(part.path, part.crs, near, is_any_enough=True)[0]) > 0, part.path)
        elif isinstance(part, Exposure):
            notes += [*part.notes, *_warn_unless_near(near.holds(part.lon, part.lat).any(), *part.inputs)]
    return distinct([note for note in notes if note.kind == "warning"])


def _warn_unless_near(is_near: bool | np.bool_, *paths: Path) -> list[Note]:
    note = warning("watch_file_elsewhere", file=paths[0].name if paths else "")
    return [] if is_near else [note]


def _widened(region: Bounds, km: float) -> Bounds:
    deg = km / KM_PER_DEGREE
    south, north = max(region.south - deg, -90), min(region.north + deg, 90)
    across = min(deg / max(math.cos(math.radians(max(-south, north))), 0.01), (360 - region.width_deg) / 2)
    west = float(wrap_longitude(region.west - across))
    return Bounds(west, south, west + region.width_deg + 2 * across, north)


def _overlap(region: Bounds, box: Bounds) -> bool:
    is_beside = (box.west - region.west) % 360 > region.east - region.west
    is_beside &= (region.west - box.west) % 360 > box.east - box.west
    return not is_beside and box.south <= region.north and box.north >= region.south


def _extremes(path: Path, crs: str | None, window: Bounds, is_any_enough: bool = False) -> tuple[Floats, Floats]:
    """The places of a raster's minimum and maximum within a window; none if it has no value there."""
    lon, lat = np.meshgrid(np.linspace(window.west, window.east, 101), np.linspace(window.south, window.north, 101))
    extremes: list[tuple[float, float, float]] = []
    with open_raster(path, crs) as raster:
        column, row = raster.pixels_of(lon.ravel(), lat.ravel())
        left, right = np.clip([math.floor(column.min()), math.ceil(column.max())], 0, raster.dataset.width).tolist()
        top, bottom = np.clip([math.floor(row.min()), math.ceil(row.max())], 0, raster.dataset.height).tolist()
        step = max(_CHUNK_PIXELS // max(right - left, 1), 1)
        if right <= left:
            bottom = top  # the window misses the raster
        for first in range(top, bottom, step):
            pixels = raster.read((first, min(first + step, bottom)), (left, right))
            if not np.isnan(pixels).all():
                for down, across in (divmod(int(pick(pixels)), right - left) for pick in (np.nanargmin, np.nanargmax)):
                    extremes.append((pixels[down, across], left + across + 0.5, first + down + 0.5))
                if is_any_enough:
                    break
        _, column, row = floats([min(extremes), max(extremes)] if extremes else []).reshape(-1, 3).T
        return raster.places_of(column, row)
