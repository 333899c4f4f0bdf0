"""The delay of an event between two points, by cross-correlation."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.fft import irfft, next_fast_len, rfft, rfftfreq

from isoseist.core.arrays import Floats, floats, runs
from isoseist.core.errors import InputError
from isoseist.monitoring.calibration.cleaning import detrended, without_hum
from isoseist.monitoring.calibration.estimates import Estimate, degrees_of_freedom, student_95
from isoseist.monitoring.calibration.oscillator import Oscillator
from isoseist.monitoring.calibration.records import Record, interpolated

RIVAL_SHARE, LEAST_CORRELATION = 0.9, 0.5
CLEAR, WEAK, AMBIGUOUS, REVERSED = "clear", "weak", "ambiguous", "reversed"
_FINER, _FEWEST_SAMPLES = 8, 64


@dataclass(frozen=True, eq=False)
class Delay:
    """Positive if the channel moves later than the reference. A negative `correlation` is the opposite polarity.

    The rival is the next peak of either sign. `curve` holds the lags and the correlations.
    """

    delay_s: Estimate
    correlation: float
    rival_s: float
    rival_correlation: float
    frequency_hz: float
    is_at_limit: bool
    curve: Floats

    @property
    def verdict(self) -> str:
        """Ambiguous if the rival is nearly as high, or within what the misfit at the peak leaves in doubt."""
        best, rival = abs(self.correlation), abs(self.rival_correlation)
        if best < LEAST_CORRELATION or self.is_at_limit:
            return WEAK
        if rival > RIVAL_SHARE * best or rival > best - 0.5 * (1 - best):
            return AMBIGUOUS
        return REVERSED if self.correlation < 0 else CLEAR


def find_delay(
    reference: Record,
    other: Record,
    sensors: tuple[Oscillator, Oscillator] | None = None,
    band_hz: tuple[float, float] | None = None,
    longest_s: float = 2.0,
) -> Delay:
    """With the `sensors` of both, each record passes through the other's, so that their phases cancel."""
    nyquist_hz, rate_hz = (pick(reference.rate_hz, other.rate_hz) for pick in (min, max))
    nyquist_hz /= 2
    low_hz, high_hz = band_hz or (0.5, 0.6 * nyquist_hz)
    if not low_hz < min(high_hz, 0.8 * nyquist_hz):
        raise InputError.from_code("sensor_band_empty", low_hz=low_hz, high_hz=high_hz)
    own, theirs = (
        _filtered(record, rate_hz, low_hz, min(high_hz, 0.7 * nyquist_hz), sensor)
        for record, sensor in zip((reference, other), sensors[::-1] if sensors else (None, None), strict=True)
    )
    first, second, offset_s = _common(own, theirs, 0)
    lags, values = curve = _correlations(first, second, offset_s, rate_hz, longest_s)
    sizes = np.abs(values)
    peaks = np.flatnonzero((np.diff(sizes, prepend=0) > 0) & (np.diff(sizes, append=0) <= 0))
    best, *others = peaks[np.argsort(-sizes[peaks])]
    # Windows that are cut at the same moments draw the peak towards 0, so they are cut again around it.
    first, second, offset_s = _common(own, theirs, lags[best])
    delay, frequency = _refined(first, second * np.sign(values[best]), (lags[best] - offset_s) * rate_hz)
    rival = (float(lags[others[0]]), float(values[others[0]])) if others else (math.nan, math.nan)
    return Delay(
        Estimate(offset_s + delay.value / rate_hz, delay.error / rate_hz),
        float(values[best]),
        *rival,
        frequency * rate_hz,
        best in (0, len(lags) - 1),
        curve,
    )


def _taper(count: int) -> Floats:
    edge = np.minimum(np.arange(count), np.arange(count)[::-1]) + 0.5
    return floats(np.sin(np.pi / 2 * np.minimum(edge / (0.05 * count), 1)) ** 2)


def _filtered(record: Record, rate_hz: float, low_hz: float, high_hz: float, sensor: Oscillator | None) -> Record:
    """Its strongest unbroken run, through a band-pass of no phase, at the common rate."""
    centred = detrended(without_hum(record.samples, record.rate_hz)[0])
    first, last = max(runs(np.isfinite(centred)).tolist(), key=lambda run: (centred[slice(*run)] ** 2).sum())
    size = next_fast_len(2 * (last - first), real=True)
    hz = rfftfreq(size, 1 / record.rate_hz)
    passed = (1 - 1 / (1 + (hz / low_hz) ** 8)) / (1 + (hz / high_hz) ** 16) * (sensor.response(hz) if sensor else 1)
    run = centred[first:last]
    samples = irfft(rfft(run * _taper(len(run)), size) * passed, size)[: len(run)]
    if rate_hz != record.rate_hz:
        samples = interpolated(samples, np.arange(0, len(run) - 1, record.rate_hz / rate_hz))
    return replace(record, start_s=record.start_s + first / record.rate_hz, rate_hz=rate_hz, samples=samples)


def _common(reference: Record, other: Record, delay_s: float) -> tuple[Floats, Floats, float]:
    """The parts that show the same motion at this delay, and by how much the second starts later."""
    lead_s = other.start_s - reference.start_s
    shift = round((lead_s - delay_s) * reference.rate_hz)
    first, second = reference.samples[max(shift, 0) :], other.samples[max(-shift, 0) :]
    if (count := min(len(first), len(second))) < _FEWEST_SAMPLES:
        raise InputError.from_code("sensor_records_do_not_overlap", lead_s=lead_s)
    return first[:count] * _taper(count), second[:count] * _taper(count), lead_s - shift / reference.rate_hz


def _correlations(first: Floats, second: Floats, offset_s: float, rate_hz: float, longest_s: float) -> Floats:
    size, reach = next_fast_len(2 * len(first), real=True), int(min(longest_s * rate_hz + 12, len(first) // 2))
    coarse = np.roll(irfft(rfft(second, size) * rfft(first, size).conj(), size), reach)[: 2 * reach + 1]
    places = np.arange(2 * reach * _FINER + 1) / _FINER
    values = interpolated(coarse, places) / (math.sqrt((first @ first) * (second @ second)) or 1)
    lags = (places - reach) / rate_hz + offset_s
    return floats([lags, values])[:, np.abs(lags) <= max(longest_s, 1 / rate_hz)]


def _refined(first: Floats, second: Floats, lag: float) -> tuple[Estimate, float]:
    """The peak by Newton's steps, in samples, and the mean frequency in cycles a sample.

    The error comes from how unevenly the stretches of the record pull on the peak.
    """
    count, size = len(first), next_fast_len(len(first) + 16, real=True)
    omega, own = 2 * np.pi * rfftfreq(size), rfft(first, size)
    cross, curvature = rfft(second, size) * own.conj(), 0.0
    for _ in range(4):
        turned = cross * np.exp(1j * omega * lag)
        curvature = max(float(omega**2 @ turned.real), 1e-300)
        lag -= float(np.clip(omega @ turned.imag / curvature, -0.5, 0.5))
    frequency = math.sqrt(curvature / max(float(turned.real.sum()), curvature / np.pi**2)) / (2 * np.pi)
    moved = irfft(rfft(second, size) * np.exp(1j * omega * lag), size)
    rise, moved_rise = irfft(own * 1j * omega, size), irfft(rfft(moved) * 1j * omega, size)
    pull = (rise * moved - moved_rise * irfft(own, size))[:count] / 2
    blocks = np.arange(count) // int(max(min(3 / frequency, count / 6), 1))
    pulls, weights = np.bincount(blocks, pull), np.bincount(blocks, (rise * moved_rise)[:count])
    total = max(float(weights.sum()), 1e-300)
    variances = (pulls / total / np.maximum(1 - weights / total, 0.1)) ** 2
    freedom = degrees_of_freedom(np.abs(weights))
    return Estimate(lag, student_95(freedom) * math.sqrt(variances.sum())), frequency
