"""Columns that must be read or named, advice that must be safe, and the flags of the commands."""

import inspect
import json
import re
from pathlib import Path
from typing import get_args

import numpy as np
import openpyxl
import pytest
from typer.testing import CliRunner

from isoseist.catalog import Preparation, analyse, decluster_bulletin, homogenize, read_bulletin
from isoseist.catalog.plausible import SETTING_RANGES, setting_warnings
from isoseist.catalog.regression import Regression, read_regressions, relation_ranges, relation_warnings
from isoseist.cli.catalog import app, bulletins, statistics
from isoseist.cli.catalog.flags import _PARAMETER_OF_SETTING
from isoseist.core import InputError

from support.builders import codes, write

CASES = Path(__file__).parent / "cases"


@pytest.fixture
def read(tmp_path):
    def read_table(headers, *rows, **options):
        lines = [f"Дата;Широта;Долгота;{headers}", *(f"0{n + 1}.03.2019;42,7;78,2;{row}" for n, row in enumerate(rows))]
        return read_bulletin(write(tmp_path / "a.csv", "\n".join(lines)), **options)

    return read_table


def run(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def test_the_class_column_case():
    bulletin = read_bulletin(CASES / "class_column.csv")
    assert (bulletin.magnitude.type.tolist(), bulletin.magnitude.value.tolist()) == (["K", "K"], [10.2, 9.1])
    # K = 1.8 ML + 4 (Rautian 1960).
    assert homogenize(bulletin, "ML").bulletin.magnitude.value == pytest.approx([6.2 / 1.8, 5.1 / 1.8], abs=1e-4)


@pytest.mark.parametrize("beside", ["", ";MPVA"])
@pytest.mark.parametrize(
    ("header", "cell", "kind"),
    [
        ("Энергетический класс землетрясения", "10", "K"),
        ("Класс по Раутиан", "10,2", "K"),
        ("Energy class of the event", "10,2", "K"),
        ("Моментная магнитуда", "4,2", "Mw"),
        ("Магнитуда по поверхностным волнам MLH", "4,2", "MLH"),
        ("Local magnitude", "4,2", "ML"),
        ("MLv", "4,2", "ML"),
        ("Mw(mB)", "4,2", "Mw"),
    ],
)
def test_a_scale_under_a_longer_header(read, header, cell, kind, beside):
    bulletin = read(header + beside, cell + beside.replace("MPVA", "4,5"))
    assert (bulletin.magnitude.kinds[0], bulletin.magnitude.value[0]) == (kind, float(cell.replace(",", ".")))
    assert [note for note in bulletin.notes if note.kind == "warning"] == []


@pytest.mark.parametrize(
    ("headers", "row", "kinds"),
    [
        ("MLV", "5,0", ["MLV"]),
        ("Магнитуда MPLP", "5,0", ["MPLP"]),
        ("mB;mb", "5,6;5,1", ["mb", "mB"]),
        ("mB", "5,6", ["mB"]),
        ("Mw(mB);Mw", "5,6;5,4", ["Mw"]),
        ("M;MPVA", "4,0;4,5", ["M", "MPVA"]),
    ],
)
def test_approximate_types_stay_kinds_of_their_own(read, headers, row, kinds):
    assert read(headers, row).magnitudes.kinds.tolist() == kinds


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("Mw GCMT", "6,1"),
        ("Магнитуда макросейсмическая", "6,1"),
        ("Mjma", "6,1"),
        ("Класс Ks по Федотову", "11,2"),
        ("Z", "15"),
        ("H оч., тыс. м", "15"),
        ("Kр ср", "10,1"),
        ("t0 по Гринвичу", "031520"),
    ],
)
def test_an_unused_column_is_named(read, header, cell):
    (note,) = [note for note in read(f"Mw;{header}", f"5,0;{cell}").notes if note.kind == "warning"]
    assert (note.code, note.values["header"]) == ("catalog_column_unused", header)


def test_ordinary_further_columns_get_no_warning(read):
    headers = "H;Mw;Mw error;magNst;Класс точности;Число станций;Ошибка глубины;rms;gap;updated;Район;Балл"
    assert read(headers, "10;5,0;0,2;12;2;14;3;0,8;120;2020-01-01 10:00;Алай;6").notes == ()


@pytest.mark.parametrize(
    ("header", "cell", "km"),
    [
        ("Depth in m below sea level", "300", 0.3),
        ("Depth (ft)", "10000", 3.048),
        ("H, м", "4500", 4.5),
        ("Глубина гипоцентра, м", "4500", 4.5),
        ("Глубина гипоцентра", "10-20", 15),
    ],
)
def test_depths_under_other_headers(read, header, cell, km):
    assert read(f"{header};ML", f"{cell};2,1").origin.depth_km[0] == pytest.approx(km)


@pytest.mark.parametrize("label", ["", "Md", "M"])
def test_no_remedy_proposes_a_scale(read, label):
    with pytest.raises(InputError, match="not known") as caught:
        homogenize(read("mag;magType", f"3,1;{label}"))
    assert '"ML"' not in caught.value.remedy


def test_a_stated_scale_does_not_mix_classes_with_magnitudes(read):
    rows = ("9,1;Ks", "3,0;Md")
    assert read("mag;magType", *rows, magnitude_scale="K").magnitude.type.tolist() == ["K", "Md"]
    assert read("mag;magType", *rows, magnitude_scale="ML").magnitude.type.tolist() == ["Ks", "ML"]


def test_a_few_approximate_magnitudes_among_many_are_no_warning(example):
    notes = read_bulletin(example.with_name("catalog.csv")).to_catalog().notes
    assert [note.kind for note in notes if note.code == "magnitude_type_approximated"] == ["assumption"]


def unbinned():
    return decluster_bulletin(read_bulletin(CASES / "unbinned.csv"), Preparation(declustering="none"))


def test_unbinned_magnitudes_all_count():
    analysis = analyse(declustered := unbinned(), [(2000, 3.0)], bin_width=0)
    assert (analysis.weichert.events, analysis.weichert.mmin) == (200, 3.0)
    assert "completeness_below_catalogue" not in codes(analysis.notes)
    # Aki (1965).
    assert analysis.aki_utsu.b == pytest.approx(np.log10(np.e) / (declustered.events.magnitude.mean() - 3.0))


@pytest.mark.parametrize("completeness", [[(2000, 2.5)], "auto"])
@pytest.mark.parametrize("bin_width", [0, 0.05, 0.2, 0.5])
def test_no_bin_reaches_below_the_catalogue(bin_width, completeness):
    law = analyse(declustered := unbinned(), completeness, bin_width=bin_width).weichert
    assert law.mmin > 2.99
    assert law.events == (declustered.events.magnitude >= law.mmin).sum()


def test_every_numeric_flag_has_a_range_that_holds_its_default():
    defaults = {
        name: parameter.default
        for command in (*bulletins.app.registered_commands, *statistics.app.registered_commands)
        for name, parameter in inspect.signature(command.callback).parameters.items()
        for kind in get_args(parameter.annotation)[:1]
        if {kind, *get_args(kind)} & {int, float}
    }
    parameters = {name: _PARAMETER_OF_SETTING.get(name) or re.sub("_(km|h|s)$", "", name) for name in SETTING_RANGES}
    assert set(defaults) == set(parameters.values())
    assert setting_warnings({name: defaults[parameter] for name, parameter in parameters.items()}) == []


def test_implausible_flags_name_the_mix_up():
    common = ("recurrence", CASES / "unbinned.csv", "--decluster", "none", "--completeness", "2000=3.1", "--json")
    warnings = json.loads(run(*common, "--b", 0.45, "--max-depth", 50000).stdout)["warnings"]
    messages = " ".join(one["message"] for one in warnings if one["code"] == "setting_in_other_unit")
    assert "write 0.81" in messages
    assert "write 50." in messages
    with pytest.raises(InputError, match="meant as minutes, write 5"):
        run(*common, "--utc-offset", 300)


def relation(**changes):
    usual = {"source": "mb", "target": "Mw", "slope": 0.85, "intercept": 1.03, "scatter": 0.29, "valid": (3.5, 6.2)}
    return Regression(**usual | changes)


def test_every_number_of_a_relation_has_a_range_and_published_ones_pass():
    assert set(relation_ranges(relation())) == set(vars(relation())) - {"source", "target", "pairs"}
    published = [
        relation(),
        relation(source="K", target="MLH", slope=0.47, intercept=-1.15, valid=(9, 15)),
        relation(source="ML", target="K", slope=1.8, intercept=4, valid=(1, 6)),
        *read_regressions(Path(__file__).parents[1] / "release" / "format1" / "relations.toml"),
    ]
    assert [note for one in published for note in relation_warnings(one)] == []


def test_a_reversed_or_mistyped_relation_is_doubted(read):
    reversed_ = relation(source="K", target="ML", slope=1.8, intercept=4, valid=(9, 15))
    done = homogenize(read("K", "10"), regressions=[reversed_, relation(intercept=-1.03, scatter=2.9)])
    found = [note.code for note in done.bulletin.notes]
    assert found.count("relation_implausible") == 2
    assert {"setting_in_other_unit", "setting_implausible"} <= set(found)


def test_a_relation_for_a_variant_serves_it_alone(read):
    own = relation(source="MLv", target="ML", slope=1, intercept=-0.2)
    done = homogenize(read("mag;magType", "4,0;MLv", "4,0;ML"), "ML", regressions=[own])
    assert done.bulletin.magnitude.value.tolist() == [3.8, 4.0]


def test_merge_gives_each_table_the_flags_that_fit_it(tmp_path):
    book = openpyxl.Workbook()
    for name, year in (("Старый", 2001), ("Новый", 2002)):
        sheet = book.create_sheet(name)
        sheet.append(["date", "lat", "lon", "Mw"])
        sheet.append([f"{year}-01-01", 41, 69, 5])
    book.save(tmp_path / "a.xlsx")
    (tmp_path / "b.csv").write_bytes("date;Сев;lon;Mw\n2003-01-01;42;70;5\n".encode("cp866"))
    write(tmp_path / "c.csv", "Дата;Широта;Долгота;Mw\n2004-01-01;43;71;5\n")
    files = [*(tmp_path / name for name in ("a.xlsx", "b.csv", "c.csv")), CASES / "first_mw.isf"]
    run("merge", *files, "--sheet", "Новый", "--column", "lat=Сев", "--encoding", "cp866", "--out", tmp_path / "m.csv")
    merged = read_bulletin(tmp_path / "m.csv")
    assert merged.origin.time.astype("M8[Y]").astype(str).tolist() == ["2002", "2003", "2004", "2014"]


def test_the_flags_serve_a_table_of_pairs(tmp_path):
    rows = "".join(f"{4 + n / 10:.1f};{4.3 + n / 10:.1f}\n" for n in range(12))
    (tmp_path / "pairs.csv").write_bytes(f"Своя;Mw\n{rows}".encode("cp866"))
    events = write(tmp_path / "a.csv", "date,lat,lon,mb\n2003-01-01,42,70,4.5\n")
    flags = ("--fit", "mb", "--pairs", tmp_path / "pairs.csv", "--column", "mb=Своя", "--encoding", "cp866")
    run("homogenize", events, *flags, "--out", tmp_path / "h.csv")
    assert read_bulletin(tmp_path / "h.csv").magnitude.value[0] == pytest.approx(4.8)
