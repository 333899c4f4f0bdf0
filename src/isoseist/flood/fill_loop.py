"""Standing water: the cells that it covers at a level, and the levels at which depressions spill."""

import numpy as np

from isoseist.core.arrays import Floats, Ints, Mask
from isoseist.core.compiled import compiled


@compiled
def filled(bed_m: Floats, is_open: Mask, row: int, column: int, level_m: float) -> Ints:
    """Flood-fill from a cell. Gives the row, the column and the number of steps of each cell, nearest first."""
    rows, columns = bed_m.shape
    visited, queue = np.zeros((rows, columns), dtype=np.bool_), np.empty((rows * columns, 3), dtype=np.int64)
    visited[row, column] = True
    queue[0, 0], queue[0, 1], queue[0, 2] = row, column, 0
    head, count = 0, int(bed_m[row, column] <= level_m)
    while head < count:
        row, column = queue[head, 0], queue[head, 1]
        for direction, step in ((0, -1), (0, 1), (1, -1), (1, 1)):
            i, j = row + step * direction, column + step * (1 - direction)
            if not (0 <= i < rows and 0 <= j < columns) or visited[i, j]:
                continue
            if bed_m[i, j] <= level_m and is_open[direction, min(i, row), min(j, column)]:
                visited[i, j] = True
                queue[count, 0], queue[count, 1], queue[count, 2] = i, j, queue[head, 2] + 1
                count += 1
        head += 1
    return queue[:count]


@compiled
def lower_to_spill(levels_m: Floats, bed_m: Floats, cells: Ints) -> None:
    """Drain these cells into their neighbours, sweeping forwards and back. None may be on the border. NaN is a wall."""
    is_falling = True
    while is_falling:
        is_falling = False
        for number in range(2 * len(cells)):
            index = min(number, 2 * len(cells) - 1 - number)
            i, j = cells[index, 0], cells[index, 1]
            for neighbour_m in (levels_m[i - 1, j], levels_m[i + 1, j], levels_m[i, j - 1], levels_m[i, j + 1]):
                if neighbour_m < levels_m[i, j] and bed_m[i, j] < levels_m[i, j]:
                    levels_m[i, j], is_falling = max(neighbour_m, bed_m[i, j]), True
