"""The failure scenarios of a dam, and the geometry of its breach."""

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
# The largest of the failures to which Froehlich (2008) fitted his regressions.
_MAX_HEIGHT_M, _MAX_VOLUME_M3 = 93.0, 660e6


@dataclass(frozen=True, kw_only=True)
class Failure:
    """One scenario of a dam's failure.

    A breach is a trapezoid. A width or a time of growth that is not given comes from the regressions of Froehlich
    (2008) for overtopped embankments.

    Parameters
    ----------
    kind : {"instant", "partial", "growing"}
        The whole dam fails at once, a breach opens at once, or a breach grows. An instant failure takes none of the
        numbers below.
    name : str
        The scenario's name in the results; its kind by default.
    width_m : float, optional
        The final width of the breach's bottom, in m.
    bottom_m : float, optional
        The final height of the breach's bottom, in m of the terrain's datum; the ground by default.
    side_slope : float, optional
        The horizontal run of the breach's sides for a rise of 1.
    growth_min : float, optional
        The time in which a growing breach reaches its final size, in minutes.
    position_m : float, optional
        The distance of the breach's centre from the start of the dam's line, in m; at the lowest ground by default.
    weir_coefficient : float, optional
        C in Q = C b H^1.5, in √m/s; that of an ideal broad-crested weir, 1.70, by default.

    References
    ----------
    Froehlich (2008): regressions for the breach parameters of embankment dams.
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
            raise InputError.from_code("flood_failure_unknown", remedy=choose_from(self.kind, KINDS), kind=self.kind)
        for name, (low, high) in LIMITS.items():
            if getattr(self, name) is None:
                continue
            require_within(name, getattr(self, name), low, high)
            if self.kind == "instant" or (self.kind, name) == ("partial", "growth_min"):
                raise InputError.from_code("flood_failure_key_unused", kind=self.kind, name=name)
        if self.width_m == 0 and not self.side_slope:
            raise InputError.from_code("flood_breach_no_width")


def failure_keys(failures: Sequence[Failure]) -> list[str]:
    """The kind of each failure, with a number if that kind occurs more than once.

    >>> failure_keys([Failure(kind=kind) for kind in ("partial", "instant", "partial")])
    ['partial-1', 'instant', 'partial-2']
    """
    kinds = [failure.kind for failure in failures]
    keys = list(kinds)
    for index, kind in enumerate(kinds):
        if kinds.count(kind) > 1:
            keys[index] = f"{kind}-{kinds[: index + 1].count(kind)}"
    return keys


@dataclass(frozen=True)
class Breach:
    """The final trapezoid of a breach. Its depth below the water level and its bottom's width grow linearly in time.

    Attributes
    ----------
    width_m, bottom_m : float
        The width of its bottom, and the height of that bottom in the terrain's datum, in m.
    side_slope : float
        The horizontal run of its sides for a rise of 1.
    growth_s : float
        The time of growth in s; 0 if it opens at once.
    position_m : float
        The distance of its centre from the start of the dam's line, in m.
    weir_coefficient : float
        C in Q = C b H^1.5, in √m/s.
    """

    width_m: float
    bottom_m: float
    side_slope: float
    growth_s: float
    position_m: float
    weir_coefficient: float


def breach_of(failure: Failure, reservoir: Reservoir) -> tuple[Breach | None, list[Note]]:
    """Complete a failure's breach with Froehlich's (2008) regressions. An instant failure has no breach."""
    if failure.kind == "instant":
        return None, []
    dam, cell_m, notes = reservoir.dam, reservoir.dam.terrain.cell_m, []
    if failure.position_m is None:
        face = dam.deepest
        position_m = float(dam.faces.along[face]) * cell_m
    else:
        position_m = failure.position_m
        require_within("position_m", position_m, 0, math.ceil(dam.length * cell_m))
        face = int(abs(dam.faces.along * cell_m - position_m).argmin())
    ground_m = float(dam.sills_m[face])
    bottom_m = ground_m if failure.bottom_m is None else max(failure.bottom_m, dam.foot_m)
    if max(bottom_m, ground_m) >= reservoir.level_m:
        raise InputError.from_code(
            "flood_breach_above_water", bottom_m=max(bottom_m, ground_m), level_m=reservoir.level_m
        )
    if failure.bottom_m is not None and failure.bottom_m < ground_m:
        notes.append(warning("flood_breach_in_ground", wanted_m=failure.bottom_m, ground_m=ground_m))
    height_m, volume_m3 = reservoir.level_m - bottom_m, reservoir.volume_above_m3(bottom_m)
    width_m, side_slope, growth_s = failure.width_m, failure.side_slope, 60 * (failure.growth_min or 0)
    estimated = []
    if width_m is None:
        mean_width_m = 0.27 * 1.3 * volume_m3**0.32 * height_m**0.04
        if side_slope is None:
            side_slope = min(1.0, mean_width_m / height_m)
        width_m = max(mean_width_m - side_slope * height_m, 0.0)
        estimated.append("width")
    if failure.kind == "growing" and not growth_s:
        growth_s = 63.2 * math.sqrt(volume_m3 / (G * height_m**2))
        estimated.append("time of growth")
    if estimated:
        notes.append(assumption("flood_froehlich", what=", ".join(estimated)))
    if estimated and (height_m > _MAX_HEIGHT_M or volume_m3 > _MAX_VOLUME_M3):
        notes.append(warning("flood_froehlich_range", height_m=_MAX_HEIGHT_M, volume=_MAX_VOLUME_M3 / 1e6))
    if width_m > 1.05 * dam.length * cell_m + cell_m:
        notes.append(warning("flood_breach_too_wide", width_m=width_m, length_m=dam.length * cell_m))
    coefficient = failure.weir_coefficient or IDEAL_WEIR
    return Breach(width_m, bottom_m, side_slope or 0, growth_s, position_m, coefficient), notes
