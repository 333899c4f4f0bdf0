"""`isoseist survey` on the packaged example, whose ground is known."""

import json
import re
from pathlib import Path

import numpy as np
import pytest
from typer.testing import CliRunner

from isoseist import examples
from isoseist.cli import app
from isoseist.core import InputError
from isoseist.site import read_profile
from isoseist.survey import read_readings, run_resistivity
from isoseist.survey.overlay import LOW_FRACTION
from isoseist.survey.report.resistivity import write_resistivity

from support.builders import write
from verification import survey
from verification.tables import read_rows

EXAMPLE = Path(examples.__file__).parent / "geophysics"


def run(*words):
    done = CliRunner().invoke(app, list(map(str, words)), catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return done.stdout


def results(folder):
    return json.loads((folder / "summary.json").read_text("utf-8"))["results"]


@pytest.fixture(scope="module")
def inverted():
    return run_resistivity(read_readings(EXAMPLE / "crest.dat"), threads=1)


@pytest.fixture(scope="module")
def crest(inverted, tmp_path_factory):
    write_resistivity(inverted, folder := tmp_path_factory.mktemp("survey") / "гребень 1", language="ru")
    return folder


def test_the_wet_zone_has_its_resistivity_and_chargeability(inverted):
    for name, true, ours, limit in survey.zone_checks(inverted):
        assert ours == pytest.approx(true, rel=limit), name


@pytest.mark.parametrize("depths_m", [(5, 10), (10, 15), (15, np.inf)])
def test_the_wet_zone_fades_with_depth_but_stays_low_for_the_overlay(inverted, depths_m):
    inside, beside = (survey.typical(inverted.section, x, depths_m) for x in (survey.ZONE_M, (0, survey.ZONE_M[0])))
    assert inside < LOW_FRACTION * beside


def test_the_russian_page(crest, open_page):
    page = open_page(crest / "report.html")
    assert page.locator("img.figure").count() == 5
    assert not re.search(r"[a-z]{3,} [a-z]{3,}", page.locator("body").inner_text())


def test_written_readings_are_read_again(crest, inverted):
    again, first = read_readings(crest / "readings.csv"), inverted.readings
    np.testing.assert_array_equal(again.electrodes, first.electrodes)
    assert again.apparent_ohm_m == pytest.approx(first.apparent_ohm_m)
    assert again.polarization.values == pytest.approx(first.polarization.values)


@pytest.mark.parametrize("source", ["table", "passport", "hvsr"])
def test_the_weak_interval_is_the_wet_zone(crest, tmp_path, source):
    kg = EXAMPLE / "pickets.csv"
    if source != "table":
        run("site", source, kg, "--no-report", "--out", kg := tmp_path / source)
    report = "--report" if source == "table" else "--no-report"
    assert "1265.0 to 1285.0 m" in run(
        "survey", "overlay", crest, kg, "--line-start", 1200, report, "--out", tmp_path / "out"
    )
    (weak,) = results(tmp_path / "out")["weak"]
    assert [weak["from_m"] - 1200, weak["to_m"] - 1200] == pytest.approx(survey.ZONE_M, abs=2.5)
    assert [row["weak"] for row in read_rows(tmp_path / "out" / "intervals.csv")].count("True") == 1


def test_an_overlay_without_an_inversion_says_so(tmp_path):
    run("survey", "resistivity", EXAMPLE / "crest.dat", "--no-invert", "--no-report", "--out", tmp_path / "line")
    kg = write(tmp_path / "kg.csv", "chainage_m,kg\n" + "".join(f"{x},30\n" for x in range(0, 900, 50)))
    run("survey", "overlay", tmp_path / "line", kg, "--out", tmp_path / "out")
    assert "The line was not inverted" in (tmp_path / "out" / "report.html").read_text("utf-8")
    (weak,) = results(tmp_path / "out")["weak"]
    assert [weak["from_m"], weak["to_m"]] == pytest.approx(survey.ZONE_M, abs=5)


def test_s_waves_go_on_to_site_response(tmp_path):
    run("survey", "refraction", EXAMPLE / "picks.csv", "--wave", "S", "--density", 1.9, "--out", out := tmp_path / "vs")
    profile = read_profile(out / "profile.csv")
    assert [*profile.thickness_m, *profile.vs_m_s] == pytest.approx([*survey.THICKNESS_M, *survey.VS_M_S], rel=0.02)
    assert set(profile.density_g_cm3) == {1.9}
    assert results(out)["vs30_m_s"] == pytest.approx(30 / (5 / 160 + 12 / 320 + 13 / 650), rel=0.01)
    assert len(list(out.glob("*.png"))) == 4
    pulse = "".join(f"{n / 100},{0.1 * np.sinc((n - 200) / 5):.6f}\n" for n in range(400))
    motion = write(tmp_path / "pulse.csv", "time_s,acceleration_g\n" + pulse)
    run(
        "site",
        "response",
        out / "profile.csv",
        motion,
        "--method",
        "linear",
        "--no-report",
        "--out",
        tmp_path / "response",
    )
    assert results(tmp_path / "response")["vs30_m_s"] == pytest.approx(results(out)["vs30_m_s"], rel=1e-3)


@pytest.mark.parametrize("wave", [[], ["--wave", "p"]])
def test_vp_never_reaches_site_response(tmp_path, wave):
    command = ["survey", "refraction", EXAMPLE / "picks.csv", "--no-invert", "--no-report", "--overwrite", "--out"]
    run(*command, tmp_path, "--vp-vs", 2)
    assert read_profile(tmp_path / "profile.csv").vs_m_s == pytest.approx(np.divide(survey.VS_M_S, 2), rel=0.02)
    run(*command, tmp_path, *wave)
    assert not (tmp_path / "profile.csv").exists()
    with pytest.raises(InputError, match="no column for vs_m_s"):
        read_profile(tmp_path / "layers.csv")
