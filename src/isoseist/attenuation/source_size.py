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
    """The size of a source in the Tien Shan, by Dzhanuzakov's relations.

    Attributes
    ----------
    ms : float
        The surface-wave magnitude.
    depth_km : float
        The focal depth, in km.
    length_km, height_km, width_km : float
        The horizontal length, the vertical extent and the width of the source, in km.
    least_depth_km : float
        The focal depth at which the source reaches the ground, in km.
    largest_epicentral_intensity : float
        The maximum epicentral intensity for this magnitude, in MSK-64 degrees.
    nu_by_depth, nu_by_magnitude : float
        The attenuation coefficient ν of Shebalin's form, estimated from the depth and from the magnitude.
    notes : tuple of Note
        The assumptions and warnings of the result.
    """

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
        """Compute the area within an isoseismal, by lg S = 1.1 M − 0.5 I − 0.4 lg H.

        Parameters
        ----------
        intensity : float
            The isoseismal's intensity, in MSK-64 degrees.

        Returns
        -------
        float
            The area, in km².
        """
        return float(10 ** (1.1 * self.ms - 0.5 * intensity - 0.4 * math.log10(self.depth_km)))


@dataclass(frozen=True)
class InclinedSource:
    """An inclined source, with its top under the local epicentre and its centre under the normal epicentre.

    Attributes
    ----------
    local_depth_km, normal_depth_km : float
        The depths of the top and of the centre, in km.
    height_km : float
        The vertical extent of the source, in km.
    dip_deg : float
        Its dip, in degrees.
    local_intensity : (float, float)
        The range of the intensity at the local epicentre, in MSK-64 degrees.
    notes : tuple of Note
        The assumptions and warnings of the result.
    """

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


def surface_rupture_depth_km(ms: float) -> float:
    """Dzhanuzakov's minimum focal depth, at which the source reaches the ground."""
    return float(10 ** (0.24 * ms - 0.48))


def source_size(ms: float, depth_km: float | None = None) -> SourceSize:
    """Estimate the size of a source in the Tien Shan from its magnitude.

    Parameters
    ----------
    ms : float
        The surface-wave magnitude, from 3 to 9.
    depth_km : float, optional
        The focal depth, from 1 to 70 km. By default, the depth at which the source reaches the ground.

    Returns
    -------
    SourceSize
        The length, height and width, and the related quantities.

    References
    ----------
    Dzhanuzakov's relations for the Tien Shan; see docs/papers.md.

    Examples
    --------
    >>> round(source_size(7.0).length_km)
    50
    """
    refuse_energy_class(setting_name("ms"), ms)
    require_within("ms", ms, 3, 9)
    min_depth_km = surface_rupture_depth_km(ms)
    depth_km = min_depth_km if depth_km is None else depth_km
    with checking_settings(depth_km=depth_km):
        require_within("depth_km", depth_km, 1, 70)
    notes = [assumption("source_size", low=_TABULATED_MS[0], high=_TABULATED_MS[1]), *shallowness_notes(ms, depth_km)]
    return SourceSize(
        ms=ms,
        depth_km=depth_km,
        length_km=float(source_length_km(np.array(ms))),
        height_km=float(source_height_km(np.array(ms))),
        width_km=10 ** (0.26 * ms - 0.56),
        least_depth_km=min_depth_km,
        largest_epicentral_intensity=0.59 * ms + 5.2,
        nu_by_depth=5.3 - 1.5 * math.log10(depth_km),
        nu_by_magnitude=6.02 - 0.36 * ms,
        notes=tuple(notes),
    )


def shallowness_notes(ms: float, depth_km: float) -> list[Note]:
    if depth_km >= round(surface_rupture_depth_km(ms), 6) - 1e-6:
        return []
    return [assumption("above_least_depth", depth=depth_km, ms=ms, least=surface_rupture_depth_km(ms))]


def inclined_source(
    ms: float, *, normal_intensity: float, local_drop: float, local_radius_km: float, offset_km: float
) -> InclinedSource:
    """Estimate the depths and the dip of an inclined source from its normal and local epicentres.

    Parameters
    ----------
    ms : float
        The surface-wave magnitude, from 3 to 9.
    normal_intensity : float
        I0 at the centre of the main isoseismals, in MSK-64 degrees.
    local_drop : float
        The degrees by which a local isoseismal is below the local epicentre.
    local_radius_km : float
        The radius of that isoseismal, in km.
    offset_km : float
        The distance from the normal epicentre to that isoseismal's axis, in km.

    Returns
    -------
    InclinedSource
        The depths, the height and the dip.

    References
    ----------
    Dzhanuzakov's relations for the Tien Shan; see docs/papers.md.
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
    """Compute the epicentral distance at which a point source shakes as much as a horizontal line source does here.

    The elements of the line add their energies, each as 1/r². The epicentre stays at distance 0 and the far field is
    unchanged, because a law is fitted to both. At twice the length, the distance differs by under 4 %.
    """
    half = np.maximum(length_km, 1e-3) / 2

    def squared_km2(along: Values | float, off_line: Values) -> Values:
        subtended = np.arctan2(2 * half * off_line, off_line**2 + along**2 - half**2)
        return np.asarray(2 * half * off_line / subtended)

    here, centre = squared_km2(along_km, np.sqrt(across_km**2 + depth_km**2)), squared_km2(0.0, depth_km)
    return np.asarray(np.sqrt(np.maximum(here - centre, 0)))
