"""The isoseismals of a field: their sizes, and their outlines on the map."""

from dataclasses import dataclass, replace

import numpy as np
import shapely

from isoseist.attenuation.field import IntensityField
from isoseist.attenuation.linear import MIN_DEPTH_KM
from isoseist.attenuation.ranges import outside_range, require_falling
from isoseist.core.arrays import Floats, floats
from isoseist.core.errors import require_within
from isoseist.core.intensity import TOP_DEGREE
from isoseist.core.notes import Note, assumption, distinct, warning
from isoseist.core.polygons import Outline, checked_outline

_MAX_RADIUS_KM = 2500.0
_RAYS = 360


@dataclass(frozen=True, eq=False)
class Isoseismal:
    """The line on which the mean intensity equals a whole degree.

    Attributes
    ----------
    intensity : int
        The degree, in MSK-64.
    radius_km : float
        Its radius by the circular law, in km.
    semi_major_km, semi_minor_km : float
        Its semi-axes, in km.
    area_km2 : float
        The area inside it, in km².
    is_extrapolated : bool
        Whether the magnitude, the depth or the radius is outside the law's range.
    plan_km : ndarray
        Its points as rows of (along, across) the major axis, in km.
    outline : Outline or None
        Its polygon in longitude and latitude; None if the field has no epicentre.
    """

    intensity: int
    radius_km: float
    semi_major_km: float
    semi_minor_km: float
    area_km2: float
    is_extrapolated: bool
    plan_km: Floats
    outline: Outline | None


@dataclass(frozen=True, eq=False)
class Isoseismals:
    """The isoseismals of one earthquake.

    Attributes
    ----------
    field : IntensityField
        The field of intensity that they belong to.
    epicentral_intensity : float
        The mean intensity at the epicentre, in MSK-64 degrees.
    lines : tuple of Isoseismal
        The isoseismals, from the highest degree down.
    notes : tuple of Note
        The assumptions and warnings of the result.
    """

    field: IntensityField
    epicentral_intensity: float
    lines: tuple[Isoseismal, ...]
    notes: tuple[Note, ...]


def isoseismals(field: IntensityField, *, lowest: int = 4) -> Isoseismals:
    """Compute the isoseismal of every whole degree that a field reaches.

    The field's law and depth are used as they are given.

    Parameters
    ----------
    field : IntensityField
        The earthquake and its law.
    lowest : int, optional
        The lowest degree, from 1 to 12.

    Returns
    -------
    Isoseismals
        The sizes of the isoseismals, and their outlines if the field has an epicentre.

    Examples
    --------
    >>> from isoseist.attenuation import get_model
    >>> field = IntensityField(law=get_model("shebalin1968"), magnitude=6, depth_km=10)
    >>> [(line.intensity, round(line.radius_km)) for line in isoseismals(field, lowest=6).lines]
    [(8, 10), (7, 25), (6, 51)]
    """
    require_within("lowest", lowest, 1, TOP_DEGREE)
    law, magnitude = field.law, field.magnitude_as(field.law.scale)
    reach_km = require_falling(law, magnitude, field.depth_km, _MAX_RADIUS_KM)
    peak = float(field.at_km(floats(0), floats(0)))
    degrees = floats(np.arange(min(np.ceil(peak) - 1, TOP_DEGREE), lowest - 1, -1))[:, None]
    angle = np.linspace(0, 2 * np.pi, _RAYS, endpoint=False)
    radii = _radii_km(field, degrees, angle, reach_km)
    circular = replace(field, ellipse=None, is_finite=False)
    circles = _radii_km(circular, degrees, angle[:1], reach_km)[:, 0]
    is_closed = np.maximum(radii.max(axis=1, initial=0), circles) < 0.999 * reach_km
    lines = []
    for degree, rays, circle in zip(degrees[is_closed, 0], radii[is_closed], circles[is_closed].tolist(), strict=True):
        outside = outside_range(law, magnitude, max(field.depth_km, MIN_DEPTH_KM), circle)
        lines.append(
            Isoseismal(
                intensity=int(degree),
                radius_km=circle,
                semi_major_km=float(rays[0]),
                semi_minor_km=float(rays[_RAYS // 4]),
                area_km2=float(np.pi * np.mean(rays**2)),
                is_extrapolated=any(map(bool, outside.values())),
                plan_km=rays[:, None] * np.column_stack([np.cos(angle), np.sin(angle)]),
                outline=None if field.lon is None else _outline(field, angle, rays),
            )
        )
    notes = field.notes(lines[-1].radius_km if lines else 0.0) + _notes(peak, lowest, degrees[~is_closed, 0], reach_km)
    return Isoseismals(field, peak, tuple(lines), distinct(notes))


def _radii_km(field: IntensityField, degrees: Floats, angle: Floats, reach_km: float) -> Floats:
    """Find the radii `[degree, ray]` by bisection, along rays at these angles from the major axis."""
    radius, step = np.full((len(degrees), len(angle)), reach_km / 2), reach_km / 4
    while step > 1e-6:
        inside = field.at_km(radius * np.cos(angle), radius * np.sin(angle)) > degrees
        radius, step = radius + np.where(inside, step, -step), step / 2
    return radius


def _outline(field: IntensityField, angle: Floats, radii_km: Floats) -> Outline:
    azimuth = angle + np.radians(field.azimuth_deg or 0)
    east_north = np.maximum(radii_km, 1e-3)[:, None] * np.column_stack([np.sin(azimuth), np.cos(azimuth)])
    return checked_outline(shapely.Polygon(np.column_stack(field.plane.unproject(east_north))))


def _notes(peak: float, lowest: int, unclosed: Floats, reach_km: float) -> list[Note]:
    notes = [assumption("isoseismal_lines")]
    if peak <= lowest:
        notes.append(warning("no_isoseismal", peak=peak, lowest=lowest))
    if peak > TOP_DEGREE:
        notes.append(warning("field_above_scale", peak=peak))
    if len(unclosed):
        notes.append(warning("isoseismals_open", degree=float(unclosed.max()), km=reach_km))
    return notes
