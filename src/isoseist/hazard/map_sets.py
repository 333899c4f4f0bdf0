"""The mean hazard maps of one run, taken from its result or read from the folder that it wrote."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path

import numpy as np

from isoseist.core.arrays import Floats
from isoseist.core.errors import InputError, located
from isoseist.core.grid import Grid
from isoseist.core.measure import Measure
from isoseist.core.notes import Note, warning
from isoseist.core.poisson import return_period_years
from isoseist.core.sites import Sites
from isoseist.core.spelling import renamed_settings
from isoseist.files.tables.headers import Field
from isoseist.files.tables.read import read_table
from isoseist.files.text import checksum, read_json
from isoseist.hazard.run import HazardResult

_COLUMNS = ("lon", "lat", "measure", "poe", "value")


@dataclass(frozen=True, eq=False, kw_only=True)
class MapSet:
    """The mean hazard maps of one run.

    Attributes
    ----------
    sites : Sites
        The sites of the maps.
    return_periods_years : sequence of float
        The maps' return periods, in years.
    maps : mapping of Measure to ndarray
        `maps[measure][site, return period]`, in the measure's unit; NaN where a map has no value.
    title, remark : str
        The study's title, and the remark that is printed on its figures.
    towns : Sites or None
        The towns to label on a map.
    translations : mapping of str to mapping of str to str
        Translations of the user's own texts, by language.
    notes : sequence of Note
        The run's notes. A stored run has only its warnings.
    inputs : mapping of Path to str
        The SHA-256 checksum of each input file.
    """

    sites: Sites
    return_periods_years: Sequence[float]
    maps: Mapping[Measure, Floats]
    title: str = ""
    remark: str = ""
    towns: Sites | None = None
    translations: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    notes: Sequence[Note] = ()
    inputs: Mapping[Path, str] = field(default_factory=dict)


def maps_of(result: HazardResult) -> MapSet:
    study = result.study
    return MapSet(
        sites=study.sites,
        return_periods_years=study.return_periods_years,
        maps={hazard.measure: hazard.maps for hazard in result.at_sites.values()},
        title=study.title,
        remark=study.remark,
        towns=study.towns,
        translations=study.translations,
        notes=result.notes,
        inputs=study.inputs,
    )


def read_maps(folder: str | PathLike[str]) -> MapSet:
    """Read the mean hazard maps of a stored run, for `compare_hazard`.

    Parameters
    ----------
    folder : str or path-like
        A folder that `isoseist hazard run` or `write_hazard` wrote. Its summary.json and maps.csv are read.

    Returns
    -------
    MapSet
        The maps, with the run's title and warnings.
    """
    summary_path, maps_path = Path(folder) / "summary.json", Path(folder) / "maps.csv"
    summary = read_json(summary_path)
    try:
        results, is_hazard = summary["results"], (summary["kind"], summary["format"]) == ("hazard", 1)
        years, warnings = float(results["time_span_years"]), [str(note["message"]) for note in summary["warnings"]]
        title, remark = str(results["title"]), str(results["remark"])
    except (KeyError, TypeError, ValueError):
        is_hazard = False
    if not is_hazard:
        raise InputError.from_code("hazard_not_a_result", file=summary_path)
    with renamed_settings(columns=None, sheet=None, encoding=None):
        table = read_table(maps_path, [Field(name, name) for name in _COLUMNS], required=_COLUMNS)
    lon, lat, poe, value = (table.numbers(name) for name in ("lon", "lat", "poe", "value"))
    table.refuse(~((poe > 0) & (poe < 1)), "poe", "hazard_stored_poe_invalid")
    places, site = np.unique(np.column_stack([lat, lon]), axis=0, return_inverse=True)
    poes, column = np.unique(-poe, return_inverse=True)
    with located(maps_path):
        canonical = {cell: Measure.named(cell).name for cell in set(table.text("measure"))}
    names, measure = np.unique([canonical[cell] for cell in table.text("measure")], return_inverse=True)
    maps = np.full((len(names), len(places), len(poes)), np.nan)
    maps[measure, site.ravel(), column] = value
    with located(maps_path):
        return MapSet(
            sites=Sites(places[:, 1], places[:, 0], grid=Grid.through(places[:, 1], places[:, 0])),
            return_periods_years=[return_period_years(-poe, years) for poe in poes.tolist()],
            maps=dict(zip(map(Measure.named, names.tolist()), maps, strict=True)),
            title=title,
            remark=remark,
            notes=[warning("stored_warning", message=message) for message in warnings],
            inputs={path: checksum(path) for path in (summary_path, maps_path)},
        )
