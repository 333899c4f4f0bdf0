"""From a catalogue in one scale to the sample that source models are fitted to."""

from dataclasses import dataclass, replace

import numpy as np

from isoseist.catalog.completeness import BIN_WIDTH, NEVER, Completeness
from isoseist.catalog.completeness_checks import check_completeness, fall_notes, gap_notes, shortfall_notes
from isoseist.catalog.completeness_estimates import Estimator, estimate_completeness, steady_periods
from isoseist.catalog.declustering import Clusters, Declustering, decluster
from isoseist.catalog.events import EDGE_NOISE, Catalog
from isoseist.catalog.neighbours import FEWEST_FOR_THRESHOLD, Proximity
from isoseist.catalog.recurrence import Recurrence, fit_recurrence
from isoseist.core.errors import InputError
from isoseist.core.magnitude import Scale
from isoseist.core.notes import Note

Periods = tuple[tuple[float, float], ...]

PLAUSIBLE_B = (0.6, 1.6)
_FEWEST_FOR_REGIONAL_B = 20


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
    """Decluster, settle completeness, and fit the whole region."""
    scale = Scale(str(events.magnitude_type[0]))
    events = replace(events, notes=())
    clusters, notes = independent_events(events, declustering, foreshock_fraction)
    mainshocks = events.select(clusters.is_mainshock)
    completeness, doubts = settle_completeness(mainshocks, periods, end_year, scale)
    regional, note = fit_region(mainshocks, completeness, float(events.magnitude.max()) + mmax_margin, regional_b)
    return Seismicity(scale, events, mainshocks, completeness, regional, (*notes, *doubts, note))


def independent_events(
    events: Catalog, method: Declustering | None, foreshock_fraction: float, proximity: Proximity | None = None
) -> tuple[Clusters, list[Note]]:
    if method is None:
        return Clusters(np.arange(len(events))), [
            Note.assumption("not_declustered", "The catalogue was not declustered: every event counts as independent.")
        ]
    clusters = decluster(events, method, foreshock_fraction=foreshock_fraction, proximity=proximity)
    notes = [
        Note.assumption(
            "declustered",
            "Declustering ({method}) leaves {mainshocks} mainshocks of {events} events. Foreshocks and aftershocks "
            "count neither in the rates nor in the hazard.",
            method=method.authors,
            mainshocks=int(clusters.is_mainshock.sum()),
            events=len(events),
        )
    ]
    if clusters.links:
        is_found = len(clusters.links.lg_shuffled) or (proximity and proximity.lg_threshold is not None)
        kind = Note.assumption if is_found else Note.warning
        notes.append(
            kind(
                "neighbour_threshold",
                "Events are linked below lg η = {threshold:.2f} (years and km). Unless it is stated, it is found from "
                "{fewest} events on; for fewer it is California's.",
                threshold=clusters.links.lg_threshold,
                fewest=FEWEST_FOR_THRESHOLD,
            )
        )
    return clusters, notes


def settle_completeness(
    mainshocks: Catalog, periods: Periods | Estimator, end_year: float, scale: str, bin_width: float = BIN_WIDTH
) -> tuple[Completeness, list[Note]]:
    """The stated table or an estimate, with the doubts that the events raise."""
    if isinstance(periods, Estimator):
        table = estimate_completeness(mainshocks, end_year, periods)
        notes = [
            Note.warning(
                "completeness_estimated",
                "No completeness table is stated, so one was estimated ({method}) for the catalogue as a whole. "
                "Check it against what is known of the network.",
                method=str(periods),
            )
        ]
        if periods is Estimator.B_STABILITY and (
            unsettled := [
                f"{one.start_year:g}"
                for one in steady_periods(mainshocks, end_year)
                if one.b_stability is None and one.max_curvature is not None
            ]
        ):
            notes.append(
                Note.warning(
                    "b_never_stable",
                    "b never settles in the periods from {years}, which take maximum curvature instead.",
                    years=", ".join(unsettled),
                )
            )
        notes += check_completeness(table, mainshocks)[1] if periods is not Estimator.AUTO else []
        table = _in_wider_bins(table, bin_width)
    else:
        table, notes = check_completeness(Completeness(periods, end_year), mainshocks, bin_width)
    summary = Note.assumption(
        "completeness",
        "Complete in {scale} by first year: {table}; until {end:.1f}. That part holds {count:.0f} mainshocks.",
        scale=scale,
        table=str(table),
        end=end_year,
        count=float(table.counted(mainshocks, bin_width).sum()),
    )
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
    if b is None and complete < _FEWEST_FOR_REGIONAL_B:
        raise InputError(
            f"only {complete:.0f} mainshocks lie in the complete part ({completeness}), too few to fit b",
            "Check the completeness table and the magnitude scale, or state regional_b.",
        )
    regional = fit_recurrence(mainshocks, completeness, mmax, b=b, bin_width=bin_width)
    return regional, _regional_b_note(regional)


def _regional_b_note(regional: Recurrence) -> Note:
    if regional.b_std == 0:
        return Note.assumption("regional_b_stated", "The regional b is {b:g}, as stated.", b=regional.b)
    if regional.is_too_flat:
        return Note.warning(
            "regional_b_too_flat",
            "The fitted regional b is {b:.2f} ± {std:.2f}, and gives over twice the large earthquakes that were seen. "
            "Small ones are probably missing in some years or places: raise the magnitudes of completeness.",
            b=regional.b,
            std=regional.b_std,
        )
    if PLAUSIBLE_B[0] <= regional.b <= PLAUSIBLE_B[1]:
        return Note.assumption(
            "regional_b_fitted",
            "The regional b is {b:.2f} ± {std:.2f}, fitted to the whole catalogue by Weichert's method.",
            b=regional.b,
            std=regional.b_std,
        )
    return Note.warning(
        "regional_b_implausible",
        "The fitted regional b is {b:.2f} ± {std:.2f}, far from the usual 1. The completeness table or the "
        "magnitude scale is probably wrong, and the hazard with it.",
        b=regional.b,
        std=regional.b_std,
    )
