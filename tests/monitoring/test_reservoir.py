"""Events against a reservoir's water. The expected values are those planted in the simulations."""

import json
import re
from dataclasses import replace

import numpy as np
import pytest
import shapely
from scipy.stats import binom
from typer.testing import CliRunner

from isoseist.catalog import Limits, read_bulletin
from isoseist.cli import app
from isoseist.core import InputError
from isoseist.core.geodesy import KM_PER_DEGREE
from isoseist.examples import EXAMPLES, write_example
from isoseist.monitoring.report.reservoir import write_reservoir
from isoseist.monitoring.reservoir.evidence import assess_correlations
from isoseist.monitoring.reservoir.place import Reservoir, read_reservoir
from isoseist.monitoring.reservoir.rates import Bins, fit_rate, orthonormal_basis
from isoseist.monitoring.reservoir.run import ReservoirSettings, analyse_reservoir
from isoseist.monitoring.reservoir.surrogates import SurrogateGenerator
from isoseist.monitoring.reservoir.trends import rate_trend
from isoseist.monitoring.reservoir.water import daily

from support.builders import codes, note_called, write
from verification import reservoir as check
from verification import reservoir_events as simulate

LAKE = simulate.seasonal_lake(np.random.default_rng(0))
WATER = daily(LAKE)


@pytest.fixture(scope="module")
def gotvand(shared):
    return check.gotvand(shared)


@pytest.fixture
def random():
    return np.random.default_rng(1)


def evidence_of(events, water, max_lag_days=365):
    """Of one zone, with no declustering and no threshold."""
    days = water.first + np.floor(events[:, 0]).astype(np.int64)
    return assess_correlations(water.days.astype(np.int64), {"near": days}, water, max_lag_days)


@pytest.mark.parametrize(
    ("driver", "lag_days", "strength"), [("level", 60, 1.0), ("rate", 140, 0.4), ("rate", 20, -0.6)]
)
def test_a_lag_planted_on_the_gotvand_levels_is_found(gotvand, random, driver, lag_days, strength):
    events = simulate.planted(random, daily(gotvand), driver, lag_days, strength, 1000)
    lag, *others = check.analysed(events, gotvand).evidence.lags
    assert (lag.zone, lag.driver, lag.rate_ratio > 1, lag.year_apart_days) == ("0–100 km", driver, strength > 0, None)
    assert lag.low_days <= lag_days <= lag.high_days < lag.low_days + 40
    assert {one.zone for one in others} <= {lag.zone}


def test_the_power_and_the_intervals_on_the_gotvand_levels(gotvand):
    """At 95 %, three misses of eight would come once in 170 times."""
    share, error_days, width_days, held = check.recovery(gotvand, check.Response("rate", 0.4, 400), 8)
    assert (share, error_days <= 3, width_days <= 15, held >= 6 / 8) == (1, True, True, True)


def test_false_alarms_on_the_gotvand_levels(gotvand, random):
    """Even with every aftershock left in, and no threshold. The docs' table goes through the whole analysis."""
    water = daily(gotvand)
    makers = (simulate.poisson, simulate.clustered, simulate.swarms, simulate.seasonal, simulate.improving_slowly)
    chances = np.array([evidence_of(make(random, water), water, 120).p for make in makers * 20])
    assert (chances <= 0.05).sum() <= binom.ppf(0.99, 100, 0.05)
    assert 0.35 < np.median(chances) < 0.65


def test_shuffles_keep_the_scatter_of_a_rate_that_wanders(random):
    """Blocks alone would spread a wave of three years over all periods."""
    bins = Bins.of(np.arange(3650))
    counts = random.poisson(6 + 4 * np.sin(np.arange(len(bins)) * 2 * np.pi / 110)).astype(float)
    level = orthonormal_basis(np.ones((len(bins), 1)))
    histories = SurrogateGenerator(bins, level).surrogates(fit_rate(counts, bins.lengths, level))
    assert histories[0] == pytest.approx(counts - counts.mean(), abs=1e-3)
    slow = (np.abs(np.fft.rfft(histories)[:, :10]) ** 2).sum(axis=1)
    assert np.median(slow[1:]) == pytest.approx(slow[0], rel=0.05)
    assert abs(np.corrcoef(histories[:100])[0, 1:].mean()) < 0.1


def test_false_alarms_of_the_whole_analysis_as_a_network_improves(gotvand):
    count, *shares = check.false_alarms(simulate.improving_at_once, lambda _: gotvand, 12)
    assert (count, max(shares) * 12 <= binom.ppf(0.99, 12, 0.05)) == (12, True)


def test_monthly_levels_give_the_lag_within_half_a_month(gotvand, random):
    events = simulate.planted(random, daily(gotvand), "rate", 90, 0.5, 800)
    bulletin = simulate.bulletin_of(events, daily(gotvand))
    result = analyse_reservoir(bulletin, check.monthly_means(gotvand), Reservoir.at(*simulate.DAM))
    assert (result.evidence.lags[0].driver, abs(result.evidence.lags[0].days - 90) <= 15) == ("rate", True)
    assert "reservoir_sparse_water" in codes(result.notes)


def test_a_real_catalogue_whose_sizes_shift_is_warned_of(gotvand, catalogs):
    """Its count of M ≥ 3 grows fourfold in mid-2021, all over Uzbekistan."""
    series = replace(gotvand, time=gotvand.time + np.timedelta64(1500, "D"))
    result = analyse_reservoir(catalogs("uzbekistan_regional_2019_2023.csv"), series, Reservoir.at(67.8, 38.6))
    assert result.rate_trends[-1].low_percent > 0
    assert {"reservoir_regional", "reservoir_blasts"} <= set(codes(result.notes))


def test_a_shared_season_is_no_evidence(random):
    phase = np.arange(len(WATER.values)) / 365.25 % 1
    found = evidence_of(simulate.background(random, 1 + 4.0 * (np.abs(phase - 0.55) < 0.15), 1000), WATER)
    assert found.correlations[0].plain.max() > 0.6
    assert (found.verdict, "reservoir_seasonal" in codes(found.notes)) == ("not_found", True)


@pytest.mark.parametrize("whole_classes", [False, True])
def test_a_better_network_is_no_trend(random, whole_classes):
    events = simulate.poisson(random, WATER, 3000)
    events = simulate.as_detected(random, events, np.where(events[:, 0] < 1800, 2.8, 2.1))
    bulletin = simulate.bulletin_of(events, WATER)
    classes = 1.8 * events[np.argsort(events[:, 0]), 3] + 4
    classes = np.where(whole_classes & (np.sort(events[:, 0]) < 1800), classes.round(), classes.round(1))
    bulletin = replace(bulletin, magnitudes=replace(bulletin.magnitudes, value=classes, type=np.array("K", object)))
    result = analyse_reservoir(bulletin, LAKE, Reservoir.at(*simulate.DAM))
    assert (result.scale, 9.0 < result.threshold < 9.8) == ("K", True)
    assert result.threshold == 9.5 or not whole_classes
    assert not result.evidence.lags
    assert not any(one.is_significant for one in result.rate_trends)
    assert sum(one.complete for one in result.counts) == (classes >= result.threshold).sum()
    assert ("9" in result.counts[0].by_class, "10" in result.counts[0].by_class) == (False, result.threshold <= 9.5)
    assert sum(one.by_class["11"] for one in result.counts) == ((classes >= 10.5) & (classes < 11.5)).sum()
    careless = analyse_reservoir(bulletin, LAKE, result.reservoir, ReservoirSettings(completeness="K8"))
    assert (careless.threshold, "reservoir_incomplete" in codes(careless.notes)) == (7.5, True)
    assert "reservoir_low_threshold" not in codes(careless.notes)
    mistaken = ReservoirSettings(completeness="2.5", max_lag_days=0)  # a magnitude, which is taken for a class
    notes = analyse_reservoir(bulletin, LAKE, result.reservoir, mistaken).notes
    assert {"reservoir_low_threshold", "reservoir_incomplete"} <= set(codes(notes))


def test_a_true_trend_is_measured(random):
    days = np.arange(3650)
    bins, events = Bins.of(days), simulate.background(random, 1.1 ** (days / 365.25), 500)
    trend = rate_trend("", bins, bins.counts(events[:, 0].astype(int)), 3)
    assert trend.is_significant
    assert 6 < trend.low_percent < 10 < trend.high_percent < 14


def test_the_regression_of_two_groups():
    """In closed form, the slope is the logarithm of their rates' ratio, with a variance of 1/n₁ + 1/n₂."""
    fit = fit_rate(np.array([30.0, 10, 90]), np.array([5.0, 5, 9]), np.array([[1.0, 0], [1, 0], [1, 1]]))
    assert (fit.slope, fit.slope_std) == pytest.approx((np.log(10 / 4), (1 / 40 + 1 / 90) ** 0.5), rel=1e-3)


def test_time_without_a_catalogue_is_no_zero(random):
    events = simulate.poisson(random, WATER)
    events = events[(events[:, 0] < 1090) | (events[:, 0] > 1470) & (events[:, 0] < 3200)]
    result = check.analysed(events, LAKE, ReservoirSettings(gaps=[(2016.0, 2016.5)]))
    by_year = {one.year: one for one in result.counts if one.zone == "0–100 km"}
    assert (by_year[2014].days_covered, by_year[2014].complete, by_year[2016].days_covered) == (0, None, 183)
    assert (max(by_year), "reservoir_silence" in codes(result.notes)) == (2019, True)
    assert not any(one.is_significant for one in result.rate_trends)


def test_a_short_record_gives_curves_and_no_verdict(random, tmp_path):
    events = simulate.planted(random, WATER, "level", 30, 1.0, 1000)
    result = check.analysed(events, LAKE, ReservoirSettings(limits=Limits(end_year=2013.5), zones_km=[100]))
    assert (result.evidence.verdict, result.evidence.p, result.rate_trends) == ("untested", None, [])
    assert "reservoir_short" in codes(result.notes)
    assert abs(result.evidence.correlations[0].best * 5 - 30) <= 15
    write_reservoir(result, tmp_path, report=False)
    assert json.loads((tmp_path / "summary.json").read_text("utf-8"))["lag"] is None


def test_a_level_that_only_repeats_is_not_tested(random):
    water = replace(WATER, values=900 + 10 * np.sin(2 * np.pi * WATER.days / 365.25))
    found = evidence_of(simulate.planted(random, water, "level", 30, 1.0, 500), water)
    assert (found.verdict, "reservoir_no_variation" in codes(found.notes)) == ("untested", True)


def test_a_lag_that_is_ambiguous_by_a_year(random):
    """Two cycles of this level last 395 days."""
    water = replace(WATER, values=900 + 10 * np.sin(2 * np.pi * WATER.days / 197.5))
    found = evidence_of(simulate.planted(random, water, "level", 30, 0.5, 500), water, 60)
    assert abs(found.lags[0].year_apart_days - found.lags[0].days - 395) <= 10
    assert "reservoir_year_apart" in codes(found.notes)


@pytest.mark.parametrize("west", [60.0, 179.9])
def test_distances_are_from_the_shore(west):
    """Along the equator and a meridian, in closed form; across 180° too."""
    corners = [((lon + 180) % 360 - 180, lat) for lon, lat in shapely.box(west, -0.1, west + 0.2, 0.1).exterior.coords]
    lon, lat = west + np.array([0.1, 1.2, 0.1, 30]), np.array([0, 0, -2.1, 0])
    found = Reservoir(shapely.Polygon(corners)).distances_km(lon, lat, 350)
    assert found == pytest.approx([0, KM_PER_DEGREE, 2 * KM_PER_DEGREE, np.inf], abs=0.02)


def test_the_gotvand_lake_as_a_table_of_cells(shared):
    """The count is that of the data's README; the place is the file's first cell."""
    lake = read_reservoir(shared / "data/geophysics/reservoir/Reservoir_sourcepoints.dat")
    assert shapely.get_num_geometries(lake.geometry) == 726
    assert lake.distances_km(np.array([49.3675]), np.array([32.0425]), 10) == pytest.approx([0], abs=1e-6)


def test_a_threshold_that_far_zones_set_is_told(random):
    events = simulate.poisson(random, WATER, 2000)
    result = check.analysed(events[(np.hypot(*events[:, 1:3].T) < 200) | (events[:, 3] > 2.95)], LAKE)
    assert result.threshold >= 2.75
    assert "Within 100 km it would be ML 1.95" in str(note_called("reservoir_far_threshold", result.notes))


def test_blasts_go_and_classes_outlast_a_change_to_magnitudes(tmp_path):
    rows = [f"2012-03-{day:02},48.9,{32 + day / 20},9,{'2.7' * (day > 9)},{'yes' * (day > 17)}" for day in range(1, 21)]
    bulletin = read_bulletin(write(tmp_path / "c.csv", "\n".join(["date,lon,lat,K,ML,likely_blast", *rows])))
    result = analyse_reservoir(bulletin, LAKE, Reservoir.at(*simulate.DAM))
    assert (result.scale, result.events.size.tolist(), result.evidence.verdict) == ("K", [9] * 17, "untested")


@pytest.mark.parametrize(
    ("place", "settings", "cause"),
    [
        ((32.27, 48.94), {}, "no event .* lies within 350 km"),
        (simulate.DAM, {"limits": Limits(start_year=2022)}, "covers no day"),
        (simulate.DAM, {"completeness": 9}, "reaches the completeness"),
        (simulate.DAM, {"completeness": "M2"}, "not a magnitude or an energy class"),
        (simulate.DAM, {"zones_km": (200, 100)}, "do not increase"),
        (simulate.DAM, {"max_lag_days": 5000}, "max_lag_days is 5000"),
    ],
)
def test_refusals(random, place, settings, cause):
    bulletin = simulate.bulletin_of(simulate.poisson(random, WATER, 10), WATER)
    with pytest.raises(InputError, match=cause):
        analyse_reservoir(bulletin, LAKE, Reservoir.at(*place), ReservoirSettings(**settings))


def test_the_examples_own_command_finds_its_lag(tmp_path, monkeypatch):
    example = EXAMPLES["reservoir"]
    write_example("reservoir", tmp_path)
    monkeypatch.chdir(tmp_path)
    line = f"{example.command} {example.main} {example.arguments} --no-report --out results"
    said = CliRunner().invoke(app, line.split(), catch_exceptions=False).stdout
    found = re.match(r"At 0–25 km, events rise and fall with the level\. .*: (\d+) to (\d+)\)", said)
    assert int(found[1]) <= 45 <= int(found[2])
