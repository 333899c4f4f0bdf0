"""Giving each event of a bulletin a magnitude in one scale, from the best that was measured for it."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from isoseist.catalog.bulletin import Bulletin
from isoseist.catalog.convert import conversion_notes, unknown_type_notes
from isoseist.catalog.outliers import outlying_sizes
from isoseist.catalog.regression import Regression, kinds_for_relations
from isoseist.catalog.regression_checks import relation_warnings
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
_SATURATION_FROM_MW, _SATURATED_BY, _MOST_APART = 5.0, 0.3, 1.0


@dataclass(frozen=True)
class Conversion:
    """What became of the events whose best magnitude is of the kind `source`."""

    source: str
    events: int
    lowest: float
    highest: float
    extrapolated: int
    median_error: float
    formula: str


@dataclass(frozen=True, eq=False)
class Homogenized:
    """A bulletin in one scale, with the conversions and the user's regressions that brought it there."""

    bulletin: Bulletin
    scale: Scale
    conversions: tuple[Conversion, ...]
    regressions: tuple[Regression, ...]
    settings: Mapping[str, object]


@dataclass(frozen=True)
class _Way:
    """From one kind of magnitude: by the user's relation if there is one, then along the route."""

    kind: str
    own: Regression | None
    route: Route
    target: Scale

    @property
    def scale(self) -> Scale | None:
        return self.own.target if self.own else Scale.named(self.kind)

    @property
    def formula(self) -> str:
        if self.scale is None:
            return UNCHANGED
        first_step = ""
        if self.own:
            first_step = self.own.formula
        elif is_approximate(self.kind):
            first_step = f"{self.scale} = {self.kind}"
        return "; ".join(filter(None, (first_step, self.route.describe(self.scale, self.target))))

    def entered(self, values: Floats) -> Floats:
        return self.own.slope * values + self.own.intercept if self.own else values

    def convert(self, values: Floats) -> Floats:
        return self.route.convert(self.entered(values), self.scale or self.target, self.target)

    def error(self, values: Floats, stated: Floats) -> Floats:
        if self.scale is None or not self.formula:
            return stated if self.scale else np.full_like(values, np.nan)
        error = (
            np.hypot(self.own.slope * np.nan_to_num(stated), self.own.scatter) if self.own else np.nan_to_num(stated)
        )
        return self.route.error(self.entered(values), error, self.scale, self.target)

    def beyond_own(self, values: Floats) -> Mask:
        low, high = self.own.valid if self.own else (-np.inf, np.inf)
        return (values < low - 1e-9) | (values > high + 1e-9)

    def extrapolates(self, values: Floats) -> Mask:
        on_route = self.route.extrapolates(self.entered(values), self.scale or self.target, self.target)
        return self.beyond_own(values) | on_route | (self.scale is None)


def homogenize(
    bulletin: Bulletin,
    scale: Scale | str = Scale.MW,
    route: Route | str = Route.IBRAGIMOV_2024,
    *,
    regressions: Sequence[Regression] = (),
    order: Sequence[str] = (),
) -> Homogenized:
    """The measured magnitudes stay, behind the new one. `regressions` replace the route's first step.

    An event takes the first kind that it has of `order`, `scale`, Mw, Ms, MLH, K, ML and mb; but one within the range
    of its relation comes before one outside, unless that would make a large earthquake much smaller.
    """
    scale, route = Scale(scale), Route(route)
    measured = _measured(bulletin)
    kinds, which = coded(kinds_for_relations(measured, [one.source for one in regressions]))
    ways, preference = _ways(kinds, regressions, route, scale), _preference(kinds, order, scale)
    outside, values = np.zeros(len(measured), dtype=bool), np.empty(len(measured))
    for number, way in enumerate(ways):
        own = measured.value[which == number]
        outside[which == number], values[which == number] = way.extrapolates(own), way.convert(own)
    is_deep = bulletin.origin.depth_km[measured.event] > _DEEPEST_FOR_SURFACE_WAVES_KM
    too_deep = (
        is_deep
        & np.array([Scale.named(one.kind) in _SURFACE and scale not in _SURFACE for one in ways], dtype=bool)[which]
    )
    no_way = np.array([way.scale is None for way in ways], dtype=bool)[which]
    places = np.array(preference, dtype=np.int64)[which]
    # A kind that the user asks for is taken whatever the others say.
    asked_for = [*map(kind_of, order), *([scale] if scale is not Scale.MW else [])]
    is_outlier = outlying_sizes(measured) & ~np.isin(kinds, asked_for)[which]
    first, safest = (
        np.lexsort((places, *doubt, is_outlier, no_way, measured.event))[measured.is_preferred]
        for doubt in ((), (outside | too_deep,))
    )
    # A large earthquake's magnitude never gives way to a much lower one, which has probably saturated.
    is_large = values[first] >= route.convert(_SATURATION_FROM_MW, Scale.MW, scale)
    is_saturated = values[first] - values[safest] > _SATURATED_BY * units_per_magnitude(scale)
    best = np.where(is_large & is_saturated, first, safest)
    highest = np.maximum.reduceat(np.where(no_way, -np.inf, values), np.flatnonzero(measured.is_preferred))
    doubted = measured.event[best][highest - values[best] > _MOST_APART * units_per_magnitude(scale)]
    chosen = replace(measured, step=rounding_steps(measured)).take(best)
    converted, conversions, notes = _converted(chosen, which[best], ways)
    notes = [*unknown_type_notes(chosen.type, chosen.value, no_way[best], scale), *notes]
    notes += [note for relation in regressions for note in relation_warnings(relation)]
    notes += approximation_notes((kinds[kind] for kind in which[best] if not ways[kind].own), len(best))
    notes += _deep_notes(int(too_deep[best].sum()))
    notes += [
        warning("magnitudes_disagree", **listed)
        for listed in listings(bulletin.origin, np.isin(np.arange(len(bulletin)), doubted))
    ]
    has_outlier = np.isin(np.arange(len(bulletin)), measured.event[is_outlier & (measured.kinds == Scale.MW)])
    notes += [warning("outlying_mw_passed_over", **listed) for listed in listings(bulletin.origin, has_outlier)]
    flags, sources = texts([""] * len(bulletin)), texts([""] * len(bulletin))
    flags[chosen.event[(outside | too_deep)[best]]] = "yes"
    sources[chosen.event] = [f"{kinds[kind]} {value:g}" for kind, value in zip(which[best], chosen.value, strict=True)]
    is_copy = np.zeros(len(measured), dtype=bool)
    is_copy[best] = converted.conversion == ""
    every = Magnitudes.joined([converted, measured.take(~is_copy)], [0, 0])
    done = replace(bulletin, magnitudes=every.regrouped(every.event)).with_columns(
        converted_from=sources, extrapolated=flags
    )
    settings = {"scale": scale, "route": route, "order": [kinds[place] for place in np.argsort(preference)]}
    return Homogenized(done.noting(*notes), scale, tuple(conversions), tuple(regressions), settings)


def _measured(bulletin: Bulletin) -> Magnitudes:
    """An earlier conversion is made anew, unless the magnitude that it came from is gone."""
    magnitudes = bulletin.magnitudes
    if not len(magnitudes):
        raise InputError.from_code("catalog_no_magnitudes")
    is_measured = magnitudes.conversion == ""
    return magnitudes.take(is_measured | (np.bincount(magnitudes.event, is_measured) == 0)[magnitudes.event])


def _ways(kinds: Sequence[str], regressions: Sequence[Regression], route: Route, scale: Scale) -> list[_Way]:
    own = {one.source: one for one in regressions}
    if len(own) < len(regressions) or scale in own:
        raise InputError.from_code("relations_conflict")
    return [_Way(kind, own.get(kind), route, scale) for kind in kinds]


def _preference(kinds: Sequence[str], order: Sequence[str], scale: Scale) -> list[int]:
    for name in order:
        if Scale.named(name) is None and name not in kinds:
            raise InputError.from_code("catalog_magnitude_type_absent", remedy=choose_from(name, kinds), name=name)
    listed = [*map(kind_of, order), scale, *SCALE_FIELDS, *sorted(kinds)]
    return [min(listed.index(kind), listed.index(kind_of(kind))) for kind in kinds]


def _converted(
    chosen: Magnitudes, which: Ints, ways: Sequence[_Way]
) -> tuple[Magnitudes, list[Conversion], list[Note]]:
    value, error, step = (np.empty(len(chosen)) for _ in range(3))
    formulas, conversions, notes = chosen.conversion.copy(), [], list[Note]()
    for way, these in ((way, which == number) for number, way in enumerate(ways) if (which == number).any()):
        own, half = chosen.value[these], chosen.step[these] / 2
        value[these], error[these] = way.convert(own), way.error(own, chosen.error[these])
        step[these] = way.convert(own + half) - way.convert(own - half)
        if way.formula:
            formulas[these] = re.sub(r" \([^()]*\d{4}\)", "", way.formula)
        known = error[these][np.isfinite(error[these])]
        extrapolated, median = int(way.extrapolates(own).sum()), float(np.median(known)) if len(known) else np.nan
        conversions.append(Conversion(way.kind, len(own), own.min(), own.max(), extrapolated, median, way.formula))
        notes += _notes(way, own)
    rounded: dict[str, Any] = {"value": value.round(4), "error": error.round(3), "step": step.round(4)}
    return replace(chosen, type=texts([str(ways[0].target)]), conversion=formulas, **rounded), conversions, notes


def _notes(way: _Way, values: Floats) -> Iterator[Note]:
    if way.own:
        yield assumption("own_relation", count=len(values), formula=way.own.formula, scatter=way.own.scatter)
        if beyond := int(way.beyond_own(values).sum()):
            yield warning(
                "own_relation_extrapolated", count=beyond, source=way.kind, low=way.own.valid[0], high=way.own.valid[1]
            )
    if way.scale and way.scale is not way.target:
        yield from conversion_notes(way.entered(values), way.scale, way.target, way.route)
        if way.route.assumes_scatter(way.scale, way.target):
            yield assumption("scatter_assumed", source=way.scale, target=way.target, scatter=ASSUMED_SCATTER)


def _deep_notes(count: int) -> Iterator[Note]:
    if count:
        yield warning("surface_waves_deep", count=count, km=_DEEPEST_FOR_SURFACE_WAVES_KM)
