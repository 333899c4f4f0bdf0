"""Source zones from a GIS file, with whatever parameters it gives them."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from isoseist.core.errors import abridge, located
from isoseist.core.notes import Note
from isoseist.core.polygons import Outline, checked_outline
from isoseist.files.headers import NAME, Field
from isoseist.files.tables import Table
from isoseist.files.vectors import read_layer

_FIELDS = (
    NAME,
    Field("a", "a, a value, a val, agr"),
    Field("rate", "rate, cumulative rate"),
    Field("b", "b, b value, b val, bgr"),
    Field("mmin", "mmin, min mag, ммин"),
    Field("mmax", "mmax, max mag, ммакс"),
    Field("depth_km", "depth km, depth, глубина, h"),
)
_RANGES = {
    "a": (-15, 15),
    "rate": (0, 1e6),
    "b": (0.1, 3),
    "mmin": (1, 9.5),
    "mmax": (3, 9.7),
    "depth_km": (1, 800),
}
_NO_VALUE = (-999.0, -9999.0)


@dataclass(frozen=True, eq=False)
class Zone:
    """An outline, and the parameters that are given and so not fitted.

    `a` is lg of the annual rate from `reference_magnitude` on the straight line; `cumulative_rate` is the annual rate
    from there to `mmax`.
    """

    name: str
    outline: Outline
    a: float | None = None
    cumulative_rate: float | None = None
    reference_magnitude: float = 0.0
    b: float | None = None
    mmin: float | None = None
    mmax: float | None = None
    depth_km: float | None = None


def read_zones(
    path: Path,
    *,
    reference_magnitude: float | None = None,
    columns: Mapping[str, str] | None = None,
    layer: str | None = None,
    crs: str | None = None,
    encoding: str | None = None,
) -> tuple[list[Zone], list[Note]]:
    features = read_layer(path, _FIELDS, columns=columns, layer=layer, crs=crs, encoding=encoding)
    table = features.attributes
    values = _parameters(table, reference_magnitude)
    zones = []
    for index, (name, geometry) in enumerate(zip(feature_names(table), features.geometries, strict=True)):
        with located(path, f"zone '{name}' (feature {index + 1})"):
            outline = checked_outline(geometry)
        given = {key: None if math.isnan(column[index]) else column[index] for key, column in values.items()}
        zones.append(
            Zone(
                name,
                outline,
                cumulative_rate=given.pop("rate"),
                reference_magnitude=reference_magnitude or 0,
                **given,
            )
        )
    return zones, [*table.notes, *unused_attributes(table)]


def feature_names(table: Table) -> list[str]:
    """A distinct name for every feature: its own, or its number."""
    written = table.text("name")
    uses = Counter(written)
    return [
        name if name and uses[name] == 1 else f"{name} #{number}".strip()
        for name, number in zip(written, table.rows, strict=True)
    ]


def unused_attributes(table: Table) -> list[Note]:
    unused = [header for header in table.all_headers if header not in table.headers.values()]
    if not unused:
        return []
    return [
        Note.assumption(
            "attributes_unused",
            "{file}: these attributes are not used: {attributes}. The setting columns can assign them.",
            file=table.path.name,
            attributes=abridge(unused, 12),
        )
    ]


def _parameters(table: Table, reference_magnitude: float | None) -> dict[str, list[float]]:
    values = {name: table.numbers(name) for name in _RANGES}
    for column in values.values():
        column[np.isin(column, _NO_VALUE)] = np.nan
    # A Shapefile has 0 where a number was left empty; b = 0 shows that the whole law was.
    for name in ("a", "rate"):
        values[name][(values[name] == 0) & (values["b"] == 0)] = np.nan
    for name in ("b", "mmin", "mmax", "depth_km"):
        values[name][values[name] == 0] = np.nan
    for name, (low, high) in _RANGES.items():
        wrong = (values[name] < low) | (values[name] > high)
        table.refuse(wrong, name, f"is not from {low:g} to {high:g}", "Correct it, or empty it to have it fitted.")
    has = {name: np.isfinite(column) for name, column in values.items()}
    table.refuse(has["a"] & has["rate"], "rate", "is given together with a", "Keep one of the two.")
    for name in ("a", "rate"):
        table.refuse(has[name] & ~has["b"], name, "is given without b", "Give b too, or neither.")
    if reference_magnitude is None:
        table.refuse(
            has["rate"],
            "rate",
            "is a rate from a magnitude that is not stated",
            "State it beside the file, such as reference_magnitude = 4.0.",
        )
    return {name: column.tolist() for name, column in values.items()}
