"""A study's sites and towns, and their soil."""

from dataclasses import replace

import numpy as np

from isoseist.core.arrays import Floats, floats
from isoseist.core.errors import InputError
from isoseist.core.grid import Grid
from isoseist.core.measure import INTENSITY, Measure
from isoseist.core.messages import joined, term
from isoseist.core.notes import Note, assumption, warning
from isoseist.core.sites import Sites
from isoseist.core.soil import CATEGORY_VS30_M_S, VS30_RANGE_M_S, Soil, soil_warnings
from isoseist.files.gis.increments import SoilIncrements, read_soil
from isoseist.files.gis.rasters import sample_raster
from isoseist.files.tables.sites import read_sites
from isoseist.geodata.atlas import default_towns
from isoseist.hazard.study_file.parse import StudyContext
from isoseist.hazard.study_file.schema import SoilSection, StudyFile

_DEFAULT_CATEGORY = "II"


def read_places(
    file: StudyFile, context: StudyContext, needs_soil: bool, notes: list[Note]
) -> tuple[Sites, Sites | None]:
    towns = None
    if file.towns:
        with context.at("towns"):
            lon, lat, names = zip(*((town.lon, town.lat, town.name) for town in file.towns), strict=True)
            towns = Sites(floats(lon), floats(lat), names)
    sites = _sites(file, context, towns, needs_soil, notes)
    if file.towns is None:
        towns = default_towns(sites)
    notes += _unused_soil_notes(file, sites, needs_soil)
    if not needs_soil:
        return sites, towns
    with context.at("soil"):
        with_soil = _with_soil(sites, file.soil, context, notes)
        if towns is None or towns is sites:
            return with_soil, towns and with_soil
        if sites.soil:
            return with_soil, towns.with_soil_of(with_soil)
        return with_soil, _with_soil(towns, file.soil, context, notes, are_towns=True)


def _unused_soil_notes(file: StudyFile, sites: Sites, needs_soil: bool) -> list[Note]:
    """Warn of soil that has no effect: a user who writes category = "III" expects a higher intensity."""
    unused = []
    if not needs_soil:
        others = [key for key in ("measured", "z1_m", "z2p5_km") if getattr(file.soil, key) is not None]
        unused = [*_vs30_sources(file.soil, sites), *others]
    if file.soil.increments is not None and INTENSITY not in map(Measure.named, file.hazard.measures):
        unused.append("increments")
    if not unused:
        return []
    return [warning("soil_unused", keys=joined(unused))]


def _vs30_keys(section: SoilSection) -> list[str]:
    return [key for key in ("vs30_m_s", "category", "file") if getattr(section, key) is not None]


def _vs30_sources(section: SoilSection, sites: Sites) -> list[str]:
    keys = _vs30_keys(section)
    if sites.soil:
        keys.append(term("the sites' own column"))
    return keys


def read_increments(file: StudyFile, context: StudyContext, sites: Sites, notes: list[Note]) -> SoilIncrements | None:
    if file.soil.increments is None:
        return None
    path = context.file("soil.increments", file.soil.increments)
    increments = read_soil(path, crs=file.soil.crs)
    if np.isnan(increments.at(sites.lon, sites.lat)).all():
        raise InputError.from_code("study_increments_miss_sites", file=path)
    notes += [*increments.doubts(sites.lon, sites.lat), *increments.notes]
    return increments


def _sites(file: StudyFile, context: StudyContext, towns: Sites | None, needs_soil: bool, notes: list[Note]) -> Sites:
    if file.grid and file.sites:
        raise InputError.from_code("study_grid_and_sites", file=context.path)
    if file.grid:
        with context.at("grid"):
            return Sites.on_grid(Grid.covering(**file.grid.model_dump()))
    if file.sites:
        path = context.file("sites.file", file.sites.file)
        options = file.sites.model_dump(include={"columns", "sheet", "encoding"})
        sites, file_notes = read_sites(path, find_vs30=needs_soil and not _vs30_keys(file.soil), **options)
        notes += file_notes
        return sites
    if towns is None:
        raise InputError.from_code("study_no_places", file=context.path)
    return towns


def _with_soil(
    sites: Sites, section: SoilSection, context: StudyContext, notes: list[Note], are_towns: bool = False
) -> Sites:
    sources = _vs30_sources(section, sites)
    if len(sources) > 1:
        raise InputError.from_code("study_vs30_given_twice", sources=joined(sources))
    if sites.soil:
        soil = sites.soil
        notes.append(assumption("soil_of_sites"))
    elif section.file is not None:
        soil = Soil(_sample_vs30(sites, section, section.file, context, notes, are_towns))
    elif section.vs30_m_s is not None:
        soil = Soil(floats(section.vs30_m_s))
    else:
        category = section.category or _DEFAULT_CATEGORY
        soil = Soil(floats(CATEGORY_VS30_M_S[category]))
        notes.append(assumption("soil_category", category=category, vs30=CATEGORY_VS30_M_S[category]))
    stated = {"vs30_measured": section.measured, "z1_m": section.z1_m, "z2p5_km": section.z2p5_km}
    for name in ("z1_m", "z2p5_km"):
        if stated[name] is not None and np.isfinite(soil.columns[name]).any():
            notes.append(warning("site_column_overridden", name=name))
    soil = replace(soil, **{name: floats(value) for name, value in stated.items() if value is not None})
    settings = {name: f"soil.{name}" for name in ("z1_m", "z2p5_km") if stated[name] is not None}
    if section.file is not None:
        settings["vs30_m_s"] = f"Vs30 ({section.file})"
    if not are_towns:
        notes += soil_warnings(soil, settings)
    return replace(sites, soil=soil)


def _sample_vs30(
    sites: Sites, section: SoilSection, name: str, context: StudyContext, notes: list[Note], are_towns: bool
) -> Floats:
    path = context.file("soil.file", name)
    vs30 = sample_raster(path, sites.lon, sites.lat, section.crs)
    missing = np.isnan(vs30) | (vs30 <= 0)
    out_of_range = ~missing & ((vs30 < VS30_RANGE_M_S[0]) | (vs30 > VS30_RANGE_M_S[1]))
    if out_of_range.any():
        site = out_of_range.argmax()
        place = f"{sites.lon[site]:g} {sites.lat[site]:g}"
        raise InputError.from_code("study_vs30_out_of_range", file=path, value=vs30[site], place=place)
    if (missing.all() and not are_towns) or (missing.any() and section.missing_vs30_m_s is None):
        site = missing.argmax()
        place = f"{sites.lon[site]:g} {sites.lat[site]:g}"
        raise InputError.from_code("study_vs30_missing", file=path, count=missing.sum(), total=len(sites), place=place)
    fill_m_s = section.missing_vs30_m_s or 0
    if missing.any():
        notes.append(warning("soil_filled", file=path.name, count=int(missing.sum()), vs30=fill_m_s))
    return np.where(missing, fill_m_s, vs30)
