"""Choosing, among each site's equally fitting profiles, those that agree with its neighbours'."""

from collections.abc import Sequence

import numpy as np

from isoseist.core.arrays import Floats, floats
from isoseist.core.soil import mean_velocity
from isoseist.site.inversion.ensemble import Ensemble
from isoseist.site.microzone.mesh import Mesh

_PASSES = 4
# So much of an ensemble stays effective, whatever its neighbours say.
_LEAST_SHARE = 0.1
_NEAREST_KM, _LEAST_VARIANCE = 0.02, 1e-6


def _velocities(ensemble: Ensemble) -> Floats:
    """ln of the mean Vs down to a quarter, a half and all of the sediments. Their thickness is left to the curve."""
    models = ensemble.models
    return np.log(
        np.column_stack(
            [mean_velocity(models.thickness_m, models.vs_m_s, share * ensemble.bedrock_m) for share in (0.25, 0.5, 1)]
        )
    )


def regularised(ensembles: Sequence[Ensemble], mesh: Mesh, roughness: float) -> list[Ensemble]:
    """Each model is weighed by its velocities against those of the neighbours, who count by nearness and sureness.

    Neighbours share their priors and their errors, so their agreement is no evidence: together they count as one
    measurement, which moves a site's velocities, but narrows them only as far as it is surer than the site.
    """
    if not roughness or not len(mesh.edges):
        return list(ensembles)
    velocities = list(map(_velocities, ensembles))
    weights = [np.full(len(own), 1 / len(own)) for own in velocities]
    pairs = np.concatenate([mesh.edges, mesh.edges[:, ::-1]])
    between = roughness**2 * np.maximum(mesh.lengths_m(pairs) / 1000, _NEAREST_KM)
    variances = floats([own.var(axis=0) for own in velocities]) + _LEAST_VARIANCE
    for _ in range(_PASSES):
        means = floats([share @ own for share, own in zip(weights, velocities, strict=True)])
        for site in np.unique(pairs[:, 0]):
            others = pairs[pairs[:, 0] == site, 1]
            precision = 1 / (variances[others] + between[pairs[:, 0] == site, None])
            expected = (precision * means[others]).sum(axis=0) / precision.sum(axis=0)
            theirs, ours, centre = precision.max(axis=0), 1 / variances[site], velocities[site].mean(axis=0)
            target = (theirs * expected + ours * centre) / (theirs + ours)
            before = ours * (velocities[site] - centre) ** 2
            ln_weights = (before - np.maximum(theirs, ours) * (velocities[site] - target) ** 2).mean(axis=1) / 2
            weights[site] = _tempered(ln_weights - ln_weights.max())
    # Evenly spaced draws add no chance of their own.
    chosen = (
        np.searchsorted(np.cumsum(own), (np.arange(len(own)) + 0.5) / len(own)).clip(max=len(own) - 1)
        for own in weights
    )
    return [ensemble.take(rows) for ensemble, rows in zip(ensembles, chosen, strict=True)]


def _tempered(ln_weights: Floats) -> Floats:
    while (weights := np.exp(ln_weights)).sum() ** 2 < _LEAST_SHARE * len(weights) * (weights**2).sum():
        ln_weights = 0.8 * ln_weights
    return floats(weights / weights.sum())
