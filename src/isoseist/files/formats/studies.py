"""What the flood and stress studies share. Both may come from a file, from a dictionary or from a command's flags."""

import os
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import AfterValidator, BeforeValidator, ValidationInfo

from isoseist.core.errors import InputError, IsoseistError, choose_from, key_of
from isoseist.core.messages import joined, message, setting_name
from isoseist.core.notes import Note, warning
from isoseist.core.plausible import PlausibleRange, with_mix_up
from isoseist.core.spelling import renamed_settings
from isoseist.files.gis.layers import is_layer, read_layer
from isoseist.files.tables.cells import MAX_NUMBER
from isoseist.files.tables.headers import Field
from isoseist.files.tables.options import TableOptions


def within(low: float, high: float) -> AfterValidator:
    """A validator that refuses a number outside its limits, and states both of them."""

    def check(value: float, info: ValidationInfo) -> float:
        if not low <= value <= high:
            raise InputError.from_code("value_out_of_range", setting=info.field_name, value=value, low=low, high=high)
        return float(value)

    return AfterValidator(check)


def one_of(*choices: str) -> AfterValidator:
    """A validator that refuses any other word, and suggests the nearest choice."""

    def check(value: str) -> str:
        if value not in choices:
            remedy = choose_from(value, choices)
            raise InputError.from_code("key_value_refused", remedy=remedy, value=value, shown=value[:60])
        return value

    return AfterValidator(check)


def _check_position(value: object) -> object:
    if not isinstance(value, list) or len(value) != 2:
        raise InputError.from_code("study_positions_malformed")
    return value


def _check_line(value: object) -> object:
    if not isinstance(value, list) or not value:
        raise InputError.from_code("study_positions_malformed")
    return [_check_position(position) for position in value]


Coordinate = Annotated[float, within(-MAX_NUMBER, MAX_NUMBER)]
Position = Annotated[list[Coordinate], BeforeValidator(_check_position)]
Line = Annotated[list[list[Coordinate]], BeforeValidator(_check_line)]


def as_toml_values(value: Any) -> Any:
    """Convert a Python caller's paths, tuples and NumPy values to the types that a TOML file gives."""
    if isinstance(value, Mapping):
        return {key: as_toml_values(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [as_toml_values(item) for item in value]
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    return value


def as_tables(values_by_key: Mapping[str, object]) -> dict[str, Any]:
    """Group dotted keys into a study's tables, leaving out the values that are None.

    >>> as_tables({"run.duration_min": 10, "dam.thickness_m": None, "title": "A"})
    {'run': {'duration_min': 10}, 'title': 'A'}
    """
    tables: dict[str, Any] = {}
    for dotted_key, value in values_by_key.items():
        if value is None:
            continue
        table, _, key = dotted_key.partition(".")
        if key:
            tables.setdefault(table, {})[key] = value
        else:
            tables[table] = value
    return tables


@contextmanager
def keys_as_settings(settings_by_key: Mapping[str, str]) -> Iterator[None]:
    """Inside the block, messages about these dotted keys or tables name the operation's settings that gave them."""
    with renamed_settings(**settings_by_key):
        try:
            yield
        except IsoseistError as error:
            key = _without_indices(key_of(error))
            setting = settings_by_key.get(key) or settings_by_key.get(key.partition(".")[0])
            if setting:
                error.file, error.where = None, setting_name(setting)
            elif key and error.file is None:
                # The user wrote no study, so the key would mean nothing to them.
                error.where = None
            raise


@contextmanager
def checking_keys(
    content: Mapping[str, Any], ranges: Mapping[str, PlausibleRange], hints: Mapping[str, str]
) -> Iterator[list[Note]]:
    """Give a warning for each number of a study that is outside its plausible range.

    If such a number is refused inside the block, the error names the likely mix-up of units. `ranges` and `hints`
    are listed by dotted key. `hints` are the codes of messages about mix-ups that no factor converts.
    """
    notes_by_key = {}
    for key, value in _numbers(content):
        # Zero is the same in every unit.
        if value and _without_indices(key) in ranges:
            notes_by_key[key] = ranges[_without_indices(key)].warnings(setting_name(key), value)
    try:
        yield [note for notes in notes_by_key.values() for note in notes]
    except InputError as error:
        notes = notes_by_key.get(key_of(error), [])
        hint = hints.get(_without_indices(key_of(error)))
        if notes and hint:
            error.remedy = joined([error.remedy, message(hint)], " ")
        else:
            error.remedy = with_mix_up(error.remedy, notes)
        raise


def _numbers(value: object, key: str = "") -> Iterator[tuple[str, float]]:
    """Each number with its dotted key, such as edges[2].push_mpa."""
    if isinstance(value, Mapping):
        for name, item in value.items():
            yield from _numbers(item, f"{key}.{name}")
    elif isinstance(value, list):
        for number, item in enumerate(value, start=1):
            yield from _numbers(item, f"{key}[{number}]")
    elif isinstance(value, int | float) and not isinstance(value, bool) and abs(value) <= MAX_NUMBER:
        yield key.removeprefix("."), value


def _without_indices(key: str) -> str:
    return re.sub(r"\[\d+\]", "", key)


def with_table_options(
    content: Mapping[str, Any], options: TableOptions, files: Mapping[str, tuple[Path, Sequence[Field]]]
) -> tuple[dict[str, Any], list[Note]]:
    """Write the options into the study, beside each file that they suit and that has no such key of its own.

    Parameters
    ----------
    content
        The study, after it has been validated.
    options
        What the caller states for all tables.
    files
        The file and the fields of each of the study's tables that names one, with the main one first.

    Returns
    -------
    The completed study, and a warning about the options that no file took.
    """
    completed = dict(content)
    unused = {name for name, value in options.keywords.items() if value}
    if not unused:
        return completed, []
    for name, shared in zip(files, _options_by_file(options, list(files.values())), strict=True):
        keys = content[name]
        stated = TableOptions(keys.get("columns", {}), keys.get("layer") or keys.get("sheet"), keys.get("encoding"))
        merged = stated.completed_by(shared).keywords
        added = {key: value for key, value in merged.items() if value and value != stated.keywords[key]}
        completed[name] = keys | added
        unused -= {key for key, value in shared.keywords.items() if value and (key in added or value == merged[key])}
    if not unused:
        return completed, []
    return completed, [warning("table_flags_unused", options=", ".join(sorted(unused)))]


def _options_by_file(options: TableOptions, files: Sequence[tuple[Path, Sequence[Field]]]) -> list[TableOptions]:
    """A GIS file takes the sheet as its layer, if it has a layer of that name.

    It states its own encoding, so it takes that option only if none of the files is a table.
    """
    if not files:
        return []
    shared = options.shared_among(*files)
    layers = [index for index, (path, _) in enumerate(files) if is_layer(path)]
    if len(layers) < len(files):
        for index in layers:
            shared[index] = replace(shared[index], encoding=None)
    with_layer = [index for index in layers if options.sheet and _has_layer(files[index][0], options.sheet)]
    if with_layer:
        for index, (path, fields) in enumerate(files):
            sheet = options.sheet if index in with_layer else options.applicable_to(path, fields).sheet
            shared[index] = replace(shared[index], sheet=sheet)
    return shared


def _has_layer(path: Path, layer: str) -> bool:
    # A file that cannot be read is reported by its own reader.
    with suppress(InputError):
        return bool(read_layer(path, (), layer=layer, in_degrees=False).geometries)
    return False
