"""A whole run in the V-shaped valley: its results, files, page and command."""

import csv
import json

import numpy as np
import pytest
import rasterio
import shapely
from pyproj import Geod
from typer.testing import CliRunner

from isoseist.cli import app
from isoseist.core import InputError
from isoseist.flood import run_flood
from isoseist.report import write_flood

from support.builders import codes, write
from support.valley import DAM, FALL, FLOOR_M, LEVEL_M, SIDES, WEST_M, degrees, heights_m, study_on, write_terrain

PLACES = {"=1+1": (2500, 0), "<script>Сай</script>": (1700, 0), "Hill": (2000, 350), "Far": (9000, 0)}


@pytest.fixture(scope="module")
def terrain(tmp_path_factory):
    folder = tmp_path_factory.mktemp("valley")
    positions = degrees(*((WEST_M + x, FLOOR_M + y) for x, y in PLACES.values()))
    rows = (f"{name};{lon};{lat};10" for name, (lon, lat) in zip(PLACES, positions, strict=True))
    write(folder / "places.csv", "\n".join(["Село;Долгота;Широта;Население", *rows]))
    return write_terrain(folder / "terrain.tif")


@pytest.fixture(scope="module")
def flood(terrain):
    breach = {"width_m": 20, "side_slope": 0.5}
    failures = [{"kind": "instant"}, {"kind": "partial", **breach}, {"kind": "growing", "growth_min": 4, **breach}]
    tables = {"places": {"file": "places.csv", "radius_m": 50}, "run": {"section_spacing_km": 0.5}}
    return run_flood(study_on(terrain, failures=failures, **tables))


def rows_of(path):
    with path.open(encoding="utf-8-sig") as stream:
        return list(csv.DictReader(stream))


def test_a_slower_failure_is_later_and_lower(flood):
    assert (np.diff([one.discharges_m3_s.max() for one in flood.outcomes]) < 0).all()
    assert (np.diff([one.places[0].arrival_min for one in flood.outcomes]) > 0).all()
    assert all(
        abs(one.balance.error) < 1e-6 and one.is_settled and not one.balance.in_hollows_m3 for one in flood.outcomes
    )


def test_the_first_discharge_is_ritters_across_the_valley(flood):
    """8/27 √g h^1.5 for each metre of a dam whose depth falls evenly to both banks."""
    exact_m3_s = 8 / 27 * 9.81**0.5 * 2 * 20**2.5 / (2.5 * SIDES)
    assert flood.outcomes[0].discharges_m3_s[1] == pytest.approx(exact_m3_s, rel=0.15)


def test_places_come_in_the_order_of_the_flood(flood):
    near, far, hill, outside = flood.outcomes[0].places
    assert [one.status for one in (near, far, hill, outside)] == ["reached", "reached", "dry", "outside"]
    assert (near.place.name, far.place.people) == ("<script>Сай</script>", 10)
    assert hill.distance_m == pytest.approx(350 - flood.outcomes[0].sections[1].width_m / 2, abs=25)


def test_cross_sections_have_the_valleys_shape_and_pass_the_reservoir(flood):
    sections = flood.outcomes[2].sections
    assert [one.distance_km for one in sections] == [0.5, 1.0, 1.5]
    for one in sections:
        assert one.bed_m == pytest.approx(1000 - FALL * (1200 + 1000 * one.distance_km), abs=0.5)
        assert one.width_m == pytest.approx(2 * one.depth_m / SIDES, abs=21)
        assert one.area_m2 == pytest.approx(one.depth_m**2 / SIDES, rel=0.2)
        assert min(one.left_bank_m, one.right_bank_m) > one.level_m - 0.2
        assert one.points[0, 1] < one.points[-1, 1], "the left bank of an eastward river is its northern one"
    balance = flood.outcomes[2].balance
    assert balance.left_terrain_m3 < sections[-1].volume_m3 < sections[0].volume_m3
    last = flood.outcomes[2].frames[-1]
    beyond_m3 = 400 * last.depths_m[last.cells % 160 >= 85].sum(dtype=float) + balance.left_terrain_m3
    assert sections[0].volume_m3 == pytest.approx(beyond_m3, rel=0.01)


def test_a_short_run_and_a_hollow_are_told(terrain, tmp_path):
    assert "flood_still_spreading" in codes(run_flood(study_on(terrain, run={"duration_min": 0.5})).notes)
    bed_m = heights_m()
    bed_m[:, 120] += 25
    barred = run_flood(study_on(write_terrain(tmp_path / "barred.tif", bed_m)))
    assert "flood_ponds" in codes(barred.notes)
    assert barred.outcomes[0].balance.in_hollows_m3 > 0.8 * barred.study.reservoir.volume_m3


def test_files(flood, tmp_path):
    write_flood(flood, tmp_path, report=False)
    near = flood.outcomes[0].places[0]
    for name, value in (("depth_m", near.middle_depth_m), ("arrival_min", near.arrival_min)):
        with rasterio.open(tmp_path / f"instant_{name}.tif") as raster:
            ((found,),) = raster.sample([(WEST_M + 1701, FLOOR_M)])
            assert (found, raster.crs.to_epsg()) == (pytest.approx(value, rel=0.15), 32642)
    outline = json.loads((tmp_path / "outline.geojson").read_text(encoding="utf-8"))["features"][0]
    area_m2, _ = Geod(ellps="WGS84").geometry_area_perimeter(shapely.geometry.shape(outline["geometry"]))
    assert area_m2 / 1e6 == pytest.approx(flood.outcomes[0].area_km2, rel=0.002)
    assert [row["name"] for row in rows_of(tmp_path / "places.csv")[:2]] == ["<script>Сай</script>", "'=1+1"]
    assert len(rows_of(tmp_path / "sections.csv")) == 9
    summary = json.loads((tmp_path / "summary.json").read_text(encoding="utf-8"))
    assert [one["key"] for one in summary["results"]["failures"]] == ["instant", "partial", "growing"]


def test_the_command_and_its_slider(terrain, tmp_path, open_page, monkeypatch):
    monkeypatch.chdir(terrain.parent)
    flags = f"--water-level {LEVEL_M} --places places.csv --duration 4 --lang ru"
    flags += " --failure partial:width_m=30,name=<b>Проран"
    dam = ",".join(map(str, np.ravel(DAM)))
    done = CliRunner().invoke(
        app, ["flood", "run", "terrain.tif", "--dam", dam, *flags.split(), "--out", str(tmp_path)]
    )
    assert "затронуто пунктов: 2 из 4" in done.stdout, done.exception
    page = open_page(tmp_path / "report.html")
    assert page.locator("h2", has_text="<b>Проран").count() == page.locator("td", has_text="<script>").count() == 1
    slider = page.locator(".film input")
    slider.fill(slider.get_attribute("max"))
    assert page.locator(".moment:visible").get_attribute("alt") == page.inner_text(".film output") == "4 мин"

    def after(milliseconds):
        page.clock.run_for(milliseconds)
        return int(slider.input_value()), page.get_attribute(".film button", "aria-pressed")

    # The page's clock is held, since a frame passes sooner than a busy machine looks at it.
    page.clock.install(time=0)
    page.clock.pause_at(3600)
    page.click(".film button")
    assert (after(0), after(500)) == ((0, "true"), (3, "true"))
    assert page.locator(".moment:visible").get_attribute("alt") == page.locator(".moment").nth(3).get_attribute("alt")
    page.click(".film button")
    assert after(500) == (3, "false")
    page.click(".film button")
    assert after(60_000) == (int(slider.get_attribute("max")), "false")


def test_a_terrain_alone_gets_remedies_as_flags(terrain, tmp_path):
    arguments = ["flood", "run", str(terrain), "--dam", ",".join(map(str, np.ravel(DAM))), "--out", str(tmp_path)]
    with pytest.raises(InputError, match="Give --water-level, --volume, or both"):
        CliRunner().invoke(app, arguments, catch_exceptions=False)
    with pytest.raises(InputError, match=r"^--water-level: "):
        CliRunner().invoke(app, [*arguments, "--water-level", "99999"], catch_exceptions=False)
