"""The sources that could have given a set of intensity points, as draws from their posterior.

Intensity scatters about the law by a term common to the earthquake, and from place to place by an amount and with a
share of spatial correlation that are sought too. Without those two, dense points would feign great precision.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from isoseist.attenuation.correlation import correlation, share_between, share_within
from isoseist.attenuation.ellipses import MOST_ELONGATED, mean_radius_km
from isoseist.attenuation.field import IntensityField
from isoseist.attenuation.fitting.one_event import ratio_and_azimuth
from isoseist.attenuation.model import CRUSTAL_DEPTHS_KM, Inputs, Model
from isoseist.core.arrays import Floats, floats
from isoseist.core.axial import along_and_across
from isoseist.core.magnitude import Route, Scale
from isoseist.core.measure import INTENSITY
from isoseist.core.tempering import posterior_draws

USUAL_DEPTH_KM = 12.0
_DRAWS = 800
_MW = (3.2, 9.5)
# The priors' sigmas: of ln depth, of each part of the ellipse's stretch, and of ln sigma about the law's.
_LN_DEPTH_SIGMA, _STRETCH_SIGMA, _LN_SCATTER_SIGMA = 0.7, 0.35, 0.5
_LEAST_SCATTER = 0.05


@dataclass(frozen=True, eq=False)
class Draws:
    east_north_km: Floats
    magnitude: Floats
    depth_km: Floats
    stretch: Floats
    sigma_within: Floats
    share_at_magnitude_limit: float


def draw_sources(
    law: Model,
    places_km: Floats,
    intensity: Floats,
    searched_km: float,
    fixed_depth_km: float | None,
    elliptical: bool,
    rng: np.random.Generator,
    advance: Callable[[float], None],
) -> Draws:
    """The parameters: east, north, magnitude, ln depth, the stretch's two parts, ln sigma, the correlated share."""
    magnitudes = Route.IBRAGIMOV_2024.convert(_MW, Scale.MW, law.scale)
    sigma = float(IntensityField(law=law, magnitude=6, depth_km=USUAL_DEPTH_KM).sigma(50.0))
    between, within = sigma * share_between(law), max(sigma * share_within(law), _LEAST_SCATTER)
    centre = floats([0, 0, magnitudes.mean(), math.log(USUAL_DEPTH_KM), 0, 0, math.log(within), 0.5])
    spread = floats([np.inf, np.inf, np.inf, _LN_DEPTH_SIGMA, *[_STRETCH_SIGMA] * 2, _LN_SCATTER_SIGMA, np.inf])
    stretch = math.log(MOST_ELONGATED)
    low, high = np.array(
        [
            *[(-searched_km, searched_km)] * 2,
            magnitudes,
            np.log(CRUSTAL_DEPTHS_KM),
            *[(-stretch, stretch)] * 2,
            np.log([_LEAST_SCATTER, 3]),
            (0, 1),
        ]
    ).T

    def ln_prior(draws: Floats) -> Floats:
        inside = ((draws >= low) & (draws <= high)).all(axis=1) & (np.hypot(draws[:, 0], draws[:, 1]) <= searched_km)
        return np.where(inside, -0.5 * (((draws - centre) / spread) ** 2).sum(axis=1), -np.inf)

    def depth_km(draws: Floats) -> Floats:
        return np.exp(draws[:, 3]) if fixed_depth_km is None else np.full(len(draws), fixed_depth_km)

    # In the correlation's eigenvectors the covariance is diagonal but for the common term, whatever the parameters.
    values, vectors = np.linalg.eigh(correlation(np.linalg.norm(places_km[:, None] - places_km, axis=-1)))
    common, diagonal = vectors.sum(axis=0), float(correlation(floats(0)))

    def ln_likelihood(draws: Floats) -> Floats:
        ratio, azimuth_deg = ratio_and_azimuth(draws[:, None, 4:6] * elliptical)
        radius_km = mean_radius_km(*along_and_across(places_km - draws[:, None, :2], azimuth_deg), 1 / ratio)
        inputs = Inputs(magnitude=draws[:, 2:3], depth_km=depth_km(draws)[:, None], epicentral_km=radius_km)
        residuals = (intensity - law.predict(INTENSITY, inputs)[0]) @ vectors
        variances = np.exp(2 * draws[:, 6:7]) * (1 + draws[:, 7:8] * (values - diagonal))
        weighed = common / variances
        shared = 1 + between**2 * weighed @ common
        misfit = (residuals**2 / variances).sum(axis=1) - between**2 * (weighed * residuals).sum(axis=1) ** 2 / shared
        return floats(-0.5 * (misfit + np.log(variances).sum(axis=1) + np.log(shared)))

    shape = (5 * _DRAWS, len(centre))
    start = np.where(
        np.isinf(spread), rng.uniform(low, high, shape), rng.normal(centre, np.minimum(spread, 1.0), shape)
    )
    draws = posterior_draws(start[np.isfinite(ln_prior(start))][:_DRAWS], ln_prior, ln_likelihood, rng, advance)
    at_limit = np.abs(draws[:, 2] - centre[2]) > 0.48 * np.ptp(magnitudes)
    return Draws(draws[:, :2], draws[:, 2], depth_km(draws), draws[:, 4:6], np.exp(draws[:, 6]), float(at_limit.mean()))
