"""The settings of the hazard integral."""

from collections.abc import Mapping
from dataclasses import dataclass

from numpy.typing import ArrayLike

from isoseist.core.arrays import Floats, floats
from isoseist.core.errors import InputError, require_within
from isoseist.core.magnitude import Route, Scale
from isoseist.core.messages import message
from isoseist.core.weights import normalised

_MAX_DISTANCE_KM = 3000.0


@dataclass(frozen=True, kw_only=True)
class Calculation:
    """The settings of the hazard integral.

    Parameters
    ----------
    time_span_years : float
        The investigation time to which probabilities of exceedance refer, in years.
    truncation_sigma : float
        The distribution of shaking is truncated on both sides at this many standard deviations, and renormalised.
        0 means no scatter, and `math.inf` means no truncation.
    max_distance_km : float or mapping of str to float
        The maximum distance from a site to a rupture, in km: one number, or one for each tectonic region.
    route : Route or None
        The conversions between magnitude scales. With None, models take the sources' magnitudes unconverted.
    magnitude_bin : float
        The width of the bins of magnitude-frequency distributions, in magnitude units.
    cell_km : float, optional
        The size of the cells into which area sources are divided, in km. By default it follows each source's depth.
    rupture_step_km : float, optional
        An even spacing of floating ruptures, in km. By default they are placed for each site, closely near it and
        sparsely far away.
    sigma_mixture : tuple of (float, float)
        Makes the scatter a mixture of normal distributions. Each pair is a weight and a factor on the model's sigma.
    average_rates : bool
        Take the logic tree's mean and quantiles over rates of exceedance instead of probabilities.

    Examples
    --------
    >>> Calculation(max_distance_km={"crust": 300, "deep": 600}).reach_km("deep")
    600
    """

    time_span_years: float = 50.0
    truncation_sigma: float = 3.0
    max_distance_km: float | Mapping[str, float] = 300.0
    route: Route | None = Route.IBRAGIMOV_2024
    magnitude_bin: float = 0.1
    cell_km: float | None = None
    rupture_step_km: float | None = None
    sigma_mixture: tuple[tuple[float, float], ...] = ((1.0, 1.0),)
    average_rates: bool = False

    def __post_init__(self) -> None:
        require_within(message("hazard_time_span"), self.time_span_years, 1e-3, 1e6)
        require_within(message("hazard_truncation"), self.truncation_sigma, 0, float("inf"))
        require_within(message("hazard_magnitude_bin"), self.magnitude_bin, 0.001, 1)
        distances = self.max_distance_km
        for distance in distances.values() if isinstance(distances, Mapping) else (distances,):
            require_within(message("hazard_max_distance"), distance, 1, _MAX_DISTANCE_KM)
        if self.cell_km is not None:
            require_within("cell_km", self.cell_km, 0.1, 50)
        if self.rupture_step_km is not None:
            require_within("rupture_step_km", self.rupture_step_km, 0.01, 50)
        factors = [factor for _, factor in self.sigma_mixture]
        weights, _ = normalised([f"{factor:g} σ" for factor in factors], [weight for weight, _ in self.sigma_mixture])
        for factor in factors:
            require_within(message("hazard_sigma_factor"), factor, 0.1, 5)
        object.__setattr__(self, "sigma_mixture", tuple(zip(weights, factors, strict=True)))
        if self.route is not None:
            object.__setattr__(self, "route", Route(self.route))

    def reach_km(self, region: str) -> float:
        """Give the maximum distance at which a region's ruptures count.

        Parameters
        ----------
        region : str
            The name of a tectonic region.

        Returns
        -------
        float
            The distance in km.
        """
        if not isinstance(self.max_distance_km, Mapping):
            return self.max_distance_km
        if region not in self.max_distance_km:
            raise InputError.from_code("hazard_region_without_distance", region=region)
        return self.max_distance_km[region]

    @property
    def is_sharp(self) -> bool:
        """Whether there is so little scatter that curves have steps, which need a finer integral."""
        return self.truncation_sigma < 1

    def converted(self, magnitudes: ArrayLike, source: Scale, target: Scale) -> Floats:
        """Convert magnitudes by the calculation's route, or leave them unchanged if it has none.

        Parameters
        ----------
        magnitudes : array-like
            Magnitudes in the scale `source`.
        source, target : Scale
            The scale that they are in, and the one to convert them to.

        Returns
        -------
        ndarray
            The magnitudes in the scale `target`.
        """
        return floats(magnitudes) if self.route is None else self.route.convert(magnitudes, source, target)
