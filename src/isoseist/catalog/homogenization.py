"""Giving each event of a bulletin a magnitude in one scale, from the best that was measured for it."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from isoseist.catalog.bulletin import Bulletin
from isoseist.catalog.convert import conversion_notes, unknown_type_notes
from isoseist.catalog.outliers import outlying_magnitudes
from isoseist.catalog.regression import Regression, kinds_for_relations, relation_warnings
from isoseist.catalog.solutions import Magnitudes, kind_of
from isoseist.catalog.usable import UNCHANGED, listings, rounding_steps
from isoseist.core.arrays import Floats, Ints, Mask, coded, texts
from isoseist.core.errors import InputError, choose_from
from isoseist.core.magnitude import ASSUMED_SCATTER, Route, Scale, is_approximate, units_per_magnitude
from isoseist.core.notes import Note, assumption, warning
from isoseist.files.tables.origins import SCALE_FIELDS, approximation_notes

# Deeper earthquakes make weak surface waves, so their Ms is too low for a relation of shallow ones.
_DEEPEST_FOR_SURFACE_WAVES_KM = 70.0
_SURFACE = (Scale.MS, Scale.MLH)
_SATURATION_FROM_MW, _SATURATED_BY, _MAX_DISAGREEMENT = 5.0, 0.3, 1.0


@dataclass(frozen=True)
class Conversion:
    """A summary of the events whose best magnitude was of one type.

    Attributes
    ----------
    source : str
        The magnitude type.
    events : int
        The number of these events.
    lowest, highest : float
        The range of their magnitudes before conversion.
    extrapolated : int
        How many lie outside the range of the relations.
    median_error : float
        The median standard error after conversion, in units of the target scale.
    formula : str
        The relations that were applied.
    """

    source: str
    events: int
    lowest: float
    highest: float
    extrapolated: int
    median_error: float
    formula: str


@dataclass(frozen=True, eq=False)
class Homogenized:
    """A bulletin in one magnitude scale.

    Attributes
    ----------
    bulletin : Bulletin
        The events. The converted magnitude is the preferred one, and the measured ones follow it.
    scale : Scale
        The target scale.
    conversions : tuple of Conversion
        A summary for each magnitude type that was used.
    regressions : tuple of Regression
        The user's own relations.
    settings : mapping of str to object
        The scale, the route, and the order of preference of the magnitude types.
    """

    bulletin: Bulletin
    scale: Scale
    conversions: tuple[Conversion, ...]
    regressions: tuple[Regression, ...]
    settings: Mapping[str, object]


@dataclass(frozen=True)
class _ConversionPath:
    """The conversion of one magnitude type: by the user's regression if there is one, and then along the route."""

    kind: str
    regression: Regression | None
    route: Route
    target: Scale

    @property
    def scale(self) -> Scale | None:
        """The scale at which the route is entered. None if the type cannot be converted."""
        return self.regression.target if self.regression else Scale.named(self.kind)

    @property
    def formula(self) -> str:
        if self.scale is None:
            return UNCHANGED
        first_step = ""
        if self.regression:
            first_step = self.regression.formula
        elif is_approximate(self.kind):
            first_step = f"{self.scale} = {self.kind}"
        return "; ".join(filter(None, (first_step, self.route.describe(self.scale, self.target))))

    def apply_regression(self, values: Floats) -> Floats:
        return self.regression.slope * values + self.regression.intercept if self.regression else values

    def convert(self, values: Floats) -> Floats:
        return self.route.convert(self.apply_regression(values), self.scale or self.target, self.target)

    def error(self, values: Floats, stated: Floats) -> Floats:
        if self.scale is None:
            return np.full_like(values, np.nan)
        if not self.formula:
            return stated
        error = np.nan_to_num(stated)
        if self.regression:
            error = np.hypot(self.regression.slope * error, self.regression.scatter)
        return self.route.error(self.apply_regression(values), error, self.scale, self.target)

    def outside_regression(self, values: Floats) -> Mask:
        low, high = self.regression.valid if self.regression else (-np.inf, np.inf)
        return (values < low - 1e-9) | (values > high + 1e-9)

    def extrapolates(self, values: Floats) -> Mask:
        on_route = self.route.extrapolates(self.apply_regression(values), self.scale or self.target, self.target)
        return self.outside_regression(values) | on_route | (self.scale is None)


def homogenize(
    bulletin: Bulletin,
    scale: Scale | str = Scale.MW,
    route: Route | str = Route.IBRAGIMOV_2024,
    *,
    regressions: Sequence[Regression] = (),
    order: Sequence[str] = (),
) -> Homogenized:
    """Give every event of a bulletin a magnitude in one scale, converted from its best measured magnitude.

    An event takes the first type that it has of `order`, `scale`, Mw, Ms, MLH, K, ML and mb. However, a magnitude
    within the range of its relation comes before one outside, unless that would make a large earthquake much
    smaller.

    Parameters
    ----------
    bulletin : Bulletin
        The events.
    scale : Scale or str
        The target scale: Mw, Ms, MLH, ML, mb or K.
    route : Route or str
        The set of relations between scales: "ibragimov2024" or "artikov2020".
    regressions : sequence of Regression
        The user's own relations, at most one for each magnitude type. They replace the route's first step.
    order : sequence of str
        The magnitude types to take first.

    Returns
    -------
    Homogenized
        The converted bulletin, which keeps the measured magnitudes too, and a summary of the conversions.
    """
    scale, route = Scale(scale), Route(route)
    measured = _measured_magnitudes(bulletin)
    kinds, which = coded(kinds_for_relations(measured, [relation.source for relation in regressions]))
    paths, preference = _conversion_paths(kinds, regressions, route, scale), _preference(kinds, order, scale)
    outside, values = np.zeros(len(measured), dtype=bool), np.empty(len(measured))
    for index, path in enumerate(paths):
        original = measured.value[which == index]
        outside[which == index], values[which == index] = path.extrapolates(original), path.convert(original)
    is_deep = bulletin.origin.depth_km[measured.event] > _DEEPEST_FOR_SURFACE_WAVES_KM
    is_surface = np.array([Scale.named(path.kind) in _SURFACE for path in paths], dtype=bool)[which]
    too_deep = is_deep & is_surface & (scale not in _SURFACE)
    unconvertible = np.array([path.scale is None for path in paths], dtype=bool)[which]
    ranks = np.array(preference, dtype=np.int64)[which]
    # A kind that the user asks for is taken whatever the others say.
    asked_for = list(map(kind_of, order))
    if scale is not Scale.MW:
        asked_for.append(scale)
    is_outlier = outlying_magnitudes(measured) & ~np.isin(kinds, asked_for)[which]
    first = np.lexsort((ranks, is_outlier, unconvertible, measured.event))[measured.is_preferred]
    in_range = np.lexsort((ranks, outside | too_deep, is_outlier, unconvertible, measured.event))[measured.is_preferred]
    # A large earthquake's magnitude never gives way to a much lower one, which has probably saturated.
    is_large = values[first] >= route.convert(_SATURATION_FROM_MW, Scale.MW, scale)
    is_saturated = values[first] - values[in_range] > _SATURATED_BY * units_per_magnitude(scale)
    best = np.where(is_large & is_saturated, first, in_range)
    highest = np.maximum.reduceat(np.where(unconvertible, -np.inf, values), np.flatnonzero(measured.is_preferred))
    disagreeing = measured.event[best][highest - values[best] > _MAX_DISAGREEMENT * units_per_magnitude(scale)]
    chosen = replace(measured, step=rounding_steps(measured)).take(best)
    converted, conversions, notes = _convert(chosen, which[best], paths)
    notes = [*unknown_type_notes(chosen.type, chosen.value, unconvertible[best], scale), *notes]
    notes += [note for relation in regressions for note in relation_warnings(relation)]
    notes += approximation_notes((kinds[kind] for kind in which[best] if not paths[kind].regression), len(best))
    if too_deep[best].any():
        notes.append(warning("surface_waves_deep", count=int(too_deep[best].sum()), km=_DEEPEST_FOR_SURFACE_WAVES_KM))
    disagrees = np.isin(np.arange(len(bulletin)), disagreeing)
    notes += [warning("magnitudes_disagree", **listed) for listed in listings(bulletin.origin, disagrees)]
    has_outlier = np.isin(np.arange(len(bulletin)), measured.event[is_outlier & (measured.kinds == Scale.MW)])
    notes += [warning("outlying_mw_passed_over", **listed) for listed in listings(bulletin.origin, has_outlier)]
    flags, sources = texts([""] * len(bulletin)), texts([""] * len(bulletin))
    flags[chosen.event[(outside | too_deep)[best]]] = "yes"
    sources[chosen.event] = [f"{kinds[kind]} {value:g}" for kind, value in zip(which[best], chosen.value, strict=True)]
    is_copy = np.zeros(len(measured), dtype=bool)
    is_copy[best] = converted.conversion == ""
    combined = Magnitudes.joined([converted, measured.take(~is_copy)], [0, 0])
    result = replace(bulletin, magnitudes=combined.regrouped(combined.event)).with_columns(
        converted_from=sources, extrapolated=flags
    )
    settings = {"scale": scale, "route": route, "order": [kinds[rank] for rank in np.argsort(preference)]}
    return Homogenized(result.noting(*notes), scale, tuple(conversions), tuple(regressions), settings)


def _measured_magnitudes(bulletin: Bulletin) -> Magnitudes:
    """Drop the results of an earlier conversion, except for events that have no measured magnitude left."""
    magnitudes = bulletin.magnitudes
    if not len(magnitudes):
        raise InputError.from_code("catalog_no_magnitudes")
    is_measured = magnitudes.conversion == ""
    return magnitudes.take(is_measured | (np.bincount(magnitudes.event, is_measured) == 0)[magnitudes.event])


def _conversion_paths(
    kinds: Sequence[str], regressions: Sequence[Regression], route: Route, scale: Scale
) -> list[_ConversionPath]:
    by_source = {relation.source: relation for relation in regressions}
    if len(by_source) < len(regressions) or scale in by_source:
        raise InputError.from_code("relations_conflict")
    return [_ConversionPath(kind, by_source.get(kind), route, scale) for kind in kinds]


def _preference(kinds: Sequence[str], order: Sequence[str], scale: Scale) -> list[int]:
    for name in order:
        if Scale.named(name) is None and name not in kinds:
            raise InputError.from_code("catalog_magnitude_type_absent", remedy=choose_from(name, kinds), name=name)
    listed = [*map(kind_of, order), scale, *SCALE_FIELDS, *sorted(kinds)]
    return [min(listed.index(kind), listed.index(kind_of(kind))) for kind in kinds]


def _convert(
    chosen: Magnitudes, which: Ints, paths: Sequence[_ConversionPath]
) -> tuple[Magnitudes, list[Conversion], list[Note]]:
    value, error, step = (np.empty(len(chosen)) for _ in range(3))
    formulas, conversions, notes = chosen.conversion.copy(), [], list[Note]()
    for index in np.unique(which):
        path, rows = paths[index], which == index
        original, half_step = chosen.value[rows], chosen.step[rows] / 2
        value[rows], error[rows] = path.convert(original), path.error(original, chosen.error[rows])
        step[rows] = path.convert(original + half_step) - path.convert(original - half_step)
        if path.formula:
            formulas[rows] = re.sub(r" \([^()]*\d{4}\)", "", path.formula)
        known = error[rows][np.isfinite(error[rows])]
        median = float(np.median(known)) if len(known) else np.nan
        span, extrapolated = (original.min(), original.max()), int(path.extrapolates(original).sum())
        conversions.append(Conversion(path.kind, len(original), *span, extrapolated, median, path.formula))
        notes += _path_notes(path, original)
    rounded: dict[str, Any] = {"value": value.round(4), "error": error.round(3), "step": step.round(4)}
    return replace(chosen, type=texts([str(paths[0].target)]), conversion=formulas, **rounded), conversions, notes


def _path_notes(path: _ConversionPath, values: Floats) -> Iterator[Note]:
    relation = path.regression
    if relation:
        yield assumption("own_relation", count=len(values), formula=relation.formula, scatter=relation.scatter)
        outside, (low, high) = int(path.outside_regression(values).sum()), relation.valid
        if outside:
            yield warning("own_relation_extrapolated", count=outside, source=path.kind, low=low, high=high)
    if path.scale and path.scale is not path.target:
        yield from conversion_notes(path.apply_regression(values), path.scale, path.target, path.route)
        if path.route.assumes_scatter(path.scale, path.target):
            yield assumption("scatter_assumed", source=path.scale, target=path.target, scatter=ASSUMED_SCATTER)
