"""Sites gathered by soil, because a table holds for one soil only."""

import itertools
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from isoseist.core.arrays import Floats, Ints, floats
from isoseist.hazard.integral.task import SiteArrays

# Many soils are interpolated between nodes, even in ln(value + offset): (offset, step).
_LADDERS = {"vs30_m_s": (0.0, 0.05), "z1_m": (50.0, 0.12), "z2p5_km": (0.3, 0.15)}
_MOST_EXACT_SOILS = 12
_UNKNOWN = -1.0


class SoilGroup(NamedTuple):
    soil: dict[str, Floats]
    sites: Ints
    weights: Floats


def has_few_soils(places: SiteArrays, needs: Collection[str]) -> bool:
    return len(np.unique(_columns(places, needs)[1], axis=0)) <= _MOST_EXACT_SOILS


def soil_groups(places: SiteArrays, needs: Collection[str], exact: bool) -> list[SoilGroup]:
    """Groups whose weights sum to 1 for each site. Only the properties in `needs` tell soils apart."""
    names, values = _columns(places, needs)
    choices = [
        [(column, np.ones(len(places)))] if exact or name not in _LADDERS else _bracket(column, *_LADDERS[name])
        for name, column in zip(names, values.T, strict=False)
    ]
    corners = list(itertools.product(*choices))
    soils = np.concatenate([np.column_stack([*(node for node, _ in corner), values[:, -1]]) for corner in corners])
    weights = np.concatenate(
        [np.prod([np.ones(len(places)), *(weight for _, weight in corner)], axis=0) for corner in corners]
    )
    sites = np.tile(np.arange(len(places)), len(corners))
    soils, sites, weights = soils[weights > 0], sites[weights > 0], weights[weights > 0]
    distinct, group = np.unique(soils, axis=0, return_inverse=True)
    return [
        SoilGroup(
            {name: floats(np.nan if value == _UNKNOWN else value) for name, value in zip(names, soil, strict=False)},
            sites[group.ravel() == index],
            weights[group.ravel() == index],
        )
        for index, soil in enumerate(distinct)
    ]


def _columns(places: SiteArrays, needs: Collection[str]) -> tuple[list[str], Floats]:
    """The needed properties as columns, and a last one of zeros so that there is always one."""
    columns = places.soil.for_count(len(places)) if places.soil else {}
    names = [name for name in columns if name in needs]
    return names, np.nan_to_num(
        np.column_stack([*(columns[name] for name in names), np.zeros(len(places))]), nan=_UNKNOWN
    )


def _bracket(values: Floats, offset: float, step: float) -> list[tuple[Floats, Floats]]:
    known = values != _UNKNOWN
    position = np.log(np.where(known, values, 1.0) + offset) / step
    below = np.floor(position)
    upper = np.where(known, position - below, 0.0)
    lower_node, upper_node = (
        np.where(known, np.maximum(np.exp(step * node) - offset, 0), _UNKNOWN) for node in (below, below + 1)
    )
    return [(lower_node, 1 - upper), (upper_node, upper)]
