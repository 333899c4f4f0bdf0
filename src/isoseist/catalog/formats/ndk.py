"""Global CMT's ndk files as bulletins. The centroid is the preferred origin, as in its own listings."""

from pathlib import Path

from isoseist.catalog.formats.reported import Entry, Reported
from isoseist.catalog.records import EventRecords
from isoseist.core.magnitude import Scale
from isoseist.files.formats.ndk import is_ndk, ndk_events
from isoseist.files.text import Text

recognises = is_ndk


def read(text: Text, path: Path, stated: Scale | None) -> EventRecords:
    reported, keys = Reported(path, "ndk"), ("magnitude_type", "magnitude", "agency")
    for event in ndk_events(text):
        line, agency = event.line, event.hypocentre["agency"]
        origins: list[Entry] = [(line, event.centroid), (line, event.hypocentre)]
        sizes = [("Mw", event.mw, "GCMT"), *((label, value, agency) for label, value in event.other_magnitudes)]
        reported.add(line, event.columns, origins, [(line, dict(zip(keys, size, strict=True))) for size in sizes])
    return reported.bulletin(stated)
