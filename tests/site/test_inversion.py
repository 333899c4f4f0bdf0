import numpy as np
import pytest

from isoseist.core import InputError
from isoseist.site import Hvsr, InversionSettings, Priors, invert_hvsr, read_priors
from isoseist.site.inversion.invert import ellipticity
from isoseist.site.inversion.priors import Models
from isoseist.site.inversion.rayleigh import fundamental_mode

from support.builders import codes, write
from verification import site

FREQUENCIES_HZ = np.geomspace(1, 12, 60)
CURVE = Hvsr(frequencies_hz=FREQUENCIES_HZ, mean=site.known_ellipticity(FREQUENCIES_HZ), ln_std=0.2)


def test_disba(shared):
    frequencies_hz, ratio, velocity = site.columns(shared / "data/site/reference/disba/five_layer.csv")
    ours = fundamental_mode(np.array(frequencies_hz), *vars(site.true_models("five layers")).values())
    assert ours[0][0] == pytest.approx(velocity, rel=1e-4)
    assert ours[1][0] == pytest.approx(ratio, rel=0.003)


def test_a_poisson_half_space():
    vs = np.array([[500.0, 500.001]])
    models = Models(np.array([[20.0]]), np.sqrt(3) * vs, vs, np.full((1, 2), 2.0))
    assert ellipticity(models, FREQUENCIES_HZ) == pytest.approx(0.68125, abs=1e-4)


@pytest.mark.parametrize(("name", "models"), [("five layers", 200), ("loess on gravel", 200), ("deep basin", 400)])
def test_a_known_profile_is_recovered(name, models):
    found = site.synthetic_inversion(name, 0, models, shift=0)
    assert found["inside"] > 0.85
    assert abs(found["vs30"]) < 0.15


def test_brussels_holds_the_drilled_depth(shared):
    found = site.brussels(shared, 200)
    low, high = np.quantile(found.bedrock_m, [0.05, 0.95])
    assert low < 126.5 < high
    assert high / low < 2.5
    assert "inversion_priors" in codes(found.notes)


def test_threads_change_nothing_and_the_priors_hold():
    priors = Priors(thickness_m=[[10, 40]], vs_m_s=[[150, 300], [600, 1200]])
    one, two = (invert_hvsr(CURVE, priors, InversionSettings(models=30), threads=count) for count in (1, 2))
    assert (one.models.vs_m_s == two.models.vs_m_s).all()
    assert 150 <= one.models.vs_m_s[:, :2].min() < one.models.vs_m_s[:, :2].max() <= 300
    assert 10 <= one.bedrock_m.min() < one.bedrock_m.max() <= 40


def test_priors_that_cannot_fit_say_so():
    found = invert_hvsr(
        CURVE, Priors(thickness_m=[[2, 5]], vs_m_s=[[150, 200], [600, 900]]), InversionSettings(models=40)
    )
    assert {"inversion_poor", "inversion_misses_peak"} <= set(codes(found.notes))


def test_priors_from_a_table(tmp_path):
    priors = read_priors(write(tmp_path / "p.csv", "Мощность;Vs от;Vs до\n12,5;150;250\n;700;900\n"))
    assert (priors.thickness_m.tolist(), priors.vs_m_s.tolist()) == ([[12.5, 12.5]], [[150, 250], [700, 900]])
    with pytest.raises(InputError, match="row 2"):
        read_priors(write(tmp_path / "p.csv", "thickness,vs_min,vs_max\n10,250,150\n,700,900\n"))
