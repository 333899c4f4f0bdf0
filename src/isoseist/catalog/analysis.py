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
from isoseist.catalog.seismicity import Periods, fit_region, resolve_completeness
from isoseist.core.bounds import Bounds
from isoseist.core.errors import InputError, require_within
from isoseist.core.geodesy import EARTH_RADIUS_KM
from isoseist.core.magnitude import Route, Scale
from isoseist.core.notes import Note, assumption, warning

_DEEP_KM, _MIXED_DEPTH_SHARE = 50.0, 0.1


@dataclass(frozen=True, eq=False)
class Analysis:
    """The statistics of a declustered catalogue.

    A result for which there are too few events is None or empty, and `fault` then says why.

    Attributes
    ----------
    declustered : Declustered
        The catalogue that was analysed.
    end_year : float
        The end of the period of observation, as a decimal year.
    settings : mapping of str to object
        The arguments of `analyse`.
    notes : tuple of Note
        Assumptions and warnings, including those of the catalogue.
    estimates : mapping of Estimator to Completeness
        The completeness table by each estimator that gave one.
    completeness : Completeness or None
        The table that was used for the fit.
    weichert : Recurrence or None
        The law fitted to all periods by Weichert's method.
    aki_utsu : AkiUtsu or None
        The Aki–Utsu estimate for the period with the most complete events.
    activity : Activity or None
        A10 and γ. None if the magnitude scale is unknown.
    maxima : tuple of MaximumMagnitude
        Mmax by each method.
    fault : InputError or None
        The error that prevented the completeness estimate or the fit.
    """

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
    """Estimate a catalogue's completeness, Gutenberg–Richter law, activity and maximum magnitude.

    Parameters
    ----------
    declustered : Declustered
        The result of `decluster_bulletin`.
    completeness : str or sequence of (float, float)
        An estimator ("auto", "stepp", "max-curvature" or "b-stability"), or pairs of a first year and a magnitude.
    mmax : float, optional
        The upper limit of the fitted law. By default it is the largest magnitude plus `mmax_margin`.
    mmax_margin : float
        The margin above the largest magnitude, in magnitude units.
    b : float, optional
        A fixed b-value. By default b is fitted.
    bin_width : float
        The width of a magnitude bin. With 0, magnitudes are treated as exact.
    area_km2 : float, optional
        The area for A10, in km². By default it is that of the limits' region, or of the events' bounding box.
    fit : bool
        If False, only the completeness is determined.

    Returns
    -------
    Analysis
        All results that the events allow.
    """
    require_within("mmax_margin", mmax_margin, 0, 2)
    require_within("bin_width", bin_width, 0, 1)
    mainshocks, limits = declustered.mainshocks, declustered.preparation.limits
    end = float(declustered.events.years.max()) if limits.end_year is None else limits.end_year
    periods: Estimator | Periods
    if isinstance(completeness, str):
        periods = Estimator(completeness)
    else:
        periods = _periods_from(tuple(completeness), limits.start_year)
    settings = {"completeness": periods, "mmax": mmax, "mmax_margin": mmax_margin, "b": b, "bin_width": bin_width}
    estimates = {}
    for method in Estimator:
        with suppress(InputError):
            estimates[method] = estimate_completeness(mainshocks, end, method)
    analysis = Analysis(declustered, end, settings, (*declustered.notes, *_depth_notes(declustered)), estimates)
    try:
        table, notes = resolve_completeness(mainshocks, periods, end, declustered.scale, bin_width)
        analysis = replace(analysis, completeness=table, notes=(*analysis.notes, *notes))
        if not fit:
            return analysis
        if mmax is None:
            mmax = float(declustered.events.magnitude.max()) + max(mmax_margin, bin_width / 2)
        law, note = fit_region(mainshocks, table, mmax, b, bin_width)
    except InputError as error:
        if analysis.completeness is None and not isinstance(periods, Estimator):
            raise
        note = warning("no_recurrence", cause=error.cause)
        return replace(analysis, fault=error, notes=(*analysis.notes, note))
    with suppress(InputError):
        analysis = replace(analysis, aki_utsu=fit_aki_utsu(mainshocks, table, bin_width=bin_width))
    activity, area_notes = _activity(declustered, law, area_km2)
    maxima, mmax_notes = _mmax_estimates(declustered, table, law.b, mmax_margin)
    notes = [*analysis.notes, note]
    if law.observed.exceeds(law.expected_counts):
        notes.append(warning("law_too_steep"))
    return replace(analysis, weichert=law, activity=activity, maxima=maxima, notes=(*notes, *area_notes, *mmax_notes))


def _periods_from(periods: Periods, start_year: float | None) -> Periods:
    """Start the table at `start_year`, because the years that the limits cut off were not observed."""
    if start_year is None:
        return periods
    earlier = sorted(period for period in periods if period[0] <= start_year)
    if not earlier:
        return periods
    return ((start_year, earlier[-1][1]), *(period for period in periods if period not in earlier))


def _depth_notes(declustered: Declustered) -> Iterator[Note]:
    deep_share = float((declustered.events.depth_km > _DEEP_KM).mean())
    if _MIXED_DEPTH_SHARE < deep_share < 1 - _MIXED_DEPTH_SHARE:
        yield warning("depths_mixed", share=deep_share, km=_DEEP_KM)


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


def _mmax_estimates(
    declustered: Declustered, table: Completeness, b: float, margin: float
) -> tuple[tuple[MaximumMagnitude, ...], list[Note]]:
    events = declustered.events
    largest, row = float(events.magnitude.max()), declustered.usable.events[events.magnitude.argmax()]
    magnitude = declustered.bulletin.magnitude.take(np.array([row]))
    error = USUAL_ERROR
    if magnitude.error[0] > 0 and magnitude.kinds[0] == declustered.scale:
        error = float(magnitude.error[0])
    maxima = tuple(
        estimate_mmax(declustered.mainshocks, table, method, b=b, margin=margin, largest=largest, largest_error=error)
        for method in MmaxMethod
    )
    notes = [
        warning("mmax_no_estimate", method=str(result.method), cause=str(result.failure))
        for result in maxima
        if result.failure
    ]
    note = assumption("mmax_statistical", scale=declustered.scale, largest=largest, error=error)
    return maxima, [*notes, note]
