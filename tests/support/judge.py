"""A plain, slow hazard integral that shares no geometry, table or loop with the fast one."""

import functools
import itertools

import numpy as np
import shapely
from scipy import stats

from isoseist.attenuation import Inputs
from isoseist.sources import AreaSource, PointSource


def haversine_km(lon1, lat1, lon2, lat2):
    lon1, lat1, lon2, lat2 = map(np.radians, (lon1, lat1, lon2, lat2))
    half = np.sin((lat2 - lat1) / 2) ** 2 + np.cos(lat1) * np.cos(lat2) * np.sin((lon2 - lon1) / 2) ** 2
    return 2 * 6371 * np.arcsin(np.sqrt(half))


@functools.cache
def epicentres(source, step_deg):
    if isinstance(source, PointSource):
        return np.array([source.lon]), np.array([source.lat]), np.ones(1)
    if not isinstance(source, AreaSource):
        return source.cells.lon, source.cells.lat, source.cells.weight
    west, south, east, north = source.outline.bounds
    lon, lat = np.meshgrid(np.arange(west, east, step_deg), np.arange(south, north, step_deg))
    pieces = shapely.intersection(shapely.box(lon, lat, lon + step_deg, lat + step_deg), source.outline)
    pieces = pieces[shapely.area(pieces) > 0]
    lon, lat = shapely.get_coordinates(shapely.centroid(pieces)).T
    weight = shapely.area(pieces) * np.cos(np.radians(lat))
    return lon, lat, weight / weight.sum()


def chance_of_exceeding(levels, mean, sigma, cut):
    z = np.clip((levels - mean[..., None]) / np.asarray(sigma)[..., None], -cut, cut)
    return (stats.norm.cdf(cut) - stats.norm.cdf(z)) / (stats.norm.cdf(cut) - stats.norm.cdf(-cut))


def source_rates(source, model, measure, lon, lat, levels, calculation, step_deg):
    source_lon, source_lat, weight = epicentres(source, step_deg)
    distance = haversine_km(lon, lat, source_lon, source_lat)
    near = distance <= calculation.reach_km(source.region)
    binned = source.distribution.binned(calculation.magnitude_bin)
    total = np.zeros(len(levels))
    for magnitude, rate in zip(binned.magnitudes, binned.bin_rates, strict=True):
        if calculation.route:
            magnitude = calculation.route.convert(magnitude, binned.scale, model.scale)
        for depth, share in zip(source.depths.km, source.depths.weights, strict=True):
            inputs = Inputs(magnitude=np.array(magnitude), depth_km=np.array(depth), epicentral_km=distance[near])
            mean, sigma = model.predict(measure, inputs)
            chance = chance_of_exceeding(measure.scatter.to_normal(levels), mean, sigma, calculation.truncation_sigma)
            total += rate * share * (weight[near] @ chance)
    return total


def slow_curves(tree, sites, measure, levels, calculation, step_deg=0.02):
    """The weighted mean over every path through the tree, listed one by one."""
    curves = np.zeros((len(sites), len(levels)))
    for site, branch in itertools.product(range(len(sites)), tree.branches):
        place = sites.lon[site], sites.lat[site]
        rates = {
            (source, choice.model): source_rates(source, choice.model, measure, *place, levels, calculation, step_deg)
            for source in branch.sources
            for choice in tree.models_for(source.region, measure)
        }
        for choices in itertools.product(*(tree.models_for(region, measure) for region in tree.regions)):
            chosen = dict(zip(tree.regions, choices, strict=True))
            rate = sum(rates[source, chosen[source.region].model] for source in branch.sources)
            weight = branch.weight * np.prod([choice.weight for choice in choices])
            curves[site] += weight * -np.expm1(-calculation.time_span_years * rate)
    return curves


def level_of(poe, levels, curves):
    """As benchmark/README.md prescribes: linear in log probability."""
    return np.array([np.interp(-np.log(poe), -np.log(np.maximum(curve, 1e-300)), levels) for curve in curves])


def openquake_curves(path):
    """Longitudes, latitudes, levels and probabilities of an exported hazard_curve file."""
    header, *rows = [line.split(",") for line in path.read_text().splitlines()[1:]]
    first = next(index for index, name in enumerate(header) if name.startswith("poe-"))
    values = np.array([row[first - 3 :] for row in rows], dtype=float)
    return values[:, 0], values[:, 1], np.array([float(name[4:]) for name in header[first:]]), values[:, 3:]
