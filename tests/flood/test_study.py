"""Terrains, dams and reservoirs as users give them. The valley's closed forms are the expected values."""

import numpy as np
import pytest
import rasterio
import shapely
from rasterio.warp import Resampling, calculate_default_transform, reproject

from isoseist.core import InputError
from isoseist.files.output.writers import write_pixels
from isoseist.flood import Failure
from isoseist.flood.breach import breach_of

from support import valley
from support.builders import codes, write, write_features
from support.valley import DAM, FLOOR_M, LEVEL_M, VOLUME_M3, WEST_M, degrees, heights_m, study_on, write_terrain


@pytest.fixture
def terrain(tmp_path):
    return write_terrain(tmp_path / "рельеф долины.tif")


def test_level_and_volume_give_each_other(terrain):
    by_level = study_on(terrain).reservoir
    assert by_level.volume_m3 == pytest.approx(VOLUME_M3 * (1 + 1 / 50)), "five cells on each side of a V add 2 %"
    by_volume = study_on(terrain, reservoir={"volume_million_m3": by_level.volume_m3 / 1e6}).reservoir
    assert by_volume.level_m == pytest.approx(LEVEL_M, abs=1e-4)


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:3857", "EPSG:28412", "+proj=utm +zone=42 +datum=WGS84 +units=ft"])
def test_any_coordinate_system(terrain, tmp_path, crs):
    with rasterio.open(terrain) as own:
        transform, width, height = calculate_default_transform(own.crs, crs, own.width, own.height, *own.bounds)
        pixels = np.full((height, width), np.nan)
        options = {"dst_transform": transform, "dst_crs": crs, "dst_nodata": np.nan, "resampling": Resampling.cubic}
        reproject(rasterio.band(own, 1), pixels, **options)
    write_pixels(other := tmp_path / "other.tif", pixels, crs, transform[:6], {})
    study = study_on(other, dam={"line": degrees(*DAM)})
    assert study.reservoir.volume_m3 == pytest.approx(VOLUME_M3, rel=0.06)
    assert study.terrain.cell_m == pytest.approx(20, abs=3.5)


@pytest.mark.parametrize("mark", [np.nan, -32768])
def test_voids_are_filled_and_the_outside_is_not(tmp_path, mark):
    bed_m = heights_m()
    bed_m[22:25, 50:53] = bed_m[:3] = mark
    study = study_on(write_terrain(tmp_path / "voids.tif", bed_m))
    assert np.abs(study.terrain.bed_m - heights_m())[3:].max() < valley.SIDES * valley.CELL_M
    assert np.isnan(study.terrain.bed_m[:3]).all()
    assert ("flood_unmarked_voids" in codes(study.notes)) == (mark < 0)


def test_every_way_to_give_the_dam(terrain, tmp_path):
    (x, north), (_, south) = DAM
    write_features(tmp_path / "dam.geojson", shapely.LineString(degrees(*DAM)))
    (tmp_path / "dam.csv").write_text(f"X;Y\n{north:.0f},0;{x:.0f}\n{south:.0f},0;{x:.0f}\n", encoding="cp1251")
    ways = [
        ({"line": DAM[::-1]}, set()),
        ({"line": degrees(*DAM)}, set()),
        ({"file": "dam.geojson"}, set()),
        ({"file": "dam.csv"}, {"flood_swapped"}),
        ({"line": [[x, FLOOR_M + 60], [x, FLOOR_M - 60]]}, {"flood_dam_extended"}),
    ]
    usual = study_on(terrain)
    for dam, notes in ways:
        study = study_on(terrain, dam=dam)
        assert study.reservoir.volume_m3 == pytest.approx(usual.reservoir.volume_m3)
        assert codes(study.notes) - codes(usual.notes) == notes


def test_a_terrain_that_shows_the_lake_and_the_dam(tmp_path):
    bed_m = heights_m()
    bed_m[:, :59] = np.maximum(bed_m[:, :59], LEVEL_M - 0.5)
    bed_m[:, 59:62] = np.maximum(bed_m[:, 59:62], LEVEL_M + 3)
    terrain, dam = write_terrain(tmp_path / "srtm.tif", bed_m), {"line": DAM, "thickness_m": 100}
    with pytest.raises(InputError, match="thickness_m"):
        study_on(terrain)
    assert "flood_flat_bed" in codes(study_on(terrain, dam=dam).notes)
    study = study_on(terrain, dam=dam, reservoir={"level_m": LEVEL_M, "volume_million_m3": VOLUME_M3 / 1e6})
    assert study.reservoir.volume_m3 == pytest.approx(VOLUME_M3)
    assert study.reservoir.height_m == pytest.approx(20, abs=2)
    assert {"flood_deepened", "flood_dam_removed"} <= codes(study.notes)


def test_water_over_a_saddle_is_refused_with_its_place(tmp_path):
    bed_m = heights_m()
    bed_m[20:, 50] = np.minimum(bed_m[20:, 50], 990)
    bed_m[35:, 50] = 950
    with pytest.raises(InputError, match=r"does not stay behind the dam: above 990\.0 m .* runs out at \(69\.01"):
        study_on(write_terrain(tmp_path / "saddle.tif", bed_m))


def test_a_level_basin_needs_a_point(tmp_path):
    terrain = write_terrain(tmp_path / "flat.tif", np.zeros((41, 160)), crs=None)
    tables = {"dam": {"line": [[WEST_M + 1200, FLOOR_M + 410], [WEST_M + 1200, FLOOR_M - 410]]}}
    with pytest.raises(InputError, match="on which side"):
        study_on(terrain, reservoir={"level_m": 2}, **tables)
    study = study_on(terrain, reservoir={"level_m": 2, "point": [WEST_M + 3000, FLOOR_M]}, **tables)
    assert study.reservoir.volume_m3 == 2 * 2000 * 820
    assert "flood_local_terrain" in codes(study.notes)


def test_a_raster_of_roughness(terrain, tmp_path):
    write_terrain(tmp_path / "n.tif", np.where(np.arange(160) < 100, 0.03, 0.1) * np.ones((30, 1)))
    study = study_on(terrain, terrain={"manning": "n.tif"})
    assert study.manning[[5, 5, 40], [5, 150, 150]] == pytest.approx([0.03, 0.1, 0.03])
    assert "flood_manning_gaps" in codes(study.notes)


def test_froehlichs_breach(terrain):
    """His 2008 regressions, with the factor 1.3 of overtopping."""
    reservoir = study_on(terrain).reservoir
    breach, notes = breach_of(Failure(kind="growing"), reservoir)
    volume_m3, height_m = reservoir.volume_m3, reservoir.height_m
    assert breach.width_m + height_m == pytest.approx(0.351 * volume_m3**0.32 * height_m**0.04)
    assert breach.growth_s == pytest.approx(63.2 * (volume_m3 / 9.81) ** 0.5 / height_m)
    assert codes(notes) == {"flood_froehlich"}


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"reservoir": {"level_m": 20}}, "not above the ground.*not as a depth"),
        ({"reservoir": {}}, "neither a level nor a volume"),
        ({"reservoir": {"volume_million_m3": 5000}}, "does not stay behind"),
        ({"reservoir": {"level_m": LEVEL_M, "volume_million_m3": 50}}, "do not fit"),
        ({"reservoir": {"level": LEVEL_M}}, "level_m"),
        ({"dam": {"line": [[10, 10], [20, 20]]}}, "outside the terrain"),
        ({"dam": {"line": [DAM[0]]}}, "no length"),
        ({"dam": {"line": [1, 2, 3, 4]}}, "not made of positions"),
        ({"dam": {}}, "needs one line"),
        ({"failures": [{"kind": "grow"}]}, "growing"),
        ({"failures": [{"kind": "instant", "width_m": 5}]}, "takes no width_m"),
        ({"failures": [{"kind": "partial", "bottom_m": 999}]}, "not below the water"),
        ({"terrain": {"manning": 30}}, "manning"),
        ({"terrain": {"cell_m": 0.01}}, "the limit is 16,000,000 cells"),
        ({"terrain": {"crs": "Pulkovo?"}}, "not a known coordinate system"),
        ({"run": {"duration_min": -1}}, "duration_min"),
    ],
)
def test_faults_are_named(terrain, tables, message):
    with pytest.raises(InputError, match=f"(?s){message}"):
        study_on(terrain, **tables)


def test_what_is_no_terrain(tmp_path):
    with pytest.raises(InputError, match=r"page\.tif"):
        study_on(write(tmp_path / "page.tif", "<html>Not found</html>"))
    with pytest.raises(InputError, match="heights in metres"):
        study_on(write_terrain(tmp_path / "centimetres.tif", 100 * heights_m()))


@pytest.mark.parametrize("names", [("A", "A "), ("", "instant")])
def test_two_failures_of_one_name_are_refused(terrain, names):
    failures = [{"kind": kind, "name": name} for kind, name in zip(("instant", "partial"), names, strict=True)]
    with pytest.raises(InputError, match=r"failures\[2\]: two failures are called"):
        study_on(terrain, failures=failures)
