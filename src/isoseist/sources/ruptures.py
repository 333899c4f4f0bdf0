"""The shape of a source's ruptures."""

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
    """An orientation, dipping to the right of its strike. A strike of None is any, evenly."""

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
    """Rectangles centred on the hypocentre, and moved along their dip to stay between `upper_km` and `lower_km`.

    One that is too wide for the layer grows longer instead.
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
        object.__setattr__(
            self, "planes", tuple(replace(p, weight=w) for p, w in zip(self.planes, weights, strict=True))
        )

    def holding(self, depths_km: Sequence[float]) -> Self:
        """The same in a layer widened, if need be, to hold these hypocentres."""
        return replace(self, upper_km=min(self.upper_km, *depths_km), lower_km=max(self.lower_km, *depths_km))

    def size_km(self, mw: float, plane: Plane) -> tuple[float, float]:
        """Length and width."""
        area = self.scaling.area_km2(mw, plane.rake_deg)
        widest = (self.lower_km - self.upper_km) / math.sin(math.radians(plane.dip_deg))
        width = min(math.sqrt(area / self.aspect_ratio), widest)
        return (area / width if area else 0.0), width


@dataclass(frozen=True, kw_only=True)
class Floating:
    """Ruptures that lie anywhere on a fault with equal chance, never leaving it.

    `lg_area_sigma` spreads the area about its median, normally in lg and cut at two sigmas. `depth_density` weighs the
    depth of a rupture's centre instead of taking all alike: pairs of (km, density), linear between. `cell_km` is for a
    model that is defined on a mesh, as OpenQuake's complex faults are: positions are then counted as on that mesh. With
    0, ruptures that are too wide for a part of a fault are spread evenly along it, and grow longer in that part.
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
        """Rows of length, width and weight, as many for each magnitude. At a limit, a rupture grows the other way."""
        z = np.linspace(-_AREA_SIGMAS, _AREA_SIGMAS, 2 * _AREAS + 1)[1::2] if self.lg_area_sigma else floats([0])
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
