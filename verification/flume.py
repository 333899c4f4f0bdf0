"""The flood solver against the laboratory dam break of Soares-Frazão and Zech (2007), with a building in its way."""

import numpy as np
import shapely

from isoseist.flood import ShallowWater

from verification.tables import table

LENGTH_M, WIDTH_M, GATE_M = 35.8, 3.6, 6.75
BANK_HEIGHT_M, BANK_WIDTH_M = 0.155, 0.34
UPPER_LEVEL_M, LOWER_LEVEL_M, MANNING = 0.4, 0.02, 0.01
TIMES_S = np.arange(0, 601) * 0.05
# The wave has arrived at a gauge once the depth there has changed by this much.
ARRIVAL_M = 0.02


def _folder(shared):
    return shared / "data" / "geophysics" / "dam_break_ucl"


def _positions(path):
    return np.loadtxt(path, delimiter=",", skiprows=1)[:, :2]


def measured_depths_m(shared):
    """By time and gauge."""
    rows = np.loadtxt(_folder(shared) / "building_gauges_h.txt", skiprows=2)
    return np.column_stack([np.interp(TIMES_S, rows[:, 0], gauge) for gauge in rows[:, 1:].T])


def computed_depths_m(shared, cell_m):
    """By time and gauge, between the four nearest cells. The gate's abutments and the building are walls."""
    from scipy.ndimage import map_coordinates

    y, x = (np.indices((round(WIDTH_M / cell_m), round(LENGTH_M / cell_m))) + 0.5) * cell_m
    bed_m = BANK_HEIGHT_M * np.maximum(1 - np.minimum(y, WIDTH_M - y) / BANK_WIDTH_M, 0)
    for name in ("dam_1", "dam_2", "building"):
        wall = shapely.Polygon(_positions(_folder(shared) / f"{name}.csv"))
        # The shift settles cells whose centres lie on an outline.
        bed_m[shapely.contains_xy(wall, x + 1e-6, y)] = np.nan
    depth_m = np.fmax(np.where(x + 1e-6 < GATE_M, UPPER_LEVEL_M, LOWER_LEVEL_M) - bed_m, 0)
    water = ShallowWater(bed_m, depth_m, cell_m, manning=MANNING, threads=1)
    gauges = (_positions(_folder(shared) / "point_gauges.csv") / cell_m - 0.5).T[::-1]
    depths_m = []
    for time_s in TIMES_S:
        water.advance(time_s)
        depths_m.append(map_coordinates(water.depth_m, gauges, order=1))
    return np.array(depths_m)


def arrivals_s(depths_m):
    """From each gauge's own first reading, since those below the gate read 0 on the wet bed."""
    arrivals = []
    for change_m in np.abs(depths_m - depths_m[0]).T:
        first = np.argmax(change_m > ARRIVAL_M)
        arrivals.append(np.interp(ARRIVAL_M, change_m[first - 1 : first + 1], TIMES_S[first - 1 : first + 1]))
    return np.array(arrivals)


def rms_m(differences_m):
    return np.sqrt(np.mean(differences_m**2, axis=0))


def flume_table(shared):
    measured_m = measured_depths_m(shared)
    coarse_m, fine_m = (computed_depths_m(shared, cell_m) for cell_m in (0.1, 0.05))
    series_m = (measured_m, coarse_m, fine_m)
    columns = [
        ([arrivals_s(one) for one in series_m], ".2f"),
        ([100 * one.max(axis=0) for one in series_m], ".1f"),
        ([100 * one.mean(axis=0) for one in series_m], ".1f"),
        ([100 * rms_m(one - measured_m) for one in (coarse_m, fine_m)], ".1f"),
        ([100 * measured_m.std(axis=0)], ".1f"),
    ]
    rows = [
        (f"G{gauge + 1}", *(" / ".join(format(one[gauge], style) for one in values) for values, style in columns))
        for gauge in range(measured_m.shape[1])
    ]
    header = ("Gauge", "Arrival, s", "Greatest depth, cm", "Mean depth, cm", "RMS error, cm", "RMS of a constant, cm")
    return table(header, rows)
