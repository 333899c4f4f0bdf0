"""Array types, and the read-only arrays that checked values hold."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]
Texts = NDArray[np.object_]


def floats(values: ArrayLike) -> Floats:
    return np.asarray(values, dtype=np.float64)


def texts(values: Iterable[str]) -> Texts:
    """Texts of any length, equal ones stored once. A fixed width would give each the room of the longest."""
    seen: dict[str, str] = {}
    return np.array([seen.setdefault(value, value) for value in values], dtype=object)


def coded(labels: Iterable[str]) -> tuple[list[str], Ints]:
    """The distinct labels in order of appearance, and each one's place among them.

    >>> coded(["mb", "Mw", "mb"])
    (['mb', 'Mw'], array([0, 1, 0]))
    """
    places: dict[str, int] = {}
    which = np.array([places.setdefault(label, len(places)) for label in labels], dtype=np.int64)
    return list(places), which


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
