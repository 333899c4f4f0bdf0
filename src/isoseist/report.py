"""The writers of all results. Each lives in its feature's folder, and is loaded when it is first asked for."""

from typing import TYPE_CHECKING

from isoseist.core.lazy import lazy_names

if TYPE_CHECKING:
    from isoseist.attenuation.report.calibration import write_calibration
    from isoseist.attenuation.report.curves import write_curves
    from isoseist.attenuation.report.fit import write_fit
    from isoseist.attenuation.report.isoseismals import write_isoseismals
    from isoseist.attenuation.report.location import write_location
    from isoseist.attenuation.report.ranking import write_ranking
    from isoseist.catalog.report.analysis import write_analysis
    from isoseist.catalog.report.declustered import write_declustered
    from isoseist.catalog.report.homogenized import write_homogenized
    from isoseist.catalog.report.merged import write_merged
    from isoseist.flood.report.folder import write_flood
    from isoseist.hazard.report.comparison_folder import write_comparison
    from isoseist.hazard.report.disaggregation_folder import write_disaggregation
    from isoseist.hazard.report.folder import write_hazard
    from isoseist.hazard.report.sources_folder import write_sources
    from isoseist.monitoring.report.calibration import write_sensors
    from isoseist.monitoring.report.geomagnetic.page import write_geomagnetic
    from isoseist.monitoring.report.reservoir import write_reservoir
    from isoseist.scenario.report.folder import write_scenario
    from isoseist.site.report.hvsr import write_hvsr, write_stations
    from isoseist.site.report.inversion import write_inversion
    from isoseist.site.report.microzone import write_microzonation
    from isoseist.site.report.passport import write_passport
    from isoseist.site.report.response import write_response
    from isoseist.site.report.spectra import write_spectra
    from isoseist.site.report.synthesis import write_synthesis
    from isoseist.stress.report.folder import write_stress
    from isoseist.stress.report.mechanisms import write_mechanisms
    from isoseist.survey.report.overlay import write_overlay
    from isoseist.survey.report.refraction import write_refraction
    from isoseist.survey.report.resistivity import write_resistivity

__all__ = [
    "write_analysis",
    "write_calibration",
    "write_comparison",
    "write_curves",
    "write_declustered",
    "write_disaggregation",
    "write_fit",
    "write_flood",
    "write_geomagnetic",
    "write_hazard",
    "write_homogenized",
    "write_hvsr",
    "write_inversion",
    "write_isoseismals",
    "write_location",
    "write_mechanisms",
    "write_merged",
    "write_microzonation",
    "write_overlay",
    "write_passport",
    "write_ranking",
    "write_refraction",
    "write_reservoir",
    "write_resistivity",
    "write_response",
    "write_scenario",
    "write_sensors",
    "write_sources",
    "write_spectra",
    "write_stations",
    "write_stress",
    "write_synthesis",
]

__getattr__, __dir__ = lazy_names(
    __name__,
    {
        "attenuation.report.calibration": "write_calibration",
        "attenuation.report.curves": "write_curves",
        "attenuation.report.fit": "write_fit",
        "attenuation.report.isoseismals": "write_isoseismals",
        "attenuation.report.location": "write_location",
        "attenuation.report.ranking": "write_ranking",
        "catalog.report.analysis": "write_analysis",
        "catalog.report.declustered": "write_declustered",
        "catalog.report.homogenized": "write_homogenized",
        "catalog.report.merged": "write_merged",
        "hazard.report.comparison_folder": "write_comparison",
        "hazard.report.disaggregation_folder": "write_disaggregation",
        "flood.report.folder": "write_flood",
        "hazard.report.folder": "write_hazard",
        "monitoring.report.calibration": "write_sensors",
        "monitoring.report.geomagnetic.page": "write_geomagnetic",
        "monitoring.report.reservoir": "write_reservoir",
        "scenario.report.folder": "write_scenario",
        "site.report.hvsr": "write_hvsr write_stations",
        "site.report.inversion": "write_inversion",
        "site.report.microzone": "write_microzonation",
        "site.report.passport": "write_passport",
        "site.report.response": "write_response",
        "site.report.spectra": "write_spectra",
        "site.report.synthesis": "write_synthesis",
        "hazard.report.sources_folder": "write_sources",
        "stress.report.folder": "write_stress",
        "stress.report.mechanisms": "write_mechanisms",
        "survey.report.overlay": "write_overlay",
        "survey.report.refraction": "write_refraction",
        "survey.report.resistivity": "write_resistivity",
    },
)
