"""Variants of a study for sensitivity analysis: another law, no ellipses, or another depth, b or Mmax."""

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

_DEFAULT_VALUES = {"depth": (10.0, 15.0, 20.0), "b": (-0.1, 0.0, 0.1), "mmax": (-0.3, 0.0, 0.3)}
_RANGES = {"depth": (1, 70), "b": (-0.5, 0.5), "mmax": (-1.5, 1.5)}
_SYMBOLS = {"b": "b", "mmax": "Mmax"}
AS_GIVEN = "as given"


def vary_study(
    study: Study, vary: Varied = "law", *, laws: Sequence[Model] = (), values: Sequence[float] = ()
) -> dict[str, Study]:
    """Make variants of a study that differ in one respect, for a sensitivity analysis with `compare_hazard`.

    Sources are not fitted again, and the variants have no quantiles.

    Parameters
    ----------
    study : Study
        The study to vary.
    vary : {"law", "ellipses", "depth", "b", "mmax"}
        What to vary: the crustal intensity prediction equation, elliptical against circular isoseismals, the depth of
        crustal zones and smoothed sources, or every source's b-value or maximum magnitude.
    laws : sequence of Model, optional
        The equations to use, each one alone; by default the study's own.
    values : sequence of float, optional
        Depths in km (10, 15 and 20 by default), or amounts to add to b (0 and ±0.1) or to Mmax (0 and ±0.3).

    Returns
    -------
    dict of str to Study
        The variants by name. A single variant is followed by the study itself, under the name "as given".

    References
    ----------
    Artikov, Ibragimov, Ibragimova and Mirzaev (2020), Geodinamika i tektonofizika 11(3), 606–623, table 3.
    """
    if vary not in get_args(Varied):
        raise InputError.from_code("variant_unknown", remedy=choose_from(vary, get_args(Varied)), name=vary)
    if laws and vary != "law":
        raise InputError.from_code("variant_laws_unused", name=vary)
    if len(values) and vary not in _RANGES:
        raise InputError.from_code("variant_values_unused", name=vary)
    study = replace(study, quantiles=())
    variants = {}
    if vary == "law":
        study = _with_measures_of_laws(study)
        variants = _by_law(study, laws)
    elif vary == "ellipses":
        variants = _without_ellipses(_with_measures_of_laws(study))
    elif vary == "depth":
        for km in values or _DEFAULT_VALUES[vary]:
            require_within(message("variant_depth"), km, *_RANGES[vary])
            variants[f"{km:g} km"] = _at_depth(study, km)
    else:
        for shift in values or _DEFAULT_VALUES[vary]:
            require_within(message("variant_change", name=vary), shift, *_RANGES[vary])
            name = f"{_SYMBOLS[vary]} {shift:+g}" if shift else AS_GIVEN
            variants[name] = _shifted(study, vary, shift)
    if len(variants) == 1:
        variants[AS_GIVEN] = study
    return variants


def _intensity_law_of(model: Model, measure: Measure) -> Model | None:
    """Give the intensity prediction equation that a model is, or that it converts to PGA."""
    if isinstance(model, PgaFromIntensity):
        return model.base
    return model if measure == INTENSITY else None


def _laws_of(study: Study, measure: Measure) -> list[Model]:
    tree = study.tree
    models = [branch.model for region in tree.regions if region != DEEP for branch in tree.models_for(region, measure)]
    return [law for model in models if (law := _intensity_law_of(model, measure))]


def _crustal_laws(study: Study) -> list[Model]:
    return [law for measure in study.levels for law in _laws_of(study, measure)]


def _with_measures_of_laws(study: Study) -> Study:
    """Keep only the measures that depend on a crustal law. The others would be the same in every variant."""
    levels = {measure: values for measure, values in study.levels.items() if _laws_of(study, measure)}
    if INTENSITY in levels:
        levels[INTENSITY] = default_levels(INTENSITY)
    if not levels:
        raise InputError.from_code("variant_no_crustal_law")
    dropped = [measure.name for measure in study.levels if measure not in levels]
    notes = list(study.notes)
    if dropped:
        notes.append(warning("measures_not_varied", measures=abridge(dropped)))
    return replace(study, levels=levels, notes=notes)


def _with_laws(study: Study, change: Callable[[Model], Model]) -> Study:
    """Apply `change` to each crustal law, also where PGA is converted from it."""
    models: dict[str, list[ModelBranch]] = {region: [] for region in study.tree.regions}
    converted = cache(PgaFromIntensity)
    for region, measure in itertools.product(models, study.levels):
        weights: defaultdict[Model, float] = defaultdict(float)
        for branch in study.tree.models_for(region, measure):
            model = branch.model
            if region != DEEP and (law := _intensity_law_of(model, measure)):
                model = change(law) if measure == INTENSITY else converted(change(law))
            weights[model] += branch.weight
        models[region] += [ModelBranch(model, weight, frozenset({measure})) for model, weight in weights.items()]
    return replace(study, tree=replace(study.tree, models=models, fallbacks={}))


def _by_law(study: Study, laws: Sequence[Model]) -> dict[str, Study]:
    study_laws = list(dict.fromkeys(_crustal_laws(study)))
    if not laws and len(study_laws) < 2:
        raise InputError.from_code("variant_single_law")
    if elliptical := next((law for law in study_laws if isinstance(law, Elliptical)), None):
        laws = [Elliptical(law, elliptical.ellipse, elliptical.route) if is_point_law(law) else law for law in laws]
    note = assumption("varied_law")
    study = replace(study, notes=[*(other for other in study.notes if other.code != "paper_weights"), note])
    variants: dict[str, Study] = {}
    for law in laws or study_laws:
        name = law.name
        if name in variants:
            name = f"{name} {len(variants) + 1}"
        variants[name] = _with_laws(study, lambda _, law=law: law)  # type: ignore[misc]
    return variants


def _without_ellipses(study: Study) -> dict[str, Study]:
    if not any(isinstance(law, Elliptical) for law in _crustal_laws(study)):
        raise InputError.from_code("variant_no_ellipses")
    return {
        "ellipses": study,
        "circles": _with_laws(study, lambda law: law.base if isinstance(law, Elliptical) else law),
    }


def _with_sources(study: Study, change: Callable[[Source], Source], notes: Sequence[Note]) -> Study:
    tree = study.tree
    trees = [tree, *map(tree.for_measure, study.levels)]
    changed = {}
    for source in dict.fromkeys(s for t in trees for s in t.sources):
        with located(where=message("variant_at_source", name=source.name)):
            changed[source] = change(source)
    if all(new is source for source, new in changed.items()):
        raise InputError.from_code("variant_changes_nothing")

    @cache
    def with_changed(branch: SourceBranch) -> SourceBranch:
        return replace(branch, sources=[changed[source] for source in branch.sources])

    by_measure = {
        measure: list(map(with_changed, branches))
        for measure, branches in tree.branches_by_measure.items()
        if measure in study.levels
    }
    tree = replace(tree, branches=list(map(with_changed, tree.branches)), branches_by_measure=by_measure)
    return replace(study, tree=tree, notes=notes)


def _at_depth(study: Study, km: float) -> Study:
    def moved(source: Source) -> Source:
        if not isinstance(source, SpreadSource) or source.region == DEEP:
            return source
        return replace(source, depths=Depths((km,)), ruptures=source.ruptures.holding([km]))

    note = assumption("varied_depth")
    return _with_sources(study, moved, [*(other for other in study.notes if other.code != "depth_branches"), note])


def _shifted(study: Study, parameter: str, shift: float) -> Study:
    if not shift:
        return study
    route = study.calculation.route or Route.IBRAGIMOV_2024
    # A background's Mmax is the faults' Mmin. Moving it would count earthquakes twice, or lose them.
    caps = {(f.name, f.distribution.mmax) for m in study.source_models for f in m.fits if f.mmax_basis == "cap"}
    skipped: dict[str, None] = {}

    def shifted(source: Source) -> Source:
        mfd = source.distribution
        if not isinstance(mfd, TruncatedGutenbergRichter | YoungsCoppersmith):
            skipped[source.name] = None
            return source
        if parameter == "mmax" and (source.name, mfd.mmax) in caps:
            return source
        if parameter == "mmax" and mfd.mmax + shift <= mfd.mmin:
            return replace(source, distribution=mfd.scaled(0))
        new: MagnitudeDistribution
        if parameter == "b":
            new = replace(mfd, b=mfd.b + shift)
        else:
            new = replace(mfd, mmax=mfd.mmax + shift)
        if not isinstance(source, SpreadSource) and mfd.cumulative_rate:
            new = new.scaled(mfd.moment_rate_n_m(route) / new.moment_rate_n_m(route))
        elif parameter == "mmax" and isinstance(mfd, TruncatedGutenbergRichter) and mfd.cumulative_rate:
            new = mfd.from_a(mfd.a, mfd.b, mfd.mmin, mfd.mmax + shift, mfd.scale)
        return replace(source, distribution=new)

    note = assumption("varied_recurrence")
    varied = _with_sources(study, shifted, [*study.notes, note])
    if not skipped:
        return varied
    note = warning("sources_not_varied", sources=abridge(list(skipped)))
    return replace(varied, notes=[*varied.notes, note])
