"""The people and buildings of a table's rows, by class, from whichever of them the table gives."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from isoseist.core.arrays import Floats, Mask, floats
from isoseist.core.errors import InputError
from isoseist.core.notes import Note, assumption, warning
from isoseist.files.tables.counts import DENSITY_WORDS, read_counts
from isoseist.files.tables.headers import Field, with_units
from isoseist.files.tables.read import Table
from isoseist.scenario.exposure.built_in import by_class, mix_note
from isoseist.scenario.exposure.classes import (
    class_columns,
    class_fields,
    normalised,
    shares_of_columns,
    shares_of_labels,
)
from isoseist.scenario.loss.model import PERIODS, LossModel

_PEOPLE_NAMES = (
    "people, population, residents, pop, occupants per asset, occupants, население, численность, "
    "численность населения, жителей, жители, число жителей, количество жителей, кол во жителей,"
    " численность жителей, aholi, aholi soni, аҳоли, аҳоли сони"
)
_PEOPLE_UNITS = (
    "чел, человек, тыс, тыс чел, тыс человек, млн, млн чел, млн человек, thousands, kishi, ming kishi, минг киши"
)
_BUILDING_NAMES = "buildings, зданий, здания, число зданий, количество зданий, кол во зданий, домов, количество домов"
_LIKE_PEOPLE = r"населени|жител|числен|\bчел|popul|inhabit|resident|aholi|аҳоли"
PEOPLE_IN_A_BUILDING = (0.3, 1000.0)
_FIELDS = (
    Field("people", with_units(_PEOPLE_NAMES, _PEOPLE_UNITS), unless=f"{DENSITY_WORDS}|%", takes_latest=True),
    Field("buildings", with_units(_BUILDING_NAMES, "шт, ед, тыс"), takes_latest=True),
    Field("number", "number"),
    Field("class", "class, vulnerability class, taxonomy, класс, класс уязвимости, тип здания, тип зданий, тип"),
    *(Field(period, f"{period}, occupants {period}, occupants per asset {period}") for period in PERIODS),
)


@dataclass(frozen=True, eq=False)
class Stock:
    people: Floats
    buildings: Floats
    occupants: Floats | None
    is_blank: Mask
    notes: list[Note]


def stock_fields(model: LossModel) -> list[Field]:
    """With a column for each class, for a table that has a row a settlement."""
    return [*_FIELDS, *class_fields(model)]


def stock_of(table: Table, model: LossModel, countries: NDArray[Any] | None) -> Stock:
    """What is missing of people and buildings follows from the other, by the model's people in a building."""
    # Beside a taxonomy, as in OpenQuake's exposure, "number" counts buildings. Elsewhere it numbers the rows.
    if "class" in table and "buildings" not in table:
        table = table.renamed("number", "buildings")
    if "people" not in table:
        _refuse_unread_people(table)
    people, buildings = (read_counts(table, name) for name in ("people", "buildings"))
    by_period = floats([read_counts(table, period) for period in PERIODS])
    given = [period for period in PERIODS if period in table]
    if len(given) not in (0, len(PERIODS)) and "people" in table:
        raise InputError.from_code("exposure_periods_incomplete", file=table.path, given=", ".join(given))
    notes = _unit_warnings(table, people, buildings)
    people = np.where(np.isnan(people), by_period[-1] / (model.settings["indoors_night"] or 1), people)
    per_building = model.people_per_building
    if "class" in table:
        building_shares = people_shares = shares_of_labels(table, model)
        if "people" not in table and "buildings" not in table and not given:
            buildings = np.ones(len(table))
    elif columns := class_columns(table, model):
        building_shares, buildings, note = shares_of_columns(table, columns, buildings)
        people_shares = normalised(building_shares * per_building)
        notes.append(note)
    elif countries is None:
        raise InputError.from_code("exposure_taxonomy_missing", file=table.path)
    else:
        is_urban = (
            np.where(np.isnan(people), buildings * per_building.min(), people) >= model.settings["urban_from_people"]
        )
        people_shares = by_class(np.ones(len(table)), countries, is_urban, model)
        building_shares = normalised(people_shares / per_building)
        notes.append(mix_note())
    empty = np.isnan(people) & np.isnan(buildings)
    if empty.all():
        raise InputError.from_code("exposure_empty", file=table.path)
    if empty.any():
        notes.append(warning("rows_without_people", **table.listing(empty)))
    inferred = int((np.isnan(people) != np.isnan(buildings)).sum())
    if inferred:
        notes.append(assumption("people_per_building", file=table.path.name, count=inferred))
    class_people, class_buildings = people[:, None] * people_shares, buildings[:, None] * building_shares
    class_people = np.nan_to_num(np.where(np.isnan(class_people), class_buildings * per_building, class_people))
    class_buildings = np.where(np.isnan(class_buildings), class_people / per_building, class_buildings)
    occupants = None
    if len(given) == len(PERIODS):
        default_occupants = (
            floats([model.settings[f"indoors_{period}"] for period in PERIODS])[:, None, None] * class_people
        )
        occupants = np.where(np.isnan(by_period)[..., None], default_occupants, by_period[..., None] * people_shares)
    return Stock(class_people, class_buildings, occupants, empty, notes)


def _refuse_unread_people(table: Table) -> None:
    """Refuse to infer the people from the buildings when an unrecognised column seems to hold them."""
    unread = (header.strip() for header in table.all_headers if header.strip() not in table.headers.values())
    header = next((header for header in unread if re.search(_LIKE_PEOPLE, header.lower())), None)
    if header:
        raise InputError.from_code("exposure_people_column_unrecognised", file=table.path, header=header)


def _unit_warnings(table: Table, people: Floats, buildings: Floats) -> list[Note]:
    """Signs of a wrong unit or a wrong column."""
    both = (people > 0) & (buildings > 0)
    ratio = people[both].sum() / buildings[both].sum() if both.any() else PEOPLE_IN_A_BUILDING[0]
    is_fractional = "class" not in table and np.nanmax(people, initial=0) < 5000 and (people % 1 > 1e-6).any()
    if is_fractional or not PEOPLE_IN_A_BUILDING[0] <= ratio <= PEOPLE_IN_A_BUILDING[1]:
        return [warning("counts_doubtful", file=table.path.name)]
    return []
