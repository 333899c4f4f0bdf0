"""Spatial block cross-validation of a plate, against one uniform direction and one regime."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree
from scipy.special import stdtrit

from isoseist.core.arrays import Floats, Ints, Mask, Texts, floats
from isoseist.core.messages import message
from isoseist.core.progress import Progress, no_progress
from isoseist.stress.field import Complex, azimuths_deg
from isoseist.stress.fitting import InverseProblem
from isoseist.stress.regimes import RegimeScore, commonest_regime, regime_score

DAMPINGS = (10.0, 1.0, 0.1, 0.01, 0.001)
MIN_SQUARES = 4
BUFFER_SHARE = 0.25
_DEFAULT_DAMPING, _DEFAULT_SQUARE_KM, _ENOUGH_SQUARES = 1.0, 200.0, 10
_FOLDS, _INNER_FOLDS, _BOOTSTRAP_SAMPLES, _MAX_BOOTSTRAP_CELLS = 10, 4, 4000, 20_000_000


@dataclass(frozen=True, eq=False)
class Squares:
    """The spatial blocks of the cross-validation.

    Attributes
    ----------
    xy : ndarray
        The records' positions, in km on the plane.
    size_km : float
        The side of a square, in km.
    numbers : ndarray of int
        The square of each record. The squares are numbered in a shuffled order.
    """

    xy: Floats
    size_km: float
    numbers: Ints

    @classmethod
    def of(cls, xy: Floats, size_km: float | None) -> "Squares":
        """Group records into squares. The default side is 200 km, halved until ten squares hold records."""
        side_km = size_km or _DEFAULT_SQUARE_KM
        while True:
            cells, which = np.unique(np.floor((xy - xy.min(axis=0)) / side_km), axis=0, return_inverse=True)
            if size_km or len(cells) >= _ENOUGH_SQUARES or side_km < 20:
                return cls(xy, side_km, np.random.default_rng(0).permutation(len(cells))[which.ravel()])
            side_km /= 2

    @property
    def count(self) -> int:
        """The number of squares that hold records."""
        return len(np.unique(self.numbers))

    def take(self, records: Mask) -> "Squares":
        """Select some records, and number their squares again."""
        return Squares(self.xy[records], self.size_km, np.unique(self.numbers[records], return_inverse=True)[1])

    def folds(self, count: int) -> Iterator[tuple[Mask, Mask]]:
        """The training and the test records of each fold. A buffer of a quarter of a square separates them."""
        if self.count < MIN_SQUARES:
            return
        for fold in range(min(count, self.count)):
            is_test = self.numbers % count == fold
            is_training = KDTree(self.xy[is_test]).query(self.xy)[0] > BUFFER_SHARE * self.size_km
            if is_training.any():
                yield is_training, is_test


@dataclass(frozen=True)
class Score:
    """The cross-validated misfits of the plate and of one uniform direction. A random direction gives 45°.

    Attributes
    ----------
    plate_deg, uniform_deg : float
        The weighted mean misfits, in degrees.
    gain_deg : tuple of float
        The 95 % confidence interval of the uniform direction's misfit minus the plate's, in degrees.
    """

    plate_deg: float
    uniform_deg: float
    gain_deg: tuple[float, float]

    @property
    def winner(self) -> str:
        """The model with the smaller misfit: "plate" or "uniform"."""
        return "plate" if self.plate_deg < self.uniform_deg else "uniform"

    @property
    def is_clear(self) -> bool:
        """Whether the confidence interval of the gain excludes zero."""
        return self.gain_deg[0] > 0 or self.gain_deg[1] < 0


@dataclass(frozen=True, eq=False)
class Trial:
    """The result of the cross-validation. Each record is predicted by a fit that left its square out.

    Attributes
    ----------
    plate_azimuth_deg, uniform_azimuth_deg : ndarray
        The azimuth of SHmax that the plate and the uniform direction predict for each used record, in degrees.
    forces : ndarray
        The fitted forces of each fold, in units of half the assumed SHmax − Shmin.
    by_record, by_square : Score
        The scores with the records' own weights, and with equal weight for each square.
    plate_regimes : ndarray of str
        The regime that the plate predicts for each used record.
    regimes : RegimeScore or None
        The score of the regimes; None if no record states one.
    """

    plate_azimuth_deg: Floats
    uniform_azimuth_deg: Floats
    forces: Floats
    by_record: Score
    by_square: Score
    plate_regimes: Texts
    regimes: RegimeScore | None


def best_damping(problem: InverseProblem, squares: Squares) -> float:
    """The damping that best predicts the directions and regimes in an inner cross-validation."""
    folds = [(problem.take(is_training), problem.take(is_test)) for is_training, is_test in squares.folds(_INNER_FOLDS)]
    if not folds or len(problem.start) <= 2:
        return _DEFAULT_DAMPING

    def misfit(damping: float) -> float:
        total = 0.0
        for training, test in folds:
            forces = training.fit(damping)
            total += float(test.weights @ test.misfits_deg(test.modelled(forces)))
            total += float(test.weights @ test.regime_misfits_deg(forces, problem.regime_scatter_rad))
        return total

    return min(DAMPINGS, key=misfit)


def cross_validate(problem: InverseProblem, squares: Squares, progress: Progress = no_progress) -> Trial | None:
    """Nested cross-validation: each fold chooses its damping without its test records. None with too few squares."""
    predicted: Complex = np.full((2, len(problem.weights)), np.nan, dtype=complex)
    regimes = np.full((2, len(problem.weights)), "", dtype="U2")
    forces: list[Floats] = []
    for is_training, is_test in squares.folds(_FOLDS):
        progress(message("stress_stage_validating"), len(forces) / min(_FOLDS, squares.count))
        training, test = problem.take(is_training), problem.take(is_test)
        forces.append(training.fit(best_damping(training, squares.take(is_training))))
        predicted[0, is_test], predicted[1, is_test] = test.modelled(forces[-1]), training.mean_direction()
        regimes[0, is_test] = test.modelled_regimes(forces[-1])
        regimes[1, is_test] = commonest_regime(training.regimes, training.weights)
    is_predicted = np.isfinite(predicted[0])
    if squares.take(is_predicted).count < MIN_SQUARES:
        return None
    scored, numbers = problem.take(is_predicted), squares.take(is_predicted).numbers
    residuals_deg = [scored.misfits_deg(prediction[is_predicted]) for prediction in predicted]
    plate, uniform = (floats(np.bincount(numbers, scored.weights * misfits)) for misfits in residuals_deg)
    weights = floats(np.bincount(numbers, scored.weights))
    return Trial(
        azimuths_deg(predicted[0]),
        azimuths_deg(predicted[1]),
        np.array(forces),
        _bootstrap_score(plate, uniform, weights),
        _bootstrap_score(plate / weights, uniform / weights, np.ones(len(weights))),
        regimes[0],
        regime_score(regimes[0], regimes[1], problem.regimes, problem.weights),
    )


def _bootstrap_score(plate: Floats, uniform: Floats, weights: Floats) -> Score:
    """Score sums by square. The bootstrap resamples whole squares, because records within one are not independent."""
    samples = min(_BOOTSTRAP_SAMPLES, _MAX_BOOTSTRAP_CELLS // len(weights))
    counts = np.random.default_rng(0).multinomial(len(weights), np.full(len(weights), 1 / len(weights)), samples)
    percentiles = np.percentile(counts @ (uniform - plate) / (counts @ weights), [2.5, 97.5])
    # A bootstrap of few squares is too narrow: with five, one trial in seven would show a false gain.
    gain, degrees_of_freedom = (uniform - plate).sum() / weights.sum(), len(weights) - 1
    t_quantile = stdtrit(degrees_of_freedom, 0.975)
    low, high = (gain + (percentiles - gain) * np.sqrt(1 + 1 / degrees_of_freedom) * t_quantile / 1.96).tolist()
    return Score(float(plate.sum() / weights.sum()), float(uniform.sum() / weights.sum()), (low, high))
