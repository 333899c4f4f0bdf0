from dataclasses import replace

import numpy as np
import pytest

from isoseist.catalog import Bulletin, Tolerance, merge_bulletins, read_bulletin, write_catalog
from isoseist.core import InputError

from support.builders import codes, note_called, write
from verification.simulated import simulated_catalog, with_aftershocks

COMCAT, REGIONAL = "usgs_comcat_1902_2025.csv", "uzbekistan_regional_2019_2023.csv"


def report_of(rng, events, share=1.0, hours=0.0):
    """Another agency's solutions of some of the events."""
    count = len(events)
    seconds = rng.normal(0, 3, count) + 3600 * hours
    noisy = {"lon": events.lon + rng.normal(0, 0.1, count), "magnitude": events.magnitude + rng.normal(0, 0.2, count)}
    own = replace(events, time=events.time + (seconds * 1e6).astype("timedelta64[us]"), **noisy)
    return Bulletin.from_catalog(own.select(rng.random(count) < share))


def rows(tmp_path, name, *lines):
    return read_bulletin(write(tmp_path / f"{name}.csv", "time,lon,lat,mag,magType,type\n" + "\n".join(lines)))


@pytest.mark.parametrize(("name", "pairs"), [("gcmt_1962_2025.csv", 966), ("iscgem_v3_hmtk_1902_2012.csv", 458)])
def test_the_pairs_of_the_readme(catalogs, name, pairs):
    merged = merge_bulletins({"comcat": catalogs(COMCAT), "other": catalogs(name)})
    assert merged.contributions[1].numbers["pairs"] == pytest.approx(pairs, rel=0.01)
    assert not merged.clock_offsets


@pytest.mark.parametrize("names", [(COMCAT, REGIONAL), (REGIONAL, COMCAT), ("gcmt_1962_2025.csv", REGIONAL, COMCAT)])
def test_the_five_hour_change_of_the_regional_clock_in_any_order(catalogs, names):
    """By the README it lies between 2022-11-06 and 2023-02-23."""
    merged = merge_bulletins({name: catalogs(name) for name in names})
    assert [(one.file, one.hours) for one in merged.clock_offsets] == [(REGIONAL, 5)]
    change = note_called("clock_changes", merged.bulletin.notes).values
    assert "2022-11-06" <= change["first"] < change["last"] <= "2023-02-23"
    origins = merged.bulletin.origins
    assert set(origins.file[origins.clock_shift_h != 0]) == {REGIONAL}


@pytest.mark.parametrize("seed", range(3))
def test_each_earthquake_once_and_every_origin_kept(seed):
    rng = np.random.default_rng(seed)
    events = simulated_catalog(rng, rate=200, start=2015, box=(178, 50, 182, 53))
    parts = {"a": report_of(rng, events), "b": report_of(rng, events, 0.5), "c": report_of(rng, events, 0.3)}
    merged = merge_bulletins(parts)
    assert len(merged.bulletin) == len(events)
    assert len(merged.bulletin.origins) == len(merged.bulletin.magnitudes) == sum(map(len, parts.values()))
    assert set(merged.bulletin.origin.agency) == {"a"}
    confirmed = merge_bulletins(parts, min_agencies=2, prefer=["C"])
    assert len(confirmed.bulletin) + len(confirmed.left_out) == len(events)
    assert set(confirmed.left_out.text("agencies")) == {"a"}
    assert (confirmed.bulletin.origin.agency == "c").sum() == len(parts["c"])


def test_summer_time_and_two_files_in_local_time():
    rng = np.random.default_rng(0)
    events = simulated_catalog(rng, rate=300, start=2017)
    hours = np.where(abs(events.years % 1 - 0.5) < 0.25, 6.5, 5.5)
    parts = {
        "a": report_of(rng, events, 1, hours),
        "b": report_of(rng, events, 0.7, hours),
        "utc": report_of(rng, events, 0.8),
    }
    merged = merge_bulletins(parts)
    assert [one.hours for one in merged.clock_offsets if one.file == "a"] == [5.5, 6.5] * 3 + [5.5]
    assert len(merged.bulletin) == pytest.approx(len(events), rel=0.01)
    assert len(merge_bulletins(parts, correct_clocks=False).bulletin) > 1.7 * len(events)


def test_an_offset_seen_for_months_is_not_laid_on_decades():
    rng = np.random.default_rng(1)
    events = simulated_catalog(rng, rate=50, start=1990)
    merged = merge_bulletins(
        {"a": report_of(rng, events, 1, 5), "utc": report_of(rng, events.select(events.years > 2019.5))}
    )
    assert note_called("clock_untested", merged.bulletin.notes).values["count"] > 0.9 * len(events)


@pytest.mark.parametrize("seed", range(3))
def test_dense_unrelated_sequences_show_no_offset_and_no_quarry(seed):
    rng = np.random.default_rng(seed)
    events, _ = with_aftershocks(
        rng, simulated_catalog(rng, rate=1000, start=2019, mmin=1.95, box=(69, 41, 69.5, 41.5))
    )
    half = rng.random(len(events)) < 0.5
    merged = merge_bulletins(
        {"a": Bulletin.from_catalog(events.select(half)), "b": Bulletin.from_catalog(events.select(~half))}
    )
    assert not merged.clock_offsets
    assert "blasts_flagged" not in codes(merged.bulletin.notes)


def test_a_planted_quarry_is_flagged_and_still_counted_unless_dropped(tmp_path):
    rng = np.random.default_rng(2)
    quakes = simulated_catalog(rng, rate=500, start=2015, mmin=1.95)
    shots = simulated_catalog(rng, rate=20, start=2015, mmin=1.95, mmax=3, box=(66, 40, 66.05, 40.05))
    shots = replace(
        shots, time=shots.time.astype("M8[D]") + rng.integers(8 * 3600, 12 * 3600, len(shots)).astype("m8[s]")
    )
    parts = {"quakes": Bulletin.from_catalog(quakes), "shots": Bulletin.from_catalog(shots)}
    merged = merge_bulletins(parts).bulletin
    flagged = merged.origin.agency[np.array(merged.text("likely_blast")) == "yes"]
    assert (flagged == "shots").sum() >= 0.98 * len(shots)
    assert (flagged == "quakes").sum() < 0.01 * len(quakes)
    write_catalog(merged, tmp_path / "a.csv")
    assert "blasts_counted" in codes(read_bulletin(tmp_path / "a.csv").to_catalog().notes)
    assert len(merge_bulletins(parts, drop_blasts=True).left_out) == len(flagged)


def test_a_doublet_stays_two_and_classes_are_compared_as_magnitudes(tmp_path):
    one = rows(tmp_path, "a", "2020-01-01 10:00:00,69,41,5.0,Mw,", "2020-01-01 10:00:20,69,41,5.6,Mw,")
    other = rows(tmp_path, "b", "2020-01-01 10:00:19,69.1,41,13,K,", "2020-01-01 10:00:01,69,41,6,K,")
    merged = merge_bulletins({"a": one, "b": other}).bulletin
    assert merged.text("sources") == ["a.csv row 2", "b.csv row 3", "a.csv row 3; b.csv row 2"]
    assert len(merge_bulletins({"a": one, "b": other}, tolerance=Tolerance(distance_km=5)).bulletin) == 4


def test_a_date_alone_finds_its_event_with_a_warning_and_a_known_blast_stays_one(tmp_path):
    one = rows(
        tmp_path,
        "a",
        "1887-06-08 23:35:00,76.8,43.1,7.3,Ms,earthquake",
        "1966-09-30 05:59:53,64.5,38.9,5.1,mb,earthquake",
    )
    other = rows(tmp_path, "b", "1887-06-09,77,43,7.2,Ms,", "1966-09-30 05:59:51,64.6,38.9,5.1,mb,nuclear explosion")
    merged = merge_bulletins({"a": one, "b": other}).bulletin
    assert (merged.text("doubtful_match"), merged.text("event_type")) == (
        ["yes", ""],
        ["earthquake", "nuclear explosion"],
    )


def test_an_agency_inside_a_bulletin_can_be_preferred_and_a_second_merge_remembers_the_first(catalogs, tmp_path):
    isf = {"isc": catalogs("formats/isf_isc_caucasus_1967_with_phases.isf")}
    merged = merge_bulletins(isf, prefer=["MOS"]).bulletin
    assert (merged.origin.lat[0], merged.text("agency_count")) == (40.9, ["6"])
    write_catalog(merged, tmp_path / "a.csv")
    assert merge_bulletins({"again": read_bulletin(tmp_path / "a.csv")}).bulletin.text("agency_count") == ["6"]
    with pytest.raises(InputError, match="Did you mean 'MOS'"):
        merge_bulletins(isf, prefer=["MOSS"])


def test_a_saturated_magnitude_does_not_part_one_earthquake(tmp_path):
    one, other = (
        rows(tmp_path, kind, f"2020-01-01 10:00:01,69,41,{size},{kind},") for size, kind in ((5.9, "mb"), (7.8, "Ms"))
    )
    assert len(merge_bulletins({"a": one, "b": other}).bulletin) == 1


@pytest.mark.parametrize("kind", ["other event", "not existing"])
@pytest.mark.parametrize("valid", [[], ["2020-01-01 10:00:09,69.2,41,6.0,Mw,earthquake"]])
def test_a_disowned_report_neither_removes_nor_doubles_an_earthquake(tmp_path, kind, valid):
    one = rows(
        tmp_path, "a", f"2020-01-01 10:00:01,69,41,6.4,Mw,{kind}", *valid, "2020-02-01 10:00:00,69,41,4,Mw,earthquake"
    )
    other = rows(tmp_path, "b", "2020-01-01 10:00:01,69,41,6.0,Mw,")
    assert merge_bulletins({"a": one, "b": other}).bulletin.to_catalog().magnitude.tolist() == [6.0, 4.0]


def test_a_tolerance_in_degrees_is_named(tmp_path):
    one = {"a": rows(tmp_path, "a", "2020-01-01 10:00:01,69,41,6,Mw,")}
    assert "setting_in_other_unit" not in codes(merge_bulletins(one).bulletin.notes)
    notes = merge_bulletins(one, tolerance=Tolerance(distance_km=1.5)).bulletin.notes
    assert note_called("setting_in_other_unit", notes).values["converted"] == 167
