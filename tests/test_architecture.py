"""What import-linter cannot say: no module takes part in an import cycle, and commands only call operations."""

import ast
from graphlib import CycleError, TopologicalSorter
from importlib import import_module
from pathlib import Path

import pytest

import isoseist

PACKAGE = Path(isoseist.__file__).parent
MODULES = {
    ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(".__init__"): path
    for path in PACKAGE.rglob("*.py")
}
FOLDERS = sorted(path.name for path in PACKAGE.iterdir() if (path / "__init__.py").exists())
COMMAND_GROUPS = sorted({name.split(".")[2] for name in MODULES if name.startswith("isoseist.cli.")})


def imports_of(module):
    """Each imported module and name, also inside functions and for the type checker."""
    for node in ast.walk(ast.parse(MODULES[module].read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom) and (node.module or "").startswith("isoseist"):
            for alias in node.names:
                if f"{node.module}.{alias.name}" in MODULES:
                    yield f"{node.module}.{alias.name}", ""
                else:
                    yield node.module, alias.name


def inside(package):
    return [module for module in MODULES if f"{module}.".startswith(f"{package}.")]


@pytest.mark.parametrize("folder", FOLDERS)
def test_no_import_cycle(folder):
    graph = {module: {imported for imported, _ in imports_of(module)} for module in inside(f"isoseist.{folder}")}
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        pytest.fail(" <- ".join(error.args[1]))


@pytest.mark.parametrize("group", COMMAND_GROUPS)
def test_commands_import_only_operations_and_public_names(group):
    def is_allowed(imported, name):
        parts = imported.split(".")
        if len(parts) == 1 or parts[1] in ("cli", "core", "examples") or parts[2:3] == ["operations"]:
            return True
        if imported.startswith(("isoseist.files.output.", "isoseist.files.folder", "isoseist.files.tables.options")):
            return True
        return len(parts) == 2 and parts[1] != "report" and name in getattr(import_module(imported), "__all__", ())

    imports = {pair for module in inside(f"isoseist.cli.{group}") for pair in imports_of(module)}
    assert sorted(pair for pair in imports if not is_allowed(*pair)) == []
