"""Running a study."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from isoseist.core.arrays import Floats, Mask, floats
from isoseist.core.errors import InputError
from isoseist.core.measure import Measure
from isoseist.core.notes import Note, distinct
from isoseist.core.progress import Progress, no_progress
from isoseist.core.sites import Sites
from isoseist.hazard.maps import ladder, level_at, raised
from isoseist.hazard.run_notes import increment_notes, map_notes, method_notes, range_notes
from isoseist.hazard.study import Study


@dataclass(frozen=True, eq=False)
class Hazard:
    """The mean hazard of one measure at some sites, and in `quantiles` the same for each quantile of the logic tree.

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
    quantiles: Mapping[float, "Hazard"] = field(default_factory=dict)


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
    from isoseist.hazard.integral.task import Places

    towns = study.towns if study.towns is not study.sites else None
    everywhere, count = study.sites.joined(towns) if towns else study.sites, len(study.sites)
    progress("Preparing the sources", 0)
    integral = Integral(study.tree, study.calculation, Places.of(everywhere), threads)
    notes = [*study.notes, *method_notes(study), *range_notes(study, everywhere, integral.sources_in_reach)]
    at_sites, at_towns = {}, {}
    for measure, wanted in study.levels.items():
        levels, shape = floats(wanted), (1 + len(study.quantiles), len(everywhere))
        fine = ladder(measure, levels)
        curves, maps = np.empty((*shape, len(levels))), np.empty((*shape, len(study.poes)))
        increments = study.increments_at(everywhere, measure)
        notes += increment_notes(study, measure, increments)
        for block, on_average_soil in integral.curves(measure, fine, study.quantiles, progress):
            fine_curves = raised(on_average_soil, fine, np.nan_to_num(increments[block]))
            curves[:, block] = fine_curves[..., np.searchsorted(fine, levels)]
            for statistic, some in enumerate(fine_curves):
                maps[statistic, block] = np.column_stack([level_at(poe, measure, fine, some) for poe in study.poes])
        at_sites[measure.name] = _hazard(
            measure, study.sites, levels, curves[:, :count], maps[:, :count], study.quantiles
        )
        if study.towns:
            part = slice(count if towns else 0, None)
            at_towns[measure.name] = _hazard(
                measure, study.towns, levels, curves[:, part], maps[:, part], study.quantiles
            )
        for quantile, values in zip((None, *study.quantiles), maps, strict=True):
            notes += map_notes(study, measure, everywhere, values, quantile)
    return HazardResult(study, at_sites, at_towns, distinct(notes))


def _hazard(
    measure: Measure, sites: Sites, levels: Floats, curves: Floats, maps: Floats, quantiles: Sequence[float]
) -> Hazard:
    """From arrays whose first axis is the mean and then each quantile."""
    others = {q: _hazard(measure, sites, levels, curves[n:], maps[n:], ()) for n, q in enumerate(quantiles, start=1)}
    values = np.where(np.isfinite(maps[0]), maps[0], np.nan)
    return Hazard(measure, sites, levels, curves[0], values, maps[0] == -np.inf, maps[0] == np.inf, others)


def uniform_hazard_spectra(hazards: Mapping[str, Hazard]) -> tuple[Floats, Floats]:
    """The periods (0 for PGA), and the accelerations `[site, poe, period]`, of a result's `at_sites` or `at_towns`."""
    by_period = {h.measure.period_s: h.maps for h in hazards.values() if h.measure.period_s is not None}
    if not by_period:
        raise InputError("the result has no acceleration", "Add PGA and SA to the measures.")
    return floats(sorted(by_period)), np.stack([by_period[period] for period in sorted(by_period)], axis=-1)
