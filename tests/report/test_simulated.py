"""A report of simulated data says so, and one of real data does not."""

import json
import shutil

from typer.testing import CliRunner

from isoseist.cli import app
from isoseist.examples import write_example
from isoseist.render.summary import simulation_notes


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
