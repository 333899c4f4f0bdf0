"""The places where something is computed."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from isoseist.core.arrays import Floats, Ints, freeze
from isoseist.core.errors import InputError
from isoseist.core.geodesy import check_places, distance_km, wrap_longitude
from isoseist.core.grid import Grid
from isoseist.core.soil import Soil

MOST_SITES = 2_000_000


def check_site_count(count: int) -> None:
    if count > MOST_SITES:
        raise InputError(
            f"{count:,} sites are more than the limit of {MOST_SITES:,}",
            "Use a larger step, or split the area into several studies.",
        )


@dataclass(frozen=True, eq=False)
class Sites:
    """Places in decimal degrees, with their names, their grid and their soil if they have any."""

    lon: Floats
    lat: Floats
    names: tuple[str, ...] = ()
    grid: Grid | None = None
    soil: Soil | None = None

    def __post_init__(self) -> None:
        check_places(freeze(self, "lon"), freeze(self, "lat"))
        check_site_count(len(self))
        if self.soil:
            self.soil.for_count(len(self))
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

    def take(self, which: Ints) -> "Sites":
        names = tuple(self.names[site] for site in which) if self.names else ()
        return Sites(self.lon[which], self.lat[which], names, soil=self.soil and self.soil.take(which))

    def joined(self, others: "Sites") -> "Sites":
        """These places and then the others, without names; with their soil if both have one."""
        soil = None
        if self.soil and others.soil:
            first, second = self.soil.for_count(len(self)), others.soil.for_count(len(others))
            columns = {name: np.append(first[name], second[name]) for name in first}
            # One value for all stays one, which spares the models much work.
            soil = Soil(**{name: v if len(np.unique(v)) > 1 else v[:1] for name, v in columns.items()})
        return Sites(np.append(self.lon, others.lon), np.append(self.lat, others.lat), soil=soil)

    def with_soil_of(self, others: "Sites") -> Self:
        """These places, each with the soil of the nearest of the others."""
        nearest = np.array([others.nearest(lon, lat) for lon, lat in zip(self.lon, self.lat, strict=True)])
        return replace(self, soil=others.soil and others.soil.take(nearest))

    def nearest(self, lon: float, lat: float) -> int:
        return int(distance_km(self.lon, self.lat, lon, lat).argmin())

    def nearest_km(self, lon: float, lat: float) -> float:
        return float(distance_km(self.lon, self.lat, lon, lat).min())

    def raster(self, values: Floats) -> Floats:
        """One value a site as rows from south to north, with NaN at nodes that have no site."""
        if self.grid is None:
            raise InputError("the sites do not lie on a regular grid")
        raster = np.full((self.grid.rows, self.grid.columns), np.nan)
        raster[self.grid.locate(self.lon, self.lat)] = values
        return raster
