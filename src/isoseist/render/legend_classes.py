"""The classes and colours of a map's legend. They are fixed, so that a colour means the same on every map."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from isoseist.core.arrays import Floats
from isoseist.core.intensity import ROMAN, Rounding
from isoseist.core.measure import INTENSITY, PGV, Measure
from isoseist.render.language import Words

# Cool and pale where shaking does no harm; from degree VI on, light to dark, which survives grey print.
_COLOURS = (
    "#ffffff", "#eef0fa", "#dae7f8", "#c4e6f0", "#d3efc8", "#fdf6b2",
    "#fdd276", "#f99a4e", "#e35336", "#b3202f", "#7d1037", "#46082c",
)  # fmt: skip

_LIMITS_G = (0.01, 0.02, 0.04, 0.07, 0.1, 0.15, 0.2, 0.3, 0.4, 0.6, 0.8)


@dataclass(frozen=True)
class Classes:
    """Class i runs from `edges[i]` to `edges[i + 1]`."""

    edges: tuple[float, ...]
    labels: tuple[str, ...]
    colours: tuple[str, ...]
    isolines: tuple[float, ...] = ()

    def number(self, value: float) -> int:
        return int(np.searchsorted(self.edges[1:-1], value, side="right"))

    def spanned(self, values: Floats) -> list[int]:
        known = values[np.isfinite(values)]
        if not len(known):
            return []
        return list(range(self.number(known.min()), self.number(known.max()) + 1))


def classes_for(measure: Measure, rounding: Rounding) -> Classes:
    if measure.is_lognormal:
        factor = _limits_factor(measure)
        limits = [float(f"{factor * limit:.2g}") for limit in _LIMITS_G]
        names = [f"< {limits[0]:g}", *(f"{low:g}–{high:g}" for low, high in pairwise(limits)), f"> {limits[-1]:g}"]
        return Classes((0.0, *limits, 2 * measure.highest), tuple(names), _COLOURS)
    inner = [rounding.lower_edge(degree) for degree in range(2, 13)]
    labels = [f"{ROMAN[d]}  ({rounding.lower_edge(d):g}–{rounding.lower_edge(d + 1):g})" for d in range(1, 13)]
    return Classes((-1.0, *inner, 20.0), tuple(labels), _COLOURS, tuple(edge + 0.5 for edge in inner))


def _limits_factor(measure: Measure) -> float:
    """How the measure's usual values compare with those of PGA."""
    period_s = measure.period_s or 0
    if measure == PGV:
        return 100
    if 0 < period_s < 0.6:
        return 2
    return 1 / max(period_s, 1)


def degree_colour(degree: int) -> str:
    return _COLOURS[degree - 1]


def measure_label(measure: Measure, words: Words) -> str:
    if measure == INTENSITY:
        return words("intensity_axis")
    return f"{measure.name}, {words.name(measure.unit)}"
