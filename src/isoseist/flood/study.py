"""The file of a flood study, and what it names."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from isoseist.core.arrays import Floats, floats
from isoseist.core.errors import InputError, choose_from, located
from isoseist.core.notes import Note, assumption
from isoseist.files.formats.toml import Keys, read_toml
from isoseist.files.gis.layers import files_of
from isoseist.files.gis.rasters import is_raster
from isoseist.files.tables.headers import Field
from isoseist.files.tables.options import TableOptions
from isoseist.files.tables.plausible_keys import implausible_keys, naming_mix_ups
from isoseist.files.tables.study_tables import with_table_options
from isoseist.files.text import checksum, named_file
from isoseist.flood.breach import KINDS, LIMITS, Failure, breach_of, failure_keys
from isoseist.flood.dam import placed_dam
from isoseist.flood.features import POSITION, as_line, on_terrain, parse_crs, read_features
from isoseist.flood.places import PLACE_FIELDS, Place, built_in_places, read_places
from isoseist.flood.plausible import HINTS, RANGES
from isoseist.flood.reservoir import Reservoir, impound
from isoseist.flood.terrain import Terrain, read_on, read_terrain

FORMAT = 1
MOST_FAILURES = 12
MANNING, _MANNING_RANGE = 0.04, (0.0, 0.5)
_FILE_KEYS = ("file", "crs", "layer", "sheet", "encoding", "columns")
KEYS = {
    "terrain": ("file", "crs", "cell_m", "manning", "edges", "voids", "sea_level_m"),
    "dam": (*_FILE_KEYS, "line", "thickness_m"),
    "reservoir": ("level_m", "volume_million_m3", "point"),
    "places": (*_FILE_KEYS, "radius_m"),
    "run": ("duration_min", "wet_depth_m", "section_spacing_km"),
}


@dataclass(frozen=True, eq=False, kw_only=True)
class FloodStudy:
    """With no `duration_min`, a flood is followed until it has stopped spreading."""

    title: str
    remark: str
    reservoir: Reservoir
    failures: Sequence[Failure]
    places: Sequence[Place]
    manning: float | Floats
    open_edges: bool
    sea_level_m: float | None
    duration_min: float | None
    wet_depth_m: float
    section_spacing_km: float | None
    notes: tuple[Note, ...]
    inputs: Mapping[Path, str]
    settings: Mapping[str, object]

    def __post_init__(self) -> None:
        names = [one.name.strip() or key for one, key in zip(self.failures, failure_keys(self.failures), strict=True)]
        for at, name in enumerate(names):
            if name in names[:at]:
                raise InputError(
                    f"two failures are called '{name}'",
                    "Name them apart: the tables tell them by their names.",
                    where=f"key failures[{at + 1}]",
                )

    @property
    def terrain(self) -> Terrain:
        return self.reservoir.dam.terrain


def load_flood_study(
    path: str | PathLike[str],
    changes: Mapping[str, Any] | None = None,
    *,
    encoding: str | None = None,
    sheet: str | None = None,
    columns: Mapping[str, str] | None = None,
) -> FloodStudy:
    """Read a flood study and the files that it names.

    Parameters
    ----------
    path
        A study (.toml), or a terrain's raster alone.
    changes
        Tables of keys, which replace the file's.
    encoding, sheet, columns
        How to read the study's tables where it does not say: the encoding of text, the sheet of a workbook, and the
        headers of fields. The sheet and the headers serve the places, and the dam if its file has them.
    """
    path = Path(path)
    wanted = "a study (.toml) or a terrain's raster, such as GeoTIFF,"
    content = Keys({"terrain": {"file": path.name}}) if is_raster(path) else read_toml(path, FORMAT, wanted)
    with located(None if is_raster(path) else path):
        content = _changed(content, changes or {})
        content, notes = with_table_options(
            content, TableOptions(columns or {}, sheet, encoding), _feature_files(content, path)
        )
        with naming_mix_ups(content, RANGES, HINTS):
            return _Reader(path, content, notes).study()


def _feature_files(content: Keys, path: Path) -> dict[str, tuple[Path, Sequence[Field]]]:
    files: dict[str, tuple[Path, Sequence[Field]]] = {}
    for name, own in (("places", PLACE_FIELDS), ("dam", ())):
        if "file" in (keys := content.table_or_empty(name)):
            with keys.located("file"):
                files[name] = named_file(keys.text("file"), path), (*POSITION, *own)
    return files


def _changed(content: Keys, changes: Mapping[str, Any]) -> Keys:
    merged = dict(content.content)
    for name, keys in changes.items():
        if isinstance(keys, Mapping):
            own = content.table_or_empty(name).content
            gone = _outdated(name, own, keys)
            keys = {key: value for key, value in own.items() if key not in gone} | dict(keys)
        merged[name] = keys
    return Keys(merged)


def _outdated(table: str, own: Mapping[str, Any], changed: Mapping[str, Any]) -> set[str]:
    """How to read the old file says nothing of the new. A level and a volume that stood together stay together."""
    if table in ("dam", "places") and {"file", "line"} & set(changed):
        return {"line", *_FILE_KEYS}
    amounts = {"level_m", "volume_million_m3"}
    return amounts if amounts & set(changed) and not amounts <= set(own) else set()


def _is_first(keys: Keys, key: str, choices: tuple[str, str]) -> bool:
    if (choice := keys.text(key, choices[0])) not in choices:
        keys.refuse(key, f"it is '{choice}'", choose_from(choice, choices))
    return choice == choices[0]


class _Reader:
    def __init__(self, path: Path, content: Keys, notes: list[Note]) -> None:
        content.allow_only(("format", "title", "remark", "failures", *KEYS))
        self.path, self.content, self.files = path, content, [path]
        self.notes = notes
        self.own = {name: content.table_or_empty(name) for name in KEYS}
        for name, keys in self.own.items():
            keys.allow_only(KEYS[name])

    def study(self) -> FloodStudy:
        ground, run, failures = self.own["terrain"], self.own["run"], self._failures()
        cell_m, fills = ground.number_within("cell_m", 0.001, 2000), _is_first(ground, "voids", ("fill", "wall"))
        terrain = read_terrain(self._file(ground), self._crs(ground), cell_m, fills)
        reservoir = self._reservoir(terrain)
        for number, failure in enumerate(failures, start=1):
            with located(where=f"key failures[{number}]"):
                breach_of(failure, reservoir)
        places, manning = self._places(terrain), self._manning(terrain)
        return FloodStudy(
            title=self.content.text("title", ""),
            remark=self.content.text("remark", ""),
            reservoir=reservoir,
            failures=failures,
            places=places,
            manning=manning,
            open_edges=_is_first(ground, "edges", ("open", "closed")),
            sea_level_m=ground.number_within("sea_level_m", -900, reservoir.level_m),
            duration_min=run.number_within("duration_min", 0.001, 14_400),
            wet_depth_m=run.number_within("wet_depth_m", 0.0001, 2) or 0.1,
            section_spacing_km=run.number_within("section_spacing_km", 0.001, 1000),
            notes=(*implausible_keys(self.content, RANGES), *terrain.notes, *reservoir.notes, *self.notes),
            inputs={part: checksum(part) for file in self.files for part in files_of(file)},
            settings=self.content.content,
        )

    def _file(self, keys: Keys, key: str = "file") -> Path:
        with keys.located(key):
            self.files.append(named_file(keys.text(key), self.path))
        return self.files[-1]

    def _crs(self, keys: Keys) -> Any:
        with keys.located("crs"):
            return parse_crs(keys.text("crs")) if "crs" in keys else None

    def _file_options(self, keys: Keys) -> dict[str, Any]:
        return {
            "columns": keys.texts("columns"),
            "sheet": keys.text("layer", "") or keys.text("sheet", "") or None,
            "encoding": keys.text("encoding", "") or None,
            "crs": self._crs(keys),
        }

    def _typed(self, keys: Keys, key: str, terrain: Terrain) -> Floats:
        xy = floats(keys.positions(key, is_one=key == "point"))
        cells, notes = on_terrain(xy, terrain, f"{keys.path}.{key}", self._crs(keys), is_line=len(xy) > 1)
        self.notes += notes
        return np.nan_to_num(cells, nan=-1e9, posinf=-1e9, neginf=-1e9)

    def _failures(self) -> list[Failure]:
        if "failures" not in self.content:
            return [Failure(kind=kind) for kind in KINDS]
        tables, failures = self.content.tables("failures"), []
        if len(tables) > MOST_FAILURES:
            self.content.refuse("failures", f"there are {len(tables)}", f"Give up to {MOST_FAILURES} in one study.")
        for keys in tables:
            keys.allow_only([one.name for one in fields(Failure)])
            numbers = {key: keys.number_within(key, *LIMITS[key]) for key in keys if key in LIMITS}
            with keys.located():
                failures.append(Failure(kind=keys.text("kind"), name=keys.text("name", ""), **numbers))
        return failures

    def _reservoir(self, terrain: Terrain) -> Reservoir:
        keys, water = self.own["dam"], self.own["reservoir"]
        if ("file" in keys) == ("line" in keys):
            raise InputError("the dam needs one line", "Give either file or line under [dam], or add --dam.")
        if "line" in keys:
            line = self._typed(keys, "line", terrain)
        else:
            geometries, table = read_features(self._file(keys), terrain, is_line=True, **self._file_options(keys))
            self.notes += table.notes
            with located(table.path):
                line = as_line(geometries)
        point = self._typed(water, "point", terrain)[0] if "point" in water else None
        if point is not None and not terrain.holds(point):
            water.refuse("point", "it lies off the terrain", "Give a place in the reservoir.")
        volume = water.number_within("volume_million_m3", 1e-9, 1e6)
        thickness_m = keys.number_within("thickness_m", 0, 10_000)
        dam = placed_dam(terrain, line, thickness_m or 0)
        reservoir = impound(dam, water.number_within("level_m", -900, 9000), volume and 1e6 * volume, point)
        if thickness_m:
            self.notes.append(self._thickness_note(terrain, reservoir, thickness_m))
        return reservoir

    @staticmethod
    def _thickness_note(terrain: Terrain, reservoir: Reservoir, thickness_m: float) -> Note:
        if np.mean(terrain.bed_m[*reservoir.cells.T] > reservoir.level_m) > 0.5:
            raise InputError(
                f"at {reservoir.level_m:.1f} m the water fills little but the place of the dam itself",
                "The level must not be below a water surface that the terrain shows. Give it with the volume.",
            )
        return assumption("flood_dam_removed", thickness_m=thickness_m)

    def _places(self, terrain: Terrain) -> list[Place]:
        keys = self.own["places"]
        if keys.content:
            radius_m = keys.number_within("radius_m", 0, 50_000)
            places, notes = read_places(self._file(keys), terrain, radius_m, **self._file_options(keys))
        else:
            places, notes = built_in_places(terrain)
        self.notes += notes
        return places

    def _manning(self, terrain: Terrain) -> float | Floats:
        keys, (low, high) = self.own["terrain"], _MANNING_RANGE
        if "manning" not in keys:
            self.notes.append(assumption("flood_manning", value=MANNING))
            return MANNING
        if not isinstance(keys.content["manning"], str):
            return keys.number_within("manning", low, high) or 0.0
        path = self._file(keys, "manning")
        values, is_ground = read_on(terrain, path), np.isfinite(terrain.bed_m)
        known = values[is_ground & np.isfinite(values)]
        if not len(known) or known.min() < low or known.max() > high:
            raise InputError(
                f"it holds values from {known.min():g} to {known.max():g}" if len(known) else "it misses the terrain",
                f"Give Manning's n, from {low:g} to {high:g}, over the terrain.",
                file=path,
            )
        self.notes += RANGES["terrain.manning"].warnings(f"{path.name}: n", float(known.min()), float(known.max()))
        if len(known) < is_ground.sum():
            self.notes.append(
                assumption(
                    "flood_manning_gaps",
                    file=path.name,
                    count=int(is_ground.sum() - len(known)),
                    value=float(np.median(known)),
                )
            )
        return floats(np.nan_to_num(values, nan=np.median(known)))
