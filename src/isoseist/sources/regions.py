"""Splitting sources among outlines, such as the tectonic regions that select the ground-motion models."""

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
        self._pieces: dict[Source, list[Source]] = {}

    def part(self, source: Source) -> list[Source]:
        """Split a source of active crust among the regions. Other sources stay whole."""
        if not self._outlines or source.region != CRUST:
            return [source]
        if source not in self._pieces:
            pieces = split_by_region(source, self._outlines)
            self._pieces[source] = [replace(piece, region=name) if name else piece for name, piece in pieces]
        return self._pieces[source]


def split_by_region(source: Source, outlines: Mapping[str, Outline]) -> list[tuple[str | None, Source]]:
    """Split a source into pieces that keep its total rate, each with the name of its outline.

    The piece outside all outlines has the name None. A fault is not split: it goes to the outline that holds its
    centre.
    """
    pieces: list[tuple[str | None, Source | None]] = []
    if isinstance(source, FaultSource):
        lon, lat = from_cartesian(source.surface.plane.centre_km[None])
        pieces.append(
            (next((name for name, outline in outlines.items() if contains(outline, lon, lat)[0]), None), source)
        )
    elif isinstance(source, GriddedSource):
        rest = source.cells
        for name, outline in outlines.items():
            inside, rest = rest.split(partial(contains, outline))
            pieces.append((name, _gridded_piece(source, inside)))
        pieces.append((None, _gridded_piece(source, rest)))
    else:
        assert isinstance(source, AreaSource)
        remainder: shapely.Geometry = source.outline
        for name, outline in outlines.items():
            outline = moved_near(outline, source.outline.centroid.x)
            pieces.append((name, _area_piece(source, shapely.intersection(remainder, outline))))
            remainder = shapely.difference(remainder, outline)
        pieces.append((None, _area_piece(source, remainder)))
    return [(name, piece) for name, piece in pieces if piece]


def _gridded_piece(source: GriddedSource, cells: Cells | RasterCells) -> Source | None:
    share = cells.total
    if not share:
        return None
    return replace(source, cells=cells.divided(share), distribution=source.distribution.scaled(share))


def _area_piece(source: AreaSource, piece: shapely.Geometry) -> Source | None:
    outline = shapely.MultiPolygon(polygons_of(piece))
    share = 0.0 if outline.is_empty else area_km2(outline) / area_km2(source.outline)
    if share > 1 - _SLIVER:
        return source
    if share <= _SLIVER:
        return None
    return replace(source, outline=outline, distribution=source.distribution.scaled(share))
