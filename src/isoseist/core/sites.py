"""The places where something is computed."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from isoseist.core.arrays import Floats, Ints, freeze
from isoseist.core.errors import InputError
from isoseist.core.geodesy import check_places, distance_km, wrap_longitude
from isoseist.core.grid import Grid
from isoseist.core.soil import Soil

MAX_SITES = 2_000_000


def check_site_count(count: int) -> None:
    if count > MAX_SITES:
        raise InputError.from_code("sites_too_many", count=count, limit=MAX_SITES)


@dataclass(frozen=True, eq=False)
class Sites:
    """The places at which shaking is computed.

    Parameters
    ----------
    lon, lat : array_like
        Decimal degrees of WGS84; east and north are positive.
    names : tuple of str
        A name for every site, or none.
    grid : Grid, optional
        The grid on whose nodes the sites lie. Maps need one.
    soil : Soil, optional
        The sites' soil. Ground-motion models need it.

    Examples
    --------
    >>> towns = Sites([69.28, 66.96], [41.31, 39.65], ("Tashkent", "Samarkand"))
    >>> towns.names[towns.nearest(67, 40)]
    'Samarkand'
    """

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
            raise InputError.from_code("site_names_differ_in_number")

    @classmethod
    def on_grid(cls, grid: Grid) -> Self:
        """Make a site of every node, from west to east within a row and row by row northward.

        Parameters
        ----------
        grid : Grid
            The nodes.
        """
        check_site_count(grid.columns * grid.rows)
        lon, lat = np.meshgrid(np.round(wrap_longitude(grid.lons), 9), grid.lats)
        return cls(lon.ravel(), lat.ravel(), grid=grid)

    def __len__(self) -> int:
        return len(self.lon)

    def take(self, which: Ints) -> "Sites":
        """Give some of the sites, without the grid.

        Parameters
        ----------
        which : array of int
            Their indices.
        """
        names = tuple(self.names[site] for site in which) if self.names else ()
        return Sites(self.lon[which], self.lat[which], names, soil=self.soil and self.soil.take(which))

    def joined(self, others: "Sites") -> "Sites":
        """Give these sites and then others, without names; with their soil if both sets have one.

        Parameters
        ----------
        others : Sites
            The sites to append.
        """
        soil = None
        if self.soil and others.soil:
            first, second = self.soil.for_count(len(self)), others.soil.for_count(len(others))
            columns = {name: np.append(first[name], second[name]) for name in first}
            # One value for all stays one, which spares the models much work.
            for name, values in columns.items():
                if len(np.unique(values)) == 1:
                    columns[name] = values[:1]
            soil = Soil(**columns)
        return Sites(np.append(self.lon, others.lon), np.append(self.lat, others.lat), soil=soil)

    def with_soil_of(self, others: "Sites") -> Self:
        """Give these sites, each with the soil of the nearest of the others.

        Parameters
        ----------
        others : Sites
            The sites whose soil is known.
        """
        nearest = np.array([others.nearest(lon, lat) for lon, lat in zip(self.lon, self.lat, strict=True)])
        return replace(self, soil=others.soil and others.soil.take(nearest))

    def nearest(self, lon: float, lat: float) -> int:
        """Find the index of the site that is nearest to a place.

        Parameters
        ----------
        lon, lat : float
            The place, in degrees.
        """
        return int(distance_km(self.lon, self.lat, lon, lat).argmin())

    def nearest_km(self, lon: float, lat: float) -> float:
        """Find the distance from a place to the nearest site, in km.

        Parameters
        ----------
        lon, lat : float
            The place, in degrees.
        """
        return float(distance_km(self.lon, self.lat, lon, lat).min())

    def raster(self, values: Floats) -> Floats:
        """Arrange values on the grid, in rows from south to north, with NaN at nodes that have no site.

        Parameters
        ----------
        values : ndarray
            One value for each site.
        """
        if self.grid is None:
            raise InputError.from_code("sites_not_on_grid")
        raster = np.full((self.grid.rows, self.grid.columns), np.nan)
        raster[self.grid.locate(self.lon, self.lat)] = values
        return raster
