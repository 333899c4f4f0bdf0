"""The survey file, and what it names."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from os import PathLike
from pathlib import Path
from typing import TypeVar

import numpy as np

from isoseist.core.arrays import Floats, floats
from isoseist.core.errors import InputError, at_key, located, require_within
from isoseist.core.geodesy import check_places
from isoseist.core.notes import Note, warning
from isoseist.core.setting_checks import checking_settings
from isoseist.core.spelling import settings_as_keys
from isoseist.files.formats.settings import validate_settings
from isoseist.files.formats.toml import read_toml
from isoseist.files.tables.options import TableOptions
from isoseist.files.tables.read import Table
from isoseist.files.text import checksum
from isoseist.site.hvsr.settings import HvsrSettings
from isoseist.site.inversion.invert import InversionSettings
from isoseist.site.inversion.priors import Priors
from isoseist.site.microzone.schema import ReferenceKeys, SectionKeys, SurveyFile
from isoseist.site.microzone.survey_tables import (
    named_table,
    read_placed_stations,
    read_station_priors,
    read_water,
    table_options,
)
from isoseist.site.plausible import SURVEY_RANGES
from isoseist.site.profile import Profile
from isoseist.site.profile_files import read_profile
from isoseist.site.response.column import ResponseSettings
from isoseist.site.synthesis.record_files import read_weak_records
from isoseist.site.synthesis.run import PER_LG_PGA
from isoseist.site.synthesis.scaling import Earthquake, WeakRecord

FORMAT = 1

_MAX_SECTIONS = 20
# A section's point farther than this from every station has a mistyped or swapped coordinate.
_NEAR_STATIONS_DEG = 0.5

Settings = TypeVar("Settings")


@dataclass(frozen=True, kw_only=True)
class Increments:
    """The table `[increments]` of a survey file: how intensity increments ΔI are computed.

    Attributes
    ----------
    method : str
        The method of site response: "linear" or "equivalent-linear".
    damping_pct : float
        The damping ratio of the layers in the linear method, in %.
    motions : int
        The number of runs at each site, each on another of its profiles.
    per_lg_pga : float
        ΔI for a tenfold PGA.
    per_lg_impedance : float
        ΔI for a tenfold lower seismic impedance.
    impedance_depth_m : float
        The depth over which the impedance is averaged, in m.
    water_factor, water_decay : float
        k and c in ΔI = k exp(−c h²), for groundwater h metres deep.
    """

    method: str = "linear"
    damping_pct: float = 3.0
    motions: int = 40
    per_lg_pga: float = PER_LG_PGA
    per_lg_impedance: float = 1.67
    impedance_depth_m: float = 10.0
    water_factor: float = 1.0
    water_decay: float = 0.04

    def __post_init__(self) -> None:
        ResponseSettings(method=self.method)
        limits = {
            "damping_pct": (0.2, 30),
            "motions": (3, 2000),
            "impedance_depth_m": (1, 200),
            "water_decay": (0.001, 1),
        }
        for name, value in vars(self).items():
            if name != "method":
                require_within(name, value, *limits.get(name, (0, 5)))


@dataclass(frozen=True, kw_only=True)
class MapSettings:
    """The table `[map]` of a survey file.

    Attributes
    ----------
    step_m : float or None
        The size of a cell, in m; 1/200 of the survey's width by default.
    longest_edge_m : float or None
        Triangles with a longer edge are left blank, in m; four times the median edge by default.
    roughness : float
        The fraction by which Vs is expected to differ over a kilometre; 0 turns regularisation off.
    """

    step_m: float | None = None
    longest_edge_m: float | None = None
    roughness: float = 0.15

    def __post_init__(self) -> None:
        for name, value in (("step_m", self.step_m), ("longest_edge_m", self.longest_edge_m)):
            if value is not None:
                require_within(name, value, 2, 1e6)
        require_within("roughness", self.roughness, 0, 10)


@dataclass(frozen=True, eq=False, kw_only=True)
class Survey:
    """A microzonation survey: its stations, priors, scenario and settings.

    Attributes
    ----------
    title : str
        The title of the report.
    stations : Table
        The table of stations. The arrays and `priors` follow its rows.
    lon, lat : ndarray
        The stations' locations, in degrees; NaN for a station without one.
    water_depth_m : ndarray
        The depth of groundwater, in m; NaN where it is unknown.
    water_factor : ndarray
        The factor k of each station's increment for groundwater.
    priors : sequence of Priors
        Each station's priors.
    hvsr : HvsrSettings
        How the records are processed.
    inversion : InversionSettings
        How the curves are inverted.
    reference : str, Profile or None
        The reference site, as a station's name or a profile; None is average soil.
    reference_increment : float or None
        The reference site's increment over average soil, if the file states it.
    earthquake : Earthquake
        The scenario earthquake.
    records : sequence of WeakRecord
        The weak records made at the reference site.
    increments : Increments
        How the increments are computed.
    map : MapSettings
        How the maps are made.
    sections : mapping of str to ndarray
        The points of each vertical section, as rows of longitude and latitude.
    notes : tuple of Note
        The warnings and assumptions.
    inputs : mapping of Path to str
        The checksum of each file that was read.
    settings : mapping
        The content of the survey file.
    station_options : TableOptions
        How the table of stations, and the curves that it names, are read.
    """

    title: str
    stations: Table
    lon: Floats
    lat: Floats
    water_depth_m: Floats
    water_factor: Floats
    priors: Sequence[Priors]
    hvsr: HvsrSettings
    inversion: InversionSettings
    reference: str | Profile | None
    reference_increment: float | None
    earthquake: Earthquake
    records: Sequence[WeakRecord]
    increments: Increments
    map: MapSettings
    sections: Mapping[str, Floats]
    notes: tuple[Note, ...]
    inputs: Mapping[Path, str]
    settings: Mapping[str, object]
    station_options: TableOptions = field(default_factory=TableOptions)


def load_survey(
    path: str | PathLike[str],
    *,
    columns: Mapping[str, str] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> Survey:
    """Read a microzonation's survey.toml and the tables that it names.

    `columns`, `sheet` and `encoding` apply where the survey file has no such key beside a table's name.

    Parameters
    ----------
    path : str or path-like
        The survey file.
    columns : mapping of str to str, optional
        The headers of fields that are not recognised, in each table that has them.
    sheet : str, optional
        The sheet of each workbook that has it.
    encoding : str, optional
        The encoding of every text table.

    Returns
    -------
    Survey
        The checked survey, for `run_survey`.
    """
    path = Path(path)
    with located(path), settings_as_keys():
        content = read_toml(path, FORMAT)
        # With empty tables in place of missing ones, the error names the key that is needed.
        keys = validate_settings(SurveyFile, {"stations": {}, "scenario": {}} | content, path)
        options = table_options(keys, path, TableOptions(columns or {}, sheet, encoding))
        stations_path = named_table(keys.stations.file, "stations.file", path)
        table, lon, lat, notes = read_placed_stations(stations_path, options["stations"])
        increments = _settings(Increments, keys, "increments", notes)
        water_depth_m, water_factor = read_water(table, notes)
        earthquake = _settings(Earthquake, keys, "scenario", notes)
        records: list[WeakRecord] = []
        if keys.scenario.records is not None:
            records_path = named_table(keys.scenario.records, "scenario.records", path)
            records = read_weak_records(records_path, earthquake.stress_drop_mpa, **options["scenario"].keywords)
        elif earthquake.distance_km is None:
            raise InputError.from_code("key_missing", where=at_key("scenario.distance_km"))
        priors = read_station_priors(table, keys.inversion.priors, path, options["inversion"], notes)
        reference = _reference(keys.reference, path, options["reference"], notes)
        inputs = {path: checksum(path)}
        for prior in priors:
            inputs |= prior.inputs
        for record in records:
            inputs |= record.motion.inputs
        if isinstance(reference, Profile):
            inputs |= reference.inputs
        hvsr = _settings(HvsrSettings, keys, "hvsr", notes)
        inversion = _settings(InversionSettings, keys, "inversion", notes)
        map_settings = _settings(MapSettings, keys, "map", notes)
        sections = _sections(keys.sections)
        return Survey(
            title=keys.title,
            stations=table,
            lon=lon,
            lat=lat,
            water_depth_m=water_depth_m,
            water_factor=np.nan_to_num(water_factor, nan=increments.water_factor),
            priors=priors,
            hvsr=hvsr,
            inversion=inversion,
            reference=reference,
            reference_increment=keys.reference.increment,
            earthquake=earthquake,
            records=records,
            increments=increments,
            map=map_settings,
            sections=sections,
            notes=(*notes, *_far_sections(sections, lon, lat)),
            inputs=inputs,
            settings=content,
            station_options=options["stations"],
        )


def _settings(kind: type[Settings], keys: SurveyFile, table: str, notes: list[Note]) -> Settings:
    """Make settings of the keys that one table of the file gives. Their warnings are added to `notes`."""
    names = {attribute.name for attribute in fields(kind)}  # type: ignore[arg-type]
    values = {name: value for name, value in getattr(keys, table) if name in names and value is not None}
    with (
        located(where=at_key(table)),
        checking_settings(SURVEY_RANGES[table], values, name_of=f"{table}.{{}}".format) as warnings,
    ):
        notes += warnings
        return kind(**values)


def _reference(keys: ReferenceKeys, path: Path, options: TableOptions, notes: list[Note]) -> str | Profile | None:
    if keys.station is not None and keys.profile is not None:
        raise InputError.from_code("microzone_reference_twice", where=at_key("reference.profile"))
    if abs(keys.increment or 0) > 3:
        raise InputError.from_code("microzone_reference_increment_large", where=at_key("reference.increment"))
    notes += SURVEY_RANGES["reference"]["increment"].warnings("reference.increment", keys.increment)
    if keys.profile is not None:
        return read_profile(named_table(keys.profile, "reference.profile", path), **options.keywords)
    return keys.station or None


def _far_sections(sections: Mapping[str, Floats], lon: Floats, lat: Floats) -> list[Note]:
    notes = []
    for name, points in sections.items():
        east = (points[:, :1] - lon + 180) % 360 - 180
        if (np.nanmin(np.hypot(east, points[:, 1:] - lat), axis=1) > _NEAR_STATIONS_DEG).any():
            notes.append(warning("section_far", name=name))
    return notes


def _sections(listed: Sequence[SectionKeys]) -> dict[str, Floats]:
    sections = {}
    for number, keys in enumerate(listed, start=1):
        lon, lat = floats(keys.lon), floats(keys.lat)
        with located(where=at_key(f"sections[{number}]")):
            check_places(lon, lat)
            if not (np.diff(lon).any() or np.diff(lat).any()) or number > _MAX_SECTIONS:
                raise InputError.from_code("microzone_section_invalid", limit=_MAX_SECTIONS)
        name = str(number) if keys.name is None else keys.name
        if name in sections:
            name = f"{name} #{number}"
        sections[name] = np.column_stack([lon, lat])
    return sections
