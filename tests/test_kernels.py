"""Numerical kernels whose other exact checks need the reference data outside the repository."""

from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.signal.windows import tukey

from isoseist.catalog import Catalog, Completeness, fit_recurrence
from isoseist.site.hvsr.classic import window_ratios
from isoseist.site.hvsr.settings import HvsrSettings
from isoseist.site.inversion.rayleigh import fundamental_mode

from tools import mutate
from verification.simulated import times_of

REFERENCE = Path(__file__).parents[1] / "verification" / "reference"


def test_rayleigh_waves_in_five_layers_against_disba():
    frequencies_hz, ellipticity, velocity = np.loadtxt(REFERENCE / "rayleigh.csv", delimiter=",", skiprows=1).T.copy()
    thickness, vp = [5, 10, 20, 40], [400, 600, 1500, 1800, 2400]
    vs, density = [150, 220, 350, 550, 1200], [1.7, 1.8, 1.9, 2.0, 2.3]
    model = [np.array([values], dtype=float) for values in (thickness, vp, vs, density)]
    velocities, ellipticities = fundamental_mode(frequencies_hz, *model)
    assert velocities[0] == pytest.approx(velocity, rel=1e-4)
    assert ellipticities[0] == pytest.approx(ellipticity, rel=0.003)


def test_weichert_fit_is_the_maximum_of_the_poisson_likelihood():
    """The likelihood of Weichert 1980 is written out, and maximised by SciPy. The last bins are empty."""
    centres, years = np.arange(40, 70) / 10, np.repeat([30, 70, 120], 10)
    expected_counts = 3 * 10 ** (-0.9 * (centres - 4)) * years
    counts = np.random.default_rng(0).poisson(expected_counts) * (centres < 6.75)
    magnitudes = np.repeat(centres, counts)
    times = times_of(np.linspace(1990.1, 2019.9, len(magnitudes)))
    events = Catalog(time=times, lon=69, lat=41, magnitude=magnitudes, magnitude_type="Mw", magnitude_step=0.1)

    def negative_log_likelihood(parameters):
        ln_rate, b = parameters
        shares = 10 ** (-b * centres)
        means = np.exp(ln_rate) * shares / shares.sum() * years
        return (means - counts * np.log(means)).sum()

    ln_rate, b = minimize(negative_log_likelihood, [2, 1], method="Nelder-Mead", tol=1e-9).x
    fit = fit_recurrence(events, Completeness(((1900, 6.0), (1950, 5.0), (1990, 4.0)), 2020), 6.95)
    assert (fit.b, fit.cumulative_rate) == pytest.approx((b, np.exp(ln_rate)), rel=1e-5)
    shares = 10 ** (-b * centres)
    rates = np.exp(ln_rate) * shares / shares.sum()
    assert fit.cumulative_rates(centres - 0.05) == pytest.approx(rates[::-1].cumsum()[::-1], rel=1e-4)


def test_hv_ratio_against_konno_ohmachi_smoothing_written_out():
    """The weights are (sin x / x)⁴ with x = b lg(f / fc), over the main lobe."""
    rate_hz, settings = 100.0, HvsrSettings(frequencies=60, padding=False)
    channels = np.random.default_rng(0).normal(size=(3, 4096))
    vertical, north, east = np.abs(np.fft.rfft(channels * tukey(4096, settings.taper)))[:, 1:]
    x = settings.smoothing * np.log10(
        np.fft.rfftfreq(4096, 1 / rate_hz)[1:] / settings.frequencies_hz(rate_hz)[:, None]
    )
    weights = np.where(np.abs(x) <= np.pi, (np.sin(x) / x) ** 4, 0)
    expected = np.log((weights @ np.sqrt((north**2 + east**2) / 2)) / (weights @ vertical))
    assert window_ratios(channels[:, None], rate_hz, settings)[0] == pytest.approx(expected, abs=1e-4)


def test_every_mutation_still_applies_and_every_compiled_file_has_one():
    """Keeps the list of tools/mutate.py in step with the source."""
    mutations, root = mutate.all_mutations(), mutate.ROOT
    for mutation in mutations:
        source = (root / mutation.file).read_text("utf-8")
        assert mutation.change(source) != source, mutation.name
        assert (root / mutation.tests).exists(), mutation.name
    compiled = {path for path in (root / mutate.PACKAGE).rglob("*.py") if "\n@compiled" in path.read_text("utf-8")}
    assert compiled <= {root / mutation.file for mutation in mutations}
