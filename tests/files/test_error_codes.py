"""The readers' errors are data: each front end spells their settings, and shows them in its language."""

import re

import pytest

from isoseist.core.errors import InputError
from isoseist.core.spelling import Spelling, renamed_settings, settings_as_keys, settings_spelled
from isoseist.files import read_sites
from isoseist.files.tables.confusable_columns import Confusable, read_with_confusables
from isoseist.files.tables.headers import LAT, Field
from isoseist.files.tables.options import TableOptions


def refusal(tmp_path, content, read=read_sites):
    path = tmp_path / "t.csv"
    path.write_bytes(content.encode())
    with pytest.raises(InputError) as caught:
        read(path)
    return caught.value


@pytest.mark.parametrize(
    ("front_end", "ending"),
    [
        (lambda: settings_spelled(None), ' with columns={"lon": "your header"}.'),
        (settings_as_keys, ' with columns = { lon = "your header" }.'),
        (lambda: settings_spelled(Spelling("flag", {"columns": "--column"})), ' with --column lon="your header".'),
        (lambda: renamed_settings(columns=None), "Head the column 'lon'."),
    ],
    ids=["Python", "settings file", "command", "no such setting"],
)
def test_a_remedy_spells_its_setting_as_the_caller_would(tmp_path, front_end, ending):
    with front_end():
        error = refusal(tmp_path, "lat;east\n41;69")
    assert (error.code, error.settings) == ("column_missing", ("columns",))
    assert error.remedy.endswith(ending)


@pytest.mark.parametrize(
    ("content", "code"),
    [
        ("Широта;Долгота\n41;69\n41;6х9\n41;7х0", "cell_unreadable"),
        ("Широта;Долгота\n41;69\n41°75';69", "cell_unreadable"),
        ("Широта;Долгота\n41;69\n120;41", "latitude_swapped"),
        ("Широта,Долгота\n41,69\n41,5,69,5", "row_width_mismatch"),
        ("Широта;Долгота", "table_has_no_rows"),
        ("\0\1\2\3 0123456789 0123456789", "file_not_a_table"),
    ],
)
def test_no_english_is_left_in_a_russian_error(tmp_path, content, code):
    error = refusal(tmp_path, content)
    assert error.code == code
    assert re.findall("[a-z]{5,}", error.render("ru").removeprefix(str(error.file))) == []


@pytest.mark.parametrize(
    ("content", "code"), [("lat;x\n41;5", "column_missing"), ("lat;h (depth)\n41;5", "column_holds_other_quantity")]
)
def test_a_confusable_column_has_its_own_remedy(tmp_path, content, code):
    def read(path):
        confusable = Confusable(("h",), "Give thicknesses.", other_quantity="depth")
        read_with_confusables(path, [LAT, Field("h", "h")], ["lat", "h"], TableOptions(), [confusable])

    error = refusal(tmp_path, content, read)
    assert (error.code, error.remedy, error.file.name) == (code, "Give thicknesses.", "t.csv")
