"""`isoseist site`, called in this process for speed; the documentation's examples run it as a program."""

import json
import re

import pytest
from typer.testing import CliRunner

from isoseist.cli import app
from isoseist.core import InputError

from verification.tables import read_rows


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda *words: CliRunner().invoke(app, ["site", *map(str, words)], catch_exceptions=False).stdout


def test_three_files_are_one_station(run, shared, tmp_path):
    files = (shared / "data" / "site" / "noise").glob("*.sac")
    run("hvsr", *files, "--keep-all-windows", "--no-report", "--out", "папка с пробелом")
    summary = json.loads((tmp_path / "папка с пробелом" / "summary.json").read_text("utf-8"))
    rows = read_rows(shared / "data" / "site" / "reference" / "hvsrpy" / "summary.csv")
    expected = next(row for row in rows if "sac" in row["record"])
    assert (summary["f0_hz"], summary["a0"]) == pytest.approx(
        (float(expected["f0_hz"]), float(expected["a0"])), rel=0.01
    )


def test_a_fault_in_a_curves_table_is_told_as_such(run, tmp_path):
    (tmp_path / "curve.csv").write_text("frequency,hv\n1,2\n2,x\n3,2\n4,2\n5,2\n", "utf-8")
    with pytest.raises(InputError, match="row 3"):
        run("hvsr", "curve.csv", "--out", "out")


def test_a_real_table_of_curves(run, shared, tmp_path, open_page):
    (table,) = (shared / "data" / "site" / "brussels" / "tour_et_taxis").glob("*.csv")
    run("hvsr", table, "--lang", "ru", "--out", "out")
    peaks_hz = {row["name"]: float(row["f0_hz"]) for row in read_rows(tmp_path / "out" / "stations.csv")}
    geopsy = {
        own.stem: float(re.search(r"average\s+(\S+)", own.read_text("utf-8"))[1]) for own in table.parent.glob("*.hv")
    }
    assert len(geopsy) == 27
    assert peaks_hz == pytest.approx(geopsy, rel=0.02)
    assert open_page(tmp_path / "out" / "report.html").locator("img.figure").count() == 1


def test_a_remedy_offers_no_setting_that_the_command_lacks(run, tmp_path):
    (tmp_path / "odd.csv").write_text("a,b\n1,2\n", "utf-8")
    for words in ("invert odd.csv --priors", "synthesize --mw 7 --site-profile odd.csv --reference-profile"):
        with pytest.raises(InputError, match="--column") as refusal:
            run(*words.split(), "odd.csv", "--out", "out")
        assert "beside the file" not in refusal.value.remedy
