"""Layers parallel to the ground, from the direct wave and the head waves."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize, nnls

from isoseist.core.arrays import Floats, floats
from isoseist.core.errors import InputError

MOST_LAYERS, _MOST_FOUND = 6, 4
# A further layer must be this much faster, and must lower the misfit by this share.
_LEAST_CONTRAST, _LEAST_GAIN = 1.1, 0.05
_FASTEST_M_S, _TRIED_BENDS = 8000.0, 30
# A misfit of this share of the errors is no longer worth a layer.
_EXACT = 0.05


@dataclass(frozen=True, eq=False)
class Layers:
    """`velocities_m_s` has one more value than `thickness_m`, for the half-space."""

    thickness_m: Floats
    velocities_m_s: Floats

    @property
    def tops_m(self) -> Floats:
        return floats(np.cumsum([0.0, *self.thickness_m]))

    def times_s(self, offsets_m: Floats) -> Floats:
        intercepts = _delays(1 / self.velocities_m_s)[:, :-1] @ self.thickness_m
        return floats((offsets_m[:, None] / self.velocities_m_s + intercepts).min(axis=1))


def _delays(slowness: Floats) -> Floats:
    """By refractor and layer: the time that a metre of the layer adds to the head wave."""
    return floats(2 * np.sqrt(np.maximum(slowness**2 - slowness[:, None] ** 2, 0)))


def fit_layers(offsets_m: Floats, times_s: Floats, errors_s: Floats, count: int | None = None) -> Layers:
    """So many layers with the half-space; or the fewest that another would not better."""
    # Picks at one offset count as their weighted mean, and their scatter about it as misfit that no layer removes.
    offsets, group = np.unique(offsets_m.round(2), return_inverse=True)
    weights = np.bincount(group, errors_s**-2)
    means = np.bincount(group, times_s / errors_s**2) / weights
    scatter, scale = (((times_s - means[group]) / errors_s) ** 2).sum(), np.sqrt(weights)

    def broken_line(bends_m: Floats) -> tuple[Floats, float]:
        """The slowness of each straight branch between the bends, never rising; and the misfit in errors."""
        design = np.minimum(offsets[:, None], [*np.sort(bends_m), np.inf])
        drops, norm = nnls(design * scale[:, None], (means - offsets / _FASTEST_M_S) * scale)
        return np.cumsum(drops[::-1])[::-1] + 1 / _FASTEST_M_S, float(np.sqrt((norm**2 + scatter) / len(times_s)))

    def is_resolved(bends_m: Floats) -> bool:
        slowness, seen = broken_line(bends_m)[0], np.diff(np.searchsorted(offsets, [0, *bends_m, np.inf], "right"))
        is_faster = slowness[:-1] >= (_LEAST_CONTRAST if count is None else 1.01) * slowness[1:]
        return bool(is_faster.all() and seen[0] >= 1 and seen[1:].min() >= 2 and slowness[-1] > 1 / _FASTEST_M_S)

    bends, tried = floats([]), np.quantile(offsets, np.linspace(0, 0.95, _TRIED_BENDS))
    while len(bends) + 1 < (count or _MOST_FOUND):
        misfit = broken_line(bends)[1]
        starts = sorted((np.append(bends, one) for one in tried), key=lambda own: broken_line(own)[1])[:12:3]
        polished = (
            minimize(
                lambda own: broken_line(own)[1], start, method="Nelder-Mead", bounds=[offsets[[0, -1]]] * len(start)
            )
            for start in starts
        )
        best = min(
            (own for one in polished if is_resolved(own := np.sort(one.x))),
            key=lambda own: broken_line(own)[1],
            default=None,
        )
        if best is None and count:
            raise InputError.from_code("survey_layers_unresolved", count=len(bends) + 1, wanted=count)
        least_gain = max(_LEAST_GAIN, 4 / len(times_s))
        if best is None or (not count and (misfit < _EXACT or broken_line(best)[1] > (1 - least_gain) * misfit)):
            break
        bends = best
    slowness = broken_line(bends)[0]
    intercepts = np.cumsum(-np.diff(slowness) * bends)
    return Layers(floats(np.linalg.solve(_delays(slowness)[1:, :-1], intercepts)), 1 / slowness)


def fit_layers_robustly(offsets_m: Floats, times_s: Floats, errors_s: Floats, count: int | None = None) -> Layers:
    """Picks far beyond the usual miss get wider errors, and the layers are fitted again."""
    layers = fit_layers(offsets_m, times_s, errors_s)
    for last in (False, True):
        misses = np.abs(times_s - layers.times_s(offsets_m)) / errors_s
        widening = np.maximum(misses / (3 * max(np.median(misses), 1)), 1) ** 2
        layers = fit_layers(offsets_m, times_s, errors_s * widening, count if last else None)
    return layers
