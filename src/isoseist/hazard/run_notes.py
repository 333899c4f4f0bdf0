"""Notes on a run's method and on its maps."""

import numpy as np

from isoseist.core.arrays import Floats, Mask
from isoseist.core.errors import abridge
from isoseist.core.intensity import TOP_DEGREE
from isoseist.core.measure import INTENSITY, Measure
from isoseist.core.messages import message, term
from isoseist.core.notes import Note, assumption, warning
from isoseist.core.sites import Sites
from isoseist.hazard.study import Study
from isoseist.sources.source import SpreadSource


def method_notes(study: Study) -> list[Note]:
    calculation = study.calculation
    if calculation.average_rates:
        averaging = assumption("poisson_mean_rate", years=calculation.time_span_years)
    else:
        averaging = assumption("poisson", years=calculation.time_span_years)
    notes = [averaging, assumption("truncation", sigma=calculation.truncation_sigma)]
    notes += [assumption("reach", region=region, km=calculation.reach_km(region)) for region in study.tree.regions]
    if study.quantiles:
        notes.append(assumption("quantiles"))
    if study.sites.soil and any(measure != INTENSITY for measure in study.levels):
        low, high = study.sites.soil.vs30_m_s.min(), study.sites.soil.vs30_m_s.max()
        notes.append(assumption("ground_motion", vs30=f"{low:.0f}" if low == high else f"{low:.0f}–{high:.0f}"))
    if INTENSITY in study.levels:
        notes += _field_notes(study)
        notes.append(assumption("degrees", low=study.rounding.lower_edge(7), high=study.rounding.lower_edge(8)))
    return notes


def _field_notes(study: Study) -> list[Note]:
    tree = study.tree.for_measure(INTENSITY)
    regions = {r for r in tree.regions for branch in tree.models_for(r, INTENSITY) if branch.model.elongation}
    if not regions:
        return [assumption("intensity_field")]
    sources = [source for source in tree.sources if source.region in regions]
    without_azimuth = {
        source.name: None
        for source in sources
        if isinstance(source, SpreadSource)
        and source.azimuth_deg is None
        and any(plane.strike_deg is None for plane in source.ruptures.planes)
    }
    with_ratio = {source.name: None for source in sources if source.major_over_minor}
    notes = [assumption("elliptical_field")]
    if without_azimuth:
        notes.append(warning("axes_unknown", sources=abridge(list(without_azimuth))))
    if with_ratio:
        notes.append(assumption("own_ratios", sources=abridge(list(with_ratio))))
    return notes


def map_notes(study: Study, measure: Measure, places: Sites, maps: Floats, quantile: float | None) -> list[Note]:
    """Warn of the sites whose value is missing (±inf in `maps`) or above the top of the intensity scale."""

    def describe(affected: Mask) -> dict[str, str | float]:
        (sites,) = np.nonzero(affected.any(axis=1))
        listed = [f"({places.lon[site]:g} {places.lat[site]:g})" for site in sites[:3]]
        if len(sites) > len(listed):
            listed.append("…")
        name: str = measure.name
        if quantile is not None:
            name = message("hazard_quantile_of", measure=term(name), quantile=quantile)
        poes = ", ".join(f"{poe:.4g}" for poe in np.compress(affected.any(axis=0), study.poes))
        return {"measure": name, "count": len(sites), "sites": ", ".join(listed), "poes": poes}

    notes = [
        warning("map_below_range", level=measure.lowest, **describe(maps == -np.inf)),
        warning("map_above_range", level=measure.highest, **describe(maps == np.inf)),
        warning("map_above_scale", **describe(np.isfinite(maps) & (maps > TOP_DEGREE) & (measure == INTENSITY))),
    ]
    return [note for note in notes if note.values["count"]]


def increment_notes(study: Study, measure: Measure, increments: Floats) -> list[Note]:
    if study.increments is None or measure != INTENSITY:
        return []
    known = increments[np.isfinite(increments)]
    kind = assumption if len(known) == len(increments) else warning
    low, high = float(min(known, default=0.0)), float(max(known, default=0.0))
    return [kind("increments_added", low=low, high=high, count=len(known), places=len(increments))]
