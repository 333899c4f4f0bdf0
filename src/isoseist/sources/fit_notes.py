"""What a result must say about how its zones got their parameters."""

from collections.abc import Sequence

import numpy as np
import shapely

from isoseist.catalog.recurrence import Observed
from isoseist.catalog.seismicity import PLAUSIBLE_B, Seismicity
from isoseist.core.arrays import Floats
from isoseist.core.errors import abridge
from isoseist.core.geodesy import unwrap_longitudes
from isoseist.core.notes import Note, assumption, warning
from isoseist.core.polygons import area_km2, moved_near
from isoseist.sources.fitting import FitRules, SourceFit
from isoseist.sources.zones import Zone

# Less than one earthquake in all zones together in this many years is no seismic region.
_IMPLAUSIBLE_YEARS = 1000.0
# Only the quietest shields have fewer earthquakes a year than this.
_SPARSE_FROM_MAGNITUDE, _FEWEST_EVENTS_PER_1000_KM2 = 4.5, 5e-5


def zone_notes(
    zones: Sequence[Zone],
    fits: Sequence[SourceFit],
    file: str,
    rules: FitRules,
    seismicity: Seismicity | None,
) -> list[Note]:
    def names(chosen: list[bool]) -> str:
        return abridge([fit.name for fit, keep in zip(fits, chosen, strict=True) if keep], 40)

    given = [fit.rate_basis == "given" for fit in fits]
    few = [(fit.events or 0) < rules.fewest_events for fit in fits]
    borrowed = [fit.b_basis == "regional" and fit.rate_basis == "fitted" for fit in fits]
    notes = [
        assumption(
            "zones_given",
            file=file,
            scale=rules.scale,
            reference=zones[0].reference_magnitude if zones else 0,
            zones=names(given),
        ),
        assumption(
            "zones_regional_b",
            file=file,
            fewest=rules.fewest_events,
            zones=names([a and b for a, b in zip(borrowed, few, strict=True)]),
        ),
        warning(
            "zones_b_implausible",
            file=file,
            low=PLAUSIBLE_B[0],
            high=PLAUSIBLE_B[1],
            zones=names([a and not b for a, b in zip(borrowed, few, strict=True)]),
        ),
        warning("zones_without_events", file=file, zones=names([fit.rate_basis == "floor" for fit in fits])),
        assumption(
            "zones_mmax_observed",
            file=file,
            margin=rules.mmax_margin,
            zones=names([fit.mmax_basis == "observed" for fit in fits]),
        ),
        assumption(
            "zones_mmax_statistical",
            file=file,
            method=str(rules.mmax_method),
            zones=names([fit.mmax_basis == "statistical" for fit in fits]),
        ),
        warning(
            "zones_mmax_not_converged",
            file=file,
            method=str(rules.mmax_method),
            zones=names([fit.mmax_basis == "observed" and rules.mmax_method != "margin" for fit in fits]),
        ),
        assumption("zones_mmax_tectonic", file=file, zones=names([fit.mmax_basis == "tectonic" for fit in fits])),
        assumption(
            "zones_mmax_floor",
            file=file,
            floor=rules.mmax_floor,
            zones=names([fit.mmax_basis == "floor" for fit in fits]),
        ),
        warning(
            "zones_rate_unlike_catalogue",
            file=file,
            zones=names([a and _contradicted(fit) for a, fit in zip(given, fits, strict=True)]),
        ),
        warning("zones_overlap", file=file, zones=names(_overlapping(zones))),
        warning(
            "zones_beyond_catalogue",
            file=file,
            zones=names([not a and b for a, b in zip(given, _beyond(zones, seismicity), strict=True)]),
        ),
    ]
    notes = [note for note in notes if note.values["zones"]]
    total = sum(fit.distribution.cumulative_rate for fit in fits)
    if any(given) and total > 0 and (total < 1 / _IMPLAUSIBLE_YEARS or _is_too_sparse(zones, fits)):
        notes.append(warning("zones_rate_tiny", file=file, years=1 / total))
    return notes


def _is_too_sparse(zones: Sequence[Zone], fits: Sequence[SourceFit]) -> bool:
    """As zones are if their a is the activity at some magnitude, and is read as that at magnitude 0."""
    if any(zone.reference_magnitude for zone in zones):
        return False
    rate = sum(float(fit.distribution.cumulative_rate_from(_SPARSE_FROM_MAGNITUDE)) for fit in fits)
    return 1000 * rate / sum(area_km2(zone.outline) for zone in zones) < _FEWEST_EVENTS_PER_1000_KM2


def misfit_notes(model: str, fits: Sequence[SourceFit]) -> list[Note]:
    """Where the catalogue holds larger earthquakes, or more of them, than a law allows."""
    notes = [
        warning("mmax_below_observed", name=fit.name, mmax=fit.distribution.mmax, largest=fit.largest)
        for fit in fits
        if fit.mmax_basis != "cap" and fit.largest is not None and fit.largest > fit.distribution.mmax + 0.05
    ]
    if short := [fit.name for fit in fits if _too_few_large(fit)]:
        notes.append(warning("large_events_underpredicted", model=model, sources=abridge(short, 40)))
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


def _overlapping(zones: Sequence[Zone]) -> list[bool]:
    outlines = np.array([zone.outline for zone in zones], dtype=object)
    first, second = shapely.STRtree(outlines).query(outlines, predicate="intersects")
    first, second = first[first != second], second[first != second]
    common = shapely.area(shapely.intersection(outlines[first], outlines[second]))
    # Slivers along a common border are no overlap.
    real = common > 0.01 * np.minimum(shapely.area(outlines[first]), shapely.area(outlines[second]))
    return [bool(marked) for marked in np.isin(np.arange(len(zones)), first[real])]


def _beyond(zones: Sequence[Zone], seismicity: Seismicity | None) -> list[bool]:
    if seismicity is None:
        return [False] * len(zones)
    lon, lat = unwrap_longitudes(seismicity.events.lon), seismicity.events.lat

    def share_inside(zone: Zone) -> float:
        outline = moved_near(zone.outline, (lon.min() + lon.max()) / 2)
        return float(outline.intersection(shapely.box(lon.min(), lat.min(), lon.max(), lat.max())).area / outline.area)

    return [share_inside(zone) < 0.7 for zone in zones]
