import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from isoseist.core import Grid, InputError, Sites
from isoseist.core.geodesy import distance_km
from isoseist.core.polygons import area_km2, cell_coverage, checked_outline, contains, split_at_180
from isoseist.core.weights import normalised

from support.judge import haversine_km

places = st.tuples(st.floats(-180, 180), st.floats(-80, 80))


@given(places, places)
def test_distance_agrees_with_the_haversine_formula(a, b):
    assert distance_km(*a, *b) == pytest.approx(haversine_km(*a, *b), abs=1e-3)


def test_the_papers_window_has_2576_nodes():
    sites = Sites.on_grid(Grid.covering(west=64, east=69.5, south=37, north=41.5, step_deg=0.1))
    assert len(sites) == 2576
    assert (sites.lon[-1], sites.lat[-1]) == (69.5, 41.5)


def test_a_grid_crosses_180_either_way_of_writing_it():
    grids = [Grid.covering(west=179, east=east, south=60, north=61, step_deg=1) for east in (-179, 181)]
    assert grids[0] == grids[1]
    assert Sites.on_grid(grids[0]).lon[:3].tolist() == [179, 180, -179]


def test_swapped_west_and_east_is_not_taken_for_a_window_round_the_world():
    with pytest.raises(InputError, match="Swap west and east"):
        Grid.covering(west=69, east=64, south=37, north=41, step_deg=1)


def test_too_many_sites_are_refused_before_they_are_made():
    with pytest.raises(InputError, match="limit"):
        Sites.on_grid(Grid.covering(west=0, east=100, south=0, north=80, step_deg=0.0001))


def test_shuffled_sites_with_gaps_are_recognised_as_their_grid():
    full = Sites.on_grid(Grid.covering(west=178, east=-178, south=50, north=52, step_deg=0.25))
    kept = np.random.default_rng(1).permutation(len(full))[:120]
    assert Grid.through(full.lon[kept], full.lat[kept]) == full.grid


def test_scattered_sites_are_no_grid():
    lon, lat = np.random.default_rng(2).uniform(38, 42, (2, 30)).round(1)
    assert Grid.through(lon, lat) is None


def test_area_of_a_box_against_its_closed_form():
    expected = 6371**2 * np.radians(2) * (np.sin(np.radians(41)) - np.sin(np.radians(38)))
    assert area_km2(shapely.box(60, 38, 62, 41)) == pytest.approx(expected)


@pytest.mark.parametrize("seed", range(5))
def test_cell_coverage_equals_clipping_each_cell_with_geos(seed):
    rng = np.random.default_rng(seed)
    blobs = shapely.buffer(shapely.points(rng.uniform(2, 6, (5, 2))), rng.uniform(0.3, 1.9, 5), quad_segs=2)
    outline = shapely.union_all(blobs[1:]).difference(shapely.buffer(blobs[0].centroid, 0.4))
    share, x, y = cell_coverage(outline, (0, 0), (1, 1), (8, 8))
    for row, column in np.ndindex(8, 8):
        part = outline.intersection(shapely.box(column, row, column + 1, row + 1))
        assert share[row, column] == pytest.approx(part.area, abs=1e-9)
        if part.area > 1e-4:
            assert (x[row, column], y[row, column]) == pytest.approx(part.centroid.coords[0], abs=1e-8)


def test_an_outline_across_180_takes_the_short_way():
    outline = checked_outline(shapely.Polygon([(179, 0), (-179, 0), (-179, 1), (179, 1)]))
    assert outline.area == pytest.approx(2)
    assert contains(outline, np.array([-179.5, 0.0]), np.array([0.5, 0.5])).tolist() == [True, False]
    assert checked_outline(split_at_180(outline)).area == pytest.approx(2)


def test_a_self_crossing_outline_is_refused_with_the_place():
    with pytest.raises(InputError, match=r"crosses itself at longitude 67\.0000, latitude 40\.0000"):
        checked_outline(shapely.Polygon([(66, 39), (68, 41), (68, 39), (66, 41)]))


def test_a_ring_that_only_touches_itself_is_accepted():
    ring = [(0, 0), (2, 0), (1, 1), (3, 1), (2, 0), (4, 0), (4, 4), (0, 4)]
    assert checked_outline(shapely.Polygon(ring)).area == pytest.approx(15)


@pytest.mark.parametrize(
    ("geometry", "cause"),
    [
        (shapely.LineString([(0, 0), (1, 1)]), "LineString"),
        (shapely.Polygon([(0, 0), (1, 1), (2, 2)]), "no area"),
        (shapely.Polygon([(0, 80), (120, 80), (-120, 80)]), "pole"),
        (shapely.box(500_000, 4_400_000, 600_000, 4_500_000), "not a place on Earth"),
    ],
)
def test_other_bad_outlines(geometry, cause):
    with pytest.raises(InputError, match=cause):
        checked_outline(geometry)


def test_weights_off_by_rounding_are_normalised_with_a_note():
    weights, notes = normalised("abc", [0.33, 0.33, 0.33])
    assert weights == pytest.approx([1 / 3] * 3)
    assert "0.99" in str(notes[0])


def test_other_weights_are_shown_with_their_sum():
    with pytest.raises(InputError, match=r"sum to 0\.95, not 1: a = 0\.5, b = 0\.45"):
        normalised("ab", [0.5, 0.45])
    with pytest.raises(InputError, match="negative"):
        normalised("ab", [1.5, -0.5])
