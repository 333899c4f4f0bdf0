"""The profiles that fit a curve."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from isoseist.core.arrays import Floats, Ints, floats
from isoseist.core.notes import Note
from isoseist.core.soil import mean_velocity
from isoseist.site.hvsr.curve import Hvsr
from isoseist.site.inversion.priors import Models, Priors
from isoseist.site.profile import Profile

# The share to which Vs30 should be known.
VS30_TARGET = 0.15


@dataclass(frozen=True, eq=False, kw_only=True)
class Ensemble:
    """Equally likely `models`, their `fitted` curves [model, frequency] and `misfit`, the RMS of blunted ln H/V.

    `prior` are as many that the priors alone give.
    """

    curve: Hvsr
    priors: Priors
    models: Models
    prior: Models
    frequencies_hz: Floats
    fitted: Floats
    misfit: Floats
    settings: dict[str, object]
    notes: tuple[Note, ...] = ()

    def __len__(self) -> int:
        return len(self.misfit)

    def take(self, rows: Ints) -> "Ensemble":
        return replace(self, models=self.models.take(rows), fitted=self.fitted[rows], misfit=self.misfit[rows])

    @cached_property
    def vs30_m_s(self) -> Floats:
        return vs30_of(self.models)

    @property
    def vs30_error(self) -> float:
        """The largest share by which the median is off, if the truth lies in the 90 % range."""
        low, median, high = quantiles(self.vs30_m_s)
        return float(max(median / low - 1, 1 - median / high))

    @property
    def bedrock_m(self) -> Floats:
        """Each model's depth to its half-space."""
        return floats(self.models.thickness_m.sum(axis=1))

    def vs_at(self, depths_m: Floats) -> Floats:
        """[model, depth]. The depths are the same for all models, or a row for each."""
        layer = (np.cumsum(self.models.thickness_m, axis=1)[:, None] <= np.atleast_2d(depths_m)[..., None]).sum(axis=-1)
        return np.take_along_axis(self.models.vs_m_s, layer, axis=1)

    @cached_property
    def typical(self) -> int:
        """Of the better half of the models, that nearest to the median profile and Vs30. The best is often odd."""
        ln_vs = np.log(self.vs_at(np.geomspace(1, 1.2 * self.bedrock_m.max() + 1, 60)))
        distance = np.abs(ln_vs - np.median(ln_vs, axis=0)).mean(axis=1)
        distance += np.abs(np.log(self.vs30_m_s / np.median(self.vs30_m_s)))
        return int(np.where(self.misfit <= np.median(self.misfit), distance, np.inf).argmin())

    def profile(self, model: int | None = None) -> Profile:
        """The typical one by default."""
        own = self.models.take(np.array([self.typical if model is None else model]))
        return Profile(thickness_m=own.thickness_m[0], vs_m_s=own.vs_m_s[0], density_g_cm3=own.density_g_cm3[0])


def vs30_of(models: Models) -> Floats:
    return mean_velocity(models.thickness_m, models.vs_m_s, 30.0)


def quantiles(values: Floats) -> Floats:
    """5, 50 and 95 % along the first axis. By Weibull's rule, one more draw has 90 % to fall within, however few."""
    return floats(np.quantile(values, (0.05, 0.5, 0.95), axis=0, method="weibull"))


def spread(name: str, values: Floats) -> dict[str, float]:
    """The median under `name`, and the 90 % range."""
    low, median, high = quantiles(values).tolist()
    return {name: median, f"{name}_low": low, f"{name}_high": high}
