"""A study, ready to run."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from isoseist.attenuation.model import ALL_INPUTS, SOIL_INPUTS
from isoseist.catalog.events import Catalog
from isoseist.core.arrays import Floats, floats
from isoseist.core.errors import InputError, choose_from, require_within
from isoseist.core.intensity import Rounding
from isoseist.core.measure import INTENSITY, PGV, Measure
from isoseist.core.messages import message, term
from isoseist.core.notes import Note
from isoseist.core.poisson import poe_in, return_period_years
from isoseist.core.sites import Sites
from isoseist.hazard.calculation import Calculation
from isoseist.hazard.tree import LogicTree
from isoseist.sources.faults.budget import MomentBudget
from isoseist.sources.faults.model import FaultBranch
from isoseist.sources.fitting import SourceFit

_DEFAULT_POES_IN_50_YEARS = (0.1, 0.05, 0.02, 0.01)
_MAX_LEVELS, _MAX_POES, _MAX_QUANTILES, _MAX_MEASURES = 2000, 30, 10, 40
_MAX_PATHS_FOR_QUANTILES = 50_000
_DECADE = (1.0, 1.25, 1.6, 2.0, 2.5, 3.2, 4.0, 5.0, 6.3, 8.0)


def default_levels(measure: Measure) -> Floats:
    """Give intensities 3 to 12 by quarters, or ten levels a decade from 0.002 to 4 g or from 0.2 to 400 cm/s."""
    if not measure.is_lognormal:
        return floats(np.arange(3.0, 12.01, 0.25))
    levels = np.outer([0.001, 0.01, 0.1, 1], _DECADE).ravel()[3:-3]
    if measure == PGV:
        levels = 100 * levels
    return floats(levels).round(9)


@dataclass(frozen=True, eq=False, kw_only=True)
class SourceModel:
    """One alternative source model, with the origin of its parameters, for reports and for export.

    Attributes
    ----------
    name : str
        The model's name.
    weight : float
        Its weight in the logic tree.
    fits : sequence of SourceFit
        The recurrence of each zone and smoothed source, and what it is based on.
    faults : sequence of FaultBranch
        The faults on each branch of rupture length.
    budget : MomentBudget or None
        The moment rate of the model against that of the catalogue, if the model has faults.
    """

    name: str
    weight: float
    fits: Sequence[SourceFit] = ()
    faults: Sequence[FaultBranch] = ()
    budget: MomentBudget | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class Study:
    """Everything that a hazard run needs, and what its report says about the inputs.

    Parameters
    ----------
    tree : LogicTree
        The source models, and the intensity prediction equations and ground-motion models.
    sites : Sites
        The sites. They need a soil if a model takes Vs30.
    levels : mapping of Measure to array-like, optional
        The measures to compute, each with the increasing levels of its curves, in its unit. By default, intensity.
    poes : sequence of float, optional
        The maps' probabilities of exceedance in the time span; by default those of 475, 975, 2475 and 4975 years.
    quantiles : sequence of float, optional
        Quantiles over the paths of the logic tree, between 0 and 1.
    calculation : Calculation, optional
        The settings of the hazard integral.
    towns : Sites, optional
        Named places that are computed in addition to the sites, for the report's table.
    increments : callable, optional
        Takes longitudes and latitudes, and gives the degrees that the ground adds to the intensity on average soil.
        NaN means no increment.
    rounding : Rounding, optional
        How computed intensities become whole degrees.
    title, remark : str, optional
        The heading of the report, and a remark that is printed on every figure.
    translations : mapping of str to mapping of str to str, optional
        Translations of the user's own texts, by language code.
    source_models : sequence of SourceModel, optional
        How the sources got their parameters, for the report.
    mainshocks : Catalog, optional
        The declustered crustal catalogue, for the report's maps of sources.
    notes : sequence of Note, optional
        The assumptions and warnings from building the study.
    inputs : mapping of Path to str, optional
        The SHA-256 checksum of each input file.
    settings : mapping of str to object, optional
        The settings to record in summary.json.
    """

    tree: LogicTree
    sites: Sites
    levels: Mapping[Measure, ArrayLike] = field(default_factory=lambda: {INTENSITY: default_levels(INTENSITY)})
    poes: Sequence[float] = ()
    quantiles: Sequence[float] = ()
    calculation: Calculation = field(default_factory=Calculation)
    towns: Sites | None = None
    increments: Callable[[Floats, Floats], Floats] | None = None
    rounding: Rounding = Rounding.NEAREST
    title: str = ""
    remark: str = ""
    translations: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    source_models: Sequence[SourceModel] = ()
    mainshocks: Catalog | None = None
    notes: Sequence[Note] = ()
    inputs: Mapping[Path, str] = field(default_factory=dict)
    settings: Mapping[str, object] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if not len(self.sites):
            raise InputError.from_code("hazard_no_sites")
        require_within(message("hazard_measure_count"), len(self.levels), 1, _MAX_MEASURES)
        object.__setattr__(self, "levels", {m: checked_levels(m, levels) for m, levels in self.levels.items()})
        object.__setattr__(self, "poes", checked_poes(self.poes, self.calculation.time_span_years))
        object.__setattr__(self, "quantiles", checked_quantiles(self.quantiles))
        object.__setattr__(self, "rounding", Rounding(self.rounding))
        for region in self.tree.regions:
            self.calculation.reach_km(region)
        for measure in self.levels:
            self._check_models(measure)

    def _check_models(self, measure: Measure) -> None:
        choices = self.tree.choices(measure)
        for model in (branch.model for branches in choices.values() for branch in branches):
            if unknown := set(model.needs) - ALL_INPUTS:
                remedy = choose_from(min(unknown), sorted(ALL_INPUTS))
                raise InputError.from_code("hazard_input_unknown", remedy=remedy, model=model.name, name=min(unknown))
            if SOIL_INPUTS & set(model.needs) and any(s and s.soil is None for s in (self.sites, self.towns)):
                raise InputError.from_code("hazard_sites_without_vs30", model=model.name)
        paths = len(self.tree.for_measure(measure).branches) * math.prod(map(len, choices.values()))
        if self.quantiles and paths > _MAX_PATHS_FOR_QUANTILES:
            raise InputError.from_code("hazard_too_many_paths", count=paths, limit=_MAX_PATHS_FOR_QUANTILES)

    def increments_at(self, sites: Sites, measure: Measure) -> Floats:
        """Give the soil increments of intensity at some sites.

        Parameters
        ----------
        sites : Sites
            The sites.
        measure : Measure
            The measure. Only intensity has increments, because ground-motion models take Vs30 instead.

        Returns
        -------
        ndarray
            The increments in degrees; NaN where there is none.
        """
        if self.increments is None or measure != INTENSITY:
            return np.full(len(sites), np.nan)
        return self.increments(sites.lon, sites.lat)

    @property
    def return_periods_years(self) -> list[float]:
        """The return period of each of `poes`, in years."""
        return [return_period_years(poe, self.calculation.time_span_years) for poe in self.poes]


def checked_levels(measure: Measure, levels: ArrayLike) -> Floats:
    values = np.atleast_1d(floats(levels))
    increases = np.diff(values, prepend=0.0 if measure.is_lognormal else -np.inf) > 0
    if not (0 < len(values) <= _MAX_LEVELS and np.isfinite(values).all() and increases.all()):
        raise InputError.from_code("hazard_levels_invalid", measure=term(measure.name), limit=_MAX_LEVELS)
    return values


def checked_poes(poes: Sequence[float], time_span_years: float) -> tuple[float, ...]:
    if not len(poes):
        poes = [round(poe_in(time_span_years, return_period_years(poe, 50)), 12) for poe in _DEFAULT_POES_IN_50_YEARS]
    return _distinct_fractions(message("hazard_a_poe"), poes, _MAX_POES)


def checked_quantiles(quantiles: Sequence[float]) -> tuple[float, ...]:
    return _distinct_fractions(message("hazard_a_quantile"), quantiles, _MAX_QUANTILES)


def _distinct_fractions(name: str, values: Sequence[float], limit: int) -> tuple[float, ...]:
    for value in values:
        require_within(name, value, 1e-9, 1 - 1e-9)
    if len(set(values)) < len(values) or len(values) > limit:
        raise InputError.from_code("hazard_values_repeated", what=name, limit=limit)
    return tuple(float(value) for value in values)
