"""Checking a group of settings against their plausible ranges, and naming a likely mix-up where one is refused."""

import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from isoseist.core.errors import InputError
from isoseist.core.notes import Note
from isoseist.core.plausible import PlausibleRange, with_mix_up


@contextmanager
def checking(
    ranges: Mapping[str, PlausibleRange], values: Mapping[str, object], prefix: str = ""
) -> Iterator[list[Note]]:
    """Give the warnings for those `values` that have a range. A value may be a number or a list of numbers.

    An error raised inside, as by a hard limit, names the first value that another unit explains.
    """
    notes = []
    for name, plausible in ranges.items():
        given = values.get(name)
        listed = given if isinstance(given, list | tuple) else [given]
        numbers = [value for value in listed if isinstance(value, int | float) and math.isfinite(value)]
        notes += plausible.warnings(prefix + name, *numbers)
    try:
        yield notes
    except InputError as error:
        error.remedy = with_mix_up(error.remedy, notes)
        raise
