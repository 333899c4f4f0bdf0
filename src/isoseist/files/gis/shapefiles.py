"""The parts of a Shapefile, and the encoding of its attributes."""

import codecs
import re
from pathlib import Path

from isoseist.core.errors import InputError
from isoseist.core.notes import Note, warning
from isoseist.files.text import decode, detect_encoding, read_bytes

_PARTS = (".shx", ".dbf", ".prj", ".cpg")
# These name the code page of the machine that wrote the file. It is taken for a Russian one if the text then reads so.
_SYSTEM_PAGES = {"oem": "cp866", "ansi": "cp1251", "system": "cp1251"}
# The language driver, in byte 29 of the table. Old ArcGIS marks every table as 0x57, "ANSI".
_DRIVER_PAGES = {0x26: "cp866", 0x65: "cp866", 0xC9: "cp1251", 0x57: "cp1251"}
_WESTERN_PAGES = ("cp1252", "iso8859-1", "cp437", "cp850", "ascii")
_CYRILLIC_PAGES = ("cp1251", "cp866", "koi8-r")


def shapefile_parts(path: Path) -> list[Path]:
    """The files that go with a .shp file and are present."""
    parts = []
    for suffix in _PARTS:
        spellings = (suffix.upper(), suffix) if path.suffix.isupper() else (suffix, suffix.upper())
        parts += [part for part in map(path.with_suffix, spellings) if part.is_file()][:1]
    return parts


def check_shapefile(path: Path) -> None:
    present = [part.suffix.lower() for part in shapefile_parts(path)]
    for suffix in (".shx", ".dbf"):
        if suffix not in present:
            raise InputError.from_code("shapefile_part_missing", suffix=suffix)


def shapefile_encoding(path: Path, stated: str | None, shown_name: str) -> tuple[str, list[Note]]:
    """The encoding of the attributes: that stated; else the .cpg file's, unless the text contradicts it.

    Failing both, it is detected from the text.
    """
    if stated is not None:
        decode(b"", stated)  # refuses an unknown encoding
        return stated, []
    parts = {part.suffix.lower(): part for part in shapefile_parts(path)}
    table = read_bytes(parts[".dbf"])
    text = _text_of(table)
    label = decode(read_bytes(parts[".cpg"])).strip("\0 \n\t")[:40] if ".cpg" in parts else ""
    named, detected = _codec_named(label), detect_encoding(text)
    if text.isascii():
        return "utf-8", []
    if named == detected:
        return detected, []
    if named is None:
        likely = _SYSTEM_PAGES.get(label.lower()) or _DRIVER_PAGES.get(int.from_bytes(table[29:30]))
        if likely and detected in _CYRILLIC_PAGES and _reads_as_russian(text, likely):
            return likely, []
        return detected, []
    is_cyrillic_under_western_name = named in _WESTERN_PAGES and detected in _CYRILLIC_PAGES
    if "utf-8" not in (named, detected) and not is_cyrillic_under_western_name:
        return named, []
    note = warning("code_page_contradicted", file=shown_name, named=label, detected=detected)
    return detected, [note]


def recoded(latin1_text: str, encoding: str) -> str:
    """Decode a name or a value that was read as Latin-1. Its field's width may have cut its last letter in two."""
    return codecs.getincrementaldecoder(encoding)("replace").decode(latin1_text.encode("latin-1", "replace"))


def _text_of(table: bytes) -> bytes:
    """The names of a dBase table's fields, and its records."""
    records_start = int.from_bytes(table[8:10], "little")
    names = [table[start : start + 11] for start in range(32, records_start - 32, 32)]
    return b" ".join([*names, table[records_start:]]).replace(b"\0", b" ")


def _codec_named(label: str) -> str | None:
    """Python's name for what a .cpg file says, such as 65001, ANSI 1251, OEM 866 or 88595."""
    name = re.sub(r"^(ansi|oem|iso|cp|windows|win)[ _-]*(?=\d)", "", label.lower())
    if part := re.fullmatch(r"(?:8859[ _-]?|2859)(\d+)", name):
        name = f"iso8859-{part[1]}"
    elif name.isdigit():
        name = {"65001": "utf-8", "20866": "koi8-r", "21866": "koi8-u"}.get(name, f"cp{name}")
    if name in _SYSTEM_PAGES:  # on Windows, Python would take these for this machine's own
        return None
    try:
        "".encode(name)
        return codecs.lookup(name).name
    except (LookupError, ValueError):
        return None


def _reads_as_russian(text: bytes, encoding: str) -> bool:
    return not re.search(r"[^\0-\x7fА-яЁёЎўІі№«»–—°\xa0]", text.decode(encoding, "replace"))
