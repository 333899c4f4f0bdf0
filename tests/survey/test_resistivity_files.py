"""Layouts are those of files that Res2DInv, BERT and instruments write; factors are the textbook's closed forms."""

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from isoseist.core import InputError
from isoseist.survey import read_readings
from isoseist.survey.resistivity.arrays import geometric_factors_m, median_depths_m

from support.builders import codes, note_called, write

NAN = np.nan
STARTS = range(0, 16, 2)


@pytest.fixture
def read(tmp_path):
    return lambda *lines, **more: read_readings(write(tmp_path / "line.dat", "\n".join(map(str, lines))), **more)


def places(readings):
    return readings.places(readings.line.chainage_m)


def wenner(tail="50"):
    return [f"{x} 2 {tail}" for x in STARTS]


def general(tail, *header):
    return ["Line", 2, 11, 0, *header, *(f"4 {x} 0 {x + 6} 0 {x + 2} 0 {x + 4} 0 {tail}" for x in STARTS), 0, 0]


def unified(tokens, tail, points=None):
    points = points or ["# x z", *(f"{2 * n} 0" for n in range(11))]
    return ["11 # electrodes", *points, 8, tokens, *(f"{n} {n + 3} {n + 1} {n + 2} {tail}" for n in range(1, 9))]


@pytest.mark.parametrize("is_midpoint", [0, 1])
@pytest.mark.parametrize(
    ("array", "factor", "first", "factor_over_pi"),
    [
        (1, "", [0, 6, 2, 4], 4),
        (2, "", [0, NAN, 2, NAN], 4),
        (3, 2, [2, 0, 6, 8], 48),
        (4, "", [2, 0, 4, 6], 12),
        (5, "", [0, 4, 2, 6], 6),
        (6, 2, [0, NAN, 4, 6], 24),
        (6, -2, [6, NAN, 2, 0], 24),
        (7, 2, [0, 10, 4, 6], 12),
    ],
)
def test_arrays_by_index(read, array, factor, first, factor_over_pi, is_midpoint):
    rows = [f"{x + is_midpoint * np.nanmax(first) / 2} 2 {factor} 50" for x in STARTS]
    found = read("Line", 2, array, 8, is_midpoint, 0, *rows, 0, 0, 0, 0)
    np.testing.assert_allclose(places(found)[0], first)
    assert found.factors_m / np.pi == pytest.approx(factor_over_pi)
    assert set(found.apparent_ohm_m) == {50}
    assert codes(found.notes) == {"survey_flat"}


def test_a_rounded_factor_makes_no_new_electrodes(read):
    found = read("Line", 10, 7, 16, 0, 0, *(f"{5 * x} 30 {n} 50" for n in (1.33, 1.67) for x in STARTS))
    assert set(found.line.chainage_m % 10) == {0}


@pytest.mark.parametrize("written", [0, 1])
@pytest.mark.parametrize("stated", [0, 1])
def test_mid_points_taken_for_first_electrodes_and_the_reverse(read, written, stated):
    """Those of a Schlumberger array all lie on a grid, either way."""
    rows = [f"{2 * x + written * (2 * n + 1)} 2 {n} 50" for n in (1, 2, 3) for x in range(11 - 2 * n)]
    assert ("survey_sheared" in codes(read("Line", 2, 7, len(rows), stated, 0, *rows).notes)) == (written != stated)


@pytest.mark.parametrize(("kind", "written"), [(0, 40), (1, 50)])
def test_factors_from_horizontal_distances(read, kind, written):
    """On a slope of 3 in 5 they give 0.8 of the ground's 50 Ω·m."""
    rows = [f"4 {' '.join(f'{x + 4 * n} {0.75 * x + 3 * n}' for n in (0, 3, 1, 2))} {written}" for x in range(0, 32, 4)]
    header = ["Type of measurement", 0, "Type of geometric factor (0=Horizontal distance,1=Linear distance)", kind]
    assert read("Line", 4, 11, 0, *header, 8, 1, 0, *rows).apparent_ohm_m == pytest.approx(50)


@pytest.mark.parametrize(("b", "n"), [(9999999, 9999999), (2000, 3000), (-2000, 2000)])
def test_two_remote_electrodes_and_a_mistyped_one(read, b, n):
    found = read("a_x,b_x,m_x,n_x,r", *(f"{x},{b},{x + 2},{n},5" for x in STARTS), f"4,{b},1400,{n},5")
    assert found.line.x_m[[0, -1]].tolist() == [0, 16]
    assert found.apparent_ohm_m == pytest.approx(20 * np.pi, rel=0.002)
    assert [one.row for one in found.left_out] == [10]


@pytest.mark.parametrize(("header", "tail"), [("rhoa,u_mv,i_ma", "157,500,100"), ("r,k", "5,31.4")])
def test_numbers_of_electrodes_show_in_the_files_own_factors(read, header, tail):
    found = read(f"a_x,b_x,m_x,n_x,{header}", *(f"{x},{x + 3},{x + 1},{x + 2},{tail}" for x in range(8)))
    assert note_called("survey_other_factors", found.notes).values["ratio"] == pytest.approx(5, rel=0.001)
    assert "survey_other_factors" in codes(read(*unified("# a b m n rhoa u i", "62.8 500 0.1")).notes)


@pytest.mark.parametrize(("header", "unit"), [("ηк", "%"), ("η (мВ/В)", "mV/V"), ("Поляризуемость, мс", "msec")])
def test_units_of_chargeability(read, header, unit):
    found = read(f"a_x;b_x;m_x;n_x;rhoa;{header}", *(f"{x};{x + 6};{x + 2};{x + 4};50;2" for x in STARTS))
    assert found.polarization.unit == unit


def test_depths_of_investigation():
    """Edwards 1977: 0.519 a for Wenner, 0.416 a for dipoles at n = 1; the dam's AO / 2.63 for Schlumberger."""
    depths = median_depths_m(np.array([[0, 3, 1, 2], [1, 0, 2, 3], [0, 21, 10, 11.0]]))
    assert depths == pytest.approx([0.519, 0.416, 10.5 / 2.63], rel=0.006)


@given(st.lists(st.integers(0, 60), min_size=4, max_size=4, unique=True), st.integers(1, 9), st.integers(-999, 999))
def test_a_factor_is_reciprocal_and_grows_with_the_array(array, size, shift):
    one = np.array([array], dtype=float)
    assert 1 / geometric_factors_m(size * one[:, [2, 3, 0, 1]] + shift) == pytest.approx(
        1 / (size * geometric_factors_m(one)), abs=1e-12
    )


@pytest.mark.parametrize("name", ["res2dinv-ga.dat", "bedrock.dat", "slagdump.ohm"])
def test_real_lines_are_read_as_pygimli_reads_them(shared, name):
    path = shared / "data" / "geophysics" / "ert" / name
    theirs = np.loadtxt(path.parent / "reference" / f"{path.stem}_fit.csv", delimiter=",", skiprows=1)
    found = read_readings(path)
    np.testing.assert_allclose(places(found), theirs[:, :4], atol=1e-3)
    # That file gives resistances, which the reference turns by other factors.
    ours = found.apparent_ohm_m * (theirs[:, 4] / found.factors_m if name.endswith("ohm") else 1)
    assert ours == pytest.approx(theirs[:, 5], rel=1e-4)


def test_the_real_dipole_line_with_its_topography(shared):
    found = read_readings(shared / "data" / "geophysics" / "ert" / "res2dinv-dd.dat")
    assert (len(found.rows), len(found.line.x_m)) == (591, 61)
    assert [*places(found)[0], found.apparent_ohm_m[0]] == pytest.approx([9, 0, 63, 72, 1264.926766])
    assert found.line.z_m[[0, 1, -1]] == pytest.approx([175, 172.908, 114.488])
    assert np.diff(found.line.along_ground_m) == pytest.approx(3)


@pytest.mark.parametrize(
    "block", [[2, 2, "0,100", "20,112", 1], ["Topography in separate list", 1, 2, "0 100", "16 112"]]
)
def test_topography_along_the_ground_or_level(read, block):
    """A slope of 3 in 5."""
    line = read("Line", 2, 1, 8, 0, 0, *wenner(), *block, 0, 0).line
    assert line.x_m == pytest.approx(0.8 * line.chainage_m)
    assert line.z_m == pytest.approx(100 + 0.6 * line.chainage_m)


def test_topography_from_a_table(read, tmp_path):
    flat = ["Line", 2, 1, 8, 0, 0, *wenner()]
    table = write(tmp_path / "levels.csv", "Расстояние, м;Отметка, м\n0;100\n20;112,0\n")
    found = read(*flat, topography=table)
    assert (found.line.x_m[-1], found.line.z_m[-1]) == pytest.approx((16, 112))
    assert table in found.inputs
    with pytest.raises(InputError, match="topography of its own"):
        read(*flat, 2, 2, "0 1", "20 2", topography=table)
    with pytest.raises(InputError, match="same zero"):
        read(*flat, topography=write(table, "x,z\n1200,100\n1220,112\n"))


def test_resistances_errors_and_polarisation_of_a_general_array(read):
    header = ["Type of measurement (0=app. resistivity,1=resistance)", 1, "Type of geometric factor", 0, 8, 2, 1]
    header += ["Chargeability", "mV/V", "0.02,1", "Error estimate for data present", "Type of error estimate", 0]
    found = read(*general("5 0.1 12 0.5", *header))
    own = found.apparent_ohm_m, found.relative_errors, found.polarization.values, found.polarization.errors
    assert [one[0] for one in own] == pytest.approx([20 * np.pi, 0.02, 12, 0.5])


def test_time_windows_are_averaged_by_width(read):
    header = ["Type of measurement", 0, 8, 2, 11, "Chargeability", "mV/V"]
    assert read(*general("50 20 8", *header, "2 0.01 0.1 0.3 2 2")).polarization.values == pytest.approx(11)
    unknown = read(*general("50 20 8", *header, "7 0.01 0.1 0.3 2 2"))
    assert (unknown.polarization, unknown.apparent_ohm_m[0]) == (None, 50)
    assert "survey_ip_windows" in codes(unknown.notes)


@pytest.mark.parametrize("factor", ["Exact", "Approximate"])
def test_remote_electrodes_with_places(read, factor):
    """Ground of 50 Ω·m, with B at (−30, 40) and N at (60, 0)."""
    b, n = -30 + 40j, 60
    gains = [2 * (1 / 2 - 1 / abs(x - n) - 1 / abs(b - x - 2) + 1 / abs(b - n)) for x in STARTS]
    rows = [f"{x} 2 {50 if factor == 'Exact' else 50 * gain}" for x, gain in zip(STARTS, gains, strict=True)]
    remotes = ["Remote electrodes included", "C2 remote X, Y and Z", "-30.0,40.0,0.0", "P2 remote", "60.0,0.0,0.0"]
    found = read("Line", 2, 2, *remotes, f"{factor} Geometric factor used", 8, 0, 0, *rows)
    assert found.apparent_ohm_m == pytest.approx(50)
    assert note_called("survey_remote", found.notes).kind == "warning"


def test_a_far_electrode_of_a_general_array_is_remote(read):
    rows = [f"4 {x} 0 9999 0 {x + 2} 0 {x + 4} 0 50" for x in STARTS]
    found = read("Line", 2, 11, 6, "Type of measurement", 0, 8, 1, 0, *rows)
    assert (found.line.x_m[-1], set(found.electrodes[:, 1])) == (18, {-1})
    assert note_called("survey_remote", found.notes).kind == "assumption"


@pytest.mark.parametrize(
    ("tokens", "tail"),
    [
        ("", f"{20 * np.pi} 0.02"),
        ("#a b m n R err/%", "5 2"),
        ("# C1 C2 P1 P2 U/mV I/mA err", "500 100 0.02"),
        ("# a b m n err i ip k r rhoa u valid", f"0.02 0 0 0 0 {20 * np.pi} 0 1"),
    ],
)
def test_unified_columns(read, tokens, tail):
    found = read(*unified(tokens, tail))
    assert [found.apparent_ohm_m[3], found.relative_errors[3]] == pytest.approx([20 * np.pi, 0.02])
    assert found.polarization is None


@pytest.mark.parametrize("sign", [1, -1])
def test_resistances_with_or_without_their_sign(read, sign):
    """Dipoles in the order A, B, M, N have a negative factor; one reading of the other sign is noise."""
    lines = [f"{n} {n + 1} {n + 2} {n + 3} {sign * (5 if n > 1 else -5)}" for n in range(1, 9)]
    found = read(*unified("# a b m n rho", "")[:-8], *lines)
    assert (found.apparent_ohm_m, len(found.left_out)) == (pytest.approx(60 * np.pi), 1)
    assert "survey_rho" in codes(found.notes)


def test_points_on_a_map_are_projected(read):
    points = ["# x y z", *(f"{500_000 + 1.2 * n} {4_500_000 + 1.6 * n} 700" for n in range(11))]
    assert read(*unified("", 50, points)).line.x_m == pytest.approx(2 * np.arange(11), abs=1e-6)


@pytest.mark.parametrize(
    ("header", "tail"),
    [
        ("Spa.1,Spa.2,Spa.3,Spa.4,Rho,Dev.,M,Vp,In", f"{20 * np.pi},2,12,500,100"),
        ("a_m,b_m,m_m,n_m,U (mV),I (A),error_pct,chargeability", "500,0.1,2,12"),
        ('"А, м","В, м","М, м","N, м","R, Ом","Погрешность, %","Поляризуемость, мВ/В"', "5,2,12"),
    ],
)
def test_tables(read, header, tail):
    found = read(header, *(f"{x},{x + 6},{x + 2},{x + 4},{tail}" for x in STARTS))
    own = found.apparent_ohm_m, found.relative_errors, found.polarization.values
    assert [one[0] for one in own] == pytest.approx([20 * np.pi, 0.02, 12])
    assert codes(found.notes) == {"survey_flat"}


@pytest.mark.parametrize(
    ("header", "tail", "expected"),
    [
        *((header, "5", 5) for header in ("R, Ом·м", "R (Ohm.m)", "Rk", "Rк, Ом·м")),
        ("R, Ом", "5", 20 * np.pi),
        ("Rk;R, Ом", "900;5", 20 * np.pi),
        ("Rk;U, мВ;I, мА", "900;500;100", 20 * np.pi),
    ],
)
def test_r_is_told_by_its_unit(read, header, tail, expected):
    rows = (f"{x};{x + 6};{x + 2};{x + 4};{tail}" for x in STARTS)
    found = read(f"A (метры);B (метры);M (метры);N (метры);{header}", *rows)
    assert found.apparent_ohm_m == pytest.approx(expected)


def test_a_workbook_with_a_remote_electrode_and_bare_headers(tmp_path):
    book = openpyxl.Workbook()
    for row in [["Профиль 1"], ["A", "B", "M", "N", "ρк"], *([x, None, x + 2, x + 4, 50] for x in STARTS)]:
        book.active.append(row)
    book.save(tmp_path / "line.xlsx")
    found = read_readings(tmp_path / "line.xlsx")
    assert found.factors_m == pytest.approx(8 * np.pi)
    assert note_called("survey_places_assumed", found.notes).values == {"columns": "A, B, M, N"}


def test_a_lost_cell_is_no_remote_electrode(read):
    rows = [f"{x},{x + 3},{x + 1},{x + 2},50" for x in range(20)]
    found = read("a_x,b_x,m_x,n_x,rhoa", "0,,1,2,50", *rows)
    assert [one.row for one in found.left_out] == [2]


@pytest.mark.parametrize("title", ["Профиль 1", "12"])
def test_windows_text_with_decimal_commas(tmp_path, title):
    lines = [title, "2,0", "1", "8", "0", "0", *(f"{x},0\t2,0\t50,5\t" for x in STARTS), "0", "0"]
    for encoding in ("cp1251", "utf-16", "utf-8-sig"):
        (tmp_path / "line.dat").write_bytes("\r\n".join(lines).encode(encoding))
        assert set(read_readings(tmp_path / "line.dat").apparent_ohm_m) == {50.5}


def test_bad_readings_are_named_and_the_rest_is_kept(read):
    found = read("Line", 2, 1, 11, 0, 0, "0 2 -999", "2 2 NaN", "4 0 50", *wenner(), 0, 1, "Fixed region")
    assert [(one.row, one.reason) for one in found.left_out] == [
        (7, "zero or negative resistivity"),
        (8, "no value"),
        (9, "the electrodes coincide or cannot measure"),
    ]
    assert len(found.rows) == 8
    assert "survey_unread" in codes(found.notes)


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (["Line", 2, 1, 9, 0, 0, *wenner(), 0], "line 15: after 8 of 9 readings"),
        (["Line", 2, 1, 7, 0, 0, *wenner()], "line 14: there are more than 7"),
        (["Line", 2, 1, 8, 0, 0, *wenner("1 50")], "has 3 numbers, and this has 4"),
        (["Line", 2, 8, 8, 0, 0, *wenner()], "line 3: arrays of type 8"),
        (["Line", 2, 1, 10**9, 0, 0], "1 to 50000"),
        (["Line", 2, 1, 8, 0, 0, "Time sequence data", *wenner()], "series of surveys"),
        (["Line", 2, 1, 8, 0, 0, *wenner(), 2, 2, "0 0", "20 30"], "more than the distance along"),
        (["Line", 2, 1, 8, 0, 0, *wenner("0")], "only 0 of its rows"),
        (unified("# a b m n rhoa err", "50 3"), "err/%"),
        (unified("# a b m n r/furlong", "50"), "unit 'furlong'"),
        ([*unified("", 50)[:-1], "8 12 9 10 50"], "no point number 12"),
        (["a_x,b_x,m_x,n_x,u,i", "0,3,1,2,5,1"], "no known unit"),
        (["a_x,b_x,m_x,n_x,Resistance (Ohm.m)", "0,3,1,2,5"], "or a resistance in Ω"),
        (["a_x,b_x,m_x,n_x,Rk (Ом)", "0,3,1,2,5"], "or a resistance in Ω"),
        (["A (ft),B (ft),M (ft),N (ft),rhoa", "0,3,1,2,5"], "is not in metres"),
        (["a_x,b_x,m_x,n_x,Rho (Ohm)", "0,3,1,2,5"], "or a resistance in Ω"),
        (["a_x,m_x,rhoa", "0,1,50"], "all of A, B, M and N"),
        (unified("#s g t", ""), "survey refraction"),
        (["Some words", "and more"], "neither a Res2DInv file"),
    ],
)
def test_faults_are_named(read, lines, message):
    with pytest.raises(InputError, match=message):
        read(*lines)
