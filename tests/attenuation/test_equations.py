import numpy as np
import pytest

from isoseist.attenuation import Inputs, LinearEquation, Validity, get_model, model_names
from isoseist.core import INTENSITY, InputError

from support.builders import codes

lg = np.log10
# Written out again from Ibragimov et al. 2024, equations 13 to 17.
PUBLISHED = {
    "shebalin1968": (lambda m, r, h: 1.5 * m - 3.5 * lg(r) + 3, 0.7),
    "artikov2020_blake": (lambda m, r, h: 1.32 * m - 3.01 * lg(r) + 3.55, 0.70),
    "artikov2020_kovesligethy": (lambda m, r, h: 1.33 * m - 2.37 * lg(r) - 0.00205 * r + 2.24, 0.73),
    "artikov2020_depth": (
        lambda m, r, h: 1.475 * m - 2.646 * lg(h) + 1.905 - (0.498 * m - 1.159 * lg(h) + 1.401) * lg(r / h),
        0.565,
    ),
    "bindi2011": (lambda m, r, h: 0.898 * m + 1.215 - 1.809 * lg(r / h) - 0.003447 * (r - h), 0.737),
}


def predict(name, magnitude, distance, depth):
    inputs = Inputs(magnitude=np.array(magnitude), epicentral_km=np.array(distance), depth_km=np.array(depth))
    return get_model(name).predict(INTENSITY, inputs)


@pytest.mark.parametrize("name", PUBLISHED)
def test_the_five_equations_as_printed(name):
    m, d, h = np.random.default_rng(0).uniform((4, 0, 3), (8, 300, 50), (100, 3)).T
    formula, sigma = PUBLISHED[name]
    mean, std = predict(name, m, d, h)
    assert mean == pytest.approx(formula(m, np.hypot(d, h), h))
    assert std == pytest.approx(sigma)
    assert get_model(name).scale == "Ms"


@pytest.mark.parametrize("name", PUBLISHED)
def test_a_depth_of_zero_is_finite(name):
    assert predict(name, 6.0, 0.0, 0.0)[0] == predict(name, 6.0, 0.0, 1.0)[0]


def test_a_default_sigma_is_declared():
    assert "sigma_default" in codes(get_model("shebalin1968").notes())
    assert "sigma_default" not in codes(get_model("bindi2011").notes())


def test_a_forgotten_minus_sign_is_refused():
    with pytest.raises(InputError, match="does not fall with distance"):
        LinearEquation(name="mine", coefficients={"m": 1.5, "lg_r": 3.5, "constant": 3})


def test_a_constant_that_has_lost_its_sign_is_warned_of_and_no_built_in_law_is():
    def codes_of(law):
        return [note.code for note in law.notes()]

    typed = LinearEquation(
        name="mine", coefficients={"m": 1.5, "lg_r": -3.5, "constant": -3}, validity=Validity(depth_km=(1, 70))
    )
    assert "law_level_implausible" in codes_of(typed)
    assert [name for name in model_names() if "law_level_implausible" in codes_of(get_model(name))] == []
