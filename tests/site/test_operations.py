"""The operations of sites and survey lines, as a front end or a Python caller uses them."""

import threading

import pytest

from isoseist.core import InputError
from isoseist.core.progress import Cancelled, cancellable
from isoseist.examples import write_example
from isoseist.files.output.destination import Destination
from isoseist.site import HvsrSettings, load_survey, run_stations
from isoseist.site.operations.motions import SpectraRequest, run_spectra
from isoseist.site.operations.noise import HvsrRequest, run_hvsr
from isoseist.survey import RefractionSettings
from isoseist.survey.operations import RefractionRequest, process_refraction

from support.builders import note_called, write


@pytest.fixture
def town(tmp_path):
    write_example("microzonation", tmp_path / "town")
    return tmp_path / "town"


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_a_cancelled_operation_leaves_earlier_results_whole(town, tmp_path):
    write_example("geophysics", tmp_path / "line")
    picks = RefractionRequest(file=tmp_path / "line" / "picks.csv", settings=RefractionSettings(invert=False))
    for operation, request in ((run_hvsr, HvsrRequest(files=[town / "S1.mseed"])), (process_refraction, picks)):
        destination = Destination(tmp_path / operation.__name__, report=False, overwrite=True)
        operation(request, destination)
        before, stop = contents(destination.folder), threading.Event()
        with pytest.raises(Cancelled):
            operation(request, destination, cancellable(stop, lambda stage, share, stop=stop: stop.set()))
        assert contents(destination.folder) == before


def test_a_python_caller_is_told_of_arguments_and_not_of_flags(town, tmp_path):
    destination = Destination(tmp_path / "out", report=False)
    bare = write(tmp_path / "bare.txt", "".join(f"{step / 100} {step % 7}\n" for step in range(50)))
    with pytest.raises(InputError, match="State them with units") as refusal:
        run_spectra(SpectraRequest(files=[bare]), destination)
    assert "--" not in refusal.value.remedy
    result = run_spectra(SpectraRequest(files=[town / "strong.csv"], units="gal", periods_s=[50]), destination)
    assert str(note_called("setting_in_other_unit", result.notes)).startswith("periods_s is 50")


def test_a_pattern_takes_no_hidden_files(town, tmp_path):
    (folder := tmp_path / "records").mkdir()
    for name in ("S1.mseed", "S2.mseed"):
        (folder / name).write_bytes((town / "S1.mseed").read_bytes())
    write(folder / ".DS_Store", "")
    batch = run_hvsr(HvsrRequest(files=[folder / "*"]), Destination(folder / "out", report=False))
    assert [station.name for station in batch.stations] == ["S1", "S2"]


def test_a_stations_fault_is_text_that_can_be_translated(town):
    batch = run_stations(write(town / "points.csv", "name,file,f0,a0\nA,lost.mseed,,\nB,,2,4\n"))
    assert batch.stations[0].fault.startswith("there is no file 'lost.mseed'. ")
    assert "нет файла «lost.mseed»" in note_called("station_failed", batch.notes).render("ru")


def test_a_survey_file_takes_numbers_of_either_kind(town):
    text = (town / "survey.toml").read_text(encoding="utf-8")
    survey = load_survey(write(town / "s.toml", f"{text}\n[hvsr]\nwindow_s = 40\nfrequencies = 500.0\n"))
    assert survey.hvsr == HvsrSettings(window_s=40, frequencies=500)
    assert (type(survey.hvsr.window_s), type(survey.hvsr.frequencies)) == (float, int)
