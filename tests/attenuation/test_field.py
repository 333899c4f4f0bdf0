"""Ellipses, finite sources and isoseismals."""

import math

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad

from isoseist.attenuation import (
    FixedRatio,
    IntensityField,
    find_ellipse,
    get_model,
    inclined_source,
    isoseismals,
    list_equations,
    source_size,
)
from isoseist.attenuation.source_size import line_source_km
from isoseist.core import InputError
from isoseist.core.polygons import area_km2

from support.builders import codes
from support.judge import local_km
from verification.intensity_sets import isoseismal_differences_km

SHAPES = ("artikov2020", "artikov2020_intensity", "dzhanuzakov", 2.5)


def field(ms=6.5, depth_km=15, law="artikov2020_depth", ellipse="artikov2020", **more):
    return IntensityField(law=get_model(law), magnitude=ms, depth_km=depth_km, ellipse=find_ellipse(ellipse), **more)


def test_all_of_artikovs_table_2(shared):
    differences = isoseismal_differences_km(shared)
    assert len(differences) == 116
    assert max(differences) <= 0.15


def test_a_fixed_ratio_against_its_closed_form():
    for line in isoseismals(field(law="shebalin1968", ellipse=1.5)).lines:
        radius = math.sqrt(10 ** (2 * (1.5 * 6.5 + 3 - line.intensity) / 3.5) - 15**2)
        minor = radius * math.sqrt((1 + 1 / 1.5**2) / 2)
        assert (line.radius_km, line.semi_major_km, line.semi_minor_km) == pytest.approx((radius, 1.5 * minor, minor))
        assert line.area_km2 == pytest.approx(math.pi * 1.5 * minor**2)


def test_dzhanuzakovs_axes_are_his_two_equations():
    for line in isoseismals(field(7, law="dzhanuzakov", ellipse="dzhanuzakov")).lines:
        a, b = (math.sqrt(10 ** (2 * (10.5 + c - line.intensity) / nu) - 225) for nu, c in ((3.6, 3.4), (4.0, 3.6)))
        assert (line.semi_major_km, line.semi_minor_km, line.area_km2) == pytest.approx(
            (a, b, math.pi * a * b), rel=1e-4
        )
    # METHODS gives 81 km for M 7, I 7 along structures.
    assert isoseismals(field(7, law="dzhanuzakov", ellipse="dzhanuzakov"), lowest=7).lines[
        -1
    ].semi_major_km == pytest.approx(81, abs=0.5)


@given(st.sampled_from(SHAPES), st.floats(4, 8.4), st.floats(2, 60), st.floats(0, 7), st.booleans())
def test_intensity_falls_along_every_ray_and_single_precision_keeps_it(shape, ms, depth_km, angle, is_finite):
    one, km = field(ms, depth_km, ellipse=shape, is_finite=is_finite), np.geomspace(0.1, 600, 80)
    along, across = km * math.cos(angle), km * math.sin(angle)
    exact = one.at_km(along, across)
    assert (np.diff(exact) < 1e-3).all()
    assert one.at_km(along.astype(np.float32), across.astype(np.float32)) == pytest.approx(exact, abs=0.008)


@pytest.mark.parametrize("lon", [69.3, 179.8])
def test_polygons_lie_along_the_azimuth_also_across_180(lon):
    result = isoseismals(field(lon=lon, lat=52.0, azimuth_deg=60))
    for line in result.lines:
        corners = shapely.get_coordinates(line.outline)
        east, north = local_km(*corners.T, lon, 52.0).T
        farthest = np.hypot(east, north).argmax()
        assert math.degrees(math.atan2(east[farthest], north[farthest])) % 180 == pytest.approx(60)
        assert area_km2(line.outline) == pytest.approx(math.pi * line.semi_major_km * line.semi_minor_km, rel=2e-3)
        assert result.field.at(*corners.T) == pytest.approx(line.intensity, abs=1e-4)


def test_the_line_source_against_its_integral():
    def squared(x, y):
        return 50 / quad(lambda s: 1 / ((x - s) ** 2 + y**2 + 15**2), -25, 25)[0]

    for x, y in ((10, 0), (40, 5), (0, 30), (300, 200)):
        assert line_source_km(*map(np.float64, (x, y, 15, 50))) == pytest.approx(
            math.sqrt(squared(x, y) - squared(0, 0))
        )


@pytest.mark.parametrize(("ms", "km"), [(6, 35), (7, 110)])
def test_source_length_stops_mattering_where_dzhanuzakov_says(ms, km):
    finite, along = (
        field(ms, law="dzhanuzakov", ellipse="circle", is_finite=True),
        np.array([0, source_size(ms).length_km * 0.7, km]),
    )
    at_epicentre, near, far = finite.at_km(along, 0 * along) - finite.circular(along)
    assert at_epicentre == pytest.approx(0, abs=1e-9)
    assert near > far
    assert 0 < far < 0.06


@pytest.mark.parametrize(
    ("ms", "sizes"), [(8, (160, 40, 32)), (7.5, (90, 28, 25)), (7, (50, 20, 18)), (6.5, (28, 14, 13))]
)
def test_source_sizes_of_dzhanuzakovs_table_2(ms, sizes):
    size = source_size(ms)
    assert (size.length_km, size.height_km, size.width_km) == pytest.approx(sizes, abs=2)


def test_his_other_relations_at_the_values_in_his_text():
    assert (source_size(6.5, 10).nu_by_depth, source_size(7.5).nu_by_magnitude) == pytest.approx((3.8, 3.3), abs=0.03)
    assert source_size(7, 10).shaken_area_km2(7) == pytest.approx(10 ** (7.7 - 3.5 - 0.4))
    assert (source_size(7).least_depth_km, source_size(7).largest_epicentral_intensity) == pytest.approx(
        (15.8, 9.33), abs=0.1
    )


def test_an_inclined_source_gives_back_the_depths_that_made_its_field():
    law, radius = field(6.5, 18, "dzhanuzakov", "circle"), 4 * math.sqrt(10 ** (2 / 3.8) - 1)
    found = inclined_source(
        6.5, normal_intensity=float(law.circular(0)), local_drop=1, local_radius_km=radius, offset_km=14
    )
    assert (found.local_depth_km, found.normal_depth_km, found.height_km, found.dip_deg) == pytest.approx(
        (4, 18, 21, 45)
    )


def test_outside_the_range_is_flagged_or_refused():
    deep = isoseismals(field(7.5, 210))
    assert "law_extrapolated" in codes(deep.notes)
    assert all(line.is_extrapolated for line in deep.lines)
    with pytest.raises(InputError, match="does not fall with distance"):
        isoseismals(field(3, 400))
    assert "no_isoseismal" in codes(isoseismals(field(3.7, 60)).notes)
    assert isoseismals(field(depth_km=0)).lines[-1].radius_km == isoseismals(field(depth_km=1)).lines[-1].radius_km


def test_a_ratio_in_the_other_convention_is_refused():
    with pytest.raises(InputError, match="major to the minor"):
        FixedRatio(0.67)


def test_the_list_has_the_regional_tables():
    listed = {equation.name: equation for equation in list_equations() if equation.kind == "law"}
    assert sum(name.startswith("shebalin1977") for name in listed) == 19
    assert sum(name.startswith("frolova2019") for name in listed) == 10
    assert listed["shebalin1977_kamchatka"].formula == "I = 1.5 M − 2.63 lg R − 0.0087 R + 2.5"
    assert "misprint" in listed["frolova2019_north_caucasus"].remark
