"""The compiled loops over epicentres.

A site's histogram tells how much of a quadtree lies at each node of distance and direction. Distance node i is at the
chord (i / `per_root_km`)² km. Directions run from down dip (0) to up dip, evenly in |along| / (|along| + |across|),
which needs no trigonometry. For ellipses they run over a quarter only, from across the major axis to along it, evenly
in a along² / (a along² + across²) with a = `axis_ratio`: that changes the intensity by nearly equal steps.
Each row of `strikes` holds a strike's cosine, sine and weight.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from isoseist.core.arrays import Floats, Ints
from isoseist.core.compiled import compiled

_MAX_TREE_DEPTH = 64
_EARTH_RADIUS_KM = 6371.0


class Nodes(NamedTuple):
    """The grid of distance and direction. A block counts as a point if its radius is at most `opening` × distance."""

    per_root_km: float
    distances: int
    directions: int
    opening: float
    axis_ratio: float = 0.0


@compiled
def fill_histogram(
    histogram: Floats, site: Floats, blocks: Floats, children: Ints, strikes: Floats, nodes: Nodes
) -> None:
    """Walk the quadtree and share the weight of each block among the nodes around it, as seen from a site."""
    reach = ((nodes.distances - 1) / nodes.per_root_km) ** 2
    pending = np.empty((_MAX_TREE_DEPTH, 2), dtype=np.int64)
    x, y, z = site[0], site[1], site[2]
    histogram[:] = 0.0
    block, stop, depth = len(blocks) - 1, len(blocks), 0
    while block < stop or depth > 0:
        if block == stop:
            depth -= 1
            block, stop = pending[depth, 0], pending[depth, 1]
            continue
        here = blocks[np.uint64(block)]
        distance = math.sqrt((here[0] - x) ** 2 + (here[1] - y) ** 2 + (here[2] - z) ** 2)
        if here[3] > nodes.opening * distance:
            if distance - here[3] < reach:
                pending[depth, 0], pending[depth, 1] = block + 1, stop
                depth += 1
                block, stop = children[block, 0], children[block, 1]
                continue
        elif distance < reach:
            position = nodes.per_root_km * math.sqrt(distance)
            ring = min(int(position), nodes.distances - 2)
            far = here[4] * (position - ring)
            near = here[4] - far
            if nodes.directions == 1:
                histogram[np.uint64(ring)] += near
                histogram[np.uint64(ring + 1)] += far
            else:
                east = (here[0] * y - here[1] * x) * _EARTH_RADIUS_KM
                north = (here[0] ** 2 + here[1] ** 2) * z - here[2] * (here[0] * x + here[1] * y)
                for strike in range(len(strikes)):
                    along = north * strikes[strike, 0] + east * strikes[strike, 1]
                    across = east * strikes[strike, 0] - north * strikes[strike, 1]
                    if nodes.axis_ratio > 0:
                        direction = nodes.axis_ratio * along**2 / (nodes.axis_ratio * along**2 + across**2 + 1e-30)
                    else:
                        direction = (1 - across / (abs(along) + abs(across) + 1e-30)) * 0.5
                    direction *= nodes.directions - 1
                    ray = min(int(direction), nodes.directions - 2)
                    second = strikes[strike, 2] * (direction - ray)
                    first = strikes[strike, 2] - second
                    inner, outer = ring * nodes.directions + ray, (ring + 1) * nodes.directions + ray
                    histogram[np.uint64(inner)] += near * first
                    histogram[np.uint64(inner + 1)] += near * second
                    histogram[np.uint64(outer)] += far * first
                    histogram[np.uint64(outer + 1)] += far * second
        block += 1


@compiled
def apply_table(
    out: NDArray[np.float32],
    first_site: int,
    sites: Floats,
    blocks: Floats,
    children: Ints,
    strikes: Floats,
    nodes: Nodes,
    row_of_node: Ints,
    table: NDArray[np.float32],
) -> None:
    """Set `out[kind, site]` to the rows of `table[node, kind]`, weighted by the site's histogram."""
    histogram = np.empty(len(row_of_node))
    total = np.empty(table.shape[1], dtype=np.float32)
    for site in range(len(sites)):
        fill_histogram(histogram, sites[site], blocks, children, strikes, nodes)
        total[:] = 0
        for node in range(len(histogram)):
            if histogram[node] > 0:
                weight, row = np.float32(histogram[node]), table[row_of_node[node]]
                for column in range(len(row)):
                    total[column] += weight * row[column]
        for kind in range(out.shape[0]):
            for column in range(out.shape[2]):
                out[kind, first_site + site, column] = total[kind * out.shape[2] + column]


@compiled
def add_rows(target: NDArray[np.float32], rows: Ints, weights: Floats, values: NDArray[np.float32]) -> None:
    """`target[rows] += weights * values`, without the copies that NumPy makes."""
    for index in range(len(rows)):
        weight, sums = np.float32(weights[index]), target[rows[index]].reshape(-1)
        for column in range(len(sums)):
            sums[column] += weight * values[index, column]
