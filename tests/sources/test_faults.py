"""From mapped lines to Mmax and rates, against the paper's formulas and integrals of their moment."""

import math

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from isoseist.core import InputError, Route, Scale
from isoseist.core.polygons import area_km2
from isoseist.sources.faults.activity import (
    LENGTH_BRANCHES,
    RECURRENCES,
    Activity,
    largest_magnitude,
    rupture_length_km,
)
from isoseist.sources.faults.buffers import buffer_zones
from isoseist.sources.faults.joining import join_faults
from isoseist.sources.faults.mapped import read_faults

from support.builders import codes, write_features

RANKS = (7, 2, 0.5)
AFEAD = {"RATE": "3", "CONF": "B", "SENS1": "R", "SIDE": "+S"}


@pytest.fixture
def read(tmp_path):
    def faults(*features, **options):
        path = write_features(
            tmp_path / "faults.geojson", *((shapely.LineString(line), told) for line, told in features)
        )
        return read_faults(path, rank_slip_rates_mm_yr=RANKS, **options)

    return faults


EASTWARD = [(66, 40), (66.3, 40)]


@pytest.mark.parametrize(
    ("attributes", "expected"),
    [
        (AFEAD, (0.5, 90, 50, True)),
        (AFEAD | {"RATE": "1", "SENS1": "T", "SIDE": "+NE"}, (7, 90, 30, False)),
        (AFEAD | {"SENS1": "N"}, (0.5, -90, 60, False)),
        (AFEAD | {"SENS1": "D", "SIDE": None}, (0.5, 180, 90, None)),
        (AFEAD | {"SENS1": "V", "SIDE": "+E"}, (0.5, None, None, None)),
        (
            {"net_slip_rate": "(0.5,0.1,0.8)", "average_dip": "(70.0,60.0,80.0)", "average_rake": "(170,,)"},
            (0.5, 170, 70, None),
        ),
        ({"net_slip_rate": "(,1,2)", "slip_type": "Sinistral-Reverse", "dip_dir": "N"}, (1.5, 45, 65, False)),
        ({"slip rate (cm/yr)": 2, "sense": "Normal fault", "dip_dir": "north-east"}, (20, -90, 60, False)),
        ({"slip (m/yr)": 0.002, "sense": "right-lateral thrust", "dip_dir": -999}, (2, 135, 65, None)),
        ({"slip": 1, "sense": "левый взброс"}, (1, 45, 65, None)),
        ({"slip": 1, "rake": 180, "dip": 50, "side": "+N"}, (1, -180, 50, False)),
        ({"Скорость, мм/год": "1,5", "тип": "Взброс", "азимут падения": 175}, (1.5, 90, 50, True)),
    ],
)
def test_attributes_as_each_database_writes_them(read, attributes, expected):
    (fault,), _ = read((EASTWARD, attributes))
    assert (fault.slip_rate_mm_yr, fault.rake_deg, fault.dip_deg, fault.dips_right) == expected


def test_a_column_called_rate_is_a_rank_only_in_afead(read):
    with pytest.raises(InputError, match="no column for slip_rate_mm_yr"):
        read((EASTWARD, {"rate": 3}))
    assert read((EASTWARD, {"rate": 3}), columns={"slip_rate_mm_yr": "rate"})[0][0].slip_rate_mm_yr == 3
    with pytest.raises(InputError, match="not a rank"):
        read((EASTWARD, AFEAD | {"RATE": "0.4"}))


def test_folds_and_loops_are_left_out_with_a_note(read):
    faults, notes = read(
        (EASTWARD, {"slip_type": "Anticline"}), ([*EASTWARD, (66.1, 40.1), (66, 40)], {}), (EASTWARD, {})
    )
    assert len(faults) == 1
    assert {"folds_left_out", "lines_degenerate"} <= codes(notes)


@pytest.mark.parametrize(
    ("second", "changes", "joined"),
    [
        ([(66.3, 40), (66.6, 40.02)], {}, True),
        ([(66.6, 40.02), (66.32, 40)], {"SENS1": "U", "SIDE": None}, True),
        ([(66.4, 40), (66.7, 40)], {}, False),
        ([(66.3, 40), (66.4, 40.2)], {}, False),
        ([(66.3, 40), (66.6, 40)], {"SENS1": "D"}, False),
        ([(66.3, 40), (66.6, 40)], {"SIDE": "+N"}, False),
        ([(66.3, 40.02), (66, 40.02)], {}, False),
    ],
)
def test_lines_join_only_where_one_continues_the_other(read, second, changes, joined):
    faults = join_faults(read((EASTWARD, AFEAD), (second, AFEAD | {"RATE": "2"} | changes))[0], gap_km=3)
    assert len(faults) == 2 - joined
    if joined:
        (fault,) = faults
        assert (fault.length_km, fault.slip_rate_mm_yr) == pytest.approx((51.2, 1.25), rel=0.03)
        assert (fault.strike_deg + (90 if fault.dips_right else -90)) % 360 == pytest.approx(180, abs=5)


def test_joining_the_real_afead_keeps_its_length_and_its_slip(shared):
    lines, _ = read_faults(shared / "data" / "faults" / "afead_merged.geojson", rank_slip_rates_mm_yr=RANKS)
    faults = join_faults(lines, 3)
    assert len(lines) == 3079
    assert len(faults) < 0.7 * len(lines)
    for total in (lambda f: f.length_km, lambda f: f.length_km * f.slip_rate_mm_yr):
        assert 1 <= sum(map(total, faults)) / sum(map(total, lines)) < 1.02


@pytest.mark.parametrize(
    ("name", "with_rate"),
    [
        ("gem_active_faults_harmonized.geojson", 85),  # an 86th cell holds a remark
        ("c_asia_block_model_slip_rates.geojson", 338),
        ("himatibetmap.geojson", 7),
    ],
)
def test_the_other_real_files(shared, name, with_rate):
    """The counts are the data's README's; one of HimaTibetMap's eight is a remark in words."""
    faults, _ = read_faults(shared / "data" / "faults" / name, rank_slip_rates_mm_yr=RANKS)
    assert sum(fault.slip_rate_mm_yr is not None for fault in faults) == with_rate


def test_mmax_of_a_50_km_rupture_by_hand():
    assert largest_magnitude(50, 25) == pytest.approx(np.mean([7.287, 7.157, 7.199, 7.117, 7.073]), abs=1e-3)


@pytest.mark.parametrize(("length_km", "weight_of_shorter"), [(90, 0.5), (150, 0.6)])
def test_the_length_branches_have_the_papers_weights(length_km, weight_of_shorter):
    shares = [(weight, rupture_length_km(length_km, *pair) / length_km) for weight, *pair in LENGTH_BRANCHES]
    assert sum(weight for weight, share in shares if share < 0.4) == pytest.approx(weight_of_shorter)


@given(st.floats(1, 400), st.sampled_from(LENGTH_BRANCHES))
def test_a_rupture_is_no_longer_than_its_fault_and_at_least_25_km_where_that_fits(length_km, branch):
    assert min(length_km, 25) <= rupture_length_km(length_km, *branch[1:]) <= length_km


def test_the_four_recurrences_as_printed():
    b, d, mmax, x, slip_m, width_m = math.log(10), 1.5 * math.log(10), 7.1, 2.1, 0.002, 25e3
    e = slip_m / math.sqrt(1.25e-5 * 10**9.05 / (3e10 * width_m)) * math.exp(-d * mmax / 2)
    printed = [
        (d - b) / d * e * math.exp(b * x),
        (d - b) / b * e * math.expm1(b * x),
        d * (d - b) / b * e * (math.expm1(b * x) / b - x),
        3e10 * 50e3 * width_m * slip_m * 0.5 * -math.expm1(-b * x) / (10 ** (9.05 + 1.5 * mmax) * math.exp(-b * x)),
    ]
    assert [Activity().cumulative_rate(name, 5.0, mmax, 2, 50, 120) for name in RECURRENCES] == pytest.approx(printed)
    assert Activity().law(5.5, mmax, 2, 50, 120).cumulative_rate_from(5.0) == pytest.approx(np.mean(printed))


@pytest.mark.parametrize("balance", ["rupture", "fault"])
@pytest.mark.parametrize("recurrence", RECURRENCES)
def test_each_recurrence_releases_the_moment_that_it_should(recurrence, balance):
    mmax, edges = 7.1, np.linspace(-4, 7.1, 22_201)
    rates = Activity(balance=balance, b=0.9).cumulative_rate(recurrence, edges, mmax, 2, 50, 120)
    moment = -np.diff(rates) @ 10 ** (9.05 + 1.5 * (edges[1:] + edges[:-1]) / 2) + rates[-1] * 10 ** (9.05 + 1.5 * mmax)
    implied_m = math.sqrt(10 ** (9.05 + 1.5 * mmax) / (3e10 * 25e3 * 1.25e-5))
    length_m = 120e3 if balance == "fault" else 50e3 if recurrence == "youngs-coppersmith" else implied_m
    assert moment == pytest.approx(3e10 * 0.002 * 25e3 * length_m, rel=1e-4)


@pytest.mark.parametrize("distribution", ["youngs-coppersmith", "characteristic"])
def test_the_other_distributions_balance_the_capped_fault(distribution):
    law = Activity(distribution=distribution, balance="fault", max_width_km=15).law(1.0, 7.1, 2, 50, 120)
    assert law.moment_rate_n_m() == pytest.approx(3e10 * 0.002 * 15e3 * 120e3, rel=1e-3)


def test_bands_cover_their_ground_once_and_carry_their_faults_plane(read):
    faults, _ = read(([(66, 40), (67.5, 40)], AFEAD), ([(66.7, 39.6), (66.7, 40.4)], AFEAD | {"SIDE": "+W"}))
    long, short = buffer_zones(faults, 10, Scale.MW, Route.IBRAGIMOV_2024)
    assert long.outline.intersection(short.outline).area < 1e-12
    areas = [20 * fault.length_km + math.pi * 100 for fault in faults]
    assert [area_km2(zone.outline) for zone in (long, short)] == pytest.approx([areas[0], areas[1] - 400], rel=0.005)
    assert (long.strike_deg, short.strike_deg) == pytest.approx((90, 180))
    assert long.mmax_tectonic > short.mmax_tectonic > 6.5


def test_bands_across_180_are_those_of_any_other_longitude(read):
    def areas(west, middle, east):
        faults, _ = read(([(west, 55), (east, 55.2)], AFEAD), ([(middle, 54.8), (middle, 55.4)], AFEAD))
        return [area_km2(zone.outline) for zone in buffer_zones(faults, 10, Scale.MW, Route.IBRAGIMOV_2024)]

    assert areas(179, -179.5, -179) == pytest.approx(areas(59, 60.5, 61), rel=1e-4)  # round ends are polygons


@pytest.mark.parametrize(
    ("attributes", "cause"),
    [
        ({"slip (in/yr)": 1}, "unit"),
        ({"slip (m/yr)": 1}, "too fast"),
        ({"slip": 1, "b": 1.5}, "above 1.45"),
        ({"slip": 1, "dip_dir": 400}, "not an azimuth"),
        ({"slip": 1, "distribution": "normal"}, "not a known distribution"),
    ],
)
def test_attributes_that_cannot_be_right(read, attributes, cause):
    with pytest.raises(InputError, match=cause):
        read((EASTWARD, attributes))


def test_a_sense_that_is_not_understood_is_named(read):
    _, notes = read((EASTWARD, {"slip": 1, "sense": "ridge"}), (EASTWARD, {"slip": 1, "sense": "V"}))
    assert [note.values["rows"] for note in notes if note.code == "sense_not_understood"] == ["ridge"]


@pytest.mark.parametrize(
    ("parts", "count"),
    [
        ([[(179.5, 52), (180, 52)], [(-180, 52), (-179.5, 52)]], 1),
        ([[(69, 41), (69.4, 41)], [(70, 41), (69.4001, 41)]], 1),
        ([[(69, 41), (69.2, 41)], [(69.4, 41), (70, 41)]], 2),
    ],
)
def test_the_parts_of_a_line_keep_its_rate(tmp_path, parts, count):
    path = write_features(tmp_path / "parts.geojson", (shapely.MultiLineString(parts), {"a": 3, "b": 1, "mmax": 7}))
    faults, notes = read_faults(path, rank_slip_rates_mm_yr=RANKS)
    assert len(faults) == count
    assert sum(10**fault.a for fault in faults) == pytest.approx(1000)
    assert 60 < sum(fault.length_km for fault in faults) < 85
    assert ("faults_in_parts" in {note.code for note in notes}) == (count > 1)
