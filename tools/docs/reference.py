"""MkDocs hooks that write the reference pages: the API from each folder's `__all__`, the commands from their help."""

import ast
import functools
import html
import inspect
import re
import sys
from importlib import import_module
from pathlib import Path
from types import SimpleNamespace

import typer.main

from isoseist.cli import app

sys.path.insert(0, str(Path(__file__).resolve().parents[2]))  # MkDocs loads this file by its path
from tools.public_api import docstring_sections, documented_names, folder_of, packages, returned_types, section_entries

WIDTH = 100
LISTING_SECTIONS = ("Parameters", "Attributes", "Returns", "Yields", "Raises")


def on_page_markdown(markdown, **_):
    for mark, lines in (("<!-- api -->", api), ("<!-- commands -->", commands)):
        if mark in markdown:
            markdown = markdown.replace(mark, "\n\n".join(lines()))
    return markdown


def prose(text):
    """A docstring or a help text as Markdown. Its examples and tables keep their layout."""
    paragraphs = inspect.cleandoc(text or "").split("\n\n")
    return "\n\n".join(code(part) if part.startswith((">>>", "  ")) else escaped(part) for part in paragraphs)


def escaped(text):
    """Outside backticks, < and * are signs of mathematics."""
    parts = re.split("(`[^`]*`)", text)
    parts[::2] = [html.escape(part, quote=False).replace("*", r"\*") for part in parts[::2]]
    return "".join(parts)


def code(text):
    return f"```\n{text}\n```"


def docstring(value):
    """A NumPy-style docstring as Markdown."""
    for title, body in docstring_sections(value).items():
        if title:
            yield f"**{title}**"
        if title in LISTING_SECTIONS:
            yield "\n".join(f"- `{heading}`<br>{escaped(text)}" for heading, text in section_entries(body))
        else:
            yield prose(body)


def api():
    for package in packages():
        yield f"## {package.__name__}"
        yield prose(package.__doc__)
        yield ", ".join(f"[`{name}`](#{package.__name__}.{name})" for name in package.__all__)
        for name in package.__all__:
            yield f"### {name} {{#{package.__name__}.{name}}}"
            yield from entry(name, getattr(package, name))
    yield "## Returned types"
    yield "The functions above return these. The attributes described here are public, but their modules are not."
    for kind in filter(documented_names, returned_types()):
        yield f"### {kind.__name__} ({folder_of(kind)})"
        yield from docstring(kind)


def entry(name, value):
    if not (inspect.isclass(value) or inspect.isroutine(value)):
        yield code(f"{name} = {value!r}")
        return
    node = definitions(value.__module__)[value.__name__]
    members = members_of(value) if inspect.isclass(value) else {}
    yield code(class_head(node, members) if inspect.isclass(value) else signature(node))
    yield from docstring(value)
    for member, (statement, text) in members.items():
        is_method = isinstance(statement, ast.FunctionDef)
        if member != "__init__" and (text or is_method):
            yield f"**`{name}.{signature(statement, width=None) if is_method else member}`**"
            yield from docstring(SimpleNamespace(__doc__=text))


@functools.cache
def definitions(module):
    """From the source, where types still have their short names."""
    body = ast.parse(inspect.getsource(import_module(module))).body
    return {node.name: node for node in body if isinstance(node, ast.FunctionDef | ast.ClassDef)}


def members_of(kind):
    """The public fields and methods with their docstrings, those of the package's own base classes included."""
    found = {}
    for base in (base for base in reversed(kind.__mro__) if base.__module__.startswith("isoseist")):
        body = definitions(base.__module__)[base.__name__].body
        for node, following in zip(body, [*body[1:], None], strict=True):
            if isinstance(node, ast.FunctionDef):
                name, text = node.name, ast.get_docstring(node)
            elif isinstance(node, ast.AnnAssign | ast.Assign):
                name = ast.unparse(node.target if isinstance(node, ast.AnnAssign) else node.targets[0])
                text = ast.get_docstring(ast.Module([following], []))
            else:
                continue
            if name == "__init__" or not name.startswith("_"):
                found[name] = node, text or found.get(name, (None, None))[1]
    return found


def class_head(node, members):
    bases = f"({', '.join(map(ast.unparse, node.bases))})" if node.bases else ""
    lines = [
        signature(statement) if name == "__init__" else ast.unparse(statement)
        for name, (statement, _) in members.items()
        if name == "__init__" or not isinstance(statement, ast.FunctionDef)
    ]
    return "\n".join([f"class {node.name}{bases}", *lines]).replace("\n", "\n    ")


def signature(node, width=WIDTH):
    result = f" -> {ast.unparse(node.returns)}" if node.returns and node.name != "__init__" else ""
    decorators = " ".join(map(ast.unparse, node.decorator_list))
    if "property" in decorators:
        return f"{node.name}{result.replace(' ->', ':')}"
    arguments = [part for part in split_at_commas(ast.unparse(node.args)) if part not in ("self", "cls")]
    arguments = [part.replace("=", " = ", 1) for part in arguments]
    name = f"classmethod {node.name}" if "classmethod" in decorators else node.name
    line = f"{name}({', '.join(arguments)}){result}"
    if width is None or len(line) <= width:
        return line
    return "\n".join([f"{name}(", *(f"    {part}," for part in arguments), f"){result}"])


def split_at_commas(text):
    """Those inside brackets do not count."""
    parts = []
    for piece in filter(None, text.split(", ")):
        if parts and sum(map(parts[-1].count, "([{")) > sum(map(parts[-1].count, ")]}")):
            parts[-1] += f", {piece}"
        else:
            parts.append(piece)
    return parts


def commands():
    root = typer.main.get_command(app)
    for name, group in root.commands.items():
        yield from command(group, f"isoseist {name}", "##")


def command(found, words, level):
    yield f"{level} {words}"
    yield prose(found.help)
    if hasattr(found, "commands"):
        for name, member in found.commands.items():
            yield from command(member, f"{words} {name}", f"{level}#")
        return
    yield code(found.epilog.removeprefix("Example: "))
    context = typer.Context(found)
    records = filter(None, (parameter.get_help_record(context) for parameter in found.params))
    rows = [f"| `{flag}` | {escaped(' '.join(text.split())).replace('|', '&#124;')} |" for flag, text in records]
    yield "\n".join(["| Argument or flag | Meaning |", "| --- | --- |", *rows]) if rows else ""
