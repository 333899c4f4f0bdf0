import numpy as np
import pytest
import shapely

from isoseist.sources.smoothing import smooth

from support.judge import haversine_km


@pytest.mark.parametrize(("lon", "lat"), [(67, 40), (179.9, 65)])
def test_one_event_becomes_a_gaussian_of_the_stated_width(lon, lat):
    cells = smooth(np.array([lon]), np.array([lat]), np.ones(1), 30, 2)
    distance = haversine_km(lon, lat, cells.lon, cells.lat)
    assert cells.weight.sum() == pytest.approx(1)
    assert cells.weight @ distance**2 == pytest.approx(2 * 30**2, rel=0.005)


def test_a_background_keeps_each_events_weight_and_puts_none_in_the_zones():
    zone = shapely.box(67.05, 39, 69, 41)
    cells = smooth(np.array([67.0, 60.0]), np.array([40.0, 40.0]), np.array([1.0, 3.0]), 30, 2, avoid=[zone])
    assert not shapely.contains_xy(zone, cells.lon, cells.lat).any()
    assert cells.weight[cells.lon > 64].sum() == pytest.approx(0.25)
