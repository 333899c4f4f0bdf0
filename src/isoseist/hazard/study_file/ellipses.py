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
from isoseist.hazard.study_file.parse import StudyContext
from isoseist.hazard.study_file.schema import EllipsesSection
from isoseist.sources.regions import split_by_region
from isoseist.sources.source import DEEP, Source, SpreadSource
from isoseist.sources.zones import Zone


class StudyEllipses:
    """Makes a study's equations elliptical, and orients its sources. Without a section it changes nothing."""

    def __init__(self, section: EllipsesSection | None, context: StudyContext, route: Route) -> None:
        self._section, self._route = section, route
        self._zones: Mapping[str, CalibrationZone] = {}
        self._oriented: dict[Source, Sequence[Source]] = {}
        self._ellipse = None
        self.notes: list[Note] = []
        if section is None:
            return
        shape = str(section.shape)
        with context.at("ellipses.shape"):
            self._ellipse = find_ellipse(context.file("ellipses.shape", shape) if is_law_file(shape) else shape)
        if self._ellipse is None:
            unused_keys = sorted(section.model_fields_set & {"file", "azimuth_deg"})
            if unused_keys:
                self.notes.append(warning("ellipses_off", keys=abridge(unused_keys)))
        elif section.file is not None:
            options = section.model_dump(include={"columns", "layer", "crs", "encoding"})
            path = context.file("ellipses.file", section.file)
            zones = read_calibration_zones(path, **options)
            self._zones = {z.name: z for z in zones.smallest_first if z.azimuth_deg is not None or z.major_over_minor}
            if not self._zones:
                raise InputError.from_code("study_zones_without_axes", file=path)
            self.notes += [note for note in zones.notes if note.code != "lone_b_ignored"]
            self.notes.append(assumption("axes_from_zones", file=path.name))

    def elliptical(self, law: Model, region: str) -> Model:
        """Make an equation elliptical, unless it is for deep earthquakes or already follows the rupture's shape."""
        if self._ellipse is None or region == DEEP:
            return law
        if not is_point_law(law):
            self.notes.append(assumption("ellipse_not_applied", name=law.name))
            return law
        return Elliptical(law, self._ellipse, self._route)

    def oriented(self, source: Source) -> Sequence[Source]:
        """Split a source along the calibration zones, and give each piece its zone's axes unless it has its own."""
        if self._ellipse is None or source.region == DEEP:
            return [source]
        if source not in self._oriented:
            outlines = {name: zone.outline for name, zone in self._zones.items()}
            pieces = split_by_region(source, outlines) if outlines else [(None, source)]
            self._oriented[source] = [self._with_axis(piece, self._zones.get(name or "")) for name, piece in pieces]
        return self._oriented[source]

    def zone_notes(self, zones: Iterable[Zone], deep_km: float) -> list[Note]:
        """Warn of source zones whose own azimuth or axis ratio has no effect."""
        unused = {
            zone.name: None
            for zone in zones
            if (zone.azimuth_deg is not None or zone.major_over_minor)
            and (self._ellipse is None or (zone.depth_km or 0) > deep_km)
        }
        if not unused:
            return []
        return [warning("source_axes_unused", sources=abridge(list(unused)))]

    def _with_axis(self, source: Source, zone: CalibrationZone | None) -> Source:
        assert self._section
        if zone and source.major_over_minor is None:
            source = replace(source, major_over_minor=zone.major_over_minor)
        if not isinstance(source, SpreadSource) or source.azimuth_deg is not None:
            return source
        if zone and zone.azimuth_deg is not None:
            return replace(source, azimuth_deg=zone.azimuth_deg)
        return replace(source, azimuth_deg=self._section.azimuth_deg)
