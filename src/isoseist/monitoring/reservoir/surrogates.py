"""Surrogate series of a zone's counts: independent of the water, and as variable as the observed series."""

from functools import lru_cache
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from isoseist.core.arrays import Floats, Ints, floats
from isoseist.monitoring.reservoir.rates import BIN_DAYS, YEAR_DAYS, Bins, Fit, residual_from

SHUFFLES, BLOCK_DAYS = 999, 180
_MIN_BLOCKS = 10
# The slowest band has this many waves in ten years of record, or in less. Each next one has twice as many.
_SLOWEST_WAVES = 6
_OWN_YEARS, _NEARBY_YEARS, _SEASON_SHARPNESS, _PRIOR_EVENTS = 0.4, 1.5, 3.0, 2.0


class SurrogateGenerator:
    """Makes surrogates by block permutation. `background` is the orthonormal basis that the test removes."""

    def __init__(self, bins: Bins, background: Floats) -> None:
        self._bins, self._background = bins, background.astype(np.float32)
        self._waves = _slow_cosines(background).astype(np.float32)
        edges, size, count = [0], _SLOWEST_WAVES * max(len(bins) * BIN_DAYS / 3650, 1), self._waves.shape[1]
        while edges[-1] + 1.5 * size < count:
            edges.append(edges[-1] + round(size))
            size *= 2
        self._bands = [slice(*pair) for pair in pairwise([*edges, count])]

    def surrogates(self, fit: Fit) -> NDArray[np.float32]:
        """Give rows of residuals from the background: first the observed counts', then each surrogate's.

        Blocks keep bursts whole, but lose the variance of a rate that wanders for longer, which is just what a slowly
        changing level matches by chance. So each surrogate is given the observed power in each band of periods.
        """
        scatter = expected_scatter(self._bins, fit.counts).astype(np.float32)
        rows = ((fit.counts - fit.expected).astype(np.float32) / scatter)[_permutations(len(self._bins))] * scatter
        rows -= rows @ self._background @ self._background.T
        slow = rows @ self._waves
        rows -= slow @ self._waves.T
        for part in (rows, *(slow[:, band] for band in self._bands)):
            norms = np.linalg.norm(part, axis=1, keepdims=True) + 1e-12
            part *= norms[0] / norms
        rows += slow @ self._waves.T
        return rows


def expected_scatter(bins: Bins, counts: Floats) -> Floats:
    """Estimate each bin's standard deviation, up to a factor, from its season in other years and nearby years.

    The bin's own months are left out. Otherwise a swarm would raise its own estimate, and so shrink in the surrogates.
    """
    positions = (bins.days[bins.starts] - bins.days[0]) // BIN_DAYS
    years_apart = np.abs(np.arange(-positions[-1], positions[-1] + 1)) * BIN_DAYS / YEAR_DAYS
    observed = np.bincount(positions, counts)
    uniform = np.bincount(positions, bins.lengths * counts.sum() / len(bins.days))
    variance = bins.lengths
    for closeness in (_SEASON_SHARPNESS * (np.cos(2 * np.pi * years_apart) - 1), -years_apart / _NEARBY_YEARS):
        weights = np.exp(closeness) * (years_apart > _OWN_YEARS)
        nearby, expected = (np.convolve(x, weights, "valid")[positions] + _PRIOR_EVENTS for x in (observed, uniform))
        variance = variance * nearby / expected
    return floats(np.sqrt(variance))


def _slow_cosines(background: Floats) -> Floats:
    """Give a basis of cosines, orthogonal to the background, from the slowest to periods of about three months."""
    count = len(background)
    half_cycles = np.arange(1, count // 4 + 1)[:, None]
    cosines = np.cos(np.pi * half_cycles * (np.arange(count) + 0.5) / count) / np.sqrt(half_cycles)
    waves = residual_from(background, cosines).T
    eigenvalues, vectors = np.linalg.eigh(waves.T @ waves)
    leading = np.flatnonzero(eigenvalues > 1e-6 * eigenvalues[-1])[::-1][: len(half_cycles) - len(half_cycles) // 4]
    return floats(waves @ (vectors[:, leading] / np.sqrt(eigenvalues[leading])))


@lru_cache(maxsize=4)
def _permutations(count: int) -> Ints:
    """Give the observed order of the bins, then the permutations. Each cuts its blocks at different places."""
    random = np.random.default_rng(0)
    blocks = max(round(count * BIN_DAYS / BLOCK_DAYS), _MIN_BLOCKS)
    positions = random.permuted(np.tile(np.arange(blocks, dtype=np.int16), (SHUFFLES, 1)), axis=1)
    orders = np.argsort(positions[:, np.arange(count) * blocks // count], axis=1, kind="stable")
    return np.vstack([np.arange(count), (orders + random.integers(count, size=(SHUFFLES, 1))) % count])
