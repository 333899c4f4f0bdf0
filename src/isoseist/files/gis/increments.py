"""Increments of intensity for the ground, from a raster or from polygons."""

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
from isoseist.files.gis.layers import files_of, read_layer
from isoseist.files.gis.rasters import is_raster, may_hold_categories, sample_raster
from isoseist.files.tables.headers import Field, missing_column
from isoseist.files.tables.read import Table
from isoseist.files.tables.sites import INCREMENT_HEADER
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
    """A raster at `path` if there are no `polygons`, which are pairs of an outline and its increment, largest first."""

    path: Path
    polygons: Sequence[tuple[Outline, float]]
    crs: str | None
    notes: Sequence[Note]
    inputs: Mapping[Path, str]

    def at(self, lon: Floats, lat: Floats) -> Floats:
        """NaN where the file has nothing."""
        if not self.polygons:
            return self._from_raster(sample_raster(self.path, lon, lat, self.crs))
        values, by_latitude = np.full(len(lon), np.nan), np.argsort(lat)
        ordered = lat[by_latitude]
        for outline, increment in self.polygons:
            near = by_latitude[
                np.searchsorted(ordered, outline.bounds[1]) : np.searchsorted(ordered, outline.bounds[3], "right")
            ]
            values[near[contains(outline, lon[near], lat[near])]] = increment
        return values

    def doubts(self, lon: Floats, lat: Floats) -> list[Note]:
        """A raster has no header to say what it holds, and other small numbers pass for increments."""
        if self.polygons:
            return []
        values = sample_raster(self.path, lon, lat, self.crs)
        if not len(values := values[np.isfinite(values)]):
            return []
        low, high = float(values.min()), float(values.max())
        note = warning("soil_only_raises", file=self.path.name, low=low, high=high)
        is_odd = high >= _UNUSUAL_INCREMENT or 0 < low < high
        return [note] * (low >= 0 and high <= LARGEST_INCREMENT and is_odd)

    def _from_raster(self, values: Floats) -> Floats:
        known = values[np.isfinite(values)]
        if (np.abs(known) <= LARGEST_INCREMENT).all():
            return values
        if ((known >= _VS30_M_S[0]) & (known <= _VS30_M_S[1])).all():
            return increment_of_vs30(values)
        raise InputError.from_code("increments_raster_out_of_range", file=self.path, low=known.min(), high=known.max())


def increment_of_vs30(vs30_m_s: Floats) -> Floats:
    return floats(_PER_LG * np.log10(_AVERAGE_VS30_M_S / vs30_m_s))


def read_soil(path: str | PathLike[str], *, layer: str | None = None, crs: str | None = None) -> SoilIncrements:
    """A raster of increments or of Vs30; or polygons with an `increment`, a `category` (I to III) or `vs30`."""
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
    for other in (table.numbers("category", _category), increment_of_vs30(given["vs30_m_s"])):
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
        {part: checksum(part) for part in files_of(path)},
    )


def _unused_notes(table: Table) -> list[Note]:
    """Beside categories or Vs30, an attribute of increments that is not recognised would have come first."""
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


def _category(cell: str) -> float:
    if not cell.strip() or cell.strip() == "0":
        return np.nan
    vs30_m_s = category_vs30_m_s({"1": "I", "2": "II", "3": "III"}.get(cell.strip(), cell))
    if not vs30_m_s:
        raise ValueError(message("cell_not_a_category"))
    return float(np.sign(_AVERAGE_VS30_M_S - vs30_m_s))
