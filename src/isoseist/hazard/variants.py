"""One study with a single thing changed: its law, its ellipses, its depth, its b or its Mmax."""

import itertools
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache
from typing import Literal, get_args

from isoseist.attenuation.derived import Elliptical, PgaFromIntensity
from isoseist.attenuation.model import Model
from isoseist.attenuation.ranges import is_point_law
from isoseist.core.errors import InputError, abridge, choose_from, located, require_within
from isoseist.core.magnitude import Route
from isoseist.core.measure import INTENSITY, Measure
from isoseist.core.messages import message
from isoseist.core.notes import Note, assumption, warning
from isoseist.hazard.study import Study, default_levels
from isoseist.hazard.tree import ModelBranch, SourceBranch
from isoseist.sources.distributions import MagnitudeDistribution, TruncatedGutenbergRichter, YoungsCoppersmith
from isoseist.sources.source import DEEP, Depths, Source, SpreadSource

Varied = Literal["law", "ellipses", "depth", "b", "mmax"]

_USUAL_VALUES = {"depth": (10.0, 15.0, 20.0), "b": (-0.1, 0.0, 0.1), "mmax": (-0.3, 0.0, 0.3)}
_RANGES = {"depth": (1, 70), "b": (-0.5, 0.5), "mmax": (-1.5, 1.5)}
AS_GIVEN = "as given"


def vary_study(
    study: Study, vary: Varied = "law", *, laws: Sequence[Model] = (), values: Sequence[float] = ()
) -> dict[str, Study]:
    """Variants by name: under each of `laws` (by default the study's own) alone, or with each of `values`.

    Values are depths in km, or amounts added to every b or Mmax. A single law or value is set against the study itself.
    """
    if vary not in get_args(Varied):
        raise InputError.from_code("variant_unknown", remedy=choose_from(vary, get_args(Varied)), name=vary)
    if laws and vary != "law":
        raise InputError.from_code("variant_laws_unused", name=vary)
    if len(values) and vary not in _RANGES:
        raise InputError.from_code("variant_values_unused", name=vary)
    study = replace(study, quantiles=())
    if vary in ("law", "ellipses"):
        study = _with_measures_of_laws(study)
        variants = _by_law(study, laws) if vary == "law" else _without_ellipses(study)
    else:
        variants = {}
        for value in values or _USUAL_VALUES[vary]:
            quantity = message("variant_depth") if vary == "depth" else message("variant_change", name=vary)
            require_within(quantity, value, *_RANGES[vary])
            name = (
                f"{value:g} km" if vary == "depth" else f"{vary.replace('mm', 'Mm')} {value:+g}" if value else AS_GIVEN
            )
            variants[name] = _at_depth(study, value) if vary == "depth" else _shifted(study, vary, value)
    return variants if len(variants) > 1 else variants | {AS_GIVEN: study}


def _law_in(model: Model, measure: Measure) -> Model | None:
    """The law of intensity that a model is, or is converted from."""
    return model.base if isinstance(model, PgaFromIntensity) else model if measure == INTENSITY else None


def _laws_of(study: Study, measure: Measure) -> list[Model]:
    tree = study.tree
    models = [branch.model for region in tree.regions if region != DEEP for branch in tree.models_for(region, measure)]
    return [law for model in models if (law := _law_in(model, measure))]


def _own_laws(study: Study) -> list[Model]:
    return [law for measure in study.levels for law in _laws_of(study, measure)]


def _with_measures_of_laws(study: Study) -> Study:
    """The other measures would be the same in every variant."""
    levels = {m: default_levels(m) if m == INTENSITY else own for m, own in study.levels.items() if _laws_of(study, m)}
    if not levels:
        raise InputError.from_code("variant_no_crustal_law")
    dropped = [measure.name for measure in study.levels if measure not in levels]
    note = warning("measures_not_varied", measures=abridge(dropped))
    return replace(study, levels=levels, notes=[*study.notes, *[note] * bool(dropped)])


def _with_laws(study: Study, change: Callable[[Model], Model]) -> Study:
    """With each crustal law changed, also where PGA is converted from it."""
    models: dict[str, list[ModelBranch]] = {region: [] for region in study.tree.regions}
    converted = cache(PgaFromIntensity)
    for region, measure in itertools.product(models, study.levels):
        weights: defaultdict[Model, float] = defaultdict(float)
        for branch in study.tree.models_for(region, measure):
            model = branch.model
            if region != DEEP and (law := _law_in(model, measure)):
                model = change(law) if measure == INTENSITY else converted(change(law))
            weights[model] += branch.weight
        models[region] += [ModelBranch(model, weight, frozenset({measure})) for model, weight in weights.items()]
    return replace(study, tree=replace(study.tree, models=models, fallbacks={}))


def _by_law(study: Study, laws: Sequence[Model]) -> dict[str, Study]:
    own = list(dict.fromkeys(_own_laws(study)))
    if not laws and len(own) < 2:
        raise InputError.from_code("variant_single_law")
    if shaped := next((law for law in own if isinstance(law, Elliptical)), None):
        laws = [Elliptical(law, shaped.ellipse, shaped.route) if is_point_law(law) else law for law in laws]
    note = assumption("varied_law")
    study = replace(study, notes=[*(other for other in study.notes if other.code != "paper_weights"), note])
    variants: dict[str, Study] = {}
    for law in laws or own:
        name = law.name if law.name not in variants else f"{law.name} {len(variants) + 1}"
        variants[name] = _with_laws(study, lambda _, law=law: law)  # type: ignore[misc]
    return variants


def _without_ellipses(study: Study) -> dict[str, Study]:
    if not any(isinstance(law, Elliptical) for law in _own_laws(study)):
        raise InputError.from_code("variant_no_ellipses")
    return {
        "ellipses": study,
        "circles": _with_laws(study, lambda law: law.base if isinstance(law, Elliptical) else law),
    }


def _with_sources(study: Study, change: Callable[[Source], Source], notes: Sequence[Note]) -> Study:
    tree = study.tree
    changed = {}
    for source in dict.fromkeys(s for own in (tree, *map(tree.for_measure, study.levels)) for s in own.sources):
        with located(where=message("variant_at_source", name=source.name)):
            changed[source] = change(source)
    if all(new is source for source, new in changed.items()):
        raise InputError.from_code("variant_changes_nothing")

    @cache
    def with_changed(branch: SourceBranch) -> SourceBranch:
        return replace(branch, sources=[changed[source] for source in branch.sources])

    by_measure = {m: list(map(with_changed, own)) for m, own in tree.branches_by_measure.items() if m in study.levels}
    tree = replace(tree, branches=list(map(with_changed, tree.branches)), branches_by_measure=by_measure)
    return replace(study, tree=tree, notes=notes)


def _at_depth(study: Study, km: float) -> Study:
    def moved(source: Source) -> Source:
        if not isinstance(source, SpreadSource) or source.region == DEEP:
            return source
        return replace(source, depths=Depths((km,)), ruptures=source.ruptures.holding([km]))

    note = assumption("varied_depth")
    return _with_sources(study, moved, [*(other for other in study.notes if other.code != "depth_branches"), note])


def _shifted(study: Study, name: str, shift: float) -> Study:
    if not shift:
        return study
    route = study.calculation.route or Route.IBRAGIMOV_2024
    # A background ends where its faults begin; moving that would count earthquakes twice, or lose them.
    caps = {(f.name, f.distribution.mmax) for m in study.source_models for f in m.fits if f.mmax_basis == "cap"}
    skipped: dict[str, None] = {}

    def shifted(source: Source) -> Source:
        law = source.distribution
        if not isinstance(law, TruncatedGutenbergRichter | YoungsCoppersmith):
            skipped[source.name] = None
            return source
        if name == "mmax" and (source.name, law.mmax) in caps:
            return source
        if name == "mmax" and law.mmax + shift <= law.mmin:
            return replace(source, distribution=law.scaled(0))
        new: MagnitudeDistribution = (
            replace(law, b=law.b + shift) if name == "b" else replace(law, mmax=law.mmax + shift)
        )
        if not isinstance(source, SpreadSource) and law.cumulative_rate:
            new = new.scaled(law.moment_rate_n_m(route) / new.moment_rate_n_m(route))
        elif name == "mmax" and isinstance(law, TruncatedGutenbergRichter) and law.cumulative_rate:
            new = law.from_a(law.a, law.b, law.mmin, law.mmax + shift, law.scale)
        return replace(source, distribution=new)

    note = assumption("varied_recurrence")
    varied = _with_sources(study, shifted, [*study.notes, note])
    if not skipped:
        return varied
    note = warning("sources_not_varied", sources=abridge(list(skipped)))
    return replace(varied, notes=[*varied.notes, note])
