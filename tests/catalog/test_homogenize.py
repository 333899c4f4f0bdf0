from dataclasses import replace

import numpy as np
import pytest

from isoseist.catalog import (
    Bulletin,
    Completeness,
    Regression,
    fit_recurrence,
    fit_regression,
    homogenize,
    paired_magnitudes,
    read_bulletin,
    read_catalog,
    read_regressions,
    write_catalog,
)
from isoseist.catalog.regression import write_regressions
from isoseist.core import InputError

from support.builders import codes, write
from verification.simulated import simulated_catalog


def read(tmp_path, header, *rows):
    lines = "".join(f"{2000 + index}-01-01,69,41,{row}\n" for index, row in enumerate(rows))
    return read_bulletin(write(tmp_path / "events.csv", f"date,lon,lat,{header}\n{lines}"))


def pairs(rng, count=200, errors=(0.2, 0.2)):
    true = 4 + rng.exponential(0.7, count)
    return true + rng.normal(0, errors[0], count), 1.3 * true - 1.4 + rng.normal(0, errors[1], count)


def test_each_event_takes_its_best_magnitude_within_range(tmp_path):
    """The values and scatters are Scordilis's."""
    rows = ("10,5,5,5.9", "10,5,5,", "10,5,2.5,", "200,5,5,", "10,7,,", "10,,,")
    done = homogenize(read(tmp_path, "depth,mb,Ms,Mw", *rows)).bulletin
    assert done.magnitude.value == pytest.approx([5.9, 5.42, 5.28, 5.28, 6.98, np.nan], nan_ok=True)
    assert done.magnitude.error == pytest.approx([np.nan, 0.17, 0.29, 0.29, 0.29, np.nan], nan_ok=True)
    assert done.text("extrapolated") == ["", "", "", "", "yes", ""]
    assert homogenize(read(tmp_path, "depth,mb,Ms,Mw", rows[0]), order=["mb"]).bulletin.text("converted_from") == [
        "mb 5"
    ]


def test_errors_along_a_route_of_several_steps_against_simulation(tmp_path):
    done = homogenize(read(tmp_path, "K,K error", "12,0.5"), "Ms", "artikov2020").bulletin
    rng = np.random.default_rng(0)
    mlh = 0.47 * rng.normal(12, 0.5, 100_000) - 1.15 + rng.normal(0, 0.3, 100_000)
    ms = (mlh + 0.0057 + rng.normal(0, 0.3, 100_000)) / 0.9972
    assert (done.magnitude.value[0], done.magnitude.error[0]) == pytest.approx((ms.mean(), ms.std()), abs=0.005)
    assert "scatter_assumed" in codes(done.notes)


def test_a_second_conversion_starts_from_the_measured_magnitudes(tmp_path):
    write_catalog(homogenize(read(tmp_path, "mb", "5")).bulletin, tmp_path / "mw.csv")
    again = read_bulletin(tmp_path / "mw.csv")
    assert homogenize(again, "MLH", "artikov2020").bulletin.magnitude.value[0] == pytest.approx(1.34 * 5 - 1.89)
    with pytest.raises(InputError, match="no event has a measured Mw"):
        paired_magnitudes(again, "mb", "Mw")


def test_the_step_of_whole_classes_survives_the_file(tmp_path):
    classes = simulated_catalog(np.random.default_rng(4), rate=100, b=0.47, mmin=8.5, mmax=18.5, step=1)
    done = homogenize(Bulletin.from_catalog(replace(classes, magnitude_type="K")), "MLH", "artikov2020")
    write_catalog(done.bulletin, tmp_path / "mlh.csv")
    fit = fit_recurrence(read_catalog(tmp_path / "mlh.csv"), Completeness(((1900, 3.6),), 2020), 7.55)
    assert fit.b == pytest.approx(1, abs=0.04)


def test_orthogonal_regression_is_the_principal_axis_and_can_be_inverted():
    x, y = pairs(np.random.default_rng(1))
    axis = np.linalg.svd(np.column_stack([x - x.mean(), y - y.mean()]))[2][0]
    fit = fit_regression(x, y, "mb", "Mw")
    assert fit.slope == pytest.approx(axis[1] / axis[0])
    assert fit_regression(y, x, "Mw", "mb").slope == pytest.approx(1 / fit.slope)
    assert fit_regression(1.8 * x + 4, y, "K", "Mw").slope == pytest.approx(fit.slope / 1.8)
    assert fit_regression(x, y, "mb", "Mw", 1e4).slope == pytest.approx(np.polyfit(x, y, 1)[0], rel=1e-3)


def test_its_errors_cover_the_truth_as_often_as_they_claim():
    rng = np.random.default_rng(2)
    fits = [fit_regression(*pairs(rng, errors=(0.3, 0.15)), "mb", "Mw", 0.25) for _ in range(400)]
    assert np.mean([abs(fit.slope - 1.3) < fit.slope_std for fit in fits]) == pytest.approx(0.683, abs=0.06)
    assert np.mean([abs(fit.intercept + 1.4) < fit.intercept_std for fit in fits]) == pytest.approx(0.683, abs=0.06)


@pytest.mark.parametrize(("count", "noise", "cause"), [(9, 0.1, "too few"), (99, 9, "weakly correlated")])
def test_pairs_that_tell_nothing_are_refused(count, noise, cause):
    with pytest.raises(InputError, match=cause):
        fit_regression(*pairs(np.random.default_rng(3), count, (noise, noise)), "mb", "Mw")


def test_an_own_relation_from_a_foreign_type_goes_on_along_the_route(tmp_path):
    own = Regression(source="MPVA", target="Ms", slope=1.5, intercept=-2.5, scatter=0.4, valid=(4, 6))
    write_regressions(tmp_path / "relations.toml", [own])
    done = homogenize(
        read(tmp_path, "mag,magType", "5,MPVA", "3.9,MPVA"), regressions=read_regressions(tmp_path / "relations.toml")
    )
    assert done.bulletin.magnitude.value[0] == pytest.approx(0.67 * 5 + 2.07)
    assert done.bulletin.magnitude.error[0] == pytest.approx(np.hypot(0.67 * 0.4, 0.17), abs=1e-3)
    assert "own_relation_extrapolated" in codes(done.bulletin.notes)


def test_a_great_earthquake_does_not_take_its_saturated_magnitude(tmp_path):
    bulletin = read(tmp_path, "depth,Ms,mb", "10,8.3,6.2", "200,7.5,6.2")
    assert homogenize(bulletin).bulletin.magnitude.value == pytest.approx([8.297, 7.505])
    assert "magnitudes_disagree" in codes(homogenize(bulletin, order=["mb"]).bulletin.notes)


def test_another_energy_class_is_kept_and_never_taken_for_a_magnitude(tmp_path):
    bulletin = read(tmp_path, "Ks,mb", "10.2,4", "10.2,4.1", "8.5,")
    assert bulletin.magnitudes.type.tolist() == ["mb", "Ks", "mb", "Ks", "Ks"]
    with pytest.raises(InputError, match="energy class Ks"):
        homogenize(bulletin)


def test_a_later_step_still_tells_of_magnitudes_taken_unchanged(tmp_path):
    write_catalog(homogenize(read(tmp_path, "mag,magType", "5,mb", "5,Ms", "4,md")).bulletin, tmp_path / "mw.csv")
    assert "unconverted_counted" in codes(read_catalog(tmp_path / "mw.csv").notes)
