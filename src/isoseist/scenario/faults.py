"""Fault traces, of which the nearest gives a field its azimuth."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path

import numpy as np
import shapely

from isoseist.attenuation.calibration.zones import flattened
from isoseist.core.arrays import Floats, floats
from isoseist.core.errors import InputError
from isoseist.core.geodesy import TangentPlane, distance_km, unwrap_longitudes
from isoseist.core.notes import Note
from isoseist.files.gis.layers import checksums_of, read_layer
from isoseist.files.tables.headers import NAME

NEAREST_FAULT_KM = 30.0


@dataclass(frozen=True, eq=False)
class FaultTraces:
    """The surface traces of faults.

    Attributes
    ----------
    names : sequence of str
        The name of each trace.
    traces : sequence of ndarray
        Each trace, as rows of (lon, lat) in degrees.
    notes : sequence of Note
        The assumptions and warnings of their reader.
    inputs : mapping of Path to str
        The checksum of each file that was read.
    """

    names: Sequence[str]
    traces: Sequence[Floats]
    notes: Sequence[Note] = ()
    inputs: Mapping[Path, str] = field(default_factory=dict)

    def nearest(self, lon: float, lat: float, length_km: float) -> tuple[str, float, float] | None:
        """Find the nearest trace within 30 km: its name, its distance in km, and its strike over `length_km` there."""
        plane, candidates = TangentPlane(lon, lat), []
        for name, trace in zip(self.names, self.traces, strict=True):
            if distance_km(trace[0, 0], trace[0, 1], lon, lat) < 3000:
                line = flattened(
                    shapely.LineString(np.column_stack([unwrap_longitudes(trace[:, 0]), trace[:, 1]])), plane
                )
                candidates.append((float(shapely.distance(line, shapely.Point(0, 0))), name, line))
        km, name, line = min(candidates, key=lambda fault: fault[0], default=(math.inf, "", shapely.LineString()))
        if km > NEAREST_FAULT_KM:
            return None
        assert isinstance(line, shapely.LineString)
        at_km = line.project(shapely.Point(0, 0)) + floats([-0.5, 0.5]) * max(length_km, 10.0)
        start, end = shapely.get_coordinates(shapely.line_interpolate_point(line, np.clip(at_km, 0, line.length)))
        return name, km, math.degrees(math.atan2(*(end - start))) % 180


def read_fault_traces(path: str | PathLike[str], *, layer: str | None = None, crs: str | None = None) -> FaultTraces:
    """Read fault traces from the lines of a GIS file.

    Parameters
    ----------
    path : str or path-like
        The file. Its polygons, points and closed lines are ignored.
    layer : str, optional
        The layer, if the file has several.
    crs : str, optional
        The coordinate system, in place of the file's own.

    Returns
    -------
    FaultTraces
        The traces with their names.
    """
    path = Path(path)
    features = read_layer(path, (NAME,), layer=layer, crs=crs)
    table, names, traces = features.attributes, [], []
    for number, (name, geometry) in enumerate(zip(table.text("name"), features.geometries, strict=True), start=1):
        for part in shapely.get_parts(shapely.get_parts(geometry)):
            if isinstance(part, shapely.LineString) and part.length > 0 and not part.is_closed:
                names.append(name or f"#{number}")
                traces.append(shapely.get_coordinates(part))
    if not traces:
        raise InputError.from_code("fault_traces_missing", file=path)
    return FaultTraces(names, traces, table.notes, checksums_of(path))
