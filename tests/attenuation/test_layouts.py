"""Columns that may mean two things, and joining points to their earthquakes. Expected values are those typed."""

import math

import openpyxl
import pytest

from isoseist.attenuation import calibrate, fit_law, locate, rank_laws, read_observations
from isoseist.attenuation.observed.places import of_one_event
from isoseist.core import InputError
from isoseist.files.tables.headers import Field
from isoseist.files.tables.read import read_table

from support.builders import codes, note_called, write


@pytest.fixture
def read(tmp_path):
    def run(text, events=None, **options):
        listed = events and write(tmp_path / "events.csv", events.replace("|", "\n"))
        return read_observations(write(tmp_path / "points.csv", text.replace("|", "\n")), events=listed, **options)

    return run


@pytest.mark.parametrize("scale", [None, "Ms"])
@pytest.mark.parametrize(("k", "ratio"), [("1,5", 1.5), ("0,5", 2), ("0,003", math.nan)])
def test_a_small_k_is_no_energy_class(read, scale, k, ratio):
    events = read(f"Землетрясение;M;H;Балл;Радиус;k|A;6;10;7;20;{k}", magnitude_scale=scale).events
    assert (events.magnitude[0], events.scales[0]) == (6, scale)
    assert events.major_over_minor[0] == pytest.approx(ratio, nan_ok=True)


def test_a_stated_scale_comes_before_another_column(read):
    text = "event;M;scale;K;I;Δ|A;6;;14;7;20|B;;;13;7;20|C;5;MPV;12;7;20"
    events = read(text, magnitude_scale="Ms").events
    assert (events.magnitude.tolist(), events.scales) == ([6, 13, 12], ("Ms", "K", "K"))
    assert "magnitudes_passed_over" in codes(read(text).notes)


@pytest.mark.parametrize("analysis", [fit_law, rank_laws, locate, calibrate])
def test_i0_is_no_points_intensity(read, analysis):
    rows = "".join(f"|A;69;41;6;10;8;69.{n};41.1;{8 - n}" for n in range(6))
    with pytest.raises(InputError, match=r"(?s)no column for intensity.*'Сила'.*columns="):
        analysis(read(f"event;event_lon;event_lat;Ms;H;I0;lon;lat;Сила{rows}"))


def test_a_table_of_earthquakes_gives_a_law_of_i0(read):
    rows = "".join(f"|E{ms};{ms};{1.5 * ms - 1}" for ms in range(3, 9))
    assert fit_law(read(f"event;Ms;I0{rows}"), "i0").coefficients == pytest.approx({"m": 1.5, "constant": -1})


def test_a_column_of_radii_for_each_degree(read):
    found = read("event;lon;lat;Ms;H;I0;R8;R7, км;Δ VI|A;69;41;6;10;8;5;12,5;30|B;70;41;5;10;7;-;;9|C;71;41;4;10;5;;;")
    used = found.only(found.used)
    assert (used.intensity.tolist(), used.epicentral_km.tolist()) == ([8, 7, 6, 6], [5, 12.5, 30, 9])
    assert (found.rows.tolist(), found.events.lon.tolist()) == ([2, 2, 2, 3, 4], [69, 70, 71])


@pytest.mark.parametrize(
    ("header", "value"),
    [
        *((header, 40 / 111.19493) for header in ("Δ, град", "Δ°", "Distance (degrees)", "dist_deg")),
        *((header, 40_000) for header in ("Δ, м", "Расстояние (м)", "distance_m")),
        *((header, 50) for header in ("Расстояние (гипоцентральное), км", "Distance (hypo)", "Δ (до очага)")),
        ("Distance (miles)", 40 / 1.609344),
        ("Rhyp (m)", 50_000),
        ("Расстояние (эпицентральное), км", 40),
    ],
)
def test_a_distance_is_what_its_header_says(read, header, value):
    assert read(f"Ms;H;I;{header}|6;30;7;{value}").epicentral_km == pytest.approx([40])


def test_a_distance_to_the_rupture_is_taken_only_on_request(read):
    text = "Ms;H;I;Distance (Rrup)|6;30;7;40"
    with pytest.raises(InputError, match="to the rupture"):
        read(text)
    assert read(text, columns={"distance_km": "Distance (Rrup)"}).epicentral_km == [40]


@pytest.mark.parametrize("header", ["R, км", "Большая ось, км"])
def test_no_position_names_the_columns_that_were_not_read(read, header):
    with pytest.raises(InputError, match=rf"(?s)no position.*'{header}'.*columns="):
        fit_law(read(f"Ms;H;I;{header}|6;30;7;40"))


def test_an_earthquake_is_named_by_whole_words(read):
    found = read("event_id;lon;lat;I|15;69;41;7|16;69;41;7|M6.5_Bam;69;41;7|Газли 08.04.1976;69;41;7")
    for wanted in ("5", "6", "Газ", ""):
        with pytest.raises(InputError, match="0 earthquakes"):
            of_one_event(found, wanted, "event")
    names = [of_one_event(found, wanted, "event")[1] for wanted in ("15", "bam", "1976", "8.04.1976")]
    assert names == ["15", "M6.5_Bam", *["Газли 1976-04-08"] * 2]


def test_merged_intensities_stand_in_each_row_but_amounts_do_not(tmp_path):
    book = openpyxl.Workbook()
    rows = [["MSK-64", "Пункт", "lon", "lat"], [], [7, "a", 69, 41], [None, "b", 69, 42], [None, "c", 69, 43]]
    for row in rows:
        book.active.append(row)
    for cells in ("A1:A2", "A3:A4"):
        book.active.merge_cells(cells)
    book.save(path := tmp_path / "merged.xlsx")
    found = read_observations(path)
    assert found.intensity == pytest.approx([7, 7, math.nan], nan_ok=True)
    assert any(note.kind == "warning" and "no intensity" in str(note) for note in found.all_notes())
    assert read_table(path, [Field("n", "msk 64"), Field("lon", "lon")], required=["n"]).text("n") == ["7", "", ""]


@pytest.mark.parametrize("event", ["event", "Ms"])
@pytest.mark.parametrize("azimuths", [("10", "200"), ("СВ", "Ю")])
def test_the_azimuth_of_a_village_is_not_the_earthquakes(read, event, azimuths):
    found = read(f"{event};lon;lat;I;Азимут|6;69;41;7;{azimuths[0]}|6;69;42;6;{azimuths[1]}")
    assert (math.isnan(found.events.azimuth_deg[0]), "column_varies" in codes(found.notes)) == (True, True)
    assert read(f"{event};lon;lat;I;Азимут|6;69;41;7;80|6;69;42;6;80,0").events.azimuth_deg == [80]


@pytest.mark.parametrize(
    ("points", "events"),
    [
        (("event;Дата", "Газли;17.05.1976"), ("event;Дата", "Газли;1976-04-08", "Газли;1976-05-17")),
        (("Дата", "17 мая 1976 г."), ("date", "1976-04-08 02:40:27", "1976-05-17 02:58:40")),
        (("Дата", "17.05.1976"), ("Год;Месяц;День", "1976;4;8", "1976;5;17")),
        (("date;time", "5/17/1976;2:58"), ("date;time", "1976-05-17;01:00:00", "1976-05-17;02:58:00")),
        (("date", "1976-04-08"), ("date", "05/17/1976", "04/08/1976")),
        (("date", "1976-04-08"), ("date", "17/05/1976", "08/04/1976")),
        (("Землетрясение", "Газли"), ("№;Название", "1;Чаткал", "2;Газли")),
        (("event_id", "2"), ("№;Название", "1;Чаткал", "2;Газли")),
    ],
)
def test_points_find_their_earthquake(read, points, events):
    found = read("{};I;Δ|{};7;20".format(*points), "{};Ms|{};6|{};7".format(*events))
    assert found.of_event(found.events.magnitude).tolist() == [7]


def test_what_a_table_of_earthquakes_overrides_is_named(read):
    found = read("event;Ms;H;I;Δ|A;5;30;7;20", "event;Ms;H|A;6;10")
    assert (found.events.magnitude[0], found.events.depth_km[0]) == (6, 10)
    assert note_called("event_columns_unused", found.notes).values["headers"] == "H, Ms"
    assert "event_columns_unused" not in codes(read("event;I;Δ|A;7;20", "event;Ms;H|A;6;10").notes)


def test_a_failed_join_shows_both_sides(read):
    events = "event;date;Ms|Газли;1976-04-08;7|Чаткал;1946-11-02;7,5"
    with pytest.raises(InputError, match=r"'Газли 1984-03-19'.*events.csv \('Газли 1976-04-08'"):
        read("event;date;I;Δ|Газли;19.03.1984;7;20", events)
    found = read("event;date;I;Δ|Газли;19.03.1984;7;20|Газли;8.4.1976;7;20", events)
    assert (found.event.tolist(), "events_unmatched" in codes(found.notes)) == ([-1, 0], True)


def test_estimates_of_old_earthquakes(read):
    found = read("event;Ms;H;I;Δ|A;7.2±0.2;10-15;7;20|B;(6,5);~20;7;20|C;6–6,5;15 (10-30);7;20")
    assert (found.events.magnitude.tolist(), found.events.depth_km.tolist()) == ([7.2, 6.5, 6.25], [12.5, 20, 15])
    assert "estimates_read" in codes(found.notes)
    with pytest.raises(InputError, match=r"row 2: '5-8' in column 'Ms'"):
        read("event;Ms;H;I;Δ|A;5-8;10;7;20")
