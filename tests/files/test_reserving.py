"""Two runs into one folder, a folder that cannot be written, and a kill while results are replaced."""

import errno
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from typer.testing import CliRunner

from isoseist import hazard
from isoseist.cli import app
from isoseist.core import OutputError
from isoseist.files.folder import reserved, whole_folder
from isoseist.files.output import lock as folder_lock

from support.builders import write
from support.jobs import write_job

HOLDING = """
import sys
from pathlib import Path
from isoseist.files.folder import reserved
with reserved(Path(sys.argv[1])):
    print("held", flush=True)
    sys.stdin.read()
"""
KILLED = """
import os, sys
from pathlib import Path
from isoseist.files.folder import whole_folder
rename, left = Path.rename, [int(sys.argv[2])]

def rename_or_die(source, destination):
    left[0] -= 1
    if left[0] < 0:
        os._exit(9)
    rename(source, destination)
    if left[0] == 0:
        os._exit(9)

Path.rename = rename_or_die
with whole_folder(Path(sys.argv[1]), overwrite=True, outdated=["old.png"], manifest="summary.json") as scratch:
    for name in ("curves.csv", "summary.json", "towns.csv"):
        (scratch / name).write_bytes(b"new")
"""
EARLIER = {"curves.csv": "old", "old.png": "old", "summary.json": "old", "notes.txt": "mine"}


def contents(folder):
    return {path.name: path.is_file() and path.read_text(encoding="utf-8") for path in folder.iterdir()}


def reserve(folder):
    with reserved(folder):
        pass


@pytest.mark.parametrize("exists", [False, True])
def test_a_second_run_is_refused_and_a_dead_one_blocks_nothing(tmp_path, exists):
    job, out = write_job(tmp_path), tmp_path / "новая" / "итоги"
    if exists:
        out.mkdir(parents=True)
    command = [sys.executable, "-m", "isoseist", "hazard", "run", job, "--no-report", "--resume", "--out", out]
    with subprocess.Popen([sys.executable, "-c", HOLDING, out], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as first:
        assert first.stdout.readline().strip() == b"held"
        second = subprocess.run(command, capture_output=True)
        assert (second.returncode, b"another run is writing" in second.stderr) == (2, True)
        with pytest.raises(OutputError, match="another run"):
            reserve(out.parent / ".." / "новая" / "итоги")
        reserve(out.with_name("other"))
        first.kill()
    with whole_folder(out) as scratch:
        write(scratch / "a.csv", "new")
    assert (contents(out.parent), contents(out)) == ({"итоги": False}, {"a.csv": "new"})


def test_another_thread_is_refused_also_once_the_folder_has_appeared(tmp_path):
    with reserved(tmp_path / "out"), ThreadPoolExecutor() as pool:
        (tmp_path / "out").mkdir()
        reserve(tmp_path / "out")
        with pytest.raises(OutputError, match="another run"):
            pool.submit(reserve, tmp_path / "out").result()


def test_a_drive_without_locks_can_still_be_written(tmp_path, monkeypatch):
    def no_locks(descriptor):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr(folder_lock, "_lock_descriptor", no_locks)
    with whole_folder(tmp_path) as scratch:
        write(scratch / "a.csv", "new")
    assert contents(tmp_path) == {"a.csv": "new"}


@pytest.mark.parametrize("exists", [False, True])
def test_an_unwritable_folder_is_found_before_the_study_is_read(tmp_path, monkeypatch, exists):
    def read_only(path, *arguments, **keywords):
        raise PermissionError(errno.EACCES, "Permission denied")

    if exists:
        (tmp_path / "out").mkdir()
    monkeypatch.setattr(hazard, "load_study", lambda *_, **__: pytest.fail("the work has begun"))
    # Permissions would not stop an administrator.
    monkeypatch.setattr(Path, "write_bytes", read_only)
    with pytest.raises(OutputError, match="Permission denied"):
        CliRunner().invoke(app, ["hazard", "run", "a.toml", "--out", str(tmp_path / "out")], catch_exceptions=False)
    assert [path.name for path in tmp_path.rglob("*")] == (["out"] if exists else [])


@pytest.mark.parametrize("moves", range(7))
def test_the_next_run_repairs_a_folder_after_a_kill_at_any_move(tmp_path, moves):
    for name, text in EARLIER.items():
        write(tmp_path / name, text)
    assert subprocess.run([sys.executable, "-c", KILLED, tmp_path, str(moves)]).returncode == 9
    visible = {name: text for name, text in contents(tmp_path).items() if name[0] != "." and text != "mine"}
    assert len(set(visible.values())) <= 1, "old and new results stand side by side"
    assert ("summary.json" in visible) == (len(visible) == 3)
    # The next run may be killed too, as it repairs.
    assert subprocess.run([sys.executable, "-c", KILLED, tmp_path, "2"]).returncode == 9
    with pytest.raises(OutputError, match="not empty"), whole_folder(tmp_path):
        pass
    assert contents(tmp_path) == EARLIER
