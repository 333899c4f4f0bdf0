"""A straight V-shaped valley, whose reservoir and cross-sections have closed forms."""

import numpy as np
from pyproj import Transformer

from isoseist.files.output.writers import write_pixels
from isoseist.flood import load_flood_study

CRS, CELL_M, WEST_M, NORTH_M = "EPSG:32642", 20.0, 500_000.0, 4_500_410.0
FALL, SIDES = 0.02, 0.2
FLOOR_M = NORTH_M - 410
DAM = [[WEST_M + 1200, FLOOR_M + 200], [WEST_M + 1200, FLOOR_M - 200]]
# 20 m over the dam's foot, the water is a pyramid.
LEVEL_M, VOLUME_M3 = 996.0, 20**3 / (3 * FALL * SIDES)


def heights_m():
    y, x = CELL_M * (np.mgrid[:41, :160] + 0.5)
    return 1000 - FALL * x + SIDES * np.abs(y - 410)


def write_terrain(path, bed_m=None, crs=CRS):
    write_pixels(path, heights_m() if bed_m is None else bed_m, crs, (CELL_M, 0, WEST_M, 0, -CELL_M, NORTH_M), {})
    return path


def degrees(*points):
    return np.column_stack(Transformer.from_crs(CRS, 4326, always_xy=True).transform(*np.transpose(points))).tolist()


def study_on(path, **tables):
    usual = {"dam": {"line": DAM}, "reservoir": {"level_m": LEVEL_M}, "failures": [{"kind": "instant"}]}
    return load_flood_study(path, usual | tables)
