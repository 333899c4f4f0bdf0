"""Users' tables of settlements or buildings, and GEM's tables by province."""

import re
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from isoseist.core.arrays import Floats, Ints, coded, floats
from isoseist.core.errors import InputError, abridge, located
from isoseist.core.geodesy import to_cartesian_km
from isoseist.core.messages import message
from isoseist.core.notes import Note, assumption, warning
from isoseist.files.tables.coordinates import read_coordinates
from isoseist.files.tables.headers import LAT, LON, Field, missing_column
from isoseist.files.tables.read import Table, read_table
from isoseist.files.text import checksum
from isoseist.geodata.atlas import settlements
from isoseist.scenario.exposure.assets import Exposure, Places
from isoseist.scenario.exposure.built_in import countries_at, spread
from isoseist.scenario.exposure.districts import city_of
from isoseist.scenario.exposure.repeats import SUBTOTAL_PREFIX, mixed_year_notes, without_repeats, without_wholes
from isoseist.scenario.exposure.stock import Stock, stock_fields, stock_of
from isoseist.scenario.loss.model import LossModel

_FIELDS = (
    LON,
    LAT,
    Field("name", "населенный пункт, пункт, town, city, город, place, name, название, наименование, nomi, shahar"),
    Field("country", "country code, countrycode, iso a2"),
    Field("province", "id 1, admin1code, admin1 code"),
    Field("geonameid", "geonameid"),
)
# Rows of one name are one settlement if they lie this close to their middle.
_ONE_PLACE_KM = 25.0
_MAX_PLACES_FOR_DISTRICTS = 50_000


def read_exposure_table(
    path: Path, model: LossModel, columns: Mapping[str, str] | None, sheet: str | None, encoding: str | None
) -> Exposure:
    fields = stock_fields(model)
    required = [("lon", "province"), tuple(field.name for field in fields if field.name != "number")]
    try:
        table = read_table(
            path,
            (*_FIELDS, *fields),
            required=required,
            columns=columns,
            sheet=sheet,
            encoding=encoding,
            keep_others=True,
        )
    except InputError as error:
        # The usual advice is to name one column, which may hold only the urban or the rural people.
        field = error.arguments.get("name", error.arguments.get("field"))
        if error.code in ("column_missing", "columns_duplicated") and field == "people":
            error.remedy = message("exposure_people_columns")
        raise
    table.refuse(
        np.array([bool(SUBTOTAL_PREFIX.match(name)) for name in table.text("name")]), "name", "exposure_row_is_part"
    )
    table = without_wholes(table)
    if "lon" not in table:
        table, _ = without_repeats(table, coded(table.text("province"))[1])
        return _by_province(table, stock_of(table, model, None))
    if "lat" not in table:
        with located(path):
            raise missing_column("lat", table.all_headers, {})
    lon, lat, notes = read_coordinates(table)
    for axis, degrees in (("lon", lon), ("lat", lat)):
        table.refuse(np.isnan(degrees), axis, "exposure_position_missing")
    position = np.unique(lon + 1j * lat, return_inverse=True)[1]
    table, kept = without_repeats(table, position)
    lon, lat = lon[kept], lat[kept]
    countries = countries_at(lon, lat)
    if "country" in table:
        stated = np.array([code.upper() for code in table.text("country")], dtype=object)
        table.refuse(np.array([len(code) not in (0, 2) for code in stated]), "country", "country_code_malformed")
        countries = np.where(stated == "", countries, stated)
    stock, names = stock_of(table, model, countries), table.text("name")
    place, first = _places(names, lon, lat, position[kept])
    notes += [*table.notes, *stock.notes, *_without_districts(table, stock, lon, lat, place, first, countries)]
    notes += mixed_year_notes(table, place)
    place_names = [names[row] for row in first]
    return Exposure(
        lon=lon,
        lat=lat,
        people=stock.people,
        buildings=stock.buildings,
        occupants=stock.occupants,
        is_blank=stock.is_blank,
        place=place,
        places=Places(
            place_names, ["settlement" if name else "site" for name in place_names], countries[first].tolist()
        ),
        notes=(assumption("own_exposure", file=path.name), *notes),
        inputs={path: checksum(path)},
    )


def _places(names: list[str], lon: Floats, lat: Floats, position: Ints) -> tuple[Ints, Ints]:
    """Each row's place, and each place's first row. Namesakes far apart, and unnamed rows, go by their positions."""
    numbers: dict[str, int] = {"": 0}
    name = np.array([numbers.setdefault(text, len(numbers)) for text in names])
    xyz_km, counts = to_cartesian_km(lon, lat), np.maximum(np.bincount(name), 1)
    centres = np.column_stack([np.bincount(name, axis) / counts for axis in xyz_km.T])
    is_scattered = np.bincount(name, np.linalg.norm(xyz_km - centres[name], axis=1) > _ONE_PLACE_KM) > 0
    keys = name * (position.max() + 2) + (position + 1) * (is_scattered[name] | (name == 0))
    _, first, place = np.unique(keys, return_index=True, return_inverse=True)
    return place, first


def _without_districts(
    table: Table, stock: Stock, lon: Floats, lat: Floats, place: Ints, first: Ints, countries: np.ndarray
) -> list[Note]:
    """In GeoNames' own rows, districts are emptied. In any other table they may be meant, and are only named."""
    if "name" not in table or len(first) > _MAX_PLACES_FOR_DISTRICTS:
        return []
    provinces = [f"{country} {code}" for country, code in zip(countries, table.text("province"), strict=True)]
    city = city_of(
        lon[first], lat[first], floats(np.bincount(place, stock.people.sum(axis=1))), np.array(provinces)[first]
    )
    is_district = city >= 0
    if not is_district.any():
        return []
    names = np.array(table.text("name"), dtype=object)[first]
    listing = abridge(
        [f"{name} ({whole})" for name, whole in zip(names[is_district], names[city[is_district]], strict=True)], 5
    )
    if "geonameid" not in table:
        return [warning("districts_suspected", file=table.path.name, names=listing)]
    for values in (stock.people, stock.buildings):
        values[is_district[place]] = 0
    stock.is_blank[is_district[place]] = True
    return [assumption("districts_removed", file=table.path.name, names=listing)]


def _by_province(table: Table, stock: Stock) -> Exposure:
    """GEM's tables have no coordinates: each province's stock is shared out as the built-in people are."""
    codes, listed = [re.sub(r"\s", "", code).upper() for code in table.text("province")], settlements()["province"]
    known = sorted(set(listed.tolist()) - {""})
    table.refuse(~np.isin(codes, known), "province", "exposure_province_unknown")
    provinces, row_province = np.unique(codes, return_inverse=True)
    points = spread(np.flatnonzero(np.isin(listed, provinces)), 0)
    province = np.searchsorted(provinces, listed[points.row].astype(str))
    share = points.people / np.bincount(province, points.people)[province]

    def distribute(values: Floats) -> Floats:
        totals = np.column_stack([np.bincount(row_province, column) for column in values.T])
        return floats(share[:, None] * totals[province])

    note = assumption("provinces_spread", file=table.path.name)
    return Exposure(
        lon=points.lon,
        lat=points.lat,
        people=distribute(stock.people),
        buildings=distribute(stock.buildings),
        occupants=None if stock.occupants is None else floats([distribute(occupants) for occupants in stock.occupants]),
        place=points.place,
        places=points.places,
        notes=(assumption("own_exposure", file=table.path.name), note, *table.notes, *stock.notes),
        inputs={table.path: checksum(table.path)},
    )
