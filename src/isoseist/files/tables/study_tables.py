"""The flags for reading tables, applied to the files that a study names."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from isoseist.core.errors import InputError
from isoseist.core.notes import Note, warning
from isoseist.files.formats.toml import Keys
from isoseist.files.gis.layers import is_layer, read_layer
from isoseist.files.tables.headers import Field
from isoseist.files.tables.options import TableOptions


def with_table_options(
    content: Keys, options: TableOptions, files: Mapping[str, tuple[Path, Sequence[Field]]]
) -> tuple[Keys, list[Note]]:
    """Write the options into the study, beside each file that they suit and that has no such key of its own.

    Parameters
    ----------
    content
        The study.
    options
        What the flags state.
    files
        The file and the fields of each of the study's tables that names one, with the main one first.

    Returns
    -------
    The completed study, and a warning about the options that no file took.
    """
    unused = {name for name, value in options.keywords.items() if value}
    if not unused:
        return content, []
    completed = dict(content.content)
    for name, shared in zip(files, _shared(options, list(files.values())), strict=True):
        keys = content.table(name)
        own = TableOptions(
            keys.texts("columns"), keys.text("layer", "") or keys.text("sheet", ""), keys.text("encoding", "")
        )
        merged = own.completed_by(shared).keywords
        added = {key: value for key, value in merged.items() if value and value != own.keywords[key]}
        completed[name] = keys.content | added
        unused -= {key for key, value in shared.keywords.items() if value and (key in added or value == merged[key])}
    if not unused:
        return Keys(completed), []
    note = warning("table_flags_unused", options=", ".join(sorted(unused)))
    return Keys(completed), [note]


def _shared(options: TableOptions, files: Sequence[tuple[Path, Sequence[Field]]]) -> list[TableOptions]:
    """A GIS file takes the sheet as its layer, if it has one of that name. It states its own encoding, so it takes
    that option only where there is no table for it to be meant for.
    """
    if not files:
        return []
    shared = options.shared_among(*files)
    layers = [at for at, (path, _) in enumerate(files) if is_layer(path)]
    if len(layers) < len(files):
        shared = [replace(one, encoding=None) if at in layers else one for at, one in enumerate(shared)]
    if options.sheet and (owners := [at for at in layers if _has_layer(files[at][0], options.sheet)]):
        for at, (path, fields) in enumerate(files):
            sheet = options.sheet if at in owners else options.applicable_to(path, fields).sheet
            shared[at] = replace(shared[at], sheet=sheet)
    return shared


def _has_layer(path: Path, layer: str) -> bool:
    # A file that cannot be read is reported by its own reader.
    with suppress(InputError):
        return bool(read_layer(path, (), layer=layer, in_degrees=False).geometries)
    return False
