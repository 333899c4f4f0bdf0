"""Counts of events in short bins, and a Poisson rate fitted to them with a season and a trend."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from isoseist.core.arrays import Floats, Ints, floats

YEAR_DAYS, BIN_DAYS = 365.25, 10
MIN_EVENTS, MIN_YEARS = 30, 3.0
SIGNIFICANCE = 0.05
# Keeps a fitted rate above zero through years without events.
_FLOOR = 0.02
_BURST_SIGMAS = 3.0
_FIRST_RISE_YEARS = 0.15


@dataclass(frozen=True, eq=False)
class Bins:
    """Ten-day bins of the observed `days` (since 1970). A day that is not observed does not count as a zero."""

    days: Ints
    starts: Ints

    @classmethod
    def of(cls, days: Ints) -> "Bins":
        return cls(days, np.unique((days - days[:1]) // BIN_DAYS, return_index=True)[1])

    def __len__(self) -> int:
        return len(self.starts)

    @cached_property
    def lengths(self) -> Floats:
        return floats(np.diff(self.starts, append=len(self.days)))

    @cached_property
    def years(self) -> Floats:
        return self.means(floats(self.days)) / YEAR_DAYS

    def means(self, each_day: Floats) -> Floats:
        return floats(np.add.reduceat(each_day, self.starts, axis=-1) / self.lengths)

    def counts(self, event_days: Ints) -> Floats:
        inside = event_days[np.isin(event_days, self.days)]
        bin_index = np.searchsorted(self.days[self.starts], inside, side="right") - 1
        return floats(np.bincount(bin_index, minlength=len(self)))

    def season(self, harmonics: int) -> Floats:
        """Give the design matrix of the season: a constant, sines and cosines."""
        angles = 2 * np.pi * np.outer(self.years, np.arange(1, harmonics + 1))
        return np.column_stack([np.ones(len(self)), np.sin(angles), np.cos(angles)])

    def slow_trend(self, piece_years: float) -> Floats:
        """Give the design matrix of the trend: a line that bends every `piece_years` observed, and a logarithm."""
        pieces = max(round(len(self.days) / YEAR_DAYS / piece_years), 1)
        knots = np.quantile(self.years, np.linspace(0, 1, pieces + 1))
        lines = [np.interp(self.years, knots, unit_vector) for unit_vector in np.eye(pieces + 1)]
        return np.column_stack([*lines, np.log(self.years - self.years[0] + _FIRST_RISE_YEARS)])


def orthonormal_basis(columns: Floats) -> Floats:
    """Give an orthonormal basis of the columns' span. Seasons that are never observed reduce its rank."""
    eigenvalues, vectors = np.linalg.eigh(columns.T @ columns)
    is_nonzero = eigenvalues > 1e-6 * eigenvalues[-1]
    return floats(columns @ (vectors[:, is_nonzero] / np.sqrt(eigenvalues[is_nonzero])))


def residual_from(basis: Floats, rows: Floats) -> Floats:
    """Give the residual of each row after its projection on an orthonormal basis."""
    return rows - rows @ basis @ basis.T


@dataclass(frozen=True, eq=False)
class Fit:
    """A Poisson regression. `slope` is the last column's coefficient, and `slope_std` its standard error."""

    counts: Floats
    expected: Floats
    slope: float
    slope_std: float

    @property
    def residuals(self) -> Floats:
        return (self.counts - self.expected) / np.sqrt(self.expected)

    @property
    def log_likelihood(self) -> float:
        return float(self.counts @ np.log(self.expected) - self.expected.sum())

    def dispersion(self, blocks: int, fitted: int) -> float:
        """Estimate the overdispersion of the counts in so many blocks, after `fitted` slow terms were fitted."""
        block = np.arange(len(self.counts)) * blocks // len(self.counts)
        counts, expected = np.bincount(block, self.counts), np.bincount(block, self.expected)
        return float(np.sum((counts - expected) ** 2 / expected)) / max(blocks - fitted, 1)


def fit_rate(counts: Floats, lengths: Floats, columns: Floats, start: Floats | None = None) -> Fit:
    """Fit a Poisson regression by iteratively reweighted least squares, from the expected counts `start`."""
    uniform = lengths * counts.sum() / lengths.sum()
    expected = (counts + uniform) / 2 if start is None else start
    for _ in range(40):
        weighted = columns.T * expected
        inverse = np.linalg.inv(weighted @ columns + 1e-9 * np.eye(columns.shape[1]))
        slopes = inverse @ (weighted @ (np.log(expected / uniform) + counts / expected - 1))
        change = np.clip(columns @ slopes - np.log(expected / uniform), -2, 2)
        expected = expected * np.exp(change)
        if np.abs(change).max() < 1e-3:
            break
    return Fit(counts, expected, float(slopes[-1]), float(np.sqrt(inverse[-1, -1])))


def with_floor(counts: Floats, lengths: Floats) -> Floats:
    """Mix a small share of a uniform rate into the counts."""
    return floats((1 - _FLOOR) * counts + _FLOOR * lengths * counts.sum() / lengths.sum())


def fit_without_bursts(counts: Floats, lengths: Floats, columns: Floats) -> Fit:
    """Fit with each bin's count capped, so that one swarm weighs no more than a busy fortnight."""
    fit = fit_rate(with_floor(counts, lengths), lengths, columns)
    for _ in range(2):
        spread = max(1.0, 1.48 * float(np.median(np.abs(fit.residuals))))
        cap = fit.expected + 1 + _BURST_SIGMAS * spread * np.sqrt(fit.expected)
        fit = fit_rate(np.minimum(fit.counts, cap), lengths, columns, fit.expected)
    return fit
