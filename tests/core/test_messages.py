"""Errors and notes as data. Plural forms are those of Unicode CLDR."""

import pickle
import threading

import pytest

from isoseist.core import InputError, Note
from isoseist.core.errors import abridge, at_row, at_sheet, require_within
from isoseist.core.messages import filled, joined, translated
from isoseist.core.progress import Cancelled, cancellable
from isoseist.core.spelling import Spelling, renamed_settings, settings_as_keys, settings_spelled
from isoseist.render.language import Words

FLAGS = Spelling("flag", {"strike": "--strike", "sheet": "--sheet", "kp_sheet": "--kp-sheet", "report": "--report"})


@pytest.mark.parametrize(
    ("count", "expected"), [(1, "1 event has"), (1.0, "1 event has"), (0, "0 events have"), (21, "21 events have")]
)
def test_english_plurals(count, expected):
    assert str(Note.warning("own", "{count:g} {count:event has|events have}", count=count)) == expected


@pytest.mark.parametrize("expected", ["1 год", "21 год", "72 года", "12 лет", "475 лет", "0.5 года"])
def test_russian_years(expected):
    assert Words("ru").years(expected.split()[0]) == expected


@pytest.mark.parametrize(
    ("template", "argument", "key", "flag"),
    [
        ("{@strike_deg}", "strike_deg", "strike_deg", "--strike"),
        ("{@strike_deg:45}", "strike_deg=45", "strike_deg = 45", "--strike 45"),
        ("{@sheet:{name}}", 'sheet="Лист 1"', 'sheet = "Лист 1"', '--sheet "Лист 1"'),
        ("{@sheet:2024}", 'sheet="2024"', 'sheet = "2024"', "--sheet 2024"),
        ("{@report:false}", "report=False", "report = false", "--no-report"),
    ],
)
def test_each_front_end_spells_a_setting_in_its_own_way(template, argument, key, flag):
    values = {"name": "Лист 1"}
    assert filled(template, values, "en") == argument
    with settings_spelled(FLAGS):
        assert filled(template, values, "en") == flag
        with settings_as_keys():
            assert filled(template, values, "en") == key


def test_a_setting_is_renamed_on_its_way_out():
    with settings_spelled(FLAGS), renamed_settings(second_sheet="kp_sheet"), renamed_settings(sheet="second_sheet"):
        assert filled("{@sheet}", {}, "en") == "--kp-sheet"
    assert not FLAGS.offers("crs")


def test_an_error_is_data_and_survives_another_process():
    with pytest.raises(InputError) as caught, settings_spelled(FLAGS):
        require_within("strike_deg", 400, 0, 360)
    caught.value.file, caught.value.where = "a.xlsx", joined([at_sheet("A"), at_row(3)])
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.code, error.arguments["value"]) == ("value_out_of_range", 400)
    assert str(error) == "a.xlsx, sheet 'A', row 3: --strike is 400\nGive a value from 0 to 360."
    assert error.render("ru") == "a.xlsx, лист «A», строка 3: --strike = 400\nУкажите значение от 0 до 360."
    assert error.render("xx") == str(error)


def test_errors_and_notes_of_plain_text_stay_as_they_are():
    assert InputError("a {b}", "c", where="d").render("ru") == "d: a {b}\nc"
    assert Note.warning("own", "{x} of mine", x="{y}").render("ru") == "{y} of mine"


def test_a_list_of_messages_stays_translatable():
    assert translated(abridge([at_row(1), at_row(2), at_row(3)], most=2), "ru") == "строка 1, строка 2, … (3)"


def test_work_is_cancelled_at_its_next_report():
    stop, seen = threading.Event(), []
    progress = cancellable(stop, lambda stage, share: seen.append(share))
    progress("stage", 0.5)
    stop.set()
    with pytest.raises(Cancelled):
        progress("stage", 0.6)
    assert seen == [0.5]
