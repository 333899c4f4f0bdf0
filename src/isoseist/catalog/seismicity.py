"""From a catalogue in one scale to the sample that source models are fitted to."""

from dataclasses import dataclass, replace

from isoseist.catalog.completeness import Completeness, check_completeness, estimate_completeness, gap_notes
from isoseist.catalog.declustering import decluster
from isoseist.catalog.events import Catalog
from isoseist.catalog.recurrence import Recurrence, fit_recurrence
from isoseist.core.errors import InputError
from isoseist.core.magnitude import Scale
from isoseist.core.notes import Note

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
    periods: tuple[tuple[float, float], ...] | None,
    end_year: float,
    foreshock_fraction: float | None,
    regional_b: float | None,
    mmax_margin: float,
) -> Seismicity:
    """Decluster (unless `foreshock_fraction` is None), settle completeness, and fit the whole region."""
    scale = Scale(str(events.magnitude_type[0]))
    events = replace(events, notes=())
    mainshocks, notes = _independent(events, foreshock_fraction)
    if periods is None:
        completeness = estimate_completeness(mainshocks, end_year)
        notes.append(
            Note.warning(
                "completeness_estimated",
                "No completeness table is stated, so one was estimated for the catalogue as a whole. "
                "Check it against what is known of the network.",
            )
        )
    else:
        completeness, doubts = check_completeness(Completeness(periods, end_year), mainshocks)
        notes += doubts
    notes += gap_notes(completeness, mainshocks)
    complete = float(completeness.counted(mainshocks).sum())
    if regional_b is None and complete < _FEWEST_FOR_REGIONAL_B:
        raise InputError(
            f"only {complete:.0f} mainshocks lie in the complete part ({completeness}), too few to fit b",
            "Check the completeness table and the magnitude scale, or state regional_b.",
        )
    regional = fit_recurrence(mainshocks, completeness, float(events.magnitude.max()) + mmax_margin, b=regional_b)
    notes.append(
        Note.assumption(
            "completeness",
            "Complete in {scale} by first year: {table}; until {end:.1f}. That part holds {count:.0f} mainshocks.",
            scale=scale,
            table=str(completeness),
            end=end_year,
            count=complete,
        )
    )
    notes.append(_regional_b_note(regional))
    return Seismicity(scale, events, mainshocks, completeness, regional, tuple(notes))


def _independent(events: Catalog, foreshock_fraction: float | None) -> tuple[Catalog, list[Note]]:
    if foreshock_fraction is None:
        return events, [
            Note.assumption("not_declustered", "The catalogue was not declustered: every event counts as independent.")
        ]
    mainshocks = events.select(decluster(events, foreshock_fraction=foreshock_fraction).is_mainshock)
    return mainshocks, [
        Note.assumption(
            "declustered",
            "Gardner–Knopoff windows leave {mainshocks} mainshocks of {events} events. "
            "The shaking of foreshocks and aftershocks is not counted.",
            mainshocks=len(mainshocks),
            events=len(events),
        )
    ]


def _regional_b_note(regional: Recurrence) -> Note:
    if regional.b_std == 0:
        return Note.assumption("regional_b_stated", "The regional b is {b:g}, as the study states.", b=regional.b)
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
