"""Bays, steps and trends that stand out from a station's secular change, seasons and noise."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.special import ndtr, ndtri, stdtr, stdtrit

from isoseist.core.arrays import Floats, Ints, floats
from isoseist.monitoring.geomagnetic.activity import running_median
from isoseist.monitoring.geomagnetic.merging import Found, merge_shapes
from isoseist.monitoring.geomagnetic.noise import Fit, fit_noise
from isoseist.monitoring.geomagnetic.shapes import BAY, BOX, STEP, TREND, Scan, Shape

MIN_VALUES = 36
YEAR_DAYS, SEASON_FROM_DAYS = 365.25, 300
_DRAWS, _FALSE_ALARM = 200, 0.02
# Candidates are fitted from this share of the threshold up, so that several anomalies are not mistaken for noise.
_CANDIDATE, _ROUNDS, _MAX_SHAPES = 0.75, 4, 80
_MAX_COLLINEARITY = 0.85
# However long the record is, four correlation times only approximate its true noise.
_MAX_FREEDOM = 80


@dataclass(frozen=True, eq=False)
class Search:
    """The result of searching one station's quiet means. Values are in nT, or in minutes of arc for D and I.

    Attributes
    ----------
    found : tuple of Found
        The significant shapes, in order of time.
    threshold : float
        The score that an anomaly must reach.
    background : ndarray of float
        The fitted secular change, seasons and response to activity, at each quiet mean.
    fitted : ndarray of float
        The background plus the anomalies, at each quiet mean.
    noise : float
        The standard deviation of the residuals.
    limits : dict of str to float
        The amplitude that would be detected half of the time, by kind of shape.
    """

    found: tuple[Found, ...]
    threshold: float
    background: Floats
    fitted: Floats
    noise: float
    limits: dict[str, float]


def search(cells: Ints, step_days: float, values: Floats, drivers: Floats) -> Search:
    """Find the anomalies. `cells` count days or months from 0. Noise alone gives one in about 5 % of records."""
    state = _SearchState(cells, step_days, values - np.median(values), drivers)
    for _ in range(_ROUNDS):
        state.calibrate()
        before = len(state.shapes)
        state.add_candidates()
        if len(state.shapes) == before:
            break
        state.refit()
        state.polish(before)
        if max(state.scores()[before:]) < _CANDIDATE * state.threshold:
            break
    state.prune()
    if state.shapes:
        state.polish()
        state.prune()
    fit, terms = state.fit, state.base.shape[1]
    shapes = map(Found, state.shapes, fit.coefficients[terms:].tolist(), fit.errors[terms:].tolist(), state.scores())
    background = np.median(values) + state.base @ fit.coefficients[:terms]
    anomalies, noise = merge_shapes(list(shapes), state.scan.lengths[BOX][1]), float(np.std(fit.residuals))
    return Search(anomalies, state.threshold, background, values - fit.residuals, noise, state.limits())


def _background(days: Floats, drivers: Floats) -> Floats:
    span = days[-1] - days[0]
    degree = min(1 + int(span / (4 * YEAR_DAYS)), 6)
    columns = [np.polynomial.legendre.legvander(2 * (days - days[0]) / span - 1, degree)]
    for harmonic in range(1, 1 + int(span >= SEASON_FROM_DAYS) + int(span >= 2 * YEAR_DAYS)):
        columns += [wave(2 * np.pi * harmonic * days / YEAR_DAYS) for wave in (np.cos, np.sin)]
    columns += [(driver - driver.mean()) / driver.std() for driver in drivers.T if driver.std() > 1e-6]
    return floats(np.column_stack(columns))


class _SearchState:
    """The state of a search: the shapes accepted so far, and the fit of the remaining noise."""

    def __init__(self, cells: Ints, step_days: float, values: Floats, drivers: Floats) -> None:
        self.cells, self.step_days, self.values = cells, step_days, values
        self.days = floats(cells * step_days)
        self.scan, self.base = Scan(cells, step_days), _background(self.days, drivers)
        self.shapes: list[Shape] = []
        self.fit = fit_noise(self.days, self.base, values)
        self.spreads: list[Floats] = []
        self.threshold = np.inf

    def _columns(self, shapes: Sequence[Shape]) -> Floats:
        return floats([shape.at(self.cells) for shape in shapes]).reshape(-1, len(self.cells)).T

    def _with(self, shapes: Sequence[Shape]) -> Fit:
        return Fit(self.fit.noise, np.hstack([self.base, self._columns(shapes)]), self.values)

    def refit(self) -> None:
        self.fit = fit_noise(self.days, self._with(self.shapes).design, self.values, self.fit.noise)

    def calibrate(self) -> None:
        """Simulate the noise, to get each shape's standard error and the best score that chance reaches."""
        draws = self._with([]).project(self.fit.noise.draw(_DRAWS, np.random.default_rng(0)))
        self.spreads, best = [], np.zeros(_DRAWS)
        for sums in self.scan.sums(draws):
            self.spreads.append(np.sqrt(np.mean(sums**2, axis=1)) + 1e-12)
            best = np.maximum(best, (np.abs(sums) / self.spreads[-1][:, None]).max(axis=0))
        # The quantile of a fitted Gumbel distribution is steadier than that of the draws themselves.
        scale = best.std() * np.sqrt(6) / np.pi
        self.threshold = float(best.mean() - scale * (np.euler_gamma + np.log(-np.log1p(-_FALSE_ALARM))))

    def add_candidates(self) -> None:
        while len(self.shapes) < min(_MAX_SHAPES, len(self.cells) // 12):
            leaders = []
            for (kind, length, starts), sums, spread in zip(
                self.scan.groups, self.scan.sums(self.fit.scores[:, None]), self.spreads, strict=True
            ):
                start = int(starts[np.argmax(np.abs(sums[:, 0]) / spread)])
                leaders.append(Shape(kind, start, start + length))
            gains = self.fit.gains(self._columns(leaders))
            if gains.max() < _CANDIDATE * self.threshold:
                break
            self.shapes.append(self._refined(self.fit, leaders[int(gains.argmax())])[1])
            self.fit = self._with(self.shapes)

    def _refined(self, fit: Fit, shape: Shape) -> tuple[float, Shape]:
        """Find the best shape of the same kind nearby by a pattern search, and give it after its gain."""
        gain, step = 0.0, max(shape.length // 6, 2)
        for _ in range(14):
            moves = product((0, -step, step), repeat=2)
            near = self.scan.allowed([Shape(shape.kind, shape.start + a, shape.end + b) for a, b in moves])
            if not near:
                break
            gains = fit.gains(self._columns(near))
            gain, best = float(gains.max()), near[int(gains.argmax())]
            if best != shape:
                shape = best
            elif step == 1:
                break
            else:
                step = (step + 1) // 2
        return gain, shape

    def polish(self, first: int = 0) -> None:
        """Refit each shape, allowing any kind, now that the other shapes and the noise are better known."""
        for i, shape in enumerate(self.shapes[first:], first):
            fit = self._with(self.shapes[:i] + self.shapes[i + 1 :])
            rivals = self.scan.allowed([shape, *self._rivals(shape)])
            gains = fit.gains(self._columns(rivals))
            leaders = {rivals[n].kind: rivals[n] for n in np.argsort(gains) if gains[n] > 0.8 * gains.max()}
            tried = [self._refined(fit, leader) for leader in leaders.values()] or [(0.0, shape)]
            # A step gets a bonus because it has one parameter fewer.
            self.shapes[i] = max(tried, key=lambda trial: trial[0] ** 2 + 4 * (trial[1].kind == STEP))[1]
        self.fit = self._with(self.shapes)

    def _rivals(self, shape: Shape) -> list[Shape]:
        middle, shortest = (shape.start + shape.end) // 2, self.scan.lengths[TREND][0]
        rivals = [Shape(STEP, cell, cell) for cell in (shape.start, middle, shape.end)]
        for half in (round(max(shape.length, shortest // 2) * share) for share in (0.25, 0.5, 1, 2)):
            rivals += [Shape(kind, middle - half, middle + half) for kind in (BAY, BOX, TREND)]
            rivals += [Shape(BAY, edge - half, edge + half) for edge in (shape.start, shape.end)]
        return rivals

    def _freedom(self, length: int) -> float:
        """Give the degrees of freedom. A long shape's error rests on the record's few stretches of that length."""
        return min(3 * self.scan.span / max(length, 1), len(self.cells) / 2, _MAX_FREEDOM) + 6

    def scores(self) -> list[float]:
        """Give each shape's z-score, lowered for few degrees of freedom and where the record is noisier."""
        fit, base = self.fit, self.base.shape[1]
        sizes = np.abs(fit.scores)
        local = np.maximum(running_median(sizes, 30) / max(float(np.median(sizes)), 1e-12), 1)
        scores = []
        for shape, ratio in zip(self.shapes, np.abs(fit.coefficients[base:]) / fit.errors[base:], strict=True):
            first, last = np.searchsorted(self.cells, (shape.start, shape.end))
            ratio /= local[first : last + 1].mean()
            scores.append(float(-ndtri(max(stdtr(self._freedom(shape.length), -ratio), 1e-300))))
        # The amplitudes of two nearly collinear shapes are not resolved, so the later one is dropped.
        is_collinear = np.abs(np.tril(fit.correlations[base:, base:], -1)).max(axis=1, initial=0) > _MAX_COLLINEARITY
        return [0.0 if collinear else score for score, collinear in zip(scores, is_collinear, strict=True)]

    def prune(self) -> None:
        while self.shapes and min(self.scores()) < self.threshold:
            while self.shapes and min(scores := self.scores()) < self.threshold:
                del self.shapes[int(np.argmin(scores))]
                self.fit = self._with(self.shapes)
            self.refit()

    def limits(self) -> dict[str, float]:
        fit, limits = self._with([]), {}
        month = max(round(30 / self.step_days), 4)
        for kind, length in ((BAY, month), (STEP, 0), (TREND, 3 * month)):
            starts = np.linspace(0, self.scan.span - length, 17).astype(int)[1:-1].tolist()
            if shapes := self.scan.allowed([Shape(kind, start, start + length) for start in starts]):
                error = np.sqrt(self.fit.variance / np.median(fit.norms(self._columns(shapes))))
                limits[kind] = float(-stdtrit(self._freedom(length), ndtr(-self.threshold)) * error)
        return limits
