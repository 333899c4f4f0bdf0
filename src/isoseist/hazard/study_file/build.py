"""From a study file to a study. The cheap checks come first, so that a mistake is reported at once."""

from collections.abc import Collection, Mapping, Sequence
from pathlib import Path

from isoseist.attenuation.model import SOIL_INPUTS, Model
from isoseist.catalog.mmax import MmaxMethod
from isoseist.core.arrays import Floats
from isoseist.core.errors import InputError, choose_from, located
from isoseist.core.intensity import Rounding
from isoseist.core.magnitude import Route, Scale
from isoseist.core.measure import INTENSITY, Measure
from isoseist.core.notes import Note
from isoseist.core.poisson import poe_in
from isoseist.core.progress import Progress
from isoseist.core.weights import normalised
from isoseist.files.text import checksum
from isoseist.files.vectors import files_of
from isoseist.hazard.calculation import Calculation
from isoseist.hazard.study import Study, checked_levels, checked_poes, checked_quantiles, default_levels
from isoseist.hazard.study_file.catalog import Populations, read_populations
from isoseist.hazard.study_file.ellipses import StudyEllipses
from isoseist.hazard.study_file.equations import PAPER_EQUATIONS, PAPER_GROUND_MOTION, ModelChooser, with_defaults
from isoseist.hazard.study_file.layers import AlreadyRead, Mapped, read_mapped, read_regions
from isoseist.hazard.study_file.parse import Origin, parse_study
from isoseist.hazard.study_file.places import read_increments, read_places
from isoseist.hazard.study_file.schema import CatalogSection, HazardSection, StudyFile
from isoseist.hazard.study_file.sources import SourceBuilder
from isoseist.hazard.tree import LogicTree, ModelBranch, SourceBranch, check_branch_count
from isoseist.sources.cells import default_cell_km
from isoseist.sources.fitting import FitRules
from isoseist.sources.models import Setting
from isoseist.sources.regions import Regions
from isoseist.sources.ruptures import Plane, Ruptures
from isoseist.sources.scaling import Scaling
from isoseist.sources.source import CRUST, DEEP, STABLE, Depths

Models = Mapping[str, Sequence[ModelBranch]]


def build_study(path: Path, own_models: Sequence[Model], progress: Progress) -> Study:
    progress("Reading the study", 0)
    origin, written = Origin(path), parse_study(path)
    file = _with_default_models(written)
    outlines = read_regions(file.regions, origin)
    regions = dict.fromkeys(
        [CRUST, STABLE, DEEP, *outlines, *(e.region for e in (*file.equations, *file.ground_motion))]
    )
    with origin.at("hazard"):
        calculation = _calculation(file, regions)
        poes, levels = _poes(file.hazard), _levels(file.hazard)
        checked_quantiles(file.hazard.quantiles)
    ellipses = StudyEllipses(file.ellipses, origin, Route(file.magnitudes.route))
    models, notes = _models(file, list(levels), ModelChooser(origin, own_models, ellipses))
    notes += ellipses.notes
    names = _model_names(file)
    with origin.at("sources"):
        weights, remarks = normalised(names, [section.weight for section in file.sources])
        check_branch_count(len(file.sources) * len(file.depths.km))
    deep_km = (file.catalog or CatalogSection(file="")).deep_km
    depths, deepest_km = _depths(file, models, list(levels), deep_km, origin)
    rules, ruptures = _rules(file, origin), _ruptures(file, depths, origin)
    notes += [*remarks, *normalised([f"{km:g} km" for km in depths.km], file.depths.weights)[1]]
    catalog_path = origin.file("catalog.file", file.catalog.file) if file.catalog else None
    needs_soil = any(branch.model.needs & SOIL_INPUTS for some in models.values() for branch in some)
    sites, towns = read_places(file, origin, needs_soil, notes)
    increments = read_increments(file, origin, sites, notes)
    already_read: AlreadyRead = {}
    mapped = [
        read_mapped(section, f"sources[{n}]", origin, regions, already_read)
        for n, section in enumerate(file.sources, start=1)
    ]
    _check_regions_are_used(file, outlines, mapped, origin)

    populations = Populations({}, [])
    if file.catalog and catalog_path:
        progress("Reading and declustering the catalogue", 0)
        populations = read_populations(
            file.catalog,
            catalog_path,
            file.magnitudes,
            origin,
            deepest_km=deepest_km,
            sites=sites,
            reach_km=file.hazard.max_distance_km,
        )
    crust = populations.by_region.get(CRUST)
    setting = Setting(CRUST, crust, rules, depths, ruptures, calculation.cell_km or default_cell_km(min(depths.km)))
    builder = SourceBuilder(
        populations.by_region, setting, Regions(outlines), ellipses, Route(file.magnitudes.route), deep_km, deepest_km
    )
    source_models, branches = [], []
    for index, section in enumerate(file.sources):
        progress("Fitting the sources", index / len(file.sources))
        with origin.at(f"sources[{index + 1}]"):
            model, own_branches = builder.build(section, mapped[index], names[index], weights[index])
        source_models.append(model)
        branches += own_branches
    if any(model.fits for model in source_models):
        notes += _spread_notes(file, setting, list(levels))
    notes += [*_unused_model_notes(written, branches), *ellipses.source_notes()]
    with located(path):
        return Study(
            tree=LogicTree(branches, models, {region: CRUST for region in regions if region != DEEP}),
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
            translations={str(language): words for language, words in file.translations.items()},
            source_models=source_models,
            mainshocks=crust.mainshocks if crust else None,
            notes=[*populations.notes, *notes, *builder.notes],
            inputs={part: checksum(part) for named in origin.files for part in files_of(named)},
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


def _models(file: StudyFile, measures: list[Measure], chooser: ModelChooser) -> tuple[Models, list[Note]]:
    motions = [measure for measure in measures if measure != INTENSITY]
    equations, ground_motion = chooser.equations(file.equations), chooser.ground_motion(file.ground_motion, motions)
    models: dict[str, list[ModelBranch]] = {}
    for wanted, by_region in ((INTENSITY in measures, equations), (bool(motions), ground_motion)):
        for region, branches in by_region.items() if wanted else ():
            models.setdefault(region, []).extend(branches)
    notes = [note for note in chooser.notes if INTENSITY in measures or note.code != "paper_weights"]
    if file.ground_motion and not motions:
        notes.append(
            Note.warning("ground_motion_unused", "Ground-motion models are given, but measures names only intensity.")
        )
    return models, notes


def _unused_model_notes(written: StudyFile, branches: Sequence[SourceBranch]) -> list[Note]:
    used = {source.region for branch in branches for source in branch.sources}
    return [
        Note.warning(
            "models_unused",
            "Models are given for the region {region}, which has no sources. Draw it under [[regions]].",
            region=region,
        )
        for region in sorted(
            {entry.region for entry in (*written.equations, *written.ground_motion)} - used - {CRUST, DEEP}
        )
    ]


def _check_regions_are_used(file: StudyFile, outlines: Collection[str], mapped: list[Mapped], origin: Origin) -> None:
    """A misspelt region would leave its models unused, and its ground under the crust's."""
    drawn = {
        CRUST,
        STABLE,
        DEEP,
        *outlines,
        *(zone.region for m in mapped for zone in m.zones if zone.region),
        *(fault.region for m in mapped for fault in m.faults if fault.region),
    }
    served = {STABLE, *(entry.region for entry in (*file.equations, *file.ground_motion))}
    for name in sorted(served - drawn):
        raise InputError(
            f"models are given for the region '{name}', which has no ground",
            choose_from(name, sorted(drawn)),
            file=origin.path,
        )
    for name in sorted(set(outlines) - served):
        raise InputError(
            f"the region '{name}' has no models of its own",
            choose_from(name, sorted(served - {CRUST, DEEP})),
            file=origin.path,
        )


def _calculation(file: StudyFile, regions: Collection[str]) -> Calculation:
    hazard = file.hazard
    return Calculation(
        time_span_years=hazard.time_span_years,
        truncation_sigma=hazard.truncation_sigma,
        max_distance_km=dict.fromkeys(regions, hazard.max_distance_km) | {DEEP: hazard.deep_max_distance_km},
        route=Route(file.magnitudes.route),
        magnitude_bin=hazard.magnitude_bin,
        cell_km=hazard.cell_km,
        rupture_step_km=hazard.rupture_step_km,
    )


def _poes(hazard: HazardSection) -> tuple[float, ...]:
    if hazard.poes and hazard.return_periods_years:
        raise InputError("both poes and return_periods_years are given", "Keep one of the two.")
    poes = hazard.poes or [poe_in(hazard.time_span_years, years) for years in hazard.return_periods_years or ()]
    # Russian codes state the probability of not exceeding, which would give a map of nearly nothing.
    if hazard.poes and min(poes) >= 0.9:
        raise InputError(
            f"poes are probabilities of exceedance, from 0 to 1, and {poes[0]:g} is implausible",
            "For 10 % in the time span, or P = 0.90 of not exceeding, write 0.1. "
            "If a frequent level is meant, give return_periods_years.",
        )
    return checked_poes(poes, hazard.time_span_years)


def _levels(hazard: HazardSection) -> dict[Measure, Floats]:
    levels = {measure: default_levels(measure) for measure in map(Measure.named, hazard.measures)}
    for name, values in hazard.levels.items():
        if (measure := Measure.named(name)) not in levels:
            raise InputError(f"levels are given for {name}, which is not computed", "Add it to measures.")
        levels[measure] = checked_levels(measure, values)
    return levels


def _model_names(file: StudyFile) -> list[str]:
    written = [section.name for section in file.sources]
    return [name if written.count(name) == 1 else f"{name} {number}" for number, name in enumerate(written, start=1)]


def _depths(
    file: StudyFile, models: Models, measures: list[Measure], deep_km: float, origin: Origin
) -> tuple[Depths, float]:
    """The depths of crustal sources, and the depth below which no model holds."""
    limits = {region: min(branch.model.validity.depth_km[1] for branch in some) for region, some in models.items()}
    crustal_limit = min(limit for region, limit in limits.items() if region != DEEP)
    with origin.at("catalog.deep_km"):
        if file.catalog and deep_km > crustal_limit:
            raise InputError(
                f"events down to {deep_km:g} km would go to equations that hold to {crustal_limit:g} km",
                'Lower deep_km. Deeper events need an equation with region = "deep".',
            )
    with origin.at("depths"):
        depths = Depths(tuple(file.depths.km), tuple(file.depths.weights))
        if max(depths.km) > crustal_limit:
            raise InputError(
                f"the equations hold to a depth of {crustal_limit:g} km, not {max(depths.km):g} km",
                "Give crustal depths here.",
            )
    for measure in measures if DEEP in models else ():
        if not any(branch.serves(measure) for branch in models[DEEP]):
            raise InputError(
                f"deep earthquakes have a model for some measures, but none for {measure.name}",
                f'Add one with region = "deep", or compute {measure.name} in a study of its own.',
                file=origin.path,
            )
    return depths, max(limits.get(DEEP, 0.0), deep_km)


def _rules(file: StudyFile, origin: Origin) -> FitRules:
    given = file.magnitudes
    with origin.at("magnitudes"):
        if given.mmax_floor <= given.mmin:
            raise InputError(
                f"mmax_floor ({given.mmax_floor:g}) is not above mmin ({given.mmin:g})", "Raise mmax_floor."
            )
    return FitRules(
        Scale(given.scale),
        given.mmin,
        given.mmax_margin,
        given.mmax_floor,
        given.fewest_events,
        MmaxMethod(given.mmax_method),
    )


def _ruptures(file: StudyFile, depths: Depths, origin: Origin) -> Ruptures:
    given = file.ruptures
    with origin.at("ruptures"):
        plane = Plane(strike_deg=given.strike_deg, dip_deg=given.dip_deg, rake_deg=given.rake_deg)
        layer = {"upper_km": given.upper_km, "lower_km": given.lower_km}
        return Ruptures(
            scaling=Scaling(given.scaling), aspect_ratio=given.aspect_ratio, planes=(plane,), **layer
        ).holding(depths.km)


def _spread_notes(file: StudyFile, setting: Setting, measures: list[Measure]) -> list[Note]:
    depths, ruptures = setting.depths, setting.ruptures
    notes = [
        Note.assumption(
            "depth_branches",
            "Crustal zones and smoothed sources lie at depths of {depths} km, as branches of the logic tree, unless a "
            "zone has its own. Their earthquakes count from {scale} {mmin:g}.",
            depths=", ".join(f"{km:g} ({weight:.3g})" for km, weight in zip(depths.km, depths.weights, strict=True)),
            scale=file.magnitudes.scale,
            mmin=file.magnitudes.mmin,
        ),
        Note.assumption(
            "ruptures",
            "Unless a zone says otherwise, its ruptures have strike {strike}, dip {dip:g}° and rake {rake:g}°, sizes "
            "by {scaling}, and stay between {upper:g} and {lower:g} km.",
            strike="any" if file.ruptures.strike_deg is None else f"{file.ruptures.strike_deg:g}°",
            dip=file.ruptures.dip_deg,
            rake=file.ruptures.rake_deg,
            scaling=ruptures.scaling,
            upper=ruptures.upper_km,
            lower=ruptures.lower_km,
        ),
    ]
    return notes[:1] if measures == [INTENSITY] else notes
