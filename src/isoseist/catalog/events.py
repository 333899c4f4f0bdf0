"""The catalogue as an immutable value."""

from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from isoseist.catalog.records import EventRecords
from isoseist.catalog.solutions import UNTYPED, Magnitudes, Origins
from isoseist.catalog.usable import Unusable, refuse_too_large, rounding_steps, screening_notes, unusable_events
from isoseist.core.arrays import Floats, Ints, Mask, coded, floats, freeze
from isoseist.core.errors import InputError
from isoseist.core.geodesy import check_places
from isoseist.core.magnitude import Scale
from isoseist.core.notes import Note
from isoseist.files.tables.dates import Times, decimal_years
from isoseist.files.tables.origins import approximation_notes

if TYPE_CHECKING:
    import pandas

# A magnitude this near to a bin's edge is on it, and belongs to the bin above.
EDGE_NOISE = 1e-6


@dataclass(frozen=True, eq=False, kw_only=True)
class Catalog:
    """Earthquakes as columns, with the notes of everything done to them. A single value fills its column.

    `depth_km` is NaN where unknown. `magnitude_type` is a `Scale`'s name, or the agency's label for any other.
    `magnitude_step` is the width to which a magnitude was rounded, 0 if it is exact.
    """

    time: Times
    lon: Floats
    lat: Floats
    magnitude: Floats
    magnitude_type: NDArray[np.str_]
    depth_km: Floats = field(default_factory=lambda: np.array([np.nan]))
    magnitude_step: Floats = field(default_factory=lambda: np.array([0.0]))
    time_precision: NDArray[np.str_] = field(default_factory=lambda: np.array(["second"]))
    notes: tuple[Note, ...] = ()

    def __post_init__(self) -> None:
        count = len(freeze(self, "time", "datetime64[us]"))
        for name in self._columns()[1:]:
            if np.size(getattr(self, name)) not in (1, count):
                raise InputError.from_code("catalog_column_length", name=name)
            object.__setattr__(self, name, np.broadcast_to(getattr(self, name), count))
            freeze(self, name, np.str_ if name in ("magnitude_type", "time_precision") else np.float64)
        check_places(self.lon, self.lat)
        if np.isnat(self.time).any() or not np.isfinite(self.magnitude).all():
            raise InputError.from_code("catalog_event_incomplete")

    def _columns(self) -> list[str]:
        return [column.name for column in fields(self) if column.name != "notes"]

    def __len__(self) -> int:
        return len(self.time)

    @cached_property
    def years(self) -> Floats:
        """Times as years with a fraction."""
        return decimal_years(self.time)

    def to_dataframe(self) -> "pandas.DataFrame":
        from isoseist.catalog.formats.libraries import to_dataframe

        return to_dataframe(records_of(self))

    def to_obspy(self) -> Any:
        from isoseist.catalog.formats.libraries import to_obspy

        return to_obspy(records_of(self))

    @staticmethod
    def from_dataframe(frame: "pandas.DataFrame", **options: Any) -> "Catalog":
        from isoseist.catalog.formats.libraries import from_dataframe

        return usable_events(from_dataframe(frame, **options)).catalog

    @staticmethod
    def from_obspy(events: Any, **options: Any) -> "Catalog":
        from isoseist.catalog.formats.libraries import from_obspy

        return usable_events(from_obspy(events, **options)).catalog

    def select(self, which: Mask | Ints) -> Self:
        return replace(self, **{name: getattr(self, name)[which] for name in self._columns()})

    def share_above(self, magnitude: ArrayLike) -> Floats:
        """For each event, the chance that its magnitude before rounding was at least `magnitude`.

        Whole energy classes, or tenths of mb converted to Mw, do not line up with magnitude bins; putting each event
        in one bin would bias b. Within its rounding step an event follows Gutenberg–Richter with b = 1.
        """
        return _share_above(self.magnitude, self.magnitude_step, floats(magnitude))

    def counts_above(self, edges: Floats, lowest: ArrayLike = -np.inf, weights: ArrayLike = 1.0) -> Floats:
        """The sum of those chances for each of rising `edges`. No event counts below its own `lowest` magnitude."""
        step, own = self.magnitude_step, self.magnitude
        most, weights = self.share_above(lowest), np.broadcast_to(floats(weights), len(self))
        counts = np.zeros(len(edges))
        for place, edge in enumerate(edges):
            shares = np.minimum(_share_above(own, step, edge), most)
            counts[place] = shares @ weights
            if not (left := shares > 0).any():
                break
            own, step, most, weights = own[left], step[left], most[left], weights[left]
        return counts


def _share_above(magnitude: Floats, step: Floats, edge: Floats) -> Floats:
    rounded = step > 0
    step = np.where(rounded, step, 1.0)
    below_top = np.clip(magnitude + step / 2 - edge, 0, step)
    share = np.round(np.expm1(np.log(10) * below_top) / np.expm1(np.log(10) * step), 6)
    return np.where(rounded, share, magnitude + EDGE_NOISE >= edge)


@dataclass(frozen=True, eq=False)
class Usable:
    catalog: Catalog
    events: Ints
    left_out: dict[Unusable, Mask]


def usable_events(bulletin: EventRecords) -> Usable:
    """Make a catalogue of the earthquakes that have a magnitude, each once."""
    left_out = unusable_events(bulletin)
    events = np.flatnonzero(~np.any(list(left_out.values()), axis=0))
    if not len(events):
        raise InputError.from_code("catalog_no_usable_event")
    origin, magnitude = bulletin.origin, bulletin.magnitude
    if len(events) < len(bulletin):
        origin, magnitude = origin.take(events), magnitude.take(events)
    refuse_too_large(origin, magnitude)
    kinds, kind_index = coded(magnitude.kinds)
    labels = np.array(["" if kind == UNTYPED else str(Scale.named(kind) or kind) for kind in kinds])[kind_index]
    precisions, precision_index = coded(origin.time_precision)
    catalog = Catalog(
        time=origin.time,
        lon=origin.lon,
        lat=origin.lat,
        depth_km=origin.depth_km,
        magnitude=magnitude.value,
        magnitude_type=labels,
        magnitude_step=rounding_steps(magnitude),
        time_precision=np.array(precisions)[precision_index],
        notes=(*bulletin.notes, *screening_notes(bulletin, left_out), *approximation_notes(magnitude.kinds)),
    )
    return Usable(catalog, events, left_out)


def records_of(catalog: Catalog) -> EventRecords:
    """Give each event of a catalogue one origin and one magnitude."""
    event = np.arange(len(catalog))
    origin = {name: getattr(catalog, name) for name in ("time", "time_precision", "lon", "lat", "depth_km")}
    magnitude: dict[str, Any] = {"type": catalog.magnitude_type, "step": catalog.magnitude_step}
    return EventRecords(
        origins=Origins(event=event, **origin),
        magnitudes=Magnitudes(event=event, value=catalog.magnitude, **magnitude),
        notes=catalog.notes,
    )
