"""Selecting the events of a bulletin by period, region, depth and magnitude."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from isoseist.catalog.bulletin import Bulletin
from isoseist.core.bounds import Bounds
from isoseist.core.errors import InputError, abridge
from isoseist.core.messages import Message, joined, message
from isoseist.core.notes import Note, assumption, warning
from isoseist.files.tables.dates import decimal_years


@dataclass(frozen=True, kw_only=True)
class Limits:
    """The limits within which events are taken. A limit that is None does not apply.

    Parameters
    ----------
    start_year, end_year : float, optional
        The period, as decimal years. They are instants: an `end_year` of 2025 stops with 2024.
    region : Bounds, optional
        The limits of longitude and latitude, in degrees.
    min_depth_km, max_depth_km : float, optional
        The range of depths, in km. An event without a depth counts as shallow.
    min_magnitude : float, optional
        The minimum magnitude, in the scale in which each event's magnitude is written.
    """

    start_year: float | None = None
    end_year: float | None = None
    region: Bounds | None = None
    min_depth_km: float | None = None
    max_depth_km: float | None = None
    min_magnitude: float | None = None

    def apply(self, bulletin: Bulletin) -> Bulletin:
        """Give the events within the limits, with a note on how many were kept. It is an error if there are none.

        Parameters
        ----------
        bulletin : Bulletin
            The events to select from.
        """
        origin = bulletin.origin
        years, depth_km = decimal_years(origin.time), np.nan_to_num(origin.depth_km)
        kept = self.region.holds(origin.lon, origin.lat) if self.region else np.ones(len(bulletin), dtype=bool)
        for values, test, limit in (
            (years, np.greater_equal, self.start_year),
            (years, np.less, self.end_year),
            (depth_km, np.greater_equal, self.min_depth_km),
            (depth_km, np.less_equal, self.max_depth_km),
            (bulletin.magnitude.value + 1e-9, np.greater_equal, self.min_magnitude),
        ):
            if limit is not None:
                kept &= test(values, limit)
        if not kept.any():
            raise InputError.from_code("catalog_outside_limits", count=len(bulletin), extent=_extent(bulletin))
        bulletin = bulletin.noting(*self._warnings(bulletin))
        if kept.all():
            return bulletin
        note = assumption("limited", kept=int(kept.sum()), count=len(kept))
        return bulletin.select(kept).noting(note)

    def _warnings(self, bulletin: Bulletin) -> Iterator[Note]:
        has_no_depth = np.isnan(bulletin.origin.depth_km)
        if self.max_depth_km is not None and has_no_depth.mean() > 0.5:
            yield warning("depths_not_limited", count=int(has_no_depth.sum()))
        if self.min_magnitude is not None:
            kinds = set(bulletin.magnitude.kinds[bulletin.magnitude.value > 0])
            if len(kinds) > 1:
                yield warning("cut_mixes_scales", kinds=abridge(sorted(kinds)))


def _extent(bulletin: Bulletin) -> Message:
    origin = bulletin.origin
    columns = {
        message("catalog_extent_years"): np.floor(decimal_years(origin.time)),
        message("catalog_extent_longitude"): origin.lon,
        message("catalog_extent_latitude"): origin.lat,
        message("catalog_extent_depth"): origin.depth_km,
        message("catalog_extent_magnitude"): bulletin.magnitude.value,
    }
    return joined(
        message("catalog_extent", quantity=quantity, low=np.nanmin(values), high=np.nanmax(values))
        for quantity, values in columns.items()
        if np.isfinite(values).any()
    )
