"""Period and damping from each pulse of a record."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from isoseist.core.arrays import Floats, Mask, floats
from isoseist.core.errors import InputError
from isoseist.core.notes import Note, assumption, warning
from isoseist.monitoring.calibration import onsets
from isoseist.monitoring.calibration.cleaning import detrended, find_clipping, find_glitches, without_hum
from isoseist.monitoring.calibration.estimates import Estimate
from isoseist.monitoring.calibration.extrema import by_extrema
from isoseist.monitoring.calibration.oscillator import Oscillator
from isoseist.monitoring.calibration.refinement import refine_pulse
from isoseist.monitoring.calibration.segments import MAX_DAMPING, Segments
from isoseist.monitoring.calibration.whitening import smoothed

_SAMPLES_IN_A_SWING, _MIN_SAMPLES = 120, 10
_MIN_JUMP, _MAX_MISFIT, _MAX_ERROR = 0.1, 0.15, (0.2, 0.5)
_MIN_SAMPLES_PER_PERIOD, _BIAS_WIDENS = 12, 2.0


@dataclass(frozen=True, eq=False)
class Pulse:
    """One free decay, and the sensor that it gives.

    Attributes
    ----------
    time_s : float
        Its onset, in seconds from the file's first sample.
    height : float
        Its largest swing in counts, with the sign of its first swing.
    period_s : Estimate
        The undamped natural period, in seconds.
    damping : Estimate
        The damping, as a fraction of critical.
    extrema_period_s, extrema_damping : float
        The damped period in seconds and the damping by the method of extrema; NaN without eight clear extrema.
    misfit : float
        The fraction of the decay that neither an oscillator nor the record's noise explains.
    bias : float
        The fraction by which saturation or a filter may have moved the result.
    forced_s : float
        For how long before the onset the motion was forced, in seconds.
    curves : ndarray of float
        Three rows: the times in seconds, the record less its baseline, and the fit.
    """

    time_s: float
    height: float
    period_s: Estimate
    damping: Estimate
    extrema_period_s: float
    extrema_damping: float
    misfit: float
    bias: float
    forced_s: float
    curves: Floats


@dataclass(frozen=True)
class _Window:
    """A pulse's decay with the quiet before it. It begins at `first` in the record, and the decay at `onset` in it.

    `share` is the pulse's part of all disturbances in the record, and `forced` the time of forced motion before the
    onset. `near` marks the samples around the onset, which are free motion only if the force changed sharply.
    """

    segments: Segments
    first: int
    onset: int
    share: float
    forced: int
    near: Mask


def fit_pulses(samples: Floats, rate_hz: float) -> tuple[list[Pulse], list[Note]]:
    """Fit every clear pulse, and every step on or off. A missing sample is NaN."""
    samples = np.where(find_glitches(samples), np.nan, samples)
    flat = find_clipping(samples)
    quiet, hum_hz = without_hum(samples, rate_hz, aliases=True)
    for block, means, sensor in _attempts(detrended(quiet), flat):
        windows = list(_windows(means, sensor))
        fits = [_pulse(window, sensor, block / rate_hz) for window in windows]
        # Here and there, a stretch of an earthquake passes for a free decay.
        if sum(window.share for window, pulse in zip(windows, fits, strict=True) if pulse) > 0.4:
            pulses = list(filter(None, fits))
            return pulses, list(_notes(pulses, len(fits), int(flat.sum()), hum_hz, rate_hz))
    if flat.any():
        raise InputError.from_code("sensor_pulse_all_clipped")
    raise InputError.from_code("sensor_pulse_not_found")


def _attempts(centred: Floats, flat: Mask) -> Iterator[tuple[int, Floats, Oscillator]]:
    """Yield candidate readings of the record, the likeliest first: a block's length, the block means, the sensor."""
    for position, width in onsets.candidate_swings(centred):
        # The means of blocks of a free motion are a free motion of the same sensor.
        block = max(width // _SAMPLES_IN_A_SWING, 1)
        means = np.where(flat, np.nan, centred)[: len(centred) // block * block].reshape(-1, block).mean(axis=1)
        if np.isfinite(means).sum() >= 2 * _MIN_SAMPLES:
            for guess in onsets.first_guesses(means, position // block, width // block):
                sensor = onsets.find_sensor(means, position // block, width // block, guess)
                # Hours of noise are slow to search, so a long record must first show a pulse near its largest swing.
                near = onsets.window_around(means, position // block, onsets.WIDEST_SEARCH)
                is_short = len(means) < 3 * onsets.WIDEST_SEARCH
                if is_short or any(_pulse(window, sensor, 1) for window in _windows(near, sensor)):
                    yield block, means, sensor


def _windows(centred: Floats, sensor: Oscillator) -> Iterator[_Window]:
    segments, min_gain = onsets.find_segments(centred, sensor)
    starts, ends = segments.starts, np.append(segments.starts[1:], len(segments.samples))
    guard = 1 + round(0.15 / abs(sensor.poles[1]))
    is_free = ends - starts >= max(0.3 * sensor.period, 2 * guard + _MIN_SAMPLES / 2)
    used = segments.guarded(guard).used & is_free[segments.owners]
    fit, free = segments.fitted(sensor), np.flatnonzero(is_free)
    jumps = np.zeros(len(free))
    for number, segment in enumerate(free):
        indices = np.arange(starts[segment], min(ends[segment], starts[segment] + int(5 * sensor.decay_time) + 5))
        earlier = free[max(number - 1, 0)]
        carried = np.zeros(len(indices))
        if number:
            carried = fit.sizes[:, earlier] @ sensor.free_motions(floats(indices - starts[earlier]))
        jumps[number] = (((fit.motion[indices] - carried) * segments.used[indices]) ** 2).sum()
    chosen = np.flatnonzero(jumps > max(min_gain, _MIN_JUMP**2 * jumps.max(initial=0)))
    pulse_starts, settling = starts[free[chosen]].tolist(), int(max(5 * sensor.decay_time, sensor.period))
    smooth = smoothed(segments.samples)
    used &= np.isfinite(smooth)
    spared = segments.guarded(1).used & is_free[segments.owners] & np.isfinite(smooth) & ~used
    for number, onset in enumerate(pulse_starts):
        first = min(max(onset - 2 * settling, pulse_starts[number - 1] + settling if number else 0), onset)
        last = min([onset + 3 * settling + 40, len(used), *pulse_starts[number + 1 :]])
        inner = np.append(0, starts[(starts > first) & (starts < last)] - first)
        share = jumps[chosen[number]] / jumps[chosen].sum()
        forced = onset - ends[free[chosen[number] - 1]]
        near = spared[first:last] & (np.abs(np.arange(first, last) - onset + 0.5) < guard)
        yield _Window(Segments(smooth[first:last], used[first:last], inner), first, onset - first, share, forced, near)


def _pulse(window: _Window, guess: Oscillator, step_s: float) -> Pulse | None:
    segments, first, onset = window.segments, window.first, window.onset
    if segments.used[onset:].sum() < _MIN_SAMPLES or segments.used.sum() < 2 * len(segments.starts) + 6:
        return None
    sensor = segments.best_sensor(guess)
    fit = segments.fitted(sensor)
    is_seen_to_decay = len(segments.samples) - onset > 0.02 * sensor.decay_time
    if not (is_seen_to_decay and sensor.damping < 0.99 * MAX_DAMPING):
        return None
    in_decay = segments.owners == segments.owners[onset]
    motion, centred = fit.motion[in_decay], segments.samples - fit.baseline
    index = np.arange(len(in_decay))
    is_after = index >= onset
    is_live = segments.used & is_after & (index < onset + max(3 * sensor.decay_time, sensor.period / 2) + 3)
    if not is_live.any():
        return None
    rest = fit.residual[segments.used & ~is_live]
    noise = np.mean(rest**2) if len(rest) >= _MIN_SAMPLES else np.mean(np.diff(fit.residual[is_live]) ** 2) / 2
    unbroken = replace(segments, starts=np.unique([0, onset])).fitted(sensor)
    excess = max(float(np.mean(unbroken.residual[is_live] ** 2) - 2 * noise), 0)
    misfit = math.sqrt(excess / np.mean(fit.motion[is_live] ** 2))
    if misfit > _MAX_MISFIT:
        return None
    changes, errors, bias = refine_pulse(segments, onset, window.near, sensor)
    if not (np.maximum(errors, np.abs(changes)) < _MAX_ERROR).all():
        return None
    relative_errors = np.hypot(errors, _BIAS_WIDENS * bias).tolist()
    extrema = by_extrema(centred[in_decay], motion, sensor, float(fit.residual[segments.used].std()))
    height = float(np.abs(motion).max())
    times = (first + index) * step_s
    return Pulse(
        (first + onset) * step_s,
        math.copysign(height, motion[(np.abs(motion) > height / 2).argmax()]),
        Estimate(1, relative_errors[0]).times(sensor.period * math.exp(changes[0]) * step_s),
        Estimate(1, relative_errors[1]).times(sensor.damping * math.exp(changes[1])),
        extrema[0] * step_s,
        extrema[1],
        misfit,
        float(bias.max()),
        float(window.forced * step_s),
        floats([times, centred, np.where(is_after & segments.used, fit.motion, np.nan)]),
    )


def _notes(pulses: list[Pulse], tried: int, flat: int, hum_hz: float, rate_hz: float) -> Iterator[Note]:
    misfit, bias, forced_s = np.median([(p.misfit, p.bias, p.forced_s) for p in pulses], axis=0).tolist()
    period_s = pulses[0].period_s.value
    if flat:
        yield warning("sensor_pulse_clipped", count=flat)
    if math.isfinite(hum_hz):
        yield assumption("sensor_hum", hz=hum_hz)
    if tried > len(pulses):
        yield warning("sensor_pulses_skipped", count=tried, skipped=tried - len(pulses))
    if misfit > 0.02:
        yield warning("sensor_misfit", misfit=misfit)
    if bias > 0.01:
        yield warning("sensor_bent", bias=bias)
    # A rectangular pulse that long would itself be a free motion.
    if forced_s > 0.35 * period_s + 4 / rate_hz:
        yield warning("sensor_tail_only", seconds=forced_s)
    if period_s * rate_hz < _MIN_SAMPLES_PER_PERIOD:
        yield warning("sensor_slow_rate", count=period_s * rate_hz)
