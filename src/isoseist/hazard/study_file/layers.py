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
from isoseist.hazard.study_file.parse import StudyContext
from isoseist.hazard.study_file.schema import FaultFiles, Region, SourcesSection, ZoneSources
from isoseist.sources.faults.joining import join_faults
from isoseist.sources.faults.mapped import Fault, read_faults
from isoseist.sources.source import CRUST, DEEP, STABLE
from isoseist.sources.zones import Zone, read_zones

Feature = TypeVar("Feature", Zone, Fault)
FaultCache = dict[tuple[Path, str], tuple[list[Fault], list[Note]]]

_AFEAD_JOIN_KM = 3.0
_REGION_WORDS = {"active": CRUST, "stable": STABLE, "crust": CRUST}


@dataclass(frozen=True, eq=False)
class SourceFeatures:
    """The zones or the faults in a source model's files."""

    path: Path = field(default_factory=Path)
    zones: list[Zone] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)


def read_features(
    section: SourcesSection,
    key: str,
    context: StudyContext,
    regions: Collection[str],
    scale: Scale,
    fault_cache: FaultCache,
) -> SourceFeatures:
    """Read a source model's files. `fault_cache` saves reading them again for entries that name the same faults."""
    if isinstance(section, FaultFiles):
        with context.at(key):
            return _faults(section, context.matching(f"{key}.file", section.file), regions, fault_cache)
    if not isinstance(section, ZoneSources):
        return SourceFeatures()
    path = context.file(f"{key}.file", section.file)
    options = section.model_dump(include={"reference_magnitude", "columns", "layer", "crs", "encoding"})
    zones, notes = read_zones(path, scale=scale, **options)
    return SourceFeatures(path, zones=_in_known_regions(zones, path, regions), notes=notes)


def _faults(
    section: FaultFiles, paths: list[Path], regions: Collection[str], fault_cache: FaultCache
) -> SourceFeatures:
    faults, notes = [], []
    for path in paths:
        options = section.model_dump(include={"rank_slip_rates_mm_yr", "columns", "layer", "crs", "encoding"})
        key = (path, repr(options))
        if key not in fault_cache:
            fault_cache[key] = read_faults(path, **options)
        in_file, file_notes = fault_cache[key]
        # Unnamed features are numbered within their file, so they need its name too.
        if len(paths) > 1:
            in_file = [replace(fault, name=fault.name.replace("#", f"{path.stem} #")) for fault in in_file]
        faults += _in_known_regions(in_file, path, regions)
        notes += file_notes
    label = paths[0].name if len(paths) == 1 else f"{paths[0].name}, …"
    selected = [
        fault for fault in faults if section.confidence is None or fault.confidence in tuple(section.confidence)
    ]
    if not selected:
        classes = abridge(sorted({fault.confidence or term("none") for fault in faults}))
        raise InputError.from_code("study_no_fault_selected", classes=classes)
    is_ranked = any(fault.is_ranked for fault in selected)
    join_km = section.join_km
    if join_km is None:
        join_km = _AFEAD_JOIN_KM if is_ranked else 0.0
    merged = join_faults(selected, join_km)
    counts = {"read": len(faults), "used": len(selected), "count": len(merged)}
    notes.append(assumption("faults_read", file=label, classes=section.confidence or term("all"), km=join_km, **counts))
    if is_ranked:
        rates = ", ".join(f"{rate:g}" for rate in section.rank_slip_rates_mm_yr)
        notes.append(warning("slip_from_ranks", file=label, rates=rates))
    return SourceFeatures(paths[0].with_name(label), faults=merged, notes=notes)


def _in_known_regions(features: list[Feature], path: Path, regions: Collection[str]) -> list[Feature]:
    """Check each feature's region. OpenQuake's names of the active and the stable crust are understood too."""
    known = []
    for feature in features:
        written = region = feature.region
        if written is not None and written not in regions:
            region = _REGION_WORDS.get(written.split()[0].lower())
        if written is not None and region in (None, DEEP):
            remedy = choose_from(written, [name for name in regions if name != DEEP])
            raise InputError.from_code(
                "study_region_unknown", file=path, where=feature.name, remedy=remedy, name=written
            )
        known.append(replace(feature, region=region))
    return known


def read_regions(sections: list[Region], context: StudyContext) -> dict[str, Outline]:
    outlines: dict[str, Outline] = {}
    for number, section in enumerate(sections, start=1):
        with context.at(f"regions[{number}]"):
            if (section.file is None) == (section.outline is None) or section.name in (CRUST, DEEP, *outlines):
                raise InputError.from_code("study_region_invalid")
            if section.file is None:
                outlines[section.name] = checked_outline(shapely.Polygon(section.outline))
                continue
        path = context.file(f"regions[{number}].file", section.file)
        features = read_layer(path, (), layer=section.layer, crs=section.crs)
        with located(path):
            outlines[section.name] = checked_outline(shapely.GeometryCollection(list(features.geometries)))
    return outlines
