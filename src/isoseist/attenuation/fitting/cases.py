"""What a form is fitted to: points, epicentres or ellipses."""

from dataclasses import dataclass

import numpy as np

from isoseist.attenuation.fitting.single_event import MIN_ELLIPSE_POINTS, fit_event
from isoseist.attenuation.observed.sample import Sample
from isoseist.core.arrays import Floats, Ints, floats
from isoseist.core.errors import InputError
from isoseist.core.notes import Note, warning


@dataclass(frozen=True, eq=False)
class Cases:
    """Each case's `observed` value and its intensity. `of_sample` points to a row of its earthquake in the sample."""

    of_sample: Ints
    observed: Floats
    intensity: Floats
    notes: tuple[Note, ...] = ()


def cases_of(sample: Sample, subject: str) -> Cases:
    if subject == "I":
        return Cases(np.arange(len(sample.rows)), sample.intensity, sample.intensity)
    return _epicentres(sample) if subject == "I0" else _ellipses(sample)


def _epicentres(sample: Sample) -> Cases:
    events, first = np.unique(sample.event, return_index=True)
    stated = sample.observations.events.epicentral_intensity[events]
    highest = floats([sample.intensity[sample.event == event].max() for event in events])
    values, notes = np.where(np.isnan(stated), highest, stated), []
    if count := int(np.isnan(stated).sum()):
        notes.append(warning("i0_from_highest", count=count))
    return Cases(first, values, values, tuple(notes))


def _ellipses(sample: Sample) -> Cases:
    ratios = sample.observations.minor_over_major[sample.rows]
    known = np.flatnonzero(np.isfinite(ratios))
    if len(known):
        return Cases(known, ratios[known], sample.intensity[known])
    ellipses = []
    for event, first in zip(*np.unique(sample.event, return_index=True), strict=True):
        of_event = sample.event == event
        law = fit_event(sample, of_event)
        if law and np.isfinite(law.major_over_minor):
            ellipses.append((first, 1 / law.major_over_minor, sample.intensity[of_event].mean()))
    if not ellipses:
        raise InputError.from_code("fit_without_ellipses", file=sample.observations.path, points=MIN_ELLIPSE_POINTS)
    note = warning("ratios_from_points", count=len(ellipses))
    first, observed, intensity = floats(ellipses).T
    return Cases(first.astype(np.int64), observed, intensity, (note,))
