"""Events as they were reported, with conversions to a catalogue and to the types of other libraries."""

from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any, Self

from isoseist.catalog.events import Catalog, records_of, usable_events
from isoseist.catalog.formats import libraries
from isoseist.catalog.records import EventRecords

if TYPE_CHECKING:
    import pandas


@dataclass(frozen=True, eq=False, kw_only=True)
class Bulletin(EventRecords):
    """Events as they were reported, with every origin and magnitude and nothing left out.

    Each event has at least one origin and any number of magnitudes. The first of each is the preferred one. The
    statistics work on the `Catalog` that `to_catalog` gives.

    Parameters
    ----------
    origins : Origins
        Every origin, grouped by event.
    magnitudes : Magnitudes
        Every magnitude, grouped by event.
    columns : mapping of str to Column
        Text with one cell for each event: id, place, event_type and the file's other columns.
    format : str
        The name of the format that was read.
    inputs : mapping of Path to str
        The files that were read, with their checksums.
    notes : tuple of Note
        Assumptions and warnings from reading and processing the events.
    """

    def to_catalog(self) -> Catalog:
        """Give the earthquakes that have a magnitude, each once. The notes name the rows that were left out."""
        return usable_events(self).catalog

    @classmethod
    def from_catalog(cls, catalog: Catalog) -> Self:
        """Make a bulletin with one origin and one magnitude for each event.

        Parameters
        ----------
        catalog : Catalog
            The events.
        """
        return cls(**_fields_of(records_of(catalog)))

    def to_dataframe(self) -> "pandas.DataFrame":
        """Give a `pandas.DataFrame` with the columns of a converted catalogue."""
        return libraries.to_dataframe(self)

    def to_obspy(self) -> Any:
        """Give an `obspy.Catalog` with every origin and magnitude."""
        return libraries.to_obspy(self)

    @staticmethod
    def from_dataframe(frame: "pandas.DataFrame", **options: Any) -> "Bulletin":
        """Read and check a data frame in the same way as a table in a file.

        Parameters
        ----------
        frame : pandas.DataFrame
            One event in each row.
        **options
            `magnitude_scale`, `columns` and `date_order`, as for `read_bulletin`.
        """
        return as_bulletin(libraries.from_dataframe(frame, **options))

    @staticmethod
    def from_obspy(events: Any, **options: Any) -> "Bulletin":
        """Take the events of ObsPy, with every origin and magnitude.

        Parameters
        ----------
        events : obspy.Catalog
            The events.
        **options
            `magnitude_scale`, as for `read_bulletin`.
        """
        return as_bulletin(libraries.from_obspy(events, **options))


def as_bulletin(records: EventRecords) -> Bulletin:
    """Give a reader's records the public type. No column is copied."""
    return Bulletin(**_fields_of(records))


def _fields_of(records: EventRecords) -> dict[str, Any]:
    return {field.name: getattr(records, field.name) for field in fields(records)}
