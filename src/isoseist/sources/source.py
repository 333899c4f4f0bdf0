"""The kinds of source: where earthquakes occur, how deep, and how often."""

from dataclasses import dataclass

import numpy as np

from isoseist.core.arrays import floats
from isoseist.core.errors import InputError, require_within
from isoseist.core.geodesy import check_places
from isoseist.core.polygons import Outline, checked_outline
from isoseist.core.weights import normalised
from isoseist.sources.cells import Cells
from isoseist.sources.distributions import MagnitudeDistribution

CRUST = "crust"
DEEP = "deep"


@dataclass(frozen=True)
class Depths:
    """The depths at which a source's earthquakes occur, with the share of each."""

    km: tuple[float, ...]
    weights: tuple[float, ...] = (1.0,)

    def __post_init__(self) -> None:
        km = tuple(np.atleast_1d(floats(self.km)).tolist())
        if len(km) != len(self.weights):
            raise InputError(
                f"there are {len(km)} depths and {len(self.weights)} weights",
                "Give one weight for each depth.",
            )
        for depth in km:
            require_within("a depth in km", depth, 0, 800)
        object.__setattr__(self, "km", km)
        object.__setattr__(self, "weights", tuple(normalised([f"{depth:g} km" for depth in km], self.weights)[0]))


@dataclass(frozen=True, eq=False, kw_only=True)
class Source:
    """What all sources have. `region` chooses the models of shaking in a logic tree."""

    name: str
    distribution: MagnitudeDistribution
    region: str = CRUST


@dataclass(frozen=True, eq=False, kw_only=True)
class SpreadSource(Source):
    """A source whose earthquakes are alike at all of its epicentres."""

    depths: Depths


@dataclass(frozen=True, eq=False, kw_only=True)
class PointSource(SpreadSource):
    lon: float
    lat: float

    def __post_init__(self) -> None:
        check_places(floats([self.lon]), floats([self.lat]))


@dataclass(frozen=True, eq=False, kw_only=True)
class AreaSource(SpreadSource):
    """Epicentres spread evenly over a Shapely polygon whose edges are straight in longitude and latitude."""

    outline: Outline

    def __post_init__(self) -> None:
        object.__setattr__(self, "outline", checked_outline(self.outline))


@dataclass(frozen=True, eq=False, kw_only=True)
class GriddedSource(SpreadSource):
    """Epicentres spread unevenly, as smoothed seismicity has them."""

    cells: Cells
