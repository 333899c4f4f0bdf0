"""How well a plate predicts records that it was not fitted to, beside one uniform direction and one regime."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree
from scipy.special import stdtrit

from isoseist.core.arrays import Floats, Ints, Mask, Texts, floats
from isoseist.stress.field import Complex, azimuths_deg
from isoseist.stress.fitting import Problem
from isoseist.stress.regimes import RegimeScore, commonest_regime, regime_score

DAMPINGS = (10.0, 1.0, 0.1, 0.01, 0.001)
FEWEST_SQUARES = 4
BUFFER_SHARE = 0.25
_USUAL_DAMPING, _USUAL_SQUARE_KM, _ENOUGH_SQUARES = 1.0, 200.0, 10
_FOLDS, _INNER_FOLDS, _DRAWS, _MOST_DRAWN = 10, 4, 4000, 20_000_000


@dataclass(frozen=True, eq=False)
class Squares:
    """The records' places, and the square that each lies in, numbered in a shuffled order."""

    xy: Floats
    size_km: float
    numbers: Ints

    @classmethod
    def of(cls, xy: Floats, size_km: float | None) -> "Squares":
        """By default of 200 km, halved until ten hold records."""
        side_km = size_km or _USUAL_SQUARE_KM
        while True:
            cells, which = np.unique(np.floor((xy - xy.min(axis=0)) / side_km), axis=0, return_inverse=True)
            if size_km or len(cells) >= _ENOUGH_SQUARES or side_km < 20:
                return cls(xy, side_km, np.random.default_rng(0).permutation(len(cells))[which.ravel()])
            side_km /= 2

    @property
    def count(self) -> int:
        return len(np.unique(self.numbers))

    def take(self, records: Mask) -> "Squares":
        return Squares(self.xy[records], self.size_km, np.unique(self.numbers[records], return_inverse=True)[1])

    def folds(self, count: int) -> Iterator[tuple[Mask, Mask]]:
        """The records to fit and those to predict. None of the first is within a quarter of a square of the second."""
        for fold in range(min(count, self.count) if self.count >= FEWEST_SQUARES else 0):
            tested = self.numbers % count == fold
            fitted = KDTree(self.xy[tested]).query(self.xy)[0] > BUFFER_SHARE * self.size_km
            if fitted.any():
                yield fitted, tested


@dataclass(frozen=True)
class Score:
    """Weighted mean misfits, of which chance gives 45°. `gain_deg` is the 95 % range of the plate's advantage."""

    plate_deg: float
    uniform_deg: float
    gain_deg: tuple[float, float]

    @property
    def winner(self) -> str:
        return "plate" if self.plate_deg < self.uniform_deg else "uniform"

    @property
    def is_clear(self) -> bool:
        return self.gain_deg[0] > 0 or self.gain_deg[1] < 0


@dataclass(frozen=True, eq=False)
class Trial:
    """Each record's directions and regime as predicted without its square, and each fold's forces."""

    plate_azimuth_deg: Floats
    uniform_azimuth_deg: Floats
    forces: Floats
    by_record: Score
    by_square: Score
    plate_regimes: Texts
    regimes: RegimeScore | None


def best_damping(problem: Problem, squares: Squares) -> float:
    """That which best predicts the directions and regimes of left-out squares."""
    folds = [(problem.take(fitted), problem.take(tested)) for fitted, tested in squares.folds(_INNER_FOLDS)]
    if not folds or len(problem.start) <= 2:
        return _USUAL_DAMPING

    def misfit(damping: float) -> float:
        total = 0.0
        for own, test in folds:
            forces = own.fit(damping)
            total += float(test.weights @ test.misfits_deg(test.modelled(forces)))
            total += float(test.weights @ test.regime_misfits_deg(forces, problem.regime_scatter_rad))
        return total

    return min(DAMPINGS, key=misfit)


def leave_out(problem: Problem, squares: Squares) -> Trial | None:
    """None with too few squares. The damping too is chosen anew in each fold, without the records that test it."""
    predicted: Complex = np.full((2, len(problem.weights)), np.nan, dtype=complex)
    regimes, forces = np.full((2, len(problem.weights)), "", dtype="U2"), []
    for fitted, tested in squares.folds(_FOLDS):
        own = problem.take(fitted)
        forces.append(own.fit(best_damping(own, squares.take(fitted))))
        predicted[0, tested], predicted[1, tested] = problem.take(tested).modelled(forces[-1]), own.mean_direction()
        regimes[0, tested] = problem.take(tested).modelled_regimes(forces[-1])
        regimes[1, tested] = commonest_regime(own.regimes, own.weights)
    done = np.isfinite(predicted[0])
    if squares.take(done).count < FEWEST_SQUARES:
        return None
    own, numbers = problem.take(done), squares.take(done).numbers
    plate, uniform = (floats(np.bincount(numbers, own.weights * own.misfits_deg(one[done]))) for one in predicted)
    weights = floats(np.bincount(numbers, own.weights))
    return Trial(
        azimuths_deg(predicted[0]),
        azimuths_deg(predicted[1]),
        np.array(forces),
        _score(plate, uniform, weights),
        _score(plate / weights, uniform / weights, np.ones(len(weights))),
        regimes[0],
        regime_score(regimes[0], regimes[1], problem.regimes, problem.weights),
    )


def _score(plate: Floats, uniform: Floats, weights: Floats) -> Score:
    """From sums by square. Whole squares are drawn again, since the records in one are not independent."""
    draws = min(_DRAWS, _MOST_DRAWN // len(weights))
    drawn = np.random.default_rng(0).multinomial(len(weights), np.full(len(weights), 1 / len(weights)), draws)
    ends = np.percentile(drawn @ (uniform - plate) / (drawn @ weights), [2.5, 97.5])
    # Draws from few squares spread too little: of five, one in seven would show a clear gain where there is none.
    gain, freedom = (uniform - plate).sum() / weights.sum(), len(weights) - 1
    low, high = (gain + (ends - gain) * np.sqrt(1 + 1 / freedom) * stdtrit(freedom, 0.975) / 1.96).tolist()
    return Score(float(plate.sum() / weights.sum()), float(uniform.sum() / weights.sum()), (low, high))
