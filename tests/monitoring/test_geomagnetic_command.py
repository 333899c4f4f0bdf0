"""`isoseist monitor geomagnetic` on the example, whose README says what is planted."""

import json
import re
import shlex
import shutil
from importlib import resources

import pytest
from typer.testing import CliRunner

from isoseist.cli import app
from isoseist.core import InputError

from support.builders import write
from verification.tables import read_rows


@pytest.fixture
def run(tmp_path, monkeypatch):
    shutil.copytree(str(resources.files("isoseist.examples") / "geomagnetic"), tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    return lambda line: CliRunner().invoke(app, ["monitor", "geomagnetic", *shlex.split(line)], catch_exceptions=False)


def summary_in(folder):
    return json.loads((folder / "results" / "summary.json").read_text(encoding="utf-8"))


def test_the_example_in_russian(run, tmp_path):
    line = re.search("monitor geomagnetic (.*)", (tmp_path / "README.md").read_text(encoding="utf-8"))[1]
    assert run(f"{line} --lang ru").exit_code == 0
    summary = summary_in(tmp_path)
    results = summary["results"]
    assert [one["kind"] for one in results["anomalies"]] == ["bay"] * 7 + ["step", "trend"]
    assert (summary["format"], summary["verdict"], results["skill"]["false_alarms"]) == (1, "better_than_chance", 3)
    assert {one["epoch"] for one in results["routes"][0]["stretches"]} == {"2019", "2020", "2021"}
    assert results["spectra"][0]["peaks"][0]["period_years"] == pytest.approx(11, abs=0.3)
    assert {"molchan.png", "sensitivity_1.png", "sensitivity_1.tif", "monthly.csv", "events.csv"} <= set(
        summary["files"]
    )
    assert "не предсказывают" in (tmp_path / "results" / "report.html").read_text(encoding="utf-8")


def test_the_reference_as_a_file_and_names_that_stay_text(run, tmp_path):
    write(tmp_path / "own.csv", "station,date,F\n=<b>$x$,2020-01-01,52010\n=<b>$x$,2020-01-02,52013\n")
    write(tmp_path / "base.csv", "date,Модуль поля\n2020-01-01,52000\n2020-01-02,52001\n")
    write(tmp_path / "storms.txt", "2020-01-02\n")
    assert run("own.csv --reference base.csv --disturbed storms.txt --out results").exit_code == 0
    rows = read_rows(tmp_path / "results" / "daily.csv")
    assert [(row["station"], row["f_nt"], row["status"]) for row in rows] == [
        ("'=<b>$x$", "10", "quiet"),
        ("'=<b>$x$", "12", "disturbed"),
    ]
    assert "=<b>" not in (tmp_path / "results" / "report.html").read_text(encoding="utf-8")


def test_the_relations_need_no_records(run):
    assert "46 to 240 km" in run("--target-magnitude 5 --out results").stdout


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("daily.csv", "--reference Valley"),
        ("daily.csv --reference Observatori", "Did you mean 'Observatory'"),
        ("daily.csv --reference Ridge --element Z", "no Z in common"),
        ("daily.csv --reference daily.csv", "several stations"),
        ("daily.csv --place Valley=71", "not a place"),
        ("annual.csv --catalog catalog.csv", "daily or monthly"),
        ("catalog.csv", "--catalog"),
        ("--surveys daily.csv", "--survey-column point"),
        ("--alarm-days 0", "from 1 to 2000"),
        ("absent.min", "no such file"),
    ],
)
def test_mistakes_are_explained(run, tmp_path, line, message):
    with pytest.raises(InputError, match=message):
        run(f"{line} --out results")
    assert not (tmp_path / "results").exists()
