"""Code pages of tiny tables. The expected text is the one that was encoded."""

from collections import Counter

import numpy as np
import pytest

from isoseist.catalog import read_catalog
from isoseist.files.text import decode, detect_encoding
from isoseist.site import read_profile

UNITS = ("H, км", "h, м", "Vs, м/с", "f, Гц", "t, мс", "T, нТл", "R, Ом", "I, мА", "ГОД", "ПК", "Кр", "№", "lat, °")
WORDS = (
    "дата время широта долгота глубина класс балл пункт район магнитуда население мощность плотность грунт уровень "
    "объём отметка пикет станция частота азимут падение название зона скорость суглинок песок глина галечник лёсс "
    "ташкент ош алматы бишкек душанбе фергана андижан бухара газли хорог нукус чирчик худжанд нарын термез навои "
    "иркутск сочи гарм кеми примечание взрыв итого месяц число час канал файл сила шаг"
)
PAGES = ("cp1251", "cp866", "koi8-r")


def tiny_tables(seed, count):
    """Each has one to three Cyrillic cells: a unit, or a header or a place in any case."""
    rng = np.random.default_rng(seed)
    for _ in range(count):
        cells = []
        for _ in range(rng.integers(1, 4)):
            word = str(rng.choice(WORDS.split()))
            cells.append(str(rng.choice([word, word.title(), word.upper(), rng.choice(UNITS)])))
        text = f"date;{';'.join(cells)}\n02.03.2021" + ";52\xa0607,5" * int(rng.random() < 0.2) + "\n"
        for page in PAGES:
            if "?" not in text.encode(page, "replace").decode(page):
                yield page, text


def test_tiny_cyrillic_tables_are_read_in_their_own_code_page():
    tried, right = Counter(), Counter()
    for page, text in tiny_tables(seed=1, count=1000):
        tried[page] += 1
        right[page] += decode(text.encode(page)) == text
    assert right["cp1251"] >= 0.99 * tried["cp1251"]
    assert min(right[page] / tried[page] for page in PAGES) >= 0.9


def test_a_lone_unit_in_cp1251(cases):
    assert read_catalog(cases / "cp1251_units.csv").depth_km.tolist() == [215, 12]
    profile = read_profile(cases / "cp1251_profile.csv")
    assert (profile.thickness_m.tolist(), profile.vs_m_s.tolist()) == ([10], [200, 900])


def test_no_break_spaces_are_not_taken_for_letters(cases):
    assert detect_encoding((cases / "no_break_spaces.csv").read_bytes()) == "cp1251"


@pytest.mark.parametrize("text", ["name;lon\nNîmes;4", "Año;Región", "Höhe;Tiefe", "São João;1", "Bagnères;Pyrénées"])
def test_western_names_are_not_taken_for_cyrillic(text):
    assert decode(text.encode("cp1252")) == text
