import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from isoseist.core import InputError
from isoseist.scenario import grade_probabilities, pager_estimate, read_exposure, read_loss_model, write_loss_model
from isoseist.scenario.loss.model import PERIODS

from support.builders import codes, write
from support.scenarios import earthquake, scenario_of
from verification import losses
from verification.tables import read_rows


def test_pagers_five_published_values(shared):
    assert losses.pager_values(shared) == pytest.approx(losses.PAGER_PUBLISHED, abs=0.005)


def test_pagers_parameters_are_the_published(shared):
    published = {row["ccode"]: row for row in read_rows(shared / "data/loss/pager/fatality_parameters.csv")}
    for code, own in read_loss_model().pager.items():
        assert own == pytest.approx([float(published[code][key]) for key in ("theta", "beta", "g")], rel=1e-4)


def test_pagers_range_is_lognormal():
    model = read_loss_model()
    found, (theta, beta, g) = pager_estimate({"IR": {8: 1e6}}, model.pager), model.pager["IR"]
    assert found.median == int(1e6 * stats.norm.cdf(np.log(8 / theta) / beta))
    assert found.alert_probabilities["red"] == pytest.approx(stats.lognorm.sf(1000, min(g, 2.5), scale=found.median))


@given(st.floats(4, 12), st.floats(0, 1))
def test_grades_follow_the_beta_distribution(intensity, vulnerability):
    mean = 2.5 * (1 + np.tanh((intensity + 6.25 * vulnerability - 13.1) / 2.3))
    r = 8 * (0.007 * mean**3 - 0.0525 * mean**2 + 0.2875 * mean)
    expected = np.diff(stats.beta.cdf(np.arange(7) / 6, r, 8 - r))
    assert grade_probabilities(intensity, vulnerability) == pytest.approx(expected, abs=1e-8)


def test_sampled_losses_are_the_integral_over_intensity(tmp_path):
    """One town of class A under a known source: only the law's own scatter is left, and Gauss's rule sums that."""
    write(tmp_path / "settings.csv", "name,value\nvulnerability_sigma,0\ncasualty_ln_sigma,0\n")
    model = read_loss_model(tmp_path)
    town = write(tmp_path / "town.txt", "lon,lat,class,buildings,people\n69.4,41.3,A,1000,5000\n")
    known = earthquake(location_error_km=0, depth_error_km=0, magnitude_error=0)
    found = scenario_of(known, exposure=read_exposure(town, model=model), model=model, samples=10_000)
    z, weights = np.polynomial.hermite_e.hermegauss(40)
    weights, intensity = weights / weights.sum(), found.at_assets[0] + 0.565 * z
    grades = grade_probabilities(intensity, 0.9)
    assert [one.mean for one in found.losses.buildings.values()] == pytest.approx(1000 * weights @ grades, rel=0.04)
    fall = model.fall_per_degree[0, 5] ** np.minimum(intensity - model.full_from[0, 5], 0)
    for period in PERIODS:
        expected = 5000 * model.settings[f"indoors_{period}"] * (weights * fall) @ grades @ [0, 0, 0, 0.02, 0.23, 0.6]
        assert found.losses.dead[period].mean == pytest.approx(expected, rel=0.04)


@settings(max_examples=6)
@given(st.floats(66, 73), st.floats(39, 42), st.floats(4.5, 8.5), st.sampled_from(losses.CASUALTY_TABLES))
def test_breakdowns_add_up_and_stay_within_the_people(lon, lat, magnitude, table):
    model = read_loss_model(casualties=table)
    found = scenario_of(earthquake(lon=lon, lat=lat, magnitude=magnitude), model=model)
    own, assets = found.losses, found.exposure
    assert sum(found.people.values()) == pytest.approx(assets.people.sum())
    assert sum(one.mean for one in own.people.values()) == pytest.approx(assets.people.sum())
    assert sum(one.mean for one in own.buildings.values()) == pytest.approx(assets.buildings.sum())
    assert sum(own.alert_probabilities.values()) == pytest.approx(1)
    people = assets.by_place(assets.people.sum(axis=1))
    totals = {"dead": own.dead["night"], "homeless": own.homeless, "injured": own.injured and own.injured["night"]}
    for outcome, total in ((name, one) for name, one in totals.items() if one):
        assert own.by_place[outcome][:, 3].sum() == pytest.approx(total.mean, rel=1e-3, abs=1e-6)
        assert (own.by_place[outcome] <= people[:, None] + 1e-6).all()
        assert 0 <= total.low <= total.median <= total.high <= people.sum()
    assert (own.by_place["dead"][:, 3] + np.nan_to_num(own.by_place["homeless"][:, 3]) <= people + 1e-6).all()


def test_losses_grow_with_magnitude_and_repeat_with_the_seed():
    small, large, again = (scenario_of(earthquake(magnitude=m)).losses for m in (5.0, 6.5, 6.5))
    assert large.dead == again.dead
    assert large.dead["night"].mean > max(10 * small.dead["night"].mean, large.dead["day"].mean)


@pytest.mark.parametrize(("lon", "lat"), [(13.4, 42.3), (103.4, 31.0), (41.3, 9.3), (-70.6, -33.4)])
def test_land_without_exposure_is_not_estimated(lon, lat):
    found = scenario_of(earthquake(lon=lon, lat=lat))
    assert (found.losses, found.pager, found.alert) == (None, None, None)
    assert "not_estimated" in codes(found.warnings)


def test_the_alert_follows_pager_only_for_crustal_earthquakes():
    shallow, deep = (
        scenario_of(earthquake(lon=70.8, lat=36.4, depth_km=km, magnitude=6.6, scale="Mw")) for km in (33, 110)
    )
    assert shallow.alert == shallow.pager.alert != shallow.losses.alert
    assert deep.alert == deep.losses.alert != deep.pager.alert
    assert "depth_undetermined" in codes(shallow.warnings)


def test_a_small_earthquake_in_the_desert_is_green():
    assert scenario_of(earthquake(lon=59, lat=43.8, magnitude=4)).alert == "green"


def test_the_written_model_reads_back_and_can_be_edited(tmp_path):
    write_loss_model(folder := tmp_path / "model")
    assert (read_loss_model(folder).consequences == read_loss_model().consequences).all()
    assert read_loss_model(folder, casualties="hazus").files["casualties"].parent == folder
    text = (folder / "vulnerability.csv").read_text(encoding="utf-8-sig")
    write(folder / "vulnerability.csv", text.replace("A,0.90", "A,0.5"))
    assert scenario_of(model=read_loss_model(folder)).losses.destroyed.mean < 0.7 * scenario_of().losses.destroyed.mean


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("casualties.csv", "class,grade,killed,injured,homeless\n*,5,10,50,100\n", "row 2"),
        ("casualties.csv", "class,grade,killed,injured,homeless\n*,5,0.1,0.5,1\n", "no row for grade 1"),
        ("building_mix.csv", "country,setting,class,share\n*,urban,A,0.5\n", "do not sum to 1"),
        ("building_mix.csv", "country,setting,class,share\nUZB,urban,A,1\n", "two Latin letters"),
        ("taxonomy.csv", "pattern,class,share\nMUR*,B,1\nMUR+CL*,A,1\n", "would never be used"),
        ("settings.csv", "name,value\nindoor_day,0.5\n", "not a setting"),
        ("setting.csv", "name,value\n", "not a table of the loss model"),
    ],
)
def test_bad_tables_of_the_model(tmp_path, name, text, cause):
    write(tmp_path / name, text)
    with pytest.raises(InputError, match=cause):
        read_loss_model(tmp_path)


def test_conditioning_lowers_the_error_at_points_left_out_by_a_quarter(shared):
    before, after = (np.concatenate(errors) for errors in zip(*losses.left_out_errors(shared).values(), strict=True))
    assert np.sqrt(np.mean(after**2)) < 0.75 * np.sqrt(np.mean(before**2))


def test_no_scored_earthquake_is_among_those_that_chose_the_model(shared):
    scored, others = (
        {p.earthquake.time.date() for p in f(shared)} for f in (losses.scored_events, losses.neighbours_events)
    )
    assert len(scored) > 60
    assert not scored & others
