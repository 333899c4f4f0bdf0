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
from isoseist.core.errors import InputError, abridge
from isoseist.core.geodesy import follow_great_circles
from isoseist.core.notes import Note, assumption, warning
from isoseist.files.gis import fault_notation as notation
from isoseist.files.gis.attributes import checked_numbers, distinct_names
from isoseist.files.gis.layers import read_layer
from isoseist.stress.field import StressField
from isoseist.stress.ground import Ground
from isoseist.stress.sources import Sources

MOST_PIECES = 200_000
_FIELDS = (notation.NAME, notation.SENSE, notation.DIP, notation.RAKE)


@dataclass(frozen=True, eq=False)
class Faults:
    """A dip or a rake that is not known is NaN."""

    names: Sequence[str]
    lines: Sequence[shapely.Geometry]
    dip_deg: Floats
    rake_deg: Floats


@dataclass(frozen=True, eq=False, kw_only=True)
class FaultPieces:
    """The faults' straight pieces in the plate. `ends` are by piece, start or end, and longitude or latitude."""

    fault: Ints
    ends: Floats
    length_km: Floats
    strike_deg: Floats
    shear_mpa: Floats
    normal_mpa: Floats
    coulomb_mpa: Floats
    is_near: Mask


def read_faults(path: Path, dip_deg: float | None, rake_deg: float | None, **options: Any) -> tuple[Faults, list[Note]]:
    """A fault's own numbers come first, then those of its sense of slip, then `dip_deg` and `rake_deg`."""
    layer = read_layer(path, _FIELDS, **options)
    table = layer.attributes
    for index in np.flatnonzero(shapely.get_dimensions(layer.geometries) != 1).tolist():
        kind = type(layer.geometries[index]).__name__
        raise InputError(f"it is a {kind}", "Draw faults as lines.", file=path, where=f"feature {index + 1}")
    ranges = {"dip_deg": (1, 90), "rake_deg": (-180, 360)}
    own = checked_numbers(table, ranges, notation.likeliest, zero_if_not={"rake_deg": "dip_deg"})
    senses = table.text("sense")
    usual_rakes, usual_dips = np.array([notation.rake_and_dip(sense) for sense in senses], dtype=float).T
    # A Shapefile has 0 for a rake that was left empty, which here would be left-lateral.
    own["rake_deg"][(own["rake_deg"] == 0) & (np.abs(usual_rakes) >= 90)] = np.nan
    is_handless = np.array([notation.lacks_hand(sense) for sense in senses])
    is_opposed = (np.cos(np.radians(own["rake_deg"] - usual_rakes)) < -1e-9) & ~is_handless
    from_sense = (np.isnan(own["dip_deg"]) | np.isnan(own["rake_deg"])) & np.isfinite(usual_dips)
    dips, rakes = (
        np.where(np.isnan(own[k]), usual, own[k]) for k, usual in zip(own, (usual_dips, usual_rakes), strict=True)
    )
    # The reader of senses takes such a fault as left-lateral, which here would be the sign of the result.
    rakes[np.isnan(own["rake_deg"]) & is_handless] = np.nan
    lacking = np.isnan(dips + rakes)
    dips[np.isnan(dips)], rakes[np.isnan(rakes)] = np.array([dip_deg, rake_deg], dtype=float)
    unknown, names = np.isnan(dips + rakes), distinct_names(table)
    notes = [
        assumption("stress_faults_by_sense", file=path.name, count=int((from_sense & ~lacking).sum())),
        assumption("stress_faults_by_default", file=path.name, count=int((lacking & ~unknown).sum())),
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
    return Faults(names, layer.geometries, dips, rakes), [*table.notes, *(one for one in notes if one.values["count"])]


def resolved(faults: Faults, sources: Sources, change: StressField, friction: float, step_km: float) -> FaultPieces:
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
    """Chords of equal steps along each trace, which pass over its small bends."""
    owners, found = list[int](), [np.empty((0, 2, 2))]
    for part, owner in zip(*shapely.get_parts(shapely.line_merge(faults.lines), return_index=True), strict=True):
        vertices = shapely.get_coordinates(part)
        xy = ground.plane.project(*follow_great_circles(vertices, 50).T)
        # The far side of the Earth is torn apart on the plane.
        if np.hypot(*xy.T).max() > 15_000 or not (line := shapely.LineString(xy)).intersects(ground.flat):
            continue
        shares = np.linspace(0, 1, math.ceil(line.length / step_km) + 1)
        points = shapely.get_coordinates(shapely.line_interpolate_point(line, shares, normalized=True))
        found.append(np.stack([points[:-1], points[1:]], axis=1))
        owners += [owner] * len(found[-1])
        if len(owners) > MOST_PIECES:
            raise InputError(f"the faults make more than {MOST_PIECES} pieces", "Raise their step_km.")
    ends = np.concatenate(found)
    kept = ground.holds(*ground.degrees(ends.mean(axis=1))) & (ends[:, 0] != ends[:, 1]).any(axis=1)
    return np.array(owners, dtype=np.int64)[kept], ends[kept]
