"""Loading a flood study and the files that it names."""

from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from pyproj import CRS

from isoseist.core.arrays import Floats, floats
from isoseist.core.errors import InputError, at_key, located, require_within
from isoseist.core.messages import message
from isoseist.core.notes import Note, assumption
from isoseist.core.spelling import settings_as_keys
from isoseist.files.formats.settings import validate_settings
from isoseist.files.formats.studies import as_toml_values, checking_keys, with_table_options
from isoseist.files.formats.toml import read_toml
from isoseist.files.gis.layers import checksums_of
from isoseist.files.gis.rasters import is_raster
from isoseist.files.tables.headers import Field
from isoseist.files.tables.options import TableOptions
from isoseist.files.text import named_file
from isoseist.flood.breach import Failure, breach_of, failure_keys
from isoseist.flood.dam import placed_dam
from isoseist.flood.features import POSITION, as_line, parse_crs, read_features, to_cells
from isoseist.flood.impoundment import impound
from isoseist.flood.places import PLACE_FIELDS, Place, built_in_places, read_places
from isoseist.flood.plausible import HINTS, RANGES
from isoseist.flood.reservoir import Reservoir
from isoseist.flood.schema import FORMAT, MANNING_LIMITS, FeatureFile, FloodFile
from isoseist.flood.terrain import Terrain, read_on_grid, read_terrain

DEFAULT_MANNING = 0.04


@dataclass(frozen=True, eq=False, kw_only=True)
class FloodStudy:
    """A checked dam-break study, as `load_flood_study` gives it.

    Attributes
    ----------
    title, remark : str
        The heading of the report, and the text below it.
    reservoir : Reservoir
        The water behind the dam. It holds the dam and the terrain.
    failures : sequence of Failure
        The failure scenarios. Each is routed separately.
    places : sequence of Place
        The settlements and other places for which results are listed.
    manning : float or ndarray
        Manning's n in s/m^(1/3), as one number or by cell.
    open_edges : bool
        Whether water may leave the terrain.
    sea_level_m : float or None
        Ground below this height, in m, is under water at the start.
    duration_min : float or None
        The simulated time in minutes. If it is None, a run ends when the flood stops spreading.
    wet_depth_m : float
        The rise of the water, in m, that counts as arrival.
    section_spacing_km : float or None
        The spacing of the cross-sections in km. If it is None, there are up to ten.
    notes : tuple of Note
        The assumptions and warnings from reading the study.
    inputs : mapping of Path to str
        The checksum of each file that was read.
    settings : mapping of str to object
        The study's keys, after any changes.
    """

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
        names = set()
        for index, key in enumerate(failure_keys(self.failures)):
            name = self.failures[index].name.strip() or key
            if name in names:
                where = at_key(f"failures[{index + 1}]")
                raise InputError.from_code("flood_failure_names_repeat", where=where, name=name)
            names.add(name)

    @property
    def terrain(self) -> Terrain:
        """The terrain that the flood runs on, after the dam's body is removed and the reservoir's bed is lowered."""
        return self.reservoir.dam.terrain


def load_flood_study(
    path: str | PathLike[str],
    changes: Mapping[str, Any] | None = None,
    *,
    encoding: str | None = None,
    sheet: str | None = None,
    columns: Mapping[str, str] | None = None,
) -> FloodStudy:
    """Read a dam-break study and the files that it names, and fill its reservoir.

    Parameters
    ----------
    path : str or path-like
        A study (.toml), or only the raster of a terrain.
    changes : mapping, optional
        Tables of keys that replace those of the file, such as ``{"reservoir": {"level_m": 890}}``. Paths, tuples and
        NumPy values are accepted. Relative paths count from the folder of `path`.
    encoding : str, optional
        The text encoding of the study's tables, where the study does not state it.
    sheet : str, optional
        The sheet of the workbook of places, and of the dam's if it has that sheet.
    columns : mapping of str to str, optional
        The header of each field of the places that is not recognised. It also serves the dam's file.

    Returns
    -------
    FloodStudy
        The study, ready for `run_flood`.

    Examples
    --------
    >>> from importlib.resources import files
    >>> example = files("isoseist.examples") / "flood" / "flood.toml"
    >>> study = load_flood_study(example, {"failures": [{"kind": "partial", "width_m": 80}]})
    >>> study.failures[0].width_m
    80.0
    """
    path = Path(path)
    with ExitStack() as stack:
        content: dict[str, Any] = {"terrain": {"file": path.name}}
        if not is_raster(path):
            stack.enter_context(settings_as_keys())
            stack.enter_context(located(path))
            content = read_toml(path, FORMAT, message("flood_study_wanted"))
        content = _with_changes(content, as_toml_values(changes or {}))
        with checking_keys(content, RANGES, HINTS) as range_notes:
            files = _feature_files(validate_settings(FloodFile, content), path)
            options = TableOptions(dict(columns or {}), sheet, encoding)
            content, option_notes = with_table_options(content, options, files)
            return _Reader(path, content, option_notes).study(range_notes)


def _feature_files(keys: FloodFile, path: Path) -> dict[str, tuple[Path, Sequence[Field]]]:
    files: dict[str, tuple[Path, Sequence[Field]]] = {}
    for table, name, fields in (("places", keys.places.file, PLACE_FIELDS), ("dam", keys.dam.file, ())):
        if name is not None:
            with located(where=at_key(f"{table}.file")):
                files[table] = named_file(name, path), (*POSITION, *fields)
    return files


def _with_changes(content: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    merged = {**content, **changes}
    for table, new in changes.items():
        old = content.get(table)
        if isinstance(new, dict) and isinstance(old, dict):
            outdated = _outdated_keys(table, old, new)
            merged[table] = {key: value for key, value in old.items() if key not in outdated} | new
    return merged


def _outdated_keys(table: str, old: Mapping[str, Any], new: Mapping[str, Any]) -> set[str]:
    """A new file drops the old file's options. A new level or volume replaces either, unless the study has both."""
    if table in ("dam", "places") and {"file", "line"} & set(new):
        return {"line", *FeatureFile.model_fields}
    sizes = {"level_m", "volume_million_m3"}
    if sizes & set(new) and not sizes <= set(old):
        return sizes
    return set()


def _stated_crs(table: str, text: str | None) -> CRS | None:
    if text is None:
        return None
    with located(where=at_key(f"{table}.crs")):
        return parse_crs(text)


def _reading_options(table: str, keys: FeatureFile) -> dict[str, Any]:
    return {
        "columns": keys.columns,
        "sheet": keys.layer or keys.sheet or None,
        "encoding": keys.encoding or None,
        "crs": _stated_crs(table, keys.crs),
    }


class _Reader:
    """Reads what a study names, and collects the files and the notes on the way."""

    def __init__(self, path: Path, content: dict[str, Any], notes: list[Note]) -> None:
        self.path, self.content, self.notes = path, content, notes
        self.keys = validate_settings(FloodFile, content)
        self.files = [path]

    def study(self, range_notes: Sequence[Note]) -> FloodStudy:
        keys, failures = self.keys, self._failures()
        terrain = read_terrain(
            self._file("terrain.file", keys.terrain.file),
            _stated_crs("terrain", keys.terrain.crs),
            keys.terrain.cell_m,
            fill_voids=keys.terrain.voids == "fill",
        )
        reservoir = self._reservoir(terrain)
        for number, failure in enumerate(failures, start=1):
            with located(where=at_key(f"failures[{number}]")):
                breach_of(failure, reservoir)
        places, manning = self._places(terrain), self._manning(terrain)
        sea_level_m = keys.terrain.sea_level_m
        if sea_level_m is not None:
            with located(where=at_key("terrain.sea_level_m")):
                require_within(message("flood_the_sea_level"), sea_level_m, -900, reservoir.level_m)
        return FloodStudy(
            title=keys.title,
            remark=keys.remark,
            reservoir=reservoir,
            failures=failures,
            places=places,
            manning=manning,
            open_edges=keys.terrain.edges == "open",
            sea_level_m=sea_level_m,
            duration_min=keys.run.duration_min,
            wet_depth_m=keys.run.wet_depth_m,
            section_spacing_km=keys.run.section_spacing_km,
            notes=(*range_notes, *terrain.notes, *reservoir.notes, *self.notes),
            inputs=checksums_of(*self.files),
            settings=self.content,
        )

    def _file(self, key: str, name: str | None) -> Path:
        with located(where=at_key(key)):
            if name is None:
                raise InputError.from_code("key_missing")
            self.files.append(named_file(name, self.path))
        return self.files[-1]

    def _cells(self, key: str, positions: list[list[float]], terrain: Terrain, crs: CRS | None = None) -> Floats:
        cells, notes = to_cells(floats(positions), terrain, key, crs, is_line=len(positions) > 1)
        self.notes += notes
        return cells

    def _failures(self) -> list[Failure]:
        failures = []
        for number, keys in enumerate(self.keys.failures, start=1):
            with located(where=at_key(f"failures[{number}]")):
                failures.append(Failure(**dict(keys)))
        return failures

    def _dam_line(self, terrain: Terrain) -> Floats:
        keys = self.keys.dam
        if (keys.file is None) == (keys.line is None):
            raise InputError.from_code("flood_dam_line_needed")
        if keys.line is not None:
            return self._cells("dam.line", keys.line, terrain, _stated_crs("dam", keys.crs))
        path = self._file("dam.file", keys.file)
        geometries, table = read_features(path, terrain, is_line=True, **_reading_options("dam", keys))
        self.notes += table.notes
        with located(table.path):
            return as_line(geometries)

    def _reservoir(self, terrain: Terrain) -> Reservoir:
        keys, thickness_m = self.keys.reservoir, self.keys.dam.thickness_m
        line, point = self._dam_line(terrain), None
        if keys.point is not None:
            (point,) = self._cells("reservoir.point", [keys.point], terrain)
            if not terrain.holds(point):
                raise InputError.from_code("flood_point_off_terrain", where=at_key("reservoir.point"))
        volume_m3 = None if keys.volume_million_m3 is None else 1e6 * keys.volume_million_m3
        reservoir = impound(placed_dam(terrain, line, thickness_m), keys.level_m, volume_m3, point)
        if thickness_m:
            if np.mean(terrain.bed_m[*reservoir.cells.T] > reservoir.level_m) > 0.5:
                raise InputError.from_code("flood_level_below_surface", level_m=reservoir.level_m)
            self.notes.append(assumption("flood_dam_removed", thickness_m=thickness_m))
        return reservoir

    def _places(self, terrain: Terrain) -> list[Place]:
        keys = self.keys.places
        if keys.model_fields_set:
            path = self._file("places.file", keys.file)
            places, notes = read_places(path, terrain, keys.radius_m, **_reading_options("places", keys))
        else:
            places, notes = built_in_places(terrain)
        self.notes += notes
        return places

    def _manning(self, terrain: Terrain) -> float | Floats:
        manning, (low, high) = self.keys.terrain.manning, MANNING_LIMITS
        if manning is None:
            self.notes.append(assumption("flood_manning", value=DEFAULT_MANNING))
            return DEFAULT_MANNING
        if not isinstance(manning, str):
            return manning
        path = self._file("terrain.manning", manning)
        values, is_ground = read_on_grid(terrain, path), np.isfinite(terrain.bed_m)
        known = values[is_ground & np.isfinite(values)]
        if not len(known):
            raise InputError.from_code("flood_manning_raster_outside", file=path, low=low, high=high)
        minimum, median, maximum = float(known.min()), float(np.median(known)), float(known.max())
        if minimum < low or maximum > high:
            raise InputError.from_code(
                "flood_manning_raster_invalid", file=path, minimum=minimum, maximum=maximum, low=low, high=high
            )
        self.notes += RANGES["terrain.manning"].warnings(f"{path.name}: n", minimum, maximum)
        missing = int(is_ground.sum() - len(known))
        if missing:
            self.notes.append(assumption("flood_manning_gaps", file=path.name, count=missing, value=median))
        return floats(np.nan_to_num(values, nan=median))
