"""The operations behind `isoseist scenario`. A service here is a mock on this machine's loopback."""

import json
import threading
import time
from datetime import UTC, datetime, timedelta

import pytest
import shapely
from typer.testing import CliRunner

from isoseist.attenuation.operations.published import IsoseismalSettings, compute_isoseismals
from isoseist.cli import app
from isoseist.core import InputError
from isoseist.core.arrays import floats
from isoseist.core.bounds import Bounds
from isoseist.core.progress import Cancelled, cancellable
from isoseist.files.output.destination import Destination
from isoseist.scenario import Earthquake
from isoseist.scenario.operations.inputs import EarthquakeSettings, RegionSettings
from isoseist.scenario.operations.run import ScenarioSettings, brief_earthquake
from isoseist.scenario.operations.watch import WatchSettings, watch_service
from isoseist.scenario.shaping import shaped_field

from support.builders import write_features

QUICK = RegionSettings(samples=100)
CHOICE_CODES = {
    "depth_lowered",
    "depth_undetermined",
    "world_law",
    "in_zone",
    "in_no_zone",
    "zones_not_for_deep",
    "deep_law_foreign",
    "equation",
}


def choice_notes(notes):
    return {str(note) for note in notes if note.code in CHOICE_CODES}


# Shallow, crustal, undetermined (33 km), and deep; in Central Asia with and without a zone, and in Italy.
@pytest.mark.parametrize("depth_km", [0, 5, 15, 33, 70, 71, 210])
@pytest.mark.parametrize(("lon", "has_zones"), [(69.3, False), (69.3, True), (13.4, False), (13.4, True)])
def test_isoseismals_and_scenarios_choose_the_same_law_and_depth(tmp_path, depth_km, lon, has_zones):
    zones = None
    if has_zones:
        write_features(
            zones := tmp_path / "zones.geojson", (shapely.box(68, 40, 71, 43), {"b": 1.5, "nu": 3.8, "c": 3.6})
        )
    shaping = RegionSettings(zones=zones).read()["shaping"]
    for ms in (4.5, 6.0, 7.2, 8.0):
        place = {"lon": lon, "lat": 41.3, "depth_km": depth_km}
        lines = compute_isoseismals(IsoseismalSettings(ms=ms, zones=zones, lowest=9, **place))
        shaped = shaped_field(Earthquake(magnitude=ms, **place), shaping)
        assert (lines.field.law.name, lines.field.depth_km) == (shaped.field.law.name, shaped.field.depth_km)
        assert lines.epicentral_intensity == pytest.approx(shaped.field.at(floats(lon), floats(41.3)))
        assert choice_notes(lines.notes) == choice_notes([*shaped.notes, *shaped.field.notes(0)])


@pytest.mark.parametrize(("depth_km", "peak"), [(5, 9.7), (210, None)])
def test_the_two_commands_agree(tmp_path, depth_km, peak):
    summaries = []
    for command in (["attenuation", "isoseismals"], ["scenario", "run", "--samples", 100]):
        out = tmp_path / command[0]
        flags = ["--lon", 69.3, "--lat", 41.3, "--ms", 7.2, "--depth", depth_km, "--out", out, "--no-report"]
        CliRunner().invoke(app, list(map(str, command + flags)), catch_exceptions=False)
        summaries.append(json.loads((out / "summary.json").read_bytes()))
    lines, scenario = summaries
    assert lines["results"]["epicentral_intensity"] == pytest.approx(
        scenario["results"]["field"]["max_intensity"], abs=0.002
    )
    if peak:
        assert round(lines["results"]["epicentral_intensity"], 1) == peak
    for summary in summaries:
        assert not any(note["code"] == "above_least_depth" for note in summary["assumptions"])


def test_a_cancelled_scenario_leaves_the_earlier_briefing(tmp_path):
    destination, stop = Destination(tmp_path / "out", report=False, overwrite=True), threading.Event()
    settings = ScenarioSettings(earthquake=EarthquakeSettings(lon=69.3, lat=41.3, depth_km=10, ms=5), region=QUICK)
    brief_earthquake(settings, destination)
    before = {path: path.read_bytes() for path in destination.folder.iterdir()}
    with pytest.raises(Cancelled):
        brief_earthquake(settings, destination, cancellable(stop, lambda *_: stop.set()))
    assert {path: path.read_bytes() for path in destination.folder.iterdir()} == before


def test_a_python_callers_error_names_arguments(tmp_path):
    earthquake = EarthquakeSettings(lon=69.3, lat=41.3, depth_km=10, ms=6)
    with pytest.raises(InputError, match="Add strike_deg, faults or zones") as caught:
        brief_earthquake(
            ScenarioSettings(earthquake=earthquake, region=RegionSettings(ellipse="2")), Destination(tmp_path)
        )
    assert "--" not in str(caught.value)


def watch(service, tmp_path, on_event, stop, interval_s):
    settings = WatchSettings(service=service.url, region=Bounds(55, 34, 81, 47), inputs=QUICK, interval_s=interval_s)
    with pytest.raises(Cancelled):
        watch_service(settings, Destination(tmp_path / "out", report=False), on_event, cancellable(stop))


def test_a_watch_is_cancelled_while_it_waits(service, tmp_path):
    stop, started = threading.Event(), time.monotonic()
    watch(service, tmp_path, lambda _: threading.Timer(0.5, stop.set).start(), stop, interval_s=600)
    assert time.monotonic() - started < 60


def test_a_watch_reports_an_outage_once_and_then_its_end(service, tmp_path):
    service.events = {"a": {"time": datetime.now(UTC) - timedelta(hours=1), "magnitude": 5.2}}
    service.faults = {1: (503, "down"), 2: (503, "down")}
    events, stop = [], threading.Event()

    def on_event(event):
        events.append(event)
        if event.kind == "recovered":
            stop.set()

    watch(service, tmp_path, on_event, stop, interval_s=0.01)
    assert [event.kind for event in events if event.kind != "warning"] == ["started", "failed", "briefed", "recovered"]
    assert (events[-2].folder / "summary.json").is_file()
