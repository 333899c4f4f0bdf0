"""NRML source models, versions 0.4 and 0.5."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from isoseist.core.arrays import Floats, floats
from isoseist.core.errors import located
from isoseist.files.xml import Element, read_xml
from isoseist.hazard.openquake.geometry import great_circle_outline
from isoseist.sources.distributions import IncrementalRates, MagnitudeDistribution, TruncatedGutenbergRichter
from isoseist.sources.source import AreaSource, Depths, PointSource, Source

_GEOMETRIES = {"areaSource": "areaGeometry", "pointSource": "pointGeometry"}
_DISTRIBUTIONS = ("truncGutenbergRichterMFD", "incrementalMFD", "arbitraryMFD")
# These shape the rupture, which equations in epicentral distance do not see.
_RUPTURE_TAGS = ("magScaleRel", "ruptAspectRatio", "nodalPlaneDist")


@dataclass(frozen=True, eq=False)
class SourceModel:
    sources: list[Source]
    has_finite_ruptures: bool


def read_source_model(path: Path) -> SourceModel:
    root = read_xml(path)
    root.allow_only(["sourceModel"])
    elements = list(_source_elements(root.one("sourceModel")))
    sources = [_source(element, region) for element, region in elements]
    scalings = {relation.text.strip() for element, _ in elements for relation in element.all("magScaleRel")}
    return SourceModel(sources, bool(scalings - {"PointMSR"}))


def _source_elements(model: Element) -> Iterator[tuple[Element, str]]:
    for child in model.children:
        if child.tag != "sourceGroup":
            yield child, child.attributes.get("tectonicRegion", "").strip()
            continue
        for name, value in child.attributes.items():
            if name not in ("name", "id", "tectonicRegion") and (name, value) not in _PLAIN_GROUP:
                child.refuse(
                    f'a source group with {name}="{value}" is not supported',
                    "Only independent sources are supported.",
                )
        yield from ((source, child.attribute("tectonicRegion")) for source in child.children)


_PLAIN_GROUP = (("src_interdep", "indep"), ("rup_interdep", "indep"), ("cluster", "false"))


def _source(element: Element, region: str) -> Source:
    name = element.attributes.get("id", "")
    if element.tag not in _GEOMETRIES:
        element.refuse(f"<{element.tag}> '{name}' is not supported", f"Supported sources: {', '.join(_GEOMETRIES)}.")
    element.allow_only(
        [_GEOMETRIES[element.tag], *_DISTRIBUTIONS, *_RUPTURE_TAGS, "hypoDepthDist"],
        ["id", "name", "tectonicRegion"],
    )
    if element.attributes.get("tectonicRegion", region).strip() != region or not region:
        element.refuse(f"source '{name}' has no tectonicRegion, or another than its group", "Give it one region.")
    geometry = element.one(_GEOMETRIES[element.tag])
    with located(element.path, f"line {element.line}, source '{name}'"):
        common: dict[str, Any] = {
            "name": name,
            "region": region,
            "distribution": _distribution(element),
            "depths": _depths(element.one("hypoDepthDist")),
        }
        if element.tag == "pointSource":
            lon, lat = positions(geometry.one("Point", "pos"))[0]
            return PointSource(lon=float(lon), lat=float(lat), **common)
        polygon = geometry.one("Polygon")
        polygon.allow_only(["exterior", "interior"])
        rings = [polygon.one("exterior"), *polygon.all("interior")]
        outline = great_circle_outline(*(positions(ring.one("LinearRing", "posList")) for ring in rings))
        return AreaSource(outline=outline, **common)


def positions(element: Element, dimensions: int = 2) -> Floats:
    numbers = element.numbers()
    if len(numbers) % dimensions:
        element.refuse(f"<{element.tag}> holds {len(numbers)} numbers", f"Give {dimensions} for each point.")
    return numbers.reshape(-1, dimensions)


def _depths(element: Element) -> Depths:
    element.allow_only(["hypoDepth"])
    return Depths(
        tuple(child.number("depth") for child in element.children),
        tuple(child.number("probability") for child in element.children),
    )


def _distribution(source: Element) -> MagnitudeDistribution:
    found = [child for child in source.children if child.tag in _DISTRIBUTIONS]
    if len(found) != 1:
        source.refuse(f"the source has {len(found)} magnitude distributions", "Give exactly one.")
    element = found[0]
    if element.tag == "truncGutenbergRichterMFD":
        keys = ("aValue", "bValue", "minMag", "maxMag")
        element.allow_only([], keys)
        a, b, mmin, mmax = map(element.number, keys)
        return TruncatedGutenbergRichter.from_a(a, b, mmin, mmax)
    rates = element.one("occurRates").numbers()
    if element.tag == "arbitraryMFD":
        magnitudes = element.one("magnitudes").numbers()
    else:
        magnitudes = floats(element.number("minMag") + element.number("binWidth") * np.arange(len(rates))).round(9)
    return IncrementalRates(tuple(magnitudes), tuple(rates))
