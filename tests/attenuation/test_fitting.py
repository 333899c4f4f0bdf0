"""Fits and scores against outside answers, and against simulated truth."""

import math

import numpy as np
import pytest
from scipy import optimize, stats

from isoseist.attenuation import (
    FixedSigma,
    Selection,
    find_ellipse,
    find_law,
    fit_law,
    get_model,
    rank_laws,
    read_observations,
    write_law,
)
from isoseist.attenuation.ranges import circular_intensity
from isoseist.core import InputError

from support.builders import codes, write
from verification.intensity_sets import TRUTH, coverage, reference_differences, simulated

POINTS = simulated(np.random.default_rng(1))


def table_of(tmp_path, **columns):
    np.savetxt(
        tmp_path / "t.csv", np.column_stack(list(columns.values())), "%.10g", ",", header=",".join(columns), comments=""
    )
    return read_observations(tmp_path / "t.csv")


@pytest.mark.parametrize("name", ["france", "shakemap_asia"])
def test_the_reference_fits_and_scores(shared, name):
    for _, count, expected_count, difference in reference_differences(shared, name):
        assert count == expected_count
        assert difference < 1e-4


@pytest.mark.parametrize(
    ("form", "name"),
    [
        ("blake-shebalin", "artikov2020_blake"),
        ("kovesligethy", "artikov2020_kovesligethy"),
        ("bindi", "bindi2011"),
        ("depth", "artikov2020_depth"),
    ],
)
def test_each_form_gives_back_its_published_law(tmp_path, form, name):
    ms, h, km = np.random.default_rng(0).uniform((5.5, 8, 0), (7.5, 30, 150), (40, 3)).T
    law = get_model(name)
    fit = fit_law(table_of(tmp_path, Ms=ms, h=h, radius=km, intensity=circular_intensity(law, ms, h, km)), form)
    assert fit.coefficients == pytest.approx(dict(law.coefficients), abs=1e-6)
    assert fit.left_out_error < 1e-6


def test_i0_from_a_table_of_earthquakes_and_the_ratio_from_isoseismals(tmp_path):
    ms, h, i = np.random.default_rng(0).uniform((5, 5, 5), (7.5, 30, 9), (30, 3)).T
    fit = fit_law(table_of(tmp_path, Ms=ms, h=h, I0=1.14 * ms - 1.28 * np.log10(h) + 2.28), "i0-depth")
    assert fit.formula == "I0 = 1.14 M − 1.28 lg H + 2.28"
    minor = 40 * (-0.05 * i + 0.002 * h + 0.04 * ms + 0.73)
    fit = fit_law(table_of(tmp_path, Ms=ms, h=h, intensity=i, semi_major=40 + 0 * i, semi_minor=minor), "ellipse")
    write_law(fit.law, tmp_path / "ellipse.toml")
    assert find_ellipse(tmp_path / "ellipse.toml").formula == find_ellipse("artikov2020").formula


@pytest.mark.parametrize("method", ["least-squares", "random-effects"])
def test_any_coefficients_can_be_fixed(method):
    free = fit_law(POINTS, method=method)
    for terms in (["m"], ["lg_r", "constant"], list(TRUTH)):
        held = fit_law(POINTS, method=method, fixed={term: free.coefficients[term] for term in terms})
        assert held.coefficients == pytest.approx(free.coefficients, abs=2e-3)
        assert set(held.intervals) == set(TRUTH) - set(terms)


def test_random_effects_against_the_multivariate_normal_likelihood():
    points = simulated(np.random.default_rng(2), events=8)
    fit = fit_law(points, method="random-effects")
    sample = fit.sample
    design = np.column_stack([sample.magnitude("Ms"), np.log10(sample.hypocentral_km), np.ones(len(sample.rows))])

    def cost(p):
        groups = (sample.event == event for event in range(8))
        return -sum(
            stats.multivariate_normal.logpdf(
                sample.intensity[g], design[g] @ p[:3], p[3] ** 2 + p[4] ** 2 * np.eye(g.sum())
            )
            for g in groups
        )

    best = optimize.minimize(cost, [*TRUTH.values(), 0.35, 0.55]).x
    ours = [*fit.coefficients.values(), fit.sigma_between * math.sqrt(6 / 8), fit.sigma_within]
    assert ours == pytest.approx(best, abs=2e-3)


def test_leaving_out_is_fitting_without_that_earthquake():
    for method in ("least-squares", "random-effects"):
        fit, rest = fit_law(POINTS, method=method), fit_law(POINTS.only(POINTS.event != 3), method=method)
        expected = fit.sample.predicted(rest.law)[0][fit.event == 3]
        assert fit.predicted_left_out[fit.event == 3] == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize("method", ["least-squares", "random-effects"])
def test_intervals_hold_the_truth_as_often_as_they_say(method):
    stated, by_point, nu, between, within = coverage(40, method=method)
    assert stated >= 0.9
    assert by_point < 0.8 or method == "random-effects"
    # Whole degrees add a twelfth to the variance.
    assert (nu, between, within) == pytest.approx((3.4, 0.35, math.sqrt(0.25 + 1 / 12)), abs=0.03)


def test_a_truncated_fit_undoes_the_missing_low_intensities():
    assert coverage(10, lowest=5, method="random-effects")[2] < 3.2
    stated, _, nu, *_ = coverage(25, lowest=5, method="random-effects", truncated=True)
    assert stated >= 0.88
    assert nu == pytest.approx(3.4, abs=0.05)


def test_one_earthquake_needs_a_fixed_coefficient():
    one = POINTS.only(POINTS.event == 0)
    with pytest.raises(InputError, match="with fixed, such as m=1"):
        fit_law(one)
    fit = fit_law(one, fixed={"m": 1.5})
    assert "intervals_by_point" in codes(fit.notes)
    assert math.isnan(fit.left_out_error)


def test_a_law_that_rises_is_not_offered(tmp_path):
    km = np.array([10.0, 30, 60, 100, 150])
    fit = fit_law(table_of(tmp_path, Ms=6 + 0 * km, h=10 + 0 * km, distance=km, I=4 + km / 50), fixed={"m": 1.5})
    assert (fit.law, "fit_unusable" in codes(fit.notes)) == (None, True)


def test_a_law_survives_its_file(tmp_path):
    law = fit_law(POINTS, "kovesligethy", name='Закон "1"', scale="Mw").law
    write_law(law, tmp_path / "law.toml")
    assert vars(find_law(tmp_path / "law.toml")) == vars(law)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[coefficients]\nm = 1.5", "key scale: this key is missing"),
        ('scale = "Ms"\nsigam = 0.5', "Did you mean 'sigma'"),
        ('scale = "Ms"\n[coefficients]\nm = "1,5"', "key coefficients.m"),
        ('kind = "ellipse"', "of the kind 'ellipse'"),
        ("format = 2", "reads format 1"),
    ],
)
def test_mistakes_in_a_laws_file(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        find_law(write(tmp_path / "law.toml", text))


def test_ranking_finds_the_true_law_and_penalises_a_wide_sigma():
    true = fit_law(POINTS).law
    wide = FixedSigma(true, 3.0)
    wide.name = "wide"
    scores = rank_laws(POINTS, [get_model("bindi2011"), wide, true]).scores
    assert (scores[0].law, scores[0].lh_class) == (true, "A")
    assert sum(score.weight for score in scores) == pytest.approx(1)
    assert scores[1].weight / scores[0].weight == pytest.approx(2 ** (scores[0].llh - scores[1].llh))
    assert min(scores, key=lambda score: score.llh_on_z).law is wide


def test_edr_against_the_papers_sum():
    (score,) = rank_laws(POINTS, [get_model("bindi2011")], selection=Selection(max_distance_km=20)).scores
    e, sigma = score.residuals[:, None], 0.737
    edges = np.arange(0, math.ceil(np.abs(e).max() + 3 * sigma) + 0.005, 0.01)
    within = stats.norm.cdf((edges - e) / sigma) - stats.norm.cdf((-edges - e) / sigma)
    assert score.mde_norm == pytest.approx(np.sqrt(np.mean((np.diff(within) @ (edges[1:] - 0.005)) ** 2)), abs=2e-5)
