"""Laws, ellipses and weighted sets of laws as TOML files, and finding any of them by name or path."""

import math
import re
from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

from isoseist.attenuation.ellipses import ELLIPSES, Ellipse, FixedRatio, VaryingRatio
from isoseist.attenuation.linear import LinearEquation
from isoseist.attenuation.model import CRUSTAL_DEPTHS_KM, Model, Validity
from isoseist.attenuation.plausible import ELLIPSE_KEYS, LAW_KEYS, naming_mix_ups, range_warnings
from isoseist.attenuation.registry import built_in_names, get_model, model_names, usable_plugins
from isoseist.core.errors import InputError, at_key, choose_from, located
from isoseist.core.magnitude import Scale
from isoseist.core.notes import Note, warning
from isoseist.core.plausible import PlausibleRange
from isoseist.core.weights import normalised
from isoseist.files.formats.toml import Keys, read_toml, write_toml
from isoseist.files.tables.cells import parse_number
from isoseist.files.text import named_file

FORMAT = 1
CIRCLE = "circle"
_SHARED_KEYS = ("format", "kind", "name", "reference", "scale", "scale_is_assumed", "sigma", "coefficients", "fit")


def is_law_file(name: str | PathLike[str]) -> bool:
    return str(name).strip().lower().endswith(".toml")


def find_law(name: str | PathLike[str]) -> Model:
    """A built-in model, or the law in a .toml file or in the folder of a fit."""
    if is_law_file(name):
        return read_law(name)
    if str(name) in model_names() or not Path(name).exists():
        return get_model(str(name))
    if (fitted := Path(name) / "law.toml").is_file():
        return read_law(fitted)
    raise InputError.from_code("law_file_unrecognised", file=name)


def find_ellipse(name: str | float | PathLike[str]) -> Ellipse | None:
    """A built-in shape, a ratio of major to minor axis, or the relation in a .toml file; None for "circle"."""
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
        choices = choose_from(text, [*ELLIPSES, CIRCLE])
        raise InputError.from_code("ellipse_unknown", text=text, choices=choices)
    return ELLIPSES.get(text)


def read_law(path: str | PathLike[str]) -> LinearEquation:
    """A law that `isoseist attenuation fit` wrote, or one typed in that form."""
    path = Path(path)
    with located(path):
        return _law(_read(path, "law"), path)


def read_ellipse(path: str | PathLike[str]) -> VaryingRatio:
    path = Path(path)
    with located(path):
        keys = _read(path, "ellipse")
        keys.allow_only(_SHARED_KEYS)
        shared = _shared(keys, path)
        warnings = _warnings(keys, path, ELLIPSE_KEYS, shared, {})
        shared["remarks"] += tuple(warnings)
        with naming_mix_ups(warnings):
            return VaryingRatio(**shared)


def read_laws(path: Path) -> tuple[list[tuple[float, Model]], list[Note], list[Path]]:
    """The laws of a file with their weights, whether it holds one or a ranking; its notes; and the files it names."""
    with located(path):
        keys = _read(path, "law", "equations")
        if keys.text("kind", "law") == "law":
            return [(1.0, _law(keys, path))], [], []
        keys.allow_only(("format", "kind", "equations"))
        laws: list[Model] = []
        weights, files = [], []
        for entry in keys.tables("equations"):
            entry.allow_only(("name", "file", "weight"))
            weights.append(entry.number("weight"))
            if "file" in entry:
                files.append(named_file(entry.text("file"), path))
            laws.append(read_law(files[-1]) if "file" in entry else get_model(entry.text("name")))
        weights, notes = normalised([law.name for law in laws], weights)
    return list(zip(weights, laws, strict=True)), notes, files


def _read(path: Path, *kinds: str) -> Keys:
    keys = read_toml(path, FORMAT)
    if (kind := keys.text("kind", "law")) not in kinds:
        raise InputError.from_code("law_file_wrong_kind", kind=kind, needed=kinds[0])
    return keys


def _shared(keys: Keys, path: Path) -> dict[str, Any]:
    name, scale = keys.text("name", path.stem), Scale(keys.text("scale"))
    if name in built_in_names() or name in ELLIPSES:
        raise InputError.from_code("law_name_taken", where=at_key("name"), name=name)
    table = keys.table("coefficients")
    return {
        "name": name,
        "coefficients": {term: table.number(term) for term in table},
        "scale": scale,
        "sigma": keys.number("sigma") if "sigma" in keys else None,
        "reference": keys.text("reference", ""),
        "remarks": (assumed_scale_note(name, scale),) if keys.flag("scale_is_assumed") else (),
    }


def _law(keys: Keys, path: Path) -> LinearEquation:
    keys.allow_only((*_SHARED_KEYS, "sigma_between", "fixed_depth_km", "range"))
    ranges = keys.table_or_empty("range")
    ranges.allow_only(("magnitude", "depth_km", "distance_km"))
    validity = observed_validity(
        ranges.span("magnitude") if "magnitude" in ranges else (-math.inf, math.inf),
        ranges.span("depth_km") if "depth_km" in ranges else CRUSTAL_DEPTHS_KM,
        ranges.number("distance_km") if "distance_km" in ranges else math.inf,
    )
    optional: dict[str, Any] = {key: keys.number(key) for key in ("sigma_between", "fixed_depth_km") if key in keys}
    shared, others = _shared(keys, path), dict(optional)
    for key in ranges:
        others[f"range.{key}"] = ranges.number(key) if key == "distance_km" else ranges.span(key)
    if shared["scale"] is Scale.K:
        others.pop("range.magnitude", None)
    warnings = _warnings(keys, path, LAW_KEYS, shared, others)
    shared["remarks"] += tuple(warnings)
    with naming_mix_ups(warnings):
        return LinearEquation(**shared, **optional, validity=validity)


def _warnings(
    keys: Keys, path: Path, ranges: Mapping[str, PlausibleRange], shared: Mapping[str, Any], others: Mapping[str, Any]
) -> list[Note]:
    """Of implausible values. A fit's own values have no wrong unit, and 0 leaves out a term or the scatter."""
    if "fit" in keys:
        return []
    values = {f"coefficients.{term}": value for term, value in shared["coefficients"].items()}
    values |= {"sigma": shared["sigma"], **others}
    given = {key: value for key, value in values.items() if key in ranges and value}
    return [note.about(path.name) for note in range_warnings(ranges, given)]


def observed_validity(magnitude: tuple[float, float], depth_km: tuple[float, float], distance_km: float) -> Validity:
    """A fitted law serves all of the crust like a built-in one, with a warning outside the depths of its data."""
    serves = (CRUSTAL_DEPTHS_KM[0], max(CRUSTAL_DEPTHS_KM[1], depth_km[1]))
    return Validity(magnitude, serves, distance_km, observed_depth_km=depth_km)


def assumed_scale_note(name: str, scale: Scale) -> Note:
    return warning("law_scale_assumed", name=name, scale=scale)


def write_law(
    law: LinearEquation | VaryingRatio, path: str | PathLike[str], fit: Mapping[str, object] | None = None
) -> None:
    """`fit` is kept in the file for its readers, and is not read back."""
    is_law = isinstance(law, LinearEquation)
    content: dict[str, object] = {
        "format": FORMAT,
        "kind": "law" if is_law else "ellipse",
        "name": law.name,
        "reference": law.reference or None,
        "scale": law.scale,
        "scale_is_assumed": any(note.code == "law_scale_assumed" for note in law.remarks) or None,
        "sigma": law.sigma,
        "coefficients": law.coefficients,
    }
    if isinstance(law, LinearEquation):
        validity = law.validity
        spans = {"magnitude": validity.magnitude, "depth_km": validity.supported_depth_km}
        content |= {"sigma_between": law.sigma_between, "fixed_depth_km": law.fixed_depth_km}
        content["range"] = {key: span for key, span in spans.items() if all(map(math.isfinite, span))} | (
            {"distance_km": validity.distance_km} if math.isfinite(validity.distance_km) else {}
        )
    write_toml(Path(path), content | {"fit": fit}, law.formula)


def write_laws(weighted: Sequence[tuple[float, Model]], path: Path) -> list[Model]:
    """A set for a study, with a file beside it for each fitted law. Returns those that no file can hold."""
    entries, unwritten = [], []
    known_models = [*map(get_model, built_in_names()), *usable_plugins()[0]]
    for number, (weight, law) in enumerate(weighted, start=1):
        entry: dict[str, object] = {"name": law.name, "weight": round(weight, 9)}
        if not any(law is known for known in known_models):
            if isinstance(law, LinearEquation) and law.name not in built_in_names():
                entry["file"] = f"law_{number}.toml"
                write_law(law, path.with_name(str(entry["file"])))
            else:
                unwritten.append(law)
        entries.append(entry)
    if not unwritten:
        comment = f'In a study: [[equations]] with file = "FOLDER/{path.name}".'
        write_toml(path, {"format": FORMAT, "kind": "equations", "equations": entries}, comment)
    return unwritten
