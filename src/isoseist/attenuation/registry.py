"""The built-in and installed models by name."""

import tomllib
from functools import cache
from importlib import resources
from typing import Any

from isoseist.attenuation.allen2012 import Allen2012, Allen2012Hypocentral
from isoseist.attenuation.bindi2011 import Bindi2011Hypocentral
from isoseist.attenuation.ground_motion.ab06 import AtkinsonBoore2006, AtkinsonBoore2011
from isoseist.attenuation.ground_motion.ask14 import AbrahamsonSilvaKamai2014
from isoseist.attenuation.ground_motion.bssa14 import BooreStewartSeyhanAtkinson2014
from isoseist.attenuation.ground_motion.cb14 import CampbellBozorgnia2014
from isoseist.attenuation.ground_motion.cy14 import ChiouYoungs2014
from isoseist.attenuation.ground_motion.sadigh97 import Sadigh1997
from isoseist.attenuation.linear import LinearEquation
from isoseist.attenuation.model import CRUSTAL_DEPTHS_KM, Model, Validity
from isoseist.attenuation.plugins import declared_plugins, load_plugin
from isoseist.core.errors import InputError, choose_from
from isoseist.core.notes import Note, assumption, warning

_ASSUMED_MAGNITUDES = (3.7, 8.4)
DEFAULT_LAW, DEEP_LAW = "artikov2020_depth", "dowrick2005_deep"
USUAL_LAWS = ("shebalin1968", "artikov2020_blake", "artikov2020_kovesligethy", "artikov2020_depth", "bindi2011")
_ASSUMED_DISTANCE_KM = 600.0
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


_REMARKS = {"frolova2019_north_caucasus": (warning("north_caucasus_b"),), DEEP_LAW: (warning("deep_law_foreign"),)}


def _read_published(file: str) -> dict[str, Any]:
    return tomllib.loads(resources.files(__package__).joinpath(file).read_text(encoding="utf-8"))


@cache
def _models() -> dict[str, Model]:
    models: dict[str, Model] = {}
    for name, entry in _read_published("equations.toml").items():
        validity = Validity(
            tuple(entry.pop("magnitude")),
            tuple(entry.pop("depth_km", CRUSTAL_DEPTHS_KM)),
            entry.pop("distance_km", _ASSUMED_DISTANCE_KM),
        )
        models[name] = LinearEquation(name=name, validity=validity, remarks=_REMARKS.get(name, ()), **entry)
    for name, (reference, b, nu, c, *absorption) in _read_published("regional.toml").items():
        coefficients = {"m": b, "lg_r": -nu}
        if absorption:
            coefficients["r"] = -absorption[0]
        models[name] = LinearEquation(
            name=name,
            reference=reference,
            coefficients=coefficients | {"constant": c},
            validity=Validity(_ASSUMED_MAGNITUDES, CRUSTAL_DEPTHS_KM, _ASSUMED_DISTANCE_KM),
            remarks=(assumption("range_assumed", name=name), *_REMARKS.get(name, ())),
        )
    return models | {model_class.name: model_class() for model_class in _CLASSES}


def built_in_names() -> list[str]:
    """The names that a user's own law may not take."""
    return list(_models())


def model_names() -> list[str]:
    """List the names that `get_model` takes.

    Returns
    -------
    list of str
        The built-in models, then those that installed packages declare under the entry-point group `isoseist.models`.
    """
    return list(dict.fromkeys([*_models(), *declared_plugins()]))


def get_model(name: str) -> Model:
    """Get an intensity prediction equation or a ground-motion model by its name.

    Parameters
    ----------
    name : str
        One of `model_names`. A built-in model comes before a plug-in of the same name.

    Returns
    -------
    Model
        The same instance on every call.

    Examples
    --------
    >>> get_model("shebalin1968").scale.value
    'Ms'
    """
    if name in _models():
        return _models()[name]
    if name in declared_plugins():
        return load_plugin(name)
    raise InputError.from_code("model_unknown", remedy=choose_from(name, model_names()), name=name)


def usable_plugins() -> tuple[list[Model], list[Note]]:
    """Every plug-in that loads, and a warning for each other one."""
    models, notes = [], []
    for name in declared_plugins():
        if name in _models():
            notes.append(warning("plugin_name_taken", name=name))
            continue
        try:
            models.append(load_plugin(name))
        except InputError as error:
            notes.append(warning("plugin_unusable", cause=error.cause))
    return models, notes
