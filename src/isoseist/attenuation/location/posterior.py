"""The prior, the likelihood and the posterior samples of a source, given its intensity data points."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.linalg import eigh

from isoseist.attenuation.ellipses import MAX_ELONGATION, mean_radius_km
from isoseist.attenuation.fitting.single_event import ratio_and_azimuth
from isoseist.attenuation.location.error_model import (
    SATURATION_RANGE,
    THRESHOLD_RANGE,
    ErrorModel,
    expected_report,
    ms_of,
)
from isoseist.attenuation.location.offsets import Offset
from isoseist.attenuation.model import CRUSTAL_DEPTHS_KM, Inputs, Model
from isoseist.attenuation.source_size import source_height_km, source_length_km
from isoseist.core.arrays import Floats, floats
from isoseist.core.axial import along_and_across
from isoseist.core.magnitude import Route, Scale
from isoseist.core.tempering import posterior_draws

SEARCHED_KM = 1000.0
_SAMPLES = 800
_MW = (3.2, 9.5)
_CRUSTAL_DEPTH_KM, _DEEPEST_KM = 12.0, 700.0
# The priors' sigmas: of ln depth, of each part of the ellipse's stretch, and of the ln factor on the scatter.
_LN_DEPTH_SIGMA, _STRETCH_SIGMA, _LN_SCATTER_SIGMA = 0.7, 0.35, 0.4
_SCATTER_FACTORS = (0.1, 5.0)
# The columns of a sample.
_PLACE, _MAGNITUDE, _LN_DEPTH, _STRETCH, _LN_SCATTER, _SATURATION, _THRESHOLD = slice(0, 2), 2, 3, slice(4, 6), 6, 7, 8


@dataclass(frozen=True, eq=False)
class PosteriorSamples:
    """`centre_km` is the centre of the shaking, and `start_km` where the rupture began; both are east and north."""

    centre_km: Floats
    start_km: Floats
    magnitude: Floats
    depth_km: Floats
    stretch: Floats
    sigma_within: Floats
    share_at_magnitude_limit: float


def depth_prior_km(law: Model) -> tuple[float, float, float]:
    """The prior's minimum, median and maximum depth: crustal ones, unless the law is one for deep earthquakes."""
    shallowest, deepest = law.validity.supported_depth_km
    if shallowest < CRUSTAL_DEPTHS_KM[1]:
        return CRUSTAL_DEPTHS_KM[0], _CRUSTAL_DEPTH_KM, CRUSTAL_DEPTHS_KM[1]
    shallowest, deepest = law.validity.depth_km
    shallowest, deepest = max(shallowest, CRUSTAL_DEPTHS_KM[1]), min(deepest, _DEEPEST_KM)
    return shallowest, round(math.sqrt(shallowest * deepest)), max(deepest, 1.1 * shallowest)


class Prior:
    """Independent bounded normal or uniform parameters, and a place of the `offset` distribution."""

    def __init__(self, law: Model, offset: Offset) -> None:
        self.offset = offset
        self.magnitudes = Route.IBRAGIMOV_2024.convert(_MW, Scale.MW, law.scale)
        shallowest, median, deepest = np.log(depth_prior_km(law))
        stretch = (-math.log(MAX_ELONGATION), math.log(MAX_ELONGATION), 0, _STRETCH_SIGMA)
        place = (-SEARCHED_KM, SEARCHED_KM, 0, np.inf)
        self.low, self.high, self.mean, self.sigma = floats(
            [
                place,
                place,
                (*self.magnitudes, 0, np.inf),
                (shallowest, deepest, median, _LN_DEPTH_SIGMA),
                stretch,
                stretch,
                (*np.log(_SCATTER_FACTORS), 0, _LN_SCATTER_SIGMA),
                (*SATURATION_RANGE, 0, np.inf),
                (*THRESHOLD_RANGE, 0, np.inf),
            ]
        ).T

    def ln_density(self, samples: Floats) -> Floats:
        offset_km = np.hypot(*samples[:, _PLACE].T)
        inside = ((samples >= self.low) & (samples <= self.high)).all(axis=1) & (offset_km <= SEARCHED_KM)
        normal = -0.5 * (((samples - self.mean) / self.sigma) ** 2).sum(axis=1)
        return np.where(inside, normal + self.offset.ln_density(offset_km), -np.inf)

    def sample(self, count: int, rng: np.random.Generator) -> Floats:
        shape = (5 * count, len(self.low))
        normal = rng.normal(self.mean, np.minimum(self.sigma, 1.0), shape)
        samples = np.where(np.isinf(self.sigma), rng.uniform(self.low, self.high, shape), normal)
        samples[:, _PLACE] = self.offset.sample(len(samples), rng)
        return floats(samples[np.isfinite(self.ln_density(samples))][:count])


class Likelihood:
    """Multivariate normal, with the law's errors integrated out. Points are in single precision, for speed."""

    def __init__(
        self, law: Model, errors: ErrorModel, places_km: Floats, intensity: Floats, depth_km: float | None
    ) -> None:
        self.law, self.errors, self.fixed_depth_km = law, errors, depth_km
        self.places_km, self.intensity = places_km.astype(np.float32), intensity.astype(np.float32)
        separation_km = np.linalg.norm(places_km[:, None] - places_km, axis=-1)
        # These vectors make both covariances diagonal, whatever the size of the local scatter.
        variances, vectors = eigh(errors.regional_covariance(separation_km), errors.local_covariance(separation_km))
        self.regional_variances, self.vectors = variances.astype(np.float32), vectors.astype(np.float32)

    def depth_km(self, samples: Floats) -> Floats:
        if self.fixed_depth_km is None:
            return np.exp(samples[:, _LN_DEPTH])
        return np.full(len(samples), self.fixed_depth_km, dtype=samples.dtype)

    def ln_density(self, samples: Floats, elliptical: bool) -> Floats:
        samples = samples.astype(np.float32)
        offsets_km = self.places_km - samples[:, None, _PLACE]
        if elliptical:
            ratio, azimuth_deg = (part.astype(np.float32) for part in ratio_and_azimuth(samples[:, None, _STRETCH]))
            radius_km = mean_radius_km(*along_and_across(offsets_km, azimuth_deg), 1 / ratio)
        else:
            radius_km = np.hypot(offsets_km[..., 0], offsets_km[..., 1])
        source = Inputs(
            magnitude=samples[:, [_MAGNITUDE]], depth_km=self.depth_km(samples)[:, None], epicentral_km=radius_km
        )
        weakest = float(self.intensity.min())
        expected = expected_report(self.law, source, samples[:, [_SATURATION]], samples[:, [_THRESHOLD]], weakest)
        variances = np.exp(2 * samples[:, [_LN_SCATTER]]) + self.regional_variances
        columns = [*self.errors.radial_terms(radius_km), self.intensity - expected]
        whitened = np.stack([column @ self.vectors for column in columns], axis=1) / np.sqrt(variances)[:, None]
        # Woodbury's identity adds the radial terms to the diagonal covariance.
        products = floats(whitened) @ floats(whitened).transpose(0, 2, 1)
        inner, cross = products[:, :-1, :-1] + np.eye(len(columns) - 1), products[:, :-1, -1:]
        misfit = products[:, -1, -1] - (cross * np.linalg.solve(inner, cross)).sum(axis=(1, 2))
        return floats(-0.5 * (misfit + np.log(variances).sum(axis=1) + np.linalg.slogdet(inner)[1]))


def sample_posterior(
    prior: Prior,
    likelihood: Likelihood,
    elliptical: bool,
    rng: np.random.Generator,
    report_progress: Callable[[float], None],
) -> PosteriorSamples:
    """Sample the posterior. Without `elliptical` the stretch keeps its prior, so a rupture may have any strike."""
    samples = posterior_draws(
        prior.sample(_SAMPLES, rng),
        prior.ln_density,
        lambda proposals: likelihood.ln_density(proposals, elliptical),
        rng,
        report_progress,
    )
    magnitude = samples[:, _MAGNITUDE]
    at_limit = np.abs(magnitude - prior.magnitudes.mean()) > 0.48 * np.ptp(prior.magnitudes)
    _, strike_deg = ratio_and_azimuth(samples[:, _STRETCH])
    starts_km = _rupture_starts_km(floats(ms_of(likelihood.law, magnitude)), strike_deg, rng)
    return PosteriorSamples(
        centre_km=samples[:, _PLACE],
        start_km=samples[:, _PLACE] + starts_km,
        magnitude=magnitude,
        depth_km=likelihood.depth_km(samples),
        stretch=samples[:, _STRETCH],
        sigma_within=likelihood.errors.within * np.exp(samples[:, _LN_SCATTER]),
        share_at_magnitude_limit=float(at_limit.mean()),
    )


def _rupture_starts_km(ms: Floats, strike_deg: Floats, rng: np.random.Generator) -> Floats:
    """East and north of the rupture's centre. Intensities do not tell where in its area a rupture began."""
    along, across = rng.uniform(-0.5, 0.5, (2, len(ms))) * [source_length_km(ms), source_height_km(ms)]
    sin, cos = np.sin(np.radians(strike_deg)), np.cos(np.radians(strike_deg))
    return np.column_stack([along * sin + across * cos, along * cos - across * sin])
