"""From sines to gains: linearity, the gain of the flat band, and the sensor that a sweep implies."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import least_squares

from isoseist.core.arrays import Floats, floats
from isoseist.monitoring.calibration.campaign import COIL, INPUT, Entry
from isoseist.monitoring.calibration.constants import Constants
from isoseist.monitoring.calibration.estimates import NORMAL_95, Estimate, student_95, weighted_mean
from isoseist.monitoring.calibration.oscillator import Oscillator
from isoseist.monitoring.calibration.sines import Sine

LINEAR_WITHIN, OVERLOADED_FROM = 0.01, 0.03
_SAME_FREQUENCY, _SAME_ON_A_SLOPE, _FLAT_WITHIN, _MIN_FREQUENCIES = 0.02, 0.004, 0.02, 5


@dataclass(frozen=True)
class Tone:
    """One sine with its drive, and the gain that it gives.

    Attributes
    ----------
    entry : Entry
        The test.
    sine : Sine
        The fitted sine.
    gain : Estimate
        The output over the drive, in counts per `unit`.
    unit : str
        "V" at the input, or else "m/s" of the ground. A coil of unknown constant has "A·s" or "V·s", which is
        proportional to a velocity.
    departure : float
        The fraction by which the gain differs from that of the other amplitudes at this frequency.
    is_linear : bool
        Whether the sine counts in the gain: it is not overloaded, and departs by at most 1 % plus its error.
    """

    entry: Entry
    sine: Sine
    gain: Estimate
    unit: str
    departure: float = math.nan

    @property
    def is_overloaded(self) -> bool:
        """Whether the sine is clipped, or has over 3 % of harmonics, which show clipping under noise too."""
        return self.sine.is_clipped or self.sine.distortion > OVERLOADED_FROM + 2 * self.gain.share

    @property
    def is_linear(self) -> bool:
        return not (self.is_overloaded or abs(self.departure) > LINEAR_WITHIN + self.gain.share)


@dataclass(frozen=True)
class Level:
    """The sines of one drive at one frequency.

    Attributes
    ----------
    tones : sequence of Tone
        The sines, by increasing amplitude.
    gain : Estimate
        The mean gain of the linear ones, in counts per unit.
    route : tuple[str, str]
        The kind of drive, and the unit of the gain.
    frequency_hz : float
        The median frequency, in Hz.
    tests_linearity : bool
        Whether the amplitudes differ enough to test linearity.
    """

    tones: Sequence[Tone]
    gain: Estimate

    @property
    def route(self) -> tuple[str, str]:
        return self.tones[0].entry.kind, self.tones[0].unit

    @property
    def frequency_hz(self) -> float:
        return float(np.median([tone.sine.frequency_hz for tone in self.tones]))

    @property
    def tests_linearity(self) -> bool:
        return self.tones[-1].entry.amplitude > 1.2 * self.tones[0].entry.amplitude

    @property
    def linear_range(self) -> tuple[float, float]:
        """The ends of the widest run of amplitudes that are all linear, in the drive's unit; NaN if there is none."""
        spans, start = [], math.nan
        for tone in self.tones:
            if tone.is_linear:
                start = float(np.fmin(start, tone.entry.amplitude))
                spans.append((start, tone.entry.amplitude))
            else:
                start = math.nan
        return max(spans, key=lambda span: span[1] / span[0], default=(math.nan, math.nan))


def tone_of(entry: Entry, sine: Sine, constants: Constants) -> Tone:
    """Compute a sine's gain. A current in the coil acts as an acceleration of the ground."""
    omega, drive, unit = 2 * math.pi * sine.frequency_hz, entry.amplitude, "m/s"
    if entry.kind == INPUT:
        unit = "V"
    elif entry.kind == COIL:
        constant = constants.coil_m_s2_per_a if entry.unit == "A" else constants.coil_m_s2_per_v
        if constant > 0:
            drive = drive * constant / omega
        else:
            drive, unit = drive / omega, f"{entry.unit}·s"
    else:
        drive *= omega ** {"m": 1, "m/s": 0, "m/s2": -1}[entry.unit]
    return Tone(entry, sine, sine.amplitude.times(1 / drive), unit)


def levels_of(tones: Sequence[Tone]) -> list[Level]:
    groups: list[list[Tone]] = []
    for tone in sorted(tones, key=lambda tone: (*_drive(tone), tone.sine.frequency_hz)):
        if groups and _is_alike(groups[-1][0], tone):
            groups[-1].append(tone)
        else:
            groups.append([tone])
    return [_level(sorted(group, key=lambda tone: tone.entry.amplitude)) for group in groups]


def _is_alike(lower: Tone, higher: Tone) -> bool:
    """Tell whether two sines share a drive and a frequency.

    The limit is tighter through the sensor, whose gain changes with frequency, so that a fine sweep does not look
    nonlinear.
    """
    is_flat = lower.entry.kind == INPUT or lower.entry.frequency_hz == higher.entry.frequency_hz
    within = _SAME_FREQUENCY if is_flat else _SAME_ON_A_SLOPE
    return _drive(lower) == _drive(higher) and higher.sine.frequency_hz < lower.sine.frequency_hz * (1 + within)


def _drive(tone: Tone) -> tuple[str, str]:
    return tone.entry.kind, tone.entry.unit


def _level(tones: list[Tone]) -> Level:
    if len(tones) > 1:
        valid = [tone.gain for tone in tones if not tone.is_overloaded] or [tones[0].gain]
        typical = _consensus(valid, LINEAR_WITHIN).value
        tones = [replace(tone, departure=tone.gain.value / typical - 1) for tone in tones]
    return Level(tones, weighted_mean([tone.gain for tone in tones if tone.is_linear]))


def _consensus(gains: Sequence[Estimate], within: float) -> Estimate:
    """Average the largest group of gains that agree with one of them, which excludes roll-off and saturation.

    Between groups of equal size, the one nearest to the median wins, and then the first.
    """
    median = np.median([gain.value for gain in gains])
    max_error = np.median([gain.share for gain in gains]) + within

    def agreeing(centre: Estimate) -> list[Estimate]:
        return [gain for gain in gains if abs(gain.value / centre.value - 1) <= within + gain.share]

    centres = [gain for gain in gains if gain.share <= max_error]
    best = max(centres, key=lambda centre: (len(agreeing(centre)), -round(abs(centre.value / median - 1), 9)))
    return weighted_mean(agreeing(best))


def flat_gain(levels: Sequence[Level], period_s: Estimate, damping: Estimate) -> Estimate:
    """Give one drive's gain with the sensor's response divided out, including the error that this adds."""
    levels = [level for level in levels if level.gain]
    if not levels:
        return Estimate()
    if levels[0].route[0] == INPUT:
        return _consensus([level.gain for level in levels], _FLAT_WITHIN)
    if not (period_s and damping):
        return Estimate()

    def flattened(period_change: float, damping_change: float) -> Floats:
        sensor = Oscillator(period_s.value * (1 + period_change), damping.value * (1 + damping_change))
        return floats([level.gain.value / sensor.magnification(level.frequency_hz) for level in levels])

    values = flattened(0, 0)
    sensor_errors = np.abs(flattened(period_s.share, 0) - values) + np.abs(flattened(0, damping.share) - values)
    errors = np.hypot(sensor_errors, values * [level.gain.share for level in levels])
    mean = _consensus([Estimate(*pair) for pair in zip(values.tolist(), errors.tolist(), strict=True)], _FLAT_WITHIN)
    # The error of the sensor is common to all frequencies, and does not average out.
    return Estimate(mean.value, math.hypot(mean.error, sensor_errors.min()) or math.nan)


def fit_sweep(levels: Sequence[Level]) -> tuple[Estimate, Estimate]:
    """Fit the period and damping to a sweep on the coil or the table. The sweep must span the corner frequency."""
    levels = [level for level in levels if level.gain]
    if len(levels) < _MIN_FREQUENCIES:
        return Estimate(), Estimate()
    rows = [(level.frequency_hz, level.gain.value, level.gain.share) for level in levels]
    frequencies, gains, errors = floats(rows).T
    weights = 1 / np.hypot(errors / NORMAL_95, 0.002)  # a generator's amplitude is no steadier

    def misfits(logarithms: Floats) -> Floats:
        sensor = Oscillator(*np.exp(logarithms[:2]).tolist())
        return floats(weights * (np.log(np.abs(sensor.response(frequencies)) / gains) + logarithms[2]))

    corner_hz = frequencies[(gains / frequencies).argmax()]
    bounds = ([-12, -9, -np.inf], [12, 3, np.inf])
    guesses = (Oscillator(1 / corner_hz, damping) for damping in (0.01, 0.03, 0.1, 0.3, 0.7, 2))
    starts = (np.log([g.period, g.damping, np.median(gains / abs(g.response(frequencies)))]) for g in guesses)
    start = min(starts, key=lambda logarithms: np.abs(misfits(logarithms)).sum())
    solution = least_squares(misfits, start, bounds=bounds, loss="soft_l1")
    freedom = len(levels) - 3
    variances = np.diag(np.linalg.pinv(solution.jac.T @ solution.jac, rcond=1e-30)) * 2 * solution.cost / freedom
    period_s, damping = (
        Estimate(1, student_95(freedom) * math.sqrt(abs(variance))).times(math.exp(logarithm))
        for logarithm, variance in zip(solution.x[:2], variances, strict=False)
    )
    is_resolved = frequencies.min() < 1 / period_s.value < frequencies.max() and damping.share < 0.5
    return (period_s, damping) if is_resolved else (Estimate(), Estimate())
