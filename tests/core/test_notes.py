import pytest

from isoseist.core import Note
from isoseist.render.language import Words


@pytest.mark.parametrize(
    ("template", "one"),
    [
        ("{count} events have no depth and are taken as crustal.", "1 event has no depth and is taken as crustal."),
        ("No value at {count} sites, which take their usual one.", "No value at 1 site, which takes its usual one."),
        ("The times of {count:.0f} events were corrected.", "The times of 1 event were corrected."),
        ("{count} faults dip; others take their usual dip.", "1 fault dips; others take their usual dip."),
    ],
)
def test_a_count_of_one_is_in_the_singular(template, one):
    single, several = (Note.warning("any", template, count=count) for count in (1, 21))
    assert (str(single), Words("en").note(single)) == (one, one)
    assert str(several) == template.format(count=21)
