"""The people and buildings of a table's rows, by class, from whichever of them the table gives."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from isoseist.core.arrays import Floats, Mask, floats
from isoseist.core.errors import InputError
from isoseist.core.notes import Note
from isoseist.files.cells import parse_number, tidy
from isoseist.files.headers import Field
from isoseist.files.tables import Table
from isoseist.scenario.exposure.built_in import by_class, mix_note
from isoseist.scenario.loss.model import PERIODS, LossModel

_PEOPLE = Field(
    "people",
    "people, population, residents, pop, occupants per asset, occupants, население, население чел, численность, "
    "численность населения, численность чел, жителей, жители, число жителей, население тыс чел, население тыс, "
    "численность тыс чел, aholi, aholi soni",
)
_FIELDS = (
    _PEOPLE,
    Field("buildings", "buildings, number, зданий, здания, число зданий, количество зданий, кол во зданий, домов"),
    Field("class", "class, vulnerability class, taxonomy, класс, класс уязвимости, тип здания, тип зданий, тип"),
    *(Field(period, f"{period}, occupants {period}, occupants per asset {period}") for period in PERIODS),
)
# MSK-64's types А, Б, В are EMS-98's A, B, C. The Cyrillic В looks like a Latin B.
_CYRILLIC = {"А": "A", "Б": "B", "В": "C", "С": "C", "Д": "D", "Е": "E"}
_MOST_PEOPLE = 5e7


@dataclass(frozen=True, eq=False)
class Stock:
    people: Floats
    buildings: Floats
    occupants: Floats | None
    is_blank: Mask
    notes: list[Note]


def stock_fields(model: LossModel) -> list[Field]:
    """With a column for each class, for a table that has a row a settlement."""
    labels = (*model.classes, "Б", "Д")
    return [*_FIELDS, *(Field(f"of_{n}", f"{n}, class {n}, type {n}, класс {n}, тип {n}") for n in labels)]


def stock_of(table: Table, model: LossModel, countries: NDArray[Any] | None) -> Stock:
    """What is missing of people and buildings follows from the other, by the model's people in a building."""
    people, buildings = (_counts(table, name) for name in ("people", "buildings"))
    by_period = floats([_counts(table, period) for period in PERIODS])
    if len(given := [period for period in PERIODS if period in table]) not in (0, len(PERIODS)) and "people" in table:
        raise InputError(
            f"it has occupants for {', '.join(given)} only", "Give day, transit and night, or none.", file=table.path
        )
    people = np.where(np.isnan(people), by_period[-1] / (model.settings["indoors_night"] or 1), people)
    per_building, notes = model.people_per_building, list[Note]()
    if "class" in table:
        of_buildings = of_people = _of_labels(table, model)
        if "people" not in table and "buildings" not in table and not given:
            buildings = np.ones(len(table))
    elif columns := _class_columns(table, model):
        of_buildings, of_people, buildings = _of_columns(table, columns, model, buildings, notes)
    elif countries is None:
        raise InputError("a table by province needs a taxonomy", "Add a column TAXONOMY or class.", file=table.path)
    else:
        is_urban = (
            np.where(np.isnan(people), buildings * per_building.min(), people) >= model.settings["urban_from_people"]
        )
        of_people = by_class(np.ones(len(table)), countries, is_urban, model)
        of_buildings = _normalised(of_people / per_building)
        notes.append(mix_note())
    if (empty := np.isnan(people) & np.isnan(buildings)).all():
        raise InputError("no row has people or buildings", "Fill them in.", file=table.path)
    counted = [
        Note.warning(
            "rows_without_people",
            "{file}: {count} rows have no people or buildings, and are not estimated: {rows}.",
            **table.listing(empty),
        ),
        Note.assumption(
            "people_per_building",
            "{file}: {count} rows lack either people or buildings, which follow from the model's people in a building.",
            file=table.path.name,
            count=int((np.isnan(people) != np.isnan(buildings)).sum()),
        ),
    ]
    own_people, own_buildings = people[:, None] * of_people, buildings[:, None] * of_buildings
    own_people = np.nan_to_num(np.where(np.isnan(own_people), own_buildings * per_building, own_people))
    own_buildings = np.where(np.isnan(own_buildings), own_people / per_building, own_buildings)
    occupants = None
    if len(given) == len(PERIODS):
        usual = floats([model.settings[f"indoors_{period}"] for period in PERIODS])[:, None, None] * own_people
        occupants = np.where(np.isnan(by_period)[..., None], usual, by_period[..., None] * of_people)
    return Stock(
        own_people, own_buildings, occupants, empty, notes + [note for note in counted if note.values["count"]]
    )


def _counts(table: Table, field: str) -> Floats:
    """Spaces may part the thousands. A single comma or point before three digits may too, and is not guessed at."""
    cells, header = table.cells.get(field, ()), table.headers.get(field, "").lower()
    in_thousands = bool(re.search(r"тыс|thousand|\bming\b|1000", header))
    if not in_thousands and re.search(r"(?m)^ *[1-9]\d{0,2}[.,]\d{3} *$", text := "\n".join(cells)):
        is_grouped = np.array([bool(re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", cell.strip())) for cell in cells])
        has_fractions = re.search(r"(?m)[.,](\d\d?|\d{4,}) *$|^ *(0|\d{4,})[.,]\d", text)
        table.refuse(
            is_grouped & (not has_fractions),
            field,
            "may be thousands or a fraction",
            "Write it without a separator of thousands.",
        )
    values = table.numbers(field, _count, reads_plain_numbers=True) * (1000 if in_thousands else 1)
    values[np.isin(values, (-999, -9999))] = np.nan
    table.refuse((values < 0) | (values > _MOST_PEOPLE), field, f"is not from 0 to {_MOST_PEOPLE:,.0f}", "Correct it.")
    return values


def _count(cell: str) -> float:
    text = tidy(cell)
    is_grouped = re.fullmatch(r"\d{1,3}( \d{3})+([.,]\d+)?", text)
    return parse_number(
        text.replace(" ", "")
        if is_grouped
        else re.sub("[.,]", "", text)
        if re.fullmatch(r"\d{1,3}([.,]\d{3}){2,}", text)
        else text
    )


def _normalised(values: Floats) -> Floats:
    return floats(values / np.maximum(values.sum(axis=1, keepdims=True), 1e-300))


def _latin(label: str, all_labels: set[str], table: Table) -> str:
    if label == "В" and "Б" not in all_labels:
        raise InputError(
            "the class 'В' is a Cyrillic letter: it may be MSK-64's type В, which is C, or a mistyped B",
            "Write the Latin B or C.",
            file=table.path,
        )
    return _CYRILLIC.get(label, label)


def _of_labels(table: Table, model: LossModel) -> Floats:
    numbers: dict[str, int] = {}
    which = np.array([numbers.setdefault(cell, len(numbers)) for cell in table.cells["class"]])
    labels = [tidy(cell).upper() for cell in numbers]
    if "Б" in labels and "B" in labels and "В" not in labels:
        raise InputError(
            "the classes hold both the Cyrillic Б and the Latin B", "Write them in one alphabet.", file=table.path
        )
    shares = [model.shares_of(_latin(label, set(labels), table)) for label in labels]
    table.refuse(
        np.array([one is None for one in shares])[which],
        "class",
        "is no class, and matches no pattern of the taxonomy",
        f"Use {', '.join(model.classes)}; or add a pattern to taxonomy.csv, which `isoseist scenario model DIR` "
        f"writes.",
    )
    return floats(np.array(shares)[which])


def _class_columns(table: Table, model: LossModel) -> dict[str, int]:
    """The fields that are columns of one class, each with the number of that class."""
    labels = {field: table.headers[field].split()[-1].upper() for field in table.cells if field.startswith("of_")}
    names = {
        field: _latin(label, set(labels.values()), table) if label in _CYRILLIC else field[3:]
        for field, label in labels.items()
    }
    if "Б" in labels.values() and labels.get("of_B") == "B":
        names["of_B"] = "C"  # beside Б, it can only be В typed in Latin
    return {field: model.classes.index(name) for field, name in names.items() if name in model.classes}


def _of_columns(
    table: Table, columns: dict[str, int], model: LossModel, buildings: Floats, notes: list[Note]
) -> tuple[Floats, Floats, Floats]:
    """The classes' shares of buildings and of people, and the buildings. The columns are counts, or else shares."""
    values = np.zeros((len(table), len(model.classes)))
    for field, number in columns.items():
        values[:, number] += np.nan_to_num(_counts(table, field))
    totals = values.sum(axis=1)
    table.refuse(
        totals == 0, next(iter(columns)), "and the other classes are all empty", "Fill them in, or remove the row."
    )
    are_shares = ("people" in table or "buildings" in table) and any(
        np.allclose(totals, whole, rtol=0.03) for whole in (1, 100)
    )
    notes.append(
        Note.assumption(
            "class_columns",
            "{file}: the columns {headers} are taken as {meaning} in each class.",
            file=table.path.name,
            headers=", ".join(table.headers[field] for field in columns),
            meaning="shares of the buildings" if are_shares else "numbers of buildings",
        )
    )
    return _normalised(values), _normalised(values * model.people_per_building), buildings if are_shares else totals
