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

_SHARPEST_BEND = math.radians(30)
# A line's direction at its end is taken over this length, so that a last wiggle does not count.
_END_KM = 5.0
# Ends this near are one point, whatever the direction between them.
_TOUCHING_KM = 1.0
# A chain's ends must stay this share of its length apart.
_STRAIGHTNESS = 0.8

Chain = list[tuple[Fault, bool]]
"""Lines in order, each with whether it is walked backwards."""


def join_faults(faults: Sequence[Fault], gap_km: float) -> list[Fault]:
    """Join lines end to end across gaps of up to `gap_km`, the best-aligned first.

    Lines join where they bend by under 30° and are not known to differ in their kind of slip or side of dip.
    """
    if gap_km <= 0 or len(faults) < 2:
        return list(faults)
    # End 2 i is the start of line i, and end 2 i + 1 its finish.
    places, outward = map(
        np.array, zip(*(_end(trace) for f in faults for trace in (f.trace[::-1], f.trace)), strict=True)
    )
    chains: dict[int, tuple[Chain, int]] = {}
    for index, fault in enumerate(faults):
        chains[2 * index], chains[2 * index + 1] = ([(fault, True)], 2 * index + 1), ([(fault, False)], 2 * index)
    for one, other in _candidates(faults, places, outward, gap_km):
        if one not in chains or other not in chains or chains[one][1] == other:
            continue
        (before, start), (after, finish) = chains[one], chains[other]
        chain = before + _backwards(after)
        straight = np.linalg.norm(places[start] - places[finish]) >= _STRAIGHTNESS * sum(f.length_km for f, _ in chain)
        if straight and _agree(chain):
            del chains[one], chains[other]
            chains[finish], chains[start] = (chain, start), (_backwards(chain), finish)
    return [_merged(chain) for end, (chain, other) in sorted(chains.items()) if end > other]


def _end(trace: Floats) -> tuple[Floats, Floats]:
    """The last vertex, and the direction in which the line leaves through it."""
    xyz = to_cartesian_km(*trace.T)
    back = np.linalg.norm(xyz - xyz[-1], axis=1)
    start = np.flatnonzero(back >= min(_END_KM, back[0]))[-1]
    return xyz[-1], (xyz[-1] - xyz[start]) / back[start]


def _candidates(faults: Sequence[Fault], places: Floats, outward: Floats, gap_km: float) -> list[tuple[int, int]]:
    lon, lat = np.concatenate([fault.trace[[0, -1]] for fault in faults]).T
    points = np.asarray(shapely.points(unwrap_longitudes(lon), lat))
    degrees = gap_km / (KM_PER_DEGREE * max(math.cos(math.radians(np.abs(lat).max())), 0.05))
    one, other = shapely.STRtree(points).query(points, predicate="dwithin", distance=degrees)
    one, other = one[one < other], other[one < other]
    link = places[other] - places[one]
    gap = np.linalg.norm(link, axis=1)
    bend = np.arccos(np.clip(-(outward[one] * outward[other]).sum(axis=1), -1, 1))
    # Across a real gap the link must lead onward, or two parallel strands would be joined in a hook.
    onward = (link * (outward[one] - outward[other])).sum(axis=1) / 2 >= gap * math.cos(1.5 * _SHARPEST_BEND)
    good = np.flatnonzero((gap <= gap_km) & (bend < _SHARPEST_BEND) & (onward | (gap < _TOUCHING_KM)))
    good = good[np.argsort(np.round(gap[good] / gap_km + bend[good] / _SHARPEST_BEND, 9), kind="stable")]
    return list(zip(one[good].tolist(), other[good].tolist(), strict=True))


def _backwards(chain: Chain) -> Chain:
    return [(fault, not backwards) for fault, backwards in reversed(chain)]


def _side(fault: Fault, backwards: bool) -> bool | None:
    return None if fault.dips_right is None else fault.dips_right != backwards


def _agree(chain: Chain) -> bool:
    kinds = {round(fault.rake_deg / 90) % 4 for fault, _ in chain if fault.rake_deg is not None}
    sides = {_side(fault, backwards) for fault, backwards in chain if fault.dip_deg != 90} - {None}
    return len(kinds) <= 1 and len(sides) <= 1 and not any(fault.has_own_rate for fault, _ in chain)


def _merged(chain: Chain) -> Fault:
    """The slip rate is the mean by length; everything else is what most of the length has."""
    if len(chain) == 1:
        return chain[0][0]

    def commonest(values: Sequence[Value | None]) -> Value | None:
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
        dips_right=commonest([_side(*link) for link in chain]),
        **{name: commonest([getattr(fault, name) for fault in members]) for name in shared},  # type: ignore[arg-type]
    )
