"""What a user can ask of the flood model."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from isoseist.core.messages import message
from isoseist.core.progress import Progress, no_progress
from isoseist.files.formats.studies import as_tables, keys_as_settings
from isoseist.files.gis.rasters import is_raster
from isoseist.files.output.destination import Destination
from isoseist.files.tables.options import TableOptions
from isoseist.flood.run import Flood, run_flood
from isoseist.flood.study import load_flood_study

_SETTINGS_BY_KEY = {
    "terrain.manning": "manning",
    "terrain.cell_m": "cell_m",
    "terrain.crs": "crs",
    "terrain.edges": "edges",
    "terrain.sea_level_m": "sea_level_m",
    "dam.file": "dam",
    "dam.line": "dam",
    "dam.thickness_m": "thickness_m",
    "reservoir.level_m": "level_m",
    "reservoir.volume_million_m3": "volume_million_m3",
    "reservoir.point": "point",
    "places.file": "places",
    "run.duration_min": "duration_min",
    "run.section_spacing_km": "section_spacing_km",
    "failures": "failures",
}


@dataclass(frozen=True, kw_only=True)
class FloodSettings:
    """`file` is a study or a terrain's raster. Each setting that is not None replaces the study's key of that name.

    `dam` is a file or the points of a line, and `thickness_m` is the dam's. Paths count from the current folder.
    """

    file: Path
    dam: Path | Sequence[Sequence[float]] | None = None
    thickness_m: float | None = None
    level_m: float | None = None
    volume_million_m3: float | None = None
    point: Sequence[float] | None = None
    failures: Sequence[Mapping[str, str | float]] | None = None
    places: Path | None = None
    section_spacing_km: float | None = None
    duration_min: float | None = None
    manning: float | Path | None = None
    cell_m: float | None = None
    crs: str | None = None
    edges: str | None = None
    sea_level_m: float | None = None
    threads: int | None = None
    table_options: TableOptions = field(default_factory=TableOptions)


def route_flood(settings: FloodSettings, destination: Destination, progress: Progress = no_progress) -> Flood:
    """Load a study or a terrain, route the flood of each failure, and write the results."""
    from isoseist.flood.report.folder import write_flood

    changes = _changed_keys(settings)
    # An error in a key that no setting replaced belongs to the study file, if there is one.
    renamed = {key: name for key, name in _SETTINGS_BY_KEY.items() if key in changes or is_raster(settings.file)}
    with destination.reserved():
        progress(message("flood_stage_reading"), 0)
        with keys_as_settings(renamed):
            study = load_flood_study(settings.file, as_tables(changes), **settings.table_options.keywords)
        flood = run_flood(study, threads=settings.threads, progress=progress)
        progress(message("writing_results"), 0)
        write_flood(flood, **destination.arguments)
    return flood


def _changed_keys(settings: FloodSettings) -> dict[str, object]:
    changes: dict[str, object] = {}
    for key, name in _SETTINGS_BY_KEY.items():
        value = getattr(settings, name)
        if isinstance(value, Path):
            # A relative path in a study would count from the study's folder.
            changes[key] = value.absolute()
        elif value is not None:
            changes[key] = value
    changes.pop("dam.line" if isinstance(settings.dam, Path) else "dam.file", None)
    return changes
