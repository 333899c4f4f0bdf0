"""Dzhanuzakov's relations for the size, depth and tilt of a source in the Tien Shan. Magnitudes are Ms."""

import math
from dataclasses import dataclass

import numpy as np

from isoseist.attenuation.model import Values
from isoseist.attenuation.plausible import checking_settings, refuse_energy_class
from isoseist.core.errors import InputError, require_within
from isoseist.core.messages import setting_name
from isoseist.core.notes import Note, assumption

_TABULATED_MS = (6.5, 8.0)
_MEAN_NU = 3.8


@dataclass(frozen=True)
class SourceSize:
    """A source's extent, and what goes with it. `nu_by_depth` and `nu_by_magnitude` are the ν of Shebalin's form."""

    ms: float
    depth_km: float
    length_km: float
    height_km: float
    width_km: float
    least_depth_km: float
    largest_epicentral_intensity: float
    nu_by_depth: float
    nu_by_magnitude: float
    notes: tuple[Note, ...]

    def shaken_area_km2(self, intensity: float) -> float:
        """Within an isoseismal: lg S = 1.1 M − 0.5 I − 0.4 lg H."""
        return float(10 ** (1.1 * self.ms - 0.5 * intensity - 0.4 * math.log10(self.depth_km)))


@dataclass(frozen=True)
class InclinedSource:
    """The top of a source under its local epicentre, and its middle under the normal one."""

    local_depth_km: float
    normal_depth_km: float
    height_km: float
    dip_deg: float
    local_intensity: tuple[float, float]
    notes: tuple[Note, ...]


def source_length_km(ms: Values) -> Values:
    return np.asarray(10 ** (0.5 * ms - 1.8))


def source_height_km(ms: Values) -> Values:
    return np.asarray(10 ** (0.3 * ms - 0.8))


def least_depth_km(ms: float) -> float:
    """At this depth the source reaches the ground."""
    return float(10 ** (0.24 * ms - 0.48))


def source_size(ms: float, depth_km: float | None = None) -> SourceSize:
    """At `depth_km`, or else at the least depth.

    >>> round(source_size(7.0).length_km)
    50
    """
    refuse_energy_class(setting_name("ms"), ms)
    require_within("ms", ms, 3, 9)
    least = least_depth_km(ms)
    depth_km = least if depth_km is None else depth_km
    with checking_settings(depth_km=depth_km):
        require_within("depth_km", depth_km, 1, 70)
    notes = [
        assumption("source_size", low=_TABULATED_MS[0], high=_TABULATED_MS[1]),
        *shallowness_notes(ms, depth_km),
    ]
    return SourceSize(
        ms=ms,
        depth_km=depth_km,
        length_km=float(source_length_km(np.array(ms))),
        height_km=float(source_height_km(np.array(ms))),
        width_km=10 ** (0.26 * ms - 0.56),
        least_depth_km=least,
        largest_epicentral_intensity=0.59 * ms + 5.2,
        nu_by_depth=5.3 - 1.5 * math.log10(depth_km),
        nu_by_magnitude=6.02 - 0.36 * ms,
        notes=tuple(notes),
    )


def shallowness_notes(ms: float, depth_km: float) -> list[Note]:
    if depth_km >= round(least_depth_km(ms), 6) - 1e-6:
        return []
    return [assumption("above_least_depth", depth=depth_km, ms=ms, least=least_depth_km(ms))]


def inclined_source(
    ms: float, *, normal_intensity: float, local_drop: float, local_radius_km: float, offset_km: float
) -> InclinedSource:
    """From the two epicentres of a tilted source.

    `normal_intensity` is I0 at the centre of the main isoseismals. A local isoseismal of `local_radius_km` is
    `local_drop` degrees below the local epicentre, and its axis lies `offset_km` from the normal epicentre.
    """
    require_within("ms", ms, 3, 9)
    require_within("normal_intensity", normal_intensity, 3, 12)
    require_within("local_drop", local_drop, 0.1, 6)
    with checking_settings(
        normal_intensity=normal_intensity, local_drop=local_drop, local_radius_km=local_radius_km, offset_km=offset_km
    ) as warnings:
        require_within("local_radius_km", local_radius_km, 0.1, 200)
        require_within("offset_km", offset_km, 0, 200)
    local = local_radius_km / math.sqrt(10 ** (2 * local_drop / _MEAN_NU) - 1)
    normal = 10 ** ((1.5 * ms - normal_intensity + 3.4) / _MEAN_NU)
    if normal <= local:
        raise InputError.from_code("inclined_source_depths_reversed", local=local, normal=normal)
    note = assumption("inclined_source", nu=_MEAN_NU)
    dip_deg = math.degrees(math.atan2(normal - local, offset_km))
    stronger = (normal_intensity + 1, normal_intensity + 1.5)
    return InclinedSource(local, normal, 1.5 * (normal - local), dip_deg, stronger, (note, *warnings))


def line_source_km(along_km: Values, across_km: Values, depth_km: Values, length_km: Values) -> Values:
    """The epicentral distance at which a point shakes as a horizontal line does here.

    The line's parts add their energies, 1/r² each. The epicentre stays at distance 0 and the far field is unchanged,
    because a law is fitted to both. At twice the length the distance differs by under 4 %.
    """
    half = np.maximum(length_km, 1e-3) / 2

    def squared_km2(along: Values | float, off_line: Values) -> Values:
        subtended = np.arctan2(2 * half * off_line, off_line**2 + along**2 - half**2)
        return np.asarray(2 * half * off_line / subtended)

    here, centre = squared_km2(along_km, np.sqrt(across_km**2 + depth_km**2)), squared_km2(0.0, depth_km)
    return np.asarray(np.sqrt(np.maximum(here - centre, 0)))
