"""The operations behind `isoseist attenuation`. Expected values are those typed in the tests' own files."""

import threading

import numpy as np
import pytest
import shapely
from pyogrio import raw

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

from support.builders import write, write_features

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


def test_an_update_keeps_the_readers_notes_on_the_stored_earthquakes(tmp_path):
    calibrate(tmp_path, "first")
    stored = tmp_path / "first" / "events.csv"
    write(stored, stored.read_text(encoding="utf-8-sig") + "Checked against the bulletin\n")
    notes = calibrate(tmp_path, "second", update=stored.parent).notes
    assert [note.values["file"] for note in notes if note.code == "text_rows_skipped"] == ["events.csv"]


def test_the_encoding_applies_to_a_shapefile_of_zones(tmp_path):
    path = tmp_path / "zones.shp"
    names = [np.array(["Ош"], dtype=object)]
    raw.write(
        path, shapely.to_wkb([ZONE]), names, ["name"], geometry_type="Polygon", crs="EPSG:4326", encoding="ISO-8859-5"
    )
    path.with_suffix(".cpg").unlink(missing_ok=True)
    assert calibrate(tmp_path, "out", "iso8859-5", zones=path).zones.zones[0].name == "Ош"


def test_the_encoding_leaves_geojson_in_utf8(tmp_path):
    write_features(path := tmp_path / "zones.geojson", (ZONE, {"name": "Ош"}))
    assert calibrate(tmp_path, "out", "cp1251", zones=path).zones.zones[0].name == "Ош"
