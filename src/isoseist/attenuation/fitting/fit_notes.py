"""The notes on a fit's method and on its outliers."""

import numpy as np

from isoseist.attenuation.fitting.forms import Form
from isoseist.attenuation.fitting.regression import Rows
from isoseist.attenuation.observed.sample import Sample
from isoseist.core.arrays import Floats
from isoseist.core.errors import abridge
from isoseist.core.notes import Note, assumption, warning

_OUTLIER_SIGMAS = 4.0


def method_notes(form: Form, rows: Rows, has_jackknife: bool, has_converged: bool, truncated: bool) -> list[Note]:
    notes = []
    if has_jackknife:
        notes.append(assumption("intervals_by_event", count=len(rows.counts)))
    else:
        notes.append(warning("intervals_by_point", count=len(rows.counts)))
    if not has_converged:
        notes.append(warning("fit_not_converged"))
    if form.subject == "I" and not truncated:
        notes.append(assumption("fit_not_truncated"))
    return notes


def outlier_notes(sample: Sample, normalised_residuals: Floats) -> list[Note]:
    is_outlier = np.abs(normalised_residuals) > _OUTLIER_SIGMAS
    if not is_outlier.any():
        return []
    return [
        warning(
            "fit_outliers",
            file=sample.observations.path.name,
            count=int(is_outlier.sum()),
            sigmas=_OUTLIER_SIGMAS,
            rows=abridge(sample.observations.rows[sample.rows[is_outlier]].tolist()),
        )
    ]
