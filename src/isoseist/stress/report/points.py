"""Rows that have a longitude and a latitude."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import shapely

from isoseist.core.geodesy import wrap_longitude
from isoseist.files.output.writers import write_geojson, write_rows


def write_points(stem: Path, rows: Sequence[Mapping[str, Any]]) -> None:
    """Write the rows as a table, and those whose position is known as a point layer too."""
    write_rows(stem.with_suffix(".csv"), rows)
    placed = [row for row in rows if math.isfinite(row["lon"] + row["lat"])]
    if placed:
        points = ((shapely.Point(float(wrap_longitude(row["lon"])), row["lat"]), row) for row in placed)
        write_geojson(stem.with_suffix(".geojson"), points)
