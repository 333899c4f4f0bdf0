"""Ctrl-C, a full disk and a console that is not UTF-8."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from robustness import samples

from isoseist.files.folder import whole_folder

from support.builders import write

COMMAND = "from isoseist.cli import app, ending; ending.run(app)"
WRITING = """
import signal, time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from isoseist.cli.ending import run
from isoseist.files.folder import whole_folder

def stop():
    signal.raise_signal(signal.SIGINT)

def command():
    with whole_folder(Path("out"), overwrite=True) as scratch:
        (scratch / "a.csv").write_text("new")
        {}

run(command)
"""


def python(code, *arguments, cwd, **environment):
    return subprocess.run(
        [sys.executable, "-c", code, *arguments],
        capture_output=True,
        cwd=cwd,
        env=os.environ | environment,
        timeout=300,
    )


def contents(folder):
    return {path.name: path.is_file() and path.read_text(encoding="utf-8") for path in folder.rglob("*")}


@pytest.fixture
def earlier(tmp_path):
    (tmp_path / "out").mkdir()
    for name in ("a.csv", "catalog.csv"):
        write(tmp_path / "out" / name, "old")
    return contents(tmp_path)


@pytest.mark.parametrize(
    "work",
    [
        "with ThreadPoolExecutor() as pool: pool.submit(time.sleep, 1000); stop()",
        "with suppress(KeyboardInterrupt): stop()\n        time.sleep(1000)",
        "try: stop()\n        finally: stop(); raise ImportError",
    ],
    ids=["a thread works on", "a library swallows it", "twice, and a library raises its own error"],
)
def test_ctrl_c(tmp_path, earlier, work):
    default = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)"  # a background job ignores it
    done = python(default + WRITING.format(work), cwd=tmp_path)
    assert (done.returncode, done.stderr.strip()) == (130, b"Stopped. Earlier results are whole.")
    assert contents(tmp_path) == earlier


@pytest.mark.parametrize("moves", range(1, 5))
def test_ctrl_c_right_after_any_move_of_a_file(tmp_path, earlier, monkeypatch, moves):
    rename, count = Path.rename, iter(range(1, 100))

    def interrupted(path, target):
        rename(path, target)
        if next(count) == moves:
            raise KeyboardInterrupt

    def replace_results():
        with whole_folder(tmp_path / "out", overwrite=True) as scratch:
            for name in ("a.csv", "catalog.csv"):
                write(scratch / name, "new")

    monkeypatch.setattr(Path, "rename", interrupted)
    with pytest.raises(KeyboardInterrupt):
        replace_results()
    assert contents(tmp_path) == earlier


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no cap on the size of a process's files")
def test_a_full_disk(tmp_path, earlier):
    full = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000)); "
    done = python(full + COMMAND, "example", "uzbekistan", "out", "--overwrite", cwd=tmp_path)
    assert (done.returncode, done.stderr.count(b"\n")) == (2, 2)
    assert b"free space" in done.stderr
    assert contents(tmp_path) == earlier


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no cap on the size of a process's files")
def test_a_disk_that_fills_up_as_a_geopackage_is_closed(tmp_path):
    code = """
import resource, pathlib, shapely
from isoseist.files.output.writers import write_geopackage
layers = {"a": [(shapely.Point(69 + n / 1e4, 41), {"n": n}) for n in range(1000)]}
write_geopackage(whole := pathlib.Path("whole.gpkg"), layers)
resource.setrlimit(resource.RLIMIT_FSIZE, (whole.stat().st_size - 5000,) * 2)
write_geopackage(pathlib.Path("cut.gpkg"), layers)
"""
    assert b"OSError: cut.gpkg was cut short" in python(code, cwd=tmp_path).stderr


def test_cyrillic_names_under_an_ascii_locale(tmp_path):
    write(tmp_path / "Мой каталог.csv", samples.CATALOG)
    locale = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0", "PYTHONIOENCODING": "ascii"}
    done = python(COMMAND, "catalog", "homogenize", "Мой каталог.csv", "--out", "Мой итог", cwd=tmp_path, **locale)
    assert done.returncode == 0, done.stderr
    summary = json.loads((tmp_path / "Мой итог" / "summary.json").read_text(encoding="utf-8"))
    assert summary["inputs"][0]["file"] == "Мой каталог.csv"


def test_every_help_on_a_russian_windows_console(tmp_path):
    code = """
import typer
from isoseist.cli import app, ending

def show(command, *names):
    command.main(["--help"], " ".join(names), standalone_mode=False)
    for name, own in getattr(command, "commands", {}).items():
        show(own, *names, name)

ending.run(lambda: show(typer.main.get_command(app), "isoseist"))
"""
    done = python(code, cwd=tmp_path, PYTHONIOENCODING="cp866")
    assert (done.returncode, done.stderr) == (0, b"")
    text = done.stdout.decode("cp866")
    assert "Usage: isoseist hazard run" in text
    assert "\\u" not in text
    assert "\\x" not in text
