"""Filling a reservoir to a given level or volume."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from scipy.optimize import brentq

from isoseist.core.arrays import Floats, floats
from isoseist.core.errors import InputError
from isoseist.core.messages import message
from isoseist.core.notes import warning
from isoseist.flood.dam import Dam, facing_reservoir, longest_extension
from isoseist.flood.reservoir import Reservoir
from isoseist.flood.reservoir_notes import reservoir_notes

_BISECTIONS = 32
_SAME_VOLUME = 0.02


def impound(dam: Dam, level_m: float | None, volume_m3: float | None, point: Floats | None = None) -> Reservoir:
    """Fill the reservoir to a level or a volume. If both are given, its bed is lowered to hold that volume."""
    if level_m is not None and level_m <= dam.foot_m:
        raise InputError.from_code(
            "flood_level_below_ground", level_m=level_m, foot_m=dam.foot_m, advice=message("flood_advice_thickness")
        )
    dam, is_side_sure = facing_reservoir(dam, level_m, point)
    longest = longest_extension(dam)
    dams = [replace(dam, extension=extension) for extension in dict.fromkeys((0.0, min(1.5, longest), longest))]
    if level_m is None:
        if volume_m3 is None:
            raise InputError.from_code("flood_reservoir_size_missing")
        reservoir = _reservoir_of_volume(dams, volume_m3)
    else:
        at_level = _reservoir_at(dams, level_m)
        if at_level is None:
            levels_m = _bisect_level(dams, lambda _: True, level_m)
            raise _spill_error(dams, levels_m, message("flood_water_at_level", level_m=level_m))
        reservoir = at_level if volume_m3 is None else _with_volume(at_level, volume_m3)
    notes = reservoir_notes(reservoir, level_m is not None and volume_m3 is not None, is_side_sure)
    return replace(reservoir, notes=(*reservoir.notes, *notes))


def _reservoir_at(dams: Sequence[Dam], level_m: float) -> Reservoir | None:
    """The reservoir behind the shortest of the dams that holds this level; None if none does."""
    for dam in dams:
        pool = dam.pool(level_m)
        if not dam.lets_out(pool):
            return Reservoir(dam, level_m, pool[:, :2].copy())
    return None


def _bisect_level(dams: Sequence[Dam], fits: Callable[[Reservoir], bool], above_m: float) -> tuple[float, float]:
    """The highest level that the dams hold and that satisfies `fits`, and a level just above it."""
    low_m, high_m = dams[0].foot_m, above_m
    for _ in range(_BISECTIONS):
        middle_m = (low_m + high_m) / 2
        reservoir = _reservoir_at(dams, middle_m)
        if reservoir and fits(reservoir):
            low_m = middle_m
        else:
            high_m = middle_m
    return low_m, high_m


def _reservoir_of_volume(dams: Sequence[Dam], volume_m3: float) -> Reservoir:
    terrain = dams[0].terrain
    above_m = dams[0].foot_m + 1
    while (reservoir := _reservoir_at(dams, above_m)) and reservoir.volume_m3 <= volume_m3:
        above_m += above_m - dams[0].foot_m
    low_m, high_m = _bisect_level(dams, lambda reservoir: reservoir.volume_m3 <= volume_m3, above_m)
    below, above = _reservoir_at(dams, low_m), _reservoir_at(dams, high_m)
    if below is None or above is None:
        raise _spill_error(dams, (low_m, high_m), message("flood_water_of_volume", volume=volume_m3 / 1e6))
    if low_m == dams[0].foot_m:
        raise InputError.from_code(
            "flood_volume_below_foot",
            volume=above.volume_m3 / 1e6,
            low_m=low_m,
            advice=message("flood_advice_thickness"),
        )
    if below.volume_m3 > (1 - _SAME_VOLUME) * volume_m3:
        return below
    saddle = next(cell for cell in above.cells if terrain.bed_m[*cell] > low_m)
    raise InputError.from_code(
        "flood_volume_ambiguous",
        below=below.volume_m3 / 1e6,
        low_m=low_m,
        place=terrain.describe(*saddle),
        above=above.volume_m3 / 1e6,
    )


def _spill_error(dams: Sequence[Dam], levels_m: tuple[float, float], water: str) -> InputError:
    terrain, (low_m, high_m), reservoir = dams[0].terrain, levels_m, _reservoir_at(dams, levels_m[0])
    if low_m - dams[0].foot_m < 1e-3:
        return InputError.from_code("flood_no_basin", water=water)
    pool = dams[-1].pool(high_m)
    saddle = pool[np.argmax(terrain.bed_m[*pool[:, :2].T] > low_m), :2]
    volume = reservoir.volume_m3 / 1e6 if reservoir else 0
    place = terrain.describe(*saddle)
    return InputError.from_code("flood_reservoir_spills", water=water, low_m=low_m, volume=volume, place=place)


def _with_volume(reservoir: Reservoir, volume_m3: float) -> Reservoir:
    """Deepen a terrain that shows the water's surface into a wedge that slopes down to the dam's foot."""
    values = {"held": reservoir.volume_m3 / 1e6, "stated": volume_m3 / 1e6, "level_m": reservoir.level_m}
    if abs(reservoir.volume_m3 / volume_m3 - 1) <= _SAME_VOLUME:
        return reservoir
    if reservoir.volume_m3 > volume_m3:
        note = warning("flood_holds_more", **values)
        return replace(reservoir, notes=(note,))
    terrain, steps, terrain_depths_m = (
        reservoir.dam.terrain,
        reservoir.dam.pool(reservoir.level_m)[:, 2],
        reservoir.depths_m,
    )

    def depths_m(power: float) -> Floats:
        return floats(np.maximum(terrain_depths_m, reservoir.height_m * (1 - steps / (steps.max() + 1)) ** power))

    def excess_m3(power: float) -> float:
        return float(depths_m(power).sum()) * terrain.cell_m**2 - volume_m3

    if excess_m3(0) <= 0:
        raise InputError.from_code(
            "flood_volume_too_large",
            volume=volume_m3 / 1e6,
            area_km2=reservoir.area_m2 / 1e6,
            height_m=reservoir.height_m,
            advice=message("flood_advice_thickness"),
        )
    power = 1e6
    if excess_m3(power) < 0:
        power = brentq(excess_m3, 0, power)
    bed_m = terrain.bed_m.copy()
    bed_m[*reservoir.cells.T] = reservoir.level_m - depths_m(power)
    note = warning("flood_deepened", **values)
    is_reservoir = np.zeros(bed_m.shape, dtype=bool)
    is_reservoir[*reservoir.cells.T] = True
    return Reservoir(
        replace(reservoir.dam, terrain=terrain.reshaped(bed_m, is_reservoir)),
        reservoir.level_m,
        reservoir.cells,
        (note,),
    )
