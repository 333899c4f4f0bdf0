"""What a run says about its method, its models' ranges and its maps."""

import itertools
from collections.abc import Sequence

import numpy as np

from isoseist.attenuation.linear import LinearEquation
from isoseist.attenuation.model import Model
from isoseist.attenuation.ranges import falls_to_km
from isoseist.core.arrays import Floats, Mask, floats
from isoseist.core.errors import abridge
from isoseist.core.measure import INTENSITY, Measure
from isoseist.core.notes import Note
from isoseist.core.sites import Sites
from isoseist.hazard.calculation import Calculation
from isoseist.hazard.study import Study
from isoseist.sources.distributions import IncrementalRates
from isoseist.sources.source import Source, SpreadSource

_TOP_DEGREE = 12


def method_notes(study: Study) -> list[Note]:
    calculation = study.calculation
    notes = [
        Note.assumption(
            "poisson",
            "Earthquakes occur independently in time (Poisson). Curves are the weighted mean of the branches' "
            "probabilities of exceedance in {years:g} years.",
            years=calculation.time_span_years,
        ),
        Note.assumption(
            "truncation",
            "The scatter of shaking is cut at {sigma:g} σ on both sides and renormalised.",
            sigma=calculation.truncation_sigma,
        ),
    ]
    notes += [
        Note.assumption(
            "reach",
            "Sources ({region}) count up to {km:g} km from the rupture.",
            region=region,
            km=calculation.reach_km(region),
        )
        for region in study.tree.regions
    ]
    if study.quantiles:
        notes.append(
            Note.assumption(
                "quantiles",
                "Quantiles are taken level by level over the paths of the logic tree, and their maps are read off "
                "those curves.",
            )
        )
    if study.sites.soil and any(measure != INTENSITY for measure in study.levels):
        low, high = study.sites.soil.vs30_m_s.min(), study.sites.soil.vs30_m_s.max()
        notes.append(
            Note.assumption(
                "ground_motion",
                "Ground motion is the average horizontal component, SA at 5 % damping, for Vs30 = {vs30} m/s. Depths "
                "of the basin that are not given are each model's usual ones.",
                vs30=f"{low:.0f}" if low == high else f"{low:.0f}–{high:.0f}",
            )
        )
    if INTENSITY in study.levels:
        notes += _field_notes(study)
        notes.append(
            Note.assumption(
                "degrees",
                "Degree VII stands for computed intensities from {low:g} to {high:g}, and likewise the others.",
                low=study.rounding.lower_edge(7),
                high=study.rounding.lower_edge(8),
            )
        )
    return notes


def _field_notes(study: Study) -> list[Note]:
    tree = study.tree
    regions = {r for r in tree.regions for branch in tree.models_for(r, INTENSITY) if branch.model.elongation}
    if not regions:
        return [
            Note.assumption(
                "intensity_field",
                "The equations are for average soil (category II). Equations in epicentral or hypocentral distance "
                "give circular isoseismals around a rupture's centre; near the ends of long ruptures intensity may be "
                "higher.",
            )
        ]
    sources = [source for source in tree.sources if source.region in regions]
    unturned = {
        source.name: None
        for source in sources
        if isinstance(source, SpreadSource)
        and source.azimuth_deg is None
        and any(plane.strike_deg is None for plane in source.ruptures.planes)
    }
    own_ratio = {source.name: None for source in sources if source.major_over_minor}
    notes = [
        Note.assumption(
            "elliptical_field",
            "The equations are for average soil (category II). Ellipses lie around a rupture's centre, along its fault "
            "or its zone's azimuth.",
        )
    ]
    if unturned:
        notes.append(
            Note.warning(
                "axes_unknown",
                "These sources have no azimuth, in whole or in part, so their ellipses lie every way evenly: "
                "{sources}.",
                sources=abridge(list(unturned)),
            )
        )
    if own_ratio:
        notes.append(
            Note.assumption(
                "own_ratios",
                "These sources take their zones' own axis ratios: {sources}.",
                sources=abridge(list(own_ratio)),
            )
        )
    return notes


def range_notes(study: Study, sites: Sites, sources: Sequence[Source]) -> list[Note]:
    """Each model's own notes, and where `sources` take it outside its range."""
    notes = []
    for region in study.tree.regions:
        members = [source for source in sources if source.region == region]
        shapes = dict.fromkeys(source.distribution.shape(study.calculation.magnitude_bin)[0] for source in members)
        models = (branch.model for measure in study.levels for branch in study.tree.models_for(region, measure))
        for model in dict.fromkeys(models):
            notes += model.notes()
            notes += _magnitude_notes(model, list(shapes), study.calculation)
            notes += _depth_notes(model, members) + _soil_notes(model, sites)
            notes += _rising_notes(model, members, list(shapes), study.calculation, region)
            if (reach := study.calculation.reach_km(region)) > model.validity.distance_km:
                notes.append(
                    Note.warning(
                        "beyond_distance_range",
                        "{model} holds to {limit:g} km and is extrapolated to {reach:g} km.",
                        model=model.name,
                        limit=model.validity.distance_km,
                        reach=reach,
                    )
                )
    return notes


def _magnitude_notes(model: Model, laws: Sequence[IncrementalRates], calculation: Calculation) -> list[Note]:
    notes = []
    low, high = model.validity.magnitude
    for scale in dict.fromkeys(law.scale for law in laws):
        own = floats([m for law in laws if law.scale == scale for m in law.magnitudes])
        if not len(own):
            continue
        used = calculation.converted(own, scale, model.scale)
        if calculation.route is not None and scale != model.scale:
            notes.append(
                Note.assumption(
                    "model_scale",
                    "Equations in {target} get the sources' {source} converted by: {formulas}.",
                    source=scale,
                    target=model.scale,
                    formulas=calculation.route.describe(scale, model.scale),
                )
            )
        # Small earthquakes add little to a design level, so going below the range is no cause for alarm.
        if used.min() < low:
            notes.append(
                Note.assumption(
                    "below_magnitude_range",
                    "{model} holds from {scale} {limit:g} and is extrapolated down to {used:.2f}.",
                    model=model.name,
                    scale=model.scale,
                    limit=low,
                    used=float(used.min()),
                )
            )
        if used.max() > high:
            notes.append(
                Note.warning(
                    "above_magnitude_range",
                    "{model} holds to {scale} {limit:g} and is extrapolated up to {used:.2f}.",
                    model=model.name,
                    scale=model.scale,
                    limit=high,
                    used=float(used.max()),
                )
            )
    return notes


def _depth_notes(model: Model, sources: Sequence[Source]) -> list[Note]:
    low, high = model.validity.supported_depth_km
    outside = {
        source.name: None for source in sources if source.depth_range_km[0] < low or source.depth_range_km[1] > high
    }
    if not outside:
        return []
    return [
        Note.warning(
            "beyond_depth_range",
            "{model} holds for depths of {low:g} to {high:g} km, and is extrapolated for these sources: {sources}. "
            "Their part of the hazard is not reliable.",
            model=model.name,
            low=low,
            high=high,
            sources=abridge(list(outside)),
        )
    ]


def _rising_notes(
    model: Model, sources: Sequence[Source], laws: Sequence[IncrementalRates], calculation: Calculation, region: str
) -> list[Note]:
    """A fitted law may turn upward beyond its data."""
    while hasattr(model, "base"):
        model = model.base
    magnitudes = [m for law in laws for m in calculation.converted(law.magnitudes, law.scale, model.scale).tolist()]
    if not isinstance(model, LinearEquation) or not magnitudes:
        return []
    depths, reach_km = [km for source in sources for km in source.depth_range_km], calculation.reach_km(region)
    corners = itertools.product((min(magnitudes), max(magnitudes)), (min(depths), max(depths)))
    km, magnitude, depth_km = min((falls_to_km(model, m, depth, reach_km), m, depth) for m, depth in corners)
    if km >= reach_km:
        return []
    return [
        Note.warning(
            "law_rises",
            "By {model}, intensity rises with distance beyond {km:.0f} km at {scale} {magnitude:.1f} and a depth of "
            "{depth:g} km. Distant sources then count too much.",
            model=model.name,
            km=km,
            scale=model.scale,
            magnitude=magnitude,
            depth=depth_km,
        )
    ]


def _soil_notes(model: Model, sites: Sites) -> list[Note]:
    low, high = model.validity.vs30_m_s
    vs30 = sites.soil.for_count(len(sites))["vs30_m_s"] if sites.soil else floats([])
    if not (count := int(((vs30 < low) | (vs30 > high)).sum())):
        return []
    return [
        Note.warning(
            "beyond_soil_range",
            "{model} holds for Vs30 of {low:g} to {high:g} m/s, and is extrapolated at {count} sites.",
            model=model.name,
            low=low,
            high=high,
            count=count,
        )
    ]


def map_notes(study: Study, measure: Measure, places: Sites, maps: Floats, quantile: float | None) -> list[Note]:
    """Name the sites whose value is missing (±inf in `maps`) or impossible."""

    def naming(marked: Mask) -> dict[str, str | float]:
        (sites,) = np.nonzero(marked.any(axis=1))
        first = [f"({places.lon[site]:g} {places.lat[site]:g})" for site in sites[:3]]
        return {
            "measure": measure.name if quantile is None else f"{measure.name}, q = {quantile:g},",
            "count": len(sites),
            "sites": ", ".join(first) + (", …" if len(sites) > 3 else ""),
            "poes": ", ".join(f"{poe:.4g}" for poe in np.compress(marked.any(axis=0), study.poes)),
        }

    notes = [
        Note.warning(
            "map_below_range",
            "At {count} sites ({sites}) even {measure} {level:g} is less likely than {poes}: sources in reach are rare "
            "or none. Those values are left empty.",
            level=measure.lowest,
            **naming(maps == -np.inf),
        ),
        Note.warning(
            "map_above_range",
            "At {count} sites ({sites}) {measure} at probability {poes} is above {level:g}; check the rates. "
            "Those values are left empty.",
            level=measure.highest,
            **naming(maps == np.inf),
        ),
        Note.warning(
            "map_above_scale",
            "At {count} sites ({sites}) {measure} at probability {poes} is above XII, where the scale ends.",
            **naming(np.isfinite(maps) & (maps > _TOP_DEGREE) & (measure == INTENSITY)),
        ),
    ]
    return [note for note in notes if note.values["count"]]


def increment_notes(study: Study, measure: Measure, increments: Floats) -> list[Note]:
    if study.increments is None or measure != INTENSITY:
        return []
    known = increments[np.isfinite(increments)]
    kind = Note.assumption if len(known) == len(increments) else Note.warning
    return [
        kind(
            "increments_added",
            "The ground's increments, {low:+.1f} to {high:+.1f} degrees, are added to the intensity on average soil at "
            "{count} of {places} places. Any others have no value, and are for average soil.",
            low=float(known.min()) if len(known) else 0.0,
            high=float(known.max()) if len(known) else 0.0,
            count=len(known),
            places=len(increments),
        )
    ]
