"""A quadtree of cells, which lets a site treat a distant block of cells as one point."""

from typing import NamedTuple

import numpy as np

from isoseist.core.arrays import Floats, Ints
from isoseist.core.geodesy import EARTH_RADIUS_KM, to_cartesian_km
from isoseist.sources.cells import Cells


class Quadtree(NamedTuple):
    """Blocks as rows of x, y, z, radius (km) and weight, each with the range of its children. The root is last."""

    blocks: Floats
    children: Ints


def build_quadtree(cells: Cells) -> Quadtree:
    code = _spread_bits(cells.column) | _spread_bits(cells.row) << 1
    order = np.argsort(code, kind="stable")
    code, weight = code[order], cells.weight[order]
    centre, radius = to_cartesian_km(cells.lon[order], cells.lat[order]), np.zeros(len(code))
    blocks, children = [np.column_stack([centre, radius, weight])], [np.zeros((len(code), 2), dtype=np.int64)]
    offset = 0
    while len(code) > 1:
        code = code >> 2
        first = np.flatnonzero(np.diff(code, prepend=-1))
        if len(first) == len(code):
            continue
        counts = np.diff(first, append=len(code))
        parent = np.add.reduceat(centre * weight[:, None], first)
        parent *= EARTH_RADIUS_KM / np.linalg.norm(parent, axis=1, keepdims=True)
        reach = np.linalg.norm(centre - np.repeat(parent, counts, axis=0), axis=1) + radius
        children.append(offset + np.column_stack([first, first + counts]))
        offset += len(code)
        code, centre = code[first], parent
        radius, weight = np.maximum.reduceat(reach, first), np.add.reduceat(weight, first)
        blocks.append(np.column_stack([centre, radius, weight]))
    return Quadtree(np.concatenate(blocks), np.concatenate(children))


def top_of(quadtree: Quadtree, count: int) -> tuple[Quadtree, float]:
    """The last `count` blocks, and the largest radius among those that lose their children and become points."""
    first = len(quadtree.blocks) - count
    if first <= 0:
        return quadtree, 0.0
    blocks, children = quadtree.blocks[first:].copy(), quadtree.children[first:] - first
    is_cut = children[:, 0] < 0
    hidden_km = float(blocks[is_cut, 3].max())
    blocks[is_cut, 3], children[is_cut] = 0, 0
    return Quadtree(blocks, children), hidden_km


def _spread_bits(index: Ints) -> Ints:
    """Put a zero between every two bits. Two such indices interleave into the Morton order of the quadrants."""
    spread = index.astype(np.int64)
    for shift, mask in ((16, 0x0000FFFF0000FFFF), (8, 0x00FF00FF00FF00FF), (4, 0x0F0F0F0F0F0F0F0F)):
        spread = (spread | spread << shift) & mask
    spread = (spread | spread << 2) & 0x3333333333333333
    return (spread | spread << 1) & 0x5555555555555555
