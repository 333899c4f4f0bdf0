"""Separating mainshocks from their foreshocks and aftershocks."""

from dataclasses import dataclass

import numpy as np

from isoseist.catalog.events import EDGE_NOISE, Catalog
from isoseist.core.arrays import Ints, Mask
from isoseist.core.errors import InputError, require_within
from isoseist.core.geodesy import arc_to_chord_km, to_cartesian_km
from isoseist.core.magnitude import Scale


@dataclass(frozen=True, eq=False)
class Clusters:
    """For each event, the index of its mainshock. A mainshock, and so a lone event, is its own."""

    mainshock_of: Ints

    @property
    def is_mainshock(self) -> Mask:
        return np.asarray(self.mainshock_of == np.arange(len(self.mainshock_of)))


def decluster(catalog: Catalog, *, foreshock_fraction: float = 1.0) -> Clusters:
    """Gardner and Knopoff (1974): from the largest down, each free event claims the free ones in its window.

    The window reaches back in time by `foreshock_fraction` of its length forward.
    """
    from isoseist.catalog.window_loop import claim_windows

    require_within("foreshock_fraction", foreshock_fraction, 0, 1)
    if (catalog.magnitude_type == Scale.K).any():
        raise InputError("the windows take magnitudes, not energy classes", "Convert the catalogue first.")
    by_time = np.argsort(catalog.time, kind="stable")
    events = catalog.select(by_time)
    magnitude = events.magnitude
    radius_km = 10 ** (0.1238 * magnitude + 0.983)
    after_days = 10 ** np.where(magnitude + EDGE_NOISE < 6.5, 0.5409 * magnitude - 0.547, 0.032 * magnitude + 2.7389)
    days = (events.time - np.datetime64("2000")) / np.timedelta64(1, "D")
    claimed_by = claim_windows(
        np.argsort(-np.round(magnitude, 6), kind="stable"),
        to_cartesian_km(events.lon, events.lat),
        arc_to_chord_km(radius_km),
        np.searchsorted(days, days - foreshock_fraction * after_days, side="left"),
        np.searchsorted(days, days + after_days, side="right"),
    )
    mainshock_of = np.empty(len(catalog), dtype=np.int64)
    mainshock_of[by_time] = by_time[claimed_by]
    return Clusters(mainshock_of)
