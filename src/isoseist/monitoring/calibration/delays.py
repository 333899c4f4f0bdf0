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

RIVAL_SHARE, MIN_CORRELATION = 0.9, 0.5
CLEAR, WEAK, AMBIGUOUS, REVERSED = "clear", "weak", "ambiguous", "reversed"
_FINER, _MIN_SAMPLES = 8, 64


@dataclass(frozen=True, eq=False)
class Delay:
    """The delay of a channel's record of an event behind the reference's.

    Attributes
    ----------
    delay_s : Estimate
        The delay, in seconds. It is positive if the channel moves later than the reference.
    correlation : float
        The cross-correlation at that delay. It is negative for the opposite polarity.
    rival_s, rival_correlation : float
        The lag in seconds and the height of the second highest peak of either sign; NaN if there is none.
    frequency_hz : float
        The mean frequency of the common motion, in Hz.
    is_at_limit : bool
        Whether the peak lies at the end of the lags that were searched.
    curve : ndarray of float
        Two rows: the lags in seconds, and the correlations.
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
        """ "clear", "weak", "reversed", or "ambiguous" if the second peak is nearly as high as the first."""
        best, rival = abs(self.correlation), abs(self.rival_correlation)
        if best < MIN_CORRELATION or self.is_at_limit:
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
    """Cross-correlate two records. With both `sensors`, each record is filtered by the other's, so phases cancel."""
    nyquist_hz, rate_hz = min(reference.rate_hz, other.rate_hz) / 2, max(reference.rate_hz, other.rate_hz)
    low_hz, high_hz = band_hz or (0.5, 0.6 * nyquist_hz)
    if not low_hz < min(high_hz, 0.8 * nyquist_hz):
        raise InputError.from_code("sensor_band_empty", low_hz=low_hz, high_hz=high_hz)
    high_hz = min(high_hz, 0.7 * nyquist_hz)
    reference_sensor, other_sensor = sensors or (None, None)
    reference = _filtered(reference, rate_hz, low_hz, high_hz, other_sensor)
    other = _filtered(other, rate_hz, low_hz, high_hz, reference_sensor)
    first, second, offset_s = _common(reference, other, 0)
    lags, values = curve = _correlations(first, second, offset_s, rate_hz, longest_s)
    heights = np.abs(values)
    peaks = np.flatnonzero((np.diff(heights, prepend=0) > 0) & (np.diff(heights, append=0) <= 0))
    best, *rivals = peaks[np.argsort(-heights[peaks])]
    # Windows that are cut at the same times pull the peak towards 0, so they are cut again around it.
    first, second, offset_s = _common(reference, other, lags[best])
    delay, frequency = _refined(first, second * np.sign(values[best]), (lags[best] - offset_s) * rate_hz)
    rival = (float(lags[rivals[0]]), float(values[rivals[0]])) if rivals else (math.nan, math.nan)
    delay_s = Estimate(offset_s + delay.value / rate_hz, delay.error / rate_hz)
    is_at_limit = best in (0, len(lags) - 1)
    return Delay(delay_s, float(values[best]), *rival, frequency * rate_hz, is_at_limit, curve)


def _taper(count: int) -> Floats:
    edge = np.minimum(np.arange(count), np.arange(count)[::-1]) + 0.5
    return floats(np.sin(np.pi / 2 * np.minimum(edge / (0.05 * count), 1)) ** 2)


def _filtered(record: Record, rate_hz: float, low_hz: float, high_hz: float, sensor: Oscillator | None) -> Record:
    """Take the record's strongest unbroken run, apply a zero-phase band-pass, and resample to the common rate."""
    centred = detrended(without_hum(record.samples, record.rate_hz)[0])
    first, last = max(runs(np.isfinite(centred)).tolist(), key=lambda run: (centred[slice(*run)] ** 2).sum())
    size = next_fast_len(2 * (last - first), real=True)
    hz = rfftfreq(size, 1 / record.rate_hz)
    transfer = (1 - 1 / (1 + (hz / low_hz) ** 8)) / (1 + (hz / high_hz) ** 16) * (sensor.response(hz) if sensor else 1)
    run = centred[first:last]
    samples = irfft(rfft(run * _taper(len(run)), size) * transfer, size)[: len(run)]
    if rate_hz != record.rate_hz:
        samples = interpolated(samples, np.arange(0, len(run) - 1, record.rate_hz / rate_hz))
    return replace(record, start_s=record.start_s + first / record.rate_hz, rate_hz=rate_hz, samples=samples)


def _common(reference: Record, other: Record, delay_s: float) -> tuple[Floats, Floats, float]:
    """Cut the parts that show the same motion at this delay, and give by how much the second starts later."""
    lead_s = other.start_s - reference.start_s
    shift = round((lead_s - delay_s) * reference.rate_hz)
    first, second = reference.samples[max(shift, 0) :], other.samples[max(-shift, 0) :]
    count = min(len(first), len(second))
    if count < _MIN_SAMPLES:
        raise InputError.from_code("sensor_records_do_not_overlap", lead_s=lead_s)
    return first[:count] * _taper(count), second[:count] * _taper(count), lead_s - shift / reference.rate_hz


def _correlations(first: Floats, second: Floats, offset_s: float, rate_hz: float, longest_s: float) -> Floats:
    size, max_shift = next_fast_len(2 * len(first), real=True), int(min(longest_s * rate_hz + 12, len(first) // 2))
    coarse = np.roll(irfft(rfft(second, size) * rfft(first, size).conj(), size), max_shift)[: 2 * max_shift + 1]
    positions = np.arange(2 * max_shift * _FINER + 1) / _FINER
    values = interpolated(coarse, positions) / (math.sqrt((first @ first) * (second @ second)) or 1)
    lags = (positions - max_shift) / rate_hz + offset_s
    return floats([lags, values])[:, np.abs(lags) <= max(longest_s, 1 / rate_hz)]


def _refined(first: Floats, second: Floats, lag: float) -> tuple[Estimate, float]:
    """Refine the peak by Newton's method. Give the lag in samples, and the mean frequency in cycles per sample.

    The error comes from the scatter of the contributions that blocks of the record make to the slope at the peak.
    """
    count, size = len(first), next_fast_len(len(first) + 16, real=True)
    omega, spectrum = 2 * np.pi * rfftfreq(size), rfft(first, size)
    cross, curvature = rfft(second, size) * spectrum.conj(), 0.0
    for _ in range(4):
        rotated = cross * np.exp(1j * omega * lag)
        curvature = max(float(omega**2 @ rotated.real), 1e-300)
        lag -= float(np.clip(omega @ rotated.imag / curvature, -0.5, 0.5))
    frequency = math.sqrt(curvature / max(float(rotated.real.sum()), curvature / np.pi**2)) / (2 * np.pi)
    shifted = irfft(rfft(second, size) * np.exp(1j * omega * lag), size)
    derivative, shifted_derivative = irfft(spectrum * 1j * omega, size), irfft(rfft(shifted) * 1j * omega, size)
    influence = (derivative * shifted - shifted_derivative * irfft(spectrum, size))[:count] / 2
    blocks = np.arange(count) // int(max(min(3 / frequency, count / 6), 1))
    influences, weights = np.bincount(blocks, influence), np.bincount(blocks, (derivative * shifted_derivative)[:count])
    total = max(float(weights.sum()), 1e-300)
    variances = (influences / total / np.maximum(1 - weights / total, 0.1)) ** 2
    freedom = degrees_of_freedom(np.abs(weights))
    return Estimate(lag, student_95(freedom) * math.sqrt(variances.sum())), frequency
