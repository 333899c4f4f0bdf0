"""Plausible ranges and the flags of tables, in every command of sites and survey lines."""

import inspect
import json
import re
from dataclasses import fields
from pathlib import Path

import numpy as np
import openpyxl
import pytest
import typer.main
from typer.testing import CliRunner

from isoseist import cli, site
from isoseist.cli import site as site_commands
from isoseist.cli import survey as survey_commands
from isoseist.core import InputError
from isoseist.examples import write_example
from isoseist.site.microzone.survey import Increments, MapSettings
from isoseist.site.plausible import SETTING_RANGES, SURVEY_RANGES
from isoseist.survey.plausible import SETTING_RANGES as LINE_RANGES

from support.builders import codes, note_called, write

SETTING_OF_FLAG = {
    "--damping": "dampings_pct",
    "--period": "periods_s",
    "--depth-m": "depths_m",
    "--fit-from": "from_hz",
    "--fit-to": "to_hz",
    "--density": "density_g_cm3",
    "--line-start": "start_m",
    "--low-resistivity": "low_ohm_m",
}
GROUPS = {
    "hvsr": site.HvsrSettings,
    "inversion": site.InversionSettings,
    "scenario": site.Earthquake,
    "increments": Increments,
    "map": MapSettings,
}


@pytest.fixture
def town(tmp_path, monkeypatch):
    write_example("microzonation", tmp_path)
    monkeypatch.chdir(tmp_path)
    return tmp_path


def run(line, group="site"):
    done = CliRunner().invoke(
        cli.app, [group, *line.split(), "--out", "out", "--no-report", "--overwrite"], catch_exceptions=False
    )
    return json.loads(Path("out/summary.json").read_text(encoding="utf-8")), done


def messages(summary):
    return " ".join(note["message"] for note in summary["warnings"])


def recode(path, old, new):
    """Save a table with another header, in an encoding that is not detected."""
    path.write_text(path.read_text(encoding="utf-8-sig").replace(old, new, 1), "mac-cyrillic")


def test_every_numeric_key_has_a_range():
    for name, group in GROUPS.items():
        numeric = {one.name: one.default for one in fields(group) if one.type not in (str, bool)}
        assert numeric.keys() == SURVEY_RANGES[name].keys()
        assert all(
            value in SURVEY_RANGES[name][key] for key, value in numeric.items() if isinstance(value, int | float)
        )


@pytest.mark.parametrize(("app", "ranges"), [(site_commands.app, SETTING_RANGES), (survey_commands.app, LINE_RANGES)])
def test_every_command_has_the_flags_of_tables_and_a_range_for_each_number(app, ranges):
    for command in typer.main.get_command(app).commands.values():
        flags = {one.opts[0]: inspect.signature(command.callback).parameters[one.name] for one in command.params}
        assert {"--column", "--sheet", "--encoding"} <= flags.keys()
        numeric = {flag for flag, one in flags.items() if re.search(r"\b(int|float)\b", str(one.annotation))}
        assert numeric
        settings = {SETTING_OF_FLAG.get(flag, flag[2:].replace("-", "_")) for flag in numeric - {"--threads"}}
        assert settings <= {*ranges, *(name.rpartition("_")[0] for name in ranges)}


def test_the_example_is_plausible(town):
    survey = site.load_survey("survey.toml")
    notes = [*survey.notes, *survey.reference.notes, *survey.records[0].motion.notes]
    notes += [*site.read_profile("profile.csv").notes, *site.make_passport("pickets.csv").notes]
    assert not [note for note in notes if note.kind == "warning"]


@pytest.mark.parametrize(
    ("old", "new", "converted"),
    [
        ("[reference]", "[hvsr]\nwindow_s = 1\nmin_frequency_hz = 1\n[reference]", 60),
        ("mw = 6.5", "mw = 6.5\nstress_drop_mpa = 100", 10),
        ("[reference]", "[increments]\nper_lg_pga = 1.43\n[reference]", 3.29),
        ("[reference]", "[map]\nroughness = 5\n[reference]", 0.05),
    ],
)
def test_a_survey_names_the_likely_unit(town, old, new, converted):
    write(town / "survey.toml", (town / "survey.toml").read_text(encoding="utf-8").replace(old, new))
    assert note_called("setting_in_other_unit", site.load_survey("survey.toml").notes).values["converted"] == converted


def test_a_hard_limit_names_the_likely_unit_and_a_far_section_is_noticed(town):
    text = (town / "survey.toml").read_text(encoding="utf-8")
    with pytest.raises(InputError, match="15000 is meant as m, write 15"):
        site.load_survey(write(town / "s.toml", text.replace("distance_km = 15", "distance_km = 15000")))
    swapped = site.load_survey(write(town / "s.toml", f"{text}[[sections]]\nlon = [10, 11]\nlat = [69, 69]\n"))
    assert "section_far" in codes(swapped.notes)


def test_flags_name_the_likely_unit(town):
    summary, done = run("response profile.csv strong.csv --units cm/s2 --pga 2.7 --method linear --period 1")
    assert "If 2.7 is meant as m/s², write 0.275." in messages(summary)
    assert "--pga is 2.7" in done.output
    with pytest.raises(InputError, match=r"--damping is 0\.05.* If 0\.05 is meant as a fraction, write 5"):
        run("spectrum strong.csv --units cm/s2 --damping 0.05")
    write_example("geophysics", town / "line")
    summary, _ = run("resistivity line/crest.dat --no-invert --error-pct 0.2", "survey")
    assert "--error-pct is 0.2" in messages(summary)


def test_the_flags_serve_each_table_of_a_response(town):
    recode(town / "profile.csv", "vs_m_s", "Быстрота")
    (town / "c.csv").write_text("Вид,strain_pct,modulus_ratio,damping_pct\na,1e-4,1,1\na,1,0.1,20\n", "mac-cyrillic")
    book = openpyxl.Workbook()
    for name, peak, count in (("long", 0.3, 300), ("short", 0.1, 200)):
        sheet = book.create_sheet(name)
        sheet.append(["x, g", "clock", "y, g"])
        for step in range(count):
            sheet.append([0.01 * np.cos(step), 0.01 * step, peak * np.sin(np.pi * step / 10)])
    book.save(town / "m.xlsx")
    line = "response profile.csv m.xlsx --curves c.csv --method linear --period 1 --encoding mac-cyrillic"
    line += " --column vs_m_s=Быстрота --column name=Вид --column time=clock --column acceleration=3"
    summary, done = run(f"{line} --sheet short")
    assert "from 0.1 g" in done.output
    assert {note["code"] for note in summary["warnings"]} == {"curves_unused"}
    assert "were not read: short" in messages(run(line)[0])


def test_keys_and_flags_serve_the_tables_of_a_survey(town):
    expected = site.load_survey("survey.toml")
    renamed = {"stations": "lon", "priors": "vs_min", "reference": "vs_m_s", "records": "distance_km"}
    text = (town / "survey.toml").read_text(encoding="utf-8")
    for name, field in renamed.items():
        recode(town / f"{name}.csv", field, f"Графа {name}")
        keys = f'encoding = "mac-cyrillic"\ncolumns = {{ {field} = "Графа {name}" }}\n'
        line = next(line for line in text.splitlines() if f'"{name}.csv"' in line)
        text = text.replace(line, keys + line)
    columns = {field: f"Графа {name}" for name, field in renamed.items()}
    by_keys = site.load_survey(write(town / "keys.toml", text), encoding="cp866")
    for found in (by_keys, site.load_survey("survey.toml", columns=columns, encoding="mac-cyrillic")):
        assert found.lon.tolist() == expected.lon.tolist()
        assert found.priors[0].vs_m_s.tolist() == expected.priors[0].vs_m_s.tolist()
        assert found.reference.vs30_m_s == expected.reference.vs30_m_s
        assert found.records[0].earthquake == expected.records[0].earthquake


def test_a_curve_takes_the_flags_alone_and_in_a_batch(town):
    rows = "".join(f"{hz:.4f};{1 + 4 * np.exp(-(np.log(hz / 2) ** 2) * 8):.4f}\n" for hz in np.geomspace(0.5, 8, 41))
    (town / "curve.csv").write_text(f"Герцы;Отношение\n{rows}9;\n", "mac-cyrillic")
    write(town / "batch.csv", "name,file\nA,curve.csv\n")
    flags = "--encoding mac-cyrillic --column frequency_hz=Герцы --column hv=Отношение"
    summary, _ = run(f"hvsr curve.csv {flags}")
    assert summary["results"]["f0_hz"] == 2
    assert "curve_rows_blank" in {note["code"] for note in summary["warnings"]}
    assert run(f"hvsr batch.csv {flags}")[0]["results"]["stations"][0]["f0_hz"] == 2
    with pytest.raises(InputError, match="not periods"):
        site.read_hvsr(write(town / "t.csv", f"Period;hv\n{rows}"), columns={"frequency_hz": "Period"})


def test_the_readers_pass_on_their_tables_notes(town):
    texts = {
        site.read_priors: "thickness,vs\n10,200\n,900\nA remark\n",
        site.read_profile: "thickness,vs\n10,200\n,900\nA remark\n",
        site.read_hvsr: "f,hv\n1,1\n2,2\n3,4\n4,2\n5,1\nA remark\n",
        lambda path: site.read_curves(path)["a"]: "name,strain,g gmax,damping\na,1e-4,1,1\na,1,0.1,20\nA remark\n",
    }
    for read, text in texts.items():
        assert "text_rows_skipped" in codes(read(write(town / "t.csv", text)).notes)


@pytest.mark.parametrize(("language", "verdict"), [("en", ">safe<"), ("ru", "безопасно<")])
def test_kg_is_no_verdict_of_safety(town, language, verdict):
    write(town / "points.csv", "name,f0,a0\n1,4,2\n2,2,5\n3,1,6\n")
    done = CliRunner().invoke(cli.app, f"site passport points.csv --out out --lang {language}")
    assert {"en": "proves no safety", "ru": "не доказывает безопасности"}[language] in done.output
    points = json.loads((town / "out/summary.json").read_text(encoding="utf-8"))["results"]["points"]
    assert [point["kg_class"] for point in points] == ["low", "raised", "needs attention"]
    assert verdict not in (town / "out/report.html").read_text(encoding="utf-8")
