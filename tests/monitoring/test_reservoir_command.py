"""`monitor reservoir` and its folder. The example's lag of 45 days is planted by tools/make_reservoir_example.py."""

import csv
import json
from importlib import resources

import pytest
from typer.testing import CliRunner

from isoseist.cli import app

from support.builders import write

EXAMPLE = resources.files("isoseist.examples") / "reservoir"
CATALOG, LEVELS = EXAMPLE / "catalog.csv", EXAMPLE / "levels.csv"
DAM = ("--reservoir", "66.6,39.2")


def invoke(out, *arguments):
    return CliRunner().invoke(app, ["monitor", "reservoir", *map(str, (*arguments, "--out", out))])


def run(out, *arguments):
    done = invoke(out, *arguments)
    assert done.exit_code == 0, done.output
    summary = json.loads((out / "summary.json").read_text("utf-8"))
    return summary | summary["results"], " ".join(done.output.split())


def rows_of(path):
    return list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))


def test_the_example_gives_its_planted_lag_in_russian(tmp_path):
    flags = ("--reservoir", EXAMPLE / "outline.geojson", "--zone-edges", "30,350", "--lang", "ru")
    summary, said = run(tmp_path, CATALOG, LEVELS, *flags)
    lag = summary["lag"]
    assert (summary["verdict"], lag["zone"], lag["driver"]) == ("correlated", "0–30 km", "level")
    assert lag["low_days"] <= 45 <= lag["high_days"]
    assert f"Запаздывание {lag['days']} сут" in said
    assert {"counts.csv", "lags.csv", "lags.png", "zones.png"} <= set(summary["files"])
    assert f"Запаздывание {lag['days']} сут" in (tmp_path / "report.html").read_text("utf-8")
    counts, events = rows_of(tmp_path / "counts.csv"), rows_of(tmp_path / "events.csv")
    by_class = sum(int(count) for row in counts for key, count in row.items() if key.startswith("K "))
    assert by_class == sum(int(row["complete"]) for row in counts) == sum(row["complete"] == "yes" for row in events)


def test_an_untested_near_zone_is_no_all_clear(tmp_path):
    flags = ("--reservoir", "68.5,40", "--zone-edges", "5,100", "--completeness", "K8", "--no-report")
    summary, said = run(tmp_path, CATALOG, LEVELS, *flags, "--gap", "01.01.2014..2015")
    assert (summary["verdict"], summary["tested_zones"], summary["threshold"]) == ("not_found", ["5–100 km"], 7.5)
    assert "At 0–5 km, there are too few events to test." in said
    assert {row["recorded"] for row in rows_of(tmp_path / "counts.csv") if row["year"] == "2014"} == {""}


def test_a_page_for_two_events_and_monthly_volumes(tmp_path):
    catalog = write(tmp_path / "c.csv", "Дата;Широта;Долгота;К\n03.02.2015;39,3;66,6;9\n20.11.2015;39,1;66,7;10,2")
    rows = [f"{month:02}.2015;{100 + month}" for month in range(1, 13)]
    water = write(tmp_path / "w.csv", "\n".join(["Месяц;Запас $x^$ <b>", *rows]))
    flags = ("--zone-edges", "50", "--water-column", "volume=Запас $x^$ <b>")
    summary, said = run(tmp_path / "out", catalog, water, *DAM, *flags)
    assert (summary["verdict"], summary["quantity"], summary["counts"][0]["recorded"]) == ("untested", "volume", 2)
    assert "cannot tell" in said
    assert "cannot tell" in (tmp_path / "out" / "report.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("water", "flags", "told"),
    [
        ("date,level\n1990-01-01,5\n1991-01-01,6", DAM, "of the same years"),
        ("date,WL\n2015-01-01,5\n2015-01-02,6", DAM, "--water-column"),
        ("date,level\n2015-01-01,5\n2015-01-02,6", (*DAM, "--datum-change", "soon"), "not a date"),
        ("", ("--reservoir", "66,6,39,2"), "is not a place"),
        ("", (*DAM, "--zone-edges", "near"), "not a list of numbers"),
        ("", (*DAM, "--gap", "2015"), "no start and end"),
    ],
)
def test_refusals_leave_nothing(tmp_path, water, flags, told):
    done = invoke(tmp_path / "out", CATALOG, write(tmp_path / "w.csv", water), *flags)
    assert done.exit_code != 0
    assert told in f"{done.output} {done.exception}"
    assert not (tmp_path / "out").exists()
