"""A layer in an archive, a geodatabase, KML or any code page is the same layer. The expected values were written in."""

import io
import zipfile
from pathlib import Path

import numpy as np
import pyogrio
import pytest
import shapely

from isoseist.catalog import read_bulletin
from isoseist.core import InputError
from isoseist.files.gis.layers import files_of, read_layer
from isoseist.files.tables.headers import NAME
from isoseist.hazard import load_study
from isoseist.sources.zones import read_zones

from support.builders import codes, write

CASES = Path(__file__).parent / "cases"
OUTLINE = shapely.box(68.5, 40.5, 70, 41.7)
RING = "<Polygon><outerBoundaryIs><LinearRing><coordinates>68.5,40.5,0 70,40.5,0 70,41.7,0 68.5,41.7,0 68.5,40.5,0"
POLYGON = f"{RING}</coordinates></LinearRing></outerBoundaryIs></Polygon>"


def write_zone(path, name="Ташкент", **options):
    path.parent.mkdir(parents=True, exist_ok=True)
    if path.suffix == ".gdb":
        options["driver"] = "OpenFileGDB"
    values = [np.array([name], dtype=object), *(np.array([value]) for value in (3.5, 0.9, 7.0))]
    wkb, fields = shapely.to_wkb([OUTLINE]), ["name", "a", "b", "mmax"]
    pyogrio.raw.write(path, wkb, values, fields, crs="EPSG:4326", geometry_type="Polygon", **options)
    return path


def zipped(members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return content.getvalue()


def members_of(folder, prefix=""):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {prefix + path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def assert_the_zone(path, **options):
    (zone,), notes = read_zones(path, **options)
    assert (zone.name, zone.a, zone.b, zone.mmax) == ("Ташкент", 3.5, 0.9, 7)
    assert shapely.hausdorff_distance(zone.outline, OUTLINE) < 1e-6
    return notes


@pytest.mark.parametrize("name", ["zones.kml", "zones.kmz", "zones.zip"])
def test_the_reported_cases(name):
    (zone,), _ = read_zones(CASES / name)
    assert (zone.a, zone.b, zone.mmax) == (3.5, 0.9, 7)
    assert (
        shapely.hausdorff_distance(zone.outline, shapely.Polygon([(68.5, 40.5), *OUTLINE.exterior.coords[:3]])) < 1e-3
    )


@pytest.mark.parametrize("name", ["z.shp", "z.gpkg", "z.geojson", "z.gdb", "z.gml", "z.fgb"])
@pytest.mark.parametrize("folder", ["", "данные/зоны 2024/", "../../", "C:\\GIS\\"])
def test_any_format_in_any_folder_of_an_archive_within_an_archive(tmp_path, name, folder):
    write_zone(tmp_path / "plain" / name)
    extras = {"__MACOSX/._z.shp": b"\0", "readme.txt": b"zones", "metadata.json": b'{"year": 2024}'}
    inner = zipped(members_of(tmp_path / "plain", folder) | extras)
    for number, content in enumerate((inner, zipped({"attachments/inner.ZIP": inner}))):
        (archive := tmp_path / f"{number}.zip").write_bytes(content)
        assert_the_zone(archive)


@pytest.mark.parametrize("name", ["зоны.gdb", "old!/зоны.GDB"])
def test_a_file_geodatabase(tmp_path, name):
    (tmp_path / name).parent.mkdir(exist_ok=True)
    path = write_zone(tmp_path / "plain.gdb").rename(tmp_path / name)
    assert_the_zone(path)
    assert files_of(path)
    assert all(part.is_file() for part in files_of(path))
    (tmp_path / "content.zip").write_bytes(zipped(members_of(path)))
    assert_the_zone(tmp_path / "content.zip")


def test_several_layers_of_an_archive_are_told_apart(tmp_path):
    write_zone(tmp_path / "plain" / "2017" / "zones.shp", name="Старая")
    write_zone(tmp_path / "plain" / "2024" / "zones.shp")
    (archive := tmp_path / "a.zip").write_bytes(zipped(members_of(tmp_path / "plain")))
    with pytest.raises(InputError, match=r"several layers: 20\d\d/zones.shp, 20\d\d/zones.shp"):
        read_zones(archive)
    assert_the_zone(archive, layer="2024/zones.shp")
    write_zone(tmp_path / "plain" / "zones.shp")
    archive.write_bytes(zipped(members_of(tmp_path / "plain")))
    assert "layers_unused" in codes(assert_the_zone(archive))


def test_names_in_an_archive_from_a_russian_windows(tmp_path):
    write_zone(tmp_path / "plain" / "XXXXXXX.shp", name="Другая")
    write_zone(tmp_path / "plain" / "YYYY.shp")
    content = zipped(members_of(tmp_path / "plain"))
    content = content.replace(b"XXXXXXX", "Разломы".encode("cp866")).replace(b"YYYY", "Зоны".encode("cp866"))
    (tmp_path / "a.zip").write_bytes(content)
    assert_the_zone(tmp_path / "a.zip", layer="Зоны")


def test_an_error_names_the_archive_and_its_member(tmp_path):
    members = members_of(write_zone(tmp_path / "plain" / "z.shp").parent, "зоны/")
    del members["зоны/z.dbf"]
    (tmp_path / "a.zip").write_bytes(zipped(members))
    with pytest.raises(InputError, match=r"a\.zip, зоны/z\.shp: its \.dbf file is missing"):
        read_zones(tmp_path / "a.zip")


def test_archives_nested_too_deep_are_refused(tmp_path):
    content = b""
    for _ in range(4):
        content = zipped({"a.zip": content})
    (tmp_path / "a.zip").write_bytes(content)
    with pytest.raises(InputError, match="nested more than 3 deep"):
        read_zones(tmp_path / "a.zip")


def rows_of(template, **values):
    return "".join(template.format(*pair) for pair in values.items())


TYPED = {"a": "3,5", "b": "0,9", "mmax": "7"}
KML_FORMS = {
    "data": f"<ExtendedData>{rows_of('<Data name={!r}><value>{}</value></Data>', **TYPED)}</ExtendedData>",
    "schema elsewhere": '<ExtendedData><SchemaData schemaUrl="other.kml#z">'
    f"{rows_of('<SimpleData name={!r}>{}</SimpleData>', **TYPED)}</SchemaData></ExtendedData>",
    "ArcGIS": "<description><![CDATA[<html><body><table><tr><td>Ташкент</td></tr><tr><td><table>"
    + rows_of('<tr bgcolor="#D4E4F3">\n<td>{}</td>\n<td>{}</td>\n</tr>', FID=0, depth="&lt;Null&gt;", **TYPED)
    + "</table></td></tr></table></body></html>]]></description>",
    "typed in Google Earth": "<description>a = 3,5\nb=0.9; Mmax: 7</description>",
}


@pytest.mark.parametrize("form", KML_FORMS)
@pytest.mark.parametrize("encoding", ["utf-8", "windows-1251"])
def test_attributes_of_kml_and_kmz(tmp_path, form, encoding):
    # ArcMap uses the prefix xsi without declaring it.
    text = (
        f'<?xml version="1.0" encoding="{encoding}"?><kml xmlns="http://www.opengis.net/kml/2.2">'
        '<Document xsi:schemaLocation="a b"><name>Слой</name><Folder><name>Пустая</name></Folder><Folder>'
        f"<Placemark><name>Ташкент</name>{KML_FORMS[form]}{POLYGON}</Placemark></Folder></Document></kml>"
    )
    (tmp_path / "a.kml").write_bytes(text.encode(encoding))
    (tmp_path / "a.kmz").write_bytes(zipped({"doc.kml": text.encode(encoding), "files/icon.png": b""}))
    assert_the_zone(tmp_path / "a.kml")
    assert_the_zone(tmp_path / "a.kmz")


def test_a_placemark_without_a_geometry_is_named(tmp_path):
    path = write(tmp_path / "a.kml", f"<kml><Placemark>{POLYGON}</Placemark><Placemark></Placemark></kml>")
    with pytest.raises(InputError, match="feature 2: it has no geometry"):
        read_zones(path)


def test_the_reported_code_page():
    assert read_layer(CASES / "code_page_65001.shp", [NAME]).attributes.text("name") == ["Қарши"]


@pytest.mark.parametrize(
    ("encoding", "labels"),
    [
        ("utf-8", ["65001", "UTF8", "\ufeffUTF-8\r\n", "", "ANSI", "OEM", "System"]),
        ("cp1251", ["1251", "ANSI 1251", "Windows-1251", "ANSI", "System", "", "OEM", "unknown"]),
        ("cp866", ["866", "OEM 866", "OEM", "System", ""]),
        ("koi8-r", ["20866", "KOI8-R"]),
        ("iso8859-5", ["88595", "ISO 88595", "ISO-8859-5", "28595"]),
    ],
)
def test_every_name_of_a_code_page(tmp_path, encoding, labels):
    path = write_zone(tmp_path / "z.shp", name="?" * 14)
    table = path.with_suffix(".dbf")
    table.write_bytes(table.read_bytes().replace(b"?" * 14, "Ташкент".encode(encoding).ljust(14)))
    for label in labels:
        path.with_suffix(".cpg").write_bytes(label.encode())
        assert "code_page_contradicted" not in codes(assert_the_zone(path)), label


@pytest.mark.parametrize(("encoding", "label"), [("cp1251", "UTF-8"), ("cp1251", "1252"), ("utf-8", "OEM 866")])
def test_a_code_page_that_the_text_contradicts(tmp_path, encoding, label):
    path = write_zone(tmp_path / "z.shp", encoding=encoding)
    path.with_suffix(".cpg").write_bytes(label.encode())
    assert "code_page_contradicted" in codes(assert_the_zone(path))


def test_a_letter_cut_in_two_by_the_width_of_its_field(tmp_path):
    path = write_zone(tmp_path / "z.shp", name="Ташкент?")
    table = path.with_suffix(".dbf")
    table.write_bytes(table.read_bytes().replace(b"?".ljust(66), b" " * 65 + b"\xd1"))
    assert_the_zone(path)


def test_a_catalogue_in_a_geodatabase_a_zip_or_a_kmz(tmp_path):
    values, point = [np.array(["1966-04-25T23:22:49"], dtype=object), np.array([5.3])], shapely.Point(69.28, 41.33)
    for name, driver in (("a.gdb", "OpenFileGDB"), ("shape/a.shp", None)):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        options = {"crs": "EPSG:4326", "geometry_type": "Point", "driver": driver}
        pyogrio.raw.write(tmp_path / name, shapely.to_wkb([point]), values, ["time", "Ms"], **options)
    (tmp_path / "a.zip").write_bytes(zipped(members_of(tmp_path / "shape", "каталог/")))
    data = rows_of("<Data name={!r}><value>{}</value></Data>", time=values[0][0], Ms=5.3)
    placemark = f"<ExtendedData>{data}</ExtendedData><Point><coordinates>69.28,41.33</coordinates></Point>"
    (tmp_path / "a.kmz").write_bytes(zipped({"doc.kml": f"<kml><Placemark>{placemark}</Placemark></kml>"}))
    for name in ("a.gdb", "a.zip", "a.kmz"):
        bulletin = read_bulletin(tmp_path / name)
        assert (list(bulletin.magnitudes.value), list(bulletin.magnitudes.type)) == ([5.3], ["Ms"])


def test_a_study_names_a_geodatabase(tmp_path):
    write_zone(tmp_path / "zones.gdb")
    write(tmp_path / "sites.csv", "lon,lat\n69,41\n")
    text = '[sites]\nfile = "sites.csv"\n[[sources]]\nkind = "zones"\nfile = "zones.gdb"\n'
    study = load_study(write(tmp_path / "study.toml", text))
    assert any(path.suffix == ".gdbtable" for path in study.inputs)


@pytest.mark.parametrize("name", ["z.geojson", "z.gpkg", "z.gdb", "z.gml", "z.fgb"])
def test_a_stated_encoding_does_not_garble_a_unicode_format(tmp_path, name):
    assert_the_zone(write_zone(tmp_path / name), encoding="cp1251")
