"""Tables of exceedance by a site's distance and direction from an epicentre."""

import math
from dataclasses import dataclass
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
from isoseist.hazard.integral.task import Magnitudes, Task
from isoseist.sources.distributions import IncrementalRates
from isoseist.sources.ruptures import Ruptures
from isoseist.sources.source import Depths

Table = NDArray[np.float32]

# Ruptures of any strike are taken in these directions from their dip, evenly over the half circle.
_ANY_STRIKE = (np.arange(8) + 0.5) * np.pi / 8
_CACHE_BYTES = 120_000_000


@dataclass(frozen=True)
class Earthquakes:
    """What occurs at each epicentre, per unit of its weight. `ruptures` has one plane, whose strike is 0 or any."""

    rates: IncrementalRates
    depths: Depths
    ruptures: Ruptures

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
        inputs: dict[str, Values] = {
            name: np.broadcast_to(values, near.shape)[near] for name, values in varying.items()
        }
        fixed = {"width_km": width, "dip_deg": plane.dip_deg, "rake_deg": plane.rake_deg}
        row, _, which_depth = np.nonzero(near)
        share = floats(self.depths.weights)[which_depth] / near.shape[1]
        return np.ascontiguousarray(row), share, inputs | {name: floats(value) for name, value in fixed.items()}


@cache
def _polar(nodes: Nodes) -> tuple[Floats, Floats]:
    """Each node's epicentral distance, and its angle from the direction of dip."""
    distance = chord_to_arc_km((np.arange(nodes.distances) / nodes.per_root_km) ** 2)
    across = np.linspace(1, -1, nodes.directions)
    return np.repeat(distance, nodes.directions), np.tile(np.arctan2(1 - np.abs(across), across), nodes.distances)


class Tables:
    """Tables under one soil. Sources whose ruptures are alike share each magnitude's part of them."""

    def __init__(self, task: Task, soil: dict[str, Floats]) -> None:
        self._task, self._soil = task, soil
        self._kept: dict[object, Table] = {}
        self._bytes = 0

    def of(self, earthquakes: Earthquakes, region: str, nodes: Nodes, rows: Ints | None) -> Table:
        """Rates `[node, model × level]`, for all nodes or only for `rows`."""
        task, rates = self._task, earthquakes.rates
        models, reach_km = tuple(task.models[region]), task.calculation.reach_km(region)
        count = nodes.distances * nodes.directions if rows is None else len(rows)

        def part(magnitude: float) -> Table:
            if rows is not None:
                return self._chances(earthquakes, magnitude, models, nodes, rows, reach_km)
            # Nodes beyond this magnitude's own reach hold nothing, so tables of any extent can share the part.
            alone = Earthquakes(
                IncrementalRates((magnitude,), (1.0,), rates.scale), earthquakes.depths, earthquakes.ruptures
            )
            own = nodes._replace(
                distances=rings_for(reach_km + alone.half_extent_km(task.calculation), nodes.per_root_km)
            )
            key = (alone, models, own, reach_km)
            if (found := self._kept.get(key)) is None:
                found = self._chances(
                    alone, magnitude, models, own, np.arange(own.distances * own.directions), reach_km
                )
                if self._bytes < _CACHE_BYTES:
                    self._kept[key] = found
                    self._bytes += found.nbytes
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
            total.add(row, *task.predict(model, magnitudes, inputs | self._soil), share)
            totals.append(total.total())
        return np.hstack(totals, dtype=np.float32)


def rings_for(reach_km: float, per_root_km: float) -> int:
    """Enough rings that the last lies beyond reach."""
    return int(per_root_km * math.sqrt(reach_km)) + 2
