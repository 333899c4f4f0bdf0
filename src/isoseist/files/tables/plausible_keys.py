"""The numbers of a settings file against their plausible ranges, which are listed by dotted key."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from isoseist.core.errors import InputError
from isoseist.core.notes import Note
from isoseist.core.plausible import PlausibleRange
from isoseist.files.formats.toml import Keys


def _numbers(keys: Keys) -> Iterator[tuple[str, float]]:
    """Each number with its dotted key, such as edges[2].push_mpa."""
    for key, value in keys.content.items():
        if isinstance(value, dict):
            yield from _numbers(keys.table(key))
        elif isinstance(value, list) and value and all(isinstance(entry, dict) for entry in value):
            for table in keys.tables(key):
                yield from _numbers(table)
        elif isinstance(value, int | float) and not isinstance(value, bool):
            yield f"{keys.path}.{key}".removeprefix("."), value


def _unnumbered(key: str) -> str:
    return re.sub(r"\[\d+\]", "", key)


def implausible_keys(content: Keys, ranges: Mapping[str, PlausibleRange]) -> list[Note]:
    """A warning for each number outside its range. Zero is the same in every unit, and gets none."""
    notes = []
    for key, value in _numbers(content):
        if value and _unnumbered(key) in ranges:
            notes += ranges[_unnumbered(key)].warnings(key, value)
    return notes


@contextmanager
def naming_mix_ups(content: Keys, ranges: Mapping[str, PlausibleRange], hints: Mapping[str, str]) -> Iterator[None]:
    """Add the likely mix-up to the refusal of a number. `hints` explain, by key, those that no factor converts."""
    try:
        yield
    except InputError as error:
        for key, value in _numbers(content):
            plausible = ranges.get(_unnumbered(key))
            if error.where != f"key {key}" or plausible is None or value in plausible:
                continue
            (note,) = plausible.warnings(key, value)
            if _unnumbered(key) in hints:
                error.remedy += f" {hints[_unnumbered(key)]}"
            elif "other" in note.values:
                error.remedy += f" If {value:g} is meant as {note.values['other']}, write {note.values['converted']:g}."
        raise
