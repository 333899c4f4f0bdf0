"""Probabilistic seismic hazard analysis (PSHA): studies, logic trees, hazard curves, maps and disaggregation."""

from isoseist.hazard.blocks.checkpoint import Checkpoint
from isoseist.hazard.calculation import Calculation
from isoseist.hazard.comparison import Comparison, compare_hazard
from isoseist.hazard.disaggregation import Bins, Disaggregation, DisaggregationResult, disaggregate
from isoseist.hazard.load import load_study
from isoseist.hazard.map_sets import read_maps
from isoseist.hazard.run import Hazard, HazardResult, run_study, uniform_hazard_spectra
from isoseist.hazard.study import Study
from isoseist.hazard.tree import LogicTree, ModelBranch, SourceBranch
from isoseist.hazard.variants import vary_study

__all__ = [
    "Bins",
    "Calculation",
    "Checkpoint",
    "Comparison",
    "Disaggregation",
    "DisaggregationResult",
    "Hazard",
    "HazardResult",
    "LogicTree",
    "ModelBranch",
    "SourceBranch",
    "Study",
    "compare_hazard",
    "disaggregate",
    "load_study",
    "read_maps",
    "run_study",
    "uniform_hazard_spectra",
    "vary_study",
]
