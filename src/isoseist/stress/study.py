"""Loading a stress study and the files that it names."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from isoseist.core.arrays import Floats, floats
from isoseist.core.bounds import Bounds
from isoseist.core.errors import InputError, at_key, located
from isoseist.core.magnitude import seismic_moment_n_m
from isoseist.core.messages import joined, message
from isoseist.core.notes import Note, assumption
from isoseist.core.spelling import settings_as_keys
from isoseist.files.formats.settings import validate_settings
from isoseist.files.formats.studies import as_toml_values, checking_keys, with_table_options
from isoseist.files.formats.toml import read_toml
from isoseist.files.gis.layers import checksums_of
from isoseist.files.gis.rasters import is_raster
from isoseist.files.tables.options import TableOptions
from isoseist.files.text import named_file, require_file
from isoseist.stress import directions, mechanism_file, relief
from isoseist.stress.blocks import LIMITS, Block, Rock, moved_to_longitude, outline_of, read_blocks
from isoseist.stress.crust import Crust
from isoseist.stress.directions import Directions, read_directions
from isoseist.stress.edges import Edge
from isoseist.stress.faults import Faults, read_faults
from isoseist.stress.ground import Ground
from isoseist.stress.mechanism import Mechanism, NodalPlane, checked_plane
from isoseist.stress.mechanism_file import Earthquake, read_mechanisms
from isoseist.stress.plausible import HINTS, RANGES
from isoseist.stress.relief import Isostasy, Relief, read_relief
from isoseist.stress.schema import FORMAT, StressFile, stated_values
from isoseist.stress.sources import MAX_SOURCES, Source, select_sources, source_radius_km
from isoseist.stress.study_edges import edges_of
from isoseist.stress.tectonic import Observed

_TRIANGLES_ACROSS, _MIN_RECORDS = 40, 5
# Without a region, the plate extends this far around the earthquakes, so that its edges hardly affect their stress.
_MARGIN_RADII, _MIN_MARGIN_KM, _MAX_MARGIN_KM = 20, 700.0, 1200.0
_EARTHQUAKE_KEYS = ("lon", "lat", "depth_km", "mw", *NodalPlane._fields)
_TABLE_FIELDS = {"directions": directions.FIELDS, "earthquakes": mechanism_file.FIELDS, "relief": relief.FIELDS}
_REASON_CODES = {
    "below": "stress_reason_below",
    "no_azimuth": "stress_reason_no_azimuth",
    "no_position": "stress_reason_no_position",
    "no_size": "stress_reason_no_size",
    "outside": "stress_reason_outside",
    "quality": "stress_reason_quality",
    "repeat": "stress_reason_repeat",
    "small": "stress_reason_small",
}


@dataclass(frozen=True, eq=False, kw_only=True)
class StressStudy:
    """A checked study of crustal stress, as `load_stress_study` gives it.

    Attributes
    ----------
    title, remark : str
        The heading of the report, and the text below it.
    crust : Crust
        The plate's outline, blocks and relief.
    mesh_km : float
        The side of a triangle away from earthquakes, in km.
    edges : sequence of Edge
        The boundary conditions. The rest of the outline is free.
    observed : Observed or None
        The observed stress directions, and the settings of the fit to them.
    sources : sequence of Source
        All earthquakes, including those that are left out.
    faults : Faults or None
        The receiver faults.
    fault_step_km : float
        The length of the pieces into which faults are divided, in km.
    receiver : NodalPlane or None
        The receiver plane of the Coulomb stress map. None means the first plane of the largest earthquake.
    friction : float
        The effective coefficient of friction on faults.
    step_deg : float or None
        The grid step of the maps in degrees. None gives about 25,000 nodes.
    notes : tuple of Note
        The assumptions and warnings from reading the study.
    inputs : mapping of Path to str
        The checksum of each file that was read.
    settings : mapping of str to object
        The study's keys.
    """

    title: str
    remark: str
    crust: Crust
    mesh_km: float
    edges: Sequence[Edge]
    observed: Observed | None
    sources: Sequence[Source]
    faults: Faults | None
    fault_step_km: float
    receiver: NodalPlane | None
    friction: float
    step_deg: float | None
    notes: tuple[Note, ...]
    inputs: Mapping[Path, str]
    settings: Mapping[str, object]


def load_stress_study(
    study: str | PathLike[str] | Mapping[str, Any],
    *,
    encoding: str | None = None,
    sheet: str | None = None,
    columns: Mapping[str, str] | None = None,
) -> StressStudy:
    """Read a study of crustal stress and the files that it names.

    Parameters
    ----------
    study : str, path-like or mapping
        A study file, or its tables of keys. In a mapping, relative paths count from the current folder, and paths,
        tuples and NumPy values are accepted.
    encoding : str, optional
        The text encoding of the study's tables, where the study does not state it.
    sheet : str, optional
        The sheet of the workbook of directions, or else of earthquakes, and of any other that has that sheet.
    columns : mapping of str to str, optional
        The header of each field that is not recognised. It serves the same tables as `sheet`.

    Returns
    -------
    StressStudy
        The study, ready for `run_stress`.

    Examples
    --------
    >>> edges = [{"side": "north", "kind": "fixed"}, {"side": "south", "push_mpa": 30}]
    >>> study = load_stress_study({"plate": {"region": (60, 76, 36, 45)}, "edges": edges})
    >>> [(edge.name, edge.kind) for edge in study.edges]
    [('north', 'fixed'), ('south', 'force')]
    """
    options = TableOptions(dict(columns or {}), sheet, encoding)
    if isinstance(study, Mapping):
        return _read_study(as_toml_values(study), None, options)
    path = Path(study)
    if path.suffix.lower() in (".csv", ".xlsx", ".xls", ".ndk"):
        raise InputError.from_code("stress_not_a_study", file=path)
    with settings_as_keys(), located(path):
        return _read_study(read_toml(path, FORMAT), path, options)


def _read_study(content: dict[str, Any], path: Path | None, options: TableOptions) -> StressStudy:
    with checking_keys(content, RANGES, HINTS) as range_notes:
        keys = validate_settings(StressFile, content)
        files = {
            table: (_file_of(keys, table, path), fields)
            for table, fields in _TABLE_FIELDS.items()
            if getattr(keys, table).file is not None
        }
        if "relief" in files and is_raster(files["relief"][0]):
            del files["relief"]
        content, option_notes = with_table_options(content, options, files)
        return _Reader(path, content, [*range_notes, *option_notes]).study()


def _file_of(keys: StressFile, table: str, study_path: Path | None) -> Path:
    name = getattr(keys, table).file
    with located(where=at_key(f"{table}.file")):
        if name is None:
            raise InputError.from_code("key_missing")
        path = named_file(name, study_path) if study_path else Path(name)
    require_file(path)
    return path


class _Reader:
    """Reads what a study names, and collects the files and the notes on the way.

    The caller's options serve only tables, so messages about GIS layers and rasters always name the study's keys.
    """

    def __init__(self, path: Path | None, content: dict[str, Any], notes: list[Note]) -> None:
        self.path, self.content, self.notes = path, content, notes
        self.keys = validate_settings(StressFile, content)
        self.files = [path] if path else []

    def study(self) -> StressStudy:
        keys = self.keys
        with located(where=at_key("plate")):
            rock = Rock().changed(**stated_values(keys.plate, *LIMITS))
        blocks, records, earthquakes = self._blocks(rock), self._records(), self._earthquakes()
        with located(where=at_key("plate.region")):
            ground = self._ground(blocks, records, earthquakes, rock)
        blocks = moved_to_longitude(blocks, ground.outline.centroid.x)
        isostasy = Isostasy(**stated_values(keys.relief, "crust_km", "crust_kg_m3", "mantle_kg_m3"))
        crust = Crust(ground, rock, blocks, self._relief(ground), isostasy)
        mesh_km = keys.plate.mesh_km or ground.span_km / _TRIANGLES_ACROSS
        return StressStudy(
            title=keys.title,
            remark=keys.remark,
            crust=crust,
            mesh_km=min(mesh_km, ground.span_km / 4),
            edges=edges_of(keys.edges, ground, has_records=records is not None),
            observed=self._observed(records, crust),
            sources=self._sources(earthquakes, crust),
            faults=self._faults(),
            fault_step_km=keys.faults.step_km,
            receiver=self._receiver(),
            friction=keys.coulomb.friction,
            step_deg=keys.maps.step_deg,
            notes=tuple(self.notes),
            inputs=checksums_of(*self.files),
            settings=self.content,
        )

    def _file(self, table: str) -> Path:
        self.files.append(_file_of(self.keys, table, self.path))
        return self.files[-1]

    def _blocks(self, rock: Rock) -> list[Block]:
        if "blocks" not in self.content:
            return []
        with settings_as_keys():
            blocks, notes = read_blocks(self._file("blocks"), rock, **self.keys.blocks.reading_options)
        self.notes += notes
        return blocks

    def _records(self) -> Directions | None:
        if "directions" not in self.content:
            return None
        keys = self.keys.directions
        records, notes = read_directions(self._file("directions"), keys.qualities, **keys.reading_options)
        self.notes += notes
        return records

    def _earthquakes(self) -> Sequence[Earthquake]:
        if "earthquakes" not in self.content:
            if "faults" in self.content or "coulomb" in self.content:
                raise InputError.from_code("stress_earthquakes_missing")
            return []
        keys = self.keys.earthquakes
        values = stated_values(keys, *_EARTHQUAKE_KEYS)
        if keys.file is not None:
            if values:
                where = at_key(f"earthquakes.{next(iter(values))}")
                raise InputError.from_code("stress_earthquake_given_twice", where=where)
            mechanisms = read_mechanisms(self._file("earthquakes"), **keys.reading_options)
            self.notes += [note for note in mechanisms.notes if note.code != "mechanisms_no_couple"]
            return mechanisms.earthquakes
        values.setdefault("depth_km", np.nan)
        missing = [key for key in _EARTHQUAKE_KEYS if key not in values]
        if missing:
            raise InputError.from_code("stress_earthquake_incomplete", where=at_key(f"earthquakes.{missing[0]}"))
        strike_deg, dip_deg, rake_deg = (values[key] for key in NodalPlane._fields)
        mechanism = Mechanism.from_plane(strike_deg, dip_deg, rake_deg, float(seismic_moment_n_m(values["mw"])))
        return [Earthquake("1", mechanism, values["lon"], values["lat"], values["depth_km"], values["mw"])]

    def _ground(
        self, blocks: Sequence[Block], records: Directions | None, earthquakes: Sequence[Earthquake], rock: Rock
    ) -> Ground:
        region = self.keys.plate.region
        if region is not None:
            if len(region) != 4:
                raise InputError.from_code("stress_region_malformed")
            west, east, south, north = region
            return Ground.of_window(Bounds(west, south, east, north))
        if blocks:
            return Ground(outline_of(blocks))
        positions: Floats = np.empty((0, 2))
        margin_km = None
        if records is not None:
            positions = np.column_stack([records.lon, records.lat])[records.used]
        elif earthquakes:
            keys, thickness_km = self.keys.earthquakes, rock.thickness_km
            usable = [event for event in earthquakes if event.mw >= keys.min_mw and not event.depth_km > thickness_km]
            positions = floats([[event.lon, event.lat] for event in usable or earthquakes])
            radius_km = max((source_radius_km(event, keys.radius_km, thickness_km) for event in usable), default=0)
            margin_km = min(max(_MIN_MARGIN_KM, _MARGIN_RADII * radius_km), _MAX_MARGIN_KM)
        positions = positions[np.isfinite(positions).all(axis=1)]
        if not len(positions):
            raise InputError.from_code("stress_outline_missing")
        ground = Ground.around(positions[:, 0], positions[:, 1], margin_km)
        self.notes.append(assumption("stress_region_assumed", **ground.bounds._asdict()))
        return ground

    def _relief(self, ground: Ground) -> Relief | None:
        keys = self.keys.relief
        if keys.file is None:
            return None
        heights, notes = read_relief(self._file("relief"), ground, keys.smoothing_km, **keys.reading_options)
        self.notes += [*notes, assumption("stress_relief_smoothed", km=keys.smoothing_km)]
        return heights

    def _observed(self, records: Directions | None, crust: Crust) -> Observed | None:
        if records is None:
            return None
        records = records.without(~crust.ground.holds(records.lon, records.lat), "outside")
        is_below, used = np.zeros(len(records.lon), dtype=bool), records.used
        is_below[used] = records.depth_km[used] > crust.thickness_km(records.lon[used], records.lat[used])
        records = records.without(is_below, "below")
        if records.used.sum() < _MIN_RECORDS:
            raise InputError.from_code(
                "stress_too_few_directions",
                used=int(records.used.sum()),
                count=len(used),
                reasons=_counted_reasons(records.left_out.tolist()),
                minimum=_MIN_RECORDS,
            )
        fit_settings = stated_values(self.keys.directions, "difference_mpa", "mean_mpa", "square_km")
        return Observed(records=records, **fit_settings)

    def _sources(self, earthquakes: Sequence[Earthquake], crust: Crust) -> list[Source]:
        sources = select_sources(crust, earthquakes, self.keys.earthquakes.radius_km, self.keys.earthquakes.min_mw)
        count = sum(not source.left_out for source in sources)
        if sources and not count:
            reasons = _counted_reasons(source.left_out for source in sources)
            raise InputError.from_code("stress_no_usable_earthquake", reasons=reasons)
        if count > MAX_SOURCES:
            raise InputError.from_code("stress_too_many_earthquakes", count=count, limit=MAX_SOURCES)
        return sources

    def _faults(self) -> Faults | None:
        if "faults" not in self.content:
            return None
        keys = self.keys.faults
        with settings_as_keys():
            faults, notes = read_faults(self._file("faults"), keys.dip_deg, keys.rake_deg, **keys.reading_options)
        self.notes += notes
        return faults

    def _receiver(self) -> NodalPlane | None:
        angles = stated_values(self.keys.coulomb, *NodalPlane._fields)
        if not angles:
            return None
        missing = [key for key in NodalPlane._fields if key not in angles]
        if missing:
            raise InputError.from_code("key_missing", where=at_key(f"coulomb.{missing[0]}"))
        return checked_plane(**angles)


def _counted_reasons(reasons: Iterable[str]) -> str:
    """How many records were left out for each reason, in brackets after a space; empty if none was."""
    counts = Counter(reasons)
    parts = [message(code, count=counts[reason]) for reason, code in _REASON_CODES.items() if counts[reason]]
    if not parts:
        return ""
    return joined([" (", joined(parts), ")"], "")
