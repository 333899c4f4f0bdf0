"""Readings to sections of resistivity and chargeability."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import KDTree

from isoseist.core.arrays import Floats, Mask, floats
from isoseist.core.errors import InputError, located, require_within
from isoseist.core.messages import message
from isoseist.core.notes import Note, assumption, warning
from isoseist.core.progress import Progress, no_progress
from isoseist.survey.engine import Currents
from isoseist.survey.fitting import Problem, fit_notes, fit_smooth
from isoseist.survey.resistivity.readings import Polarization, Readings
from isoseist.survey.section import Mesh, Section

USUAL_ERROR, LEAST_ERROR, _VAGUE_ERROR = 0.03, 0.01, 0.2
# A chargeability's error: shares of its own size and of the median size.
IP_ERRORS = (0.05, 0.02)
_MESH_DEPTHS, _COVERED_DEPTHS = 2.0, 1.25


@dataclass(frozen=True, kw_only=True)
class ResistivitySettings:
    """`error_pct` replaces the file's errors. A `robust` fit gives wild readings less weight."""

    error_pct: float | None = None
    regularization: float = 20.0
    robust: bool = False
    invert: bool = True

    def __post_init__(self) -> None:
        if self.error_pct is not None:
            require_within("error_pct", self.error_pct, 0.2, 50)
        require_within("regularization", self.regularization, 0.1, 1e9)


@dataclass(frozen=True, eq=False)
class Resistivity:
    """`section` is in Ω·m, and `chargeability` in the unit of the readings' polarisation."""

    readings: Readings
    settings: ResistivitySettings
    relative_errors: Floats
    notes: tuple[Note, ...]
    section: Section | None = None
    chargeability: Section | None = None

    @property
    def misfits_pct(self) -> Floats:
        modelled = self.section.modelled if self.section else np.nan
        return floats(100 * (1 - modelled / self.readings.apparent_ohm_m))

    @property
    def rms_pct(self) -> float:
        return float(np.sqrt(np.mean(self.misfits_pct**2)))


def run_resistivity(
    readings: Readings,
    settings: ResistivitySettings | None = None,
    *,
    threads: int | None = None,
    progress: Progress = no_progress,
) -> Resistivity:
    """Invert a line's readings for resistivity, and for chargeability where they have it."""
    settings = settings or ResistivitySettings()
    stated = np.where(readings.relative_errors > 0, np.maximum(readings.relative_errors, LEAST_ERROR), USUAL_ERROR)
    errors = stated if settings.error_pct is None else np.full(len(stated), settings.error_pct / 100)
    found = Resistivity(readings, settings, errors, readings.notes)
    if not settings.invert:
        note = assumption("survey_not_inverted")
        return replace(found, notes=(*found.notes, note))
    with located(next(iter(readings.inputs), None)):
        return _inverted(found, threads, progress)


def _inverted(found: Resistivity, threads: int | None, progress: Progress) -> Resistivity:
    readings, line = found.readings, found.readings.line
    depth_m = max(_MESH_DEPTHS * float(readings.depths_m.max()), 2 * line.spacing_m)
    currents = Currents(line, readings.electrodes, readings.factors_m, depth_m, threads)
    start = np.full(len(currents.is_inner), np.log(np.median(readings.apparent_ohm_m)))

    def logarithms(model: Floats) -> Floats:
        return floats(np.log(np.maximum(currents.apparent_ohm_m(np.exp(model)), 1e-3 * readings.apparent_ohm_m)))

    progress(message("survey_inverting_resistivity"), 0.0)
    # On flat ground the start's true response is known, which gives the mesh's own error.
    bias = logarithms(start) - start[0] if line.is_flat else 0.0
    problem = Problem(
        response=lambda model: logarithms(model) - bias,
        jacobian=lambda model: currents.sensitivity(np.exp(model)),
        data=np.log(readings.apparent_ohm_m),
        errors=found.relative_errors,
        start=start,
        roughness=currents.mesh.roughness(),
        regularization=found.settings.regularization,
        robust=found.settings.robust,
    )
    fit, inner = fit_smooth(problem, progress, message("survey_inverting_resistivity")), currents.is_inner
    mesh = Mesh(currents.mesh.nodes_m, currents.mesh.triangles[inner])
    coverage = np.log10(np.abs(fit.jacobian).sum(axis=0)[inner] / mesh.areas_m2)
    is_covered = _covered(readings, mesh, coverage)
    section = Section(mesh, np.exp(fit.model[inner]), coverage, is_covered, np.exp(fit.response), fit.chi2_history)
    found = replace(found, section=section, notes=(*fit_notes(fit, readings.rows), *found.notes, *_assumed(found)))
    if readings.polarization is None:
        return found
    progress(message("survey_inverting_chargeability"), 0.0)
    try:
        sensitivity = currents.sensitivity(np.exp(fit.model))
        model, modelled, history, notes = _chargeability(
            readings, readings.polarization, sensitivity, problem, progress
        )
    except InputError as error:
        # The resistivity stands without it.
        note = warning("survey_ip_failed", cause=error.cause)
        return replace(found, notes=(note, *found.notes))
    charge = replace(section, values=model[inner], modelled=modelled, chi2_history=history)
    return replace(found, chargeability=charge, notes=(*found.notes, *notes))


def _covered(readings: Readings, mesh: Mesh, coverage: Floats) -> Mask:
    """Under the line, where the readings sense the ground as well as just below the deepest of them."""
    line, x = readings.line, mesh.centres_m[:, 0]
    probes = np.column_stack([readings.x_m, line.surface_m(readings.x_m) - _COVERED_DEPTHS * readings.depths_m])
    least = np.percentile(coverage[KDTree(mesh.centres_m).query(probes)[1]], 1)
    return np.asarray((coverage >= least) & (x >= line.x_m[0]) & (x <= line.x_m[-1]))


def _chargeability(
    readings: Readings, apparent: Polarization, sensitivity: Floats, like: Problem, progress: Progress
) -> tuple[Floats, Floats, tuple[float, ...], list[Note]]:
    """Seigel's rule: an apparent chargeability is the cells' mean, weighted by ∂ ln ρa / ∂ ln ρ."""
    if re.search(r"(?i)\bmf\b|metal", apparent.unit):
        raise InputError.from_code("survey_ip_metal_factor")
    known = np.isfinite(apparent.values)
    # Phases are written with either sign.
    sign = -1 if re.search(r"(?i)rad|deg|°", apparent.unit) and np.median(apparent.values[known]) < 0 else 1
    data = sign * apparent.values[known]
    if not (usual := float(np.median(data))) > 0:
        raise InputError.from_code("survey_ip_not_positive")
    used, assumed = sensitivity[known], IP_ERRORS[0] * np.minimum(np.abs(data), 3 * usual) + IP_ERRORS[1] * usual
    problem = replace(
        like,
        response=lambda model: used @ np.exp(model),
        jacobian=lambda model: used * np.exp(model),
        data=data,
        errors=np.fmax(apparent.errors[known], assumed),
        start=np.full(used.shape[1], np.log(usual)),
        robust=True,
    )
    try:
        fit = fit_smooth(problem, progress, message("survey_inverting_chargeability"))
    except InputError as error:
        raise InputError.from_code("survey_ip_stalled") from error
    note = assumption("survey_ip", unit=apparent.unit, own=IP_ERRORS[0], usual=IP_ERRORS[1])
    notes = [note, *(one.about("Chargeability") for one in fit_notes(fit, readings.rows[known]))]
    return np.exp(fit.model), sign * sensitivity @ np.exp(fit.model), fit.chi2_history, notes


def _assumed(found: Resistivity) -> Iterator[Note]:
    if np.ptp(found.readings.x_m) < found.readings.line.spacing_m:
        yield warning("survey_sounding")
    if (usual := float(np.median(found.relative_errors))) > _VAGUE_ERROR:
        yield warning("survey_large_errors", error=usual)
    if found.settings.error_pct is None and (found.readings.relative_errors > 0).any():
        yield assumption("survey_file_errors", least=LEAST_ERROR, usual=USUAL_ERROR)
    else:
        error = 100 * float(found.relative_errors[0])
        yield assumption("survey_error", error=error)
    yield assumption("survey_smooth")
