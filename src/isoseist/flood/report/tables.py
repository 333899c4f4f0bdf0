"""A flood's rasters, layers and tables."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict
from pathlib import Path

import numpy as np
import shapely

from isoseist.files.output.writers import write_csv, write_geojson, write_pixels, write_rows
from isoseist.flood import Flood, Outcome
from isoseist.flood.envelope import outline_of
from isoseist.flood.places import Reached
from isoseist.flood.sections import CrossSection
from isoseist.flood.terrain import Terrain

_PLACE_KEYS = ("arrival_min", "depth_m", "speed_m_s", "share", "middle_depth_m", "level_m", "distance_m")
_SECTION_KEYS = (
    *("bed_m", "left_bank_m", "right_bank_m", "level_m", "depth_m", "width_m", "area_m2", "speed_m_s"),
    *("arrival_min", "peak_min", "peak_m3_s", "volume_m3"),
)


def write_tables(flood: Flood, folder: Path) -> dict[str, object]:
    """Write the rasters, layers and tables, and give the results for summary.json."""
    terrain, reservoir = flood.study.terrain, flood.study.reservoir
    crs = terrain.crs.to_wkt() if terrain.crs else None
    for outcome in flood.outcomes:
        for name in ("depth_m", "speed_m_s", "arrival_min"):
            tags = {"quantity": name, "failure": outcome.name}
            write_pixels(
                folder / f"{outcome.key}_{name}.tif", getattr(outcome.envelope, name), crs, terrain.transform, tags
            )
    write_geojson(folder / "outline.geojson", _outlines(flood))
    _write_places(flood, folder)
    _write_sections(flood, folder)
    write_csv(
        folder / "hydrographs.csv",
        ("failure", "distance_km", "time_min", "discharge_m3_s"),
        (row for outcome in flood.outcomes for row in _hydrographs(outcome)),
    )
    write_rows(folder / "balance.csv", [{"failure": outcome.name, **_balance(outcome)} for outcome in flood.outcomes])
    return {
        "crs": terrain.crs.to_string() if terrain.crs else None,
        "cell_m": terrain.cell_m,
        "reservoir": {name: getattr(reservoir, name) for name in ("level_m", "height_m", "area_m2", "volume_m3")},
        "failures": [_summary(outcome, terrain) for outcome in flood.outcomes],
    }


def _balance(outcome: Outcome) -> dict[str, float]:
    return {**asdict(outcome.balance), "error": outcome.balance.error}


def _summary(outcome: Outcome, terrain: Terrain) -> dict[str, object]:
    return {
        "key": outcome.key,
        "name": outcome.name,
        "kind": outcome.failure.kind,
        "breach": asdict(outcome.breach) if outcome.breach else None,
        "duration_min": outcome.times_s[-1] / 60,
        "is_settled": outcome.is_settled,
        "steps": outcome.steps,
        "peak_m3_s": outcome.discharges_m3_s.max(),
        "area_km2": outcome.area_km2,
        "balance": _balance(outcome),
        "places_reached": [_place(result, terrain) for result in outcome.places if result.status == "reached"],
        "sections": [_section(section, terrain) for section in outcome.sections],
    }


def _position(middle: shapely.Point, terrain: Terrain) -> dict[str, float]:
    names = ("lon", "lat") if terrain.crs else ("x_m", "y_m")
    return dict(zip(names, shapely.get_coordinates(_georeferenced(middle, terrain))[0].tolist(), strict=True))


def _georeferenced(in_cells: shapely.Geometry, terrain: Terrain) -> shapely.Geometry:
    return shapely.transform(in_cells, lambda cells: terrain.positions_of(cells).round(7))


def _rounded(values: object, keys: tuple[str, ...]) -> dict[str, float]:
    return {key: round(float(getattr(values, key)), 3) for key in keys}


def _place(result: Reached, terrain: Terrain) -> dict[str, object]:
    return {
        "name": result.place.name,
        **_position(shapely.Point(result.place.middle), terrain),
        "people": float(result.place.people),
        "status": result.status,
        **_rounded(result, _PLACE_KEYS),
    }


def _section(section: CrossSection, terrain: Terrain) -> dict[str, object]:
    return {
        "distance_km": section.distance_km,
        **_position(shapely.Point(section.middle), terrain),
        **_rounded(section, _SECTION_KEYS),
    }


def _outlines(flood: Flood) -> Iterator[tuple[shapely.Geometry, Mapping[str, object]]]:
    terrain = flood.study.terrain
    for outcome in flood.outcomes:
        if outcome.area_km2:
            attributes = {"failure": outcome.name, "area_km2": outcome.area_km2}
            yield _georeferenced(outline_of(outcome.envelope.is_flooded), terrain), attributes


def _write_places(flood: Flood, folder: Path) -> None:
    terrain = flood.study.terrain
    features = [
        (
            _georeferenced(shapely.Point(result.place.middle), terrain),
            {"failure": outcome.name, **_place(result, terrain)},
        )
        for outcome in flood.outcomes
        for result in outcome.places
    ]
    if features:
        write_rows(folder / "places.csv", [row for _, row in features])
        write_geojson(folder / "places.geojson", features)


def _write_sections(flood: Flood, folder: Path) -> None:
    terrain = flood.study.terrain
    sections = [(outcome.name, section) for outcome in flood.outcomes for section in outcome.sections]
    if not sections:
        return
    rows = [{"failure": name, **_section(section, terrain)} for name, section in sections]
    write_rows(folder / "sections.csv", rows)
    lines = [_georeferenced(shapely.LineString(section.points[[0, -1]]), terrain) for _, section in sections]
    write_geojson(folder / "sections.geojson", zip(lines, rows, strict=True))
    write_csv(
        folder / "section_profiles.csv",
        ("failure", "distance_km", "offset_m", "ground_m", "water_m"),
        (
            (name, section.distance_km, *point)
            for name, section in sections
            for point in np.column_stack([section.offsets_m, section.ground_m, section.water_m]).round(2).tolist()
        ),
    )


def _hydrographs(outcome: Outcome) -> Iterator[tuple[object, ...]]:
    discharges = {0.0: outcome.discharges_m3_s} | {
        section.distance_km: section.discharges_m3_s for section in outcome.sections
    }
    for distance_km, values in discharges.items():
        for time_min, value in zip(outcome.middles_min.tolist(), values.tolist(), strict=True):
            yield outcome.name, distance_km, round(time_min, 4), float(f"{value:.5g}")
