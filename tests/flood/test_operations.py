"""The flood as one operation, and the studies that Python callers give."""

import threading
from dataclasses import replace

import numpy as np
import pytest
from typer.testing import CliRunner

from isoseist.cli import app
from isoseist.core import InputError
from isoseist.core.progress import Cancelled, cancellable
from isoseist.files.output.destination import Destination
from isoseist.flood.operations import FloodSettings, route_flood

from support.builders import write
from support.valley import DAM, FLOOR_M, LEVEL_M, WEST_M, study_on, write_terrain


@pytest.fixture
def settings(tmp_path):
    terrain = write_terrain(tmp_path / "terrain.tif")
    return FloodSettings(file=terrain, dam=DAM, level_m=LEVEL_M, failures=[{"kind": "instant"}], duration_min=0.1)


def test_a_cancelled_run_leaves_the_earlier_results(settings, tmp_path):
    destination, stop = Destination(tmp_path / "out", report=False, overwrite=True), threading.Event()
    route_flood(settings, destination)
    before = {path: path.read_bytes() for path in destination.folder.iterdir()}
    progress = cancellable(stop, lambda stage, share: share > 0 and stop.set())
    with pytest.raises(Cancelled):
        route_flood(replace(settings, level_m=990), destination, progress)
    assert {path: path.read_bytes() for path in destination.folder.iterdir()} == before


@pytest.mark.parametrize(
    ("changes", "words"),
    [({"level_m": None}, "Give level_m, volume_million_m3, or both"), ({"cell_m": 1e6}, "^cell_m: ")],
)
def test_a_python_caller_is_told_of_arguments(settings, tmp_path, changes, words):
    with pytest.raises(InputError, match=words) as caught:
        route_flood(replace(settings, **changes), Destination(tmp_path / "out"))
    assert "--" not in str(caught.value)


def test_only_a_key_that_a_flag_replaced_is_blamed_on_the_flag(settings, tmp_path):
    text = f'[terrain]\nfile = "terrain.tif"\n[dam]\nline = {DAM}\n[reservoir]\nlevel_m = 99999\n'
    command = ["flood", "run", str(write(tmp_path / "study.toml", text)), "--out", str(tmp_path / "out")]
    assert "study.toml, key reservoir.level_m: " in str(CliRunner().invoke(app, command).exception)
    error = CliRunner().invoke(app, [*command, "--water-level", "99600"]).exception
    assert error.render("ru").startswith("--water-level: ")


def test_changes_may_hold_paths_tuples_and_numpy_values(settings, tmp_path):
    places = write(tmp_path / "places.csv", f"name,x,y\nA,{WEST_M + 1700},{FLOOR_M}\n")
    reservoir = {"level_m": np.int64(LEVEL_M), "point": (np.float32(WEST_M + 1000), FLOOR_M)}
    tables = {"dam": {"line": np.array(DAM)}, "places": {"file": places}, "failures": ({"kind": "instant"},)}
    study = study_on(settings.file, reservoir=reservoir, **tables)
    assert study.reservoir.volume_m3 == study_on(settings.file).reservoir.volume_m3
    assert [place.name for place in study.places] == ["A"]
