"""Parting sources among outlines, such as the tectonic regions that choose the models of ground motion."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import shapely

from isoseist.core.geodesy import from_cartesian
from isoseist.core.polygons import Outline, area_km2, contains, moved_near, polygons_of
from isoseist.sources.cells import Cells, RasterCells
from isoseist.sources.source import CRUST, AreaSource, FaultSource, GriddedSource, Source

_SLIVER = 1e-6


class Regions:
    """Outlines by name. What lies in none is active crust; where they overlap, the first counts."""

    def __init__(self, outlines: Mapping[str, Outline]) -> None:
        self._outlines = outlines
        self._parted: dict[Source, list[Source]] = {}

    def part(self, source: Source) -> list[Source]:
        """A source of active crust, parted among the regions."""
        if source not in self._parted:
            pieces = (
                split_by_region(source, self._outlines)
                if self._outlines and source.region == CRUST
                else [(None, source)]
            )
            self._parted[source] = [replace(piece, region=name) if name else piece for name, piece in pieces]
        return self._parted[source]


def split_by_region(source: Source, outlines: Mapping[str, Outline]) -> list[tuple[str | None, Source]]:
    """Pieces that keep its rate, each with its outline's name; None for the rest. A fault goes whole, by its centre."""
    pieces: list[tuple[str | None, Source | None]] = []
    if isinstance(source, FaultSource):
        lon, lat = from_cartesian(source.surface.plane.centre_km[None])
        pieces.append((next((name for name, one in outlines.items() if contains(one, lon, lat)[0]), None), source))
    elif isinstance(source, GriddedSource):
        rest = source.cells
        for name, outline in outlines.items():
            inside, rest = rest.split(partial(contains, outline))
            pieces.append((name, _some_cells(source, inside)))
        pieces.append((None, _some_cells(source, rest)))
    else:
        assert isinstance(source, AreaSource)
        left: shapely.Geometry = source.outline
        for name, outline in outlines.items():
            outline = moved_near(outline, source.outline.centroid.x)
            pieces.append((name, _some_area(source, shapely.intersection(left, outline))))
            left = shapely.difference(left, outline)
        pieces.append((None, _some_area(source, left)))
    return [(name, piece) for name, piece in pieces if piece]


def _some_cells(source: GriddedSource, cells: Cells | RasterCells) -> Source | None:
    if not (share := cells.total):
        return None
    return replace(source, cells=cells.divided(share), distribution=source.distribution.scaled(share))


def _some_area(source: AreaSource, piece: shapely.Geometry) -> Source | None:
    outline = shapely.MultiPolygon(polygons_of(piece))
    share = 0.0 if outline.is_empty else area_km2(outline) / area_km2(source.outline)
    if share > 1 - _SLIVER:
        return source
    return replace(source, outline=outline, distribution=source.distribution.scaled(share)) if share > _SLIVER else None
