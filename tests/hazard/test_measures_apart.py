"""Each measure is the same alone and in company. The expected values are those of the study with that measure alone."""

import json
import shutil
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest
import shapely

from isoseist.hazard import compare_hazard, disaggregate, load_study, run_study, vary_study
from isoseist.report import write_sources

from support.builders import SQUARE, codes, note_called, write, write_catalog, write_features
from verification.simulated import simulated_catalog

CASES = Path(__file__).parent / "cases" / "study"
HEAD = """towns = [{ name = "A", lon = 68.2, lat = 38.9 }]
[catalog]
file = "events.csv"
decluster = "none"
completeness = [{ from_year = 1900, magnitude = 4.0 }]
[depths]
km = [15]
[[ground_motion]]
name = "BSSA14"
weight = 0.5
[[ground_motion]]
name = "CY14"
weight = 0.5
"""
ZONES = '[[sources]]\nkind = "zones"\nfile = "zones.geojson"\n'
FAULTS = '[[sources]]\nkind = "faults"\nfile = "faults.geojson"\n'
DEEP_INTENSITY = '[[equations]]\nname = "dowrick2005_deep"\nregion = "deep"\n'
DEEP_MOTION = '[[ground_motion]]\nname = "BSSA14"\nregion = "deep"\n'
DEEP_TABLE = """[[ground_motion]]
name = "slab"
region = "deep"
file = "slab.csv"
distance = "hypocentral"
scale = "Mw"
max_depth_km = 400
"""
TREES = {
    "both have deep models": ZONES + DEEP_INTENSITY + DEEP_MOTION,
    "only intensity has": DEEP_INTENSITY + "[ellipses]\nshape = 1.5\nazimuth_deg = 60\n",
    "only ground motion has": FAULTS + DEEP_TABLE,
}
MEASURES = ("intensity", "PGA", "SA(1.0)")


@pytest.fixture(scope="module")
def load(tmp_path_factory):
    folder, random = tmp_path_factory.mktemp("measures"), np.random.default_rng(0)
    deep = [replace(simulated_catalog(random, rate=2, box=(68, 38, 69, 39)), depth_km=km) for km in (60.0, 210.0)]
    write_catalog(folder / "events.csv", simulated_catalog(random, rate=3), *deep)
    slabs = [(shapely.box(68, 38, 68.5, 39), {"name": f"At {km} km", "depth_km": km}) for km in (60, 210)]
    write_features(folder / "zones.geojson", SQUARE, *slabs)
    write_features(folder / "faults.geojson", (shapely.LineString([(67.8, 38.5), (68.6, 38.7)]), {"slip_rate": 2}))
    # The rows of SA(1.0) end at M 7 and 300 km.
    rows = [
        f"{measure},{m},{km},{2 * 2.5 ** (m - 6) / km},0.7"
        for measure, magnitudes, distances in (("PGA", (4, 9), (20, 700)), ("SA(1.0)", (4, 7), (20, 300)))
        for m in magnitudes
        for km in distances
    ]
    write(folder / "slab.csv", "\n".join(["measure,magnitude,distance_km,median,sigma", *rows]))

    @cache
    def loaded(text, *measures):
        hazard = f"[hazard]\nmeasures = {json.dumps(measures)}\nmagnitude_bin = 0.5\ncell_km = 10\nquantiles = [0.3]\n"
        return load_study(write(folder / "study.toml", HEAD + text + hazard))

    return loaded


def test_the_depth_limit_of_a_pga_model_does_not_cut_the_intensity_at_khorog(example, tmp_path):
    shutil.copy(example.parent / "catalog.csv", tmp_path)
    alone, both = (
        load_study(shutil.copy(CASES / name, tmp_path)) for name in ("deep_intensity.toml", "deep_with_pga.toml")
    )
    expected, found = (run_study(study).at_sites["intensity"].maps for study in (alone, both))
    assert (found == expected).all()
    assert found[0, 0] == pytest.approx(8.50, abs=0.01)
    limits = {note.subject: note.values["km"] for note in both.notes if note.code == "deep_left_out"}
    assert limits == {"intensity": 300, "PGA": 70}


@pytest.mark.parametrize("tree", TREES)
def test_curves_quantiles_and_disaggregation_are_the_same_alone_and_in_company(load, tree):
    together = load(TREES[tree], *MEASURES)
    result, parts = run_study(together), disaggregate(together).items
    for measure, part in zip(MEASURES, parts, strict=True):
        alone = load(TREES[tree], measure)
        expected, found = run_study(alone).at_sites[measure], result.at_sites[measure]
        assert (found.curves == expected.curves).all()
        assert (found.quantiles[0.3].curves == expected.quantiles[0.3].curves).all()
        (own,) = disaggregate(alone).items
        assert part.by_source == pytest.approx(own.by_source)
        assert part.shares == pytest.approx(own.shares)


@pytest.mark.parametrize(("vary", "values"), [("mmax", [0.3]), ("depth", [10])])
def test_variants_are_the_same_alone_and_in_company(load, vary, values):
    def maps(*measures):
        variants = vary_study(load(TREES["both have deep models"], *measures), vary, values=values)
        return [own["PGA"] for own in compare_hazard(variants).maps.values()]

    assert np.array_equal(maps(*MEASURES), maps("PGA"))


def test_laws_are_varied_where_only_a_measure_that_is_not_compared_has_deep_sources(load):
    together, alone = (
        next(iter(vary_study(load(DEEP_TABLE, *measures)).values())) for measures in (MEASURES, ["intensity"])
    )
    assert (run_study(together).at_sites["intensity"].maps == run_study(alone).at_sites["intensity"].maps).all()


def test_what_is_left_out_is_said_for_its_measures(load):
    notes = load(TREES["both have deep models"], *MEASURES).notes
    assert [note.subject for note in notes if note.code == "deep_zones_left_out"] == ["PGA, SA(1.0)"]
    notes = load(TREES["only ground motion has"], *MEASURES).notes
    assert [note.subject for note in notes if note.code == "deep_left_out"] == ["intensity"]


def test_a_model_that_limits_its_alternatives_is_named(load):
    study = load(DEEP_MOTION + "weight = 0.5\n" + DEEP_TABLE + "weight = 0.5\n", "PGA")
    assert note_called("depth_limited_by_model", study.notes).values == {
        "km": 70,
        "limiting": "BSSA14",
        "deeper": "slab",
    }
    assert "deep_left_out" not in codes(load(DEEP_MOTION + "weight = 0\n" + DEEP_TABLE, "PGA").notes)


def test_the_range_of_a_table_is_that_of_the_measures_own_rows(load):
    def extrapolated(measure):
        notes = run_study(load(TREES["only ground motion has"], measure)).warnings
        return {note.code for note in notes if note.values.get("model") == "slab"}

    assert extrapolated("PGA") == set()
    assert "beyond_distance_range" in extrapolated("SA(1.0)")


def test_the_exported_job_holds_the_sources_of_its_measures(load, tmp_path):
    write_sources(load(ZONES + DEEP_INTENSITY + DEEP_MOTION, "intensity", "PGA"), tmp_path / "out", report=False)
    (job,) = (tmp_path / "out").rglob("job.ini")
    assert max(source.depth_range_km[1] for source in load_study(job).tree.sources) == 60


def test_the_moment_budget_counts_the_crust_alone_on_both_sides(load):
    with_deep, without = (load(text, "PGA").source_models[0].budget for text in (FAULTS + DEEP_TABLE, FAULTS))
    assert with_deep == without
