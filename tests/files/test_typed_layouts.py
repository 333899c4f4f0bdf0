"""Tables as people type them: headers in tiers, split coordinates, summaries. Expected values are those typed."""

import numpy as np
import pytest

from isoseist.attenuation import read_observations
from isoseist.attenuation.table import read_model_table
from isoseist.catalog import read_catalog
from isoseist.core import InputError
from isoseist.files import read_sites
from isoseist.flood.places import read_places
from isoseist.flood.terrain import Terrain
from isoseist.scenario import read_exposure
from isoseist.stress.directions import read_directions
from isoseist.stress.mechanism_file import read_mechanisms

from support.builders import codes, note_called


def people_in(path):
    return read_exposure(path).around(69.3, 41.3, 300, 2020).people.sum()


SPLIT = [
    ("Широта;;Долгота;", "41;18;69;15", 41.3, 69.25),
    ("Широта;мин;сек;Долгота;мин;сек", "41;18;36;69;15;0", 41.31, 69.25),
    ("Широта (град);Широта (мин);Долгота (град);Долгота (мин)", "41;18,6;69;15", 41.31, 69.25),
    ("lat;min;N/S;lon;min;E/W", "41;18;S;69;15;W", -41.3, -69.25),
    ("lat;;lon;", "41.3;S;69.25;E", -41.3, 69.25),
    ("lat;;lon;", "41;18.6S;W69;15", -41.31, -69.25),
    ("lat;min;lon;min", "4.1E+01;1.86E+01;-0;30", 41.31, -0.5),
    ("lat;;lon", "41;18;69.25", 41.3, 69.25),
    ("lat;сторона;lon;сторона", "41.3;S;69.25;W", -41.3, -69.25),
    ("lat;;lon;;", "41;18;69;15;30", 41.3, 69.25),
    ("lat;lon;", "41;69;30", 41, 69),
    ("lat;lon;PGA min", "41;69;30", 41, 69),
    ("lat;lon;Время, мин", "41;69;30", 41, 69),
    ("lat;lon;min;max", "41.3;69.25;30;40", 41.3, 69.25),
    ("lon;lat;dip dir", "69;41;S", 41, 69),
    ("lon;lat;regime", "69;41;S", 41, 69),
    ("lat (град, минус — юг);lon", "41.3;69", 41.3, 69),
    ("Широта (ГГ.ММ);Долгота (ГГ.ММ)", "41,3;69,15", 41.5, 69.25),
]


@pytest.mark.parametrize(("header", "row", "lat", "lon"), SPLIT)
def test_a_sites_coordinates_may_be_split(typed, header, row, lat, lon):
    sites, _ = read_sites(typed(f"name;{header}|A;{row}"))
    assert (sites.lat[0], sites.lon[0]) == pytest.approx((lat, lon))


@pytest.mark.parametrize(("header", "row", "lat", "lon"), SPLIT)
def test_a_catalogues_coordinates_may_be_split(typed, header, row, lat, lon):
    events = read_catalog(typed(f"date;Mw;{header}|2.3.1990;5;{row}"))
    assert (events.lat[0], events.lon[0]) == pytest.approx((lat, lon))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("lat;lon;min;max|41;69;30;40", "may hold the minutes"),
        ("lat;lon;lat min;lon min|41;69;18;15", "minutes do not follow"),
        ("lon min;lon;lat min;lat|15;69;18;41", "minutes do not follow"),
        ("min;lon;min;lat|15;69;18;41", "minutes do not follow"),
        ("lat;min;lon;min|41;18;69;15|41;20;69;16|41.3;18;69;15", "both a fraction"),
        ("lat;min;lon;min|41;18;69;75", "more than 59"),
        ("lat (dd.mm);lon (dd.mm)|41.1830;69.15", "lacks the signs"),
    ],
)
def test_doubtful_minutes_are_refused(typed, text, cause):
    with pytest.raises(InputError, match=cause):
        read_sites(typed(text))


def test_decimal_rows_may_stand_among_those_with_minutes(typed):
    sites, _ = read_sites(typed("lat;min;lon;min|41.1;;69.1;|41.2;;69.2;|41;18;69;15"))
    assert sites.lat == pytest.approx([41.1, 41.2, 41.3])


def test_a_merged_cell_may_say_that_minutes_follow_the_point(typed):
    sites, _ = read_sites(typed("Пункт;Координаты (град, мин);|;φ;λ|А;41,18;69,15"))
    assert (sites.lat[0], sites.lon[0]) == pytest.approx((41.3, 69.25))


def test_degrees_and_minutes_under_merged_headers(typed):
    sites, notes = read_sites(typed("Пункт;Широта;;Долгота;|;град;мин;град;мин|А;41;18;69;15"))
    assert (sites.lat[0], sites.lon[0]) == pytest.approx((41.3, 69.25))
    assert "angles_completed" in codes(notes)


@pytest.mark.parametrize(("row", "is_doubtful"), [("41.3;69.2", True), ("69.2;41.3", False)])
def test_a_surveyors_x_runs_north(typed, row, is_doubtful):
    assert ("axes_doubtful" in codes(read_sites(typed(f"X;Y|{row}"))[1])) == is_doubtful


@pytest.mark.parametrize("header", ["lon;lat;Vs30, км/сек", "lon;lat;Vs30|;;км/с", ";;Скорость, км/с|lon;lat;Vs30"])
def test_a_unit_may_stand_in_any_tier(typed, header):
    assert read_sites(typed(f"{header}|69;41;0,4"))[0].soil.vs30_m_s[0] == pytest.approx(400)


@pytest.mark.parametrize(
    "header",
    ["Пункт;Балл;Δ|;;м", "Пункт;Балл;Расстояние, м|;;Δ", "Пункт;Балл;Δ;Район|1;2;3;4|;;м;"],
)
def test_a_distance_takes_its_unit_from_another_tier(typed, header):
    assert read_observations(typed(f"{header}|А;7;2500")).epicentral_km[0] == pytest.approx(2.5)


def test_repeated_headers_are_told_apart_by_their_group(typed):
    found = read_observations(typed("M;H;Эпицентр;;Пункт;;Балл|;;φ;λ;φ;λ;|6;10;41;69;41,2;69,3;7"))
    assert (found.events.lat[0], found.lat[0], found.lon[0]) == pytest.approx((41, 41.2, 69.3))


@pytest.mark.parametrize("label", ["Итого по области;", ";Всего:", "Subtotal;", ";Среднее по району", "Jami;"])
def test_summaries_are_not_counted(typed, label):
    assert people_in(typed(f"№;Пункт;lon;lat;Население|1;А;69,3;41,3;500|{label};;;500")) == pytest.approx(500)


def test_a_part_of_another_row_is_refused(typed):
    with pytest.raises(InputError, match="may be counted twice"):
        people_in(typed("Пункт;lon;lat;Население|А;69,3;41,3;500|в т.ч. центр;69,3;41,3;200"))


@pytest.mark.parametrize(
    "header",
    [
        "Население области, тыс. чел.|Пункт;lon;lat;Население",
        "Пункт;lon;lat;Аҳоли сони (минг киши)",
        "Пункт;lon;lat;Population ('000)",
        "Пункт;lon;lat;Население|;;;тыс. чел.",
    ],
)
def test_people_in_thousands(typed, header):
    assert people_in(typed(f"{header}|А;69,3;41,3;12")) == pytest.approx(12_000)


def test_thousands_in_a_footnote_are_not_guessed_at(typed):
    with pytest.raises(InputError, match="may give the unit"):
        people_in(typed("Пункт;lon;lat;Население|А;69,3;41,3;12|* в тыс. чел."))


@pytest.mark.parametrize(
    ("read", "text"),
    [
        (people_in, "lon;lat;Население (чел./км²)|69,3;41,3;12"),
        (people_in, ";;Плотность|lon;lat;Население|69,3;41,3;12"),
        (read_observations, "Пункт;Δ;Intensity (JMA)|А;10;5"),
        (read_directions, "lon;lat;Азимут (ось растяжения)|69;41;20"),
        (read_mechanisms, "strike;dip;slip (m)|10;40;2"),
    ],
)
def test_a_remark_may_make_a_column_another_quantity(typed, read, text):
    with pytest.raises(InputError, match=r"no column|something other"):
        read(typed(text))


@pytest.mark.parametrize("delimiter", [";", "\t"])
@pytest.mark.parametrize("moment", ["M0, 10^17 N m", "M0 (10^17 N m)", "M0（10^17 N m）"])
def test_a_bulletin_of_mechanisms(typed, moment, delimiter):
    path = typed(f"lat;min;lon;min;CD;strike;dip;rake;{moment}|41;18;69;15;12;10;40;90;2".replace(";", delimiter))
    (one,) = read_mechanisms(path).earthquakes
    assert (one.lat, one.lon, one.depth_km, one.mechanism.moment_n_m) == pytest.approx((41.3, 69.25, 12, 2e17))


def test_points_of_intensity_may_lie_west(typed):
    found = read_observations(typed("lon (°W);lat;I|70,5;-33;7*"))
    assert (found.lon[0], found.intensity[0]) == (-70.5, 7)


def test_places_take_the_degree_of_their_subtitle(typed):
    found = read_observations(typed("№;Пункт;Δ, км|;6–7 баллов;|1;А;5|2;Б;8|Продолжение|3;В;9|5 баллов;;|4;Г;30"))
    assert found.intensity.tolist() == [6.5, 6.5, 6.5, 5]
    assert "degrees_from_subtitles" in codes(found.notes)


def test_subtitles_of_two_earthquakes_are_refused(typed):
    with pytest.raises(InputError, match="another earthquake"):
        read_observations(typed("Пункт;Δ|6 баллов|А;5|Землетрясение 8 мая|5 баллов|Б;30"))


@pytest.mark.parametrize("subtitle", ["5 баллов;(окраины);", ";5 б.;", ";V баллов;", "Продолжение;5 баллов;"])
def test_no_subtitle_leaves_its_places_with_the_degree_before(typed, subtitle):
    found = read_observations(typed(f"№;Пункт;Δ|6 баллов|1;А;5|2;Без места;|3;Б;6|{subtitle}|4;В;30"))
    assert found.intensity.tolist() == [6, 6, 5]


@pytest.mark.parametrize("subtitle", ["Не ощущалось", "Таджикистан"])
def test_another_subtitle_ends_a_degrees_list(typed, subtitle):
    found = read_observations(typed(f"Пункт;Δ|6 баллов|А;5|{subtitle}|Б;30"))
    assert found.intensity.tolist() == pytest.approx([6, float("nan")], nan_ok=True)


@pytest.mark.parametrize("row", ["5", "V", "5 баллов;20", "Б (5 баллов);20"])
def test_doubtful_subtitles_are_refused(typed, row):
    with pytest.raises(InputError, match="subtitle"):
        read_observations(typed(f"Пункт;Δ|6 баллов|А;5|{row}|В;30"))


@pytest.mark.parametrize(
    "name", ["Среднее Аверкино", "Средняя Ахтуба", "Jami Bulak", "Жами-Сай", "Total-1", "Total station", "Итоговка"]
)
def test_a_place_may_start_like_a_summary(typed, name):
    assert read_sites(typed(f"name;lon;lat|А;69;41|{name};69.1;41.1"))[0].names == ("А", name)


@pytest.mark.parametrize(("row", "is_doubtful"), [("Среднее;69.1;41.1", True), ("Среднее;;", False)])
def test_a_summary_that_may_be_a_place_gets_a_warning(typed, row, is_doubtful):
    sites, notes = read_sites(typed(f"name;lon;lat|А;69;41|{row}"))
    assert (len(sites), "summaries_doubtful" in codes(notes)) == (1, is_doubtful)


@pytest.mark.parametrize(
    "header",
    [
        "Villages in Ming Bulak|Пункт;lon;lat;Население",
        "Сёла с населением менее 10\xa0тыс. чел.|Пункт;lon;lat;Население",
        "Сёла (до пяти тыс. чел.)|Пункт;lon;lat;Население",
        "Сёла района (площадь 3 района, тыс. га)|Пункт;lon;lat;Население",
        "Пункт;lon;lat;Население (сёла менее 1000)",
        "Пункт;lon;lat;Население|Всего;;;1 000",
        "Пункт;lon;lat;Население|;;;Район Минг Булак",
    ],
)
def test_other_thousands_do_not_multiply_the_people(typed, header):
    assert people_in(typed(f"{header}|А;69,3;41,3;12")) == pytest.approx(12)


def test_thousands_of_people_above_are_not_those_of_buildings(typed):
    found = read_exposure(typed(";;Тыс. чел.;|lon;lat;Население;Зданий|69,3;41,3;12;900")).around(69.3, 41.3, 300, 2020)
    assert (found.people.sum(), found.buildings.sum()) == pytest.approx((12_000, 900))


def test_the_unit_above_coordinates_covers_nothing_else(typed):
    found = read_observations(typed(";Эпицентр, град;;;|I;event_lat;event_lon;Δ;H|7;41;69;2;10"))
    assert found.epicentral_km[0] == 2


@pytest.mark.parametrize(
    ("header", "depth_km"),
    [
        (";;;;Глубина, м|date;Mw;lat;lon;H", 0.5),
        ("date;Mw;lat;lon;H|;;;;метры", 0.5),
        ("date;Mw;lat;lon;H|;;;;Участок М", 500),
        (";Таблица, м;;;|date;Mw;lat;lon;H", 500),
        (";;;;Глубина, м|date;Mw;lat;lon;depth_km", 500),
    ],
)
def test_a_depth_is_in_metres_only_if_its_own_heading_says_so(typed, header, depth_km):
    assert read_catalog(typed(f"{header}|2.3.1990;5;41.3;69.2;500")).depth_km[0] == depth_km


def test_a_unit_carried_past_a_merged_cells_first_column_gets_a_warning(typed):
    found = read_observations(typed(";Высота, м;|I;над морем;Δ|7;400;2500"))
    assert note_called("units_from_above", found.notes).kind == "warning"


def test_a_line_of_units_may_fill_the_first_column(typed):
    assert read_observations(typed("Δ;I;плотность|м;;г/см3|2500;7;2")).epicentral_km.tolist() == [2.5]


def test_a_zone_of_time_may_stand_below_the_header(typed):
    events = read_catalog(typed("date;time;lat;lon;Mw|;местное (UTC+5);;;|2.3.1990;14:00;41.3;69.2;5"))
    assert str(events.time[0]).startswith("1990-03-02T09:00")


@pytest.mark.parametrize("header", ["x;y;Радиус, км", "x;y;radius|;;km"])
def test_a_flooded_places_radius_may_be_in_km(typed, header):
    terrain = Terrain(bed_m=np.zeros((100, 100)), cell_m=10, west_m=0, north_m=1000)
    (place,), _ = read_places(typed(f"{header}|500;500;0,2"), terrain, None)
    assert place.area.bounds == pytest.approx((30, 30, 70, 70))


def test_a_models_distances_may_be_in_metres(typed):
    rows = "".join(f"|PGA;{magnitude};{metres};0.1;0.6" for magnitude in (5, 6) for metres in (10_000, 20_000))
    model = read_model_table(typed(f"measure;M;distance (m);median;sigma{rows}"), distance="rrup")
    assert model.validity.distance_km == 20
