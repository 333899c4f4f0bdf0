"""Floating ruptures on faults of varying width: against OpenQuake 3.26.2, a plain enumeration, and their properties."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from isoseist.attenuation import Inputs, get_model
from isoseist.core import PGA, Sites
from isoseist.hazard import Calculation, load_study, run_study
from isoseist.hazard.integral.floating_positions import positions_on
from isoseist.sources import Surface

from support.builders import PGA_LEVELS, hazard_of, tree_of, write
from support.judge import chance_of_exceeding, local_km, slow_curves
from verification.complex_faults import MODEL, SITES, differences_percent, fault, limit_percent, pga_g
from verification.jobs import level_of

EDGES = MODEL["edges"]
TAPERED = Path(__file__).parent / "cases" / "tapered"


@pytest.mark.parametrize("mesh_km", [5, 2, 0.25])
def test_the_tapered_job_at_any_mesh(tmp_path, mesh_km):
    """OpenQuake gives the first values on a 2 km mesh, and the second for the mirror image of fault and sites."""
    given, mirrored = np.array([0.3061, 0.3608, 0.3227]), np.array([0.2907, 0.3617, 0.3282])
    write(tmp_path / "source.xml", (TAPERED / "source.xml").read_text("utf-8"))
    write(tmp_path / "job.ini", (TAPERED / "job.ini").read_text("utf-8").replace("ing = 2", f"ing = {mesh_km}"))
    hazard = run_study(load_study(tmp_path / "job.ini")).at_sites["PGA"]
    found = np.exp(level_of(0.1, np.log(hazard.levels), hazard.curves))
    assert found == pytest.approx((given + mirrored) / 2, rel=0.005)
    assert found == pytest.approx(given, rel=0.03)


@pytest.mark.parametrize("name", EDGES)
def test_shapes_against_openquake(name):
    ours, between_mirror_images = differences_percent(name)
    assert ours <= limit_percent(between_mirror_images)


def random_edges(seed):
    """A bent, listric fault that dips east, with edges of unequal lengths and a width that varies fourfold."""
    rng = np.random.default_rng(seed)
    top = np.column_stack([70 + rng.uniform(-0.05, 0.05, 4), np.linspace(40, 41, 4), rng.uniform(0, 2, 4)])
    down = np.column_stack([rng.uniform(0.05, 0.2, 4), rng.uniform(-0.08, 0.08, 4), rng.uniform(6, 24, 4)])
    return [top, top + down * (0.3, 0.5, 0.6), top + down]


@pytest.mark.parametrize("cell_km", [0, 3])
@pytest.mark.parametrize("seed", range(3))
def test_a_mirrored_fault_gives_mirrored_hazard(seed, cell_km):
    edges = random_edges(seed)
    expected = pga_g(fault(edges, cell_km))
    north_south = [edge * (1, -1, 1) for edge in edges], replace(SITES, lat=-SITES.lat)
    east_west = [edge * (-1, 1, 1) for edge in edges], replace(SITES, lon=-SITES.lon)
    for mirrored, sites in (north_south, east_west):
        assert pga_g(fault(mirrored, cell_km), sites) == pytest.approx(expected, rel=0.002)


@pytest.mark.parametrize("edges", [EDGES["tapered"], EDGES["bulging"], random_edges(0), random_edges(1)])
def test_refining_the_mesh_converges(edges):
    maps = np.log([pga_g(fault(edges, cell_km)) for cell_km in (8, 2, 0.5, 0.125, 0.03)])
    changes = np.abs(np.diff(maps, axis=0)).max(axis=(1, 2))
    assert (np.diff(changes) < 0).all()
    assert changes[-1] < 0.005


def test_a_fine_mesh_does_not_empty_an_end_that_is_too_narrow_for_the_rupture():
    """OpenQuake's PGA at that end falls from 0.165 g on a 5 km mesh to 0.073 g on a 2 km one."""
    edges = [[[70, 40, 0], [70, 42.25, 0]], [[70.05, 40, 10], [70.4, 42.25, 35]]]
    sites = Sites([69.9] * 3, [40.4, 41.125, 41.85], soil=SITES.soil)
    usual, *finer = (pga_g(fault(edges, cell_km, magnitudes=[7.0]), sites) for cell_km in (5, 2, 1, 0.2))
    for maps in finer:
        assert maps == pytest.approx(usual, rel=0.05)


@pytest.mark.parametrize("seed", range(2))
def test_finer_rupture_steps_change_nothing(seed):
    tree = tree_of(fault(random_edges(seed), cell_km=2, magnitudes=[6.2, 6.8]), model="CY14")
    usual, fine = (hazard_of(tree, SITES, PGA_LEVELS, measure=PGA, rupture_step_km=km).maps for km in (None, 0.4))
    assert usual == pytest.approx(fine, rel=0.01)


@pytest.mark.parametrize("name", ["tapered", "wedge", "unequal", "splayed"])
def test_every_rupture_has_its_area_and_lies_on_the_fault(name):
    surface = Surface.from_edges(EDGES[name])
    rows, columns = surface.cell_areas_km2.shape
    sizes = np.array([[6, 4], [24, 16], [45, 26], [200, 5]], dtype=float)
    for size, extents in zip(sizes, positions_on(surface, sizes, 0).extents, strict=True):
        start, end, top, bottom = extents.reshape(-1, 4).T[:, :, None]
        left, right = (np.interp(km, surface.along_km, np.arange(columns + 1)) for km in (start, end))
        along = np.clip(right - np.arange(columns), 0, 1) - np.clip(left - np.arange(columns), 0, 1)
        down = np.clip(bottom - np.arange(rows), 0, 1) - np.clip(top - np.arange(rows), 0, 1)
        assert np.einsum("nr,rc,nc->n", down, surface.cell_areas_km2, along) == pytest.approx(size.prod(), rel=0.01)


def test_a_fault_that_ends_in_a_point_is_the_limit_of_a_narrow_end():
    pointed = [[(70, 40, 0), (70, 41, 0)], [(70, 40, 0), (70.2, 41, 25)]]
    narrow = [pointed[0], [(70.0002, 40, 0.03), (70.2, 41, 25)]]
    assert pga_g(fault(pointed)) == pytest.approx(pga_g(fault(narrow)), rel=0.003)


def test_a_barely_tapered_fault_against_the_plain_integral_of_a_rectangle():
    top = [(70, 40, 0), (70, 41, 0)]
    tapered = fault([top, [(70.1478, 40, 14.89), (70.1522, 41, 15.11)]], 0, [6.0, 6.5, 7.2])
    assert not tapered.surface.is_even
    plane = Surface.from_trace([(70, 40), (70, 41)], dip_deg=tapered.surface.dip_deg, upper_km=0, lower_km=15)
    slow = slow_curves(tree_of(replace(tapered, surface=plane), model="CY14"), SITES, PGA, PGA_LEVELS, Calculation())
    fast = hazard_of(tree_of(tapered, model="CY14"), SITES, PGA_LEVELS, measure=PGA).curves
    axis = np.log(PGA_LEVELS)
    assert level_of(0.02, axis, fast) == pytest.approx(level_of(0.02, axis, slow), abs=0.01)


def even_points(line, count):
    along = np.append(0, np.linalg.norm(np.diff(line, axis=0), axis=1).cumsum())
    return np.column_stack([np.interp(np.linspace(0, along[-1], count), along, axis) for axis in line.T])


def enumerated_distances(edges, length_km, area_km2, sites_km):
    """Every rupture on a grid of points: its weight, and its distance from each site. No mesh is assumed."""
    lines = [np.column_stack([local_km(*edge.T[:2], 70, 40.5), edge[:, 2]]) for edge in map(np.array, edges)]
    columns = np.stack([even_points(line, 241) for line in lines], axis=1)
    grid = np.stack([even_points(column, 81) for column in columns], axis=1)
    cells = np.linalg.norm(np.cross(grid[1:, 1:] - grid[:-1, :-1], grid[1:, :-1] - grid[:-1, 1:]), axis=-1) / 2
    distances = np.linalg.norm(grid[None] - sites_km[:, None, None], axis=-1)
    halves = np.rint(120 * length_km / np.linalg.norm(np.diff(grid, axis=1), axis=-1).sum(axis=1)).astype(int)
    by_centre, some_too_wide = [], False
    for centre in range(1, 240, 2):
        extents = []
        for top, half in enumerate(halves[:-1]):
            if half <= centre <= 240 - half:
                areas = cells[top:, centre - half : centre + half].sum(axis=1).cumsum()
                if areas[-1] >= area_km2:
                    extents.append((top, top + 1 + np.abs(areas - area_km2).argmin(), half))
        if not extents:
            for half in range(halves[0], min(centre, 240 - centre) + 1):
                if cells[:, centre - half : centre + half].sum() >= area_km2:
                    extents, some_too_wide = [(0, 80, half)], True
                    break
        by_centre.append(
            [distances[:, a : b + 1, centre - half : centre + half + 1].min(axis=(1, 2)) for a, b, half in extents]
        )
    weights = np.array([1 / len(some) if some_too_wide else 1 for some in by_centre for _ in some])
    return weights / weights.sum(), np.array([one for some in by_centre for one in some])


@pytest.mark.parametrize(
    ("name", "mw"), [("tapered", 6.7), ("bulging", 7.0), ("bent", 6.2), ("listric", 6.5), ("unequal", 6.4)]
)
def test_without_a_mesh_against_a_plain_enumeration(name, mw):
    source, model = fault(EDGES[name], 0, [mw]), get_model("Sadigh1997")
    area_km2 = source.floating.scaling.area_km2(mw, source.rake_deg)
    sites_km = np.column_stack([local_km(SITES.lon, SITES.lat, 70, 40.5), np.zeros(len(SITES))])
    weights, rrup_km = enumerated_distances(EDGES[name], np.sqrt(1.5 * area_km2), area_km2, sites_km)
    given = {"magnitude": mw, "rrup_km": rrup_km, "rake_deg": 90, "vs30_m_s": 800}
    mean, sigma = model.predict(PGA, Inputs(**{key: np.asarray(value, float) for key, value in given.items()}))
    axis = np.log(PGA_LEVELS)
    slow = -np.expm1(-50 * 0.01 * np.tensordot(weights, chance_of_exceeding(axis, mean, sigma, 3), 1))
    fast = hazard_of(tree_of(source, model="Sadigh1997"), SITES, PGA_LEVELS, measure=PGA).curves
    for poe in (0.1, 0.02):
        assert level_of(poe, axis, fast) == pytest.approx(level_of(poe, axis, slow), abs=0.02)
