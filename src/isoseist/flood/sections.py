"""What a flood does at a cross-section."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from isoseist.core.arrays import Floats, Mask, floats
from isoseist.flood.envelope import Envelope
from isoseist.flood.terrain import Terrain
from isoseist.flood.valley import SAMPLE_SPACING, SectionLine

# Dry ground this far above the flood is a bank, and what lies behind it is another valley.
_BANK_M = 2.0


@dataclass(frozen=True, eq=False, kw_only=True)
class CrossSection:
    """The maximum flood at one distance below the dam. Its values are NaN if the flood does not reach it.

    Attributes
    ----------
    distance_km : float
        The distance from the dam along the valley's floor, in km.
    middle : ndarray
        The (column, row) at which it crosses the valley's floor.
    bed_m : float
        The height of the lowest flooded ground, or of the floor if it stays dry, in m.
    points : ndarray
        The (column, row) of the points of its profile, from the left bank to the right, looking downstream.
    offsets_m, ground_m, water_m : ndarray
        At each point: the distance from the floor, the ground's height and the maximum water level, in m.
    discharges_m3_s : ndarray
        The mean discharge between consecutive times of the outcome, in m³/s.
    left_bank_m, right_bank_m : float
        The height of the first dry ground on each side, in m; NaN if the water runs past the section's end.
    level_m : float
        The maximum water level, averaged across the section with the depths as weights, in m.
    depth_m, width_m, area_m2 : float
        The maximum depth and the flooded width in m, and the wetted area in m².
    speed_m_s : float
        The maximum speed, in m/s.
    arrival_min, peak_min : float
        The times of the water's arrival and of the peak discharge, in minutes.
    peak_m3_s : float
        The peak discharge, in m³/s.
    volume_m3 : float
        The volume that has passed, in m³.
    """

    distance_km: float
    middle: Floats
    bed_m: float
    points: Floats
    offsets_m: Floats
    ground_m: Floats
    water_m: Floats
    discharges_m3_s: Floats
    left_bank_m: float = math.nan
    right_bank_m: float = math.nan
    level_m: float = math.nan
    depth_m: float = math.nan
    width_m: float = math.nan
    area_m2: float = math.nan
    speed_m_s: float = math.nan
    arrival_min: float = math.nan
    peak_min: float = math.nan
    peak_m3_s: float = math.nan
    volume_m3: float = math.nan


def cross_section(
    line: SectionLine, terrain: Terrain, envelope: Envelope, times_s: Floats, passed_m3: Floats
) -> CrossSection:
    """Measure the flood along a line. `passed_m3` is the volume since the start, by time and face."""
    ground_m, arrival_min = terrain.at(terrain.bed_m, line.points), terrain.at(envelope.arrival_min, line.points)
    depth_m = np.where(np.isfinite(arrival_min), terrain.at(envelope.depth_m, line.points), 0.0)
    face_positions, step_m = line.faces.along / SAMPLE_SPACING, SAMPLE_SPACING * terrain.cell_m
    wet = _flooded_stretch(line.middle, ground_m, depth_m, face_positions, passed_m3[-1])
    margin = max((wet.stop - wet.start) // 3, 12) if wet else len(ground_m)
    stretch = wet or slice(line.middle, line.middle)
    shown = slice(max(stretch.start - margin, 0), stretch.stop + margin)
    water_m = np.full(len(ground_m), np.nan)
    water_m[stretch] = np.where(depth_m > 0, ground_m + depth_m, np.nan)[stretch]
    volumes_m3 = passed_m3[:, _faces_within(face_positions, stretch) & bool(wet)].sum(axis=1, dtype=np.float64)
    discharges_m3_s = floats(np.diff(volumes_m3) / np.diff(times_s))
    values = {}
    if wet:
        peak, banks_m = int(discharges_m3_s.argmax()), np.pad(ground_m, 1, constant_values=np.nan)
        values = {
            "left_bank_m": banks_m[wet.start],
            "right_bank_m": banks_m[wet.stop + 1],
            "level_m": np.nansum(water_m[wet] * depth_m[wet]) / depth_m[wet].sum(),
            "depth_m": depth_m[wet].max(),
            "width_m": np.count_nonzero(depth_m[wet]) * step_m,
            "area_m2": depth_m[wet].sum() * step_m,
            "speed_m_s": np.nanmax(terrain.at(envelope.speed_m_s, line.points[wet])),
            "arrival_min": np.nanmin(arrival_min[wet]),
            "peak_min": times_s[peak : peak + 2].mean() / 60,
            "peak_m3_s": discharges_m3_s[peak],
            "volume_m3": volumes_m3[-1],
        }
    return CrossSection(
        distance_km=line.distance_m / 1000,
        middle=line.points[line.middle],
        bed_m=float(np.nanmin(ground_m[stretch]) if wet else ground_m[line.middle]),
        points=line.points[shown],
        offsets_m=floats((np.arange(len(ground_m))[shown] - line.middle) * step_m),
        ground_m=ground_m[shown],
        water_m=water_m[shown],
        discharges_m3_s=discharges_m3_s,
        **{name: float(value) for name, value in values.items()},
    )


def _faces_within(face_positions: Floats, stretch: slice) -> Mask:
    return np.asarray(
        (face_positions > stretch.start - 1 / SAMPLE_SPACING) & (face_positions < stretch.stop + 1 / SAMPLE_SPACING)
    )


def _flooded_stretch(
    middle: int, ground_m: Floats, depth_m: Floats, face_positions: Floats, total_m3: Floats
) -> slice | None:
    """The wet stretch nearest to the floor, with those beyond low islands but not the valley's next meander."""
    stretches: list[slice] = [stretch for (stretch,) in ndimage.find_objects(ndimage.label(depth_m > 0)[0])]
    if not stretches:
        return None
    main = min(range(len(stretches)), key=lambda n: max(stretches[n].start - middle, middle - stretches[n].stop))
    bank_m = (ground_m + 1.5 * depth_m)[stretches[main]].max() + _BANK_M
    start, stop = stretches[main].start, stretches[main].stop
    for others in (stretches[:main][::-1], stretches[main + 1 :]):
        for other in others:
            between_m = ground_m[min(other.stop, stop) : max(other.start, start)]
            is_backward = total_m3[_faces_within(face_positions, other)].sum() < -0.01 * np.abs(total_m3).sum()
            if is_backward or not between_m.max() < bank_m:
                break
            start, stop = min(start, other.start), max(stop, other.stop)
    return slice(start, stop)
