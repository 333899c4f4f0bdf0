"""Soil increments of intensity, from a raster or from polygons."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

import numpy as np
import shapely

from isoseist.core.arrays import Floats, floats
from isoseist.core.errors import InputError, abridge, at_feature, located
from isoseist.core.messages import message
from isoseist.core.notes import Note, assumption, warning
from isoseist.core.polygons import Outline, checked_outline, contains
from isoseist.core.soil import category_vs30_m_s
from isoseist.files.gis.attributes import checked_numbers
from isoseist.files.gis.layers import checksums_of, read_layer
from isoseist.files.gis.rasters import is_raster, may_hold_categories, sample_raster
from isoseist.files.tables.headers import Field, missing_column
from isoseist.files.tables.sites import INCREMENT_HEADER
from isoseist.files.tables.table import Table
from isoseist.files.text import checksum

_FIELDS = (
    Field("increment", "increment, delta i, di, δi, приращение, приращение балльности, приращение интенсивности"),
    Field("category", "category, soil category, категория, категория грунта"),
    Field("vs30_m_s", "vs30 m s, vs30"),
)
LARGEST_INCREMENT, _VS30_M_S = 3.0, (50.0, 5000.0)
# Medvedev's factor on lg of the ratio of impedances, here of velocities alone; against soil of category II.
_PER_LG, _AVERAGE_VS30_M_S = 1.67, 450.0
# The softest category adds one degree.
_UNUSUAL_INCREMENT = 2.0


@dataclass(frozen=True, eq=False)
class SoilIncrements:
    """A map of the increments of intensity for the soil, relative to average soil (category II).

    Attributes
    ----------
    path : pathlib.Path
        The file. It is a raster if there are no `polygons`.
    polygons : sequence of (shapely polygon, float)
        Each outline, in degrees, with its increment in degrees of intensity. The largest comes first, so that a
        smaller polygon inside it prevails.
    crs : str or None
        The coordinate system that the caller stated in place of the file's own.
    notes : sequence of Note
        The assumptions and warnings of reading the file.
    inputs : mapping of pathlib.Path to str
        The SHA-256 of each file that was read.
    """

    path: Path
    polygons: Sequence[tuple[Outline, float]]
    crs: str | None
    notes: Sequence[Note]
    inputs: Mapping[Path, str]

    def at(self, lon: Floats, lat: Floats) -> Floats:
        """Give the increments at some places.

        Parameters
        ----------
        lon, lat : numpy.ndarray
            Longitudes and latitudes, in degrees.

        Returns
        -------
        numpy.ndarray
            Increments in degrees of intensity; NaN where the map has no value.
        """
        if not self.polygons:
            return self._from_raster(sample_raster(self.path, lon, lat, self.crs))
        values, by_latitude = np.full(len(lon), np.nan), np.argsort(lat)
        sorted_lat = lat[by_latitude]
        for outline, increment in self.polygons:
            _, south, _, north = outline.bounds
            near = by_latitude[np.searchsorted(sorted_lat, south) : np.searchsorted(sorted_lat, north, "right")]
            values[near[contains(outline, lon[near], lat[near])]] = increment
        return values

    def doubts(self, lon: Floats, lat: Floats) -> list[Note]:
        """Warn if a raster seems to hold other small numbers, such as soil categories, and not increments.

        Parameters
        ----------
        lon, lat : numpy.ndarray
            The places at which the map is used, in degrees.

        Returns
        -------
        list of Note
            One warning, or none.
        """
        if self.polygons:
            return []
        values = sample_raster(self.path, lon, lat, self.crs)
        values = values[np.isfinite(values)]
        if not len(values):
            return []
        low, high = float(values.min()), float(values.max())
        is_unusual = high >= _UNUSUAL_INCREMENT or 0 < low < high
        if low >= 0 and high <= LARGEST_INCREMENT and is_unusual:
            return [warning("soil_only_raises", file=self.path.name, low=low, high=high)]
        return []

    def _from_raster(self, values: Floats) -> Floats:
        known = values[np.isfinite(values)]
        if (np.abs(known) <= LARGEST_INCREMENT).all():
            return values
        if ((known >= _VS30_M_S[0]) & (known <= _VS30_M_S[1])).all():
            return increment_of_vs30(values)
        raise InputError.from_code("increments_raster_out_of_range", file=self.path, low=known.min(), high=known.max())


def increment_of_vs30(vs30_m_s: Floats) -> Floats:
    """The increment of intensity, 1.67 lg(450 / Vs30), by Medvedev's method of seismic impedances."""
    return floats(_PER_LG * np.log10(_AVERAGE_VS30_M_S / vs30_m_s))


def read_soil(path: str | PathLike[str], *, layer: str | None = None, crs: str | None = None) -> SoilIncrements:
    """Read a map of soil increments of intensity.

    A raster holds increments from −3 to 3, or Vs30 in m/s. Polygons have an attribute `increment`, `category` (I to
    III) or `vs30`, of which the first that is filled is used. Categories I and III count as −1 and +1, and Vs30 as
    1.67 lg(450 / Vs30).

    Parameters
    ----------
    path : str or path-like
        A raster, or a GIS file of polygons.
    layer : str, optional
        The layer's name, if the file has several.
    crs : str, optional
        A coordinate system in place of the file's own, such as "EPSG:28412".

    Returns
    -------
    SoilIncrements
        The map, whose method `at` gives the increments at any places.
    """
    path = Path(path)
    note = assumption("soil_increments", file=path.name)
    if is_raster(path):
        if may_hold_categories(path, crs):
            raise InputError.from_code("increments_raster_of_categories", file=path)
        return SoilIncrements(path, (), crs, [note], {path: checksum(path)})
    features = read_layer(path, _FIELDS, layer=layer, crs=crs)
    table = features.attributes
    if not table.cells:
        with located(path):
            raise missing_column("increment", table.all_headers, {}, message("remedy_name_increments"))
    given = checked_numbers(table, {"increment": (-LARGEST_INCREMENT, LARGEST_INCREMENT), "vs30_m_s": _VS30_M_S})
    increments = given["increment"]
    for other in (table.numbers("category", _category_increment), increment_of_vs30(given["vs30_m_s"])):
        increments = np.where(np.isnan(increments), other, increments)
    polygons = []
    for number in np.flatnonzero(np.isfinite(increments)).tolist():
        with located(path, at_feature(number + 1)):
            polygons.append((checked_outline(features.geometries[number]), float(increments[number])))
    if not polygons:
        raise InputError.from_code("increments_all_empty", file=path)
    shapely.prepare([outline for outline, _ in polygons])
    polygons.sort(key=lambda pair: -pair[0].area)
    return SoilIncrements(
        path,
        polygons,
        crs,
        [*table.notes, *_unused_notes(table), note],
        checksums_of(path),
    )


def _unused_notes(table: Table) -> list[Note]:
    """Warn of an unrecognised attribute that may hold increments, which would have had priority."""
    if "increment" in table:
        return []
    likely = [
        header
        for header in table.all_headers
        if header not in table.headers.values() and re.search(INCREMENT_HEADER, header.lower())
    ]
    if not likely:
        return []
    return [warning("increments_unused", file=table.path.name, attributes=abridge(likely))]


def _category_increment(cell: str) -> float:
    if not cell.strip() or cell.strip() == "0":
        return np.nan
    vs30_m_s = category_vs30_m_s({"1": "I", "2": "II", "3": "III"}.get(cell.strip(), cell))
    if not vs30_m_s:
        raise ValueError(message("cell_not_a_category"))
    return float(np.sign(_AVERAGE_VS30_M_S - vs30_m_s))
