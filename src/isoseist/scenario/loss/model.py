"""The tables of the loss model. Each is a file that a user can replace."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from isoseist.core.arrays import Floats, floats
from isoseist.core.errors import InputError, abridge, at_row, choose_from, located
from isoseist.core.messages import joined, term
from isoseist.core.notes import Note, assumption, warning
from isoseist.files.folder import whole_folder
from isoseist.files.gis.attributes import checked_numbers
from isoseist.files.tables.headers import Field
from isoseist.files.tables.options import TableOptions
from isoseist.files.tables.read import Table, read_table
from isoseist.files.text import checksum
from isoseist.scenario.loss.pager import Fatality
from isoseist.scenario.plausible import KILLED_AT_LIGHT_DAMAGE, MODEL_RANGES, require_possible

PERIODS = ("day", "transit", "night")
OUTCOMES = ("killed", "injured", "homeless")
ANY = "*"
_BUILT_IN = Path(__file__).parents[1] / "data" / "model"
_TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods")
_FALL = {"full_from": (1.0, 12.0), "fall_per_degree": (1.0, 100.0)}
# Each table's columns of text, and its columns of numbers with their hard limits.
_PARTS: dict[str, tuple[tuple[str, ...], dict[str, tuple[float, float]]]] = {
    "vulnerability": (("class",), {"v": (-0.1, 1.1), "q": (1.0, 5.0), "people_per_building": (0.1, 5000.0)}),
    "casualties": (("class",), {"grade": (1.0, 5.0)} | dict.fromkeys(OUTCOMES, (0.0, 1.0)) | _FALL),
    "building_mix": (("country", "setting", "class"), {"share": (0, 1)}),
    "taxonomy": (("pattern", "class"), {"share": (0, 1)}),
    "pager": (("country",), {"theta": (5, 100), "beta": (0.01, 1), "g": (0.1, 5)}),
    "settings": (("name",), {"value": (0, 1e8)}),
}
_MAY_BE_EMPTY = (*OUTCOMES[1:], *_FALL)
_SETTINGS = {
    **{f"indoors_{period}": (0.0, 1.0) for period in PERIODS},
    "vulnerability_sigma": (0.0, 0.5),
    "casualty_ln_sigma": (0.0, 3.0),
    "damage_from_intensity": (1.0, 7.0),
    "urban_from_people": (0.0, 1e8),
}


@dataclass(frozen=True, eq=False, kw_only=True)
class LossModel:
    """The tables that turn intensity into damage and casualties. `read_loss_model` makes one.

    Attributes
    ----------
    classes : tuple of str
        The names of the vulnerability classes.
    vulnerability, ductility : ndarray
        The vulnerability index V and the ductility index Q of each class.
    people_per_building : ndarray
        The residents of one building of each class.
    consequences : ndarray
        The shares of people who are killed, injured and homeless, as `[outcome, class, grade]`. NaN is not estimated.
    full_from : ndarray
        The intensity from which the shares of killed and injured apply in full, as `[class, grade]`.
    fall_per_degree : ndarray
        The factor by which those shares fall with each degree below that, as `[class, grade]`.
    mixes : mapping
        The classes' shares of the people, by country and "urban" or "rural".
    taxonomy : mapping of str to ndarray
        The classes' shares, by a pattern of building types.
    pager : mapping of str to Fatality
        PAGER's parameters, by country.
    settings : mapping of str to float
        The values of settings.csv, by name.
    files : mapping of str to Path
        The file of each table.
    table_notes : tuple of Note
        The assumptions and warnings from reading the user's tables.
    inputs : mapping of Path to str
        The checksum of each of the user's tables.
    """

    classes: tuple[str, ...]
    vulnerability: Floats
    ductility: Floats
    people_per_building: Floats
    consequences: Floats
    full_from: Floats
    fall_per_degree: Floats
    mixes: Mapping[tuple[str, str], Floats]
    taxonomy: Mapping[str, Floats]
    pager: Mapping[str, Fatality]
    settings: Mapping[str, float]
    files: Mapping[str, Path]
    table_notes: tuple[Note, ...] = ()

    @property
    def inputs(self) -> dict[Path, str]:
        return {path: checksum(path) for path in self.files.values() if _BUILT_IN not in path.parents}

    def consequences_at(self, intensity: Floats) -> Floats:
        """Compute the shares of people who are killed, injured and homeless at given intensities.

        Parameters
        ----------
        intensity : ndarray
            A one-dimensional array of intensities, in MSK-64 degrees.

        Returns
        -------
        ndarray
            The shares, as `[outcome, class, intensity, grade]`.
        """
        below = np.maximum(self.full_from[:, None] - intensity[:, None], 0)
        casualties = self.fall_per_degree[:, None] ** -below
        return floats(self.consequences[:, :, None] * [casualties, casualties, np.ones_like(casualties)])

    def mix(self, country: str, setting: str) -> Floats:
        """Look up the usual mix of buildings.

        Parameters
        ----------
        country : str
            A two-letter ISO code. A country that is not listed gets the default mix.
        setting : str
            "urban" or "rural".

        Returns
        -------
        ndarray
            Each class's share of the people.
        """
        return self.mixes.get((country, setting), self.mixes[ANY, setting])

    def shares_of(self, label: str) -> Floats | None:
        """Map a building type to vulnerability classes.

        Parameters
        ----------
        label : str
            A class's own name, or a type. The first pattern of the taxonomy that matches it is used.

        Returns
        -------
        ndarray or None
            Each class's share; None if nothing matches.
        """
        names = [name.casefold() for name in self.classes]
        if label.casefold() in names:
            return floats(np.eye(len(names))[names.index(label.casefold())])
        return next(
            (shares for key, shares in self.taxonomy.items() if fnmatchcase(label.casefold(), key.casefold())), None
        )

    def notes(self) -> list[Note]:
        """Give the assumptions and warnings that a result should state when it uses this model."""
        notes = [
            assumption("loss_model", least=self.settings["damage_from_intensity"], table=self.files["casualties"].name)
        ]
        user_tables = [path.name for path in self.inputs]
        if user_tables:
            notes.append(assumption("own_tables", files=abridge(user_tables)))
        return [*notes, *self.table_notes]


def write_loss_model(folder: str | PathLike[str], *, overwrite: bool = False) -> None:
    """Write the built-in tables of the loss model as CSV files, to edit and read back with `read_loss_model`.

    Parameters
    ----------
    folder : str or path-like
        The folder to write.
    overwrite : bool, optional
        Whether to replace files of the same names in a folder that is not empty.
    """
    with whole_folder(Path(folder), overwrite=overwrite) as scratch:
        for path in _BUILT_IN.glob("*.csv"):
            (scratch / path.name).write_text(path.read_text(encoding="utf-8"), encoding="utf-8-sig")


def model_tables(folder: str | PathLike[str] | None, casualties: str | None) -> list[tuple[Path, list[Field]]]:
    """The user's own tables among those that `read_loss_model` would read, each with its fields."""
    return [(path, _fields(part)) for part, path in _files(folder, casualties).items() if path.parent != _BUILT_IN]


def _files(folder: str | PathLike[str] | None, casualties: str | None) -> dict[str, Path]:
    files = {part: _BUILT_IN / f"{part}.csv" for part in _PARTS}
    if folder:
        files |= _user_files(Path(folder))
    if casualties is not None:
        named = {path.stem.removeprefix("casualties_"): path for path in sorted(_BUILT_IN.glob("casualties_*.csv"))}
        named["regional"] = _BUILT_IN / "casualties.csv"
        # The folder's copy may have been edited.
        if folder:
            copies = {name: Path(folder) / path.name for name, path in named.items()}
            named |= {name: path for name, path in copies.items() if path.is_file()}
        if casualties not in named and not Path(casualties).suffix:
            raise InputError.from_code(
                "loss_casualty_table_unknown", remedy=choose_from(casualties, named), casualties=casualties
            )
        files["casualties"] = named.get(casualties, Path(casualties))
    return files


def read_loss_model(
    folder: str | PathLike[str] | None = None,
    *,
    casualties: str | None = None,
    columns: Mapping[str, str] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> LossModel:
    """Read the built-in tables of the loss model, with the user's tables in place of some.

    Parameters
    ----------
    folder : str or path-like, optional
        The folder of the user's tables, which are named as `write_loss_model` names them.
    casualties : str, optional
        A built-in table of casualties ("regional", "mmsk86", "hazus" or "coburn-spence"), or a file.
    columns : mapping of str to str, optional
        Headers by field, for those of the user's tables that have them.
    sheet : str, optional
        The sheet, for those of the user's workbooks that have it.
    encoding : str, optional
        The encoding of the user's text tables. It is detected by default.

    Returns
    -------
    LossModel
        The model.

    Examples
    --------
    >>> read_loss_model().classes[:3]
    ('A', 'B', 'C')
    """
    files = _files(folder, casualties)
    tables = _Tables(files, TableOptions(columns or {}, sheet, encoding))
    table, values = tables.read("vulnerability")
    classes = tuple(table.text("class"))
    table.refuse(np.array([classes.count(name) > 1 or not name for name in classes]), "class", "loss_class_repeated")
    mixes = _shares(*tables.read("building_mix"), ["country", "setting"], classes)
    for setting in ("urban", "rural"):
        if (ANY, setting) not in mixes:
            raise InputError.from_code("loss_default_mix_missing", file=files["building_mix"], setting=setting)
    pager, rates = tables.read("pager")
    tables.note_repeats(pager, _countries(pager))
    consequences, settings = _consequences(tables, classes), _settings(tables)
    taxonomy = _shares(*tables.read("taxonomy"), ["pattern"], classes)
    return LossModel(
        classes=classes,
        vulnerability=values["v"],
        ductility=values["q"],
        people_per_building=values["people_per_building"],
        **consequences,
        mixes={(country, setting): shares for (country, setting), shares in mixes.items()},
        taxonomy={pattern: shares for (pattern,), shares in taxonomy.items()},
        pager={
            code: Fatality(*row)
            for code, row in zip(_countries(pager), floats(list(rates.values())).T.tolist(), strict=True)
        },
        settings=settings,
        files=files,
        table_notes=tuple(tables.notes),
    )


def _user_files(folder: Path) -> dict[str, Path]:
    tables = sorted(path for path in folder.glob("*") if path.suffix.lower() in _TABLE_SUFFIXES)
    files: dict[str, Path] = {}
    for path in (path for path in tables if not path.name.startswith(("casualties_", "~$"))):
        if path.stem.lower() not in _PARTS or path.stem.lower() in files:
            raise InputError.from_code("loss_table_unknown", file=path, remedy=choose_from(path.stem, _PARTS))
        files[path.stem.lower()] = path
    if not files:
        raise InputError.from_code("loss_folder_empty", file=folder)
    return files


def _fields(part: str) -> list[Field]:
    texts, limits = _PARTS[part]
    return [Field(name, name.replace("_", " ")) for name in (*texts, *limits)]


class _Tables:
    """Reads the tables, and gathers the notes on the user's own."""

    def __init__(self, files: Mapping[str, Path], options: TableOptions) -> None:
        self.files = files
        self.notes: list[Note] = []
        user_tables = [part for part, path in files.items() if path.parent != _BUILT_IN]
        shared = options.shared_among(*((files[part], _fields(part)) for part in user_tables)) if user_tables else []
        self._options = dict(zip(user_tables, shared, strict=True))

    def read(self, part: str) -> tuple[Table, dict[str, Floats]]:
        fields, limits = _fields(part), _PARTS[part][1]
        required = [field.name for field in fields if field.name not in _FALL]
        options = self._options.get(part, TableOptions())
        table = read_table(self.files[part], fields, required=required, **options.keywords)
        ranged = [name for name in limits if name in MODEL_RANGES]
        for name in ranged:
            _refuse_other_unit(table, name, *limits[name])
        values = checked_numbers(table, limits)
        for name in limits:
            if name not in _MAY_BE_EMPTY:
                table.refuse(np.isnan(values[name]), name, "loss_value_missing")
        if part in self._options:
            self.notes += table.notes
            for name in ranged:
                given = values[name][np.isfinite(values[name])].tolist()
                self.notes += [note.about(table.name) for note in MODEL_RANGES[name].warnings(name, *given)]
        return table, values

    def note_repeats(self, table: Table, keys: Sequence[object]) -> None:
        is_replaced = np.array([key in keys[row + 1 :] for row, key in enumerate(keys)])
        if is_replaced.any():
            self.notes.append(warning("model_rows_replaced", **table.listing(is_replaced)))


def _refuse_other_unit(table: Table, name: str, low: float, high: float) -> None:
    """Refuse values above a column's hard limit, if another unit, such as percent, would explain them."""
    numbers, plausible = table.numbers(name), MODEL_RANGES[name]
    is_high = numbers > high
    if not is_high.any():
        return
    value = float(numbers[is_high][0])
    for mix_up in plausible.mix_ups:
        converted = value * mix_up.factor
        if converted in plausible:
            table.refuse(
                is_high,
                name,
                "loss_value_in_other_unit",
                low=low,
                high=high,
                value=value,
                other=term(mix_up.name),
                converted=converted,
            )


def _class_numbers(table: Table, classes: Sequence[str]) -> list[int]:
    names = table.text("class")
    unknown = np.array([name not in classes for name in names])
    table.refuse(unknown, "class", "loss_class_unknown", classes=", ".join(classes))
    return [classes.index(name) for name in names]


def _countries(table: Table) -> list[str]:
    codes = [code.upper() for code in table.text("country")]
    is_wrong = np.array([not re.fullmatch(r"[A-Z]{2}|\*", code) for code in codes])
    table.refuse(is_wrong, "country", "country_code_malformed")
    return codes


def _refuse_unreachable(table: Table) -> None:
    patterns = [pattern.casefold() for pattern in table.text("pattern")]
    is_hidden = [any(fnmatchcase(key, other) for other in patterns[: patterns.index(key)]) for key in patterns]
    table.refuse(np.array(is_hidden), "pattern", "loss_pattern_unreachable")


def _shares(
    table: Table, values: Mapping[str, Floats], keys: Sequence[str], classes: Sequence[str]
) -> dict[tuple[str, ...], Floats]:
    shares_by_key: dict[tuple[str, ...], Floats] = {}
    rows = list(zip(*(_countries(table) if key == "country" else table.text(key) for key in keys), strict=True))
    if "pattern" in keys:
        _refuse_unreachable(table)
    for key, number, share in zip(rows, _class_numbers(table, classes), values["share"], strict=True):
        shares_by_key.setdefault(key, np.zeros(len(classes)))[number] += share
    is_wrong_sum = np.array([abs(shares_by_key[key].sum() - 1) > 0.011 for key in rows])
    table.refuse(is_wrong_sum, keys[0], "loss_shares_sum")
    if "setting" in keys:
        table.refuse(~np.isin(table.text("setting"), ("urban", "rural")), "setting", "loss_mix_setting_unknown")
    return {key: shares / shares.sum() for key, shares in shares_by_key.items()}


def _consequences(tables: _Tables, classes: Sequence[str]) -> dict[str, Any]:
    """A row for the class * holds for those that have none of their own."""
    table, values = tables.read("casualties")
    tables.note_repeats(table, list(zip(table.text("class"), values["grade"].tolist(), strict=True)))
    light = values["killed"][values["grade"] <= 2].tolist()
    tables.notes += [note.about(table.name) for note in KILLED_AT_LIGHT_DAMAGE.warnings("killed", *light)]
    table.refuse(values["grade"] % 1 > 0, "grade", "loss_grade_fractional")
    is_too_many = values["killed"] + values["injured"] > 1 + 1e-9
    table.refuse(is_too_many, "injured", "loss_casualties_exceed_people")
    is_half = np.isnan(values["full_from"]) != np.isnan(values["fall_per_degree"])
    table.refuse(is_half, "grade", "loss_fall_incomplete")
    columns = floats([*(values[name] for name in OUTCOMES), *(np.nan_to_num(values[name], nan=1) for name in _FALL)])
    numbers = np.array(_class_numbers(table, [*classes, ANY]))
    rates, is_given = np.zeros((len(columns), len(classes), 6)), np.zeros((len(classes), 6), dtype=bool)
    for row in np.argsort(-numbers, kind="stable"):
        is_any_class = numbers[row] == len(classes)
        class_slice = slice(None) if is_any_class else slice(numbers[row], numbers[row] + 1)
        grade = int(values["grade"][row])
        rates[:, class_slice, grade] = columns[:, row, None]
        is_given[class_slice, grade] = True
    if not is_given[:, 1:].all():
        number, missing = np.argwhere(~is_given[:, 1:])[0]
        raise InputError.from_code("loss_grade_missing", file=table.path, name=classes[number], grade=missing + 1)
    rates[np.isnan(rates).any(axis=(1, 2))] = np.nan
    return {"consequences": rates[:3], "full_from": rates[3], "fall_per_degree": np.maximum(rates[4], 1)}


def _settings(tables: _Tables) -> dict[str, float]:
    """A user's file need hold only those that it changes."""
    settings: dict[str, float] = {}
    if tables.files["settings"].parent != _BUILT_IN:
        settings = _settings(_Tables({"settings": _BUILT_IN / "settings.csv"}, TableOptions()))
    table, values = tables.read("settings")
    tables.note_repeats(table, table.text("name"))
    # The reader takes a row without a number for a remark.
    unset = [cells[0].strip() for cells in table.remarks.values() if cells and cells[0].strip() in _SETTINGS]
    if unset:
        tables.notes.append(warning("model_settings_empty", file=table.name, names=abridge(unset)))
    for name, value, row in zip(table.text("name"), values["value"].tolist(), table.rows, strict=True):
        with located(table.path, at_row(row)):
            if name not in _SETTINGS:
                raise InputError.from_code("loss_setting_unknown", remedy=choose_from(name, _SETTINGS), name=name)
            require_possible(joined([name]), value, _SETTINGS[name], MODEL_RANGES[name])
        tables.notes += [note.about(table.name) for note in MODEL_RANGES[name].warnings(name, value)]
        settings[name] = value
    return settings
