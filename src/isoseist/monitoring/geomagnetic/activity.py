"""Magnetic activity by day, from the record of one station."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from isoseist.core.arrays import Floats, Ints, Mask, floats
from isoseist.monitoring.geomagnetic.records import DAY_S, HOUR_S, Magnetogram, cells_of, means_by

MAD_TO_SIGMA = 1.4826
_USUAL_WITHIN_DAYS, _TIMES_USUAL, _MIN_RANGE_NT, _RECOVERY_DAYS = 45, 2.0, 30.0, 2
_LEVEL_WITHIN_DAYS, _LEVEL_SIGMAS, _MIN_LEVEL_NT = 13, 4.0, 10.0
# The range of a great storm is mostly the auroral current's, and tells little more of the ring current.
_SATURATION_NT = 200.0
# Daily means have no range. A storm's range is about four times its shift of the day's level.
_RANGE_PER_SHIFT = 4.0
_DECAY_TIMES_DAYS, _MIN_EXTERNAL_NT = (3.0, 15.0), 1.0


@dataclass(frozen=True, eq=False)
class Activity:
    """The magnetic activity on every day of a record, counted from 1970.

    `drivers` are regressors that follow the external field, to which a station may respond differently from its
    reference.
    """

    days: Ints
    is_storm: Mask
    is_disturbed: Mask
    drivers: Floats


def running_median(values: Floats, half_width: int) -> Floats:
    """Give the median over `half_width` values on each side, ignoring NaN."""
    padded = np.pad(values, half_width, constant_values=np.nan)
    windows = np.sort(sliding_window_view(padded, 2 * half_width + 1), axis=1)
    known, rows = np.isfinite(windows).sum(axis=1), np.arange(len(values))
    return floats((windows[rows, np.maximum(known - 1, 0) // 2] + windows[rows, known // 2]) / 2)


def robust_sigma(values: Floats) -> float:
    """Estimate the standard deviation of values that scatter about 0, from their median absolute value."""
    known = values[np.isfinite(values)]
    return MAD_TO_SIGMA * float(np.median(np.abs(known))) if len(known) else 0.0


def activity_of(record: Magnetogram, storm_range_nt: float, is_reference: bool) -> Activity:
    """Classify each day of a record.

    A station's own level is what is searched for anomalies, so only a reference's level may set days aside or be a
    regressor.
    """
    first, last = cells_of(record.time[[0, -1]], DAY_S)
    days = np.arange(first, last + 1)
    ranges, shifts, levels = np.full(len(days), np.nan), np.zeros(len(days)), []
    hours = cells_of(record.time, HOUR_S)
    for values in map(record.element, "HF"):
        if values is None:
            continue
        hourly = np.full((len(days), 24), np.nan)
        cells, means, _ = means_by(hours, values)
        hourly.flat[cells - 24 * first] = means
        counts = np.isfinite(hourly).sum(axis=1)
        daily_range = np.fmax.reduce(hourly, axis=1) - np.fmin.reduce(hourly, axis=1)
        ranges = np.fmax(ranges, np.where(counts >= 4, daily_range, np.nan))
        is_full = (counts > 0) & (counts >= 0.75 * np.median(counts[counts > 0]))
        level = np.where(is_full, np.nansum(hourly, axis=1) / np.maximum(counts, 1), np.nan)
        departure = level - running_median(level, _LEVEL_WITHIN_DAYS if is_reference else 2)
        if is_full.sum() > _LEVEL_WITHIN_DAYS:
            is_off_level = np.abs(departure) > max(_LEVEL_SIGMAS * robust_sigma(departure), _MIN_LEVEL_NT)
            shifts = np.maximum(shifts, np.where(is_off_level, np.abs(departure), 0))
        # Where the external field hardly shows, a regressor would only carry the reference's own errors into the fit.
        if robust_sigma(departure) > _MIN_EXTERNAL_NT and is_full.sum() > _LEVEL_WITHIN_DAYS:
            level = level - np.polyval(np.polyfit((days - first)[is_full], level[is_full], 1), days - first)
            levels.append(np.nan_to_num(level - running_median(level, 2 * _USUAL_WITHIN_DAYS)))
    typical_ranges = running_median(ranges, _USUAL_WITHIN_DAYS)
    inferred_ranges = _RANGE_PER_SHIFT * shifts * np.isnan(ranges)
    is_storm = np.fmax(ranges, inferred_ranges) > storm_range_nt
    is_disturbed = is_storm | (ranges > np.maximum(_TIMES_USUAL * typical_ranges, _MIN_RANGE_NT))
    is_disturbed |= (shifts > 0) & (is_reference | np.isnan(ranges))
    for later in range(1, _RECOVERY_DAYS + 1):
        is_disturbed[later:] |= is_storm[:-later]
    excess = np.nan_to_num(ranges - typical_ranges) + inferred_ranges
    drivers = [*(levels if is_reference else ()), *_decaying_responses(np.tanh(excess / _SATURATION_NT))]
    return Activity(days, is_storm, is_disturbed, np.column_stack([np.empty((len(days), 0)), *drivers]))


def _decaying_responses(excess: Floats) -> list[Floats]:
    """Filter the activity with decaying exponentials: the ring current after a storm fades over days to weeks."""
    if not excess.any():
        return []
    kernels = (np.exp(-np.arange(8 * days) / days) for days in _DECAY_TIMES_DAYS)
    return [floats(np.convolve(excess, kernel)[: len(excess)]) for kernel in kernels]
