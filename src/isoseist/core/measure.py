"""Measures of shaking, and how each scatters about a model's prediction."""

import re
from dataclasses import dataclass
from enum import Enum

import numpy as np

from isoseist.core.arrays import Floats
from isoseist.core.errors import InputError, require_within
from isoseist.core.messages import message

GRAVITY_CM_S2 = 980.665


class Scatter(Enum):
    """How a measure scatters about its mean: intensity normally, and ground motion log-normally."""

    NORMAL = "normal"
    LOGNORMAL = "lognormal"

    def to_normal(self, values: Floats) -> Floats:
        """Transform values to the axis on which their scatter is normal, and on which models give mean and sigma.

        Parameters
        ----------
        values : ndarray
            In the measure's unit.
        """
        return np.log(values) if self is Scatter.LOGNORMAL else values

    def from_normal(self, values: Floats) -> Floats:
        """Transform values back to the measure's unit.

        Parameters
        ----------
        values : ndarray
            Degrees of intensity, or natural logarithms of ground motion.
        """
        return np.exp(values) if self is Scatter.LOGNORMAL else values


@dataclass(frozen=True)
class Measure:
    """An intensity measure: macroseismic intensity, PGA, PGV or spectral acceleration.

    Parameters
    ----------
    name : str
        As study files and results write it, such as "SA(0.2)".
    unit : str
        MSK-64, g or cm/s.
    scatter : Scatter
        Whether its residuals are normal or log-normal.
    lowest, highest : float
        The range of the hazard curves from which maps are interpolated, in `unit`.
    period_s : float, optional
        An acceleration's period in the response spectrum, in seconds; 0 for PGA.
    """

    name: str
    unit: str
    scatter: Scatter
    lowest: float
    highest: float
    period_s: float | None = None

    @classmethod
    def named(cls, name: str) -> "Measure":
        """Get a measure by its name.

        Parameters
        ----------
        name : str
            intensity, PGA, PGV, or SA with its period in seconds. Case does not matter.

        Examples
        --------
        >>> Measure.named("sa(1)").name
        'SA(1.0)'
        """
        word = name.strip().lower()
        if spectral := re.fullmatch(r"sa\( *(\d*[.,]?\d+) *\)", word):
            period = float(spectral[1].replace(",", "."))
            require_within(message("spectral_period"), period, 0.001, 20)
            return cls(f"SA({period})", "g", Scatter.LOGNORMAL, 1e-4 / max(period, 1) ** 2, 30.0, period)
        for measure in (INTENSITY, PGA, PGV):
            if word == measure.name.lower():
                return measure
        raise InputError.from_code("measure_unknown", name=name)

    @property
    def is_lognormal(self) -> bool:
        """Whether models predict its natural logarithm."""
        return self.scatter is Scatter.LOGNORMAL


# The scale ends at XII. Curves run on, so that an impossible value is reported and not clipped.
INTENSITY = Measure("intensity", "MSK-64", Scatter.NORMAL, 1.0, 14.0)
PGA = Measure("PGA", "g", Scatter.LOGNORMAL, 1e-4, 15.0, 0.0)
PGV = Measure("PGV", "cm/s", Scatter.LOGNORMAL, 1e-2, 1500.0)
