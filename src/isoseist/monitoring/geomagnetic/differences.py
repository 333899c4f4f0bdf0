"""A station less its reference: over the samples that both have, by day and by month."""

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
from isoseist.monitoring.geomagnetic.disturbed import robust_sigma, running_median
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
    """Of one element over all common samples, disturbed days included."""

    element: str
    count: int
    mean: float
    deviation: float


@dataclass(frozen=True, eq=False)
class Means:
    """By day, or by month for monthly records. `cells` count from 1970, and only quiet ones are searched."""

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
        """Of quiet days. `samples` counts them; a month with under a third of the usual number is incomplete."""
        if self.step_s >= MONTH_S:
            return self
        months = cells_of(middles_of(self.cells, DAY_S), MONTH_S)
        values = {name: means_by(months, np.where(self.is_quiet, own, np.nan))[1] for name, own in self.values.items()}
        cells, _, counts = means_by(months, np.where(self.is_quiet, 1.0, np.nan))
        status = np.where(counts >= max(np.median(counts) / 3, 1), QUIET, INCOMPLETE)
        return replace(self, step_s=MONTH_S, cells=cells, values=values, samples=counts, status=status)


def subtract(station: Magnetogram, reference: Magnetogram) -> Magnetogram:
    """At the times of the record with the longer step. Nothing is interpolated."""
    is_coarser = (station.step_s, not station.is_mean) >= (reference.step_s, not reference.is_mean)
    coarse, fine = (station, reference) if is_coarser else (reference, station)
    if coarse.is_mean and fine.step_s < coarse.step_s:
        fine = averaged(fine, coarse.step_s)
    at, is_common = matching(fine, coarse.time)
    values = {}
    for name in (name for name in ELEMENTS if name in station.values or name in reference.values or name == "F"):
        own, other = coarse.element(name), fine.element(name)
        if own is not None and other is not None:
            values[name] = (own - other[at])[is_common] * (1 if is_coarser else -1)
    if "D" in values:
        values["D"] = (values["D"] + 10_800) % 21_600 - 10_800
    if not any(np.isfinite(own).any() for own in values.values()):
        raise InputError.from_code(
            "magnetic_no_common_samples", station=_described(station), reference=_described(reference)
        )
    difference = replace(station, time=coarse.time[is_common], values=values, is_difference=True)
    return with_step(difference, coarse.step_s)


def _described(record: Magnetogram) -> Message:
    first, last = np.datetime_as_string(record.time[[0, -1]], "D")
    elements = "".join(record.values)
    return message("magnetic_record_described", name=record.name, elements=elements, first=first, last=last)


def matching(record: Magnetogram, time: Times) -> tuple[Ints, Mask]:
    """The record's sample for each time, and whether it has one: the mean that covers it, or a reading close by."""
    if record.is_mean:
        own, wanted, reach = cells_of(record.time, record.step_s), cells_of(time, record.step_s), 0.0
    else:
        own, wanted = record.time.astype(np.int64), time.astype("datetime64[ms]").astype(np.int64)
        reach = 1000 * min(record.step_s / 2, _FARTHEST_SPOT_S)
    after = np.minimum(np.searchsorted(own, wanted), len(own) - 1)
    before = np.maximum(after - 1, 0)
    at = np.where(np.abs(own[before] - wanted) < np.abs(own[after] - wanted), before, after)
    return at, np.abs(own[at] - wanted) <= reach


def scatter_of(record: Magnetogram) -> tuple[Scatter, ...]:
    known = {name: own[np.isfinite(own)] for name, own in record.values.items()}
    return tuple(Scatter(name, len(own), float(own.mean()), float(own.std())) for name, own in known.items())


def means_of(record: Magnetogram, element: str, disturbed_days: Ints) -> Means:
    """A day with under half the usual number of samples is incomplete."""
    step_s = max(record.step_s, DAY_S)
    every = cells_of(record.time, step_s)
    searched = record.values_of(element)
    values = {name: means_by(every, own)[1] for name, own in {element: searched, **record.values}.items()}
    cells, _, counts = means_by(every, searched)
    status = np.full(len(cells), QUIET, dtype="U10")
    status[counts < np.median(counts[counts > 0]) / 2] = INCOMPLETE
    if step_s == DAY_S:
        status[np.isin(cells, disturbed_days) & (counts > 0)] = DISTURBED
    quiet = np.flatnonzero(status == QUIET)
    status[quiet[_spikes(values[element][quiet])]] = SPIKE
    return Means(step_s, cells, values, counts, status)


def _spikes(values: Floats) -> Mask:
    """One or two values far from those on both sides. A running median follows steps and slopes."""
    if len(values) < 10:
        return np.zeros(len(values), dtype=bool)
    changes = np.diff(values)
    sigma = max(robust_sigma(changes), 0.5 * float(np.quantile(np.abs(changes), 0.9))) / np.sqrt(2)
    return np.asarray(np.abs(values - running_median(values, 2)) > max(_SPIKE_SIGMAS * sigma, 0.1))


def doubts_about(station: Magnetogram, reference: Magnetogram, difference: Magnetogram, element: str) -> Iterator[Note]:
    waits = np.diff(cells_of(difference.time, DAY_S))
    if difference.step_s == DAY_S and station.is_mean and len(waits) and np.quantile(waits, 0.25) > 1:
        yield warning("magnetic_sparse_days", days=float(np.median(waits)))
    if np.isfinite(own := difference.values[element]).sum() > 10 and np.nanstd(own) < 1e-9:
        yield warning("magnetic_identical", element=element)
    elif max(station.step_s, reference.step_s) <= HOUR_S and (hours := _clock_offset(station, reference, element)):
        yield warning("magnetic_clock", hours=hours)


def _clock_offset(station: Magnetogram, reference: Magnetogram, element: str) -> int:
    """Changes from hour to hour are alike over hundreds of kilometres."""
    changes = []
    for record in (station, reference):
        hours, means, _ = means_by(cells_of(record.time, HOUR_S), record.values_of(element))
        change = np.where(np.diff(hours) == 1, np.diff(means), np.nan)
        changes.append((hours[1:][np.isfinite(change)], change[np.isfinite(change)]))
    (own_hours, own), (other_hours, other) = changes
    fits = {0: 0.0}
    for lag in range(-12, 13):
        _, here, there = np.intersect1d(own_hours - lag, other_hours, assume_unique=True, return_indices=True)
        if len(here) >= 24 and own[here].std() * other[there].std() > 0:
            fits[lag] = float(np.corrcoef(own[here], other[there])[0, 1])
    best = max(fits, key=fits.__getitem__)
    return best if fits[best] > 0.7 and 1 - fits[best] < 0.5 * (1 - fits[0]) else 0
