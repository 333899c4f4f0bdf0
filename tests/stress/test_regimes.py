"""Regimes of faulting. By Anderson's theory, thrusts need Shmin above the vertical stress, and normal faults SHmax
below it.
"""

import csv
import json

import numpy as np
import pytest
from typer.testing import CliRunner

from isoseist.cli import app
from isoseist.stress import load_stress_study, run_stress
from isoseist.stress.directions import read_directions
from isoseist.stress.regimes import angle_ranges_rad, regime_loss

from support.builders import codes, write
from verification import stress

PLATE = {"region": [60, 76, 36, 45], "mesh_km": 160}
LON, LAT = np.random.default_rng(2).uniform((61, 37), (75, 44), (50, 2)).T
FIXED = {"side": "north", "kind": "fixed"}
FITTED = [FIXED, *({"side": side, "kind": "fitted", "parts": 1} for side in ("south", "east", "west"))]


def records_file(tmp_path, azimuths, regimes):
    rows = map("{},{},{},B,{}\n".format, LON, LAT, *np.broadcast_arrays(azimuths, regimes, LON)[:2])
    return write(tmp_path / "d.csv", "lon,lat,azi,quality,regime\n" + "".join(rows))


def solved(tmp_path, azimuths, regimes, edges=FITTED):
    directions = {"file": records_file(tmp_path, azimuths, regimes), "square_km": 450}
    return run_stress(load_stress_study({"plate": PLATE, "edges": edges, "directions": directions}))


def regime_codes(result):
    return {code.removeprefix("stress_regime_") for code in codes(result.notes) if code.startswith("stress_regime_")}


@pytest.mark.parametrize(("regime", "sign"), [("TF", 1), ("NF", -1)])
@pytest.mark.parametrize("seed", range(3))
def test_the_same_directions_give_the_sign_of_their_regime(tmp_path, regime, sign, seed):
    random = np.random.default_rng(seed)
    result = solved(tmp_path, random.uniform(0, 180) + random.normal(0, 10, len(LON)), regime)
    found = result.tectonic.field.at(LON, LAT)
    assert (sign * (found.shmax_mpa + found.shmin_mpa) > 0).all()
    assert not regime_codes(result) & {"contradicted", "reversed", "unconstrained"}


def test_planted_regimes_are_predicted_better_than_by_the_commonest(tmp_path):
    """The west is pushed from two sides, and the east is pulled."""
    lines = ([[60, 36], [68, 36]], [[60, 36], [60, 45]], [[68, 36], [76, 36]], [[76, 36], [76, 45]])
    edges = [FIXED, *({"line": line, "push_mpa": push} for line, push in zip(lines, (40, 25, -40, -25), strict=True))]
    truth = run_stress(load_stress_study({"plate": PLATE, "edges": edges})).tectonic.field.at(LON, LAT)
    regimes = np.select([truth.shmin_mpa > 0, truth.shmax_mpa < 0], ["TF", "NF"], "SS")
    azimuths = truth.shmax_azimuth_deg + np.random.default_rng(0).normal(0, 10, len(LON))
    result = solved(
        tmp_path, azimuths, regimes, [FIXED, *({"line": line, "kind": "fitted", "parts": 1} for line in lines)]
    )
    score = result.tectonic.comparison.left_out.regimes
    assert score.plate_share > score.commonest_share
    assert not regime_codes(result) & {"contradicted", "unmatched"}


def test_given_tension_among_thrusts_is_named(tmp_path):
    pulls = {"north": -10, "south": -10, "east": -30, "west": -30}
    result = solved(tmp_path, 0, "TF", [{"side": side, "push_mpa": push} for side, push in pulls.items()])
    assert regime_codes(result) == {"contradicted", "reversed", "unmatched"}
    assert vars(result.tectonic.comparison.regimes) == {"plate_share": 0, "commonest_share": 1}


@pytest.mark.parametrize("regime", ["", "U"])
def test_directions_alone_are_said_not_to_fix_the_sign(tmp_path, regime):
    assert regime_codes(solved(tmp_path, 20, regime)) == {"unconstrained"}


def test_regimes_are_read_as_codes_and_as_words(tmp_path):
    written = {"tf": "TF", "Thrust": "TF", "надвиг": "TF", "взбросо-сдвиг": "TS", "Normal": "NF", "сдвиг": "SS"}
    written |= {"растяжение": "NF", "U": "U", "": "", "oblique": "OBLIQUE"}
    rows = (f"70;{40 + at};10;B;{cell}" for at, cell in enumerate(written))
    records, notes = read_directions(write(tmp_path / "d.csv", "\n".join(["lon;lat;azi;quality;Тип подвижки", *rows])))
    assert records.regime.tolist() == list(written.values())
    assert [note.values["count"] for note in notes if note.code == "stress_regimes_unknown"] == [1]


def test_the_derivative_of_the_loss_is_its_finite_difference():
    random = np.random.default_rng(0)
    angles, ranges = random.uniform(-1.5, 1.5, 50), angle_ranges_rad(random.choice(["TF", "TS", "SS", "NS", "NF"], 50))
    below, above = (regime_loss(angles + step, ranges, 0.4)[0] for step in (-1e-6, 1e-6))
    assert regime_loss(angles, ranges, 0.4)[1] == pytest.approx((above - below) / 2e-6, abs=1e-5)


def test_the_command_states_the_agreement(tmp_path):
    file, out = records_file(tmp_path, 20, ["NF"] + ["TF"] * 49), tmp_path / "out"
    flags = ["--mesh", "160", "--parts", "1", "--square", "450", "--no-report", "--out", str(out)]
    result = CliRunner().invoke(app, ["stress", "fit", str(file), *flags])
    assert "the commonest regime for 98 %" in " ".join(result.output.split())
    summary = json.loads((out / "summary.json").read_text(encoding="utf-8"))["results"]["directions"]["regimes"]
    assert (summary["stated"], summary["commonest"]) == (50, "TF")
    with (out / "directions.csv").open(encoding="utf-8-sig") as stream:
        assert [row["regime_match"] for row in csv.DictReader(stream)] == ["opposite"] + ["same"] * 49


def test_the_world_stress_maps_thrusts_are_not_mapped_as_tension(shared):
    """By their directions alone, this plate has tension at all 222 thrusts."""
    result = run_stress(stress.wsm_study(shared, fixed=["west"], parts=1, mesh_km=100))
    records = result.study.observed.records
    thrusts = records.take(records.used & np.isin(records.regime, ["TF", "TS"]))
    assert (result.tectonic.field.at(thrusts.lon, thrusts.lat).shmax_mpa > 0).all()
    assert "unmatched" in regime_codes(result)
