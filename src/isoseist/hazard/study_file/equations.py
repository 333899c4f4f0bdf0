"""A study's intensity prediction equations and ground-motion models."""

import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from isoseist.attenuation.derived import FixedSigma, PgaFromIntensity
from isoseist.attenuation.law_file import is_law_file, read_laws
from isoseist.attenuation.linear import MIN_DEPTH_KM, LinearEquation
from isoseist.attenuation.model import CRUSTAL_DEPTHS_KM, Model, Validity
from isoseist.attenuation.registry import built_in_names, get_model, model_names
from isoseist.attenuation.table import read_model_table
from isoseist.core.errors import InputError, choose_from
from isoseist.core.magnitude import Scale
from isoseist.core.measure import INTENSITY, Measure
from isoseist.core.messages import term
from isoseist.core.notes import Note, assumption
from isoseist.core.weights import normalised
from isoseist.hazard.study_file.ellipses import StudyEllipses
from isoseist.hazard.study_file.parse import StudyContext
from isoseist.hazard.study_file.schema import ModelEntry
from isoseist.hazard.tree import ModelBranch
from isoseist.sources.source import CRUST, DEEP, STABLE

# Ibragimov et al. 2024, as printed: they sum to 0.95, and take the depth-dependent law with a sigma of 0.6.
_PRINTED_WEIGHTS = {
    "shebalin1968": 0.200,
    "artikov2020_blake": 0.200,
    "artikov2020_kovesligethy": 0.213,
    "artikov2020_depth": 0.221,
    "bindi2011": 0.116,
}
PAPER_EQUATIONS = [
    ModelEntry(name=name, weight=weight / 0.95, sigma=0.6 if name == "artikov2020_depth" else None)
    for name, weight in _PRINTED_WEIGHTS.items()
]
PAPER_GROUND_MOTION = [
    *(ModelEntry(name=name, weight=1 / 3) for name in ("ASK14", "CB14", "CY14")),
    *(ModelEntry(name=name, weight=1 / 6, region=STABLE) for name in ("ASK14", "CB14", "CY14")),
    ModelEntry(name="AB06", weight=1 / 2, region=STABLE),
]
_FROM_INTENSITY = "aptikaev2012"


def with_defaults(entries: list[ModelEntry], defaults: list[ModelEntry]) -> list[ModelEntry]:
    """Add the default models for each region that has none, unless the study gives models for the crust."""
    regions = {entry.region for entry in entries}
    if CRUST in regions:
        return entries
    return [*entries, *(entry for entry in defaults if entry.region not in regions)]


class ModelBranchBuilder:
    """Turns a study's entries into logic-tree branches by region. `user_models` are those passed from Python."""

    def __init__(self, context: StudyContext, user_models: Sequence[Model], ellipses: StudyEllipses) -> None:
        self._ellipses = ellipses
        self._context, self._user_models = context, {model.name: model for model in user_models}
        self._equations: dict[str, list[ModelBranch]] = {}
        self.notes: list[Note] = []

    def equations(self, entries: list[ModelEntry]) -> dict[str, list[ModelBranch]]:
        self._equations = self._branches("equations", entries, [INTENSITY])
        used = {branch.model.name: branch.weight for branch in self._equations[CRUST]}
        if all(math.isclose(used.get(entry.name, 0), entry.weight, abs_tol=1e-3) for entry in PAPER_EQUATIONS):
            self.notes.append(assumption("paper_weights"))
        return self._equations

    def ground_motion(self, entries: list[ModelEntry], measures: Sequence[Measure]) -> dict[str, list[ModelBranch]]:
        return self._branches("ground_motion", entries, measures)

    def _branches(
        self, key: str, entries: list[ModelEntry], measures: Sequence[Measure]
    ) -> dict[str, list[ModelBranch]]:
        branches: dict[str, list[ModelBranch]] = {}
        for region in dict.fromkeys(entry.region for entry in entries):
            members = [(number, entry) for number, entry in enumerate(entries, start=1) if entry.region == region]
            with self._context.at(key):
                weights, weight_notes = normalised(
                    [entry.name or entry.file or "" for _, entry in members], [entry.weight for _, entry in members]
                )
            self.notes += weight_notes
            branches[region] = []
            for (number, entry), weight in zip(members, weights, strict=True):
                with self._context.at(f"{key}[{number}]"):
                    for share, model in self._models(entry, f"{key}[{number}].file"):
                        _require_measures(model, measures)
                        if key == "equations":
                            model = self._ellipses.elliptical(model, region)
                        branches[region].append(ModelBranch(model, weight * share, frozenset(measures)))
        return branches

    def _models(self, entry: ModelEntry, file_key: str) -> list[tuple[float, Model]]:
        if entry.file is not None and is_law_file(entry.file):
            return self._from_law_file(entry, self._context.file(file_key, entry.file))
        if not entry.name:
            raise InputError.from_code("study_model_unnamed")
        if entry.coefficients is not None or entry.file is not None:
            return [(1.0, self._from_coefficients_or_table(entry, file_key))]
        if extra_keys := entry.model_fields_set - {"name", "weight", "region", "sigma"}:
            raise InputError.from_code("study_key_needs_own_model", key=min(extra_keys))
        if entry.name == _FROM_INTENSITY and self._equations:
            if entry.sigma is not None or (entry.region == DEEP and DEEP not in self._equations):
                raise InputError.from_code("study_converted_model_has_keys", name=entry.name)
            equations = self._equations.get(entry.region, self._equations[CRUST])
            return [(branch.weight, PgaFromIntensity(branch.model)) for branch in equations]
        known = [*self._user_models, *model_names()]
        if entry.name not in known:
            remedy = choose_from(entry.name, [*known, _FROM_INTENSITY])
            raise InputError.from_code("study_model_unknown", remedy=remedy, name=entry.name)
        return [(1.0, _with_sigma(self._user_models.get(entry.name) or get_model(entry.name), entry.sigma))]

    def _from_law_file(self, entry: ModelEntry, path: Path) -> list[tuple[float, Model]]:
        """Read the equation of a fit, or the weighted equations of a ranking."""
        if extra_keys := entry.model_fields_set - {"name", "weight", "region", "sigma", "file"}:
            raise InputError.from_code("study_key_beside_law_file", key=min(extra_keys))
        laws, notes, other_files = read_laws(path)
        self.notes += notes
        self._context.files += other_files
        (_, first), *rest = laws
        if entry.name and not rest and isinstance(first, LinearEquation):
            laws = [(1.0, replace(first, name=entry.name))]
        return [(weight, _with_sigma(law, entry.sigma)) for weight, law in laws]

    def _from_coefficients_or_table(self, entry: ModelEntry, file_key: str) -> Model:
        if entry.name in built_in_names():
            raise InputError.from_code("study_model_name_taken", name=entry.name)
        if entry.region == DEEP and entry.max_depth_km is None:
            raise InputError.from_code("study_deep_model_without_limit")
        max_depth_km = entry.max_depth_km or CRUSTAL_DEPTHS_KM[1]
        if entry.file is None:
            return LinearEquation(
                name=entry.name,
                coefficients=entry.coefficients or {},
                sigma=entry.sigma,
                scale=Scale(entry.scale or Scale.MS),
                validity=Validity(depth_km=(MIN_DEPTH_KM, max_depth_km)),
            )
        if entry.distance is None or entry.scale is None or entry.coefficients is not None:
            raise InputError.from_code("study_model_table_keys")
        model = read_model_table(
            self._context.file(file_key, entry.file),
            name=entry.name,
            distance=entry.distance,
            scale=entry.scale,
            max_depth_km=max_depth_km,
            columns=entry.columns,
            sheet=entry.sheet,
            encoding=entry.encoding,
        )
        return _with_sigma(model, entry.sigma)


def _with_sigma(model: Model, sigma: float | None) -> Model:
    if sigma is None:
        return model
    if isinstance(model, LinearEquation):
        return replace(model, sigma=sigma)
    return FixedSigma(model, sigma)


def _require_measures(model: Model, measures: Sequence[Measure]) -> None:
    missing = [measure.name for measure in measures if not model.predicts(measure)]
    if missing:
        raise InputError.from_code("study_measure_not_predicted", model=model.name, measure=term(missing[0]))
