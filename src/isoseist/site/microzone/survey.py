"""The survey file, and what it names."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from os import PathLike
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from isoseist.core.arrays import Floats, floats
from isoseist.core.errors import InputError, located, require_within
from isoseist.core.geodesy import check_places
from isoseist.core.notes import Note, warning
from isoseist.core.setting_checks import checking
from isoseist.files.formats.toml import Keys, read_toml
from isoseist.files.tables.options import TableOptions
from isoseist.files.tables.read import Table
from isoseist.files.text import checksum
from isoseist.site.hvsr.settings import HvsrSettings
from isoseist.site.inversion.invert import InversionSettings
from isoseist.site.inversion.priors import Priors
from isoseist.site.microzone.survey_tables import (
    TABLE_KEYS,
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
_TABLES = ("stations", "hvsr", "inversion", "reference", "scenario", "increments", "map", "sections")
_MOST_SECTIONS = 20
# A section's point farther than this from every station has a mistyped or swapped coordinate.
_NEAR_STATIONS_DEG = 0.5

Settings = TypeVar("Settings")


@dataclass(frozen=True, kw_only=True)
class Increments:
    """ΔI is `per_lg_pga` lg of the ratio of peaks; `per_lg_impedance` lg of that of impedances over
    `impedance_depth_m`; and `water_factor` exp(−`water_decay` h²) for water h metres deep.

    `motions` are run at each site, on as many of its profiles. `damping_pct` is that of the linear method.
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
    """Ground a kilometre apart is expected to differ in Vs by `roughness`, as a share; 0 leaves each site on its own.

    Triangles with an edge above `longest_edge_m` are left blank.
    """

    step_m: float | None = None
    longest_edge_m: float | None = None
    roughness: float = 0.15

    def __post_init__(self) -> None:
        for name in ("step_m", "longest_edge_m"):
            require_within(name, 2 if getattr(self, name) is None else getattr(self, name), 2, 1e6)
        require_within("roughness", self.roughness, 0, 10)


@dataclass(frozen=True, eq=False, kw_only=True)
class Survey:
    """The arrays and `priors` go by the rows of `stations`. A station without a place has NaN.

    `reference` is a station's name or a profile; None is average soil. `reference_increment` is its own over that.
    `station_options` say how the stations' table, and the curves that it names, are read.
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

    Parameters
    ----------
    path : path
        The survey file.
    columns : mapping, optional
        The headers of fields that are not recognised, in each table that has them.
    sheet, encoding : str, optional
        The sheet of each workbook that has it, and the encoding of every text table. These three serve where the
        survey file has no such key beside the table's name.
    """
    with located(path := Path(path)):
        content = read_toml(path, FORMAT)
        content.allow_only(("format", "title", *_TABLES))
        own = {name: content.table_or_empty(name) for name in _TABLES[:-1]}
        own["stations"].allow_only(("file", *TABLE_KEYS))
        options = table_options(own, path, TableOptions(columns or {}, sheet, encoding))
        table, lon, lat, notes = read_placed_stations(named_table(own["stations"], "file", path), options["stations"])
        increments = _settings(Increments, own["increments"], notes)
        water_depth_m, water_factor = read_water(table, notes)
        earthquake = _settings(Earthquake, own["scenario"], notes, "records", *TABLE_KEYS, needed="mw")
        records: list[WeakRecord] = []
        if "records" in own["scenario"]:
            file = named_table(own["scenario"], "records", path)
            records = read_weak_records(file, earthquake.stress_drop_mpa, **options["scenario"].keywords)
        else:
            own["scenario"].number("distance_km")
        priors = read_station_priors(table, own["inversion"], path, options["inversion"], notes)
        reference = _reference(own["reference"], path, options["reference"], notes)
        inputs = {path: checksum(path)}
        for prior in priors:
            inputs |= prior.inputs
        for record in records:
            inputs |= record.motion.inputs
        if isinstance(reference, Profile):
            inputs |= reference.inputs
        hvsr = _settings(HvsrSettings, own["hvsr"], notes)
        inversion = _settings(InversionSettings, own["inversion"], notes, "priors", *TABLE_KEYS)
        map_settings, sections = _settings(MapSettings, own["map"], notes), _sections(content)
        return Survey(
            title=content.text("title", ""),
            stations=table,
            lon=lon,
            lat=lat,
            water_depth_m=water_depth_m,
            water_factor=np.nan_to_num(water_factor, nan=increments.water_factor),
            priors=priors,
            hvsr=hvsr,
            inversion=inversion,
            reference=reference,
            reference_increment=own["reference"].number("increment") if "increment" in own["reference"] else None,
            earthquake=earthquake,
            records=records,
            increments=increments,
            map=map_settings,
            sections=sections,
            notes=(*notes, *_far_sections(sections, lon, lat)),
            inputs=inputs,
            settings=content.content,
            station_options=options["stations"],
        )


def _settings(group: type[Settings], keys: Keys, notes: list[Note], *others: str, needed: str = "") -> Settings:
    """A table whose keys are the fields of `group`, each of its default's type. Its warnings are added to `notes`."""
    defaults = {one.name: one.default for one in fields(group)}  # type: ignore[arg-type]
    keys.allow_only([*defaults, *others])
    values: dict[str, Any] = {}
    for name, default in defaults.items():
        if name not in keys and name != needed:
            continue
        if isinstance(default, bool):
            values[name] = keys.flag(name)
        elif isinstance(default, str):
            values[name] = keys.text(name)
        elif isinstance(default, int):
            values[name] = round(keys.number(name))
        else:
            values[name] = keys.number(name)
    with keys.located(), checking(SURVEY_RANGES[keys.path], values, f"{keys.path}.") as warnings:
        notes += warnings
        return group(**values)


def _reference(keys: Keys, path: Path, options: TableOptions, notes: list[Note]) -> str | Profile | None:
    keys.allow_only(("station", "profile", "increment", *TABLE_KEYS))
    if "station" in keys and "profile" in keys:
        keys.refuse("profile", "the reference is given twice", "Keep the station or the profile.")
    if "increment" in keys:
        if abs(increment := keys.number("increment")) > 3:
            remedy = "Give the reference site's increment over average soil, and not its intensity."
            keys.refuse("increment", "it is more than three degrees", remedy)
        notes += SURVEY_RANGES["reference"]["increment"].warnings("reference.increment", increment)
    if "profile" in keys:
        return read_profile(named_table(keys, "profile", path), **options.keywords)
    return keys.text("station", "") or None


def _far_sections(sections: Mapping[str, Floats], lon: Floats, lat: Floats) -> list[Note]:
    notes = []
    for name, points in sections.items():
        east = (points[:, :1] - lon + 180) % 360 - 180
        if (np.nanmin(np.hypot(east, points[:, 1:] - lat), axis=1) > _NEAR_STATIONS_DEG).any():
            notes.append(warning("section_far", name=name))
    return notes


def _sections(content: Keys) -> dict[str, Floats]:
    found = {}
    for number, keys in enumerate(content.tables("sections") if "sections" in content else (), start=1):
        keys.allow_only(("name", "lon", "lat"))
        lon, lat = floats(keys.numbers("lon")), floats(keys.numbers("lat"))
        with keys.located():
            check_places(lon, lat)
            if not (np.diff(lon).any() or np.diff(lat).any()) or number > _MOST_SECTIONS:
                raise InputError(
                    "a section has no length, or there are too many",
                    f"Give up to {_MOST_SECTIONS}, each of two places or more.",
                )
        name = keys.text("name", str(number))
        found[f"{name} #{number}" if name in found else name] = np.column_stack([lon, lat])
    return found
