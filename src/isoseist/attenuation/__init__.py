"""Models of shaking with distance: intensity equations and ground-motion models."""

from isoseist.attenuation.derived import FixedSigma, PgaFromIntensity
from isoseist.attenuation.linear import LinearEquation
from isoseist.attenuation.model import Inputs, Model, Validity
from isoseist.attenuation.registry import get_model, model_names
from isoseist.attenuation.table import read_model_table

__all__ = [
    "FixedSigma",
    "Inputs",
    "LinearEquation",
    "Model",
    "PgaFromIntensity",
    "Validity",
    "get_model",
    "model_names",
    "read_model_table",
]
