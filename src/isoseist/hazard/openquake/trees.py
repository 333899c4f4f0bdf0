"""NRML logic trees: their branch sets, and the tree of ground-motion models."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from pathlib import Path

from isoseist.attenuation.model import Model
from isoseist.attenuation.plugins import declared_plugins
from isoseist.attenuation.registry import get_model
from isoseist.core.errors import InputError
from isoseist.core.measure import Measure
from isoseist.core.notes import Note
from isoseist.core.weights import normalised
from isoseist.files.formats.xml import Element, read_xml
from isoseist.hazard.tree import ModelBranch

MODEL_NAMES = {
    "AbrahamsonEtAl2014": "ASK14",
    "AllenEtAl2012": "allen2012",
    "AllenEtAl2012Rhypo": "allen2012_hypocentral",
    "AtkinsonBoore2006": "AB06",
    "AtkinsonBoore2006Modified2011": "AB06_2011",
    "BindiEtAl2011Repi": "bindi2011",
    "BindiEtAl2011RepiFixedH": "bindi2011_fixed_depth",
    "BindiEtAl2011Rhypo": "bindi2011_hypocentral",
    "BooreEtAl2014": "BSSA14",
    "CampbellBozorgnia2014": "CB14",
    "ChiouYoungs2014": "CY14",
    "SadighEtAl1997": "Sadigh1997",
}


@dataclass(frozen=True, eq=False)
class Branch:
    name: str
    weight: float
    content: Element


def find_model(text: str, own: Sequence[Model], measures: Collection[Measure]) -> Model:
    """The model for an OpenQuake class name, a plug-in's name, or the name of one of the caller's `own` models."""
    name, named = text.strip().strip("[]"), {model.name: model for model in own}
    if name not in named.keys() | MODEL_NAMES.keys() | declared_plugins().keys():
        raise InputError.from_code(
            "nrml_model_unsupported", name=" ".join(text.split()), supported=", ".join(MODEL_NAMES)
        )
    model = named.get(name) or get_model(MODEL_NAMES.get(name, name))
    for measure in measures:
        if not model.predicts(measure):
            raise InputError.from_code("nrml_model_lacks_measure", name=name, measure=measure.name)
    return model


def read_model_tree(
    path: Path, regions: Collection[str], choose: Callable[[str], Model], notes: list[Note]
) -> dict[str, list[ModelBranch]]:
    """The models of those `regions` that the tree covers. Sets for regions without sources are not looked into."""
    models: dict[str, list[ModelBranch]] = {}
    for branch_set in branch_sets(path, ["gmpeModel"]):
        branch_set.allow_only(attributes=["uncertaintyType", "branchSetID", "applyToTectonicRegionType"])
        target = branch_set.attribute("applyToTectonicRegionType")
        for region in regions:
            if target not in ("*", region):
                continue
            if region in models:
                branch_set.refuse("nrml_region_has_two_sets", region=region)
            models[region] = []
            for branch in branches_of(branch_set, notes):
                with branch.content.located():
                    models[region].append(ModelBranch(choose(branch.content.text), branch.weight))
    return models


def branch_sets(path: Path, kinds: Sequence[str]) -> list[Element]:
    tree = read_xml(path).one("logicTree")
    tree.allow_only(["logicTreeBranchingLevel", "logicTreeBranchSet"])
    sets = []
    for child in tree.children:
        sets += child.children if child.tag.endswith("Level") else [child]
    if not sets:
        tree.refuse("nrml_tree_empty")
    for branch_set in sets:
        kind = branch_set.attribute("uncertaintyType")
        if kind not in kinds:
            branch_set.refuse("nrml_branch_type_unsupported", kind=kind, supported=", ".join(kinds))
    return sets


def branches_of(branch_set: Element, notes: list[Note]) -> list[Branch]:
    branch_set.allow_only(["logicTreeBranch"])
    names = [branch.attribute("branchID") for branch in branch_set.children]
    for branch in branch_set.children:
        for child in branch.children:
            child.allow_only(attributes=[])
    with branch_set.located():
        weights, weight_notes = normalised(
            names, [branch.one("uncertaintyWeight").number() for branch in branch_set.children]
        )
    notes += weight_notes
    return [
        Branch(name, weight, branch.one("uncertaintyModel"))
        for name, weight, branch in zip(names, weights, branch_set.children, strict=True)
    ]
