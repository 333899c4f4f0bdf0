"""Readers of magnetic records. Expected values are those written, or follow from the format's definitions."""

import gzip

import numpy as np
import pytest

from isoseist.core import InputError
from isoseist.monitoring import GeomagneticSettings, analyse_geomagnetic, read_magnetograms
from isoseist.monitoring.geomagnetic import read
from isoseist.monitoring.geomagnetic.read import read_disturbed_days, read_places

from support.builders import write

VECTOR = {"X": 12000.0, "Y": 16000.0, "Z": 48000.0, "F": 52000.0}
ROWS = [list(VECTOR.values())] * 3


def iaga(rows=ROWS, elements="XYZF", start="2020-03-01T00:00", step_s=60, code="TKT", head=""):
    lines = [" Format                 IAGA-2002", f" IAGA CODE              {code}", *head.splitlines()]
    lines += ["DATE       TIME         DOY     " + "".join(f"{code + one:<10}" for one in elements).rstrip()]
    lines = [f"{line:<69}|" for line in lines]
    for at, row in enumerate(rows):
        time = str(np.datetime64(start, "ms") + np.timedelta64(at * step_s, "s")).replace("T", " ")
        lines.append(f"{time} 061   " + "".join(f"{value:10.2f}" for value in row))
    return "\n".join(lines) + "\n"


def one(folder, text, name="a.min", **options):
    (record,) = read_magnetograms(write(folder / name, text), **options)
    return record


def codes(record):
    return {note.code for note in record.notes}


@pytest.mark.parametrize("order", ["XYZF", "FXYZ", "ZFYX"])
@pytest.mark.parametrize(
    "pack", [str.encode, lambda t: gzip.compress(t.encode()), lambda t: t.replace("\n", "\r\n").encode("utf-16")]
)
def test_any_column_order_and_packing(tmp_path, order, pack):
    head = " Geodetic Latitude      41.333\n Geodetic Longitude     290.0"
    (tmp_path / "a").write_bytes(pack(iaga([[VECTOR[e] for e in order]] * 3, order, head=head)))
    (record,) = read_magnetograms(tmp_path / "a")
    assert {name: own[2] for name, own in record.values.items()} == VECTOR
    assert (record.name, record.place, record.step_s) == ("TKT", (-70, 41.333), 60)
    assert record.time[2] == np.datetime64("2020-03-01T00:02")


def test_codes_for_no_value(tmp_path):
    record = one(tmp_path, iaga([[99999, 1, 88888, 52000], [2, 99999.99, 88888, 0], [3, 4, 88888, 52001]]))
    assert {name: np.isnan(own).tolist() for name, own in record.values.items()} == {
        "X": [True, False, False],
        "Y": [False, True, False],
        "F": [False, True, False],
    }


def test_g_is_the_vector_less_the_scalar(tmp_path):
    rows = [[12000, 16000, 48000, 1.5], [99999, 99999, 99999, -51990], [12000, 16000, 48000, 99999]]
    np.testing.assert_allclose(one(tmp_path, iaga(rows, "XYZG")).values["F"], [51998.5, 51990, np.nan])


@pytest.mark.parametrize("elements", ["HDZF", "DHIF"])
def test_angles_are_minutes_of_arc(tmp_path, elements):
    values = {
        "H": 20000,
        "D": 60 * np.degrees(np.arctan(4 / 3)),
        "I": 60 * np.degrees(np.arctan(2.4)),
        "Z": 48000,
        "F": 88888,
    }
    record = one(tmp_path, iaga([[values[e] for e in elements]] * 3, elements))
    assert {name: record.element(name)[0] for name in VECTOR} == pytest.approx(VECTOR, abs=0.3)
    assert "magnetic_vector_f" in codes(record)


def test_a_declination_about_a_baseline_gives_no_x(tmp_path):
    record = one(tmp_path, iaga([[20000, -7, 48000, 52000]] * 3, "HDZF", head=" # DECBAS 5527"))
    assert record.element("X") is None


def test_files_join_by_station_and_the_final_data_count(tmp_path):
    write(tmp_path / "1.min", iaga([[1, 1, 1, 52010]] * 3, head=" Data Type              variation"))
    write(tmp_path / "2.min", iaga(start="2020-03-01T00:02", head=" Data Type              Definitive"))
    write(tmp_path / "3.min", iaga(code="AAA"))
    write(tmp_path / "README.txt", "Not data.")
    first, second = read_magnetograms(tmp_path)
    assert (first.values["F"].tolist(), second.name) == ([52010, 52010, 52000, 52000, 52000], "AAA")
    assert {"magnetic_repeats", "magnetic_data_types"} <= codes(first)


def test_minutes_beside_hours_become_hours(tmp_path):
    write(tmp_path / "a.hor", iaga(step_s=3600))
    write(tmp_path / "b.min", iaga([[1, 1, 1, 52000 + at] for at in range(70)], start="2020-03-01T03:00"))
    (record,) = read_magnetograms(tmp_path / "*.*")
    np.testing.assert_allclose(record.values["F"], [52000, 52000, 52000, 52029.5, np.nan])


def test_files_joined_end_to_end_and_a_line_cut_short(tmp_path):
    record = one(tmp_path, (iaga() + iaga(start="2020-03-02"))[:-7])
    assert record.values["F"].tolist() == [52000] * 5
    assert "magnetic_cut" in codes(record)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (iaga().replace("00:01:00", "00:71:00"), "line 5"),
        (iaga().replace("2020-03-01 00:02", "2020-02-30 00:02"), "line 6"),
        (iaga().replace("  48000.00", "", 1), "line 4"),
        (iaga([]), "no values"),
        (iaga([[99999] * 4]), "every value"),
        (iaga(elements="XXZF"), "distinct"),
        (iaga().replace("DATE ", ""), "DATE TIME DOY"),
        (iaga() + iaga(elements="HDZF"), "different columns"),
        ("date,note\n2020-01-01,calm\n", "no column for f"),
        ("date,F\n2020-01-01,52000\n,52001\n", "row 3"),
        ("date,lon,lat,Mw\n" + "".join(f"2020-01-0{n},7{n},4{n},5\n" for n in range(1, 9)), "earthquakes with catalog"),
        ("date,F\n" + "".join(f"2020-01-0{n},52000\n2020-01-0{n},53000\n" for n in range(1, 9)), "repeat"),
    ],
    ids=lambda value: value if len(value) < 20 else "",
)
def test_faults_are_named(tmp_path, text, message):
    with pytest.raises(InputError, match=message) as caught:
        one(tmp_path, text)
    assert caught.value.file.name == "a.min"


def test_a_cut_gzip_and_too_many_samples_are_refused(tmp_path, monkeypatch):
    (tmp_path / "a.gz").write_bytes(gzip.compress(iaga(ROWS * 100).encode())[:-30])
    with pytest.raises(InputError, match="cut short"):
        read_magnetograms(tmp_path / "a.gz")
    monkeypatch.setattr(read, "_MAX_SAMPLES", 100)
    with pytest.raises(InputError, match="limit"):
        one(tmp_path, iaga(ROWS * 100))


@pytest.mark.parametrize(
    "text",
    [
        "date,F\n2020-01-01,52000.5\n2020-01-02,99999\n2020-01-03,52002\n",
        "Станция Чимион\nДата;Т, нТл\n01.01.2020;52 000,5\n02.01.2020;пропуск\n03.01.2020;52002\n",
        "year doy F_nT\n2020 1 52000.5\n2020 2 0\n2020 3 52002\n",
        "Год\tМесяц\tДень\tМодуль (мкТл)\n2020\t1\t3\t52.002\n2020\t1\t1\t52.0005\n2020\t1\t2\t-999\n",
        "date,t,Chimion\n2020-01-01,12,52000.5\n2020-01-02,13,\n2020-01-03,11,52002\n",
    ],
)
def test_tables_of_one_station(tmp_path, text):
    record = one(tmp_path, text, "chimion_2020.csv")
    known = np.isfinite(record.values["F"])
    assert record.values["F"][known] == pytest.approx([52000.5, 52002])
    assert record.time[known].astype("M8[D]").astype(str).tolist() == ["2020-01-01", "2020-01-03"]
    assert (record.name, record.is_difference) == ("chimion", False)


@pytest.mark.parametrize(
    "text",
    [
        "date,Kp,A1,B1\n2020-01-01,2,52000,53000\n2020-01-02,3,52001,53001\n",
        "date,A1,B1,remark\n2020-01-01,52000,53000,rain\n2020-01-02,52001,53001,\n2020-01-03,off,off,\n",
        "date;T (A1), нТл;T (B1), нТл\n2020-01-01;52000;53000\n2020-01-02;52001;53001\n",
        "station,date,F\nA1,2020-01-01,52000\n,2020-01-02,52001\nB1,2020-01-01,53000\nb1,2020-01-02,53001\n",
    ],
)
def test_tables_of_several_stations(tmp_path, text):
    records = read_magnetograms(write(tmp_path / "a.csv", text))
    assert {own.name: own.values["F"].tolist() for own in records} == {"A1": [52000, 52001], "B1": [53000, 53001]}


@pytest.mark.parametrize("header", ["date,station,reference", "Дата,Т,Т опорн"])
def test_a_column_of_the_reference(tmp_path, header):
    own, other = read_magnetograms(write(tmp_path / "a.csv", f"{header}\n2020-01-01,52000,53000\n"))
    assert (own.values["F"], own.is_reference, other.values["F"], other.is_reference) == (52000, False, 53000, True)


def test_differences_local_time_and_degrees(tmp_path):
    record = one(tmp_path, "time,ΔT\n2020-01-01 09:10,0\n2020-01-01 09:20,-2.5\n", "a.csv", utc_offset_h=5)
    assert (record.is_difference, record.values["F"].tolist()) == (True, [0, -2.5])
    assert record.time[0] == np.datetime64("2020-01-01T04:10")
    annual = one(
        tmp_path, "Code Colat Long year D F\nTKT 48.5 69.6 1964.5 4.5 52400\nTKT 48.5 69.6 1965.5 888.888 52397\n"
    )
    np.testing.assert_allclose(annual.values["D"], [270, np.nan])
    assert (annual.place, annual.step_s) == ((69.6, 41.5), 365.25 * 86_400)


@pytest.mark.parametrize(
    "text",
    [
        "2003-10-29\n",
        "Дата\n29.10.2003\n",
        "date,Kp\n2003-10-28,4+\n2003-10-29,5-\n",
        "date,Dst\n2003-10-28,9999\n2003-10-29,-350\n",
    ],
)
def test_lists_of_disturbed_days(tmp_path, text):
    assert read_disturbed_days(write(tmp_path / "a.csv", text))[0].astype(str).tolist() == ["2003-10-29"]


def test_places(tmp_path):
    assert read_places(write(tmp_path / "a.csv", "Станция;Широта;Долгота\nЧимион;40,3;71,5\n"))[0] == {
        "Чимион": (71.5, 40.3)
    }
    with pytest.raises(InputError, match="two places"):
        read_places(write(tmp_path / "a.csv", "name,lon,lat\nA,71,40\nA,72,40\n"))


@pytest.mark.parametrize(
    ("header", "clock", "utc"),
    [("time", "10:01Z", "10:01"), ("time", "10:01+03:00", "07:01"), ("time (UTC+6)", "10:01", "04:01")],
)
def test_a_named_zone_goes_before_the_offset(tmp_path, header, clock, utc):
    record = one(tmp_path, f"{header},F\n2020-01-01T{clock},52000\n", "a.csv", utc_offset_h=5)
    assert record.time[0] == np.datetime64(f"2020-01-01T{utc}")


def test_only_noon_of_utc_marks_daily_means(tmp_path):
    assert "magnetic_noon" in codes(one(tmp_path, "time,F\n2020-01-01 12:00,52000\n", "a.csv"))
    assert not one(tmp_path, "time,F\n2020-01-01 17:00,52000\n", "a.csv", utc_offset_h=5).is_mean


@pytest.mark.parametrize(("header", "found"), [("D (DEG)", {"D": 270}), ("D'", {"D": 4.5}), ("D, нТл", {"E": 4.5})])
def test_the_unit_of_declination(tmp_path, header, found):
    assert one(tmp_path, f"date;H;{header}\n2020-01-01;25000;4.5\n", "a.csv").values == {"H": 25000, **found}


@pytest.mark.parametrize(("usual", "lost", "count"), [(2, "-99.9", 2), (95, "99", 5), (52000, "off", 2)])
def test_a_column_that_is_mostly_codes_or_words(tmp_path, usual, lost, count):
    rows = "".join(f"2020-01-0{n},{usual},{usual if n > 3 else lost}\n" for n in range(1, 6))
    _, record = read_magnetograms(write(tmp_path / "a.csv", "date,A1,B1\n" + rows))
    assert np.isfinite(record.values["F"]).sum() == count


def test_annual_means_do_not_swallow_the_stations_minutes(tmp_path):
    write(tmp_path / "a.min", iaga())
    write(tmp_path / "tkt.csv", "year,F\n2017,52000\n2018,52010\n2019,52020\n")
    minutes, annual = read_magnetograms(tmp_path)
    assert (minutes.step_s, annual.name, len(annual.time)) == (60, "tkt (annual)", 3)
    with pytest.raises(InputError, match="annual means only"):
        analyse_geomagnetic([minutes, annual], GeomagneticSettings(reference=annual.name))
