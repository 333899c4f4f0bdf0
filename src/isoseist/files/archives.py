"""Zip and gzip files, and the checks on a file's size and content before another library parses it."""

import gzip
import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from isoseist.core.errors import InputError
from isoseist.files.formats.xml import check_xml
from isoseist.files.text import Text, read_bytes, reading

ZIP_MARK, GZIP_MARK = b"PK\x03\x04", b"\x1f\x8b"
MAX_UNPACKED_BYTES = 1_000_000_000
_PIECE_BYTES = 1 << 20


@contextmanager
def open_zip(source: Path | IO[bytes], *, is_workbook: bool = False) -> Iterator[zipfile.ZipFile]:
    """Open a zip archive after checking its size. No member unpacks to more than the size that it states."""
    try:
        with zipfile.ZipFile(source) as archive:
            refuse_too_large(sum(member.file_size for member in archive.infolist()))
            yield archive
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError) as error:
        if is_workbook:
            raise InputError.from_code("workbook_damaged") from error
        raise InputError.from_code("archive_damaged") from error


def pieces_of(stream: IO[bytes] | io.BufferedIOBase) -> Iterator[bytes]:
    while piece := stream.read(_PIECE_BYTES):
        yield piece


def check_for_gdal(path: Path) -> None:
    """Refuse a file that is unsafe for GDAL, which unpacks any size and expands entities in GML, KML and GPX."""
    with reading(path) as stream:
        start = stream.read(4096)
        if start.startswith(GZIP_MARK) and len(start) > 4:
            stream.seek(-4, io.SEEK_END)  # a gzip file ends with its unpacked size
            if int.from_bytes(stream.read(), "little") > MAX_UNPACKED_BYTES:
                raise InputError.from_code("gzip_too_large", limit_mb=MAX_UNPACKED_BYTES / 1e6)
    if start.startswith(ZIP_MARK):
        with open_zip(path) as archive:
            for member in archive.infolist():
                with archive.open(member) as packed:
                    _check_content(packed, path)
    elif start.startswith(GZIP_MARK):
        try:
            with gzip.open(path) as unpacked:
                _check_content(unpacked, path)
        except (OSError, EOFError, zlib.error) as error:
            raise InputError.from_code("gzip_damaged") from error
    elif _is_xml(start):
        check_xml(Text(read_bytes(path)), path)


def _check_content(stream: IO[bytes] | io.BufferedIOBase, path: Path) -> None:
    is_xml, size = _is_xml(stream.read(4096)), 0
    for piece in pieces_of(stream):
        size += len(piece)
        refuse_too_large(size)
    if is_xml:
        stream.seek(0)
        check_xml(Text(stream.read()), path)


def _is_xml(start: bytes) -> bool:
    return Text(start).head.lstrip().startswith("<")


def refuse_too_large(size: int) -> None:
    if size > MAX_UNPACKED_BYTES:
        raise InputError.from_code("archive_too_large", limit_mb=MAX_UNPACKED_BYTES / 1e6)
