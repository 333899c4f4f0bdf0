"""Monitoring of dams and stations. Each name is loaded when it is first asked for."""

from typing import TYPE_CHECKING

from isoseist.core.lazy import lazy_names

if TYPE_CHECKING:
    from isoseist.monitoring.calibration.run import SensorCalibration, SensorSettings, calibrate_sensors
    from isoseist.monitoring.geomagnetic.read import read_magnetograms
    from isoseist.monitoring.geomagnetic.records import Magnetogram
    from isoseist.monitoring.geomagnetic.run import GeomagneticMonitoring, analyse_geomagnetic
    from isoseist.monitoring.geomagnetic.settings import GeomagneticSettings
    from isoseist.monitoring.geomagnetic.survey_table import read_route_surveys
    from isoseist.monitoring.reservoir.place import Reservoir, read_reservoir
    from isoseist.monitoring.reservoir.run import ReservoirSeismicity, ReservoirSettings, analyse_reservoir
    from isoseist.monitoring.reservoir.water import read_water

__all__ = [
    "GeomagneticMonitoring",
    "GeomagneticSettings",
    "Magnetogram",
    "Reservoir",
    "ReservoirSeismicity",
    "ReservoirSettings",
    "SensorCalibration",
    "SensorSettings",
    "analyse_geomagnetic",
    "analyse_reservoir",
    "calibrate_sensors",
    "read_magnetograms",
    "read_reservoir",
    "read_route_surveys",
    "read_water",
]

__getattr__, __dir__ = lazy_names(
    __name__,
    {
        "calibration.run": "SensorCalibration SensorSettings calibrate_sensors",
        "geomagnetic.read": "read_magnetograms",
        "geomagnetic.records": "Magnetogram",
        "geomagnetic.run": "GeomagneticMonitoring analyse_geomagnetic",
        "geomagnetic.settings": "GeomagneticSettings",
        "geomagnetic.survey_table": "read_route_surveys",
        "reservoir.place": "Reservoir read_reservoir",
        "reservoir.run": "ReservoirSeismicity ReservoirSettings analyse_reservoir",
        "reservoir.water": "read_water",
    },
)
