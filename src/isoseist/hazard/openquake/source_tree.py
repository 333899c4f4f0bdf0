"""The NRML logic tree of source models, with its branches on a, b and Mmax."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

from isoseist.core.errors import InputError, located
from isoseist.core.notes import Note
from isoseist.files.text import named_file
from isoseist.files.xml import Element
from isoseist.hazard.openquake.nrml import Entry, read_source_model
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


@dataclass(frozen=True, eq=False)
class _Path:
    names: tuple[str, ...]
    weight: float
    entries: tuple[Entry, ...]
    files: tuple[Path, ...] = ()


def read_source_tree(path: Path, cell_km: float, files: list[Path], notes: list[Note]) -> list[SourceBranch]:
    """Every path as a branch. The source models' files are added to `files`."""
    read, change = cache(read_source_model), cache(_changed)
    paths = [_Path((), 1.0, ())]
    sets = branch_sets(path, [*_MODELS, *_CHANGES])
    _check_size(sets)
    for number, branch_set in enumerate(sets):
        kind = branch_set.attribute("uncertaintyType")
        if (kind == "sourceModel") != (number == 0):
            branch_set.refuse(
                "sourceModel is not the first branch set, or not only that", "Put all source models there."
            )
        branch_set.allow_only(
            attributes=["uncertaintyType", "branchSetID", "applyToBranches", *(_FILTERS if kind in _CHANGES else ())]
        )
        branches, parents = branches_of(branch_set, notes), _parents(branch_set, paths)
        _check_filters(branch_set, parents)
        grown = []
        for old in paths:
            for branch in branches if old in parents else ():
                named = _files(branch, path, old.files) if kind in _MODELS else []
                files += named
                if kind in _MODELS:
                    entries = (*old.entries, *(entry for file in named for entry in read(file, cell_km)))
                else:
                    entries = tuple(
                        change(e, kind, branch.content) if _picks(branch_set, e) else e for e in old.entries
                    )
                grown.append(
                    _Path((*old.names, branch.name), old.weight * branch.weight, entries, (*old.files, *named))
                )
            if old not in parents:
                grown.append(old)
        paths = grown
    return [
        SourceBranch(" ".join(p.names), p.weight, [source for e in p.entries for source in e.sources]) for p in paths
    ]


def _check_size(sets: list[Element]) -> None:
    """Count the paths by their names alone, before any source is read."""
    paths = [_Path((), 1.0, ())]
    for branch_set in sets:
        names, parents = [branch.name for branch in branches_of(branch_set, [])], _parents(branch_set, paths)
        with branch_set.located():
            check_branch_count(len(paths) + len(parents) * (len(names) - 1))
        grown = [_Path((*old.names, name), 1.0, ()) for old in paths if old in parents for name in names]
        paths = [*grown, *(old for old in paths if old not in parents)]


def _files(branch: Branch, tree: Path, earlier: tuple[Path, ...]) -> list[Path]:
    with branch.content.located():
        named = [named_file(name, tree) for name in branch.content.text.split()]
        whole = [file.resolve() for file in (*earlier, *named)]
        for file in (file for file in named if whole.count(file.resolve()) > 1):
            raise InputError(f"{file.name} stands twice in one path, which would double its sources", "Name it once.")
    return named


def _parents(branch_set: Element, paths: list[_Path]) -> set[_Path]:
    wanted = set(branch_set.attributes.get("applyToBranches", "ALL").split()) - {"ALL"}
    for name in sorted(wanted - {name for path in paths for name in path.names}):
        branch_set.refuse(f"applyToBranches names '{name}', which is no earlier branch", "Correct it.")
    return {path for path in paths if not wanted or wanted & set(path.names)}


def _wanted(branch_set: Element, attribute: str) -> list[str]:
    text = branch_set.attribute(attribute)
    return text.split() if attribute == "applyToSources" else [text]


def _check_filters(branch_set: Element, paths: set[_Path]) -> None:
    """A filter that picks nothing would leave the branches alike without a word."""
    for attribute in _FILTERS.keys() & branch_set.attributes.keys():
        present = {getattr(entry, _FILTERS[attribute]) for path in paths for entry in path.entries}
        for name in sorted(set(_wanted(branch_set, attribute)) - present - {"*"}):
            branch_set.refuse(f"{attribute} names '{name}', which no source has", "Correct it.")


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
    with located(content.path, f"line {content.line}, source '{entry.name}'"):
        if len(numbers) != count:
            raise InputError(f"a branch of {kind} holds {len(numbers)} numbers", f"Give {count}.")
        if "Relative" in kind and numbers == [0]:
            return entry
        for source in entry.sources:
            if not isinstance(source.distribution, Law):
                raise InputError(
                    f"{kind} needs a truncGutenbergRichterMFD", "Narrow the branch set with applyToSources."
                )
            sources.append(replace(source, distribution=change(source.distribution, *numbers)))
    return replace(entry, sources=tuple(sources))
