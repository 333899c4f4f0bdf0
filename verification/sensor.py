"""Calibration of simulated sensors, for docs/sensors-methods.md. The simulation shares no code with the product."""

import numpy as np
from scipy import signal

from isoseist.core import InputError
from isoseist.monitoring.calibration.estimates import weighted_mean
from isoseist.monitoring.calibration.pulses import fit_pulses

from verification.tables import table

_FINE = 8
_NORMAL = np.random.default_rng(0).normal(size=(20_000, 2))
# A period in seconds with a sampling rate.
SENSORS = ((0.22, 200.0), (1.0, 50.0), (1.6, 100.0), (5.0, 40.0), (30.0, 10.0))
DAMPINGS = {"0.01 to 0.1": (0.01, 0.03, 0.1), "0.3 to 0.7": (0.3, 0.5, 0.7), "0.95 to 1.05": (0.95, 1.0, 1.05)}
DAMPINGS["1.3 to 2.5"] = (1.3, 1.8, 2.5)


def sensor_output(acceleration, period_s, damping, rate_hz):
    """The coil's velocity under a ground acceleration that is held over each sample, from the equation of motion.

    It is scipy.signal.lsim's answer, many times faster.
    """
    omega = 2 * np.pi / period_s
    numerator, denominator, _ = signal.cont2discrete(([1, 0], [1, 2 * damping * omega, omega**2]), 1 / rate_hz)
    return signal.lfilter(numerator[0], denominator, acceleration)


def recorded(acceleration_at, period_s, damping, rate_hz, duration_s):
    """Computed at a finer step, and passed through a recorder's anti-alias filter."""
    times = np.arange(round(duration_s * rate_hz) * _FINE) / (rate_hz * _FINE)
    fine = sensor_output(acceleration_at(times + 0.5 / (rate_hz * _FINE)), period_s, damping, rate_hz * _FINE)
    return signal.resample_poly(fine, 1, _FINE, padtype="line")


def pulse_record(period_s, damping, switches_s, duration_s, rate_hz=100.0):
    """The current goes on and off in turn at `switches_s`. The largest swing is 1."""
    clean = recorded(lambda times: np.searchsorted(switches_s, times) % 2.0, period_s, damping, rate_hz, duration_s)
    return clean / np.abs(clean).max()


def ground_noise(random, count, period_s, damping, rate_hz=100.0):
    """White ground acceleration through the sensor, of unit deviation. It looks like many small pulses."""
    noise = sensor_output(random.normal(size=3 * count), period_s, damping, rate_hz)[-count:]
    return noise / noise.std()


def _apart_s(period_s, damping):
    return 1.5 * period_s * max(min(1 / damping, 20), 4 * damping, 3)


def noisy_steps(random, period_s, damping, rate_hz, noise):
    """Four steps. `noise` is a share of the largest swing, with half its power the recorder's and half the ground's."""
    apart_s = _apart_s(period_s, damping)
    switches_s = apart_s * (np.arange(4) + random.uniform(0.4, 0.6, 4))
    clean = pulse_record(period_s, damping, switches_s, 4.6 * apart_s, rate_hz)
    both = random.normal(size=len(clean)) + ground_noise(random, len(clean), period_s, damping, rate_hz)
    return clean + noise * both / np.sqrt(2)


def bound(period_s, damping, rate_hz, noise):
    """Cramér and Rao's: the least covariance of the logarithms of period and damping from a record of `noisy_steps`.

    Each step has an unknown size and time, and the record an unknown offset. The noise's spectrum is known.
    """
    apart_s = _apart_s(period_s, damping)
    times = np.arange(round(4.6 * apart_s * rate_hz)) / rate_hz
    since = times - (np.round(apart_s * rate_hz * (np.arange(4)[:, None] + 0.5)) + 0.5) / rate_hz

    def steps(period_s, damping, late_s=0.0):
        root = np.sqrt(complex(damping**2 - 1)) or 1e-4
        slow, fast = (
            np.exp(2 * np.pi / period_s * (one - damping) * (since.clip(0) - late_s)) for one in (root, -root)
        )
        return ((slow - fast) / root).real * (since > 0) * [[1], [-1], [1], [-1]]

    each, nudge = steps(period_s, damping), 1e-5
    changed = steps(period_s * (1 + nudge), damping), steps(period_s, damping * (1 + nudge))
    shifted = (steps(period_s, damping, nudge * period_s) - each) / nudge
    slopes = np.vstack([*((one - each).sum(axis=0) / nudge for one in changed), each, shifted, np.ones(len(times))])
    slopes /= np.abs(each.sum(axis=0)).max()
    tap = sensor_output(signal.unit_impulse(4 * len(times)), period_s, damping, rate_hz)
    ground = signal.correlate(tap, tap)[len(tap) - 1 :][: len(times)] / (tap @ tap)
    # The noise is a white one through the sensor's poles and two zeros, which its spectrum gives.
    omega = 2 * np.pi / period_s
    poles = signal.cont2discrete(([1], [1, 2 * damping * omega, omega**2]), 1 / rate_hz)[1]
    lags = np.r_[ground[4:0:-1], ground[0] + 1, ground[1:5]] * noise**2 / 2
    moving = np.convolve(lags, np.convolve(poles, poles[::-1]), "valid")
    zeros = np.poly(sorted(np.roots(moving), key=abs)[:2]).real
    white = signal.lfilter(poles, zeros, slopes) * np.sqrt(zeros @ zeros / moving[2])
    return np.linalg.inv(white @ white.T)[:2, :2]


def chance_within(covariance, limit=0.01):
    """That both errors of a normal estimate are under the limit."""
    return float((np.abs(_NORMAL @ np.linalg.cholesky(covariance).T) < limit).all(axis=1).mean())


def recovery(samples, period_s, damping, rate_hz):
    """For the period and the damping: the true error and the stated one, in per cent. NaN if the record is refused."""
    try:
        pulses, _ = fit_pulses(1e5 * samples + 300, rate_hz)
    except InputError:
        return np.full((2, 2), np.nan)
    means = (
        (period_s, weighted_mean([one.period_s for one in pulses])),
        (damping, weighted_mean([one.damping for one in pulses])),
    )
    return 100 * np.array([(abs(mean.value / true - 1), mean.error / true) for true, mean in means])


def sensor_table(_):
    random, rows = np.random.default_rng(0), []
    for noise in (0.001, 0.003, 0.01):
        for name, dampings in DAMPINGS.items():
            cases = [(period_s, damping, rate_hz) for period_s, rate_hz in SENSORS for damping in dampings] * 2
            found = np.array([recovery(noisy_steps(random, *case, noise), *case) for case in cases])
            true, stated = found[..., 0], found[..., 1]
            errors = (f"{np.nanmedian(one):.2f} ({np.nanmax(one):.2f})" for one in true.T)
            best = sum(chance_within(bound(*case, noise)) for case in cases)
            met = (true < 1).all(axis=1).sum()
            counts = (f"{met} of {len(cases)}", f"{best:.0f}", f"{(true <= stated).mean() * 100:.0f} %")
            rows.append((f"{100 * noise:g} %", name, *errors, *counts))
    header = ("Noise", "Damping", "Error of period, %", "Of damping, %", "Both within 1 %", "At best")
    return table((*header, "Inside the stated error"), rows)
