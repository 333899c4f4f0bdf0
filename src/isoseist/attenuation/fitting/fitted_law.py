"""From fitted coefficients to a law that can be used like a built-in one."""

import itertools
import math

from isoseist.attenuation.ellipses import VaryingRatio
from isoseist.attenuation.fitting.forms import Form
from isoseist.attenuation.fitting.regression import Estimate
from isoseist.attenuation.law_file import assumed_scale_note, observed_validity
from isoseist.attenuation.linear import LinearEquation
from isoseist.attenuation.observed.sample import Sample
from isoseist.attenuation.ranges import falls_to_km
from isoseist.core.arrays import Floats
from isoseist.core.errors import InputError
from isoseist.core.magnitude import Scale
from isoseist.core.notes import Note, warning

_MIN_CHECKED_KM = 300.0


def build_law(
    name: str, form: Form, coefficients: dict[str, float], estimate: Estimate, sample: Sample, scale: Scale
) -> tuple[LinearEquation | VaryingRatio | None, list[Note]]:
    """Build the law, valid over the range of the data. An unusable fit gives None and a warning."""
    if form.subject == "I0":
        return None, []
    remarks = (assumed_scale_note(name, Scale.MS),) if sample.is_scale_assumed else ()
    reference = f"{form}, {sample.observations.path.name}"
    rounded = {term: float(f"{value:.7g}") for term, value in coefficients.items()}
    try:
        if form.subject != "I":
            sigma = round(estimate.sigma, 6)
            return VaryingRatio(
                name=name, coefficients=rounded, scale=scale, sigma=sigma, reference=reference, remarks=remarks
            ), []
        magnitudes, depths_km = _span(sample.magnitude(scale)), _span(sample.depth_km)
        law = LinearEquation(
            name=name,
            coefficients=rounded,
            sigma=round(estimate.sigma, 6),
            sigma_between=None if math.isnan(estimate.sigma_between) else round(estimate.sigma_between, 6),
            scale=scale,
            validity=observed_validity(magnitudes, depths_km, _span(sample.epicentral_km)[1]),
            reference=reference,
            remarks=remarks,
        )
    except InputError as error:
        return None, [warning("fit_unusable", cause=error.cause)]
    return law, _shape_notes(law, magnitudes, depths_km)


def _span(values: Floats) -> tuple[float, float]:
    return math.floor(values.min() * 100 + 1e-6) / 100, math.ceil(values.max() * 100 - 1e-6) / 100


def _shape_notes(law: LinearEquation, magnitudes: tuple[float, float], depths_km: tuple[float, float]) -> list[Note]:
    notes, reach_km = [], max(law.validity.distance_km, _MIN_CHECKED_KM)
    km = min(falls_to_km(law, *corner, reach_km) for corner in itertools.product(magnitudes, depths_km))
    if km < reach_km:
        notes.append(warning("fit_rises", km=km))
    if law.coefficients["m"] <= 0:
        notes.append(warning("fit_falls_with_magnitude"))
    return notes
