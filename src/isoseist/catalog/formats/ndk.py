"""Global CMT's ndk files as bulletins. The centroid is the preferred origin, as in its own listings."""

from pathlib import Path

from isoseist.catalog.formats.builder import BulletinBuilder, Entry
from isoseist.catalog.records import EventRecords
from isoseist.core.magnitude import Scale
from isoseist.files.formats.ndk import is_ndk, ndk_events
from isoseist.files.text import Text

recognises = is_ndk


def read(text: Text, path: Path, stated: Scale | None) -> EventRecords:
    builder, keys = BulletinBuilder(path, "ndk"), ("magnitude_type", "magnitude", "agency")
    for event in ndk_events(text):
        line, agency = event.line, event.hypocentre["agency"]
        origins: list[Entry] = [(line, event.centroid), (line, event.hypocentre)]
        magnitudes = [("Mw", event.mw, "GCMT"), *((label, value, agency) for label, value in event.other_magnitudes)]
        builder.add(line, event.columns, origins, [(line, dict(zip(keys, cells, strict=True))) for cells in magnitudes])
    return builder.bulletin(stated)
