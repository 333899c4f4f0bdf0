"""Fit the constants of locating to earthquakes with known sources. As a script, print them and their scores."""

from collections import Counter
from dataclasses import astuple, replace
from unittest.mock import patch

import numpy as np
from scipy.optimize import minimize

from isoseist.attenuation import get_model, locate
from isoseist.attenuation.location.constants import Constants
from isoseist.attenuation.location.error_model import SATURATION_RANGE, THRESHOLD_RANGE, ErrorModel, expected_report
from isoseist.attenuation.location.offsets import OffsetModel, layout_of
from isoseist.attenuation.model import Inputs
from isoseist.attenuation.registry import DEFAULT_LAW
from isoseist.attenuation.source_size import source_height_km
from isoseist.core.geodesy import TangentPlane

from verification.location_scores import as_if_offshore, print_scores
from verification.location_sets import SHARED, known_earthquakes

POINTS_IN_FIT, DRAWS_IN_FIT = 30, 150
# Catalogues fix many depths at 0 to 2 km, where a law of lg H has no meaning.
DEPTHS_KM, UNKNOWN_DEPTH_KM = (5, 70), 12
ASYMMETRIES = np.arange(0, 2, 0.05).round(2)


def region_weights(earthquakes):
    """Each region counts alike, because a law's error is largely the region's."""
    counts = Counter(one.region for one in earthquakes)
    return np.array([1 / counts[one.region] / len(counts) for one in earthquakes])


def reports(earthquake, lon, lat):
    """East and north of a place, and the intensities, within 1000 km."""
    points = earthquake.points
    places_km = TangentPlane(lon, lat).project(points.lon[points.used], points.lat[points.used])
    is_near = np.hypot(*places_km.T) <= 1000
    return places_km[is_near], points.intensity[points.used][is_near]


def residuals(earthquake):
    """Of some reports, drawn as locating draws them, about the default law at the known source."""
    places_km, intensity = reports(earthquake, earthquake.lon, earthquake.lat)
    distance_km, law = np.hypot(*places_km.T), get_model(DEFAULT_LAW)
    source = Inputs(
        magnitude=np.array(earthquake.magnitude_as(law.scale)),
        depth_km=np.clip(np.nan_to_num(earthquake.depth_km, nan=UNKNOWN_DEPTH_KM), *DEPTHS_KM),
        epicentral_km=distance_km,
    )
    expected = expected_report(
        law, source, np.mean(SATURATION_RANGE), np.mean(THRESHOLD_RANGE), intensity.min(initial=3)
    )
    kept = np.argsort(np.random.default_rng(0).exponential(size=len(intensity)) * (distance_km + 10))[:POINTS_IN_FIT]
    return places_km[kept], (intensity - expected)[kept]


def fit_errors(earthquakes):
    """Maximum likelihood. Earthquakes with fewer reports are padded with independent zeros."""
    shape = (len(earthquakes), POINTS_IN_FIT)
    places_km, residual, is_real = np.zeros((*shape, 2)), np.zeros(shape), np.zeros(shape, dtype=bool)
    for row, (places, values) in enumerate(map(residuals, earthquakes)):
        places_km[row, : len(values)], residual[row, : len(values)], is_real[row, : len(values)] = places, values, True
    separation_km = np.linalg.norm(places_km[:, None] - places_km[:, :, None], axis=-1)
    weights, is_pair = region_weights(earthquakes), is_real[:, None] & is_real[:, :, None]

    def misfit(logarithms):
        model = ErrorModel(*np.exp(logarithms))
        radial = np.stack(model.radial_terms(np.linalg.norm(places_km, axis=-1)), axis=-1)
        covariance = model.local_covariance(separation_km) + model.regional_covariance(separation_km)
        covariance = np.where(is_pair, covariance + radial @ radial.transpose(0, 2, 1), np.eye(POINTS_IN_FIT))
        squares = (residual * np.linalg.solve(covariance, residual[..., None])[..., 0]).sum(axis=1)
        return weights @ (squares + np.linalg.slogdet(covariance)[1])

    start = ErrorModel(level=0.5, decay=0.5, near_field=0.5, regional=0.5, regional_range_km=500, local=0.5, point=0.5)
    best = minimize(misfit, np.log(astuple(start)), method="L-BFGS-B", options={"ftol": 1e-6})
    return ErrorModel(*np.exp(best.x).round(2).tolist())


def fit_offsets(earthquakes):
    """Maximum likelihood of the distances from the strongest reports' centre to the epicentre.

    The sets have few sources at sea, so each earthquake also counts as it would be seen from a coast.
    """
    earthquakes = [*earthquakes, *filter(None, map(as_if_offshore, earthquakes))]
    centres, weights = [one.strongest_centre for one in earthquakes], region_weights(earthquakes)
    layouts = [layout_of(*reports(one, *centre)) for one, centre in zip(earthquakes, centres, strict=True)]
    offsets_km = [one.error_km(*centre) for one, centre in zip(earthquakes, centres, strict=True)]

    def misfit(values):
        model = OffsetModel(values[1:], np.exp(values[0]))
        return -weights @ [model.of(layout).ln_density(km) for layout, km in zip(layouts, offsets_km, strict=True)]

    best = minimize(misfit, [0, 3, 0, 0, 0, 0]).x
    return OffsetModel(tuple(best[1:].round(2).tolist()), round(float(np.exp(best[0])), 2))


def located(earthquake, constants, law=None):
    with patch("isoseist.attenuation.location.locate.FITTED", constants):
        return locate(earthquake.points, law)


def radius_losses(earthquake, constants):
    """For each of `ASYMMETRIES`, the quantile loss of the logarithm of the 90 % radius."""
    with patch("isoseist.attenuation.location.posterior._SAMPLES", DRAWS_IN_FIT):
        found = located(earthquake, replace(constants, asymmetry=0))
    draws_km = TangentPlane(found.lon, found.lat).project(*found.epicentres.T)
    shifts_km = np.random.default_rng(0).normal(0, source_height_km(found.magnitude.value), (5, *draws_km.shape))
    radii_km = [np.quantile(np.linalg.norm(draws_km + share * shifts_km, axis=-1), 0.9) for share in ASYMMETRIES]
    excess = np.log(earthquake.error_km(found.lon, found.lat) / np.array(radii_km))
    return np.maximum(0.9 * excess, -0.1 * excess)


def fit_constants(earthquakes):
    """The constants fitted without each region in turn, and under None those fitted to all."""
    regions = [*dict.fromkeys(one.region for one in earthquakes), None]
    training = {region: [one for one in earthquakes if one.region != region] for region in regions}
    fits = {region: Constants(fit_errors(own), fit_offsets(own), 0) for region, own in training.items()}
    losses = {one: radius_losses(one, fits[one.region]) for one in earthquakes}
    for region, own in training.items():
        best = np.argmin(region_weights(own) @ [losses[one] for one in own])
        fits[region] = replace(fits[region], asymmetry=float(ASYMMETRIES[best]))
    return fits


def main():
    earthquakes = known_earthquakes(SHARED)
    fits = fit_constants(earthquakes)
    for region, constants in fits.items():
        print(f"Without {region}:" if region else "All regions:", constants)
    print_scores(earthquakes, lambda one, law=None: located(one, fits[one.region], law))


if __name__ == "__main__":
    main()
