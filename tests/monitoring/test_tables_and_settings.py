"""The right column, the flags of tables, mixed-up units and orientations. Expected values are those typed."""

import json
import re
import shutil
from dataclasses import fields
from pathlib import Path

import obspy
import openpyxl
import pytest
from obspy.io.stationxml.core import validate_stationxml

from isoseist.cli.monitor import app
from isoseist.core import InputError
from isoseist.examples import write_example
from isoseist.monitoring import (
    GeomagneticSettings,
    ReservoirSettings,
    SensorSettings,
    calibrate_sensors,
    plausible,
    read_magnetograms,
    read_water,
)
from isoseist.monitoring.calibration.constants import Constants
from isoseist.report import write_sensors

from support.builders import codes, isoseist, note_called, write
from support.numeric_flags import numeric_flags

CASES = Path(__file__).parent / "cases"
SENSOR = {"period_s": 2, "damping": 0.5}


def levels(tmp_path, header, **options):
    rows = "".join(f"2020-01-{day:02};{820 + day / 100};{894 + day / 10}\n" for day in range(1, 21))
    return read_water(write(tmp_path / "a.csv", f"{header}\n{rows}"), **options)


def test_the_headwater_is_taken_under_a_merged_header():
    assert read_water(CASES / "head_and_tailwater.xlsx").values[:2].tolist() == [894.36, 894.35]


@pytest.mark.parametrize(
    "header",
    [
        "Дата;НБ;ВБ",
        "Дата;УНБ, м;УВБ, м",
        "Дата;Уровень НБ, м;Уровень ВБ, м",
        "Дата;Уровень (НБ);Уровень (ВБ)",
        "Дата;Уровень, м (н.б.);Уровень, м (в.б.)",
        "Дата;Уровень;Уровень ВБ",
        "Дата;Уровень;Уровень воды в верхнем бьефе, м",
        "Дата;Отметка нижнего бьефа;Отметка верхнего бьефа",
        "date;Tailwater level (m);Headwater level (m)",
        "date;level_downstream;level_upstream",
        "date;Elevation (tailrace);Elevation (forebay)",
        "date;Water level;\n;downstream;upstream",
        "Дата;Уровень, м;\n;нижний бьеф;верхний бьеф",
    ],
)
def test_the_headwater_is_taken_beside_the_tailwater(tmp_path, header):
    assert levels(tmp_path, header).values[0] == 894.1


@pytest.mark.parametrize(
    "header",
    ["Дата;Уровень;\n;пост 1;пост 2", "Дата;Уровень (НБ);Приток", ";Нижний бьеф;Верхний бьеф\nДата;Уровень;Уровень"],
)
def test_no_other_gauge_is_taken_unasked(tmp_path, header):
    with pytest.raises(InputError):
        levels(tmp_path, header)


def test_the_tailwater_may_be_named(tmp_path):
    assert levels(tmp_path, "Дата;Уровень (НБ);Уровень (ВБ)", columns={"level": "Уровень (НБ)"}).values[0] == 820.01


def test_no_break_spaces_in_cp1251_part_thousands():
    records = read_magnetograms(CASES / "no_break_spaces.csv")
    assert {one.name: one.values["F"][0] for one in records}["Valley"] == pytest.approx(52_607.5)


def test_column_and_encoding_serve_the_water_and_the_dam(tmp_path):
    folder = write_example("reservoir", tmp_path / "example").parent
    shutil.copy(CASES / "head_and_tailwater.xlsx", folder)
    (folder / "dam.csv").write_text("Восток;Север\n67,8;38,6\n", "cp866")
    columns = ("--column", "level=НБ", "--column", "lon=Восток", "--column", "lat=Север")
    flags = ("--reservoir", "dam.csv", *columns, "--encoding", "cp866", "--zone-edges", "1,200", "--max-lag", 30)
    done = isoseist(
        "monitor",
        "reservoir",
        "catalog.csv",
        "head_and_tailwater.xlsx",
        *flags,
        "--out",
        "out",
        "--no-report",
        cwd=folder,
    )
    assert done.returncode == 0, done.stderr
    assert "--zone-edges is 1" in done.stderr


def test_the_options_of_the_tests_serve_the_channels(tmp_path):
    tests = tmp_path / "tests.csv"
    tests.write_text("Прибор;kind;f;amplitude;output\nЁж;table;4;2 mm/s;5000\n", "cp866")
    book = openpyxl.Workbook()
    for name, period_s in (("old", 1), ("new", 2)):
        sheet = book.create_sheet(name)
        sheet.append(["Прибор", "period_s", "damping"])
        sheet.append(["Ёж", period_s, 0.5])
    book.save(tmp_path / "channels.xlsx")
    options = {"columns": {"channel": "Прибор"}, "sheet": "new", "encoding": "cp866"}
    (channel,) = calibrate_sensors(tests, channels=tmp_path / "channels.xlsx", **options).channels
    assert (channel.name, channel.constants.period_s) == ("Ёж", 2)


def test_every_numeric_setting_has_a_plausible_range():
    numeric = numeric_flags(app)
    of_catalog = {"--utc-offset", "--min-depth", "--max-depth", "--min-magnitude"}
    names = {*plausible.RESERVOIR_SETTINGS, *plausible.GEOMAGNETIC_SETTINGS, *plausible.SENSOR_SETTINGS}
    names |= {*plausible.TEST_COLUMNS, *plausible.TABLE_LAYOUT}
    names |= {re.sub("_(km|days|nt|s|hz)$", "", name) for name in names}
    renamed = {"--allowed-change": "tolerance_percent", "--record-utc-offset": "utc_offset_h"}
    assert {renamed.get(flag, flag[2:].replace("-", "_")) for flag in numeric - of_catalog} <= names
    assert {one.name for one in fields(Constants)} == set(plausible.SENSOR_CONSTANTS)


def test_the_defaults_and_the_example_are_plausible(tmp_path):
    assert GeomagneticSettings().warnings == ReservoirSettings().warnings == SensorSettings().warnings == []
    folder = write_example("sensor", tmp_path / "example").parent
    result = calibrate_sensors(folder / "tests.csv", channels=folder / "channels.csv", against=folder / "last.csv")
    assert [note for note in result.notes if note.code.startswith("setting_")] == []


def shaken(tmp_path, names, amplitude="2 mm/s", against=None, **constants):
    rows = "".join(f"{name};table;4;{amplitude};5000\n" for name in names)
    table = write(tmp_path / "tests.csv", f"channel;kind;f;amplitude;output\n{rows}")
    return calibrate_sensors(table, SensorSettings(constants=SENSOR | constants), against=against)


@pytest.mark.parametrize(
    ("changes", "meant"),
    [
        ({"period_s": 900}, 0.9),
        ({"damping": 7}, 0.07),
        ({"generator_v_s_m": 0.74}, 74),
        ({"coil_ohm": 47, "input_ohm": 10}, 10_000),
        ({"amplitude": "2 m/s"}, 0.002),
    ],
)
def test_a_mixed_up_unit_is_named(tmp_path, changes, meant):
    assert note_called("setting_in_other_unit", shaken(tmp_path, ["A"], **changes).notes).values["converted"] == meant


def test_a_refusal_names_the_likely_mix_up(tmp_path):
    with pytest.raises(InputError, match=r"percent, write 0\.7"):
        shaken(tmp_path, ["A"], damping=70)
    with pytest.raises(InputError, match="meant as m, write 100"):
        GeomagneticSettings(radius_km=100_000)


def exported(result, folder):
    """The azimuth and dip by code as ObsPy reads them, and the codes of the notes."""
    write_sensors(result, folder, report=False)
    assert validate_stationxml(str(folder / "stations.xml"))[0]
    channels = [channel for station in obspy.read_inventory(folder / "stations.xml")[0] for channel in station]
    summary = json.loads((folder / "summary.json").read_text("utf-8"))
    notes = {note["code"] for note in (*summary["warnings"], *summary["assumptions"])}
    return {one.code: (one.azimuth, one.dip) for one in channels}, notes


def test_the_code_gives_the_orientation_of_seed(tmp_path):
    codes_of_seed = ("EHZ", "EHN", "EHE", "EH1", "EH2", "SH1", "SH3", "EHU")
    angles, notes = exported(shaken(tmp_path, [f"XX.A..{code}" for code in codes_of_seed]), tmp_path / "out")
    unknown = dict.fromkeys(("SH1", "SH3", "EHU"), (None, None))
    assert angles == {"EHZ": (0, -90), "EHN": (0, 0), "EHE": (90, 0), "EH1": (None, 0), "EH2": (None, 0)} | unknown
    assert "sensor_orientation_unknown" in notes


def test_a_stated_orientation_is_written_and_kept_for_the_next_calibration(tmp_path):
    assert exported(shaken(tmp_path, ["XX.A..EH1"], azimuth_deg=-30), tmp_path / "out")[0] == {"EH1": (330, 0)}
    for number, last in enumerate(("out", "out/stations.xml")):
        result = shaken(tmp_path, ["XX.A..EH1"], against=tmp_path / last)
        assert exported(result, tmp_path / str(number))[0] == {"EH1": (330, 0)}
        assert "sensor_orientation_kept" in codes(result.notes)


def test_a_dip_against_the_code_gets_a_warning(tmp_path):
    angles, notes = exported(shaken(tmp_path, ["XX.A..EHZ"], dip_deg=90), tmp_path / "out")
    assert (angles, "sensor_orientation_differs" in notes) == ({"EHZ": (0, 90)}, True)


def test_a_sac_header_gives_the_orientation(tmp_path):
    trace = obspy.read(write_example("sensor", tmp_path / "example").parent / "pulses.mseed")[0]
    trace.stats.channel, trace.stats.sac = "EH2", {"cmpaz": 123.0, "cmpinc": 90.0}
    trace.write(str(tmp_path / "a.sac"), format="SAC")
    result = calibrate_sensors(tmp_path / "a.sac", SensorSettings(constants={"sensitivity": 3e8}))
    assert exported(result, tmp_path / "out")[0] == {"EH2": (123, 0)}
