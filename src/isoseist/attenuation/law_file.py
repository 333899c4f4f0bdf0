"""Laws, ellipses and weighted sets of laws as TOML files, and finding any of them by name or path."""

import math
import re
from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from isoseist.attenuation.ellipses import ELLIPSES, Ellipse, FixedRatio, VaryingRatio
from isoseist.attenuation.linear import LinearEquation
from isoseist.attenuation.model import CRUSTAL_DEPTHS_KM, Model, Validity
from isoseist.attenuation.plausible import ELLIPSE_KEYS, LAW_KEYS
from isoseist.attenuation.registry import built_in_names, get_model, model_names, usable_plugins
from isoseist.attenuation.schema import EllipseFile, LawFile, LawRange, LawSetFile
from isoseist.core.errors import InputError, at_key, choose_from, located
from isoseist.core.magnitude import Scale
from isoseist.core.notes import Note, warning
from isoseist.core.plausible import PlausibleRange
from isoseist.core.setting_checks import checking_settings
from isoseist.core.weights import normalised
from isoseist.examples.simulated import simulation_notes
from isoseist.files.formats.settings import validate_settings
from isoseist.files.formats.toml import read_toml, write_toml
from isoseist.files.tables.cells import parse_number
from isoseist.files.text import checksum, named_file

FORMAT = 1
CIRCLE = "circle"


def is_law_file(name: str | PathLike[str]) -> bool:
    return str(name).strip().lower().endswith(".toml")


def find_law(name: str | PathLike[str]) -> Model:
    """Find a law by its name, or read it from a file.

    Parameters
    ----------
    name : str or path-like
        A built-in or installed name, a .toml file, or the folder of a fit.

    Returns
    -------
    Model
        The law.

    Examples
    --------
    >>> find_law("shebalin1968").formula
    'I = 1.5 M − 3.5 lg R + 3'
    """
    if is_law_file(name):
        return read_law(name)
    if str(name) in model_names() or not Path(name).exists():
        return get_model(str(name))
    fitted = Path(name) / "law.toml"
    if fitted.is_file():
        return read_law(fitted)
    raise InputError.from_code("law_file_unrecognised", file=name)


def find_ellipse(name: str | float | PathLike[str]) -> Ellipse | None:
    """Find a shape of isoseismals by its name or its axis ratio, or read it from a file.

    Parameters
    ----------
    name : str or float or path-like
        A built-in name, "circle", the ratio of the major to the minor axis, or a .toml file.

    Returns
    -------
    Ellipse or None
        The shape; None for "circle".

    Examples
    --------
    >>> find_ellipse(1.5).elongation
    1.5
    """
    text = str(name).strip()
    if is_law_file(text):
        return read_ellipse(text)
    if re.fullmatch(r"-?[\d.,]*\d", text):
        try:
            return FixedRatio(parse_number(text))
        except ValueError as error:
            if isinstance(error, InputError):
                raise
    if text != CIRCLE and text not in ELLIPSES:
        raise InputError.from_code("ellipse_unknown", text=text, choices=choose_from(text, [*ELLIPSES, CIRCLE]))
    return ELLIPSES.get(text)


def read_law(path: str | PathLike[str]) -> LinearEquation:
    """A law that `isoseist attenuation fit` wrote, or one typed in that form."""
    path = Path(path)
    with located(path):
        return _law(_read_content(path, "law"), path)


def read_ellipse(path: str | PathLike[str]) -> VaryingRatio:
    path = Path(path)
    with located(path):
        content = validate_settings(EllipseFile, _read_content(path, "ellipse"), path)
        arguments = _common_arguments(content, path)
        with _checking_keys(content, ELLIPSE_KEYS, {}) as warnings:
            arguments["remarks"] += tuple(note.about(path.name) for note in warnings)
            return VaryingRatio(**arguments)


def read_laws(path: Path) -> tuple[list[tuple[float, Model]], list[Note], list[Path]]:
    """Read the weighted laws of a file that holds one law or a ranking. Give also its notes and the files it names."""
    with located(path):
        content = _read_content(path, "law", "equations")
        if content.get("kind", "law") == "law":
            return [(1.0, _law(content, path))], [], []
        entries = validate_settings(LawSetFile, content, path).equations
        laws: list[Model] = []
        files = []
        for entry in entries:
            if entry.file is None:
                laws.append(get_model(entry.name))
            else:
                files.append(named_file(entry.file, path))
                laws.append(read_law(files[-1]))
        weights, notes = normalised([law.name for law in laws], [entry.weight for entry in entries])
    return list(zip(weights, laws, strict=True)), notes, files


def _read_content(path: Path, *kinds: str) -> Mapping[str, Any]:
    """Read a TOML file, which must be of one of these kinds."""
    content = read_toml(path, FORMAT)
    kind = content.get("kind", "law")
    if kind not in kinds:
        raise InputError.from_code("law_file_wrong_kind", kind=str(kind)[:60], needed=kinds[0])
    return content


def _common_arguments(content: EllipseFile, path: Path) -> dict[str, Any]:
    """The arguments that `LinearEquation` and `VaryingRatio` both take."""
    name = path.stem if content.name is None else content.name
    scale = Scale(content.scale)
    if name in built_in_names() or name in ELLIPSES:
        raise InputError.from_code("law_name_taken", where=at_key("name"), name=name)
    remarks = simulation_notes({path: checksum(path)})
    if content.scale_is_assumed:
        remarks.append(assumed_scale_note(name, scale))
    return {
        "name": name,
        "coefficients": content.coefficients,
        "scale": scale,
        "sigma": content.sigma,
        "reference": content.reference,
        "remarks": tuple(remarks),
    }


def _law(raw_content: Mapping[str, Any], path: Path) -> LinearEquation:
    content = validate_settings(LawFile, raw_content, path)
    ranges = content.range or LawRange()
    min_magnitude, max_magnitude = ranges.magnitude or (-math.inf, math.inf)
    min_depth_km, max_depth_km = ranges.depth_km or CRUSTAL_DEPTHS_KM
    max_distance_km = math.inf if ranges.distance_km is None else ranges.distance_km
    validity = observed_validity((min_magnitude, max_magnitude), (min_depth_km, max_depth_km), max_distance_km)
    arguments = _common_arguments(content, path)
    optional = content.model_dump(include={"sigma_between", "fixed_depth_km"})
    range_values = {f"range.{key}": value for key, value in ranges}
    if arguments["scale"] is Scale.K:
        del range_values["range.magnitude"]
    with _checking_keys(content, LAW_KEYS, optional | range_values) as warnings:
        arguments["remarks"] += tuple(note.about(path.name) for note in warnings)
        return LinearEquation(**arguments, **optional, validity=validity)


def _checking_keys(
    content: EllipseFile, ranges: Mapping[str, PlausibleRange], other_values: Mapping[str, Any]
) -> AbstractContextManager[list[Note]]:
    """Check a typed file's values. Fitted values cannot be in a wrong unit, and 0 leaves out a term or the scatter."""
    values: dict[str, Any] = {f"coefficients.{name}": value for name, value in content.coefficients.items()}
    values |= {"sigma": content.sigma, **other_values}
    checked = {key: ranges[key] for key, value in values.items() if key in ranges and value and content.fit is None}
    return checking_settings(checked, values, name_of=str)


def observed_validity(magnitude: tuple[float, float], depth_km: tuple[float, float], distance_km: float) -> Validity:
    """A fitted law is used throughout the crust like a built-in one, with a warning outside its data's depths."""
    used_depth_km = (CRUSTAL_DEPTHS_KM[0], max(CRUSTAL_DEPTHS_KM[1], depth_km[1]))
    return Validity(magnitude, used_depth_km, distance_km, observed_depth_km=depth_km)


def assumed_scale_note(name: str, scale: Scale) -> Note:
    return warning("law_scale_assumed", name=name, scale=scale)


def write_law(
    law: LinearEquation | VaryingRatio, path: str | PathLike[str], fit: Mapping[str, object] | None = None
) -> None:
    """Write a law or an axis-ratio relation as a TOML file, which `find_law` or `find_ellipse` reads.

    Parameters
    ----------
    law : LinearEquation or VaryingRatio
        What to write.
    path : str or path-like
        The file.
    fit : mapping of str to object, optional
        Statistics of the fit to keep in the file. They are for people, and are not read back.
    """
    content: dict[str, object] = {
        "format": FORMAT,
        "kind": "ellipse",
        "name": law.name,
        "reference": law.reference or None,
        "scale": law.scale,
        "scale_is_assumed": any(note.code == "law_scale_assumed" for note in law.remarks) or None,
        "sigma": law.sigma,
        "coefficients": law.coefficients,
    }
    if isinstance(law, LinearEquation):
        validity = law.validity
        ranges = {
            "magnitude": validity.magnitude,
            "depth_km": validity.supported_depth_km,
            "distance_km": validity.distance_km,
        }
        content |= {"kind": "law", "sigma_between": law.sigma_between, "fixed_depth_km": law.fixed_depth_km}
        content["range"] = {key: limits for key, limits in ranges.items() if np.isfinite(np.asarray(limits)).all()}
    write_toml(Path(path), content | {"fit": fit}, law.formula)


def write_laws(weighted: Sequence[tuple[float, Model]], path: Path) -> list[Model]:
    """Write a weighted set for a study, with a file for each fitted law. Return the laws that no file can hold."""
    entries, unwritable = [], []
    known_models = [*map(get_model, built_in_names()), *usable_plugins()[0]]
    for number, (weight, law) in enumerate(weighted, start=1):
        entry: dict[str, object] = {"name": law.name, "weight": round(weight, 9)}
        if not any(law is known for known in known_models):
            if isinstance(law, LinearEquation) and law.name not in built_in_names():
                entry["file"] = f"law_{number}.toml"
                write_law(law, path.with_name(str(entry["file"])))
            else:
                unwritable.append(law)
        entries.append(entry)
    if not unwritable:
        comment = f'In a study: [[equations]] with file = "FOLDER/{path.name}".'
        write_toml(path, {"format": FORMAT, "kind": "equations", "equations": entries}, comment)
    return unwritable
