"""What a reader gave, in a form that can be compared."""

import dataclasses
from collections.abc import Mapping
from pathlib import PurePath

import numpy as np
import shapely

from isoseist.core.notes import Note
from isoseist.files.tables.columns import Column

# How a file was laid out, as against what it says.
_OF_THE_FILE = {"inputs", "notes", "path", "rows", "row", "line", "lines", "headers", "all_headers", "where", "title"}


def values_of(found, depth=0):
    """A flat list of its numbers and texts."""
    if isinstance(found, Note | PurePath) or callable(found) or depth > 12:
        return []
    if isinstance(found, np.ndarray | np.generic):
        return [found.tobytes().hex()] if found.size > 5000 else values_of(np.ravel(found).tolist())
    if isinstance(found, shapely.Geometry):
        return [found.wkt]
    if dataclasses.is_dataclass(found) or (
        hasattr(found, "__dict__") and not isinstance(found, Column | Mapping | str)
    ):
        names = [field.name for field in dataclasses.fields(found)] if dataclasses.is_dataclass(found) else vars(found)
        found = [getattr(found, name) for name in names if name not in _OF_THE_FILE]
    if isinstance(found, Mapping):
        found = [found[key] for key in sorted(found, key=str)]
    if isinstance(found, list | tuple | Column):
        return [value for part in found for value in values_of(part, depth + 1)]
    return [f"{found:.9g}" if isinstance(found, float) else str(found).replace(",", ".")]
