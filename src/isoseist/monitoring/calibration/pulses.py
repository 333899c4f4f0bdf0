"""Period and damping from each pulse of a record."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from isoseist.core.arrays import Floats, Mask, floats
from isoseist.core.errors import InputError
from isoseist.core.notes import Note, assumption, warning
from isoseist.monitoring.calibration.cleaning import clipped, detrended, glitches, without_hum
from isoseist.monitoring.calibration.estimates import Estimate
from isoseist.monitoring.calibration.extrema import by_extrema
from isoseist.monitoring.calibration.onsets import (
    WIDEST_SEARCH,
    around,
    find_pieces,
    find_sensor,
    first_guesses,
    likely_swings,
)
from isoseist.monitoring.calibration.oscillator import Oscillator
from isoseist.monitoring.calibration.pieces import MOST_DAMPING, Pieces
from isoseist.monitoring.calibration.refining import refined
from isoseist.monitoring.calibration.whitening import smoothed

_SAMPLES_IN_A_SWING, _FEWEST_SAMPLES = 120, 10
_LEAST_JUMP, _MOST_MISFIT, _MOST_ERROR = 0.1, 0.15, (0.2, 0.5)
_FEWEST_IN_A_PERIOD, _BIAS_WIDENS = 12, 2.0


@dataclass(frozen=True, eq=False)
class Pulse:
    """One free decay. `height` is its largest swing, with the sign of its first.

    `misfit` is the share of it that neither an oscillator nor the record's noise explains, and `bias` the share
    by which saturation or a filter may have moved the result. For `forced_s` before it the motion was not free.
    `curves` are the times, the record less its baseline, and the fit.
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
    """The quiet before a pulse, and its decay. It begins at `first` in the record, and the decay at `onset` in it.

    `share` is the pulse's part in all that disturbs the record, and `forced` the unfree time before the onset.
    `near` marks the samples around the onset that are free motion only if the force changed sharply.
    """

    pieces: Pieces
    first: int
    onset: int
    share: float
    forced: int
    near: Mask


def fit_pulses(samples: Floats, rate_hz: float) -> tuple[list[Pulse], list[Note]]:
    """Every clear pulse, or step on or off. A missing sample is NaN."""
    samples = np.where(glitches(samples), np.nan, samples)
    flat = clipped(samples)
    quiet, hum_hz = without_hum(samples, rate_hz, aliases=True)
    for block, means, sensor in _attempts(detrended(quiet), flat):
        windows = list(_windows(means, sensor))
        found = [_pulse(window, sensor, block / rate_hz) for window in windows]
        # Here and there, a stretch of an earthquake passes for a free decay.
        if sum(window.share for window, pulse in zip(windows, found, strict=True) if pulse) > 0.4:
            pulses = list(filter(None, found))
            return pulses, list(_notes(pulses, len(found), int(flat.sum()), hum_hz, rate_hz))
    if flat.any():
        raise InputError.from_code("sensor_pulse_all_clipped")
    raise InputError.from_code("sensor_pulse_not_found")


def _attempts(centred: Floats, flat: Mask) -> Iterator[tuple[int, Floats, Oscillator]]:
    """Ways to read the record, the likeliest first: the samples to a block, the blocks' means, and the sensor."""
    for place, width in likely_swings(centred):
        # The means of blocks of a free motion are a free motion of the same sensor.
        block = max(width // _SAMPLES_IN_A_SWING, 1)
        means = np.where(flat, np.nan, centred)[: len(centred) // block * block].reshape(-1, block).mean(axis=1)
        if np.isfinite(means).sum() >= 2 * _FEWEST_SAMPLES:
            for guess in first_guesses(means, place // block, width // block):
                sensor = find_sensor(means, place // block, width // block, guess)
                # Hours of noise are slow to search, so a long record must first show a pulse near its largest swing.
                near = around(means, place // block, WIDEST_SEARCH)
                if len(means) < 3 * WIDEST_SEARCH or any(_pulse(one, sensor, 1) for one in _windows(near, sensor)):
                    yield block, means, sensor


def _windows(centred: Floats, sensor: Oscillator) -> Iterator[_Window]:
    pieces, least = find_pieces(centred, sensor)
    starts, ends = pieces.starts, np.append(pieces.starts[1:], len(pieces.samples))
    guard = 1 + round(0.15 / abs(sensor.poles[1]))
    is_free = ends - starts >= max(0.3 * sensor.period, 2 * guard + _FEWEST_SAMPLES / 2)
    used = pieces.guarded(guard).used & is_free[pieces.owners]
    fit, free = pieces.fitted(sensor), np.flatnonzero(is_free)
    jumps = np.zeros(len(free))
    for number, piece in enumerate(free):
        own = np.arange(starts[piece], min(ends[piece], starts[piece] + int(5 * sensor.decay_time) + 5))
        earlier = free[max(number - 1, 0)]
        carried = fit.sizes[:, earlier] @ sensor.free_motions(floats(own - starts[earlier])) if number else 0
        jumps[number] = (((fit.motion[own] - carried) * pieces.used[own]) ** 2).sum()
    chosen = np.flatnonzero(jumps > max(least, _LEAST_JUMP**2 * jumps.max(initial=0)))
    onsets, settling = starts[free[chosen]].tolist(), int(max(5 * sensor.decay_time, sensor.period))
    smooth = smoothed(pieces.samples)
    used &= np.isfinite(smooth)
    spared = pieces.guarded(1).used & is_free[pieces.owners] & np.isfinite(smooth) & ~used
    for number, onset in enumerate(onsets):
        first = min(max(onset - 2 * settling, onsets[number - 1] + settling if number else 0), onset)
        last = min([onset + 3 * settling + 40, len(used), *onsets[number + 1 :]])
        inner = np.append(0, starts[(starts > first) & (starts < last)] - first)
        share = jumps[chosen[number]] / jumps[chosen].sum()
        forced = onset - ends[free[chosen[number] - 1]]
        near = spared[first:last] & (np.abs(np.arange(first, last) - onset + 0.5) < guard)
        yield _Window(Pieces(smooth[first:last], used[first:last], inner), first, onset - first, share, forced, near)


def _pulse(window: _Window, guess: Oscillator, step_s: float) -> Pulse | None:
    pieces, first, onset = window.pieces, window.first, window.onset
    if pieces.used[onset:].sum() < _FEWEST_SAMPLES or pieces.used.sum() < 2 * len(pieces.starts) + 6:
        return None
    sensor = pieces.best_sensor(guess)
    fit = pieces.fitted(sensor)
    is_seen_to_decay = len(pieces.samples) - onset > 0.02 * sensor.decay_time
    if not (is_seen_to_decay and sensor.damping < 0.99 * MOST_DAMPING):
        return None
    own = pieces.owners == pieces.owners[onset]
    motion, centred = fit.motion[own], pieces.samples - fit.baseline
    is_after = np.arange(len(own)) >= onset
    is_live = pieces.used & is_after & (np.arange(len(own)) < onset + max(3 * sensor.decay_time, sensor.period / 2) + 3)
    if not is_live.any():
        return None
    rest = fit.residual[pieces.used & ~is_live]
    noise = np.mean(rest**2) if len(rest) >= _FEWEST_SAMPLES else np.mean(np.diff(fit.residual[is_live]) ** 2) / 2
    unbroken = replace(pieces, starts=np.unique([0, onset])).fitted(sensor)
    excess = max(float(np.mean(unbroken.residual[is_live] ** 2) - 2 * noise), 0)
    if (misfit := math.sqrt(excess / np.mean(fit.motion[is_live] ** 2))) > _MOST_MISFIT:
        return None
    changes, errors, bias = refined(pieces, onset, window.near, sensor)
    if not (np.maximum(errors, np.abs(changes)) < _MOST_ERROR).all():
        return None
    shares = np.hypot(errors, _BIAS_WIDENS * bias).tolist()
    extrema = by_extrema(centred[own], motion, sensor, float(fit.residual[pieces.used].std()))
    height = float(np.abs(motion).max())
    times = (first + np.arange(len(own))) * step_s
    return Pulse(
        (first + onset) * step_s,
        math.copysign(height, motion[(np.abs(motion) > height / 2).argmax()]),
        Estimate(1, shares[0]).times(sensor.period * math.exp(changes[0]) * step_s),
        Estimate(1, shares[1]).times(sensor.damping * math.exp(changes[1])),
        extrema[0] * step_s,
        extrema[1],
        misfit,
        float(bias.max()),
        float(window.forced * step_s),
        floats([times, centred, np.where(is_after & pieces.used, fit.motion, np.nan)]),
    )


def _notes(pulses: list[Pulse], tried: int, flat: int, hum_hz: float, rate_hz: float) -> Iterator[Note]:
    if flat:
        yield warning("sensor_pulse_clipped", count=flat)
    if math.isfinite(hum_hz):
        yield assumption("sensor_hum", hz=hum_hz)
    if tried > len(pulses):
        yield warning("sensor_pulses_skipped", count=tried, skipped=tried - len(pulses))
    if (misfit := float(np.median([one.misfit for one in pulses]))) > 0.02:
        yield warning("sensor_misfit", misfit=misfit)
    if (bias := float(np.median([one.bias for one in pulses]))) > 0.01:
        yield warning("sensor_bent", bias=bias)
    # A rectangular pulse that long would itself be a free motion.
    if (forced_s := float(np.median([one.forced_s for one in pulses]))) > 0.35 * pulses[0].period_s.value + 4 / rate_hz:
        yield warning("sensor_tail_only", seconds=forced_s)
    if (samples := pulses[0].period_s.value * rate_hz) < _FEWEST_IN_A_PERIOD:
        yield warning("sensor_slow_rate", count=samples)
