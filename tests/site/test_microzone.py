"""A survey, and its maps in hazard and in a scenario."""

import json
import shutil

import numpy as np
import pytest
import rasterio
from typer.testing import CliRunner

from isoseist.cli import app
from isoseist.core import InputError
from isoseist.core.soil import mean_velocity
from isoseist.examples import write_example
from isoseist.hazard import load_study, run_study
from isoseist.report import write_microzonation
from isoseist.site import load_survey, run_survey
from isoseist.site.microzone.mesh import Mesh
from isoseist.site.microzone.regularise import regularise

from support.builders import codes, note_called, write
from verification import site
from verification.tables import read_rows

NAMED = "<img src=x onerror=alert(1)>"


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    """With a station whose record is lost, and a name that must stay text."""
    write_example("microzonation", folder := tmp_path_factory.mktemp("town"))
    stations = (folder / "stations.csv").read_text("utf-8").replace("S2,", f"{NAMED},")
    write(folder / "stations.csv", f"{stations}lost,lost.hv,69.37,41.39,>10\n")
    survey = (folder / "survey.toml").read_text("utf-8").replace("models = 100", "models = 60")
    found = run_survey(load_survey(write(folder / "survey.toml", f"{survey}\n[increments]\nmotions = 12")))
    write_microzonation(found, folder / "maps", language="ru")
    return folder, found


def test_the_simulated_ground_is_recovered(town):
    _, found = town
    for one, true_m in zip(found.sites, (22, 34, 45, 30, 66), strict=True):
        assert one.ensemble.bedrock_m.min() < true_m < one.ensemble.bedrock_m.max()
    assert np.median(site.off(found.values["bedrock_m"], [22, 34, 45, 30, 66])) < 0.15
    assert {"station_failed", "survey_priors", "survey_reference"} <= codes(found.notes)
    for one, water_m in zip(found.sites, (9, 6, 4, 7, 2), strict=True):
        larger = max(np.median(one.by_acceleration), np.exp(-0.04 * water_m**2))
        assert one.delta_i == pytest.approx(larger, abs=1e-3)


def test_maps_hold_the_sites_values_and_are_blank_outside(town, open_page):
    folder, found = town
    for name, values in found.values.items():
        with rasterio.open(folder / "maps" / f"{name}.tif") as raster:
            at_sites = np.ravel(list(raster.sample([(one.lon, one.lat) for one in found.sites])))
            assert at_sites == pytest.approx(values, rel=0.02)
            assert 0.2 < raster.read(1, masked=True).mask.mean() < 0.5
    page = open_page(folder / "maps" / "report.html")
    assert page.locator("img.figure").count() == page.locator("img").count() > 5


def test_hazard_takes_both_rasters(town, example):
    folder, found = town
    shutil.copy(example.with_name("catalog.csv"), folder)
    places = "".join(f"{one.lon},{one.lat}\n" for one in found.sites)
    write(folder / "places.csv", f"lon,lat\n{places}69.2,41.3\n")
    study = """format = 1
        sites.file = "places.csv"
        catalog = { file = "catalog.csv", magnitude_scale = "mb" }
        sources = [{ kind = "smoothed" }]
        hazard.measures = ["intensity", "PGA"]
    """
    soil = 'soil = { increments = "maps/delta_i.tif", file = "maps/vs30_m_s.tif", missing_vs30_m_s = 450 }'
    results = [run_study(load_study(write(folder / "study.toml", study + more))) for more in ("", soil)]
    (plain, plain_pga), (raised, pga) = ([own.maps for own in result.at_sites.values()] for result in results)
    assert pytest.approx(np.tile([*found.values["delta_i"], 0], (4, 1)), abs=0.02) == (raised - plain).T
    assert (pga != plain_pga).all(axis=1).tolist() == [True] * 5 + [False]


def test_a_scenario_takes_either_raster(town, tmp_path):
    words = ["scenario", "run", "--lon=69.5", "--lat=41.3", "--depth=15", "--ms=6", "--samples=100", "--no-report"]
    intensities = []
    for flags in ([], *(["--soil", str(town[0] / "maps" / name)] for name in ("delta_i.tif", "vs30_m_s.tif"))):
        CliRunner().invoke(app, [*words, f"--out={tmp_path / 'out'}", "--overwrite", *flags], catch_exceptions=False)
        rows = read_rows(tmp_path / "out" / "settlements.csv")
        intensities.append(next(float(row["intensity"]) for row in rows if row["lon"] == "69.352"))
    plain, *raised = intensities
    assert all(0.3 < own - plain < 1.5 for own in raised)


def test_neighbours_pull_a_sites_velocities_towards_theirs(town):
    ensemble = town[1].sites[0].ensemble
    fast = ensemble.take(np.resize(np.argsort(ensemble.vs30_m_s)[-15:], len(ensemble)))
    mesh = Mesh(np.array([69, 69.001, 69]), np.array([41, 41, 41.001]), None, None)
    pulled, alone = (regularise([ensemble, fast, fast], mesh, roughness)[0] for roughness in (0.15, 0))
    assert np.median(pulled.vs30_m_s) > np.median(alone.vs30_m_s) == np.median(ensemble.vs30_m_s)
    assert set(pulled.misfit) <= set(ensemble.misfit)


def test_neighbours_narrow_a_site_only_if_they_are_surer(town):
    """Three copies of one curve under the same priors know no more than one."""
    ensemble = town[1].sites[0].ensemble
    sure = ensemble.take(np.full(len(ensemble), ensemble.typical))
    mesh = Mesh(np.array([69, 69.001, 69]), np.array([41, 41, 41.001]), None, None)
    alike, narrowed = (regularise([ensemble, other, other], mesh, 0.15)[0] for other in (ensemble, sure))
    assert alike.vs30_m_s == pytest.approx(ensemble.vs30_m_s)
    after, before = (
        mean_velocity(own.models.thickness_m, own.models.vs_m_s, own.bedrock_m / 2) for own in (narrowed, ensemble)
    )
    assert after.std() < 0.8 * before.std()


def test_ground_like_the_reference_has_no_increment_and_namesake_priors_are_both_kept(town, tmp_path):
    (tmp_path / "B").mkdir()
    shutil.copy(town[0] / "S3.hv", tmp_path)
    for name in ("priors.csv", "B/priors.csv"):
        write(tmp_path / name, "thickness_min,thickness_max,vs_min,vs_max\n15,120,100,600\n,,500,2500\n")
    write(tmp_path / "stations.csv", "name,file,lon,lat,priors\nA,S3.hv,69,41,\nB,S3.hv,69.01,41,B/priors.csv\n")
    text = """format = 1
        stations.file = "stations.csv"
        inversion = { priors = "priors.csv", models = 30 }
        reference.station = "A"
        scenario = { mw = 6, distance_km = 20 }
        increments.motions = 8
    """
    found = run_survey(load_survey(write(tmp_path / "s.toml", text)))
    assert np.median(found.sites[1].by_acceleration) == pytest.approx(0, abs=1e-9)
    assert note_called("survey_vs30_uncertain", found.notes).values["names"] == "A, B"
    assert "vs30_uncertain" not in codes(found.notes)
    write_microzonation(found, tmp_path / "out", report=False)
    assert len(json.loads((tmp_path / "out" / "summary.json").read_text("utf-8"))["settings"]["priors"]) == 2


@pytest.mark.parametrize("seed", range(4))
def test_a_crooked_line_is_mapped_from_each_station_to_the_next(seed):
    rng = np.random.default_rng(seed)
    lon, lat, values = 69 + np.arange(8) * 0.002, 41 + rng.uniform(0, 3e-5, 8), rng.normal(size=8)
    mesh = Mesh(lon, lat, None, None)
    assert mesh.way(0, 7) == list(range(8))
    halfway = mesh.weights((lon[1:] + lon[:-1]) / 2, (lat[1:] + lat[:-1]) / 2)
    assert halfway.of(values) == pytest.approx((values[1:] + values[:-1]) / 2, abs=1e-4)


def test_stations_at_one_place_are_found():
    assert Mesh(np.array([69, 69.01, 69, 69]), np.array([41, 41, 41.01, 41]), None, None).twins == [(0, 3)]


def test_deep_water_does_not_lift_rock_and_a_lost_place_costs_one_row(tmp_path):
    rows = "".join(f"{frequency},0.9\n" for frequency in range(1, 20))
    write(tmp_path / "flat.csv", f"frequency,hv\n{rows}")
    stations = "A,flat.csv,69,41,не вскрыт\nB,flat.csv,69.01,41,1\nC,flat.csv,,41,1\nD,flat.csv,no GPS,,1\n"
    write(tmp_path / "stations.csv", f"name,file,lon,lat,water_depth_m\n{stations}")
    write(tmp_path / "priors.csv", "thickness,vs_min,vs_max\n5,900,1000\n,1100,1200\n")
    text = 'format = 1\nstations.file = "stations.csv"\ninversion = { priors = "priors.csv", models = 30 }\n'
    shaking = "scenario = { mw = 6, distance_km = 20 }\nincrements.motions = 8"
    found = run_survey(load_survey(write(tmp_path / "s.toml", text + shaking)))
    assert ["no longitude" in one.fault for one in found.batch.stations] == [False, False, True, True]
    assert found.values["delta_i"][0] < -0.3
    assert found.values["delta_i"][1] == pytest.approx(0.961)
    with pytest.raises(InputError, match="mw"):
        load_survey(write(tmp_path / "s.toml", text))


def test_chicago(shared, tmp_path):
    survey = site.write_chicago(shared, tmp_path, models=30)
    write(survey, survey.read_text("utf-8") + "\nincrements.motions = 8")
    CliRunner().invoke(app, ["site", "microzone", str(survey), "--out", str(tmp_path / "out"), "--no-report"])
    rows = read_rows(tmp_path / "out" / "sites.csv")
    assert [float(row["f0_hz"]) for row in rows] == pytest.approx([2.95, 3.3, 3.1, 3.05, 4.25], rel=0.05)
    assert 15 < np.median([float(row["bedrock_m"]) for row in rows]) < 30
    assert len({row["along_m"] for row in read_rows(tmp_path / "out" / "section_1.csv") if row["vs_m_s"]}) == 200
    assert json.loads((tmp_path / "out" / "summary.json").read_text("utf-8"))["settings"]["priors"]
