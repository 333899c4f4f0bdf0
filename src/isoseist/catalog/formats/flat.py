"""A bulletin as columns with a row for each event, under the headers that the table reader knows."""

from collections.abc import Iterable, Iterator
from itertools import chain, repeat
from typing import Any

import numpy as np
from numpy.typing import NDArray

from isoseist.catalog.records import EventRecords
from isoseist.catalog.solutions import Origins
from isoseist.core.arrays import Floats, coded
from isoseist.files.tables.dates import decimals_needed, time_texts
from isoseist.files.tables.origins import SCALE_FIELDS

Flat = dict[str, Iterable[str] | Floats]

_TIMES_AT_ONCE = 50_000


def flat_columns(bulletin: EventRecords) -> Flat:
    """Give the seven columns that are always written, and those others that are not empty."""
    origin, magnitude, text_columns = bulletin.origin, bulletin.magnitude, dict(bulletin.columns)
    columns: Flat = {
        "id": text_columns.pop("id", repeat("", len(bulletin))),
        "time": written_times(origin),
        "lon": origin.lon,
        "lat": origin.lat,
        "depth_km": origin.depth_km,
        "magnitude": magnitude.value,
        "magnitude_type": magnitude.type,
    }
    optional = {
        "magnitude_error": magnitude.error,
        "magnitude_step": magnitude.step,
        "magnitude_conversion": magnitude.conversion,
        **dict(_by_kind(bulletin)),
        "depth_error_km": origin.depth_error_km,
        "location_error_km": origin.location_error_km,
        "agency": origin.agency,
    }
    if (origin.time_precision != "second").any():
        columns["time_precision"] = origin.time_precision
    return columns | {name: values for name, values in optional.items() if _has_values(values)} | text_columns


def _has_values(values: NDArray[Any]) -> bool:
    if values.dtype == object:
        return bool((values != "").any())
    return not np.isnan(values).all()


def written_times(origins: Origins) -> Iterator[str]:
    decimals = decimals_needed(origins.time)
    blocks = (slice(start, start + _TIMES_AT_ONCE) for start in range(0, len(origins), _TIMES_AT_ONCE))
    return chain.from_iterable(time_texts(origins.time[s], origins.time_precision[s], decimals) for s in blocks)


def _by_kind(bulletin: EventRecords) -> Iterator[tuple[str, Floats]]:
    """Each event's first measured magnitude of each kind, if any event has more than one magnitude."""
    if bulletin.magnitudes.is_preferred.all():
        return
    measured = bulletin.magnitudes.take(bulletin.magnitudes.conversion == "")
    kinds, which = coded(measured.kinds)
    names = {str(scale): field.name for scale, field in SCALE_FIELDS.items()}
    for kind in [name for name in names if name in kinds] + [kind for kind in kinds if kind not in names]:
        of_kind = measured.take(which == kinds.index(kind))
        of_kind = of_kind.take(of_kind.is_preferred)
        values, errors = np.full((2, len(bulletin)), np.nan)
        values[of_kind.event], errors[of_kind.event] = of_kind.value, of_kind.error
        if kind in names:
            yield from ((names[kind], values), (f"{names[kind]}_error", errors))
        else:
            yield "other_" + "_".join(kind.split()), values
