"""From a bulletin to its mainshocks in one scale, with a label for every event."""

from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from isoseist.catalog.bulletin import Bulletin
from isoseist.catalog.convert import convert_magnitudes
from isoseist.catalog.declustering import CLUSTER, ROLE, Clusters, Declustering
from isoseist.catalog.events import EDGE_NOISE, Catalog, Usable, usable_events
from isoseist.catalog.limits import Limits
from isoseist.catalog.neighbours import Proximity
from isoseist.catalog.seismicity import independent_events
from isoseist.catalog.solutions import UNTYPED
from isoseist.catalog.usable import Unusable
from isoseist.core.arrays import Texts, texts
from isoseist.core.errors import InputError, require_within
from isoseist.core.magnitude import Route, Scale, is_energy_class
from isoseist.core.messages import joined, setting_name
from isoseist.core.notes import Note, assumption, warning

ROLES = ("mainshock", "foreshock", "aftershock")
AS_WRITTEN, NOT_DECLUSTERED = "as-is", "none"


@dataclass(frozen=True, kw_only=True)
class Preparation:
    """How a bulletin is selected, converted to one scale and declustered.

    Parameters
    ----------
    limits : Limits
        The period, region, depths and magnitudes to keep.
    scale : str, optional
        The scale to work in, or "as-is" to convert nothing. By default it is the bulletin's own scale if it has only
        one (ML for energy classes), and otherwise Mw.
    route : str
        The set of relations between scales: "ibragimov2024" or "artikov2020".
    round_to : float, optional
        A step to which magnitudes are rounded, half up, before declustering.
    declustering : str, optional
        A method of `decluster`, or "none". By default the bulletin's own labels are used, or else Gardner–Knopoff.
    foreshock_fraction : float
        The length of the foreshock window as a fraction of the aftershock window.
    proximity : Proximity
        The parameters of the nearest-neighbour method.
    """

    limits: Limits = Limits()  # noqa: RUF009
    scale: str | None = None
    route: str = Route.IBRAGIMOV_2024
    round_to: float | None = None
    declustering: str | None = None
    foreshock_fraction: float = 1.0
    proximity: Proximity = Proximity()  # noqa: RUF009


@dataclass(frozen=True, eq=False)
class Declustered:
    """A bulletin whose events are labelled as mainshocks, foreshocks and aftershocks.

    Attributes
    ----------
    bulletin : Bulletin
        All events within the limits, as they were read.
    events : Catalog
        The usable earthquakes among them, in one scale.
    scale : str
        That scale, or "M" if it is unknown.
    clusters : Clusters
        The mainshock of each of `events`.
    preparation : Preparation
        The settings that were used.
    notes : tuple of Note
        Assumptions and warnings.
    usable : Usable
        The relation of `events` to `bulletin`.
    event_roles : array of str
        "mainshock", "foreshock" or "aftershock" for each of `events`.
    mainshocks : Catalog
        The independent events.
    counts : dict of str to int
        The number of the bulletin's events for each value of `roles`.
    """

    bulletin: Bulletin
    events: Catalog
    scale: str
    clusters: Clusters
    preparation: Preparation
    notes: tuple[Note, ...]
    usable: Usable
    event_roles: Texts

    @cached_property
    def mainshocks(self) -> Catalog:
        return self.events.select(self.clusters.is_mainshock)

    @cached_property
    def roles(self) -> Texts:
        """For each event of the bulletin, its role in its cluster, or the reason why it was left out."""
        roles = texts([""] * len(self.bulletin))
        roles[self.usable.events] = self.event_roles
        for reason, marked in self.usable.left_out.items():
            roles[marked] = str(reason)
        return roles

    @cached_property
    def counts(self) -> dict[str, int]:
        return dict.fromkeys((*ROLES, *map(str, Unusable)), 0) | dict(Counter(self.roles))

    def labelled(self) -> Bulletin:
        """Give the bulletin with the columns role and cluster. Clusters count from 1 in order of time; 0 is a lone
        event.
        """
        main = self.clusters.mainshock_of
        has_dependents = np.bincount(main, minlength=len(main)) > 1
        numbers = np.full(len(self.bulletin), -1)
        numbers[self.usable.events] = (np.cumsum(has_dependents) * has_dependents)[main]
        cells = texts([*map(str, range(numbers.max() + 1)), ""])[numbers].tolist()
        return self.bulletin.with_columns(**{ROLE: self.roles.tolist(), CLUSTER: cells})


def decluster_bulletin(bulletin: Bulletin, preparation: Preparation | None = None) -> Declustered:
    """Select the events of a bulletin, convert them to one scale and decluster them, as a hazard study does.

    Parameters
    ----------
    bulletin : Bulletin
        The events.
    preparation : Preparation, optional
        The limits, the scale and the method.

    Returns
    -------
    Declustered
        The mainshocks, and the role of every event.

    Examples
    --------
    >>> catalog = Catalog(time=["2020-01-01", "2020-01-02"], lon=69, lat=41, magnitude=[4, 6], magnitude_type="Mw")
    >>> decluster_bulletin(Bulletin.from_catalog(catalog)).roles.tolist()
    ['foreshock', 'mainshock']
    """
    preparation = preparation or Preparation()
    bulletin = preparation.limits.apply(bulletin)
    usable = usable_events(bulletin)
    events = _in_one_scale(usable.catalog, preparation.scale, Route(preparation.route))
    step = preparation.round_to
    if step is not None:
        require_within("round_to", step, 0.001, 1)
        rounded = np.round(np.floor(events.magnitude / step + 0.5 + EDGE_NOISE) * step, 6)
        events = replace(events, magnitude=rounded, magnitude_step=np.maximum(events.magnitude_step, step))
    method, chosen = preparation.declustering, None
    if method is None and (labels := _by_labels(bulletin, usable)):
        clusters, roles = labels
        notes = [assumption("labels_taken")]
    else:
        chosen = None if method == NOT_DECLUSTERED else Declustering(method or Declustering.GARDNER_KNOPOFF)
        clusters, notes = independent_events(events, chosen, preparation.foreshock_fraction, preparation.proximity)
        is_before = events.time < events.time[clusters.mainshock_of]
        roles = texts(ROLES)[np.where(clusters.is_mainshock, 0, np.where(is_before, 1, 2))]
    notes += _unused_settings(preparation, chosen)
    scale = str(events.magnitude_type[0]) or UNTYPED
    usable = replace(usable, catalog=events)
    return Declustered(bulletin, events, scale, clusters, preparation, (*events.notes, *notes), usable, roles)


def _unused_settings(preparation: Preparation, method: Declustering | None) -> list[Note]:
    uses_neighbours = method is Declustering.NEAREST_NEIGHBOUR
    unused = []
    if preparation.proximity != Proximity() and not uses_neighbours:
        unused += ["proximity.b", "proximity.dimension", "proximity.lg_threshold"]
    if preparation.foreshock_fraction != 1 and (uses_neighbours or method is None):
        unused.append("foreshock_fraction")
    if not unused:
        return []
    return [warning("declustering_setting_unused", flags=joined(map(setting_name, unused)))]


def _in_one_scale(events: Catalog, wanted: str | None, route: Route) -> Catalog:
    types = events.magnitude_type
    common_type = str(types[0]) if (types == types[0]).all() else None
    if wanted is None:
        wanted = _default_scale(common_type)
    if wanted != AS_WRITTEN and Scale(wanted) is not Scale.K:
        return events if wanted == common_type else convert_magnitudes(events, wanted, route)
    if wanted != AS_WRITTEN or any(map(is_energy_class, np.unique(types))):
        raise InputError.from_code("statistics_of_energy_classes")
    if common_type and Scale.named(common_type):
        return events
    note = warning("magnitudes_as_written")
    return replace(events, magnitude_type=np.array([common_type or ""]), notes=(*events.notes, note))


def _default_scale(common_type: str | None) -> str:
    """`common_type` is the magnitude type of all events, or None if they have several."""
    if common_type is None:
        return Scale.MW
    if common_type == Scale.K:
        return Scale.ML
    return Scale.named(common_type) or AS_WRITTEN


def _by_labels(bulletin: Bulletin, usable: Usable) -> tuple[Clusters, Texts] | None:
    """Read an earlier run's labels. An event whose mainshock lies outside the limits goes to the first mainshock."""
    if ROLE not in bulletin.columns or CLUSTER not in bulletin.columns:
        return None
    roles, clusters = (texts(bulletin.text(name))[usable.events] for name in (ROLE, CLUSTER))
    mainshocks = np.flatnonzero(roles == ROLES[0])
    if not np.isin(roles, ROLES).all() or not len(mainshocks):
        return None
    mainshock_of_cluster = dict(zip(clusters[mainshocks], mainshocks.tolist(), strict=True))
    mainshock_of = np.array([mainshock_of_cluster.get(name, mainshocks[0]) for name in clusters])
    mainshock_of[mainshocks] = mainshocks
    return Clusters(mainshock_of), roles
