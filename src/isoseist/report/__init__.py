"""Results to tables, GIS files, figures and pages. Each writer is loaded when it is first asked for."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from isoseist.report.attenuation.calibration import write_calibration
    from isoseist.report.attenuation.curves import write_curves
    from isoseist.report.attenuation.fit import write_fit
    from isoseist.report.attenuation.isoseismals import write_isoseismals
    from isoseist.report.attenuation.location import write_location
    from isoseist.report.attenuation.ranking import write_ranking
    from isoseist.report.comparison_folder import write_comparison
    from isoseist.report.disaggregation_folder import write_disaggregation
    from isoseist.report.hazard_folder import write_hazard
    from isoseist.report.scenario.folder import write_scenario
    from isoseist.report.sources_folder import write_sources

__all__ = [
    "write_calibration",
    "write_comparison",
    "write_curves",
    "write_disaggregation",
    "write_fit",
    "write_hazard",
    "write_isoseismals",
    "write_location",
    "write_ranking",
    "write_scenario",
    "write_sources",
]

_MODULES = {
    **{part: f"attenuation.{part}" for part in ("calibration", "curves", "fit", "isoseismals", "location", "ranking")},
    **{part: f"{part}_folder" for part in ("comparison", "disaggregation", "hazard", "sources")},
    "scenario": "scenario.folder",
}


def __getattr__(name: str) -> object:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_MODULES[name.removeprefix('write_')]}", __name__), name)
