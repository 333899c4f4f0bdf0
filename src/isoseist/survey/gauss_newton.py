"""Smoothness-constrained least-squares inversion by the damped Gauss–Newton method."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, cg, splu

from isoseist.core.arrays import Floats, Ints, floats
from isoseist.core.errors import InputError, abridge
from isoseist.core.messages import message
from isoseist.core.notes import Note, warning
from isoseist.core.progress import Progress, no_progress

MAX_ITERATIONS, POOR_CHI2, OUTLYING_ERRORS = 25, 3.0, 5.0
_MIN_GAIN, _MIN_CHANGE, _MAX_STEP, _HUBER = 0.02, 1e-3, 4.0, 2.0
# A starting model whose residuals are all under this fraction of their errors leaves nothing to explain.
_EXACT = 0.1
_DAMPING_RATIO = 3


@dataclass(frozen=True, eq=False, kw_only=True)
class Problem:
    """An inverse problem in natural logarithms. `jacobian`, dense or sparse, is called after a model's `response`."""

    response: Callable[[Floats], Floats]
    jacobian: Callable[[Floats], Any]
    data: Floats
    errors: Floats
    start: Floats
    roughness: Any
    regularization: float
    robust: bool = False


@dataclass(frozen=True, eq=False)
class Fit:
    """An inversion's result. `chi2_history` begins with the starting model, and `jacobian` is from the last step."""

    model: Floats
    response: Floats
    residuals: Floats
    chi2_history: tuple[float, ...]
    jacobian: Any


def fit_smooth(problem: Problem, progress: Progress = no_progress, stage: str = "") -> Fit:
    """Minimise Σ residual² + regularization × Σ roughness². A model that stays at its start is an error."""
    penalty = problem.regularization * (problem.roughness.T @ problem.roughness)

    def residuals(response: Floats) -> Floats:
        return (problem.data - response) / problem.errors

    def misfit(response: Floats) -> float:
        size = np.abs(residuals(response))
        counted = np.minimum(size, _HUBER) if problem.robust else size
        return float(counted @ (2 * size - counted))

    def cost(model: Floats, response: Floats) -> float:
        return misfit(response) + float(model @ (penalty @ model))

    progress(stage, 0.0)
    model, response = problem.start, problem.response(problem.start)
    first_residuals, first_misfit = residuals(response), misfit(response)
    history, damping, slow_steps = [float(np.mean(first_residuals**2))], 0.0, 0
    for iteration in range(1, MAX_ITERATIONS + 1):
        jacobian, before, current_residuals = problem.jacobian(model), cost(model, response), residuals(response)
        if not abs(jacobian).sum(axis=1).min() > 0:
            raise _stalled(history, message("survey_no_sensitivity"))
        weights = np.sqrt(_HUBER / np.maximum(np.abs(current_residuals), _HUBER)) if problem.robust else 1.0
        weighted = sparse.diags_array(weights / problem.errors) @ jacobian
        step = _gauss_newton_step(
            weighted, weighted.T @ (weights * current_residuals) - penalty @ model, (1 + damping) * penalty
        )
        for step_length in (1, 0.5, 0.2, 0.05):
            trial = model + step_length * step
            trial_response = problem.response(trial)
            if cost(trial, trial_response) < before:
                model, response = trial, trial_response
                history.append(float(np.mean(residuals(response) ** 2)))
                break
        # Rays jump to any new fast cell, so a step that overshot is followed by a smoother one.
        damping = damping / _DAMPING_RATIO if step_length == 1 else _DAMPING_RATIO * (damping + 1)
        progress(stage, 1 - 0.7**iteration)
        # A damped step may gain little while far from the end.
        slow_steps = slow_steps + 1 if before - cost(model, response) <= _MIN_GAIN * before else 0
        if slow_steps > (damping > 1) or np.abs(step).max() < _MIN_CHANGE:
            break
    is_unmoved = not np.abs(model - problem.start).max() > _MIN_CHANGE
    # A robust fit is meant to leave a few data far off.
    typical_square = np.median(residuals(response) ** 2) if problem.robust else history[-1]
    is_no_better = typical_square > POOR_CHI2 and misfit(response) > (1 - _MIN_GAIN) * first_misfit
    is_shifted = np.ptp(model - problem.start) < _MIN_CHANGE and history[-1] > POOR_CHI2
    if (is_unmoved or is_no_better or is_shifted) and not np.abs(first_residuals).max() < _EXACT:
        raise _stalled(history, message("survey_loosen_fit"))
    return Fit(model, response, residuals(response), tuple(history), jacobian)


def _gauss_newton_step(weighted: Any, gradient: Floats, penalty: Any) -> Floats:
    shape, diagonal = penalty.shape, (weighted**2).sum(axis=0)
    normal = LinearOperator(shape, lambda vector: weighted.T @ (weighted @ vector) + penalty @ vector, dtype=float)
    preconditioner = splu(sparse.csc_array(penalty + sparse.diags_array(diagonal)))
    step = cg(normal, gradient, rtol=1e-4, maxiter=400, M=LinearOperator(shape, preconditioner.solve, dtype=float))[0]
    return floats(np.clip(step, -_MAX_STEP, _MAX_STEP))


def _stalled(history: list[float], remedy: str) -> InputError:
    return InputError.from_code("survey_inversion_stalled", remedy=remedy, first=history[0], last=history[-1])


def fit_notes(fit: Fit, rows: Ints) -> Iterator[Note]:
    if fit.chi2_history[-1] > POOR_CHI2:
        yield warning("survey_poor_fit", chi2=fit.chi2_history[-1])
    if len(fit.chi2_history) > MAX_ITERATIONS:
        yield warning("survey_unfinished", count=MAX_ITERATIONS)
    is_outlier = np.abs(fit.residuals) > OUTLYING_ERRORS
    if is_outlier.any():
        yield warning("survey_outliers", count=OUTLYING_ERRORS, rows=abridge(rows[is_outlier].tolist()))
