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
# The Earth's radius in hmtk and SeismoStats, so that an event on the edge of a window is classified as it is there.
_CUSTOMARY_RADIUS_KM = 6371.227


class Declustering(Choice, what="method of declustering"):
    """The methods of declustering: three space-time windows, and nearest neighbours."""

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
    """The assignment of events to clusters.

    Attributes
    ----------
    mainshock_of : array of int
        For each event, the index of its mainshock. A mainshock or an isolated event has its own index.
    links : Links or None
        The proximities of the nearest-neighbour method, in order of time. None for the window methods.
    is_mainshock : array of bool
        Whether each event is independent.
    """

    mainshock_of: Ints
    links: Links | None = None

    @property
    def is_mainshock(self) -> Mask:
        return np.asarray(self.mainshock_of == np.arange(len(self.mainshock_of)))


def window(method: Declustering, magnitude: Floats) -> tuple[Floats, Floats]:
    """Give the radius in km and the duration in days of each magnitude's aftershock window."""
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
    """Separate mainshocks from their foreshocks and aftershocks.

    In the window methods, each unassigned event, from the largest down, takes the unassigned events within its
    window into its cluster.

    Parameters
    ----------
    catalog : Catalog
        Events with magnitudes, not energy classes.
    method : str
        "gardner-knopoff", "gruenthal", "uhrhammer" or "nearest-neighbour".
    foreshock_fraction : float
        The length of the foreshock window as a fraction of the aftershock window, from 0 to 1.
    proximity : Proximity, optional
        The parameters of the nearest-neighbour method.

    Returns
    -------
    Clusters
        The mainshock of each event.

    References
    ----------
    Gardner and Knopoff (1974), Bull. Seism. Soc. Am. 64(5), 1363–1367; Zaliapin et al. (2008); Zaliapin and Ben-Zion
    (2013).

    Examples
    --------
    >>> catalog = Catalog(time=["2020-01-01", "2020-01-02"], lon=69, lat=41, magnitude=[6, 4], magnitude_type="Mw")
    >>> decluster(catalog).is_mainshock.tolist()
    [True, False]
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
        sorted_mainshock_of, links = link_neighbours(events, proximity or Proximity())
    else:
        sorted_mainshock_of, links = _by_windows(events, method, foreshock_fraction), None
    mainshock_of = np.empty(len(catalog), dtype=np.int64)
    mainshock_of[by_time] = by_time[sorted_mainshock_of]
    return Clusters(mainshock_of, links)


def _by_windows(events: Catalog, method: Declustering, foreshock_fraction: float) -> Ints:
    from isoseist.catalog.window_loop import assign_mainshocks

    radius_km, after_days = window(method, events.magnitude)
    days = (events.time - np.datetime64("2000")) / np.timedelta64(1, "D")
    return assign_mainshocks(
        np.argsort(-np.round(events.magnitude, 6), kind="stable"),
        to_cartesian_km(events.lon, events.lat),
        arc_to_chord_km(radius_km * EARTH_RADIUS_KM / _CUSTOMARY_RADIUS_KM),
        np.searchsorted(days, days - foreshock_fraction * after_days, side="left"),
        np.searchsorted(days, days + after_days, side="right"),
    )
