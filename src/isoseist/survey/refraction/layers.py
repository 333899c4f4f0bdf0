"""Layers parallel to the ground, from the direct wave and the head waves."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize, nnls

from isoseist.core.arrays import Floats, floats
from isoseist.core.errors import InputError

MAX_LAYERS, _MAX_FOUND = 6, 4
# A further layer must be this much faster, and must lower the misfit by this fraction.
_MIN_CONTRAST, _MIN_GAIN = 1.1, 0.05
_FASTEST_M_S, _TRIAL_CROSSOVERS = 8000.0, 30
# A misfit under this fraction of the errors does not justify another layer.
_EXACT = 0.05


@dataclass(frozen=True, eq=False)
class Layers:
    """Uniform layers parallel to the ground.

    Attributes
    ----------
    thickness_m : ndarray
        The thicknesses from the top down, in m.
    velocities_m_s : ndarray
        The velocities of the layers and of the half-space, in m/s.
    """

    thickness_m: Floats
    velocities_m_s: Floats

    @property
    def tops_m(self) -> Floats:
        """The depth of the top of each layer and of the half-space, in m."""
        return floats(np.cumsum([0.0, *self.thickness_m]))

    def times_s(self, offsets_m: Floats) -> Floats:
        """Give the times of the first arrivals in s, at offsets in m."""
        intercepts = _delays(1 / self.velocities_m_s)[:, :-1] @ self.thickness_m
        return floats((offsets_m[:, None] / self.velocities_m_s + intercepts).min(axis=1))


def _delays(slowness: Floats) -> Floats:
    """Give the time [refractor, layer] that a metre of the layer adds to the head wave."""
    return floats(2 * np.sqrt(np.maximum(slowness**2 - slowness[:, None] ** 2, 0)))


def fit_layers(offsets_m: Floats, times_s: Floats, errors_s: Floats, count: int | None = None) -> Layers:
    """Fit `count` layers, the half-space included; by default, the fewest that one more would not improve on."""
    # Picks at one offset count as their weighted mean, and their scatter about it as misfit that no layer removes.
    offsets, group = np.unique(offsets_m.round(2), return_inverse=True)
    weights = np.bincount(group, errors_s**-2)
    means = np.bincount(group, times_s / errors_s**2) / weights
    scatter, scale = (((times_s - means[group]) / errors_s) ** 2).sum(), np.sqrt(weights)

    def fit_branches(crossovers_m: Floats) -> tuple[Floats, float]:
        """Give the slowness of each straight branch, which never increases, and the misfit in units of errors."""
        design = np.minimum(offsets[:, None], [*np.sort(crossovers_m), np.inf])
        drops, norm = nnls(design * scale[:, None], (means - offsets / _FASTEST_M_S) * scale)
        return np.cumsum(drops[::-1])[::-1] + 1 / _FASTEST_M_S, float(np.sqrt((norm**2 + scatter) / len(times_s)))

    def is_resolved(crossovers_m: Floats) -> bool:
        slowness, seen = (
            fit_branches(crossovers_m)[0],
            np.diff(np.searchsorted(offsets, [0, *crossovers_m, np.inf], "right")),
        )
        is_faster = slowness[:-1] >= (_MIN_CONTRAST if count is None else 1.01) * slowness[1:]
        return bool(is_faster.all() and seen[0] >= 1 and seen[1:].min() >= 2 and slowness[-1] > 1 / _FASTEST_M_S)

    crossovers, tried = floats([]), np.quantile(offsets, np.linspace(0, 0.95, _TRIAL_CROSSOVERS))
    while len(crossovers) + 1 < (count or _MAX_FOUND):
        misfit = fit_branches(crossovers)[1]
        starts = sorted((np.append(crossovers, offset) for offset in tried), key=lambda trial: fit_branches(trial)[1])[
            :12:3
        ]
        polished = (
            minimize(
                lambda trial: fit_branches(trial)[1],
                start,
                method="Nelder-Mead",
                bounds=[offsets[[0, -1]]] * len(start),
            )
            for start in starts
        )
        candidates = filter(is_resolved, (np.sort(fit.x) for fit in polished))
        best = min(candidates, key=lambda trial: fit_branches(trial)[1], default=None)
        if best is None and count:
            raise InputError.from_code("survey_layers_unresolved", count=len(crossovers) + 1, wanted=count)
        min_gain = max(_MIN_GAIN, 4 / len(times_s))
        if best is None or (not count and (misfit < _EXACT or fit_branches(best)[1] > (1 - min_gain) * misfit)):
            break
        crossovers = best
    slowness = fit_branches(crossovers)[0]
    intercepts = np.cumsum(-np.diff(slowness) * crossovers)
    return Layers(floats(np.linalg.solve(_delays(slowness)[1:, :-1], intercepts)), 1 / slowness)


def fit_layers_robustly(offsets_m: Floats, times_s: Floats, errors_s: Floats, count: int | None = None) -> Layers:
    """Fit layers by iterative reweighting: picks far beyond the median residual get larger errors."""
    layers = fit_layers(offsets_m, times_s, errors_s)
    for layer_count in (None, count):
        residuals = np.abs(times_s - layers.times_s(offsets_m)) / errors_s
        inflation = np.maximum(residuals / (3 * max(np.median(residuals), 1)), 1) ** 2
        layers = fit_layers(offsets_m, times_s, errors_s * inflation, layer_count)
    return layers
