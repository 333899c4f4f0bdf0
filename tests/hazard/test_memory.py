"""What bounds memory does not change the numbers. The expected values are those of the same run in one piece."""

import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
import shapely

from isoseist.core import PGA, Sites, Soil
from isoseist.hazard import Study, disaggregate
from isoseist.hazard.integral import engine, epicentres
from isoseist.sources import Depths, cells, smoothing
from isoseist.sources.regions import split_by_region
from isoseist.sources.source import GriddedSource

from support.builders import LAW, PGA_LEVELS, SITES, area, fault, hazard_of, tree_of

RING = shapely.Point(66.7, 39.5).buffer(0.8).difference(shapely.box(66.2, 39.3, 66.9, 39.9))


@pytest.fixture
def small_tiles(monkeypatch):
    def use(kept_bytes=0):
        for module in (cells, smoothing):
            monkeypatch.setattr(module, "TILE_SIDE", 32)
        monkeypatch.setattr(epicentres, "_KEPT_BYTES", kept_bytes)
        monkeypatch.setattr(epicentres, "_BLOCKS_IN_TOP", 100)

    return use


def test_a_zone_in_tiles_gives_the_same_whether_they_are_kept_or_not(small_tiles):
    def curves():
        return hazard_of(tree_of(area(RING)), cell_km=1.0).curves

    expected = curves()
    small_tiles(kept_bytes=10**9)
    kept = curves()
    assert kept == pytest.approx(expected, rel=1e-5)
    small_tiles(kept_bytes=0)
    assert (curves() == kept).all()


def test_a_disaggregation_in_tiles(small_tiles):
    def shares():
        study = Study(tree=tree_of(area(RING, depth_km=2.5)), sites=Sites([66.3], [39.1]))
        return disaggregate(study, levels=[7]).items[0].shares

    expected = shares()
    small_tiles()
    assert shares() == pytest.approx(expected, abs=1e-6)


def test_smoothed_seismicity_in_tiles_and_cut_along_a_region(small_tiles):
    lon, lat = np.random.default_rng(0).uniform((66, 39), (67.5, 40), (12, 2)).T

    def pieces():
        smoothed = smoothing.smooth(lon, lat, np.ones(12), 10, 1.0, avoid=[shapely.box(66.5, 39.2, 66.8, 39.6)])
        source = GriddedSource(name="smoothed", cells=smoothed, distribution=LAW, depths=Depths((10,)))
        return [piece for _, piece in split_by_region(source, {"west": shapely.box(60, 30, 66.9, 50)})]

    expected = pieces()
    curves = hazard_of(tree_of(*expected)).curves
    small_tiles()
    found = pieces()
    for piece, whole in zip(found, expected, strict=True):
        assert isinstance(piece.cells, cells.RasterCells)
        assert cells.coarsened(piece.cells, 3).weight == pytest.approx(cells.coarsened(whole.cells, 3).weight)
    assert hazard_of(tree_of(*found)).curves == pytest.approx(curves, rel=1e-5)


def test_levels_and_sites_taken_a_few_at_a_time(monkeypatch):
    def curves():
        sites, tree = replace(SITES, soil=Soil(400)), tree_of(area(), fault(), model="BSSA14")
        return hazard_of(tree, sites, PGA_LEVELS, measure=PGA, rupture_step_km=5).curves

    expected = curves()
    monkeypatch.setattr(engine, "_MAX_LEVELS_AT_ONCE", 30)
    monkeypatch.setattr(engine, "_MAX_PAIRS_AT_ONCE", 1)
    assert curves() == pytest.approx(expected, rel=1e-6)


def test_three_million_cells_take_less_memory_than_their_quadtree():
    """The cells alone would take 120 MB, and their quadtree 220 MB."""
    tree = tree_of(area(shapely.box(66, 39, 68, 40.6)))
    coarse = hazard_of(tree, cell_km=1.0).maps
    tracemalloc.start()
    try:
        fine = hazard_of(tree, cell_km=0.1).maps
        peak_bytes = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak_bytes < 200e6
    assert fine == pytest.approx(coarse, abs=0.005)
