"""Whether a unified file numbers its points from 1, as the format says, or from 0, as scripts often do."""

from collections.abc import Mapping, Sequence

import numpy as np

from isoseist.core.arrays import Floats
from isoseist.core.notes import Note, warning

# A remote electrode stands in more readings than this many times those of any electrode on the line.
_USES_OF_REMOTE = 1.5


def first_number(columns: Mapping[str, Floats], may_be_remote: Sequence[str], count: int) -> tuple[int, list[Note]]:
    """Find the number of the first of `count` points. The number below it stands for no point.

    A file that counts from 0 never names point `count`, and uses its point 0 as often as the others.
    """
    if not columns:
        return 1, []
    numbers = np.column_stack(list(columns.values()))
    is_zero = numbers == 0
    if (numbers >= count).any():
        zero_is_unusual = any((column == 0).any() for name, column in columns.items() if name not in may_be_remote)
        if zero_is_unusual and may_be_remote:
            return 1, [_zero_as_remote(count)]
        return 1, []
    if (numbers == -1).any():
        return 0, [_from_zero(count)]
    if not is_zero.any():
        return 1, []
    if not may_be_remote:
        return 0, [_from_zero(count)]
    # Two electrodes of one reading cannot stand at one point.
    if (is_zero.sum(axis=1) > 1).any():
        return 1, []
    _, uses = np.unique(numbers[~is_zero], return_counts=True)
    if is_zero.sum() <= _USES_OF_REMOTE * uses.max(initial=0):
        return 0, [_from_zero(count)]
    return 1, [_zero_as_remote(count)]


def _from_zero(count: int) -> Note:
    return warning("survey_from_zero", count=count)


def _zero_as_remote(count: int) -> Note:
    return warning("survey_zero_remote", count=count)
