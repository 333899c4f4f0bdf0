"""Models of shaking with distance."""

from isoseist.attenuation.linear import LinearEquation
from isoseist.attenuation.model import Inputs, Model, Validity
from isoseist.attenuation.registry import get_model, model_names

__all__ = ["Inputs", "LinearEquation", "Model", "Validity", "get_model", "model_names"]
