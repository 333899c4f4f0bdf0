"""Modulus reduction and damping curves: how a soil's shear modulus falls, and its damping rises, with strain."""

import math
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

import numpy as np

from isoseist.core.arrays import Floats, floats
from isoseist.core.errors import InputError
from isoseist.core.notes import Note, warning
from isoseist.files.tables.cells import tidy
from isoseist.files.tables.headers import Field
from isoseist.files.tables.read import read_table
from isoseist.site.column_checks import plausible_numbers

ATMOSPHERE_KPA = 101.325
CURVE_FIELDS = (
    Field("name", "name, curves, soil, название, грунт"),
    Field("strain_pct", "strain pct, strain, деформация"),
    Field("modulus_ratio", "modulus ratio, g gmax, g g0, g over gmax"),
    Field("damping_pct", "damping pct, damping, затухание"),
)
# Curves reach 1 to 10 %, which as a fraction is no more than this.
_LARGEST_AS_FRACTION = 0.1
_RANGES = {"strain_pct": (1e-7, 100.0), "modulus_ratio": (1e-4, 1.0), "damping_pct": (0.0, 45.0)}


@dataclass(frozen=True, eq=False)
class Curves:
    """A soil's modulus reduction and damping curves, linear in the logarithm of strain and constant beyond their ends.

    Attributes
    ----------
    modulus_ratio : ndarray
        Rows of shear strain in % and G/Gmax.
    damping_pct : ndarray
        Rows of shear strain in % and damping ratio in %.
    notes : tuple of Note
        The warnings and assumptions of the table that they were read from.
    """

    modulus_ratio: Floats
    damping_pct: Floats
    notes: tuple[Note, ...] = ()

    def at(self, strain_pct: float) -> tuple[float, float]:
        """Give G/Gmax and the damping ratio in % at a shear strain in %."""
        ratio, damping = (
            np.interp(math.log(max(strain_pct, 1e-12)), np.log(curve[:, 0]), curve[:, 1])
            for curve in (self.modulus_ratio, self.damping_pct)
        )
        return float(ratio), float(damping)

    @property
    def last_strain_pct(self) -> float:
        """The strain in % at which the shorter curve ends; infinite for a linear soil."""
        if len(self.modulus_ratio) == 1:
            return math.inf
        return float(min(self.modulus_ratio[-1, 0], self.damping_pct[-1, 0]))


def constant(damping_pct: float) -> Curves:
    return Curves(floats([[1.0, 1.0]]), floats([[1.0, damping_pct]]))


def darendeli(mean_stress_kpa: float, plasticity_index: float, ocr: float) -> Curves:
    """Give the curves of Darendeli (2001) at 1 Hz and ten cycles."""
    stress, strain, curvature = mean_stress_kpa / ATMOSPHERE_KPA, np.logspace(-4, 0.5, 91), 0.919
    reference = (0.0352 + 0.001 * plasticity_index * ocr**0.3246) * stress**0.3483
    ratio = 1 / (1 + (strain / reference) ** curvature)
    minimum_damping = (0.8005 + 0.0129 * plasticity_index * ocr**-0.1069) * stress**-0.2889
    hyperbolic = (
        100 / np.pi * (4 * (strain - reference * np.log1p(strain / reference)) * (strain + reference) / strain**2 - 2)
    )
    terms = ((-1.1143, 1.8618, 0.2523), (0.0805, -0.071, -0.0095), (-0.0005, 0.0002, 0.0003))
    masing = sum(np.polyval(term, curvature) * hyperbolic**power for power, term in enumerate(terms, start=1))
    damping = np.maximum.accumulate((0.6329 - 0.00566 * math.log(10)) * ratio**0.1 * masing) + minimum_damping
    return Curves(np.column_stack([strain, ratio]), np.column_stack([strain, damping]))


def _soils(cells: Sequence[str]) -> list[str]:
    """Give each name as it was first spelt. An empty cell, as under a merged one, takes the name above."""
    spelt: dict[str, str] = {}
    names: list[str] = []
    for cell in cells:
        key = " ".join(tidy(cell).casefold().replace("ё", "е").split()).rstrip(".")
        names.append(names[-1] if names and not cell else spelt.setdefault(key, cell))
    return names


def read_curves(
    path: str | PathLike[str],
    *,
    columns: Mapping[str, str] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> dict[str, Curves]:
    """Read the modulus reduction and damping curves of soils.

    Parameters
    ----------
    path : str or path-like
        Rows of `name`, `strain_pct`, `modulus_ratio` and `damping_pct`. Either of the last two may be empty in a row.
    columns : mapping of str to str, optional
        The header of each field that is not recognised, by the name of the field.
    sheet : str, optional
        The sheet of a workbook; found by default.
    encoding : str, optional
        The encoding of a text file; found by default.

    Returns
    -------
    dict of str to Curves
        The curves by the soil's name, for `ResponseSettings`.
    """
    required = [field.name for field in CURVE_FIELDS]
    table = read_table(Path(path), CURVE_FIELDS, required=required, columns=columns, sheet=sheet, encoding=encoding)
    values, notes = plausible_numbers(table, _RANGES)
    names, curves = np.array(_soils(table.text("name"))), {}
    table.refuse(np.isnan(values["strain_pct"]), "strain_pct", "soil_curves_strain_missing")
    table.refuse(names == "", "name", "soil_curves_name_missing")
    is_alone = np.isin(names, [name for name, rows in Counter(names).items() if rows == 1])
    table.refuse(is_alone, "name", "soil_curves_single_row")
    if values["strain_pct"].max() < 0.06 and not re.search("%|pct", table.label("strain_pct")):
        table.refuse(names != "", "strain_pct", "soil_curves_strain_fraction")
    elif values["strain_pct"].max() <= _LARGEST_AS_FRACTION:
        notes.append(warning("curves_strain_small", file=table.name, strain=float(values["strain_pct"].max())))
    for name in dict.fromkeys(names.tolist()):
        rows = np.flatnonzero(names == name)
        pairs = [
            np.column_stack([values["strain_pct"], values[key]])[rows[np.argsort(values["strain_pct"][rows])]]
            for key in list(_RANGES)[1:]
        ]
        modulus, damping = (pair[np.isfinite(pair[:, 1])] for pair in pairs)
        if not len(modulus) or not len(damping) or (len(damping) > 1 and damping[:, 1].max() < 0.5):
            raise InputError.from_code("soil_curves_incomplete", file=path, name=name)
        curves[name] = Curves(modulus, damping, (*table.notes, *notes))
    return curves
