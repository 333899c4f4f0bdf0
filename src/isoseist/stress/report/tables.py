"""The tables, layers and rasters of a stress study, and its summary."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from isoseist.core.arrays import Floats
from isoseist.core.axial import axial_difference_deg
from isoseist.core.geodesy import wrap_longitude
from isoseist.files.output.writers import write_geojson, write_geotiff, write_rows
from isoseist.stress.cross_validation import Score
from isoseist.stress.faults import FaultPieces, Faults
from isoseist.stress.regimes import agrees, is_opposite, is_stated
from isoseist.stress.report.grids import StressGrid, thinned
from isoseist.stress.report.points import write_points
from isoseist.stress.run import CrustalStress
from isoseist.stress.tectonic import Comparison, Observed

Row = dict[str, Any]
_SIGN = "compression positive"


def write_tables(result: CrustalStress, grids: Mapping[str, StressGrid], folder: Path) -> dict[str, object]:
    study, tectonic, change = result.study, result.tectonic, result.change
    edges = edge_rows(result)
    summary: dict[str, object] = {
        "sign": _SIGN,
        "triangles": result.mesh.plate.mesh.nelements,
        "mesh_km": study.mesh_km,
        "blocks": block_rows(result),
        "edges": edges,
        "maps": {
            prefix + key: _range(layer)
            for prefix, stress in grids.items()
            for key, layer in stress.layers.items()
            if "deg" not in key
        },
    }
    for prefix, stress in grids.items():
        _write_grid(stress, folder, prefix)
    if edges:
        write_rows(folder / "edges.csv", edges)
        ground = study.crust.ground
        lines = (np.column_stack(ground.degrees(edge.points(ground, 21))) for edge in study.edges)
        write_geojson(folder / "edges.geojson", zip(map(_line, lines), edges, strict=True))
    if tectonic:
        summary["balancing_drag_mpa"] = tectonic.balancing_drag_mpa
    if tectonic and tectonic.comparison and study.observed:
        write_points(folder / "directions", _record_rows(study.observed, tectonic.comparison))
        summary["directions"] = _comparison(study.observed, tectonic.comparison)
    if change:
        write_points(folder / "earthquakes", source_rows(result))
        summary["coulomb"] = {**change.receiver._asdict(), "friction": study.friction}
        summary["earthquakes_used"] = len(change.sources.used)
    if change and change.faults and study.faults:
        write_rows(folder / "faults.csv", fault_rows(study.faults, change.faults))
        _write_pieces(folder / "faults.geojson", study.faults, change.faults)
    return summary


def _line(lon_lat: Floats) -> shapely.LineString:
    """A line that crosses 180° continues past it, so that a GIS does not draw it around the Earth."""
    middle = lon_lat[:, 0].mean()
    return shapely.LineString(np.round(lon_lat + np.array([wrap_longitude(middle) - middle, 0]), 6))


def _range(layer: Floats) -> dict[str, float] | None:
    known = layer[np.isfinite(layer)]
    if not len(known):
        return None
    return dict(zip(("least", "median", "greatest"), np.percentile(known, [0, 50, 100]).tolist(), strict=True))


def _write_grid(stress: StressGrid, folder: Path, prefix: str) -> None:
    for key, layer in stress.layers.items():
        write_geotiff(folder / f"{prefix}{key}.tif", stress.grid, layer, {"quantity": prefix + key, "sign": _SIGN})
    lon, lat, layers = thinned(stress, 40)
    points = np.asarray(shapely.points(np.round(wrap_longitude(lon), 6), lat))
    rows = ({key: float(f"{values[index]:.5g}") for key, values in layers.items()} for index in range(len(lon)))
    write_geojson(folder / f"{prefix}shmax.geojson", zip(points, rows, strict=True))


def block_rows(result: CrustalStress) -> list[Row]:
    """One row for each block. The row of the plate between blocks has no name."""
    crust = result.study.crust
    names = [*(block.name for block in crust.blocks), ""]
    rows = zip(names, result.mesh.areas_km2.tolist(), crust.rocks, strict=True)
    return [{"name": name, "area_km2": area, **vars(rock)} for name, area, rock in rows if name or area]


def edge_rows(result: CrustalStress) -> list[Row]:
    """One row for each edge. The range of a fitted force is over the folds of the cross-validation."""
    ground, tectonic, rows = result.study.crust.ground, result.tectonic, []
    ranges = iter(tectonic.ranges_mpa if tectonic and tectonic.ranges_mpa is not None else ())
    for edge in tectonic.edges if tectonic else result.study.edges:
        lon, lat = ground.degrees(edge.points(ground))
        lon, lat = np.round(wrap_longitude(lon), 4), np.round(lat, 4)
        is_loaded, unknown = edge.kind in ("force", "fitted"), np.full((2, 2), np.nan)
        spread = next(ranges, unknown) if edge.kind == "fitted" else unknown
        row: Row = {"name": edge.name, "kind": edge.kind, "length_km": edge.length_km}
        row |= {"from_lon": lon[0], "from_lat": lat[0], "to_lon": lon[1], "to_lat": lat[1]}
        for key, value, (minimum, maximum) in zip(
            ("push", "shear"), (edge.push_mpa, edge.shear_mpa), spread, strict=True
        ):
            row |= {f"{key}_mpa": value if is_loaded else math.nan}
            row |= {f"{key}_least_mpa": minimum, f"{key}_greatest_mpa": maximum}
        rows.append(row | {"azimuth_deg": edge.azimuth_deg})
    return rows


def _record_rows(observed: Observed, comparison: Comparison) -> list[Row]:
    records, trial = observed.records, comparison.left_out

    def for_all_records(of_used: Any) -> Floats:
        values = np.full(len(records.lon), np.nan)
        values[records.used] = of_used
        return values

    columns: dict[str, Any] = {
        "name": records.names,
        **{key: getattr(records, key) for key in ("lon", "lat", "depth_km", "azimuth_deg", "quality", "regime")},
        "status": np.where(records.used, "used", records.left_out),
        "weight": for_all_records(records.weights[records.used]),
        "square": for_all_records(comparison.squares.numbers + 1),
    }
    for name, azimuths in (
        ("plate", comparison.plate_azimuth_deg),
        ("left_out_plate", trial.plate_azimuth_deg if trial else np.nan),
        ("left_out_uniform", trial.uniform_azimuth_deg if trial else np.nan),
    ):
        predicted_deg = for_all_records(azimuths)
        columns[f"{name}_azimuth_deg"] = predicted_deg.round(2)
        columns[f"{name}_misfit_deg"] = np.abs(axial_difference_deg(predicted_deg, records.azimuth_deg)).round(2)
    for name, regimes in (
        ("plate_regime", comparison.plate_regimes),
        ("left_out_plate_regime", trial.plate_regimes if trial else ""),
    ):
        columns[name] = np.full(len(records.lon), "", dtype="U2")
        columns[name][records.used] = regimes
    plate = columns["plate_regime"]
    is_scored = records.used & is_stated(records.regime)
    cases = [agrees(plate, records.regime), is_opposite(plate, records.regime), is_scored]
    columns["regime_match"] = np.select(cases, ["same", "opposite", "differs"], "")
    rows = zip(*(column.tolist() for column in columns.values()), strict=True)
    return [dict(zip(columns, row, strict=True)) for row in rows]


def _comparison(observed: Observed, comparison: Comparison) -> Row:
    def score_row(score: Score) -> Row:
        return {**vars(score), "winner": score.winner, "is_clear": score.is_clear}

    trial = comparison.left_out
    return {
        "used": int(observed.records.used.sum()),
        "uniform_azimuth_deg": comparison.uniform_azimuth_deg,
        "fitted": {"plate_deg": comparison.plate_deg, "uniform_deg": comparison.uniform_deg},
        "left_out": trial and score_row(trial.by_record),
        "left_out_by_square": trial and score_row(trial.by_square),
        "squares": comparison.squares.count,
        "square_km": comparison.squares.size_km,
        "damping": comparison.damping,
        "difference_mpa": observed.difference_mpa,
        "mean_mpa": comparison.mean_mpa,
        "regimes": {
            "stated": int((observed.records.used & is_stated(observed.records.regime)).sum()),
            "commonest": comparison.commonest_regime or None,
            "fitted": comparison.regimes and vars(comparison.regimes),
            "left_out": trial and trial.regimes and vars(trial.regimes),
        },
    }


def source_rows(result: CrustalStress) -> list[Row]:
    return [
        source.earthquake.described()
        | {"status": source.left_out or "used", "radius_km": source.radius_km, "acting_share": source.acting_share}
        for source in result.study.sources
    ]


def fault_rows(faults: Faults, pieces: FaultPieces) -> list[Row]:
    """One row for each fault, by decreasing maximum Coulomb stress. Means are weighted by length."""
    count, length = len(faults.names), pieces.length_km
    lengths = np.bincount(pieces.fault, length, count)

    def mean(values: Any) -> Floats:
        return np.bincount(pieces.fault, length * values, count) / np.where(lengths > 0, lengths, np.nan)

    minimum, maximum = np.full((2, count), np.nan)
    np.fmin.at(minimum, pieces.fault, pieces.coulomb_mpa)
    np.fmax.at(maximum, pieces.fault, pieces.coulomb_mpa)
    columns = {
        "length_km": lengths,
        "dip_deg": faults.dip_deg,
        "rake_deg": faults.rake_deg,
        **{key: mean(getattr(pieces, key)) for key in ("shear_mpa", "normal_mpa", "coulomb_mpa")},
        "coulomb_least_mpa": minimum,
        "coulomb_greatest_mpa": maximum,
        "near_share": mean(pieces.is_near),
    }
    status = np.where(lengths == 0, "outside", np.where(np.isnan(maximum), "no_plane", "resolved"))
    return [
        {
            "name": faults.names[i],
            "status": str(status[i]),
            **{key: float(column[i]) for key, column in columns.items()},
        }
        for i in np.argsort(-maximum, kind="stable")
    ]


def _write_pieces(path: Path, faults: Faults, pieces: FaultPieces) -> None:
    columns = {key: getattr(pieces, key) for key in ("strike_deg", "shear_mpa", "normal_mpa", "coulomb_mpa")}
    columns |= {"dip_deg": faults.dip_deg[pieces.fault], "rake_deg": faults.rake_deg[pieces.fault]}
    rows = (
        {"name": faults.names[fault], "is_near": bool(pieces.is_near[i])}
        | {key: float(f"{column[i]:.5g}") for key, column in columns.items()}
        for i, fault in enumerate(pieces.fault)
    )
    write_geojson(path, zip(map(_line, pieces.ends), rows, strict=True))
