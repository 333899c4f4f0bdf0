"""The flood solver against closed forms, and against the Malpasset failure of 1959."""

import csv
import math
from dataclasses import replace

import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

from isoseist.flood import Failure, ShallowWater, load_flood_study, run_flood
from isoseist.flood.breach import IDEAL_WEIR, Breach, breach_of
from isoseist.flood.dam import Dam, placed_dam
from isoseist.flood.dammed import DammedWater
from isoseist.flood.impoundment import impound
from isoseist.flood.reservoir import Reservoir
from isoseist.flood.terrain import Terrain

from verification.tables import table

G = 9.81
MALPASSET_DAM = [[4701.18, 4143.41], [4655.5, 4392.1]]
SHOHIMARDON_DAM = [[727_700, 4_427_100], [728_500, 4_425_500]]


def dam_break_m(x_over_t, upper_m, lower_m):
    """Stoker's depths, or Ritter's on a dry bed."""
    wave = math.sqrt(G * upper_m)
    fan_m = np.clip(2 * wave - x_over_t, 0, 3 * wave) ** 2 / (9 * G)
    if not lower_m:
        return fan_m

    def speed(h):
        return 2 * (wave - math.sqrt(G * h))

    middle_m = brentq(
        lambda h: speed(h) - (h - lower_m) * math.sqrt(G * (h + lower_m) / (2 * h * lower_m)), lower_m, upper_m
    )
    return np.where(x_over_t < middle_m * speed(middle_m) / (middle_m - lower_m), np.maximum(fan_m, middle_m), lower_m)


def dam_break_error(lower_m, angle_deg=0.0, cells=200):
    """L1, as a share of the exact depths of the stretch that has moved. The dam is turned against the grid."""
    y, x = np.mgrid[: cells if angle_deg else 1, :cells] + 0.5
    x, y, angle = x - x.mean(), y - y.mean(), math.radians(angle_deg)
    along, aside = x * math.cos(angle) + y * math.sin(angle), y * math.cos(angle) - x * math.sin(angle)
    water = ShallowWater(np.zeros(x.shape), np.where(along < 0, 10.0, lower_m), 1.0)
    water.advance(time_s := cells / 65)
    exact_m = dam_break_m(along / time_s, 10.0, lower_m)
    moved = (exact_m < 10 - 1e-9) & (exact_m > lower_m) & (np.abs(aside) < 5)
    return float(np.abs(water.depth_m - exact_m)[moved].sum() / exact_m[moved].sum())


def rough_ground(seed, shape=(45, 60)):
    """Pits, islands and walls, high above the sea."""
    random = np.random.default_rng(seed)
    return np.where(random.random(shape) < 0.03, np.nan, 2000 + 8 * random.normal(size=shape))


def lake_speed_m_s(seed=0):
    bed_m = rough_ground(seed)
    water = ShallowWater(bed_m, np.fmax(2005 - bed_m, 0), 10.0, wet_depth_m=1e-4)
    water.advance(300)
    return float(water.greatest_speed_m_s.max())


def bowl_error(cells=100):
    """L1 after one period of Thacker's (1981) wave in a paraboloid, whose shore moves."""
    radius = np.hypot(*(np.mgrid[:cells, :cells] + 0.5 - cells / 2)) * 3000 / cells / 1000
    swing = (1 - 0.8**2) / (1 + 0.8**2)
    bed_m = 10 * (radius**2 - 1)
    level_m = 10 * (math.sqrt(1 - swing**2) / (1 - swing) - 1 - radius**2 * ((1 - swing**2) / (1 - swing) ** 2 - 1))
    water = ShallowWater(bed_m, depth_m := np.maximum(level_m - bed_m, 0), 3000 / cells)
    water.advance(2 * math.pi * 1000 / math.sqrt(8 * G * 10))
    return float(np.abs(water.depth_m - depth_m).sum() / depth_m.sum())


def manning_error(depth_m, slope, manning=0.04):
    """Of the speed of a sheet on a long slope, which nears Manning's as a hyperbolic tangent."""
    water = ShallowWater(-slope * 20 * np.arange(1200.0)[None], depth_m, 20.0, manning=manning)
    exact_m_s = depth_m ** (2 / 3) * math.sqrt(slope) / manning
    water.advance(60 + 3 * (lag_s := exact_m_s / (G * slope)))
    return float(water.velocity_m_s[0][0, 750] / (exact_m_s * math.tanh(water.time_s / lag_s)) - 1)


def draining_error(angle_deg, width_m, side_slope=0.0, growth_min=None):
    """Of the volume that a deep basin has lost over a weir, against the equation of a level pool."""
    y, x = np.mgrid[:50, :50] + 0.5 - 25
    across = np.array([math.cos(math.radians(angle_deg)), math.sin(math.radians(angle_deg))])
    terrain = Terrain(bed_m=np.where(np.hypot(x, y) < 24, 0.0, np.nan), cell_m=10.0, west_m=0, north_m=0)
    line = 25 + np.outer([-24.5, 24.5], across[::-1] * (-1, 1))
    reservoir = impound(placed_dam(terrain, line, 0), 40.0, None, 25 - 10 * across)
    kind = "growing" if growth_min else "partial"
    failure = Failure(kind=kind, width_m=width_m, bottom_m=35, side_slope=side_slope, growth_min=growth_min)
    depth_m = np.zeros(x.shape)
    depth_m[*reservoir.cells.T] = reservoir.depths_m
    water = DammedWater(terrain.bed_m, depth_m, 10.0)
    water.build(reservoir, breach_of(failure, reservoir)[0])
    water.advance(300)

    def rise_m_s(time_s, level_m):
        grown = min(time_s / (60 * growth_min), 1) if growth_min else 1
        head_m = np.maximum(level_m - 40 + 5 * grown, 0)
        return -IDEAL_WEIR * (grown * width_m + 0.8 * side_slope * head_m) * head_m**1.5 / reservoir.area_m2

    fall_m = 40 - solve_ivp(rise_m_s, (0, 300), [40.0], rtol=1e-8, max_step=5).y[0, -1]
    return (reservoir.volume_m3 - water.volume_in_m3(reservoir.cells)) / (fall_m * reservoir.area_m2) - 1


def breached(bed_m, upper_m, lower_m, angle_deg, breach, cell_m=10.0):
    """Two levels on a square of ground, parted by a dam through its middle. The breach is placed from there.

    Also gives each cell's distance below the dam and along it, in cells.
    """
    half, angle = len(bed_m) / 2, math.radians(angle_deg)
    y, x = np.mgrid[: len(bed_m), : len(bed_m)] + 0.5 - half
    below, aside = x * math.cos(angle) + y * math.sin(angle), y * math.cos(angle) - x * math.sin(angle)
    line = half + np.outer([-2 * half, 2 * half], [math.sin(angle), -math.cos(angle)])
    dam = Dam(Terrain(bed_m=bed_m, cell_m=cell_m, west_m=0, north_m=0), line)
    # The wall passes cells that lie on its line on one side, and so must the water.
    is_behind = below < 0
    is_behind[*dam.faces.left.T], is_behind[*dam.faces.right.T] = True, False
    water = DammedWater(bed_m, np.fmax(np.where(is_behind, upper_m, lower_m) - bed_m, 0), cell_m, threads=1)
    placed = replace(breach, position_m=breach.position_m + 2 * half * cell_m)
    water.build(Reservoir(dam, upper_m, np.argwhere(is_behind)), placed)
    return water, is_behind, aside


def _outflow_m3_s(water, weights):
    """From 8 to 24 s: after the start, and before the waves reach the edge."""
    volumes_m3 = []
    for time_s in (8, 24):
        water.advance(time_s)
        volumes_m3.append((water.depth_m * weights).sum() * water.cell_m**2)
    return (volumes_m3[0] - volumes_m3[1]) / 16


def breach_m2_s(width_m, angle_deg, lower_m=0.0):
    """The outflow for a metre of a breach down to a flat bed, under 10 m of water, on cells of 10 m."""
    breach = Breach(min(width_m, 1e4), 0.0, 0.0, 0.0, 0.0, IDEAL_WEIR)
    water, is_behind, aside = breached(np.zeros((60, 60)), 10.0, lower_m, angle_deg, breach)
    if math.isinf(width_m):  # a strip in the middle, with soft sides so that its width is the same at any angle
        return _outflow_m3_s(water, is_behind * np.cos(np.pi * np.clip(aside / 10, -0.5, 0.5)) ** 2) / 50
    return _outflow_m3_s(water, is_behind) / width_m


def expected_m2_s(width_m, lower_m=0.0, cell_m=2.5):
    """The same by a closed form; or, between their ranges, by the bare solver through a gap in a wall of fine cells."""
    if math.isinf(width_m):
        depth_m = float(dam_break_m(0.0, 10.0, lower_m))
        return depth_m * 2 * (math.sqrt(G * 10) - math.sqrt(G * depth_m))
    if width_m <= 10:
        depth_m = max(lower_m, 20 / 3)
        return depth_m * math.sqrt(2 * G * (10 - depth_m))
    y, x = (np.mgrid[: round(600 / cell_m), : round(600 / cell_m)] + 0.5) * cell_m - 300
    is_wall = (x > 0) & (x < cell_m) & (np.abs(y) > width_m / 2)
    water = ShallowWater(np.where(is_wall, np.nan, 0), np.where(x < 0, 10.0, lower_m), cell_m, threads=1)
    return _outflow_m3_s(water, x < 0) / width_m


def malpasset_study(shared, duration_s=4000):
    folder = shared / "data" / "geophysics" / "malpasset"
    tables = {
        "terrain": {"manning": 0.033, "edges": "closed", "voids": "wall", "sea_level_m": 0},
        "dam": {"line": MALPASSET_DAM},
        "reservoir": {"level_m": 100},
        "failures": [{"kind": "instant"}],
        "places": {"file": "high_water_marks.csv", "radius_m": 0},
        "run": {"duration_min": duration_s / 60},
    }
    return load_flood_study(folder / "bed_20m.tif", tables)


def malpasset_misses_m(shared, outcome):
    """Ours and GeoClaw's, at the police's marks. A mark on dry ground takes the nearest flooded cell."""
    with (shared / "data" / "geophysics" / "malpasset" / "high_water_marks.csv").open(encoding="utf-8") as stream:
        marks = list(csv.DictReader(stream))
    ours = {one.place.name: one.level_m for one in outcome.places}
    levels_m = [(ours[mark["point"]], float(mark["geoclaw_2011_max_level_m"])) for mark in marks]
    return np.transpose(levels_m) - [float(mark["surveyed_max_level_m"]) for mark in marks]


def shohimardon_study(shared, **tables):
    """A made-up dam on real terrain."""
    water = {"dam": {"line": SHOHIMARDON_DAM}, "reservoir": {"volume_million_m3": 50}}
    return load_flood_study(shared / "data" / "geophysics" / "dem" / "DEM.tif", water | tables)


def rms(values):
    return float(np.sqrt(np.mean(np.square(values))))


def flood_closed_form_table(_):
    sheets = [manning_error(*case) for case in ((0.2, 0.05), (2, 0.002), (10, 0.01))]
    weirs = [draining_error(angle, *breach) for angle in (0, 20, 45) for breach in ((4,), (35,), (20, 1, 4))]
    rows = [
        ("Ritter: a dry bed, 200 cells", "L1 of depth", f"{100 * dam_break_error(0):.2f} %"),
        ("The same at 30° to the grid", "L1 of depth", f"{100 * dam_break_error(0, 30):.2f} %"),
        ("Stoker: a bed 1/10 as deep", "L1 of depth", f"{100 * dam_break_error(1):.2f} %"),
        ("The same at 30° to the grid", "L1 of depth", f"{100 * dam_break_error(1, 30):.2f} %"),
        ("Thacker: a bowl of 100 by 100 cells, one period", "L1 of depth", f"{100 * bowl_error():.2f} %"),
        ("A lake at rest among islands and walls, 300 s", "Greatest speed", f"{lake_speed_m_s():.0e} m/s"),
        ("Manning's uniform flow, 0.2 to 10 m deep", "Worst speed", f"{100 * max(map(abs, sheets)):.2f} %"),
        ("A pool through a breach, at 0, 20 and 45°", "Worst volume", f"{100 * max(map(abs, weirs)):.2f} %"),
    ]
    return table(("Case", "Measure", "Error"), rows)


def breach_table(_):
    rows = []
    for width_m in (4, 10, 20, 30, 50, 100, 200, math.inf):
        against = "Ritter, Stoker" if math.isinf(width_m) else "The ideal weir" if width_m <= 10 else "A gap"
        rows.append(["The whole dam" if math.isinf(width_m) else f"{width_m / 10:g}", against])
        for lower_m in (0, 9):
            found = np.array([breach_m2_s(width_m, angle, lower_m) for angle in range(0, 46, 5)])
            errors = 100 * (found / expected_m2_s(width_m, lower_m) - 1)
            rows[-1] += [f"{errors.min():+z.1f} to {errors.max():+z.1f}", f"{100 * np.ptp(found) / found.mean():.1f}"]
    header = ("Width in cells", "Against", "Free: error, %", "Spread, %", "Drowned: error, %", "Spread, %")
    return table(header, rows)


def malpasset_table(shared):
    (outcome,) = run_flood(malpasset_study(shared)).outcomes
    misses_m = dict(zip(("isoseist", "GeoClaw (George 2011)"), malpasset_misses_m(shared, outcome), strict=True))
    errors = (f"{abs(outcome.balance.error):.0e}", "")
    rows = [
        (name, f"{rms(miss_m):.2f}", f"{miss_m.mean():+.2f}", f"{np.abs(miss_m).max():.1f}", error)
        for (name, miss_m), error in zip(misses_m.items(), errors, strict=True)
    ]
    return table(("Program", "RMS, m", "Mean, m", "Largest, m", "Error of mass"), rows)
