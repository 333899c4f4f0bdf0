"""The NRML logic tree of source models, with its branches on a, b and Mmax."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

from isoseist.core.errors import InputError
from isoseist.core.notes import Note
from isoseist.files.formats.xml import Element
from isoseist.files.text import named_file
from isoseist.hazard.openquake.nrml import Entry, located_in_source, read_source_model
from isoseist.hazard.openquake.trees import Branch, branch_sets, branches_of
from isoseist.hazard.tree import SourceBranch, check_branch_count
from isoseist.sources.distributions import TruncatedGutenbergRichter as Law


def _keeping_moment(law: Law, changed: Law) -> Law:
    return changed.scaled(law.moment_rate_n_m() / changed.moment_rate_n_m())


# Each type's count of numbers, and what it does. As in OpenQuake, the relative changes keep the moment rate.
_CHANGES: dict[str, tuple[int, Callable[..., Law]]] = {
    "abGRAbsolute": (2, lambda law, a, b: Law.from_a(a, b, law.mmin, law.mmax)),
    "bGRAbsolute": (1, lambda law, b: Law.from_a(law.a, b, law.mmin, law.mmax)),
    "bGRRelative": (1, lambda law, more: _keeping_moment(law, replace(law, b=law.b + more))),
    "maxMagGRAbsolute": (1, lambda law, mmax: Law.from_a(law.a, law.b, law.mmin, mmax)),
    "maxMagGRRelative": (1, lambda law, more: _keeping_moment(law, replace(law, mmax=law.mmax + more))),
    "maxMagGRRelativeNoMoBalance": (1, lambda law, more: Law.from_a(law.a, law.b, law.mmin, law.mmax + more)),
}
_MODELS = ("sourceModel", "extendModel")
_FILTERS = {"applyToSources": "name", "applyToTectonicRegionType": "region", "applyToSourceType": "kind"}


Forks = list[tuple[int, Branch | None]]
"""The paths after a branch set: the earlier path that each goes on from, and its branch if the set applies there."""


@dataclass(frozen=True, eq=False)
class _Path:
    name: str = ""
    weight: float = 1.0
    entries: tuple[Entry, ...] = ()
    files: tuple[Path, ...] = ()


def read_source_tree(path: Path, cell_km: float, files: list[Path], notes: list[Note]) -> list[SourceBranch]:
    """Every path as a branch. The source models' files are added to `files`."""
    read, change = cache(read_source_model), cache(_changed)

    def grown(old: _Path, branch_set: Element, branch: Branch) -> _Path:
        if (kind := branch_set.attribute("uncertaintyType")) in _MODELS:
            named = _files(branch, path, old.files)
            entries = (*old.entries, *(entry for file in named for entry in read(file, cell_km)))
        else:
            named = []
            entries = tuple(change(e, kind, branch.content) if _picks(branch_set, e) else e for e in old.entries)
        files.extend(named)
        return _Path(f"{old.name} {branch.name}".lstrip(), old.weight * branch.weight, entries, (*old.files, *named))

    paths = [_Path()]
    for branch_set, forks in _forks(branch_sets(path, [*_MODELS, *_CHANGES]), notes):
        _check_filters(branch_set, {paths[old] for old, branch in forks if branch})
        paths = [grown(paths[old], branch_set, branch) if branch else paths[old] for old, branch in forks]
    return [SourceBranch(p.name, p.weight, [source for e in p.entries for source in e.sources]) for p in paths]


def _forks(sets: list[Element], notes: list[Note]) -> list[tuple[Element, Forks]]:
    """The shape of the tree, so that one too large is refused before any source is read."""
    paths: list[set[str]] = [set()]
    shape = []
    for number, branch_set in enumerate(sets):
        kind = branch_set.attribute("uncertaintyType")
        if (kind == "sourceModel") != (number == 0):
            branch_set.refuse("nrml_source_models_misplaced")
        branch_set.allow_only(
            attributes=["uncertaintyType", "branchSetID", "applyToBranches", *(_FILTERS if kind in _CHANGES else ())]
        )
        branches, applies = branches_of(branch_set, notes), _applies(branch_set, paths)
        with branch_set.located():
            check_branch_count(len(paths) + sum(applies) * (len(branches) - 1))
        forks: Forks = []
        for old, is_parent in enumerate(applies):
            forks += [(old, branch) for branch in branches] if is_parent else [(old, None)]
        paths = [paths[old] | {branch.name} if branch else paths[old] for old, branch in forks]
        shape.append((branch_set, forks))
    return shape


def _files(branch: Branch, tree: Path, earlier: tuple[Path, ...]) -> list[Path]:
    with branch.content.located():
        named = [named_file(name, tree) for name in branch.content.text.split()]
        whole = [file.resolve() for file in (*earlier, *named)]
        for file in (file for file in named if whole.count(file.resolve()) > 1):
            raise InputError.from_code("nrml_file_twice_in_path", name=file.name)
    return named


def _applies(branch_set: Element, paths: list[set[str]]) -> list[bool]:
    wanted = set(branch_set.attributes.get("applyToBranches", "ALL").split()) - {"ALL"}
    for name in sorted(wanted.difference(*paths)):
        branch_set.refuse("nrml_branch_unknown", name=name)
    return [not wanted or bool(wanted & names) for names in paths]


def _wanted(branch_set: Element, attribute: str) -> list[str]:
    text = branch_set.attribute(attribute)
    return text.split() if attribute == "applyToSources" else [text]


def _check_filters(branch_set: Element, paths: set[_Path]) -> None:
    """A filter that picks nothing would leave the branches alike without a word."""
    for attribute in _FILTERS.keys() & branch_set.attributes.keys():
        present = {getattr(entry, _FILTERS[attribute]) for path in paths for entry in path.entries}
        for name in sorted(set(_wanted(branch_set, attribute)) - present - {"*"}):
            branch_set.refuse("nrml_filter_matches_nothing", attribute=attribute, name=name)


def _picks(branch_set: Element, entry: Entry) -> bool:
    return all(
        {getattr(entry, field), "*"} & set(_wanted(branch_set, attribute))
        for attribute, field in _FILTERS.items()
        if attribute in branch_set.attributes
    )


def _changed(entry: Entry, kind: str, content: Element) -> Entry:
    count, change = _CHANGES[kind]
    numbers = content.numbers().tolist()
    sources = []
    with located_in_source(content, entry.name):
        if len(numbers) != count:
            raise InputError.from_code("nrml_branch_number_count", kind=kind, count=len(numbers), expected=count)
        if "Relative" in kind and numbers == [0]:
            return entry
        for source in entry.sources:
            if not isinstance(source.distribution, Law):
                raise InputError.from_code("nrml_branch_needs_gutenberg_richter", kind=kind)
            sources.append(replace(source, distribution=change(source.distribution, *numbers)))
    return replace(entry, sources=tuple(sources))
