"""Survey lines: resistivity and refraction tomography, and resistivity against Kg along a dam."""

from typing import TYPE_CHECKING

from isoseist.core.lazy import lazy_names

if TYPE_CHECKING:
    from isoseist.survey.kg import read_kg
    from isoseist.survey.overlay import Overlay, OverlaySettings, overlay_kg
    from isoseist.survey.refraction.picks import read_picks
    from isoseist.survey.refraction.run import Refraction, RefractionSettings, run_refraction
    from isoseist.survey.resistivity.inversion import Resistivity, ResistivitySettings, run_resistivity
    from isoseist.survey.resistivity.read import read_readings
    from isoseist.survey.stored import read_ground

__all__ = [
    "Overlay",
    "OverlaySettings",
    "Refraction",
    "RefractionSettings",
    "Resistivity",
    "ResistivitySettings",
    "overlay_kg",
    "read_ground",
    "read_kg",
    "read_picks",
    "read_readings",
    "run_refraction",
    "run_resistivity",
]

__getattr__, __dir__ = lazy_names(
    __name__,
    {
        "kg": "read_kg",
        "overlay": "Overlay OverlaySettings overlay_kg",
        "refraction.picks": "read_picks",
        "refraction.run": "Refraction RefractionSettings run_refraction",
        "resistivity.inversion": "Resistivity ResistivitySettings run_resistivity",
        "resistivity.read": "read_readings",
        "stored": "read_ground",
    },
)
