"""Differences, anomalies, ranges and spectra. Expected values are planted, published, or from dense algebra."""

from dataclasses import replace

import numpy as np
import pytest

from isoseist.core import InputError
from isoseist.monitoring import GeomagneticSettings, Magnetogram, analyse_geomagnetic, read_magnetograms
from isoseist.monitoring.geomagnetic import ranges
from isoseist.monitoring.geomagnetic.differences import means_of, subtract
from isoseist.monitoring.geomagnetic.merging import Found, merge_shapes
from isoseist.monitoring.geomagnetic.noise import CORRELATION_TIMES_DAYS, Noise
from isoseist.monitoring.geomagnetic.records import averaged
from isoseist.monitoring.geomagnetic.shapes import Shape

from verification import geomagnetic as checks


def record(values, step_s, name="A", start="2020-01-01", **more):
    time = np.datetime64(start, "s") + np.arange(len(values)) * np.timedelta64(step_s, "s")
    return Magnetogram(name=name, time=time, values={"F": values}, **more)


def against(reference, *stations, **settings):
    return analyse_geomagnetic([reference, *stations], GeomagneticSettings(reference=reference.name, **settings))


def codes(result):
    return {note.code for note in result.notes}


def test_boulder_and_tucson_differ_as_given_with_the_files(shared):
    result = checks.boulder(shared)
    assert [own.name for own in result.stations] == list(checks.BOULDER)
    for station in result.stations:
        found = {one.element: (round(one.mean, 2), round(one.deviation, 3)) for one in station.scatter}
        assert tuple(map(found.get, "HDZF")) == checks.BOULDER[station.name]
    assert {"magnetic_identical", "magnetic_far", "magnetic_short"} <= codes(result)


def test_minutes_averaged_give_the_observatorys_own_hourly_means(shared):
    """Those are rounded to 1 nT."""
    (minutes,) = read_magnetograms(checks.folder(shared) / "esk20031029dmin.min")
    difference = subtract(minutes, checks.eskdalemuir(shared))
    assert len(difference.time) == 24
    assert max(np.abs(difference.values[name]).max() for name in "XYZ") < 0.6
    assert analyse_geomagnetic([minutes]).stations[0].means.status.tolist() == ["disturbed"]


@pytest.mark.parametrize(("has_reference", "element"), [(False, "F"), (False, "Z"), (True, "F")])
def test_the_storm_of_october_2003_is_set_aside_and_no_anomaly(shared, has_reference, element):
    station, _ = checks.in_the_real_year(shared, 0, has_reference, element=element)
    assert np.isin(checks.STORM, station.means.days[station.means.status == "disturbed"]).all()
    assert (station.anomalies, station.means.is_quiet.mean() > 0.8) == ((), True)


@pytest.mark.parametrize(
    ("has_reference", "planted"),
    [
        (True, ("bay", 30, 4)),
        (True, ("step", 0, 3)),
        (True, ("trend", 60, 10)),
        (False, ("bay", 30, 40)),
        (False, ("step", 0, 30)),
    ],
)
def test_anomalies_planted_in_the_real_year_are_found(shared, has_reference, planted):
    station, found = checks.in_the_real_year(shared, 1, has_reference, planted)
    assert [one.kind for one in found] == [one.kind for one in station.anomalies] == [planted[0]]
    assert found[0].amplitude == pytest.approx(-planted[2], rel=0.25)


@pytest.mark.parametrize("change", [lambda days: 8 * np.exp(-days / 15), lambda days: 0.5 * days])
def test_what_an_earthquake_brings_opens_no_alarm_before_it(change):
    """A jump that fades, and a new rate, from day 30 on."""
    days = np.arange(100.0) - 30
    values = np.random.default_rng(0).normal(0, 0.3, 100) + (days >= 0) * change(days)
    found = analyse_geomagnetic([record(values, 86_400, start="1970-01-01", is_difference=True)]).stations[0].anomalies
    assert min(one.evident_day for one in found) > 30


def test_the_storm_is_no_anomaly_in_daily_means_either(shared):
    daily = averaged(checks.eskdalemuir(shared), 86_400)
    (station,) = analyse_geomagnetic([daily], GeomagneticSettings(element="H")).stations
    assert np.isin(checks.STORM, station.means.days[station.means.status == "disturbed"]).all()
    assert station.anomalies == ()


def test_slow_noise_seasons_and_drift_are_no_anomalies():
    """At 5 %, three or more of 15 come once in 28 sets."""
    assert sum(bool(checks.quiet_station(kind, 365, seed).anomalies) for kind in checks.NOISES for seed in range(3)) < 3


def test_only_common_samples_count():
    wave = 52_000 + 30 * np.sin(np.arange(72) * np.pi / 12)
    own, other = wave + 100, wave.copy()
    own[:10], other[30:36], own[50:] = np.nan, np.nan, np.nan
    means = against(record(other, 3600, "R"), record(own, 3600)).stations[0].means
    assert means.values["F"] == pytest.approx([100] * 3)
    assert (means.samples.tolist(), means.status.tolist()) == ([14, 18, 2], ["quiet", "quiet", "incomplete"])


def test_spot_readings_meet_the_references_sample_and_means_its_mean():
    minutes = record(52_000 + np.arange(2880.0), 60, "R")
    spots = record(np.array([52_605.0, 54_045]), 86_400, start="2020-01-01T10:00:10", is_mean=False)
    assert subtract(spots, minutes).values["F"].tolist() == [5, 5]
    days = record(np.array([52_719.5, 54_159.5]) + 7, 86_400)
    assert (subtract(days, minutes).values["F"].tolist(), subtract(minutes, days).values["F"].tolist()) == (
        [7, 7],
        [-7, -7],
    )
    with pytest.raises(InputError, match="no sample in common"):
        subtract(replace(days, time=days.time + np.timedelta64(9, "D")), minutes)


def test_monthly_means_leave_out_disturbed_days_and_spikes():
    values = np.r_[np.full(31, 2.0), np.full(29, 4.0)]
    values[[5, 40]] = 50, -30
    daily = record(values, 86_400)
    means = means_of(daily, "F", daily.time[5:6].astype("M8[D]").astype(int))
    assert means.status[[5, 40]].tolist() == ["disturbed", "spike"]
    assert (means.by_month().values["F"].tolist(), means.by_month().samples.tolist()) == ([2, 4], [30, 28])


def test_a_clock_in_local_time_is_noticed():
    outer = 52_000 + np.random.default_rng(0).standard_normal(200).cumsum()
    notes = against(record(outer, 3600, "R"), record(outer + 9, 3600, start="2020-01-01T05:00")).notes
    assert [note.values["hours"] for note in notes if note.code == "magnetic_clock"] == [5]


def test_a_step_of_the_reference_is_marked_and_a_station_without_overlap_costs_only_itself():
    a, b, r = 52_000 + np.random.default_rng(0).normal(0, 0.3, (3, 120))
    stations = record(a, 86_400), record(b, 86_400, "B"), record(b, 86_400, "C", start="2010-01-01")
    result = against(record(r + 5 * (np.arange(120) >= 60), 86_400, "R"), *stations)
    assert [(one.kind, one.doubts) for own in result.stations for one in own.anomalies] == [("step", ("shared",))] * 2
    assert "magnetic_left_out" in codes(result)


def test_monthly_differences_are_searched():
    months = np.arange("1981-01", "1991-01", dtype="M8[M]")
    values = np.random.default_rng(0).normal(0, 0.6, 120) + 6 * checks.outline("bay", np.arange(120) - 30, 8)
    monthly = Magnetogram(name="A", time=months, values={"F": values}, is_difference=True)
    (bay,) = analyse_geomagnetic([monthly]).stations[0].anomalies
    assert bay.kind == "bay"
    assert bay.evident_day == pytest.approx(np.datetime64("1983-11-15").astype(int), abs=32)


def test_the_banded_noise_is_the_dense_one():
    random = np.random.default_rng(0)
    days, ratios = np.cumsum(random.integers(1, 9, 40)) * 1.0, random.normal(0, 2, 4)
    dense = np.eye(40) + np.exp(ratios - np.abs(days - days[:, None])[..., None] / CORRELATION_TIMES_DAYS).sum(axis=-1)
    noise, columns = Noise(days, ratios), random.standard_normal((40, 3)) * (days > 50)[:, None]
    np.testing.assert_allclose(noise.weigh(columns), np.linalg.solve(dense, columns), atol=1e-9)
    np.testing.assert_allclose(noise.norms(columns), np.diag(columns.T @ np.linalg.solve(dense, columns)))
    assert noise.log_determinant == pytest.approx(np.linalg.slogdet(dense)[1])
    np.testing.assert_allclose(np.cov(noise.draw(20_000, random)), dense, atol=0.05 * dense.max())


@pytest.mark.parametrize(
    ("parts", "expected"),
    [
        ([("trend", 0, 50, 8), ("trend", 50, 100, -8)], [("bay", 0, 100)]),
        ([("step", 10, 10, 5), ("step", 50, 50, -5)], [("box", 10, 50)]),
        ([("step", 10, 10, 5), ("step", 150, 150, -5)], [("step", 10, 10), ("step", 150, 150)]),
        ([("bay", 0, 60, 5), ("bay", 30, 60, 4)], [("bay", 0, 60)]),
        ([("bay", 0, 60, 9), ("box", 10, 20, -1)], [("bay", 0, 60)]),
        ([("bay", 0, 40, 5), ("bay", 40, 80, 5)], [("bay", 0, 40), ("bay", 40, 80)]),
    ],
)
def test_an_anomaly_fitted_in_parts_is_one(parts, expected):
    assert [
        one.shape for one in merge_shapes([Found(Shape(*part[:3]), part[3], 1, 9) for part in parts], 100)
    ] == expected


def test_ranges_and_duration_are_the_journals():
    """Seismology Problems 2021, no. 2: 52 and 122 km for the Khamzabad earthquake, and 83 days at M 4."""
    found = [ranges.range_km("sadovsky", 4.8), ranges.range_km("dobrovolsky", 4.8), ranges.duration_days(4)]
    assert np.round(found).tolist() == [52, 122, 83]
    result = analyse_geomagnetic(settings=GeomagneticSettings(target_magnitude=7.5))
    assert {one.magnitude for one in (*result.reaches, *result.durations) if not one.is_valid} == {7.5}
    assert "magnetic_magnitude" in codes(result)


def test_the_spacings_just_cover_every_epicentre():
    reach = ranges.reaches(4.5)[0]
    i, j = np.mgrid[-3:4, -3:4].reshape(2, -1)
    a, b = np.mgrid[0:31, 0:31].reshape(2, -1, 1) / 30
    nearest = np.sort(np.abs(i - a + (j - b) * np.exp(1j * np.pi / 3)), axis=1).max(axis=0)
    assert [nearest[0] * reach.spacing_one_km, nearest[2] * reach.spacing_three_km] == pytest.approx(
        [reach.range_km] * 2
    )


def test_a_period_is_found_in_annual_means_and_wandering_is_none():
    peak = checks.annual_peaks(0, 30)[0]
    assert (peak.period_years, peak.amplitude, peak.p < 0.01) == (
        pytest.approx(11, abs=0.3),
        pytest.approx(30, rel=0.2),
        True,
    )
    assert sum(any(one.p <= 0.05 for one in checks.annual_peaks(seed, 0, 30)) for seed in range(8)) <= 1


def test_the_real_annual_means(shared):
    records = read_magnetograms(checks.folder(shared) / "annual_means_central_asia.txt")
    result = analyse_geomagnetic([one for one in records if one.name in ("TKT", "TAS")])
    (found,) = result.spectra
    assert (len(records), found.name, len(found.years), found.values[0], result.stations) == (7, "TKT", 43, 52400, ())
    assert "magnetic_few_years" in codes(result)


@pytest.mark.parametrize("days", [1, 10])
def test_means_of_ten_days_are_not_taken_for_daily_ones_in_silence(days):
    time = np.datetime64("2020-01-01T12") + np.arange(200) * np.timedelta64(1, "D")
    field = 52_000 + np.random.default_rng(0).normal(size=(2, 200))
    reference = Magnetogram(name="A", time=time, values={"F": field[0]})
    station = Magnetogram(name="B", time=time[::days], values={"F": field[1, ::days]})
    assert ("magnetic_sparse_days" in codes(against(reference, station))) == (days == 10)
