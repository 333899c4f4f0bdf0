"""The compiled loops of the integral. Distances are chords in km; levels are on the measure's normal axis."""

import math

import numpy as np

from isoseist.core.arrays import Floats, Ints
from isoseist.core.compiled import compiled

_DEEPEST_TREE = 64


@compiled
def add_exceedance(
    table: Floats, mean: Floats, sigma: Floats, rates: Floats, levels: Floats, cut: float, tail: Floats
) -> None:
    """Add to `table[node, level]` the rate at which earthquakes `[node, kind]` exceed each level.

    `tail` is the chance of exceeding, at even steps from −`cut` to `cut` sigmas.
    """
    steps = len(tail) - 1
    certain = np.empty(len(levels) + 1)
    for node in range(mean.shape[0]):
        certain[:] = 0.0
        for kind in range(mean.shape[1]):
            half_width = cut * sigma[node, kind]
            lowest = mean[node, kind] - half_width
            level = np.searchsorted(levels, lowest)
            certain[level] += rates[kind]
            if half_width > 0:
                steps_per_unit = steps / (2 * half_width)
                while level < len(levels):
                    position = (levels[level] - lowest) * steps_per_unit
                    if position >= steps:
                        break
                    step = int(position)
                    chance = tail[step] + (position - step) * (tail[step + 1] - tail[step])
                    table[node, level] += rates[kind] * chance
                    level += 1
        total = 0.0
        for level in range(len(levels) - 1, -1, -1):
            total += certain[level + 1]
            table[node, level] += total


@compiled
def add_spread(
    out: Floats,
    sites: Floats,
    blocks: Floats,
    children: Ints,
    opening: float,
    reach: float,
    nodes_per_root_km: float,
    table: Floats,
) -> None:
    """Add to `out[site]` the rows of `table`, weighted by how much of a quadtree lies at each row's distance.

    Row i is at the distance (i / `nodes_per_root_km`)². A block counts whole when its radius is at most `opening`
    times its distance. That does not depend on `reach`, so a larger reach only ever adds.
    """
    histogram = np.empty(len(table))
    pending = np.empty((_DEEPEST_TREE, 2), dtype=np.int64)
    for site in range(len(sites)):
        x, y, z = sites[site, 0], sites[site, 1], sites[site, 2]
        histogram[:] = 0.0
        block, stop, depth = len(blocks) - 1, len(blocks), 0
        while block < stop or depth > 0:
            if block == stop:
                depth -= 1
                block, stop = pending[depth, 0], pending[depth, 1]
                continue
            distance = math.sqrt(
                (blocks[block, 0] - x) ** 2 + (blocks[block, 1] - y) ** 2 + (blocks[block, 2] - z) ** 2
            )
            radius = blocks[block, 3]
            if radius <= opening * distance:
                if distance <= reach:
                    position = nodes_per_root_km * math.sqrt(distance)
                    node = int(position)
                    farther = blocks[block, 4] * (position - node)
                    histogram[node] += blocks[block, 4] - farther
                    histogram[node + 1] += farther
            elif distance - radius <= reach:
                pending[depth, 0], pending[depth, 1] = block + 1, stop
                depth += 1
                block, stop = children[block, 0], children[block, 1]
                continue
            block += 1
        total = np.zeros(table.shape[1])  # the compiler vectorises only what it knows to be apart from the table
        for node in range(len(table)):
            weight = histogram[node]
            if weight > 0:
                row = table[node]
                for column in range(len(row)):
                    total[column] += weight * row[column]
        for column in range(len(total)):
            out[site, column] += total[column]
