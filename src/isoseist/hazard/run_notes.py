"""What a run says about its method and its maps."""

import numpy as np

from isoseist.core.arrays import Floats, Mask
from isoseist.core.errors import abridge
from isoseist.core.intensity import TOP_DEGREE
from isoseist.core.measure import INTENSITY, Measure
from isoseist.core.notes import Note
from isoseist.core.sites import Sites
from isoseist.hazard.study import Study
from isoseist.sources.source import SpreadSource


def method_notes(study: Study) -> list[Note]:
    calculation = study.calculation
    if calculation.average_rates:
        averaging = Note.assumption(
            "poisson_mean_rate",
            "Earthquakes occur independently in time (Poisson). Curves are the probabilities of exceedance in "
            "{years:g} years at the weighted mean of the branches' rates.",
            years=calculation.time_span_years,
        )
    else:
        averaging = Note.assumption(
            "poisson",
            "Earthquakes occur independently in time (Poisson). Curves are the weighted mean of the branches' "
            "probabilities of exceedance in {years:g} years.",
            years=calculation.time_span_years,
        )
    notes = [
        averaging,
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
    tree = study.tree.for_measure(INTENSITY)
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
            **naming(np.isfinite(maps) & (maps > TOP_DEGREE) & (measure == INTENSITY)),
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
