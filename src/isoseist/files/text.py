"""Users' files as bytes and as text, whatever their encoding."""

import codecs
import hashlib
import io
import json
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain
from pathlib import Path
from typing import Any

from isoseist.core.errors import InputError, at_line
from isoseist.files.code_pages import code_page_of

MAX_NESTING = 50
_MAX_BYTES, _PIECE_BYTES = 500_000_000, 1 << 20
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def require_file(path: Path) -> None:
    # Path's own tests raise for a name that is too long, or in a folder that may not be read.
    if os.path.isdir(path):  # noqa: PTH112
        raise InputError.from_code("file_is_folder", file=path)
    if not os.path.isfile(path):  # noqa: PTH113
        raise InputError.from_code("file_not_found", file=path)


def read_bytes(path: Path, largest_bytes: int = _MAX_BYTES) -> bytes:
    return _read(path, largest_bytes, -1)


def read_start(path: Path) -> bytes:
    """The first 64 KiB of a file, which are enough to identify its format."""
    return _read(path, _MAX_BYTES, 1 << 16)


def _read(path: Path, largest_bytes: int, count: int) -> bytes:
    with reading(path) as stream:
        if path.stat().st_size > largest_bytes:
            raise InputError.from_code("file_too_large", file=path, limit_mb=largest_bytes / 1000000.0)
        return stream.read(count)


@contextmanager
def reading(path: Path) -> Iterator[io.BufferedReader]:
    """Open a user's file for reading bytes. The system's errors become an `InputError`."""
    require_file(path)
    try:
        with path.open("rb") as stream:
            yield stream
    except OSError as error:
        raise InputError.from_code("file_unreadable", file=path, reason=error.strerror) from error


def read_text(path: Path, largest_bytes: int = _MAX_BYTES) -> str:
    return decode(read_bytes(path, largest_bytes))


def read_json(path: Path) -> dict[str, Any]:
    """A JSON file's object; an empty one if the file holds anything else."""
    text = read_text(path)
    try:
        content = json.loads(text)
        if re.search(r"\\u[dD][89a-fA-F]", text):  # half of a pair is not a character, and cannot be written
            content = json.loads(json.dumps(content, ensure_ascii=False).encode(errors="replace"))
    except json.JSONDecodeError as error:
        raise InputError.from_code("json_invalid", file=path, where=at_line(error.lineno), reason=error.msg) from error
    except RecursionError as error:
        raise too_deep(path) from error
    except ValueError as error:
        raise InputError.from_code("json_number_too_long", file=path) from error
    check_nesting(content, path)
    return content if isinstance(content, dict) else {}


def check_nesting(content: object, path: Path) -> None:
    """Refuse the content of a JSON or TOML file if its lists and tables are nested too deep."""
    level: list[Any] = [[content]]
    for _ in range(MAX_NESTING + 1):
        children = chain.from_iterable(node.values() if isinstance(node, dict) else node for node in level)
        level = [child for child in children if type(child) in (dict, list)]
    if level:
        raise too_deep(path)


def too_deep(path: Path, where: str | None = None) -> InputError:
    return InputError.from_code("file_nested_too_deep", file=path, where=where, limit=MAX_NESTING)


def decode(data: bytes, encoding: str | None = None) -> str:
    """Decode bytes to text with plain line feeds and no byte-order mark. The encoding is detected by default."""
    return "".join(Text(data, encoding).pieces())


class Text:
    """Text that is decoded piece by piece. Decoded whole, a large file would take several times its size."""

    def __init__(self, data: bytes, encoding: str | None = None) -> None:
        self._data, self._stated = data, encoding
        self._encoding = encoding or detect_encoding(data)
        self.head = next(self.pieces())

    def pieces(self) -> Iterator[str]:
        """The text in pieces of about 1 MiB. Each but the last ends with a line feed."""
        rest: list[str] = []
        try:
            "".encode(self._encoding)  # refuses codecs that are not of text, such as zip
            for piece in _decoded(self._data, self._encoding, "strict" if self._stated else "replace"):
                end = piece.rfind("\n") + 1
                if end:
                    yield _with_plain_newlines("".join([*rest, piece[:end]]))
                    rest.clear()
                rest.append(piece[end:])
        except LookupError as error:
            raise InputError.from_code("encoding_unknown", encoding=self._stated) from error
        except UnicodeError as error:
            raise InputError.from_code("encoding_mismatch", encoding=self._stated) from error
        yield _with_plain_newlines("".join(rest)).rstrip("\x1a")

    def lines(self) -> Iterator[str]:
        return chain.from_iterable(io.StringIO(piece, newline="\n") for piece in self.pieces())


def _decoded(data: bytes, encoding: str, errors: str) -> Iterator[str]:
    pieces = (data[start : start + _PIECE_BYTES] for start in range(0, len(data), _PIECE_BYTES))
    return codecs.iterdecode(pieces, encoding, errors)


def _with_plain_newlines(text: str) -> str:
    text = text.replace("\ufeff", "")
    if "\r" not in text:
        return text
    return re.sub("\r(?:\r?\n)?", "\n", text)


def detect_encoding(data: bytes) -> str:
    """Go by the byte-order mark; else choose UTF-8 if it fits; else the most likely code page."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:4096]
    if head.count(0) > len(head) / 8:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    if data.isascii() or _is_mostly_utf8(data):
        return "utf-8"
    return code_page_of(data)


def _is_mostly_utf8(data: bytes) -> bool:
    """UTF-8 with a damaged byte is still UTF-8, whereas text in a code page has hardly any valid sequence."""
    damaged = sum(text.count("\ufffd") for text in _decoded(data, "utf-8", "replace")) - data.count("\ufffd".encode())
    if not damaged:
        return True
    pieces = _decoded(data, "utf-8", "replace")
    non_ascii = sum(len(text) - len(text.encode("ascii", errors="ignore")) for text in pieces)
    return non_ascii >= 3 * damaged


def checksum(path: Path) -> str:
    """The SHA-256 of a file, in hexadecimal."""
    with reading(path) as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def named_file(name: str, named_in: Path) -> Path:
    """Resolve a file name that the file `named_in` gives, relative to that file's folder. It must exist."""
    if any(character < " " for character in name):
        raise InputError.from_code("file_name_has_control_character", name=name)
    path = named_in.parent / name.strip().replace("\\", "/")
    if os.path.isdir(path):  # noqa: PTH112 (as below)
        if path.suffix.lower() == ".gdb":  # a file geodatabase is a folder
            return path
        raise InputError.from_code("named_file_is_folder", name=name)
    if not os.path.isfile(path):  # noqa: PTH113 (Path.is_file raises for a name that is too long)
        if Path(name).is_absolute():
            raise InputError.from_code("named_file_not_found", name=name)
        raise InputError.from_code("relative_file_not_found", name=name, path=path.absolute(), parent=named_in.name)
    return path
