import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from isoseist.core import InputError, Route, Scale
from isoseist.core.magnitude import seismic_moment_n_m


@pytest.mark.parametrize(
    ("route", "value", "source", "target", "expected"),
    [
        # Worked by hand from the published relations.
        ("ibragimov2024", 13.0, "K", "ML", 5.0),
        ("ibragimov2024", 7.5, "ML", "Mw", 6.98),
        ("ibragimov2024", 5.0, "mb", "Mw", 5.28),
        ("ibragimov2024", 5.0, "Ms", "Mw", 5.42),
        ("ibragimov2024", 7.0, "Ms", "Mw", 7.01),
        ("artikov2020", 13.0, "K", "MLH", 4.96),
        ("artikov2020", 5.0, "mb", "MLH", 4.81),
        ("artikov2020", 6.0, "Ms", "MLH", 5.9775),
    ],
)
def test_published_relations(route, value, source, target, expected):
    assert Route(route).convert(value, Scale(source), Scale(target)) == pytest.approx(expected, abs=0.005)


@given(st.sampled_from(Route), st.sampled_from(Scale), st.sampled_from(Scale), st.floats(1, 9))
def test_every_conversion_rises_and_can_be_undone(route, source, target, value):
    there = route.convert([value, value + 0.01], source, target)
    assert there[1] > there[0]
    assert route.convert(there[0], target, source) == pytest.approx(value)


def test_scordilis_lines_meet_without_a_jump():
    mw = Route.IBRAGIMOV_2024.convert(np.arange(6.0, 6.4, 0.001), Scale.MS, Scale.MW)
    assert np.diff(mw).max() < 0.001


def test_large_ms_does_not_pass_through_the_local_magnitude_relation():
    assert all("ML" not in route.describe(Scale.MS, Scale.MW) for route in Route)


def test_extrapolation_is_found_anywhere_on_the_path():
    assert Route.IBRAGIMOV_2024.extrapolates([13, 17], Scale.K, Scale.MW).tolist() == [False, True]


def test_moment_of_magnitude_six():
    assert seismic_moment_n_m(6.0) == pytest.approx(1.122e18, rel=1e-3)


def test_unknown_names_are_refused_with_the_choices():
    with pytest.raises(InputError, match="Mw, Ms"):
        Scale("Md")
    with pytest.raises(InputError, match="artikov2020"):
        Route("other")
