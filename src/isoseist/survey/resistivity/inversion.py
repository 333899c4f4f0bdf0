"""Invert readings for sections of resistivity and chargeability."""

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
from isoseist.survey.engine import ResistivityForwardModel
from isoseist.survey.gauss_newton import Problem, fit_notes, fit_smooth
from isoseist.survey.resistivity.readings import Polarization, Readings
from isoseist.survey.section import Mesh, Section

DEFAULT_ERROR, MIN_ERROR, _VAGUE_ERROR = 0.03, 0.01, 0.2
# A chargeability's error, as fractions of its own size and of the median size.
IP_ERRORS = (0.05, 0.02)
_MESH_DEPTHS, _COVERED_DEPTHS = 2.0, 1.25


@dataclass(frozen=True, kw_only=True)
class ResistivitySettings:
    """How a resistivity line is inverted.

    Parameters
    ----------
    error_pct : float, optional
        The error of every reading, in %; by default the file's own, but at least 1, or else 3.
    regularization : float
        The weight of smoothness. A lower one gives a closer fit and a rougher section.
    robust : bool
        Whether to give outliers less weight, by Huber's norm.
    invert : bool
        Whether to compute the sections, which needs pyGIMLi.
    """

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
    """The resistivity and chargeability under a line.

    Parameters
    ----------
    readings : Readings
        The readings.
    settings : ResistivitySettings
        The settings of the inversion.
    relative_errors : ndarray
        The error that each reading was given, as a fraction of it.
    notes : tuple of Note
        The warnings and assumptions.
    section : Section, optional
        The section of resistivity, in Ω·m.
    chargeability : Section, optional
        The section of chargeability, in the unit of the readings' induced polarisation.
    """

    readings: Readings
    settings: ResistivitySettings
    relative_errors: Floats
    notes: tuple[Note, ...]
    section: Section | None = None
    chargeability: Section | None = None

    @property
    def misfits_pct(self) -> Floats:
        """Each reading's residual, in % of the reading; NaN without a section."""
        modelled = self.section.modelled if self.section else np.nan
        return floats(100 * (1 - modelled / self.readings.apparent_ohm_m))

    @property
    def rms_pct(self) -> float:
        """The RMS of the residuals, in %."""
        return float(np.sqrt(np.mean(self.misfits_pct**2)))


def run_resistivity(
    readings: Readings,
    settings: ResistivitySettings | None = None,
    *,
    threads: int | None = None,
    progress: Progress = no_progress,
) -> Resistivity:
    """Invert a line's readings for resistivity, and for chargeability where they have it.

    The section is the smoothest 2-D model that fits the readings, found by Gauss–Newton steps with 2.5-D finite
    elements.

    Parameters
    ----------
    readings : Readings
        The readings, from `read_readings`.
    settings : ResistivitySettings, optional
        The errors and the regularisation.
    threads : int, optional
        The number of threads; all cores by default. It does not change the result.
    progress : callable, optional
        Called with the name of the stage and the fraction of it that is done.

    Returns
    -------
    Resistivity
        The sections, with their coverage and misfit.
    """
    settings = settings or ResistivitySettings()
    stated = np.where(readings.relative_errors > 0, np.maximum(readings.relative_errors, MIN_ERROR), DEFAULT_ERROR)
    errors = stated if settings.error_pct is None else np.full(len(stated), settings.error_pct / 100)
    result = Resistivity(readings, settings, errors, readings.notes)
    if not settings.invert:
        note = assumption("survey_not_inverted")
        return replace(result, notes=(*result.notes, note))
    with located(next(iter(readings.inputs), None)):
        return _invert(result, threads, progress)


def _invert(result: Resistivity, threads: int | None, progress: Progress) -> Resistivity:
    readings, line = result.readings, result.readings.line
    depth_m = max(_MESH_DEPTHS * float(readings.depths_m.max()), 2 * line.spacing_m)
    forward = ResistivityForwardModel(line, readings.electrodes, readings.factors_m, depth_m, threads)
    start = np.full(len(forward.is_inner), np.log(np.median(readings.apparent_ohm_m)))

    def logarithms(model: Floats) -> Floats:
        return floats(np.log(np.maximum(forward.apparent_ohm_m(np.exp(model)), 1e-3 * readings.apparent_ohm_m)))

    progress(message("survey_inverting_resistivity"), 0.0)
    # On flat ground the start's true response is known, which gives the mesh's own error.
    bias = logarithms(start) - start[0] if line.is_flat else 0.0
    problem = Problem(
        response=lambda model: logarithms(model) - bias,
        jacobian=lambda model: forward.sensitivity(np.exp(model)),
        data=np.log(readings.apparent_ohm_m),
        errors=result.relative_errors,
        start=start,
        roughness=forward.mesh.roughness(),
        regularization=result.settings.regularization,
        robust=result.settings.robust,
    )
    fit, inner = fit_smooth(problem, progress, message("survey_inverting_resistivity")), forward.is_inner
    mesh = Mesh(forward.mesh.nodes_m, forward.mesh.triangles[inner])
    coverage = np.log10(np.abs(fit.jacobian).sum(axis=0)[inner] / mesh.areas_m2)
    is_covered = _covered(readings, mesh, coverage)
    section = Section(mesh, np.exp(fit.model[inner]), coverage, is_covered, np.exp(fit.response), fit.chi2_history)
    result = replace(
        result, section=section, notes=(*fit_notes(fit, readings.rows), *result.notes, *_inversion_notes(result))
    )
    if readings.polarization is None:
        return result
    progress(message("survey_inverting_chargeability"), 0.0)
    try:
        sensitivity = forward.sensitivity(np.exp(fit.model))
        model, modelled, history, notes = _chargeability(
            readings, readings.polarization, sensitivity, problem, progress
        )
    except InputError as error:
        # The resistivity stands without it.
        note = warning("survey_ip_failed", cause=error.cause)
        return replace(result, notes=(note, *result.notes))
    charge = replace(section, values=model[inner], modelled=modelled, chi2_history=history)
    return replace(result, chargeability=charge, notes=(*result.notes, *notes))


def _covered(readings: Readings, mesh: Mesh, coverage: Floats) -> Mask:
    """Mark the cells under the line that the readings sense as well as the ground just below the deepest reading."""
    line, x = readings.line, mesh.centres_m[:, 0]
    probes = np.column_stack([readings.x_m, line.surface_m(readings.x_m) - _COVERED_DEPTHS * readings.depths_m])
    threshold = np.percentile(coverage[KDTree(mesh.centres_m).query(probes)[1]], 1)
    return np.asarray((coverage >= threshold) & (x >= line.x_m[0]) & (x <= line.x_m[-1]))


def _chargeability(
    readings: Readings, apparent: Polarization, sensitivity: Floats, template: Problem, progress: Progress
) -> tuple[Floats, Floats, tuple[float, ...], list[Note]]:
    """Invert by Seigel's rule: an apparent chargeability is the cells' mean, weighted by ∂ ln ρa / ∂ ln ρ."""
    if re.search(r"(?i)\bmf\b|metal", apparent.unit):
        raise InputError.from_code("survey_ip_metal_factor")
    known = np.isfinite(apparent.values)
    # Phases are written with either sign.
    sign = -1 if re.search(r"(?i)rad|deg|°", apparent.unit) and np.median(apparent.values[known]) < 0 else 1
    data = sign * apparent.values[known]
    median = float(np.median(data))
    if not median > 0:
        raise InputError.from_code("survey_ip_not_positive")
    used, assumed = sensitivity[known], IP_ERRORS[0] * np.minimum(np.abs(data), 3 * median) + IP_ERRORS[1] * median
    problem = replace(
        template,
        response=lambda model: used @ np.exp(model),
        jacobian=lambda model: used * np.exp(model),
        data=data,
        errors=np.fmax(apparent.errors[known], assumed),
        start=np.full(used.shape[1], np.log(median)),
        robust=True,
    )
    try:
        fit = fit_smooth(problem, progress, message("survey_inverting_chargeability"))
    except InputError as error:
        raise InputError.from_code("survey_ip_stalled") from error
    note = assumption("survey_ip", unit=apparent.unit, own=IP_ERRORS[0], usual=IP_ERRORS[1])
    notes = [note, *(fit_note.about("Chargeability") for fit_note in fit_notes(fit, readings.rows[known]))]
    return np.exp(fit.model), sign * sensitivity @ np.exp(fit.model), fit.chi2_history, notes


def _inversion_notes(result: Resistivity) -> Iterator[Note]:
    if np.ptp(result.readings.x_m) < result.readings.line.spacing_m:
        yield warning("survey_sounding")
    median = float(np.median(result.relative_errors))
    if median > _VAGUE_ERROR:
        yield warning("survey_large_errors", error=median)
    if result.settings.error_pct is None and (result.readings.relative_errors > 0).any():
        yield assumption("survey_file_errors", least=MIN_ERROR, usual=DEFAULT_ERROR)
    else:
        error = 100 * float(result.relative_errors[0])
        yield assumption("survey_error", error=error)
    yield assumption("survey_smooth")
