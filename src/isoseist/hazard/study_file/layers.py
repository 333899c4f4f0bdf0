"""The GIS files that a study names: zones, faults and regions."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TypeVar

import shapely

from isoseist.core.errors import InputError, abridge, choose_from, located
from isoseist.core.magnitude import Scale
from isoseist.core.messages import term
from isoseist.core.notes import Note, assumption, warning
from isoseist.core.polygons import Outline, checked_outline
from isoseist.files.gis.layers import read_layer
from isoseist.hazard.study_file.parse import Origin
from isoseist.hazard.study_file.schema import FaultFiles, Region, SourcesSection, ZoneSources
from isoseist.sources.faults.joining import join_faults
from isoseist.sources.faults.mapped import Fault, read_faults
from isoseist.sources.source import CRUST, DEEP, STABLE
from isoseist.sources.zones import Zone, read_zones

Feature = TypeVar("Feature", Zone, Fault)
AlreadyRead = dict[tuple[Path, str], tuple[list[Fault], list[Note]]]

_AFEAD_JOIN_KM = 3.0
_REGION_WORDS = {"active": CRUST, "stable": STABLE, "crust": CRUST}


@dataclass(frozen=True, eq=False)
class Mapped:
    """What a source model's files hold."""

    path: Path = field(default_factory=Path)
    zones: list[Zone] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)


def read_mapped(
    section: SourcesSection, key: str, origin: Origin, regions: Collection[str], scale: Scale, already_read: AlreadyRead
) -> Mapped:
    """`already_read` spares entries that name the same faults from reading them again."""
    if isinstance(section, FaultFiles):
        with origin.at(key):
            return _faults(section, origin.matching(f"{key}.file", section.file), regions, already_read)
    if not isinstance(section, ZoneSources):
        return Mapped()
    path = origin.file(f"{key}.file", section.file)
    options = section.model_dump(include={"reference_magnitude", "columns", "layer", "crs", "encoding"})
    zones, notes = read_zones(path, scale=scale, **options)
    return Mapped(path, zones=_in_known_regions(zones, path, regions), notes=notes)


def _faults(section: FaultFiles, paths: list[Path], regions: Collection[str], already_read: AlreadyRead) -> Mapped:
    faults, notes = [], []
    for path in paths:
        options = section.model_dump(include={"rank_slip_rates_mm_yr", "columns", "layer", "crs", "encoding"})
        if (key := (path, repr(options))) not in already_read:
            already_read[key] = read_faults(path, **options)
        found, remarks = already_read[key]
        # Features are numbered within their file.
        found = [replace(f, name=f.name.replace("#", f"{path.stem} #")) for f in found] if len(paths) > 1 else found
        faults += _in_known_regions(found, path, regions)
        notes += remarks
    label = paths[0].name + ", …" * (len(paths) > 1)
    chosen = [fault for fault in faults if section.confidence is None or fault.confidence in tuple(section.confidence)]
    if not chosen:
        classes = abridge(sorted({fault.confidence or term("none") for fault in faults}))
        raise InputError.from_code("study_no_fault_selected", classes=classes)
    is_ranked = any(fault.is_ranked for fault in chosen)
    join_km = _AFEAD_JOIN_KM * is_ranked if section.join_km is None else section.join_km
    joined = join_faults(chosen, join_km)
    notes.append(
        assumption(
            "faults_read",
            file=label,
            used=len(chosen),
            read=len(faults),
            classes=section.confidence or term("all"),
            km=join_km,
            count=len(joined),
        )
    )
    if is_ranked:
        rates = ", ".join(f"{rate:g}" for rate in section.rank_slip_rates_mm_yr)
        notes.append(warning("slip_from_ranks", file=label, rates=rates))
    return Mapped(paths[0].with_name(label), faults=joined, notes=notes)


def _in_known_regions(features: list[Feature], path: Path, regions: Collection[str]) -> list[Feature]:
    """OpenQuake's names of the two crusts are understood too."""
    known = []
    for feature in features:
        written = feature.region
        region = written if written is None or written in regions else _REGION_WORDS.get(written.split()[0].lower())
        if written is not None and (region is None or region == DEEP):
            choices = [name for name in regions if name != DEEP]
            remedy = choose_from(written, choices)
            raise InputError.from_code(
                "study_region_unknown", file=path, where=feature.name, remedy=remedy, name=written
            )
        known.append(replace(feature, region=region))
    return known


def read_regions(sections: list[Region], origin: Origin) -> dict[str, Outline]:
    outlines: dict[str, Outline] = {}
    for number, section in enumerate(sections, start=1):
        with origin.at(f"regions[{number}]"):
            if (section.file is None) == (section.outline is None) or section.name in (CRUST, DEEP, *outlines):
                raise InputError.from_code("study_region_invalid")
            if section.file is None:
                outlines[section.name] = checked_outline(shapely.Polygon(section.outline))
                continue
        path = origin.file(f"regions[{number}].file", section.file)
        features = read_layer(path, (), layer=section.layer, crs=section.crs)
        with located(path):
            outlines[section.name] = checked_outline(shapely.GeometryCollection(list(features.geometries)))
    return outlines
