"""The origins and the magnitudes that agencies give for events, as columns."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from isoseist.core.arrays import Floats, Ints, Mask, Texts, coded, texts
from isoseist.files.tables.dates import Times
from isoseist.files.tables.origins import kind_of_label

UNTYPED = "M"


def _filled(value: object) -> Any:
    return field(default_factory=lambda: np.array([value], dtype=object if isinstance(value, str) else None))


@dataclass(frozen=True, eq=False, kw_only=True)
class Solutions:
    """Each row belongs to the event of the index `event`. A single value fills its column, and NaN is unknown."""

    event: Ints
    agency: Texts = _filled("")

    def __post_init__(self) -> None:
        for column in fields(self):
            values = np.asarray(getattr(self, column.name))
            values = texts(values.ravel().tolist()) if values.dtype.kind == "U" else values
            if values.dtype == object and values.size > 1 and not _is_single(values) and (values == values[0]).all():
                values = values[:1].copy()
            # A view that is read-only, and takes no memory for a single value.
            object.__setattr__(self, column.name, np.broadcast_to(values, len(self.event)))

    def __len__(self) -> int:
        return len(self.event)

    def take(self, rows: Ints | Mask) -> Self:
        columns = {column.name: getattr(self, column.name) for column in fields(self) if column.name != "event"}
        taken = {name: values[:1] if _is_single(values) else values[rows] for name, values in columns.items()}
        return replace(self, event=self.event[rows], **taken)

    def regrouped(self, event: Ints, *keys: Ints | Floats) -> Self:
        """As rows of other events (-1 is none), ordered within each by `keys`, the first deciding."""
        order = np.lexsort((*reversed(keys), event))
        return replace(self, event=event).take(order[event[order] >= 0])

    @property
    def is_preferred(self) -> Mask:
        return np.asarray(np.diff(self.event, prepend=-1) != 0)

    @classmethod
    def joined(cls, parts: Sequence[Self], first_events: Sequence[int]) -> Self:
        columns = {one.name: np.concatenate([getattr(part, one.name) for part in parts]) for one in fields(cls)}
        return cls(**columns | {"event": columns["event"] + np.repeat(first_events, list(map(len, parts)))})


def _is_single(values: np.ndarray[Any, Any]) -> bool:
    return len(values) > 1 and values.strides == (0,)


@dataclass(frozen=True, eq=False, kw_only=True)
class Origins(Solutions):
    """`file` and `row` say where an origin was read, and `clock_shift_h` what was added to its time."""

    time: Times
    lon: Floats
    lat: Floats
    time_precision: Texts = _filled("second")
    depth_km: Floats = _filled(np.nan)
    depth_error_km: Floats = _filled(np.nan)
    location_error_km: Floats = _filled(np.nan)
    id: Texts = _filled("")
    file: Texts = _filled("")
    row: Ints = _filled(0)
    clock_shift_h: Floats = _filled(0.0)


@dataclass(frozen=True, eq=False, kw_only=True)
class Magnitudes(Solutions):
    """`type` is the agency's own label. `conversion` is empty for a measured magnitude; `step` is as in a `Catalog`."""

    value: Floats
    type: Texts
    error: Floats = _filled(np.nan)
    step: Floats = _filled(np.nan)
    conversion: Texts = _filled("")

    @cached_property
    def kinds(self) -> Texts:
        return kinds_of(self.type)


def kind_of(label: str) -> str:
    """The scale that a label stands for exactly, else the label itself.

    >>> [kind_of(label) for label in ("mww", "MPV", "")]
    ['Mw', 'MPV', 'M']
    """
    return kind_of_label(label) or UNTYPED


def kinds_of(labels: Texts) -> Texts:
    distinct, which = coded(labels)
    return texts(map(kind_of, distinct))[which]
