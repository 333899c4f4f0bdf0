"""Events as they were reported, with conversions to a catalogue and to the types of other libraries."""

from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any, Self

from isoseist.catalog.events import Catalog, records_of, usable_events
from isoseist.catalog.records import EventRecords

if TYPE_CHECKING:
    import pandas


@dataclass(frozen=True, eq=False, kw_only=True)
class Bulletin(EventRecords):
    def to_catalog(self) -> Catalog:
        return usable_events(self).catalog

    @classmethod
    def from_catalog(cls, catalog: Catalog) -> Self:
        return cls(**_fields_of(records_of(catalog)))

    def to_dataframe(self) -> "pandas.DataFrame":
        from isoseist.catalog.formats.libraries import to_dataframe

        return to_dataframe(self)

    def to_obspy(self) -> Any:
        from isoseist.catalog.formats.libraries import to_obspy

        return to_obspy(self)

    @staticmethod
    def from_dataframe(frame: "pandas.DataFrame", **options: Any) -> "Bulletin":
        from isoseist.catalog.formats.libraries import from_dataframe

        return as_bulletin(from_dataframe(frame, **options))

    @staticmethod
    def from_obspy(events: Any, **options: Any) -> "Bulletin":
        from isoseist.catalog.formats.libraries import from_obspy

        return as_bulletin(from_obspy(events, **options))


def as_bulletin(records: EventRecords) -> Bulletin:
    """Give a reader's records the public type. No column is copied."""
    return Bulletin(**_fields_of(records))


def _fields_of(records: EventRecords) -> dict[str, Any]:
    return {field.name: getattr(records, field.name) for field in fields(records)}
