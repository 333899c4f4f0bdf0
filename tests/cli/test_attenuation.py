"""`isoseist attenuation`, from files to pages and on into a study."""

import json

import pytest

from isoseist.attenuation import calibrate, fit_law, locate, rank_laws, read_observations
from isoseist.examples import write_example
from isoseist.hazard import load_study
from isoseist.report import write_calibration, write_fit, write_location, write_ranking

from support.builders import isoseist, write
from verification.tables import read_rows

POINTS = ("points.csv", "--events", "events.csv")


@pytest.fixture
def folder(tmp_path):
    return write_example("macroseismic", tmp_path / "пример 1").parent


def test_isoseismals_as_json():
    done = isoseist("attenuation", "isoseismals", "--ms", 6.5, "--depth", 15, "--json", PYTHONIOENCODING="cp866")
    seven = next(row for row in json.loads(done.stdout) if row["intensity"] == 7)
    # Artikov's table 2.
    assert [seven[key] for key in ("radius_km", "semi_major_km", "semi_minor_km")] == pytest.approx(
        [36.6, 46.6, 31.2], abs=0.1
    )


def test_locate_says_which_earthquake_it_took(folder):
    flags = ("--event-id", "s05", "--circular", "--depth", 15, "--out", "out", "--no-report")
    assert "Earthquake S05." in isoseist("attenuation", "locate", "points.csv", *flags, cwd=folder).stdout


def test_a_fitted_laws_weight_goes_straight_into_a_study(folder):
    for arguments in (("fit", "--name", "mine"), ("rank", "--law", "fit/law.toml", "--law", "bindi2011")):
        done = isoseist("attenuation", *arguments, *POINTS, "--out", arguments[0], "--no-report", cwd=folder)
        assert done.returncode == 0, done.stderr
    assert "its score is too good" in done.stderr
    text = (folder / "study.toml").read_text(encoding="utf-8") + '[[equations]]\nfile = "rank/equations.toml"'
    branches = load_study(write(folder / "study.toml", text)).tree.models["crust"]
    expected = {row["law"]: float(row["weight"]) for row in read_rows(folder / "rank" / "ranking.csv")}
    assert {branch.model.name: branch.weight for branch in branches} == pytest.approx(expected)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("fit", *POINTS, "--fix", "lg_r=3.5"), "lg_r=-3.5"),
        (("fit", *POINTS, "--truncated"), "--method random-effects"),
        (("fit", *POINTS, "--column", "intensity=Балл"), "with --column intensity="),
        (("fit", "points.csv"), "--events"),
        (("rank", *POINTS, "--law", "ASK14"), "not a law of intensity"),
        (("isoseismals", "--ms", "nan", "--depth", "10"), "--ms is nan"),
        (("isoseismals", "--ms", "6", "--depth", "10", "--lon", "41", "--lat", "141"), "not a place on Earth"),
    ],
)
def test_mistakes(folder, arguments, message):
    done = isoseist("attenuation", *arguments, "--out", "out", cwd=folder)
    assert (done.returncode, message in done.stderr, (folder / "out").exists()) == (2, True, False), done.stderr


def test_users_text_stays_text_in_russian_pages(folder, open_page):
    name = "=<img src=x onerror=alert(1)>$a^$"
    for file in ("points.csv", "events.csv"):
        write(folder / file, (folder / file).read_text(encoding="utf-8").replace("S07", name))
    points = read_observations(folder / "points.csv", events=folder / "events.csv")
    points = points.only((points.event >= 4) & (points.event < 10))
    results = {
        write_fit: fit_law(points),
        write_calibration: calibrate(points),
        write_location: locate(points, event=name),
    }
    for number, (writer, result) in enumerate((results | {write_ranking: rank_laws(points)}).items()):
        writer(result, out := folder / str(number), language="ru")
        assert name in open_page(out / "report.html").inner_text("body") or writer is write_ranking
        assert f"'{name}" in {row["event"] for row in read_rows(out / "observations.csv")}
