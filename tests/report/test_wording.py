import ast
import re
import tomllib
from collections import Counter
from pathlib import Path
from string import Formatter

import pytest

import isoseist
from isoseist.attenuation.observed.data import Reason
from isoseist.render.language import Words, wording


def placeholders(template):
    return {name for _, name, _, _ in Formatter().parse(template) if name}


def notes_in_the_source():
    for path in Path(isoseist.__file__).parent.rglob("*.py"):
        text = path.read_text(encoding="utf-8")
        for node in ast.walk(ast.parse(text)) if "Note" in text else ():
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


def test_no_key_stands_in_two_parts():
    for folder in (Path(isoseist.__file__).parent / "report" / "wording").iterdir():
        parts = [tomllib.loads(part.read_text(encoding="utf-8")) for part in folder.iterdir()]
        keys = Counter((table, key) for part in parts for table, entries in part.items() for key in entries)
        assert [key for key, uses in keys.items() if uses > 1] == []


def test_every_reason_for_leaving_a_row_out_has_its_russian():
    assert set(Reason) <= set(wording("ru")["names"])


def test_every_translated_cause_still_stands_in_the_source():
    paths = Path(isoseist.__file__).parent.rglob("*.py")
    source = re.sub(r'"\s+f?"', "", "".join(path.read_text(encoding="utf-8") for path in paths))
    assert [cause for cause in wording("ru")["causes"] if not all(part in source for part in cause.split("{}"))] == []


def test_labels_match():
    english, russian = (
        {key: placeholders(text) for key, text in wording(language)["labels"].items()} for language in ("en", "ru")
    )
    assert english == russian


@pytest.mark.parametrize("expected", ["1 год", "21 год", "72 года", "12 лет", "475 лет", "0.5 года"])
def test_russian_years(expected):
    assert Words("ru").years(expected.split()[0]) == expected
