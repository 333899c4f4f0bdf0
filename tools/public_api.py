"""The public names, and the types that users meet through them."""

import dataclasses
import functools
import inspect
import pkgutil
import re
import sys
import typing
from collections import ChainMap
from enum import Enum
from importlib import import_module

import isoseist


def packages():
    """The modules that have an `__all__`."""
    names = [found.name for found in pkgutil.iter_modules(isoseist.__path__, "isoseist.")]
    modules = [import_module(name) for name in names if not name.endswith("__main__")]
    return [module for module in modules if hasattr(module, "__all__")]


def public_objects():
    return {
        f"{module.__name__}.{name}": getattr(module, name) for module in packages() for name in sorted(module.__all__)
    }


def is_own_class(value):
    return inspect.isclass(value) and value.__module__.startswith("isoseist.")


def members_of(kind):
    """The public methods and properties that our own classes give to `kind`, as functions."""
    found = {}
    for base in filter(is_own_class, reversed(kind.__mro__)):
        for name, member in vars(base).items():
            function = (
                getattr(member, "fget", None) or getattr(member, "func", None) or getattr(member, "__func__", member)
            )
            if inspect.isfunction(function) and not name.startswith("_"):
                found[name] = function
    return found


def is_property(kind, name):
    return isinstance(inspect.getattr_static(kind, name), property | functools.cached_property)


def fields_of(kind):
    if dataclasses.is_dataclass(kind):
        names = [field.name for field in dataclasses.fields(kind)]
    else:
        names = list(getattr(kind, "_fields", ()))
    return [name for name in names if not name.startswith("_")]


def _annotations_of(owner):
    """A type that is imported only for the type checker is looked up by its name."""
    modules = [module for name, module in sys.modules.items() if name.startswith("isoseist.")]
    classes = {name: value for module in modules for name, value in vars(module).items() if is_own_class(value)}
    names = ChainMap(vars(sys.modules[owner.__module__]), classes, {"pandas": typing, "obspy": typing})
    try:
        return typing.get_type_hints(owner, localns=dict(names))
    except (NameError, AttributeError):  # a type of an optional library
        return {}


def _classes_in(annotation):
    if is_own_class(annotation):
        yield annotation
    for argument in typing.get_args(annotation):
        yield from _classes_in(argument)


def _classes_given_by(value):
    """What a function returns, or what a class has in its fields and properties and returns from its methods."""
    if inspect.isfunction(value):
        yield from _classes_in(_annotations_of(inspect.unwrap(value)).get("return"))
    elif is_own_class(value):
        annotations = _annotations_of(value)
        for name in fields_of(value):
            yield from _classes_in(annotations.get(name))
        for name, function in members_of(value).items():
            if value in public_objects().values() or is_property(value, name):
                yield from _classes_given_by(function)


@functools.cache
def returned_types():
    """The classes that public functions and classes give to their callers, but that no `__all__` names."""
    public = [value for value in public_objects().values() if inspect.isfunction(value) or is_own_class(value)]
    seen, waiting = set(public), list(public)
    while waiting:
        for kind in set(_classes_given_by(waiting.pop())) - seen:
            seen.add(kind)
            waiting.append(kind)
    return sorted(seen - set(public), key=lambda kind: (folder_of(kind), kind.__name__, fields_of(kind)))


def folder_of(value):
    return value.__module__.split(".")[1]


def attributes_of(kind):
    """What a user may read from an instance: its fields and properties, or the members of an enumeration."""
    if issubclass(kind, Enum):
        return list(kind.__members__)
    return [*fields_of(kind), *(name for name in members_of(kind) if is_property(kind, name))]


def docstring_sections(value):
    """The sections of a NumPy-style docstring by their titles; the text before them is under an empty title."""
    text = inspect.cleandoc(value.__doc__ or "")
    opening, *rest = re.split(r"(?m)^(\w[\w ]*)\n-{3,}\n", text)
    return {"": opening.strip(), **{title: body.strip("\n") for title, body in zip(rest[::2], rest[1::2], strict=True)}}


def section_entries(body):
    """Each entry of a section such as Parameters: its heading, and its description on one line."""
    entries = [entry.partition("\n") for entry in re.split(r"\n(?=\S)", body) if entry.strip()]
    return [(heading, " ".join(description.split())) for heading, _, description in entries]


def documented_names(value):
    """The parameters and attributes that have a description, in a docstring or in those of its base classes."""
    names = set()
    for owner in filter(is_own_class, value.__mro__) if inspect.isclass(value) else [value]:
        sections = docstring_sections(owner)
        for title in ("Parameters", "Attributes"):
            for heading, description in section_entries(sections.get(title, "")):
                if description:
                    names.update(name.strip(" *") for name in heading.partition(":")[0].split(","))
    if inspect.isclass(value):
        names.update(name for name, function in members_of(value).items() if function.__doc__)
    return names
