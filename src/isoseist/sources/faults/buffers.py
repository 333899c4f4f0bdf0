"""Seismogenic zones: bands along faults."""

from collections.abc import Sequence

import numpy as np
import shapely

from isoseist.core.geodesy import unwrap_longitudes
from isoseist.core.magnitude import Route, Scale
from isoseist.core.polygons import Outline, buffered, moved_near, polygons_of
from isoseist.sources.faults.activity import LENGTH_BRANCHES, largest_magnitude, rupture_length_km
from isoseist.sources.faults.mapped import Fault
from isoseist.sources.zones import Zone

# What is left of a band that lies mostly in others is not made a zone, and falls to the background.
_MIN_SHARE = 0.2


def buffer_zones(faults: Sequence[Fault], half_width_km: float, scale: Scale, route: Route) -> list[Zone]:
    """Bands that do not overlap: common ground goes to the longer fault. Each has its fault's plane and Mmax."""
    zones: list[Zone] = []
    taken: list[Outline] = []
    centre = float(unwrap_longitudes([fault.trace[0, 0] for fault in faults]).mean()) if faults else 0.0
    for fault in sorted(faults, key=lambda fault: -fault.length_km):
        lon, lat = fault.trace.T
        band = moved_near(buffered(shapely.LineString(np.c_[np.unwrap(lon, period=360), lat]), half_width_km), centre)
        remainder = band.difference(shapely.union_all([other for other in taken if other.intersects(band)]))
        outline = shapely.MultiPolygon([part for part in polygons_of(remainder) if part.area > 1e-4 * band.area])
        if outline.area < _MIN_SHARE * band.area:
            continue
        lengths = [(weight, rupture_length_km(fault.length_km, *shares)) for weight, *shares in LENGTH_BRANCHES]
        mw = sum(weight * largest_magnitude(km, km / 2) for weight, km in lengths)
        strike_deg = None
        if fault.dips_right is False:
            strike_deg = (fault.strike_deg + 180) % 360
        elif fault.dips_right or fault.dip_deg == 90:
            strike_deg = fault.strike_deg % 360
        taken.append(outline)
        zones.append(
            Zone(
                fault.name,
                outline,
                mmax_tectonic=round(float(route.convert(fault.mmax or mw, Scale.MW, scale)), 2),
                strike_deg=strike_deg,
                azimuth_deg=fault.strike_deg % 180,
                dip_deg=fault.dip_deg,
                rake_deg=fault.rake_deg,
                region=fault.region,
            )
        )
    return zones
