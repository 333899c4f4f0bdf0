"""First-arrival travel-time tomography."""

from functools import lru_cache
from typing import Any

import numpy as np
from scipy.optimize import least_squares

from isoseist.core.arrays import Floats, floats
from isoseist.core.messages import message
from isoseist.core.progress import Progress
from isoseist.survey.engine import mesh_for_rays
from isoseist.survey.gauss_newton import Fit, Problem, fit_smooth
from isoseist.survey.refraction.picks import Picks
from isoseist.survey.refraction.rays import Rays
from isoseist.survey.section import Section

# Ground changes faster with depth than along a line.
_VERTICAL_WEIGHT = 0.2
_DEPTH_PER_OFFSET, _FASTEST_START_M_S, _BEYOND_SPREAD = 0.4, 6000.0, 2


def _gradient(offsets_m: Floats, times_s: Floats) -> tuple[float, float]:
    """Fit a starting model: the velocity at the surface, and its linear gradient with depth."""

    def residuals(logarithms: Floats) -> Floats:
        top, gradient = np.exp(logarithms)
        return floats(
            2 / gradient * np.arcsinh(gradient * offsets_m / (2 * top)) / times_s.mean() - times_s / times_s.mean()
        )

    median = np.median(offsets_m / times_s)
    start = np.log([median, median / offsets_m.max()])
    top, gradient = np.exp(least_squares(residuals, start, bounds=(start - 3, start + 5)).x)
    return float(top), float(gradient)


def velocity_section(
    picks: Picks, errors_s: Floats, regularization: float, robust: bool, progress: Progress
) -> tuple[Section, Fit]:
    """Invert the picks for a section. Its coverage is the length of rays in a cell, in m."""
    line, offsets = picks.line, picks.offsets_m
    mesh = mesh_for_rays(line, _DEPTH_PER_OFFSET * float(offsets.max()))
    rays = Rays(mesh, line, picks.stations)
    top, gradient = _gradient(offsets, picks.times_s)

    # A step tries up to four models.
    @lru_cache(maxsize=5)
    def traced(model: bytes) -> Any:
        slowness = np.exp(np.frombuffer(model))
        return rays.lengths_m(slowness).multiply(slowness).tocsr()

    def times_by_cell(model: Floats) -> Any:
        """Give each ray's time in each cell, which is also the derivative by the logarithm of slowness."""
        return traced(model.tobytes())

    roughness = mesh.roughness(_VERTICAL_WEIGHT)
    problem = Problem(
        response=lambda model: times_by_cell(model).sum(axis=1),
        jacobian=times_by_cell,
        data=picks.times_s,
        errors=errors_s,
        start=-np.log(np.minimum(top + gradient * mesh.depths_m(line), _FASTEST_START_M_S)),
        roughness=roughness,
        regularization=regularization,
        robust=robust,
    )
    fit = fit_smooth(problem, progress, message("survey_tracing_rays"))
    velocities = np.exp(-fit.model)
    lengths = times_by_cell(fit.model).sum(axis=0) * velocities
    # A ray along an edge is booked to one of its two cells.
    is_covered = abs(roughness).T @ (abs(roughness) @ lengths) > 0
    # The rays of a far shot give only their sum of times. A hammer's survey may have the shots for its spread.
    spread, x = max((np.unique(line.x_m[stations]) for stations in picks.stations.T), key=len), mesh.centres_m[:, 0]
    is_covered &= np.abs(x - np.clip(x, spread[0], spread[-1])) <= _BEYOND_SPREAD * line.spacing_m
    return Section(mesh, velocities, lengths, is_covered, fit.response, fit.chi2_history), fit
