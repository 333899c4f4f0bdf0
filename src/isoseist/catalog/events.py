"""The catalogue that statistics work on: earthquakes with one origin and one magnitude each."""

from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from isoseist.catalog.formats import libraries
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
    """Earthquakes as immutable columns. A single value fills its whole column.

    Parameters
    ----------
    time : array of datetime64
        Origin times, in UTC.
    lon, lat : array of float
        Epicentres, in degrees east and north.
    magnitude : array of float
        Magnitudes or energy classes.
    magnitude_type : array of str
        The name of a `Scale`, or the agency's label for any other type.
    depth_km : array of float
        Depths in km; NaN where unknown.
    magnitude_step : array of float
        The step to which each magnitude was rounded; 0 if it is exact.
    time_precision : array of str
        The last known part of each time, from "year" to "second".
    notes : tuple of Note
        Assumptions and warnings from everything that was done to the events.

    Examples
    --------
    >>> catalog = Catalog(time=["1966-04-25", "1976-04-08"], lon=[69.3, 63.8], lat=[41.3, 40.3],
    ...                   magnitude=[5.3, 7.0], magnitude_type="Ms")
    >>> len(catalog.select(catalog.magnitude >= 6))
    1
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
        """The origin times as decimal years."""
        return decimal_years(self.time)

    def to_dataframe(self) -> "pandas.DataFrame":
        """Give a `pandas.DataFrame` with the columns of a converted catalogue."""
        return libraries.to_dataframe(records_of(self))

    def to_obspy(self) -> Any:
        """Give the events as an `obspy.Catalog`."""
        return libraries.to_obspy(records_of(self))

    @staticmethod
    def from_dataframe(frame: "pandas.DataFrame", **options: Any) -> "Catalog":
        """Read and check a data frame, keeping the earthquakes that have a magnitude.

        Parameters
        ----------
        frame : pandas.DataFrame
            One event in each row.
        **options
            `magnitude_scale`, `columns` and `date_order`, as for `read_catalog`.
        """
        return usable_events(libraries.from_dataframe(frame, **options)).catalog

    @staticmethod
    def from_obspy(events: Any, **options: Any) -> "Catalog":
        """Take the preferred origin and magnitude of each earthquake. `Bulletin.from_obspy` keeps the others too.

        Parameters
        ----------
        events : obspy.Catalog
            The events.
        **options
            `magnitude_scale`, as for `read_catalog`.
        """
        return usable_events(libraries.from_obspy(events, **options)).catalog

    def select(self, which: Mask | Ints) -> Self:
        """Give a subset of the events.

        Parameters
        ----------
        which : array of bool or int
            A mask over the events, or their indices.
        """
        return replace(self, **{name: getattr(self, name)[which] for name in self._columns()})

    def share_above(self, magnitude: ArrayLike) -> Floats:
        """Give, for each event, the probability that its magnitude before rounding reached a threshold.

        Whole energy classes, or tenths of mb converted to Mw, do not line up with magnitude bins, so putting each
        event in one bin would bias b. Within its rounding step, an event is taken to follow the Gutenberg–Richter
        law with b = 1.

        Parameters
        ----------
        magnitude : float or array of float
            The threshold: one for all events, or one for each.
        """
        return _share_above(self.magnitude, self.magnitude_step, floats(magnitude))

    def counts_above(self, edges: Floats, lowest: ArrayLike = -np.inf, weights: ArrayLike = 1.0) -> Floats:
        """Give the expected number of events at or above each magnitude: the sums of `share_above`.

        Parameters
        ----------
        edges : array of float
            Magnitudes in increasing order.
        lowest : float or array of float
            The magnitude of completeness for each event. The part of an event below it is not counted.
        weights : float or array of float
            The weight of each event.
        """
        step, magnitude = self.magnitude_step, self.magnitude
        complete_share, weights = self.share_above(lowest), np.broadcast_to(floats(weights), len(self))
        counts = np.zeros(len(edges))
        for index, edge in enumerate(edges):
            shares = np.minimum(_share_above(magnitude, step, edge), complete_share)
            counts[index] = shares @ weights
            remaining = shares > 0
            if not remaining.any():
                break
            magnitude, step, complete_share, weights = (
                magnitude[remaining],
                step[remaining],
                complete_share[remaining],
                weights[remaining],
            )
        return counts


def _share_above(magnitude: Floats, step: Floats, edge: Floats) -> Floats:
    rounded = step > 0
    step = np.where(rounded, step, 1.0)
    below_top = np.clip(magnitude + step / 2 - edge, 0, step)
    share = np.round(np.expm1(np.log(10) * below_top) / np.expm1(np.log(10) * step), 6)
    return np.where(rounded, share, magnitude + EDGE_NOISE >= edge)


@dataclass(frozen=True, eq=False)
class Usable:
    """The events of a bulletin that statistics can use.

    Attributes
    ----------
    catalog : Catalog
        The usable earthquakes.
    events : array of int
        The index in the bulletin of each of them.
    left_out : dict of Unusable to array of bool
        For each reason, a mask of the bulletin's events that were left out for it.
    """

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
