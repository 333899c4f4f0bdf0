"""Locating an earthquake, and calibrating zones."""

import numpy as np
import pytest
import shapely

from isoseist.attenuation import (
    FixedRatio,
    IntensityField,
    calibrate,
    get_model,
    locate,
    read_calibration,
    read_calibration_zones,
    read_observations,
)
from isoseist.core import InputError
from isoseist.core.axial import axial_difference_deg
from isoseist.core.geodesy import distance_km
from isoseist.examples import write_example
from isoseist.report import write_calibration

from support.builders import codes, write, write_features

# Frolova et al. 2019, table 2.
DAGESTAN = """Землетрясение;b;ν;c
Аргунское;1,5;3,38;3,58
Дагестанское;1,5;3,76;2,88
Безгинское;1,5;3,17;2,88
Киятлинское;1,5;3,40;2,80
Курчалойское;1,5;3,60;3,1
Кизилюртовское;1,5;3,74;3,78
Черногорское;1,5;3,31;2,10
Тлохское;1,5;4,58;4,16
Среднее значение;1,5;3,62;3,16
"""


@pytest.fixture(scope="module")
def surveyed(tmp_path_factory):
    folder = write_example("macroseismic", tmp_path_factory.mktemp("surveyed") / "example").parent
    return read_observations(folder / "points.csv", events=folder / "events.csv"), read_calibration_zones(
        folder / "areas.geojson"
    )


def shaken(tmp_path, rng, lon=69.0, ratio=2.0, count=60, between=0.42, east_only=False):
    ms, depth_km, azimuth = rng.uniform(5.8, 7), rng.uniform(7, 20), rng.uniform(0, 180)
    law, shape = get_model("shebalin1968"), FixedRatio(ratio)
    truth = IntensityField(
        law=law, magnitude=ms, depth_km=depth_km, lon=lon, lat=41, ellipse=shape, azimuth_deg=azimuth
    )
    places = rng.normal(0, 45, (count, 2))
    lons, lats = truth.plane.unproject(np.abs(places) + 30 if east_only else places)
    intensity = truth.at(lons, lats) + rng.normal(0, between) + rng.normal(0, 0.4, count)
    np.savetxt(
        tmp_path / "p.csv", np.column_stack([lons, lats, intensity]), "%.4f", ",", header="lon,lat,I", comments=""
    )
    return truth, locate(read_observations(tmp_path / "p.csv"), law)


def test_located_ranges_hold_the_truth_about_nine_times_in_ten(tmp_path, monkeypatch):
    monkeypatch.setattr("isoseist.attenuation.location.posterior._SAMPLES", 200)
    rng, held, errors_km = np.random.default_rng(0), [], []
    for lon in [69.0, 179.9] * 10:
        truth, found = shaken(tmp_path, rng, lon)
        errors_km.append(distance_km(lon, 41, found.lon, found.lat))
        axis = found.azimuth_deg.value + axial_difference_deg(truth.azimuth_deg, found.azimuth_deg.value)
        pairs = (
            (found.magnitude, truth.magnitude),
            (found.depth_km, truth.depth_km),
            (found.azimuth_deg, axis),
            (found.major_over_minor, 2),
        )
        held.append([errors_km[-1] < found.epicentre_error_km, *(one.low < true < one.high for one, true in pairs)])
    assert np.mean(held, axis=0).min() >= 0.7
    assert np.mean(held) >= 0.82
    assert np.median(errors_km) < 7


def test_a_circle_gets_no_azimuth_and_one_sided_points_a_warning(tmp_path):
    assert shaken(tmp_path, np.random.default_rng(1), ratio=1)[1].azimuth_deg is None
    assert "points_on_one_side" in codes(shaken(tmp_path, np.random.default_rng(1), east_only=True)[1].notes)


def test_one_of_several_earthquakes_must_be_named(surveyed):
    with pytest.raises(InputError, match="Name one with event"):
        locate(surveyed[0])
    assert locate(surveyed[0], event="s05", depth_km=20, elliptical=False).depth_km == (20, 20, 20)


def test_the_dagestan_means(tmp_path):
    (means,) = calibrate(read_observations(write(tmp_path / "dagestan.csv", DAGESTAN))).means
    assert (round(means.zone.nu, 2), round(means.zone.c, 2), means.nu.events) == (3.62, 3.16, 8)
    # Student's t for 7 degrees of freedom.
    assert means.nu.high - means.nu.value == pytest.approx(2.3646 * means.nu.std / 8**0.5, rel=1e-4)


def test_azimuths_are_averaged_as_axes(tmp_path):
    def mean(*azimuths):
        rows = "".join(f"E{n},{69 + n / 10},41,{azimuth}\n" for n, azimuth in enumerate(azimuths))
        return calibrate(read_observations(write(tmp_path / "a.csv", f"event,lon,lat,azimuth\n{rows}")))

    assert mean(170, 20, 185).zones.zones[0].azimuth_deg == pytest.approx(5)
    assert mean(0, 60, 120).zones.zones[0].azimuth_deg is None
    assert "azimuths_disagree" in codes(mean(0, 60, 120).notes)


def test_the_examples_truth_its_split_and_its_merge(surveyed):
    found = calibrate(*surveyed)
    south = found.means[2]
    for mean, truth in ((south.nu, 3.6), (south.c, 3.1), (south.azimuth_deg, 65), (south.major_over_minor, 1.8)):
        assert mean.low < truth < mean.high
    split, merge = found.suggestions
    assert (split.action, split.zones, merge.zones) == ("split", ("West",), ("North-East", "South-East"))
    assert sorted(split.groups) == [tuple(f"S{n:02}" for n in range(first, first + 7)) for first in (1, 8)]
    assert sum(half.area for half in split.outlines) == pytest.approx(surveyed[1].zones[0].outline.area)
    failed = [control.zone for control in found.controls if not control.passes]
    assert failed.count("West") > len(failed) / 2


def test_chance_alone_seldom_splits_a_zone(tmp_path):
    rng, splits = np.random.default_rng(0), 0
    for _ in range(30):
        rows = np.column_stack(
            [np.arange(10), rng.uniform(60, 70, 10), rng.uniform(38, 42, 10), rng.normal(3.5, 0.4, (10, 2))]
        )
        np.savetxt(tmp_path / "e.csv", rows, "%g", ",", header="event_id,lon,lat,nu,c", comments="")
        splits += len(calibrate(read_observations(tmp_path / "e.csv")).suggestions)
    assert splits <= 3


def test_an_update_is_the_same_as_all_at_once(surveyed, tmp_path):
    points, zones = surveyed
    first = calibrate(points.only(points.event != 27), zones)
    write_calibration(first, tmp_path / "first", report=False)
    earlier, stored = read_calibration(tmp_path / "first")
    updated, whole = calibrate(points.only(points.event == 27), stored, earlier=earlier), calibrate(points, zones)
    for key in ("nu", "c", "sigma", "azimuth_deg", "major_over_minor"):
        assert [getattr(z, key) for z in updated.zones.zones] == pytest.approx(
            [getattr(z, key) for z in whole.zones.zones]
        )
    assert updated.means[2].before.nu == pytest.approx(first.zones.zones[2].nu, abs=1e-4)
    (control,) = updated.controls
    assert [ring.difference for ring in control.rings] == pytest.approx(
        [ring.difference for ring in whole.controls[-1].rings]
    )


def test_the_control_of_given_parameters_by_hand(tmp_path):
    zones = read_calibration_zones(
        write_features(tmp_path / "z.geojson", (shapely.box(68, 40, 70, 42), {"b": 1.5, "nu": 3.6, "c": 3.1}))
    )
    rows = "".join(f"A,69,41,6,15,{km},{degree}\n" for km, degree in ((1, 8), (4, 9), (21, 7), (200, 3)))
    points = read_observations(write(tmp_path / "p.csv", f"event,lon,lat,Ms,h,distance,I\n{rows}"))
    found = calibrate(points, zones, check_only=True)
    computed = 12.1 - 3.6 * np.log10(np.hypot([1, 4, 21], 15))
    (control,) = found.controls
    assert [band.difference for band in control.bands] == pytest.approx([(24 - computed.sum()) / 3])
    assert [ring.is_within_limit for ring in control.rings] == [False, True, False]
    assert (control.is_against_given, found.zones.zones[0].nu) == (True, 3.6)


def test_zones_are_found_by_epicentre_with_a_warning_near_a_boundary(tmp_path):
    outer, inner = (
        (shapely.box(175, 50, 185, 56), {"name": "outer", "k": 0.5}),
        (shapely.box(179, 52, 181, 54), {"name": "inner"}),
    )
    zones = read_calibration_zones(write_features(tmp_path / "z.geojson", outer, inner))
    found = {place: zones.at(*place) for place in ((-179.9, 53), (177, 53), (178.9, 53), (174.9, 53), (160, 53))}
    assert [zone and zone.name for zone, _ in found.values()] == ["inner", "outer", "outer", None, None]
    assert ["near_zone_boundary" in codes(notes) for _, notes in found.values()] == [False, False, True, True, False]
    assert zones.zones[0].major_over_minor == 2
