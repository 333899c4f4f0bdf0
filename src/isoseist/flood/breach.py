"""How the dam fails."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from isoseist.core.errors import InputError, choose_from, require_within
from isoseist.core.notes import Note, assumption, warning
from isoseist.flood.reservoir import Reservoir
from isoseist.flood.tile_loops import G

KINDS = ("instant", "partial", "growing")
IDEAL_WEIR = (2 / 3) ** 1.5 * math.sqrt(G)
LIMITS = {
    "width_m": (0, 1e5),
    "bottom_m": (-900, 9000),
    "side_slope": (0, 10),
    "growth_min": (0.01, 14_400),
    "position_m": (0, 1e6),
    "weir_coefficient": (0.5, 2.2),
}
# The largest of the failures behind Froehlich's (2008) regressions.
_HIGHEST_M, _LARGEST_M3 = 93.0, 660e6


@dataclass(frozen=True, kw_only=True)
class Failure:
    """The whole dam goes at once ("instant"), a breach opens at once ("partial"), or it grows ("growing").

    A breach is a trapezoid `width_m` wide at the height `bottom_m`, whose sides go `side_slope` out for one up. Its
    middle is `position_m` from the start of the dam's line.
    """

    kind: str
    name: str = ""
    width_m: float | None = None
    bottom_m: float | None = None
    side_slope: float | None = None
    growth_min: float | None = None
    position_m: float | None = None
    weir_coefficient: float | None = None

    def __post_init__(self) -> None:
        if self.kind not in KINDS:
            raise InputError(f"there is no failure '{self.kind}'", choose_from(self.kind, KINDS))
        for name in (name for name in LIMITS if getattr(self, name) is not None):
            require_within(name, getattr(self, name), *LIMITS[name])
            if self.kind == "instant" or (self.kind, name) == ("partial", "growth_min"):
                raise InputError(f"the failure '{self.kind}' takes no {name}", "Remove it, or choose another kind.")
        if self.width_m == 0 and not self.side_slope:
            raise InputError("the breach has no width", "Give a width_m or a side_slope above 0.")


def failure_keys(failures: Sequence[Failure]) -> list[str]:
    """Their kinds, numbered where there are several of one.

    >>> failure_keys([Failure(kind=kind) for kind in ("partial", "instant", "partial")])
    ['partial-1', 'instant', 'partial-2']
    """
    kinds = [failure.kind for failure in failures]
    return [kind + f"-{kinds[: at + 1].count(kind)}" * (kinds.count(kind) > 1) for at, kind in enumerate(kinds)]


@dataclass(frozen=True)
class Breach:
    """The final trapezoid. Its depth and its bottom's width grow evenly from the water level."""

    width_m: float
    bottom_m: float
    side_slope: float
    growth_s: float
    position_m: float
    weir_coefficient: float


def breach_of(failure: Failure, reservoir: Reservoir) -> tuple[Breach | None, list[Note]]:
    """What is not given comes from Froehlich's (2008) regressions for overtopped embankments."""
    if failure.kind == "instant":
        return None, []
    dam, cell_m, notes = reservoir.dam, reservoir.dam.terrain.cell_m, []
    face = dam.deepest
    if failure.position_m is not None:
        require_within("position_m", failure.position_m, 0, math.ceil(dam.length * cell_m))
        face = int(abs(dam.faces.along * cell_m - failure.position_m).argmin())
    ground_m = float(dam.sills_m[face])
    bottom_m = ground_m if failure.bottom_m is None else max(failure.bottom_m, dam.foot_m)
    if max(bottom_m, ground_m) >= reservoir.level_m:
        raise InputError(
            f"the breach's bottom at {max(bottom_m, ground_m):.1f} m is not below the water at "
            f"{reservoir.level_m:.1f} m",
            "Lower bottom_m, or move position_m to where the dam holds water.",
        )
    if failure.bottom_m is not None and failure.bottom_m < ground_m:
        notes.append(warning("flood_breach_in_ground", wanted_m=failure.bottom_m, ground_m=ground_m))
    height_m, volume_m3 = reservoir.level_m - bottom_m, reservoir.volume_above_m3(bottom_m)
    width_m, side_slope, growth_s = failure.width_m, failure.side_slope, 60 * (failure.growth_min or 0)
    guessed = []
    if width_m is None:
        mean_m = 0.27 * 1.3 * volume_m3**0.32 * height_m**0.04
        side_slope = min(1.0, mean_m / height_m) if side_slope is None else side_slope
        width_m = max(mean_m - side_slope * height_m, 0.0)
        guessed.append("width")
    if failure.kind == "growing" and not growth_s:
        growth_s = 63.2 * math.sqrt(volume_m3 / (G * height_m**2))
        guessed.append("time of growth")
    if guessed:
        notes.append(assumption("flood_froehlich", what=", ".join(guessed)))
    if guessed and (height_m > _HIGHEST_M or volume_m3 > _LARGEST_M3):
        notes.append(warning("flood_froehlich_range", height_m=_HIGHEST_M, volume=_LARGEST_M3 / 1e6))
    position_m = float(dam.faces.along[face]) * cell_m if failure.position_m is None else failure.position_m
    if width_m > 1.05 * dam.length * cell_m + cell_m:
        notes.append(warning("flood_breach_too_wide", width_m=width_m, length_m=dam.length * cell_m))
    return Breach(
        width_m, bottom_m, side_slope or 0, growth_s, position_m, failure.weir_coefficient or IDEAL_WEIR
    ), notes
