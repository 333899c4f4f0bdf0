"""The size and orientation of a source's ruptures."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from isoseist.core.arrays import Floats, floats
from isoseist.core.errors import InputError, require_within
from isoseist.core.messages import message
from isoseist.core.weights import normalised
from isoseist.sources.scaling import Scaling

_AREA_SIGMAS, _AREAS = 2.0, 25
# These are made once, because a gridded model checks very many ruptures.
_STRIKE, _DIP, _RAKE = message("sources_strike"), message("sources_dip"), message("sources_rake")
_UPPER_DEPTH, _LOWER_DEPTH = message("sources_upper_depth"), message("sources_lower_depth")
_ASPECT_RATIO = message("sources_aspect_ratio")


def checked_rake(rake_deg: float) -> float:
    """A rake from −180 to 180; 270 is taken as −90."""
    require_within(_RAKE, rake_deg, -180, 360)
    return rake_deg - 360 if rake_deg > 180 else rake_deg


@dataclass(frozen=True, kw_only=True)
class Plane:
    """A nodal plane: the orientation of ruptures, which dip to the right of their strike.

    Parameters
    ----------
    strike_deg : float, optional
        The strike, in degrees clockwise from north. With None, all strikes are equally likely.
    dip_deg : float
        The dip in degrees, from 1 to 90.
    rake_deg : float
        The rake in degrees: 0 is strike-slip, 90 reverse and −90 normal.
    weight : float
        The probability of this plane among those of a source.
    """

    strike_deg: float | None = None
    dip_deg: float = 90.0
    rake_deg: float = 0.0
    weight: float = 1.0

    def __post_init__(self) -> None:
        if self.strike_deg is not None:
            require_within(_STRIKE, self.strike_deg, 0, 360)
        require_within(_DIP, self.dip_deg, 1, 90)
        object.__setattr__(self, "rake_deg", checked_rake(self.rake_deg))


@dataclass(frozen=True, kw_only=True)
class Ruptures:
    """The ruptures of a point or area source: rectangles centred on the hypocentre.

    A rupture is moved along its dip to stay within the seismogenic layer. One that is too wide for the layer grows
    longer instead.

    Parameters
    ----------
    scaling : Scaling or str
        The magnitude-area relation.
    aspect_ratio : float
        The length of a rupture divided by its width.
    upper_km, lower_km : float
        The depths of the top and the bottom of the seismogenic layer, in km.
    planes : tuple of Plane
        The nodal planes, whose weights sum to 1.

    Examples
    --------
    >>> ruptures = Ruptures(scaling="PEER", aspect_ratio=4)
    >>> ruptures.size_km(6.0, ruptures.planes[0])
    (20.0, 5.0)
    """

    scaling: Scaling = Scaling.POINT
    aspect_ratio: float = 1.0
    upper_km: float = 0.0
    lower_km: float = 800.0
    planes: tuple[Plane, ...] = (Plane(),)

    def __post_init__(self) -> None:
        object.__setattr__(self, "scaling", Scaling(self.scaling))
        require_within(_ASPECT_RATIO, self.aspect_ratio, 0.05, 100)
        check_layer(self.upper_km, self.lower_km)
        weights, _ = normalised([f"#{n + 1}" for n in range(len(self.planes))], [p.weight for p in self.planes])
        planes = tuple(replace(plane, weight=weight) for plane, weight in zip(self.planes, weights, strict=True))
        object.__setattr__(self, "planes", planes)

    def holding(self, depths_km: Sequence[float]) -> Self:
        """Widen the seismogenic layer, if necessary, to contain some hypocentres.

        Parameters
        ----------
        depths_km : sequence of float
            The depths of the hypocentres, in km.

        Returns
        -------
        Ruptures
            The same ruptures in the wider layer.
        """
        return replace(self, upper_km=min(self.upper_km, *depths_km), lower_km=max(self.lower_km, *depths_km))

    def size_km(self, mw: float, plane: Plane) -> tuple[float, float]:
        """Compute the size of a rupture.

        Parameters
        ----------
        mw : float
            The moment magnitude.
        plane : Plane
            The nodal plane, whose dip limits the width.

        Returns
        -------
        length_km, width_km : float
            The length along strike and the width down dip, in km.
        """
        area = self.scaling.area_km2(mw, plane.rake_deg)
        widest = (self.lower_km - self.upper_km) / math.sin(math.radians(plane.dip_deg))
        width = min(math.sqrt(area / self.aspect_ratio), widest)
        return (area / width if area else 0.0), width


@dataclass(frozen=True, kw_only=True)
class Floating:
    """Floating ruptures: they lie anywhere on a fault with equal probability, and never leave it.

    Parameters
    ----------
    scaling : Scaling or str
        The magnitude-area relation.
    aspect_ratio : float
        The length of a rupture divided by its width.
    lg_area_sigma : float
        The standard deviation of lg area about its median. The distribution is normal, truncated at two sigmas.
    depth_density : tuple of (float, float)
        Pairs of a depth in km and a density, interpolated linearly, which weight the depth of a rupture's centre. By
        default all depths are equally likely.
    cell_km : float
        The mesh spacing in km of a model that is defined on a mesh, as OpenQuake's complex faults are. Positions are
        then counted as on that mesh. With 0, ruptures that are too wide for a part of a fault are spread evenly along
        it, and grow longer in that part.
    """

    scaling: Scaling = Scaling.WC1994
    aspect_ratio: float = 2.0
    lg_area_sigma: float = 0.0
    depth_density: tuple[tuple[float, float], ...] = ()
    cell_km: float = 0.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "scaling", Scaling(self.scaling))
        require_within(_ASPECT_RATIO, self.aspect_ratio, 0.05, 100)
        require_within("lg_area_sigma", self.lg_area_sigma, 0, 1)
        require_within("cell_km", self.cell_km, 0, 100)
        pairs = floats(self.depth_density).reshape(-1, 2)
        if len(pairs) and not (len(pairs) > 1 and (np.diff(pairs[:, 0]) > 0).all() and pairs[:, 1].min() >= 0):
            raise InputError.from_code("sources_depth_density_invalid")
        object.__setattr__(self, "depth_density", tuple(map(tuple, pairs.tolist())))

    def sizes_km(self, mw: Floats, rake_deg: float, fault_length_km: float, fault_width_km: float) -> Floats:
        """Compute the sizes of ruptures. A rupture that reaches one limit of the fault grows in the other direction.

        Parameters
        ----------
        mw : ndarray
            The moment magnitudes.
        rake_deg : float
            The rake, in degrees.
        fault_length_km, fault_width_km : float
            The size of the fault, in km.

        Returns
        -------
        ndarray
            Rows of a length in km, a width in km and a weight. Every magnitude has the same number of rows.
        """
        z = floats([0])
        if self.lg_area_sigma:
            z = np.linspace(-_AREA_SIGMAS, _AREA_SIGMAS, 2 * _AREAS + 1)[1::2]
        medians = [self.scaling.area_km2(magnitude, rake_deg) for magnitude in mw.tolist()]
        area = np.maximum(np.outer(medians, 10 ** (z * self.lg_area_sigma)).ravel(), 1e-4)
        width = np.minimum(np.maximum(np.sqrt(area / self.aspect_ratio), area / fault_length_km), fault_width_km)
        weight = np.exp(-z * z / 2)
        return np.column_stack(
            [np.minimum(area / width, fault_length_km), width, np.tile(weight / weight.sum(), len(mw))]
        )


def check_layer(upper_km: float, lower_km: float) -> None:
    require_within(_UPPER_DEPTH, upper_km, -9, 800)
    require_within(_LOWER_DEPTH, lower_km, -9, 1000)
    if not upper_km < lower_km:
        raise InputError.from_code("sources_layer_inverted", lower_km=lower_km, upper_km=upper_km)
