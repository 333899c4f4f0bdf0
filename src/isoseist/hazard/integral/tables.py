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
from isoseist.hazard.integral.exceedance import ExceedanceSum
from isoseist.hazard.integral.spread_loops import Nodes
from isoseist.hazard.integral.task import Magnitudes, MeasureTask
from isoseist.sources.distributions import IncrementalRates
from isoseist.sources.ruptures import Ruptures
from isoseist.sources.source import Depths

Table = NDArray[np.float32]
Predictions = tuple[Ints, Floats, dict[Model, tuple[Values, Values]]]
"""The rows that see a magnitude, its share of each, and each model's mean and sigma there."""

# Ruptures of any strike are taken in these directions from their dip, evenly over the half circle.
_ANY_STRIKE = (np.arange(8) + 0.5) * np.pi / 8
_ANY_AXIS = (np.arange(12) + 0.5) * np.pi / 24
_CACHE_BYTES = 120_000_000


@dataclass(frozen=True)
class EpicentreModel:
    """The earthquakes at each epicentre, per unit of its weight. `ruptures` has one plane, of strike 0 or unknown.

    Elliptical models measure directions from the major axis of the isoseismals, and other models from the strike of the
    rupture. The two need separate tables, and `is_elliptical` tells which one this is for.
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

    def ruptures_at_nodes(
        self, magnitude: float, nodes: Nodes, rows: Ints, reach_km: float, calculation: Calculation
    ) -> tuple[Ints, Floats, dict[str, Values]]:
        """List one magnitude's ruptures within reach of some nodes: the index into `rows`, the share, the inputs."""
        (plane,), layer = self.ruptures.planes, self.ruptures
        length, width = layer.size_km(float(calculation.converted(magnitude, self.rates.scale, Scale.MW)), plane)
        distance, angle = (values[rows][:, None, None] for values in _polar(nodes))
        if nodes.directions == 1 and self.is_elliptical:
            angle = _ANY_AXIS[:, None]
        elif nodes.directions == 1:
            angle = _ANY_STRIKE[:, None] if length else np.zeros((1, 1))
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
        }
        if self.is_elliptical:
            varying["along_km"] = distance * np.sin(angle)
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
    """Each magnitude's part of the tables, kept between blocks of sites while the levels and the soil stay the same."""

    key: object = None
    probabilities: dict[object, Table] = field(default_factory=dict)
    predictions: dict[object, Predictions] = field(default_factory=dict)
    held_bytes: int = 0

    @property
    def has_room(self) -> bool:
        return self.held_bytes < _CACHE_BYTES


class Tables:
    """Tables under one soil. Sources whose ruptures are alike share each magnitude's part of them."""

    def __init__(self, task: MeasureTask, soil: dict[str, Floats], table_cache: TableCache) -> None:
        self._task, self._soil, self._cache = task, soil, table_cache
        soil_bytes = {name: value.tobytes() for name, value in soil.items()}
        key = task.thresholds.measure, task.thresholds.levels.tobytes(), soil_bytes
        # A full cache may hold only the sources of another block.
        if key != table_cache.key or not table_cache.has_room:
            table_cache.key, table_cache.probabilities, table_cache.predictions, table_cache.held_bytes = key, {}, {}, 0

    def of(self, epicentre_model: EpicentreModel, region: str, nodes: Nodes, rows: Ints | None) -> Table:
        """Rates `[node, model × level]`, for all nodes or only for `rows`."""
        task, rates = self._task, epicentre_model.rates
        models, reach_km = tuple(task.models[region]), task.calculation.reach_km(region)
        all_rows = np.arange(nodes.distances * nodes.directions)
        wanted = all_rows if rows is None else rows
        if epicentre_model.is_elliptical and nodes.directions > 1:
            return self._elliptical_table(epicentre_model, models, nodes, wanted, reach_km)

        def of_magnitude(magnitude: float) -> Table:
            if rows is not None:
                return self._exceedance_probabilities(epicentre_model, magnitude, models, nodes, rows, reach_km)
            single, single_nodes = _single_magnitude(epicentre_model, magnitude, nodes, reach_km, task.calculation)
            key = (single, models, single_nodes, reach_km)
            result = self._cache.probabilities.get(key)
            if result is None:
                single_rows = np.arange(single_nodes.distances * single_nodes.directions)
                result = self._exceedance_probabilities(single, magnitude, models, single_nodes, single_rows, reach_km)
                if self._cache.has_room:
                    self._cache.probabilities[key] = result
                    self._cache.held_bytes += result.nbytes
            return result

        table = np.zeros((len(wanted), len(models) * len(task.thresholds.levels)), dtype=np.float32)
        for rate, probabilities in zip(rates.bin_rates, task.map(of_magnitude, rates.magnitudes), strict=True):
            table[: len(probabilities)] += np.float32(rate) * probabilities
        return table

    def _exceedance_probabilities(
        self,
        epicentre_model: EpicentreModel,
        magnitude: float,
        models: tuple[Model, ...],
        nodes: Nodes,
        rows: Ints,
        reach_km: float,
    ) -> Table:
        task = self._task
        row, share, inputs = epicentre_model.ruptures_at_nodes(magnitude, nodes, rows, reach_km, task.calculation)
        magnitudes = Magnitudes(floats([magnitude]), 0, epicentre_model.rates.scale, task.calculation)
        totals = []
        for model in models:
            total = ExceedanceSum(len(rows), task.thresholds, model)
            if epicentre_model.serves(model):
                total.add(row, *task.predict(model, magnitudes, inputs | self._soil), share)
            totals.append(total.total())
        return np.hstack(totals, dtype=np.float32)

    def _elliptical_table(
        self, epicentre_model: EpicentreModel, models: tuple[Model, ...], nodes: Nodes, rows: Ints, reach_km: float
    ) -> Table:
        """The table for elliptical models. A magnitude's part would be too large to cache, so its predictions are."""
        task, rates = self._task, epicentre_model.rates
        served = [model for model in models if epicentre_model.serves(model)]
        is_whole = len(rows) == nodes.distances * nodes.directions

        def predict_magnitude(magnitude: float) -> Predictions:
            single, single_nodes = _single_magnitude(epicentre_model, magnitude, nodes, reach_km, task.calculation)
            key = (single, models, single_nodes, reach_km)
            if is_whole and key in self._cache.predictions:
                return self._cache.predictions[key]
            used_nodes, used_rows = nodes, rows
            if is_whole:
                used_nodes, used_rows = single_nodes, np.arange(single_nodes.distances * single_nodes.directions)
            row, share, inputs = single.ruptures_at_nodes(magnitude, used_nodes, used_rows, reach_km, task.calculation)
            magnitudes = Magnitudes(floats([magnitude]), 0, rates.scale, task.calculation)
            predictions = row, share, {model: task.predict(model, magnitudes, inputs) for model in served}
            if is_whole and self._cache.has_room:
                self._cache.predictions[key] = predictions
                self._cache.held_bytes += len(row) * (16 + 4 * len(served))
            return predictions

        parts = list(task.map(predict_magnitude, rates.magnitudes))

        def sum_model(model: Model) -> Floats:
            total = ExceedanceSum(len(rows), task.thresholds, model)
            for rate, (row, share, predictions) in zip(rates.bin_rates, parts, strict=True):
                if model in predictions:
                    total.add(row, *predictions[model], rate * share)
            return total.total()

        return np.hstack(list(task.map(sum_model, models)), dtype=np.float32)


def _single_magnitude(
    epicentre_model: EpicentreModel, magnitude: float, nodes: Nodes, reach_km: float, calculation: Calculation
) -> tuple[EpicentreModel, Nodes]:
    """One magnitude with the nodes that it reaches. Farther nodes hold nothing, so tables of any extent share it."""
    single = replace(epicentre_model, rates=IncrementalRates((magnitude,), (1.0,), epicentre_model.rates.scale))
    return single, nodes._replace(distances=rings_for(reach_km + single.half_extent_km(calculation), nodes.per_root_km))


def rings_for(reach_km: float, per_root_km: float) -> int:
    """The number of distance nodes at which the last one lies beyond reach."""
    return int(per_root_km * math.sqrt(reach_km)) + 2
