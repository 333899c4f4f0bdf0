from pathlib import Path

import numpy as np
import pytest

from isoseist.core import InputError, OutputError
from isoseist.files.folder import whole_folder
from isoseist.files.formats.xml import read_xml
from isoseist.files.output.writers import write_columns, write_csv

from support.builders import write
from verification.tables import read_rows


def contents(folder):
    return {
        path.relative_to(folder).as_posix(): path.is_file() and path.read_text("utf-8") for path in folder.rglob("*")
    }


def fill(folder, then=None, **options):
    with whole_folder(folder, **options) as scratch:
        write(scratch / "a.csv", "new")
        write(scratch / "b.csv", "new")
        if then:
            raise then


@pytest.mark.parametrize("fault", [KeyboardInterrupt, InputError("bad"), OSError(28, "No space left on device")])
def test_a_failure_leaves_nothing_not_even_parent_folders(tmp_path, fault):
    with pytest.raises((KeyboardInterrupt, InputError, OutputError)):
        fill(tmp_path / "new" / "out", then=fault)
    assert contents(tmp_path) == {}


def test_a_folder_with_files_is_not_touched_unasked(tmp_path):
    write(tmp_path / "a.csv", "mine")
    with pytest.raises(OutputError, match="overwrite=True"):
        fill(tmp_path)
    assert contents(tmp_path) == {"a.csv": "mine"}


def test_overwriting_removes_outdated_results_and_keeps_other_files(tmp_path):
    for name in ("a.csv", "old.png", "notes.txt"):
        write(tmp_path / name, "old")
    fill(tmp_path, overwrite=True, outdated=["old.png", "../escape"])
    assert contents(tmp_path) == {"a.csv": "new", "b.csv": "new", "notes.txt": "old"}


def test_an_input_is_never_replaced(tmp_path):
    mine = write(tmp_path / "b.csv", "mine")
    with pytest.raises(OutputError, match="input"):
        fill(tmp_path, overwrite=True, inputs=[mine])
    assert contents(tmp_path) == {"b.csv": "mine"}


def test_a_file_held_open_by_excel_leaves_the_earlier_run_whole(tmp_path, monkeypatch):
    for name in ("a.csv", "b.csv"):
        write(tmp_path / name, "old")
    rename = Path.rename

    def locked(path, target):
        if path == tmp_path / "b.csv":
            raise PermissionError(13, "in use")
        return rename(path, target)

    monkeypatch.setattr(Path, "rename", locked)
    with pytest.raises(OutputError, match="Close"):
        fill(tmp_path, overwrite=True)
    assert contents(tmp_path) == {"a.csv": "old", "b.csv": "old"}


def test_text_stays_text_in_a_spreadsheet(tmp_path):
    write_csv(tmp_path / "t.csv", ["name", "lon"], [["=1+1", -70.5], ['Ош, "юг"', float("nan")]])
    assert read_rows(tmp_path / "t.csv") == [
        {"name": "'=1+1", "lon": "-70.5"},
        {"name": 'Ош, "юг"', "lon": ""},
    ]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>', "entities"),
        ("<a>" * 100 + "</a>" * 100, "nested"),
        ("<a>\n<b></a>", "line 2"),
    ],
)
def test_bad_xml(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        read_xml(write(tmp_path / "model.xml", text))


def test_columns_are_written_as_rows_are(tmp_path):
    names, values = ["=1+1", 'a "b", c', "two\nlines", "Nanay", "nan", ""], [0.0, 1e-7, np.nan, 12345678.9, -2.5, 3.0]
    write_columns(tmp_path / "columns.csv", {"name": names, "value": np.array(values)})
    write_csv(tmp_path / "rows.csv", ["name", "value"], zip(names, values, strict=True))
    assert (tmp_path / "columns.csv").read_bytes() == (tmp_path / "rows.csv").read_bytes()
