"""The change points of a record, where its force changed, and a first estimate of the sensor. Time is in samples."""

from dataclasses import replace

import numpy as np

from isoseist.core.arrays import Floats, Ints, floats
from isoseist.monitoring.calibration.cleaning import cross_correlate
from isoseist.monitoring.calibration.oscillator import Oscillator
from isoseist.monitoring.calibration.segments import SHORTEST_PERIOD, Segments, second_moments, solve_amplitudes

MAX_BREAKS = 400
# A significant cut gains this many times the median gain of a cut. Noise alone reaches 10 to 20.
SIGNIFICANT_GAIN = 40.0
# What a break must gain in each round, as a share of the largest pulse's sum of squares.
_SHARES = (0.08, 0.02, 0.004, 0.004, 0.004, 0.004)
_SWINGS_AROUND = 14
# In a wide view, a step on and a step off may pass for one slow motion.
_VIEWS = (_SWINGS_AROUND, 3)
WIDEST_SEARCH = 8000


def candidate_swings(centred: Floats) -> list[tuple[int, int]]:
    """Find the position and width of the stretch that departs most from its two neighbours.

    That may be a wander of the baseline, so the largest departure that is an outlier for its width is given too.
    """
    longest = max(len(centred) // 3, 1)
    sums = np.cumsum(np.pad(np.nan_to_num(centred), (longest + 1, 2 * longest)))
    candidates, outliers = [], []
    for width in np.unique(np.geomspace(1, longest, 2 * longest.bit_length()).astype(int)).tolist():
        stride = max(width // 8, 1)
        before, start, end, after = (sums[longest + n * width :][: len(centred) : stride] for n in (-1, 0, 1, 2))
        scores = np.abs(3 * (end - start) - (after - before)) / width**0.7
        candidates.append((scores.max(), int(scores.argmax()) * stride + width // 2, width))
        if scores.max() > 15 * np.median(scores):
            outliers.append(candidates[-1])
    return list(dict.fromkeys(max(group)[1:] for group in (candidates, outliers) if group))


class Segmentation:
    """Binary segmentation. `gains` hold how much a cut at each sample would reduce the sum of squared residuals."""

    def __init__(self, centred: Floats, sensor: Oscillator) -> None:
        self._samples, self._used = np.nan_to_num(centred), floats(np.isfinite(centred))
        length = int(min(len(centred), 12 * sensor.decay_time + 5))
        self._motions = sensor.free_motions(floats(np.arange(length)))
        self.breaks, self.gains = [0, len(centred)], self._gains(0, len(centred))

    def explained_from(self, start: int, end: int) -> Floats:
        """Give the sum of squares that one free motion explains from each sample to the end."""
        motions, used = self._motions[:, : end - start], self._used[start:end]
        products = cross_correlate(self._samples[start:end], motions)
        if used.all():
            lengths = np.minimum(np.arange(end - start, 0, -1), motions.shape[1])
            moments = np.cumsum(second_moments(motions), axis=1)[:, lengths - 1]
        else:
            moments = cross_correlate(used, second_moments(motions)) + np.array([[1e-7], [0.0], [1e-7]])
        return floats((solve_amplitudes(moments, products) * products).sum(axis=0))

    def _gains(self, start: int, end: int) -> Floats:
        motions = self._motions[:, : end - start]
        reached = slice(start, start + motions.shape[1])
        products = np.cumsum(motions * self._samples[reached], axis=1)
        moments = np.cumsum(second_moments(motions) * self._used[reached], axis=1)
        up_to = (solve_amplitudes(moments, products) * products).sum(axis=0)
        gains = self.explained_from(start, end) - up_to[-1]
        gains[1:] += up_to[np.minimum(np.arange(end - start - 1), len(up_to) - 1)]
        gains[0] = 0
        return floats(gains)

    def cut(self) -> float:
        """Make the best cut, and give its gain."""
        position = int(self.gains.argmax())
        gain, number = float(self.gains[position]), int(np.searchsorted(self.breaks, position))
        if gain > 0:
            self.breaks.insert(number, position)
            for start, end in (self.breaks[number - 1 : number + 1], self.breaks[number : number + 2]):
                self.gains[start:end] = self._gains(start, end)
        return gain

    def median_gain(self) -> float:
        stride = len(self.gains) // 2000 + 1
        known = self.gains[::stride][self._used[::stride] > 0]
        return float(np.median(known)) if len(known) else 0.0

    def settled(self, breaks: list[int], min_gain: float) -> Ints:
        """Give the segments' starts, with each break moved to its best position or dropped: an early cut may miss."""
        starts = [0]
        for end in breaks[2:]:
            gains = self._gains(starts[-1], end)
            if gains.max() > min_gain:
                starts.append(starts[-1] + int(gains.argmax()))
        return np.array(starts)


def _strong_starts(centred: Floats, sensor: Oscillator, share: float, max_breaks: int) -> Ints:
    cuts = Segmentation(centred, sensor)
    min_gain = share * cuts.explained_from(0, len(centred)).max()
    while cuts.gains.max() > min_gain and len(cuts.breaks) < max_breaks + 2:
        cuts.cut()
    return cuts.settled(cuts.breaks, min_gain)


def _clear_starts(centred: Floats, sensor: Oscillator) -> tuple[Ints, float]:
    """Cut up to the last break that stands out of the residual. Give the starts, and the gain that this takes."""
    cuts = Segmentation(centred, sensor)
    largest = float(cuts.explained_from(0, len(centred)).max())
    breaks, min_gain = list(cuts.breaks), max(SIGNIFICANT_GAIN * cuts.median_gain(), 1e-5 * largest)
    while len(cuts.breaks) < MAX_BREAKS and (gain := cuts.cut()) > 1e-5 * largest:
        limit = SIGNIFICANT_GAIN * cuts.median_gain()
        if gain > limit:
            breaks, min_gain = list(cuts.breaks), max(limit, 1e-5 * largest)
        elif gain < 0.05 * largest and len(cuts.breaks) > len(breaks) + 2:
            break
    return cuts.settled(breaks, min_gain), min_gain


def first_guesses(centred: Floats, position: int, width: int) -> list[Oscillator]:
    """Give starting values of the sensor, from a swing's position and width."""
    return list(dict.fromkeys(_first_guess(window_around(centred, position, view * width), width) for view in _VIEWS))


def _first_guess(centred: Floats, width: int) -> Oscillator:
    guesses = [
        Oscillator(max(width * ratio, SHORTEST_PERIOD + 0.5), damping)
        for damping, ratios in ((0.08, (1.4, 1.7, 2, 2.4, 2.9)), (0.5, (1.5, 2.5, 4, 7)), (2, (1, 3, 12, 30)))
        for ratio in ratios
    ]
    return max(guesses, key=lambda guess: Segmentation(centred, guess).explained_from(0, len(centred)).max())


def _with_baseline(centred: Floats, sensor: Oscillator, share: float, max_breaks: int) -> tuple[Segments, Floats]:
    """Segment the record twice, the second time after subtracting the baseline that the first gave."""
    degree = int(min(1 + len(centred) / (30 * max(sensor.period, sensor.decay_time)), 5))
    baseline = np.zeros(len(centred))
    for min_share in (max(share, 0.05), share):
        starts = _strong_starts(centred - baseline, sensor, min_share, max_breaks)
        segments = Segments(centred, np.isfinite(centred), starts, degree)
        baseline = segments.fitted(sensor).baseline
    return segments, baseline


def window_around(centred: Floats, position: int, reach: float) -> Floats:
    count = int(min(reach, WIDEST_SEARCH))
    return centred[max(position - count // 2, 0) : position + count + 40]


def _alternate_fit(centred: Floats, position: int, reach: int, sensor: Oscillator) -> Oscillator:
    """Fit the breaks and the sensor in turn, near a swing. Weak breaks come late: with many, any sensor would fit."""
    for number, share in enumerate(_SHARES):
        near = window_around(centred, position, np.clip(8 * sensor.decay_time, reach, reach * 3**number))
        segments = _with_baseline(near, sensor, share, 12 * (number + 1))[0]
        before, sensor = sensor, segments.guarded(2).best_sensor(sensor, 1e-3)
        if number > 1 and abs(sensor.period / before.period - 1) + abs(sensor.damping / before.damping - 1) < 0.02:
            break
    return sensor


def _cost(near: Floats, sensor: Oscillator) -> float:
    """Give the sum of squared residuals, with a penalty for each break."""
    segments = _with_baseline(near, sensor, _SHARES[-1], 12)[0]
    misfit = float((segments.guarded(2).fitted(sensor).residual ** 2).sum())
    return misfit + len(segments.starts) * _SHARES[-1] * float(np.nansum(near**2))


def find_sensor(centred: Floats, position: int, width: int, guess: Oscillator) -> Oscillator:
    """Estimate the sensor roughly, from the swing of this position and width."""
    reach = _SWINGS_AROUND * width
    sensor = _alternate_fit(centred, position, reach, guess)
    if sensor.damping > 0.8:
        # A short pulse's own rise may have passed for the faster decay, and the faster for the slower.
        slower = _alternate_fit(centred, position, reach, Oscillator(25 * sensor.decay_time, 2.1))
        near = window_around(centred, position, max(reach, 4 * slower.decay_time))
        sensor = min(sensor, slower, key=lambda candidate: _cost(near, candidate))
    return sensor


def find_segments(centred: Floats, sensor: Oscillator) -> tuple[Segments, float]:
    """Segment the record, and give the minimum sum of squares of a pulse."""
    segments, baseline = _with_baseline(centred, sensor, _SHARES[-1], MAX_BREAKS)
    starts, min_gain = _clear_starts(centred - baseline, sensor)
    return replace(segments, starts=starts), min_gain
