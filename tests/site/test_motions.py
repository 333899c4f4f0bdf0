import numpy as np
import pytest

from isoseist.core import InputError
from isoseist.site import Motion, read_motion, response_spectra

from support.builders import codes, write

TIMES = np.arange(400) * 0.01
WAVE = np.round(50 * np.sin(2 * np.pi * 2.5 * TIMES), 3)


@pytest.mark.parametrize(
    ("name", "pga_g", "step_s"),
    [
        ("NIS090.AT2", 0.502749, 0.01),
        ("AOM0011801241951.EW", 4.078 / 980.665, 0.01),
        ("HI.ARS1..HNE.D.20190728.160908.C.ACC.ASC", 0.300022 / 980.665, 0.005),
    ],
)
def test_peaks_equal_those_of_the_headers(shared, name, pga_g, step_s):
    motion = read_motion(shared / "data" / "site" / "motions" / name)
    assert (motion.pga_g, motion.step_s) == pytest.approx((pga_g, step_s), rel=2e-4)


def test_counts_need_their_response(shared):
    import obspy

    file, response = (shared / "data" / "site" / "motions" / name for name in ("CI.CLC..HNE.mseed", "CI.CLC.xml"))
    by_sensitivity = obspy.read(file).detrend("demean").remove_sensitivity(obspy.read_inventory(response))[0].data
    # The sensitivity holds only in the flat part of the response, so the peaks may differ.
    motions = (read_motion(file, response=response), Motion(acceleration_g=by_sensitivity / 9.80665, step_s=0.01))
    ours, theirs = (response_spectra(motion, [0.3, 1, 3]).psa_g for motion in motions)
    assert ours == pytest.approx(theirs, rel=0.02)
    with pytest.raises(InputError, match="counts"):
        read_motion(file)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("t,a\n" + "".join(f"{t:.2f},{a}\n" for t, a in zip(TIMES, WAVE, strict=True)), {}),
        (
            "Время;Ускорение\r\n"
            + "".join(f"{t:.2f};{a}\r\n" for t, a in zip(TIMES, WAVE, strict=True)).replace(".", ","),
            {},
        ),
        ("".join(f"{a}\n" for a in WAVE), {"step_s": 0.01}),
        ("".join("".join(f"{a:12.5E}" for a in line) + "\n" for line in WAVE.reshape(-1, 8)), {"step_s": 0.01}),
        ("".join(f"{t:.2f} 1 {a}\n" for t, a in zip(TIMES, WAVE, strict=True)), {"component": "3"}),
    ],
    ids=["times", "Russian", "bare", "Fortran", "third column"],
)
def test_plain_columns(tmp_path, text, options):
    motion = read_motion(write(tmp_path / "a.txt", text), units="см/с²", **options)
    assert motion.acceleration_g * 980.665 == pytest.approx(WAVE)
    assert motion.step_s == pytest.approx(0.01)


@pytest.mark.parametrize(
    ("options", "cause"),
    [({"step_s": 0.01}, "no units"), ({"units": "gal"}, "times"), ({"units": "g", "step_s": 0.01}, "peak")],
)
def test_units_and_step_are_never_guessed(tmp_path, options, cause):
    with pytest.raises(InputError, match=cause):
        read_motion(write(tmp_path / "a.txt", "".join(f"{a}\n" for a in WAVE)), **options)


def test_a_cut_file_is_refused(shared, tmp_path):
    text = (shared / "data" / "site" / "motions" / "NIS090.AT2").read_text("utf-8")
    with pytest.raises(InputError, match="its header says"):
        read_motion(write(tmp_path / "a.AT2", "\n".join(text.split("\n")[:300])))


@pytest.mark.parametrize("damping_pct", [2, 5, 20])
def test_an_oscillator_in_resonance(damping_pct):
    motion = Motion(acceleration_g=np.sin(2 * np.pi * np.arange(20_000) * 0.005), step_s=0.005)
    found = response_spectra(motion, [1, 0.002], [damping_pct])
    assert found.psa_g[0] == pytest.approx([50 / damping_pct, 1], rel=2e-3)
    assert found.sa_g[0, 0] == pytest.approx(np.hypot(1, 50 / damping_pct), rel=2e-3)


COLUMN = [f"{a}".replace(".", ",") for a in np.round(WAVE * np.minimum(TIMES, 1) ** 3, 3)]


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        (["Газли 1976", "400", "0,01", *COLUMN], "line 2.*header"),
        ([*COLUMN[:90], "NaN", *COLUMN], "line 91"),
        ([*COLUMN, "#Н/Д", *COLUMN], "line 401"),
        ([*COLUMN, "", *COLUMN], "line 401.*missing"),
        (["O,12", *COLUMN], "line 1.*not a line of numbers"),
        (["a", *COLUMN[:4], "0,1x", *COLUMN], "line 6"),
        (["t;a", "0,00;lost", *(f"{n / 100};{a}" for n, a in enumerate(WAVE, 1))], "line 2"),
        ([*(f"HNE;{a}" for a in COLUMN), "HNE;lost", "HNE;1"], "line 401"),
        (["A;B;C;D;E;F", *(";".join([cell] * 6) for cell in COLUMN)], "with component"),
        (["Ускорение, мм/с²", *COLUMN], "stated units"),
        (["velocity_cm_s", *COLUMN], "not hold acceleration"),
    ],
    ids=[
        "header",
        "nan",
        "Excel's error",
        "blank",
        "typo",
        "fifth row",
        "first row",
        "beside text",
        "channels",
        "units",
        "velocity",
    ],
)
def test_nothing_becomes_a_sample_or_is_lost_in_silence(tmp_path, lines, cause):
    with pytest.raises(InputError, match=f"(?s){cause}"):
        read_motion(write(tmp_path / "a.txt", "\n".join(lines)), units="gal", step_s=0.01)


@pytest.mark.parametrize(
    ("header", "line", "component"),
    [
        ("t, с;a, см/с2", "{t};{a}", None),
        ("time_s,acceleration_cm_s2", '"{t}","{a}"', None),
        ("a (gal);time", "{a};{t}", None),
        ("station;t;a (gal);remark", "Газли {n};{t};{a};", None),
        ("channel,t,a (gal)", 'HNE,"{t}","{a}"', "3"),
        ("t a_gal flag", "{t} {a} all good", None),
        ("UTC\ta (gal)", "2024-03-01 23:59:5{t}\t{a}", None),
        ("N;t;NS (gal);EW (gal)", "{n};{t};0;{a}", "ew (gal)"),
    ],
)
def test_units_and_columns_by_their_headers(tmp_path, header, line, component):
    cells = (
        {"n": n, "t": f"{n / 100:.2f}".replace(".", ","), "a": f"{a}".replace(".", ",")} for n, a in enumerate(WAVE)
    )
    text = "\n".join([header, *(line.format(**own) for own in cells)])
    motion = read_motion(write(tmp_path / "a.csv", text), component=component)
    assert motion.acceleration_g * 980.665 == pytest.approx(WAVE)
    assert motion.step_s == pytest.approx(0.01)


@pytest.mark.parametrize("header", ["Depth: n/a", "Peak velocity 12 cm/s, peak 0.05 g", "# 1976"])
def test_a_remark_above_the_samples_is_passed_over(tmp_path, header):
    motion = read_motion(write(tmp_path / "a.txt", "\n".join([header, *COLUMN])), units="gal", step_s=0.01)
    assert (len(motion.acceleration_g), motion.pga_g) == (400, pytest.approx(50 / 980.665))


@pytest.mark.parametrize("remarked", [0, 5, 250])
def test_a_lone_remark_beside_a_sample_is_passed_over(tmp_path, remarked):
    rows = [f"{n / 100};{a}" + ";P wave" * (n == remarked) for n, a in enumerate(WAVE)]
    motion = read_motion(write(tmp_path / "a.csv", "\n".join(["t;a", *rows])), units="gal")
    assert motion.acceleration_g * 980.665 == pytest.approx(WAVE)


@pytest.mark.parametrize(("header", "row"), [("dt;0,01", "HNE;{}"), ("1976 Gazli", "{}"), ("0,01 sec", "{} ok")])
def test_a_header_in_the_shape_of_a_row_is_no_sample(tmp_path, header, row):
    path = write(tmp_path / "a.txt", "\n".join([header, *map(row.format, COLUMN)]))
    assert len(read_motion(path, units="gal", step_s=0.01).acceleration_g) == 400


def test_samples_above_a_word_are_not_dropped_in_silence(tmp_path):
    path = write(tmp_path / "a.txt", "\n".join([*COLUMN[:3], "lost", *COLUMN]))
    assert "motion_long_header" in codes(read_motion(path, units="gal", step_s=0.01).notes)


def test_several_pairs_to_a_line(tmp_path):
    np.savetxt(tmp_path / "a.txt", np.column_stack([TIMES, WAVE]).reshape(-1, 8))
    assert read_motion(tmp_path / "a.txt", units="gal").acceleration_g * 980.665 == pytest.approx(WAVE)


def test_a_boreholes_record_is_told(shared):
    notes = [read_motion(shared / "data" / "site" / "motions" / f"NGNH311106302345.EW{n}").notes for n in (1, 2)]
    assert ["motion_borehole" in codes(own) for own in notes] == [True, False]
