"""Pulses, sines and delays. The expected values are those of the simulated sensors, unless a source is named."""

import numpy as np
import pytest
from scipy import linalg, signal

from isoseist.core import InputError
from isoseist.monitoring.calibration.delays import find_delay
from isoseist.monitoring.calibration.estimates import weighted_mean
from isoseist.monitoring.calibration.extrema import by_decrement
from isoseist.monitoring.calibration.oscillator import Oscillator
from isoseist.monitoring.calibration.pulses import fit_pulses
from isoseist.monitoring.calibration.records import Record
from isoseist.monitoring.calibration.refinement import refine_pulse
from isoseist.monitoring.calibration.segments import Segments
from isoseist.monitoring.calibration.sines import fit_sine
from isoseist.monitoring.calibration.whitening import smoothed, whitened

from support.builders import codes
from verification import sensor as simulate

TIMES = np.arange(1000) / 50


@pytest.fixture
def random():
    return np.random.default_rng(1)


def fitted(samples, rate_hz=50.0):
    pulses, notes = fit_pulses(1e5 * samples + 300, rate_hz)
    return weighted_mean([one.period_s for one in pulses]), weighted_mean([one.damping for one in pulses]), codes(notes)


def two_steps(random, damping, noise=0.001):
    return simulate.pulse_record(1, damping, [4, 12], 20, 50) + random.normal(0, noise, 1000)


@pytest.mark.parametrize("damping", [0.05, 1.0, 2.0])
def test_the_simulation_is_lsims(random, damping):
    force, omega = random.normal(size=300), 2 * np.pi / 1.6
    expected = signal.lsim(([1, 0], [1, 2 * damping * omega, omega**2]), force, TIMES[:300], interp=False)[1]
    assert simulate.sensor_output(force, 1.6, damping, 50) == pytest.approx(expected, abs=1e-10)


@pytest.mark.parametrize(("period_s", "rate_hz"), [(0.22, 200), (1.6, 40), (30, 2)])
@pytest.mark.parametrize(("damping", "noise"), [(0.02, 0.002), (0.4, 0.003), (0.7, 0.003), (1, 0.002), (1.8, 0.001)])
def test_a_noisy_sensor_is_recovered_within_one_per_cent(random, period_s, rate_hz, damping, noise):
    period, found, notes = fitted(simulate.noisy_steps(random, period_s, damping, rate_hz, noise), rate_hz)
    assert (period.value, found.value) == pytest.approx((period_s, damping), rel=0.01)
    assert not notes


def test_the_stated_errors_cover_the_true_ones(random):
    found = np.array([simulate.recovery(simulate.noisy_steps(random, 1, 0.5, 25, 0.01), 1, 0.5, 25) for _ in range(12)])
    true, stated = found[..., 0], found[..., 1]
    assert (true <= stated).sum() >= 20  # of 24; fewer has a chance under 1 % at a coverage of 95 %
    assert np.median(stated) < 8 * np.median(true)


def test_the_errors_of_one_lightly_damped_pulse_cover_the_ground_that_rings_it_too(random):
    sensor, inside = Oscillator(20, 0.01), 0
    clean = sensor.free_motions(np.arange(600.0))[1]
    for _ in range(20):
        noise = random.normal(size=600) + simulate.ground_noise(random, 600, 20, 0.01, 1)
        samples = smoothed(clean + 0.007 * noise)
        pieces = Segments(samples, np.isfinite(samples), np.array([0]))
        found = pieces.best_sensor(sensor, 1e-4)
        changes, errors, _ = refine_pulse(pieces, 0, np.full(600, False), found)
        inside += (np.abs(np.exp(changes) * [found.period / 20, found.damping / 0.01] - 1) <= errors).sum()
    assert inside >= 35  # of 40; fewer has a chance of 1.4 % at a coverage of 95 %


def test_the_filter_whitens_as_the_covariances_root_does_across_a_gap(random):
    """An oscillator that white noise drives has its velocity correlated as its free motion after a tap."""
    ringings, used = [(Oscillator(20, 0.1), 3.0), (Oscillator(70, 1.4), 10.0)], ~np.isin(np.arange(60), range(20, 29))
    covariance = np.eye(60)
    for one, variance in ringings:
        omega = 2 * np.pi / one.period
        system = ([1, 0], [1, 2 * one.damping * omega, omega**2])
        covariance += variance * linalg.toeplitz(signal.impulse(system, T=np.arange(60.0))[1])
    root, series = np.linalg.cholesky(covariance[used][:, used]), random.normal(size=(2, 60))
    white, logarithm = whitened(series, used, ringings)
    assert white[:, used] == pytest.approx(np.linalg.solve(root, series[:, used].T).T, abs=1e-8)
    assert logarithm == pytest.approx(2 * np.log(np.diag(root)).sum())


def test_microseisms_of_a_fiftieth_of_the_swing_are_taken_out(random):
    band, clean = (
        signal.butter(2, [0.14, 0.25], "band", fs=50, output="sos"),
        simulate.pulse_record(1, 0.5, [8], 20, 50),
    )
    errors = []
    for _ in range(5):
        swell = signal.sosfilt(band, random.normal(size=4000))[-1000:]
        noisy = clean + 0.02 * swell / swell.std() + random.normal(0, 0.001, 1000)
        errors.append(simulate.recovery(noisy, 1, 0.5, 50)[:, 0])
    assert np.mean(errors, axis=0).max() < 0.6  # per cent


def test_hum_that_folds_below_the_nyquist_frequency_is_taken_out(random):
    period, damping, notes = fitted(two_steps(random, 0.45) + 0.05 * np.sin(2 * np.pi * 60 * TIMES))
    assert (period.value, damping.value) == pytest.approx((1, 0.45), rel=0.003)
    assert list(notes) == ["sensor_hum"]


def test_steps_on_and_off_do_not_pass_for_one_slow_motion(random):
    clean = simulate.pulse_record(1, 1.0, [3, 9], 15.6, 50)
    for _ in range(2):
        period, damping, _ = fitted(clean + random.normal(0, 0.003, len(clean)))
        assert (period.value, damping.value) == pytest.approx((1, 1), rel=0.01)


def test_short_pulses_under_hum_drift_a_glitch_and_a_gap(random):
    times = np.arange(5000) / 250
    samples = simulate.pulse_record(1, 0.3, [4, 4.05, 12, 12.05], 20, 250) + random.normal(0, 0.001, 5000)
    samples += 0.05 * np.sin(2 * np.pi * 50.1 * times) + 0.02 * times
    samples[400], samples[1300:1320] = 5, np.nan
    period, damping, notes = fitted(samples, 250)
    assert (period.value, damping.value) == pytest.approx((1, 0.3), rel=0.01)
    assert "sensor_hum" in notes


def test_a_pulse_is_found_in_a_long_record(random):
    samples = random.normal(0, 0.001, 30_000)
    samples[21_000:22_000] = two_steps(random, 0.7)
    assert [one.time_s for one in fit_pulses(samples, 50)[0]] == pytest.approx([424, 432], abs=0.1)


def test_the_extrema_give_the_damped_period(random):
    pulses, _ = fit_pulses(two_steps(random, 0.15, 1e-4), 50)
    assert [np.sign(one.height) for one in pulses] == [1, -1]
    for one in pulses:
        assert (one.extrema_period_s, one.extrema_damping) == pytest.approx((1 / 0.9775**0.5, 0.15), rel=0.005)
    assert np.isnan(fit_pulses(two_steps(random, 0.6), 50)[0][0].extrema_damping)


def test_the_decrement_follows_its_closed_form():
    """Successive extrema fall by exp(π D / √(1 − D²))."""
    assert by_decrement(np.arange(7) * 0.8, np.exp(-np.pi * 0.75 * np.arange(7))) == pytest.approx((1.6, 0.6), rel=1e-3)


def test_the_magnification_is_an_oscillators():
    """Khamidov et al. 2021, table 3, print 1.600 here, from (1 − u)² in the place of (1 − u²)²."""
    omega, sensor = 2 * np.pi / 1.61, Oscillator(1.61, 0.4)
    expected = signal.freqs([1, 0, 0], [1, 0.8 * omega, omega**2], 2 * np.pi * np.array([0.1, 1, 10]))[1]
    assert sensor.response([0.1, 1, 10]) == pytest.approx(expected)
    assert sensor.magnification(1) == pytest.approx(1.266, abs=5e-4)


def test_clipped_samples_are_left_out(random):
    period, damping, notes = fitted(np.clip(two_steps(random, 0.2), -0.6, 0.6))
    assert (period.value, damping.value) == pytest.approx((1, 0.2), rel=0.01)
    assert "sensor_pulse_clipped" in notes
    with pytest.raises(InputError, match="clipped"):
        fitted(np.clip(two_steps(random, 0.7), -0.1, 0.1))


def test_saturation_widens_the_error(random):
    _, damping, notes = fitted(0.9 * np.tanh(two_steps(random, 0.05) / 0.9))
    assert 0.1 * 0.05 < abs(damping.value - 0.05) < damping.error
    assert "sensor_bent" in notes


def test_a_wavelets_tail_is_not_trusted(random):
    squares = (3 * (TIMES - 8)) ** 2
    assert "sensor_tail_only" in fitted((1 - 2 * squares) * np.exp(-squares) + random.normal(0, 3e-4, 1000))[2]


def earthquake(random):
    return simulate.sensor_output(random.normal(size=1000) * (TIMES > 5) * np.exp((5 - TIMES) / 3), 1, 0.5, 50)


WRONG = {
    "white noise": lambda random: random.normal(size=1000),
    "a last bit": lambda random: random.normal(0, 0.3, 1000).round(),
    "ground noise": lambda random: simulate.ground_noise(random, 1000, 1, 0.3, 50),
    "an earthquake": lambda random: earthquake(random) + random.normal(0, 1e-4, 1000),
    "a jump": lambda random: random.normal(TIMES > 7, 0.01),
}


@pytest.mark.parametrize("fit", [fit_pulses, fit_sine])
@pytest.mark.parametrize("name", WRONG)
def test_a_wrong_record_gives_no_number(random, name, fit):
    with pytest.raises(InputError):
        fit(WRONG[name](random)[200:500], 50)


def test_a_sine_and_a_pulse_are_not_mistaken_for_each_other(random):
    with pytest.raises(InputError, match=r"no pulse|flat tops"):
        fit_pulses(random.normal(np.sin(8 * TIMES), 0.01), 50)
    with pytest.raises(InputError, match="sine"):
        fit_sine(two_steps(random, 0.05), 50)
    with pytest.raises(InputError, match=r"strongest frequency is 1\.27 Hz"):
        fit_sine(random.normal(np.sin(8 * TIMES), 0.01), 50, 5)


def test_six_cycles_of_any_sine_give_its_amplitude(random):
    for hz in np.geomspace(0.1, 33, 12):
        times = np.arange(max(round(600 / hz), 60)) / 100
        samples = random.normal(700 * np.sin(2 * np.pi * hz * times + random.uniform(0, 6)) + 90 + times, 5)
        sine, _ = fit_sine(samples, 100)
        assert (sine.frequency_hz, sine.amplitude.value) == pytest.approx((hz, 700), rel=0.01)


def test_a_sines_transient_does_not_count(random):
    """The steady velocity under an acceleration of 1 is ω / |ω0² − ω² + 2 i D ω0 ω|."""
    samples = simulate.recorded(lambda times: np.sin(9 * times), 1, 0.02, 50, 20) + random.normal(0, 1e-4, 1000)
    expected = 9 / abs(4 * np.pi**2 - 81 + 0.08j * np.pi * 9)
    assert fit_sine(samples, 50, sensor=Oscillator(1, 0.02))[0].amplitude.value == pytest.approx(expected, rel=0.003)


def shaken(delay_s, sensor=(1, 0.6), rate_hz=100.0, start_s=0.0, band=(1, 12), seed=0):
    times = np.arange(0, 12, 0.001)
    noise = np.random.default_rng(seed).normal(size=len(times))
    shaking = signal.lfilter(*signal.butter(2, band, "band", fs=1000), noise) * np.exp(-(((times - 6) / 2) ** 2))
    samples = simulate.recorded(lambda t: np.interp(t + start_s - delay_s, times, shaking), *sensor, rate_hz, 11)
    return Record("", start_s, rate_hz, samples)


@pytest.mark.parametrize("delay_s", [-0.3137, 0.0042, 1.2])
def test_a_delay_is_found_across_rates_starts_and_sensors(delay_s):
    other = shaken(delay_s, (0.5, 0.3), 40.0, 0.513)
    delay = find_delay(shaken(0), other, (Oscillator(1, 0.6), Oscillator(0.5, 0.3)))
    assert (delay.delay_s.value, delay.verdict) == (pytest.approx(delay_s, abs=5e-4), "clear")


def test_doubtful_delays_say_so():
    late = shaken(0.05)
    assert find_delay(shaken(0), Record("", 0, 100, -late.samples)).verdict == "reversed"
    assert find_delay(shaken(0), shaken(0, seed=5)).verdict == "weak"
    assert find_delay(shaken(0, band=(4.9, 5.1)), shaken(0.05, band=(4.9, 5.1))).verdict == "ambiguous"
