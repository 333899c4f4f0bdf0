"""Footnotes' marks in xls and ods. Those of xlsx are tested with the catalogues."""

import io
from pathlib import Path

import numpy as np
import pytest
import xlwt
from robustness.workbooks import ods, ods_row

from isoseist.files.tables.workbooks import read_sheets
from isoseist.files.tables.workbooks.superscripts import superscripts_in_xls

RAISED, BOLD = xlwt.easyfont("escapement superscript"), xlwt.easyfont("bold on")


def xls(**sheets):
    book, saved = xlwt.Workbook(), io.BytesIO()
    for name, cells in sheets.items():
        sheet = book.add_sheet(name)
        for row, cell in enumerate(cells):
            (sheet.write_rich_text if isinstance(cell, list) else sheet.write)(row, 1, cell)
    book.save(saved)
    return saved.getvalue()


def test_an_xls_keeps_its_marks_apart_in_every_sheet():
    data = xls(
        a=[["10", ("1", RAISED)], "101", 101, ["10", ("1", BOLD)]],
        b=[["г/см", ("3", RAISED)], ["6,1", ("2)", RAISED), (" км", BOLD)]],
    )
    found = {name: [row[1] for row in sheet.cells] for name, sheet in read_sheets(data, None, True).items()}
    assert found == {"a": ["10¹", "101", 101, "101"], "b": ["г/см3", "6,1²⁾ км"]}
    assert read_sheets(data, "b", False)["b"].cells[1][1] == "6,1²⁾ км"


@pytest.mark.parametrize("seed", range(5))
def test_marks_are_found_among_texts_that_fill_many_records(seed):
    random = np.random.default_rng(seed)
    texts = [f"{'aя'[random.integers(2)] * int(random.integers(1, 300))}{row}" for row in range(600)]
    cells = [[text, ("7", RAISED)] if row % 3 else text for row, text in enumerate(texts)]
    found = [row[1] for row in read_sheets(xls(a=cells), None, True)["a"].cells]
    assert found == [text + "⁷" * bool(row % 3) for row, text in enumerate(texts)]


def test_a_damaged_xls_gives_its_marks_or_none():
    random, whole = np.random.default_rng(0), np.frombuffer(xls(a=[["10", ("1", RAISED)]]), np.uint8)
    counts = set()
    for _ in range(500):
        data = whole.copy()
        data[random.integers(len(data), size=8)] = random.choice([0, 1, 127, 255], 8)
        counts.add(sum(map(len, superscripts_in_xls(data.tobytes()))))
    assert counts == {0, 1}


@pytest.mark.parametrize(
    ("position", "read"), [("super 58%", "10¹"), ("33% 58%", "10¹"), ("0% 100%", "101"), ("-33% 58%", "101")]
)
def test_an_ods_keeps_its_marks_apart(tmp_path, position, read):
    styles = (
        '<office:automatic-styles><style:style style:name="T1" style:family="text">'
        f'<style:text-properties style:text-position="{position}"/></style:style></office:automatic-styles>'
    )
    span = '<text:span text:style-name="{}">{}</text:span>'.format
    row = ods_row("10" + span("T1", 1), span("T2", "m/s") + span("T1", 2), "10" + span("T2", 1))
    data = ods(tmp_path / "a.ods", row, styles=styles).read_bytes()
    assert read_sheets(data, None, True)["Лист1"].cells == [[read, "m/s2", "101"]]


def test_a_small_xls_saved_by_libreoffice():
    """Under 4096 bytes a workbook lies in sectors of another size."""
    rows = read_sheets(Path(__file__).with_name("footnotes.xls").read_bytes(), None, True)["Каталог"].cells
    assert [row[4:6] for row in rows] == [["H", "MLH³"], ["12¹", "6,1²⁾"]]
