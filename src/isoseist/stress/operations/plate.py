"""Solving a plate: from a study file, or from a few settings for a fit or for a Coulomb stress change."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from isoseist.core.bounds import Bounds
from isoseist.core.errors import InputError, choose_from
from isoseist.core.messages import joined, message
from isoseist.core.notes import Note
from isoseist.core.progress import Progress, no_progress
from isoseist.files.formats.studies import as_tables, keys_as_settings
from isoseist.files.gis.rasters import is_raster
from isoseist.files.output.destination import Destination
from isoseist.files.tables.options import TableOptions
from isoseist.stress.edges import SIDES
from isoseist.stress.mechanism import NodalPlane
from isoseist.stress.run import CrustalStress, run_stress
from isoseist.stress.study import load_stress_study
from isoseist.stress.verdict import verdict

# Each of these keys takes the value of the setting that is named like its last part.
_PLATE_KEYS = ("plate.thickness_km", "plate.mesh_km")
_FIT_KEYS = ("directions.qualities", "directions.difference_mpa", "directions.square_km")
_COULOMB_KEYS = (
    *(f"earthquakes.{key}" for key in ("lon", "lat", "depth_km", "mw", *NodalPlane._fields, "radius_km", "min_mw")),
    "coulomb.friction",
)
_SETTINGS_BY_KEY = {
    **{key: key.partition(".")[2] for key in (*_PLATE_KEYS, *_FIT_KEYS, *_COULOMB_KEYS, "plate.region", "edges.parts")},
    **{f"coulomb.{key}": "receiver" for key in NodalPlane._fields},
}


@dataclass(frozen=True, kw_only=True)
class PlateSettings:
    """The settings here and in the subclasses mean the same as a study's keys. None gives the study's default."""

    region: Bounds | None = None
    blocks: Path | None = None
    thickness_km: float | None = None
    mesh_km: float | None = None
    table_options: TableOptions = field(default_factory=TableOptions)


@dataclass(frozen=True, kw_only=True)
class FitSettings(PlateSettings):
    """`fixed` names the fixed sides. The forces on the other sides are fitted."""

    directions: Path
    relief: Path | None = None
    fixed: Sequence[str] = ()
    parts: int | None = None
    qualities: str | None = None
    difference_mpa: float | None = None
    square_km: float | None = None


@dataclass(frozen=True, kw_only=True)
class CoulombSettings(PlateSettings):
    """The earthquakes are a file of mechanisms, or one that is given by its values. `receiver` is strike, dip, rake."""

    earthquakes: Path | None = None
    lon: float | None = None
    lat: float | None = None
    depth_km: float | None = None
    mw: float | None = None
    strike_deg: float | None = None
    dip_deg: float | None = None
    rake_deg: float | None = None
    radius_km: float | None = None
    min_mw: float | None = None
    faults: Path | None = None
    receiver: Sequence[float] | None = None
    friction: float | None = None


@dataclass(frozen=True)
class PlateResult:
    """`verdict` says how well the plate predicts the observed directions; it is empty if there are none."""

    stress: CrustalStress
    verdict: str

    @property
    def notes(self) -> tuple[Note, ...]:
        return self.stress.notes


def solve_study(
    study: Path | Mapping[str, Any], tables: TableOptions, destination: Destination, progress: Progress = no_progress
) -> PlateResult:
    """Solve the plate of a study, given as its file or its content, and write the results."""
    from isoseist.stress.report.folder import write_stress

    with destination.reserved():
        progress(message("stress_stage_reading"), 0)
        stress = run_stress(load_stress_study(study, **tables.keywords), progress=progress)
        progress(message("writing_results"), 0)
        write_stress(stress, **destination.arguments)
    if stress.tectonic and stress.tectonic.comparison:
        return PlateResult(stress, verdict(stress.tectonic.comparison))
    return PlateResult(stress, "")


def fit_edge_forces(settings: FitSettings, destination: Destination, progress: Progress = no_progress) -> PlateResult:
    """Fit the forces on a plate's sides to observed directions, cross-validate the fit, and write the results."""
    unknown = [side for side in settings.fixed if side not in SIDES]
    if unknown:
        raise InputError.from_code("stress_side_unknown", remedy=choose_from(unknown[0], SIDES), side=unknown[0])
    if set(settings.fixed) == set(SIDES):
        raise InputError.from_code("stress_all_sides_fixed")
    edges = []
    for side in SIDES:
        if side in settings.fixed:
            edges.append({"side": side, "kind": "fixed"})
        else:
            edges.append(as_tables({"side": side, "kind": "fitted", "parts": settings.parts}))
    values = {
        "directions.file": settings.directions,
        **_values_of(settings, _FIT_KEYS),
        "relief.file": settings.relief,
        "edges": edges,
    }
    rasters = [path for path in [settings.relief] if path and is_raster(path)]
    return _solve_tables(as_tables(values), settings, rasters, destination, progress)


def compute_coulomb_change(
    settings: CoulombSettings, destination: Destination, progress: Progress = no_progress
) -> PlateResult:
    """Compute the stress change by earthquakes, resolve it on faults, and write the results."""
    values: dict[str, object] = {"faults.file": settings.faults, "earthquakes.file": settings.earthquakes}
    if settings.receiver is not None:
        values |= {f"coulomb.{key}": angle for key, angle in NodalPlane(*settings.receiver)._asdict().items()}
    tables = as_tables(values | _values_of(settings, _COULOMB_KEYS))
    tables.setdefault("earthquakes", {})
    return _solve_tables(tables, settings, [settings.faults], destination, progress)


def _values_of(settings: PlateSettings, keys: Sequence[str]) -> dict[str, object]:
    return {key: getattr(settings, _SETTINGS_BY_KEY[key]) for key in keys}


def _solve_tables(
    tables: Mapping[str, Any],
    settings: PlateSettings,
    gis_files: Sequence[Path | None],
    destination: Destination,
    progress: Progress,
) -> PlateResult:
    """Add the plate to the other tables of a study, and solve it. Only a study can say how to read `gis_files`."""
    values: dict[str, object] = {}
    if settings.region is not None:
        west, south, east, north = settings.region
        values["plate.region"] = [west, east, south, north]
    values |= _values_of(settings, _PLATE_KEYS) | {"blocks.file": settings.blocks}
    try:
        with keys_as_settings(_SETTINGS_BY_KEY):
            return solve_study({**as_tables(values), **tables}, settings.table_options, destination, progress)
    except InputError as error:
        if error.settings and error.file is not None and error.file in (settings.blocks, *gis_files):
            error.remedy = joined([error.remedy, message("stress_needs_study")], " ")
        raise
