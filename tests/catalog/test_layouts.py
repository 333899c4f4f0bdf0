"""Catalogues as yearbooks and agencies lay them out. The expected values are what a person reads in them."""

import numpy as np
import openpyxl
import pytest
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont

from isoseist.catalog import read_bulletin, read_catalog, write_catalog
from isoseist.core import InputError
from isoseist.files.tables.cells import parse_number

from support.builders import codes, write

EVENT = ("1990-03-02T14:05:06", 69.5, 41.3, 12.0, 6.1, "MLH")
ISC = """Events found: 3

DATA_TYPE EVENT_CATALOGUE
--EVENT--|-----ORIGIN (PRIME HYPOCENTRE)-----|--MAGNITUDES--...
  EVENTID,AUTHOR   ,DATE      ,TIME       ,LAT     ,LON      ,DEPTH,DEPFIX,AUTHOR   ,TYPE  ,MAG
      101,ISC      ,2000-01-02,03:04:05.60, 41.1000,  69.2000, 43.1,      ,ISC      ,mb    , 6.0,GCMT     ,MW    , 7.1
      102,NNC      ,2000-02-02,03:04:05   , 42.1000,  70.2000,  0.0,TRUE  ,NNC      ,mb    , 3.1,NNC      ,mpv   , 2.9,
      103,KRNET    ,2000-03-02,03:04:05.10, 43.1000,  71.2000, 15.0,TRUE  ,         ,      ,
"""


def first_event(bulletin):
    origin, size = bulletin.origin, bulletin.magnitude
    time = str(origin.time[0].astype("datetime64[s]"))
    return time, origin.lon[0], origin.lat[0], origin.depth_km[0], size.value[0], size.kinds[0]


def workbook(path, rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(path)
    return path


@pytest.mark.parametrize(
    "text",
    [
        "Дата, год м д;;;Время, t0, ч мин с;;;φ;λ;h, км;MLH\n1990;3;2;14;5;6;41.3;69.5;12;6.1",
        "Дата;;;Время;φ;λ;H;MLH\n2;3;1990;14:05:06;41.3;69.5;12;6.1",
        "Дата;Время;Широта;;Долгота;;H;MLH\n;;град;мин;град;мин;км;\n2.3.1990;14:05:06;41;18;69;30;12;6.1",
        "Дата;Время;φ;мин;сек;λ;мин;сек;H;MLH\n2.3.1990;14:05:06;41;18;0;69;30;0;12;6.1",
        "Дата;Время;Эпицентр;;Глубина;Магнитуда;\n;(UTC);с.ш.;в.д.;км;MLH;MPV\n2.3.1990;14:05:06;41.3;69.5;12;6.1;5",
        "Дата ,Время ,φ ,мин ,λ ,мин ,H ,MLH\n2.3.1990,14:05:06,41,18,69,30,12,6.1",
        "Year;Mn;Da;Ho;Mi;Se;Lat;Lon;Depth;MLH\n1990;3;2;14;5;6;41.3;69.5;12;6.1",
        "YYYY;MM;DD;HH;MM;SS.S;Lat;Lon;Depth;MLH\n1990;3;2;14;5;6;41.3;69.5;12;6.1",
        "Дата;Время;φ;λ;H;MLH¹\n1990 год\n2.3.1990*;14:05:06;(41.3);69.5²;12¹;6,1*\n* по [3]\n1) по данным 1977 г.",
        "Күні;Уақыты;Ендік;Бойлық;Тереңдігі;MLHB;Класс\n2.3.1990;14:05:06;41.3;69.5;12f;6.1;14",
        "date;time;lat;lon;depth;mb;MLH;MLH MOS;Mw nsta;Mw_unc\n2.3.1990;14:05:06;41.3;69.5;12;5.5;;6.1;7;0.2",
    ],
)
def test_a_typed_layout_gives_the_event_and_keeps_it_through_a_csv(tmp_path, text):
    bulletin = read_bulletin(write(tmp_path / "a.csv", text))
    assert (len(bulletin), first_event(bulletin)) == (1, pytest.approx(EVENT))
    write_catalog(bulletin, tmp_path / "b.csv")
    assert first_event(read_bulletin(tmp_path / "b.csv")) == pytest.approx(EVENT)


def test_a_slip_among_minutes_of_arc_is_refused(tmp_path):
    rows = "".join(f"\n2.3.1990;41;{minutes};69.5;5" for minutes in ("18", "20", "l8"))
    with pytest.raises(InputError, match="l8"):
        read_bulletin(write(tmp_path / "a.csv", f"date;lat;;lon;Mw{rows}"))


def test_hours_and_minutes_after_a_date_are_no_depth_and_magnitude(tmp_path):
    clock = read_bulletin(write(tmp_path / "a.csv", "date;h;m;lat;lon;K\n2.3.1990;14;5;41;69;12"))
    assert first_event(clock) == pytest.approx(("1990-03-02T14:05:00", 69, 41, np.nan, 12, "K"), nan_ok=True)
    sizes = read_bulletin(write(tmp_path / "b.csv", "date;H;M;lat;lon\n2.3.1990;14;5;41;69"))
    assert first_event(sizes) == ("1990-03-02T00:00:00", 69, 41, 14, 5, "M")


@pytest.mark.parametrize(
    ("header", "cells", "lon"),
    [
        ("lon;EW", "177.2;W", -177.2),
        ("Долгота, з.д.", "177.2", -177.2),
        ("λ, °W", "177.2", -177.2),
        ("lon (°W)", "-177.2", -177.2),
        ("lon (°W)", "177.2 E", 177.2),
        ("lon (°E or °W)", "177.2", 177.2),
        ("lon (negative for °W)", "177.2", 177.2),
    ],
)
def test_the_hemisphere_may_stand_in_the_header_or_beside_the_degrees(tmp_path, header, cells, lon):
    path = write(tmp_path / "a.csv", f"date;lat;{header};Mw\n2.3.1990;63;{cells};5")
    assert read_bulletin(path).origin.lon.tolist() == [lon]


def test_a_footnotes_digit_is_no_digit_of_the_number(tmp_path):
    def raised(text, mark):
        return CellRichText(text, TextBlock(InlineFont(vertAlign="superscript"), mark))

    header = ["Дата", "Время", "φ", "λ", "H", raised("MLH", "3")]
    row = ["2.3.1990", "14:05:06", 41.3, 69.5, raised("12", "1"), raised("6,1", "2)")]
    assert first_event(read_bulletin(workbook(tmp_path / "a.xlsx", [header, row]))) == EVENT
    with pytest.raises(ValueError, match="footnote"):
        parse_number("10³")


@pytest.mark.parametrize("header", ["Класс (Ks)", "Класс Ks", "Кс"])
def test_kamchatkas_class_is_not_rautians(tmp_path, header):
    bulletin = read_bulletin(write(tmp_path / "a.csv", f"date;lat;lon;{header}\n2.3.1990;53;160;10.5"))
    assert first_event(bulletin)[4:] in ((10.5, "Ks"), (10.5, "Кс"))


def test_a_large_untyped_magnitude_gives_way_to_a_class_only_with_a_warning(tmp_path):
    path = write(tmp_path / "a.csv", "date;lat;lon;K;M\n2.3.1990;41;69;15;7.3\n3.3.1990;41;69;15;6.2")
    [warning] = [note for note in read_bulletin(path).notes if note.kind == "warning"]
    assert (warning.code, warning.values["rows"]) == ("larger_magnitudes_passed_over", "2")
    assert read_bulletin(path, magnitude_scale="MLH").magnitude.value.tolist() == [7.3, 6.2]


@pytest.mark.parametrize(
    ("header", "cells"),
    [("Примечание", ["взрыв", "Возможно, взрыв.", "обвалы, гул как взрыв"]), ("Event type", ["quarry", "ex", "eq"])],
)
def test_blasts_are_left_out(tmp_path, header, cells):
    rows = "".join(f"\n{day}.3.1990;41;69;{day};{cell}" for day, cell in enumerate(cells, start=1))
    assert read_catalog(write(tmp_path / "a.csv", f"date;lat;lon;ML;{header}{rows}")).magnitude.tolist() == [3]


@pytest.mark.parametrize("form", ["plain", "tabs", "quoted", "page", "xlsx"])
def test_the_iscs_csv_keeps_every_magnitude_however_it_was_saved(tmp_path, form):
    rows = [line.split(",") for line in ISC.splitlines()]
    texts = {
        "plain": ISC,
        "tabs": ISC.replace(",", "\t"),
        "quoted": "\n".join(",".join(f'"{cell}"' for cell in row) for row in rows),
        "page": "<html><body><pre>" + ISC.replace("101", '<a href="e?a=1,2">101</a>') + "STOP\n</pre></html>",
    }
    bulletin = read_bulletin(write(tmp_path / "a", texts[form]) if form in texts else workbook(tmp_path / "a", rows))
    assert (bulletin.text("id"), bulletin.magnitudes.value.tolist()) == (["101", "102", "103"], [7.1, 6, 3.1, 2.9])
    assert not bulletin.notes


def test_an_isc_page_that_is_cut_short_says_so(tmp_path):
    assert "bulletin_cut_short" in codes(read_bulletin(write(tmp_path / "a", ISC[: ISC.index("   103")])).notes)
    with pytest.raises(InputError, match="cut short"):
        read_bulletin(write(tmp_path / "b", ISC[: ISC.index("71.2")]))
