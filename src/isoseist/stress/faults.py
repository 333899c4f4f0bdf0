"""The faults on which a change of stress is resolved.

A horizontal stress loads a plane and its mirror image alike, so the side to which a fault dips does not matter.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from isoseist.core.arrays import Floats, Ints, Mask
from isoseist.core.errors import InputError, abridge, at_feature
from isoseist.core.geodesy import follow_great_circles
from isoseist.core.notes import Note, assumption, warning
from isoseist.files.gis import fault_notation as notation
from isoseist.files.gis.attributes import checked_numbers, distinct_names
from isoseist.files.gis.layers import read_layer
from isoseist.stress.field import StressField
from isoseist.stress.ground import Ground
from isoseist.stress.sources import Sources

MAX_PIECES = 200_000
_FIELDS = (notation.NAME, notation.SENSE, notation.DIP, notation.RAKE)


@dataclass(frozen=True, eq=False)
class Faults:
    """The receiver faults, on which a stress change is resolved.

    Attributes
    ----------
    names : sequence of str
        Their names.
    lines : sequence of shapely.Geometry
        Their traces, in degrees.
    dip_deg, rake_deg : ndarray
        Their dips and rakes in degrees; NaN where they are unknown.
    """

    names: Sequence[str]
    lines: Sequence[shapely.Geometry]
    dip_deg: Floats
    rake_deg: Floats


@dataclass(frozen=True, eq=False, kw_only=True)
class FaultPieces:
    """The stress change on the straight pieces of the faults that lie in the plate, with one element for each piece.

    Attributes
    ----------
    fault : ndarray of int
        The index of its fault.
    ends : ndarray
        The longitude and latitude of its start and its end, in degrees.
    length_km, strike_deg : ndarray
        Its length in km and its strike in degrees.
    shear_mpa, normal_mpa : ndarray
        The change of shear stress along the slip and of normal stress (compression positive), in MPa.
    coulomb_mpa : ndarray
        The Coulomb stress change in MPa. A positive value favours slip.
    is_near : ndarray of bool
        Whether it is too near a source for the result to be reliable.
    """

    fault: Ints
    ends: Floats
    length_km: Floats
    strike_deg: Floats
    shear_mpa: Floats
    normal_mpa: Floats
    coulomb_mpa: Floats
    is_near: Mask


def read_faults(path: Path, dip_deg: float | None, rake_deg: float | None, **options: Any) -> tuple[Faults, list[Note]]:
    """Read fault traces. A dip or rake is the fault's own, or else typical of its sense of slip, or the default."""
    layer = read_layer(path, _FIELDS, **options)
    table = layer.attributes
    is_line = shapely.get_dimensions(layer.geometries) == 1
    if not is_line.all():
        index = int(is_line.argmin())
        kind = type(layer.geometries[index]).__name__
        raise InputError.from_code("stress_fault_not_line", file=path, where=at_feature(index + 1), kind=kind)
    ranges = {"dip_deg": (1, 90), "rake_deg": (-180, 360)}
    stated = checked_numbers(table, ranges, notation.likeliest, zero_if_not={"rake_deg": "dip_deg"})
    senses = table.text("sense")
    typical_rakes, typical_dips = np.array([notation.rake_and_dip(sense) for sense in senses], dtype=float).T
    # A Shapefile has 0 for a rake that was left empty, which here would be left-lateral.
    stated["rake_deg"][(stated["rake_deg"] == 0) & (np.abs(typical_rakes) >= 90)] = np.nan
    lacks_direction = np.array([notation.lacks_hand(sense) for sense in senses])
    is_opposed = (np.cos(np.radians(stated["rake_deg"] - typical_rakes)) < -1e-9) & ~lacks_direction
    from_sense = (np.isnan(stated["dip_deg"]) | np.isnan(stated["rake_deg"])) & np.isfinite(typical_dips)
    dips = np.where(np.isnan(stated["dip_deg"]), typical_dips, stated["dip_deg"])
    rakes = np.where(np.isnan(stated["rake_deg"]), typical_rakes, stated["rake_deg"])
    # A strike slip of unknown direction is read as left-lateral, which here would decide the sign of the result.
    rakes[np.isnan(stated["rake_deg"]) & lacks_direction] = np.nan
    needs_default = np.isnan(dips + rakes)
    dips[np.isnan(dips)], rakes[np.isnan(rakes)] = np.array([dip_deg, rake_deg], dtype=float)
    unknown, names = np.isnan(dips + rakes), distinct_names(table)
    notes = [
        assumption("stress_faults_by_sense", file=path.name, count=int((from_sense & ~needs_default).sum())),
        assumption("stress_faults_by_default", file=path.name, count=int((needs_default & ~unknown).sum())),
        warning(
            "stress_faults_opposed",
            file=path.name,
            count=int(is_opposed.sum()),
            names=abridge([names[index] for index in np.flatnonzero(is_opposed)], 5),
        ),
        warning(
            "stress_faults_unknown",
            file=path.name,
            count=int(unknown.sum()),
            names=abridge([names[index] for index in np.flatnonzero(unknown)], 5),
        ),
    ]
    return Faults(names, layer.geometries, dips, rakes), [
        *table.notes,
        *(note for note in notes if note.values["count"]),
    ]


def resolve_on_faults(
    faults: Faults, sources: Sources, change: StressField, friction: float, step_km: float
) -> FaultPieces:
    """Resolve a stress change on the faults, in pieces of about `step_km`."""
    ground = sources.ground
    fault, ends = _pieces(faults, ground, step_km)
    middles, chords = ends.mean(axis=1), ends[:, 1] - ends[:, 0]
    strikes = np.degrees(np.arctan2(*chords.T) - ground.north_rad(middles)) % 360
    stress = change.at(*ground.degrees(middles))
    shear, normal = stress.on_planes(strikes, faults.dip_deg[fault], faults.rake_deg[fault])
    return FaultPieces(
        fault=fault,
        ends=np.stack(ground.degrees(ends), axis=-1),
        length_km=np.hypot(*chords.T),
        strike_deg=strikes,
        shear_mpa=shear,
        normal_mpa=normal,
        coulomb_mpa=shear - friction * normal,
        is_near=sources.is_near(middles),
    )


def _pieces(faults: Faults, ground: Ground, step_km: float) -> tuple[Ints, Floats]:
    """Divide each trace into chords of equal steps, which skip its small bends. Gives their faults and their ends."""
    owners, chords = list[int](), [np.empty((0, 2, 2))]
    for part, owner in zip(*shapely.get_parts(shapely.line_merge(faults.lines), return_index=True), strict=True):
        vertices = shapely.get_coordinates(part)
        xy = ground.plane.project(*follow_great_circles(vertices, 50).T)
        # The far side of the Earth is torn apart on the plane.
        if np.hypot(*xy.T).max() > 15_000:
            continue
        line = shapely.LineString(xy)
        if not line.intersects(ground.flat):
            continue
        shares = np.linspace(0, 1, math.ceil(line.length / step_km) + 1)
        points = shapely.get_coordinates(shapely.line_interpolate_point(line, shares, normalized=True))
        chords.append(np.stack([points[:-1], points[1:]], axis=1))
        owners += [owner] * len(chords[-1])
        if len(owners) > MAX_PIECES:
            raise InputError.from_code("stress_too_many_fault_pieces", limit=MAX_PIECES)
    ends = np.concatenate(chords)
    kept = ground.holds(*ground.degrees(ends.mean(axis=1))) & (ends[:, 0] != ends[:, 1]).any(axis=1)
    return np.array(owners, dtype=np.int64)[kept], ends[kept]
