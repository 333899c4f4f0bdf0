"""The largest possible magnitude from a catalogue. A catalogue often cannot tell it, and then the estimate says so."""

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

# An estimate that adds more to the largest event is not held by the data.
MOST_ADDED = 1.0
USUAL_ERROR = 0.2
_FEWEST_EVENTS = _FEWEST_MAXIMA = 10
_FEWEST_BLOCKS = 30


class MmaxMethod(Choice, what="estimator of Mmax"):
    MARGIN = "margin"
    PISARENKO = "pisarenko"
    KIJKO_SELLEVOLL = "kijko-sellevoll"
    GUMBEL = "gumbel"


class NoEstimate(StrEnum):
    TOO_FEW = "too few complete events"
    UNBOUNDED = "the events fit a law without an upper limit"
    TOO_FAR = "it lies more than a unit above the largest event"


@dataclass(frozen=True)
class MaximumMagnitude:
    """`mmax` is None where the estimate does not converge, and `failure` says why. A margin has no `std`."""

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
    """`largest` is the largest magnitude known, by default the mainshocks'. `weights` let events count in part."""
    method, shares = MmaxMethod(method), np.broadcast_to(floats(weights), len(mainshocks))
    require_within("margin", margin, 0, 2)
    require_within("b", b, 0.05, 5)
    largest = max(float(mainshocks.magnitude.max(where=shares > 0, initial=-np.inf)), largest or -np.inf)
    if method is MmaxMethod.MARGIN:
        return MaximumMagnitude(method, round(largest + margin, 6))
    if completeness.counted(mainshocks) @ shares < _FEWEST_EVENTS:
        return MaximumMagnitude(method, failure=NoEstimate.TOO_FEW)
    observed = count_events(mainshocks, completeness, largest + BIN_WIDTH, BIN_WIDTH, shares)
    mmin = float(observed.edges[0])
    # The events from mmin of all the years in which one like the largest would have been seen.
    count = (
        observed.counts.sum()
        / effective_years(observed, b)
        * completeness.years_observed(floats([largest]), BIN_WIDTH)[0]
    )
    found: tuple[float, float] | NoEstimate
    if method is MmaxMethod.GUMBEL:
        found = _gumbel(mainshocks.select(shares > 0), completeness, largest)
    elif largest <= mmin:
        found = NoEstimate.TOO_FEW
    else:
        found = (pisarenko if method is MmaxMethod.PISARENKO else kijko_sellevoll)(largest - mmin, count, b * LN10)
    if isinstance(found, NoEstimate):
        return MaximumMagnitude(method, failure=found)
    if found[0] > MOST_ADDED:
        return MaximumMagnitude(method, failure=NoEstimate.TOO_FAR)
    return MaximumMagnitude(method, largest + found[0], math.hypot(found[1], largest_error))


def pisarenko(span: float, count: float, beta: float) -> tuple[float, float] | NoEstimate:
    """What to add to the largest of `count` magnitudes that reach `span` above mmin, and its error.

    It is 1 / (count × the density at the largest), which is unbiased, and is its own error.
    """
    added = math.expm1(beta * span) / (count * beta)
    return added, added


def kijko_sellevoll(span: float, count: float, beta: float) -> tuple[float, float] | NoEstimate:
    """The same for the limit at which the observed largest magnitude is the expected one (Kijko 2004)."""
    from scipy.optimize import brentq

    def shortfall(added: float) -> float:
        """Of the expected largest magnitude against the observed, as an integral over its probability."""
        levels = (np.arange(4000) + 0.5) / 4000
        above = -np.expm1(np.log(levels) / count) + levels ** (1 / count) * math.exp(-beta * (span + added))
        return span + float(np.log(above).mean()) / beta

    if shortfall(10.0) >= 0:
        return NoEstimate.UNBOUNDED
    added = float(brentq(shortfall, 0, 10.0)) if shortfall(0) > 0 else 0.0
    return added, added


def _gumbel(mainshocks: Catalog, completeness: Completeness, largest: float) -> tuple[float, float] | NoEstimate:
    """The upper limit of Gumbel's third distribution of yearly maxima, by its profile likelihood.

    A year without a complete event is known only to lie below its magnitude of completeness.
    """
    start, end = completeness.start_years[0], completeness.end_year
    count = max(int(end - start), _FEWEST_BLOCKS)
    limits = np.linspace(start, end, count + 1)
    thresholds = np.maximum(
        completeness.edge_at(limits[:-1], BIN_WIDTH), completeness.edge_at(limits[1:] - 1e-6, BIN_WIDTH)
    )
    maxima, block = np.full(count, -np.inf), np.searchsorted(limits, mainshocks.years, side="right") - 1
    inside = (mainshocks.years >= start) & (mainshocks.years <= end)
    np.maximum.at(maxima, np.minimum(block[inside], count - 1), mainshocks.magnitude[inside])
    if (seen := maxima >= thresholds).sum() < _FEWEST_MAXIMA:
        return NoEstimate.TOO_FEW
    added = np.geomspace(0.01, 20, 200)
    profile = floats([_profile(largest + one, np.maximum(maxima, thresholds), seen) for one in added])
    likely = added[profile >= profile.max() - 0.5]
    if likely[-1] == added[-1]:
        return NoEstimate.UNBOUNDED
    return float(added[profile.argmax()]), float(likely[-1] - likely[0]) / 2


def _profile(limit: float, magnitudes: Floats, seen: Mask) -> float:
    """The greatest log-likelihood of G(m) = exp(−λ (limit − m)^k) over λ, which has a closed form, and k."""
    from scipy.optimize import minimize_scalar

    gaps, count = np.maximum(limit - magnitudes, 1e-9), seen.sum()
    ln_gaps = np.log(gaps / gaps.max())

    def loss(ln_k: float) -> float:
        k = math.exp(ln_k)
        return float(count * (math.log(np.exp(k * ln_gaps).sum()) - ln_k) - k * ln_gaps[seen].sum())

    return -float(minimize_scalar(loss, bounds=(0, 7), method="bounded").fun) - float(np.log(gaps[seen]).sum())
