"""Profiles by depths. The expected layers are those of the published test column: 8.71 and 7.97 m."""

from pathlib import Path

import numpy as np
import pytest

from isoseist.core import InputError
from isoseist.site import read_priors, read_profile

from support.builders import codes, note_called, write

CASES = Path(__file__).with_name("cases")
VS = ("154,6", "213,9", "332,31")


def profile(folder, header, cells, **options):
    rows = "".join(f"{cell};{vs}\n" for cell, vs in zip(cells, VS, strict=True))
    return read_profile(write(folder / "p.csv", f"{header};Vs, м/с\n{rows}"), **options)


def warnings(found):
    return {note.code for note in found.notes if note.kind == "warning"}


def test_layers_by_their_bottoms():
    found = read_profile(CASES / "layer_bottoms.csv")
    assert found.thickness_m == pytest.approx([8.71, 7.97])
    assert found.density_g_cm3 == pytest.approx([1.71, 2, 2.72])
    assert not warnings(found)


def test_a_profile_in_cp1251():
    for encoding in (None, "cp1251"):
        found = read_profile(CASES / "cp1251_profile.csv", encoding=encoding)
        assert [*found.thickness_m, *found.vs_m_s] == [10, 200, 900]


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Глубина залегания подошвы слоя, м", ("8,71", "16,68", "∞")),
        ("Глубина подошвы H, м", ("8,71", "16,68", ">30")),
        ("H (глубина подошвы), м", ("8,71", "16,68", "")),
        ("Depth to bottom (cm)", ("871", "1668", "half-space")),
        ("Depth (m)", ("8,71", "16,68", "")),
        ("Глубина кровли, м", ("0", "8,71", "16,68")),
        ("Thickness (cumulative)", ("8,71", "16,68", "")),
        ("Кровля, м", ("0", "8,71", ">16,68")),
        ("top_m", ("", "8,71", "16,68")),
        ("Глубина, м", ("0", "8,71", "16,68")),
        ("От, м;До, м", ("0;8,71", "8,71;16,68", "16,68;")),
        ("depth_from;depth_to", ("0;8,71", "8,71;16,68", "16,68;-")),
        ("Интервал глубин, м", ("0-8,71", "8,71 – 16,68", ">16,68")),
        ("Глубина, м", ("от 0 до 8,71", "от 8,71 до 16,68", "ниже 16,68")),
        ("depth", ("0,0...8,71", "8,71...16,68", "16,68+")),
        ("depth", ("0-8,71", "8,71-16,68", "")),
        ("Мощность, м;Глубина подошвы, м", ("8,71;8,71", "7,97;16,68", ";")),
        ("thickness_ft", ("28,576", "26,148", "")),
    ],
)
def test_every_form_gives_the_same_layers(tmp_path, header, cells):
    found = profile(tmp_path, header, cells)
    assert found.thickness_m == pytest.approx([8.71, 7.97], abs=1e-3)
    assert found.vs_m_s.tolist() == [154.6, 213.9, 332.31]
    assert not warnings(found)


@pytest.mark.parametrize(
    "text",
    [
        "№;Глубина, м;;Vs, м/с\n;от;до;\n1;0;8,71;150\n2;8,71;16,68;210\n3;16,68;;330\n",
        "№;Глубина, м;;Vs, м/с\n;кровли;подошвы;\n1;0;8,71;150\n2;8,71;16,68;210\n3;16,68;;330\n",
        "№;Глубина подошвы;Скорость\n;H, м;Vs, м/с\n1;8,71;150\n2;16,68;210\n3;;330\n",
    ],
)
def test_headers_of_two_rows(tmp_path, text):
    assert read_profile(write(tmp_path / "p.csv", text)).thickness_m == pytest.approx([8.71, 7.97])


@pytest.mark.parametrize("seed", range(3))
def test_depths_and_thicknesses_agree_on_random_layers(tmp_path, seed):
    thickness = np.random.default_rng(seed).uniform(0.5, 40, 3 + 4 * seed).round(2)
    depths = [f"{depth:.2f}" for depth in np.cumsum(thickness)]
    tops, bottoms = ["0", *depths], [*depths, ""]
    for header, cells in {"top": tops, "bottom": bottoms, "depth": map("{}-{}".format, tops, bottoms)}.items():
        text = f"{header},vs\n" + "".join(f"{cell},300\n" for cell in cells)
        assert read_profile(write(tmp_path / "p.csv", text)).thickness_m == pytest.approx(thickness)


@pytest.mark.parametrize(
    ("header", "cells", "columns", "code"),
    [
        ("Глубина подошвы, м", ("8,71", "16,68", ""), {"thickness_m": "Глубина подошвы, м"}, "thicknesses_are_depths"),
        ("Depth of stratum", ("8,71", "16,68", ""), {"thickness_m": "Depth of stratum"}, "thicknesses_are_depths"),
        ("Кровля", ("0", "8,71", "16,68"), {"thickness_m": "Кровля"}, "thicknesses_are_depths"),
        ("Глубина подошвы, м", ("8,71", "16,68", "30"), {}, "last_layer_half_space"),
        ("Глубина, м", ("0-8,71", "8,71-16,68", "16,68-30"), {}, "last_layer_half_space"),
        ("Мощность;Подошва", ("8,71;8,71", "7,97;26,68", ";"), {}, "depths_unused"),
        ("Мощность, м;Глубина;Глубина", ("8,71;0;8,71", "7,97;8,71;16,68", ";16,68;"), {}, "attributes_unused"),
    ],
)
def test_right_layers_with_a_warning(tmp_path, header, cells, columns, code):
    found = profile(tmp_path, header, cells, columns=columns)
    assert found.thickness_m == pytest.approx([8.71, 7.97])
    assert warnings(found) == {code}


@pytest.mark.parametrize(("header", "columns"), [("H, м", {}), ("Слой", {"thickness_m": "Слой"})])
def test_rising_values_under_an_unclear_header(tmp_path, header, columns):
    assert warnings(profile(tmp_path, header, ("8,71", "16,68", ""), columns=columns)) == {"thicknesses_may_be_depths"}
    assert not warnings(profile(tmp_path, header, ("8,71", "7,97", ""), columns=columns))


@pytest.mark.parametrize(
    ("header", "cells", "columns", "message"),
    [
        ("Слой", ("8,71", "16,68", ""), {}, "by what it holds.*bottom_m"),
        ("Отметка подошвы, м", ("441", "433", ""), {}, "Turn elevations into depths"),
        ("Отметка подошвы", ("441", "433", ""), {"thickness_m": "Отметка подошвы"}, "something other"),
        ("Подошва", ("441", "433", ""), {}, "row 3.*no deeper"),
        ("Глубина", ("4", "12", "20"), {}, "does not tell which"),
        ("Кровля", ("450", "441", "433"), {}, "row 2.*surface"),
        ("От;До", ("0;8", "9;16", "16;"), {}, "row 3.*layer above ends"),
        ("Подошва", ("8", "", ""), {}, "row 3.*no depth"),
        ("Глубина", ("0-1", "2024-05-01", ">5"), {}, "row 3.*formatted as text"),
    ],
)
def test_doubtful_depths_are_refused(tmp_path, header, cells, columns, message):
    with pytest.raises(InputError, match=f"(?s){message}"):
        profile(tmp_path, header, cells, columns=columns)


def test_vp_does_not_pass_for_vs(tmp_path):
    path = write(tmp_path / "p.csv", "h;Vp, м/с\n10;400\n;1800\n")
    for columns in ({}, {"vs_m_s": "Vp, м/с"}):
        with pytest.raises(InputError, match="Vp, will not do"):
            read_profile(path, columns=columns)


def test_priors_take_no_depths_for_thicknesses(tmp_path):
    path = write(tmp_path / "p.csv", "depth_min,depth_max,vs_min,vs_max\n3,30,140,260\n,,800,1500\n")
    for columns in ({}, {"thickness_min": "depth_min", "thickness_max": "depth_max"}):
        with pytest.raises(InputError, match="turn depths into thicknesses"):
            read_priors(path, columns=columns)


def test_a_mix_up_of_units_is_named(tmp_path):
    with pytest.raises(InputError, match=r"0\.2 is meant as km/s, write 200"):
        read_profile(write(tmp_path / "p.csv", "thickness,vs\n10,0.2\n,0.9\n"))
    found = read_profile(write(tmp_path / "p.csv", "thickness,vs\n0.02,200\n,900\n"))
    assert note_called("setting_in_other_unit", found.notes).values["converted"] == 20
    assert "density_assumed" in codes(found.notes)
