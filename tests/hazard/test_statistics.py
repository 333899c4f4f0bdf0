"""Quantiles, spectra and disaggregation."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from isoseist.attenuation import get_model
from isoseist.core import PGA, InputError, Measure, Sites, Soil
from isoseist.hazard import (
    Bins,
    LogicTree,
    ModelBranch,
    SourceBranch,
    Study,
    disaggregate,
    run_study,
    uniform_hazard_spectra,
)
from isoseist.sources import Depths, IncrementalRates, PointSource

from support.builders import LAW, PGA_LEVELS, area, codes, fault, tree_of

SITES = Sites([66.75, 67.6], [39.36, 39.9], ("near", "far"), soil=Soil(500))
MODELS = {
    "crust": [ModelBranch(get_model("CY14"), 0.7), ModelBranch(get_model("BSSA14"), 0.3)],
    "stable": [ModelBranch(get_model("AB06"), 0.4), ModelBranch(get_model("ASK14"), 0.6)],
}
BRANCHES = [
    SourceBranch("a", 0.25, [area(), fault(region="stable")]),
    SourceBranch("b", 0.75, [area(distribution=LAW.scaled(0.3)), area(name="other", region="stable")]),
]
STUDY = Study(tree=LogicTree(BRANCHES, MODELS), sites=SITES, levels={PGA: PGA_LEVELS}, poes=[0.1, 0.02])


def test_quantiles_against_the_paths_computed_one_by_one():
    curves, weights = [], []
    for branch, crust, stable in itertools.product(BRANCHES, *MODELS.values()):
        path = LogicTree(
            [replace(branch, weight=1)], {"crust": [replace(crust, weight=1)], "stable": [replace(stable, weight=1)]}
        )
        curves.append(run_study(replace(STUDY, tree=path)).at_sites["PGA"].curves)
        weights.append(branch.weight * crust.weight * stable.weight)
    hazard = run_study(replace(STUDY, quantiles=[0.01, 0.16, 0.5, 0.84])).at_sites["PGA"]
    assert hazard.curves == pytest.approx(np.average(curves, axis=0, weights=weights), rel=1e-5)
    for (quantile, found), index in itertools.product(hazard.quantiles.items(), np.ndindex(hazard.curves.shape)):
        values = np.array([curve[index] for curve in curves])
        order = np.argsort(values, kind="stable")  # equal paths keep their order
        assert found.curves[index] == pytest.approx(
            np.interp(quantile, np.cumsum(np.take(weights, order)), values[order]), rel=1e-4
        )
    assert (hazard.quantiles[0.16].maps < hazard.quantiles[0.84].maps).all()


def test_a_spectrum_is_the_maps_in_order_of_period():
    levels = {Measure.named(name): PGA_LEVELS for name in ("SA(1)", "PGV", "PGA", "SA(0.2)")}
    result = run_study(replace(STUDY, tree=tree_of(area(), model="CY14"), levels=levels))
    periods, spectra = uniform_hazard_spectra(result.at_sites)
    assert periods.tolist() == [0, 0.2, 1]
    assert (spectra[..., 2] == result.at_sites["SA(1.0)"].maps).all()
    assert (spectra.argmax(axis=-1) == 1).all()


def test_two_earthquakes_against_their_closed_form():
    def point(name, lat, magnitude, rate):
        return PointSource(
            name=name, lon=67, lat=lat, distribution=IncrementalRates((magnitude,), (rate,)), depths=Depths((10,))
        )

    tree = tree_of(point("near", 40.1, 5.2, 0.05), point("far", 40.9, 7.4, 0.004), model="artikov2020_blake")
    study = Study(tree=tree, sites=Sites([67], [40]))
    (item,) = disaggregate(replace(study, calculation=replace(study.calculation, route=None)), levels=[7.0]).items
    magnitude, distance = np.array([5.2, 7.4]), np.hypot(np.array([0.1, 0.9]) * 111.195, 10)
    epsilon = (7 - (1.32 * magnitude - 3.01 * np.log10(distance) + 3.55)) / 0.7
    rates = np.array([0.05, 0.004]) * stats.truncnorm.sf(epsilon, -3, 3)
    shares = rates / rates.sum()
    assert (item.rate, item.by_source["near"], item.by_source["far"]) == pytest.approx((rates.sum(), *shares), rel=1e-3)
    means = item.mean_magnitude, item.mean_distance_km, item.mean_epsilon
    assert means == pytest.approx((shares @ magnitude, shares @ distance, shares @ epsilon), rel=1e-3)
    assert item.mode == (5.25, 10)


def test_the_parts_add_up_to_the_rate_of_the_curve():
    study = replace(STUDY, tree=tree_of(area(), fault(), model="CY14"))
    result = disaggregate(study, poes=study.poes, bins=Bins(0.25, 10, (0,)))
    assert [(item.name, item.poe) for item in result.items] == list(itertools.product(SITES.names, study.poes))
    for item in result.items:
        assert item.rate == pytest.approx(-np.log1p(-item.poe) / 50, rel=0.005)
        assert (item.shares.sum(), sum(item.by_source.values())) == pytest.approx((1, 1))


def test_branches_count_by_their_weights():
    (item, _) = disaggregate(STUDY, levels=[1.0]).items
    # Over a day, the mean of the branches' probabilities is the mean of their rates.
    daily = replace(STUDY, levels={PGA: [1.0]}, calculation=replace(STUDY.calculation, time_span_years=1 / 365))
    assert item.rate == pytest.approx(run_study(daily).at_sites["PGA"].curves[0, 0] * 365, rel=0.01)
    assert set(item.by_source) == {"zone", "fault", "other"}


def test_a_place_out_of_reach_is_reported_and_takes_the_nearest_soil():
    result = disaggregate(STUDY, Sites([90, 67], [10, 39.5]))
    assert [item.lon for item in result.items] == [67]
    assert "nothing_to_disaggregate" in codes(result.warnings)


@pytest.mark.parametrize(
    ("options", "cause"),
    [({"measures": ["PGV"]}, "does not compute"), ({"levels": [0.1], "poes": [0.1]}, "with a probability")],
)
def test_mistakes(options, cause):
    with pytest.raises(InputError, match=cause):
        disaggregate(STUDY, **options)
