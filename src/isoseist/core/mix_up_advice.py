"""Naming a likely mix-up of units where a value is refused."""

from collections.abc import Iterable

from isoseist.core.notes import Note


def with_mix_up(remedy: str, notes: Iterable[Note]) -> str:
    """An error's remedy, after the first of the warnings that names a likely mix-up of units.

    Parameters
    ----------
    remedy
        The advice that the error gives by itself.
    notes
        Warnings from `PlausibleRange.warnings` about the refused value.
    """
    for note in notes:
        if note.code in ("setting_in_other_unit", "setting_like_energy_class"):
            return f"{note} {remedy}"
    return remedy
