"""Every intensity prediction equation and ellipse against verification/reference, whose README gives the sources."""

import csv
from pathlib import Path

import numpy as np
import pytest

from isoseist.attenuation import Elliptical, Inputs, PgaFromIntensity, get_model
from isoseist.attenuation.ellipses import ELLIPSES, FixedRatio
from isoseist.attenuation.registry import built_in_names
from isoseist.core import INTENSITY, PGA
from isoseist.hazard.openquake.trees import MODEL_NAMES

REFERENCE = Path(__file__).parents[2] / "verification" / "reference"


def read_rows(file):
    with (REFERENCE / file).open(encoding="utf-8") as stream:
        return list(csv.DictReader(stream))


def grouped(file, key):
    groups = {}
    for row in read_rows(file):
        groups.setdefault(row[key], []).append(row)
    return groups


def columns(rows, *names):
    return [np.array([float(row[name]) for row in rows]) for name in names]


EQUATIONS, ISOSEISMALS = grouped("equations.csv", "model"), grouped("ellipses.csv", "ellipse")


def point_inputs(rows):
    names = ("magnitude", "epicentral_km", "depth_km")
    return Inputs(**dict(zip(names, columns(rows, *names), strict=True)))


def elliptical_prediction(model, magnitude, depth_km, along_km, across_km):
    inputs = Inputs(
        magnitude=magnitude,
        depth_km=depth_km,
        epicentral_km=np.hypot(along_km, across_km),
        along_km=along_km,
        major_over_minor=np.array(np.nan),
    )
    return model.predict(INTENSITY, inputs)


def test_every_built_in_model_and_ellipse_has_a_table():
    """test_ground_motion.py checks the models that OpenQuake has."""
    assert set(built_in_names()) == {*EQUATIONS, *MODEL_NAMES.values()}
    assert set(ELLIPSES) <= set(ISOSEISMALS)


@pytest.mark.parametrize("name", EQUATIONS)
def test_equation(name):
    model, rows = get_model(name), EQUATIONS[name]
    mean, sigma = np.broadcast_arrays(*model.predict(INTENSITY, point_inputs(rows)))
    expected_mean, expected_sigma = columns(rows, "mean", "sigma")
    assert mean == pytest.approx(expected_mean, abs=1e-4)
    assert sigma == pytest.approx(expected_sigma, abs=1e-4)
    assert model.scale == rows[0]["scale"]


@pytest.mark.parametrize("angle_deg", [0, 40, 90])
@pytest.mark.parametrize("name", ISOSEISMALS)
def test_ellipse(name, angle_deg):
    """Every point of an isoseismal has its intensity, and the σ of the circular equation."""
    rows = ISOSEISMALS[name]
    model = Elliptical(get_model(rows[0]["model"]), ELLIPSES.get(name) or FixedRatio(float(name)))
    magnitude, depth, major, minor = columns(rows, "magnitude", "depth_km", "semi_major_km", "semi_minor_km")
    angle = np.radians(angle_deg)
    mean, sigma = elliptical_prediction(model, magnitude, depth, major * np.cos(angle), minor * np.sin(angle))
    assert mean == pytest.approx(columns(rows, "intensity")[0], abs=1e-3)
    assert sigma == pytest.approx(0.7)


def test_ellipses_of_artikovs_table_2():
    """Each isoseismal lies within 0.15 km of the printed semi-axes."""
    model = Elliptical(get_model("artikov2020_depth"), ELLIPSES["artikov2020"])
    rows = read_rows("artikov-2020-isoseismal-sizes.csv")
    ms, depth, intensity, major, minor = columns(rows, "ms", "depth_km", "intensity", "semi_major_km", "semi_minor_km")
    for along, across in ((major, 0 * minor), (0 * major, minor)):
        shift = 0.15 / np.hypot(along, across)
        inside = elliptical_prediction(model, ms, depth, along * (1 - shift), across * (1 - shift))[0]
        outside = elliptical_prediction(model, ms, depth, along * (1 + shift), across * (1 + shift))[0]
        assert (inside > intensity).all()
        assert (outside < intensity).all()


def test_pga_from_intensity():
    """Aptikaev 2012: lg PGA (cm/s²) = 0.4 I − 0.755."""
    rows = EQUATIONS["artikov2020_depth"]
    intensity, intensity_sigma = columns(rows, "mean", "sigma")
    mean, sigma = PgaFromIntensity(get_model("artikov2020_depth")).predict(PGA, point_inputs(rows))
    assert np.log10(980.665 * np.exp(mean)) == pytest.approx(0.4 * intensity - 0.755, abs=1e-4)
    assert sigma / np.log(10) == pytest.approx(0.4 * intensity_sigma[0])
