"""The logic tree: alternative source models, and alternative models of shaking for each tectonic region."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from isoseist.attenuation.model import Model
from isoseist.core.errors import InputError, located
from isoseist.core.measure import Measure
from isoseist.core.messages import message, term
from isoseist.core.weights import normalised
from isoseist.sources.source import Source

MAX_SOURCE_BRANCHES = 5000


def check_branch_count(count: int) -> None:
    if count > MAX_SOURCE_BRANCHES:
        raise InputError.from_code("hazard_too_many_branches", count=count, limit=MAX_SOURCE_BRANCHES)


@dataclass(frozen=True, eq=False)
class SourceBranch:
    """One branch of the source-model logic tree: a complete set of sources.

    Parameters
    ----------
    name : str
        The branch's name.
    weight : float
        Its weight. The weights of a tree's source branches sum to 1.
    sources : sequence of Source
        Its sources.
    """

    name: str
    weight: float
    sources: Sequence[Source]


@dataclass(frozen=True, eq=False)
class ModelBranch:
    """One alternative intensity prediction equation or ground-motion model in a logic tree.

    Parameters
    ----------
    model : Model
        The model.
    weight : float
        Its weight among the models of the same region and measure.
    measures : frozenset of Measure, optional
        The measures that it is used for; by default all that it predicts.
    """

    model: Model
    weight: float
    measures: frozenset[Measure] | None = None

    def serves(self, measure: Measure) -> bool:
        """Tell whether the branch is used for a measure.

        Parameters
        ----------
        measure : Measure
            The measure.

        Returns
        -------
        bool
            True if the model predicts it, and `measures` does not exclude it.
        """
        return (self.measures is None or measure in self.measures) and self.model.predicts(measure)


@dataclass(frozen=True, eq=False)
class LogicTree:
    """A logic tree. Each path through it takes one source branch, and one model for each tectonic region.

    Parameters
    ----------
    branches : sequence of SourceBranch
        The alternative sets of sources.
    models : mapping of str to sequence of ModelBranch
        The alternative models by region. For each measure, the weights of a region's models sum to 1.
    fallbacks : mapping of str to str, optional
        For a region that has no model of a measure, the region whose models it uses. The two regions then take the
        same model on every path.
    branches_by_measure : mapping of Measure to sequence of SourceBranch, optional
        Separate source branches for the measures whose models are not valid for all the sources of `branches`.
    """

    branches: Sequence[SourceBranch]
    models: Mapping[str, Sequence[ModelBranch]]
    fallbacks: Mapping[str, str] = field(default_factory=dict)
    branches_by_measure: Mapping[Measure, Sequence[SourceBranch]] = field(default_factory=dict, kw_only=True)

    def __post_init__(self) -> None:
        object.__setattr__(self, "branches", _normalised_branches(self.branches))
        object.__setattr__(self, "models", {region: tuple(models) for region, models in self.models.items()})
        # Measures that are given the same branches keep sharing them, so that they are prepared once.
        checked = {tuple(branches): _normalised_branches(branches) for branches in self.branches_by_measure.values()}
        by_measure = {measure: checked[tuple(branches)] for measure, branches in self.branches_by_measure.items()}
        object.__setattr__(self, "branches_by_measure", by_measure)

    def for_measure(self, measure: Measure) -> "LogicTree":
        """Give the tree whose `branches` hold the sources of one measure.

        Parameters
        ----------
        measure : Measure
            Any measure.

        Returns
        -------
        LogicTree
            This tree itself, if the measure has no separate branches.
        """
        return self._trees_by_measure.get(measure, self)

    @cached_property
    def _trees_by_measure(self) -> dict[Measure, "LogicTree"]:
        distinct = dict.fromkeys(map(tuple, self.branches_by_measure.values()))
        trees = {branches: LogicTree(branches, self.models, self.fallbacks) for branches in distinct}
        return {measure: trees[tuple(branches)] for measure, branches in self.branches_by_measure.items()}

    @cached_property
    def sources(self) -> tuple[Source, ...]:
        """The sources of all branches, each once."""
        return tuple(dict.fromkeys(source for branch in self.branches for source in branch.sources))

    def branches_by_source(self) -> dict[Source, list[int]]:
        """Find the branches that hold each source.

        Returns
        -------
        dict of Source to list of int
            Indices into `branches`.
        """
        indices: dict[Source, list[int]] = {}
        for index, branch in enumerate(self.branches):
            for source in branch.sources:
                indices.setdefault(source, []).append(index)
        return indices

    @cached_property
    def regions(self) -> tuple[str, ...]:
        """The regions that have sources."""
        return tuple(dict.fromkeys(source.region for source in self.sources))

    def governing(self, region: str, measure: Measure) -> str:
        """Find the region whose models of a measure apply in a given region.

        Parameters
        ----------
        region : str
            The name of a region.
        measure : Measure
            The measure.

        Returns
        -------
        str
            The region itself, or its fallback if it has no model of the measure.
        """
        has_own = any(branch.serves(measure) for branch in self.models.get(region, ()))
        return region if has_own else self.fallbacks.get(region, region)

    def choices(self, measure: Measure) -> dict[str, tuple[ModelBranch, ...]]:
        """List the sets of models from which a path chooses independently.

        Parameters
        ----------
        measure : Measure
            The measure.

        Returns
        -------
        dict of str to tuple of ModelBranch
            The alternative models, by governing region.
        """
        regions = self.for_measure(measure).regions
        return {self.governing(region, measure): self.models_for(region, measure) for region in regions}

    def models_for(self, region: str, measure: Measure) -> tuple[ModelBranch, ...]:
        """Give the alternative models of a measure in a region.

        Parameters
        ----------
        region : str
            The name of a region.
        measure : Measure
            The measure.

        Returns
        -------
        tuple of ModelBranch
            The models, with weights that sum to 1. It is empty if the measure leaves out the region's sources.
        """
        if measure in self.branches_by_measure and region not in self.for_measure(measure).regions:
            return ()
        candidates = self.models.get(self.governing(region, measure), ())
        serving = [branch for branch in candidates if branch.serves(measure)]
        if not serving:
            raise InputError.from_code("hazard_region_without_model", region=region, measure=term(measure.name))
        with located(where=message("hazard_at_models", measure=term(measure.name), region=region)):
            weights, _ = normalised([b.model.name for b in serving], [b.weight for b in serving])
        return tuple(replace(branch, weight=weight) for branch, weight in zip(serving, weights, strict=True))


def _normalised_branches(branches: Sequence[SourceBranch]) -> tuple[SourceBranch, ...]:
    check_branch_count(len(branches))
    weights, _ = normalised([branch.name for branch in branches], [branch.weight for branch in branches])
    return tuple(
        SourceBranch(branch.name, weight, tuple(branch.sources))
        for branch, weight in zip(branches, weights, strict=True)
    )
