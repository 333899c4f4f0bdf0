"""The difference between a station and its reference: over their common samples, by day and by month."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from isoseist.core.arrays import Floats, Ints, Mask
from isoseist.core.errors import InputError
from isoseist.core.messages import Message, message
from isoseist.core.notes import Note, warning
from isoseist.files.tables.dates import Times
from isoseist.monitoring.geomagnetic.activity import robust_sigma, running_median
from isoseist.monitoring.geomagnetic.records import (
    DAY_S,
    ELEMENTS,
    HOUR_S,
    MONTH_S,
    Magnetogram,
    averaged,
    cells_of,
    means_by,
    middles_of,
    with_step,
)

QUIET, DISTURBED, INCOMPLETE, SPIKE = "quiet", "disturbed", "incomplete", "spike"
_FARTHEST_SPOT_S, _SPIKE_SIGMAS = 300, 6.0


@dataclass(frozen=True)
class Scatter:
    """The statistics of one element over all common samples, disturbed days included.

    Attributes
    ----------
    element : str
        The element's letter.
    count : int
        The number of samples.
    mean, deviation : float
        Their mean and standard deviation, in nT, or in minutes of arc for D and I.
    """

    element: str
    count: int
    mean: float
    deviation: float


@dataclass(frozen=True, eq=False)
class Means:
    """A station's daily means, or the monthly means of a monthly record. Only the quiet ones are searched.

    Attributes
    ----------
    step_s : float
        The length of a day or of a mean month, in seconds.
    cells : ndarray of int
        The days or months, counted from 1970.
    values : dict of str to ndarray of float
        The means by element, in nT, or in minutes of arc for D and I.
    samples : ndarray of int
        The number of samples behind each mean.
    status : ndarray of str
        For each mean, "quiet", "disturbed", "incomplete" or "spike".
    days : ndarray of int
        The middle day of each mean, counted from 1970.
    is_quiet : ndarray of bool
        Which means are quiet.
    """

    step_s: float
    cells: Ints
    values: dict[str, Floats]
    samples: Ints
    status: NDArray[np.str_]

    @property
    def days(self) -> Ints:
        return cells_of(middles_of(self.cells, self.step_s), DAY_S)

    @property
    def is_quiet(self) -> Mask:
        return np.asarray(self.status == QUIET)

    def by_month(self) -> Self:
        """Average the quiet days by month. A month with under a third of the usual number of them is incomplete."""
        if self.step_s >= MONTH_S:
            return self
        months = cells_of(middles_of(self.cells, DAY_S), MONTH_S)
        values = {name: means_by(months, np.where(self.is_quiet, x, np.nan))[1] for name, x in self.values.items()}
        cells, _, counts = means_by(months, np.where(self.is_quiet, 1.0, np.nan))
        status = np.where(counts >= max(np.median(counts) / 3, 1), QUIET, INCOMPLETE)
        return replace(self, step_s=MONTH_S, cells=cells, values=values, samples=counts, status=status)


def subtract(station: Magnetogram, reference: Magnetogram) -> Magnetogram:
    """Subtract the reference at the times of the record with the longer step. Nothing is interpolated."""
    coarse, fine, sign = station, reference, 1
    if (station.step_s, not station.is_mean) < (reference.step_s, not reference.is_mean):
        coarse, fine, sign = reference, station, -1
    if coarse.is_mean and fine.step_s < coarse.step_s:
        fine = averaged(fine, coarse.step_s)
    index, is_common = match_times(fine, coarse.time)
    values = {}
    for name in (name for name in ELEMENTS if name in station.values or name in reference.values or name == "F"):
        coarse_values, fine_values = coarse.element(name), fine.element(name)
        if coarse_values is not None and fine_values is not None:
            values[name] = (coarse_values - fine_values[index])[is_common] * sign
    if "D" in values:
        values["D"] = (values["D"] + 10_800) % 21_600 - 10_800
    if not any(np.isfinite(series).any() for series in values.values()):
        raise InputError.from_code(
            "magnetic_no_common_samples", station=_described(station), reference=_described(reference)
        )
    difference = replace(station, time=coarse.time[is_common], values=values, is_difference=True)
    return with_step(difference, coarse.step_s)


def _described(record: Magnetogram) -> Message:
    first, last = np.datetime_as_string(record.time[[0, -1]], "D")
    elements = "".join(record.values)
    return message("magnetic_record_described", name=record.name, elements=elements, first=first, last=last)


def match_times(record: Magnetogram, time: Times) -> tuple[Ints, Mask]:
    """Give the index of the mean that covers each time, or of a reading close to it, and whether there is one."""
    if record.is_mean:
        available, wanted, tolerance = cells_of(record.time, record.step_s), cells_of(time, record.step_s), 0.0
    else:
        available, wanted = record.time.astype(np.int64), time.astype("datetime64[ms]").astype(np.int64)
        tolerance = 1000 * min(record.step_s / 2, _FARTHEST_SPOT_S)
    after = np.minimum(np.searchsorted(available, wanted), len(available) - 1)
    before = np.maximum(after - 1, 0)
    nearest = np.where(np.abs(available[before] - wanted) < np.abs(available[after] - wanted), before, after)
    return nearest, np.abs(available[nearest] - wanted) <= tolerance


def scatter_of(record: Magnetogram) -> tuple[Scatter, ...]:
    known = {name: data[np.isfinite(data)] for name, data in record.values.items()}
    return tuple(Scatter(name, len(data), float(data.mean()), float(data.std())) for name, data in known.items())


def means_of(record: Magnetogram, element: str, disturbed_days: Ints) -> Means:
    """Average by day or month, and classify each mean. One with under half the usual samples is incomplete."""
    step_s = max(record.step_s, DAY_S)
    intervals = cells_of(record.time, step_s)
    searched = record.values_of(element)
    values = {name: means_by(intervals, data)[1] for name, data in {element: searched, **record.values}.items()}
    cells, _, counts = means_by(intervals, searched)
    status = np.full(len(cells), QUIET, dtype="U10")
    status[counts < np.median(counts[counts > 0]) / 2] = INCOMPLETE
    if step_s == DAY_S:
        status[np.isin(cells, disturbed_days) & (counts > 0)] = DISTURBED
    quiet = np.flatnonzero(status == QUIET)
    status[quiet[_spikes(values[element][quiet])]] = SPIKE
    return Means(step_s, cells, values, counts, status)


def _spikes(values: Floats) -> Mask:
    """Mark runs of one or two values far from both sides. The running median follows steps and slopes."""
    if len(values) < 10:
        return np.zeros(len(values), dtype=bool)
    changes = np.diff(values)
    sigma = max(robust_sigma(changes), 0.5 * float(np.quantile(np.abs(changes), 0.9))) / np.sqrt(2)
    return np.asarray(np.abs(values - running_median(values, 2)) > max(_SPIKE_SIGMAS * sigma, 0.1))


def difference_warnings(
    station: Magnetogram, reference: Magnetogram, difference: Magnetogram, element: str
) -> Iterator[Note]:
    """Warn of sparse daily values, of two records from one instrument, and of an offset between the clocks."""
    intervals = np.diff(cells_of(difference.time, DAY_S))
    if difference.step_s == DAY_S and station.is_mean and len(intervals) and np.quantile(intervals, 0.25) > 1:
        yield warning("magnetic_sparse_days", days=float(np.median(intervals)))
    values = difference.values[element]
    if np.isfinite(values).sum() > 10 and np.nanstd(values) < 1e-9:
        yield warning("magnetic_identical", element=element)
    elif max(station.step_s, reference.step_s) <= HOUR_S:
        hours = _clock_offset(station, reference, element)
        if hours:
            yield warning("magnetic_clock", hours=hours)


def _clock_offset(station: Magnetogram, reference: Magnetogram, element: str) -> int:
    """Find the offset in hours by correlating hourly changes, which are alike over hundreds of kilometres."""
    changes = []
    for record in (station, reference):
        hours, means, _ = means_by(cells_of(record.time, HOUR_S), record.values_of(element))
        change = np.where(np.diff(hours) == 1, np.diff(means), np.nan)
        changes.append((hours[1:][np.isfinite(change)], change[np.isfinite(change)]))
    (first_hours, first), (second_hours, second) = changes
    correlations = {0: 0.0}
    for lag in range(-12, 13):
        _, i, j = np.intersect1d(first_hours - lag, second_hours, assume_unique=True, return_indices=True)
        if len(i) >= 24 and first[i].std() * second[j].std() > 0:
            correlations[lag] = float(np.corrcoef(first[i], second[j])[0, 1])
    best = max(correlations, key=correlations.__getitem__)
    return best if correlations[best] > 0.7 and 1 - correlations[best] < 0.5 * (1 - correlations[0]) else 0
