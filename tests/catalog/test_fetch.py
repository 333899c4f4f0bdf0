"""Against a mock of an FDSN event service on this machine's loopback."""

from datetime import UTC, datetime, timedelta

import pytest
from typer.testing import CliRunner

from isoseist.catalog import Limits, fetch, fetch_bulletin
from isoseist.cli import app
from isoseist.core.bounds import Bounds
from isoseist.files.formats.fdsn import ServiceError

from support.builders import codes, note_called
from verification.tables import read_rows

YEARS = Limits(start_year=2020, end_year=2023)
IDS = [f"e{number}" for number in range(150)]


@pytest.fixture
def filled(service):
    """Some events lie on the limits of requests, and a third are a burst within minutes."""
    start = datetime(2020, 1, 1, tzinfo=UTC)
    times = [start + timedelta(days=6.1 * n) for n in range(100)] + [
        start + timedelta(days=732, seconds=7 * n) for n in range(50)
    ]
    service.events = {key: {"time": time} for key, time in zip(IDS, times, strict=True)}
    return service


@pytest.mark.parametrize(
    "behaviour",
    [
        {"limit": 20},
        {"limit": 20, "refusal": (400, "41 matching events exceeds search limit of 20.")},
        {"limit": 20, "refusal": (504, "<html>Gateway Time-out</html>")},
        {"cut": 12},
        {"faults": {1: (503, "busy"), 2: (429, ""), 4: (None, ""), 5: (200, "<q:quakeml><event>"), 6: (200, "")}},
    ],
    ids=["refuses", "refuses as the USGS does", "times out", "cuts without a word", "fails now and then"],
)
def test_every_event_arrives_once(filled, behaviour):
    vars(filled).update(behaviour)
    found = fetch_bulletin(filled.url, YEARS, wait_s=0)
    assert found.text("id") == IDS
    assert set(found.origin.lon) == {69.3}


def test_a_stopped_download_goes_on_without_asking_again(filled, tmp_path):
    filled.limit, filled.faults = 20, dict.fromkeys((9, 10), (500, ""))
    with pytest.raises(ServiceError, match="resumes from here"):
        fetch_bulletin(filled.url, YEARS, keep_in=tmp_path, retries=1, wait_s=0)
    found = fetch_bulletin(filled.url, YEARS, keep_in=tmp_path)
    assert found.text("id") == IDS
    assert note_called("fetched", found.notes).values["stored"] >= 8
    assert not any(request in filled.requests[10:] for request in filled.requests[:8])


def test_a_wrong_request_is_not_repeated(filled):
    filled.fault = (400, "Bad minmagnitude")
    with pytest.raises(ServiceError, match="Bad minmagnitude"):
        fetch_bulletin(filled.url, YEARS)
    assert len(filled.requests) == 1


def test_a_region_across_180_is_asked_in_two_parts(filled):
    fetch_bulletin(
        filled.url, Limits(start_year=2020, end_year=2020.1, region=Bounds(170, 50, -170, 60), min_magnitude=4)
    )
    assert [(query["minlongitude"], query["maxlongitude"], query["minmagnitude"]) for _, query in filled.requests] == [
        ("170.0", "180.0", "4"),
        ("-180.0", "-170.0", "4"),
    ]


def test_the_command_leaves_only_its_file(filled, tmp_path):
    words = ["catalog", "fetch", "--service", filled.url, "--start", "2020-01-01", "--end", "2023"]
    done = CliRunner().invoke(app, [*words, "--out", str(tmp_path / "a.csv")], catch_exceptions=False)
    assert done.exit_code == 0, done.output
    assert [path.name for path in tmp_path.iterdir()] == ["a.csv"]
    assert [row["id"] for row in read_rows(tmp_path / "a.csv")] == IDS


SECOND_MAGNITUDE = "<magnitude><mag><value>10.2</value></mag><type>ML</type></magnitude></event>"
# The first piece of 366 days ends here.
EDGE = datetime(2021, 1, 1, tzinfo=UTC)


@pytest.mark.parametrize(
    "odd",
    [
        {"depth_m": -12000},
        {"depth_m": "deep"},
        {"magnitude": 99.5},
        {"edit": ("</event>", SECOND_MAGNITUDE)},
        {"edit": ("2020-02-", "2020-13-")},
        {"lat": 141.3},
        {"lat": ""},
    ],
    ids=str,
)
def test_an_odd_value_costs_only_its_event(filled, odd):
    filled.events["e7"] |= odd
    found = fetch_bulletin(filled.url, YEARS)
    assert found.text("id") == [key for key in IDS if key != "e7"]
    (warning,) = (note for note in found.notes if note.kind == "warning")
    assert (warning.code, warning.values["event"][:8]) == ("fetch_set_aside", "e7 (2020")


def test_every_event_that_is_set_aside_is_named(filled):
    for key in IDS[::5]:
        filled.events[key]["depth_m"] = -12000
    found = fetch_bulletin(filled.url, YEARS)
    said = " ".join(map(str, found.notes))
    assert len(found) == 120
    assert [key for key in IDS if f" {key} (" in said] == IDS[::5]


@pytest.mark.parametrize(
    ("text", "version"),
    [("Error 404: No data matched request.", ""), ("Error 404: Not Found", "1.2.4"), ("", "")],
    ids=["says so", "tells its version", "answers a wider request"],
)
def test_404_for_an_empty_period_is_no_data(filled, text, version):
    filled.no_data, filled.version = (404, text), version
    assert fetch_bulletin(filled.url, Limits(start_year=2018, end_year=2024)).text("id") == IDS


def test_404_for_a_wrong_address_or_an_outage_is_an_error(filled):
    with pytest.raises(ServiceError, match="answers 404"):
        fetch_bulletin(f"{filled.url}/wrong", YEARS)
    filled.changes[len(filled.requests) + 4] = lambda: setattr(filled, "fault", (404, "<html>Not Found</html>"))
    with pytest.raises(ServiceError, match="answers 404"):
        fetch_bulletin(filled.url, YEARS)


def test_a_passing_404_loses_nothing(filled):
    filled.faults = {1: (404, "<html>Not Found</html>")}
    assert fetch_bulletin(filled.url, YEARS).text("id") == IDS


def test_a_service_that_always_times_out_is_not_halved_without_end(filled):
    filled.fault = (504, "")
    with pytest.raises(ServiceError, match="answers 504"):
        fetch_bulletin(filled.url, YEARS, retries=3, wait_s=0)
    assert len(filled.requests) == 2 + 4


@pytest.mark.parametrize(
    ("value", "seconds"),
    [
        ("17", 17),
        ("Sun, 06 Nov 1994 08:50:07 GMT", 30),
        ("Sunday, 06-Nov-94 08:50:07 GMT", 30),
        ("Sun Nov  6 08:50:07 1994", 30),
        ("Sun, 06 Nov 1994 08:00:00 GMT", 2),
        ("soon", 2),
    ],
)
def test_retry_after(filled, monkeypatch, value, seconds):
    """HTTP has three forms of a date. Without a usable value, the first wait is 2 s."""
    waits = []
    monkeypatch.setattr(fetch.time, "sleep", waits.append)
    filled.faults = {1: (429, "", {"Retry-After": value, "Date": "Sun, 06 Nov 1994 08:49:37 GMT"})}
    fetch_bulletin(filled.url, Limits(start_year=2020, end_year=2020.1))
    assert waits == [seconds]


@pytest.mark.parametrize("new_id", ["old", "new"])
@pytest.mark.parametrize(("before_s", "after_s"), [(-3, 4), (4, -3), (-3, -3), (-70, -50)])
def test_an_event_revised_at_the_edge_of_a_piece_arrives_once(service, new_id, before_s, after_s):
    service.events = {"old": {"time": EDGE + timedelta(seconds=before_s), "lon": 69.0}}
    revised = {new_id: {"time": EDGE + timedelta(seconds=after_s), "lon": 69.5}}
    service.changes[2] = lambda: setattr(service, "events", revised)
    found = fetch_bulletin(service.url, YEARS)
    assert (found.text("id"), found.origin.lon.tolist()) == ([new_id], [69.5])


def test_a_revision_between_a_stop_and_its_resumption(filled, tmp_path):
    filled.faults = {3: (500, "")}
    with pytest.raises(ServiceError):
        fetch_bulletin(filled.url, YEARS, keep_in=tmp_path, retries=0)
    filled.events["e59"]["time"] += timedelta(days=7)
    found = fetch_bulletin(filled.url, YEARS, keep_in=tmp_path)
    assert sorted(found.text("id")) == sorted(IDS)
    assert note_called("fetch_revised", found.notes).values["events"] == "e59"


def test_a_doublet_in_two_replies_stays_two(service):
    service.events = {key: {"time": EDGE + timedelta(seconds=s)} for key, s in (("a", -65), ("b", -50), ("c", 2))}
    found = fetch_bulletin(service.url, YEARS)
    assert (found.text("id"), codes(found.notes)) == (["a", "b", "c"], codes(found.notes[-1:]))
