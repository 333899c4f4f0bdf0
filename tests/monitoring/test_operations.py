"""The operations as Python callers and other front ends meet them: cancelling, and the names of settings."""

import threading
from importlib import resources
from pathlib import Path

import pytest

from isoseist.core import InputError
from isoseist.core.messages import translated
from isoseist.core.progress import Cancelled, cancellable
from isoseist.files.output.destination import Destination
from isoseist.monitoring import GeomagneticSettings, ReservoirSettings, SensorSettings
from isoseist.monitoring.operations.calibration import CalibrationRequest, run_calibration
from isoseist.monitoring.operations.geomagnetic import GeomagneticRequest, run_geomagnetic_analysis
from isoseist.monitoring.operations.reservoir import ReservoirRequest, run_reservoir_analysis

from support.builders import write

EXAMPLES = Path(str(resources.files("isoseist.examples")))
LAKE = {"catalog": EXAMPLES / "reservoir" / "catalog.csv", "reservoir": (66.6, 39.2)}
NEAR_ZONE = ReservoirSettings(zones_km=(30,), max_lag_days=0)
ONE_CHANNEL = SensorSettings(component="BASE")


@pytest.mark.parametrize(
    ("operation", "asked"),
    [
        (run_geomagnetic_analysis, GeomagneticRequest()),
        (run_calibration, CalibrationRequest(files=[EXAMPLES / "sensor" / "pulses.mseed"], settings=ONE_CHANNEL)),
        (
            run_reservoir_analysis,
            ReservoirRequest(water=EXAMPLES / "reservoir" / "levels.csv", settings=NEAR_ZONE, **LAKE),
        ),
    ],
)
def test_a_cancelled_operation_leaves_the_earlier_results(tmp_path, operation, asked):
    folder = tmp_path / "out"
    destination = Destination(folder, report=False, overwrite=True)
    outcome = operation(asked, destination)
    assert translated(outcome.finding, "ru") != outcome.finding
    before = {path: path.read_bytes() for path in folder.iterdir()}
    stop = threading.Event()
    with pytest.raises(Cancelled):
        operation(asked, destination, cancellable(stop, lambda stage, share: stop.set()))
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


def test_errors_name_a_python_callers_arguments(tmp_path):
    destination = Destination(tmp_path / "out")
    water = write(tmp_path / "water.csv", "date,WL\n2015-01-01,5\n2015-01-02,6")
    with pytest.raises(InputError, match=r'water_columns=\{"level"') as refused:
        run_reservoir_analysis(ReservoirRequest(water=water, **LAKE), destination)
    assert "--" not in str(refused.value)
    with pytest.raises(InputError, match='reference="Valley"'):
        run_geomagnetic_analysis(GeomagneticRequest(records=[EXAMPLES / "geomagnetic" / "daily.csv"]), destination)
    with pytest.raises(InputError, match=r"^radius_km is 100000"):
        GeomagneticSettings(radius_km=100_000)
