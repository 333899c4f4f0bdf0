"""Probabilistic seismic hazard: studies, logic trees, curves and maps."""

from isoseist.hazard.calculation import Calculation
from isoseist.hazard.load import load_study
from isoseist.hazard.run import Hazard, HazardResult, run_study
from isoseist.hazard.study import Study
from isoseist.hazard.tree import LogicTree, ModelBranch, SourceBranch

__all__ = [
    "Calculation",
    "Hazard",
    "HazardResult",
    "LogicTree",
    "ModelBranch",
    "SourceBranch",
    "Study",
    "load_study",
    "run_study",
]
