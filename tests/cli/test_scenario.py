"""`isoseist scenario run`, called in this process for speed, but for one refusal."""

import json
import re
from contextlib import chdir
from xml.etree import ElementTree

import numpy as np
import pytest
import rasterio
import shapely
from typer.testing import CliRunner

from isoseist.cli import app
from isoseist.core import InputError
from isoseist.report import write_scenario
from isoseist.scenario import read_exposure

from support.builders import isoseist, write, write_features
from support.scenarios import earthquake, quakeml, quakeml_event, scenario_of, write_raster
from verification.tables import read_rows

TASHKENT = ("--lon", "69.3", "--lat", "41.3", "--depth", "10")


def run(folder, *arguments):
    with chdir(folder):
        words = ["scenario", "run", "--samples", "200", *arguments, "--out", "out"]
        assert CliRunner().invoke(app, words, catch_exceptions=False).exit_code == 0
    return folder / "out"


def results_in(folder):
    return json.loads((folder / "summary.json").read_text(encoding="utf-8"))["results"]


def printed_pages(page):
    return len(re.findall(rb"/Type\s*/Page\b", page.pdf(prefer_css_page_size=True)))


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    return run(tmp_path_factory.mktemp("plain"), *TASHKENT, "--ms", "6.5", "--time", "2026-12-20T03:15+05:00")


def test_the_files_agree(plain):
    results = results_in(plain)
    assert (results["alert"], results["earthquake"]["period"]) == ("red", "night")
    dead = sum(float(row["dead_mean"]) for row in read_rows(plain / "settlements.csv"))
    assert dead == pytest.approx(results["dead"]["mean"], rel=1e-3)
    root = ElementTree.parse(plain / "grid.xml").getroot()
    nodes, layout = np.loadtxt(root.find("{*}grid_data").text.splitlines()), root.find("{*}grid_specification").attrib
    assert len(nodes) == int(layout["nlon"]) * int(layout["nlat"])
    assert nodes[0, :2] == pytest.approx([float(layout["lon_min"]), float(layout["lat_max"])], abs=1e-5)
    some = nodes[::211]
    for name, column in (("intensity.tif", 2), ("sigma.tif", 3)):
        with rasterio.open(plain / name) as raster:
            assert np.ravel(list(raster.sample(some[:, :2]))) == pytest.approx(some[:, column], abs=0.006)
    for feature in json.loads((plain / "isoseismals.geojson").read_text(encoding="utf-8"))["features"]:
        inside = shapely.contains_xy(shapely.geometry.shape(feature["geometry"]), *nodes[:, :2].T)
        assert nodes[inside, 2] == pytest.approx(feature["properties"]["intensity"], abs=0.52)


def test_grid_xml_has_shakemaps_attributes(plain, shared):
    paths = plain / "grid.xml", shared / "data/loss/shakemap_samples/lomaprieta_1989_grid_cut.xml"
    ours, theirs = (ElementTree.parse(path).getroot() for path in paths)
    assert ours.tag == theirs.tag
    for tag in (".", "{*}event", "{*}grid_specification", "{*}grid_field"):
        assert {key for key in theirs.find(tag).attrib if "{" not in key} <= set(ours.find(tag).attrib)


def test_the_briefing_is_one_page(plain, open_page):
    page = open_page(plain / "report.html")
    assert printed_pages(page) == 1
    assert "Tashkent" in page.inner_text("#worst")
    assert all("–" in text for text in page.locator("#totals b").all_inner_texts())


def test_a_crowded_russian_briefing_is_one_page_and_keeps_text_as_text(tmp_path, open_page):
    rows = "".join(f"<script>alert({n})</script> {'Щ' * 60},69.{n},41.3,{n}00000\n" for n in range(1, 10))
    write(tmp_path / "towns.csv", f"name,lon,lat,people\n{rows}=1+1,69.3,41.31,9000\nEmpty,69,41,\n")
    write(tmp_path / "seen.csv", "lon,lat,intensity\n69.3,41.3,7\n41.3,69.3,6\n69.5,41.3,?\n0,0,5\n69.4,41.3,\n")
    flags = (
        "--mb",
        "7.2",
        "--exposure",
        "towns.csv",
        "--observations",
        "seen.csv",
        "--name",
        "<b>Щ" * 40,
        "--lang",
        "ru",
    )
    folder = run(tmp_path, *TASHKENT, *flags)
    page = open_page(folder / "report.html")
    assert printed_pages(page) == 1
    assert "<script>" in page.inner_text("#worst")
    assert not any(row["name"].startswith("=") for row in read_rows(folder / "settlements.csv"))
    listed = read_rows(folder / "observations.csv")
    assert [bool(row["reason"]) for row in listed] == [False, True, True, True, True]


def test_not_estimated_is_not_zero(tmp_path):
    write_scenario(scenario_of(earthquake(lon=13.4, lat=42.3)), tmp_path / "out")
    results = results_in(tmp_path / "out")
    assert (results["alert"], results["dead"]["median"], results["pager"]) == ("not estimated", None, None)
    assert {row["median"] for row in read_rows(tmp_path / "out" / "losses.csv")} == {""}
    assert "not estimated" in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")


def test_a_row_without_people_is_not_estimated(tmp_path):
    towns = write(tmp_path / "towns.csv", "name,lon,lat,people\nFull,69.3,41.2,9000\nBlank,69.3,41.35,\n")
    write_scenario(scenario_of(exposure=read_exposure(towns)), tmp_path / "out", report=False)
    rows = {row["name"]: row for row in read_rows(tmp_path / "out" / "settlements.csv")}
    assert (rows["Blank"]["people"], rows["Blank"]["dead_median"]) == ("", "")
    assert float(rows["Blank"]["intensity"]) > 7


def test_flags_come_before_the_file(tmp_path):
    write(tmp_path / "event.xml", quakeml(quakeml_event("smi:a/1", "2026-01-02T08:00:00Z")))
    found = results_in(run(tmp_path, "event.xml", "--k", "14", "--no-report"))["earthquake"]
    assert [found[key] for key in ("scale", "magnitude", "depth_km", "period")] == ["K", 14, 12, "day"]


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (("--ms", "6", "--mw", "6"), "several magnitudes"),
        (("--ms", "6", "--time", "yesterday"), "not a date"),
        (("--ms", "6", "--exposure", "none.csv"), "none.csv"),
        (("--ms", "6", "--samples", "100000000"), "samples"),
    ],
)
def test_refusals(tmp_path, flags, cause):
    with pytest.raises(InputError, match=cause):
        run(tmp_path, *TASHKENT, *flags)
    assert not list(tmp_path.iterdir())


def test_the_program_refuses_without_a_traceback(tmp_path):
    done = isoseist("scenario", "run", *TASHKENT, "--out", "out", cwd=tmp_path)
    assert (done.returncode, "lacks --ms" in done.stderr, "Traceback" in done.stderr) == (2, True, False), done.stderr
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("flag", "file", "remedy"),
    [
        ("--soil", "bare.tif", "such as --soil-crs"),
        ("--exposure", "bare.tif", "such as --exposure-crs"),
        ("--faults", "metres.geojson", "Add its .prj file. If"),
        ("--casualties", "odd.csv", "or name it with --column class="),
    ],
)
def test_a_remedy_names_only_the_flags_of_that_file(tmp_path, flag, file, remedy):
    write_raster(tmp_path / "bare.tif", np.ones((2, 2)), crs=None)
    write_features(tmp_path / "metres.geojson", shapely.LineString([(5e5, 4e6), (6e5, 4e6)]))
    write(tmp_path / "odd.csv", "a,b\n1,2\n")
    with pytest.raises(InputError, match=remedy):
        run(tmp_path, *TASHKENT, "--ms", "6", flag, file)
