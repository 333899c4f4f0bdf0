"""Every public function and class describes its parameters, and every type that they return its fields."""

import inspect
import pydoc
from enum import Enum

import pytest

from tools.public_api import (
    docstring_sections,
    documented_names,
    fields_of,
    folder_of,
    is_own_class,
    is_property,
    members_of,
    packages,
    public_objects,
    returned_types,
)

DEFINED = {name: value for name, value in public_objects().items() if inspect.isroutine(value) or is_own_class(value)}
FOLDERS = sorted({folder_of(value) for value in DEFINED.values()})
NOT_PUBLIC = "Its attributes are not public."


def has_own_docstring(value):
    """A dataclass or a named tuple without one is given its signature."""
    return bool(value.__doc__) and not value.__doc__.startswith(f"{value.__name__}(")


def parameters_of(function):
    return [name for name in inspect.signature(function).parameters if name not in ("self", "cls") and name[0] != "_"]


def lacks_of_function(function):
    if not function.__doc__:
        return ["a docstring"]
    return sorted(set(parameters_of(function)) - documented_names(function))


def lacks_of_class(kind):
    lacks = [] if has_own_docstring(kind) else ["a docstring"]
    if not issubclass(kind, Enum):
        takes = (
            parameters_of(kind)
            if inspect.isfunction(kind.__init__) and not getattr(kind, "_is_protocol", False)
            else []
        )
        lacks += sorted({*takes, *fields_of(kind)} - documented_names(kind))
    for name, function in members_of(kind).items():
        # A method that overrides another is described there.
        versions = [members_of(base)[name] for base in filter(is_own_class, kind.__mro__) if name in members_of(base)]
        if all(map(lacks_of_function, versions)) and not (is_property(kind, name) and name in documented_names(kind)):
            lacks.append(f"{name}: {lacks_of_function(function)}")
    return lacks


@pytest.mark.parametrize("folder", FOLDERS)
def test_public_functions_and_classes_describe_every_parameter(folder):
    found = {}
    for name, value in DEFINED.items():
        if folder_of(value) != folder:
            continue
        found[name] = lacks_of_class(value) if inspect.isclass(value) else lacks_of_function(value)
        returns_something = not inspect.isclass(value) and inspect.signature(value).return_annotation not in (
            None,
            "None",
        )
        if returns_something and "Returns" not in docstring_sections(value):
            found[name].append("Returns")
    assert {name: lacks for name, lacks in found.items() if lacks} == {}


@pytest.mark.parametrize("folder", FOLDERS)
def test_returned_types_describe_their_fields(folder):
    found = {}
    for kind in returned_types():
        if folder_of(kind) != folder:
            continue
        if not has_own_docstring(kind):
            found[kind.__name__] = ["a docstring"]
        elif NOT_PUBLIC not in " ".join(kind.__doc__.split()):
            found[kind.__name__] = sorted(set(fields_of(kind)) - documented_names(kind))
    assert {name: lacks for name, lacks in found.items() if lacks} == {}


@pytest.mark.parametrize("package", packages(), ids=lambda package: package.__name__)
def test_dir_and_help_show_the_names_that_are_loaded_lazily(package):
    assert set(package.__all__) <= set(dir(package))
    text = pydoc.render_doc(package, renderer=pydoc.plaintext)
    assert [name for name in package.__all__ if name not in text] == []
