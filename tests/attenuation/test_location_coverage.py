"""The 90 % ranges of locating, against the sources that the real sets state and against closed forms."""

import numpy as np
import pytest
from scipy.stats import multivariate_normal

from isoseist.attenuation import get_model, locate, read_observations
from isoseist.attenuation.location.constants import FITTED
from isoseist.attenuation.location.error_model import expected_report
from isoseist.attenuation.location.posterior import Likelihood
from isoseist.attenuation.model import Inputs

from support.builders import codes, write
from verification.location_scores import outcome
from verification.location_sets import known_earthquakes


@pytest.fixture
def few_draws(monkeypatch):
    monkeypatch.setattr("isoseist.attenuation.location.posterior._SAMPLES", 200)
    monkeypatch.setattr("isoseist.attenuation.location.locate._MAX_POINTS", 60)


def ring_file(tmp_path, repeats=1):
    """Rings of VII, VI and V about 69 E, 41 N."""
    random, rows = np.random.default_rng(0), ["lon,lat,I"]
    for degree, radius in ((7, 0.15), (6, 0.4), (5, 0.9)):
        for angle in random.uniform(0, 2 * np.pi, 6 * repeats):
            rows.append(f"{69 + 1.3 * radius * np.sin(angle):.3f},{41 + radius * np.cos(angle):.3f},{degree}")
    return read_observations(write(tmp_path / "a.csv", "\n".join(rows)))


def test_the_ranges_hold_the_known_sources(shared, few_draws):
    """A guard of the published figures. Their own earthquakes are left out of the fit; these are not."""
    known = known_earthquakes(shared)
    atlas = [one for one in known if one.set_name == "Australia, atlas"]
    chosen = [one for one in known if one not in atlas][::2] + atlas[::12]
    outcomes = [outcome(one, locate(one.points)) for one in chosen]
    assert 0.8 <= np.mean([one.holds_epicentre for one in outcomes]) <= 0.95
    assert 0.8 <= np.mean([one.holds_magnitude for one in outcomes]) <= 0.95
    # The naive baseline's radius is over 100 km.
    assert np.median([one.radius_km for one in outcomes]) < 100


def test_the_likelihood_is_that_of_the_full_covariance():
    random, law, errors = np.random.default_rng(0), get_model("shebalin1968"), FITTED.errors
    places_km, intensity = random.normal(0, 60, (25, 2)), random.uniform(3, 8, 25)
    draws = random.uniform([-30, -30, 5, 2, 0, 0, -0.5, 0, -2], [30, 30, 7, 3, 0, 0, 0.5, 0.8, 0], (4, 9))
    separation_km, expected = np.linalg.norm(places_km[:, None] - places_km, axis=-1), []
    for *place, magnitude, ln_depth, _, _, ln_scatter, saturation, threshold in draws:
        distance_km = np.hypot(*(places_km - place).T)
        source = Inputs(magnitude=magnitude, depth_km=np.exp(ln_depth), epicentral_km=distance_km)
        covariance = np.exp(2 * ln_scatter) * errors.local_covariance(separation_km)
        covariance += errors.regional_covariance(separation_km)
        covariance += sum(np.outer(term, term) for term in errors.radial_terms(distance_km))
        mean = expected_report(law, source, saturation, threshold, intensity.min())
        expected.append(multivariate_normal(mean, covariance).logpdf(intensity))
    found = Likelihood(law, errors, places_km, intensity, None).ln_density(draws, elliptical=False)
    assert np.diff(found) == pytest.approx(np.diff(expected), abs=0.01)


def test_many_points_do_not_shrink_the_magnitudes_range(tmp_path, few_draws):
    """The errors that all points share are about 0.8 degree, which is ±0.9 in Ms under Shebalin's 1.5 M."""
    _, low, high = locate(ring_file(tmp_path, repeats=10), get_model("shebalin1968")).magnitude
    assert high - low > 1.2


def test_a_law_of_deep_earthquakes_seeks_deep_ones(tmp_path, few_draws):
    found = locate(ring_file(tmp_path), get_model("dowrick2005_deep"))
    assert 70 <= found.depth_km.low < found.depth_km.high <= 300
    assert "depth_sought" in codes(found.notes)
