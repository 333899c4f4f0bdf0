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
    """The depths at which a source's earthquakes occur, with the share of each."""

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
    """What all sources have. `region` chooses the models of shaking in a logic tree.

    Under an elliptical law, `major_over_minor` replaces the law's own ratio of the isoseismals' axes.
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
        """Between what depths its hypocentres lie."""


@dataclass(frozen=True, eq=False, kw_only=True)
class SpreadSource(Source):
    """A source whose earthquakes are alike at all of its epicentres.

    Elliptical isoseismals lie along `azimuth_deg`, or else along the strikes of its ruptures.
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
    """A source whose earthquakes all have one epicentre."""

    lon: float
    lat: float

    def __post_init__(self) -> None:
        super().__post_init__()
        check_places(floats([self.lon]), floats([self.lat]))


@dataclass(frozen=True, eq=False, kw_only=True)
class AreaSource(SpreadSource):
    """Epicentres spread evenly over a Shapely polygon whose edges are straight in longitude and latitude."""

    outline: Outline

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "outline", checked_outline(self.outline))


@dataclass(frozen=True, eq=False, kw_only=True)
class GriddedSource(SpreadSource):
    """Epicentres spread unevenly, as smoothed seismicity has them."""

    cells: Cells | RasterCells


@dataclass(frozen=True, eq=False, kw_only=True)
class SurfaceSource(Source):
    """A source whose ruptures lie on mapped surfaces, each with its hypocentre at its centre."""

    rake_deg: float

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "rake_deg", checked_rake(self.rake_deg))

    @property
    @abstractmethod
    def all_surfaces(self) -> tuple[Surface, ...]: ...

    @property
    def depth_range_km(self) -> tuple[float, float]:
        tops, bottoms = zip(*(surface.depths_km for surface in self.all_surfaces), strict=True)
        # A rupture has a width, so its centre is never at the ground.
        return max(min(tops), 1.0), max(bottoms)


@dataclass(frozen=True, eq=False, kw_only=True)
class FaultSource(SurfaceSource):
    """Ruptures that float on a fault."""

    surface: Surface
    floating: Floating = field(default_factory=Floating)

    @property
    def all_surfaces(self) -> tuple[Surface, ...]:
        return (self.surface,)


@dataclass(frozen=True, eq=False, kw_only=True)
class CharacteristicSource(SurfaceSource):
    """Earthquakes that break the whole of one or more surfaces, whatever their magnitude."""

    surfaces: tuple[Surface, ...]

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "surfaces", tuple(self.surfaces))
        if not self.surfaces:
            raise InputError.from_code("sources_without_surface")

    @property
    def all_surfaces(self) -> tuple[Surface, ...]:
        return self.surfaces
