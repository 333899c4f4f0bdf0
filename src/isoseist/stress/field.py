"""Stress in a solved plate, in geographic axes. Outside the solver, compression is positive."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from isoseist.core.arrays import Floats, floats
from isoseist.stress.ground import Ground
from isoseist.stress.mechanism import normal_and_slip
from isoseist.stress.plate import Density, Plate

Complex = NDArray[np.complex128]

# A stress whose principal values differ by less than this share of their size has no direction.
_NO_DIRECTION, _NEGLIGIBLE_MPA = 1e-5, 1e-9


def deviators(stress: Floats, north_rad: Floats) -> Complex:
    """Half of SHmax − Shmin, times exp(2i × the true azimuth of SHmax), from the solver's stress."""
    xx, yy, xy = stress.T
    return np.asarray(((xx - yy) / 2 - 1j * xy) * np.exp(-2j * north_rad))


def azimuths_deg(deviator: Complex) -> Floats:
    return floats(np.round(np.degrees(np.angle(deviator)) / 2, 9) % 180)


@dataclass(frozen=True, eq=False)
class Stress:
    """The horizontal stress at some points: the mean over the thickness, in excess of the lithostatic.

    Compression is positive.

    Attributes
    ----------
    north_mpa, east_mpa : ndarray
        The normal stresses along north and along east, in MPa.
    north_east_mpa : ndarray
        The shear stress in MPa. It is positive where the compression runs from north-east to south-west.
    vertical_m : ndarray
        The rise of the surface above the plate's base, in m.
    """

    north_mpa: Floats
    east_mpa: Floats
    north_east_mpa: Floats
    vertical_m: Floats

    @property
    def _mean_mpa(self) -> Floats:
        return (self.north_mpa + self.east_mpa) / 2

    @property
    def _deviator(self) -> Complex:
        return np.asarray((self.north_mpa - self.east_mpa) / 2 + 1j * self.north_east_mpa)

    @property
    def shmax_mpa(self) -> Floats:
        """The maximum horizontal stress, SHmax, in MPa."""
        return floats(self._mean_mpa + np.abs(self._deviator))

    @property
    def shmin_mpa(self) -> Floats:
        """The minimum horizontal stress, Shmin, in MPa."""
        return floats(self._mean_mpa - np.abs(self._deviator))

    @property
    def shmax_azimuth_deg(self) -> Floats:
        """The azimuth of SHmax from true north, in degrees; NaN where the stress is the same in all directions."""
        has_direction = np.abs(self._deviator) > _NO_DIRECTION * np.abs(self._mean_mpa) + _NEGLIGIBLE_MPA
        return np.where(has_direction, azimuths_deg(self._deviator), np.nan)

    @property
    def shear_intensity_mpa(self) -> Floats:
        """The square root of the second invariant of the three-dimensional stress deviator, in MPa."""
        return floats(np.sqrt(np.abs(self._deviator) ** 2 + self._mean_mpa**2 / 3))

    def on_planes(self, strike_deg: ArrayLike, dip_deg: ArrayLike, rake_deg: ArrayLike) -> tuple[Floats, Floats]:
        """Resolve the stress on fault planes.

        Parameters
        ----------
        strike_deg, dip_deg, rake_deg : array_like
            The planes and their slip in degrees, in the convention of Aki and Richards.

        Returns
        -------
        shear_mpa, normal_mpa : ndarray
            The shear stress along the slip, and the normal stress that clamps the plane, in MPa.
        """
        normal, slip = normal_and_slip(strike_deg, dip_deg, rake_deg)
        north = self.north_mpa * normal[..., 0] + self.north_east_mpa * normal[..., 1]
        east = self.north_east_mpa * normal[..., 0] + self.east_mpa * normal[..., 1]
        return -(north * slip[..., 0] + east * slip[..., 1]), north * normal[..., 0] + east * normal[..., 1]

    def coulomb_mpa(self, strike_deg: ArrayLike, dip_deg: ArrayLike, rake_deg: ArrayLike, friction: float) -> Floats:
        """Give the Coulomb stress on fault planes.

        Parameters
        ----------
        strike_deg, dip_deg, rake_deg : array_like
            The planes and their slip in degrees, in the convention of Aki and Richards.
        friction : float
            The effective coefficient of friction.

        Returns
        -------
        ndarray
            The shear stress minus friction times the normal stress, in MPa. A positive value favours slip.
        """
        shear, normal = self.on_planes(strike_deg, dip_deg, rake_deg)
        return shear - friction * normal


@dataclass(frozen=True, eq=False)
class StressField:
    """The stress in a solved plate, which `at` evaluates at any point."""

    _ground: Ground
    _plate: Plate
    _solution: Floats
    _density: Density | None = None

    def at(self, lon: ArrayLike, lat: ArrayLike) -> Stress:
        """Evaluate the stress at some points.

        Parameters
        ----------
        lon, lat : array_like
            Their positions, in degrees.

        Returns
        -------
        Stress
            The stress at each point; NaN outside the plate.
        """
        lons, lats = np.broadcast_arrays(np.atleast_1d(floats(lon)), floats(lat))
        inside, values = self._ground.holds(lons, lats), np.full((4, *lons.shape), np.nan)
        if inside.any():
            xy = self._ground.plane.project(lons[inside], lats[inside])
            stress, rise_km = self._plate.probe(xy).stress_and_rise(self._solution, self._density)
            mean, deviator = -stress[:, :2].mean(axis=1), deviators(stress, self._ground.north_rad(xy))
            values[:, inside] = mean + deviator.real, mean - deviator.real, deviator.imag, 1000 * rise_km
        return Stress(*values)
