"""Finite ruptures and faults against the slow judge, and what must not change their hazard."""

from dataclasses import replace

import numpy as np
import pytest
import shapely

from isoseist.attenuation import get_model
from isoseist.core import PGA, InputError, Measure, Sites, Soil
from isoseist.core.geodesy import wrap_longitude
from isoseist.hazard import Calculation, LogicTree, ModelBranch, SourceBranch
from isoseist.hazard.integral import faults
from isoseist.hazard.integral.floating import gauss_magnitudes
from isoseist.sources import (
    CharacteristicSource,
    Depths,
    IncrementalRates,
    Plane,
    PointSource,
    Ruptures,
    Surface,
    TruncatedGutenbergRichter,
)

from support.builders import LAW, PGA_LEVELS, area, fault, hazard_of, tree_of
from support.judge import slow_curves
from verification.jobs import level_of

# On the hanging wall, on the footwall, beyond an end, and far away.
SITES = Sites([66.75, 66.6, 67.3, 68.2], [39.36, 39.55, 39.6, 38.6], soil=Soil(400))
FEW = IncrementalRates((5.5, 6.4, 7.3), (0.05, 0.008, 0.001))
TRACE = np.array([(66.3, 39.3), (66.7, 39.35), (67.1, 39.6)])


def pga(tree, sites=SITES, measure=PGA, **settings):
    return hazard_of(tree, sites, PGA_LEVELS, measure=measure, **settings)


def assert_like_the_judge(tree, within, **step):
    fast, slow = pga(tree).curves, slow_curves(tree, SITES, PGA, PGA_LEVELS, Calculation(), **step)
    assert fast[slow > 1e-3] == pytest.approx(slow[slow > 1e-3], rel=within)


@pytest.mark.parametrize("model", ["ASK14", "BSSA14", "CB14", "CY14"])
@pytest.mark.parametrize("dip_deg", [30, 90])
def test_floating_ruptures(model, dip_deg):
    assert_like_the_judge(tree_of(fault(distribution=FEW, dip_deg=dip_deg), model=model), 0.015)


@pytest.mark.parametrize("model", ["ASK14", "CB14"])
def test_finite_ruptures_at_a_point(model):
    planes = (
        Plane(strike_deg=70, dip_deg=35, rake_deg=90, weight=0.5),
        Plane(strike_deg=200, dip_deg=35, rake_deg=90, weight=0.2),
    )
    ruptures = Ruptures(
        scaling="WC1994", aspect_ratio=1.5, upper_km=2, lower_km=20, planes=(*planes, Plane(strike_deg=10, weight=0.3))
    )
    point = PointSource(
        name="p", lon=66.7, lat=39.45, distribution=FEW, depths=Depths((4, 17), (0.5, 0.5)), ruptures=ruptures
    )
    assert_like_the_judge(tree_of(point, model=model), 0.005)


@pytest.mark.parametrize("strike_deg", [65, None])
def test_finite_ruptures_in_an_area(strike_deg):
    ruptures = Ruptures(scaling="WC1994", lower_km=25, planes=(Plane(strike_deg=strike_deg, dip_deg=40, rake_deg=90),))
    zone = area(shapely.box(66.2, 39.2, 67.1, 39.6), FEW, depth_km=10, ruptures=ruptures)
    assert_like_the_judge(tree_of(zone, model="CY14"), 0.03, step_deg=0.025)


def test_many_faults_taken_coarsely_and_tallied_give_what_each_gives_finely(monkeypatch):
    rng = np.random.default_rng(0)
    starts, reaches = (
        rng.uniform((65, 38), (68.5, 41), (50, 2)),
        rng.uniform(0.1, 0.7, (50, 2)) * rng.choice([-1, 1], (50, 2)),
    )
    tree = tree_of(*(fault([start, start + reach]) for start, reach in zip(starts, reaches, strict=True)), model="CB14")
    coarse = pga(tree).curves
    monkeypatch.setattr(faults, "_MANY_MAGNITUDES", np.inf)
    fine, axis = pga(tree, rupture_step_km=1).curves, np.log(PGA_LEVELS)
    for poe in (0.1, 0.02):
        assert level_of(poe, axis, coarse) == pytest.approx(level_of(poe, axis, fine), abs=0.005)


def test_two_gauss_magnitudes_keep_a_runs_rate_and_moments():
    rates = TruncatedGutenbergRichter(1, 1, 5.5, 6.05).binned(0.1)
    magnitudes, weights = gauss_magnitudes(rates)
    assert len(magnitudes) == 2
    for power in range(4):
        assert magnitudes**power @ weights == pytest.approx(np.power(rates.magnitudes, power) @ rates.bin_rates)


def test_a_bent_fault_is_the_same_across_180_for_each_site_and_on_any_threads():
    base = pga(tree_of(fault(TRACE), model="ASK14")).curves
    moved = fault(np.column_stack([wrap_longitude(TRACE[:, 0] + 113.3), TRACE[:, 1]]))
    sites = replace(SITES, lon=wrap_longitude(SITES.lon + 113.3))
    assert pga(tree_of(moved, model="ASK14"), sites).curves == pytest.approx(base, rel=1e-4)
    alone = pga(tree_of(fault(TRACE), model="ASK14"), SITES.take(np.array([2])), threads=1).curves
    assert (alone[0] == base[2]).all()


def test_a_larger_cut_off_never_lowers_a_faults_hazard():
    curves = [
        pga(tree_of(fault(TRACE), area(), model="CY14"), max_distance_km=km).curves for km in (10, 40, 130, 131, 300)
    ]
    assert (np.diff(curves, axis=0) >= 0).all()


@pytest.mark.parametrize("backwards", [False, True])
def test_a_plane_given_by_its_edges_either_way_is_the_simple_fault(backwards):
    simple = fault(distribution=FEW)
    edges = [simple.surface.edge(row)[:: -1 if backwards else 1] for row in (0, -1)]
    by_edges = replace(simple, surface=Surface.from_edges(edges))
    assert pga(tree_of(by_edges, model="ASK14")).maps == pytest.approx(
        pga(tree_of(simple, model="ASK14")).maps, rel=0.003
    )


def test_a_characteristic_rupture_in_two_pieces_is_the_whole():
    def whole(*traces):
        surfaces = [Surface.from_trace(trace, dip_deg=45, upper_km=1, lower_km=18) for trace in traces]
        return tree_of(CharacteristicSource(name="c", surfaces=surfaces, rake_deg=90, distribution=FEW), model="ASK14")

    west, middle, east = (66.3, 39.4), (66.6, 39.4007), (67.1, 39.4)
    assert pga(whole([west, middle], [middle, east])).maps == pytest.approx(pga(whole([west, east])).maps, rel=0.005)


@pytest.mark.parametrize("count", [4, 40])
def test_each_site_has_its_own_soil_exactly_if_few_and_interpolated_if_many(count):
    rng, measure = np.random.default_rng(1), Measure.named("SA(1)")
    soil = Soil(rng.uniform(200, 1200, count), rng.integers(2, size=count), np.where(np.arange(count) % 2, np.nan, 300))
    sites = Sites(rng.uniform(66, 68, count), rng.uniform(39, 40, count), soil=soil)
    tree = tree_of(area(distribution=FEW), fault(distribution=FEW), model="CY14")
    alone = [pga(tree, sites.take(np.array([site])), measure).maps[0] for site in range(4)]
    assert pga(tree, sites, measure).maps[:4] == pytest.approx(np.array(alone), rel=1e-6 if count == 4 else 0.003)


def test_a_region_without_its_own_model_shares_the_choice_of_its_fallback():
    models = {"crust": [ModelBranch(get_model(name), 0.5) for name in ("CY14", "AB06")]}
    one = LogicTree([SourceBranch("b", 1, [area(), area()])], models)
    two = LogicTree([SourceBranch("b", 1, [area(), area(region="stable")])], models, {"stable": "crust"})
    assert pga(two).curves == pytest.approx(pga(one).curves, rel=1e-6)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: pga(tree_of(area(), model="CY14"), replace(SITES, soil=None)), "needs Vs30"),
        (lambda: area(ruptures=Ruptures(lower_km=10)), "outside its layer"),
        (lambda: fault([(66, 39), (67, 39), (66, 39)]), "ends where it starts"),
        (lambda: fault(dip_deg=0), "the dip is 0"),
        (lambda: Surface.from_edges([[(66, 39, 0), (67, 39, 0)], [(67, 39, 9), (66, 39, 9)]]), "opposite"),
        (lambda: replace(LAW, b=0), "b is 0"),
    ],
)
def test_impossible_sources_are_refused(make, cause):
    with pytest.raises(InputError, match=cause):
        make()
