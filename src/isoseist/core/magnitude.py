"""Magnitude scales, and the published routes between them."""

import math
import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from typing import Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from isoseist.core.arrays import Floats, Mask, floats
from isoseist.core.choice import Choice


class Scale(Choice, what="magnitude scale"):
    """A magnitude scale, or Rautian's energy class K."""

    MW = "Mw"
    MS = "Ms"
    MLH = "MLH"
    ML = "ML"
    MB = "mb"
    K = "K"  # energy class, lg E in joules

    @classmethod
    def named(cls, label: str) -> Self | None:
        """Find the scale that an agency's label stands for; None for one that no route covers.

        Case matters in two labels: MLv and MLh are SeisComP's local magnitudes, while MLV and MLH are the Soviet
        surface-wave magnitudes.

        Parameters
        ----------
        label : str
            A magnitude type as a catalogue writes it.

        Examples
        --------
        >>> [str(Scale.named(label)) for label in ("mww", "Mw(mB)", "Ms_20", "Кр", "MPV", "md")]
        ['Mw', 'Mw', 'Ms', 'K', 'mb', 'None']
        >>> [str(Scale.named(label)) for label in ("MLv", "MLV", "MLh", "MLH")]
        ['ML', 'Ms', 'ML', 'MLH']
        """
        scale = _scale_named(label)
        return None if scale is None else cls(scale)


_Size = TypeVar("_Size", float, Floats)

_CYRILLIC_TWINS = str.maketrans("МКРАВНмкр", "MKPABHmkp")
_PROXY_MW = r"mw(p|pd|mwp|mb|mbc|avg|ms|msbb|ms20|ml|mlv)"
_LABELS = {
    "Mw": rf"mw(w|c|b|r|gcmt|cmt)?|{_PROXY_MW}",
    "Ms": r"ms(20|z|bb)?",
    "MLH": r"mlhb?",
    "ML": r"ml[vcr]?",
    "mb": r"mb|mpsp|mpv[ab]?|mplp",
    "K": r"k[rp]?",
}
_CASE_SENSITIVE_LABELS = {"MLh": "ML", "MLV": "Ms", "MLVB": "Ms", "mBc": "mb", "mBBB": "mb"}
_APPROXIMATE = re.compile(r"mB(c|BB)?|MLVB?|(?i:mpv[ab]?|mplp)")


def _letters(label: str) -> str:
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", label)).translate(_CYRILLIC_TWINS)


@lru_cache(maxsize=1024)
def _scale_named(label: str) -> str | None:
    letters = _letters(label)
    if letters in _CASE_SENSITIVE_LABELS:
        return _CASE_SENSITIVE_LABELS[letters]
    return next((scale for scale, pattern in _LABELS.items() if re.fullmatch(pattern, letters.lower())), None)


@lru_cache(maxsize=1024)
def is_approximate(label: str) -> bool:
    """Whether a type of magnitude has no relation of its own, and is only close to the scale that it is taken as.

    These are the body-wave magnitudes MPV, MPVA, MPVB, MPLP and mB, which are taken as mb, and MLV, taken as Ms.

    >>> [is_approximate(label) for label in ("MPVA", "mB", "MLV", "MPSP", "mb", "MLv")]
    [True, True, True, False, False, False]
    """
    return bool(_APPROXIMATE.fullmatch(_letters(label)))


@lru_cache(maxsize=1024)
def is_proxy_mw(label: str) -> bool:
    """Whether a label is that of an Mw estimated from amplitudes, such as Mwp or Mw(mB), and not from a tensor."""
    return bool(re.fullmatch(_PROXY_MW, _letters(label).lower()))


# For relations whose scatter the papers do not give; it is that of Scordilis's for mb.
ASSUMED_SCATTER = 0.3


def is_energy_class(label: str) -> bool:
    """Rautian's K or another, such as Kamchatka's Ks, which no route covers."""
    return label[:1] in ("K", "k", "К", "к")


def class_as_magnitude(energy_class: _Size) -> _Size:
    """Rautian's K as ML, for comparing it roughly with magnitudes."""
    return (energy_class - 4.0) / 1.8


def units_per_magnitude(label: str) -> float:
    return 1.8 if is_energy_class(label) else 1.0


@dataclass(frozen=True)
class Relation:
    """An invertible relation from `source` to `target`, and the range of `source` in which it holds."""

    source: Scale
    target: Scale
    formula: str
    forward: Callable[[Floats], Floats]
    backward: Callable[[Floats], Floats]
    valid: tuple[float, float] = (-math.inf, math.inf)
    scatter: Callable[[Floats], Floats] | None = None
    """One standard deviation of `target` at a value of `source`, if it is published."""


def _linear(source: Scale, target: Scale, slope: float, intercept: float, reference: str) -> Relation:
    formula = f"{target} = {slope:g} {source} {'+' if intercept > 0 else '−'} {abs(intercept):g} ({reference})"
    return Relation(source, target, formula, lambda m: slope * m + intercept, lambda m: (m - intercept) / slope)


_ML_K = _linear(Scale.ML, Scale.K, 1.8, 4.0, "Rautian 1960")
_K_MLH = _linear(Scale.K, Scale.MLH, 0.47, -1.15, "Mukambaev & Mikhailova 2014")
_MB_MLH = _linear(Scale.MB, Scale.MLH, 1.34, -1.89, "Mukambaev & Mikhailova 2014")
_MS_MLH = _linear(Scale.MS, Scale.MLH, 0.9972, -0.0057, "Mukambaev & Mikhailova 2014")
_MB_MW = replace(
    _linear(Scale.MB, Scale.MW, 0.85, 1.03, "Scordilis 2006"),
    valid=(3.5, 6.2),
    scatter=lambda mb: np.full_like(mb, 0.29),
)
# The two lines change over where they cross (Ms 6.219), which keeps the relation continuous and invertible.
_MS_MW = Relation(
    Scale.MS,
    Scale.MW,
    "Mw = max(0.67 Ms + 2.07, 0.99 Ms + 0.08) (Scordilis 2006)",
    lambda ms: np.maximum(0.67 * ms + 2.07, 0.99 * ms + 0.08),
    lambda mw: np.minimum((mw - 2.07) / 0.67, (mw - 0.08) / 0.99),
    (3.0, 8.2),
    lambda ms: np.where(ms < 6.219, 0.17, 0.2),
)
# No range is published. Above ML 6.5 it falls behind every other route; the sign keeps microearthquakes in order.
_ML_MW = Relation(
    Scale.ML,
    Scale.MW,
    "ln Mw = 0.642 ln ML + 0.649 (Mokrushina et al. 2020)",
    lambda ml: np.sign(ml) * np.abs(ml) ** 0.642 * math.exp(0.649),
    lambda mw: np.sign(mw) * (np.abs(mw) / math.exp(0.649)) ** (1 / 0.642),
    (-math.inf, 6.5),
)


class Route(Choice, what="magnitude route"):
    """A set of conversion relations that joins any two magnitude scales by exactly one path.

    Routes disagree, so a study states its own.

    References
    ----------
    Rautian (1960); Scordilis (2006); Mukambaev and Mikhailova (2014); Mokrushina et al. (2020).

    Examples
    --------
    >>> Route.IBRAGIMOV_2024.convert([5.0, 7.0], Scale.MS, Scale.MW).round(2).tolist()
    [5.42, 7.01]
    """

    IBRAGIMOV_2024 = "ibragimov2024"
    ARTIKOV_2020 = "artikov2020"

    def convert(self, magnitude: ArrayLike, source: Scale, target: Scale) -> Floats:
        """Convert magnitudes to another scale.

        Parameters
        ----------
        magnitude : array_like
            Magnitudes in the scale `source`.
        source, target : Scale
            The scales from which and to which the conversion goes.
        """
        values = floats(magnitude)
        for relation, forward in _path(self, source, target):
            values = relation.forward(values) if forward else relation.backward(values)
        return values

    def extrapolates(self, magnitude: ArrayLike, source: Scale, target: Scale) -> Mask:
        """Tell which magnitudes pass through a relation outside its range.

        Parameters
        ----------
        magnitude : array_like
            Magnitudes in the scale `source`.
        source, target : Scale
            The scales from which and to which the conversion goes.
        """
        outside = np.zeros(np.shape(magnitude), dtype=bool)
        for relation, _ in _path(self, source, target):
            values = self.convert(magnitude, source, relation.source)
            outside |= (values < relation.valid[0] - 1e-9) | (values > relation.valid[1] + 1e-9)
        return outside

    def error(self, magnitude: ArrayLike, own_error: ArrayLike, source: Scale, target: Scale) -> Floats:
        """Propagate a magnitude's standard deviation, adding the scatter of each relation on the way.

        Parameters
        ----------
        magnitude : array_like
            Magnitudes in the scale `source`.
        own_error : array_like
            Their standard deviation before the conversion.
        source, target : Scale
            The scales from which and to which the conversion goes.

        Examples
        --------
        >>> Route.IBRAGIMOV_2024.error(5.0, 0.2, Scale.MB, Scale.MW).round(3).item()
        0.336
        """
        values, variance = floats(magnitude), floats(own_error) ** 2
        for relation, forward in _path(self, source, target):
            step = relation.forward if forward else relation.backward
            slope = (step(values + 0.05) - step(values - 0.05)) / 0.1
            if forward:
                scatter = _scatter_of(relation, values)
            else:
                scatter = _scatter_of(relation, step(values)) * slope
            variance = slope**2 * variance + scatter**2
            values = step(values)
        return floats(np.sqrt(variance))

    def assumes_scatter(self, source: Scale, target: Scale) -> bool:
        """Tell whether a relation on the way has no published scatter, so that 0.3 is assumed.

        Parameters
        ----------
        source, target : Scale
            The scales from which and to which the conversion goes.
        """
        return any(relation.scatter is None for relation, _ in _path(self, source, target))

    def describe(self, source: Scale, target: Scale) -> str:
        """Give the formulas of the conversion, with their references.

        Parameters
        ----------
        source, target : Scale
            The scales from which and to which the conversion goes.
        """
        return "; ".join(relation.formula for relation, _ in _path(self, source, target))


def _scatter_of(relation: Relation, source_values: Floats) -> Floats | float:
    if relation.scatter is None:
        return ASSUMED_SCATTER * units_per_magnitude(relation.target)
    return relation.scatter(source_values)


_RELATIONS = {
    Route.IBRAGIMOV_2024: (_ML_K, _ML_MW, _MB_MW, _MS_MW, _MS_MLH),
    Route.ARTIKOV_2020: (_ML_K, _K_MLH, _MB_MLH, _MS_MLH, _MS_MW),
}


@cache
def _path(route: Route, source: Scale, target: Scale) -> tuple[tuple[Relation, bool], ...]:
    """The relations on the way, each with whether it is taken forward."""
    paths: dict[Scale, tuple[tuple[Relation, bool], ...]] = {Scale(source): ()}
    while Scale(target) not in paths:
        for relation in _RELATIONS[route]:
            if relation.source in paths:
                paths.setdefault(relation.target, (*paths[relation.source], (relation, True)))
            elif relation.target in paths:
                paths[relation.source] = (*paths[relation.target], (relation, False))
    return paths[Scale(target)]


def seismic_moment_n_m(mw: ArrayLike) -> Floats:
    """lg M0 (dyne cm) = 16.05 + 1.5 Mw."""
    return floats(10 ** (9.05 + 1.5 * floats(mw)))
