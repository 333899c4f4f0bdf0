"""A plate's stress on the grids of its maps."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from isoseist.core.arrays import Floats, floats
from isoseist.core.bounds import Bounds
from isoseist.core.errors import InputError
from isoseist.core.grid import Grid
from isoseist.stress.field import Stress, StressField
from isoseist.stress.ground import window_around
from isoseist.stress.run import Change, CrustalStress

QUANTITIES = ("shmax_mpa", "shmin_mpa", "shmax_azimuth_deg", "shear_intensity_mpa", "vertical_m")
MOST_NODES = 1_000_000
_USUAL_NODES = 25_000
# How far the maps of a change reach past its sources, in their near zones.
_AROUND_SOURCES = 5


@dataclass(frozen=True, eq=False)
class Gridded:
    """`layers` are by row from the south and by column, and NaN off the plate."""

    bounds: Bounds
    grid: Grid
    layers: Mapping[str, Floats]


def _sampled(field: StressField, bounds: Bounds, step_deg: float | None) -> tuple[Grid, Stress]:
    area = bounds.width_deg * (bounds.north - bounds.south)
    if step_deg is None:
        decade = 10 ** math.floor(math.log10(wanted := math.sqrt(area / _USUAL_NODES)))
        step_deg = min(
            (decade * factor for factor in (1, 2, 2.5, 5, 10)), key=lambda step: abs(math.log(step / wanted))
        )
    grid = Grid.covering(**bounds._asdict(), step_deg=step_deg)
    if grid.rows * grid.columns > MOST_NODES or min(grid.rows, grid.columns) < 3:
        raise InputError(
            f"a step of {step_deg:g}° gives maps of {grid.columns} by {grid.rows} nodes",
            f"Change maps.step_deg, so that they have from 3 by 3 to {MOST_NODES} nodes.",
        )
    return grid, field.at(*np.meshgrid(grid.lons, grid.lats))


def _window(result: CrustalStress, change: Change) -> Bounds:
    whole, sources = result.study.crust.ground.bounds, change.sources
    own = window_around(*sources.ground.degrees(sources.xy), _AROUND_SOURCES * max(one.near_km for one in sources.used))
    shift = float(whole.own_longitudes(floats((own.west + own.east) / 2))) - (own.west + own.east) / 2
    west, east = max(own.west + round(shift), whole.west), min(own.east + round(shift), whole.east)
    return Bounds(west, max(own.south, whole.south), east, min(own.north, whole.north))


def gridded(result: CrustalStress) -> dict[str, Gridded]:
    """By the prefix of their files: none for the tectonic stress, and change_ for the earthquakes'."""
    study, found = result.study, {}
    if result.tectonic:
        grid, stress = _sampled(result.tectonic.field, bounds := study.crust.ground.bounds, study.step_deg)
        found[""] = Gridded(bounds, grid, {key: getattr(stress, key) for key in QUANTITIES})
    if change := result.change:
        grid, stress = _sampled(change.field, bounds := _window(result, change), study.step_deg)
        layers = {"coulomb_mpa": stress.coulomb_mpa(*change.receiver, study.friction)}
        found["change_"] = Gridded(bounds, grid, layers | {key: getattr(stress, key) for key in QUANTITIES})
    return found


def thinned(own: Gridded, across: int) -> tuple[Floats, Floats, dict[str, Floats]]:
    """Longitude, latitude and layers at about so many nodes along the longer side, where the stress has a direction."""
    grid = own.grid
    shrink = math.cos(math.radians(float(grid.lats.mean())))
    step = max(grid.columns * shrink, grid.rows) / across
    rows, columns = (slice(round(every / 2), None, max(round(every), 1)) for every in (step, step / shrink))
    lon, lat = np.meshgrid(grid.lons[columns], grid.lats[rows])
    kept = np.isfinite(own.layers["shmax_azimuth_deg"][rows, columns])
    return lon[kept], lat[kept], {key: layer[rows, columns][kept] for key, layer in own.layers.items()}
