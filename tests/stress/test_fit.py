"""Fitted edge forces: planted ones are found again, and left-out records are really left out."""

from dataclasses import replace

import numpy as np
import pytest

from isoseist.core.axial import axial_difference_deg
from isoseist.core.errors import InputError
from isoseist.stress import load_stress_study, run_stress
from isoseist.stress.cross_validation import Squares, _bootstrap_score
from isoseist.stress.directions import read_directions

from support.builders import codes, write
from verification import stress

PLATE = {"region": [60, 76, 36, 45], "mesh_km": 140}
LON, LAT = np.random.default_rng(2).uniform((61, 37), (75, 44), (60, 2)).T
FIXED = {"side": "north", "kind": "fixed"}
FITTED = [FIXED, *({"side": side, "kind": "fitted", "parts": 1} for side in ("south", "east"))]


def study_of(tmp_path, azimuths, edges=FITTED, lon=LON, lat=LAT, **keys):
    file = write(tmp_path / "d.csv", "lon,lat,azi,quality\n" + "".join(map("{},{},{},B\n".format, lon, lat, azimuths)))
    return load_stress_study({"plate": PLATE, "edges": edges, "directions": {"file": file, "square_km": 450, **keys}})


def forces(result):
    return np.array([[edge.push_mpa, edge.shear_mpa] for edge in result.tectonic.edges[1:]])


@pytest.fixture(scope="module")
def truth():
    edges = [
        FIXED,
        {"side": "south", "push_mpa": 40, "shear_mpa": 10},
        {"side": "east", "push_mpa": 15, "shear_mpa": 8},
    ]
    return run_stress(load_stress_study({"plate": PLATE, "edges": edges}))


def test_planted_forces_are_found_up_to_their_size(tmp_path, truth):
    planted = truth.tectonic.field.at(LON, LAT)
    difference = np.sqrt(np.mean((planted.shmax_mpa - planted.shmin_mpa) ** 2))
    # Axial data: either end of the axis is the same record.
    azimuths = planted.shmax_azimuth_deg + 180 * (np.arange(len(LON)) % 2)
    result = run_stress(study_of(tmp_path, azimuths, difference_mpa=3 * difference))
    assert forces(result) == pytest.approx(3 * forces(truth), rel=0.02)
    score = result.tectonic.comparison.left_out.by_record
    assert (score.winner, score.is_clear) == ("plate", True)
    assert score.plate_deg < 0.3
    assert "stress_size_assumed" in codes(result.notes)


def test_a_uniform_direction_that_wins_is_said_to(tmp_path):
    result = run_stress(study_of(tmp_path, np.where(np.arange(len(LON)) % 2, 178, 2)))
    comparison = result.tectonic.comparison
    assert abs(axial_difference_deg(comparison.uniform_azimuth_deg, 0)) < 1e-6
    assert comparison.left_out.by_record.uniform_deg == pytest.approx(2, abs=0.2)
    assert "stress_uniform_wins" in codes(result.notes)


def test_no_record_has_a_say_in_its_own_squares_prediction(tmp_path, truth):
    azimuths = truth.tectonic.field.at(LON, LAT).shmax_azimuth_deg + np.random.default_rng(0).normal(0, 15, len(LON))
    study = study_of(tmp_path, azimuths)
    before, records = run_stress(study).tectonic.comparison, study.observed.records
    own = before.squares.numbers == 0
    changed = replace(records, azimuth_deg=records.azimuth_deg + 70 * own, regime=np.where(own, "NF", ""))
    after = run_stress(replace(study, observed=replace(study.observed, records=changed))).tectonic.comparison
    for key in ("plate_azimuth_deg", "uniform_azimuth_deg"):
        one, other = getattr(before.left_out, key), getattr(after.left_out, key)
        assert (one[own] == other[own]).all()
        assert (one[~own] != other[~own]).any()


def test_folds_keep_their_distance_and_test_each_record_once():
    xy = np.random.default_rng(0).uniform(0, 1000, (300, 2))
    folds = list(Squares.of(xy, None).folds(10))
    assert (sum(tested * 1 for _, tested in folds) == 1).all()
    assert min(np.linalg.norm(xy[fitted, None] - xy[tested], axis=2).min() for fitted, tested in folds) > 50


def test_five_squares_of_noise_seldom_show_a_clear_gain():
    """A 95 % range should miss zero in 5 % of trials. Bare percentiles of the draws miss it in 15 %."""
    noise = np.random.default_rng(0).normal(30, 5, (150, 2, 5))
    assert np.mean([_bootstrap_score(*pair, np.ones(5)).is_clear for pair in noise]) < 0.09


def test_a_cluster_cannot_be_tested(tmp_path):
    result = run_stress(study_of(tmp_path, [10] * 6, lon=70 + np.arange(6) / 100, lat=[40] * 6))
    assert result.tectonic.comparison.left_out is None
    assert "stress_untested" in codes(result.notes)


def test_given_forces_are_compared_without_a_fit(tmp_path, truth):
    study = study_of(tmp_path, truth.tectonic.field.at(LON, LAT).shmax_azimuth_deg + 10)
    result = run_stress(replace(truth.study, observed=study.observed))
    assert result.tectonic.comparison.left_out.by_record.plate_deg == pytest.approx(10)
    assert "stress_size_assumed" not in codes(result.notes)


def test_records_are_weighted_or_left_out_with_a_reason(tmp_path):
    rows = ["70;40;350;А", "70;41;10,5;c", "71;40;20;D", "71;41;999;E", "72;40;30;", ";;30;B", "72;41;5;Xmi"]
    records, notes = read_directions(write(tmp_path / "d.csv", "\n".join(["Долгота;Широта;Азимут;Качество", *rows])))
    assert records.left_out.tolist() == ["", "", "quality", "no_azimuth", "", "no_position", "quality"]
    assert records.azimuth_deg[records.used].tolist() == [170, 10.5, 30]
    assert records.weights[records.used] == pytest.approx([(25 / 15) ** 2, 1, 1])
    assert "stress_quality_unstated" in codes(notes)
    assert read_directions(tmp_path / "d.csv", "AB")[0].used.sum() == 1


def test_swapped_coordinates_leave_nothing_to_fit(tmp_path):
    with pytest.raises(InputError, match="outside: 60"):
        study_of(tmp_path, [10] * 60, lon=LAT, lat=LON)


def test_the_world_stress_map(shared):
    result = run_stress(stress.wsm_study(shared, mesh_km=100))
    comparison, records = result.tectonic.comparison, result.study.observed.records
    assert records.used.sum() == 4 + 16 + 381  # the data's README
    score, used = comparison.left_out.by_record, records.take(records.used)
    misfits = abs(axial_difference_deg(comparison.left_out.plate_azimuth_deg, used.azimuth_deg))
    assert score.plate_deg == pytest.approx(np.average(misfits, weights=used.weights))
    assert comparison.plate_deg < score.plate_deg < 45
    assert comparison.uniform_deg < score.uniform_deg < 45
    # As docs/stress-methods.md says.
    assert (score.plate_deg, score.uniform_deg) == pytest.approx((27.1, 29.7), abs=0.5)
    assert {"stress_gain_unclear", "stress_extrapolated"} <= codes(result.notes)
