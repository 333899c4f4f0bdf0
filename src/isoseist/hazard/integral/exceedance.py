"""From a model's prediction to rates of exceedance."""

import math
from functools import cache

import numpy as np

from isoseist.attenuation.model import Inputs, Model
from isoseist.core.arrays import Floats, floats
from isoseist.core.errors import InputError
from isoseist.core.measure import Measure

# Beyond this the normal tail is below the precision of a probability.
_WIDEST_CUT = 8.5
_TAIL_STEPS = 4096


@cache
def normal_tail(truncation_sigma: float) -> tuple[float, Floats]:
    """The cut in sigmas, and the chance of exceeding at even steps from minus to plus that cut."""
    cut = min(truncation_sigma, _WIDEST_CUT)
    if cut < 1e-6:
        return 0.0, floats([1, 0])
    tail = floats([math.erfc(z / math.sqrt(2)) for z in np.linspace(-cut, cut, _TAIL_STEPS + 1)])
    return float(cut), (tail - tail[-1]) / (tail[0] - tail[-1])


def checked_prediction(model: Model, measure: Measure, inputs: Inputs, shape: tuple[int, ...]) -> tuple[Floats, Floats]:
    """Mean and sigma as full arrays for the compiled loops, which would pass a NaN over in silence."""
    mean, sigma = model.predict(measure, inputs)
    if not (np.isfinite(mean).all() and np.isfinite(sigma).all() and np.min(sigma) >= 0):
        raise InputError(
            f"the model {model.name} gives no finite {measure.name}, or a negative σ, for some earthquakes",
            "Check the model at the sources' magnitudes and depths, and at distance 0.",
        )
    return _filled(mean, shape), _filled(sigma, shape)


def _filled(values: Floats, shape: tuple[int, ...]) -> Floats:
    full = np.empty(shape)
    full[...] = values
    return full
