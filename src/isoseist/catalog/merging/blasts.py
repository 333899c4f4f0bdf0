"""Likely quarry blasts: small, shallow events at places where they happen by day only (Wiemer and Baer 2000)."""

import numpy as np

from isoseist.catalog.merging.pairs import Reports
from isoseist.core.arrays import Floats, Mask

RADIUS_KM, WORKING_HOURS = 12.0, (7, 19)
LARGEST_MW, DEEPEST_KM = 4.3, 30.0
_CELL_KM = 4.0
_MIN_DAY_NIGHT_RATIO, _SIGNIFICANCE = 3.0, 0.01


def solar_hours(reports: Reports) -> Floats:
    """Give each origin time in hours since a midnight of local solar time."""
    return reports.seconds / 3600 + reports.origins.lon / 15


def likely_blasts(reports: Reports) -> Mask:
    """Mark the likely blasts. Each day counts once at a place, so that a burst of aftershocks is not taken for a
    quarry.
    """
    from scipy.spatial import cKDTree
    from scipy.special import bdtrc

    flagged = np.zeros(len(reports.size), dtype=bool)
    origins = reports.origins
    rows = np.flatnonzero((reports.span_s <= 3600) & ~(reports.size > LARGEST_MW) & ~(origins.depth_km > DEEPEST_KM))
    date, hour = np.divmod(solar_hours(reports)[rows], 24)
    by_day = (hour >= WORKING_HOURS[0]) & (hour < WORKING_HOURS[1])
    if not by_day.any():
        return flagged
    xyz = reports.xyz_km[rows]
    cells, cell_of = np.unique(np.rint(xyz[by_day] / _CELL_KM), axis=0, return_inverse=True)
    distinct = np.unique(np.column_stack([date, by_day, np.floor(xyz / (4 * RADIUS_KM))]), axis=0, return_index=True)[1]
    day, night = (
        cKDTree(xyz[distinct[by_day[distinct] == wanted]]).query_ball_point(
            cells * _CELL_KM, RADIUS_KM, return_length=True
        )
        for wanted in (True, False)
    )
    # The cells overlap. This is the effective number of independent tests, for the Bonferroni correction.
    test_count = max(float(np.sum(np.bincount(cell_of.ravel()) / np.maximum(day, 1) * (day >= 8))), 1.0)
    share = (WORKING_HOURS[1] - WORKING_HOURS[0]) / 24
    p_value = bdtrc(np.maximum(day, 1) - 1, np.maximum(day, 1) + night, share)
    is_quarry = (day >= _MIN_DAY_NIGHT_RATIO * night) & (p_value < _SIGNIFICANCE / test_count)
    flagged[rows[by_day]] = is_quarry[cell_of.ravel()]
    return flagged
