"""Remake the simulated valley of the example `flood`: a gorge that opens on to a plain."""

from pathlib import Path

import numpy as np
import shapely
from pyproj import Transformer
from scipy import ndimage

from isoseist.files.output.writers import write_csv, write_geojson, write_pixels

FOLDER = Path(__file__).parents[1] / "src" / "isoseist" / "examples" / "flood"
CRS, CELL_M, WEST_M, NORTH_M = "EPSG:32642", 50.0, 300_000.0, 4_702_500.0
DAM_M = 3500.0
# Along the valley, aside from its floor, and people.
PLACES = {
    "Village A": (5500, 150, 420),
    "Village B": (8500, -250, 1300),
    "Farm on the hill": (7200, 1300, 35),
    "Town": (12_000, 300, 8600),
}


def floor_m(x):
    return 450 * np.sin(x / 1100) * np.clip((x - 1000) / 4000, 0.3, 1)


def heights_m():
    y, x = CELL_M * (np.mgrid[:100, :280] + 0.5)
    aside = 2500 - y - floor_m(x)
    opening = 1 / (1 + np.exp((9000 - x) / 1200))
    width = 420 + 500 * np.exp(-(((x - 2200) / 900) ** 2)) + 1300 * opening
    walls = (210 - 180 * opening) * (1 - np.exp(-((aside / width) ** 2))) + 0.006 * np.abs(aside)
    rough = ndimage.gaussian_filter(np.random.default_rng(1).normal(size=x.shape), 4)
    return 800 + 190 * np.exp(-x / 9000) + walls * (1 + 1.6 * rough)


def degrees(x, aside):
    east, north = WEST_M + x, NORTH_M - 2500 + floor_m(x) + aside
    return np.round(Transformer.from_crs(CRS, "EPSG:4326", always_xy=True).transform(east, north), 5).tolist()


def main():
    transform = (CELL_M, 0, WEST_M, 0, -CELL_M, NORTH_M)
    # Sixteenths of a metre compress well.
    write_pixels(FOLDER / "terrain.tif", np.round(16 * heights_m()) / 16, CRS, transform, {"content": "simulated"})
    write_geojson(FOLDER / "dam.geojson", [(shapely.LineString([degrees(DAM_M, side) for side in (400, -400)]), {})])
    rows = [(name, *degrees(x, aside), people) for name, (x, aside, people) in PLACES.items()]
    write_csv(FOLDER / "places.csv", ("name", "lon", "lat", "people"), rows)


if __name__ == "__main__":
    main()
