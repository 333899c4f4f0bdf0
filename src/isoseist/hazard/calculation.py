"""The settings of the hazard integral."""

from collections.abc import Mapping
from dataclasses import dataclass

from isoseist.attenuation.model import Model
from isoseist.core.arrays import Floats
from isoseist.core.errors import InputError, require_within
from isoseist.core.magnitude import Route, Scale

_FARTHEST_KM = 3000.0


@dataclass(frozen=True, kw_only=True)
class Calculation:
    """How the integral is taken.

    The scatter is cut at `truncation_sigma` on both sides and renormalised; 0 is no scatter and `math.inf` no cut.
    `max_distance_km` is one number, or one a region. With `route` None, models take the sources' magnitudes
    unconverted. `cell_km` None follows the depth of each source.
    """

    time_span_years: float = 50.0
    truncation_sigma: float = 3.0
    max_distance_km: float | Mapping[str, float] = 300.0
    route: Route | None = Route.IBRAGIMOV_2024
    magnitude_bin: float = 0.1
    cell_km: float | None = None

    def __post_init__(self) -> None:
        require_within("the time span in years", self.time_span_years, 1e-3, 1e6)
        require_within("the truncation in sigmas", self.truncation_sigma, 0, float("inf"))
        require_within("the magnitude bin", self.magnitude_bin, 0.001, 1)
        distances = self.max_distance_km
        for distance in distances.values() if isinstance(distances, Mapping) else (distances,):
            require_within("the largest distance in km", distance, 1, _FARTHEST_KM)
        if self.cell_km is not None:
            require_within("cell_km", self.cell_km, 0.1, 50)
        if self.route is not None:
            object.__setattr__(self, "route", Route(self.route))

    def reach_km(self, region: str) -> float:
        if not isinstance(self.max_distance_km, Mapping):
            return self.max_distance_km
        if region not in self.max_distance_km:
            raise InputError(f"no largest distance is given for the region '{region}'", "Add one.")
        return self.max_distance_km[region]

    def magnitudes_for(self, model: Model, magnitudes: Floats, scale: Scale) -> Floats:
        return magnitudes if self.route is None else self.route.convert(magnitudes, scale, model.scale)
