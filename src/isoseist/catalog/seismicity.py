"""From a catalogue in one scale to the sample that source models are fitted to."""

from dataclasses import dataclass, replace

import numpy as np

from isoseist.catalog.completeness import BIN_WIDTH, NEVER, Completeness
from isoseist.catalog.completeness_checks import check_completeness, fall_notes, gap_notes, shortfall_notes
from isoseist.catalog.completeness_estimates import Estimator, estimate_completeness, steady_periods
from isoseist.catalog.declustering import Clusters, Declustering, decluster
from isoseist.catalog.events import EDGE_NOISE, Catalog
from isoseist.catalog.neighbours import MIN_EVENTS_FOR_THRESHOLD, Proximity
from isoseist.catalog.recurrence import Recurrence, fit_recurrence
from isoseist.core.errors import InputError
from isoseist.core.magnitude import Scale
from isoseist.core.notes import Note, assumption, warning
from isoseist.core.spelling import renamed_settings

Periods = tuple[tuple[float, float], ...]

PLAUSIBLE_B = (0.6, 1.6)
_MIN_EVENTS_FOR_B = 20


@dataclass(frozen=True, eq=False)
class Seismicity:
    """One population of earthquakes: all its events (for Mmax), and the independent ones (for rates)."""

    scale: Scale
    events: Catalog
    mainshocks: Catalog
    completeness: Completeness
    regional: Recurrence
    notes: tuple[Note, ...]


def prepare_seismicity(
    events: Catalog,
    *,
    declustering: Declustering | None,
    foreshock_fraction: float,
    periods: Periods | Estimator,
    end_year: float,
    regional_b: float | None,
    mmax_margin: float,
) -> Seismicity:
    """Decluster the events, determine their completeness, and fit the law of the whole region."""
    scale = Scale(str(events.magnitude_type[0]))
    events = replace(events, notes=())
    clusters, notes = independent_events(events, declustering, foreshock_fraction)
    mainshocks = events.select(clusters.is_mainshock)
    completeness, completeness_notes = resolve_completeness(mainshocks, periods, end_year, scale)
    with renamed_settings(b="regional_b"):
        regional, note = fit_region(mainshocks, completeness, float(events.magnitude.max()) + mmax_margin, regional_b)
    return Seismicity(scale, events, mainshocks, completeness, regional, (*notes, *completeness_notes, note))


def independent_events(
    events: Catalog, method: Declustering | None, foreshock_fraction: float, proximity: Proximity | None = None
) -> tuple[Clusters, list[Note]]:
    if method is None:
        return Clusters(np.arange(len(events))), [assumption("not_declustered")]
    clusters = decluster(events, method, foreshock_fraction=foreshock_fraction, proximity=proximity)
    mainshocks = int(clusters.is_mainshock.sum())
    notes = [assumption("declustered", method=method.authors, mainshocks=mainshocks, events=len(events))]
    if clusters.links:
        is_found = len(clusters.links.lg_shuffled) or (proximity and proximity.lg_threshold is not None)
        kind = assumption if is_found else warning
        notes.append(
            kind("neighbour_threshold", threshold=clusters.links.lg_threshold, fewest=MIN_EVENTS_FOR_THRESHOLD)
        )
    return clusters, notes


def resolve_completeness(
    mainshocks: Catalog, periods: Periods | Estimator, end_year: float, scale: str, bin_width: float = BIN_WIDTH
) -> tuple[Completeness, list[Note]]:
    """Give the stated table or an estimated one, with the warnings from checking it against the events."""
    if isinstance(periods, Estimator):
        table = estimate_completeness(mainshocks, end_year, periods)
        notes = [warning("completeness_estimated", method=str(periods))]
        if periods is Estimator.B_STABILITY:
            counted = [period for period in steady_periods(mainshocks, end_year) if period.max_curvature is not None]
            unstable = [f"{period.start_year:g}" for period in counted if period.b_stability is None]
            if unstable:
                notes.append(warning("b_never_stable", years=", ".join(unstable)))
        if periods is not Estimator.AUTO:
            notes += check_completeness(table, mainshocks)[1]
        table = _in_wider_bins(table, bin_width)
    else:
        table, notes = check_completeness(Completeness(periods, end_year), mainshocks, bin_width)
    count = float(table.counted(mainshocks, bin_width).sum())
    summary = assumption("completeness", scale=scale, table=str(table), end=end_year, count=count)
    notes += shortfall_notes(table, mainshocks)
    return table, [*notes, *(gap_notes(table, mainshocks) or fall_notes(table, mainshocks)), summary]


def _in_wider_bins(table: Completeness, bin_width: float) -> Completeness:
    """An estimate names a bin of 0.1. A wider bin with the same centre would reach into the incomplete part."""
    if bin_width <= BIN_WIDTH:
        return table
    centres = np.ceil(table.edges(BIN_WIDTH) / bin_width + 0.5 - EDGE_NOISE) * bin_width
    periods = zip(table.start_years.tolist(), np.minimum(centres, NEVER).round(6).tolist(), strict=True)
    return Completeness(tuple(periods), table.end_year)


def fit_region(
    mainshocks: Catalog, completeness: Completeness, mmax: float, b: float | None, bin_width: float = BIN_WIDTH
) -> tuple[Recurrence, Note]:
    complete = float(completeness.counted(mainshocks, bin_width).sum())
    if b is None and complete < _MIN_EVENTS_FOR_B:
        raise InputError.from_code("recurrence_too_few_mainshocks", count=complete, completeness=completeness)
    regional = fit_recurrence(mainshocks, completeness, mmax, b=b, bin_width=bin_width)
    return regional, _regional_b_note(regional)


def _regional_b_note(regional: Recurrence) -> Note:
    if regional.b_std == 0:
        return assumption("regional_b_stated", b=regional.b)
    if regional.is_too_flat:
        return warning("regional_b_too_flat", b=regional.b, std=regional.b_std)
    if PLAUSIBLE_B[0] <= regional.b <= PLAUSIBLE_B[1]:
        return assumption("regional_b_fitted", b=regional.b, std=regional.b_std)
    return warning("regional_b_implausible", b=regional.b, std=regional.b_std)
