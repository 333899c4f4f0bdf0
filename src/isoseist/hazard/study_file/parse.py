"""A study file's text to checked settings, with one clear message for a mistake."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, get_args

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from isoseist.core.errors import InputError, choose_from, located
from isoseist.core.notes import Note
from isoseist.core.plausible import with_mix_up
from isoseist.files.formats.settings import Section
from isoseist.files.formats.toml import read_toml
from isoseist.files.text import named_file
from isoseist.hazard.study_file.plausible import value_warnings
from isoseist.hazard.study_file.schema import FORMAT, StudyFile

_SEE_DOCS = "The keys are described in docs/study.md."
_OUT_OF_RANGE = ("greater_than", "greater_than_equal", "less_than", "less_than_equal")


class Origin:
    """The study file, for placing errors and for finding the files that it names."""

    def __init__(self, path: Path, implausible: Sequence[Note] = ()) -> None:
        self.path = path
        self.files = [path]
        self._implausible = implausible

    @contextmanager
    def at(self, key: str) -> Iterator[None]:
        """Errors inside name this key. One that is the study file's own also names a likely mix-up of units there."""
        try:
            with located(self.path, f"key {key}"):
                yield
        except InputError as error:
            if error.file == self.path and error.where == f"key {key}":
                own = [note for note in self._implausible if str(note.values.get("setting")).startswith(key)]
                error.remedy = with_mix_up(error.remedy, own)
            raise

    def file(self, key: str, name: str) -> Path:
        with self.at(key):
            path = named_file(name, self.path)
        self.files.append(path)
        return path

    def matching(self, key: str, names: str | list[str]) -> list[Path]:
        """The files of one name or of several; a * in the last part of a name stands for anything."""
        found = []
        for name in [names] if isinstance(names, str) else names:
            folder, _, last = name.replace("\\", "/").rpartition("/")
            matches = (
                sorted(path.name for path in (self.path.parent / folder).glob(last))
                if "*" in last.replace("**", "")
                else []
            )
            found += [self.file(key, str(Path(folder) / match)) for match in matches] or [self.file(key, name)]
        return list(dict.fromkeys(found))


def parse_study(path: Path) -> StudyFile:
    content = read_toml(path, FORMAT).content
    try:
        return StudyFile.model_validate(content)
    except ValidationError as error:
        # A misspelt key also makes the right one missing; the misspelling is the cause.
        faults = sorted(error.errors(), key=lambda fault: (fault["type"] != "extra_forbidden", -len(fault["loc"])))
        key, sections = _trace(faults[0]["loc"], content)
        cause, remedy = _explain(faults[0], sections)
        if faults[0]["type"] in _OUT_OF_RANGE:
            remedy = with_mix_up(remedy, value_warnings(key, [faults[0]["input"]]))
        raise InputError(cause, remedy, file=path, where=f"key {key}") from None


def _trace(location: tuple[int | str, ...], content: Any) -> tuple[str, list[type[Section]]]:
    """The key as the user wrote it, and the kinds of section that it may stand in."""
    key, holders = "", [StudyFile]
    sections: list[type[Section]] = [StudyFile]
    for step in location:
        if isinstance(step, int):
            key, content = f"{key}[{step + 1}]", content[step]
        elif isinstance(content, dict) and step == content.get("kind") and step not in content:
            sections = [kind for kind in sections if step in get_args(kind.model_fields["kind"].annotation)]
        elif isinstance(content, dict) and (step in content or any(step in kind.model_fields for kind in sections)):
            key, content, holders = f"{key}.{step}", content.get(step), sections  # type: ignore[assignment]
            fields = [kind.model_fields[step] for kind in sections if step in kind.model_fields]
            sections = [kind for field in fields for kind in _sections_in(field.annotation)]
    return key.removeprefix("."), list(holders)


def _sections_in(annotation: Any) -> Iterator[type[Section]]:
    if isinstance(annotation, type) and not get_args(annotation) and issubclass(annotation, Section):
        yield annotation
    for argument in get_args(annotation):
        yield from _sections_in(argument)


def _explain(fault: ErrorDetails, sections: list[type[Section]]) -> tuple[str, str]:
    match fault["type"]:
        case "extra_forbidden":
            known = dict.fromkeys(name for section in sections for name in section.model_fields)
            return "there is no such key here", choose_from(str(fault["loc"][-1]), known)
        case "missing":
            return "this key is missing", f"Add it. {_SEE_DOCS}"
        case "union_tag_not_found":
            return "the key kind is missing", f"Add it. {_SEE_DOCS}"
        case "union_tag_invalid":
            return (
                f"there is no kind '{fault['ctx']['tag']}'",
                f"Choose from: {fault['ctx']['expected_tags']}.",
            )
        case "model_type" | "model_attributes_type" | "dict_type":
            return "this should be a table of keys", f"Write it under a [heading] or in braces. {_SEE_DOCS}"
        case "list_type" if isinstance(fault["input"], dict):
            return "this should be a list of tables", f"Write its heading in double brackets. {_SEE_DOCS}"
    expected = fault["msg"].replace("Input should", "it should").replace("List should", "it should")
    return f"it is {str(fault['input'])[:60]!r}, but {expected}", f"Correct it. {_SEE_DOCS}"
