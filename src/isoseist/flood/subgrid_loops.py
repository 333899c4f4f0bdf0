"""Compiled searches for the paths that water can take between cells."""

import heapq

import numpy as np

from isoseist.core.arrays import Floats, Ints
from isoseist.core.compiled import compiled


@compiled
def _highest_on_corner_path(heights_m: Floats, row: int, column: int, end_row: int, end_column: int) -> float:
    """The highest pixel on the path along the first pixel's row and then along the second pixel's column."""
    highest_m = -np.inf
    for j in range(min(column, end_column), max(column, end_column) + 1):
        highest_m = max(highest_m, heights_m[row, j])
    for i in range(min(row, end_row), max(row, end_row) + 1):
        highest_m = max(highest_m, heights_m[i, end_column])
    return highest_m


@compiled
def _spill_height(heights_m: Floats, row: int, column: int, end_row: int, end_column: int) -> float:
    """The lowest level at which water joins two pixels, by a priority flood."""
    rows, columns = heights_m.shape
    visited = np.zeros((rows, columns), dtype=np.bool_)
    visited[row, column] = True
    level_m = -np.inf
    heap = [(np.float64(heights_m[row, column]), row * columns + column)]
    while heap:
        height_m, pixel = heapq.heappop(heap)
        level_m = max(level_m, height_m)
        row, column = pixel // columns, pixel % columns
        if row == end_row and column == end_column:
            break
        for i, j in ((row - 1, column), (row + 1, column), (row, column - 1), (row, column + 1)):
            if 0 <= i < rows and 0 <= j < columns and not visited[i, j]:
                visited[i, j] = True
                heapq.heappush(heap, (np.float64(heights_m[i, j]), i * columns + j))
    return level_m


@compiled
def spill_heights(heights_m: Floats, starts: Ints, ends: Ints, margin: int) -> Floats:
    """The spill height of pairs of pixels, by flat index. Water may go `margin` pixels beyond a pair's bounding box."""
    columns = heights_m.shape[1]
    spills_m = np.empty(len(starts))
    for number in range(len(starts)):
        i, j = starts[number] // columns, starts[number] % columns
        m, n = ends[number] // columns, ends[number] % columns
        direct_m = min(_highest_on_corner_path(heights_m, i, j, m, n), _highest_on_corner_path(heights_m, m, n, i, j))
        if direct_m <= max(heights_m[i, j], heights_m[m, n]):
            spills_m[number] = direct_m
        else:
            top, left = max(min(i, m) - margin, 0), max(min(j, n) - margin, 0)
            window = heights_m[top : max(i, m) + margin + 1, left : max(j, n) + margin + 1]
            spills_m[number] = _spill_height(window, i - top, j - left, m - top, n - left)
    return spills_m


@compiled
def spread_levels(levels_m: Floats, ceilings_m: Floats, spills_m: Floats, cells: Ints) -> None:
    """Carry the levels of these cells on over every face that spills below them, up to each cell's ceiling."""
    rows, columns = levels_m.shape
    heap = [(-levels_m[cells[n, 0], cells[n, 1]], cells[n, 0] * columns + cells[n, 1]) for n in range(len(cells))]
    heapq.heapify(heap)
    while heap:
        _, cell = heapq.heappop(heap)
        row, column = cell // columns, cell % columns
        for direction, step in ((0, -1), (0, 1), (1, -1), (1, 1)):
            i, j = row + step * direction, column + step * (1 - direction)
            if 0 <= i < rows and 0 <= j < columns:
                level_m = min(levels_m[row, column], ceilings_m[i, j])
                if level_m > max(levels_m[i, j], spills_m[direction, min(i, row), min(j, column)]):
                    levels_m[i, j] = level_m
                    heapq.heappush(heap, (-level_m, i * columns + j))
