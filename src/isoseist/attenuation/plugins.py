"""Models of other installed packages, declared under the entry-point group `isoseist.models`.

A plug-in is loaded only when it is named, so a broken one affects no other work.
"""

from functools import cache
from importlib import metadata

import numpy as np

from isoseist.attenuation.model import Inputs, Model
from isoseist.core.errors import InputError
from isoseist.core.measure import INTENSITY, PGA, PGV, Measure

GROUP = "isoseist.models"
# An ordinary earthquake and site, on which a plug-in is tried once.
_TRIAL_INPUTS = {
    "magnitude": 6.0,
    "depth_km": 10.0,
    "epicentral_km": 30.0,
    "rrup_km": 26.0,
    "rjb_km": 25.0,
    "rx_km": -25.0,
    "ry0_km": 0.0,
    "along_km": 20.0,
    "major_over_minor": 1.5,
    "ztor_km": 6.0,
    "width_km": 10.0,
    "dip_deg": 50.0,
    "rake_deg": 90.0,
    "vs30_m_s": 500.0,
    "vs30_measured": 1.0,
    "z1_m": 200.0,
    "z2p5_km": 1.0,
}


@cache
def declared_plugins() -> dict[str, list[metadata.EntryPoint]]:
    """The entry points by name. None of them is loaded."""
    by_name: dict[str, list[metadata.EntryPoint]] = {}
    for entry_point in metadata.entry_points(group=GROUP):
        by_name.setdefault(entry_point.name, []).append(entry_point)
    return dict(sorted(by_name.items()))


@cache
def load_plugin(name: str) -> Model:
    """An instance of the declared class, under the entry point's name, after one trial prediction."""
    entry_point, *others = declared_plugins()[name]
    package = _package_of(entry_point)
    if others:
        packages = ", ".join(sorted(map(_package_of, (entry_point, *others))))
        raise InputError.from_code("plugin_declared_twice", name=name, packages=packages)
    try:
        model_class = entry_point.load()
        if not (isinstance(model_class, type) and issubclass(model_class, Model)):
            raise InputError.from_code("plugin_not_a_model", name=name, package=package, target=entry_point.value)
        model = model_class()
        # Past the guard of a frozen dataclass. The version goes into a checkpoint's fingerprint with the reference.
        object.__setattr__(model, "name", name)
        object.__setattr__(model, "reference", f"{model.reference} [{package}]".strip())
        _try_predicting(model, package)
    except (Exception, SystemExit) as error:
        if isinstance(error, InputError) and error.code in ("plugin_not_a_model", "plugin_prediction_invalid"):
            raise
        reason = f"{type(error).__name__}: {error}"
        raise InputError.from_code("plugin_broken", name=name, package=package, reason=reason) from error
    return model


def _package_of(entry_point: metadata.EntryPoint) -> str:
    if entry_point.dist is None:
        return entry_point.value
    return f"{entry_point.dist.name} {entry_point.dist.version}"


def _try_predicting(model: Model, package: str) -> None:
    """A mean or a sigma that is not a number would otherwise spread silently through a map."""
    values = {**_TRIAL_INPUTS}
    values["magnitude"] = float(np.clip(values["magnitude"], *model.validity.magnitude))
    values["depth_km"] = float(np.clip(values["depth_km"], *model.validity.depth_km))
    inputs = Inputs(**{name: np.full(2, values[name], dtype=np.float32) for name in {"magnitude", *model.needs}})
    for measure in filter(model.predicts, (INTENSITY, PGA, PGV, Measure.named("SA(1.0)"))):
        mean, sigma = model.predict(measure, inputs)
        if not (np.isfinite(mean).all() and np.isfinite(sigma).all() and (np.asarray(sigma) >= 0).all()):
            raise InputError.from_code(
                "plugin_prediction_invalid", name=model.name, package=package, measure=measure.name
            )
