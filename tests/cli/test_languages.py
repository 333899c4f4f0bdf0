"""--lang serves the terminal too, and a new language is only new files."""

import ast
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import isoseist
from isoseist.core.translations import all_templates

from support.builders import write

PACKAGE = Path(isoseist.__file__).parent
SCENARIO = "scenario run --lon 69.3 --lat 41.3 --depth 10 --ms 6.5 --out out"


def run(line, cwd, **environment):
    environment = os.environ | {"PYTHONIOENCODING": "utf-8"} | environment
    command = [sys.executable, "-m", "isoseist", *line.split()]
    return subprocess.run(command, capture_output=True, encoding="utf-8", cwd=cwd, env=environment)


def english_words(text):
    """Words of English prose, as opposed to flags, files and symbols."""
    return re.findall(r"(?<![\w./'«-])(?:the|is|are|and|of|no|not|with|Error|Warning|Open|row)(?![\w./-])", text)


@pytest.mark.parametrize(
    ("line", "code", "told"),
    [
        ("catalog summary a.csv --lang ru", 2, "Ошибка: a.csv, строка 3"),
        ("catalog summary b.csv --lang=ru", 2, "--column"),
        ("hazard run a.toml --lang ru --out out --thread 2", 2, "--threads"),
        ("hazard run a.toml --lang ru --out out", 2, "ключ grid.west"),
        (f"{SCENARIO} --no-report --lang ru", 0, "Предупреждение: "),
    ],
)
def test_errors_warnings_and_progress_in_russian(tmp_path, line, code, told):
    write(tmp_path / "a.csv", "date,lat,lon,Mw\n2001-01-05,41,69,5\n2002-01-05,41,69,x\n")
    write(tmp_path / "b.csv", "date,lat,Mw\n2001-01-05,41,5\n")
    write(tmp_path / "a.toml", 'sources = []\n[grid]\nwest = "x"\neast = 70\nsouth = 40\nnorth = 41\nstep_deg = 1\n')
    done = run(line, tmp_path)
    assert (done.returncode, told in done.stderr) == (code, True), done.stderr
    assert english_words(done.stderr + done.stdout) == []


def test_a_language_is_added_by_files_alone(tmp_path):
    copy = shutil.copytree(PACKAGE, tmp_path / "source" / "isoseist", ignore=shutil.ignore_patterns("__pycache__"))
    (copy / "cli" / "wording" / "uz").mkdir()
    write(copy / "cli" / "wording" / "uz" / "cli.toml", '[messages]\nerror_line = "Xato: {text}"\n')
    (copy / "render" / "wording" / "uz").mkdir()
    write(copy / "render" / "wording" / "uz" / "render.toml", '[labels]\nfiles = "Fayllar"\n')
    refused = run("catalog summary missing.csv --lang uz", tmp_path, PYTHONPATH=str(copy.parent))
    assert (refused.returncode, refused.stderr[:18]) == (2, "Xato: missing.csv:")
    assert run("attenuation curves --lang uz --out out", tmp_path, PYTHONPATH=str(copy.parent)).returncode == 0
    page = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert ('lang="uz"' in page, "Fayllar" in page) == (True, True)


def test_every_kind_of_choice_and_every_term_has_its_russian():
    words = set()
    for path in PACKAGE.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ClassDef):
                words.update(keyword.value.value for keyword in node.keywords if keyword.arg == "what")
            elif isinstance(node, ast.Call) and getattr(node.func, "id", "") == "term":
                words.update(argument.value for argument in node.args if isinstance(argument, ast.Constant))
    assert sorted(words - set(all_templates("ru", "names"))) == []
