"""The classes of a table's buildings: from a column of labels, or from a column for each class."""

import re

import numpy as np

from isoseist.core.arrays import Floats, coded, floats
from isoseist.core.errors import InputError
from isoseist.core.notes import Note, assumption
from isoseist.files.tables.cells import tidy
from isoseist.files.tables.counts import read_counts
from isoseist.files.tables.headers import Field
from isoseist.files.tables.read import Table
from isoseist.scenario.loss.model import LossModel

# MSK-64's types А, Б, В are EMS-98's A, B, C. The Cyrillic В looks like a Latin B.
_CYRILLIC = {"А": "A", "Б": "B", "В": "C", "С": "C", "Д": "D", "Е": "E"}
_PREFIXES, _UNITS = ("", "class", "type", "класс", "тип", "типа"), ("", "шт", "ед", "зданий")
_ROUNDING = 0.03


def class_fields(model: LossModel) -> list[Field]:
    return [
        Field(f"of_{name}", ", ".join(f"{prefix} {name} {unit}" for unit in _UNITS for prefix in _PREFIXES))
        for name in dict.fromkeys((*model.classes, "Б", "Д", "C7", "C8", "C9"))
    ]


def normalised(values: Floats) -> Floats:
    return floats(values / np.maximum(values.sum(axis=1, keepdims=True), 1e-300))


def _latin(label: str, all_labels: set[str], table: Table) -> str:
    if label == "В" and "Б" not in all_labels:
        raise InputError.from_code("exposure_class_cyrillic", file=table.path)
    return _CYRILLIC.get(label, label)


def shares_of_labels(table: Table, model: LossModel) -> Floats:
    written, label_index = coded(table.cells["class"])
    labels = [tidy(cell).upper() for cell in written]
    if "Б" in labels and "B" in labels and "В" not in labels:
        raise InputError.from_code("exposure_class_alphabets_mixed", file=table.path)
    shares = [model.shares_of(_latin(label, set(labels), table)) for label in labels]
    table.refuse(
        np.array([row_shares is None for row_shares in shares])[label_index],
        "class",
        "exposure_class_unknown",
        classes=", ".join(model.classes),
    )
    return floats(np.array(shares)[label_index])


def class_columns(table: Table, model: LossModel) -> dict[str, Floats]:
    """The fields that are columns of one type of building, each with that type's shares of the classes."""
    labels = {field: field[3:] for field in table.cells if field.startswith("of_")}
    # Headers are matched without regard to the alphabet. Beside Б, a Latin B can only be В.
    if "of_B" in labels and ("of_Б" in labels or re.search(r"\bВ\b", table.headers["of_B"].split("(")[0].upper())):
        labels["of_B"] = "В"
    columns = {}
    for field, label in labels.items():
        shares = model.shares_of(_latin(label, set(labels.values()), table))
        if shares is None:
            raise InputError.from_code(
                "exposure_class_column_unknown",
                file=table.path,
                header=table.headers[field],
                classes=", ".join(model.classes),
            )
        columns[field] = shares
    return columns


def shares_of_columns(table: Table, columns: dict[str, Floats], buildings: Floats) -> tuple[Floats, Floats, Note]:
    """The classes' shares of the buildings, and the buildings. The columns are counts, or else shares."""
    values = floats(
        sum(np.outer(np.nan_to_num(read_counts(table, field)), shares) for field, shares in columns.items())
    )
    totals, first = values.sum(axis=1), next(iter(columns))
    table.refuse(totals == 0, first, "exposure_classes_empty")
    sums_to = {whole: np.isclose(totals, whole, rtol=_ROUNDING) for whole in (1, 100)}
    is_whole, is_count = max(sums_to.values(), key=np.sum), np.isclose(totals, buildings, rtol=_ROUNDING)
    are_shares = "%" in table.label(first) or (
        ("people" in table or "buildings" in table) and is_whole.mean() >= 0.5 and not is_count.all()
    )
    if are_shares:
        table.refuse(~is_whole, first, "exposure_shares_sum")
    else:
        table.refuse(np.isfinite(buildings) & ~is_count, "buildings", "exposure_buildings_sum")
    note = assumption(
        "class_columns",
        file=table.path.name,
        headers=", ".join(table.headers[field] for field in columns),
        meaning="shares of the buildings" if are_shares else "numbers of buildings",
    )
    return normalised(values), buildings if are_shares else totals, note
