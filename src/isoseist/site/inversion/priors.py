"""The prior ranges of the layers, and the profiles that they allow."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import numpy as np

from isoseist.core.arrays import Floats, Ints, Mask, floats, freeze
from isoseist.core.errors import InputError, require_within
from isoseist.core.messages import message
from isoseist.core.notes import Note
from isoseist.site.profile import RANGES, usual_density

VP_OVER_VS = (1.55, 4.0)
_MAX_LAYERS = 12
# The ratio of Vs between the two halves of a layer.
_MAX_GRADIENT = 1.5
# The ratio of the half-space's Vs to that of any layer. Below it, some frequencies have no mode.
_MIN_CONTRAST = 1.01
LIMITS = {
    "thickness": RANGES["thickness_m"],
    "vs": RANGES["vs_m_s"],
    "vp_vs": (1.42, 15.0),
    "bedrock": RANGES["thickness_m"],
}


@dataclass(frozen=True, eq=False)
class Models:
    """Layered profiles, one in each row.

    Attributes
    ----------
    thickness_m : ndarray
        Thicknesses [model, layer] in m, with no column for the half-space.
    vp_m_s, vs_m_s : ndarray
        The velocities of P and S waves [model, layer], in m/s.
    density_g_cm3 : ndarray
        Densities [model, layer], in g/cm³.
    """

    thickness_m: Floats
    vp_m_s: Floats
    vs_m_s: Floats
    density_g_cm3: Floats

    def take(self, rows: Ints) -> "Models":
        return Models(**{name: values[rows] for name, values in vars(self).items()})


@dataclass(frozen=True, eq=False, kw_only=True)
class Priors:
    """The prior range of each layer's properties.

    Values are drawn log-uniformly. Vs is sorted to increase with depth, except where the ranges themselves decrease.

    Parameters
    ----------
    thickness_m : ndarray
        A row of the minimum and the maximum thickness for each of up to 12 layers, in m.
    vs_m_s : ndarray
        A row of the minimum and the maximum Vs for each layer and for the half-space, in m/s.
    vp_over_vs : ndarray
        The range of Vp/Vs, for all rows or for each; 1.55 to 4 by default.
    density_g_cm3 : ndarray
        The density in g/cm³, for all rows or for each. Where it is NaN, it follows from Vs.
    inputs : mapping of Path to str
        The checksum of each file that was read.
    bedrock_m : tuple of float, optional
        The range of the depth to the half-space in m, where a borehole gives it.
    notes : tuple of Note
        The warnings and assumptions.
    """

    thickness_m: Floats
    vs_m_s: Floats
    vp_over_vs: Floats = field(default_factory=lambda: floats(VP_OVER_VS))
    density_g_cm3: Floats = field(default_factory=lambda: floats(np.nan))
    inputs: Mapping[Path, str] = field(default_factory=dict)
    bedrock_m: tuple[float, float] | None = None
    notes: tuple[Note, ...] = ()

    def __post_init__(self) -> None:
        layers = len(freeze(self, "vs_m_s")) - 1
        require_within(message("priors_layer_count"), layers, 1, _MAX_LAYERS)
        object.__setattr__(self, "vp_over_vs", np.broadcast_to(floats(self.vp_over_vs), (layers + 1, 2)))
        if freeze(self, "thickness_m").shape != (layers, 2) or self.vs_m_s.shape[1:] != (2,):
            raise InputError.from_code("priors_shapes_differ")
        all_ranges = (self.thickness_m, self.vs_m_s, self.vp_over_vs, self._drilled)
        for ranges, (low, high) in zip(all_ranges, LIMITS.values(), strict=True):
            if not ((low <= ranges[:, 0]) & (ranges[:, 0] <= ranges[:, 1]) & (ranges[:, 1] <= high)).all():
                raise InputError.from_code("priors_range_invalid", low=low, high=high)
        if self.vs_m_s[-1, 1] <= _MIN_CONTRAST * self.vs_m_s[:-1, 0].max():
            raise InputError.from_code("priors_half_space_slow")
        shallowest, deepest = self.thickness_m.sum(axis=0)
        if (self._drilled[:, 0] > deepest + 1e-6).any() or (self._drilled[:, 1] < shallowest - 1e-6).any():
            raise InputError.from_code("priors_bedrock_out_of_reach", low=shallowest, high=deepest)

    @property
    def layers(self) -> int:
        """The number of layers above the half-space."""
        return len(self.thickness_m)

    @property
    def is_scaled(self) -> Mask:
        """Which rows of `bounds` are lengths or velocities."""
        return np.repeat([True, False, True], [2 * self.layers + 1, 2 * self.layers + 1, len(self._drilled)])

    @property
    def _drilled(self) -> Floats:
        """The range of the depth to bedrock as one row, or no rows if it is unknown."""
        return floats(() if self.bedrock_m is None else self.bedrock_m).reshape(-1, 2)

    @cached_property
    def _rising(self) -> list[Ints]:
        """The runs of layers within which Vs increases."""
        return np.split(np.arange(self.layers + 1), np.flatnonzero(np.diff(self.vs_m_s.prod(axis=1)) < 0) + 1)

    @cached_property
    def _possible_vs(self) -> Floats:
        """The ranges of Vs less what the ordering forbids. Both ends then rise, so sorted draws stay within them."""
        low, high = np.array(self.vs_m_s).T
        high[:-1] = np.minimum(high[:-1], high[-1] / _MIN_CONTRAST)
        for run in self._rising:
            low[run], high[run] = np.maximum.accumulate(low[run]), np.minimum.accumulate(high[run][::-1])[::-1]
        return np.column_stack([low, high])

    def bounds(self, halved: bool) -> Floats:
        """Give the bounds of the model's parameters.

        Parameters
        ----------
        halved : bool
            Whether each layer has two halves.

        Returns
        -------
        ndarray
            Rows of the natural logarithms of the minimum and the maximum: of thicknesses, Vs, Vp/Vs, the ratios between
            each layer's halves, and the depth to bedrock if it is known. A ratio below 1 stands for a uniform layer,
            which thus has a probability of one half.
        """
        gradient = np.minimum(self.vs_m_s[:-1, 1:] / self.vs_m_s[:-1, :1], _MAX_GRADIENT) ** [-halved, halved]
        drilled = self._drilled.clip(*self.thickness_m.sum(axis=0))
        return floats(np.log(np.concatenate([self.thickness_m, self._possible_vs, self.vp_over_vs, gradient, drilled])))

    def _ending_at(self, bedrock_m: Floats, thickness_m: Floats) -> Floats:
        """Fit the layers to the depth of bedrock, moving each by one fraction of the way to its limit."""
        lacking = bedrock_m - thickness_m.sum(axis=1, keepdims=True)
        room = np.abs(np.where(lacking > 0, self.thickness_m[:, 1], self.thickness_m[:, 0]) - thickness_m)
        return floats(thickness_m + lacking * room / np.maximum(room.sum(axis=1, keepdims=True), 1e-9))

    def models(self, ln_values: Floats, halved: bool) -> Models:
        """Make profiles of parameters.

        Parameters
        ----------
        ln_values : ndarray
            Rows of parameters within `bounds`.
        halved : bool
            Whether each layer has two halves.

        Returns
        -------
        Models
            A profile for each row.
        """
        ends = np.cumsum([self.layers, self.layers + 1, self.layers + 1, self.layers])
        thickness, vs, vp_over_vs, gradient, bedrock = np.split(np.exp(ln_values), ends, axis=1)
        if bedrock.size:
            thickness = self._ending_at(bedrock, thickness)
        vs = np.hstack([np.sort(vs[:, run]) for run in self._rising])
        vs[:, -1] = np.maximum(vs[:, -1], _MIN_CONTRAST * vs[:, :-1].max(axis=1))
        layer = np.repeat(np.arange(self.layers + 1), [1 + halved] * self.layers + [1])
        sublayer_vs = vs[:, layer]
        if halved:
            gradient = np.maximum(gradient, 1)
            # A half stays within its layer's range, and does not pass the layer beside it.
            below = np.sqrt(vs[:, :-1] * np.maximum(vs[:, 1:], vs[:, :-1]))
            above = np.column_stack([np.zeros(len(vs)), np.minimum(below[:, :-1], vs[:, 1:-1])])
            sublayer_vs[:, :-1:2] = np.maximum(np.maximum(vs[:, :-1] / np.sqrt(gradient), above), self.vs_m_s[:-1, 0])
            sublayer_vs[:, 1::2] = np.minimum(np.minimum(vs[:, :-1] * np.sqrt(gradient), below), self.vs_m_s[:-1, 1])
        density = np.broadcast_to(self.density_g_cm3, self.layers + 1)[layer]
        columns = (
            thickness[:, layer[:-1]] / (1 + halved),
            sublayer_vs * vp_over_vs[:, layer],
            sublayer_vs,
            np.where(np.isnan(density), usual_density(sublayer_vs), density),
        )
        return Models(*map(np.ascontiguousarray, columns))
