"""Tectonic regions, which choose the models of ground motion."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np
import shapely
from shapely import affinity

from isoseist.core.arrays import Mask, floats
from isoseist.core.geodesy import from_cartesian, wrap_longitude
from isoseist.core.polygons import Outline, area_km2, contains, polygons_of
from isoseist.sources.cells import Cells
from isoseist.sources.source import CRUST, AreaSource, FaultSource, GriddedSource, Source

_SLIVER = 1e-6


class Regions:
    """Outlines by name. What lies in none is active crust; where they overlap, the first counts."""

    def __init__(self, outlines: Mapping[str, Outline]) -> None:
        self._outlines = outlines
        self._parted: dict[Source, list[Source]] = {}

    def part(self, source: Source) -> list[Source]:
        """A source of active crust, parted among the regions with its rate kept. A fault goes whole, by its centre."""
        if source not in self._parted:
            self._parted[source] = list(self._pieces(source)) if self._outlines and source.region == CRUST else [source]
        return self._parted[source]

    def _pieces(self, source: Source) -> Iterator[Source]:
        if isinstance(source, FaultSource):
            lon, lat = from_cartesian(source.surface.plane.centre_km[None])
            yield replace(
                source, region=next((name for name, o in self._outlines.items() if contains(o, lon, lat)[0]), CRUST)
            )
        elif isinstance(source, GriddedSource):
            rest = np.ones(len(source.cells.lon), dtype=bool)
            for name, outline in self._outlines.items():
                inside = rest & contains(outline, source.cells.lon, source.cells.lat)
                rest &= ~inside
                yield from _some_cells(source, inside, name)
            yield from _some_cells(source, rest, CRUST)
        elif isinstance(source, AreaSource):
            left: shapely.Geometry = source.outline
            for name, outline in self._outlines.items():
                centre = outline.centroid.x
                outline = affinity.translate(outline, float(wrap_longitude(centre, source.outline.centroid.x)) - centre)
                yield from _some_area(source, shapely.intersection(left, outline), name)
                left = shapely.difference(left, outline)
            yield from _some_area(source, left, CRUST)


def _some_cells(source: GriddedSource, which: Mask, region: str) -> Iterator[Source]:
    cells = source.cells
    if share := float(cells.weight[which].sum()):
        own = Cells(
            cells.lon[which],
            cells.lat[which],
            floats(cells.weight[which] / share),
            cells.row[which],
            cells.column[which],
        )
        yield replace(source, cells=own, distribution=source.distribution.scaled(share), region=region)


def _some_area(source: AreaSource, piece: shapely.Geometry, region: str) -> Iterator[Source]:
    outline = shapely.MultiPolygon(polygons_of(piece))
    share = 0.0 if outline.is_empty else area_km2(outline) / area_km2(source.outline)
    if share > 1 - _SLIVER:
        yield replace(source, region=region)
    elif share > _SLIVER:
        yield replace(source, outline=outline, distribution=source.distribution.scaled(share), region=region)
