"""Spatial regularisation: importance resampling of each site's ensemble towards the profiles of its neighbours."""

from collections.abc import Sequence

import numpy as np

from isoseist.core.arrays import Floats, floats
from isoseist.core.soil import mean_velocity
from isoseist.site.inversion.ensemble import Ensemble
from isoseist.site.microzone.mesh import Mesh

_PASSES = 4
# The effective sample size stays at least this fraction of an ensemble, whatever its neighbours say.
_MIN_FRACTION = 0.1
_NEAREST_KM, _MIN_VARIANCE = 0.02, 1e-6


def _velocities(ensemble: Ensemble) -> Floats:
    """Give ln of the mean Vs down to a quarter, a half and all of the sediments. Thickness is left to the curve."""
    models = ensemble.models
    return np.log(
        np.column_stack(
            [mean_velocity(models.thickness_m, models.vs_m_s, share * ensemble.bedrock_m) for share in (0.25, 0.5, 1)]
        )
    )


def regularise(ensembles: Sequence[Ensemble], mesh: Mesh, roughness: float) -> list[Ensemble]:
    """Weight each model by how its velocities agree with the neighbours', and resample each ensemble.

    A neighbour counts more the nearer and the more precise it is. Neighbours share their priors and their errors, so
    their agreement is not evidence: together they count as one measurement. That moves a site's velocities, but narrows
    them only as far as it is more precise than the site.
    """
    if not roughness or not len(mesh.edges):
        return list(ensembles)
    velocities = list(map(_velocities, ensembles))
    weights = [np.full(len(values), 1 / len(values)) for values in velocities]
    pairs = np.concatenate([mesh.edges, mesh.edges[:, ::-1]])
    spatial_variance = roughness**2 * np.maximum(mesh.lengths_m(pairs) / 1000, _NEAREST_KM)
    variances = floats([values.var(axis=0) for values in velocities]) + _MIN_VARIANCE
    for _ in range(_PASSES):
        means = floats([weight @ values for weight, values in zip(weights, velocities, strict=True)])
        for site in np.unique(pairs[:, 0]):
            neighbours = pairs[pairs[:, 0] == site, 1]
            precision = 1 / (variances[neighbours] + spatial_variance[pairs[:, 0] == site, None])
            expected = (precision * means[neighbours]).sum(axis=0) / precision.sum(axis=0)
            neighbour_precision, site_precision = precision.max(axis=0), 1 / variances[site]
            centre = velocities[site].mean(axis=0)
            target = (neighbour_precision * expected + site_precision * centre) / (neighbour_precision + site_precision)
            before = site_precision * (velocities[site] - centre) ** 2
            ln_weights = (
                before - np.maximum(neighbour_precision, site_precision) * (velocities[site] - target) ** 2
            ).mean(axis=1) / 2
            weights[site] = _tempered(ln_weights - ln_weights.max())
    # Systematic resampling adds no noise of its own.
    chosen = (
        np.searchsorted(np.cumsum(values), (np.arange(len(values)) + 0.5) / len(values)).clip(max=len(values) - 1)
        for values in weights
    )
    return [ensemble.take(rows) for ensemble, rows in zip(ensembles, chosen, strict=True)]


def _tempered(ln_weights: Floats) -> Floats:
    while (weights := np.exp(ln_weights)).sum() ** 2 < _MIN_FRACTION * len(weights) * (weights**2).sum():
        ln_weights = 0.8 * ln_weights
    return floats(weights / weights.sum())
