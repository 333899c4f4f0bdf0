"""The moment rate of a fault model, compared with that of the catalogue."""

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
    """The seismic moment rates of the crust within the faults' convex hull, as far as the catalogue covers it.

    Attributes
    ----------
    faults : int
        The number of faults in that area.
    slip_n_m : float
        The moment that the slip rates would release over the faults' whole planes, in N m a year.
    faults_n_m, background_n_m : float
        The moment that the model's earthquakes release on the faults and in the background, in N m a year.
    catalog_n_m : float or None
        The moment that the catalogue's earthquakes released, in N m a year. None without a catalogue.
    catalog_years : float or None
        The length of the catalogue, in years.
    """

    faults: int
    slip_n_m: float
    faults_n_m: float
    background_n_m: float
    catalog_n_m: float | None
    catalog_years: float | None

    @property
    def ratio(self) -> float | None:
        """The model's moment rate divided by the catalogue's; None if the catalogue gives none."""
        return (self.faults_n_m + self.background_n_m) / self.catalog_n_m if self.catalog_n_m else None

    def notes(self, model: str) -> list[Note]:
        """Warn if the model and the catalogue differ by more than a factor of 5.

        Parameters
        ----------
        model : str
            The name of the source model.

        Returns
        -------
        list of Note
            One warning, or none.
        """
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
        common = area.intersection(covered)
        if isinstance(common, shapely.Polygon) and common.area:
            area = common
        completeness = seismicity.completeness
        years = completeness.end_year - float(completeness.start_years[0])
        inside = contains(area, events.lon, events.lat) & (events.years >= completeness.start_years[0])
        mw = route.convert(events.magnitude[inside], seismicity.scale, Scale.MW)
        observed = float(seismic_moment_n_m(mw).sum()) / years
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
