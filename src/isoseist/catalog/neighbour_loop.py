"""The compiled search for each event's nearest earlier neighbour in space, time and magnitude.

Events enter a tree of boxes in order of time. Each box knows its latest event in each class of magnitude, which bounds
the proximity of all that it holds, so most boxes are never opened.
"""

import numpy as np

from isoseist.core.arrays import Floats, Ints
from isoseist.core.compiled import compiled, compiled_inner

_LEAF = 24
_CLASSES = 8


@compiled
def _boxes(xyz_km: Floats, leaves: int) -> tuple[Ints, Ints, Floats, Floats]:
    """Events by leaf and then by time, where each leaf starts, and each node's corners. Node n has 2n and 2n + 1."""
    order = np.arange(len(xyz_km))
    spans, corners = np.zeros((2 * leaves, 2), dtype=np.int64), np.zeros((2 * leaves, 2, 3))
    spans[1, 1] = len(order)
    for node in range(1, 2 * leaves):
        start, end = spans[node]
        own = order[start:end]
        for axis in range(3):
            values = xyz_km[:, axis][own]
            corners[node, 0, axis], corners[node, 1, axis] = values.min(), values.max()
        if node < leaves:
            widest = np.argmax(corners[node, 1] - corners[node, 0])
            order[start:end] = own[np.argsort(xyz_km[:, widest][own], kind="mergesort")]
            spans[2 * node, 0], spans[2 * node + 1, 1] = start, end
            spans[2 * node, 1] = spans[2 * node + 1, 0] = (start + end) // 2
        else:
            order[start:end] = np.sort(own)
    return order, spans, corners[:, 0].copy(), corners[:, 1].copy()


@compiled_inner
def _squared_km(xyz_km: Floats, event: int, low: Floats, high: Floats, box: int) -> float:
    squared = 0.0
    for axis in range(3):
        squared += max(low[box, axis] - xyz_km[event, axis], xyz_km[event, axis] - high[box, axis], 0.0) ** 2
    return squared


@compiled
def nearest_earlier(
    years: Floats, xyz_km: Floats, weight: Floats, dimension: float, least_years: float, least_km: float
) -> tuple[Ints, Floats]:
    """For events in order of time, the earlier one with the least years × km^dimension × weight, and that value."""
    count, leaves = len(years), 1
    while leaves * _LEAF < count:
        leaves *= 2
    order, spans, low, high = _boxes(xyz_km, leaves)
    leaf_of = np.empty(count, dtype=np.int64)
    for leaf in range(leaves, 2 * leaves):
        leaf_of[order[spans[leaf, 0] : spans[leaf, 1]]] = leaf
    size = np.log(weight / weight.min())
    classes = np.minimum((size / max(size.max(), 1e-9) * _CLASSES).astype(np.int64), _CLASSES - 1)
    lightest = np.full(_CLASSES, weight.max())
    for event in range(count):
        lightest[classes[event]] = min(lightest[classes[event]], weight[event])
    latest = np.full((2 * leaves, _CLASSES), -np.inf)
    parent, proximity = np.full(count, -1, dtype=np.int64), np.full(count, np.inf)
    stack, depth = np.empty(128, dtype=np.int64), int(np.log2(leaves) + 0.5)
    for event in range(count):
        now = years[event]
        # The own leaf is opened first, then the other halves from the smallest up.
        for level in range(depth):
            stack[depth - 1 - level] = (leaf_of[event] >> level) ^ 1
        stack[depth], top = leaf_of[event], depth + 1
        while top:
            top -= 1
            node, bound = stack[top], np.inf
            for group in range(_CLASSES):
                bound = min(bound, max(now - latest[node, group], least_years) * lightest[group])
            apart = max(_squared_km(xyz_km, event, low, high, node), least_km**2) ** (dimension / 2)
            if apart * bound >= proximity[event]:
                continue
            if node < leaves:
                stack[top], stack[top + 1] = 2 * node, 2 * node + 1
                top += 2
                continue
            for at in range(spans[node, 0], spans[node, 1]):
                other = order[at]
                if other >= event:
                    break
                value = max(now - years[other], least_years) * weight[other]
                if value * apart < proximity[event]:
                    value *= max(_squared_km(xyz_km, event, xyz_km, xyz_km, other), least_km**2) ** (dimension / 2)
                    if value < proximity[event]:
                        proximity[event], parent[event] = value, other
        for level in range(depth + 1):
            latest[leaf_of[event] >> level, classes[event]] = now
    return parent, proximity
