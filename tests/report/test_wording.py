import ast
from pathlib import Path
from string import Formatter

import pytest

import isoseist
from isoseist.report.language import Words, wording


def placeholders(template):
    return {name for _, name, _, _ in Formatter().parse(template) if name}


def notes_in_the_source():
    for path in Path(isoseist.__file__).parent.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Call) and ast.unparse(node.func) in (
                "Note.warning",
                "Note.assumption",
                "kind",
            ):
                yield ast.literal_eval(node.args[0]), ast.literal_eval(node.args[1])


def test_every_note_has_its_russian_with_the_same_values():
    notes = list(notes_in_the_source())
    assert len(notes) == len(dict(notes)), "a code is used for two notes"
    russian = wording("ru")["notes"]
    assert {code: placeholders(text) for code, text in notes} == {
        code: placeholders(text) for code, text in russian.items()
    }


def test_labels_match():
    english, russian = (
        {key: placeholders(text) for key, text in wording(language)["labels"].items()} for language in ("en", "ru")
    )
    assert english == russian


@pytest.mark.parametrize("expected", ["1 год", "21 год", "72 года", "12 лет", "475 лет", "0.5 года"])
def test_russian_years(expected):
    assert Words("ru").years(expected.split()[0]) == expected
