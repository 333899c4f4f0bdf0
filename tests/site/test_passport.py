import numpy as np
import pytest

from isoseist.core import InputError
from isoseist.report import write_passport
from isoseist.site import HvsrSettings, make_passport

from support.builders import codes, write
from support.noise import counts, write_record


@pytest.fixture
def campaign(tmp_path):
    def stored(name, peaks, **options):
        rows = "".join(f"{point},{f0},{a0}\n" for point, (f0, a0) in peaks.items())
        found = make_passport(write(tmp_path / f"{name}.csv", f"name,f0,a0\n{rows}"), **options)
        write_passport(found, tmp_path / name, report=False)
        return found

    return stored


def flagged(passport):
    return {(change.point, change.measure) for change in passport.changes if change.is_flagged}


def test_only_changes_beyond_the_scatter_are_flagged(campaign, tmp_path):
    campaign("first", {"A": (3, 4), "B": (3, 4), "C": (3, 4), "D": (3, 4)})
    later = campaign("later", {"C": (3, 9), "B": (2.2, 4), "A": (3.1, 4.4), "E": (1, 2)}, against=[tmp_path / "first"])
    assert flagged(later) == {("B", "f0_hz"), ("C", "a0")}
    assert "points_not_compared" in codes(later.notes)


def test_the_water_level_is_allowed_for(campaign, tmp_path):
    for level in (900, 910, 920, 930):
        campaign(str(level), dict.fromkeys("AB", (3 * np.exp(-0.02 * (level - 900)), 4)), water_level_m=level)
    earlier, peaks = (
        [tmp_path / str(level) for level in (900, 910, 920, 930)],
        {"A": (3 * np.exp(-0.56), 4), "B": (2.3, 4)},
    )
    later = campaign("later", peaks, against=earlier, water_level_m=928)
    assert flagged(later) == {("B", "f0_hz")}
    assert later.changes[0].per_metre == pytest.approx(-0.02)
    assert "level_not_fitted" in codes(campaign("few", peaks, against=earlier[:1], water_level_m=928).notes)


def test_new_noise_on_an_unchanged_structure_raises_no_flag(tmp_path):
    for day in range(2):
        for floor in range(8):
            write_record(tmp_path / f"{day}-{floor}.mseed", counts(600, seed=10 * day + floor))
        table = write(tmp_path / "t.csv", "name,floor,file\n" + "".join(f"F{n},{n},{day}-{n}\n" for n in range(8)))
        found = make_passport(table, HvsrSettings(frequencies=300), against=[tmp_path / "0"] * day, base="F0")
        write_passport(found, tmp_path / str(day), report=False)
    assert (len(found.changes), flagged(found), found.is_upright) == (16, set(), True)
    assert found.campaign.points[0].over_base == pytest.approx(1)


def test_another_result_is_no_passport(campaign, tmp_path):
    with pytest.raises(InputError, match="not a passport"):
        campaign("later", {"A": (3, 4)}, against=[write(tmp_path / "summary.json", '{"kind": "hvsr"}')])


def test_nearly_equal_levels_do_not_hide_a_change(campaign, tmp_path):
    for number in range(3):
        campaign(str(number), {"ПК7+20": (3, 4)}, water_level_m=900 + number / 10)
    later = campaign("later", {"пк 7+20": (2.4, 4)}, against=[tmp_path / own for own in "012"], water_level_m=905)
    assert flagged(later) == {("пк 7+20", "f0_hz")}
    assert "level_not_fitted" in codes(later.notes)
    assert later.campaign.points[0].position == 720


@pytest.mark.parametrize(
    ("header", "cells", "positions", "code"),
    [
        ("floor", ["Roof", "2nd", "floor 1", "ground floor", "basement"], [3, 2, 1, 0, -1], "floors_named"),
        ("Этаж", ["подвал", "1-й этаж", "5 эт.", "9", "чердак", "Крыша"], [0, 1, 5, 9, 10, 11], "floors_named"),
        ("height", ["0", "3.5 m", "roof"], [0, 3.5, 7], "floors_named"),
        ("position", ["ПК1+20", "left abutment"], [120, np.nan], "positions_unknown"),
        ("position", ["ПК1+20", "ПК1+250"], [120, np.nan], "positions_unknown"),
    ],
)
def test_positions_in_words(tmp_path, header, cells, positions, code):
    rows = "".join(f"P{number},{cell},3,4\n" for number, cell in enumerate(cells))
    found = make_passport(write(tmp_path / "t.csv", f"name,{header},f0,a0\n{rows}"))
    assert [point.position for point in found.campaign.points] == pytest.approx(positions, nan_ok=True)
    assert code in codes(found.notes)


def test_a_rival_peak_does_not_hide_a_change(shared, tmp_path):
    """Wind raises the low end of station 11's curve nearly to its peak. Station 09 resonates 28 % lower."""
    passports = []
    for station in ("11", "09"):
        table = write(tmp_path / "t.csv", f"name,file\nA,{shared}/data/site/chicago/SampleHVSRSite{station}.MSEED\n")
        passports.append(make_passport(table, against=[tmp_path / "11"] * len(passports)))
        write_passport(passports[-1], tmp_path / station, report=False)
    assert "peak_rival" in codes(passports[0].notes)
    assert flagged(passports[1]) == {("A", "f0_hz")}
