"""The logic tree: alternative source models, and alternative models of shaking for each region."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from isoseist.attenuation.model import Model
from isoseist.core.errors import InputError, located
from isoseist.core.measure import Measure
from isoseist.core.messages import message, term
from isoseist.core.weights import normalised
from isoseist.sources.source import Source

MOST_SOURCE_BRANCHES = 5000


def check_branch_count(count: int) -> None:
    if count > MOST_SOURCE_BRANCHES:
        raise InputError.from_code("hazard_too_many_branches", count=count, limit=MOST_SOURCE_BRANCHES)


@dataclass(frozen=True, eq=False)
class SourceBranch:
    """One complete account of where earthquakes occur."""

    name: str
    weight: float
    sources: Sequence[Source]


@dataclass(frozen=True, eq=False)
class ModelBranch:
    """A model for all the measures that it predicts, or only for `measures`."""

    model: Model
    weight: float
    measures: frozenset[Measure] | None = None

    def serves(self, measure: Measure) -> bool:
        return (self.measures is None or measure in self.measures) and self.model.predicts(measure)


@dataclass(frozen=True, eq=False)
class LogicTree:
    """Each path takes one source branch and one model a region. `models` is by region.

    For a measure, the weights of a region's models that predict it sum to 1. A region that has no model of a measure
    follows the region that `fallbacks` names for it, and shares that one's choice on every path.

    A measure whose models do not hold for all the sources of `branches` has its own under `branches_by_measure`.
    """

    branches: Sequence[SourceBranch]
    models: Mapping[str, Sequence[ModelBranch]]
    fallbacks: Mapping[str, str] = field(default_factory=dict)
    branches_by_measure: Mapping[Measure, Sequence[SourceBranch]] = field(default_factory=dict, kw_only=True)

    def __post_init__(self) -> None:
        object.__setattr__(self, "branches", _checked(self.branches))
        object.__setattr__(self, "models", {region: tuple(models) for region, models in self.models.items()})
        # Measures that are given the same branches keep sharing them, so that they are prepared once.
        checked = {tuple(branches): _checked(branches) for branches in self.branches_by_measure.values()}
        own = {measure: checked[tuple(branches)] for measure, branches in self.branches_by_measure.items()}
        object.__setattr__(self, "branches_by_measure", own)

    def for_measure(self, measure: Measure) -> "LogicTree":
        """The tree whose `branches` are the sources of one measure.

        Parameters
        ----------
        measure
            Any measure. For one without branches of its own, the result is this tree.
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
        """For each source, the indices of the branches that hold it."""
        found: dict[Source, list[int]] = {}
        for index, branch in enumerate(self.branches):
            for source in branch.sources:
                found.setdefault(source, []).append(index)
        return found

    @cached_property
    def regions(self) -> tuple[str, ...]:
        """The regions that have sources."""
        return tuple(dict.fromkeys(source.region for source in self.sources))

    def governing(self, region: str, measure: Measure) -> str:
        """The region whose models of a measure apply in this one."""
        has_own = any(branch.serves(measure) for branch in self.models.get(region, ()))
        return region if has_own else self.fallbacks.get(region, region)

    def choices(self, measure: Measure) -> dict[str, tuple[ModelBranch, ...]]:
        """The sets of models that a path chooses from independently, by governing region."""
        regions = self.for_measure(measure).regions
        return {self.governing(region, measure): self.models_for(region, measure) for region in regions}

    def models_for(self, region: str, measure: Measure) -> tuple[ModelBranch, ...]:
        """With weights that sum to 1; none if the measure leaves the region's sources out."""
        if measure in self.branches_by_measure and region not in self.for_measure(measure).regions:
            return ()
        listed = self.models.get(self.governing(region, measure), ())
        able = [branch for branch in listed if branch.serves(measure)]
        if not able:
            raise InputError.from_code("hazard_region_without_model", region=region, measure=term(measure.name))
        with located(where=message("hazard_at_models", measure=term(measure.name), region=region)):
            weights, _ = normalised([b.model.name for b in able], [b.weight for b in able])
        return tuple(replace(branch, weight=weight) for branch, weight in zip(able, weights, strict=True))


def _checked(branches: Sequence[SourceBranch]) -> tuple[SourceBranch, ...]:
    check_branch_count(len(branches))
    weights, _ = normalised([branch.name for branch in branches], [branch.weight for branch in branches])
    return tuple(
        SourceBranch(branch.name, weight, tuple(branch.sources))
        for branch, weight in zip(branches, weights, strict=True)
    )
