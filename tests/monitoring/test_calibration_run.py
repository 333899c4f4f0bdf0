"""Whole campaigns, their files and their export. The true values are in the example's README."""

import json
from importlib import resources

import numpy as np
import obspy
import pytest
from obspy.io.stationxml.core import validate_stationxml
from typer.testing import CliRunner

from isoseist.cli import app
from isoseist.core import InputError
from isoseist.monitoring.calibration.constants import read_constants
from isoseist.monitoring.calibration.earlier import read_earlier
from isoseist.monitoring.calibration.records import read_records
from isoseist.monitoring.calibration.run import SensorSettings, calibrate_sensors
from isoseist.monitoring.report.calibration import write_sensors

from support.builders import codes, write
from verification import sensor as simulate
from verification.tables import read_rows

EXAMPLE = resources.files("isoseist.examples") / "sensor"
# Period, damping, generator constant and counts per volt.
TRUE = {"BASE": (1.61, 0.4, 74, 4e6), "BANK": (1.52, 0.55, 66, 4.05e6), "CREST": (1.78, 0.08, 71, 3.96e6)}


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sensors") / "results"
    files = [EXAMPLE / "tests.csv", "--channels", EXAMPLE / "channels.csv", "--against", EXAMPLE / "last.csv"]
    done = CliRunner().invoke(app, ["monitor", "calibrate", *map(str, files), "--out", str(folder), "--lang", "ru"])
    assert "Изменились после прошлой калибровки: XX.CREST..EHZ." in done.stdout, done.exception
    return folder


def plain(path, samples, rate_hz=50):
    return write(path, "t,counts\n" + "".join(f"{n / rate_hz:.3f},{x:.6g}\n" for n, x in enumerate(samples)))


def pulse(path, damping=0.6):
    clean = simulate.pulse_record(1, damping, [2], 12, 50)
    return plain(path, 1e4 * np.random.default_rng(0).normal(clean, 0.001))


def calibrated(path, **constants):
    return calibrate_sensors(path, SensorSettings(constants=constants))


def oscillator(hz, period_s, damping):
    s, omega = 2j * np.pi * hz, 2 * np.pi / period_s
    return s**2 / (s**2 + 2 * damping * omega * s + omega**2)


def test_the_example_is_recovered(results):
    rows = read_rows(results / "channels.csv")
    for row, (period_s, damping, generator, gain) in zip(rows, TRUE.values(), strict=True):
        found = [float(row[key]) for key in ("period_s", "damping", "counts_per_v", "sensitivity")]
        assert found == pytest.approx([period_s, damping, gain, generator * gain / 1.00473], rel=0.002)
    assert [float(row["delay_s"]) for row in read_rows(results / "delays.csv")] == pytest.approx(
        [0.034, 0.112], abs=3e-4
    )
    (changed,) = (row for row in read_rows(results / "deviations.csv") if row["verdict"] != "within")
    assert (changed["measure"], float(changed["change_percent"])) == ("period_s", pytest.approx(9.88, abs=0.05))
    ranges = {(row["linear_from"], row["linear_to"]) for row in read_rows(results / "gains.csv")}
    assert ranges == {("", ""), ("0.003", "0.3")}


def test_the_page_is_russian(results):
    page = (results / "report.html").read_text(encoding="utf-8")
    assert "вне допуска" in page
    assert "2.4 В / 5 Гц" in page
    assert page.count("<img") == 5


def test_obspy_evaluates_the_export_to_the_same_response(results):
    assert validate_stationxml(str(results / "stations.xml"))[0]
    inventory, rows = obspy.read_inventory(results / "stations.xml"), read_rows(results / "response.csv")
    for point, (period_s, damping, generator, gain) in TRUE.items():
        own = [row for row in rows if point in row["channel"]]
        hz, size, phase = np.array(
            [[row["frequency_hz"], row["counts_per_m_s"], row["phase_deg"]] for row in own], float
        ).T
        response = inventory.get_response(f"XX.{point}..EHZ", obspy.UTCDateTime(2024, 6, 7, 7))
        theirs = response.get_evalresp_response_for_frequencies(hz.copy(), "VEL")
        assert theirs == pytest.approx(size * np.exp(1j * np.radians(phase)), rel=1e-6)
        assert theirs == pytest.approx(generator * gain / 1.00473 * oscillator(hz, period_s, damping), rel=0.003)


@pytest.mark.parametrize("damping", [0.3, 1.0, 2.5])
def test_any_name_and_damping_survive_the_export(tmp_path, damping):
    name = '=Гребень <1> & "Z" Z'
    table = write(tmp_path / "a.csv", f"channel;kind;f;amplitude;output\n{name};table;4;2 mm/s;5000\n")
    write_sensors(calibrated(table, period_s=2, damping=damping), tmp_path / "out", report=False)
    path, hz = tmp_path / "out" / "stations.xml", np.array([0.05, 0.5, 4])
    assert validate_stationxml(str(path))[0]
    response = obspy.read_inventory(path).get_response("XX.S001..EHZ", obspy.UTCDateTime(2024, 1, 1))
    flat = 2.5e6 / abs(oscillator(4, 2, damping))
    assert response.get_evalresp_response_for_frequencies(hz) == pytest.approx(flat * oscillator(hz, 2, damping))
    (earlier,) = read_earlier(path, np.nan)
    assert (earlier.name, [one.value for one in earlier.values.values()]) == (name, pytest.approx([2, damping, flat]))
    assert read_rows(tmp_path / "out" / "channels.csv")[0]["channel"] == f"'{name}"


@pytest.mark.parametrize("earlier", ["", "stations.xml", "channels.csv"])
def test_a_result_serves_as_the_last_calibration(results, earlier):
    result = calibrate_sensors(EXAMPLE / "pulses.mseed", SensorSettings(component="BANK"), against=results / earlier)
    assert [one.change.value for one in result.deviations] == pytest.approx([0, 0], abs=1e-8)


def test_a_cut_file_says_so(tmp_path):
    (tmp_path / "a").write_bytes((EXAMPLE / "pulses.mseed").read_bytes()[:7000])
    assert "sensor_file_cut" in codes(calibrate_sensors(tmp_path / "a", SensorSettings(component="BASE")).notes)


def test_a_makers_stationxml_is_read(tmp_path):
    """ObsPy's example has an STS-2, of 120 s and a damping of 0.707 by its maker."""
    obspy.read_inventory().write(str(tmp_path / "a.xml"), format="STATIONXML")
    values = next(one for one in read_earlier(tmp_path / "a.xml", np.nan) if one.code == "GR.FUR..BHZ").values
    assert (values["period_s"].value, values["damping"].value) == pytest.approx((120, 0.707), rel=0.005)


def test_the_published_table_with_the_right_magnification(tmp_path):
    """Khamidov et al. 2021, table 3, has W = 1.161 at 1 Hz. Their V of 137.5 has a wrong Us and no divider."""
    tests, passport = tmp_path / "tests.csv", tmp_path / "passport.csv"
    tests.write_text("Туполанг\nКанал;Вид;Частота, Гц;Uвх, мВ;Выход\nN-S;вход;1;23,11;0,02684\n", "cp1251")
    passport.write_text("Канал;Ts, с;Ds;Ssg, Вс/м;Rsg, Ом;Rвх, кОм;R1, Ом\nN-S;1,61;0,4;74;47,3;10;0\n", "cp1251")
    (channel,) = calibrate_sensors(tests, channels=passport).channels
    expected = 137.5 * 1.266 / 1.600 * 10_000 / 10_047.3
    assert channel.response_at(channel.levels[0]).value == pytest.approx(expected, rel=0.001)


def test_the_published_amplitudes_are_linear_from_ten_millivolts(tmp_path):
    """Khamidov et al. 2021, table 2."""
    pairs = {0.01: 0.011, 0.05: 0.048, 0.3: 0.31, 1: 1.05, 3: 3.07, 10: 10.05, 30: 30.15, 300: 301, 1000: 999.5}
    rows = "".join(f"1,{volts},{output}\n" for volts, output in (pairs | {5000: 4999.7}).items())
    table = write(tmp_path / "a.csv", f"f,amplitude (mV),output\n{rows}")
    assert calibrate_sensors(table, SensorSettings(kind="input")).channels[0].levels[0].linear_range == (0.01, 5)


def test_sines_on_the_coil_give_the_whole_sensor(tmp_path):
    random, rows = np.random.default_rng(0), ["file,kind,amplitude"]
    for hz in (0.3, 0.6, 1, 1.6, 3, 6):
        clean = simulate.recorded(lambda t, hz=hz: 1e-3 * np.sin(2 * np.pi * hz * t), 1, 0.6, 50, 4 + 8 / hz)
        rows.append(f"{plain(tmp_path / f'{hz}.txt', random.normal(3e8 * clean, 100)).name},coil,2 mA")
    (channel,) = calibrated(write(tmp_path / "a.csv", "\n".join(rows)), coil_m_s2_per_a=0.5).channels
    assert [one.value for one in channel.measured.values()] == pytest.approx([1, 0.6, 3e8], rel=0.01)


@pytest.mark.parametrize("noise", [0, 0.01])
def test_a_clipped_sine_gives_no_gain(tmp_path, noise):
    samples = np.random.default_rng(0).normal(np.clip(np.sin(np.arange(500) / 6), -0.8, 0.8), noise)
    result = calibrate_sensors(plain(tmp_path / "a.csv", samples), SensorSettings(kind="input", amplitude="30 mV"))
    assert not result.channels[0].measured
    assert "sensor_not_linear" in codes(result.notes)


def test_a_vague_response_is_not_exported(tmp_path):
    """Two readings 1.9 % apart leave Student's interval at ± 12 %."""
    table = write(tmp_path / "a.csv", "kind,f,amplitude,output\ninput,1,1 V,1000\ninput,5,1 V,1019\n")
    result = calibrated(table, period_s=1, damping=0.5, generator_v_s_m=74)
    write_sensors(result, tmp_path / "out", report=False)
    assert {"sensor_vague", "sensor_not_exported"} <= set(codes(result.notes))
    assert not (tmp_path / "out" / "stations.xml").exists()


def test_the_measured_beats_the_given_unless_the_damping_coil_was_off(tmp_path):
    result = calibrated(pulse(tmp_path / "a.csv"), period_s=1.3, damping=0.4)
    assert list(vars(result.channels[0].sensor).values()) == pytest.approx([1, 0.6], rel=0.01)
    assert "sensor_given_differs" in codes(result.notes)
    last = write(tmp_path / "last.csv", "channel,period_s,damping\nb,1,0.4\n")
    result = calibrate_sensors(
        pulse(tmp_path / "b.csv", 0.02), SensorSettings(constants={"damping": 0.4}), against=last
    )
    assert result.channels[0].sensor.damping == 0.4
    assert [(one.measure, one.verdict) for one in result.deviations] == [("period_s", "within")]


def test_a_bad_record_costs_only_itself_and_is_explained_in_russian(tmp_path):
    files = [plain(tmp_path / "dead.csv", np.zeros(99)), plain(tmp_path / "short.csv", np.arange(9) % 2)]
    write_sensors(calibrate_sensors([*files, pulse(tmp_path / "good.csv")]), tmp_path / "out", language="ru")
    summary = json.loads((tmp_path / "out" / "summary.json").read_text(encoding="utf-8"))
    assert [row["channel"] for row in summary["results"]["channels"]] == ["good"]
    page = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert "канал не работает" in page
    assert "осталось отсчётов: 9, в записи длиной 0.18 с" in page


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (",sine,1,30 mV,5", "row 2.*Say what the sine drives"),
        (",input,1,30,5", "row 2.*no known unit"),
        (",input,1,2 mA,5", "row 2.*does not suit"),
        (",input,,30 mV,5", "row 2.*no record is named"),
        (",input,1,30 mVpp,5", "row 2.*how it was measured"),
        ("lost.mseed,pulse,,,", "row 2.*no file 'lost.mseed'"),
    ],
)
def test_a_wrong_row_is_named(tmp_path, row, message):
    with pytest.raises(InputError, match=f"(?s){message}"):
        calibrate_sensors(write(tmp_path / "a.csv", f"file,kind,frequency,amplitude,output\n{row}\n"))


@pytest.mark.parametrize("row", ['A,47.3,"10,000"', 'A,"47,3",10.000'])
def test_a_mark_of_thousands_is_not_read_as_a_decimal_one(tmp_path, row):
    with pytest.raises(InputError, match=r"row 2.*may be thousands"):
        read_constants(write(tmp_path / "a.csv", f"channel,coil_ohm,input_ohm\n{row}\n"), {})


def test_a_shunt_loads_the_coil(tmp_path):
    """Ohm's law: 100 Ω beside 100 Ω is 50 Ω, which takes half from a coil of 50 Ω; the input has 0.8 of that."""
    table = write(tmp_path / "a.csv", "channel,coil_ohm,input_ohm,series_ohm,shunt_ohm\nA,50,80,20,100\n")
    assert read_constants(table, {})[0]["A"].divider == pytest.approx(0.4)


@pytest.mark.parametrize(("header", "step"), [("time_ms", 20), ("t, мс", 1), ("Time (us)", 500), ("time", 0.02)])
def test_times_are_read_in_the_unit_of_their_header(tmp_path, header, step):
    path = write(tmp_path / "a.csv", f"{header};counts\n" + "".join(f"{n * step:g};{n % 3}\n" for n in range(30)))
    (record,), notes = read_records(path, None, None)
    assert (record.rate_hz, notes) == (pytest.approx({20: 50, 1: 1000, 500: 2000, 0.02: 50}[step]), [])


def test_times_that_may_be_milliseconds_are_doubted(tmp_path):
    assert "sensor_long_step" in codes(read_records(plain(tmp_path / "a.csv", np.arange(30) % 3, 0.1), None, None)[1])


@pytest.mark.parametrize(
    ("header", "key", "value"),
    [
        ("period (ms)", "period_s", 0.005),
        ("damping (%)", "damping", 0.05),
        ("Ssg (В·с/см)", "generator_v_s_m", 500),
        ("generator constant, V/m/s", "generator_v_s_m", 5),
        ("sensitivity [counts/(µm/s)]", "sensitivity", 5e6),
        ("gain (counts/mV)", "counts_per_v", 5000),
    ],
)
def test_a_constant_is_read_in_the_unit_of_its_header(tmp_path, header, key, value):
    rows, _ = read_constants(write(tmp_path / "a.csv", f"channel;lon;{header}\nA;69;5\n"), {})
    assert rows["A"].known[key] == pytest.approx(value)


def test_an_unknown_unit_is_refused(tmp_path):
    with pytest.raises(InputError, match="unknown unit 'dB'"):
        read_constants(write(tmp_path / "a.csv", "channel,gain (dB)\nA,60\n"), {})


@pytest.mark.parametrize(
    ("headers", "cell", "gain"),
    [
        ("amplitude (peak-to-peak);output (peak)", "2 V", 100),
        ("amplitude, mVpp;output (rms)", "2000", 100 * 2**0.5),
        ("Uвх (В эфф);Выход (размах)", "2", 25 / 2**0.5),
        ("amplitude_V;output", "2", 50),
    ],
)
def test_sines_count_from_zero_to_peak_however_they_were_measured(tmp_path, headers, cell, gain):
    table = write(tmp_path / "a.csv", f"kind;f (rad/s);{headers}\ninput;{2 * np.pi};{cell};100\n")
    (level,) = calibrate_sensors(table).channels[0].levels
    assert (level.frequency_hz, level.gain.value) == pytest.approx((1, gain))


def test_a_fine_sweep_is_no_test_of_linearity(tmp_path):
    sweep = np.linspace(0.95, 1.05, 11)
    rows = "".join(f"table,{hz},1 m/s,{abs(oscillator(hz, 1, 0.02)):.6f}\n" for hz in sweep)
    result = calibrate_sensors(write(tmp_path / "a.csv", f"kind,f,amplitude,output\n{rows}"))
    assert [one.value for one in result.channels[0].measured.values()] == pytest.approx([1, 0.02, 1], rel=1e-3)
    assert "sensor_not_linear" not in codes(result.notes)


def test_plain_records_of_an_event_are_told_apart_and_keep_their_times(tmp_path):
    """The crest moves 5 samples after the base. Its own file begins 0.6 s late."""
    motion = np.convolve(np.random.default_rng(0).normal(size=405), [1, 2, 1], "same")
    both = np.column_stack([np.arange(400) / 50, motion[5:], motion[:-5]])
    np.savetxt(tmp_path / "both.txt", both, header="time base crest")
    files = [tmp_path / point / "z.txt" for point in ("base", "crest")]
    for path, part in zip(files, (both[:, :2], both[30:, ::2]), strict=True):
        path.parent.mkdir()
        np.savetxt(path, part)
    table = write(tmp_path / "a.csv", "file,kind\nbase/z.txt,event\ncrest/z.txt,event\n")
    for given, reference in ((tmp_path / "both.txt", "base"), (files, None), (table, None)):
        (pair,) = calibrate_sensors(given, SensorSettings(kind="event", reference=reference)).delays
        assert pair.channel in ("both.crest", "crest/z.txt")
        assert pair.delay.delay_s.value == pytest.approx(0.1, abs=5e-4)


def test_sines_that_cannot_be_compared_say_so(tmp_path):
    table = write(tmp_path / "a.csv", "kind,f,amplitude,output\ntable,4,2 mm/s,5000\n")
    assert "sensor_not_compared" in codes(calibrate_sensors(table, against=EXAMPLE / "last.csv").notes)
