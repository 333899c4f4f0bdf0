"""The frequency, amplitude and distortion of the steady part of a sine record."""

import math
from dataclasses import dataclass

import numpy as np

from isoseist.core.arrays import Floats, Mask, floats
from isoseist.core.errors import InputError
from isoseist.core.messages import joined, message
from isoseist.core.notes import Note, warning
from isoseist.monitoring.calibration.cleaning import detrended, find_clipping, without_hum
from isoseist.monitoring.calibration.estimates import Estimate, fit_errors
from isoseist.monitoring.calibration.oscillator import Oscillator

_HARMONICS, _MIN_CYCLES, _MAX_BLOCKS = 5, 2, 200
_FREQUENCY_TOLERANCE = 0.1


@dataclass(frozen=True)
class Sine:
    """The steady part of a recorded sine.

    Attributes
    ----------
    frequency_hz : float
        Its frequency, in Hz.
    amplitude : Estimate
        The amplitude of the fundamental, in counts.
    distortion : float
        The total harmonic distortion, as a fraction; NaN if it is unknown.
    cycles : float
        The number of cycles that were fitted; NaN without a record.
    is_clipped : bool
        Whether the fitted part has flat tops.
    """

    frequency_hz: float
    amplitude: Estimate
    distortion: float = math.nan
    cycles: float = math.nan
    is_clipped: bool = False


@dataclass(frozen=True, eq=False)
class _Fit:
    """A fit of a sine. `frequency` is in cycles per sample.

    `rows` are a cosine and a sine for each harmonic, and then the nuisance terms. `sizes` are their coefficients.
    """

    frequency: float
    harmonics: int
    rows: Floats
    sizes: Floats
    residual: Floats


def fit_sine(
    samples: Floats, rate_hz: float, stated_hz: float = math.nan, sensor: Oscillator | None = None
) -> tuple[Sine, list[Note]]:
    """Fit the steady sine. Given the `sensor` that it drives, the free motion is fitted too, however slow to die."""
    if stated_hz >= rate_hz / 2:
        raise InputError.from_code("sensor_above_nyquist", stated_hz=stated_hz, rate_hz=rate_hz)
    centred = detrended(without_hum(samples, rate_hz, stated_hz)[0])
    frequency = _dominant_frequency(centred, stated_hz / rate_hz)
    free = Oscillator(sensor.period * rate_hz, sensor.damping) if sensor else None
    try:
        first, last, block, share = _driven_part(centred, frequency)
        fit, used = _steady(centred[first:last], frequency, block, free)
        amplitude, distortion = _measured(fit, used)
    except InputError as error:
        strongest_hz = _dominant_frequency(detrended(samples), math.nan) * rate_hz
        if not abs(strongest_hz / stated_hz - 1) < 0.1:
            error.cause = joined([error.cause, message("sensor_strongest_frequency", hz=strongest_hz)], "; ")
        raise
    is_clipped = bool((find_clipping(samples)[first:last] & used).any())
    sine = Sine(fit.frequency * rate_hz, amplitude, distortion, used.sum() * fit.frequency, is_clipped)
    notes = []
    if abs(sine.frequency_hz / stated_hz - 1) > 0.01:
        notes.append(warning("sensor_frequency", found=sine.frequency_hz, stated=stated_hz))
    if share < 0.7:
        start_s, end_s = (first + used.argmax()) / rate_hz, (last - used[::-1].argmax()) / rate_hz
        notes.append(warning("sensor_sine_levels", start=start_s, end=end_s))
    return sine, notes


def _dominant_frequency(centred: Floats, stated: float) -> float:
    size = 1 << (4 * len(centred)).bit_length()
    frequencies, power = np.fft.rfftfreq(size), np.abs(np.fft.rfft(np.nan_to_num(centred), size))
    is_sought = frequencies >= 0.9 * _MIN_CYCLES / len(centred)
    if math.isfinite(stated):
        is_sought = np.abs(frequencies - stated) <= max(_FREQUENCY_TOLERANCE * stated, 1 / size)
    return float(frequencies[np.where(is_sought & (frequencies > 0), power, -1).argmax()])


def _waves(count: int, frequency: float, harmonics: int) -> Floats:
    phases = 2 * np.pi * frequency * np.outer(np.arange(1, harmonics + 1), np.arange(count))
    return np.stack([np.cos(phases), np.sin(phases)], axis=1).reshape(-1, count)


def _block_amplitudes(centred: Floats, frequency: float, block: int) -> tuple[Floats, float]:
    """Give each block's amplitude, NaN for a block with a gap, and the typical error of the others."""
    rows = np.vstack([_waves(block, frequency, 1), np.ones(block)])
    blocks = centred[: len(centred) // block * block].reshape(-1, block)
    sizes = blocks @ np.linalg.pinv(rows)
    scatter = np.nan_to_num((blocks - sizes @ rows).std(axis=1))
    return np.hypot(sizes[:, 0], sizes[:, 1]), float(np.median(scatter)) * math.sqrt(2 / block)


def _driven_part(centred: Floats, frequency: float) -> tuple[int, int, int, float]:
    """Find the driven part: its first and last sample, a block's length, and its share of blocks with a sine."""
    cycles = max(math.ceil(6 * frequency), int(len(centred) * frequency / _MAX_BLOCKS))
    while True:
        block = round(cycles / frequency)
        amplitudes, error = _block_amplitudes(centred, frequency, min(block, len(centred)))
        known = amplitudes[np.isfinite(amplitudes)]
        if len(known) < _MIN_CYCLES:
            raise InputError.from_code("sensor_sine_too_short")
        level = np.quantile(known[known >= 0.3 * known.max()], 0.5, method="higher")
        if error < 0.04 * level or len(known) < 8:
            break
        cycles *= 2
    driven = np.flatnonzero(np.abs(amplitudes - level) <= 0.2 * level + 3 * error)
    # The blocks in which the generator was switched may be driven in part.
    first, last = driven[0] + (driven[0] > 0), driven[-1] + (driven[-1] == len(amplitudes) - 1)
    if last - first < _MIN_CYCLES:
        raise InputError.from_code("sensor_sine_not_steady")
    share = len(driven) / max((known > 0.05 * level + 6 * error).sum() - 2, 1)
    return int(first * block), int(last * block), block, float(share)


def _fitted(centred: Floats, used: Mask, frequency: float, sensor: Oscillator | None) -> _Fit:
    """Fit the harmonics by least squares, with Gauss–Newton steps in the frequency."""
    count, samples = len(centred), np.nan_to_num(centred)
    harmonics = max(min(_HARMONICS, int(0.45 / frequency), (int(used.sum()) - 6) // 4), 1)
    times = floats(np.arange(count))
    ramp = (times - times[used].mean()) / used.sum()
    nuisances = np.vstack([np.ones(count), ramp])
    if sensor:
        nuisances = np.vstack([nuisances, sensor.free_motions(times)])
    for _ in range(8):
        rows = np.vstack([_waves(count, frequency, harmonics), nuisances])
        sizes = np.linalg.lstsq(rows[:, used].T, samples[used], rcond=1e-6)[0]
        rows = np.vstack([rows, ramp * (sizes[1] * rows[0] - sizes[0] * rows[1]) / (math.hypot(*sizes[:2]) or 1)])
        sizes = np.linalg.lstsq(rows[:, used].T, samples[used], rcond=1e-6)[0]
        phase_step = float(np.clip(sizes[-1] / (math.hypot(*sizes[:2]) or 1), -1, 1))
        frequency = max(frequency + phase_step / (2 * np.pi * used.sum()), frequency / 2)
        if abs(phase_step) < 1e-3:
            break
    return _Fit(frequency, harmonics, rows, sizes, centred - sizes @ rows)


def _steady(centred: Floats, frequency: float, block: int, sensor: Oscillator | None) -> tuple[_Fit, Mask]:
    """Fit the steady part. The later half is the model, and blocks before the first that fits it are the transient."""
    blocks, known = np.arange(len(centred)) // block, np.isfinite(centred)
    half = (blocks[-1] + 1) // 2 if blocks[-1] > 2 else 0
    later = known & (blocks >= half)
    late = _fitted(centred, later if later.sum() >= 2 * block else known, frequency, None)
    residual = _fitted(centred, known, late.frequency, sensor).residual if sensor else late.residual
    misfits = np.sqrt(np.bincount(blocks, np.nan_to_num(residual) ** 2) / block)
    limit = max(np.median(misfits[half:]) * (1 + 3 / math.sqrt(block)), 1e-3 * math.hypot(*late.sizes[:2]))
    settled = int((misfits <= limit).argmax())
    used = known & (blocks >= min(settled + (settled > 0), half)) & (misfits <= 4 * limit)[blocks]
    if used.sum() < min(2 * block, 12):
        raise InputError.from_code("sensor_sine_not_steady")
    return _fitted(centred, used, late.frequency, sensor), used


def _measured(fit: _Fit, used: Mask) -> tuple[Estimate, float]:
    """Give the amplitude and the total harmonic distortion."""
    (cosine, sine), residual = fit.sizes[:2], np.where(used, fit.residual, 0)
    amplitude = math.hypot(cosine, sine) or math.nan
    wave, quadrature = floats([[cosine, sine], [sine, -cosine]]) @ fit.rows[:2] / amplitude
    jacobian = np.vstack([wave, quadrature, fit.rows[2:]]) * used
    error = fit_errors(np.nan_to_num(jacobian), residual, 1)[0]
    if not amplitude > 5 * error:
        raise InputError.from_code("sensor_sine_not_found")
    ramp = fit.rows[2 * fit.harmonics + 1] * wave * used
    growth = residual @ ramp / (ramp @ ramp)
    if abs(growth) > 0.05 * amplitude + 5 * error:
        raise InputError.from_code("sensor_sine_drifts", growth=abs(growth) / amplitude)
    overtones = fit.sizes[2 : 2 * fit.harmonics]
    noise = 2 * len(overtones) * (residual @ residual) / used.sum() ** 2
    distortion = math.sqrt(max(overtones @ overtones - noise, 0)) / amplitude if len(overtones) else math.nan
    return Estimate(amplitude, error), distortion
