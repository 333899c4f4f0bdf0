"""A report of simulated data says so, and one of real data does not."""

import json
import shutil

from typer.testing import CliRunner

from isoseist.cli import app
from isoseist.examples import write_example
from isoseist.examples.simulated import simulation_notes


def run(*words):
    done = CliRunner().invoke(app, list(map(str, words)), catch_exceptions=False)
    assert done.exit_code == 0, done.stderr


def test_a_renamed_file_is_known_and_so_is_a_result_made_from_it(tmp_path):
    example = write_example("reservoir", tmp_path / "example").parent
    shutil.copyfile(example / "catalog.csv", tmp_path / "mine.csv")
    run("catalog", "decluster", tmp_path / "mine.csv", "--out", tmp_path / "first", "--no-report")
    run("catalog", "homogenize", tmp_path / "first", "--out", tmp_path / "second", "--lang", "ru")
    for name in ("first", "second"):
        summary = json.loads((tmp_path / name / "summary.json").read_text(encoding="utf-8"))
        assert summary["assumptions"][0]["code"] == "simulated_data"
    page = (tmp_path / "second" / "report.html").read_text(encoding="utf-8")
    assert "по модельным" in page.partition("</header>")[0]
    assert not simulation_notes({tmp_path / "first" / "my own file.csv": "0" * 64})


def test_published_data_of_an_example_is_not_called_simulated(tmp_path):
    example = write_example("microzonation", tmp_path / "example").parent
    run("site", "passport", example / "pickets.csv", "--out", tmp_path / "out", "--no-report")
    assert "simulated_data" not in (tmp_path / "out" / "summary.json").read_text(encoding="utf-8")


def test_a_law_fitted_to_simulated_points_marks_what_is_computed_with_it(tmp_path):
    example = write_example("macroseismic", tmp_path / "example").parent
    run(
        "attenuation",
        "fit",
        example / "points.csv",
        "--events",
        example / "events.csv",
        "--out",
        tmp_path / "fit",
        "--no-report",
    )
    law, place = ("--law", tmp_path / "fit" / "law.toml"), ("--lon", 65, "--lat", 40.5, "--ms", 6, "--depth", 10)
    commands = {
        "curves": ("attenuation", "curves", *law),
        "scenario": ("scenario", "run", *law, *place),
        "zones": ("attenuation", "isoseismals", "--zones", example / "areas.geojson", *place),
    }
    for name, words in commands.items():
        run(*words, "--out", tmp_path / name)
        page = (tmp_path / name / "report.html").read_text(encoding="utf-8")
        assert page.partition("</header>")[0].count("rests on simulated") == 1, name
