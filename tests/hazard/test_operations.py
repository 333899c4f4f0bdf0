"""The operations as a front end calls them: cancelling, resuming, and the names of settings in errors."""

import threading
from dataclasses import replace

import pytest
from typer.testing import CliRunner

from isoseist.cli import app
from isoseist.core import InputError, OutputError
from isoseist.core.progress import Cancelled, cancellable
from isoseist.files.output.destination import Destination
from isoseist.hazard import load_study, operations
from isoseist.hazard.operations import ComparisonSettings, DisaggregationSettings, RunSettings, StudySettings

from support.builders import SQUARE, note_called, write, write_features

STUDY = """towns = [{ name = "Tashkent", lon = 66.7, lat = 39.5 }, { name = "Dam", lon = 67.0, lat = 39.6 }]
translations = { ru = { Dam = "Плотина" }, xx = { Dam = "Digo" } }
sources = [{ kind = "zones", file = "zones.geojson" }]
equations = [{ name = "artikov2020_depth" }]
depths = { km = [15] }
ruptures = { scaling = "point" }
hazard = { magnitude_bin = 0.3 }
"""


@pytest.fixture
def study(tmp_path):
    write_features(tmp_path / "zones.geojson", (SQUARE, {"a": 3.5, "b": 0.9, "mmax": 7.0}))
    return write(tmp_path / "study.toml", STUDY)


@pytest.fixture
def destination(tmp_path):
    return Destination(tmp_path / "out", report=False)


def cancelling_after(code):
    """A progress callback that cancels the work at its first report after a stage of this code."""
    stop = threading.Event()

    def watch(stage, share):
        if stage.code == code:
            stop.set()

    return cancellable(stop, watch)


def cancel_writing(stage, share):
    if stage.code == "hazard_writing_tables":
        raise Cancelled


def contents_of(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize(
    ("operation", "settings_for", "stage"),
    [
        (operations.run, RunSettings, "study_fitting_sources"),
        (operations.disaggregate, DisaggregationSettings, "disaggregation_computing"),
        (operations.compare, lambda path: ComparisonSettings([path], vary="depth"), "comparison_computing"),
        (operations.build_sources, StudySettings, "hazard_writing_gis"),
    ],
)
def test_a_cancelled_operation_leaves_earlier_results_whole(study, destination, operation, settings_for, stage):
    operation(settings_for(study), destination)
    before = contents_of(destination.folder)
    with pytest.raises(Cancelled):
        operation(settings_for(study), replace(destination, overwrite=True), cancelling_after(stage))
    assert contents_of(destination.folder) == before
    assert sorted(path.name for path in study.parent.iterdir()) == ["out", "study.toml", "zones.geojson"]


def test_a_cancelled_run_keeps_its_blocks_and_resumes_from_them(study, destination):
    with pytest.raises(Cancelled) as caught:
        operations.run(RunSettings(study), destination, cancel_writing)
    (advice,) = caught.value.__notes__
    assert "out.unfinished: add resume=True" in advice
    announced = []
    outcome = operations.run(RunSettings(study, resume=True), destination, announce=announced.append)
    assert announced == [outcome.checkpoint_status]
    assert outcome.checkpoint_status.code == "hazard_blocks_resumed"
    assert not (study.parent / "out.unfinished").exists()


def test_resuming_replaces_only_the_results_of_the_same_study(study, destination):
    assert operations.run(RunSettings(study), destination).checkpoint_status is None
    operations.run(RunSettings(study, resume=True), destination)
    write(study, STUDY.replace("km = [15]", "km = [20]"))
    with pytest.raises(OutputError, match="not empty"):
        operations.run(RunSettings(study, resume=True), destination)


@pytest.mark.parametrize(
    ("settings", "flags", "argument", "flag"),
    [
        ({"levels": [7], "poes": [0.1]}, "--level 7 --poe 0.1", "leave out poes", "leave out --poe"),
        ({"magnitude_bin": 9}, "--magnitude-bin 9", "magnitude_bin is 9", "--magnitude-bin is 9"),
        ({"sites": [(67, 40)] * 51}, "--site 67,40 " * 51, "with towns or sites", "with --town or --site"),
    ],
    ids=["level", "bin", "places"],
)
def test_an_error_names_an_argument_in_python_and_a_flag_in_a_command(
    study, destination, settings, flags, argument, flag
):
    with pytest.raises(InputError, match=argument) as caught:
        operations.disaggregate(DisaggregationSettings(study, **settings), destination)
    assert "--" not in caught.value.cause + caught.value.remedy
    command = ["hazard", "disaggregate", str(study), "--out", str(destination.folder), *flags.split()]
    with pytest.raises(InputError, match=flag):
        CliRunner().invoke(app, command, catch_exceptions=False)


def test_a_town_is_found_in_any_case_and_language(study):
    places = operations.choose_places(load_study(study), ["Ташкент", "плотина", "tashkent"], [(68, 40)])
    assert places.names == ("Tashkent", "Dam", "Tashkent", "")


def test_translations_into_a_language_without_wording_are_warned_of(study):
    loaded = load_study(study)
    assert note_called("translations_language_unknown", loaded.notes).values["language"] == "xx"
    assert loaded.translations["xx"] == {"Dam": "Digo"}
