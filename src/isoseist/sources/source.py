"""The kinds of source: where earthquakes occur, how deep, and how often."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field

import numpy as np

from isoseist.attenuation.ellipses import FixedRatio
from isoseist.core.arrays import floats
from isoseist.core.errors import InputError, require_within
from isoseist.core.geodesy import check_places
from isoseist.core.messages import message
from isoseist.core.polygons import Outline, checked_outline
from isoseist.core.weights import normalised
from isoseist.sources.cells import Cells, RasterCells
from isoseist.sources.distributions import MagnitudeDistribution
from isoseist.sources.ruptures import Floating, Ruptures, checked_rake
from isoseist.sources.surface import Surface

CRUST = "crust"
STABLE = "stable"
DEEP = "deep"
_A_DEPTH = message("sources_a_depth")


@dataclass(frozen=True)
class Depths:
    """The hypocentral depth distribution of a source.

    Parameters
    ----------
    km : tuple of float
        The depths, in km.
    weights : tuple of float
        The probability of each depth. They must sum to 1.
    """

    km: tuple[float, ...]
    weights: tuple[float, ...] = (1.0,)

    def __post_init__(self) -> None:
        km = tuple(np.atleast_1d(floats(self.km)).tolist())
        if len(km) != len(self.weights):
            raise InputError.from_code("sources_depths_and_weights_differ", depths=len(km), weights=len(self.weights))
        for depth in km:
            require_within(_A_DEPTH, depth, 0, 800)
        object.__setattr__(self, "km", km)
        object.__setattr__(self, "weights", tuple(normalised([f"{depth:g} km" for depth in km], self.weights)[0]))


@dataclass(frozen=True, eq=False, kw_only=True)
class Source(ABC):
    """The base class of seismic sources.

    Parameters
    ----------
    name : str
        The name of the source in notes and in disaggregation.
    distribution : MagnitudeDistribution
        Its magnitude-frequency distribution.
    region : str
        Its tectonic region, which selects the intensity equations and ground-motion models in a logic tree.
    major_over_minor : float, optional
        The ratio of the axes of its isoseismals. Under an elliptical equation, it replaces the equation's own ratio.
    """

    name: str
    distribution: MagnitudeDistribution
    region: str = CRUST
    major_over_minor: float | None = None

    def __post_init__(self) -> None:
        if self.major_over_minor is not None:
            FixedRatio(self.major_over_minor)

    @property
    @abstractmethod
    def depth_range_km(self) -> tuple[float, float]:
        """The minimum and the maximum depth of its hypocentres, in km."""


@dataclass(frozen=True, eq=False, kw_only=True)
class SpreadSource(Source):
    """Distributed seismicity: a source whose earthquakes are the same at all of its epicentres.

    Parameters
    ----------
    depths : Depths
        The hypocentral depth distribution.
    ruptures : Ruptures
        The size and orientation of the ruptures. By default they are points.
    azimuth_deg : float, optional
        The azimuth of the major axis of elliptical isoseismals, in degrees. By default it is the strike of the
        ruptures.
    """

    depths: Depths
    ruptures: Ruptures = field(default_factory=Ruptures)
    azimuth_deg: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.azimuth_deg is not None:
            require_within("azimuth_deg", self.azimuth_deg, -180, 360)
        upper, lower = self.ruptures.upper_km, self.ruptures.lower_km
        if not upper <= min(self.depths.km) <= max(self.depths.km) <= lower:
            raise InputError.from_code("sources_hypocentre_outside_layer", upper=upper, lower=lower)

    @property
    def depth_range_km(self) -> tuple[float, float]:
        return min(self.depths.km), max(self.depths.km)


@dataclass(frozen=True, eq=False, kw_only=True)
class PointSource(SpreadSource):
    """A source whose earthquakes all have one epicentre.

    Parameters
    ----------
    lon, lat : float
        The epicentre, in decimal degrees.
    name : str
        The name of the source in notes and in disaggregation.
    distribution : MagnitudeDistribution
        Its magnitude-frequency distribution.
    region : str
        Its tectonic region, which selects the intensity equations and ground-motion models in a logic tree.
    major_over_minor : float, optional
        The ratio of the axes of its isoseismals. Under an elliptical equation, it replaces the equation's own ratio.
    depths : Depths
        The hypocentral depth distribution.
    ruptures : Ruptures
        The size and orientation of the ruptures. By default they are points.
    azimuth_deg : float, optional
        The azimuth of the major axis of elliptical isoseismals, in degrees. By default it is the strike of the
        ruptures.

    Examples
    --------
    >>> from isoseist.sources import TruncatedGutenbergRichter
    >>> distribution = TruncatedGutenbergRichter(0.05, b=0.9, mmin=5.0, mmax=7.0)
    >>> source = PointSource(name="A", lon=69.3, lat=41.3, distribution=distribution, depths=Depths((10,)))
    >>> source.depth_range_km
    (10.0, 10.0)
    """

    lon: float
    lat: float

    def __post_init__(self) -> None:
        super().__post_init__()
        check_places(floats([self.lon]), floats([self.lat]))


@dataclass(frozen=True, eq=False, kw_only=True)
class AreaSource(SpreadSource):
    """An area source: epicentres are spread uniformly over a polygon.

    Parameters
    ----------
    outline : shapely.Polygon or shapely.MultiPolygon
        The polygon, in decimal degrees. Its edges are straight in longitude and latitude.
    name : str
        The name of the source in notes and in disaggregation.
    distribution : MagnitudeDistribution
        Its magnitude-frequency distribution.
    region : str
        Its tectonic region, which selects the intensity equations and ground-motion models in a logic tree.
    major_over_minor : float, optional
        The ratio of the axes of its isoseismals. Under an elliptical equation, it replaces the equation's own ratio.
    depths : Depths
        The hypocentral depth distribution.
    ruptures : Ruptures
        The size and orientation of the ruptures. By default they are points.
    azimuth_deg : float, optional
        The azimuth of the major axis of elliptical isoseismals, in degrees. By default it is the strike of the
        ruptures.
    """

    outline: Outline

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "outline", checked_outline(self.outline))


@dataclass(frozen=True, eq=False, kw_only=True)
class GriddedSource(SpreadSource):
    """A gridded source: epicentres are spread over weighted cells, as in smoothed seismicity."""

    cells: Cells | RasterCells


@dataclass(frozen=True, eq=False, kw_only=True)
class SurfaceSource(Source):
    """A source whose ruptures lie on fault surfaces, each with its hypocentre at its centre.

    Parameters
    ----------
    rake_deg : float
        The rake in degrees: 0 is strike-slip, 90 reverse and −90 normal.
    """

    rake_deg: float

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "rake_deg", checked_rake(self.rake_deg))

    @property
    @abstractmethod
    def all_surfaces(self) -> tuple[Surface, ...]:
        """The surfaces on which its ruptures lie."""

    @property
    def depth_range_km(self) -> tuple[float, float]:
        tops, bottoms = zip(*(surface.depths_km for surface in self.all_surfaces), strict=True)
        # A rupture has a width, so its centre is never at the ground.
        return max(min(tops), 1.0), max(bottoms)


@dataclass(frozen=True, eq=False, kw_only=True)
class FaultSource(SurfaceSource):
    """A fault source: ruptures of each magnitude float over one surface.

    Parameters
    ----------
    surface : Surface
        The fault surface.
    floating : Floating
        The size and the positions of the ruptures.
    rake_deg : float
        The rake in degrees: 0 is strike-slip, 90 reverse and −90 normal.
    name : str
        The name of the source in notes and in disaggregation.
    distribution : MagnitudeDistribution
        Its magnitude-frequency distribution.
    region : str
        Its tectonic region, which selects the intensity equations and ground-motion models in a logic tree.
    major_over_minor : float, optional
        The ratio of the axes of its isoseismals. Under an elliptical equation, it replaces the equation's own ratio.
    """

    surface: Surface
    floating: Floating = field(default_factory=Floating)

    @property
    def all_surfaces(self) -> tuple[Surface, ...]:
        return (self.surface,)


@dataclass(frozen=True, eq=False, kw_only=True)
class CharacteristicSource(SurfaceSource):
    """A characteristic fault source: every earthquake ruptures all of its surfaces, whatever its magnitude.

    Parameters
    ----------
    surfaces : tuple of Surface
        One or more fault surfaces.
    rake_deg : float
        The rake in degrees: 0 is strike-slip, 90 reverse and −90 normal.
    name : str
        The name of the source in notes and in disaggregation.
    distribution : MagnitudeDistribution
        Its magnitude-frequency distribution.
    region : str
        Its tectonic region, which selects the intensity equations and ground-motion models in a logic tree.
    major_over_minor : float, optional
        The ratio of the axes of its isoseismals. Under an elliptical equation, it replaces the equation's own ratio.
    """

    surfaces: tuple[Surface, ...]

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "surfaces", tuple(self.surfaces))
        if not self.surfaces:
            raise InputError.from_code("sources_without_surface")

    @property
    def all_surfaces(self) -> tuple[Surface, ...]:
        return self.surfaces
