"""The built-in models by name."""

import tomllib
from functools import cache
from importlib import resources

from isoseist.attenuation.allen2012 import Allen2012, Allen2012Hypocentral
from isoseist.attenuation.bindi2011 import Bindi2011Hypocentral
from isoseist.attenuation.ground_motion.ab06 import AtkinsonBoore2006, AtkinsonBoore2011
from isoseist.attenuation.ground_motion.ask14 import AbrahamsonSilvaKamai2014
from isoseist.attenuation.ground_motion.bssa14 import BooreStewartSeyhanAtkinson2014
from isoseist.attenuation.ground_motion.cb14 import CampbellBozorgnia2014
from isoseist.attenuation.ground_motion.cy14 import ChiouYoungs2014
from isoseist.attenuation.ground_motion.sadigh97 import Sadigh1997
from isoseist.attenuation.linear import LEAST_DEPTH_KM, LinearEquation
from isoseist.attenuation.model import Model, Validity
from isoseist.core.errors import InputError, choose_from

_CRUSTAL_DEPTHS_KM = (LEAST_DEPTH_KM, 70.0)
_FARTHEST_KM = 600.0
_CLASSES: tuple[type[Model], ...] = (
    Bindi2011Hypocentral,
    Allen2012,
    Allen2012Hypocentral,
    AbrahamsonSilvaKamai2014,
    BooreStewartSeyhanAtkinson2014,
    CampbellBozorgnia2014,
    ChiouYoungs2014,
    AtkinsonBoore2006,
    AtkinsonBoore2011,
    Sadigh1997,
)


@cache
def _models() -> dict[str, Model]:
    published = tomllib.loads(resources.files(__package__).joinpath("equations.toml").read_text(encoding="utf-8"))
    models: dict[str, Model] = {}
    for name, entry in published.items():
        validity = Validity(tuple(entry.pop("magnitude")), _CRUSTAL_DEPTHS_KM, _FARTHEST_KM)
        models[name] = LinearEquation(name=name, validity=validity, **entry)
    return models | {model_class.name: model_class() for model_class in _CLASSES}


def model_names() -> list[str]:
    return list(_models())


def get_model(name: str) -> Model:
    if name not in _models():
        raise InputError(f"there is no built-in model '{name}'", choose_from(name, _models()))
    return _models()[name]
