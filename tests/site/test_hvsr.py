"""H/V against other programs and known answers."""

from dataclasses import replace

import numpy as np
import pytest

from isoseist.examples import write_example
from isoseist.site import Hvsr, HvsrSettings, Record, compute_hvsr, read_hvsr, run_stations, sesame_criteria
from isoseist.site.hvsr.curve_files import write_geopsy

from support.builders import codes
from support.noise import counts
from verification import site
from verification.tables import read_rows

QUICK = HvsrSettings(frequencies=300)


def test_hvsrpy(shared):
    f0, median, same_criteria = np.array(list(site.hvsrpy_differences(shared).values())).T
    assert len(f0) == 11
    assert f0.max() < 0.01
    assert median.max() < 0.02
    assert same_criteria.all()


def test_geopsy(shared):
    f0, median = np.array(list(site.geopsy_differences(shared).values())).T
    assert len(f0) == 9
    assert f0.max() < 0.01
    assert median.max() < 0.02


def test_the_published_pickets(tmp_path):
    write_example("microzonation", tmp_path)
    published = [float(row["published_kg"]) for row in read_rows(tmp_path / "pickets.csv")]
    assert len(published) == 40
    assert [one.kg for one in run_stations(tmp_path / "pickets.csv").stations] == pytest.approx(published, abs=0.011)


def test_polarization_finds_the_ellipticity_where_classic_is_biased():
    record = site.simulated_noise(np.random.default_rng(1))
    assert site.bias(record, "classic")[0] > 1.25
    assert site.bias(record, "polarization")[1] < 0.1


@pytest.mark.parametrize(("method", "expected"), [("classic", 5 / np.sqrt(2)), ("polarization-linear", 5)])
def test_horizontals_in_phase_with_the_vertical(method, expected):
    vertical = np.random.default_rng(0).normal(size=30_000)
    curve = compute_hvsr(Record(samples=np.outer([1, 3, 4], vertical), rate_hz=50), replace(QUICK, method=method))
    assert curve.mean == pytest.approx(expected, rel=2e-3)


@pytest.mark.parametrize("seed", range(3))
def test_the_curve_ignores_the_sensors_azimuth_gain_and_drift(seed):
    rng, samples, settings = np.random.default_rng(seed), counts(seed=seed), replace(QUICK, keep_all_windows=True)
    turned = (samples[1] + 1j * samples[2]) * np.exp(1j * rng.uniform(0, 7))
    other = np.array([samples[0], turned.real, turned.imag]) * 10 ** rng.uniform(-9, 3)
    other += other.std() * np.linspace(20, 30, other.shape[1])
    first, second = (compute_hvsr(Record(samples=own, rate_hz=50), settings) for own in (samples, other))
    assert second.mean == pytest.approx(first.mean, rel=1e-4)


def test_a_curve_survives_a_geopsy_file(tmp_path):
    curve = compute_hvsr(Record(samples=counts(), rate_hz=50), QUICK)
    write_geopsy(curve, tmp_path / "a.hv")
    again = read_hvsr(tmp_path / "a.hv")
    assert again.mean == pytest.approx(curve.mean, rel=1e-5)
    assert again.ln_std == pytest.approx(curve.ln_std, abs=1e-4)
    assert (again.f0_hz, again.windows) == (pytest.approx(curve.f0_hz, rel=1e-5), curve.windows)
    assert len({one.name for one in sesame_criteria(again)}) == 9


def test_no_peak_is_invented(tmp_path):
    write_geopsy(Hvsr(frequencies_hz=np.arange(1.0, 21), mean=np.linspace(3, 1, 20), ln_std=0.1), tmp_path / "a.hv")
    curve = read_hvsr(tmp_path / "a.hv")
    assert np.isnan([curve.f0_hz, curve.kg]).all()
    assert "no_peak" in codes(curve.notes)


def test_a_chosen_peak_survives_its_file(tmp_path):
    frequencies_hz = np.geomspace(0.3, 20, 300)
    mean = site.known_ellipticity(frequencies_hz) + 2 * site.known_ellipticity(4 * frequencies_hz)
    chosen = Hvsr(frequencies_hz=frequencies_hz, mean=mean, ln_std=0.1, settings=HvsrSettings(peak_from_hz=1.5))
    write_geopsy(chosen, tmp_path / "a.hv")
    assert read_hvsr(tmp_path / "a.hv").f0_hz == pytest.approx(2.5, rel=0.01)
    assert read_hvsr(tmp_path / "a.hv", HvsrSettings(peak_from_hz=0.4)).f0_hz == pytest.approx(0.625, rel=0.01)
