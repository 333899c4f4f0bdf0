"""Tables of parameters, and updates. Expected values are those typed, or follow from c + b M staying the same."""

import math

import pytest
import shapely

from isoseist.attenuation import calibrate, read_calibration, read_calibration_zones, read_observations
from isoseist.core import InputError
from isoseist.report import write_calibration

from support.builders import codes, write, write_features

FIRST = "event;lon;lat;Ms;b;nu;c;azimuth;k|A;69;41;6;1.3;3.5;4;50;1.5|B;70;41;7;1.3;3.7;4.4;60;1.7"


@pytest.fixture
def calibrated(tmp_path):
    def run(text, after=None, zones=None, **options):
        earlier = ()
        if after:
            write_calibration(after, tmp_path / "earlier", report=False, overwrite=True)
            earlier, zones = read_calibration(tmp_path / "earlier")
        table = read_observations(write(tmp_path / "table.csv", text.replace("|", "\n")))
        return calibrate(table, zones, earlier=earlier, **options)

    return run


def test_an_update_keeps_the_earlier_b(calibrated):
    new = "event;lon;lat;Ms;b;nu;c|C;69;42;5;1.5;3.6;3"
    found = calibrated(new, calibrated(FIRST))
    assert (found.zones.zones[0].b, [event.c for event in found.events]) == (1.3, pytest.approx([4, 4.4, 4]))
    assert "b_changed" not in codes(found.notes)
    assert "b_changed" in codes(calibrated(new, calibrated(FIRST), b=1.5).notes)


def test_earthquakes_without_ids_are_matched_only_by_their_source(calibrated):
    one, other = "lon;lat;Ms;nu;c|69;41;6;3.5;3", "lon;lat;Ms;nu;c|69.2;41;6;3.9;3"
    both = calibrated(other, calibrated(one))
    assert [(event.event, event.nu) for event in both.events] == [("table #1", 3.5), ("table #2", 3.9)]
    assert len(calibrated(one, both).events) == 2
    assert len(calibrated("event_id;lon;lat;Ms;nu;c|1;69;41.3;5;3;3", both).events) == 3


def test_namesakes_far_apart_and_twins_of_other_names(calibrated):
    with pytest.raises(InputError, match="km from the earlier earthquake"):
        calibrated("event;lon;lat;nu;c|A;63;40;3;3", calibrated(FIRST))
    assert "events_twice" in codes(calibrated("event;lon;lat;Ms;nu;c|Z;69;41;6;3;3", calibrated(FIRST)).notes)


def test_an_update_keeps_what_it_does_not_bring(calibrated):
    turned = calibrated("event;azimuth|A;80", calibrated(FIRST)).events[-1]
    assert (turned.lon, turned.ms, turned.nu, turned.c) == (69, 6, 3.5, 4)
    assert (turned.azimuth_deg, turned.major_over_minor) == (80, 1.5)
    refitted = calibrated("event;b;nu;c|A;1.3;3;3", calibrated(FIRST)).events[-1]
    assert (refitted.nu, refitted.c, refitted.azimuth_deg) == (3, 3, 50)


@pytest.mark.parametrize("b", [0.85, 0.2])
def test_a_source_zones_b_is_not_the_laws(calibrated, tmp_path, b):
    zones = read_calibration_zones(write_features(tmp_path / "z.geojson", (shapely.box(60, 35, 75, 45), {"b": b})))
    found = calibrated(FIRST, zones=zones)
    assert (found.zones.zones[0].b, "lone_b_ignored" in codes(found.notes)) == (1.3, True)


def test_a_given_ratio_counts_beside_a_fitted_law(calibrated):
    rows = "".join(f"|A;6;10;1.4;{degree};{km}" for degree, km in ((7, 15), (6, 35), (5, 70)))
    assert calibrated(f"event;Ms;H;k;I;radius{rows}").zones.zones[0].major_over_minor == 1.4


def test_rows_of_no_use_are_named(calibrated):
    found = calibrated("event;Ms;nu;c|A;6;3.5;3|B;6;4;|C;6;;|;6;3;3")
    named = {note.code: note.values.get("events") for note in found.notes}
    assert (named["parameters_partial"], named["parameters_lacking"], named["b_assumed"]) == ("B", "C, #5", "A")


def test_a_magnitude_of_a_foreign_scale_is_not_quietly_ms(calibrated):
    text = "event;M;scale;b;nu;c|A;6;MD;1.5;3.5;3"
    assert "scale_assumed" in codes(calibrated(text, b=1.3).notes)
    assert math.isnan(calibrated(f"{text}|B;6;Ms;1.5;3.5;3").events[0].ms)
    with pytest.raises(InputError, match="no magnitude of a known scale"):
        calibrated(f"{text}|B;6;Ms;1.5;3.5;3", b=1.3)
