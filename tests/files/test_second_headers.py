"""Tables whose header changes on the way down. Expected values are those typed, in their own header's units."""

from contextlib import suppress

import numpy as np
import pytest

from isoseist.catalog import read_catalog
from isoseist.core import InputError
from isoseist.files import read_sites
from isoseist.files.tables.headers import LAT, LON, NAME, Field
from isoseist.files.tables.read import read_table
from isoseist.scenario import read_exposure

from support.builders import codes

TOWNS, EVENTS = "Пункт;lon;lat;Население", "date;lat;lon;H, км;Mw|2.3.1990;41,3;69,2;10;5"
PEOPLE = Field("people", "население, население тыс", takes_latest=True)


def people_in(path):
    return read_exposure(path).around(69.3, 41.3, 300, 2020).people.sum(axis=1)


def warnings_of(notes):
    return codes(note for note in notes if note.kind == "warning")


def test_a_second_header_names_another_scale(cases):
    events = read_catalog(cases / "second_header_scale.csv")
    assert list(zip(events.magnitude_type, events.magnitude, strict=True)) == [("Mw", 7), ("Mw", 7), ("mb", 6.2)]
    assert not warnings_of(events.notes)


def test_a_second_header_counts_in_thousands(cases):
    assert people_in(cases / "second_header_thousands.csv") == pytest.approx([33_500, 60_200, 950, 163_000, 62_000])


@pytest.mark.parametrize(
    ("text", "people"),
    [
        (f"{TOWNS}|А;69;41;500|Города, тыс. чел.|{TOWNS}|Б;69,5;41;1,5", [500, 1500]),
        (f"{TOWNS}, чел.|А;69;41;500|;;;Население, тыс. чел.|Б;69,5;41;1,5", [500, 1500]),
        (f"{TOWNS}, тыс. чел.|А;69;41;5|Сёла;;;чел.|Б;69,5;41;150", [5000, 150]),
        (f"{TOWNS}|А;69;41;500|;;;тыс. чел.|Б;69,5;41;1,5", [500, 1500]),
        (f"{TOWNS}|А;69;41;500|{TOWNS}|;;;тыс. чел.|Б;69,5;41;1,5", [500, 1500]),
        (f"{TOWNS}|;;;тыс. чел.|А;69;41;5|{TOWNS}|Б;69,5;41;1,5", [5000, 1500]),
        (f"{TOWNS}, тыс. чел.|А;69;41;5,5|{TOWNS}, чел.|Б;69,5;41;1512", [5500, 1512]),
        (f"Города, тыс. чел.|{TOWNS}|А;69;41;5|Сёла, чел.|{TOWNS}|Б;69,5;41;150", [5000, 150]),
        (f"Города, тыс. чел.|{TOWNS}|А;69;41;5|Продолжение|{TOWNS}|Б;69,5;41;15", [5000, 15_000]),
        (f"{TOWNS}|А;69;41;500|Population ('000);lat;lon;name|2;41;69,5;Б|{TOWNS}|В;69,9;41;7", [500, 2000, 7]),
        (f"{TOWNS};|;;;город;всего|А;69;41;2;5|{TOWNS};|;;;всего;город|Б;69,5;41;7;3", [5, 7]),
        (f"{TOWNS};|;;;1989;2020|А;69;41;2;5|{TOWNS};|;;;1989;2020|Б;69,5;41;3;7", [5, 7]),
        (
            "Пункт;Координаты;;Население|;λ;φ;|А;69;41;5|Пункт;Координаты;;Население, тыс.|;λ;φ;|Б;69,5;41;7",
            [5, 7000],
        ),
    ],
)
def test_people_follow_their_own_heading(typed, text, people):
    assert people_in(typed(text)) == pytest.approx(people)


@pytest.mark.parametrize(("unit", "subtitle"), [("чел.", "Города (тыс. чел.)"), ("тыс. чел.", "Сёла, человек")])
def test_a_subtitle_alone_with_another_unit_is_refused(typed, unit, subtitle):
    with pytest.raises(InputError, match="row 3: the subtitle"):
        people_in(typed(f"{TOWNS}, {unit}|А;69;41;5|{subtitle}|Б;69,5;41;163"))


def test_one_column_may_get_a_new_header(typed):
    assert read_catalog(typed(f"{EVENTS}|;;;;mb|3.3.1990;41;69;10;5")).magnitude_type.tolist() == ["Mw", "mb"]


def test_a_unit_with_digits_in_its_header_is_converted(typed):
    sites, _ = read_sites(typed("lon;lat;Vs30, м/с|69;41;300|lat;lon;Vs30, км/с|41,5;69,5;0,4"))
    assert (sites.lon[1], sites.soil.vs30_m_s[1]) == pytest.approx((69.5, 400))


def test_parts_in_any_order_of_columns_and_units_read_as_one_table(typed):
    rng = np.random.default_rng(1)
    lines, expected = [], []
    for day in range(1, 25):
        lat, lon, depth_m, size = rng.uniform(40, 42), rng.uniform(68, 70), int(rng.integers(1000, 30_000)), 5.5
        depth = [("H, км", depth_m / 1000), ("Глубина, м", depth_m), ("depth", depth_m / 1000)][rng.integers(3)]
        scale = rng.choice(["Mw", "Ms", "mb"])
        cells = [("date", f"{day}.3.1990"), (rng.choice(["lat", "Широта"]), lat), ("lon", lon), depth, (scale, size)]
        lines += [";".join(str(cells[at][part]) for at in order) for order in [rng.permutation(5)] for part in (0, 1)]
        expected.append((lat, lon, depth_m / 1000, scale))
    events = read_catalog(typed("|".join(lines)))
    lat, lon, depth_km, scales = zip(*expected, strict=True)
    assert np.array([events.lat, events.lon, events.depth_km]) == pytest.approx(np.array([lat, lon, depth_km]))
    assert tuple(events.magnitude_type) == scales


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (f"{EVENTS}|date (UTC+5);lat;lon;H, км;Mw|3.3.1990;41;69;10;5", "where the first has 'date'"),
        (f"{EVENTS}|date;lat;lon (°W);H, км;Mw|3.3.1990;41;69;10;5", "where the first has 'lon'"),
        (f"{EVENTS}|date;lat;мин;lon;мин;Mw|3.3.1990;41;18;69;10;5", "splits the coordinates"),
        (f"{EVENTS}|Станция;lat;lon;H, км;Код|А;41;69;1;5", "has no column for time"),
        ("date;lat;lon;M (Mw)|2.3.1990;41;69;5|date;lat;lon;M (mb)|3.3.1990;41;69;5", "where the first has 'M "),
        ("date;lat;lon;MPV|2.3.1990;41;69;5|date;lat;lon;MD|3.3.1990;41;69;5", "where the first has 'MPV"),
    ],
)
def test_a_difference_that_cannot_be_converted_is_refused(typed, text, cause):
    with pytest.raises(InputError, match=f"row 3: a second header.*{cause}"):
        read_catalog(typed(text))


@pytest.mark.parametrize(
    ("between", "warnings"),
    [
        ("date;lat;lon;H, км;Mw", set()),
        ("Дата;Широта;Долгота;Глубина;Mw", set()),
        ("Ферганская долина", set()),
        ("Итого;;;;1", set()),
        ("date;lat;lon;Hypo;Mw", {"second_header_lacks"}),
        ("Глубины в метрах", {"subtitle_not_applied"}),
        ("mb", {"subtitle_not_applied"}),
        ("Далее магнитуды mb", {"subtitle_not_applied"}),
        ("Kun;Shimol;Sharq;Chuq;Kuch", {"rows_unread"}),
    ],
)
def test_only_a_doubtful_row_among_the_data_gets_a_warning(typed, between, warnings):
    assert warnings_of(read_catalog(typed(f"{EVENTS}|{between}|3.3.1990;41;69;10;5")).notes) == warnings


@pytest.mark.parametrize(
    "text",
    [
        "Б;69,5;41,5|name;lon;lat|А;69;41",
        "name,lon,lat|Б,69.5,41.5|name;lon;lat|А;69;41",
        "name;lon;lat|А;69;41|Б,69.5,41.5",
        "name;lon;lat;x1;x2|А;69;41;;|Б;;;69,5;41,5",
    ],
)
def test_unread_rows_that_look_like_data_are_named(typed, text):
    assert "rows_unread" in warnings_of(read_sites(typed(text))[1])


def test_any_mixture_of_headers_and_rows_is_read_or_refused(typed):
    pieces = (
        f"{TOWNS}|{TOWNS};|{TOWNS};;|lat;lon;Население, тыс.|Пункт;Координаты;Население|Пункт;Координаты;;Население;|"
        ";λ;φ;|;;;город;всего|;;;1989;2020|;;;тыс. чел.|;град;град;|Города, тыс. чел.|1;2;3;4|# lon;lat|Итого;;;5|"
        "lon;lon;lat;A|А;69;41;5|А;69;41;5|Б;69;41;5;7|В;41 69;5|69;41;5|Г;;;|;;;;7"
    )
    rng, read = np.random.default_rng(0), 0
    for _ in range(200):
        text = "|".join([TOWNS, *rng.choice(pieces.split("|"), rng.integers(2, 8))][rng.integers(2) :])
        path = typed(text.replace(";", rng.choice([";", ";", "  "])))
        with suppress(InputError):
            read += len(read_table(path, (LON, LAT, NAME, PEOPLE), required=["lon", "lat"])) > 0
    assert read > 25
