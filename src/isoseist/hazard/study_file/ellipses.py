"""A study's `[ellipses]`: the shape of its isoseismals, and the axis of each source."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from isoseist.attenuation.calibration.zones import CalibrationZone, read_calibration_zones
from isoseist.attenuation.derived import Elliptical
from isoseist.attenuation.law_file import find_ellipse, is_law_file
from isoseist.attenuation.model import Model
from isoseist.attenuation.ranges import is_point_law
from isoseist.core.errors import InputError, abridge
from isoseist.core.magnitude import Route
from isoseist.core.notes import Note, assumption, warning
from isoseist.hazard.study_file.parse import Origin
from isoseist.hazard.study_file.schema import EllipsesSection
from isoseist.sources.regions import split_by_region
from isoseist.sources.source import DEEP, Source, SpreadSource
from isoseist.sources.zones import Zone


class StudyEllipses:
    """Makes a study's laws elliptical, and turns its sources. Without a section it changes nothing."""

    def __init__(self, section: EllipsesSection | None, origin: Origin, route: Route) -> None:
        self._section, self._route = section, route
        self._zones: Mapping[str, CalibrationZone] = {}
        self._turned: dict[Source, Sequence[Source]] = {}
        self._ellipse = None
        self.notes: list[Note] = []
        if section is None:
            return
        shape = str(section.shape)
        with origin.at("ellipses.shape"):
            self._ellipse = find_ellipse(origin.file("ellipses.shape", shape) if is_law_file(shape) else shape)
        if self._ellipse is None and (keys := sorted(section.model_fields_set & {"file", "azimuth_deg"})):
            self.notes.append(warning("ellipses_off", keys=abridge(keys)))
        elif section.file is not None:
            options = section.model_dump(include={"columns", "layer", "crs", "encoding"})
            path = origin.file("ellipses.file", section.file)
            zones = read_calibration_zones(path, **options)
            self._zones = {z.name: z for z in zones.smallest_first if z.azimuth_deg is not None or z.major_over_minor}
            if not self._zones:
                raise InputError.from_code("study_zones_without_axes", file=path)
            note = assumption("axes_from_zones", file=path.name)
            self.notes += [*(other for other in zones.notes if other.code != "lone_b_ignored"), note]

    def shaped(self, law: Model, region: str) -> Model:
        """The relations were found for crustal earthquakes, and a law in distance to the rupture has its own shape."""
        if self._ellipse is None or region == DEEP:
            return law
        if not is_point_law(law):
            self.notes.append(assumption("ellipse_not_applied", name=law.name))
            return law
        return Elliptical(law, self._ellipse, self._route)

    def turned(self, source: Source) -> Sequence[Source]:
        """A source, cut along the zones, with their axes where it has none of its own."""
        if self._ellipse is None or source.region == DEEP:
            return [source]
        if source not in self._turned:
            outlines = {name: zone.outline for name, zone in self._zones.items()}
            pieces = split_by_region(source, outlines) if outlines else [(None, source)]
            self._turned[source] = [self._with_axis(piece, self._zones.get(name or "")) for name, piece in pieces]
        return self._turned[source]

    def zone_notes(self, zones: Iterable[Zone], deep_km: float) -> list[Note]:
        """Of the zones of a file whose own axes change nothing."""
        unused = {
            zone.name: None
            for zone in zones
            if (zone.azimuth_deg is not None or zone.major_over_minor)
            and (self._ellipse is None or (zone.depth_km or 0) > deep_km)
        }
        note = warning("source_axes_unused", sources=abridge(list(unused)))
        return [note] if unused else []

    def _with_axis(self, source: Source, zone: CalibrationZone | None) -> Source:
        assert self._section
        if zone and source.major_over_minor is None:
            source = replace(source, major_over_minor=zone.major_over_minor)
        if not isinstance(source, SpreadSource) or source.azimuth_deg is not None:
            return source
        azimuth = self._section.azimuth_deg if zone is None or zone.azimuth_deg is None else zone.azimuth_deg
        return replace(source, azimuth_deg=azimuth)
