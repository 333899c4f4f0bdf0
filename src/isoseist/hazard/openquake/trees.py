"""NRML logic trees of source models and of ground-motion models."""

from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

from isoseist.attenuation.model import Model
from isoseist.attenuation.registry import get_model
from isoseist.core.errors import InputError
from isoseist.core.notes import Note
from isoseist.core.weights import normalised
from isoseist.files.text import named_file
from isoseist.files.xml import Element, read_xml
from isoseist.hazard.tree import ModelBranch

_MODELS = {"BindiEtAl2011Repi": "bindi2011", "BindiEtAl2011RepiFixedH": "bindi2011_fixed_depth"}


@dataclass(frozen=True, eq=False)
class Branch:
    name: str
    weight: float
    content: Element


@dataclass(frozen=True)
class SourceFiles:
    """A source branch before its files are read."""

    name: str
    weight: float
    paths: tuple[Path, ...]


def model_called(text: str) -> Model:
    """The model for an OpenQuake class name."""
    name = text.strip().strip("[]")
    if name not in _MODELS:
        raise InputError(
            f"the ground-motion model {' '.join(text.split())} is not supported",
            f"Supported: {', '.join(_MODELS)}.",
        )
    return get_model(_MODELS[name])


def read_source_tree(path: Path, notes: list[Note]) -> list[SourceFiles]:
    first, *others = _branch_sets(path, "sourceModel")
    for other in others:
        other.refuse("a second set of source models is not supported", "List all source models in the first set.")
    first.allow_only(attributes=["uncertaintyType", "branchSetID"])
    found = []
    for branch in _branches(first, notes):
        with branch.content.located():
            paths = tuple(named_file(name, path) for name in branch.content.text.split())
        if not paths:
            branch.content.refuse("the branch names no file", "Name its source model.")
        found.append(SourceFiles(branch.name, branch.weight, paths))
    return found


def read_model_tree(path: Path, regions: Collection[str], notes: list[Note]) -> dict[str, list[ModelBranch]]:
    """The models of those `regions` that the tree covers. Sets for regions without sources are not looked into."""
    models: dict[str, list[ModelBranch]] = {}
    for branch_set in _branch_sets(path, "gmpeModel"):
        branch_set.allow_only(attributes=["uncertaintyType", "branchSetID", "applyToTectonicRegionType"])
        written = branch_set.attribute("applyToTectonicRegionType")
        for region in regions if written == "*" else [written] if written in regions else []:
            if region in models:
                branch_set.refuse(f"the region '{region}' has two sets of models", "Keep one.")
            models[region] = []
            for branch in _branches(branch_set, notes):
                with branch.content.located():
                    models[region].append(ModelBranch(model_called(branch.content.text), branch.weight))
    return models


def _branch_sets(path: Path, kind: str) -> list[Element]:
    tree = read_xml(path).one("logicTree")
    tree.allow_only(["logicTreeBranchingLevel", "logicTreeBranchSet"])
    sets = [s for child in tree.children for s in (child.children if child.tag.endswith("Level") else [child])]
    if not sets:
        tree.refuse("the logic tree has no branch set", "Add one.")
    for branch_set in sets:
        if (found := branch_set.attribute("uncertaintyType")) != kind:
            branch_set.refuse(f"branches of the type {found} are not supported here", f"Supported: {kind}.")
    return sets


def _branches(branch_set: Element, notes: list[Note]) -> list[Branch]:
    branch_set.allow_only(["logicTreeBranch"])
    names = [branch.attribute("branchID") for branch in branch_set.children]
    for branch in branch_set.children:
        for weight in branch.all("uncertaintyWeight"):
            weight.allow_only(attributes=[])
    with branch_set.located():
        weights, remarks = normalised(
            names, [branch.one("uncertaintyWeight").number() for branch in branch_set.children]
        )
    notes += remarks
    return [
        Branch(name, weight, branch.one("uncertaintyModel"))
        for name, weight, branch in zip(names, weights, branch_set.children, strict=True)
    ]
