"""Running a study."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from isoseist.core.arrays import Floats, Mask, floats
from isoseist.core.measure import Measure
from isoseist.core.notes import Note, distinct
from isoseist.core.sites import Sites
from isoseist.hazard.maps import ladder, level_at
from isoseist.hazard.run_notes import map_notes, method_notes, range_notes
from isoseist.hazard.study import Progress, Study, no_progress


@dataclass(frozen=True, eq=False)
class Hazard:
    """The mean hazard of one measure at some sites.

    `curves[site, level]` is the probability of exceedance in the study's time span. `maps[site, poe]` is the level at
    each of the study's probabilities: NaN where that lies below or above the measure's range, as the masks tell.
    """

    measure: Measure
    sites: Sites
    levels: Floats
    curves: Floats
    maps: Floats
    below_range: Mask
    above_range: Mask


@dataclass(frozen=True, eq=False)
class HazardResult:
    """Hazard by the name of its measure, and everything that it assumes or warns of."""

    study: Study
    at_sites: Mapping[str, Hazard]
    at_towns: Mapping[str, Hazard]
    notes: tuple[Note, ...]

    @property
    def warnings(self) -> list[Note]:
        return [note for note in self.notes if note.kind == "warning"]


def run_study(study: Study, *, threads: int | None = None, progress: Progress = no_progress) -> HazardResult:
    """Compute the curves and maps. `threads` defaults to all cores, and does not change the numbers."""
    from isoseist.hazard.integral.engine import Integral

    towns = study.towns if study.towns is not study.sites else None
    places = [study.sites, *([towns] if towns else [])]
    lon, lat = np.concatenate([part.lon for part in places]), np.concatenate([part.lat for part in places])
    progress("Preparing the sources", 0)
    integral = Integral(study.tree, study.calculation, lon, lat, threads)
    notes = [*study.notes, *method_notes(study), *range_notes(study, integral.sources_in_reach)]
    at_sites, at_towns = {}, {}
    for measure, wanted in study.levels.items():
        levels = floats(wanted)
        fine = ladder(measure, levels)
        curves, maps = np.empty((len(lon), len(levels))), np.empty((len(lon), len(study.poes)))
        for block, fine_curves in integral.mean_curves(measure, fine, progress):
            curves[block] = fine_curves[:, np.searchsorted(fine, levels)]
            maps[block] = np.column_stack([level_at(poe, measure, fine, fine_curves) for poe in study.poes])
        count = len(study.sites)
        at_sites[measure.name] = _hazard(measure, study.sites, levels, curves[:count], maps[:count])
        if study.towns:
            part = slice(count if towns else 0, None)
            at_towns[measure.name] = _hazard(measure, study.towns, levels, curves[part], maps[part])
        notes += map_notes(study, measure, lon, lat, maps)
    return HazardResult(study, at_sites, at_towns, distinct(notes))


def _hazard(measure: Measure, sites: Sites, levels: Floats, curves: Floats, maps: Floats) -> Hazard:
    values = np.where(np.isfinite(maps), maps, np.nan)
    return Hazard(measure, sites, levels, curves, values, maps == -np.inf, maps == np.inf)
