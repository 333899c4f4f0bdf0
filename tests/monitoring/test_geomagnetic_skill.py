"""Anomalies against earthquakes. Expected values are counted by hand, or are the test's own level of 5 %."""

from dataclasses import replace

import numpy as np
import pytest

from isoseist.catalog import Bulletin, Catalog
from isoseist.core import InputError
from isoseist.monitoring import GeomagneticSettings
from isoseist.monitoring.geomagnetic.scoring import permute_times
from isoseist.monitoring.geomagnetic.skill import assess_skill
from isoseist.monitoring.geomagnetic.stations import Anomaly

from verification import geomagnetic as checks

SPAN, FIRST = 3650, checks.FIRST_DAY
SETTINGS = GeomagneticSettings(declustering="none", alarm_days=100)


def station(peaks):
    anomalies = tuple(Anomaly("bay", FIRST + at - 20, FIRST + at, FIRST + at + 20, 5, 1, 5) for at in peaks)
    return replace(checks.with_anomalies(np.random.default_rng(0), SPAN), anomalies=anomalies)


def catalog(events):
    """Each is a day, degrees north of the station, and a magnitude."""
    day, north, magnitude = np.transpose([*events, *((day, 0, 2) for day in (*range(0, SPAN, 20), SPAN - 1))])
    time = (FIRST + day).astype(int).astype("M8[D]") + np.timedelta64(9, "h")
    lon, lat = checks.PLACE
    return Bulletin.from_catalog(Catalog(time=time, lon=lon, lat=lat + north, magnitude=magnitude, magnitude_type="Mw"))


def test_hits_misses_and_false_alarms_are_counted():
    hits, before_the_peak, just_after = [(510, 0, 4.5), (599, 1.2, 7)], (1490, 0, 5), (1600, 0, 5)
    too_far_or_small = [(1510, 1, 4.5), (1511, 1.5, 7), (1512, 0, 4.4)]
    skill = assess_skill(
        [station([500, 1500, 3600])], catalog([*hits, before_the_peak, just_after, *too_far_or_small]), SETTINGS
    )
    assert (skill.network.targets, skill.network.hits, skill.verdict) == (4, 2, "untested")
    assert skill.network.alarm_share == pytest.approx(250 / SPAN)
    assert skill.stations[0].outcomes == ("followed", "false_alarm", "unknown")
    curve = skill.network.molchan
    assert (curve.alarm_share[0], curve.missed_share[0], curve.missed_share[-1]) == (0, 1, 0)


def test_an_event_counts_once_and_only_while_a_station_works():
    whole = station([500])
    is_down = (whole.means.cells > FIRST + 2000) & (whole.means.cells < FIRST + 3000)
    broken = replace(whole, means=replace(whole.means, status=np.where(is_down, "incomplete", "quiet")))
    skill = assess_skill([whole, broken], catalog([(510, 0, 5), (2500, 0, 5)]), SETTINGS)
    assert [own.score.targets for own in skill.stations] == [2, 1]
    assert (skill.network.targets, skill.network.hits) == (2, 1)


def test_shuffling_keeps_clusters_whole_and_favours_no_day():
    days = np.array([5, 400, 403, 410, 900, 1500, 1520, 1990])
    rows = permute_times(days, 2000, 100)
    assert rows[0].tolist() == days.tolist()
    assert ((rows[:, [2, 3, 6, 0]] - rows[:, [1, 2, 5, 7]]) % 2000 == [3, 7, 20, 15]).all()
    assert len(np.unique((rows[:, 4] - rows[:, 1]) % 2000)) > 1
    assert np.bincount(rows[1:, 4] // 500) == pytest.approx([500] * 4, rel=0.15)


@pytest.mark.parametrize("kind", checks.CATALOGUES)
def test_no_skill_is_claimed_on_unrelated_events(kind):
    """At 5 %, four or more of 20 come once in 60 sets."""
    verdicts = [checks.unrelated(kind, seed).verdict for seed in range(20)]
    assert verdicts.count("no_skill") >= 17


def test_skill_is_found_where_events_follow_anomalies():
    """The example's test does the same from the records on."""
    peaks = [200, 610, 1130, 1500, 2080, 2490, 2950, 3400]
    skill = assess_skill([station(peaks)], catalog([(day + 40, 0, 5) for day in (*peaks[1:], 800, 1800)]), SETTINGS)
    assert (skill.verdict, skill.network.hits, skill.count("false_alarm")) == ("better_than_chance", 7, 1)


def test_the_zone_of_sensitivity_lies_where_events_were_preceded():
    peaks = [200, 610, 1130, 1500, 2080, 2490, 2950, 3400]
    events = [(day + 30, -0.8, 5) for day in peaks] + [(day + 200, 1.2, 5) for day in peaks]
    zones = assess_skill([station(peaks)], catalog(events), SETTINGS).stations[0].sensitivity
    lon, lat = checks.PLACE
    south, north, far = zones.share[zones.grid.locate(np.array([lon, lon, lon + 3]), lat + np.array([-0.8, 1.2, 0]))]
    assert (south > 0.99, north < 0.01, np.isnan(far), zones.p < 0.05) == (True,) * 4


def test_nothing_to_test():
    assert assess_skill([station([500])], catalog([(510, 20, 5)]), SETTINGS).verdict == "untested"
    assert (
        assess_skill([station([])], catalog([(day, 0, 5) for day in range(9, 3000, 400)]), SETTINGS).verdict
        == "no_skill"
    )
    with pytest.raises(InputError, match="with places"):
        assess_skill([replace(station([]), place=None)], catalog([]), SETTINGS)
