"""`isoseist catalog`, called in this process for speed; the documentation's examples run it as a program."""

import json

import pytest
from typer.testing import CliRunner

from isoseist.catalog import read_bulletin
from isoseist.cli import app
from isoseist.core import IsoseistError, Route, Scale
from isoseist.hazard import load_study

from support.builders import codes, write
from verification.tables import read_rows

NAMED = "<img src=x onerror=alert(1)>"


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda *words: CliRunner().invoke(app, ["catalog", *map(str, words)], catch_exceptions=False).stdout


def test_convert_and_summary(run, shared, tmp_path):
    noaa = shared / "data" / "catalogs" / "noaa_significant.tsv"
    run("convert", noaa, "--out", "папка с пробелом/a.csv")
    rows = read_rows(tmp_path / "папка с пробелом" / "a.csv")
    assert list(rows[0])[1:7] == ["time", "lon", "lat", "depth_km", "magnitude", "magnitude_type"]
    assert len(rows) == json.loads(run("summary", noaa, "--json"))["events"] == 230


def test_the_reference_numbers_from_the_command(run, shared):
    folder = shared / "data" / "catalogs"
    flags = (
        "--max-depth 50 --end 2025 --to as-is --round 0.1 --completeness 1905=6.5,1930=5.5,1973=4.8 --mmax 8.05 --json"
    )
    found = json.loads(run("recurrence", folder / "usgs_comcat_1902_2025.csv", *flags.split()))
    expected = json.loads((folder / "usgs_comcat_1902_2025.reference.json").read_text("utf-8"))["weichert"][1]
    assert found["mainshocks"] == 3993
    assert [found["weichert"][key] for key in "ab"] == pytest.approx(
        [expected["not_seismostats_empty_bins_kept"][key] for key in "ab"], abs=2e-5
    )


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("convert a.csv --out b.csv", "--date-order dmy"),
        ("merge a.csv --out m", "stated in `isoseist catalog convert`"),
        ("convert a.csv --out b.doc", "does not show which format"),
        ("homogenize a.csv --date-order dmy --out h", "--scale NAME"),
        ("recurrence a.csv --date-order dmy", "too few"),
        ("recurrence a.csv --date-order dmy --completeness 1973=4,8", "decimal points"),
        ("decluster a.csv --date-order dmy --method grunthall --out d", "Did you mean 'gruenthal'"),
        ("summary a.csv --date-order dmy --start 2030", "within the limits"),
    ],
)
def test_mistakes(run, tmp_path, words, message):
    write(tmp_path / "a.csv", "date,lon,lat,mag\n01/02/2020,69,41,4\n")
    with pytest.raises(IsoseistError, match=message):
        run(*words.split())
    assert [path.name for path in tmp_path.iterdir()] == ["a.csv"]


def test_one_event_goes_through_every_step_and_its_text_stays_text(run, tmp_path, open_page):
    write(
        tmp_path / "a.csv",
        f"time,lon,lat,mag,magType,agency\n2020-01-02 03:04:05,69,41,4,mb,{NAMED}\n2020-03-02 "
        f"03:04:05,69,41,4,<i>x,=1+1\n",
    )
    steps = (
        "merge a.csv --out m",
        "homogenize m --out h",
        "decluster h --start 2020-02-01 --out d",
        "report d --out r",
    )
    for step in steps:
        run(*step.split(), "--lang", "ru")
        page = open_page(tmp_path / step[-1] / "report.html")
        assert page.locator("img.figure").count() == page.locator("img").count() > 0
        assert not page.locator("td i").count()
    assert [row["agency"] for row in read_rows(tmp_path / "m" / "origins.csv")] == [NAMED, "'=1+1"]


def test_a_study_names_the_same_methods(run, example, tmp_path):
    text = example.read_text(encoding="utf-8").replace('"gardner-knopoff"', '"uhrhammer"')
    start, end = text.index("completeness = ["), text.index("[magnitudes]\n")
    text = f'{text[:start]}completeness = "stepp"\n[magnitudes]\nmmax_method = "pisarenko"{text[end + 12 :]}'
    for name in ("catalog.csv", "zones.geojson"):
        text = text.replace(f'"{name}"', json.dumps(str(example.with_name(name))))
    study = load_study(write(tmp_path / "study.toml", text))
    found = json.loads(
        run(
            "recurrence",
            example.with_name("catalog.csv"),
            *["--scale", "mb", "--max-depth", "50", "--decluster", "uhrhammer", "--completeness", "stepp", "--json"],
        )
    )
    regional = next(note for note in study.notes if note.code.startswith("regional_b"))
    assert regional.values["b"] == pytest.approx(found["weichert"]["b"], abs=0.005)
    assert {"zones_mmax_statistical", "zones_mmax_not_converged"} <= codes(study.notes)


def test_the_file_of_mainshocks_keeps_cells_of_several_lines(run, tmp_path):
    rows = '2020-01-01,69,41,4,"a\n""b"\n2020-01-02,69,41,6,"c,\nd"\n2020-01-03,69,41,4,e\n2020-01-04,79,41,4,f\n'
    write(tmp_path / "a.csv", f"time,lon,lat,Mw,place\n{rows}")
    run("decluster", "a.csv", "--out", "d", "--no-report")
    assert read_bulletin(tmp_path / "d" / "mainshocks.csv").text("place") == ["c,\nd", "f"]


@pytest.mark.parametrize(("stated", "least"), [("K9", 8.5), ("K8.6", 8.55)])
def test_a_class_of_completeness_takes_in_what_rounds_to_it(run, tmp_path, stated, least):
    rows = "".join(f"{1950 + n // 2}-0{1 + n % 2}-01,69,41,{8 + 4 * (n % 10 / 10) ** 2:.1f}\n" for n in range(100))
    write(tmp_path / "k.csv", f"date,lon,lat,K\n{rows}")
    flags = f"--completeness 1950={stated} --decluster none --b 1 --json"
    (period,) = json.loads(run("recurrence", "k.csv", *flags.split()))["completeness"]
    assert period["magnitude"] - 0.05 == pytest.approx(Route.IBRAGIMOV_2024.convert(least, Scale.K, Scale.ML), abs=1e-3)
