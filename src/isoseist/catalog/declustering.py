"""Separating mainshocks from their foreshocks and aftershocks."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from isoseist.catalog.events import EDGE_NOISE, Catalog
from isoseist.catalog.neighbours import Links, Proximity, link_neighbours
from isoseist.core.arrays import Floats, Ints, Mask
from isoseist.core.choice import Choice
from isoseist.core.errors import InputError, require_within
from isoseist.core.geodesy import EARTH_RADIUS_KM, arc_to_chord_km, to_cartesian_km
from isoseist.core.magnitude import Scale

# The columns of a declustered bulletin.
ROLE, CLUSTER = "role", "cluster"
# That of hmtk and SeismoStats, so that an event on a window's very edge falls as it does there.
_CUSTOMARY_RADIUS_KM = 6371.227


class Declustering(Choice, what="method of declustering"):
    GARDNER_KNOPOFF = "gardner-knopoff"
    GRUENTHAL = "gruenthal"
    UHRHAMMER = "uhrhammer"
    NEAREST_NEIGHBOUR = "nearest-neighbour"

    @classmethod
    def named(cls, label: str) -> Self | None:
        return super().named(_OTHER_SPELLINGS.get(label.lower(), label.lower()))

    @property
    def authors(self) -> str:
        return ("Gardner–Knopoff", "Grünthal", "Uhrhammer", "Zaliapin")[list(Declustering).index(self)]


_OTHER_SPELLINGS = dict.fromkeys(("grunthal", "grünthal"), "gruenthal")
_OTHER_SPELLINGS |= dict.fromkeys(("nearest-neighbor", "zaliapin"), "nearest-neighbour")


@dataclass(frozen=True, eq=False)
class Clusters:
    """For each event, the index of its mainshock. A mainshock, and so a lone event, is its own.

    `links` are those of the nearest-neighbour method, in order of time.
    """

    mainshock_of: Ints
    links: Links | None = None

    @property
    def is_mainshock(self) -> Mask:
        return np.asarray(self.mainshock_of == np.arange(len(self.mainshock_of)))


def window(method: Declustering, magnitude: Floats) -> tuple[Floats, Floats]:
    """Its radius in km, and its length in days."""
    is_small = magnitude + EDGE_NOISE < 6.5
    if method is Declustering.UHRHAMMER:
        return np.exp(-1.024 + 0.804 * magnitude), np.exp(-2.87 + 1.235 * magnitude)
    if method is Declustering.GRUENTHAL:
        size = np.maximum(magnitude, 0)  # the roots end just below 0
        days = np.where(is_small, np.exp(-3.95 + np.sqrt(0.62 + 17.32 * size)), 10 ** (2.8 + 0.024 * size))
        return np.exp(1.77 + np.sqrt(0.037 + 1.02 * size)), days
    days = 10 ** np.where(is_small, 0.5409 * magnitude - 0.547, 0.032 * magnitude + 2.7389)
    return 10 ** (0.1238 * magnitude + 0.983), days


def decluster(
    catalog: Catalog,
    method: Declustering | str = Declustering.GARDNER_KNOPOFF,
    *,
    foreshock_fraction: float = 1.0,
    proximity: Proximity | None = None,
) -> Clusters:
    """With windows, each free event from the largest down claims the free ones in its own.

    A window reaches back in time by `foreshock_fraction` of its length forward. `proximity` is for nearest neighbours.
    """
    method = Declustering(method)
    require_within("foreshock_fraction", foreshock_fraction, 0, 1)
    if (catalog.magnitude_type == Scale.K).any():
        raise InputError.from_code("declustering_of_energy_classes")
    if not len(catalog):
        return Clusters(np.empty(0, dtype=np.int64))
    by_time = np.argsort(catalog.time, kind="stable")
    events = catalog.select(by_time) if (np.diff(by_time) < 0).any() else catalog
    if method is Declustering.NEAREST_NEIGHBOUR:
        claimed_by, links = link_neighbours(events, proximity or Proximity())
    else:
        claimed_by, links = _by_windows(events, method, foreshock_fraction), None
    mainshock_of = np.empty(len(catalog), dtype=np.int64)
    mainshock_of[by_time] = by_time[claimed_by]
    return Clusters(mainshock_of, links)


def _by_windows(events: Catalog, method: Declustering, foreshock_fraction: float) -> Ints:
    from isoseist.catalog.window_loop import claim_windows

    radius_km, after_days = window(method, events.magnitude)
    days = (events.time - np.datetime64("2000")) / np.timedelta64(1, "D")
    return claim_windows(
        np.argsort(-np.round(events.magnitude, 6), kind="stable"),
        to_cartesian_km(events.lon, events.lat),
        arc_to_chord_km(radius_km * EARTH_RADIUS_KM / _CUSTOMARY_RADIUS_KM),
        np.searchsorted(days, days - foreshock_fraction * after_days, side="left"),
        np.searchsorted(days, days + after_days, side="right"),
    )
