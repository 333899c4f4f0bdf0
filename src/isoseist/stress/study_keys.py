"""The keys of a stress study, with their limits."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from isoseist.core.arrays import floats
from isoseist.core.errors import InputError, choose_from, located, require_within
from isoseist.core.geodesy import check_places
from isoseist.files.formats.toml import Keys
from isoseist.files.text import named_file, require_file
from isoseist.stress.blocks import RANGES
from isoseist.stress.edges import KINDS, MOST_FITTED, SIDES, Edge, check_edges, stretch_of_line, stretch_of_side
from isoseist.stress.ground import Ground

PLANE_KEYS = ("strike_deg", "dip_deg", "rake_deg")
TYPED_KEYS = ("lon", "lat", "depth_km", "mw", *PLANE_KEYS)
_FORCE_KEYS = ("push_mpa", "shear_mpa", "azimuth_deg")
_TABLE, _LAYER = ("file", "columns", "encoding", "sheet"), ("file", "columns", "encoding", "layer", "crs")
KEYS = {
    "plate": ("region", "mesh_km", *RANGES),
    "blocks": _LAYER,
    "relief": (*_TABLE, "crs", "smoothing_km", "crust_km", "crust_kg_m3", "mantle_kg_m3"),
    "directions": (*_TABLE, "qualities", "difference_mpa", "mean_mpa", "square_km"),
    "earthquakes": (*_TABLE, *TYPED_KEYS, "radius_km", "min_mw"),
    "faults": (*_LAYER, "dip_deg", "rake_deg", "step_km"),
    "coulomb": (*PLANE_KEYS, "friction"),
    "maps": ("step_deg",),
}
EDGE_KEYS = ("name", "kind", "side", "line", "parts", *_FORCE_KEYS)
LIMITS: dict[str, tuple[float, float]] = {
    **RANGES,
    "mesh_km": (0.01, 1000),
    "smoothing_km": (0, 500),
    "crust_km": (5, 80),
    "crust_kg_m3": (2000, 3050),
    "mantle_kg_m3": (3100, 3600),
    "difference_mpa": (0.01, 1000),
    "mean_mpa": (-1000, 1000),
    "square_km": (1, 2000),
    "lon": (-360, 360),
    "lat": (-90, 90),
    "depth_km": (-10, 800),
    "mw": (0, 9.6),
    "min_mw": (-5, 9.6),
    "strike_deg": (-360, 360),
    "dip_deg": (0, 90),
    "rake_deg": (-360, 360),
    "radius_km": (0.1, 500),
    "step_km": (0.1, 100),
    "coulomb.friction": (0, 1),
    "step_deg": (0.0001, 5),
    "push_mpa": (-2000, 2000),
    "shear_mpa": (-2000, 2000),
    "azimuth_deg": (-360, 360),
    "parts": (1, MOST_FITTED),
}
USUAL_PARTS = 3
_MOST_EDGES = 200


def _numbers(keys: Keys, names: Iterable[str]) -> dict[str, float]:
    """Those that are given."""
    found = {name: keys.number(name) for name in names if name in keys}
    for name, value in found.items():
        with keys.located(name):
            require_within(name, value, *LIMITS.get(f"{keys.path}.{name}") or LIMITS[name])
    return found


class Tables:
    """A study's tables by name; one that is absent is empty. `files` gathers those that were asked for."""

    def __init__(self, content: Keys, path: Path | None) -> None:
        content.allow_only(("format", "title", "remark", "edges", *KEYS))
        self.content, self._path, self.files = content, path, [path] if path else []
        for name, allowed in KEYS.items():
            self[name].allow_only(allowed)

    def __getitem__(self, name: str) -> Keys:
        return self.content.table_or_empty(name)

    def numbers(self, table: str, names: Iterable[str]) -> dict[str, float]:
        return _numbers(self[table], names)

    def number(self, table: str, name: str) -> float | None:
        return self.numbers(table, [name]).get(name)

    def file(self, table: str) -> Path:
        keys = self[table]
        name = str(keys.content["file"]) if isinstance(keys.content.get("file"), Path) else keys.text("file")
        with keys.located("file"):
            self.files.append(named_file(name, self._path) if self._path else Path(name))
        require_file(self.files[-1])
        return self.files[-1]

    def options(self, table: str) -> dict[str, Any]:
        """How to read the table's file."""
        keys = self[table]
        texts = {key: keys.text(key) for key in ("encoding", "sheet", "layer", "crs") if key in keys}
        return {"columns": keys.texts("columns"), **texts}


def edges_of(content: Keys, ground: Ground, has_records: bool) -> list[Edge]:
    """Without any, all four sides are fitted if there are directions, and free otherwise."""
    if "edges" in content:
        listed = content.tables("edges")
    else:
        listed = [Keys({"side": side, "kind": "fitted"}, "edges") for side in SIDES] * has_records
    if len(listed) > _MOST_EDGES:
        content.refuse("edges", f"there are {len(listed)}", f"Give up to {_MOST_EDGES}.")
    edges = [part for number, keys in enumerate(listed, start=1) for part in _parts(keys, ground, number)]
    with located(where="key edges"):
        if not has_records and any(edge.kind == "fitted" for edge in edges):
            raise InputError("an edge is to be fitted, and there is nothing to fit it to", "Add [directions].")
        check_edges(ground, edges)
    return edges


def _parts(keys: Keys, ground: Ground, number: int) -> list[Edge]:
    keys.allow_only(EDGE_KEYS)
    forces = _numbers(keys, _FORCE_KEYS)
    if (kind := keys.text("kind", "force" if forces else None)) not in KINDS:
        keys.refuse("kind", f"it is '{kind}'", choose_from(kind, KINDS))
    for key in (*forces, "parts"):
        if key in keys and kind != (wanted := "fitted" if key == "parts" else "force"):
            keys.refuse(key, f"the edge is {kind}", f'Remove this key, or write kind = "{wanted}".')
    if kind == "force" and not forces.keys() & {"push_mpa", "shear_mpa"}:
        keys.refuse("push_mpa", "this key is missing", "Give push_mpa or shear_mpa.")
    parts = _numbers(keys, ["parts"]).get("parts", USUAL_PARTS if kind == "fitted" else 1)
    if parts % 1:
        keys.refuse("parts", f"it is {parts:g}", "Give a whole number.")
    with keys.located():
        if ("side" in keys) == ("line" in keys):
            raise InputError(
                "an edge needs one place", 'Give either side = "south" or line = [[lon, lat], [lon, lat]].'
            )
        start_km, length_km = stretch_of_side(ground, keys.text("side")) if "side" in keys else _line(keys, ground)
    name = keys.text("name", keys.text("side", f"#{number}"))
    return Edge(name=name, kind=kind, start_km=start_km, length_km=length_km, **forces).in_parts(int(parts))


def _line(keys: Keys, ground: Ground) -> tuple[float, float]:
    if len(places := floats(keys.positions("line"))) < 2:
        keys.refuse("line", "it has one place", "Write it as [[lon, lat], [lon, lat]].")
    check_places(*places.T)
    return stretch_of_line(ground, places)
