"""What a form is fitted to: points, epicentres or ellipses."""

from dataclasses import dataclass

import numpy as np

from isoseist.attenuation.fitting.one_event import FEWEST_FOR_ELLIPSE, own_law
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
    if len(known := np.flatnonzero(np.isfinite(ratios))):
        return Cases(known, ratios[known], sample.intensity[known])
    found = []
    for event, first in zip(*np.unique(sample.event, return_index=True), strict=True):
        law = own_law(sample, own := sample.event == event)
        if law and np.isfinite(law.major_over_minor):
            found.append((first, 1 / law.major_over_minor, sample.intensity[own].mean()))
    if not found:
        raise InputError.from_code("fit_without_ellipses", file=sample.observations.path, points=FEWEST_FOR_ELLIPSE)
    note = warning("ratios_from_points", count=len(found))
    first, observed, intensity = floats(found).T
    return Cases(first.astype(np.int64), observed, intensity, (note,))
