"""The built-in models by name."""

import tomllib
from functools import cache
from importlib import resources

from isoseist.attenuation.linear import LEAST_DEPTH_KM, LinearEquation
from isoseist.attenuation.model import Model, Validity
from isoseist.core.errors import InputError, choose_from

_CRUSTAL_DEPTHS_KM = (LEAST_DEPTH_KM, 70.0)
_FARTHEST_KM = 600.0


@cache
def _models() -> dict[str, Model]:
    published = tomllib.loads(resources.files(__package__).joinpath("equations.toml").read_text(encoding="utf-8"))
    models: dict[str, Model] = {}
    for name, entry in published.items():
        validity = Validity(tuple(entry.pop("magnitude")), _CRUSTAL_DEPTHS_KM, _FARTHEST_KM)
        models[name] = LinearEquation(name=name, validity=validity, **entry)
    return models


def model_names() -> list[str]:
    return list(_models())


def get_model(name: str) -> Model:
    if name not in _models():
        raise InputError(f"there is no built-in equation '{name}'", choose_from(name, _models()))
    return _models()[name]
