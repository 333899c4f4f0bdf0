"""The statistics of a declustered bulletin: completeness by each method, recurrence, activity and Mmax."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from isoseist.catalog.activity import Activity, activity_of
from isoseist.catalog.completeness import BIN_WIDTH, Completeness
from isoseist.catalog.completeness_estimates import Estimator, estimate_completeness
from isoseist.catalog.mmax import USUAL_ERROR, MaximumMagnitude, MmaxMethod, estimate_mmax
from isoseist.catalog.preparation import Declustered
from isoseist.catalog.recurrence import AkiUtsu, Recurrence, fit_aki_utsu
from isoseist.catalog.seismicity import Periods, fit_region, settle_completeness
from isoseist.core.bounds import Bounds
from isoseist.core.errors import InputError, require_within
from isoseist.core.geodesy import EARTH_RADIUS_KM
from isoseist.core.magnitude import Route, Scale
from isoseist.core.notes import Note, assumption, warning

_DEEP_KM, _MOST_DEEP_SHARE = 50.0, 0.1


@dataclass(frozen=True, eq=False)
class Analysis:
    """What the events are too few for is None or empty; `fault` then says why. `estimates` go by estimator."""

    declustered: Declustered
    end_year: float
    settings: Mapping[str, object]
    notes: tuple[Note, ...] = ()
    estimates: Mapping[Estimator, Completeness] = field(default_factory=dict)
    completeness: Completeness | None = None
    weichert: Recurrence | None = None
    aki_utsu: AkiUtsu | None = None
    activity: Activity | None = None
    maxima: tuple[MaximumMagnitude, ...] = ()
    fault: InputError | None = None


def analyse(
    declustered: Declustered,
    completeness: Estimator | str | Sequence[tuple[float, float]] = Estimator.AUTO,
    *,
    mmax: float | None = None,
    mmax_margin: float = 0.5,
    b: float | None = None,
    bin_width: float = BIN_WIDTH,
    area_km2: float | None = None,
    fit: bool = True,
) -> Analysis:
    """`completeness` is an estimator, or pairs of a first year and a magnitude.

    The law is fitted up to `mmax`, by default the largest event plus the margin. `area_km2` is for A10. Without
    `fit`, only completeness is settled.
    """
    require_within("mmax_margin", mmax_margin, 0, 2)
    require_within("bin_width", bin_width, 0, 1)
    mainshocks, limits = declustered.mainshocks, declustered.preparation.limits
    end = float(declustered.events.years.max()) if limits.end_year is None else limits.end_year
    periods = (
        Estimator(completeness) if isinstance(completeness, str) else _from(tuple(completeness), limits.start_year)
    )
    settings = {"completeness": periods, "mmax": mmax, "mmax_margin": mmax_margin, "b": b, "bin_width": bin_width}
    found = Analysis(declustered, end, settings, (*declustered.notes, *_depth_notes(declustered)))
    for method in Estimator:
        with suppress(InputError):
            found = replace(
                found, estimates={**found.estimates, method: estimate_completeness(mainshocks, end, method)}
            )
    try:
        table, notes = settle_completeness(mainshocks, periods, end, declustered.scale, bin_width)
        found = replace(found, completeness=table, notes=(*found.notes, *notes))
        if not fit:
            return found
        top = float(declustered.events.magnitude.max()) + max(mmax_margin, bin_width / 2) if mmax is None else mmax
        law, note = fit_region(mainshocks, table, top, b, bin_width)
    except InputError as error:
        if found.completeness is None and not isinstance(periods, Estimator):
            raise
        note = warning("no_recurrence", cause=error.cause)
        return replace(found, fault=error, notes=(*found.notes, note))
    with suppress(InputError):
        found = replace(found, aki_utsu=fit_aki_utsu(mainshocks, table, bin_width=bin_width))
    activity, area_notes = _activity(declustered, law, area_km2)
    maxima, mmax_notes = _maxima(declustered, table, law.b, mmax_margin)
    return replace(
        found,
        weichert=law,
        activity=activity,
        maxima=maxima,
        notes=(*found.notes, note, *_misfit_notes(law), *area_notes, *mmax_notes),
    )


def _from(periods: Periods, start_year: float | None) -> Periods:
    """Years that the limits cut off were not observed."""
    earlier = sorted(period for period in periods if start_year is not None and period[0] <= start_year)
    kept = tuple(period for period in periods if period not in earlier)
    return ((start_year, earlier[-1][1]), *kept) if earlier and start_year is not None else kept


def _depth_notes(declustered: Declustered) -> Iterator[Note]:
    if _MOST_DEEP_SHARE < (share := float((declustered.events.depth_km > _DEEP_KM).mean())) < 1 - _MOST_DEEP_SHARE:
        yield warning("depths_mixed", share=share, km=_DEEP_KM)


def _misfit_notes(law: Recurrence) -> Iterator[Note]:
    if law.observed.exceeds(law.expected_counts):
        yield warning("law_too_steep")


def _activity(declustered: Declustered, law: Recurrence, area_km2: float | None) -> tuple[Activity | None, list[Note]]:
    if (scale := Scale.named(declustered.scale)) is None:
        return None, [warning("no_activity")]
    events, region, notes = declustered.events, declustered.preparation.limits.region, []
    if area_km2 is None:
        west, south, east, north = region or Bounds.around(events.lon, events.lat)
        width = math.radians(region.width_deg if region else east - west)
        area_km2 = max(EARTH_RADIUS_KM**2 * width * float(np.ptp(np.sin(np.radians([south, north])))), 1.0)
        if region is None:
            notes.append(warning("area_assumed", area=area_km2))
    route = Route(declustered.preparation.route)
    activity = activity_of(law, scale, area_km2, route)
    notes.append(assumption("activity", area=area_km2, formulas=route.describe(scale, Scale.K)))
    if activity.lowest_class > 9.6:
        notes.append(warning("activity_extrapolated", lowest=activity.lowest_class))
    return activity, notes


def _maxima(
    declustered: Declustered, table: Completeness, b: float, margin: float
) -> tuple[tuple[MaximumMagnitude, ...], list[Note]]:
    events = declustered.events
    largest, row = float(events.magnitude.max()), declustered.usable.events[events.magnitude.argmax()]
    magnitude = declustered.bulletin.magnitude.take(np.array([row]))
    error = (
        float(magnitude.error[0]) if magnitude.error[0] > 0 and magnitude.kinds[0] == declustered.scale else USUAL_ERROR
    )
    maxima = tuple(
        estimate_mmax(declustered.mainshocks, table, method, b=b, margin=margin, largest=largest, largest_error=error)
        for method in MmaxMethod
    )
    notes = [
        warning("mmax_no_estimate", method=str(one.method), cause=str(one.failure)) for one in maxima if one.failure
    ]
    note = assumption("mmax_statistical", scale=declustered.scale, largest=largest, error=error)
    return maxima, [*notes, note]
