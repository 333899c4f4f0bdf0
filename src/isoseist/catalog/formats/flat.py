"""A bulletin as columns with a row for each event, under the headers that the table reader knows."""

from collections.abc import Iterable, Iterator
from itertools import chain, repeat

import numpy as np

from isoseist.catalog.records import EventRecords
from isoseist.catalog.solutions import Origins
from isoseist.core.arrays import Floats, coded
from isoseist.files.tables.dates import decimals_needed, time_texts
from isoseist.files.tables.origins import SCALE_FIELDS

Flat = dict[str, Iterable[str] | Floats]

_TIMES_AT_ONCE = 50_000


def flat_columns(bulletin: EventRecords) -> Flat:
    """Seven columns that are always there, and those others that hold anything."""
    origin, magnitude, texts = bulletin.origin, bulletin.magnitude, dict(bulletin.columns)
    always: Flat = {
        "id": texts.pop("id", repeat("", len(bulletin))),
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
    filled = {name: own for name, own in optional.items() if (own != "" if own.dtype == object else own == own).any()}
    precision: Flat = {"time_precision": origin.time_precision} if (origin.time_precision != "second").any() else {}
    return always | precision | filled | texts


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
    for kind in sorted(kinds, key=lambda kind: list(names).index(kind) if kind in names else len(names)):
        own = measured.take(which == kinds.index(kind))
        own = own.take(own.is_preferred)
        values, errors = np.full((2, len(bulletin)), np.nan)
        values[own.event], errors[own.event] = own.value, own.error
        if kind in names:
            yield from ((names[kind], values), (f"{names[kind]}_error", errors))
        else:
            yield "other_" + "_".join(kind.split()), values
