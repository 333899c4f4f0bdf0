"""The stress operations, and the studies that Python callers give."""

import threading
from pathlib import Path

import numpy as np
import pytest

import isoseist
from isoseist.core import InputError
from isoseist.core.progress import Cancelled, cancellable
from isoseist.files.output.destination import Destination
from isoseist.stress import load_stress_study
from isoseist.stress.operations.mechanisms import MechanismSettings, convert_mechanisms
from isoseist.stress.operations.plate import CoulombSettings, FitSettings, compute_coulomb_change, fit_edge_forces

EXAMPLE = Path(isoseist.__file__).parent / "examples" / "stress"


def test_a_fit_is_cancelled_between_folds_and_leaves_the_earlier_results(tmp_path):
    destination, stop = Destination(tmp_path, report=False, overwrite=True), threading.Event()
    convert_mechanisms(MechanismSettings(file=EXAMPLE / "earthquakes.csv"), destination)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    progress = cancellable(stop, lambda stage, share: stage.code == "stress_stage_validating" and stop.set())
    with pytest.raises(Cancelled):
        fit_edge_forces(FitSettings(directions=EXAMPLE / "directions.csv", parts=1, mesh_km=300), destination, progress)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_a_python_caller_is_told_of_arguments(tmp_path):
    with pytest.raises(InputError, match="or strike_deg, dip_deg and rake_deg; or tensor; or axes"):
        convert_mechanisms(MechanismSettings(strike_deg=10))
    with pytest.raises(InputError, match=r"^receiver: ") as caught:
        compute_coulomb_change(CoulombSettings(receiver=(0, 95, 0)), Destination(tmp_path))
    assert "--" not in str(caught.value)


def test_a_study_may_hold_paths_tuples_and_numpy_values():
    plate = {"region": (60, np.int64(76), 36.0, 45), "mesh_km": np.float64(100)}
    edges = ({"side": "south", "kind": "fitted", "parts": 2.0},)
    study = load_stress_study({"plate": plate, "directions": {"file": EXAMPLE / "directions.csv"}, "edges": edges})
    assert (study.mesh_km, [edge.name for edge in study.edges]) == (100, ["south 1", "south 2"])
