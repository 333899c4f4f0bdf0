"""Converting the plain sections of a study file into the checked values that a run takes."""

from collections.abc import Collection, Mapping, Sequence

from isoseist.catalog.mmax import MmaxMethod
from isoseist.core.arrays import Floats
from isoseist.core.errors import InputError
from isoseist.core.magnitude import Route, Scale
from isoseist.core.measure import INTENSITY, Measure
from isoseist.core.messages import term
from isoseist.core.notes import Note, assumption
from isoseist.core.poisson import poe_in
from isoseist.hazard.calculation import Calculation
from isoseist.hazard.study import checked_levels, checked_poes, default_levels
from isoseist.hazard.study_file.parse import StudyContext
from isoseist.hazard.study_file.schema import HazardSection, StudyFile
from isoseist.hazard.tree import ModelBranch
from isoseist.sources.fitting import FitRules
from isoseist.sources.models import SourceContext
from isoseist.sources.ruptures import Plane, Ruptures
from isoseist.sources.scaling import Scaling
from isoseist.sources.source import DEEP, Depths

Models = Mapping[str, Sequence[ModelBranch]]


def calculation_of(file: StudyFile, regions: Collection[str]) -> Calculation:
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


def poes_of(hazard: HazardSection) -> tuple[float, ...]:
    if hazard.poes and hazard.return_periods_years:
        raise InputError.from_code("study_poes_and_periods")
    poes = hazard.poes or [poe_in(hazard.time_span_years, years) for years in hazard.return_periods_years or ()]
    if hazard.return_periods_years and max(poes) > 1 - 1e-9:
        years = min(hazard.return_periods_years)
        raise InputError.from_code("study_period_too_short", years=years, poe=years / 100)
    # Russian building codes state the probability of non-exceedance, which would give a map of almost no hazard.
    if hazard.poes and min(poes) >= 0.9:
        raise InputError.from_code("study_poes_too_high", poe=poes[0])
    return checked_poes(poes, hazard.time_span_years)


def levels_of(hazard: HazardSection) -> dict[Measure, Floats]:
    levels = {measure: default_levels(measure) for measure in map(Measure.named, hazard.measures)}
    for name, values in hazard.levels.items():
        measure = Measure.named(name)
        if measure not in levels:
            raise InputError.from_code("study_levels_without_measure", measure=name)
        levels[measure] = checked_levels(measure, values)
    return levels


def depths_of(file: StudyFile, models: Models, deep_km: float, context: StudyContext) -> Depths:
    """Give the depths of crustal sources, checked against the crustal models' range of validity."""
    crustal = [branch.model for region, branches in models.items() if region != DEEP for branch in branches]
    crustal_limit = min(model.validity.depth_km[1] for model in crustal)
    with context.at("catalog.deep_km"):
        if file.catalog and deep_km > crustal_limit:
            raise InputError.from_code("study_deep_km_beyond_models", km=deep_km, limit=crustal_limit)
    with context.at("depths"):
        depths = Depths(tuple(file.depths.km), tuple(file.depths.weights))
        if max(depths.km) > crustal_limit:
            raise InputError.from_code("study_depth_beyond_models", km=max(depths.km), limit=crustal_limit)
    return depths


def fit_rules_of(file: StudyFile, context: StudyContext) -> FitRules:
    section = file.magnitudes
    with context.at("magnitudes"):
        if section.mmax_floor <= section.mmin:
            raise InputError.from_code("study_mmax_floor_too_low", floor=section.mmax_floor, mmin=section.mmin)
    return FitRules(
        Scale(section.scale),
        section.mmin,
        section.mmax_margin,
        section.mmax_floor,
        section.fewest_events,
        MmaxMethod(section.mmax_method),
    )


def ruptures_of(file: StudyFile, depths: Depths, context: StudyContext) -> Ruptures:
    section = file.ruptures
    with context.at("ruptures"):
        plane = Plane(strike_deg=section.strike_deg, dip_deg=section.dip_deg, rake_deg=section.rake_deg)
        layer = {"upper_km": section.upper_km, "lower_km": section.lower_km}
        return Ruptures(
            scaling=Scaling(section.scaling), aspect_ratio=section.aspect_ratio, planes=(plane,), **layer
        ).holding(depths.km)


def distributed_source_notes(file: StudyFile, setting: SourceContext, measures: list[Measure]) -> list[Note]:
    depths, ruptures = setting.depths, setting.ruptures
    listed = ", ".join(f"{km:g} ({weight:.3g})" for km, weight in zip(depths.km, depths.weights, strict=True))
    depth_note = assumption("depth_branches", depths=listed, scale=file.magnitudes.scale, mmin=file.magnitudes.mmin)
    if measures == [INTENSITY]:
        return [depth_note]
    rupture_note = assumption(
        "ruptures",
        strike=term("any") if file.ruptures.strike_deg is None else f"{file.ruptures.strike_deg:g}°",
        dip=file.ruptures.dip_deg,
        rake=file.ruptures.rake_deg,
        scaling=ruptures.scaling,
        upper=ruptures.upper_km,
        lower=ruptures.lower_km,
    )
    return [depth_note, rupture_note]
