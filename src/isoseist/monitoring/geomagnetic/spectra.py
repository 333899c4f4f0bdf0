"""Long periods in annual means, tested against the wandering of the secular variation."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from isoseist.core.arrays import Floats, floats
from isoseist.files.tables.dates import decimal_years
from isoseist.monitoring.geomagnetic.records import MONTH_S, YEAR_S, Magnetogram, cells_of, means_by, middles_of

FEWEST_YEARS = 15
_SHORTEST_YEARS, _OVERSAMPLING, _DRAWS, _TALLEST, _FEWEST_MONTHS, _LEVEL = 2.5, 10, 299, 2, 9, 0.05
# The variances of a random walk of the field and of one of its rate, over that of the white noise.
_MODELS = tuple(product((0, 0.1, 1, 10, 100), (0, 0.01, 0.1, 0.5, 2, 10, 100)))


@dataclass(frozen=True)
class Peak:
    """`p` allows for the search over all periods. `cycles` is how often the period fits into the record."""

    period_years: float
    amplitude: float
    cycles: float
    p: float


@dataclass(frozen=True, eq=False)
class Spectrum:
    """`departures` are the annual means less a parabola, and `amplitudes` those of sines fitted along with it.

    `peaks` are the periods that stand out of the noise, and then the two tallest.
    """

    name: str
    years: Floats
    values: Floats
    departures: Floats
    periods_years: Floats
    amplitudes: Floats
    peaks: tuple[Peak, ...]


def annual_means(record: Magnetogram, element: str) -> tuple[Floats, Floats]:
    """Years and values. Those of a finer record are means of nine monthly means or more."""
    values = record.element(element)
    if values is None:
        return np.empty(0), np.empty(0)
    if record.step_s >= YEAR_S:
        years = decimal_years(record.time.astype("datetime64[us]"))
        years = years + 0.5 * bool((years % 1 == 0).all())
    else:
        months, values, _ = means_by(cells_of(record.time, MONTH_S), values)
        cells, values, _ = means_by(cells_of(middles_of(months, MONTH_S), YEAR_S), values, _FEWEST_MONTHS)
        years = floats(cells + 1970.5)
    return years[np.isfinite(values)], values[np.isfinite(values)]


def spectrum(name: str, years: Floats, values: Floats) -> Spectrum:
    """By least squares, so that gaps need no filling."""
    time = years - years[0]
    span = float(time[-1])
    shortest = max(_SHORTEST_YEARS, _SHORTEST_YEARS * float(np.median(np.diff(time))))
    frequencies = np.arange(1 / span, 1 / shortest, 1 / (_OVERSAMPLING * span))
    free = np.linalg.svd(np.vander(time / span, 3))[0][:, 3:]
    own, waves = free.T @ (values - values.mean()), free.T @ _waves(time, frequencies)
    gains, best_by_chance, whitener = _gains(time, free, waves, own)
    # Plain least squares would let the long periods leak into the amplitudes of the short ones.
    amplitudes = floats(np.hypot(*(np.linalg.pinv(whitener @ waves) @ (whitener @ own)).T))
    tallest = [at for at in _summits(amplitudes) if at][:_TALLEST] or [0]
    chances = (1 + (best_by_chance >= gains[:, None]).sum(axis=1)) / (1 + _DRAWS)
    peaks: list[Peak] = []
    for at in (*(at for at in _summits(gains) if chances[at] <= _LEVEL), *tallest):
        if all(abs(frequencies[at] - 1 / other.period_years) > 1 / span for other in peaks):
            sizes = 1 / frequencies[at], amplitudes[at], span * frequencies[at], chances[at]
            peaks.append(Peak(*map(float, sizes)))
    return Spectrum(name, years, values, free @ own, 1 / frequencies, amplitudes, tuple(peaks))


def _waves(time: Floats, frequencies: Floats) -> Floats:
    """By frequency, time, and cosine or sine."""
    angles = 2 * np.pi * frequencies[:, None] * time
    return np.stack([np.cos(angles), np.sin(angles)], axis=-1)


def _summits(curve: Floats) -> list[int]:
    padded = np.pad(curve, 1, constant_values=-np.inf)
    found = np.flatnonzero((curve > padded[:-2]) & (curve >= padded[2:]))
    return [int(at) for at in found[np.argsort(-curve[found])]]


def _gains(time: Floats, free: Floats, waves: Floats, own: Floats) -> tuple[Floats, Floats, Floats]:
    """Each sine's gain in likelihood; the greatest in each of many draws of the best noise; and what whitens that."""
    early, late = np.minimum.outer(time, time), np.maximum.outer(time, time)
    walk, drift = (free.T @ one @ free for one in (early, early**2 * (3 * late - early) / 6))
    roots = [np.linalg.cholesky(np.eye(len(own)) + a * walk + b * drift) for a, b in _MODELS]
    whiteners, sizes = np.linalg.inv(floats(roots)), [2 * np.log(np.diag(root)).sum() for root in roots]

    def misfit(squares: Floats, size: float) -> Floats:
        return floats(len(own) * np.log(np.maximum(squares, 1e-12)) + size)

    best = np.argmin([misfit(np.sum((one @ own) ** 2), size) for one, size in zip(whiteners, sizes, strict=True)])
    records = np.column_stack([own, roots[best] @ np.random.default_rng(0).standard_normal((len(own), _DRAWS))])
    without, with_sine = np.full(_DRAWS + 1, np.inf), np.full((len(waves), _DRAWS + 1), np.inf)
    for whitener, size in zip(whiteners, sizes, strict=True):
        white, bases = whitener @ records, np.linalg.qr(whitener @ waves)[0]
        squares = (white**2).sum(axis=0)
        taken = (bases.transpose(0, 2, 1).reshape(-1, len(own)) @ white).reshape(len(waves), 2, -1)
        without = np.minimum(without, misfit(squares, size))
        with_sine = np.minimum(with_sine, misfit(squares - (taken**2).sum(axis=1), size))
    gains = without - with_sine
    return gains[:, 0], gains[:, 1:].max(axis=0), floats(whiteners[best])
