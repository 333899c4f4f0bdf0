import numpy as np
import pytest

from isoseist.core import InputError
from isoseist.geodata.atlas import settlements
from isoseist.scenario import read_exposure, read_loss_model
from isoseist.scenario.exposure.built_in import BuiltInExposure

from support.builders import codes, note_called, write
from support.scenarios import earthquake, scenario_of, write_raster
from verification import losses
from verification.tables import read_rows


def exposure_of(*paths, **more):
    return read_exposure(*paths, **more).around(69.3, 41.3, 300, 2020)


def test_the_built_in_people_are_the_whole_country_once():
    data = settlements()
    own = data["country"] == "UZ"
    assert (data["people"] + data["countryside"])[own].sum() == pytest.approx(32_955_400, rel=1e-3)  # GeoNames' total
    assert data["name"][data["province"] == "UZ-TK"].tolist() == ["Tashkent"]


def test_the_provinces_have_their_shares_of_gems_residents(shared):
    assert np.concatenate(list(losses.province_ratios(shared).values())) == pytest.approx(1, abs=0.4)


def test_people_are_those_of_the_year():
    then, now = (BuiltInExposure(read_loss_model()).around(66, 40, 50, year).people.sum() for year in (1976, 2024))
    assert 2.2 < now / then < 2.9


def test_geonames_own_districts_are_left_out(shared):
    found = exposure_of(next((shared / "data").rglob("settlements_geonames.csv")))
    people = dict(zip(found.places.names, found.by_place(found.people.sum(axis=1)), strict=True))
    assert "districts_removed" in codes(found.notes)
    assert people["Tashkent"] > 1.9e6
    assert people["Yunusobod"] == 0


def test_a_users_districts_are_kept_with_a_warning(tmp_path):
    text = "name,lon,lat,people\nCity,69.3,41.3,2000000\nPart,69.31,41.33,300000\n"
    found = exposure_of(write(tmp_path / "towns.csv", text))
    assert found.people.sum() == pytest.approx(2.3e6)
    assert "districts_suspected" in codes(found.notes)


@pytest.mark.parametrize(
    "text",
    [
        "Пункт;Долгота;Широта;Население;А;Б;В\nКибрай;69,46;41,39;12 000;100;300;600\n",
        "Пункт;Долгота;Широта;Население, тыс. чел.;Зданий;А;Б;В\nКибрай;69,46;41,39;12;1000;10;30;60\n",
        "Долгота;Широта;Население, человек;Тип А (шт.);Тип Б (шт.);Тип В (шт.)\n69,46;41,39;12000;100;300;600\n",
        "lon;lat;Количество жителей;Зданий;А, %;Б, %;В, %\n69,46;41,39;12000;1000;10;30;60\n",
        "lon;lat;Население;A;B;C\n;;тыс. чел.;шт.;шт.;шт.\n69,46;41,39;12;100;300;600\n",
        "Численность населения (тысяч человек)\nNumber;lon;lat;Население;A;B;C\n1;69,46;41,39;12;100;300;600\n",
        "Города свыше 5 тыс. жителей\nlon;lat;Население;A;B;C\n69,46;41,39;12000;100;300;600\n",
        "lon;lat;Население (млн чел.);A;B;C\n69,46;41,39;0,012;100;300;600\n",
        "name,lon,lat,class,buildings,people\n"
        "Q,69.46,41.39,A,100,2000\nQ,69.46,41.39,b,300,4000\nQ,69.46,41.39,C,600,6000\n",
    ],
)
def test_layouts_of_one_settlement(tmp_path, text):
    found = exposure_of(write(tmp_path / "stock.csv", text))
    assert len(found.places) == 1
    assert found.buildings.sum(axis=0) == pytest.approx([100, 300, 600, 0, 0, 0])
    assert found.people.sum() == pytest.approx(12_000)


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("69.4;41.3;A;-5", "row 2.*not from 0"),
        ("69.4;41.3;A;12,500", "thousands or a fraction"),
        ("69.4;41.3;castle;5", "matches no pattern"),
        ("69.4;41.3;В;5", "Cyrillic"),
        (";;A;5", "no position"),
    ],
)
def test_bad_rows(tmp_path, rows, cause):
    with pytest.raises(InputError, match=f"(?s){cause}"):
        exposure_of(write(tmp_path / "stock.csv", f"lon;lat;class;people\n{rows}\n"))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Зданий;A;B;C\n69;41;20000;30;50;20\n69;42;10000;30;50;15", "row 3.*do not sum"),
        ("Зданий;A;B\n69;41;1000;300;500", "not the sum of the classes"),
        ("Зданий;Постоянное население на 1 января\n69;41;1000;9000", "seems to hold people"),
        ("people\n69;41;250,000\n69;42;850.5", "thousands or a fraction"),
    ],
)
def test_columns_that_would_be_misread(tmp_path, text, cause):
    with pytest.raises(InputError, match=f"(?s){cause}"):
        exposure_of(write(tmp_path / "stock.csv", f"lon;lat;{text}\n"))


def test_the_seismic_types_of_mmsk86_have_columns(tmp_path):
    found = exposure_of(write(tmp_path / "stock.csv", "lon;lat;А;Б;В;С7;С8;С9\n69;41;1;2;3;4;5;6\n"))
    assert found.buildings.tolist() == [[1, 2, 3, 4, 5, 6]]


def test_fractional_people_are_doubted(tmp_path):
    assert "counts_doubtful" in codes(exposure_of(write(tmp_path / "a.csv", "lon;lat;people\n69;41;250,5\n")).notes)


def test_a_town_across_the_border_is_named(shared):
    paths = [
        next(shared.glob(f"data/loss/exposure_gem/{name}/Exposure_Res_*")) for name in ("Uzbekistan", "Kyrgyzstan")
    ]
    one, both = (scenario_of(earthquake(lon=72.8, lat=40.53), exposure=read_exposure(*paths[:n])) for n in (1, 2))
    assert "Osh" in note_called("towns_missed", one.warnings).values["names"]
    assert "towns_missed" not in codes(both.notes)


@pytest.mark.parametrize(("kind", "gap"), [("uint16", 65535), ("float32", 3.4e38), ("float32", -9999)])
def test_a_rasters_unmarked_gaps_are_refused(tmp_path, kind, gap):
    with pytest.raises(InputError, match="not a possible count"):
        exposure_of(write_raster(tmp_path / "people.tif", [[5, gap], [5, 5]], kind=kind))


def test_exposure_elsewhere_is_not_estimated(tmp_path):
    swapped = read_exposure(write(tmp_path / "towns.csv", "lon,lat,people\n41.3,69.3,50000\n"))
    assert scenario_of(exposure=swapped).losses is None


@pytest.mark.parametrize("layout", [{}, {"west": 500_000, "north": 4_600_000, "step": 1000, "crs": "EPSG:32642"}])
def test_a_raster_keeps_its_people(tmp_path, layout):
    values = np.full((60, 60), 25.0)
    values[:10] = -9999
    path = write_raster(tmp_path / "people.tif", values, nodata=-9999, **layout)
    assert sum(scenario_of(exposure=read_exposure(path)).people.values()) == pytest.approx(50 * 60 * 25)


@pytest.mark.parametrize("country", ["Uzbekistan", "Kyrgyzstan", "Tajikistan", "Kazakhstan", "Turkmenistan"])
def test_gems_tables_are_placed_whole(shared, country):
    paths = [
        shared / f"data/loss/exposure_gem/{country}/Exposure_{use}_{country}_Adm1.csv" for use in ("Res", "Com", "Ind")
    ]
    rows, found = [row for path in paths for row in read_rows(path)], exposure_of(*paths)
    assert found.buildings.sum() == pytest.approx(sum(float(row["BUILDINGS"]) for row in rows))
    assert found.occupants[2].sum() == pytest.approx(sum(float(row["OCCUPANTS_PER_ASSET_NIGHT"]) for row in rows))
    residents = sum(float(row["OCCUPANTS_PER_ASSET"]) for row in read_rows(paths[0]))
    assert found.people.sum() == pytest.approx(residents)


def test_rows_split_in_parts_lose_the_same(tmp_path):
    whole = write(tmp_path / "whole.csv", "lon,lat,class,people\n69.4,41.3,A,9000\n")
    parts = write(tmp_path / "parts.csv", "lon,lat,class,people\n" + "69.4,41.3,A,3000\n" * 3)
    first, second = (scenario_of(earthquake(), exposure=read_exposure(path)).losses for path in (whole, parts))
    assert first.dead["night"] == pytest.approx(second.dead["night"])
