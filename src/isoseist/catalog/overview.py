"""A summary of the contents of a bulletin."""

from collections import Counter
from collections.abc import Iterable, Iterator

import numpy as np

from isoseist.catalog.bulletin import Bulletin
from isoseist.catalog.solutions import UNTYPED
from isoseist.catalog.usable import Unusable, listings, unusable_events
from isoseist.core.arrays import Floats
from isoseist.core.bounds import Bounds
from isoseist.core.notes import Note, warning
from isoseist.files.tables.dates import time_texts


def overview(bulletin: Bulletin) -> dict[str, object]:
    """Summarize a bulletin by its preferred origins and magnitudes.

    The number of `events` is the sum of `usable`, `without_magnitude`, `not_earthquakes` and `repeats`.
    """
    origin, magnitude, unusable = bulletin.origin, bulletin.magnitude, unusable_events(bulletin)
    without_magnitude, not_earthquakes, repeats = (int(unusable[reason].sum()) for reason in Unusable)
    ends = origin.take(np.array([origin.time.argmin(), origin.time.argmax()]))
    kinds = magnitude.kinds
    by_kind = _counted(kinds[np.isfinite(magnitude.value)])
    return {
        "format": bulletin.format,
        "events": len(bulletin),
        "usable": len(bulletin) - without_magnitude - not_earthquakes - repeats,
        "without_magnitude": without_magnitude,
        "not_earthquakes": not_earthquakes,
        "repeats": repeats,
        "origins": len(bulletin.origins),
        **dict(zip(("first", "last"), time_texts(ends.time, ends.time_precision), strict=True)),
        **Bounds.around(origin.lon, origin.lat)._asdict(),
        "depth_km": _range(origin.depth_km) | {"unknown": int(np.isnan(origin.depth_km).sum())},
        "magnitudes": {
            kind: {"events": count} | _range(magnitude.value[kinds == kind]) for kind, count in by_kind.items()
        },
        "time_precision": _counted(origin.time_precision),
        "agencies": _counted(filter(None, origin.agency)),
    }


def _counted(labels: Iterable[str]) -> dict[str, int]:
    return dict(Counter(labels).most_common())


def _range(values: Floats) -> dict[str, float | None]:
    known = values[np.isfinite(values)]
    if not len(known):
        return {"min": None, "max": None}
    return {"min": float(known.min()), "max": float(known.max())}


def usability_notes(bulletin: Bulletin) -> Iterator[Note]:
    """Warn of the events that a bulletin keeps but that statistics cannot use as they are."""
    unusable = unusable_events(bulletin)
    for reason, marked in unusable.items():
        for values in listings(bulletin.origin, marked):
            yield warning("rows_kept", reason=str(reason), **values)
    if untyped := int(((bulletin.magnitude.kinds == UNTYPED) & ~unusable[Unusable.NO_MAGNITUDE]).sum()):
        yield warning("scale_not_stated", count=untyped)
