"""Distances and longitudes on a spherical Earth. Longitude comes before latitude, both in degrees."""

import math

import numpy as np
from numpy.typing import ArrayLike

from isoseist.core.arrays import Floats, floats
from isoseist.core.errors import InputError

EARTH_RADIUS_KM = 6371.0
KM_PER_DEGREE = math.radians(EARTH_RADIUS_KM)


def check_places(lon: Floats, lat: Floats) -> None:
    """Refuse coordinates that are not degrees. Longitudes may run from -180 or from 0."""
    if lon.shape != lat.shape or lon.ndim != 1:
        raise InputError.from_code("coordinates_differ_in_number")
    wrong = np.flatnonzero(~((np.abs(lon) <= 360) & (np.abs(lat) <= 90)))
    if len(wrong):
        raise InputError.from_code("coordinates_not_on_earth", lon=lon[wrong[0]], lat=lat[wrong[0]])


def wrap_longitude(lon: ArrayLike, centre: float = 0.0) -> Floats:
    """The same meridians, written within 180° of `centre`. Those already there are returned exactly.

    >>> wrap_longitude([-179.0, 170.0], centre=175).tolist()
    [181.0, 170.0]
    """
    degrees = floats(lon)
    return floats(degrees - 360.0 * np.round((degrees - centre) / 360.0))


def unwrap_longitudes(lon: ArrayLike) -> Floats:
    """Longitudes of a set of places, written as the shortest run from west to east.

    >>> unwrap_longitudes([-179.0, 178.0]).tolist()
    [181.0, 178.0]
    """
    wrapped = wrap_longitude(lon)
    ordered = np.sort(wrapped)
    gaps = np.diff(ordered, prepend=ordered[-1] - 360.0)
    west = ordered[np.argmax(gaps)]
    return np.where(wrapped < west, wrapped + 360.0, wrapped)


def to_cartesian_km(lon: ArrayLike, lat: ArrayLike) -> Floats:
    """Earth-centred positions of places on the surface, with x, y, z on the last axis."""
    lam, phi = np.radians(floats(lon)), np.radians(floats(lat))
    from_axis = EARTH_RADIUS_KM * np.cos(phi)
    x = from_axis * np.cos(lam)
    xyz = np.empty((*np.shape(x), 3))
    xyz[..., 0], xyz[..., 1], xyz[..., 2] = x, from_axis * np.sin(lam), EARTH_RADIUS_KM * np.sin(phi)
    return xyz


def from_cartesian(xyz: Floats) -> tuple[Floats, Floats]:
    x, y, z = np.moveaxis(xyz, -1, 0)
    return np.degrees(np.arctan2(y, x)), np.degrees(np.arctan2(z, np.hypot(x, y)))


def chord_to_arc_km(chord_km: ArrayLike) -> Floats:
    return floats(2 * EARTH_RADIUS_KM * np.arcsin(np.minimum(floats(chord_km) / (2 * EARTH_RADIUS_KM), 1.0)))


def arc_to_chord_km(arc_km: ArrayLike) -> Floats:
    return floats(2 * EARTH_RADIUS_KM * np.sin(np.minimum(floats(arc_km) / (2 * EARTH_RADIUS_KM), np.pi / 2)))


def distance_km(lon1: ArrayLike, lat1: ArrayLike, lon2: ArrayLike, lat2: ArrayLike) -> Floats:
    """Great-circle distance; the arguments broadcast.

    >>> round(float(distance_km(179.5, 0, -179.5, 0)), 1)
    111.2
    """
    return chord_to_arc_km(np.linalg.norm(to_cartesian_km(lon1, lat1) - to_cartesian_km(lon2, lat2), axis=-1))


def line_length_km(vertices: Floats) -> float:
    """Of a line of (lon, lat) rows."""
    xyz = to_cartesian_km(vertices[:, 0], vertices[:, 1])
    return float(chord_to_arc_km(np.sqrt(((xyz[1:] - xyz[:-1]) ** 2).sum(axis=1))).sum())


def follow_great_circles(vertices: Floats, step_km: float) -> Floats:
    """A line of (lon, lat) rows with vertices added, so that no piece is longer than about `step_km`."""
    xyz = to_cartesian_km(vertices[:, 0], vertices[:, 1])
    pieces = np.maximum(np.ceil(np.linalg.norm(np.diff(xyz, axis=0), axis=1) / step_km), 1).astype(int)
    runs = [np.linspace(xyz[i], xyz[i + 1], count, endpoint=False) for i, count in enumerate(pieces)]
    return np.column_stack(from_cartesian(np.concatenate([*runs, xyz[-1:]])))


class TangentPlane:
    """An azimuthal equidistant projection.

    It gives kilometres east and north of a place, from which distances and azimuths are true.
    """

    def __init__(self, lon: float, lat: float) -> None:
        lam, phi = math.radians(lon), math.radians(lat)
        self.centre_km = to_cartesian_km(lon, lat)
        east = floats([-math.sin(lam), math.cos(lam), 0.0])
        north = floats([-math.sin(phi) * math.cos(lam), -math.sin(phi) * math.sin(lam), math.cos(phi)])
        self._axes = np.array([east, north, self.centre_km / EARTH_RADIUS_KM])

    def project(self, lon: ArrayLike, lat: ArrayLike) -> Floats:
        return self.project_cartesian(to_cartesian_km(lon, lat))

    def project_cartesian(self, xyz_km: Floats) -> Floats:
        local = np.einsum("...j,ij->...i", xyz_km, self._axes)
        angle = np.arctan2(np.hypot(local[..., 0], local[..., 1]), local[..., 2])
        return floats(local[..., :2] / np.sinc(angle / np.pi)[..., None])

    def unproject(self, xy_km: Floats) -> tuple[Floats, Floats]:
        angle = np.linalg.norm(xy_km, axis=-1, keepdims=True) / EARTH_RADIUS_KM
        local = np.concatenate([xy_km * np.sinc(angle / np.pi), EARTH_RADIUS_KM * np.cos(angle)], axis=-1)
        return from_cartesian(local @ self._axes)
