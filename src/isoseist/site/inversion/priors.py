"""What is known of the layers beforehand, and the profiles that it allows."""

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
_MOST_LAYERS = 12
# Between the two halves of a layer.
_MOST_GRADIENT = 1.5
# Of the half-space over any layer; without it, some frequencies have no mode.
_LEAST_CONTRAST = 1.01
LIMITS = {
    "thickness": RANGES["thickness_m"],
    "vs": RANGES["vs_m_s"],
    "vp_vs": (1.42, 15.0),
    "bedrock": RANGES["thickness_m"],
}


@dataclass(frozen=True, eq=False)
class Models:
    """Rows of profiles. `thickness_m` has no column for the half-space."""

    thickness_m: Floats
    vp_m_s: Floats
    vs_m_s: Floats
    density_g_cm3: Floats

    def take(self, rows: Ints) -> "Models":
        return Models(**{name: values[rows] for name, values in vars(self).items()})


@dataclass(frozen=True, eq=False, kw_only=True)
class Priors:
    """The least and the greatest value of each layer, in rows; velocities have a last row for the half-space.

    Values are drawn evenly on a logarithmic scale. Vs is sorted to rise with depth, except where the ranges fall.
    `bedrock_m` is the range of the depth to the half-space, where a borehole gives it.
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
        require_within(message("priors_layer_count"), layers, 1, _MOST_LAYERS)
        object.__setattr__(self, "vp_over_vs", np.broadcast_to(floats(self.vp_over_vs), (layers + 1, 2)))
        if freeze(self, "thickness_m").shape != (layers, 2) or self.vs_m_s.shape[1:] != (2,):
            raise InputError.from_code("priors_shapes_differ")
        every = (self.thickness_m, self.vs_m_s, self.vp_over_vs, self._drilled)
        for ranges, (low, high) in zip(every, LIMITS.values(), strict=True):
            if not ((low <= ranges[:, 0]) & (ranges[:, 0] <= ranges[:, 1]) & (ranges[:, 1] <= high)).all():
                raise InputError.from_code("priors_range_invalid", low=low, high=high)
        if self.vs_m_s[-1, 1] <= _LEAST_CONTRAST * self.vs_m_s[:-1, 0].max():
            raise InputError.from_code("priors_half_space_slow")
        least, most = self.thickness_m.sum(axis=0)
        if (self._drilled[:, 0] > most + 1e-6).any() or (self._drilled[:, 1] < least - 1e-6).any():
            raise InputError.from_code("priors_bedrock_out_of_reach", low=least, high=most)

    @property
    def layers(self) -> int:
        return len(self.thickness_m)

    @property
    def is_scaled(self) -> Mask:
        """Which rows of `bounds` are lengths or velocities."""
        return np.repeat([True, False, True], [2 * self.layers + 1, 2 * self.layers + 1, len(self._drilled)])

    @property
    def _drilled(self) -> Floats:
        """The range of bedrock as a row, or no rows."""
        return floats(() if self.bedrock_m is None else self.bedrock_m).reshape(-1, 2)

    @cached_property
    def _rising(self) -> list[Ints]:
        """The runs of layers within which Vs rises."""
        return np.split(np.arange(self.layers + 1), np.flatnonzero(np.diff(self.vs_m_s.prod(axis=1)) < 0) + 1)

    @cached_property
    def _possible_vs(self) -> Floats:
        """The ranges without what the order forbids. Both ends then rise, so that sorted draws stay within them."""
        low, high = np.array(self.vs_m_s).T
        high[:-1] = np.minimum(high[:-1], high[-1] / _LEAST_CONTRAST)
        for run in self._rising:
            low[run], high[run] = np.maximum.accumulate(low[run]), np.minimum.accumulate(high[run][::-1])[::-1]
        return np.column_stack([low, high])

    def bounds(self, halved: bool) -> Floats:
        """Logarithms: of thicknesses, Vs, Vp/Vs, the ratios between each layer's halves, and bedrock if it is known.

        A ratio below 1 stands for an even layer, which is thus as likely as not.
        """
        gradient = np.minimum(self.vs_m_s[:-1, 1:] / self.vs_m_s[:-1, :1], _MOST_GRADIENT) ** [-halved, halved]
        drilled = self._drilled.clip(*self.thickness_m.sum(axis=0))
        return floats(np.log(np.concatenate([self.thickness_m, self._possible_vs, self.vp_over_vs, gradient, drilled])))

    def _ending_at(self, bedrock_m: Floats, thickness_m: Floats) -> Floats:
        """Every layer goes the same share of the way to an end of its range."""
        lacking = bedrock_m - thickness_m.sum(axis=1, keepdims=True)
        room = np.abs(np.where(lacking > 0, self.thickness_m[:, 1], self.thickness_m[:, 0]) - thickness_m)
        return floats(thickness_m + lacking * room / np.maximum(room.sum(axis=1, keepdims=True), 1e-9))

    def models(self, ln_values: Floats, halved: bool) -> Models:
        """From rows of values within `bounds`."""
        ends = np.cumsum([self.layers, self.layers + 1, self.layers + 1, self.layers])
        thickness, vs, vp_over_vs, gradient, bedrock = np.split(np.exp(ln_values), ends, axis=1)
        thickness = self._ending_at(bedrock, thickness) if bedrock.size else thickness
        vs = np.hstack([np.sort(vs[:, run]) for run in self._rising])
        vs[:, -1] = np.maximum(vs[:, -1], _LEAST_CONTRAST * vs[:, :-1].max(axis=1))
        layer = np.repeat(np.arange(self.layers + 1), [1 + halved] * self.layers + [1])
        own = vs[:, layer]
        if halved:
            gradient = np.maximum(gradient, 1)
            # A half stays within its layer's range, and does not pass the layer beside it.
            below = np.sqrt(vs[:, :-1] * np.maximum(vs[:, 1:], vs[:, :-1]))
            above = np.column_stack([np.zeros(len(vs)), np.minimum(below[:, :-1], vs[:, 1:-1])])
            own[:, :-1:2] = np.maximum(np.maximum(vs[:, :-1] / np.sqrt(gradient), above), self.vs_m_s[:-1, 0])
            own[:, 1::2] = np.minimum(np.minimum(vs[:, :-1] * np.sqrt(gradient), below), self.vs_m_s[:-1, 1])
        density = np.broadcast_to(self.density_g_cm3, self.layers + 1)[layer]
        columns = (
            thickness[:, layer[:-1]] / (1 + halved),
            own * vp_over_vs[:, layer],
            own,
            np.where(np.isnan(density), usual_density(own), density),
        )
        return Models(*map(np.ascontiguousarray, columns))
