"""Joining the short lines into which a database splits a fault."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np
import shapely

from isoseist.core.arrays import Floats
from isoseist.core.geodesy import KM_PER_DEGREE, line_length_km, to_cartesian_km, unwrap_longitudes
from isoseist.sources.faults.mapped import Fault

Value = TypeVar("Value")

_MAX_BEND = math.radians(30)
# A line's direction at its end is taken over this length, so that a last wiggle does not count.
_END_KM = 5.0
# Ends this near are one point, whatever the direction between them.
_TOUCHING_KM = 1.0
# A chain's ends must stay this share of its length apart.
_STRAIGHTNESS = 0.8

Chain = list[tuple[Fault, bool]]
"""Lines in order, each with whether it is reversed."""


def join_faults(faults: Sequence[Fault], gap_km: float) -> list[Fault]:
    """Join lines end to end across gaps of up to `gap_km`, the best-aligned first.

    Lines join where they bend by under 30° and are not known to differ in their kind of slip or side of dip.
    """
    if gap_km <= 0 or len(faults) < 2:
        return list(faults)
    # End 2 i is the start of line i, and end 2 i + 1 its finish.
    end_points, outward = map(
        np.array, zip(*(_end(trace) for f in faults for trace in (f.trace[::-1], f.trace)), strict=True)
    )
    chains: dict[int, tuple[Chain, int]] = {}
    for index, fault in enumerate(faults):
        chains[2 * index], chains[2 * index + 1] = ([(fault, True)], 2 * index + 1), ([(fault, False)], 2 * index)
    for first, second in _candidates(faults, end_points, outward, gap_km):
        if first not in chains or second not in chains or chains[first][1] == second:
            continue
        (before, start), (after, finish) = chains[first], chains[second]
        chain = before + _reversed(after)
        straight = np.linalg.norm(end_points[start] - end_points[finish]) >= _STRAIGHTNESS * sum(
            f.length_km for f, _ in chain
        )
        if straight and _is_consistent(chain):
            del chains[first], chains[second]
            chains[finish], chains[start] = (chain, start), (_reversed(chain), finish)
    return [_merged(chain) for end, (chain, second) in sorted(chains.items()) if end > second]


def _end(trace: Floats) -> tuple[Floats, Floats]:
    """The last vertex, and the direction in which the line leaves through it."""
    xyz = to_cartesian_km(*trace.T)
    back = np.linalg.norm(xyz - xyz[-1], axis=1)
    start = np.flatnonzero(back >= min(_END_KM, back[0]))[-1]
    return xyz[-1], (xyz[-1] - xyz[start]) / back[start]


def _candidates(faults: Sequence[Fault], end_points: Floats, outward: Floats, gap_km: float) -> list[tuple[int, int]]:
    lon, lat = np.concatenate([fault.trace[[0, -1]] for fault in faults]).T
    points = np.asarray(shapely.points(unwrap_longitudes(lon), lat))
    degrees = gap_km / (KM_PER_DEGREE * max(math.cos(math.radians(np.abs(lat).max())), 0.05))
    first, second = shapely.STRtree(points).query(points, predicate="dwithin", distance=degrees)
    first, second = first[first < second], second[first < second]
    link = end_points[second] - end_points[first]
    gap = np.linalg.norm(link, axis=1)
    bend = np.arccos(np.clip(-(outward[first] * outward[second]).sum(axis=1), -1, 1))
    # Across a real gap the link must lead onward, or two parallel strands would be joined in a hook.
    onward = (link * (outward[first] - outward[second])).sum(axis=1) / 2 >= gap * math.cos(1.5 * _MAX_BEND)
    accepted = np.flatnonzero((gap <= gap_km) & (bend < _MAX_BEND) & (onward | (gap < _TOUCHING_KM)))
    accepted = accepted[np.argsort(np.round(gap[accepted] / gap_km + bend[accepted] / _MAX_BEND, 9), kind="stable")]
    return list(zip(first[accepted].tolist(), second[accepted].tolist(), strict=True))


def _reversed(chain: Chain) -> Chain:
    return [(fault, not backwards) for fault, backwards in reversed(chain)]


def _side(fault: Fault, backwards: bool) -> bool | None:
    return None if fault.dips_right is None else fault.dips_right != backwards


def _is_consistent(chain: Chain) -> bool:
    kinds = {round(fault.rake_deg / 90) % 4 for fault, _ in chain if fault.rake_deg is not None}
    sides = {_side(fault, backwards) for fault, backwards in chain if fault.dip_deg != 90} - {None}
    return len(kinds) <= 1 and len(sides) <= 1 and not any(fault.has_own_rate for fault, _ in chain)


def _merged(chain: Chain) -> Fault:
    """Merge a chain into one fault.

    The slip rate is the mean by length; other values are those of most of the length.
    """
    if len(chain) == 1:
        return chain[0][0]

    def dominant(values: Sequence[Value | None]) -> Value | None:
        totals: dict[Value, float] = defaultdict(float)
        for value, (fault, _) in zip(values, chain, strict=True):
            if value is not None:
                totals[value] += fault.length_km
        return max(totals, key=totals.__getitem__, default=None)

    members = [fault for fault, _ in chain]
    trace = np.concatenate([fault.trace[::-1] if backwards else fault.trace for fault, backwards in chain])
    rated = [(fault.slip_rate_mm_yr, fault.length_km) for fault in members if fault.slip_rate_mm_yr is not None]
    shared = ("confidence", "rake_deg", "dip_deg", "upper_km", "lower_km", "b", "mmin", "mmax", "region")
    return replace(
        max(members, key=lambda fault: fault.length_km),
        trace=trace,
        rupture_length_km=None,
        length_km=line_length_km(trace),
        slip_rate_mm_yr=sum(rate * km for rate, km in rated) / sum(km for _, km in rated) if rated else None,
        dips_right=dominant([_side(*link) for link in chain]),
        **{name: dominant([getattr(fault, name) for fault in members]) for name in shared},  # type: ignore[arg-type]
    )
