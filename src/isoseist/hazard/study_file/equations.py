"""A study's intensity equations."""

import math
from dataclasses import replace

from isoseist.attenuation.linear import LEAST_DEPTH_KM, LinearEquation
from isoseist.attenuation.model import Model, Validity
from isoseist.attenuation.registry import get_model, model_names
from isoseist.core.errors import InputError
from isoseist.core.magnitude import Scale
from isoseist.core.notes import Note
from isoseist.core.weights import normalised
from isoseist.hazard.study_file.parse import Origin
from isoseist.hazard.study_file.schema import Equation
from isoseist.hazard.tree import ModelBranch
from isoseist.sources.source import CRUST

# Ibragimov et al. 2024, as printed: they sum to 0.95, and take the depth-dependent law with a sigma of 0.6.
_PRINTED_WEIGHTS = {
    "shebalin1968": 0.200,
    "artikov2020_blake": 0.200,
    "artikov2020_kovesligethy": 0.213,
    "artikov2020_depth": 0.221,
    "bindi2011": 0.116,
}
_PAPER_EQUATIONS = [
    Equation(
        name=name,
        weight=weight / sum(_PRINTED_WEIGHTS.values()),
        sigma=0.6 if name == "artikov2020_depth" else None,
    )
    for name, weight in _PRINTED_WEIGHTS.items()
]
_CRUSTAL_LIMIT_KM = 70.0


def with_defaults(equations: list[Equation]) -> list[Equation]:
    """The study's equations, and the 2024 paper's if it has none for the crust."""
    return equations if any(entry.region == CRUST for entry in equations) else [*equations, *_PAPER_EQUATIONS]


def equation_branches(equations: list[Equation], origin: Origin) -> tuple[dict[str, list[ModelBranch]], list[Note]]:
    models = []
    for number, entry in enumerate(equations, start=1):
        with origin.at(f"equations[{number}]"):
            models.append(_model(entry))
    branches, notes = {}, []
    for region in dict.fromkeys(entry.region for entry in equations):
        members = [index for index, entry in enumerate(equations) if entry.region == region]
        with origin.at("equations"):
            weights, remarks = normalised([models[i].name for i in members], [equations[i].weight for i in members])
        branches[str(region)] = [ModelBranch(models[i], weight) for i, weight in zip(members, weights, strict=True)]
        notes += remarks
    used = {branch.model.name: branch.weight for branch in branches[CRUST]}
    if all(math.isclose(used.get(entry.name, 0), entry.weight, abs_tol=1e-3) for entry in _PAPER_EQUATIONS):
        notes.append(
            Note.assumption(
                "paper_weights",
                "The equations' weights are those of Ibragimov et al. 2024, normalised: as printed they sum to 0.95 "
                "(Bindi's 0.116 is probably a misprint of 0.166).",
            )
        )
    return branches, notes


def _model(entry: Equation) -> Model:
    if entry.coefficients is None:
        if entry.scale is not None or entry.max_depth_km is not None:
            raise InputError(
                "scale and max_depth_km belong to an equation of your own",
                "Give its coefficients, or remove them.",
            )
        model = get_model(entry.name)
        if entry.sigma is None:
            return model
        if not isinstance(model, LinearEquation):
            raise InputError(f"the σ of {entry.name} cannot be replaced", "Remove sigma.")
        return replace(model, sigma=entry.sigma)
    if entry.name in model_names():
        raise InputError(f"'{entry.name}' is a built-in equation", "Give your own equation another name.")
    if entry.region != CRUST and entry.max_depth_km is None:
        raise InputError("an equation for deep earthquakes must state how deep it holds", "Add max_depth_km.")
    return LinearEquation(
        name=entry.name,
        coefficients=entry.coefficients,
        sigma=entry.sigma,
        scale=Scale(entry.scale or Scale.MS),
        validity=Validity(depth_km=(LEAST_DEPTH_KM, entry.max_depth_km or _CRUSTAL_LIMIT_KM)),
    )
