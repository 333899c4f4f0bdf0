"""Choosing one layer of a GIS file or archive, and reading it as it stands."""

import warnings
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath
from typing import Any

from isoseist.core.errors import InputError, IsoseistError, abridge, choose_from
from isoseist.core.messages import joined, message
from isoseist.core.notes import Note, warning
from isoseist.files.archives import check_for_gdal
from isoseist.files.gis.gdal_paths import readable_path
from isoseist.files.gis.kml import KmlLayer, read_kml_layers
from isoseist.files.gis.layer_archives import Dataset, datasets_in, is_geodatabase
from isoseist.files.gis.shapefiles import check_shapefile, recoded, shapefile_encoding
from isoseist.files.tables.rows import cell_text
from isoseist.files.text import read_json, read_text

_ALWAYS_UNICODE = (".gpkg", ".gdb", ".gml", ".gpx", ".fgb")


@dataclass(frozen=True, eq=False)
class Features:
    """Geometries as WKB in the file's own coordinates, and attributes as text."""

    wkb: Sequence[bytes | None]
    attributes: Mapping[str, list[str]]
    crs: str | None
    notes: tuple[Note, ...] = ()


@dataclass(frozen=True, eq=False)
class _Candidate:
    """A layer. GDAL finds it by `number`; or it is a folder of a KML file, or the `text` of a GeoJSON file."""

    name: str
    dataset: Dataset
    number: int | None = None
    kml: KmlLayer | None = None
    text: bytes = b""
    listed_features: int = 0


def read_features(path: Path, layer: str | None, encoding: str | None) -> Features:
    """The features of the layer that is named, or of the only one."""
    with datasets_in(path) as datasets:
        candidates = []
        for dataset in datasets:
            with _errors_named(dataset, path):
                candidates += _layers_of(dataset)
        chosen, notes = _choose(_with_distinct_names(candidates), layer, path.name)
        with _errors_named(chosen.dataset, path):
            features = _read(chosen, encoding, path.name)
    return replace(features, notes=(*notes, *features.notes))


def _layers_of(dataset: Dataset) -> list[_Candidate]:
    import pyogrio

    path, stem = dataset.path, PurePosixPath(dataset.member or dataset.path.name).stem
    suffix, text, listed_features = path.suffix.lower(), b"", 0
    if suffix == ".kml":
        return [_Candidate(name, dataset, kml=layer) for name, layer in read_kml_layers(path, stem).items()]
    if not is_geodatabase(path):
        check_for_gdal(path)
    if suffix == ".shp":
        return [_Candidate(stem, dataset)]
    if suffix in (".geojson", ".json"):
        content = read_json(path)
        if dataset.member and not content.keys() & {"features", "geometry", "coordinates"}:
            return []  # such as the metadata of a download
        # UTF-8 is all that GDAL reads.
        text = read_text(path).strip().encode()
        if isinstance(content.get("features"), list):
            listed_features = len(content["features"])
    with _opened(path, text) as source:
        listed = pyogrio.list_layers(source)
    candidates = []
    for number, (name, geometry_type) in enumerate(listed):
        if geometry_type is not None:
            layer_name = stem if name == path.stem else str(name)
            candidates.append(_Candidate(layer_name, dataset, number, text=text, listed_features=listed_features))
    return candidates


def _with_distinct_names(candidates: list[_Candidate]) -> dict[str, _Candidate]:
    """The layers by name. Those that share a name are told apart by their files."""
    uses = Counter(candidate.name for candidate in candidates)
    named = {}
    for candidate in candidates:
        name, member = candidate.name, candidate.dataset.member
        if uses[name] > 1 and not _is_top_shapefile(candidate):
            name = member if PurePosixPath(member).stem == name else f"{member}/{name}"
        named[name] = candidate
    return named


def _is_top_shapefile(candidate: _Candidate) -> bool:
    return candidate.dataset.path.suffix == ".shp" and "/" not in candidate.dataset.member


def _choose(candidates: dict[str, _Candidate], layer: str | None, file: str) -> tuple[_Candidate, list[Note]]:
    names = list(candidates)
    if not names:
        raise InputError.from_code("layer_empty")
    if layer is not None:
        if layer not in names:
            raise InputError.from_code("layer_not_found", remedy=choose_from(layer, names), layer=layer)
        return candidates[layer], []
    if len(names) == 1:
        return candidates[names[0]], []
    # Such an archive is a zipped Shapefile, whatever else it holds.
    top_shapefiles = [name for name in names if _is_top_shapefile(candidates[name])]
    if len(top_shapefiles) == 1:
        note = warning(
            "layers_unused",
            file=file,
            layer=top_shapefiles[0],
            others=abridge([name for name in names if name not in top_shapefiles]),
        )
        return candidates[top_shapefiles[0]], [note]
    raise InputError.from_code("layer_ambiguous", names=abridge(names), first=names[0])


def _read(candidate: _Candidate, encoding: str | None, file: str) -> Features:
    path = candidate.dataset.path
    if candidate.kml is not None:
        features = _read_with_gdal(path, candidate.kml.geometries_as_kml(), None, None)
        _require_all(features, len(candidate.kml.placemarks), message("remedy_check_placemarks"))
        return Features(features.wkb, candidate.kml.attributes(), "EPSG:4326")
    if path.suffix.lower() == ".shp":
        return _read_shapefile(path, encoding, file)
    options = {"DATE_AS_STRING": "YES"} if candidate.text else {}
    if candidate.text or path.suffix.lower() in _ALWAYS_UNICODE:
        encoding = None  # it is meant for other files, and would garble this one
    features = _read_with_gdal(path, candidate.text, candidate.number, encoding, **options)
    _require_all(features, candidate.listed_features, message("remedy_check_features"))
    return features


def _read_shapefile(path: Path, stated_encoding: str | None, file: str) -> Features:
    """Read the text as bytes and decode it here, because GDAL does not know every name of a code page."""
    check_shapefile(path)
    encoding, notes = shapefile_encoding(path, stated_encoding, file)
    features = _read_with_gdal(path, b"", None, "ISO-8859-1")
    attributes = {
        recoded(name, encoding): [cell if cell.isascii() else recoded(cell, encoding) for cell in cells]
        for name, cells in features.attributes.items()
    }
    return replace(features, attributes=attributes, notes=tuple(notes))


def _read_with_gdal(path: Path, text: bytes, number: int | None, encoding: str | None, **options: str) -> Features:
    import pyogrio

    with _opened(path, text) as source:
        # As a string, or a time would lose its zone.
        meta, _, wkb, values = pyogrio.raw.read(
            source, layer=number, encoding=encoding, datetime_as_string=True, **options
        )
    cells = {str(name): list(map(cell_text, column)) for name, column in zip(meta["fields"], values, strict=True)}
    return Features([] if wkb is None else wkb, cells, meta["crs"])


def _require_all(features: Features, expected: int, remedy: str) -> None:
    """Refuse a layer with fewer features than expected: GDAL silently skips a malformed one."""
    if len(features.wkb) < expected:
        raise InputError.from_code(
            "layer_features_unreadable", remedy=remedy, count=len(features.wkb), expected=expected
        )


@contextmanager
def _opened(path: Path, text: bytes) -> Iterator[Any]:
    """Give the source that pyogrio is to read, and turn its errors into an `InputError`."""
    from pyogrio.errors import CRSError, DataLayerError, DataSourceError

    try:
        with warnings.catch_warnings(), nullcontext(text) if text else readable_path(path) as source:
            warnings.simplefilter("ignore")  # GDAL's remarks on winding, open rings and measures
            yield source
    except (CRSError, UnboundLocalError) as error:  # the second is pyogrio's slip on a system that is not UTF-8
        raise InputError.from_code("layer_crs_unreadable") from error
    except (DataSourceError, DataLayerError, ValueError, LookupError) as error:
        raise InputError.from_code("layer_unreadable", reason=str(error).split(";")[0]) from error


@contextmanager
def _errors_named(dataset: Dataset, archive: Path) -> Iterator[None]:
    """Name the archive and its member, in place of the unpacked copy."""
    try:
        yield
    except IsoseistError as error:
        if dataset.member:
            error.file = archive
            error.where = joined([dataset.member, error.where])
        raise
