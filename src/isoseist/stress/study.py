"""The file of a stress study, and what it names."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from isoseist.core.arrays import Floats, floats
from isoseist.core.bounds import Bounds
from isoseist.core.errors import InputError, located
from isoseist.core.magnitude import seismic_moment_n_m
from isoseist.core.notes import Note, assumption
from isoseist.files.formats.toml import Keys, read_toml
from isoseist.files.gis.layers import files_of
from isoseist.files.gis.rasters import is_raster
from isoseist.files.tables.options import TableOptions
from isoseist.files.tables.plausible_keys import implausible_keys, naming_mix_ups
from isoseist.files.tables.study_tables import with_table_options
from isoseist.files.text import checksum
from isoseist.stress import directions, mechanism_file, plausible, relief
from isoseist.stress.blocks import RANGES, Block, Rock, near, outline_of, read_blocks
from isoseist.stress.crust import Crust
from isoseist.stress.directions import ERRORS_DEG, Directions, read_directions
from isoseist.stress.edges import Edge
from isoseist.stress.faults import Faults, read_faults
from isoseist.stress.ground import Ground
from isoseist.stress.mechanism import Mechanism, NodalPlane, checked_plane
from isoseist.stress.mechanism_file import Earthquake, read_mechanisms
from isoseist.stress.relief import Isostasy, Relief, read_relief
from isoseist.stress.sources import MOST_SOURCES, Source, placed, radius_of
from isoseist.stress.study_keys import PLANE_KEYS, TYPED_KEYS, Tables, edges_of
from isoseist.stress.tectonic import Observed

FORMAT = 1
_TRIANGLES_ACROSS, _FEWEST_RECORDS = 40, 5
# The margin round earthquakes that have no region, in radii and in km at least: edges then change little near them.
_ROOM_RADII, _ROOM_KM, _MOST_ROOM_KM = 20, 700.0, 1200.0


@dataclass(frozen=True, eq=False, kw_only=True)
class StressStudy:
    """`receiver` is the plane of the map of Coulomb stress, and `friction` the effective one of faults."""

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
    """Read a stress study and the files that it names.

    Parameters
    ----------
    study
        A study file, or its tables of keys, whose files then count from the current folder.
    encoding, sheet, columns
        How to read the study's tables where it does not say: the encoding of text, the sheet of a workbook, and the
        headers of fields. The sheet and the headers serve the directions, or else the earthquakes,
        and any other table that has them.
    """
    options = TableOptions(columns or {}, sheet, encoding)
    if isinstance(study, Mapping):
        return _read(Keys(dict(study)), None, options)
    path = Path(study)
    if path.suffix.lower() in (".csv", ".xlsx", ".xls", ".ndk"):
        raise InputError("this is no study", "Give such a file to `stress fit` or to `stress coulomb`.", file=path)
    content = read_toml(path, FORMAT)
    with located(path):
        return _read(content, path, options)


def _read(content: Keys, path: Path | None, options: TableOptions) -> StressStudy:
    written = Tables(content, path)
    fields = {"directions": directions.FIELDS, "earthquakes": mechanism_file.FIELDS, "relief": relief.FIELDS}
    files = {name: (written.file(name), own) for name, own in fields.items() if "file" in written[name]}
    if "relief" in files and is_raster(files["relief"][0]):
        del files["relief"]
    content, notes = with_table_options(content, options, files)
    with naming_mix_ups(content, plausible.RANGES, plausible.HINTS):
        return _Reader(Tables(content, path), notes).study()


class _Reader:
    def __init__(self, tables: Tables, notes: list[Note]) -> None:
        self.tables = tables
        self.notes = notes
        self._radius_km = tables.number("earthquakes", "radius_km")
        self._min_mw = tables.numbers("earthquakes", ["min_mw"]).get("min_mw", -np.inf)

    def study(self) -> StressStudy:
        tables, content = self.tables, self.tables.content
        with located(where="key plate"):
            rock = Rock().changed(**tables.numbers("plate", RANGES))
        blocks, records, earthquakes = self._blocks(rock), self._records(), self._earthquakes()
        ground = self._ground(blocks, records, earthquakes, rock)
        blocks = near(blocks, ground.outline.centroid.x)
        isostasy = Isostasy(**tables.numbers("relief", ("crust_km", "crust_kg_m3", "mantle_kg_m3")))
        crust = Crust(ground, rock, blocks, self._relief(ground), isostasy)
        edges = edges_of(content, ground, has_records=records is not None)
        mesh_km = tables.number("plate", "mesh_km") or ground.span_km / _TRIANGLES_ACROSS
        return StressStudy(
            title=content.text("title", ""),
            remark=content.text("remark", ""),
            crust=crust,
            mesh_km=min(mesh_km, ground.span_km / 4),
            edges=edges,
            observed=self._observed(records, crust) if records is not None else None,
            sources=self._sources(earthquakes, crust),
            faults=self._faults(),
            fault_step_km=tables.number("faults", "step_km") or 5.0,
            receiver=self._receiver(),
            friction=tables.numbers("coulomb", ["friction"]).get("friction", 0.4),
            step_deg=tables.number("maps", "step_deg"),
            notes=(*implausible_keys(content, plausible.RANGES), *self.notes),
            inputs={part: checksum(part) for file in tables.files for part in files_of(file)},
            settings=content.content,
        )

    def _blocks(self, rock: Rock) -> list[Block]:
        if "blocks" not in self.tables.content:
            return []
        blocks, notes = read_blocks(self.tables.file("blocks"), rock, **self.tables.options("blocks"))
        self.notes += notes
        return blocks

    def _records(self) -> Directions | None:
        if "directions" not in self.tables.content:
            return None
        keys = self.tables["directions"]
        qualities = "".join(filter(str.isalnum, keys.text("qualities", "ABC").upper()))
        if not qualities or set(qualities) - ERRORS_DEG.keys() or "-" in keys.text("qualities", ""):
            keys.refuse("qualities", f"it is '{keys.text('qualities')}'", 'List some of A to D, such as "ABC".')
        records, notes = read_directions(self.tables.file("directions"), qualities, **self.tables.options("directions"))
        self.notes += notes
        return records

    def _earthquakes(self) -> Sequence[Earthquake]:
        tables, keys = self.tables, self.tables["earthquakes"]
        if "earthquakes" not in tables.content:
            if "faults" in tables.content or "coulomb" in tables.content:
                raise InputError("there is no earthquake whose stress could be resolved", "Add [earthquakes].")
            return []
        if "file" in keys:
            for key in filter(keys.__contains__, TYPED_KEYS):
                keys.refuse(key, "the file gives the earthquakes", "Give either a file or one earthquake.")
            found = read_mechanisms(tables.file("earthquakes"), **tables.options("earthquakes"))
            self.notes += [note for note in found.notes if note.code != "mechanisms_no_couple"]
            return found.earthquakes
        for key in (key for key in TYPED_KEYS if key not in keys and key != "depth_km"):
            keys.refuse(key, "this is missing", "Give a file of earthquakes, or one's place, Mw, strike, dip and rake.")
        own = tables.numbers("earthquakes", TYPED_KEYS)
        strike, dip, rake = (own.pop(key) for key in PLANE_KEYS)
        mechanism = Mechanism.from_plane(strike, dip, rake, float(seismic_moment_n_m(own["mw"])))
        return [Earthquake("1", mechanism, own["lon"], own["lat"], own.get("depth_km", np.nan), own["mw"])]

    def _ground(
        self, blocks: Sequence[Block], records: Directions | None, earthquakes: Sequence[Earthquake], rock: Rock
    ) -> Ground:
        keys = self.tables["plate"]
        with located(where="key plate.region"):
            if "region" in keys:
                if len(sides := keys.numbers("region")) != 4:
                    keys.refuse("region", "it is not four numbers", "Write [west, east, south, north].")
                return Ground.of_window(Bounds(sides[0], sides[2], sides[1], sides[3]))
            if blocks:
                return Ground(outline_of(blocks))
            places: Floats = np.empty((0, 2))
            margin_km = None
            if records is not None:
                places = np.column_stack([records.lon, records.lat])[records.used]
            elif earthquakes:
                kept = [one for one in earthquakes if one.mw >= self._min_mw and not one.depth_km > rock.thickness_km]
                places = floats([[one.lon, one.lat] for one in kept or earthquakes])
                radius_km = max((radius_of(one, self._radius_km, rock.thickness_km) for one in kept), default=0)
                margin_km = min(max(_ROOM_KM, _ROOM_RADII * radius_km), _MOST_ROOM_KM)
            places = places[np.isfinite(places).all(axis=1)]
            if not len(places):
                raise InputError("the plate has no outline", "Give a region, blocks, or data with usable positions.")
            ground = Ground.around(places[:, 0], places[:, 1], margin_km)
            self.notes.append(assumption("stress_region_assumed", **ground.bounds._asdict()))
            return ground

    def _relief(self, ground: Ground) -> Relief | None:
        tables = self.tables
        if "file" not in tables["relief"]:
            return None
        smoothing_km = tables.numbers("relief", ["smoothing_km"]).get("smoothing_km", 25.0)
        found, notes = read_relief(tables.file("relief"), ground, smoothing_km, **tables.options("relief"))
        self.notes += notes
        self.notes.append(assumption("stress_relief_smoothed", km=smoothing_km))
        return found

    def _observed(self, records: Directions, crust: Crust) -> Observed:
        records = records.without(~crust.ground.holds(records.lon, records.lat), "outside")
        below, used = np.zeros(len(records.lon), dtype=bool), records.used
        below[used] = records.depth_km[used] > crust.thickness_km(records.lon[used], records.lat[used])
        records = records.without(below, "below")
        if (count := int(records.used.sum())) < _FEWEST_RECORDS:
            raise InputError(
                f"{count} of the {len(used)} directions can be used{_reasons(records.left_out.tolist())}",
                f"Give at least {_FEWEST_RECORDS}. Check the qualities, the region, and that longitude comes first.",
            )
        own = self.tables.numbers("directions", ("difference_mpa", "mean_mpa", "square_km"))
        return Observed(records=records, **own)

    def _sources(self, earthquakes: Sequence[Earthquake], crust: Crust) -> list[Source]:
        sources = placed(crust, earthquakes, self._radius_km, self._min_mw)
        count = sum(not one.left_out for one in sources)
        if sources and not count:
            raise InputError(
                f"no earthquake can be used{_reasons([one.left_out for one in sources])}",
                "Each needs a position in the plate, a depth within thickness_km, and a moment or a magnitude.",
            )
        if count > MOST_SOURCES:
            raise InputError(f"{count} earthquakes lie in the plate", f"Keep up to {MOST_SOURCES} with min_mw.")
        return sources

    def _faults(self) -> Faults | None:
        tables = self.tables
        if "faults" not in tables.content:
            return None
        usual = tables.number("faults", "dip_deg"), tables.number("faults", "rake_deg")
        faults, notes = read_faults(tables.file("faults"), *usual, **tables.options("faults"))
        self.notes += notes
        return faults

    def _receiver(self) -> NodalPlane | None:
        keys = self.tables["coulomb"]
        if not self.tables.numbers("coulomb", PLANE_KEYS):
            return None
        return checked_plane(*map(keys.number, PLANE_KEYS))


def _reasons(left_out: list[str]) -> str:
    counts = (f"{reason.replace('_', ' ')}: {left_out.count(reason)}" for reason in sorted(set(left_out) - {""}))
    return f" ({listed})" if (listed := ", ".join(counts)) else ""
