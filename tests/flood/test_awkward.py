"""Flumes, plains, rings and gaps: where a flood is easily wrong without a word."""

import numpy as np
import pytest

from isoseist.core import InputError
from isoseist.files.output.writers import write_pixels
from isoseist.flood import load_flood_study, routing, run_flood

from support.builders import codes, write
from support.valley import DAM, LEVEL_M, heights_m, study_on, write_terrain


def local_study(folder, bed_m, cell_m, line, reservoir, places=(), **tables):
    write_pixels(folder / "bed.tif", bed_m, None, (cell_m, 0, 0, 0, -cell_m, cell_m * len(bed_m)), {})
    if places:
        write(folder / "places.csv", "name,x,y\n" + "".join(f"{name},{x},{y}\n" for name, x, y in places))
        tables["places"] = {"file": "places.csv", "radius_m": 0}
    usual = {"dam": {"line": line}, "reservoir": reservoir, "failures": [{"kind": "instant"}]}
    return load_flood_study(folder / "bed.tif", usual | tables)


def flume(folder, **terrain):
    """10 m of water, 20 m wide, behind a line that has both its ends off the terrain."""
    places = [("below", 1202, 10), ("lake", 200, 10)]
    tables = {"terrain": {"edges": "closed", "manning": 0, **terrain}, "run": {"duration_min": 0.7}}
    water = {"level_m": 10, "point": [5, 5]}
    return run_flood(local_study(folder, np.zeros((4, 400)), 5, [[1000, -5], [1000, 25]], water, places, **tables))


def test_the_peak_at_the_dam_is_ritters(tmp_path):
    (outcome,) = flume(tmp_path).outcomes
    assert outcome.discharges_m3_s.max() == pytest.approx(20 * 8 / 27 * 9.81**0.5 * 10**1.5, rel=0.01)
    assert [one.status for one in outcome.places] == ["reached", "submerged"]


def test_a_bore_on_standing_water_reaches_gauges_and_sections(tmp_path):
    """Stoker's, from 10 m onto 2 m: 5.079 m deep, at 9.39 m/s."""
    (outcome,) = flume(tmp_path, sea_level_m=2).outcomes
    gauge = outcome.places[0]
    assert (gauge.status, outcome.is_settled) == ("reached", False)
    assert (gauge.level_m, outcome.sections[1].depth_m) == pytest.approx((5.079, 5.079), rel=0.01)
    assert 60 * gauge.arrival_min == pytest.approx(202 / 9.39, rel=0.06)


def test_a_line_across_the_terrain_is_not_swapped(tmp_path):
    study = local_study(tmp_path, np.zeros((10, 40)), 10, [[50, -10], [50, 110]], {"level_m": 1, "point": [5, 5]})
    assert study.reservoir.volume_m3 == 50 * 100


@pytest.mark.parametrize("patience", [4, 1])
def test_a_narrow_front_beyond_a_wide_flood_is_followed_or_told(tmp_path, monkeypatch, patience):
    monkeypatch.setattr(routing, "_MAX_EXTENSION", patience)
    bed_m = np.full((100, 85), 30.0)
    bed_m[:, :50] = bed_m[50, :] = 10
    bed_m[:, :10] = 12
    tables = {"places": [("canal", 8450, 4950)], "terrain": {"edges": "closed", "manning": 0.1}}
    water = {"level_m": 15, "point": [100, 100]}
    flood = run_flood(local_study(tmp_path, bed_m, 100, [[1000, 0], [1000, 10_000]], water, **tables))
    assert flood.outcomes[0].places[0].status == ("reached" if patience > 1 else "dry")
    assert patience > 1 or "flood_still_spreading" in codes(flood.notes)


def test_a_breach_at_the_seam_of_a_ring_is_whole(tmp_path):
    ring = [[300, 200], [300, 300], [100, 300], [100, 100], [300, 100], [300, 200]]
    failures = [{"kind": "partial", "width_m": 60, "position_m": at_m} for at_m in (0, 400)]
    tables = {"failures": failures, "run": {"duration_min": 0.5}}
    flood = run_flood(local_study(tmp_path, np.zeros((40, 40)), 10, ring, {"level_m": 3}, **tables))
    at_seam, opposite = (one.balance.in_reservoir_m3 for one in flood.outcomes)
    assert at_seam == pytest.approx(opposite, rel=1e-3)
    assert "flood_ring" in codes(flood.notes)


def test_a_second_dam_does_not_turn_a_gentle_river_round(tmp_path):
    y, x = 20 * (np.mgrid[:21, :100] + 0.5)
    bed_m = 100 - 0.0005 * x + 0.1 * abs(y - 210) + 30 * (x == 1510)
    with pytest.raises(InputError, match="on which side"):
        local_study(tmp_path, bed_m, 20, [[1000, 10], [1000, 410]], {"level_m": 110})


def test_an_arm_left_empty_is_told(tmp_path):
    y, x = 20 * (np.mgrid[:60, :100] + 0.5)
    bed_m = 100 - 0.02 * x + 0.2 * np.minimum(abs(y - 400), abs(y - 800) + 2)
    study = local_study(tmp_path, bed_m, 20, [[1000, 200], [1000, 1000]], {"level_m": 95})
    assert "flood_second_arm" in codes(study.notes)


def test_sections_on_a_plain_are_square_to_its_fall_and_end_at_its_edge(tmp_path):
    y, x = 100 * (np.mgrid[:61, :60] + 0.5)
    bed_m = 100 - 0.001 * x + (x < 1000) * 0.02 * abs(y - 3050)
    run = {"duration_min": 1, "section_spacing_km": 1}
    flood = run_flood(local_study(tmp_path, bed_m, 100, [[1000, 2500], [1000, 3600]], {"level_m": 104}, run=run))
    sections = flood.outcomes[0].sections
    assert [one.distance_km for one in sections] == [1, 2, 3, 4]
    assert all(np.ptp(one.points[:, 0]) < 1e-6 for one in sections)


def test_a_collar_of_zeros_is_no_ground(tmp_path):
    bed_m = heights_m()
    bed_m[:, 140:] = 0
    assert np.isnan(study_on(write_terrain(tmp_path / "collar.tif", bed_m)).terrain.bed_m[:, 140:]).all()


@pytest.mark.parametrize(("top", "code"), [(0, "flood_falls_in_gap"), (10, "flood_meets_walls")])
def test_a_void_that_stops_the_flood_is_told(tmp_path, top, code):
    bed_m = heights_m()
    bed_m[top:30, 70] = np.nan
    study = study_on(write_terrain(tmp_path / "gap.tif", bed_m), terrain={"voids": "wall"}, run={"duration_min": 1})
    assert codes(run_flood(study).notes) & {"flood_falls_in_gap", "flood_meets_walls"} == {code}


def test_a_flag_keeps_the_volume_of_a_study_and_drops_the_old_lines_system(tmp_path):
    write_terrain(tmp_path / "terrain.tif")
    text = """format = 1
        terrain = {file = "terrain.tif"}
        dam = {file = "old.shp", crs = "EPSG:28412"}
        reservoir = {level_m = 990, volume_million_m3 = 1}"""
    changes = {"dam": {"line": DAM}, "reservoir": {"level_m": LEVEL_M}}
    reservoir = load_flood_study(write(tmp_path / "flood.toml", text), changes).reservoir
    assert (reservoir.level_m, reservoir.volume_m3) == pytest.approx((LEVEL_M, 1e6))
