"""Against a mock of an FDSN event service on this machine's loopback."""

import json
from datetime import UTC, datetime, timedelta
from functools import partial

import numpy as np
import pytest
from typer.testing import CliRunner

from isoseist.cli import app
from isoseist.core import InputError
from isoseist.core.bounds import Bounds
from isoseist.files.formats.fdsn import EventService, ServiceError, window_parameters
from isoseist.report import write_scenario
from isoseist.scenario.watch import Watch

from support.scenarios import quakeml, scenario_of, write_raster

NOW = datetime.now(UTC).replace(microsecond=0)
# What fdsnws-event 1.2 requires of every service.
REQUIRED = {"starttime", "endtime", "minlatitude", "maxlatitude", "minlongitude", "maxlongitude", "minmagnitude"}


def write_briefing(earthquake, folder):
    write_scenario(scenario_of(earthquake), folder, report=False)


@pytest.fixture
def poll(service, tmp_path):
    """Each poll is by a new watch, as after a restart."""

    def once(now=NOW, brief=write_briefing):
        region = Bounds(55, 34, 81, 47)
        return Watch(service=EventService(service.url, 5), region=region, folder=tmp_path / "out", brief=brief).poll(
            now
        )

    return once


def ago(hours, **more):
    return {"time": NOW - timedelta(hours=hours), "magnitude": 5.2} | more


def names(outcome):
    return [folder.name for folder in outcome.written]


def test_requests_follow_the_specification(service, poll):
    assert names(poll()) == []
    ((path, query),) = service.requests
    assert path == "/fdsnws/event/1/query"
    assert set(query) <= REQUIRED
    assert query["starttime"] == f"{NOW - timedelta(days=3):%Y-%m-%dT%H:%M:%S}"


def test_new_revised_renamed_and_withdrawn(service, poll):
    service.events = {
        "a": ago(2),
        "small": ago(3, magnitude=4.4),
        "far": ago(4, lon=81.5),
        "blast": ago(5, kind="explosion"),
    }
    (first,) = poll().written
    assert names(poll()) == []
    service.events["a"]["magnitude"] = 4.8
    assert poll().written == [first.with_name("revision_2")]
    service.events["b"] = service.events.pop("a")
    assert names(poll()) == []
    service.events["b"]["depth_m"] = 20000
    assert poll().written == [last := first.with_name("revision_3")]
    assert json.loads((last / "summary.json").read_text("utf-8"))["results"]["earthquake"]["depth_km"] == 20
    service.events["b"]["kind"] = "not existing"
    assert (poll().withdrawn, poll().withdrawn) == ([last], [])


def test_a_new_id_is_remembered(service, poll):
    service.events = {"a": ago(2)}
    (first,) = poll().written
    service.events = {"b": ago(2)}
    poll()
    service.events = {"b": ago(2.01)}
    assert poll().written == [first.with_name("revision_2")]


def test_a_doublet_is_two_earthquakes(service, poll):
    service.events = {"a": ago(2), "b": ago(2.001)}
    assert len({folder.parent for folder in poll().written}) == 2
    assert names(poll()) == []


@pytest.mark.parametrize(
    "fault", [(503, "down"), (200, "<html>maintenance</html>"), (200, quakeml("<event>")[:-20]), (200, ""), (0, "")]
)
def test_an_outage_longer_than_the_look_back_loses_nothing(service, poll, fault):
    poll(NOW - timedelta(days=20))
    service.events, service.fault = {"a": ago(24 * 10)}, fault
    with pytest.raises(ServiceError):
        poll(NOW - timedelta(days=1))
    service.fault = None
    assert (names(poll()), names(poll())) == (["revision_1"], [])


def test_one_bad_event_costs_only_itself(service, poll):
    poll(NOW - timedelta(days=10))
    service.events = {"bad": ago(150, magnitude="x"), "good": ago(2)}
    outcome = poll()
    assert (len(outcome.written), len(outcome.failures)) == (1, 1)
    service.events["bad"]["magnitude"] = 5.1
    assert names(poll()) == ["revision_1"]


def test_a_briefing_that_fails_is_made_later(service, poll):
    def fail(*_):
        raise InputError("the disk is full")

    service.events = {"a": ago(70)}
    assert poll(brief=fail).failures
    assert names(poll(NOW + timedelta(days=5))) == ["revision_1"]


def test_a_refusal_for_size_splits_the_request(service, poll):
    service.events, service.limit = {"a": ago(5), "b": ago(30), "c": ago(60)}, 1
    assert len(poll().written) == 3


def test_a_damaged_state_doubles_nothing(service, poll, tmp_path):
    service.events = {"../../a": ago(2)}
    (folder,) = poll().written
    assert folder.parents[1] == tmp_path / "out"
    (tmp_path / "out" / "watch.json").write_text("{", "utf-8")
    assert names(poll()) == []


def test_a_region_across_180_takes_two_requests():
    spans = [(one["minlongitude"], one["maxlongitude"]) for one in window_parameters(Bounds(160, 50, 195, 60))]
    assert spans == [(160, 180), (-180, -165)]


def test_the_command(service, tmp_path):
    service.events = {"a": ago(1)}
    command = ["scenario", "watch", "--service", service.url, "--out", str(tmp_path), "--samples", "100", "--once"]
    assert [CliRunner().invoke(app, command).exit_code for _ in range(2)] == [0, 0]
    assert len(list(tmp_path.rglob("report.html"))) == 1
    service.fault = (500, "")
    with pytest.raises(ServiceError, match="answers 500"):
        CliRunner().invoke(app, command, catch_exceptions=False)


def start(service, tmp_path, *flags):
    """With no earthquake to brief."""
    command = ["scenario", "watch", "--service", service.url, "--out", tmp_path / "out", "--once", *flags]
    return CliRunner().invoke(app, list(map(str, command)), catch_exceptions=False)


@pytest.mark.parametrize(
    ("flag", "value", "placing", "words"),
    [
        ("--soil", -9999, {}, "neither increments of intensity nor Vs30"),
        ("--soil", 400, {"west": 500_000, "north": 4_600_000, "step": 100, "crs": "EPSG:32642"}, "neither increments"),
        ("--soil", 1, {"crs": None}, "--soil-crs"),
        ("--exposure", -9999, {}, "-9999, which is not a possible count"),
        ("--exposure", 1, {"crs": None}, "--exposure-crs"),
    ],
)
def test_one_bad_pixel_stops_a_watch_at_its_start(service, tmp_path, flag, value, placing, words):
    values = np.ones((30, 40))
    values[7, 31] = value
    with pytest.raises(InputError, match=words):
        start(service, tmp_path, flag, write_raster(tmp_path / "a.tif", values, **placing))


def test_so_does_an_ellipse_without_an_azimuth(service, tmp_path):
    with pytest.raises(InputError, match="without an azimuth"):
        start(service, tmp_path, "--ellipse", "2")


@pytest.mark.parametrize(("region", "count"), [("55,81,34,47", 2), ("175,-175,-20,-15", 0)])
def test_files_of_another_region_are_named_at_the_start(service, tmp_path, region, count):
    soil = write_raster(tmp_path / "soil.tif", np.ones((5, 5)), west=-179, north=-17)
    (table := tmp_path / "towns.csv").write_text("name,lon,lat,people\nSuva,178.4,-18.1,90000", encoding="utf-8")
    done = start(service, tmp_path, "--region", region, "--soil", soil, "--exposure", table)
    assert (done.exit_code, done.stderr.count("has nothing in or near the watched region")) == (0, count)


REJECTED = ("</origin>", "<evaluationStatus>rejected</evaluationStatus></origin>")
USGS_ID = "quakeml:earthquake.usgs.gov/fdsnws/event/1/query?eventid=us7000abcd&format=quakeml"


def write_summary(earthquake, folder):
    """As much of a briefing as a watch reads back, in the form of format 1."""
    known = {name: getattr(earthquake, name) for name in ("id", "lon", "lat", "depth_km", "magnitude", "scale")}
    folder.mkdir(parents=True)
    summary = {"results": {"earthquake": known | {"time": earthquake.time.isoformat()}}}
    (folder / "summary.json").write_text(json.dumps(summary), "utf-8")


@pytest.fixture
def quick_poll(poll):
    return partial(poll, brief=write_summary)


@pytest.mark.parametrize(
    "change",
    [{"kind": kind} for kind in ("other event", "other", "not existing", "ice quake", "volcanic eruption")]
    + [{"edit": REJECTED}],
    ids=str,
)
def test_a_disowned_event_gets_no_briefing_and_loses_an_earlier_one(service, quick_poll, change):
    service.events = {"a": ago(2), "b": ago(3, **change)}
    outcome = quick_poll()
    (first,) = outcome.written
    assert [remark[:2] for remark in outcome.remarks] == ["b "]
    service.events["a"] |= change
    assert (quick_poll().withdrawn, quick_poll().withdrawn) == ([first], [])
    assert change.get("kind", "rejected") in (first / "WITHDRAWN.txt").read_text("utf-8")
    service.events["a"] = ago(2)
    assert names(quick_poll()) == ["revision_2"]


def test_a_briefing_is_withdrawn_when_its_only_magnitude_is_rejected(service, quick_poll):
    rejected = ("</mag>", "</mag><evaluationStatus>rejected</evaluationStatus>")
    service.events = {"a": ago(2), "b": ago(3, edit=rejected)}
    outcome = quick_poll()
    (first,) = outcome.written
    assert [remark[:2] for remark in outcome.remarks] == ["b "]
    service.events["a"]["edit"] = rejected
    assert (quick_poll().withdrawn, quick_poll().withdrawn) == ([first], [])
    assert "magnitude" in (first / "WITHDRAWN.txt").read_text("utf-8")
    service.events["a"] = ago(2)
    assert names(quick_poll()) == ["revision_2"]


@pytest.mark.parametrize("kind", ["", "not reported", "null", "induced or triggered event", "reservoir loading"])
def test_an_earthquake_of_another_name_is_briefed(service, quick_poll, kind):
    service.events = {"a": ago(2, kind=kind)}
    assert names(quick_poll()) == ["revision_1"]


@pytest.mark.parametrize("no_data", [(204, ""), (404, "Error 404: Not Found"), (200, quakeml())])
def test_a_deleted_event_is_withdrawn(service, quick_poll, no_data):
    service.events, service.no_data = {USGS_ID: ago(2)}, no_data
    (first,) = quick_poll().written
    service.events = {"small neighbour": ago(2.001, magnitude=2.0)}
    assert (quick_poll().withdrawn, quick_poll().withdrawn) == ([first], [])
    assert "no longer lists" in (first / "WITHDRAWN.txt").read_text("utf-8")
    assert set().union(*(query for _, query in service.requests)) <= REQUIRED


def test_a_duplicate_that_vanishes_names_the_event_that_stays(service, quick_poll):
    service.events = {"a": ago(2), "b": ago(2.001)}
    quick_poll()
    del service.events["a"]
    (reason,) = quick_poll().reasons.values()
    assert "still lists b " in reason


@pytest.mark.parametrize(
    ("change", "said"), [({"magnitude": 3.1}, "below the minimum magnitude"), ({"lon": 95}, "outside the region")]
)
def test_a_revision_far_beyond_the_limits_is_told_and_not_withdrawn(service, quick_poll, change, said):
    service.events = {"a": ago(2)}
    quick_poll()
    service.events["a"] |= change
    outcome = quick_poll()
    assert (names(outcome), outcome.withdrawn) == (["revision_2"], [])
    assert said in outcome.remarks[0]
    assert names(quick_poll()) == []


def test_age_and_bad_replies_withdraw_nothing(service, quick_poll, tmp_path):
    service.events = {"a": ago(70), "b": ago(69.95), "c": ago(2)}
    assert len(quick_poll().written) == 3
    service.cut = 1
    assert not quick_poll().failures
    service.faults = {len(service.requests) + 2: (503, "")}
    assert "a is missing" in quick_poll().failures[0]
    service.cut, service.faults = 99, {len(service.requests) + 1: (204, "")}
    quick_poll()
    for days in (1, 2, 9, 10):
        quick_poll(NOW + timedelta(days=days))
    assert [path.name for path in tmp_path.glob("out/*/*/*")] == ["summary.json"] * 3


def test_the_command_tells_of_a_withdrawal_and_writes_the_agencys_id(service, tmp_path):
    service.events = {USGS_ID: ago(1)}
    start(service, tmp_path, "--samples", 100)
    (grid,) = tmp_path.rglob("grid.xml")
    assert grid.read_text("utf-8").count('_id="us7000abcd"') == 3
    service.events = {}
    done = start(service, tmp_path, "--days", 72)
    assert "is withdrawn. The service no longer lists" in done.stderr
    assert "If 72 is meant as hours, write 3." in done.stderr
