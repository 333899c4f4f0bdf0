import json

import numpy as np
import openpyxl
import pandas
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from isoseist.catalog import Bulletin, Catalog, read_bulletin, read_catalog, write_catalog
from isoseist.catalog.overview import overview
from isoseist.core import InputError, OutputError
from isoseist.files.output.writers import write_geopackage
from isoseist.files.tables.date_shapes import parse_by_shape
from isoseist.files.tables.date_text import parse_clock, parse_date

from support.builders import codes, write
from support.scenarios import quakeml, quakeml_event
from verification.simulated import simulated_catalog

# From the data's READMEs: format, events, and those in the box of the 2024 study.
FILES = {
    "usgs_comcat_1902_2025.csv": ("table", 16450, 403),
    "gcmt_1962_2025.csv": ("table", 977, 26),
    "gcmt_2005_2016.ndk": ("ndk", 290, 7),
    "iscgem_v3_hmtk_1902_2012.csv": ("hmtk CSV", 460, 11),
    "iscgem_v1.05_native_1902_2009.csv": ("ISC-GEM", 312, 6),
    "usgs_comcat_native_m5_2015_2025.csv": ("ComCat CSV", 239, 3),
    "uzbekistan_regional_2019_2023.csv": ("table", 5290, 1918),
    "noaa_significant.tsv": ("NOAA", 230, 14),
    "formats/quakeml_emsc_2012.xml": ("QuakeML", 3, 0),
    "formats/quakeml_iris.xml": ("QuakeML", 2, 0),
    "formats/fdsn_text.txt": ("FDSN text", 2, 0),
    "formats/isf_isc_caucasus_1967_with_phases.isf": ("ISF", 1, 0),
    "formats/isf_isc_yunnan.isf": ("ISF", 60, 0),
    "formats/zmap_switzerland.dat": ("ZMAP", 200, 0),
    "formats/zmap_decimal_year.txt": ("ZMAP", 2, 0),
    "formats/usgs_excel_russian_locale.xlsx": ("table", 9458, None),
}
AWKWARD = """Год;Месяц;День;Час;Мин;Сек;φ;λ;H, км;Кр;MLH;Примечание
-2000;;;;;;38;58,2;;;7,1;=1+1
10;0;0;;;;38;58,3;18;;7;<script>"a", b
1208;5;;;;;42;60;;;6,1;-
1620;5;3;;;;41;71,5;6;;;Ахсы
1907;10;21;4;;;38,5;67,9;35;17;7,4;
1966;4;25;23;22;49,25;41,33;69,28;8;14;5,3;Ташкент
2016;12;31;23;59;60;40;190;0;9,4;;
"""


def assert_same(one, other, with_texts=True):
    for name in ("time", "time_precision", "lat", "depth_km"):
        np.testing.assert_array_equal(getattr(one.origin, name), getattr(other.origin, name))
    assert one.origin.lon % 360 == pytest.approx(other.origin.lon % 360)
    for name in ("value", "type", "error"):
        np.testing.assert_array_equal(getattr(one.magnitude, name), getattr(other.magnitude, name))
    assert not with_texts or {k: one.text(k) for k in one.columns} == {k: other.text(k) for k in other.columns}


@pytest.fixture
def awkward(tmp_path):
    return read_bulletin(write(tmp_path / "awkward.csv", AWKWARD))


def test_no_shared_catalogue_is_passed_over(shared):
    folder = shared / "data" / "catalogs"
    names = {path.relative_to(folder).as_posix() for path in folder.rglob("*.*") if path.suffix not in (".md", ".json")}
    assert names == set(FILES)


@pytest.mark.parametrize("name", FILES)
def test_real_files_with_the_counts_of_their_readme(catalogs, tmp_path, name):
    bulletin, (format, events, in_box) = catalogs(name), FILES[name]
    found, lon, lat = overview(bulletin), bulletin.origin.lon, bulletin.origin.lat
    assert (found["format"], found["events"]) == (format, events)
    assert in_box in (None, ((lon >= 64) & (lon <= 69.5) & (lat >= 37) & (lat <= 41.5)).sum())
    bulletin = bulletin.select(np.arange(0, events, events // 1000 + 1))
    write_catalog(bulletin, tmp_path / "again.csv")
    assert_same(bulletin, read_bulletin(tmp_path / "again.csv"))


def test_details_of_the_readme(catalogs):
    assert overview(catalogs("uzbekistan_regional_2019_2023.csv"))["repeats"] == 39
    kinds = overview(catalogs("usgs_comcat_1902_2025.csv"))["magnitudes"]
    assert [kinds[kind]["events"] for kind in ("Mw", "Ms")] == [1336, 62]
    noaa = catalogs("noaa_significant.tsv")
    assert (noaa.origin.time < np.datetime64("1900")).sum() == 67
    assert sum(map(bool, noaa.text("DEATHS"))) == 111
    assert set(catalogs("iscgem_v3_hmtk_1902_2012.csv").magnitude.type) == {"Mw"}


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    "name", ["gcmt_2005_2016.ndk", "formats/isf_isc_caucasus_1967_with_phases.isf", "formats/quakeml_emsc_2012.xml"]
)
def test_agencies_formats_as_obspy_reads_them(shared, tmp_path, name):
    import obspy

    path = shared / "data" / "catalogs" / name
    if path.suffix == ".ndk":  # ObsPy is slow, so it gets every eighth event
        lines = path.read_text(encoding="utf-8").splitlines(True)
        path = write(tmp_path / name, "".join(line for number, line in enumerate(lines) if number % 40 < 5))
    ours, theirs = read_bulletin(path), Bulletin.from_obspy(obspy.read_events(path))
    assert np.abs(ours.origin.time - theirs.origin.time).max() <= np.timedelta64(1, "ms")
    for key in ("lon", "lat", "depth_km"):
        assert sorted(getattr(ours.origins, key)) == pytest.approx(sorted(getattr(theirs.origins, key)))
    assert sorted(ours.magnitudes.value) == pytest.approx(sorted(theirs.magnitudes.value))


def test_old_quakeml_with_depths_in_km_and_an_impossible_magnitude(catalogs):
    bulletin = catalogs("formats/quakeml_iris.xml")
    assert bulletin.origin.depth_km.tolist() == [9, 29]
    assert codes(bulletin.notes) == {"depths_taken_as_km", "magnitude_implausible"}
    with pytest.raises(InputError, match="too large for an earthquake"):
        bulletin.to_catalog()


def test_a_truly_shallow_event_stays_shallow(tmp_path):
    bulletin = read_bulletin(
        write(tmp_path / "a.xml", quakeml(quakeml_event("a", "2020-01-01T00:00:01Z", depth_m=500)))
    )
    assert (bulletin.origin.depth_km[0], codes(bulletin.notes)) == (0.5, {"depths_may_be_km"})


@pytest.mark.parametrize("format", ["csv", "hmtk", "geojson", "quakeml"])
def test_ancient_and_vague_dates_and_users_text_survive_a_write_and_a_read(awkward, tmp_path, format):
    assert awkward.origin.time_precision.tolist() == ["year", "year", "month", "day", "hour", "second", "second"]
    write_catalog(awkward, tmp_path / "out", format=format)
    assert_same(awkward, again := read_bulletin(tmp_path / "out"), with_texts=format != "hmtk")
    assert format == "hmtk" or again.magnitudes.value.tolist() == awkward.magnitudes.value.tolist()


def test_csv_holds_no_formula_and_is_not_replaced_unasked(awkward, tmp_path):
    write_catalog(awkward, path := tmp_path / "out.csv")
    assert ",-2000,58.2," in (text := path.read_text(encoding="utf-8"))
    assert ",'=1+1" in text
    with pytest.raises(OutputError, match="overwrite=True"):
        write_catalog(awkward, path)
    with pytest.raises(OutputError, match="input"):
        write_catalog(awkward, tmp_path / "awkward.csv", overwrite=True)


@pytest.mark.filterwarnings("ignore")
def test_quakeml_is_valid_by_its_schema_and_keeps_every_origin(catalogs, awkward, tmp_path):
    from obspy.io.quakeml.core import _validate

    for bulletin in (awkward, catalogs("formats/isf_isc_yunnan.isf")):
        write_catalog(bulletin, path := tmp_path / "out.xml", overwrite=True)
        assert _validate(str(path))
    again = Bulletin.from_obspy(bulletin.to_obspy())
    assert_same(bulletin, again)
    assert again.origins.agency.tolist() == bulletin.origins.agency.tolist()
    with pytest.raises(InputError, match="before year 1"):
        awkward.to_obspy()


def test_dataframes(awkward):
    assert_same(awkward, Bulletin.from_dataframe(awkward.to_dataframe()))
    events = simulated_catalog(np.random.default_rng(0), rate=1)
    again = Catalog.from_dataframe(events.to_dataframe())
    assert (again.time == events.time).all()
    assert (again.lon == events.lon).all()
    times = pandas.DatetimeIndex(["1966-04-26 05:22:49+06:00"])
    frame = pandas.DataFrame({"Широта": 41.3, "Долгота": 69.3, "mag": np.float32(5.3), "depth": None}, index=times)
    own = Catalog.from_dataframe(frame, magnitude_scale="Ms")
    assert (own.time[0], own.magnitude[0]) == (np.datetime64("1966-04-25T23:22:49"), 5.3)


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.active.append(["Описание"])
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def test_a_sheet_for_each_year_is_one_catalogue_and_a_fault_names_its_sheet(tmp_path):
    first = [["Sana", "Vaqt", "Kenglik", "Uzunlik", "K"], ["01.02.2019", "10:00:01", 41, 69, 9]]
    second = [["Дата", "Долгота", "Широта", "Класс"], ["01.02.2020", 70, 40, 11]]
    bulletin = read_bulletin(
        workbook(tmp_path / "a.xlsx", y19=first, y20=second, y21=[["Дата", "Широта", "Класс"], [1, 2, 3]])
    )
    assert (bulletin.magnitude.value.tolist(), bulletin.origin.lon.tolist()) == ([9, 11], [69, 70])
    assert {note.code: note.kind for note in bulletin.notes} == {
        "sheets_joined": "assumption",
        "sheets_skipped": "warning",
    }
    with pytest.raises(InputError, match="sheet 'y20', row 3"):
        read_bulletin(workbook(tmp_path / "b.xlsx", y19=first, y20=[*second, ["31.02.2020", 70, 40, 11]]))


def test_a_yearbooks_header_in_two_rows_with_letters_for_the_date(tmp_path):
    text = "№;Дата;;;Время;;;Эпицентр;;h, км;Кр;MPVA\n;год;м;д;ч;м;с;φ,°N;λ,°E;;;\n"
    text += "1;2015;3;9;4;5;6,7;41,1;69,2;(15);9,4±0,3;4,1\n"
    bulletin = read_bulletin(write(tmp_path / "a.csv", text))
    assert (bulletin.origin.time[0], bulletin.origin.depth_km[0]) == (np.datetime64("2015-03-09T04:05:06.7"), 15)
    assert dict(zip(bulletin.magnitudes.type, bulletin.magnitudes.value, strict=True)) == {"K": 9.4, "MPVA": 4.1}


def test_a_clock_that_the_header_or_the_user_states(tmp_path):
    path = write(tmp_path / "a.csv", "Дата,Время (UTC+5),lat,lon,ML\n2020-01-01,03:00:00,41,69,3\n1620,,41,69,6\n")
    assert read_bulletin(path).origin.time.astype("M8[h]").astype(str).tolist() == ["1620-01-01T00", "2019-12-31T22"]
    assert read_bulletin(path, utc_offset_h=6).origin.time[1] == np.datetime64("2019-12-31T21")


def test_a_spare_date_column_does_not_take_over_when_read_again(tmp_path):
    path = write(
        tmp_path / "a.csv", "date,time,Дата,lat,lon,ML,year,month\n2020-01-05,03:00:00,1999-01-01,41,69,3,2020,1\n"
    )
    write_catalog(read_bulletin(path), tmp_path / "b.csv")
    assert read_bulletin(tmp_path / "b.csv").origin.time[0] == np.datetime64("2020-01-05T03")


def test_zmaps_decimal_year_rounded_into_the_next(tmp_path):
    path = write(tmp_path / "a.dat", "69 41 2007.500 7 2 3.1 10 0 5\n69 41 2008.000 12 31 3.2 NaN 23 50\n")
    assert read_bulletin(path).origin.time[1] == np.datetime64("2007-12-31T23:50")


def test_layers_of_points_and_comcats_geojson(tmp_path):
    write_geopackage(tmp_path / "a.gpkg", {"a": [(shapely.Point(69, 41), {"Дата": "25.04.1966", "Ms": 5.3, "x": 5e5})]})
    events = read_catalog(tmp_path / "a.gpkg")
    assert (events.lon[0], events.time[0]) == (69, np.datetime64("1966-04-25"))
    properties = {"mag": 7.0, "magType": "mww", "time": 1705946944340, "ids": ",a,"}
    feature = {
        "type": "Feature",
        "id": "a",
        "properties": properties,
        "geometry": {"type": "Point", "coordinates": [78.6, 41.3, 13]},
    }
    events = read_catalog(write(tmp_path / "a.json", json.dumps({"type": "FeatureCollection", "features": [feature]})))
    assert (events.time[0], events.depth_km[0]) == (np.datetime64("2024-01-22T18:09:04.340"), 13)


@pytest.mark.parametrize(
    ("name", "damage", "line"),
    [
        ("gcmt_2005_2016.ndk", lambda lines: lines[:7] + lines[8:], 6),
        ("formats/isf_isc_yunnan.isf", lambda lines: [*lines[:2], " ".join(lines[2].split()), *lines[3:]], 3),
        ("formats/zmap_switzerland.dat", lambda lines: [lines[0], lines[1][:30], *lines[2:]], 2),
    ],
)
def test_a_damaged_line_is_named(shared, tmp_path, name, damage, line):
    lines = (shared / "data" / "catalogs" / name).read_text(encoding="utf-8").strip("\n").split("\n")
    with pytest.raises(InputError, match=f"line {line}:"):
        read_bulletin(write(tmp_path / "damaged.txt", "\n".join(damage(lines))))


def test_a_long_table_reads_like_a_short_one(tmp_path):
    """Long columns are packed, and their numbers are read another way."""
    rows = "".join(
        f"{n % 28 + 1:02}.01.{1900 + n // 600};{n % 24}:{n % 60:02};41,{n % 97};69;{n % 7 or ''};4,{n % 9}\n"
        for n in range(51_000)
    )
    whole = read_bulletin(write(tmp_path / "a.csv", f"date;time;lat;lon;h;mb\n{rows}"))
    few = read_bulletin(write(tmp_path / "b.csv", "date;time;lat;lon;h;mb\n" + "".join(rows.splitlines(True)[:15])))
    assert_same(whole.select(whole.origin.row <= 16), few)


@given(
    st.datetimes(),
    st.sampled_from(
        [
            "{0.year:04}-%m-%dT%H:%M:%S.%fZ",
            " %d.%m.{0.year:04} %H:%M ",
            "%m/%d/{0.year:04}",
            "{0.year:04}%m%d %H%M%S,5",
            "-{0.year:04}-%m",
            "{0.year:04}-%m-%d %H:%M-03:30",
            "%H:%M:%S,%f",
            "%H%M%S",
            "%Hh %Mm %S.%fs",
            "{0.year:04}%m%d%H%M",
        ]
    ),
)
def test_dates_read_by_shape_equal_those_read_one_by_one(moment, layout):
    cell, dated = moment.strftime(layout.format(moment)), "year" in layout
    ((_, parts, mark),) = parse_by_shape([cell] * 20, dated)
    expected = parse_date(cell.strip().lower()) if dated else (parse_clock(cell), "")
    assert (parts[0].tolist(), mark) == (pytest.approx(expected[0], nan_ok=True), expected[1])


def test_a_soviet_table_with_numbered_columns_and_its_own_wording(tmp_path):
    header = "Дата;Время возникновения, UTC+0530;Широта;Долгота;Глубина гипоцентра;MPV\n1;2;3;4;5;6\n"
    bulletin = read_bulletin(
        write(tmp_path / "a.csv", header + "25.IV.1966;08:00:00;41;69;210;5\n250 до н.э.;;42;77;;6")
    )
    assert bulletin.origin.time.tolist()[1].isoformat() == "1966-04-25T02:30:00"
    assert (len(bulletin), bulletin.origin.depth_km[1], set(bulletin.magnitude.type)) == (2, 210, {"MPV"})
    assert bulletin.origin.time[0] == np.datetime64("-0250")


def test_the_iscs_catalogue_csv(tmp_path):
    header = "DATA_TYPE EVENT_CATALOGUE\n  EVENTID,TYPE,AUTHOR ,DATE ,TIME ,LAT ,LON ,DEPTH,DEPFIX,AUTHOR ,TYPE ,MAG\n"
    rows = (
        " 1,ke,ISC,2020-01-01,01:02:03.40,41,69,10,TRUE,MOS,MS,4.1,ISC,mb,4.5\n 2,km,ISC,2020-01-02,01:02:03,41,69,0,\n"
    )
    bulletin = read_bulletin(write(tmp_path / "a.csv", f"{header}{rows}\nSTOP\n"))
    assert (bulletin.magnitudes.value.tolist(), bulletin.text("event_type")[1]) == ([4.5, 4.1], "mining explosion")


def test_a_rejected_magnitude_is_not_read(tmp_path):
    rejected = "<magnitude><mag><value>7</value></mag><type>Mw</type><evaluationStatus>rejected</evaluationStatus>"
    event = quakeml_event("a", "2020-01-01T00:00:01Z").replace("<magnitude ", f"{rejected}</magnitude><magnitude ")
    assert read_bulletin(write(tmp_path / "a.xml", quakeml(event))).magnitudes.value.tolist() == [5.8]


@pytest.mark.parametrize(
    ("cells", "column", "labels", "usable"),
    [
        ("earthquake,quarry blast,", "event_type", "", 2),
        ("ke,km,ke", "event_type", "", 2),
        ("SS,SR,SN", "original_type", "", 3),
        ("strike-slip,thrust,normal", "original_type", "", 3),
        ("mb,Ms,md", None, "mbMsmd", 3),
    ],
)
def test_a_column_headed_type_is_told_by_its_cells(tmp_path, cells, column, labels, usable):
    rows = "".join(f"200{n}-01-01,69,41,5,{cell}\n" for n, cell in enumerate(cells.split(",")))
    bulletin = read_bulletin(write(tmp_path / "a.csv", f"date,lon,lat,mag,type\n{rows}"))
    assert (next(iter(bulletin.columns), None), "".join(bulletin.magnitude.type)) == (column, labels)
    assert len(bulletin.to_catalog()) == usable


def test_a_column_that_only_sounds_like_a_part_of_the_date_is_kept(tmp_path):
    bulletin = read_bulletin(write(tmp_path / "a.csv", "date,lon,lat,Mw,mo,MI,dd\n2020-01-02,69,41,5,3.5,5.2,270\n"))
    assert [bulletin.text(name) for name in bulletin.columns] == [["3.5"], ["5.2"], ["270"]]


@pytest.mark.parametrize(("encoding", "delimiter"), [("utf-8-sig", ";"), ("utf-16", "\t"), ("cp1251", ";")])
def test_a_messy_table_reads_like_a_clean_one(awkward, tmp_path, encoding, delimiter):
    lines = AWKWARD.replace("φ;λ", "Широта;Долгота").replace('"a", b', "a").splitlines()
    rows = [delimiter.join(line.split(";")[::-1][1:3] + line.split(";")[:9]) for line in lines]
    (path := tmp_path / "a.csv").write_bytes("\r\n".join(["Каталог", "", *rows[:3], "", *rows[3:]]).encode(encoding))
    assert_same(awkward, read_bulletin(path), with_texts=False)


@pytest.mark.parametrize(
    ("header", "place", "message"),
    [
        ("Сев,lon", "41,69", "no column for lat; the columns found are 'date', 'Сев', 'lon', 'Mw'"),
        ("lat,lon", "69.2,41.2", "row 5.*swapped"),
        ("lat,lon", "0,0", r"row 5.*\(0, 0\)"),
        ("lat,lon", "41 18,69 15", "row 5.*degrees and minutes"),
        ("lat,lon", "4130,69.2", "row 5.*decimal separator"),
    ],
)
def test_a_slip_in_a_place_is_named(tmp_path, header, place, message):
    rows = "".join(f"2020-01-0{n + 1},{own},5\n" for n, own in enumerate(["41,69", "41.5,69", "40,70", place]))
    with pytest.raises(InputError, match=message):
        read_bulletin(write(tmp_path / "a.csv", f"date,{header},Mw\n{rows}"))


def test_a_column_of_classes_under_a_strange_header_is_named(tmp_path):
    rows = [f"200{n}-01-02;41.{n};69.{n};{25 + n};{size}" for n, size in enumerate(("5.5;", ";12.1", ";11.4", ";9"))]
    path = write(tmp_path / "events.csv", "\n".join(["Дата;Широта;Долгота;Станций;MLH;Энергия", *rows]))
    (note,) = [note for note in read_bulletin(path).notes if note.code == "magnitude_column_unread"]
    assert (note.values["count"], note.values["headers"]) == (3, "Энергия")
    assert len(read_catalog(path, columns={"k": "Энергия"})) == 4
