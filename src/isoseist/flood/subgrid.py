"""What resampling hides: the crests of dikes and other thin barriers, and the range of heights in each cell.

Each cell is represented by one low pixel of the source. The spill height of a face is the lowest level at which water
joins the pixels of its two cells. Every path across a barrier passes its crest, so the faces that part the pixels on
its two sides form a closed wall at any angle and offset, and a channel through it leaves a face open.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import ndimage

from isoseist.core.arrays import Floats, Ints, Mask, floats

# The cells before and after the faces along x, and along y.
FACE_SIDES: tuple[tuple[Any, Any], ...] = ((np.s_[:, :-1], np.s_[:, 1:]), (np.s_[:-1], np.s_[1:]))
# A barrier is a ridge at least this high. One wider than this many cells keeps its crest when it is resampled.
_MIN_BARRIER_M, _MAX_BARRIER_CELLS = 0.1, 3
# A crest this far above its cells is taken out of their beds, and counted in the notes.
NOTABLE_CREST_M = 0.25
# A pixel one cell from the centre must be this much lower to represent the cell, so level ground moves no barrier.
_OFF_CENTRE_M = 0.5


@dataclass(frozen=True, eq=False)
class Subgrid:
    """What the cells of a resampled terrain hide of the original pixels.

    Attributes
    ----------
    spills_m : ndarray
        The lowest level at which water crosses the face after each cell, in m, by direction, row and column.
    crests_m : ndarray
        The same where a barrier stands above both cells, and −inf elsewhere.
    lowest_m, highest_m : ndarray
        The lowest and the highest pixel in each cell, in m.
    """

    spills_m: Floats
    crests_m: Floats
    lowest_m: Floats
    highest_m: Floats

    def levelled(self, marked: Mask, bed_m: Floats) -> "Subgrid":
        """A copy in which the marked cells are flat at `bed_m`, and have no barriers between them."""
        is_inner = np.stack([marked & np.roll(marked, -1, axis) for axis in (1, 0)])
        return replace(
            self,
            spills_m=np.where(is_inner, higher_side(bed_m), self.spills_m),
            crests_m=np.where(is_inner, -np.inf, self.crests_m),
            lowest_m=np.where(marked, bed_m, self.lowest_m),
            highest_m=np.where(marked, bed_m, self.highest_m),
        )


def higher_side(values: Floats) -> Floats:
    """The greater value of the two cells of each face, by direction, row and column; NaN at the border."""
    higher = np.full((2, *values.shape), np.nan, dtype=values.dtype)
    for direction, (before, after) in enumerate(FACE_SIDES):
        higher[direction][before] = np.maximum(values[before], values[after])
    return higher


def cells_beside(faces: Mask) -> Mask:
    """The cells on both sides of the marked faces."""
    cells: Mask = faces[0] | faces[1]
    for direction, (before, after) in enumerate(FACE_SIDES):
        cells[after] |= faces[direction][before]
    return cells


def with_barriers(bed_m: Floats, heights_m: Floats, corners: Floats) -> tuple[Floats, Subgrid]:
    """Move the thin barriers of a resampled bed from its cells to their faces, at their full height.

    Parameters
    ----------
    bed_m
        The resampled heights; NaN is no ground.
    heights_m
        The source's pixels. A wall is inf, and a void that water may cross is NaN.
    corners
        `[row, column, 2]`: the source's row and column at each corner of the cells.

    Returns
    -------
    The bed without the barriers that resampling had spread over it, and what its cells hide.
    """
    from isoseist.flood.subgrid_loops import spill_heights

    pixels_per_cell = _pixels_per_cell(corners)
    pixels, lowest_m, highest_m = _representative_pixels(heights_m, corners, pixels_per_cell)
    pixels[np.isnan(bed_m)] = -1
    opened_m = _without_ridges(heights_m, pixels_per_cell)
    ground_m = opened_m.ravel()[pixels]
    passable_m = np.where(np.isnan(heights_m), -np.inf, heights_m)
    spills_m = np.full((2, *bed_m.shape), np.nan, dtype=heights_m.dtype)
    for direction, (before, after) in enumerate(FACE_SIDES):
        known = (pixels[before] >= 0) & (pixels[after] >= 0)
        spills_m[direction][before][known] = spill_heights(
            passable_m, pixels[before][known], pixels[after][known], math.ceil(pixels_per_cell)
        )
    is_barrier = spills_m > higher_side(ground_m) + _MIN_BARRIER_M
    if pixels_per_cell > 1.5:
        # Left in the cells too, a barrier would fill the culverts and gaps in it.
        is_notable = is_barrier & (spills_m > higher_side(bed_m) + NOTABLE_CREST_M)
        is_near = ndimage.binary_dilation(cells_beside(is_notable), np.ones((3, 3))) & (pixels >= 0)
        samples_m, opened_samples_m = (
            [sample for _, _, sample in _samples(raster, corners, pixels_per_cell, is_near)]
            for raster in (heights_m, opened_m)
        )
        # The lower median drops a barrier that covers half a cell. The opened terrain keeps it from lowering a slope.
        median_m = np.maximum(np.quantile(samples_m, 0.5, axis=0, method="lower"), np.median(opened_samples_m, axis=0))
        bed_m = bed_m.copy()
        bed_m[is_near] = np.fmin(bed_m[is_near], median_m)
    crests_m = np.where(is_barrier & (spills_m > higher_side(bed_m)), spills_m, -np.inf)
    spills_m = np.where(np.isnan(spills_m), higher_side(bed_m), spills_m).astype(spills_m.dtype)
    return bed_m, Subgrid(spills_m, crests_m, lowest_m, highest_m)


def _pixels_per_cell(corners: Floats) -> float:
    """The number of pixels along the longer side of a cell at the centre of the grid."""
    row, column = (corners.shape[0] - 1) // 2, (corners.shape[1] - 1) // 2
    sides = corners[[row + 1, row], [column, column + 1]] - corners[row, column]
    return round(float(np.hypot(*sides.T).max()), 3)


def _samples(
    heights_m: Floats, corners: Floats, pixels_per_cell: float, cells: Mask
) -> Iterator[tuple[float, Ints, Floats]]:
    """For points spread over a cell: the distance from its centre, and the pixel and height there in all `cells`."""
    origins = corners[:-1, :-1][cells]
    down, across = corners[1:, :-1][cells] - origins, corners[:-1, 1:][cells] - origins
    count = max(math.ceil(pixels_per_cell), 2)
    shares = (np.arange(count) + 0.5) / count
    for y in shares:
        for x in shares:
            rows, columns = np.floor(origins + y * down + x * across).astype(np.int64).T
            inside = (rows >= 0) & (rows < heights_m.shape[0]) & (columns >= 0) & (columns < heights_m.shape[1])
            pixels = np.where(inside, rows * heights_m.shape[1] + columns, 0)
            yield math.hypot(x - 0.5, y - 0.5), pixels, np.where(inside, heights_m.ravel()[pixels], np.nan)


def _representative_pixels(heights_m: Floats, corners: Floats, pixels_per_cell: float) -> tuple[Ints, Floats, Floats]:
    """The pixel that represents each cell, or −1 without any; and the cell's lowest and highest pixel."""
    cells = np.ones((corners.shape[0] - 1, corners.shape[1] - 1), dtype=bool)
    chosen, best_m = np.full(cells.size, -1), np.full(cells.size, np.inf)
    lowest_m, highest_m = np.full((2, cells.size), np.nan, dtype=heights_m.dtype)
    for distance, pixels, sample_m in _samples(heights_m, corners, pixels_per_cell, cells):
        ranked_m = floats(sample_m) + _OFF_CENTRE_M * distance
        is_better = ranked_m < best_m
        chosen[is_better], best_m[is_better] = pixels[is_better], ranked_m[is_better]
        lowest_m, highest_m = np.fmin(lowest_m, sample_m), np.fmax(highest_m, sample_m)
    return chosen.reshape(cells.shape), lowest_m.reshape(cells.shape), highest_m.reshape(cells.shape)


def _without_ridges(heights_m: Floats, pixels_per_cell: float) -> Floats:
    """A morphological opening, which cuts off narrow ridges and leaves slopes, steps and valleys as they are."""
    reach = math.ceil(_MAX_BARRIER_CELLS * max(pixels_per_cell, 1) / 2)
    # The padding keeps a slope that rises to the border from counting as a ridge.
    padded_m = np.pad(np.where(np.isnan(heights_m), np.inf, heights_m), reach, constant_values=np.inf)
    opened_m: Floats = ndimage.grey_opening(padded_m, size=2 * reach + 1, mode="nearest")
    return np.ascontiguousarray(opened_m[reach:-reach, reach:-reach])
