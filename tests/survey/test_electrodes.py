"""Which column is which electrode, and how points are numbered. Expected values are those of a uniform half-space."""

from pathlib import Path

import numpy as np
import pytest

from isoseist.core import InputError
from isoseist.survey import read_picks, read_readings

from support.builders import codes, write

CASES = Path(__file__).with_name("cases")
WENNER = [(a, a + 3 * n, a + n, a + 2 * n) for n in (1, 2, 3) for a in range(12 - 3 * n)]
DIPOLES = [(a + 1, a, a + 1 + n, a + 2 + n) for n in (1, 2, 3) for a in range(10 - n)]
POLE_DIPOLE = [(a, -1, a + n, a + n + 1) for n in (1, 2, 3) for a in range(11 - n)]
POLE_POLE = [(a, -1, a + n, -1) for n in (1, 2, 3) for a in range(12 - n)]
GRADIENT = [(0, 11, m, m + n) for n in (1, 2) for m in range(1, 11 - n)]


def table(path, header, extra=""):
    rows = "".join(f"{2 * a};{2 * b};{2 * m};{2 * n};80{extra}\n" for a, b, m, n in WENNER)
    return write(path / "line.csv", f"{header}\n{rows}")


def unified(path, quadrupoles, first, listed=12, names="#a b m n r\n"):
    """Electrodes 5 m apart on 100 Ω·m. In `quadrupoles` they count from 0, and −1 is remote."""

    def potential(source, receiver):
        return 0 if min(source, receiver) < 0 else 100 / (2 * np.pi * 5 * abs(source - receiver))

    lines = [str(listed), "#x z", *(f"{5 * one} 0" for one in range(listed)), f"{len(quadrupoles)}\n{names}".strip()]
    for a, b, m, n in quadrupoles:
        resistance = potential(a, m) - potential(a, n) - potential(b, m) + potential(b, n)
        lines.append(" ".join(str(one + first) for one in (a, b, m, n)) + f" {resistance:.8f}")
    return write(path / "line.ohm", "\n".join(lines))


def test_the_electrode_m_is_no_chargeability():
    found = read_readings(CASES / "electrode_m.csv")
    assert found.polarization is None
    assert found.apparent_ohm_m.tolist() == [80] * 18


@pytest.mark.parametrize(
    ("header", "has_charge"),
    [
        ("A (m);B (m);M (m);N (m);rhoa;remark", False),
        ("А;В;М;N;rhoa;remark", False),
        ("C1;C2;M;N;rhoa;remark", False),
        ("A;B;M;N;rhoa;x_m", False),
        ("A;B;M;N;rhoa;z (m)", False),
        ("a_x;b_x;m_x;n_x;rhoa;z_m", False),
        ("xA;xB;xM;xN;rhoa;x (m)", False),
        ("A;B;M;N;rhoa;M (mV/V)", True),
        ("A;B;M;N;rhoa;M, %", True),
        ("A;B;M;N;rhoa;IP", True),
        ("xA;xB;xM;xN;rhoa;M", True),
        ("Spa.1;Spa.2;Spa.3;Spa.4;Rho;M", True),
    ],
)
def test_each_column_serves_one_field(tmp_path, header, has_charge):
    found = read_readings(table(tmp_path, header, ";7"))
    assert found.electrodes.tolist() == list(map(list, WENNER))
    assert found.line.z_m.tolist() == [0] * 12
    assert (found.polarization is not None) == has_charge
    if has_charge:
        assert set(found.polarization.values) == {7}


def test_headers_with_spaces_and_electrodes_on_the_surface():
    found = read_readings(CASES / "spaces_in_headers.csv")
    assert found.apparent_ohm_m.tolist() == [55.5] * 18
    assert not [note for note in found.notes if note.kind == "warning"]


@pytest.mark.parametrize("extra", ["Depth", "depth_m", "Глубина, м", "x_m", "z (m)"])
def test_a_readings_own_place_raises_no_warning(tmp_path, extra):
    found = read_readings(table(tmp_path, f"a_x;b_x;m_x;n_x;rhoa;{extra}", ";7"))
    assert not [note for note in found.notes if note.kind == "warning"]


def test_doubtful_columns_are_refused(tmp_path):
    with pytest.raises(InputError, match="'M'"):
        read_readings(table(tmp_path, "A;B;M;N;rhoa;M", ";7"))
    with pytest.raises(InputError, match="both"):
        read_readings(table(tmp_path, "A;B;M;N;rhoa"), columns={"m_x": "M", "chargeability": "M"})
    with pytest.raises(InputError, match="resistance if it holds voltage over current"):
        read_readings(table(tmp_path, "A;B;M;N;V/I"))
    with pytest.raises(InputError, match="not its number"):
        read_readings(table(tmp_path, "El1;El2;El3;El4;rhoa"))
    with pytest.raises(InputError, match="not in metres"):
        read_readings(table(tmp_path, "A index;B;M;N;rhoa"), columns={"a_x": "A index"})


def test_marks_of_remote_electrodes_and_depths_in_a_table(tmp_path):
    rows = "".join(f"{a + 1},0,{m + 1},{n + 1},80,0.5\n" for a, _, m, n in POLE_DIPOLE)
    found = read_readings(write(tmp_path / "line.csv", f"a,b,m,n,rhoa,Depth A\n{rows}"))
    assert {"survey_remote_mark", "survey_places_assumed", "survey_buried"} <= codes(found.notes)


def test_electrodes_numbered_from_zero():
    found = read_readings(CASES / "electrodes_from_zero.ohm")
    assert (len(found.line.x_m), len(found.rows)) == (12, 24)
    assert found.apparent_ohm_m == pytest.approx(100, rel=1e-4)
    assert "survey_from_zero" in codes(found.notes)


@pytest.mark.parametrize("listed", [12, 14])
@pytest.mark.parametrize("first", [0, 1])
@pytest.mark.parametrize("quadrupoles", [WENNER, DIPOLES, POLE_DIPOLE, POLE_POLE, GRADIENT, WENNER + POLE_DIPOLE])
def test_either_numbering_gives_the_half_space(tmp_path, quadrupoles, first, listed):
    found = read_readings(unified(tmp_path, quadrupoles, first, listed))
    assert found.electrodes.tolist() == list(map(list, quadrupoles))
    assert found.apparent_ohm_m == pytest.approx(100, rel=1e-4)
    assert ("survey_from_zero" in codes(found.notes)) == (first == 0)
    if (first, listed) == (1, 12):
        assert not [note for note in found.notes if note.kind == "warning"]


def test_columns_of_a_unified_file_are_not_guessed_or_dropped_silently(tmp_path):
    assert "survey_unnamed_columns" in codes(read_readings(unified(tmp_path, WENNER, 1, names="")).notes)
    points = "".join(f"{one} 0\n" for one in range(12))
    rows = "".join(f"{a + 1} {b + 1} {m + 1} {n + 1} 80 7\n" for a, b, m, n in WENNER)
    found = read_readings(write(tmp_path / "m.ohm", f"12\n#x z\n{points}18\n#a b m n rhoa M\n{rows}"))
    assert "survey_columns_unused" in codes(found.notes)


@pytest.mark.parametrize("first", [0, 1])
def test_picks_in_either_numbering(tmp_path, first):
    places = np.cumsum(np.random.default_rng(1).integers(2, 9, 10))
    pairs = [(shot, geophone) for shot in (0, 9) for geophone in range(10) if shot != geophone]
    rows = [f"{s + first} {g + first} {abs(places[s] - places[g]) / 400}" for s, g in pairs]
    text = "\n".join(["10", "#x y", *(f"{x} 0" for x in places), "18", "#s g t", *rows])
    found = read_picks(write(tmp_path / "line.sgt", text))
    assert (found.offsets_m / found.times_s).tolist() == pytest.approx([400] * 18)
    assert ("survey_from_zero" in codes(found.notes)) == (first == 0)


def test_the_options_serve_the_topography_too(tmp_path):
    (ground := tmp_path / "ground.csv").write_text("По рельефу;Репер\n0;100\n10;\n22;102\n", "cp866")
    line = table(tmp_path, "a_x;b_x;m_x;n_x;value")
    columns = {"apparent": "value", "distance": "По рельефу", "elevation": "Репер"}
    found = read_readings(line, topography=ground, columns=columns, encoding="cp866")
    assert found.line.z_m[[0, -1]].tolist() == [100, 102]
    assert "survey_topography_unused" in codes(found.notes)
    with pytest.raises(InputError, match=r"(?s)ground\.csv.*'Bench mark'"):
        read_readings(line, topography=ground, columns=columns | {"elevation": "Bench mark"}, encoding="cp866")
