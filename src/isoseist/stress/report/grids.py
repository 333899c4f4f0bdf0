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
MAX_NODES = 1_000_000
_DEFAULT_NODES = 25_000
# The maps of a change extend this many near-field radii past its sources.
_AROUND_SOURCES = 5


@dataclass(frozen=True, eq=False)
class StressGrid:
    """`layers` are by row from the south and by column, and NaN off the plate."""

    bounds: Bounds
    grid: Grid
    layers: Mapping[str, Floats]


def _sampled(field: StressField, bounds: Bounds, step_deg: float | None) -> tuple[Grid, Stress]:
    area = bounds.width_deg * (bounds.north - bounds.south)
    if step_deg is None:
        wanted = math.sqrt(area / _DEFAULT_NODES)
        decade = 10 ** math.floor(math.log10(wanted))
        step_deg = min(
            (decade * factor for factor in (1, 2, 2.5, 5, 10)), key=lambda step: abs(math.log(step / wanted))
        )
    grid = Grid.covering(**bounds._asdict(), step_deg=step_deg)
    if grid.rows * grid.columns > MAX_NODES or min(grid.rows, grid.columns) < 3:
        raise InputError.from_code(
            "stress_map_step_invalid", step_deg=step_deg, columns=grid.columns, rows=grid.rows, limit=MAX_NODES
        )
    return grid, field.at(*np.meshgrid(grid.lons, grid.lats))


def _window(result: CrustalStress, change: Change) -> Bounds:
    plate, sources = result.study.crust.ground.bounds, change.sources
    window = window_around(
        *sources.ground.degrees(sources.xy), _AROUND_SOURCES * max(source.near_km for source in sources.used)
    )
    shift = float(plate.own_longitudes(floats((window.west + window.east) / 2))) - (window.west + window.east) / 2
    west, east = max(window.west + round(shift), plate.west), min(window.east + round(shift), plate.east)
    return Bounds(west, max(window.south, plate.south), east, min(window.north, plate.north))


def gridded(result: CrustalStress) -> dict[str, StressGrid]:
    """The grids by the prefix of their files: none for the tectonic stress, and change_ for the earthquakes' stress."""
    study, grids = result.study, {}
    if result.tectonic:
        bounds = study.crust.ground.bounds
        grid, stress = _sampled(result.tectonic.field, bounds, study.step_deg)
        grids[""] = StressGrid(bounds, grid, {key: getattr(stress, key) for key in QUANTITIES})
    change = result.change
    if change:
        bounds = _window(result, change)
        grid, stress = _sampled(change.field, bounds, study.step_deg)
        layers = {"coulomb_mpa": stress.coulomb_mpa(*change.receiver, study.friction)}
        grids["change_"] = StressGrid(bounds, grid, layers | {key: getattr(stress, key) for key in QUANTITIES})
    return grids


def thinned(stress: StressGrid, across: int) -> tuple[Floats, Floats, dict[str, Floats]]:
    """Longitude, latitude and layers at about so many nodes along the longer side, where the stress has a direction."""
    grid = stress.grid
    cos_lat = math.cos(math.radians(float(grid.lats.mean())))
    step = max(grid.columns * cos_lat, grid.rows) / across
    rows, columns = (slice(round(every / 2), None, max(round(every), 1)) for every in (step, step / cos_lat))
    lon, lat = np.meshgrid(grid.lons[columns], grid.lats[rows])
    kept = np.isfinite(stress.layers["shmax_azimuth_deg"][rows, columns])
    return lon[kept], lat[kept], {key: layer[rows, columns][kept] for key, layer in stress.layers.items()}
