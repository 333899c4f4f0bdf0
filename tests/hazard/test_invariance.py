"""What must not change a result, and what a result must never hide. The integral sums in single precision."""

import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from isoseist.core import Grid, Sites
from isoseist.core.geodesy import wrap_longitude
from isoseist.hazard import LogicTree, SourceBranch, Study, run_study
from isoseist.hazard.integral import engine
from isoseist.sources import Depths, PointSource, TruncatedGutenbergRichter

from support.builders import LAW, SITES, SQUARE, area, codes, hazard_of, tree_of

TREE = tree_of(area())


@pytest.fixture(scope="module")
def base():
    return hazard_of(TREE)


@pytest.mark.parametrize("levels", [[5.0], [1, 2], [11, 12], np.arange(2, 12, 0.02)])
def test_maps_depend_on_neither_the_range_nor_the_number_of_levels(base, levels):
    assert hazard_of(TREE, levels=levels).maps == pytest.approx(base.maps, abs=0.003)


@pytest.mark.parametrize("finer", [{"cell_km": 0.5}, {"magnitude_bin": 0.01}])
@pytest.mark.parametrize("depth_km", [3, 15])
def test_finer_cells_or_bins_change_nothing_material(finer, depth_km):
    tree = tree_of(area(depth_km=depth_km))
    assert hazard_of(tree, **finer).maps == pytest.approx(hazard_of(tree).maps, abs=0.005)


def test_many_sites_give_what_each_gives_alone_on_any_number_of_threads(base, monkeypatch):
    for site in range(len(SITES)):
        assert (
            hazard_of(TREE, Sites(SITES.lon[site], SITES.lat[site]), threads=1).curves[0] == base.curves[site]
        ).all()
    monkeypatch.setattr(engine, "BLOCK_BYTES", 1)
    assert (hazard_of(TREE, threads=5).curves == base.curves).all()


@settings(max_examples=15)
@given(st.floats(5, 400), st.floats(0.01, 50))
def test_a_larger_cut_off_never_lowers_hazard(reach, more):
    near, far = (hazard_of(TREE, max_distance_km=km).curves for km in (reach, reach + more))
    assert (far >= near).all()


@settings(max_examples=10)
@given(st.floats(-360, 360) | st.sampled_from([113.3, -246.75]))
def test_a_shift_in_longitude_changes_nothing(base, shift):
    moved = shapely.transform(SQUARE, lambda xy: np.column_stack([wrap_longitude(xy[:, 0] + shift), xy[:, 1]]))
    hazard = hazard_of(tree_of(area(moved)), Sites(wrap_longitude(SITES.lon + shift), SITES.lat))
    assert hazard.curves == pytest.approx(base.curves, rel=1e-5)


@pytest.mark.parametrize(
    "outline",
    [
        SQUARE.reverse(),
        shapely.Polygon([(66, 39), (66, 39), (67.5, 39), (67.5, 40), (66, 40), (66, 39), (66, 39)]),
        shapely.MultiPolygon([shapely.box(66, 39, 66.4, 40), shapely.box(66.4, 39, 67.5, 40)]),
    ],
)
def test_winding_repeated_vertices_and_parts_change_nothing(base, outline):
    assert hazard_of(tree_of(area(outline))).curves == pytest.approx(base.curves, rel=1e-5)


def test_a_zone_with_a_hole_and_its_plug_make_the_whole(base):
    plug = shapely.box(66.5, 39.3, 66.9, 39.7)
    share = plug.area / SQUARE.area
    parts = [
        area(outline, replace(LAW, cumulative_rate=LAW.cumulative_rate * part))
        for outline, part in ((plug, share), (SQUARE.difference(plug), 1 - share))
    ]
    assert hazard_of(tree_of(*parts)).maps == pytest.approx(base.maps, abs=0.003)
    assert hazard_of(tree_of(parts[1])).maps[0, 0] < base.maps[0, 0] - 0.1


def test_a_zone_smaller_than_a_cell_keeps_its_whole_rate():
    speck = area(shapely.box(66.8, 39.6, 66.8001, 39.6001))
    point = PointSource(name="p", lon=66.80005, lat=39.60005, distribution=LAW, depths=Depths((15,)))
    assert hazard_of(tree_of(speck)).maps == pytest.approx(hazard_of(tree_of(point)).maps, abs=0.001)


@pytest.mark.parametrize(
    ("law", "depth_km", "sites", "code", "mask"),
    [
        (LAW, 15, Sites([80], [40]), "map_below_range", "below_range"),
        (replace(LAW, cumulative_rate=1e-5), 15, SITES, "map_below_range", "below_range"),
        (
            TruncatedGutenbergRichter(1e4, 1, 9, 9.9),
            2,
            Sites([66.7], [39.5]),
            "map_above_range",
            "above_range",
        ),
    ],
)
def test_a_probability_that_no_level_brackets_is_flagged_and_left_empty(law, depth_km, sites, code, mask):
    result = run_study(Study(tree=tree_of(area(distribution=law, depth_km=depth_km)), sites=sites))
    hazard = result.at_sites["intensity"]
    assert np.isnan(hazard.maps).all()
    assert getattr(hazard, mask).all()
    assert code in codes(result.warnings)


def test_extrapolation_in_depth_magnitude_and_distance_is_reported():
    tree = tree_of(area(distribution=TruncatedGutenbergRichter(1, 1, 3, 9), depth_km=200))
    study = Study(tree=tree, sites=SITES)
    result = run_study(replace(study, calculation=replace(study.calculation, max_distance_km=900)))
    assert {"beyond_depth_range", "above_magnitude_range", "beyond_distance_range"} <= codes(result.warnings)
    assert "below_magnitude_range" in codes(result.notes)


def test_memory_is_bounded_however_many_branches_there_are(monkeypatch):
    monkeypatch.setattr(engine, "BLOCK_BYTES", 4_000_000)
    sites = Sites.on_grid(Grid.covering(west=66, east=68, south=39, north=40, step_deg=0.05))

    def peak(count):
        tree = LogicTree([SourceBranch(str(i), 1 / count, TREE.sources) for i in range(count)], TREE.models)
        tracemalloc.start()
        hazard_of(tree, sites)
        _, most = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        return most

    # Unblocked, 200 branches would take 120 MB.
    assert peak(200) < peak(10) + 4_000_000
