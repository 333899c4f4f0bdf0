import sys
from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse

from isoseist.core import InputError
from isoseist.core.errors import IsoseistError
from isoseist.survey import ResistivitySettings, engine, run_resistivity
from isoseist.survey.gauss_newton import Problem, fit_smooth
from isoseist.survey.line import Line
from isoseist.survey.resistivity.arrays import geometric_factors_m
from isoseist.survey.resistivity.readings import Polarization

from support.builders import codes, note_called
from verification import survey

# Wenner, Schlumberger, two of dipole-dipole, pole-dipole and pole-pole.
ELECTRODES = np.array([(0, 3, 1, 2), (0, 11, 5, 6), (1, 2, 5, 6), (1, 0, 9, 10), (3, -1, 7, 8), (0, -1, 9, -1)])


def currents(line, electrodes=ELECTRODES):
    places = np.append(line.along_ground_m, np.nan)[electrodes]
    return engine.ResistivityForwardModel(line, electrodes, geometric_factors_m(places), 30, None)


@pytest.fixture(scope="module")
def small():
    return survey.simulated_readings(lambda places: survey.two_layers(places, 100, 20, 6), 9, (1, 2, 3), noise=0.01)


@pytest.mark.parametrize("name", survey.REFERENCES)
def test_real_lines_fit_as_well_as_in_pygimli(shared, name):
    section = survey.inverted(shared, name).section
    assert section.chi2 <= survey.CHI2_LIMIT * survey.REFERENCES[name][1]
    correlation, ratio = survey.likeness(shared, name, section)
    assert correlation > 0.95
    assert ratio == pytest.approx(1, abs=0.05)


@pytest.mark.parametrize("checks", [survey.half_space_checks, survey.two_layer_checks, survey.layer_checks])
def test_closed_forms_are_recovered(checks):
    for name, true, ours, limit in checks():
        assert ours == pytest.approx(true, rel=limit), name


@pytest.fixture(scope="module")
def flat():
    """With the count of threads left unstated."""
    return currents(survey.flat_line(12, 5))


@pytest.mark.parametrize("b", [0, 0.02])
def test_ground_that_changes_along_the_line(flat, b):
    """If ρ = ρ0 exp(−2bx), a source at s gives I ρ0 exp(−b (r + s + x)) / 2πr. The limit is the least error, 1 %."""
    places = np.where(ELECTRODES < 0, np.nan, 5.0 * ELECTRODES)
    s, x = places[:, [0, 0, 1, 1]], places[:, [2, 3, 2, 3]]
    signal = np.nan_to_num(np.exp(-b * (abs(s - x) + s + x)) / abs(s - x)) @ [1, -1, -1, 1]
    found = flat.apparent_ohm_m(100 * np.exp(-2 * b * flat.mesh.centres_m[:, 0]))
    assert found == pytest.approx(100 * geometric_factors_m(places) * signal / (2 * np.pi), rel=0.01)


def test_derivatives_against_finite_differences(flat):
    """Inside the mesh they are exact. A pole-pole also senses what lies beyond it."""
    x, z = flat.mesh.centres_m.T
    ohm_m, patch = 100 * np.exp(np.sin(x / 20) - np.maximum(z, -30) / 20), (z > -12) & (x > 10) & (x < 35)
    derivatives, before = flat.sensitivity(ohm_m), flat.apparent_ohm_m(ohm_m)
    changes = np.log(flat.apparent_ohm_m(ohm_m * np.exp(1e-4 * patch)) / before) / 1e-4
    assert np.abs(changes).mean() > 0.2
    assert derivatives @ patch == pytest.approx(changes, abs=1e-3)
    assert derivatives.sum(axis=1) == pytest.approx(1)


def test_a_ridge_of_a_right_angle():
    """A source on a face of a quarter-space has one image, opposite it across the edge."""
    along = 5.0 * np.arange(-12, 13)
    line = Line(along, along / np.sqrt(2), 900 - np.abs(along) / np.sqrt(2))
    electrodes = np.array([(9, 12, 10, 11), (8, 14, 10, 13), (11, 10, 13, 15)])
    a, b, m, n = (line.x_m + 1j * (line.z_m - 900))[electrodes].T
    signal = sum(
        sign * (1 / abs(p - q) + 1 / abs(p + q)) for p, q, sign in [(a, m, 1), (a, n, -1), (b, m, -1), (b, n, 1)]
    )
    expected, model = 100 * geometric_factors_m(along[electrodes]) * signal / (2 * np.pi), currents(line, electrodes)
    assert model.apparent_ohm_m(np.full(len(model.is_inner), 100.0)) == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize("spoil", [0, np.nan, 1e-3, np.arange(12)[:, None] != 3])
def test_a_spoilt_jacobian_is_an_error(small, monkeypatch, spoil):
    """Of zeros, unknown, not from the response's potentials, or without one reading."""
    energies = engine.energies
    monkeypatch.setattr(engine, "energies", lambda *given: spoil * energies(*given))
    with pytest.raises(InputError, match="did not move from its starting model"):
        run_resistivity(small, threads=1)


def test_a_model_held_uniform_is_an_error(small):
    with pytest.raises(InputError, match="did not move from its starting model"):
        run_resistivity(small, ResistivitySettings(regularization=1e9), threads=1)


@pytest.mark.parametrize("robust", [False, True])
def test_a_model_that_moves_but_is_no_better_is_an_error(robust):
    data, differences = np.array([-10.0, -10, 10, 10]), sparse.csr_array(np.diff(np.eye(4), axis=0))
    own = {"data": data, "errors": np.ones(4), "start": np.zeros(4), "roughness": differences, "robust": robust}
    with pytest.raises(InputError, match="did not move from its starting model"):
        fit_smooth(Problem(response=lambda model: model, jacobian=lambda _: np.eye(4), regularization=500, **own))


def test_a_wild_reading_is_named_and_a_robust_fit_leaves_it(small):
    wild = replace(small, apparent_ohm_m=small.apparent_ohm_m * np.where(small.rows == 3, 3, 1))
    plain, robust = (run_resistivity(wild, ResistivitySettings(robust=own), threads=1) for own in (False, True))
    assert "survey_poor_fit" in codes(plain.notes)
    assert note_called("survey_outliers", robust.notes).values["rows"] == "3"
    assert np.median(np.abs(robust.misfits_pct)) < np.median(np.abs(plain.misfits_pct)) / 2


def test_useless_chargeability_does_not_lose_the_resistivity(small):
    negative = Polarization(-np.ones(len(small.rows)), small.relative_errors, "mV/V")
    found = run_resistivity(replace(small, polarization=negative), ResistivitySettings(error_pct=30), threads=1)
    assert (bool(found.section), found.chargeability) == (True, None)
    assert {"survey_ip_failed", "survey_large_errors"} <= codes(found.notes)


def test_a_sounding_is_no_section(small):
    electrodes = np.array([(0, 8, 3, 5), (1, 7, 3, 5), (2, 6, 3, 5), (0, 8, 2, 6)])
    own = {name: getattr(small, name)[:4] for name in ("apparent_ohm_m", "relative_errors", "rows")}
    assert "survey_sounding" in codes(run_resistivity(replace(small, electrodes=electrodes, **own), threads=1).notes)


def test_without_the_extra(small, monkeypatch):
    monkeypatch.setitem(sys.modules, "pygimli", None)
    monkeypatch.setattr(engine, "pygimli", engine.pygimli.__wrapped__)
    with pytest.raises(IsoseistError, match=r'pip install "\.\[survey\]"'):
        run_resistivity(small)
    assert "survey_not_inverted" in codes(run_resistivity(small, ResistivitySettings(invert=False)).notes)
