"""Models of shaking with distance; and fitting, ranking and calibrating laws on observed intensities."""

from isoseist.attenuation.calibration.calibrate import Calibration, calibrate
from isoseist.attenuation.calibration.events import EventParameters
from isoseist.attenuation.calibration.stored import read_calibration
from isoseist.attenuation.calibration.zones import CalibrationZone, CalibrationZones, read_calibration_zones
from isoseist.attenuation.curves import Curves, attenuation_curves
from isoseist.attenuation.derived import Elliptical, FixedSigma, PgaFromIntensity
from isoseist.attenuation.ellipses import Ellipse, FixedRatio, VaryingRatio
from isoseist.attenuation.field import IntensityField
from isoseist.attenuation.fitting.fit import Fit, fit_law
from isoseist.attenuation.isoseismal_lines import Isoseismals, isoseismals
from isoseist.attenuation.law_file import find_ellipse, find_law, write_law
from isoseist.attenuation.linear import LinearEquation
from isoseist.attenuation.listing import list_equations
from isoseist.attenuation.location.locate import Location, locate
from isoseist.attenuation.model import Inputs, Model, Validity
from isoseist.attenuation.observed.data import Observations
from isoseist.attenuation.observed.read import read_observations
from isoseist.attenuation.observed.sample import Selection
from isoseist.attenuation.ranking import Ranking, rank_laws
from isoseist.attenuation.registry import get_model, model_names
from isoseist.attenuation.source_size import inclined_source, source_size
from isoseist.attenuation.table import read_model_table

__all__ = [
    "Calibration",
    "CalibrationZone",
    "CalibrationZones",
    "Curves",
    "Ellipse",
    "Elliptical",
    "EventParameters",
    "Fit",
    "FixedRatio",
    "FixedSigma",
    "Inputs",
    "IntensityField",
    "Isoseismals",
    "LinearEquation",
    "Location",
    "Model",
    "Observations",
    "PgaFromIntensity",
    "Ranking",
    "Selection",
    "Validity",
    "VaryingRatio",
    "attenuation_curves",
    "calibrate",
    "find_ellipse",
    "find_law",
    "fit_law",
    "get_model",
    "inclined_source",
    "isoseismals",
    "list_equations",
    "locate",
    "model_names",
    "rank_laws",
    "read_calibration",
    "read_calibration_zones",
    "read_model_table",
    "read_observations",
    "source_size",
    "write_law",
]
