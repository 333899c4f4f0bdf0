"""The water behind the dam, from its level, its volume or both."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import brentq

from isoseist.core.arrays import Floats, Ints, floats
from isoseist.core.errors import InputError
from isoseist.core.notes import Note, warning
from isoseist.flood.dam import Dam, facing_reservoir, longest_extension
from isoseist.flood.reservoir_notes import reservoir_notes
from isoseist.flood.tile_loops import G

_HALVINGS = 32
_SAME_VOLUME = 0.02
_THICKNESS = "If the terrain shows the dam itself, draw the line along its crest and give its thickness_m at the base."


@dataclass(frozen=True, eq=False)
class Reservoir:
    """`cells` holds rows and columns. The dam's terrain is the one that the flood runs on."""

    dam: Dam
    level_m: float
    cells: Ints
    notes: tuple[Note, ...] = ()

    @property
    def depths_m(self) -> Floats:
        return floats(self.level_m - self.dam.terrain.bed_m[*self.cells.T])

    @property
    def height_m(self) -> float:
        """Of the water over the dam's foot."""
        return self.level_m - self.dam.foot_m

    @property
    def area_m2(self) -> float:
        return len(self.cells) * self.dam.terrain.cell_m**2

    @property
    def volume_m3(self) -> float:
        return self.volume_above_m3(-np.inf)

    @property
    def ritter_m3_s(self) -> float:
        """The first discharge when the whole dam goes, onto a dry bed."""
        faces, cell_m = self.dam.faces, self.dam.terrain.cell_m
        heads_m = np.maximum(self.level_m - self.dam.sills_m, 0)
        return float(8 / 27 * G**0.5 * cell_m * faces.width @ heads_m**1.5)

    def volume_above_m3(self, level_m: float) -> float:
        return float(np.minimum(self.depths_m, self.level_m - level_m).sum()) * self.dam.terrain.cell_m**2


def impound(dam: Dam, level_m: float | None, volume_m3: float | None, point: Floats | None = None) -> Reservoir:
    if level_m is not None and level_m <= dam.foot_m:
        raise InputError(
            f"the level of {level_m:g} m is not above the ground at the dam, which is {dam.foot_m:.1f} m at its lowest",
            f"Give the level as a height in the terrain's own datum, not as a depth. {_THICKNESS}",
        )
    dam, is_side_sure = facing_reservoir(dam, level_m, point)
    longest = longest_extension(dam)
    dams = [replace(dam, extension=extension) for extension in dict.fromkeys((0.0, min(1.5, longest), longest))]
    if level_m is None:
        if volume_m3 is None:
            raise InputError("the reservoir has no level and no volume", "Give level_m, volume_million_m3, or both.")
        reservoir = _holding(dams, volume_m3)
    elif (held := _held(dams, level_m)) is None:
        raise _spill(dams, _highest(dams, lambda _: True, level_m), f"at {level_m:g} m")
    else:
        reservoir = held if volume_m3 is None else _with_volume(held, volume_m3)
    notes = reservoir_notes(reservoir, level_m is not None and volume_m3 is not None, is_side_sure)
    return replace(reservoir, notes=(*reservoir.notes, *notes))


def _held(dams: Sequence[Dam], level_m: float) -> Reservoir | None:
    """Behind the shortest of the dams that holds this level."""
    for dam in dams:
        if not dam.lets_out(pool := dam.pool(level_m)):
            return Reservoir(dam, level_m, pool[:, :2].copy())
    return None


def _highest(dams: Sequence[Dam], fits: Callable[[Reservoir], bool], above_m: float) -> tuple[float, float]:
    """The highest level that is held and fits, and one just above it."""
    low_m, high_m = dams[0].foot_m, above_m
    for _ in range(_HALVINGS):
        held = _held(dams, middle_m := (low_m + high_m) / 2)
        low_m, high_m = (middle_m, high_m) if held and fits(held) else (low_m, middle_m)
    return low_m, high_m


def _holding(dams: Sequence[Dam], volume_m3: float) -> Reservoir:
    terrain = dams[0].terrain
    above_m = dams[0].foot_m + 1
    while (held := _held(dams, above_m)) and held.volume_m3 <= volume_m3:
        above_m += above_m - dams[0].foot_m
    low_m, high_m = _highest(dams, lambda held: held.volume_m3 <= volume_m3, above_m)
    below, above = _held(dams, low_m), _held(dams, high_m)
    if below is None or above is None:
        raise _spill(dams, (low_m, high_m), f"of {volume_m3 / 1e6:g} million m³")
    if low_m == dams[0].foot_m:
        raise InputError(
            f"the terrain holds {above.volume_m3 / 1e6:.3g} million m³ below the dam's foot at {low_m:.1f} m",
            f"Check the volume. {_THICKNESS}",
        )
    if below.volume_m3 > (1 - _SAME_VOLUME) * volume_m3:
        return below
    saddle = next(cell for cell in above.cells if terrain.bed_m[*cell] > low_m)
    raise InputError(
        f"the reservoir holds {below.volume_m3 / 1e6:.3g} million m³ up to {low_m:.1f} m, and then runs over at "
        f"{terrain.describe(*saddle)} into a hollow, with which it holds {above.volume_m3 / 1e6:.3g}",
        "Give the level instead of the volume.",
    )


def _spill(dams: Sequence[Dam], levels_m: tuple[float, float], water: str) -> InputError:
    terrain, (low_m, high_m), held = dams[0].terrain, levels_m, _held(dams, levels_m[0])
    if low_m - dams[0].foot_m < 1e-3:
        return InputError(
            f"water {water} does not stay behind the dam: the ground on that side holds none",
            "Check that the point, if one is given, lies in the reservoir, and that the line goes from bank to bank.",
        )
    pool = dams[-1].pool(high_m)
    saddle = pool[np.argmax(terrain.bed_m[*pool[:, :2].T] > low_m), :2]
    return InputError(
        f"water {water} does not stay behind the dam: above {low_m:.1f} m "
        f"({held.volume_m3 / 1e6 if held else 0:.3g} million m³) it runs out at {terrain.describe(*saddle)}",
        "Carry the dam's line on to higher ground or across that saddle, or give less water. If the terrain shows the "
        "reservoir's surface instead of its bed, give both the level and the volume.",
    )


def _with_volume(held: Reservoir, volume_m3: float) -> Reservoir:
    """A terrain that shows the water's surface is deepened to a wedge that falls to the dam's foot."""
    values = {"held": held.volume_m3 / 1e6, "stated": volume_m3 / 1e6, "level_m": held.level_m}
    if abs(held.volume_m3 / volume_m3 - 1) <= _SAME_VOLUME:
        return held
    if held.volume_m3 > volume_m3:
        note = warning("flood_holds_more", **values)
        return replace(held, notes=(note,))
    terrain, steps, own_m = held.dam.terrain, held.dam.pool(held.level_m)[:, 2], held.depths_m

    def depths_m(power: float) -> Floats:
        return floats(np.maximum(own_m, held.height_m * (1 - steps / (steps.max() + 1)) ** power))

    def excess_m3(power: float) -> float:
        return float(depths_m(power).sum()) * terrain.cell_m**2 - volume_m3

    if excess_m3(0) <= 0:
        raise InputError(
            f"{volume_m3 / 1e6:g} million m³ do not fit under {held.area_m2 / 1e6:.3g} km² of water that stands "
            f"{held.height_m:.1f} m above the dam's foot",
            f"Check the volume, and that the level is not below a water surface that the terrain shows. {_THICKNESS}",
        )
    bed_m = terrain.bed_m.copy()
    bed_m[*held.cells.T] = held.level_m - depths_m(brentq(excess_m3, 0, 1e6) if excess_m3(1e6) < 0 else 1e6)
    note = warning("flood_deepened", **values)
    is_lake = np.zeros(bed_m.shape, dtype=bool)
    is_lake[*held.cells.T] = True
    return Reservoir(replace(held.dam, terrain=terrain.reshaped(bed_m, is_lake)), held.level_m, held.cells, (note,))
