"""Checking a group of settings against their plausible ranges, and naming a likely mix-up where one is refused."""

import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager

from isoseist.core.errors import InputError
from isoseist.core.messages import setting_name
from isoseist.core.notes import Note
from isoseist.core.plausible import PlausibleRange, with_mix_up


def range_warnings(
    ranges: Mapping[str, PlausibleRange],
    values: Mapping[str, object],
    prefix: str = "",
    *,
    name_of: Callable[[str], str] = setting_name,
) -> list[Note]:
    """Warn of each value outside its range. A value may be a number or a list; those without a range are ignored.

    `ranges` are keyed by `prefix` and the value's key. `name_of` turns that into the name that the user knows, which
    by default is the front end's spelling of the setting.
    """
    notes = []
    for name, given in values.items():
        if prefix + name in ranges:
            listed = given if isinstance(given, list | tuple) else [given]
            numbers = [value for value in listed if isinstance(value, int | float) and math.isfinite(value)]
            notes += ranges[prefix + name].warnings(name_of(prefix + name), *numbers)
    return notes


@contextmanager
def checking_settings(
    ranges: Mapping[str, PlausibleRange],
    values: Mapping[str, object],
    prefix: str = "",
    *,
    name_of: Callable[[str], str] = setting_name,
) -> Iterator[list[Note]]:
    """Give the `range_warnings`. An error raised inside, as by a hard limit, gains their likely mix-up of units."""
    notes = range_warnings(ranges, values, prefix, name_of=name_of)
    try:
        yield notes
    except InputError as error:
        error.remedy = with_mix_up(error.remedy, notes)
        raise
