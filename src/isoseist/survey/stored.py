"""The resistivities in the folder that `survey resistivity` wrote."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path

import numpy as np

from isoseist.core.arrays import Floats, Mask
from isoseist.core.errors import InputError
from isoseist.files.tables.headers import Field
from isoseist.files.tables.read import read_table
from isoseist.files.text import checksum, read_json

KIND, FORMAT = "resistivity", 1


@dataclass(frozen=True, eq=False, kw_only=True)
class Ground:
    """Resistivities at scattered points under a line.

    Attributes
    ----------
    chainage_m, depth_m : ndarray
        The points' distances along the line and their depths, in m.
    ohm_m : ndarray
        The resistivities, in Ω·m. They are apparent ones if the line was not inverted.
    is_covered : ndarray of bool
        Which points the data constrain.
    spacing_m : float
        The electrode spacing, in m.
    chi2 : float or None
        The inversion's χ²; None if the line was not inverted.
    inputs : mapping of Path to str
        The checksum of each file that was read.
    """

    chainage_m: Floats
    depth_m: Floats
    ohm_m: Floats
    is_covered: Mask
    spacing_m: float
    chi2: float | None
    inputs: Mapping[Path, str] = field(default_factory=dict)


def read_ground(folder: str | PathLike[str]) -> Ground:
    """Read the resistivities under a line from its folder of results.

    Parameters
    ----------
    folder : str or path-like
        The folder that `survey resistivity` or `write_resistivity` wrote.

    Returns
    -------
    Ground
        The section, or the pseudo-section if the line was not inverted.
    """
    given = Path(folder)
    summary = given / "summary.json" if given.is_dir() else given.parent / "summary.json"
    try:
        content = read_json(summary) if summary.is_file() and given.exists() else {}
        if (content["kind"], content["format"]) != (KIND, FORMAT):
            raise KeyError
        spacing, chi2 = float(content["results"]["spacing_m"]), content["results"]["chi2"]
        chi2 = None if chi2 is None else float(chi2)
    except (KeyError, TypeError, ValueError) as error:
        raise InputError.from_code("survey_result_invalid", file=folder) from error
    if chi2 is None:
        path, names = summary.with_name("readings.csv"), ["chainage_m", "depth_m", "apparent_ohm_m"]
    else:
        path, names = summary.with_name("section.csv"), ["chainage_m", "depth_m", "resistivity_ohm_m", "covered"]
    table = read_table(path, [Field(name, name) for name in names], required=names)
    columns = [table.numbers(name) for name in names]
    for name, values in zip(names, columns, strict=True):
        table.refuse(np.isnan(values) | ("ohm" in name) & (values <= 0), name, "survey_result_value_invalid")
    return Ground(
        chainage_m=columns[0],
        depth_m=columns[1],
        ohm_m=columns[2],
        is_covered=columns[-1] > 0,
        spacing_m=spacing,
        chi2=chi2,
        inputs={path: checksum(path)},
    )
