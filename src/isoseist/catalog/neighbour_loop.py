"""The compiled search for each event's nearest earlier neighbour in space, time and magnitude.

Events enter a k-d tree in order of time. Each node stores the time of its latest event in each magnitude class. That
gives a lower bound on the proximity of all its events, so most nodes are never visited.
"""

import math

import numpy as np

from isoseist.core.arrays import Floats, Ints
from isoseist.core.compiled import compiled, compiled_inner

_LEAF_SIZE = 24
_CLASSES = 8
_BEYOND_THE_EARTH_KM = 20_000.0


def nearest_earlier(
    years: Floats, xyz_km: Floats, weight: Floats, dimension: float, min_years: float, min_km: float
) -> tuple[Ints, Floats]:
    """For events in order of time, find the earlier one with the minimum of years × km^dimension × weight."""
    count = len(years)
    depth = max(math.ceil(math.log2(count / _LEAF_SIZE)), 0)
    leaf_of, low, high = _build_tree(xyz_km, depth)
    order = np.argsort(leaf_of, kind="stable")
    starts = np.searchsorted(leaf_of[order], np.arange(len(low) + 1))
    size = np.log(weight / weight.min())
    classes = np.minimum((size / max(size.max(), 1e-9) * _CLASSES).astype(np.int64), _CLASSES - 1)
    min_weight, latest = np.full(_CLASSES, weight.max()), np.full((len(low), _CLASSES), -np.inf)
    np.minimum.at(min_weight, classes, weight)
    parent, proximity = np.full(count, -1, dtype=np.int64), np.full(count, np.inf)
    _search(
        (years, xyz_km, weight, classes, leaf_of),
        (order, starts, low, high, min_weight, latest, np.empty(2 * depth + 2, dtype=np.int64)),
        (depth, float(dimension), min_years, min_km),
        parent,
        proximity,
    )
    return parent, proximity


def _build_tree(xyz_km: Floats, depth: int) -> tuple[Ints, Floats, Floats]:
    """Each event's leaf, and each node's corners. Node n is halved across its widest side into 2n and 2n + 1."""
    count = len(xyz_km)
    order, (low, high) = np.arange(count), np.zeros((2, 2 << depth, 3))
    for level in range(depth + 1):
        nodes, points = np.arange(1 << level, 2 << level), xyz_km[order]
        starts = (np.arange(len(nodes)) * count) >> level
        low[nodes], high[nodes] = np.minimum.reduceat(points, starts), np.maximum.reduceat(points, starts)
        node_of = np.repeat(nodes, np.diff(starts, append=count))
        if level < depth:
            along_km = points[np.arange(count), (high - low).argmax(axis=1)[node_of]]
            order = order[np.argsort(node_of * _BEYOND_THE_EARTH_KM + along_km)]
    return node_of[np.argsort(order)], low, high


@compiled_inner
def _squared_km(xyz_km: Floats, event: int, low: Floats, high: Floats, box: int) -> float:
    squared = 0.0
    for axis in range(3):
        squared += max(low[box, axis] - xyz_km[event, axis], xyz_km[event, axis] - high[box, axis], 0.0) ** 2
    return squared


@compiled
def _search(
    events: tuple[Floats, Floats, Floats, Ints, Ints],
    tree: tuple[Ints, Ints, Floats, Floats, Floats, Floats, Ints],
    settings: tuple[int, float, float, float],
    parent: Ints,
    proximity: Floats,
) -> None:
    """It allocates no arrays, because NumPy's functions would take ten times longer to compile than the loop."""
    years, xyz_km, weight, classes, leaf_of = events
    order, starts, low, high, min_weight, latest, stack = tree
    depth, dimension, min_years, min_km = settings
    leaves = 1 << depth
    for event in range(len(years)):
        now = years[event]
        # The event's leaf is visited first, and then the sibling nodes from the smallest up.
        for level in range(depth):
            stack[depth - 1 - level] = (leaf_of[event] >> level) ^ 1
        stack[depth], top = leaf_of[event], depth + 1
        while top:
            top -= 1
            node, bound = stack[top], np.inf
            for group in range(_CLASSES):
                bound = min(bound, max(now - latest[node, group], min_years) * min_weight[group])
            distance_term = max(_squared_km(xyz_km, event, low, high, node), min_km**2) ** (dimension / 2)
            if distance_term * bound >= proximity[event]:
                continue
            if node < leaves:
                stack[top], stack[top + 1] = 2 * node, 2 * node + 1
                top += 2
                continue
            for slot in range(starts[node], starts[node + 1]):
                other = order[slot]
                if other >= event:
                    break
                value = max(now - years[other], min_years) * weight[other]
                if value * distance_term < proximity[event]:
                    value *= max(_squared_km(xyz_km, event, xyz_km, xyz_km, other), min_km**2) ** (dimension / 2)
                    if value < proximity[event]:
                        proximity[event], parent[event] = value, other
        for level in range(depth + 1):
            latest[leaf_of[event] >> level, classes[event]] = now
