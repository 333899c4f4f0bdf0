"""Probabilistic seismic hazard: studies, logic trees, curves and maps."""

from isoseist.hazard.calculation import Calculation
from isoseist.hazard.disaggregation import Bins, Disaggregation, DisaggregationResult, disaggregate
from isoseist.hazard.load import load_study
from isoseist.hazard.run import Hazard, HazardResult, run_study, uniform_hazard_spectra
from isoseist.hazard.study import Study
from isoseist.hazard.tree import LogicTree, ModelBranch, SourceBranch

__all__ = [
    "Bins",
    "Calculation",
    "Disaggregation",
    "DisaggregationResult",
    "Hazard",
    "HazardResult",
    "LogicTree",
    "ModelBranch",
    "SourceBranch",
    "Study",
    "disaggregate",
    "load_study",
    "run_study",
    "uniform_hazard_spectra",
]
