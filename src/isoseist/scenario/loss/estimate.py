"""Losses and their ranges, by sampling the source, the field of intensity and the vulnerability."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from isoseist.core.arrays import Floats, Ints, floats
from isoseist.core.intensity import Rounding
from isoseist.core.messages import message
from isoseist.core.progress import Progress, no_progress
from isoseist.scenario.exposure.assets import Exposure
from isoseist.scenario.loss.damage import DEGREES_PER_V, GRADES, grade_probabilities
from isoseist.scenario.loss.model import PERIODS, LossModel
from isoseist.scenario.loss.pager import ALERT_LIMITS, ALERTS, alert_of
from isoseist.scenario.shaking import SCALE_ENDS, Shaking

BY_PLACE = ("dead", "injured", "homeless", "destroyed")
QUANTILES = (0.05, 0.5, 0.95)
# Places weaker than this on average are not sampled: they seldom reach a damaging degree.
SAMPLED_FROM = 3.5
LOWEST_DEGREE = 4
# Assets share a sample of the scatter within a cell of at least this size, and at most this share of its distance.
_CELL_KM, _CELL_SHARE = 2.5, 0.2
_SAME_INTENSITY = 0.2
_STEP, _STEPS = 0.01, 1800
_CHUNK_VALUES = 250_000


class Range(NamedTuple):
    """The distribution of a loss over the Monte Carlo samples. Only the means of several losses can be added.

    Attributes
    ----------
    low, median, high : float
        The 5th, 50th and 95th percentiles, in people or buildings.
    mean : float
        The mean.
    """

    low: float
    median: float
    high: float
    mean: float


@dataclass(frozen=True, eq=False, kw_only=True)
class Losses:
    """The damage and the casualties of a scenario. A loss that is None is not estimated.

    Attributes
    ----------
    people : mapping of int to Range
        The people at each degree of intensity. The lowest degree, 4, includes all below it.
    buildings : mapping of int to Range
        The buildings at each damage grade, from 0 to 5.
    destroyed : Range
        The buildings at grades 4 and 5.
    dead, injured : mapping of str to Range
        The dead and the injured if the earthquake strikes in each period: "day", "transit" or "night".
    homeless : Range or None
        The people who lose their homes.
    alert : str
        "green", "yellow", "orange" or "red", by the median number of deaths.
    alert_probabilities : mapping of str to float
        The probability of each alert level.
    by_place : mapping of str to ndarray
        For "dead", "injured", "homeless" and "destroyed", a row for each place with the four numbers of a `Range`, at
        the scenario's own time of day.
    """

    people: Mapping[int, Range]
    buildings: Mapping[int, Range]
    destroyed: Range
    dead: Mapping[str, Range]
    injured: Mapping[str, Range] | None
    homeless: Range | None
    alert: str
    alert_probabilities: Mapping[str, float]
    by_place: Mapping[str, Floats]


@dataclass(frozen=True, eq=False)
class _Nodes:
    """Assets gathered by cell and mean intensity. Arrays are `[node, class]`, and `occupants` so for each period."""

    assets: Ints
    of_asset: Ints
    cell: Ints
    cells_km: Floats
    intensity: Floats
    people: Floats
    buildings: Floats
    occupants: Floats


def estimate_losses(
    shaking: Shaking,
    exposure: Exposure,
    intensity: Floats,
    model: LossModel,
    period: str,
    samples: int,
    seed: int,
    progress: Progress = no_progress,
) -> Losses:
    """Estimate the losses by Monte Carlo sampling. `intensity` is the mean at each asset."""
    rng, settings = np.random.default_rng(seed), model.settings
    nodes = _nodes(exposure, intensity, shaking.field.plane.project(exposure.lon, exposure.lat), model)
    departures = shaking.departures(nodes.cells_km, samples, rng).astype(np.float32)
    shifts = DEGREES_PER_V * settings["vulnerability_sigma"] * rng.standard_normal((samples, len(model.classes)))
    lethality = np.exp(settings["casualty_ln_sigma"] * rng.standard_normal(samples))
    totals = _LossAccumulator(nodes, model, period, shifts, lethality)
    step = max(_CHUNK_VALUES // samples, 1)
    for start in range(0, len(nodes.cell), step):
        progress(message("stage_scenario_losses"), start / len(nodes.cell))
        span = slice(start, start + step)
        totals.add(
            span, np.clip(nodes.intensity[span].astype(np.float32) + departures[:, nodes.cell[span]], *SCALE_ENDS)
        )
    # What is not sampled stays undamaged, and below the lowest degree that is counted.
    totals.buildings[:, 0] += exposure.buildings.sum() - nodes.buildings.sum()
    totals.people[:, 0] += exposure.people.sum() - nodes.people.sum()
    present = nodes.occupants.sum(axis=(1, 2))

    def poisson_range(expected: Floats, maximum: float) -> Range:
        """Add Poisson's scatter, since people are counted in whole numbers."""
        return _range(np.minimum(rng.poisson(expected), np.floor(maximum)), float(expected.mean()))

    dead = {name: poisson_range(totals.dead[n], present[n]) for n, name in enumerate(PERIODS)}
    injured = {name: poisson_range(totals.injured[n], present[n]) for n, name in enumerate(PERIODS)}
    levels = np.searchsorted(ALERT_LIMITS, rng.poisson(totals.dead[PERIODS.index(period)]), side="right")
    _, has_injured, has_homeless = (bool(np.isfinite(rates).all()) for rates in model.consequences)
    by_place = {name: totals.by_place(name, exposure) for name in BY_PLACE}
    if not has_injured:
        by_place["injured"] *= np.nan
    if not has_homeless:
        by_place["homeless"] *= np.nan
    return Losses(
        people={LOWEST_DEGREE + n: _range(column) for n, column in enumerate(totals.people.T)},
        buildings={grade: _range(totals.buildings[:, grade]) for grade in GRADES},
        destroyed=_range(totals.buildings[:, 4:].sum(axis=1)),
        dead=dead,
        injured=injured if has_injured else None,
        homeless=_range(totals.homeless) if has_homeless else None,
        alert=alert_of(dead[period].median),
        alert_probabilities={alert: float(np.mean(levels == n)) for n, alert in enumerate(ALERTS)},
        by_place=by_place,
    )


def _range(values: Floats, mean: float | None = None) -> Range:
    low, median, high = np.quantile(values, QUANTILES, method="inverted_cdf").tolist()
    return Range(low, median, high, float(values.mean()) if mean is None else mean)


def _nodes(exposure: Exposure, intensity: Floats, places_km: Floats, model: LossModel) -> _Nodes:
    assets = np.flatnonzero(intensity >= SAMPLED_FROM)
    places_km, intensity = places_km[assets], intensity[assets]
    level = np.floor(np.log2(np.maximum(np.hypot(*places_km.T) * _CELL_SHARE / _CELL_KM, 1)))
    east, north = (np.floor(places_km / (_CELL_KM * 2**level)[:, None]) + 50).T
    cell = np.unique((level * 100 + east) * 100 + north, return_inverse=True)[1]
    _, first, node = np.unique(
        cell * 100 + np.rint(intensity / _SAME_INTENSITY), return_index=True, return_inverse=True
    )
    weight = exposure.people[assets].sum(axis=1) + exposure.buildings[assets].sum(axis=1) + 1e-9

    def mean(values: Floats, group: Ints) -> Floats:
        return floats(np.bincount(group, weight * values) / np.bincount(group, weight))

    def summed(values: Floats) -> Floats:
        return floats(np.column_stack([np.bincount(node, column[assets]) for column in values.T]))

    occupants = floats([summed(exposure.occupants_in(period, model)) for period in PERIODS])
    cells_km = np.column_stack([mean(axis, cell) for axis in places_km.T])
    people, buildings = summed(exposure.people), summed(exposure.buildings)
    return _Nodes(assets, node, cell[first], cells_km, mean(intensity, node), people, buildings, occupants)


class _LossAccumulator:
    """Each sample's totals, and for each node the mean rates by class and the quantiles over the mean."""

    def __init__(self, nodes: _Nodes, model: LossModel, period: str, shifts: Floats, lethality: Floats) -> None:
        self._nodes, self._model, self._period = nodes, model, period
        self._shifts, self._lethality = shifts.astype(np.float32), lethality[:, None].astype(np.float32)
        samples = len(shifts)
        # Step 0 stands for no damage.
        steps = np.arange(_STEPS)[:, None] * _STEP
        self._grades = grade_probabilities(steps, model.vulnerability, model.ductility).transpose(1, 0, 2).copy()
        self._grades[:, 0] = np.eye(6)[0]
        rates = (self._grades * np.nan_to_num(model.consequences_at(floats(steps[:, 0])))).sum(axis=-1)
        self._rates = np.concatenate([rates, self._grades[None, ..., 4:].sum(axis=-1)]).astype(np.float32)
        self.people, self.buildings = np.zeros((samples, 13 - LOWEST_DEGREE)), np.zeros((samples, 6))
        self.dead, self.injured, self.homeless = *np.zeros((2, len(PERIODS), samples)), np.zeros(samples)
        self._mean_rates, self._spreads = np.zeros((4, *nodes.people.shape)), np.zeros((4, len(nodes.cell), 3))

    def add(self, span: slice, intensity: Floats) -> None:
        """`intensity[sample, node]` for a span of the nodes."""
        nodes, (samples, count) = self._nodes, intensity.shape
        degree = np.maximum(Rounding.NEAREST.degree(intensity).astype(np.int64) - LOWEST_DEGREE, 0)
        self.people += self._by_sample(degree, nodes.people[span].sum(axis=1), self.people.shape[1])
        is_damaging = intensity >= self._model.settings["damage_from_intensity"]
        by_node = np.zeros((4, samples, count), dtype=np.float32)
        for number in np.flatnonzero(
            (nodes.people[span] + nodes.buildings[span] + nodes.occupants[:, span].sum(axis=0)).any(axis=0)
        ):
            position = (intensity + self._shifts[:, number, None]) * (1 / _STEP) + 0.5
            step = np.clip(position, 1, _STEPS - 1).astype(np.intp) * is_damaging
            self.buildings += self._by_sample(step, nodes.buildings[span, number], _STEPS) @ self._grades[number]
            killed, injured, homeless, _ = rates = self._rates[:, number].take(step, axis=1)
            # Casualties stay within those whom the damage makes homeless or harms, and the dead are not homeless.
            rates[:2] *= np.minimum(self._lethality, np.maximum(homeless / (killed + injured + 1e-30), 1))
            occupants, people = nodes.occupants[:, span, number].astype(np.float32), nodes.people[span, number]
            present_now = occupants[PERIODS.index(self._period)]
            np.maximum(
                homeless - killed * np.minimum(present_now / np.maximum(people, 1e-9), 1).astype(np.float32),
                0,
                out=homeless,
            )
            self.dead += occupants @ killed.T
            self.injured += occupants @ injured.T
            by_node += (
                rates
                * floats([present_now, present_now, people, nodes.buildings[span, number]]).astype(np.float32)[:, None]
            )
            self._mean_rates[:, span, number] = rates.mean(axis=1, dtype=np.float64)
        self.homeless += by_node[2].sum(axis=1, dtype=np.float64)
        ordered = np.sort(by_node.transpose(0, 2, 1), axis=-1)[..., [max(round(q * samples) - 1, 0) for q in QUANTILES]]
        self._spreads[:, span] = ordered / np.maximum(by_node.mean(axis=1, dtype=np.float64), 1e-30)[..., None]

    @staticmethod
    def _by_sample(index: Ints, weights: Floats, size: int) -> Floats:
        flat = (index + size * np.arange(len(index))[:, None]).ravel()
        return floats(np.bincount(flat, np.tile(weights, len(index)), size * len(index)).reshape(-1, size))

    def by_place(self, name: str, exposure: Exposure) -> Floats:
        """`[place, (low, median, high, mean)]`. The assets of one place are taken as fully correlated."""
        nodes, outcome = self._nodes, BY_PLACE.index(name)
        if name == "homeless":
            exposed = exposure.people[nodes.assets]
        elif name == "destroyed":
            exposed = exposure.buildings[nodes.assets]
        else:
            exposed = exposure.occupants_in(self._period, self._model)[nodes.assets]
        mean = np.einsum("ac,ac->a", exposed, self._mean_rates[outcome][nodes.of_asset])
        quantiles = [
            np.minimum(mean * ratio[nodes.of_asset], exposed.sum(axis=1)) for ratio in self._spreads[outcome].T
        ]
        place, count = exposure.place[nodes.assets], len(exposure.places)
        return floats(np.column_stack([np.bincount(place, column, count) for column in (*quantiles, mean)]))
