"""The layers and attributes of a KML file. GDAL reads only its geometries.

GDAL's two KML drivers differ in the attributes that they keep, and neither reads those that ArcGIS writes into a
placemark's description.
"""

import html
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from xml.sax.saxutils import escape

from isoseist.core.errors import InputError, at_feature
from isoseist.files.formats.xml import Element, read_xml

_CONTAINERS = ("Document", "Folder")
_GEOMETRIES = ("Point", "LineString", "LinearRing", "Polygon", "MultiGeometry")
_CELL = r"<t[dh]\b[^<>]*>((?:(?!<t[dhr]\b|</t[dh]>).)*)</t[dh]>\s*"
_TWO_CELL_ROW = re.compile(rf"<tr\b[^<>]*>\s*{_CELL}{_CELL}</tr>", re.IGNORECASE | re.DOTALL)
_TYPED_NUMBER = re.compile(r"([^\W\d][^=:]{0,40}?)\s*[=:]\s*([-+−]?\d+(?:[.,]\d+)?(?:[eE][-+]?\d+)?)\.?")
_MAX_DESCRIPTION_LENGTH = 100_000


@dataclass(frozen=True, eq=False)
class KmlLayer:
    """The placemarks of one folder."""

    placemarks: list[Element]

    def geometries_as_kml(self) -> bytes:
        """A KML file of these geometries alone, in order."""
        parts = []
        for number, placemark in enumerate(self.placemarks, start=1):
            geometry = next((child for child in placemark.children if child.tag in _GEOMETRIES), None)
            if geometry is None:
                raise InputError.from_code("feature_geometry_unreadable", where=at_feature(number))
            parts.append(f"<Placemark>{_serialized(geometry)}</Placemark>")
        folder = f"<Folder><name>features</name>{''.join(parts)}</Folder>"
        return f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{folder}</Document></kml>'.encode()

    def attributes(self) -> dict[str, list[str]]:
        rows = [_attributes_of(placemark) for placemark in self.placemarks]
        names = dict.fromkeys(name for row in rows for name in row)
        return {name: [row.get(name, "") for row in rows] for name in names}


def read_kml_layers(path: Path, default_name: str) -> dict[str, KmlLayer]:
    """Each folder that holds placemarks, by its name. A repeated name is numbered as GDAL numbers it."""
    layers: dict[str, KmlLayer] = {}
    for container in _containers(read_xml(path)):
        if placemarks := container.all("Placemark"):
            first_name = _text(container, "name") or default_name
            name, uses = first_name, 1
            while name in layers:
                uses += 1
                name = f"{first_name} (#{uses})"
            layers[name] = KmlLayer(placemarks)
    return layers


def _containers(element: Element) -> Iterator[Element]:
    yield element
    for child in element.children:
        if child.tag in _CONTAINERS:
            yield from _containers(child)


def _text(element: Element, tag: str) -> str:
    return "".join(child.text for child in element.all(tag)).strip()


def _serialized(element: Element) -> str:
    content = "".join(map(_serialized, element.children)) or escape(element.text)
    return f"<{element.tag}>{content}</{element.tag}>"


def _attributes_of(placemark: Element) -> dict[str, str]:
    """A placemark's attributes. Its extended data have priority over what its description says."""
    description = _text(placemark, "description")
    attributes = _in_description(description[:_MAX_DESCRIPTION_LENGTH])
    if description and not attributes:
        attributes["description"] = _without_tags(description)
    for extended in placemark.all("ExtendedData"):
        for data in extended.all("Data"):
            attributes[data.attribute("name")] = _text(data, "value")
        for schema_data in extended.all("SchemaData"):
            for data in schema_data.all("SimpleData"):
                attributes[data.attribute("name")] = data.text.strip()
    for tag in ("TimeStamp", "TimeSpan"):
        for stamp in placemark.all(tag):
            for part in stamp.children:
                attributes.setdefault("timestamp" if part.tag == "when" else part.tag, part.text.strip())
    names = [attributes.pop(key) for key in list(attributes) if key.lower() == "name"]
    return {"Name": next(filter(None, names), _text(placemark, "name")), **attributes}


def _in_description(description: str) -> dict[str, str]:
    """The rows of a two-column table, as ArcGIS writes attributes; or else typed lines such as "b = 0.9"."""
    rows = {_without_tags(name): _without_tags(value) for name, value in _TWO_CELL_ROW.findall(description)}
    if rows:
        return {name.rstrip(":"): "" if value == "<Null>" else value for name, value in rows.items() if name}
    lines = re.split(r"(?i)<br\s*/?>|</p>|</div>|\n|;\s|,\s", description)
    typed = (_TYPED_NUMBER.fullmatch(_without_tags(line).rstrip(";")) for line in lines)
    return {match[1]: match[2] for match in typed if match}


def _without_tags(text: str) -> str:
    return html.unescape(re.sub(r"</?[a-zA-Z][^<>]*>", "", text)).strip()
