"""Thin barriers on a resampled terrain. What is wet follows from their heights, or from the file's own pixels."""

import csv
from pathlib import Path

import numpy as np
import pytest
from typer.testing import CliRunner

from isoseist.cli import app
from isoseist.files.output.writers import write_pixels
from isoseist.flood import ShallowWater, load_flood_study, run_flood
from isoseist.flood.breach import IDEAL_WEIR
from isoseist.flood.fill_loop import filled
from isoseist.flood.subgrid import higher_side
from isoseist.flood.terrain import read_terrain

from support.builders import codes, write
from support.valley import study_on, write_terrain

DIKE = Path(__file__).parent / "cases" / "dike"
DOUBTS = {"flood_may_be_reached", "flood_may_be_dry"}
Y, X = np.mgrid[:90, :90] + 0.5


def saved(path, bed_m, crs="EPSG:32642", transform=(10, 0, 500_000, 0, -10, 4_500_000)):
    write_pixels(path, bed_m, crs, transform, {})
    return path


def dike_across(random):
    """The pixels of the thinnest straight dike, the distance along it, and the angle of its normal."""
    angle, shift = random.uniform(0, np.pi), random.uniform(-5, 5)
    across = (X - 45) * np.cos(angle) + (Y - 45) * np.sin(angle) - shift
    along = (Y - 45) * np.cos(angle) - (X - 45) * np.sin(angle)
    return np.abs(across) <= max(abs(np.cos(angle)), abs(np.sin(angle))) / 2, along, angle


def sides_are_joined(terrain, angle, level_m):
    """Whether still water at this level gets from one side of the dike to the other."""
    middle = np.array(terrain.bed_m.shape) / 2
    start, end = ((middle * (1 + way * np.array([np.sin(angle), np.cos(angle)]))).astype(int) for way in (-0.6, 0.6))
    pool = filled(terrain.bed_m, terrain.subgrid.crests_m <= level_m, *start.tolist(), level_m)
    return (pool[:, :2] == end).all(axis=1).any()


@pytest.mark.parametrize("cell", [10, 25, 40, 60])
def test_the_place_behind_the_ring_dike_stays_dry(tmp_path, cell):
    """As on the file's own cells of 10 m, where the water stays 2 m below the crest."""
    flags = f"--cell {cell} --water-level 606 --failure instant --duration 6 --no-report".split()
    files = [DIKE / "dem.asc", "--dam", DIKE / "dam.csv", "--places", DIKE / "places.csv", "--out", tmp_path / "out"]
    result = CliRunner().invoke(app, ["flood", "run", *map(str, files), *flags])
    assert result.exit_code == 0, result.output
    with (tmp_path / "out" / "places.csv").open(encoding="utf-8-sig") as stream:
        assert [row["status"] for row in csv.DictReader(stream)] == ["dry"]
    assert "too coarse to be sure" not in result.output


@pytest.mark.parametrize("seed", range(24))
def test_a_dike_holds_to_its_crest_at_any_angle_offset_and_cell(tmp_path, seed):
    random = np.random.default_rng(seed)
    is_dike, _, angle = dike_across(random)
    bed_m = np.where(is_dike, 104, 100 + random.uniform(0, 0.3, X.shape))
    terrain = read_terrain(saved(tmp_path / "dike.tif", bed_m), cell_m=random.uniform(6, 75))
    assert not sides_are_joined(terrain, angle, 103.99)
    assert sides_are_joined(terrain, angle, 104.01)


@pytest.mark.parametrize("seed", range(24))
def test_a_gap_in_a_dike_stays_open(tmp_path, seed):
    random = np.random.default_rng(seed)
    is_dike, along, angle = dike_across(random)
    bed_m = np.where(is_dike & (np.abs(along - random.uniform(-9, 9)) > 0.8), 106.0, 100.0)
    terrain = read_terrain(saved(tmp_path / "gap.tif", bed_m), cell_m=random.uniform(25, 75))
    assert sides_are_joined(terrain, angle, 100.1)


@pytest.mark.parametrize("seed", range(4))
def test_reprojection_keeps_a_crest(tmp_path, seed):
    is_dike, _, angle = dike_across(np.random.default_rng(seed))
    path = saved(tmp_path / "d.tif", 100.0 + 4 * is_dike, "EPSG:4326", (0.0004, 0, 71.9, 0, -0.0003, 41))
    assert not sides_are_joined(read_terrain(path), angle, 103.99)


def test_a_thin_wall_of_voids_stays_a_wall(tmp_path):
    is_wall, _, angle = dike_across(np.random.default_rng(0))
    path = saved(tmp_path / "wall.tif", np.where(is_wall, np.nan, 100.0))
    assert not sides_are_joined(read_terrain(path, cell_m=40, fill_voids=False), angle, 200.0)


@pytest.mark.parametrize("cell_m", [7, 20, 33, 50])
def test_slopes_and_valleys_get_no_barrier(tmp_path, cell_m):
    bed_m = 200 - 0.2 * X + 0.5 * np.abs(Y - 45 - 0.3 * (X - 45))
    assert read_terrain(saved(tmp_path / "valley.tif", bed_m), cell_m=cell_m).crests_m is None


def test_a_plain_valley_gets_no_new_note(tmp_path):
    study = study_on(write_terrain(tmp_path / "v.tif"), terrain={"cell_m": 40}, run={"duration_min": 3})
    assert not codes(run_flood(study).notes) & {"flood_crests_kept", *DOUBTS}


def test_water_rests_at_different_levels_between_crests():
    crests_m = np.full((2, 1, 5), np.nan)
    crests_m[0, 0, [1, 2]] = 5.0
    water = ShallowWater(np.zeros((1, 5)), [[4.9, 4.9, 3, 1, 1]], 10.0, crests_m=crests_m)
    water.advance(100)
    assert water.depth_m[0] == pytest.approx([4.9, 4.9, 3, 1, 1], abs=1e-9)


def test_a_crest_overflows_like_a_broad_crested_weir():
    """The HLL flux over a step gives 0.5 √g h^1.5, which is 92 % of the ideal weir's discharge."""
    crests_m = np.full((2, 1, 200), np.nan)
    crests_m[0, 0, 99] = 20.0
    water = ShallowWater(np.zeros((1, 200)), np.where(np.arange(200) < 100, 21.0, 0)[None], 10.0, crests_m=crests_m)
    water.advance(30)
    head_m = water.depth_m[0, 99] - 20
    assert water.depth_m[0, 100:].sum() * 10 / 30 == pytest.approx(IDEAL_WEIR * head_m**1.5, rel=0.1)
    assert water.depth_m.sum() == pytest.approx(2100)


def basin_flood(tmp_path, bed_m, place, level_m=106.0, cell_m=40, **dam):
    """A reservoir fills the western third of a closed basin, which its water then covers to a third of its depth."""
    write(tmp_path / "places.csv", f"name,x,y,radius_m\nFarm,{500_000 + place[0]},{4_500_000 - place[1]},0\n")
    tables = {
        "terrain": {"cell_m": cell_m, "edges": "closed", "manning": 0.1},
        "dam": {"line": [[500_300, 4_500_000], [500_300, 4_499_100]], **dam},
        "reservoir": {"level_m": level_m, "point": [500_200, 4_499_500]},
        "failures": [{"kind": "partial", "width_m": 120}],
        "places": {"file": "places.csv"},
        "run": {"duration_min": 40},
    }
    flood = run_flood(load_flood_study(saved(tmp_path / "basin.tif", bed_m), tables), threads=1)
    return flood.outcomes[0].places[0].status, codes(flood.notes) & DOUBTS, flood


@pytest.mark.parametrize(
    ("crest_m", "status", "doubts"),
    [(104, "dry", set()), (102.6, "dry", {"flood_may_be_reached"}), (101, "reached", set())],
)
def test_a_crest_near_the_water_level_is_warned_of(tmp_path, crest_m, status, doubts):
    """The water settles at about 102.3 m before the dike."""
    found = basin_flood(tmp_path, np.where(X == 75.5, crest_m, 100.0), (860, 450))
    assert found[:2] == (status, doubts)


def test_a_barely_covered_crest_is_warned_of(tmp_path):
    assert basin_flood(tmp_path, np.where(X == 75.5, 102.0, 100.0), (860, 450))[:2] == ("reached", {"flood_may_be_dry"})


def test_a_house_on_a_mound_smaller_than_a_cell_is_warned_of(tmp_path):
    status, doubts, flood = basin_flood(tmp_path, np.where((X == 60.5) & (Y == 45.5), 105.0, 100.0), (605, 455))
    assert (status, doubts) == ("reached", {"flood_may_be_dry"})
    assert "Farm" in next(str(note) for note in flood.notes if note.code in DOUBTS)


def test_a_channel_that_the_cells_close_is_warned_of(tmp_path):
    is_plateau = (X > 50) & (X < 76) & (Y != 45.5)
    assert basin_flood(tmp_path, 100.0 + 9 * is_plateau, (860, 100))[:2] == ("dry", {"flood_may_be_reached"})


def test_a_thin_dike_bounds_the_reservoir(tmp_path):
    *_, flood = basin_flood(tmp_path, np.where(X == 12.5, 108.0, 100.0), (860, 450), cell_m=30)
    assert flood.study.reservoir.volume_m3 == pytest.approx(6 * 170 * 900, rel=30 / 170)


@pytest.mark.parametrize("dam", [{}, {"thickness_m": 20}])
def test_a_dam_that_the_terrain_shows_does_not_outlast_its_failure(tmp_path, dam):
    status, _, flood = basin_flood(tmp_path, np.where(X == 30.5, 108.0, 100.0), (860, 450), **dam)
    assert status == "reached"
    assert not (flood.study.terrain.subgrid.crests_m > higher_side(flood.study.terrain.bed_m)).any()
