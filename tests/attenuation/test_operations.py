"""The operations behind `isoseist attenuation`. Expected values are those typed in the tests' own files."""

import threading

import pytest
import shapely

from isoseist.attenuation.operations.observed import (
    CalibrationSettings,
    FitSettings,
    ObservationFiles,
    run_calibration,
    run_fit,
)
from isoseist.attenuation.operations.published import (
    CurveSettings,
    IsoseismalSettings,
    compute_isoseismals,
    plot_curves,
)
from isoseist.core import InputError
from isoseist.core.progress import Cancelled, cancellable
from isoseist.files.output.destination import Destination

from support.builders import write

PARAMETERS = "event;lon;lat;Ms;b;nu;c\nГазлийское землетрясение;69;41;6;1.5;3.5;3\n"
ZONE = shapely.box(68, 40, 71, 43)


def test_a_cancelled_operation_leaves_the_earlier_results(tmp_path):
    destination, stop = Destination(tmp_path / "out", report=False, overwrite=True), threading.Event()
    plot_curves(CurveSettings(ms=[6]), destination)
    before = {path: path.read_bytes() for path in destination.folder.iterdir()}
    with pytest.raises(Cancelled):
        plot_curves(CurveSettings(ms=[7]), destination, cancellable(stop, lambda *_: stop.set()))
    assert {path: path.read_bytes() for path in destination.folder.iterdir()} == before


def test_a_python_callers_errors_name_arguments(tmp_path):
    with pytest.raises(InputError, match=r"^depth_km is 15000\n.* meant as m, write 15"):
        compute_isoseismals(IsoseismalSettings(ms=6, depth_km=15_000))
    points = ObservationFiles(write(tmp_path / "a.csv", "lon;lat;I\n69;41;7\n"))
    with pytest.raises(InputError, match='Add method="random-effects"'):
        run_fit(FitSettings(observations=points, truncated=True), Destination(tmp_path / "out"))


def calibrate(tmp_path, name, encoding=None, **settings):
    (table := tmp_path / "table.csv").write_bytes(PARAMETERS.encode(encoding or "utf-8"))
    observations = ObservationFiles(table, encoding=encoding)
    return run_calibration(
        CalibrationSettings(observations=observations, **settings), Destination(tmp_path / name, report=False)
    )
