"""The files of a run, read back as a GIS or a spreadsheet would read them."""

import hashlib
import json
from dataclasses import replace

import numpy as np
import pytest
import rasterio
import shapely
from PIL import Image

from isoseist.core import Grid, Sites
from isoseist.core.geodesy import wrap_longitude
from isoseist.core.intensity import Rounding
from isoseist.core.polygons import checked_outline
from isoseist.hazard import Study, run_study
from isoseist.render.degree_zones import degree_zones
from isoseist.report import write_hazard

from support.builders import SITES, SQUARE, area, tree_of
from verification.tables import read_rows

PERIODS = (475, 975, 2475, 4975)


def zones_in(path):
    features = json.loads(path.read_text(encoding="utf-8"))["features"]
    return {feature["properties"]["degree"]: shapely.from_geojson(json.dumps(feature)) for feature in features}


def test_the_tables_hold_the_result(folder, example_result):
    hazards = example_result.at_sites.values()
    curves, maps = read_rows(folder / "curves.csv"), read_rows(folder / "maps.csv")
    assert list(curves[0]) == ["lon", "lat", "measure", "level", "poe"]
    assert list(maps[0]) == ["lon", "lat", "measure", "poe", "value"]
    assert {row["measure"] for row in curves + maps} == {"intensity", "PGA"}
    assert np.allclose(
        [float(row["poe"]) for row in curves], np.concatenate([h.curves.ravel() for h in hazards]), rtol=1e-6, atol=0
    )
    assert np.allclose(
        [float(row["value"]) for row in maps], np.concatenate([h.maps.ravel() for h in hazards]), rtol=0, atol=1e-4
    )
    assert [row["poe"] for row in maps[:4]] == ["0.1", "0.05", "0.02", "0.01"]
    assert {row["name"] for row in read_rows(folder / "towns.csv")} == {
        "Tashkent",
        "Gulistan",
        "Jizzakh",
        "Samarkand",
        "Karshi",
        "Termez",
    }


@pytest.mark.parametrize("index", range(4))
def test_rasters_and_zones_agree_with_the_table_at_every_site(folder, example_result, index):
    hazard = example_result.at_sites["intensity"]
    lon, lat, values = hazard.sites.lon, hazard.sites.lat, hazard.maps[:, index]
    with rasterio.open(folder / f"intensity_{PERIODS[index]}yr.tif") as tiff:
        assert tiff.crs.to_epsg() == 4326
        assert tiff.xy(0, 0) == pytest.approx((64, 41.5))
        assert np.allclose([value for (value,) in tiff.sample(zip(lon, lat, strict=True))], values, atol=1e-5)
    zones = zones_in(folder / f"intensity_{PERIODS[index]}yr.geojson")
    assert all(zone.is_valid for zone in zones.values())
    assert sum(zone.area for zone in zones.values()) == pytest.approx(5.5 * 4.5)
    for degree, zone in zones.items():
        assert (shapely.intersects_xy(zone, lon, lat) == (np.floor(values + 0.5) == degree)).all()


def test_the_summary_tells_what_was_run(folder, example):
    summary = json.loads((folder / "summary.json").read_text(encoding="utf-8"))
    assert summary["format"] == 1
    assert summary["files"] == sorted(path.name for path in folder.iterdir())
    assert "deep_left_out" in {warning["code"] for warning in summary["warnings"]}
    assert summary["settings"]["hazard"]["truncation_sigma"] == 3
    for entry in summary["inputs"]:
        assert entry["sha256"] == hashlib.sha256((example.parent / entry["file"]).read_bytes()).hexdigest()
    assert len(summary["inputs"]) == 3


def gridded(shift, **more):
    zone = shapely.transform(SQUARE, lambda xy: np.column_stack([wrap_longitude(xy[:, 0] + shift), xy[:, 1]]))
    grid = Grid.covering(west=65 + shift, east=69 + shift, south=38, north=41, step_deg=0.25)
    return run_study(Study(tree=tree_of(area(zone)), sites=Sites.on_grid(grid), poes=[0.1], **more))


def test_contours_are_the_same_across_180(tmp_path):
    for shift in (0, 113):
        write_hazard(gridded(shift), tmp_path / str(shift))
    here, there = (zones_in(tmp_path / name / "intensity_475yr.geojson") for name in ("0", "113"))
    assert here.keys() == there.keys()
    assert len(here) > 2
    for degree, zone in there.items():
        assert np.abs(shapely.get_coordinates(zone)[:, 0]).max() <= 180
        back = shapely.transform(checked_outline(zone), lambda xy: np.column_stack([(xy[:, 0] - 113) % 360, xy[:, 1]]))
        assert back.symmetric_difference(here[degree]).area < 1e-6


@pytest.mark.parametrize(("rounding", "border"), [("nearest", 0.5), ("down", 1.0), ("up", 0.0)])
def test_zones_of_a_ramp_part_where_the_rounding_says(rounding, border):
    grid = Grid(-1, 0, 3, 1, 2, 2)
    zones = degree_zones(grid, np.array([[5.0, 8.0], [5.0, 8.0]]), Rounding(rounding))
    assert zones[7].bounds[0] == pytest.approx(border)
    assert Rounding(rounding).degree(np.array([6 + border + 0.01, 6 + border - 0.01])).tolist() == [7, 6]


def test_a_missing_value_is_empty_in_tables_and_no_data_in_rasters(tmp_path):
    study = gridded(0).study
    write_hazard(
        run_study(replace(study, calculation=replace(study.calculation, max_distance_km=50))),
        tmp_path / "out",
    )
    empty = [row for row in read_rows(tmp_path / "out" / "maps.csv") if row["value"] == ""]
    summary = json.loads((tmp_path / "out" / "summary.json").read_text(encoding="utf-8"))
    with rasterio.open(tmp_path / "out" / "intensity_475yr.tif") as tiff:
        assert (
            tiff.read(1, masked=True).mask.sum()
            == len(empty)
            == summary["results"]["maps"][0]["below_range"]["count"]
            > 0
        )


@pytest.mark.parametrize(
    "sites",
    [
        SITES,
        Sites([66], [39]),
        Sites([100], [0]),
        Sites.on_grid(Grid(66, 39, 0.1, 0.1, 9, 1)),
        Sites.on_grid(Grid(0, 0, 1, 1, 3, 3)),
    ],
)
def test_odd_sets_of_sites_still_get_a_report(tmp_path, sites):
    write_hazard(run_study(Study(tree=tree_of(area()), sites=sites, poes=[0.1])), tmp_path / "out")
    assert {"report.html", "intensity_475yr.png"} <= {path.name for path in (tmp_path / "out").iterdir()}


def test_a_map_is_fine_enough_for_print(tmp_path, monkeypatch, coarse_figures):
    monkeypatch.setattr("isoseist.render.basemap.DOTS_PER_INCH", coarse_figures)
    write_hazard(gridded(0), tmp_path)
    assert Image.open(tmp_path / "intensity_475yr.png").width > 2000


def test_a_new_run_leaves_no_map_of_the_old_one(tmp_path):
    write_hazard(gridded(0), tmp_path)
    write_hazard(gridded(0), tmp_path, report=False, overwrite=True)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["curves.csv", "maps.csv", "summary.json"]
