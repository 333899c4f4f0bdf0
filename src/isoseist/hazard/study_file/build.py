"""Building a study from a study file. The cheap checks come first, so that a mistake is reported at once."""

from collections.abc import Collection, Sequence
from pathlib import Path

from isoseist.attenuation.model import SOIL_INPUTS, Model
from isoseist.core.errors import InputError, choose_from, located
from isoseist.core.intensity import Rounding
from isoseist.core.magnitude import Route
from isoseist.core.measure import INTENSITY, Measure
from isoseist.core.messages import message
from isoseist.core.notes import Note, warning
from isoseist.core.progress import Progress
from isoseist.core.spelling import settings_as_keys
from isoseist.core.translations import languages
from isoseist.core.weights import normalised
from isoseist.files.gis.layers import checksums_of
from isoseist.files.tables.options import TableOptions
from isoseist.hazard.study import Study, checked_quantiles
from isoseist.hazard.study_file.catalog import Populations, read_populations
from isoseist.hazard.study_file.depth_limits import DepthLimit, depth_limits
from isoseist.hazard.study_file.ellipses import StudyEllipses
from isoseist.hazard.study_file.equations import PAPER_EQUATIONS, PAPER_GROUND_MOTION, ModelBranchBuilder, with_defaults
from isoseist.hazard.study_file.layers import FaultCache, SourceFeatures, read_features, read_regions
from isoseist.hazard.study_file.parse import StudyContext, parse_study
from isoseist.hazard.study_file.places import read_increments, read_places
from isoseist.hazard.study_file.plausible import setting_warnings
from isoseist.hazard.study_file.schema import CatalogSection, StudyFile
from isoseist.hazard.study_file.settings import (
    Models,
    calculation_of,
    depths_of,
    distributed_source_notes,
    fit_rules_of,
    levels_of,
    poes_of,
    ruptures_of,
)
from isoseist.hazard.study_file.sources import SourceBuilder
from isoseist.hazard.study_file.tables import with_table_options
from isoseist.hazard.tree import LogicTree, ModelBranch, SourceBranch, check_branch_count
from isoseist.sources.cells import default_cell_km
from isoseist.sources.models import SourceContext
from isoseist.sources.plausible import activity_warnings
from isoseist.sources.regions import Regions
from isoseist.sources.source import CRUST, DEEP, STABLE


def build_study(path: Path, own_models: Sequence[Model], progress: Progress, options: TableOptions) -> Study:
    progress(message("study_reading"), 0)
    written, option_notes = with_table_options(parse_study(path), options)
    with settings_as_keys():
        return _assemble(written, path, own_models, progress, option_notes)


def _assemble(
    written: StudyFile, path: Path, own_models: Sequence[Model], progress: Progress, option_notes: list[Note]
) -> Study:
    implausible = setting_warnings(written)
    context = StudyContext(path, implausible)
    file = _with_default_models(written)
    outlines = read_regions(file.regions, context)
    regions = dict.fromkeys(
        [CRUST, STABLE, DEEP, *outlines, *(e.region for e in (*file.equations, *file.ground_motion))]
    )
    with context.at("hazard"):
        calculation = calculation_of(file, regions)
        poes, levels = poes_of(file.hazard), levels_of(file.hazard)
        checked_quantiles(file.hazard.quantiles)
    ellipses = StudyEllipses(file.ellipses, context, Route(file.magnitudes.route))
    models, notes = _models(file, list(levels), ModelBranchBuilder(context, own_models, ellipses))
    notes += [*option_notes, *implausible, *ellipses.notes, *_language_notes(file)]
    names = _model_names(file)
    with context.at("sources"):
        weights, weight_notes = normalised(names, [section.weight for section in file.sources])
        check_branch_count(len(file.sources) * len(file.depths.km))
    deep_km = (file.catalog or CatalogSection(file="")).deep_km
    depths, limits = depths_of(file, models, deep_km, context), depth_limits(models, list(levels), deep_km)
    rules, ruptures = fit_rules_of(file, context), ruptures_of(file, depths, context)
    notes += [*weight_notes, *normalised([f"{km:g} km" for km in depths.km], file.depths.weights)[1]]
    catalog_path = context.file("catalog.file", file.catalog.file) if file.catalog else None
    needs_soil = any(branch.model.needs & SOIL_INPUTS for branches in models.values() for branch in branches)
    sites, towns = read_places(file, context, needs_soil, notes)
    increments = read_increments(file, context, sites, notes)
    fault_cache: FaultCache = {}
    all_features = [
        read_features(section, f"sources[{n}]", context, regions, rules.scale, fault_cache)
        for n, section in enumerate(file.sources, start=1)
    ]
    _check_regions_are_used(file, outlines, all_features, context)

    populations = Populations()
    if file.catalog and catalog_path:
        progress(message("study_reading_catalog"), 0)
        populations = read_populations(
            file.catalog,
            catalog_path,
            file.magnitudes,
            context,
            limits=limits,
            sites=sites,
            reach_km=file.hazard.max_distance_km,
        )
    crust = populations.crust
    setting = SourceContext(
        CRUST, crust, rules, depths, ruptures, calculation.cell_km or default_cell_km(min(depths.km))
    )
    builder = SourceBuilder(
        populations, setting, Regions(outlines), ellipses, Route(file.magnitudes.route), deep_km, limits
    )
    source_models = []
    by_limit: dict[DepthLimit, list[SourceBranch]] = {limit: [] for limit in limits}
    for index, section in enumerate(file.sources):
        progress(message("study_fitting_sources"), index / len(file.sources))
        with context.at(f"sources[{index + 1}]"):
            model, branches_by_limit = builder.build(section, all_features[index], names[index], weights[index])
        source_models.append(model)
        for limit in limits:
            by_limit[limit] += branches_by_limit[limit]
    branches = by_limit[limits[0]]
    by_measure = {measure: by_limit[limit] for limit in limits[1:] for measure in limit.measures}
    fallbacks = {region: CRUST for region in regions if region != DEEP}
    if any(model.fits for model in source_models):
        notes += distributed_source_notes(file, setting, list(levels))
    notes += _unused_model_notes(written, branches)
    sources = dict.fromkeys(source for branch in branches for source in branch.sources)
    notes += activity_warnings(sources, calculation.route, "a, rate, reference_magnitude, events_a_year")
    notes += ellipses.zone_notes((zone for features in all_features for zone in features.zones), deep_km)
    with located(path):
        return Study(
            tree=LogicTree(branches, models, fallbacks, branches_by_measure=by_measure),
            sites=sites,
            towns=towns,
            increments=increments.at if increments else None,
            levels=levels,
            poes=poes,
            quantiles=file.hazard.quantiles,
            calculation=calculation,
            rounding=Rounding(file.hazard.rounding),
            title=file.title,
            remark=file.remark,
            translations=file.translations,
            source_models=source_models,
            mainshocks=crust.mainshocks if crust else None,
            notes=[*populations.notes, *notes, *builder.notes],
            inputs=checksums_of(*context.files),
            settings=file.model_dump(exclude_none=True),
        )


def _with_default_models(file: StudyFile) -> StudyFile:
    only_intensity = [name.lower() for name in file.hazard.measures] == [INTENSITY.name]
    return file.model_copy(
        update={
            "equations": with_defaults(file.equations, PAPER_EQUATIONS),
            "ground_motion": with_defaults(file.ground_motion, [] if only_intensity else PAPER_GROUND_MOTION),
        }
    )


def _models(file: StudyFile, measures: list[Measure], builder: ModelBranchBuilder) -> tuple[Models, list[Note]]:
    motions = [measure for measure in measures if measure != INTENSITY]
    equations, ground_motion = builder.equations(file.equations), builder.ground_motion(file.ground_motion, motions)
    models: dict[str, list[ModelBranch]] = {}
    if INTENSITY in measures:
        models = {region: list(branches) for region, branches in equations.items()}
    if motions:
        for region, branches in ground_motion.items():
            models.setdefault(region, []).extend(branches)
    notes = [note for note in builder.notes if INTENSITY in measures or note.code != "paper_weights"]
    if file.ground_motion and not motions:
        notes.append(warning("ground_motion_unused"))
    return models, notes


def _unused_model_notes(written: StudyFile, branches: Sequence[SourceBranch]) -> list[Note]:
    used = {source.region for branch in branches for source in branch.sources}
    given = {entry.region for entry in (*written.equations, *written.ground_motion)}
    return [warning("models_unused", region=region) for region in sorted(given - used - {CRUST, DEEP})]


def _check_regions_are_used(
    file: StudyFile, outlines: Collection[str], layers: list[SourceFeatures], context: StudyContext
) -> None:
    """Refuse a misspelt region, whose models would go unused while its area took those of the crust."""
    with_area = {
        CRUST,
        STABLE,
        DEEP,
        *outlines,
        *(zone.region for layer in layers for zone in layer.zones if zone.region),
        *(fault.region for layer in layers for fault in layer.faults if fault.region),
    }
    with_models = {STABLE, *(entry.region for entry in (*file.equations, *file.ground_motion))}
    if with_models - with_area:
        name = min(with_models - with_area)
        remedy = choose_from(name, sorted(with_area))
        raise InputError.from_code("study_region_without_area", file=context.path, remedy=remedy, name=name)
    if set(outlines) - with_models:
        name = min(set(outlines) - with_models)
        remedy = choose_from(name, sorted(with_models - {CRUST, DEEP}))
        raise InputError.from_code("study_region_without_models", file=context.path, remedy=remedy, name=name)


def _model_names(file: StudyFile) -> list[str]:
    written = [section.name for section in file.sources]
    return [name if written.count(name) == 1 else f"{name} {number}" for number, name in enumerate(written, start=1)]


def _language_notes(file: StudyFile) -> list[Note]:
    return [
        warning("translations_language_unknown", language=language, languages=", ".join(languages()))
        for language in file.translations
        if language not in languages()
    ]
