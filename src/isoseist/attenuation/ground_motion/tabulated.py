"""What the ground-motion models share: tables of coefficients by period, and common terms."""

import math
from functools import cache
from importlib import resources
from types import SimpleNamespace

import numpy as np

from isoseist.attenuation.model import Model, Values
from isoseist.core.errors import InputError
from isoseist.core.measure import PGV, Measure

Coefficients = SimpleNamespace

_PGV_ROW = -1.0


class TabulatedModel(Model):
    """A model with a row of coefficients for each measure, in the files that `tables` names."""

    tables: tuple[str, ...]

    def predicts(self, measure: Measure) -> bool:
        return all(_row(table, measure) is not None for table in self.tables)

    def coefficients(self, measure: Measure, table: int = 0) -> Coefficients:
        row = _row(self.tables[table], measure)
        if row is None:
            raise InputError.from_code("ground_motion_measure_unsupported", name=self.name, measure=measure.name)
        return row


@cache
def _row(table: str, measure: Measure) -> Coefficients | None:
    """Between the published periods, coefficients are interpolated in the logarithm of the period."""
    header, *lines = resources.files(__package__).joinpath("coefficients", f"{table}.csv").read_text("utf-8").split()
    rows = np.array([line.split(",") for line in lines], dtype=np.float64)
    period = _PGV_ROW if measure == PGV else measure.period_s
    spectral = rows[rows[:, 0] > 0]
    if period in rows[:, 0].tolist():
        values = rows[rows[:, 0] == period][0].tolist()
    elif period is not None and spectral[0, 0] < period < spectral[-1, 0]:
        values = [float(np.interp(math.log(period), np.log(spectral[:, 0]), column)) for column in spectral.T]
    else:
        return None
    return SimpleNamespace(**dict(zip(header.split(","), values, strict=True)))


def ramp(values: Values, start: float, end: float) -> Values:
    """0 up to `start`, 1 from `end`, and linear between."""
    return np.asarray(((values - start) * (1 / (end - start))).clip(0.0, 1.0))


def at_least(values: Values, floor: float) -> Values:
    """`np.maximum` with a number, in a form that NumPy runs twice as fast."""
    return np.asarray(values).clip(floor, math.inf)


def at_most(values: Values, ceiling: float) -> Values:
    return np.asarray(values).clip(-math.inf, ceiling)


def cos_deg(degrees: Values) -> Values:
    return np.asarray(np.cos(degrees * (math.pi / 180)))


def flag(condition: np.ndarray | np.bool_) -> Values:
    """1 where it holds and 0 elsewhere."""
    return np.asarray(condition, dtype=np.float32)


def is_reverse(rake_deg: Values) -> Values:
    return flag((rake_deg > 30) & (rake_deg < 150))


def is_normal(rake_deg: Values) -> Values:
    return is_reverse(-rake_deg)


def given_or(values: Values, default: Values) -> Values:
    """Replace the unknown (NaN) values with a model's default."""
    return np.where(np.isnan(values), default, values)


def nonlinear_soil(rock: Values, ratio: Values, b: float, c: float, n: float) -> tuple[Values, Values]:
    """The nonlinear site term of Walling, Silva and Abrahamson (2008), and its derivative in ln `rock`.

    `ratio` is Vs30 divided by the velocity above which the soil responds linearly.
    """
    softened = c * np.minimum(ratio, 1.0) ** n
    soft, firm = rock + softened, rock + c
    return b * np.log(soft / firm * (c / softened)), b * rock * (1 / soft - 1 / firm)
