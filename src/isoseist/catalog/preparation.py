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
    """`scale` is by default the bulletin's own if it has one (ML for K), else Mw; "as-is" converts nothing.

    `round_to` rounds magnitudes half up. `declustering` is a method or "none"; by default it is the bulletin's own
    labels, else Gardner–Knopoff.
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
    """`events` are the usable ones of `bulletin`, in one scale. `scale` is "M" if that is not known."""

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
        """For each event of the bulletin, its part in its cluster or why it has none."""
        roles = texts([""] * len(self.bulletin))
        roles[self.usable.events] = self.event_roles
        for reason, marked in self.usable.left_out.items():
            roles[marked] = str(reason)
        return roles

    @cached_property
    def counts(self) -> dict[str, int]:
        return dict.fromkeys((*ROLES, *map(str, Unusable)), 0) | dict(Counter(self.roles))

    def labelled(self) -> Bulletin:
        """With the columns role and cluster. Clusters count from 1 in order of time; 0 is a lone event."""
        main = self.clusters.mainshock_of
        has_company = np.bincount(main, minlength=len(main)) > 1
        numbers = np.full(len(self.bulletin), -1)
        numbers[self.usable.events] = (np.cumsum(has_company) * has_company)[main]
        cells = texts([*map(str, range(numbers.max() + 1)), ""])[numbers].tolist()
        return self.bulletin.with_columns(**{ROLE: self.roles.tolist(), CLUSTER: cells})


def decluster_bulletin(bulletin: Bulletin, preparation: Preparation | None = None) -> Declustered:
    """Cut it to the limits, bring it to one scale and decluster it, as a study does."""
    preparation = preparation or Preparation()
    bulletin = preparation.limits.apply(bulletin)
    usable = usable_events(bulletin)
    events = _in_one_scale(usable.catalog, preparation.scale, Route(preparation.route))
    if (step := preparation.round_to) is not None:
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
    return Declustered(
        bulletin, events, scale, clusters, preparation, (*events.notes, *notes), replace(usable, catalog=events), roles
    )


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
    own = str(types[0]) if (types == types[0]).all() else None
    if wanted is None:
        wanted = Scale.MW if own is None else Scale.ML if own == Scale.K else Scale.named(own) or AS_WRITTEN
    if wanted != AS_WRITTEN and Scale(wanted) is not Scale.K:
        return events if wanted == own else convert_magnitudes(events, wanted, route)
    if wanted != AS_WRITTEN or any(map(is_energy_class, np.unique(types))):
        raise InputError.from_code("statistics_of_energy_classes")
    if own and Scale.named(own):
        return events
    note = warning("magnitudes_as_written")
    return replace(events, magnitude_type=np.array([own or ""]), notes=(*events.notes, note))


def _by_labels(bulletin: Bulletin, usable: Usable) -> tuple[Clusters, Texts] | None:
    """Those of an earlier run. An event whose mainshock lies outside the limits goes to the first mainshock."""
    if ROLE not in bulletin.columns or CLUSTER not in bulletin.columns:
        return None
    roles, names = (texts(bulletin.text(name))[usable.events] for name in (ROLE, CLUSTER))
    if not np.isin(roles, ROLES).all() or not len(mains := np.flatnonzero(roles == ROLES[0])):
        return None
    main_of = dict(zip(names[mains], mains.tolist(), strict=True))
    mainshock_of = np.array([main_of.get(name, mains[0]) for name in names])
    mainshock_of[mains] = mains
    return Clusters(mainshock_of), roles
