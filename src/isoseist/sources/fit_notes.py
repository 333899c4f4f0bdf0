"""The assumptions and warnings on how the zones got their parameters."""

from collections.abc import Sequence

import numpy as np
import shapely

from isoseist.catalog.recurrence import Observed
from isoseist.catalog.seismicity import PLAUSIBLE_B, Seismicity
from isoseist.core.arrays import Floats, Mask
from isoseist.core.errors import abridge
from isoseist.core.geodesy import unwrap_longitudes
from isoseist.core.notes import Note, assumption, warning
from isoseist.core.polygons import area_km2, moved_near
from isoseist.sources.fitting import FitRules, SourceFit
from isoseist.sources.zones import Zone

# Less than one earthquake in all zones together in this many years is no seismic region.
_IMPLAUSIBLE_YEARS = 1000.0
# Only the quietest shields have fewer earthquakes a year than this.
_SPARSE_FROM_MAGNITUDE, _MIN_EVENTS_PER_1000_KM2 = 4.5, 5e-5


def zone_notes(
    zones: Sequence[Zone], fits: Sequence[SourceFit], file: str, rules: FitRules, seismicity: Seismicity | None
) -> list[Note]:
    def names(chosen: Mask) -> str:
        return abridge([fit.name for fit, is_chosen in zip(fits, chosen, strict=True) if is_chosen], 40)

    rate_basis = np.array([fit.rate_basis for fit in fits], dtype=str)
    mmax_basis = np.array([fit.mmax_basis for fit in fits], dtype=str)
    given = rate_basis == "given"
    has_few_events = np.array([fit.events or 0 for fit in fits]) < rules.fewest_events
    has_regional_b = np.array([fit.b_basis == "regional" for fit in fits], dtype=bool) & (rate_basis == "fitted")
    is_contradicted = np.array([fit.rate_basis == "given" and _contradicted(fit) for fit in fits], dtype=bool)
    not_converged = (mmax_basis == "observed") & (rules.mmax_method != "margin")
    reference = zones[0].reference_magnitude if zones else 0
    method, (low, high) = str(rules.mmax_method), PLAUSIBLE_B
    notes = [
        assumption("zones_given", file=file, scale=rules.scale, reference=reference, zones=names(given)),
        assumption(
            "zones_regional_b", file=file, fewest=rules.fewest_events, zones=names(has_regional_b & has_few_events)
        ),
        warning("zones_b_implausible", file=file, low=low, high=high, zones=names(has_regional_b & ~has_few_events)),
        warning("zones_without_events", file=file, zones=names(rate_basis == "floor")),
        assumption("zones_mmax_observed", file=file, margin=rules.mmax_margin, zones=names(mmax_basis == "observed")),
        assumption("zones_mmax_statistical", file=file, method=method, zones=names(mmax_basis == "statistical")),
        warning("zones_mmax_not_converged", file=file, method=method, zones=names(not_converged)),
        assumption("zones_mmax_tectonic", file=file, zones=names(mmax_basis == "tectonic")),
        assumption("zones_mmax_floor", file=file, floor=rules.mmax_floor, zones=names(mmax_basis == "floor")),
        warning("zones_rate_unlike_catalogue", file=file, zones=names(is_contradicted)),
        warning("zones_overlap", file=file, zones=names(_overlapping(zones))),
        warning("zones_beyond_catalogue", file=file, zones=names(~given & _beyond_catalogue(zones, seismicity))),
    ]
    notes = [note for note in notes if note.values["zones"]]
    total = sum(fit.distribution.cumulative_rate for fit in fits)
    if any(given) and total > 0 and (total < 1 / _IMPLAUSIBLE_YEARS or _is_too_sparse(zones, fits)):
        notes.append(warning("zones_rate_tiny", file=file, years=1 / total))
    return notes


def _is_too_sparse(zones: Sequence[Zone], fits: Sequence[SourceFit]) -> bool:
    """Whether the zones are as quiet as they become when an a-value at some magnitude is read as that at 0."""
    if any(zone.reference_magnitude for zone in zones):
        return False
    rate = sum(float(fit.distribution.cumulative_rate_from(_SPARSE_FROM_MAGNITUDE)) for fit in fits)
    return 1000 * rate / sum(area_km2(zone.outline) for zone in zones) < _MIN_EVENTS_PER_1000_KM2


def misfit_notes(model: str, fits: Sequence[SourceFit]) -> list[Note]:
    """Warn where the catalogue holds larger earthquakes, or more large ones, than a distribution allows."""
    notes = [
        warning("mmax_below_observed", name=fit.name, mmax=fit.distribution.mmax, largest=fit.largest)
        for fit in fits
        if fit.mmax_basis != "cap" and fit.largest is not None and fit.largest > fit.distribution.mmax + 0.05
    ]
    if underpredicted := [fit.name for fit in fits if _too_few_large(fit)]:
        notes.append(warning("large_events_underpredicted", model=model, sources=abridge(underpredicted, 40)))
    return notes


def _expected_counts(fit: SourceFit, observed: Observed) -> Floats:
    return -np.diff(fit.distribution.cumulative_rate_from(observed.edges)) * observed.years


def _too_few_large(fit: SourceFit) -> bool:
    if fit.observed is None or fit.mmax_basis == "cap":
        return False
    return fit.observed.exceeds(_expected_counts(fit, fit.observed))


def _contradicted(fit: SourceFit) -> bool:
    if fit.observed is None or fit.events is None:
        return False
    expected = float(_expected_counts(fit, fit.observed).sum())
    return max(expected, fit.events) > max(5 * min(expected, fit.events), 5)


def _overlapping(zones: Sequence[Zone]) -> Mask:
    outlines = np.array([zone.outline for zone in zones], dtype=object)
    first, second = shapely.STRtree(outlines).query(outlines, predicate="intersects")
    first, second = first[first != second], second[first != second]
    common = shapely.area(shapely.intersection(outlines[first], outlines[second]))
    # Slivers along a common border do not count as an overlap.
    real = common > 0.01 * np.minimum(shapely.area(outlines[first]), shapely.area(outlines[second]))
    return np.isin(np.arange(len(zones)), first[real])


def _beyond_catalogue(zones: Sequence[Zone], seismicity: Seismicity | None) -> Mask:
    if seismicity is None:
        return np.zeros(len(zones), dtype=bool)
    lon, lat = unwrap_longitudes(seismicity.events.lon), seismicity.events.lat

    def share_inside(zone: Zone) -> float:
        outline = moved_near(zone.outline, (lon.min() + lon.max()) / 2)
        return float(outline.intersection(shapely.box(lon.min(), lat.min(), lon.max(), lat.max())).area / outline.area)

    return np.array([share_inside(zone) for zone in zones]) < 0.7
