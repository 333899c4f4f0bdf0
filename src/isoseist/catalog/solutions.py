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
    """Rows that belong to events. A single value fills its column, and NaN means unknown.

    Attributes
    ----------
    event : array of int
        The index of each row's event, in increasing order.
    agency : array of str
        The agency that reported the row.
    is_preferred : array of bool
        Whether the row is the first of its event.
    """

    event: Ints
    agency: Texts = _filled("")

    def __post_init__(self) -> None:
        for column in fields(self):
            values = np.asarray(getattr(self, column.name))
            if values.dtype.kind == "U":
                values = texts(values.ravel().tolist())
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
        """Assign the rows to other events (-1 drops a row), and sort the rows of each event by `keys` in turn."""
        order = np.lexsort((*reversed(keys), event))
        return replace(self, event=event).take(order[event[order] >= 0])

    @property
    def is_preferred(self) -> Mask:
        return np.asarray(np.diff(self.event, prepend=-1) != 0)

    @classmethod
    def joined(cls, parts: Sequence[Self], first_events: Sequence[int]) -> Self:
        columns = {
            column.name: np.concatenate([getattr(part, column.name) for part in parts]) for column in fields(cls)
        }
        return cls(**columns | {"event": columns["event"] + np.repeat(first_events, list(map(len, parts)))})


def _is_single(values: np.ndarray[Any, Any]) -> bool:
    return len(values) > 1 and values.strides == (0,)


@dataclass(frozen=True, eq=False, kw_only=True)
class Origins(Solutions):
    """Origin times and hypocentres, as columns.

    Attributes
    ----------
    time : array of datetime64
        The origin time.
    lon, lat : array of float
        The epicentre, in degrees east and north.
    time_precision : array of str
        The last known part of the time, from "year" to "second".
    depth_km, depth_error_km, location_error_km : array of float
        The depth, its error and the epicentre's error, in km, as the agency states them; NaN if unknown.
    id : array of str
        The origin's identifier.
    file, row : array of str, array of int
        The file and the row or line from which the origin was read.
    clock_shift_h : array of float
        The hours that were added to the time in the file.
    """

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
    """Magnitudes and energy classes, as columns.

    Attributes
    ----------
    value : array of float
        The magnitude.
    type : array of str
        The agency's own label of its type, such as "mww".
    error : array of float
        Its standard error; NaN if unknown.
    step : array of float
        The step to which it was rounded; 0 if it is exact, and NaN if unknown.
    conversion : array of str
        The relations by which it was computed; empty for a measured magnitude.
    kinds : array of str
        The scale that each label stands for, or the label itself if it stands for none.
    """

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
