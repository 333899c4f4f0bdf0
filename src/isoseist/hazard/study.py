"""A study, ready to run."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from isoseist.catalog.events import Catalog
from isoseist.core.arrays import Floats, floats
from isoseist.core.errors import InputError, require_within
from isoseist.core.intensity import Rounding
from isoseist.core.measure import INTENSITY, Measure
from isoseist.core.notes import Note
from isoseist.core.poisson import poe_in, return_period_years
from isoseist.core.sites import Sites
from isoseist.hazard.calculation import Calculation
from isoseist.hazard.tree import LogicTree
from isoseist.sources.fitting import SourceFit

Progress = Callable[[str, float], None]
"""Called with the name of a stage and the share of it that is done."""

_USUAL_POES_IN_50_YEARS = (0.1, 0.05, 0.02, 0.01)
_MOST_LEVELS = 2000
_MOST_POES = 30


def no_progress(stage: str, share: float) -> None:
    """The default, for callers that show none."""


def default_levels(measure: Measure) -> Floats:
    return np.arange(3.0, 12.01, 0.25)


@dataclass(frozen=True, eq=False, kw_only=True)
class Study:
    """Everything that a run needs, and what its report tells of the inputs.

    `levels` names the measures to compute, each with the levels at which its curves are given. `poes` are the maps'
    probabilities of exceedance in the time span; by default those of 475, 975, 2475 and 4975 years. `towns` are
    computed beside the sites, for the report's table.
    """

    tree: LogicTree
    sites: Sites
    levels: Mapping[Measure, ArrayLike] = field(default_factory=lambda: {INTENSITY: default_levels(INTENSITY)})
    poes: Sequence[float] = ()
    calculation: Calculation = field(default_factory=Calculation)
    towns: Sites | None = None
    rounding: Rounding = Rounding.NEAREST
    title: str = ""
    remark: str = ""
    translations: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    fits: Mapping[str, Sequence[SourceFit]] = field(default_factory=dict)
    mainshocks: Catalog | None = None
    notes: Sequence[Note] = ()
    inputs: Mapping[Path, str] = field(default_factory=dict)
    settings: Mapping[str, object] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if not len(self.sites):
            raise InputError("there are no sites", "Give at least one.")
        object.__setattr__(self, "levels", {m: checked_levels(m, levels) for m, levels in self.levels.items()})
        object.__setattr__(self, "poes", checked_poes(self.poes, self.calculation.time_span_years))
        for region in self.tree.regions:
            self.calculation.reach_km(region)
            for measure in self.levels:
                self.tree.models_for(region, measure)

    @property
    def return_periods_years(self) -> list[float]:
        return [return_period_years(poe, self.calculation.time_span_years) for poe in self.poes]


def checked_levels(measure: Measure, levels: ArrayLike) -> Floats:
    values = np.atleast_1d(floats(levels))
    lowest = 0.0 if measure.is_lognormal else -np.inf
    if not (
        0 < len(values) <= _MOST_LEVELS and np.isfinite(values).all() and (np.diff(values, prepend=lowest) > 0).all()
    ):
        raise InputError(
            f"the levels of {measure.name} do not rise, or are too many or none",
            f"Give from 1 to {_MOST_LEVELS} positive levels in rising order.",
        )
    return values


def checked_poes(poes: Sequence[float], time_span_years: float) -> tuple[float, ...]:
    if not len(poes):
        poes = [round(poe_in(time_span_years, return_period_years(poe, 50)), 12) for poe in _USUAL_POES_IN_50_YEARS]
    for poe in poes:
        require_within("a probability of exceedance", poe, 1e-9, 1 - 1e-9)
    if len(set(poes)) < len(poes) or len(poes) > _MOST_POES:
        raise InputError("probabilities are repeated, or too many", f"Give up to {_MOST_POES} different ones.")
    return tuple(float(poe) for poe in poes)
