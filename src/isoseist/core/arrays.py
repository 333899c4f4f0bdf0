"""Array types, and the read-only arrays that checked values hold."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]


def floats(values: ArrayLike) -> Floats:
    return np.asarray(values, dtype=np.float64)


def freeze(owner: object, name: str, dtype: DTypeLike = np.float64) -> NDArray[Any]:
    """Replace a frozen dataclass's field by a read-only copy of it as an array."""
    array = np.array(getattr(owner, name), dtype=dtype, ndmin=1)
    array.flags.writeable = False
    object.__setattr__(owner, name, array)
    return array


def ragged_range(counts: Ints) -> tuple[Ints, Ints]:
    """Group and position within the group, for groups of the given sizes laid end to end.

    >>> [part.tolist() for part in ragged_range(np.array([2, 0, 3]))]
    [[0, 0, 2, 2, 2], [0, 1, 0, 1, 2]]
    """
    group = np.repeat(np.arange(len(counts)), counts)
    return group, np.arange(len(group)) - (np.cumsum(counts) - counts)[group]
