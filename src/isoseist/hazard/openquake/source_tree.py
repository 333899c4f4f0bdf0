"""The NRML logic tree of source models, with its branches on a, b and Mmax."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

from isoseist.core.errors import InputError
from isoseist.core.notes import Note
from isoseist.files.formats.xml import Element
from isoseist.files.text import named_file
from isoseist.hazard.openquake.nrml import SourceEntry, located_in_source, read_source_model
from isoseist.hazard.openquake.trees import Branch, branch_sets, branches_of
from isoseist.hazard.tree import SourceBranch, check_branch_count
from isoseist.sources.distributions import TruncatedGutenbergRichter as GutenbergRichter


def _keeping_moment(mfd: GutenbergRichter, changed: GutenbergRichter) -> GutenbergRichter:
    return changed.scaled(mfd.moment_rate_n_m() / changed.moment_rate_n_m())


# Each type's count of numbers, and what it does. As in OpenQuake, the relative changes keep the moment rate.
_CHANGES: dict[str, tuple[int, Callable[..., GutenbergRichter]]] = {
    "abGRAbsolute": (2, lambda mfd, a, b: GutenbergRichter.from_a(a, b, mfd.mmin, mfd.mmax)),
    "bGRAbsolute": (1, lambda mfd, b: GutenbergRichter.from_a(mfd.a, b, mfd.mmin, mfd.mmax)),
    "bGRRelative": (1, lambda mfd, increment: _keeping_moment(mfd, replace(mfd, b=mfd.b + increment))),
    "maxMagGRAbsolute": (1, lambda mfd, mmax: GutenbergRichter.from_a(mfd.a, mfd.b, mfd.mmin, mmax)),
    "maxMagGRRelative": (1, lambda mfd, increment: _keeping_moment(mfd, replace(mfd, mmax=mfd.mmax + increment))),
    "maxMagGRRelativeNoMoBalance": (
        1,
        lambda mfd, increment: GutenbergRichter.from_a(mfd.a, mfd.b, mfd.mmin, mfd.mmax + increment),
    ),
}
_MODELS = ("sourceModel", "extendModel")
_FILTERS = {"applyToSources": "name", "applyToTectonicRegionType": "region", "applyToSourceType": "kind"}


Forks = list[tuple[int, Branch | None]]
"""The paths after a branch set: the earlier path that each goes on from, and its branch if the set applies there."""


@dataclass(frozen=True, eq=False)
class _Path:
    name: str = ""
    weight: float = 1.0
    entries: tuple[SourceEntry, ...] = ()
    files: tuple[Path, ...] = ()


def read_source_tree(path: Path, cell_km: float, files: list[Path], notes: list[Note]) -> list[SourceBranch]:
    """Every path as a branch. The source models' files are added to `files`."""
    read, change = cache(read_source_model), cache(_changed)

    def extended(parent: _Path, branch_set: Element, branch: Branch) -> _Path:
        kind = branch_set.attribute("uncertaintyType")
        if kind in _MODELS:
            named = _files(branch, path, parent.files)
            entries = (*parent.entries, *(entry for file in named for entry in read(file, cell_km)))
        else:
            named = []
            entries = tuple(
                change(entry, kind, branch.content) if _matches(branch_set, entry) else entry
                for entry in parent.entries
            )
        files.extend(named)
        return _Path(
            f"{parent.name} {branch.name}".lstrip(), parent.weight * branch.weight, entries, (*parent.files, *named)
        )

    paths = [_Path()]
    for branch_set, forks in _forks(branch_sets(path, [*_MODELS, *_CHANGES]), notes):
        _check_filters(branch_set, {paths[parent] for parent, branch in forks if branch})
        paths = [extended(paths[parent], branch_set, branch) if branch else paths[parent] for parent, branch in forks]
    return [
        SourceBranch(leaf.name, leaf.weight, [source for entry in leaf.entries for source in entry.sources])
        for leaf in paths
    ]


def _forks(sets: list[Element], notes: list[Note]) -> list[tuple[Element, Forks]]:
    """The shape of the tree, so that one too large is refused before any source is read."""
    paths: list[set[str]] = [set()]
    shape = []
    for number, branch_set in enumerate(sets):
        kind = branch_set.attribute("uncertaintyType")
        if (kind == "sourceModel") != (number == 0):
            branch_set.refuse("nrml_source_models_misplaced")
        allowed = ["uncertaintyType", "branchSetID", "applyToBranches"]
        if kind in _CHANGES:
            allowed.extend(_FILTERS)
        branch_set.allow_only(attributes=allowed)
        branches, applies = branches_of(branch_set, notes), _applies(branch_set, paths)
        with branch_set.located():
            check_branch_count(len(paths) + sum(applies) * (len(branches) - 1))
        forks: Forks = []
        for parent, is_parent in enumerate(applies):
            if is_parent:
                forks += [(parent, branch) for branch in branches]
            else:
                forks.append((parent, None))
        paths = [paths[parent] | {branch.name} if branch else paths[parent] for parent, branch in forks]
        shape.append((branch_set, forks))
    return shape


def _files(branch: Branch, tree: Path, earlier: tuple[Path, ...]) -> list[Path]:
    with branch.content.located():
        named = [named_file(name, tree) for name in branch.content.text.split()]
        resolved = [file.resolve() for file in (*earlier, *named)]
        for file in named:
            if resolved.count(file.resolve()) > 1:
                raise InputError.from_code("nrml_file_twice_in_path", name=file.name)
    return named


def _applies(branch_set: Element, paths: list[set[str]]) -> list[bool]:
    wanted = set(branch_set.attributes.get("applyToBranches", "ALL").split()) - {"ALL"}
    if unknown := wanted.difference(*paths):
        branch_set.refuse("nrml_branch_unknown", name=min(unknown))
    return [not wanted or bool(wanted & names) for names in paths]


def _filter_values(branch_set: Element, attribute: str) -> list[str]:
    text = branch_set.attribute(attribute)
    return text.split() if attribute == "applyToSources" else [text]


def _check_filters(branch_set: Element, paths: set[_Path]) -> None:
    """Refuse a filter that matches no source, because it would silently leave the branches identical."""
    for attribute in _FILTERS.keys() & branch_set.attributes.keys():
        present = {getattr(entry, _FILTERS[attribute]) for path in paths for entry in path.entries}
        if unmatched := set(_filter_values(branch_set, attribute)) - present - {"*"}:
            branch_set.refuse("nrml_filter_matches_nothing", attribute=attribute, name=min(unmatched))


def _matches(branch_set: Element, entry: SourceEntry) -> bool:
    return all(
        {getattr(entry, field), "*"} & set(_filter_values(branch_set, attribute))
        for attribute, field in _FILTERS.items()
        if attribute in branch_set.attributes
    )


def _changed(entry: SourceEntry, kind: str, content: Element) -> SourceEntry:
    count, change = _CHANGES[kind]
    numbers = content.numbers().tolist()
    sources = []
    with located_in_source(content, entry.name):
        if len(numbers) != count:
            raise InputError.from_code("nrml_branch_number_count", kind=kind, count=len(numbers), expected=count)
        if "Relative" in kind and numbers == [0]:
            return entry
        for source in entry.sources:
            if not isinstance(source.distribution, GutenbergRichter):
                raise InputError.from_code("nrml_branch_needs_gutenberg_richter", kind=kind)
            sources.append(replace(source, distribution=change(source.distribution, *numbers)))
    return replace(entry, sources=tuple(sources))
