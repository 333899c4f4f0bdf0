"""Least-squares spectra of annual means, tested against a random-walk model of the secular variation."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from isoseist.core.arrays import Floats, floats
from isoseist.files.tables.dates import decimal_years
from isoseist.monitoring.geomagnetic.records import MONTH_S, YEAR_S, Magnetogram, cells_of, means_by, middles_of

MIN_YEARS = 15
_SHORTEST_YEARS, _OVERSAMPLING, _DRAWS, _TALLEST, _MIN_MONTHS, _LEVEL = 2.5, 10, 299, 2, 9, 0.05
# The variances of a random walk of the field and of one of its rate, over that of the white noise.
_MODELS = tuple(product((0, 0.1, 1, 10, 100), (0, 0.01, 0.1, 0.5, 2, 10, 100)))


@dataclass(frozen=True)
class Peak:
    """A peak of a spectrum.

    Attributes
    ----------
    period_years : float
        Its period, in years.
    amplitude : float
        The amplitude of the sine, in nT, or in minutes of arc for D and I.
    cycles : float
        How many times the period fits into the record.
    p : float
        The p-value, corrected for the search over all periods.
    """

    period_years: float
    amplitude: float
    cycles: float
    p: float


@dataclass(frozen=True, eq=False)
class Spectrum:
    """The spectrum of a series of annual means. Values are in nT, or in minutes of arc for D and I.

    Attributes
    ----------
    name : str
        The name of the station, or of its difference from the reference.
    years : ndarray of float
        The times of the means, in decimal years.
    values : ndarray of float
        The annual means.
    departures : ndarray of float
        The means less a fitted parabola.
    periods_years : ndarray of float
        The periods that were tried, in years.
    amplitudes : ndarray of float
        The amplitude of a sine of each period, fitted together with the parabola.
    peaks : tuple of Peak
        The significant peaks, and then the two tallest.
    """

    name: str
    years: Floats
    values: Floats
    departures: Floats
    periods_years: Floats
    amplitudes: Floats
    peaks: tuple[Peak, ...]


def annual_means(record: Magnetogram, element: str) -> tuple[Floats, Floats]:
    """Give the years and their means. From a finer record, a year needs at least nine monthly means."""
    values = record.element(element)
    if values is None:
        return np.empty(0), np.empty(0)
    if record.step_s >= YEAR_S:
        years = decimal_years(record.time.astype("datetime64[us]"))
        if (years % 1 == 0).all():
            years = years + 0.5
    else:
        months, values, _ = means_by(cells_of(record.time, MONTH_S), values)
        cells, values, _ = means_by(cells_of(middles_of(months, MONTH_S), YEAR_S), values, _MIN_MONTHS)
        years = floats(cells + 1970.5)
    return years[np.isfinite(values)], values[np.isfinite(values)]


def spectrum(name: str, years: Floats, values: Floats) -> Spectrum:
    """Fit sines by generalized least squares, so that gaps need no filling."""
    time = years - years[0]
    span = float(time[-1])
    shortest = max(_SHORTEST_YEARS, _SHORTEST_YEARS * float(np.median(np.diff(time))))
    frequencies = np.arange(1 / span, 1 / shortest, 1 / (_OVERSAMPLING * span))
    basis = np.linalg.svd(np.vander(time / span, 3))[0][:, 3:]
    detrended, waves = basis.T @ (values - values.mean()), basis.T @ _waves(time, frequencies)
    gains, best_by_chance, whitener = _gains(time, basis, waves, detrended)
    # Plain least squares would let the long periods leak into the amplitudes of the short ones.
    amplitudes = floats(np.hypot(*(np.linalg.pinv(whitener @ waves) @ (whitener @ detrended)).T))
    tallest = [i for i in _local_maxima(amplitudes) if i][:_TALLEST] or [0]
    p_values = (1 + (best_by_chance >= gains[:, None]).sum(axis=1)) / (1 + _DRAWS)
    peaks: list[Peak] = []
    for i in (*(i for i in _local_maxima(gains) if p_values[i] <= _LEVEL), *tallest):
        if all(abs(frequencies[i] - 1 / other.period_years) > 1 / span for other in peaks):
            sizes = 1 / frequencies[i], amplitudes[i], span * frequencies[i], p_values[i]
            peaks.append(Peak(*map(float, sizes)))
    return Spectrum(name, years, values, basis @ detrended, 1 / frequencies, amplitudes, tuple(peaks))


def _waves(time: Floats, frequencies: Floats) -> Floats:
    """Give an array indexed by frequency, time, and cosine or sine."""
    angles = 2 * np.pi * frequencies[:, None] * time
    return np.stack([np.cos(angles), np.sin(angles)], axis=-1)


def _local_maxima(curve: Floats) -> list[int]:
    """Give the indices of the local maxima, the highest first."""
    padded = np.pad(curve, 1, constant_values=-np.inf)
    maxima = np.flatnonzero((curve > padded[:-2]) & (curve >= padded[2:]))
    return [int(i) for i in maxima[np.argsort(-curve[maxima])]]


def _gains(time: Floats, basis: Floats, waves: Floats, series: Floats) -> tuple[Floats, Floats, Floats]:
    """Give each sine's gain in log-likelihood, the best gain of each simulation, and the whitening matrix."""
    early, late = np.minimum.outer(time, time), np.maximum.outer(time, time)
    walk, drift = (basis.T @ matrix @ basis for matrix in (early, early**2 * (3 * late - early) / 6))
    roots = [np.linalg.cholesky(np.eye(len(series)) + a * walk + b * drift) for a, b in _MODELS]
    whiteners, log_dets = np.linalg.inv(floats(roots)), [2 * np.log(np.diag(root)).sum() for root in roots]

    def misfit(squares: Floats, log_det: float) -> Floats:
        return floats(len(series) * np.log(np.maximum(squares, 1e-12)) + log_det)

    squares = floats([np.sum((whitener @ series) ** 2) for whitener in whiteners])
    best = np.argmin([misfit(total, log_det) for total, log_det in zip(squares, log_dets, strict=True)])
    records = np.column_stack([series, roots[best] @ np.random.default_rng(0).standard_normal((len(series), _DRAWS))])
    without, with_sine = np.full(_DRAWS + 1, np.inf), np.full((len(waves), _DRAWS + 1), np.inf)
    for whitener, log_det in zip(whiteners, log_dets, strict=True):
        white, bases = whitener @ records, np.linalg.qr(whitener @ waves)[0]
        squares = (white**2).sum(axis=0)
        explained = (bases.transpose(0, 2, 1).reshape(-1, len(series)) @ white).reshape(len(waves), 2, -1)
        without = np.minimum(without, misfit(squares, log_det))
        with_sine = np.minimum(with_sine, misfit(squares - (explained**2).sum(axis=1), log_det))
    gains = without - with_sine
    return gains[:, 0], gains[:, 1:].max(axis=0), floats(whiteners[best])
