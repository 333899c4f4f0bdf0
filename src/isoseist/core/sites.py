"""The places where something is computed."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from isoseist.core.arrays import Floats, freeze
from isoseist.core.errors import InputError
from isoseist.core.geodesy import check_places, distance_km, wrap_longitude
from isoseist.core.grid import Grid

MOST_SITES = 2_000_000


def check_site_count(count: int) -> None:
    if count > MOST_SITES:
        raise InputError(
            f"{count:,} sites are more than the limit of {MOST_SITES:,}",
            "Use a larger step, or split the area into several studies.",
        )


@dataclass(frozen=True, eq=False)
class Sites:
    """Places in decimal degrees, with their names if they have any and their grid if they lie on one."""

    lon: Floats
    lat: Floats
    names: tuple[str, ...] = ()
    grid: Grid | None = None

    def __post_init__(self) -> None:
        check_places(freeze(self, "lon"), freeze(self, "lat"))
        check_site_count(len(self))
        if self.names and len(self.names) != len(self):
            raise InputError("names and places differ in number", "Give a name for every site, or none.")

    @classmethod
    def on_grid(cls, grid: Grid) -> Self:
        """Every node, west to east within a row and row by row northward."""
        check_site_count(grid.columns * grid.rows)
        lon, lat = np.meshgrid(np.round(wrap_longitude(grid.lons), 9), grid.lats)
        return cls(lon.ravel(), lat.ravel(), grid=grid)

    def __len__(self) -> int:
        return len(self.lon)

    def nearest_km(self, lon: float, lat: float) -> float:
        return float(distance_km(self.lon, self.lat, lon, lat).min())

    def raster(self, values: Floats) -> Floats:
        """One value a site as rows from south to north, with NaN at nodes that have no site."""
        if self.grid is None:
            raise InputError("the sites do not lie on a regular grid")
        raster = np.full((self.grid.rows, self.grid.columns), np.nan)
        raster[self.grid.locate(self.lon, self.lat)] = values
        return raster
