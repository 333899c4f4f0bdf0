"""Statistical estimates of the maximum magnitude, Mmax. An estimate says so if the catalogue does not constrain it."""

import math
from dataclasses import dataclass
from enum import StrEnum

import numpy as np
from numpy.typing import ArrayLike

from isoseist.catalog.completeness import BIN_WIDTH, Completeness
from isoseist.catalog.events import Catalog
from isoseist.catalog.recurrence import LN10, count_events, effective_years
from isoseist.core.arrays import Floats, Mask, floats
from isoseist.core.choice import Choice
from isoseist.core.errors import require_within

# An estimate that lies further above the largest event is not supported by the data.
MAX_INCREMENT = 1.0
USUAL_ERROR = 0.2
_MIN_EVENTS = _MIN_MAXIMA = 10
_MIN_BLOCKS = 30


class MmaxMethod(Choice, what="estimator of Mmax"):
    """The estimators of Mmax: "margin", "pisarenko", "kijko-sellevoll" and "gumbel"."""

    MARGIN = "margin"
    PISARENKO = "pisarenko"
    KIJKO_SELLEVOLL = "kijko-sellevoll"
    GUMBEL = "gumbel"


class NoEstimate(StrEnum):
    """The reasons for which an estimate of Mmax does not converge."""

    TOO_FEW = "too few complete events"
    UNBOUNDED = "the events fit a law without an upper limit"
    TOO_FAR = "it lies more than a unit above the largest event"


@dataclass(frozen=True)
class MaximumMagnitude:
    """One method's estimate of the maximum magnitude.

    Attributes
    ----------
    method : MmaxMethod
        The estimator.
    mmax : float or None
        The estimate, or None if it does not converge.
    std : float or None
        Its standard error, in magnitude units. The method "margin" has none.
    failure : NoEstimate or None
        Why the estimate does not converge.
    converged : bool
        Whether there is an estimate.
    """

    method: MmaxMethod
    mmax: float | None = None
    std: float | None = None
    failure: NoEstimate | None = None

    @property
    def converged(self) -> bool:
        return self.mmax is not None


def estimate_mmax(
    mainshocks: Catalog,
    completeness: Completeness,
    method: MmaxMethod | str,
    *,
    b: float,
    margin: float = 0.5,
    largest: float | None = None,
    largest_error: float = USUAL_ERROR,
    weights: ArrayLike = 1.0,
) -> MaximumMagnitude:
    """Estimate the maximum possible magnitude from a catalogue.

    Parameters
    ----------
    mainshocks : Catalog
        A declustered catalogue in one scale.
    completeness : Completeness
        Its completeness table.
    method : str
        "margin", "pisarenko", "kijko-sellevoll" or "gumbel".
    b : float
        The Gutenberg–Richter b-value.
    margin : float
        What the method "margin" adds to the largest magnitude, in magnitude units.
    largest : float, optional
        The largest known magnitude, if it exceeds that of the mainshocks.
    largest_error : float
        The standard error of the largest magnitude.
    weights : float or array of float
        The weight of each event, as where two zones share it.

    Returns
    -------
    MaximumMagnitude
        The estimate, or the reason why it does not converge.

    References
    ----------
    Pisarenko (1991), Fizika Zemli, no. 9, 38–47; Kijko (2004).
    """
    method, shares = MmaxMethod(method), np.broadcast_to(floats(weights), len(mainshocks))
    require_within("margin", margin, 0, 2)
    require_within("b", b, 0.05, 5)
    largest = max(float(mainshocks.magnitude.max(where=shares > 0, initial=-np.inf)), largest or -np.inf)
    if method is MmaxMethod.MARGIN:
        return MaximumMagnitude(method, round(largest + margin, 6))
    if completeness.counted(mainshocks) @ shares < _MIN_EVENTS:
        return MaximumMagnitude(method, failure=NoEstimate.TOO_FEW)
    observed = count_events(mainshocks, completeness, largest + BIN_WIDTH, BIN_WIDTH, shares)
    mmin = float(observed.edges[0])
    # The expected number of events above mmin in the years in which the largest magnitude is complete.
    years_complete = completeness.years_observed(floats([largest]), BIN_WIDTH)[0]
    count = observed.counts.sum() / effective_years(observed, b) * years_complete
    increment: tuple[float, float] | NoEstimate
    if method is MmaxMethod.GUMBEL:
        increment = _gumbel(mainshocks.select(shares > 0), completeness, largest)
    elif largest <= mmin:
        increment = NoEstimate.TOO_FEW
    else:
        estimator = pisarenko if method is MmaxMethod.PISARENKO else kijko_sellevoll
        increment = estimator(largest - mmin, count, b * LN10)
    if isinstance(increment, NoEstimate):
        return MaximumMagnitude(method, failure=increment)
    if increment[0] > MAX_INCREMENT:
        return MaximumMagnitude(method, failure=NoEstimate.TOO_FAR)
    return MaximumMagnitude(method, largest + increment[0], math.hypot(increment[1], largest_error))


def pisarenko(span: float, count: float, beta: float) -> tuple[float, float] | NoEstimate:
    """Give the increment above the largest of `count` magnitudes, which lies `span` above mmin, and its error.

    The increment is 1 / (count × the probability density at the largest magnitude). It is unbiased, and equals its
    own standard error.
    """
    increment = math.expm1(beta * span) / (count * beta)
    return increment, increment


def kijko_sellevoll(span: float, count: float, beta: float) -> tuple[float, float] | NoEstimate:
    """Give the increment for which the observed largest magnitude is the expected one (Kijko 2004), and its error."""
    from scipy.optimize import brentq

    def shortfall(increment: float) -> float:
        """The observed largest magnitude minus the expected one, as an integral over its quantiles."""
        quantiles = (np.arange(4000) + 0.5) / 4000
        above = -np.expm1(np.log(quantiles) / count) + quantiles ** (1 / count) * math.exp(-beta * (span + increment))
        return span + float(np.log(above).mean()) / beta

    if shortfall(10.0) >= 0:
        return NoEstimate.UNBOUNDED
    increment = float(brentq(shortfall, 0, 10.0)) if shortfall(0) > 0 else 0.0
    return increment, increment


def _gumbel(mainshocks: Catalog, completeness: Completeness, largest: float) -> tuple[float, float] | NoEstimate:
    """The upper limit of Gumbel's third distribution of yearly maxima, by its profile likelihood.

    A year without a complete event is known only to lie below its magnitude of completeness.
    """
    start, end = completeness.start_years[0], completeness.end_year
    count = max(int(end - start), _MIN_BLOCKS)
    limits = np.linspace(start, end, count + 1)
    thresholds = np.maximum(
        completeness.edge_at(limits[:-1], BIN_WIDTH), completeness.edge_at(limits[1:] - 1e-6, BIN_WIDTH)
    )
    maxima, block = np.full(count, -np.inf), np.searchsorted(limits, mainshocks.years, side="right") - 1
    inside = (mainshocks.years >= start) & (mainshocks.years <= end)
    np.maximum.at(maxima, np.minimum(block[inside], count - 1), mainshocks.magnitude[inside])
    is_observed = maxima >= thresholds
    if is_observed.sum() < _MIN_MAXIMA:
        return NoEstimate.TOO_FEW
    increments = np.geomspace(0.01, 20, 200)
    censored = np.maximum(maxima, thresholds)
    profile = floats([_profile_log_likelihood(limit, censored, is_observed) for limit in largest + increments])
    likely = increments[profile >= profile.max() - 0.5]
    if likely[-1] == increments[-1]:
        return NoEstimate.UNBOUNDED
    return float(increments[profile.argmax()]), float(likely[-1] - likely[0]) / 2


def _profile_log_likelihood(limit: float, magnitudes: Floats, is_observed: Mask) -> float:
    """Maximise the log-likelihood of G(m) = exp(−λ (limit − m)^k) over λ, in closed form, and over k."""
    from scipy.optimize import minimize_scalar

    gaps, count = np.maximum(limit - magnitudes, 1e-9), is_observed.sum()
    ln_gaps = np.log(gaps / gaps.max())

    def loss(ln_k: float) -> float:
        k = math.exp(ln_k)
        return float(count * (math.log(np.exp(k * ln_gaps).sum()) - ln_k) - k * ln_gaps[is_observed].sum())

    return -float(minimize_scalar(loss, bounds=(0, 7), method="bounded").fun) - float(np.log(gaps[is_observed]).sum())
