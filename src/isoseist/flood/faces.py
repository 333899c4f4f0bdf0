"""A line on a grid, as the cell faces that it cuts. Positions are (column, row), with cell centres at halves."""

from dataclasses import dataclass

import numpy as np

from isoseist.core.arrays import Floats, Ints, Mask, floats

# This offset makes a line through cell centres pass each centre on one side.
_NUDGE = np.array([1.3e-6, 0.7e-6])


@dataclass(frozen=True, eq=False)
class Faces:
    """The cell faces that a line cuts, in their order along it.

    Attributes
    ----------
    left, right : ndarray of int
        The (row, column) of the cell on each side of each face.
    along : ndarray
        The distance of each face along the line, in cells.
    width : ndarray
        The length of line that each face stands for, in cells. The widths add up to the line's length.
    normal : ndarray
        The unit normal of the line at each face, from left to right.
    """

    left: Ints
    right: Ints
    along: Floats
    width: Floats
    normal: Floats

    def __len__(self) -> int:
        return len(self.along)

    def take(self, which: Mask | slice) -> "Faces":
        """Select some of the faces."""
        return Faces(self.left[which], self.right[which], self.along[which], self.width[which], self.normal[which])

    def turned(self) -> "Faces":
        """The same faces with left and right exchanged."""
        return Faces(self.right, self.left, self.along, self.width, -self.normal)

    @property
    def owners(self) -> tuple[Ints, Ints, Ints]:
        """Each face's direction (0 for x, 1 for y), and the row and column of the cell that it follows."""
        first = np.minimum(self.left, self.right)
        return np.abs(self.left - self.right)[:, 0], first[:, 0], first[:, 1]

    @property
    def signs(self) -> Ints:
        """1 where going from left to right is going along x or y, and −1 where it is going against."""
        signs: Ints = np.sum(self.right - self.left, axis=1)
        return signs

    def sides(self, values: Floats) -> Floats:
        """The values of a raster on both sides of the faces, by side and face."""
        return floats([values[*self.left.T], values[*self.right.T]])


def faces_cut(line: Floats, shape: tuple[int, ...]) -> Faces:
    """The faces that a line cuts within a grid of this shape. Left is as on a map, whose rows run southwards."""
    parts, start_along = [], 0.0
    for start, end in zip(line[:-1] + _NUDGE, line[1:] + _NUDGE, strict=True):
        length = float(np.hypot(*(end - start)))
        if not length:
            continue
        for axis in (0, 1):
            low, high = sorted((start[axis], end[axis]))
            centres = np.arange(np.ceil(low - 0.5), np.ceil(high - 0.5))
            share = (centres + 0.5 - start[axis]) / ((end - start)[axis] or 1)
            before = np.floor(start[1 - axis] + share * (end - start)[1 - axis] - 0.5)
            first_is_left = (end[axis] > start[axis]) == (axis == 0)
            left, right = before + 1, before
            if first_is_left:
                left, right = right, left
            cells = (left, centres, right, centres) if axis == 0 else (centres, left, centres, right)
            width_and_normal = np.tile((high - low, start[1] - end[1], end[0] - start[0]), (len(share), 1)) / length
            parts.append(np.column_stack([*cells, start_along + share * length, width_and_normal]))
        start_along += length
    rows = np.concatenate([np.empty((0, 8)), *parts])
    rows = rows[((rows[:, :4] >= 0) & (rows[:, :4] < [*shape, *shape])).all(axis=1)]
    rows = rows[np.argsort(rows[:, 4], kind="stable")]
    # A face that a sharp bend cuts twice has both its cells on one side.
    _, which, uses = np.unique(rows[:, :2] + rows[:, 2:4], axis=0, return_inverse=True, return_counts=True)
    rows = rows[uses[which.ravel()] % 2 == 1]
    return Faces(
        rows[:, :2].astype(np.int64), rows[:, 2:4].astype(np.int64), rows[:, 4], rows[:, 5], rows[:, 6:].copy()
    )


def open_faces(closed: Faces, shape: tuple[int, ...]) -> Mask:
    """Whether the face after each cell lets water through, by direction, row and column."""
    is_open = np.ones((2, *shape), dtype=bool)
    is_open[closed.owners] = False
    return is_open
