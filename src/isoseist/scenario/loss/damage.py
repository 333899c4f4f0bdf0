"""Damage grades by the macroseismic method of Giovinazzi and Lagomarsino."""

import math

import numpy as np
from numpy.typing import ArrayLike

from isoseist.core.arrays import Floats, floats

GRADES = range(6)
DEGREES_PER_V = 6.25
_T = 8.0
_SERIES_TERMS = 70


def mean_damage(intensity: ArrayLike, vulnerability: ArrayLike, ductility: ArrayLike = 2.3) -> Floats:
    shifted = floats(intensity) + DEGREES_PER_V * floats(vulnerability) - 13.1
    return floats(2.5 * (1 + np.tanh(shifted / floats(ductility))))


def grade_probabilities(intensity: ArrayLike, vulnerability: ArrayLike, ductility: ArrayLike = 2.3) -> Floats:
    """Compute the probabilities of damage grades 0 to 5 by the macroseismic method.

    Damage is a beta-distributed variable from 0 to 6, and grade k runs from k to k + 1.

    Parameters
    ----------
    intensity : array_like
        The intensity, in MSK-64 degrees. The arguments broadcast together.
    vulnerability : array_like
        The vulnerability index V, from about 0 to 1.
    ductility : array_like, optional
        The ductility index Q.

    Returns
    -------
    ndarray
        The six probabilities, on a new last axis.

    References
    ----------
    Lagomarsino and Giovinazzi (2006).

    Examples
    --------
    >>> grade_probabilities(8, 0.90).round(4).tolist()
    [0.004, 0.0662, 0.2274, 0.3585, 0.2824, 0.0616]
    """
    mean = mean_damage(intensity, vulnerability, ductility)[..., None]
    r = np.clip(_T * (0.007 * mean**3 - 0.0525 * mean**2 + 0.2875 * mean), 1e-9, _T - 1e-9)
    cumulative = [_beta_cdf(k / 6, r, _T - r) if k <= 3 else 1 - _beta_cdf(1 - k / 6, _T - r, r) for k in GRADES[1:]]
    return floats(np.maximum(np.diff(np.concatenate(cumulative, axis=-1), prepend=0.0, append=1.0), 0))


def _beta_cdf(x: float, a: Floats, b: Floats) -> Floats:
    """The beta distribution function by its series, for x up to ½. Importing SciPy's would take a tenth of a run."""
    term, total = np.ones_like(a), np.ones_like(a)
    for n in range(_SERIES_TERMS):
        term = term * (_T + n) * x / (a + 1 + n)
        total += term
    ln_gamma = np.vectorize(math.lgamma, otypes=[float])
    return floats(total * x**a * (1 - x) ** b * np.exp(math.lgamma(_T) - ln_gamma(a + 1) - ln_gamma(b)))
