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

# The relative error within which Vs30 should be known.
VS30_TARGET = 0.15


@dataclass(frozen=True, eq=False, kw_only=True)
class Ensemble:
    """Equally likely layered profiles that fit an H/V curve: a sample of the posterior distribution.

    Parameters
    ----------
    curve : Hvsr
        The curve that was inverted.
    priors : Priors
        The prior ranges of the layers.
    models : Models
        The profiles drawn from the posterior.
    prior : Models
        As many profiles drawn from the priors alone.
    frequencies_hz : ndarray
        The frequencies that were fitted, in Hz.
    fitted : ndarray
        Each model's H/V [model, frequency].
    misfit : ndarray
        Each model's RMS residual of ln H/V, after the tips of peaks and troughs are compressed.
    settings : dict
        The settings of the inversion, with the band that was fitted.
    notes : tuple of Note
        The warnings and assumptions.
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
        """Select models.

        Parameters
        ----------
        rows : ndarray of int
            The indices of the models, which may repeat.

        Returns
        -------
        Ensemble
            The ensemble of these models.
        """
        return replace(self, models=self.models.take(rows), fitted=self.fitted[rows], misfit=self.misfit[rows])

    @cached_property
    def vs30_m_s(self) -> Floats:
        """Each model's time-averaged Vs of the top 30 m, in m/s."""
        return vs30_of(self.models)

    @property
    def vs30_error(self) -> float:
        """The largest relative error of the median Vs30, if the true value lies in the 90 % range."""
        low, median, high = quantiles(self.vs30_m_s)
        return float(max(median / low - 1, 1 - median / high))

    @property
    def bedrock_m(self) -> Floats:
        """Each model's depth to its half-space, in m."""
        return floats(self.models.thickness_m.sum(axis=1))

    def vs_at(self, depths_m: Floats) -> Floats:
        """Give each model's Vs at some depths.

        Parameters
        ----------
        depths_m : ndarray
            Depths in m: the same for all models, or a row for each.

        Returns
        -------
        ndarray
            Vs [model, depth], in m/s.
        """
        layer = (np.cumsum(self.models.thickness_m, axis=1)[:, None] <= np.atleast_2d(depths_m)[..., None]).sum(axis=-1)
        return np.take_along_axis(self.models.vs_m_s, layer, axis=1)

    @cached_property
    def typical(self) -> int:
        """The index of the model nearest to the median profile and Vs30, among the better-fitting half.

        The model with the smallest misfit is often unrepresentative.
        """
        ln_vs = np.log(self.vs_at(np.geomspace(1, 1.2 * self.bedrock_m.max() + 1, 60)))
        distance = np.abs(ln_vs - np.median(ln_vs, axis=0)).mean(axis=1)
        distance += np.abs(np.log(self.vs30_m_s / np.median(self.vs30_m_s)))
        return int(np.where(self.misfit <= np.median(self.misfit), distance, np.inf).argmin())

    def profile(self, model: int | None = None) -> Profile:
        """Give one model as a profile for site response.

        Parameters
        ----------
        model : int, optional
            The index of the model; the typical one by default.

        Returns
        -------
        Profile
            Its thicknesses, Vs and densities.
        """
        selected = self.models.take(np.array([self.typical if model is None else model]))
        return Profile(
            thickness_m=selected.thickness_m[0], vs_m_s=selected.vs_m_s[0], density_g_cm3=selected.density_g_cm3[0]
        )


def vs30_of(models: Models) -> Floats:
    return mean_velocity(models.thickness_m, models.vs_m_s, 30.0)


def quantiles(values: Floats) -> Floats:
    """Give the 5th, 50th and 95th percentiles along the first axis.

    With Weibull's plotting positions, a further draw falls within the range with a probability of 90 %, however small
    the sample.
    """
    return floats(np.quantile(values, (0.05, 0.5, 0.95), axis=0, method="weibull"))


def spread(name: str, values: Floats) -> dict[str, float]:
    """Give the median under `name`, and the ends of the 90 % range."""
    low, median, high = quantiles(values).tolist()
    return {name: median, f"{name}_low": low, f"{name}_high": high}
