"""A plain, slow hazard integral that shares no geometry, table or loop with the fast one."""

import functools
import itertools

import numpy as np
import shapely
from scipy.special import ndtr

from isoseist.attenuation import Inputs
from isoseist.sources import AreaSource, FaultSource, PointSource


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
    return (ndtr(cut) - ndtr(z)) / (ndtr(cut) - ndtr(-cut))


def local_km(lon, lat, origin_lon, origin_lat):
    """East and north of an origin, true in distance and azimuth from it."""
    lam, phi, phi0 = np.radians(lon - origin_lon), np.radians(lat), np.radians(origin_lat)
    azimuth = np.arctan2(
        np.sin(lam) * np.cos(phi), np.cos(phi0) * np.sin(phi) - np.sin(phi0) * np.cos(phi) * np.cos(lam)
    )
    return haversine_km(origin_lon, origin_lat, lon, lat)[..., None] * np.stack(
        [np.sin(azimuth), np.cos(azimuth)], axis=-1
    )


def rectangle_inputs(site_km, strike_deg, dip_deg, length, width, top_km, hypocentre_down_km):
    """A rectangle whose hypocentre lies under the origin, halfway along and that far down dip from its top edge."""
    strike, dip = np.radians(strike_deg), np.radians(dip_deg)
    along, across = np.array([np.sin(strike), np.cos(strike), 0]), np.array([np.cos(strike), -np.sin(strike), 0])
    down = across * np.cos(dip) + np.array([0, 0, np.sin(dip)])
    corner = -along * length / 2 - across * hypocentre_down_km * np.cos(dip) + np.array([0, 0, top_km])
    site = np.column_stack([site_km, np.zeros(len(site_km))]) - corner
    nearest = np.outer(np.clip(site @ along, 0, length), along) + np.outer(np.clip(site @ down, 0, width), down)
    shadow = shapely.MultiPoint([(s * along + t * down)[:2] for s in (0, length) for t in (0, width)]).convex_hull
    return {
        "epicentral_km": np.linalg.norm(site_km, axis=1),
        "rrup_km": np.linalg.norm(site - nearest, axis=1),
        "rjb_km": shapely.distance(shapely.points(site[:, :2]), shadow),
        "rx_km": site @ across,
        "ry0_km": np.abs(site @ along - np.clip(site @ along, 0, length)),
        "along_km": site_km @ along[:2],
        "ztor_km": top_km,
        "width_km": width,
        "dip_deg": dip_deg,
    }


def spread_ruptures(source, mw, lon, lat, step_deg, is_elliptical):
    source_lon, source_lat, weight = epicentres(source, step_deg)
    site, layer = local_km(lon, lat, source_lon, source_lat), source.ruptures
    for plane, (depth, share) in itertools.product(
        layer.planes, zip(source.depths.km, source.depths.weights, strict=True)
    ):
        area, sine = layer.scaling.area_km2(mw, plane.rake_deg), np.sin(np.radians(plane.dip_deg))
        width = min(np.sqrt(area / layer.aspect_ratio), (layer.lower_km - layer.upper_km) / sine)
        top = np.clip(depth - width * sine / 2, layer.upper_km, layer.lower_km - width * sine)
        strikes = [plane.strike_deg or 0] if plane.strike_deg is not None or not area else np.arange(7, 360, 15)
        if is_elliptical:
            axis = plane.strike_deg if source.azimuth_deg is None else source.azimuth_deg
            strikes = np.arange(4, 180, 10) if axis is None else [axis]
        for strike in strikes:
            inputs = rectangle_inputs(
                site, strike, plane.dip_deg, area and area / width, width, top, (depth - top) / sine
            )
            yield weight * share * plane.weight / len(strikes), inputs | {"depth_km": depth, "rake_deg": plane.rake_deg}


def fault_ruptures(source, mw, lon, lat, positions=(60, 12)):
    """On a straight fault, at the midpoints of an even grid of positions."""
    (start, end), (below, _) = source.surface.corners_km
    (fault_length, fault_width), down = np.linalg.norm([end - start, below - start], axis=1), below - start
    area = source.floating.scaling.area_km2(mw, source.rake_deg)
    width = min(max(np.sqrt(area / source.floating.aspect_ratio), area / fault_length), fault_width)
    length = min(area / width, fault_length)
    strike, dip = np.degrees(np.arctan2(*(end - start)[:2])), np.degrees(np.arcsin(down[2] / fault_width))
    along_km = length / 2 + (fault_length - length) * (np.arange(positions[0]) + 0.5) / positions[0]
    for down_km in width / 2 + (fault_width - width) * (np.arange(positions[1]) + 0.5) / positions[1]:
        centres = start + np.outer(along_km / fault_length, end - start) + down * down_km / fault_width
        top = centres[0, 2] - width / 2 * down[2] / fault_width
        inputs = rectangle_inputs(
            source.surface.plane.project(lon, lat) - centres[:, :2], strike, dip, length, width, top, width / 2
        )
        yield (
            np.full(positions[0], 1 / np.prod(positions)),
            inputs | {"depth_km": centres[0, 2], "rake_deg": source.rake_deg},
        )


def source_rates(source, model, measure, site, levels, calculation, step_deg):
    binned = source.distribution.binned(calculation.magnitude_bin)
    total, place = np.zeros(len(levels)), (site.lon[0], site.lat[0])
    for magnitude, rate in zip(binned.magnitudes, binned.bin_rates, strict=True):
        mw, own = (calculation.converted(magnitude, binned.scale, scale) for scale in ("Mw", model.scale))
        is_fault = isinstance(source, FaultSource)
        for weight, geometry in (
            fault_ruptures(source, mw, *place)
            if is_fault
            else spread_ruptures(source, mw, *place, step_deg, model.elongation)
        ):
            values = geometry | (site.soil.columns if site.soil else {}) | {"magnitude": own}
            values["major_over_minor"] = source.major_over_minor or np.nan
            mean, sigma = model.predict(measure, Inputs(**{name: np.asarray(v, float) for name, v in values.items()}))
            chance = chance_of_exceeding(measure.scatter.to_normal(levels), mean, sigma, calculation.truncation_sigma)
            total += rate * (weight * (geometry["rrup_km"] <= calculation.reach_km(source.region))) @ chance
    return total


def slow_curves(tree, sites, measure, levels, calculation, step_deg=0.02):
    """The weighted mean over every path through the tree, listed one by one."""
    curves = np.zeros((len(sites), len(levels)))
    for site, branch in itertools.product(range(len(sites)), tree.branches):
        place = sites.take(np.array([site]))
        rates = {
            (source, choice.model): source_rates(source, choice.model, measure, place, levels, calculation, step_deg)
            for source in branch.sources
            for choice in tree.models_for(source.region, measure)
        }
        for choices in itertools.product(*(tree.models_for(region, measure) for region in tree.regions)):
            chosen = dict(zip(tree.regions, choices, strict=True))
            rate = sum(rates[source, chosen[source.region].model] for source in branch.sources)
            weight = branch.weight * np.prod([choice.weight for choice in choices])
            curves[site] += weight * -np.expm1(-calculation.time_span_years * rate)
    return curves
