from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import genextreme

from isoseist.catalog import (
    Bulletin,
    Catalog,
    Completeness,
    Limits,
    Preparation,
    Proximity,
    analyse,
    decluster,
    decluster_bulletin,
    estimate_mmax,
    read_bulletin,
    write_catalog,
)
from isoseist.catalog.completeness_checks import shortfall_notes
from isoseist.catalog.completeness_estimates import _FrequencyMagnitude
from isoseist.catalog.mmax import NoEstimate, kijko_sellevoll
from isoseist.core.bounds import Bounds
from isoseist.core.geodesy import to_cartesian_km

from support.builders import codes
from verification import catalogs as checks
from verification.simulated import simulated_catalog, times_of, with_aftershocks

WHOLE = Completeness(((1900, 4.0),), 2020)


def test_the_search_for_neighbours_equals_a_comparison_of_all_pairs():
    rng = np.random.default_rng(0)
    events, _ = with_aftershocks(rng, simulated_catalog(rng, rate=40, start=2010, box=(179, 50, 181, 52)))
    years = (events.time[:, None] - events.time) / np.timedelta64(31_557_600, "s")
    xyz = to_cartesian_km(events.lon, events.lat)
    km = np.linalg.norm(xyz[:, None] - xyz, axis=2)
    eta = np.maximum(years, 1 / 31_557_600) * np.maximum(km, 1) ** 1.3 * 10 ** (-0.9 * events.magnitude)
    eta[np.triu_indices(len(events))] = np.inf
    clusters = decluster(events, "zaliapin", proximity=Proximity(0.9, 1.3))
    assert clusters.links.lg_proximity == pytest.approx(np.log10(eta.min(axis=1)), abs=1e-6)
    assert clusters.is_mainshock[clusters.mainshock_of].all()
    assert (events.magnitude[clusters.mainshock_of] >= events.magnitude).all()


@pytest.mark.parametrize("seed", range(3))
def test_neighbours_find_the_background_and_spare_a_catalogue_without_clusters(seed):
    rng = np.random.default_rng(seed)
    background = simulated_catalog(rng, rate=30, start=1970)
    assert decluster(background, "nearest-neighbour").is_mainshock.mean() > 0.95
    found = decluster(with_aftershocks(rng, background)[0], "nearest-neighbour")
    assert found.is_mainshock.sum() == pytest.approx(len(background), rel=0.1)


def test_every_row_gets_a_role_and_a_later_step_takes_the_labels(catalogs, tmp_path):
    done = decluster_bulletin(catalogs("uzbekistan_regional_2019_2023.csv"), Preparation(declustering="uhrhammer"))
    assert (sum(done.counts.values()), done.counts["repeat"]) == (5290, 39)
    assert "magnitudes_as_written" in codes(done.notes)
    write_catalog(done.labelled(), tmp_path / "a.csv")
    assert decluster_bulletin(read_bulletin(tmp_path / "a.csv")).counts == done.counts
    later = decluster_bulletin(read_bulletin(tmp_path / "a.csv"), Preparation(limits=Limits(min_depth_km=10)))
    assert later.roles.tolist() == later.bulletin.text("role")


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("uzbekistan_regional_2019_2023.csv", [2.2, 2.9]),
        ("usgs_comcat_1902_2025.csv", [4.5, 4.4]),
        ("gcmt_1962_2025.csv", [5.2, 5.0]),
        ("iscgem_v3_hmtk_1902_2012.csv", [5.8, 5.6]),
    ],
)
def test_maximum_curvature_and_b_stability_of_seismostats(catalogs, name, expected):
    """Its version 1.0.1, on all distinct events, rounded half up to 0.1."""
    events = decluster_bulletin(catalogs(name), Preparation(scale="as-is", round_to=0.1, declustering="none")).events
    histogram = _FrequencyMagnitude(events)
    assert histogram.centres[[histogram.curvature_bin, histogram.stable_bin(0)]].tolist() == expected


def test_a_period_that_misses_most_events_is_doubted():
    events = simulated_catalog(np.random.default_rng(1), rate=100)
    table = Completeness(((1900, 5.0), (1960, 4.0)), 2020)
    assert shortfall_notes(table, events) == []
    thinned = events.select((events.years > 1960) | (np.arange(len(events)) % 3 == 0))
    assert codes(shortfall_notes(table, thinned)) == {"completeness_shortfall"}


@pytest.mark.parametrize(
    ("count", "b", "largest", "expected"),
    [(300, 1.0, 6.6, 6.79001), (2000, 1.1, 7.2, 7.39539), (60, 0.8, 6.2, 6.40647)],
)
def test_kijko_sellevoll_of_hmtk(count, b, largest, expected):
    """OpenQuake's KijkoSellevolFixedb, from magnitude 4.5."""
    assert largest + kijko_sellevoll(largest - 4.5, count, b * np.log(10))[0] == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("method", ["pisarenko", "kijko-sellevoll"])
def test_mmax_of_simulated_catalogues_is_unbiased_and_covered(method):
    found = checks.simulated_maxima(method, 6.5, runs=150)
    assert (found["converged"], found["bias"]) == pytest.approx((1, 0), abs=0.02)
    assert found["covered"] > 0.6


def test_gumbels_limit_against_scipys_fit_of_yearly_maxima():
    maxima = genextreme.rvs(0.3, 5.5, 0.5, size=120, random_state=1)
    events = Catalog(time=times_of(np.arange(1900.5, 2020)), lon=69, lat=41, magnitude=maxima, magnitude_type="Mw")
    shape, centre, scale = genextreme.fit(maxima, 0.3)
    found = estimate_mmax(events, Completeness(((1900, 2.0),), 2020), "gumbel", b=1)
    assert found.mmax == pytest.approx(centre + scale / shape, abs=0.01)


def test_a_law_without_a_limit_in_sight_gives_no_estimate():
    events = simulated_catalog(np.random.default_rng(2), mmax=12)
    for method in ("pisarenko", "kijko-sellevoll", "gumbel"):
        found = estimate_mmax(events, WHOLE, method, b=1, largest=9)
        assert (found.converged, found.mmax) == (False, None)
        assert estimate_mmax(events.select(np.arange(5)), WHOLE, method, b=1).failure is NoEstimate.TOO_FEW


def test_activity_and_slope_of_a_catalogue_in_classes():
    """A10 by its definition: a year's events of class 10 on 1000 km²; and b = 1.8 γ for ML."""
    events = simulated_catalog(np.random.default_rng(3), rate=300, b=0.45, mmin=8.5, mmax=17.5, step=1, start=1980)
    limits = Limits(region=Bounds(65, 38, 69, 41), end_year=2020)
    bulletin = Bulletin.from_catalog(replace(events, magnitude_type="K"))
    found = analyse(decluster_bulletin(bulletin, Preparation(limits=limits, declustering="none")), [(1980, 2.6)])
    area_km2 = 4 * 3 * 111.195**2 * np.cos(np.radians(39.5))
    assert found.activity.a10 == pytest.approx((events.magnitude == 10).sum() / 40 * 1000 / area_km2, rel=0.04)
    assert found.activity.gamma == pytest.approx(0.45, abs=0.015)
    assert found.weichert.b == pytest.approx(1.8 * found.activity.gamma)


def test_years_cut_off_are_not_counted_as_observed():
    bulletin = Bulletin.from_catalog(simulated_catalog(np.random.default_rng(4), rate=100))
    done = decluster_bulletin(bulletin, Preparation(limits=Limits(start_year=1990, end_year=2010), declustering="none"))
    assert analyse(done, [(1900, 5.0), (1950, 4.0)]).weichert.cumulative_rate == pytest.approx(100, rel=0.06)


def test_bins_that_a_cut_has_emptied_are_not_counted_as_observed():
    bulletin = Bulletin.from_catalog(simulated_catalog(np.random.default_rng(5), rate=100))
    done = decluster_bulletin(bulletin, Preparation(limits=Limits(min_magnitude=4.3), declustering="none"))
    found = analyse(done, [(1900, 4.0)])
    assert (found.completeness.periods, found.weichert.b) == (((1900, 4.3),), pytest.approx(1, abs=0.03))


def test_a_short_local_bulletin_within_a_long_one_does_not_flatten_the_law():
    """It sees a tenth of the area, so the small events are a tenth of what b = 1 needs."""
    rng = np.random.default_rng(6)
    parts = (
        simulated_catalog(rng, rate=40, start=1970),
        simulated_catalog(rng, rate=600, mmin=1.95, mmax=3.95, start=2013, end=2017),
    )
    done = decluster_bulletin(
        Bulletin.joined(list(map(Bulletin.from_catalog, parts))), Preparation(declustering="none")
    )
    assert analyse(done).weichert.b == pytest.approx(1, abs=0.1)
    assert {"regional_b_too_flat", "completeness_falls"} <= codes(analyse(done, [(1970, 4.0), (2013, 2.0)]).notes)
    assert not {"regional_b_too_flat", "completeness_falls"} & codes(analyse(done, [(1970, 4.0)]).notes)
