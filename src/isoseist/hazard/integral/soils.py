"""Sites grouped by soil, because a table of exceedance holds for one soil only."""

import itertools
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from isoseist.core.arrays import Floats, Ints, floats
from isoseist.hazard.integral.task import SiteArrays

# Many soils are interpolated between nodes at equal steps of ln(value + offset): (offset, step).
_INTERPOLATION_GRIDS = {"vs30_m_s": (0.0, 0.05), "z1_m": (50.0, 0.12), "z2p5_km": (0.3, 0.15)}
_MAX_EXACT_SOILS = 12
_UNKNOWN = -1.0


class SoilGroup(NamedTuple):
    soil: dict[str, Floats]
    sites: Ints
    weights: Floats


def has_few_soils(sites: SiteArrays, needs: Collection[str]) -> bool:
    return len(np.unique(_columns(sites, needs)[1], axis=0)) <= _MAX_EXACT_SOILS


def soil_groups(sites: SiteArrays, needs: Collection[str], exact: bool) -> list[SoilGroup]:
    """Groups whose weights sum to 1 for each site. Only the properties in `needs` tell soils apart."""
    names, values = _columns(sites, needs)
    choices = []
    for name, column in zip(names, values.T, strict=False):
        if exact or name not in _INTERPOLATION_GRIDS:
            choices.append([(column, np.ones(len(sites)))])
        else:
            choices.append(_bracket(column, *_INTERPOLATION_GRIDS[name]))
    corners = list(itertools.product(*choices))
    soils = np.concatenate([np.column_stack([*(node for node, _ in corner), values[:, -1]]) for corner in corners])
    weights = np.concatenate(
        [np.prod([np.ones(len(sites)), *(weight for _, weight in corner)], axis=0) for corner in corners]
    )
    members = np.tile(np.arange(len(sites)), len(corners))
    soils, members, weights = soils[weights > 0], members[weights > 0], weights[weights > 0]
    distinct, group = np.unique(soils, axis=0, return_inverse=True)
    return [
        SoilGroup(
            {name: floats(np.nan if value == _UNKNOWN else value) for name, value in zip(names, soil, strict=False)},
            members[group.ravel() == index],
            weights[group.ravel() == index],
        )
        for index, soil in enumerate(distinct)
    ]


def _columns(sites: SiteArrays, needs: Collection[str]) -> tuple[list[str], Floats]:
    """The needed properties as columns, and a last one of zeros so that there is always one."""
    columns = sites.soil.for_count(len(sites)) if sites.soil else {}
    names = [name for name in columns if name in needs]
    return names, np.nan_to_num(
        np.column_stack([*(columns[name] for name in names), np.zeros(len(sites))]), nan=_UNKNOWN
    )


def _bracket(values: Floats, offset: float, step: float) -> list[tuple[Floats, Floats]]:
    """The nodes below and above each value, with the weights of linear interpolation between them."""
    known = values != _UNKNOWN
    position = np.log(np.where(known, values, 1.0) + offset) / step
    below = np.floor(position)
    upper = np.where(known, position - below, 0.0)
    lower_node, upper_node = (
        np.where(known, np.maximum(np.exp(step * node) - offset, 0), _UNKNOWN) for node in (below, below + 1)
    )
    return [(lower_node, 1 - upper), (upper_node, upper)]
