"""Notes on a run's models, and on where the run extrapolates them beyond their ranges of validity."""

import itertools
from collections.abc import Sequence

from isoseist.attenuation.derived import PgaFromIntensity
from isoseist.attenuation.linear import LinearEquation
from isoseist.attenuation.model import CRUSTAL_DEPTHS_KM, Model, Validity
from isoseist.attenuation.ranges import falls_to_km
from isoseist.attenuation.registry import built_in_names
from isoseist.attenuation.table import TableModel
from isoseist.core.arrays import floats
from isoseist.core.errors import abridge
from isoseist.core.measure import INTENSITY, Measure
from isoseist.core.notes import Note, assumption, warning
from isoseist.core.sites import Sites
from isoseist.hazard.calculation import Calculation
from isoseist.hazard.study import Study
from isoseist.sources.distributions import IncrementalRates
from isoseist.sources.plausible import CRUSTAL_DEPTH_KM
from isoseist.sources.source import Source, SpreadSource


def range_notes(study: Study, sites: Sites, sources: Sequence[Source]) -> list[Note]:
    """Give each model's own notes, and notes on where the sources and sites lie outside its range of validity."""
    notes = []
    checked = set()
    for measure in study.levels:
        tree = study.tree.for_measure(measure)
        tree_sources = set(tree.sources)
        for region in tree.regions:
            region_sources = [source for source in sources if source.region == region and source in tree_sources]
            models = [branch.model for branch in tree.models_for(region, measure)]
            validities = [(model, _validity(model, measure)) for model in models]
            if (tree, region, *validities) not in checked:
                checked.add((tree, region, *validities))
                notes += _region_notes(validities, region_sources, sites, study.calculation, region)
    return notes


def _validity(model: Model, measure: Measure) -> Validity:
    """Give a model's range for one measure. A table has a separate grid of magnitudes and distances for each."""
    base = _base_model(model)
    if isinstance(base, TableModel):
        return base.validity_for(INTENSITY if isinstance(model, PgaFromIntensity) else measure)
    return model.validity


def _base_model(model: Model) -> Model:
    while hasattr(model, "base"):
        model = model.base
    return model


def _region_notes(
    models: Sequence[tuple[Model, Validity]],
    sources: Sequence[Source],
    sites: Sites,
    calculation: Calculation,
    region: str,
) -> list[Note]:
    notes = []
    mfds = list(dict.fromkeys(source.distribution.shape(calculation.magnitude_bin)[0] for source in sources))
    reach_km = calculation.reach_km(region)
    for model, validity in models:
        notes += model.notes()
        notes += _magnitude_notes(model, validity, mfds, calculation)
        notes += _depth_notes(model, sources) + _soil_notes(model, sites)
        notes += _rising_notes(_base_model(model), sources, mfds, calculation, region)
        if reach_km > validity.distance_km:
            notes.append(warning("beyond_distance_range", model=model.name, limit=validity.distance_km, reach=reach_km))
    return notes + _subcrustal_notes([model for model, _ in models], sources)


def _subcrustal_notes(models: Sequence[Model], sources: Sequence[Source]) -> list[Note]:
    """The built-in crustal models are allowed down to 70 km by convention, which is deeper than their data."""
    max_depth_km = CRUSTAL_DEPTHS_KM[1]
    crustal = [
        model.name
        for model in models
        if model.validity.supported_depth_km[1] == max_depth_km and _base_model(model).name in built_in_names()
    ]
    deep = {
        source.name: source.depth_range_km[1]
        for source in sources
        if isinstance(source, SpreadSource) and CRUSTAL_DEPTH_KM.high < source.depth_range_km[1] <= max_depth_km
    }
    if not crustal or not deep:
        return []
    names = {"sources": abridge(list(deep)), "models": abridge(crustal)}
    return [warning("below_crustal_depths", depth=max(deep.values()), limit=CRUSTAL_DEPTH_KM.high, **names)]


def _magnitude_notes(
    model: Model, validity: Validity, mfds: Sequence[IncrementalRates], calculation: Calculation
) -> list[Note]:
    notes = []
    low, high = validity.magnitude
    for scale in dict.fromkeys(mfd.scale for mfd in mfds):
        magnitudes = floats([m for mfd in mfds if mfd.scale == scale for m in mfd.magnitudes])
        if not len(magnitudes):
            continue
        converted = calculation.converted(magnitudes, scale, model.scale)
        smallest, largest = float(converted.min()), float(converted.max())
        if calculation.route is not None and scale != model.scale:
            formulas = calculation.route.describe(scale, model.scale)
            notes.append(assumption("model_scale", source=scale, target=model.scale, formulas=formulas))
        # Small earthquakes add little to a design level, so going below the range needs no warning.
        if smallest < low:
            notes.append(
                assumption("below_magnitude_range", model=model.name, scale=model.scale, limit=low, used=smallest)
            )
        if largest > high:
            notes.append(
                warning("above_magnitude_range", model=model.name, scale=model.scale, limit=high, used=largest)
            )
    return notes


def _depth_notes(model: Model, sources: Sequence[Source]) -> list[Note]:
    low, high = model.validity.supported_depth_km
    outside = {
        source.name: None for source in sources if source.depth_range_km[0] < low or source.depth_range_km[1] > high
    }
    if not outside:
        return []
    return [warning("beyond_depth_range", model=model.name, low=low, high=high, sources=abridge(list(outside)))]


def _rising_notes(
    model: Model, sources: Sequence[Source], mfds: Sequence[IncrementalRates], calculation: Calculation, region: str
) -> list[Note]:
    """Warn if intensity increases with distance, as a fitted equation's may beyond its data."""
    magnitudes = [m for mfd in mfds for m in calculation.converted(mfd.magnitudes, mfd.scale, model.scale).tolist()]
    if not isinstance(model, LinearEquation) or not magnitudes:
        return []
    depths, reach_km = [km for source in sources for km in source.depth_range_km], calculation.reach_km(region)
    corners = itertools.product((min(magnitudes), max(magnitudes)), (min(depths), max(depths)))
    km, magnitude, depth_km = min((falls_to_km(model, m, depth, reach_km), m, depth) for m, depth in corners)
    if km >= reach_km:
        return []
    return [warning("law_rises", model=model.name, km=km, scale=model.scale, magnitude=magnitude, depth=depth_km)]


def _soil_notes(model: Model, sites: Sites) -> list[Note]:
    low, high = model.validity.vs30_m_s
    if not sites.soil:
        return []
    vs30 = sites.soil.for_count(len(sites))["vs30_m_s"]
    count = int(((vs30 < low) | (vs30 > high)).sum())
    if not count:
        return []
    return [warning("beyond_soil_range", model=model.name, low=low, high=high, count=count)]
