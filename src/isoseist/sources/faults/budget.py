"""The moment that a model of faults releases, against what the catalogue has seen."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from isoseist.catalog.seismicity import Seismicity
from isoseist.core.geodesy import unwrap_longitudes, wrap_longitude
from isoseist.core.magnitude import Route, Scale, seismic_moment_n_m
from isoseist.core.notes import Note, warning
from isoseist.core.polygons import contains
from isoseist.sources.faults.model import FaultBranch
from isoseist.sources.source import GriddedSource, Source

_MARGIN_DEG = 0.2
# A century's catalogue of a region misses its long-term moment rate by this factor easily.
_PLAUSIBLE_RATIO = 5.0


@dataclass(frozen=True)
class MomentBudget:
    """N m a year in the crust, within the faults' convex hull as far as the catalogue covers it.

    `slip_n_m` is what the slip rates would release over the faults' whole planes; `faults_n_m` and `background_n_m` are
    what the model's earthquakes release. The catalogue's values are None if there is none.
    """

    faults: int
    slip_n_m: float
    faults_n_m: float
    background_n_m: float
    catalog_n_m: float | None
    catalog_years: float | None

    @property
    def ratio(self) -> float | None:
        """Of the model to the catalogue."""
        return (self.faults_n_m + self.background_n_m) / self.catalog_n_m if self.catalog_n_m else None

    def notes(self, model: str) -> list[Note]:
        if self.ratio is None or 1 / _PLAUSIBLE_RATIO < self.ratio < _PLAUSIBLE_RATIO:
            return []
        return [warning("moment_unlike_catalogue", model=model, ratio=self.ratio)]


def moment_budget(
    branches: Sequence[FaultBranch], background: Sequence[Source], seismicity: Seismicity | None, route: Route
) -> MomentBudget:
    """The mean over the branches. `background` and `seismicity` must be of the same depths: those of the crust."""
    fits = list(dict.fromkeys(fit for branch in branches for fit in branch.fits))
    lon, lat = np.concatenate([fit.fault.trace for fit in fits]).T
    lon = unwrap_longitudes(lon)
    centre = (lon.min() + lon.max()) / 2
    area = shapely.MultiPoint(np.column_stack([lon, lat])).convex_hull.buffer(_MARGIN_DEG)
    observed, years = None, None
    if seismicity is not None:
        events = seismicity.events
        covered = shapely.MultiPoint(np.column_stack([wrap_longitude(events.lon, centre), events.lat])).envelope
        if isinstance(common := area.intersection(covered), shapely.Polygon) and common.area:
            area = common
        table = seismicity.completeness
        years = table.end_year - float(table.start_years[0])
        inside = contains(area, events.lon, events.lat) & (events.years >= table.start_years[0])
        observed = (
            float(seismic_moment_n_m(route.convert(events.magnitude[inside], seismicity.scale, Scale.MW)).sum()) / years
        )
    shapely.prepare(area)
    inside_of = {fit: float(contains(area, *fit.fault.trace.T).mean()) for fit in fits}
    weighted = [(branch.weight * inside_of[fit], fit) for branch in branches for fit in branch.fits]
    return MomentBudget(
        faults=sum(inside_of[fit] > 0 for fit in branches[-1].fits),
        slip_n_m=sum(weight * (fit.slip_moment_rate_n_m or 0) for weight, fit in weighted),
        faults_n_m=sum(weight * fit.moment_rate_n_m for weight, fit in weighted),
        background_n_m=sum(
            source.distribution.moment_rate_n_m(route) * _share_inside(source, area)
            for source in background
            if isinstance(source, GriddedSource)
        ),
        catalog_n_m=observed,
        catalog_years=years,
    )


def _share_inside(source: GriddedSource, area: shapely.Polygon) -> float:
    tiles = (make() for make in source.cells.tiles())
    return sum(float(cells.weight @ contains(area, cells.lon, cells.lat)) for cells in tiles)
