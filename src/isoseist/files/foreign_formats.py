"""Identifying a file of another format that was given in place of a table, so that the error can name it."""

import io
import re

from isoseist.core.errors import InputError
from isoseist.core.messages import message, term
from isoseist.files.archives import ZIP_MARK, open_zip
from isoseist.files.tables.workbooks import WORKBOOK_MARKS

# The codes of the remedies.
_GIVE = "remedy_give_table"
_COPY = "remedy_copy_table"
_UNPACK = "remedy_unpack_table"
_EXPORT = "remedy_export_table"
_CATALOGUE = "remedy_convert_catalogue"
_EVENTS = "remedy_export_events"
# Each entry is a pattern, the format's name and a remedy. The first pattern that matches the start of a file is used.
_BINARY = (
    (rb"\s*%PDF", "a PDF document", _COPY),
    (rb"AT&TFORM", "a DjVu document", _COPY),
    (rb"\{\\rtf", "an RTF document", _COPY),
    (rb"SQLite format 3\0.{52}GP", "a GeoPackage", _EXPORT),
    (rb"SQLite format 3\0", "an SQLite database", _EXPORT),
    (rb"\0\x01\0\0Standard (Jet|ACE) DB", "an Access database", _EXPORT),
    (rb"MATLAB \d\.\d MAT-file", "a MATLAB MAT-file", _EXPORT),
    (rb"\x89HDF", "an HDF5 or netCDF file", _GIVE),
    (rb"CDF[\x01\x02\x05]", "a netCDF file", _GIVE),
    (rb"\x93NUMPY", "a NumPy array", _GIVE),
    (rb"PAR1\x15", "a Parquet file", _EXPORT),
    (rb"\x1f\x8b", "a gzip archive", _UNPACK),
    (rb"BZh\d1AY", "a bzip2 archive", _UNPACK),
    (rb"\xfd7zXZ", "an xz archive", _UNPACK),
    (rb"7z\xbc\xaf", "a 7-Zip archive", _UNPACK),
    (rb"Rar!\x1a", "a RAR archive", _UNPACK),
    (rb".{257}ustar[ \0]", "a tar archive", _UNPACK),
    (rb"II[*+]\0|MM\0[*+]", "a TIFF image or raster", _GIVE),
    (rb"\x89PNG|\xff\xd8\xff[\xdb\xe0-\xef]|GIF8[79]a", "an image", _GIVE),
    (rb"\0\0\x27\x0a", "a Shapefile", _EXPORT),
    (rb"AC10\d\d\0", "an AutoCAD drawing", _GIVE),
    (rb"[\d ]{6}V[ *]0(10|08)", "a SEED volume", _GIVE),
    (rb"[\d \0]{6}[DRQM][ \0][A-Z\d ]{12}(\x07.|.\x07|\x08.|.\x08)|MS\x03", "a miniSEED record", _GIVE),
    (rb"(\x55\x3a|\x3a\x55)(\x01\0|\0\x01)", "a SEG-2 record", _GIVE),
    (rb".{304}(\x06\0\0\0|\0\0\0\x06).{132}.{0,192}-12345  ", "a SAC record", _GIVE),
    (
        rb"[\x03\x04\x30\x31\x83\x8b\xf5].[\x01-\x0c][\x01-\x1f].{28}[^\0].{9}\0[CNFDLMIB]",
        "a dBase table (.dbf)",
        _COPY,
    ),
    (rb".{3216}(?!\0\0).{8}\0[\x01-\x05\x08]", "a SEG-Y record", _GIVE),
)
_MARKUP = (
    (r"urn:schemas-microsoft-com:office:(spreadsheet|excel)", "an Excel sheet saved as XML or as a web page", _COPY),
    (r"<!doctype html|<html|<table", "a web page (HTML)", _COPY),
    (r"<(\w+:)?quakeml", "a QuakeML catalogue", _CATALOGUE),
    (r"<seiscomp", "a SeisComP XML file", _CATALOGUE),
    (r"<FDSNStationXML", "a StationXML file", _GIVE),
    (r"<nrml", "an OpenQuake NRML file", _GIVE),
    (r"<kml", "a KML layer", _EXPORT),
    (r"<gpx", "a GPX file", _EXPORT),
    (r"<\?xml|<!doctype|xmlns|</\w+>", "an XML file", _GIVE),
)
_TEXT = (
    (r"(?m)^ [ \d]{3}\d [ \d]{4}.[ \d]{4} [ \d.]{4}.[LRD ].{57}1$|^ STAT .* HRMM ", "a Nordic bulletin", _CATALOGUE),
    (r"(?mi)^WID2 \d{4}/", "a GSE2 record", _GIVE),
    (r"(?mi)^(BEGIN GSE2|DATA_TYPE .*GSE2)", "a GSE2 bulletin", _CATALOGUE),
    (r"(?mi)^(BEGIN IMS\d|DATA_TYPE (BULLETIN|EVENT))", "an ISF (IMS1.0) bulletin", _CATALOGUE),
    (r"(?msi)^ *event name:.*^ *Mrr:", "a CMTSOLUTION file", _CATALOGUE),
    (r"(?m)^CENTROID: ", "an ndk file of the Global CMT project", _CATALOGUE),
    (r"\A\s*# *\d{4}( +\d\d?){4}( +-?[\d.]+){8} +\d+\s", "a hypoDD phase file", _EVENTS),
    (r"\A\s*[ \d]{6} [ \d]{4} [ \d.]{5} +[\d.]+[NS] +[\d.]+[EW] ", "a VELEST phase file (.cnv)", _EVENTS),
    (r"(?mi)^ *Format +IAGA-2002", "an IAGA-2002 magnetogram", _GIVE),
    (r"(?mi)^ *ncols +\d+\s+nrows +\d+", "an ESRI ASCII grid", _GIVE),
    (r"\ADSAA\s", "a Surfer grid", _GIVE),
    (r"(?mi)^ *NPTS *=.*DT *=", "a PEER accelerogram", _GIVE),
    (r"\A\s*0\s+SECTION\s", "a DXF drawing", _GIVE),
    (r"(?si)\AVersion +\d+\s+Charset", "a MapInfo MIF layer", _EXPORT),
    (r"(?mi)^~V(ersion)?\b.*\n(.*\n)?\s*VERS", "a LAS well log", _GIVE),
    (r"(?m)^\[\[?[\w.]+\]\]?\n(#.*\n)*\w+ *= ", "a settings file (TOML or INI)", _GIVE),
)
_ZIP_MEMBERS = (
    (r"word/document\.xml", "a Word document", _COPY),
    (r"ppt/presentation\.xml", "a PowerPoint presentation", _COPY),
    (r".*\.kml", "a KMZ layer", _EXPORT),
    (r".*\.(shp|gdbtable)", "a zip archive of GIS layers", _EXPORT),
    (r".*", "a zip archive", _UNPACK),
)


def refuse_binary(data: bytes) -> None:
    """Raise if the first bytes are those of a known format other than text or a workbook."""
    if not data.startswith(WORKBOOK_MARKS):
        for pattern, name, remedy in _BINARY:
            if re.match(pattern, data[:4096], re.DOTALL):
                raise _not_a_table(name, remedy)
    if data.startswith(b"\xd0\xcf\x11\xe0") and "Workbook".encode("utf-16-le") not in data:
        if "WordDocument".encode("utf-16-le") in data:
            raise _not_a_table("a Word document", _COPY)
        if "EncryptedPackage".encode("utf-16-le") in data:
            raise InputError.from_code("workbook_encrypted")
    if data.startswith(ZIP_MARK):
        with open_zip(io.BytesIO(data), is_workbook=True) as archive:
            _refuse_zip([name.lower().replace("\\", "/") for name in archive.namelist()], data[:200])


def _refuse_zip(members: list[str], start: bytes) -> None:
    if b"opendocument.text" in start:
        raise _not_a_table("an OpenDocument text", _COPY)
    if any(name == "content.xml" or name.startswith("xl/") for name in members):
        return
    for pattern, name, remedy in _ZIP_MEMBERS:
        if any(re.fullmatch(pattern, member) for member in members):
            raise _not_a_table(name, remedy)


def refuse_markup(head: str) -> None:
    """Raise if a text starts as XML, HTML or JSON does, or is not text at all."""
    head = head[:4096].lstrip()
    if re.match(r"<[?!\w]", head):
        for pattern, name, remedy in _MARKUP:
            if re.search(pattern, head, re.IGNORECASE):
                raise _not_a_table(name, remedy)
    if re.match(r"\{|\[\s*(\{|\[\s*[-\d\"])", head):
        if '"Feature' in head:
            raise _not_a_table("a GeoJSON layer", _EXPORT)
        raise _not_a_table("a JSON file", _GIVE)
    if "\0" in head:
        raise _not_a_table("a binary file", _GIVE)


def refuse_other_text(head: str) -> None:
    """Raise if a text is of a known format. Call it only after reading a table failed: a title may quote anything."""
    for pattern, name, remedy in _TEXT:
        if re.search(pattern, head[:8192]):
            raise _not_a_table(name, remedy)


def _not_a_table(name: str, remedy_code: str) -> InputError:
    return InputError.from_code("file_not_a_table", remedy=message(remedy_code), format=term(name))
