"""Warnings on the flags that limit a catalogue, for the commands of other groups."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from isoseist.core.notes import Note


def flag_warnings(cut: Mapping[str, Any]) -> list["Note"]:
    from isoseist.catalog.plausible import setting_warnings

    return setting_warnings({name.replace("_depth", "_depth_km"): value for name, value in cut.items()})
