"""Tables of exceedance by a site's distance and direction from an epicentre."""

import math
from dataclasses import dataclass, field, replace
from functools import cache

import numpy as np
from numpy.typing import NDArray

from isoseist.attenuation.model import Model, Values
from isoseist.core.arrays import Floats, Ints, floats
from isoseist.core.geodesy import chord_to_arc_km
from isoseist.core.magnitude import Scale
from isoseist.hazard.calculation import Calculation
from isoseist.hazard.integral.exceedance import Sum
from isoseist.hazard.integral.spread_loops import Nodes
from isoseist.hazard.integral.task import Magnitudes, MeasureTask
from isoseist.sources.distributions import IncrementalRates
from isoseist.sources.ruptures import Ruptures
from isoseist.sources.source import Depths

Table = NDArray[np.float32]
Predicted = tuple[Ints, Floats, dict[Model, tuple[Values, Values]]]
"""The rows that see a magnitude, its share of each, and each model's mean and sigma there."""

# Ruptures of any strike are taken in these directions from their dip, evenly over the half circle.
_ANY_STRIKE = (np.arange(8) + 0.5) * np.pi / 8
_ANY_AXIS = (np.arange(12) + 0.5) * np.pi / 24
_CACHE_BYTES = 120_000_000


@dataclass(frozen=True)
class Earthquakes:
    """What occurs at each epicentre, per unit of its weight. `ruptures` has one plane, whose strike is 0 or any.

    Directions count from the isoseismals' axis for elliptical models, and from the rupture's strike for the others, so
    each kind of model has its own earthquakes. `is_elliptical` tells which these are for.
    """

    rates: IncrementalRates
    depths: Depths
    ruptures: Ruptures
    is_elliptical: bool = False
    major_over_minor: float | None = None

    def serves(self, model: Model) -> bool:
        return self.is_elliptical == (model.elongation is not None)

    def half_extent_km(self, calculation: Calculation) -> float:
        """How far from its epicentre a rupture can reach."""
        largest = float(calculation.converted(max(self.rates.magnitudes), self.rates.scale, Scale.MW))
        length, width = self.ruptures.size_km(largest, self.ruptures.planes[0])
        return math.hypot(length / 2, width * math.cos(math.radians(self.ruptures.planes[0].dip_deg)))

    def seen_from(
        self, magnitude: float, nodes: Nodes, rows: Ints, reach_km: float, calculation: Calculation
    ) -> tuple[Ints, Floats, dict[str, Values]]:
        """The ruptures of one magnitude within reach of some nodes: index into `rows`, share, and a model's inputs."""
        (plane,), layer = self.ruptures.planes, self.ruptures
        length, width = layer.size_km(float(calculation.converted(magnitude, self.rates.scale, Scale.MW)), plane)
        distance, angle = (values[rows][:, None, None] for values in _polar(nodes))
        if nodes.directions == 1:
            angle = (_ANY_AXIS if self.is_elliptical else _ANY_STRIKE if length else np.zeros(1))[:, None]
        depth = floats(self.depths.km)
        sin_dip, cos_dip = math.sin(math.radians(plane.dip_deg)), math.cos(math.radians(plane.dip_deg))
        height = width * sin_dip
        top = np.minimum(np.maximum(depth - height / 2, layer.upper_km), layer.lower_km - height)
        rx = distance * np.cos(angle) + (depth - top) * cos_dip / sin_dip
        ry0 = np.maximum(distance * np.sin(angle) - length / 2, 0)
        down = np.clip(rx * cos_dip - top * sin_dip, 0, width)
        rrup = np.sqrt(ry0**2 + (rx - down * cos_dip) ** 2 + (top + down * sin_dip) ** 2)
        near = rrup <= reach_km
        varying = {
            "depth_km": depth,
            "epicentral_km": distance,
            "rrup_km": rrup,
            "rjb_km": np.sqrt(ry0**2 + (rx - np.clip(rx, 0, width * cos_dip)) ** 2),
            "rx_km": rx,
            "ry0_km": ry0,
            "ztor_km": top,
        } | ({"along_km": distance * np.sin(angle)} if self.is_elliptical else {})
        inputs: dict[str, Values] = {
            name: np.broadcast_to(values, near.shape)[near] for name, values in varying.items()
        }
        fixed = {"width_km": width, "dip_deg": plane.dip_deg, "rake_deg": plane.rake_deg}
        fixed["major_over_minor"] = self.major_over_minor or math.nan
        row, _, which_depth = np.nonzero(near)
        share = floats(self.depths.weights)[which_depth] / near.shape[1]
        return np.ascontiguousarray(row), share, inputs | {name: floats(value) for name, value in fixed.items()}


@cache
def _polar(nodes: Nodes) -> tuple[Floats, Floats]:
    """Each node's epicentral distance, and its angle from the direction of dip."""
    distance = chord_to_arc_km((np.arange(nodes.distances) / nodes.per_root_km) ** 2)
    across = np.linspace(1, -1, nodes.directions)
    angle = np.arctan2(1 - np.abs(across), across)
    if nodes.axis_ratio:
        angle = np.arctan2(np.sqrt(1 - across), np.sqrt(nodes.axis_ratio * (1 + across)))
    return np.repeat(distance, nodes.directions), np.tile(angle, nodes.distances)


@dataclass
class TableCache:
    """Each magnitude's part of the tables, kept from one block of sites to the next while `subject` stays the same."""

    subject: object = None
    chances: dict[object, Table] = field(default_factory=dict)
    predictions: dict[object, Predicted] = field(default_factory=dict)
    held_bytes: int = 0

    @property
    def has_room(self) -> bool:
        return self.held_bytes < _CACHE_BYTES


class Tables:
    """Tables under one soil. Sources whose ruptures are alike share each magnitude's part of them."""

    def __init__(self, task: MeasureTask, soil: dict[str, Floats], shelf: TableCache) -> None:
        self._task, self._soil, self._shelf = task, soil, shelf
        soil_bytes = {name: value.tobytes() for name, value in soil.items()}
        subject = task.thresholds.measure, task.thresholds.levels.tobytes(), soil_bytes
        # A full shelf may hold only the sources of another block.
        if subject != shelf.subject or not shelf.has_room:
            shelf.subject, shelf.chances, shelf.predictions, shelf.held_bytes = subject, {}, {}, 0

    def of(self, earthquakes: Earthquakes, region: str, nodes: Nodes, rows: Ints | None) -> Table:
        """Rates `[node, model × level]`, for all nodes or only for `rows`."""
        task, rates = self._task, earthquakes.rates
        models, reach_km = tuple(task.models[region]), task.calculation.reach_km(region)
        count = nodes.distances * nodes.directions if rows is None else len(rows)
        if earthquakes.is_elliptical and nodes.directions > 1:
            return self._at_once(earthquakes, models, nodes, np.arange(count) if rows is None else rows, reach_km)

        def part(magnitude: float) -> Table:
            if rows is not None:
                return self._chances(earthquakes, magnitude, models, nodes, rows, reach_km)
            alone, own = _alone(earthquakes, magnitude, nodes, reach_km, task.calculation)
            key = (alone, models, own, reach_km)
            if (found := self._shelf.chances.get(key)) is None:
                found = self._chances(
                    alone, magnitude, models, own, np.arange(own.distances * own.directions), reach_km
                )
                if self._shelf.has_room:
                    self._shelf.chances[key] = found
                    self._shelf.held_bytes += found.nbytes
            return found

        table = np.zeros((count, len(models) * len(task.thresholds.levels)), dtype=np.float32)
        for rate, chances in zip(rates.bin_rates, task.map(part, rates.magnitudes), strict=True):
            table[: len(chances)] += np.float32(rate) * chances
        return table

    def _chances(
        self,
        earthquakes: Earthquakes,
        magnitude: float,
        models: tuple[Model, ...],
        nodes: Nodes,
        rows: Ints,
        reach_km: float,
    ) -> Table:
        task = self._task
        row, share, inputs = earthquakes.seen_from(magnitude, nodes, rows, reach_km, task.calculation)
        magnitudes = Magnitudes(floats([magnitude]), 0, earthquakes.rates.scale, task.calculation)
        totals = []
        for model in models:
            total = Sum(len(rows), task.thresholds, model)
            if earthquakes.serves(model):
                total.add(row, *task.predict(model, magnitudes, inputs | self._soil), share)
            totals.append(total.total())
        return np.hstack(totals, dtype=np.float32)

    def _at_once(
        self, earthquakes: Earthquakes, models: tuple[Model, ...], nodes: Nodes, rows: Ints, reach_km: float
    ) -> Table:
        """For ellipses, each magnitude's part of the table would be too large to keep, so its predictions are kept."""
        task, rates = self._task, earthquakes.rates
        served = [model for model in models if earthquakes.serves(model)]
        is_whole = len(rows) == nodes.distances * nodes.directions

        def predicted(magnitude: float) -> Predicted:
            alone, own = _alone(earthquakes, magnitude, nodes, reach_km, task.calculation)
            key = (alone, models, own, reach_km)
            if not is_whole or (found := self._shelf.predictions.get(key)) is None:
                some = np.arange(own.distances * own.directions) if is_whole else rows
                row, share, inputs = alone.seen_from(
                    magnitude, own if is_whole else nodes, some, reach_km, task.calculation
                )
                magnitudes = Magnitudes(floats([magnitude]), 0, rates.scale, task.calculation)
                found = row, share, {model: task.predict(model, magnitudes, inputs) for model in served}
                if is_whole and self._shelf.has_room:
                    self._shelf.predictions[key] = found
                    self._shelf.held_bytes += len(row) * (16 + 4 * len(served))
            return found

        parts = list(task.map(predicted, rates.magnitudes))

        def summed(model: Model) -> Floats:
            total = Sum(len(rows), task.thresholds, model)
            for rate, (row, share, predictions) in zip(rates.bin_rates, parts, strict=True):
                if model in predictions:
                    total.add(row, *predictions[model], rate * share)
            return total.total()

        return np.hstack(list(task.map(summed, models)), dtype=np.float32)


def _alone(
    earthquakes: Earthquakes, magnitude: float, nodes: Nodes, reach_km: float, calculation: Calculation
) -> tuple[Earthquakes, Nodes]:
    """One magnitude with its own nodes. Those beyond its reach hold nothing, so tables of any extent can share it."""
    alone = replace(earthquakes, rates=IncrementalRates((magnitude,), (1.0,), earthquakes.rates.scale))
    return alone, nodes._replace(distances=rings_for(reach_km + alone.half_extent_km(calculation), nodes.per_root_km))


def rings_for(reach_km: float, per_root_km: float) -> int:
    """Enough rings that the last lies beyond reach."""
    return int(per_root_km * math.sqrt(reach_km)) + 2
