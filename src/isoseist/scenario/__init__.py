"""One earthquake: its field of intensity, the people and buildings in it, and their losses."""

from isoseist.files.gis.increments import read_soil
from isoseist.scenario.earthquake import Earthquake
from isoseist.scenario.event_file import read_earthquake
from isoseist.scenario.exposure.read import read_exposure
from isoseist.scenario.faults import read_fault_traces
from isoseist.scenario.loss.damage import grade_probabilities
from isoseist.scenario.loss.estimate import Losses, Range
from isoseist.scenario.loss.model import LossModel, read_loss_model, write_loss_model
from isoseist.scenario.loss.pager import PagerEstimate, pager_estimate
from isoseist.scenario.run import Scenario, run_scenario
from isoseist.scenario.shaping import Shaping

__all__ = [
    "Earthquake",
    "LossModel",
    "Losses",
    "PagerEstimate",
    "Range",
    "Scenario",
    "Shaping",
    "grade_probabilities",
    "pager_estimate",
    "read_earthquake",
    "read_exposure",
    "read_fault_traces",
    "read_loss_model",
    "read_soil",
    "run_scenario",
    "write_loss_model",
]
