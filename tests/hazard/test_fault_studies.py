"""Studies with faults, ground motion, regions and soils, and what `sources build` makes of them."""

import json
import shutil
from dataclasses import replace

import numpy as np
import pytest
import rasterio
import shapely
from pyproj import Transformer

from isoseist.attenuation import Inputs, Model, get_model
from isoseist.core import PGA, InputError
from isoseist.examples import write_example
from isoseist.hazard import load_study, run_study
from isoseist.report import write_sources
from isoseist.sources import FaultSource

from support.builders import SQUARE, codes, write, write_catalog, write_features
from verification.simulated import simulated_catalog
from verification.tables import read_rows

TOWNS = 'towns = [{ name = "A", lon = 66.7, lat = 39.5 }, { name = "B", lon = 68.2, lat = 40.3 }]\n'
CATALOG = '[catalog]\nfile = "events.csv"\ndecluster = "none"\ncompleteness = [{ from_year = 1900, magnitude = 4.0 }]\n'
FAULTS = '[[sources]]\nkind = "faults"\nfile = "faults.geojson"\n'
ZONES = '[[sources]]\nkind = "zones"\nfile = "zones.geojson"\n'
STABLE = '[[regions]]\nname = "stable"\noutline = [[60, 35], [66.6, 35], [66.6, 45], [60, 45]]\n'
FOR_PGA = '[depths]\nkm = [15]\n[hazard]\nmeasures = ["PGA"]\npoes = [0.1, 0.02]\n'
ONE_MODEL = '[[ground_motion]]\nname = "CY14"\n'
LINES = [
    (
        shapely.LineString([(66, 39.6), (66.8, 39.7), (67.7, 39.6)]),
        {"RATE": "2", "CONF": "A", "SENS1": "R", "SIDE": "+S"},
    ),
    (shapely.LineString([(67.8, 40), (68.3, 40.5)]), {"RATE": "3", "CONF": "C", "SENS1": "V", "SIDE": None}),
    (shapely.LineString([(65.8, 39), (66.1, 39.1)]), {"RATE": "3", "CONF": "D", "SENS1": "S", "SIDE": None}),
    (shapely.LineString([(67, 39), (67.03, 39)]), {"RATE": "3", "CONF": "D", "SENS1": "S", "SIDE": None}),
]
EVENTS = simulated_catalog(np.random.default_rng(0), rate=2)


@pytest.fixture
def study(tmp_path):
    write_catalog(tmp_path / "events.csv", EVENTS)
    write_features(tmp_path / "faults.geojson", *LINES)
    holed = SQUARE.difference(shapely.box(66.9, 39.3, 67.1, 39.5))
    write_features(tmp_path / "zones.geojson", (holed, {"a": 4, "b": 1, "mmax": 7.2, "strike": 80}))
    return lambda text, **options: load_study(write(tmp_path / "study.toml", text), **options)


def maps_of(study, measure="PGA"):
    return run_study(study).at_sites[measure].maps


def total_rate(branch):
    return sum(source.distribution.cumulative_rate for source in branch.sources)


def test_faults_begin_where_their_capped_background_ends(study):
    made = study(TOWNS + CATALOG + FAULTS)
    faults = [source for source in made.tree.sources if isinstance(source, FaultSource)]
    assert {source.distribution.mmin for source in faults} == {5.5}
    assert {source.distribution.mmax for source in made.tree.sources if source not in faults} == {5.5}
    assert [branch.weight for branch in made.tree.branches] == pytest.approx(
        np.outer([0.5, 0.1, 0.4], [0.2, 0.6, 0.2]).ravel()
    )
    assert {"faults_too_small", "faults_two_sided", "slip_from_ranks", "faults_wider_than_crust"} <= codes(made.notes)
    assert "mmax_below_observed" not in codes(made.notes)


def test_confidence_chooses_the_faults_and_models_share_those_they_have_in_common(study):
    made = study(TOWNS + FAULTS + 'confidence = "AB"\nweight = 0.5\n' + FAULTS + 'confidence = "ABC"\nweight = 0.5\n')
    few, more = (model.faults[0].fits for model in made.source_models)
    assert (len(few), len(more)) == (1, 2)
    assert few[0] in more
    assert "faults_alone" in codes(made.notes)


def test_the_moment_budget_by_hand(study):
    rules = 'confidence = "A"\nbalance = "fault"\ndistribution = "characteristic"\nmax_width_km = 10\n'
    (model,) = study(TOWNS + CATALOG + FAULTS + rules).source_models
    length_m = 1e3 * model.faults[0].fits[0].fault.length_km
    assert model.budget.faults_n_m == pytest.approx(3e10 * 0.0022 * 10e3 * length_m, rel=1e-3)
    assert model.budget.slip_n_m == pytest.approx(3e10 * 0.0022 * 20e3 / np.sin(np.radians(50)) * length_m, rel=0.01)
    inside = shapely.contains_xy(LINES[0][0].convex_hull.buffer(0.2), EVENTS.lon, EVENTS.lat)
    moment = (10 ** (9.05 + 1.5 * EVENTS.magnitude[inside])).sum()
    assert model.budget.catalog_n_m == pytest.approx(moment / (EVENTS.years.max() - 1900))


def test_bands_along_faults_and_their_background_count_each_event_once(study):
    fixed = "[magnitudes]\nregional_b = 1.0\nfewest_events = 9999\nmmin = 3.95\n"
    made = study(TOWNS + CATALOG + fixed + FAULTS.replace('"faults"', '"fault_zones"'))
    assert [fit.mmax_basis for fit in made.source_models[0].fits] == ["tectonic", "tectonic", "observed"]
    assert total_rate(made.tree.branches[0]) == pytest.approx(len(EVENTS) / (EVENTS.years.max() - 1900))


@pytest.mark.parametrize("sources", [ZONES, FAULTS])
def test_a_region_parts_the_sources_keeps_their_rate_and_leaves_intensity_alone(study, sources):
    whole, parted = (study(TOWNS + CATALOG + sources + region + "[depths]\nkm = [15]\n") for region in ("", STABLE))
    assert parted.tree.regions != whole.tree.regions
    assert total_rate(parted.tree.branches[0]) == pytest.approx(total_rate(whole.tree.branches[0]), rel=1e-5)
    assert maps_of(parted, "intensity") == pytest.approx(maps_of(whole, "intensity"), abs=0.002)


def test_stable_crust_takes_the_papers_models(study):
    tree = study(TOWNS + ZONES + STABLE + FOR_PGA).tree
    assert {b.model.name: 6 * b.weight for b in tree.models_for("stable", PGA)} == pytest.approx(
        {"ASK14": 1, "CB14": 1, "CY14": 1, "AB06": 3}
    )


def test_four_ways_to_give_the_same_soil(study, tmp_path):
    rest = ZONES + ONE_MODEL + FOR_PGA
    firm, soft = (maps_of(study(TOWNS + rest + f"[soil]\nvs30_m_s = {vs30}\n")) for vs30 in (450, 200))
    assert (maps_of(study(TOWNS + rest + '[soil]\ncategory = "III"\n')) == soft).all()
    assert (maps_of(study(TOWNS + rest)) == firm).all()
    write(tmp_path / "sites.csv", "Пункт;Долгота;Широта;Категория грунта\nA;66,7;39,5;II\nB;68,2;40,3;200\n")
    assert maps_of(study('[sites]\nfile = "sites.csv"\n' + rest)) == pytest.approx(np.array([firm[0], soft[1]]))
    x, y = Transformer.from_crs("EPSG:4326", "EPSG:32642", always_xy=True).transform(66.7, 39.5)
    place = {"crs": "EPSG:32642", "transform": rasterio.Affine(1e5, 0, x - 5e4, 0, -3e5, y + 2e5), "nodata": -1}
    with rasterio.open(tmp_path / "vs30.tif", "w", "GTiff", 2, 1, 1, dtype="int16", **place) as raster:
        raster.write(np.array([[[450, -1]]], dtype=np.int16))
    with pytest.raises(InputError, match=r"no value at 1 of 2 places, first at \(68.2 40.3\)"):
        study(TOWNS + rest + '[soil]\nfile = "vs30.tif"\n')
    filled = study(TOWNS + rest + '[soil]\nfile = "vs30.tif"\nmissing_vs30_m_s = 200\n')
    assert maps_of(filled) == pytest.approx(np.array([firm[0], soft[1]]))
    assert "soil_filled" in codes(filled.notes)


def test_a_soil_that_acts_on_nothing_is_reported(study, tmp_path):
    write_features(tmp_path / "ground.geojson", (SQUARE, {"increment": 1}))
    for soil, acting, idle in (('category = "III"', FOR_PGA, ""), ('increments = "ground.geojson"', "", FOR_PGA)):
        told = ["soil_unused" in codes(study(f"{TOWNS}{ZONES}{rest}[soil]\n{soil}").notes) for rest in (acting, idle)]
        assert told == [False, True]


@pytest.mark.parametrize(("values", "is_doubted"), [([2, 3], True), ([-1, 1], False)])
def test_soil_categories_saved_as_floating_point_are_doubted(study, tmp_path, values, is_doubted):
    place = {"crs": "EPSG:4326", "transform": rasterio.Affine(1.5, 0, 66, 0, -2, 41)}
    with rasterio.open(tmp_path / "ground.tif", "w", "GTiff", 2, 1, 1, dtype="float32", **place) as raster:
        raster.write(np.array([[values]], dtype=np.float32))
    notes = study(TOWNS + ZONES + '[soil]\nincrements = "ground.tif"').notes
    assert ("soil_only_raises" in codes(notes)) == is_doubted


def test_a_soil_outside_a_models_range_is_reported(study):
    assert "beyond_soil_range" in codes(
        run_study(study(TOWNS + ZONES + ONE_MODEL + FOR_PGA + "[soil]\nvs30_m_s = 120\n")).warnings
    )


def test_pga_from_intensity_is_aptikaevs_relation_on_the_intensity_map_and_is_labelled(study):
    text = TOWNS + ZONES + '[[ground_motion]]\nname = "aptikaev2012"\n[hazard]\nmeasures = ["intensity", "PGA"]\n'
    text += "[depths]\nkm = [15]\n"
    result = run_study(study(text))
    expected = 10 ** (0.4 * result.at_sites["intensity"].maps - 0.755) / 980.665
    assert result.at_sites["PGA"].maps == pytest.approx(expected, rel=0.002)
    assert "pga_from_intensity" in codes(result.warnings)


class Plain(Model):
    name, needs = "plain", frozenset({"magnitude", "rrup_km"})

    def predicts(self, measure):
        return measure == PGA

    def predict(self, measure, inputs):
        return -4.0 + 0.9 * inputs.magnitude - 1.2 * np.log1p(inputs.rrup_km), 0.6


def table_text():
    rows = ["measure;magnitude;distance, km;median;sigma"]
    for magnitude in (4.0, 6.0, 8.0):
        for km in (0.0, 10.0, 300.0):
            mean, sigma = Plain().predict(PGA, Inputs(magnitude=magnitude, rrup_km=km))
            rows.append(f"PGA;{magnitude};{km};{min(np.exp(mean), 99)};{sigma}")
    return "\n".join(rows)


TABLE = '[[ground_motion]]\nname = "mine"\nfile = "table.csv"\ndistance = "rrup"\nscale = "Mw"\n'


def test_a_users_model_as_a_class_and_as_a_table(study, tmp_path):
    write(tmp_path / "table.csv", table_text().replace("PGA;8.0", "#").replace("PGA;4.0", "pga;4"))
    as_class = study(TOWNS + FAULTS + ONE_MODEL.replace("CY14", "plain") + FOR_PGA, models=[Plain()])
    result = run_study(study(TOWNS + FAULTS + TABLE + FOR_PGA))
    assert result.at_sites["PGA"].maps == pytest.approx(maps_of(as_class), rel=1e-4)
    assert "above_magnitude_range" in codes(result.warnings)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("PGA;6.0;10.0", "#", "0 rows for magnitude 6 at 10 km"),
        ("PGA;6.0;10.0", "PGD;6;10", "row 6: the intensity measure PGD"),
        ("", "", "Give it in g"),
    ],
)
def test_a_bad_table_is_refused(study, tmp_path, old, new, cause):
    write(tmp_path / "table.csv", table_text().replace(old, new).replace("PGA;8.0", "#" if old else "PGA;8"))
    with pytest.raises(InputError, match=cause):
        study(TOWNS + FAULTS + TABLE + FOR_PGA)


def test_a_model_that_reads_what_it_did_not_declare_is_stopped(study):
    forgetful = Plain()
    forgetful.needs = frozenset({"magnitude"})
    with pytest.raises(InputError, match="every input that it needs"):
        maps_of(study(TOWNS + FAULTS + ONE_MODEL.replace("CY14", "plain") + FOR_PGA, models=[forgetful]))


def test_between_published_periods_a_model_lies_between_its_neighbours():
    inputs = Inputs(magnitude=np.array(6.5), rjb_km=np.array(20.0), rake_deg=np.array(90.0), vs30_m_s=np.array(500.0))
    means = [
        get_model("BSSA14").predict(replace(PGA, name=str(period), period_s=period), inputs)[0]
        for period in (1.0, 1.04, 1.1)
    ]
    assert means[0] > means[1] > means[2]


@pytest.mark.parametrize("law", ["gutenberg-richter", "youngs-coppersmith", "characteristic"])
def test_the_built_layers_given_back_to_a_study_make_the_same_hazard(study, tmp_path, law):
    both = TOWNS + ZONES + "weight = 0.4\n" + FAULTS + f'weight = 0.6\nbalance = "fault"\ndistribution = "{law}"\n'
    made = study(both + STABLE + ONE_MODEL + FOR_PGA)
    write_sources(made, tmp_path / "built", report=False)
    entries = ""
    for layer in json.loads((tmp_path / "built" / "summary.json").read_text("utf-8"))["results"]["layers"]:
        kind = layer["layer"].split("_")[0]
        entries += f'[[sources]]\nkind = "{kind}"\nfile = "built/sources.gpkg"\n'
        entries += f'layer = "{layer["layer"]}"\nweight = {layer["weight"]}\n'
    assert maps_of(study(TOWNS + entries + STABLE + ONE_MODEL + FOR_PGA)) == pytest.approx(maps_of(made), rel=1e-4)


@pytest.mark.parametrize("sources", [ZONES, FAULTS, FAULTS + 'distribution = "youngs-coppersmith"\nupper_km = 3\n'])
def test_the_exported_job_makes_the_same_hazard(study, tmp_path, sources):
    made = study(TOWNS + CATALOG + sources + "bandwidth_km = 10\n" + STABLE + ONE_MODEL + FOR_PGA)
    write_sources(made, tmp_path / "built", report=False)
    assert maps_of(load_study(tmp_path / "built" / "job.ini")) == pytest.approx(maps_of(made), rel=0.015)


def test_the_page_of_the_sources(study, tmp_path, open_page):
    write_sources(study(TOWNS + CATALOG + FAULTS), tmp_path / "built", language="ru")
    page, (budget,) = open_page(tmp_path / "built" / "report.html"), read_rows(tmp_path / "built" / "moment_budget.csv")
    assert f"{float(budget['model_over_catalog']):.2f}" in page.text_content("#budget")
    assert page.locator("#sources img").count() == page.locator("figure polyline").count() == 1


def test_the_papers_whole_tree_on_the_real_faults(shared, tmp_path):
    path = write_example("ibragimov2024", tmp_path / "paper")
    with pytest.raises(InputError, match="no file 'source_zones"):
        load_study(path)
    for folder in ("afead", "source_zones"):
        shutil.copytree(shared / "data" / "faults" / folder, path.parent / folder, copy_function=shutil.copyfile)
    made = load_study(path)
    assert [12 * model.weight for model in made.source_models] == pytest.approx([4, 4, 1, 2, 1])
    assert all(0.2 < model.budget.ratio < 5 for model in made.source_models[2:])
    quick = replace(made.calculation, max_distance_km=150, magnitude_bin=0.3)
    result = run_study(replace(made, sites=made.towns.take(np.array([0])), towns=None, calculation=quick))
    # Only a guard against a gross slip: published maps give Tashkent VIII and 0.27 g.
    assert 6.5 < result.at_sites["intensity"].maps[0, 0] < 8.5
    assert 0.15 < result.at_sites["PGA"].maps[0, 0] < 0.45


def test_models_of_a_region_without_sources_are_reported(study):
    stable = '[[ground_motion]]\nname = "AB06"\nregion = "stable"\n'
    assert "models_unused" in codes(study(TOWNS + ZONES + stable + FOR_PGA).notes)
    assert "models_unused" not in codes(study(TOWNS + ZONES + stable + STABLE + FOR_PGA).notes)
    assert "models_unused" not in codes(study(TOWNS + ZONES + FOR_PGA).notes)
