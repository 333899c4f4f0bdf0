"""Outlines in longitude and latitude: checked, continuous across 180°, and cut into cells."""

import re
from collections.abc import Sequence

import numpy as np
import shapely
from shapely import MultiPolygon, Polygon, affinity

from isoseist.core.arrays import Floats, Mask, floats, ragged_range
from isoseist.core.errors import InputError
from isoseist.core.geodesy import KM_PER_DEGREE, TangentPlane, check_places, wrap_longitude

Outline = Polygon | MultiPolygon


def polygons_of(geometry: shapely.Geometry) -> list[Polygon]:
    """The polygons in a geometry or collection, without its stray lines and points."""
    parts = shapely.get_parts(shapely.get_parts(geometry))
    return [part for part in parts if isinstance(part, Polygon) and not part.is_empty]


def checked_outline(geometry: shapely.Geometry) -> Outline:
    """One valid outline whose longitudes run on across 180°. Winding and repeated vertices do not matter."""
    if not isinstance(geometry, shapely.Geometry):
        raise InputError.from_code("outline_not_a_geometry")
    parts = polygons_of(geometry)
    if shapely.is_empty(geometry):
        raise InputError.from_code("outline_empty")
    if not parts:
        raise InputError.from_code("outline_not_a_polygon", kind=type(geometry).__name__)
    centre = float(wrap_longitude(parts[0].exterior.coords[0][0]))
    pieces = [_checked_polygon(part, centre) for part in parts]
    whole = pieces[0] if len(pieces) == 1 else shapely.union_all(pieces)
    polygons = polygons_of(whole)
    return polygons[0] if len(polygons) == 1 else MultiPolygon(polygons)


def _checked_polygon(polygon: Polygon, centre: float) -> shapely.Geometry:
    shell = _continuous(shapely.get_coordinates(polygon.exterior), centre)
    holes = [_continuous(shapely.get_coordinates(ring), shell[0, 0]) for ring in polygon.interiors]
    whole = Polygon(shell, holes)
    if whole.is_valid:
        return whole
    # ArcGIS lets a ring touch itself. Repairing that keeps the area; repairing a crossing does not.
    repaired = MultiPolygon(polygons_of(shapely.make_valid(whole)))
    if repaired.area == 0:
        raise InputError.from_code("outline_without_area")
    if abs(repaired.area - whole.area) <= 1e-9 * repaired.area:
        return repaired
    reason = shapely.is_valid_reason(whole)
    lon, lat = (float(number) for number in re.findall(r"\[(\S+) ([^\s\]]+)", reason)[0])
    lon = float(wrap_longitude(lon))
    if "elf-intersection" in reason:
        raise InputError.from_code("outline_self_crossing", lon=lon, lat=lat)
    raise InputError.from_code("outline_invalid", reason=reason.split("[")[0].lower(), lon=lon, lat=lat)


def _continuous(ring: Floats, centre: float) -> Floats:
    check_places(ring[:, 0], ring[:, 1])
    steps = np.diff(ring[:, 0])
    turns = np.concatenate([[0.0], np.cumsum(np.round(steps / 360.0))])
    if turns[-1] != 0:
        raise InputError.from_code("outline_around_pole")
    lon = ring[:, 0] - 360.0 * (turns + np.round((ring[0, 0] - centre) / 360.0))
    return np.column_stack([lon, ring[:, 1]])


def contains(outline: Outline, lon: Floats, lat: Floats) -> Mask:
    """Which places are inside or on the edge."""
    west, _, east, _ = outline.bounds
    return np.asarray(shapely.intersects_xy(outline, wrap_longitude(lon, (west + east) / 2), lat))


def moved_near(outline: Outline, lon: float) -> Outline:
    """The same outline, written with longitudes within 180° of `lon`."""
    centre = outline.centroid.x
    return affinity.translate(outline, float(wrap_longitude(centre, lon)) - centre)


def area_km2(outline: Outline) -> float:
    def to_equal_area(xy: Floats) -> Floats:
        return KM_PER_DEGREE * floats(np.column_stack([xy[:, 0], np.degrees(np.sin(np.radians(xy[:, 1])))]))

    return float(shapely.transform(shapely.segmentize(outline, 0.05), to_equal_area).area)


def buffered(geometry: shapely.Geometry, distance_km: float) -> Outline:
    """The area within a distance of a geometry of regional size, whose longitudes must be continuous."""
    centre = shapely.centroid(geometry)
    plane = TangentPlane(centre.x, centre.y)
    flat = shapely.transform(shapely.segmentize(geometry, 0.25), lambda xy: plane.project(xy[:, 0], xy[:, 1]))
    grown = shapely.buffer(flat, distance_km, quad_segs=16)
    return checked_outline(shapely.transform(grown, lambda xy: np.column_stack(plane.unproject(xy))))


def without_holes(outline: Outline) -> list[Polygon]:
    """The outline as plain polygons, cut along a meridian through each hole."""
    plain = []
    for polygon in polygons_of(outline):
        if not polygon.interiors:
            plain.append(polygon)
            continue
        (west, south, east, north), cut = polygon.bounds, Polygon(polygon.interiors[0]).representative_point().x
        for side in (shapely.box(west, south, cut, north), shapely.box(cut, south, east, north)):
            plain += without_holes(MultiPolygon(polygons_of(polygon.intersection(side))))
    return plain


def split_at_180(outline: Outline) -> MultiPolygon:
    """The outline with longitudes in -180..180, as GeoJSON wants it."""
    world = shapely.box(-180, -90, 180, 90)
    turned: Sequence[Outline] = [affinity.translate(outline, turn) for turn in (0, -360, 360)]
    return MultiPolygon([part for copy in turned for part in polygons_of(copy.intersection(world))])


def cell_coverage(
    outline: Outline, corner: tuple[float, float], steps: tuple[float, float], shape: tuple[int, int]
) -> tuple[Floats, Floats, Floats]:
    """The share of each cell that the outline covers, and that part's centroid in cells from `corner`.

    The cells (`shape` is rows, columns) must hold the whole outline. The result is exact: by Green's theorem, each
    piece of an edge adds or takes away all that lies east of it in its row.
    """
    rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(outline, exterior_cw=True)))
    vertices, ring = shapely.get_coordinates(rings, return_index=True)
    vertices = (vertices - corner) / steps
    joined = ring[:-1] == ring[1:]
    start, end = _split_at_cell_edges(vertices[:-1][joined], vertices[1:][joined])
    rows, columns = shape
    cell = np.clip(np.floor((start + end) / 2), 0, [columns - 1, rows - 1])
    (x0, y0), (x1, y1) = (start - cell).T, (end - cell).T
    index = (cell[:, 1] * columns + cell[:, 0]).astype(np.int64)
    rise, x_mid, y_mid = y1 - y0, (x0 + x1) / 2, (y0 + y1) / 2

    def integrate(in_own_cell: Floats, in_cells_east: Floats | float) -> Floats:
        own, east = (
            np.bincount(index, rise * part, rows * columns).reshape(shape) for part in (in_own_cell, in_cells_east)
        )
        return floats(own + np.cumsum(east, axis=1) - east)

    share = integrate(1 - x_mid, 1.0)
    x_moment = integrate((1 - (x0 * x0 + x0 * x1 + x1 * x1) / 3) / 2, 0.5)
    y_moment = integrate(y_mid - x_mid * y_mid - (x1 - x0) * rise / 12, y_mid)
    share[share < 1e-9 * share.max()] = 0.0  # rounding left in cells outside
    divisor = np.where(share > 0, share, 1.0)
    x = np.arange(columns) + np.clip(x_moment / divisor, 0, 1)
    y = np.arange(rows)[:, None] + np.clip(y_moment / divisor, 0, 1)
    return share, floats(x), floats(y)


def _split_at_cell_edges(start: Floats, end: Floats) -> tuple[Floats, Floats]:
    edges, shares = [np.arange(len(start))] * 2, [np.zeros(len(start)), np.ones(len(start))]
    for a, b in zip(start.T, end.T, strict=True):
        first, last = np.floor(np.minimum(a, b)), np.floor(np.maximum(a, b))
        edge, nth = ragged_range((last - first).astype(np.int64))
        edges.append(edge)
        shares.append((first[edge] + 1 + nth - a[edge]) / (b - a)[edge])
    edge, share = np.concatenate(edges), np.concatenate(shares)
    order = np.lexsort((share, edge))
    edge = edge[order]
    points = start[edge] + share[order, None] * (end - start)[edge]
    same_edge = edge[:-1] == edge[1:]
    return points[:-1][same_edge], points[1:][same_edge]
