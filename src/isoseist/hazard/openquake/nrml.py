"""NRML source models, versions 0.4 and 0.5."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from isoseist.core.arrays import Floats, floats
from isoseist.core.errors import at_line, located
from isoseist.core.messages import joined, message
from isoseist.files.formats.xml import Element, read_xml
from isoseist.hazard.openquake.distributions import DISTRIBUTIONS, read_distribution, read_multi_distribution
from isoseist.hazard.openquake.geometry import great_circle_outline
from isoseist.sources.ruptures import Floating, Plane, Ruptures
from isoseist.sources.scaling import Scaling
from isoseist.sources.source import AreaSource, CharacteristicSource, Depths, FaultSource, PointSource, Source
from isoseist.sources.surface import Surface

SCALING_NAMES = {
    "WC1994": Scaling.WC1994,
    "Leonard2014_Interplate": Scaling.LEONARD_2014,
    "Leonard2014_SCR": Scaling.LEONARD_2014_STABLE,
    "PeerMSR": Scaling.PEER,
    "PointMSR": Scaling.POINT,
}
_PLAIN_GROUP = (
    ("src_interdep", "indep"),
    ("rup_interdep", "indep"),
    ("cluster", "false"),
    ("grp_probability", "1"),
    ("grp_probability", "1.0"),
)
_SIZE = ("magScaleRel", "ruptAspectRatio")
_LAYER = ("upperSeismoDepth", "lowerSeismoDepth")
_SPREAD = (*_SIZE, "nodalPlaneDist", "hypoDepthDist")
_SURFACES = ("simpleFaultGeometry", "complexFaultGeometry", "planarSurface")


@dataclass(frozen=True, eq=False)
class SourceEntry:
    """A source element, which a logic tree may pick by its id, kind or region, and the sources that it makes."""

    name: str
    kind: str
    region: str
    sources: tuple[Source, ...]


def read_source_model(path: Path, cell_km: float = 0.0) -> list[SourceEntry]:
    """Read the sources of an NRML file. `cell_km` is the job's mesh spacing for complex faults."""
    root = read_xml(path)
    root.allow_only(["sourceModel"])
    entries = [_entry(element, region) for element, region in _source_elements(root.one("sourceModel"))]
    return [_on_mesh(entry, cell_km) if entry.kind == "complexFault" else entry for entry in entries]


def located_in_source(element: Element, name: str) -> AbstractContextManager[None]:
    """Errors raised inside name the element's file and line, and the source."""
    return located(element.path, joined([at_line(element.line), message("integral_at_source", name=name)]))


def _on_mesh(entry: SourceEntry, cell_km: float) -> SourceEntry:
    (fault,) = entry.sources
    assert isinstance(fault, FaultSource)
    return replace(entry, sources=(replace(fault, floating=replace(fault.floating, cell_km=cell_km)),))


def _source_elements(model: Element) -> Iterator[tuple[Element, str]]:
    for child in model.children:
        if child.tag != "sourceGroup":
            yield child, child.attributes.get("tectonicRegion", "").strip()
            continue
        for name, value in child.attributes.items():
            if name not in ("name", "id", "tectonicRegion") and (name, value) not in _PLAIN_GROUP:
                child.refuse("nrml_group_unsupported", name=name, value=value)
        yield from ((source, child.attribute("tectonicRegion")) for source in child.children)


def _entry(element: Element, region: str) -> SourceEntry:
    name = element.attributes.get("id", "")
    if element.tag not in _READERS:
        element.refuse("nrml_source_unsupported", tag=element.tag, name=name, supported=", ".join(_READERS))
    read, tags = _READERS[element.tag]
    element.allow_only(tags, ["id", "name", "tectonicRegion"])
    if element.attributes.get("tectonicRegion", region).strip() != region or not region:
        element.refuse("nrml_source_region", name=name)
    with located_in_source(element, name):
        return SourceEntry(
            name, element.tag.removesuffix("Source"), region, tuple(read(element, {"name": name, "region": region}))
        )


def _point(element: Element, common: dict[str, Any]) -> list[Source]:
    geometry = element.one("pointGeometry")
    geometry.allow_only(["Point", *_LAYER])
    position = geometry.one("Point", "pos")
    points = _positions(position)
    if len(points) > 1:
        position.refuse("nrml_point_has_several", count=len(points))
    lon, lat = points[0].tolist()
    return [
        PointSource(
            lon=lon,
            lat=lat,
            distribution=read_distribution(element),
            **common,
            **_depths_and_ruptures(element, geometry),
        )
    ]


def _multi_point(element: Element, common: dict[str, Any]) -> list[Source]:
    geometry = element.one("multiPointGeometry")
    geometry.allow_only(["posList", *_LAYER])
    points, shared = _positions(geometry.one("posList")).tolist(), common | _depths_and_ruptures(element, geometry)
    distributions = read_multi_distribution(element.one("multiMFD"), len(points))
    return [
        PointSource(lon=lon, lat=lat, distribution=distribution, **shared)
        for (lon, lat), distribution in zip(points, distributions, strict=True)
    ]


def _area(element: Element, common: dict[str, Any]) -> list[Source]:
    geometry = element.one("areaGeometry")
    geometry.allow_only(["Polygon", *_LAYER])
    polygon = geometry.one("Polygon")
    polygon.allow_only(["exterior", "interior"])
    rings = [polygon.one("exterior"), *polygon.all("interior")]
    outline = great_circle_outline(*(_positions(ring.one("LinearRing", "posList")) for ring in rings))
    return [
        AreaSource(
            outline=outline,
            distribution=read_distribution(element),
            **common,
            **_depths_and_ruptures(element, geometry),
        )
    ]


def _fault(element: Element, common: dict[str, Any]) -> list[Source]:
    geometry = element.one(element.tag.replace("Source", "Geometry"))
    return [
        FaultSource(
            surface=_surface(geometry),
            rake_deg=element.one("rake").number(),
            floating=Floating(**_size_settings(element)),
            distribution=read_distribution(element),
            **common,
        )
    ]


def _characteristic(element: Element, common: dict[str, Any]) -> list[Source]:
    holder = element.one("surface")
    holder.allow_only(_SURFACES)
    surfaces, rake = tuple(map(_surface, holder.children)), element.one("rake").number()
    return [CharacteristicSource(surfaces=surfaces, rake_deg=rake, distribution=read_distribution(element), **common)]


_READERS: dict[str, tuple[Callable[[Element, dict[str, Any]], list[Source]], tuple[str, ...]]] = {
    "areaSource": (_area, ("areaGeometry", *_SPREAD, *DISTRIBUTIONS)),
    "pointSource": (_point, ("pointGeometry", *_SPREAD, *DISTRIBUTIONS)),
    "multiPointSource": (_multi_point, ("multiPointGeometry", *_SPREAD, "multiMFD")),
    "simpleFaultSource": (_fault, ("simpleFaultGeometry", *_SIZE, "rake", *DISTRIBUTIONS)),
    "complexFaultSource": (_fault, ("complexFaultGeometry", *_SIZE, "rake", *DISTRIBUTIONS)),
    "characteristicFaultSource": (_characteristic, ("surface", "rake", *DISTRIBUTIONS)),
}


def _positions(element: Element, dimensions: int = 2) -> Floats:
    numbers = element.numbers()
    if len(numbers) % dimensions:
        element.refuse("nrml_coordinate_count", tag=element.tag, count=len(numbers), dimensions=dimensions)
    return numbers.reshape(-1, dimensions)


def _size_settings(element: Element) -> dict[str, Any]:
    relation = element.one("magScaleRel")
    name = relation.text.strip()
    if name not in SCALING_NAMES:
        relation.refuse("nrml_scaling_unsupported", name=name, supported=", ".join(SCALING_NAMES))
    return {"scaling": SCALING_NAMES[name], "aspect_ratio": element.one("ruptAspectRatio").number()}


def _layer(geometry: Element) -> dict[str, Any]:
    return {
        "upper_km": geometry.one("upperSeismoDepth").number(),
        "lower_km": geometry.one("lowerSeismoDepth").number(),
    }


def _depths_and_ruptures(element: Element, geometry: Element) -> dict[str, Any]:
    depths, planes = element.one("hypoDepthDist"), element.one("nodalPlaneDist")
    depths.allow_only(["hypoDepth"])
    planes.allow_only(["nodalPlane"])
    for child in (*depths.children, *planes.children):
        child.allow_only([], ["probability", "depth", "strike", "dip", "rake"])
    nodal_planes = tuple(
        Plane(
            strike_deg=plane.number("strike"),
            dip_deg=plane.number("dip"),
            rake_deg=plane.number("rake"),
            weight=plane.number("probability"),
        )
        for plane in planes.children
    )
    return {
        "depths": Depths(*(tuple(child.number(key) for child in depths.children) for key in ("depth", "probability"))),
        "ruptures": Ruptures(planes=nodal_planes, **_size_settings(element), **_layer(geometry)),
    }


def _surface(geometry: Element) -> Surface:
    if geometry.tag == "simpleFaultGeometry":
        geometry.allow_only(["LineString", "dip", *_LAYER])
        trace = _positions(geometry.one("LineString", "posList"))
        return Surface.from_trace(trace, dip_deg=geometry.one("dip").number(), **_layer(geometry))
    if geometry.tag == "planarSurface":
        corners = [geometry.one(tag) for tag in ("topLeft", "topRight", "bottomLeft", "bottomRight")]
        points = floats([[corner.number(key) for key in ("lon", "lat", "depth")] for corner in corners])
        return Surface.from_edges([points[:2], points[2:]])
    geometry.allow_only(["faultTopEdge", "intermediateEdge", "faultBottomEdge"])
    edges = [geometry.one("faultTopEdge"), *geometry.all("intermediateEdge"), geometry.one("faultBottomEdge")]
    return Surface.from_edges([_positions(edge.one("LineString", "posList"), 3) for edge in edges])
