"""The source and the wording files agree, and so do the languages."""

import ast
import re
import tomllib
from collections import Counter
from functools import cache
from pathlib import Path

import pytest

import isoseist
from isoseist.attenuation.observed.data import Reason
from isoseist.core.messages import settings_in
from isoseist.core.translations import all_templates, languages

PACKAGE = Path(isoseist.__file__).parent
FOLDERS = sorted(path.name for path in PACKAGE.iterdir() if (path / "__init__.py").exists())
TABLES = ("errors", "notes", "messages", "labels")
TABLE_OF_CALL = {
    "from_code": "errors",
    "refuse": "errors",
    "warning": "notes",
    "assumption": "notes",
    "message": "messages",
}
# Those that the function itself gives to the template.
SUPPLIED = {"refuse": {"cell", "column"}}


def placeholders(template):
    return set(re.findall(r"\{(\w+)", template.replace("{{", "")))


def english(table, code):
    """All texts of an entry."""
    keys = [f"{code}.cause", f"{code}.remedy"] if table == "errors" else [code]
    keys += [f"{key}_without_setting" for key in keys]
    return [all_templates("en", table)[key] for key in keys if key in all_templates("en", table)]


def entries_of(folder, language):
    for path in (PACKAGE / folder / "wording" / language).glob("*.toml"):
        for table, entries in tomllib.loads(path.read_text(encoding="utf-8")).items():
            yield from ((table, key, entry) for key, entry in entries.items())


@cache
def nodes_of(folder):
    trees = {path: ast.parse(path.read_text(encoding="utf-8")) for path in (PACKAGE / folder).rglob("*.py")}
    return [(path.relative_to(PACKAGE), node) for path, tree in trees.items() for node in ast.walk(tree)]


def calls_of(folder):
    for path, node in nodes_of(folder):
        if isinstance(node, ast.Call):
            yield f"{path}:{node.lineno}", getattr(node.func, "attr", getattr(node.func, "id", "")), node


def is_text(node):
    return isinstance(node, ast.JoinedStr) or (isinstance(node, ast.Constant) and isinstance(node.value, str))


@pytest.mark.parametrize("folder", FOLDERS)
def test_every_code_has_its_english_and_gets_its_values(folder):
    wrong = []
    for place, name, call in calls_of(folder):
        name = "warning" if name == "kind" else name
        if name not in TABLE_OF_CALL or not call.args or "logging" in ast.unparse(call.func):
            continue
        code = call.args[2] if name == "refuse" and len(call.args) > 2 else call.args[0]
        if not isinstance(code, ast.Constant):
            continue
        texts, given = english(TABLE_OF_CALL[name], code.value), {keyword.arg for keyword in call.keywords}
        lacking = placeholders(" ".join(texts)) - given - SUPPLIED.get(name, set())
        if not texts or (lacking and None not in given):
            wrong.append((place, code.value, lacking))
    assert wrong == []


@pytest.mark.parametrize("folder", FOLDERS)
def test_no_error_or_stage_is_made_of_plain_text(folder):
    plain = []
    for place, name, call in calls_of(folder):
        is_own_error = re.fullmatch(r"(Input|Output|Isoseist|Service)Error", name)
        texts = [keyword.value for keyword in call.keywords if keyword.arg in ("where", "remedy")]
        if name == "progress":
            texts += call.args[:1]
        if name == "located":
            texts += call.args[1:]
        if is_own_error or any(is_text(text) and getattr(text, "value", "x") for text in texts):
            plain.append(place)
    assert plain == []


@pytest.mark.parametrize("folder", FOLDERS)
def test_every_entry_is_used(folder):
    texts = {node.value for name in FOLDERS for _, node in nodes_of(name) if isinstance(node, ast.Constant)}
    codes = [key for table, key, _ in entries_of(folder, "en") if table != "labels"]
    assert [code for code in codes if code.removesuffix("_without_setting") not in texts] == []


@pytest.mark.parametrize("folder", sorted(set(FOLDERS) - {"cli"}))
def test_the_library_names_settings_and_no_flags(folder):
    flag = re.compile(r"(?<![\w-])--[a-z][a-z-]*")
    found = [
        key for language in languages() for _, key, entry in entries_of(folder, language) if flag.search(str(entry))
    ]
    found += [
        f"{path}:{node.lineno}"
        for path, node in nodes_of(folder)
        if isinstance(node, ast.Constant) and flag.search(str(node.value))
    ]
    # An example is a command line.
    assert [place for place in found if folder != "examples"] == []


@pytest.mark.parametrize("language", languages()[1:])
@pytest.mark.parametrize("table", TABLES)
def test_a_translation_has_the_same_values_and_settings(language, table):
    def parts(templates):
        return {key: (placeholders(text), set(settings_in(text))) for key, text in templates.items()}

    originals, translations = parts(all_templates("en", table)), parts(all_templates(language, table))
    assert [key for key in translations if translations[key] != originals.get(key)] == []
    if language == "ru":
        assert sorted(originals.keys() - translations.keys()) == []


@pytest.mark.parametrize("language", languages())
def test_no_key_stands_in_two_files(language):
    uses = Counter((table, key) for folder in FOLDERS for table, key, _ in entries_of(folder, language))
    assert [key for key, count in uses.items() if count > 1] == []


def test_every_reason_for_leaving_a_row_out_has_its_russian():
    assert set(Reason) <= set(all_templates("ru", "names"))
