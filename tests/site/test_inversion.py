from dataclasses import replace

import numpy as np
import pytest

from isoseist.core import InputError
from isoseist.site import Hvsr, InversionSettings, Priors, invert_hvsr, read_priors
from isoseist.site.inversion.ensemble import quantiles
from isoseist.site.inversion.mcmc import pcn_mcmc
from isoseist.site.inversion.priors import Models
from isoseist.site.inversion.problem import Problem, ellipticity
from isoseist.site.inversion.rayleigh import fundamental_mode
from isoseist.site.inversion.rml import rml_samples

from support.builders import codes, note_called, write
from verification import site
from verification.diffuse_field import diffuse_ratio

FREQUENCIES_HZ = np.geomspace(1, 12, 60)
CURVE = Hvsr(frequencies_hz=FREQUENCIES_HZ, mean=site.known_ellipticity(FREQUENCIES_HZ), ln_std=0.2)


def test_disba(shared):
    frequencies_hz, ratio, velocity = site.columns(shared / "data/site/reference/disba/five_layer.csv")
    ours = fundamental_mode(np.array(frequencies_hz), *vars(site.true_models("five layers")).values())
    assert ours[0][0] == pytest.approx(velocity, rel=1e-4)
    assert ours[1][0] == pytest.approx(ratio, rel=0.003)


def test_a_poisson_half_space():
    vs = np.array([[500.0, 500.001]])
    models = Models(np.array([[20.0]]), np.sqrt(3) * vs, vs, np.full((1, 2), 2.0))
    assert ellipticity(models, FREQUENCIES_HZ) == pytest.approx(0.68125, abs=1e-4)


@pytest.mark.parametrize("name", site.PROFILES)
def test_a_known_profile_is_recovered(name):
    found = site.synthetic_inversion(name, 0, models=80)
    assert found["inside"] > 0.85
    assert found["in_range"] > 0.8
    assert found["vs30_in_range"]
    assert abs(found["vs30"]) < 0.15


def test_draws_of_a_linear_problem_have_its_posterior():
    """The closed form for a standard normal prior and unit errors."""
    rng = np.random.default_rng(0)
    slopes, data = rng.normal(size=(3, 5)) * [[0.2], [1], [5]], rng.normal(size=5)

    def linearised(rows):
        return rows @ slopes - data, np.tile(slopes, (len(rows), 1, 1))

    draws, guess = rml_samples(rng.normal(size=(4000, 3)), linearised, lambda _: np.ones(5), rng, lambda _: None)
    covariance = np.linalg.inv(slopes @ slopes.T + np.eye(3))
    standard = np.linalg.solve(np.linalg.cholesky(covariance), (draws - covariance @ slopes @ data).T)
    assert standard.mean(axis=1) == pytest.approx(0, abs=0.1)
    assert np.cov(standard) == pytest.approx(np.eye(3), abs=0.15)
    assert guess == pytest.approx(covariance)


def test_chains_reach_a_curved_posterior_from_a_clump():
    """By quadrature. The leap, a mirror image, keeps the prior but not the posterior."""
    rng = np.random.default_rng(0)

    def chi_square(rows):
        return ((rows[:, 1] - rows[:, 0] ** 2 + 0.4 * rows[:, 0]) / 0.3) ** 2

    draws = pcn_mcmc(0.1 * rng.normal(size=(4000, 2)), np.eye(2), chi_square, np.negative, rng, lambda _: None)
    grid = np.reshape(np.meshgrid(*[np.linspace(-5, 5, 201)] * 2), (2, -1)).T
    weights = np.exp(-(chi_square(grid) + (grid**2).sum(axis=1)) / 2)
    assert draws.mean(axis=0) == pytest.approx(weights @ grid / weights.sum(), abs=0.05)
    assert np.cov(draws.T) == pytest.approx(np.cov(grid.T, aweights=weights), abs=0.05)


def test_a_new_scale_keeps_the_priors_and_the_travel_times():
    priors = Priors(thickness_m=[[5, 20], [10, 40]], vs_m_s=[[150, 300], [250, 500], [600, 1200]])
    problem, rng = Problem(FREQUENCIES_HZ, CURVE.mean, priors, halve=False), np.random.default_rng(0)
    scaled = problem.rescaled(free := rng.normal(size=(10_000, len(problem.bounds))), rng)
    assert np.cov(scaled.T) == pytest.approx(np.eye(free.shape[1]), abs=0.06)
    before, after = (problem.models(problem.values(own)) for own in (free, scaled))
    assert np.allclose(after.thickness_m / before.thickness_m, after.vs_m_s[:, :2] / before.vs_m_s[:, :2])
    assert np.log(after.thickness_m / before.thickness_m).std() > 0.05


def test_the_range_of_a_small_ensemble_holds_nine_draws_in_ten():
    low, _, high = quantiles(np.random.default_rng(0).random((39, 4000)))
    assert (high - low).mean() == pytest.approx(0.9, abs=0.005)


def test_a_diffuse_field_on_a_poisson_half_space():
    """Both horizontals over the vertical give 1.33, by the shares of energy at a free surface."""
    vs = np.array([500.0, 500.0])
    ratio = diffuse_ratio(np.array([1.0, 9.0]), np.array([20.0]), np.sqrt(3) * vs, vs, np.full(2, 2.0))
    assert np.sqrt(2) * ratio == pytest.approx(1.33, abs=0.005)


def test_a_model_does_not_depend_on_those_solved_beside_it():
    priors = Priors(thickness_m=[[2, 10], [3, 30]], vs_m_s=[[300, 600], [120, 300], [800, 2500]])
    low, high = priors.bounds(halved=True).T
    models = priors.models(np.random.default_rng(0).uniform(low, high, (37, len(low))), halved=True)
    alone = [ellipticity(models.take(np.array([row])), FREQUENCIES_HZ)[0] for row in range(37)]
    np.testing.assert_array_equal(ellipticity(models, FREQUENCIES_HZ), alone)


def test_the_quick_derivatives_are_those_of_whole_solutions():
    priors = Priors(thickness_m=[[5, 20], [10, 40]], vs_m_s=[[150, 300], [250, 500], [600, 1200]])
    problem = Problem(FREQUENCIES_HZ, CURVE.mean, priors, halve=True)
    free, step = np.random.default_rng(0).normal(size=(2, 5, len(problem.bounds)))
    up, down = (problem.residuals(problem.curves(problem.values(free + size * step))) for size in (1e-4, -1e-4))
    assert np.einsum("mp,mpf->mf", step, problem.linearised(free)[1]) == pytest.approx((up - down) / 2e-4, abs=0.01)


@pytest.mark.parametrize("seed", range(5))
def test_sorted_velocities_stay_within_any_ranges(seed):
    rng = np.random.default_rng(seed)
    ranges = np.vstack([np.sort(rng.uniform(100, 900, (6, 2))), [500, 1500]])
    priors = Priors(thickness_m=[[2, 20]] * 6, vs_m_s=ranges)
    low, high = priors.bounds(halved=False).T
    vs = priors.models(rng.uniform(low, high, (200, len(low))), halved=False).vs_m_s
    assert vs == pytest.approx(np.clip(vs, *ranges.T))
    assert (vs[:, -1] > vs[:, :-1].max(axis=1)).all()
    assert (np.diff(vs)[:, np.diff(ranges.prod(axis=1)) >= 0] >= 0).all()


def test_a_free_scale_is_told_and_a_drilled_thickness_fixes_it():
    true = Models(*(np.array([own]) for own in ([20.0], [500.0, 2000], [200.0, 1000], [1.8, 2.2])))
    curve = Hvsr(frequencies_hz=FREQUENCIES_HZ, mean=np.abs(ellipticity(true, FREQUENCIES_HZ)[0]), ln_std=0.2)
    even = InversionSettings(models=60, halve=False)  # a gradient would add a spread that no thickness removes
    free, drilled = (
        invert_hvsr(curve, Priors(thickness_m=[own], vs_m_s=[[100, 400], [500, 2000]]), even)
        for own in ([8, 50], [20, 20])
    )
    assert note_called("scale_free", free.notes).values["factor"] > 2
    assert "scale_free" not in codes(drilled.notes)
    assert np.log(drilled.vs30_m_s).std() < np.log(free.vs30_m_s).std() / 3
    assert np.median(drilled.vs30_m_s) == pytest.approx(30 / (20 / 200 + 10 / 1000), rel=0.05)
    halved = invert_hvsr(curve, drilled.priors, InversionSettings(models=60))
    assert np.median(halved.vs30_m_s) == pytest.approx(30 / (20 / 200 + 10 / 1000), rel=0.05)
    assert "vs30_uncertain" in codes(free.notes)
    assert "vs30_uncertain" not in codes(drilled.notes)


def test_a_drilled_bedrock_and_a_measured_top_determine_vs30():
    true = site.true_models("loess on gravel")
    curve = site.diffuse_curve(true, np.random.default_rng(0))
    priors = Priors(thickness_m=[[3, 24], [6, 40]], vs_m_s=[[90, 360], [180, 600], [450, 1400]])
    known = replace(priors, vs_m_s=[[175, 185], *priors.vs_m_s[1:]], bedrock_m=(22.5, 23.5))
    free, found = (invert_hvsr(curve, own, InversionSettings(models=64)) for own in (priors, known))
    assert note_called("vs30_uncertain", free.notes).kind == "warning"
    assert not {"vs30_uncertain", "scale_free"} & codes(found.notes)
    assert np.median(found.vs30_m_s) == pytest.approx(30 / (9 / 180 + 14 / 300 + 7 / 750), rel=0.1)
    assert found.bedrock_m == pytest.approx(23, abs=0.5)
    assert free.profile().vs30_m_s == pytest.approx(np.median(free.vs30_m_s), rel=0.1)


@pytest.mark.parametrize("bedrock_m", [(20, 20), (25, 60), (65, 90)])
def test_layers_end_at_the_drilled_bedrock_and_keep_their_ranges(bedrock_m):
    ranges = np.array([[2, 20], [5, 5], [10, 45]])
    priors = Priors(thickness_m=ranges, vs_m_s=[[150, 400]] * 3 + [[800, 900]], bedrock_m=bedrock_m)
    low, high = priors.bounds(halved=False).T
    thickness = priors.models(np.random.default_rng(0).uniform(low, high, (100, len(low))), halved=False).thickness_m
    assert thickness == pytest.approx(thickness.clip(*ranges.T))
    assert thickness.sum(axis=1) == pytest.approx(thickness.sum(axis=1).clip(*bedrock_m))


def test_a_drilled_bedrock_from_a_table(tmp_path):
    def read(header, last, first=""):
        text = f"thickness_min,thickness_max,vs,{header}\n5,50,200,{first}\n,,900,{last}\n"
        return read_priors(write(tmp_path / "p.csv", text)).bedrock_m

    assert read("bedrock", 31) == read("bedrock_m", 31) == (31, 31)
    assert read("bedrock_min", 31) == (31, 50)
    assert read("bedrock (ft)", 100) == pytest.approx((30.48, 30.48))
    assert read("bedrock", "") is None
    with pytest.raises(InputError, match="add up to 5 to 50"):
        read("bedrock_min", 60)
    with pytest.raises(InputError, match="row 2"):
        read("bedrock", "", 31)


def test_brussels_holds_the_drilled_depth(shared):
    found = site.brussels(shared, 200)
    low, high = np.quantile(found.bedrock_m, [0.05, 0.95])
    assert low < 126.5 < high
    assert 0.15 < np.mean(found.bedrock_m < 126.5) < 0.85
    assert high / low < 2.5
    assert {"inversion_priors", "ranges_approximate"} <= codes(found.notes)


def test_threads_change_nothing_and_the_priors_hold():
    priors = Priors(thickness_m=[[10, 40]], vs_m_s=[[150, 300], [600, 1200]])
    one, two = (invert_hvsr(CURVE, priors, InversionSettings(models=30), threads=count) for count in (1, 2))
    assert (one.models.vs_m_s == two.models.vs_m_s).all()
    assert 150 <= one.models.vs_m_s[:, :2].min() < one.models.vs_m_s[:, :2].max() <= 300
    assert 10 <= one.bedrock_m.min() < one.bedrock_m.max() <= 40


def test_priors_that_cannot_fit_say_so():
    found = invert_hvsr(
        CURVE, Priors(thickness_m=[[2, 5]], vs_m_s=[[150, 200], [600, 900]]), InversionSettings(models=40)
    )
    assert {"inversion_poor", "inversion_misses_peak"} <= set(codes(found.notes))


def test_priors_from_a_table(tmp_path):
    priors = read_priors(write(tmp_path / "p.csv", "Мощность;Vs от;Vs до\n12,5;150;250\n;700;900\n"))
    assert (priors.thickness_m.tolist(), priors.vs_m_s.tolist()) == ([[12.5, 12.5]], [[150, 250], [700, 900]])
    with pytest.raises(InputError, match="row 2"):
        read_priors(write(tmp_path / "p.csv", "thickness,vs_min,vs_max\n10,250,150\n,700,900\n"))
