"""Expected values are closed forms, and the surveyed marks of Malpasset."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import brentq

from isoseist.core import InputError
from isoseist.flood import ShallowWater, run_flood
from isoseist.flood.breach import IDEAL_WEIR, Breach

from support.builders import codes
from verification import flood as checks


@pytest.mark.parametrize("angle_deg", [0, 30])
@pytest.mark.parametrize("lower_m", [0, 1, 5], ids=["Ritter", "Stoker", "weak Stoker"])
def test_dam_breaks_within_two_percent(lower_m, angle_deg):
    assert checks.dam_break_error(lower_m, angle_deg) < 0.02


@pytest.mark.parametrize(
    ("still_m", "errors_percent"),
    [(0.1, [2.9, 24.5]), (0.5, [4.4, 20.6]), (1, [4.3, 17.7]), (3, [2.8, 10.5]), (7, [0.6, 2.3])],
)
def test_a_reflected_bore_overshoots_at_the_wall_as_documented(still_m, errors_percent):
    """The exact depths are Stoker's, and those of the Rankine-Hugoniot conditions at the wall."""

    def jump_m_s(behind_m, ahead_m):
        return (behind_m - ahead_m) * np.sqrt(9.81 / 2 * (1 / behind_m + 1 / ahead_m))

    bore_m = brentq(lambda h: 2 * (np.sqrt(9.81 * 10) - np.sqrt(9.81 * h)) - jump_m_s(h, still_m), still_m, 10)
    flow_m_s = jump_m_s(bore_m, still_m)
    reflected_m = brentq(lambda h: jump_m_s(h, bore_m) - flow_m_s, bore_m, 99)
    depth_m = np.where(np.arange(300) < 200, 10.0, still_m)[None]
    water = ShallowWater(0 * depth_m, depth_m, 10)
    water.advance(1000 * (bore_m - still_m) / (flow_m_s * bore_m) + 15)
    assert 100 * (water.greatest_depth_m[0, -2:] / reflected_m - 1) == pytest.approx(errors_percent, abs=0.3)
    assert water.depth_m[0, -1] == pytest.approx(reflected_m, rel=0.04)


def test_a_moving_shore_converges_to_thackers():
    coarse, fine = checks.bowl_error(50), checks.bowl_error(100)
    assert fine < min(0.03, coarse / 2)


def test_a_lake_at_rest_stays_at_rest():
    assert checks.lake_speed_m_s() < 1e-9


@pytest.mark.parametrize(("depth_m", "slope"), [(0.2, 0.05), (2, 0.002), (10, 0.01)])
def test_friction_is_mannings(depth_m, slope):
    assert abs(checks.manning_error(depth_m, slope)) < 0.002


@pytest.mark.parametrize("angle_deg", [0, 20, 45])
@pytest.mark.parametrize("breach", [(4,), (20, 1, 4)], ids=["narrower than a cell", "growing"])
def test_a_breach_passes_a_weirs_discharge_at_any_angle(angle_deg, breach):
    assert abs(checks.draining_error(angle_deg, *breach)) < 0.015


@pytest.mark.parametrize("angle_deg", [0, 15, 30, 45])
@pytest.mark.parametrize("lower_m", [0, 7, 9], ids=["Ritter", "Stoker", "weak Stoker"])
def test_a_breach_of_the_whole_dam_passes_a_dam_breaks_discharge(lower_m, angle_deg):
    expected = checks.expected_m2_s(np.inf, lower_m)
    assert checks.breach_m2_s(np.inf, angle_deg, lower_m) == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize(("width_m", "lower_m"), [(20, 0), (100, 0), (200, 9)])
def test_a_breach_passes_what_a_gap_in_a_wall_of_finer_cells_does(width_m, lower_m):
    found = [checks.breach_m2_s(width_m, angle_deg, lower_m) for angle_deg in (0, 15, 30, 45)]
    assert found == pytest.approx([checks.expected_m2_s(width_m, lower_m, 10 / 3)] * 4, rel=0.07)
    assert np.ptp(found) < 0.06 * np.mean(found)


@pytest.mark.parametrize(("upper_m", "fastest_m_s"), [(2025, 1e-9), (2030, 0.2)], ids=["level", "a fall of 5 m"])
def test_water_comes_to_rest_in_a_drowned_breach(upper_m, fastest_m_s):
    """A weir that chatters from step to step pumps a jet for ever."""
    breach = Breach(90.0, 1900.0, 1.0, 0.0, 0.0, IDEAL_WEIR)
    water = checks.breached(checks.rough_ground(1, (30, 30)), upper_m, 2025, 14, breach)[0]
    start_m = water.depth_m.sum()
    water.advance(300)
    assert np.hypot(*water.velocity_m_s).max() < fastest_m_s
    assert water.depth_m.sum() == pytest.approx(start_m, rel=1e-12)


def tumbling(seed, **options):
    bed_m = checks.rough_ground(seed, (30, 40))
    depth_m = np.zeros(bed_m.shape)
    depth_m[5:15, 5:15] = 30
    return ShallowWater(bed_m, depth_m, 10.0, **options)


@settings(max_examples=8)
@given(st.integers(0, 10_000), st.booleans(), st.sampled_from([0, 0.04]))
def test_rough_ground_keeps_mass_and_makes_no_energy(seed, open_edges, manning):
    water = tumbling(seed, open_edges=open_edges, manning=manning)
    start_m3 = 100 * water.depth_m.sum()
    water.advance(40)
    assert 100 * water.depth_m.sum() + water.outflow_m3 == pytest.approx(start_m3, rel=1e-12)
    assert (water.outflow_m3 > 0) == open_edges
    assert water.depth_m.min() >= 0
    # The tip of a dam break is the fastest water: twice the wave's speed, and what it gains by falling.
    assert water.greatest_speed_m_s.max() < np.sqrt(9.81 * (4 * 30 + 2 * 60))


def test_no_direction_is_preferred():
    bed_m = checks.rough_ground(3, (30, 40))
    depth_m = np.fmax(np.where(np.arange(40) < 12, 2020 - bed_m, 0), 0)
    found = []
    for turns in range(4):
        water = ShallowWater(np.rot90(bed_m, turns), np.rot90(depth_m, turns), 10.0, manning=0.03)
        water.advance(10)
        found.append(np.rot90(water.depth_m, -turns))
    assert np.ptp(found, axis=0).max() < 1e-3


def test_threads_change_nothing():
    bed_m, found = checks.rough_ground(1, (140, 140)), []
    for threads in (1, 3):
        water = ShallowWater(bed_m, 12.0, 10.0, manning=0.03, threads=threads)
        water.advance(5)
        found.append(water.depth_m)
    assert np.array_equal(*found)


@pytest.mark.parametrize(("bed_m", "depth_m"), [([0, 0], 1), ([[0, 0]], [[1]]), ([[0, 0]], -1), ([[0, np.inf]], 1)])
def test_unfit_rasters_are_refused(bed_m, depth_m):
    with pytest.raises(InputError):
        ShallowWater(bed_m, depth_m, 1.0)


def test_malpasset(shared):
    """The first 1500 s, which give all but the same misfit as the whole 4000."""
    study = checks.malpasset_study(shared, 1500)
    (outcome,) = run_flood(study).outcomes
    ours_m, geoclaws_m = checks.malpasset_misses_m(shared, outcome)
    assert (study.terrain.cell_m, round(study.reservoir.volume_m3 / 1e6, 1), len(ours_m)) == (20, 48.9, 17)
    assert checks.rms(ours_m) < 3.5
    assert checks.rms(geoclaws_m) == pytest.approx(3.09, abs=0.005)
    assert abs(outcome.balance.error) < 1e-6


def test_the_central_asian_terrain(shared):
    flood = run_flood(checks.shohimardon_study(shared, failures=[{"kind": "growing"}]))
    (outcome,) = flood.outcomes
    assert [(one.place.name, one.status) for one in outcome.places] == [
        ("Shohimardon", "reached"),
        ("Kyzyl-Bulak", "reached"),
        ("Orozbekovo", "dry"),
    ]
    assert abs(outcome.balance.error) < 1e-6
    assert {"flood_leaves_terrain", "flood_coarse", "flood_froehlich", "flood_built_in_places"} <= codes(flood.notes)
