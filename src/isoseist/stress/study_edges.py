"""The boundary conditions of a plate, from the [[edges]] of a study."""

from collections.abc import Sequence

from isoseist.core.arrays import floats
from isoseist.core.errors import InputError, at_key, located
from isoseist.core.geodesy import check_places
from isoseist.stress.edges import SIDES, Edge, check_edges, segment_of_line, segment_of_side
from isoseist.stress.ground import Ground
from isoseist.stress.schema import EdgeSection, stated_values

DEFAULT_FITTED_PARTS = 3
_KIND_OF_KEY = {"push_mpa": "force", "shear_mpa": "force", "azimuth_deg": "force", "parts": "fitted"}


def edges_of(sections: Sequence[EdgeSection], ground: Ground, has_records: bool) -> list[Edge]:
    """If the study lists no edge, all four sides are fitted where there are directions, and are free otherwise."""
    if has_records and not sections:
        sections = [EdgeSection(side=side, kind="fitted") for side in SIDES]
    edges = [part for number, keys in enumerate(sections, start=1) for part in _parts(keys, ground, number)]
    with located(where=at_key("edges")):
        if not has_records and any(edge.kind == "fitted" for edge in edges):
            raise InputError.from_code("stress_nothing_to_fit")
        check_edges(ground, edges)
    return edges


def _parts(keys: EdgeSection, ground: Ground, number: int) -> list[Edge]:
    table = f"edges[{number}]"
    forces = stated_values(keys, "push_mpa", "shear_mpa", "azimuth_deg")
    if keys.kind is None and not forces:
        raise InputError.from_code("key_missing", where=at_key(f"{table}.kind"))
    kind = keys.kind or "force"
    for key, needed in _KIND_OF_KEY.items():
        if getattr(keys, key) is not None and kind != needed:
            where = at_key(f"{table}.{key}")
            raise InputError.from_code("stress_edge_key_unused", where=where, kind=kind, needed=needed)
    if kind == "force" and keys.push_mpa is None and keys.shear_mpa is None:
        raise InputError.from_code("stress_edge_force_missing", where=at_key(f"{table}.push_mpa"))
    with located(where=at_key(table)):
        start_km, length_km = _segment(keys, ground)
    name = keys.name
    if name is None:
        name = keys.side or f"#{number}"
    edge = Edge(name=name, kind=kind, start_km=start_km, length_km=length_km, **forces)
    if kind != "fitted":
        return [edge]
    return edge.in_parts(int(keys.parts or DEFAULT_FITTED_PARTS))


def _segment(keys: EdgeSection, ground: Ground) -> tuple[float, float]:
    if keys.side is not None and keys.line is None:
        return segment_of_side(ground, keys.side)
    if keys.side is not None or keys.line is None:
        raise InputError.from_code("stress_edge_position_needed")
    if len(keys.line) < 2:
        raise InputError.from_code("stress_edge_line_too_short")
    positions = floats(keys.line)
    check_places(*positions.T)
    return segment_of_line(ground, positions)
