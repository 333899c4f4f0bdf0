"""Renew tests/release/public.txt: the public names, the commands and flags, a study's keys and the codes.

    python tools/list_public.py [--allow-breaks]

Without the flag it refuses to drop or change anything that users may rely on.
"""

import dataclasses
import inspect
import sys
import typing
from enum import Enum
from functools import cached_property
from pathlib import Path

import typer

from isoseist.attenuation.registry import built_in_names
from isoseist.cli import app
from isoseist.core.translations import all_templates
from isoseist.examples import EXAMPLES
from isoseist.files.formats.settings import Section
from isoseist.hazard.study_file.schema import StudyFile

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))  # so that it also runs as a script
from tools.public_api import attributes_of, documented_names, folder_of, public_objects, returned_types

LISTING = Path(__file__).resolve().parents[1] / "tests" / "release" / "public.txt"


def shown(value):
    """A default, alike on every system and with every version of a library."""
    if isinstance(value, Enum):
        return shown(value.value)
    if isinstance(value, tuple | list):
        return f"[{','.join(map(shown, value))}]"
    if isinstance(value, float):
        return f"{value:.10g}"
    return repr(value).replace(", ", ",") if value is None or isinstance(value, str | int) else "..."


def signature(function):
    """Without the annotations, whose text depends on the libraries' versions."""
    words = []
    for one in inspect.signature(function).parameters.values():
        if one.name.startswith("_"):
            continue
        if one.kind is one.KEYWORD_ONLY and not any(word.startswith("*") for word in words):
            words.append("*")
        stars = {one.VAR_POSITIONAL: "*", one.VAR_KEYWORD: "**"}.get(one.kind, "")
        words.append(stars + one.name + ("" if one.default is one.empty else f"={shown(one.default)}"))
    return f"({', '.join(word for word in words if word != 'self')})"


def class_lines(name, kind):
    if issubclass(kind, Enum):
        yield from (f"{name}.{member.name} = {shown(member)}" for member in kind)
    else:
        is_made_here = inspect.isfunction(kind.__init__) or issubclass(kind, tuple)
        yield name + (signature(kind) if is_made_here and not getattr(kind, "_is_protocol", False) else "")
    own = [base for base in kind.__mro__ if base.__module__.startswith("isoseist")]
    fields = {one.name for one in dataclasses.fields(kind)} if dataclasses.is_dataclass(kind) else set()
    members = {key for base in own for key in (*vars(base), *inspect.get_annotations(base)) if not key.startswith("_")}
    for key in sorted(members - set(getattr(kind, "__members__", ()))):
        member = getattr(kind, key, None)
        if key not in fields and inspect.isroutine(member) and not isinstance(member, cached_property):
            yield f"{name}.{key}{signature(member)}"
        elif key not in fields or not kind.__dataclass_fields__[key].init:
            yield f"{name}.{key}"


def name_lines():
    for name, value in public_objects().items():
        if inspect.isclass(value):
            yield from class_lines(name, value)
        else:
            yield name + (signature(value) if inspect.isroutine(value) else "")


def returned_lines():
    """The documented attributes of the types that are public only because public functions return them."""
    for kind in returned_types():
        documented = documented_names(kind)
        for name in attributes_of(kind):
            if name in documented or issubclass(kind, Enum):
                yield f"returned {folder_of(kind)} {kind.__name__}.{name}"


def types_in(annotation):
    """Of `Annotated[list[int] | None, ...]`, list and int."""
    origin, parts = typing.get_origin(annotation), typing.get_args(annotation)
    if origin is None:
        return [annotation] if inspect.isclass(annotation) and annotation is not type(None) else []
    return [list] * (origin is list) + [kind for part in parts for kind in types_in(part)]


def command_lines(command, words):
    """A command's first line holds what it cannot do without, so that a new demand is a change.

    Types and defaults come from the function, because Typer's own records differ between its versions.
    """
    arguments = [one.name for one in command.params if one.param_type_name == "argument"]
    flags = {one.name: one.opts for one in command.params}
    flags |= {name: [f"ARGUMENT{number}"] for number, name in enumerate(arguments, start=1)}
    yield " ".join([f"{words}:", *sorted(flags[one.name][0] for one in command.params if one.required)])
    for one in sorted(command.params, key=lambda one: flags[one.name]):
        declared = inspect.signature(command.callback).parameters[one.name]
        kinds = types_in(declared.annotation)
        takes = " of ".join("choice" if issubclass(kind, Enum) else kind.__name__ for kind in kinds)
        default = "" if declared.default in (None, declared.empty) else f" = {shown(declared.default)}"
        for flag in flags[one.name]:
            yield f"{words} {flag} <{takes}>{default}"
            yield from (f"{words} {flag} {choice.value}" for kind in kinds if issubclass(kind, Enum) for choice in kind)
        yield from (f"{words} {flag}" for flag in one.secondary_opts)
    for name, member in sorted(getattr(command, "commands", {}).items()):
        yield from command_lines(member, f"{words} {name}")


def key_lines(section, words):
    for key, field in section.model_fields.items():
        yield f"{words}{field.alias or key}"
        for inner in types_in(field.annotation):
            if issubclass(inner, Section):
                yield from key_lines(inner, f"{words}{field.alias or key}.")


def public_lines():
    lines = (
        *name_lines(),
        *returned_lines(),
        *command_lines(typer.main.get_command(app), "isoseist"),
        *sorted(key_lines(StudyFile, "study key ")),
        *(f"note {code}" for code in sorted(all_templates("en", "notes")) if not code.endswith("_without_setting")),
        *(f"error {key.partition('.')[0]}" for key in sorted(all_templates("en", "errors")) if key.endswith(".cause")),
        *(f"model {name}" for name in sorted(built_in_names())),
        *(f"example {name}" for name in sorted(EXAMPLES)),
    )
    return list(dict.fromkeys(lines))


def serves_old_calls(old, new):
    """Whether a signature has only gained parameters that may be left out, and none has moved."""
    before, now = ([word for word in line.partition("(")[2][:-1].split(", ") if word] for line in (old, new))
    in_order = before[: before.index("*")] if "*" in before else before
    added = set(now) - set(before)
    return (
        old.partition("(")[:2] == new.partition("(")[:2]
        and now[: len(in_order)] == in_order
        and set(before) - {"*"} <= set(now)
        and all("=" in word or word.startswith("*") for word in added)
    )


def broken(listed, lines):
    """The listed lines that no longer hold."""
    added, gone = set(lines) - set(listed), sorted(set(listed) - set(lines))
    return [old for old in gone if not (old.endswith(")") and any(serves_old_calls(old, new) for new in added))]


def listed_lines():
    return LISTING.read_text(encoding="utf-8").splitlines()


if __name__ == "__main__":
    if sys.argv[1:] not in ([], ["--allow-breaks"]):
        sys.exit(__doc__)
    lines = public_lines()
    if breaks := broken(listed_lines(), lines):
        print("Removed or changed:", *breaks, sep="\n  ")
        if not sys.argv[1:]:
            sys.exit("Users' scripts would break. Put them back, or add --allow-breaks.")
    LISTING.write_text("".join(f"{line}\n" for line in lines), encoding="utf-8", newline="\n")
