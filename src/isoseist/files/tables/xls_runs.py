"""Where the texts of an xls are in superscript, which the library that reads its cells does not tell.

The layouts are those of Microsoft's [MS-CFB] and [MS-XLS], for Excel 97 and later.
"""

import struct
from collections.abc import Iterator, Sequence
from itertools import pairwise

SHEET_RECORD = 0x85
_END_OF_SHEET, _FONT, _CONTINUE, _TEXTS, _TEXT_CELL = 0x0A, 0x31, 0x3C, 0xFC, 0xFD
_SUPERSCRIPT, _MINI_SECTOR, _MINI_LIMIT = b"\1\0", 64, 4096

Runs = list[tuple[str, bool]]
"""The parts of a text, and whether each is raised."""


def raised_cells(xls: bytes) -> list[dict[tuple[int, int], Runs]]:
    """For each sheet in order, by row and column. Empty if nothing is raised, or the file is of another layout."""
    try:
        stream = workbook_stream(xls)
        shared = list(records(stream, 0))
        fonts = [body[8:10] == _SUPERSCRIPT for kind, body in shared if kind == _FONT]
        # No font has the number 4.
        raised = {number + (number > 3) for number, is_raised in enumerate(fonts) if is_raised}
        texts = dict(_raised_texts(shared, raised)) if raised else {}
        starts = [struct.unpack_from("<I", body)[0] for kind, body in shared if kind == SHEET_RECORD and texts]
        return [dict(_cells_with(texts, stream, start)) for start in starts]
    except (struct.error, LookupError):
        return []


def _cells_with(texts: dict[int, Runs], stream: bytes, start: int) -> Iterator[tuple[tuple[int, int], Runs]]:
    for kind, body in records(stream, start):
        if kind == _TEXT_CELL:
            row, column, _, number = struct.unpack_from("<HHHI", body)
            if number in texts:
                yield (row, column), texts[number]


def records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    while True:
        kind, size = struct.unpack_from("<HH", stream, at)
        if kind == _END_OF_SHEET:
            return
        at += 4 + size
        yield kind, stream[at - size : at]


def _raised_texts(shared: Sequence[tuple[int, bytes]], fonts: set[int]) -> Iterator[tuple[int, Runs]]:
    kinds = [kind for kind, _ in shared]
    if _TEXTS not in kinds:
        return
    first = kinds.index(_TEXTS)
    end = next((at for at in range(first + 1, len(kinds)) if kinds[at] != _CONTINUE), len(kinds))
    table = _Continued([body for _, body in shared[first:end]])
    for number in range(table.unpack("<II")[1]):
        length, flags = table.unpack("<HB")
        count, extra = (table.unpack(form)[0] if flags & bit else 0 for form, bit in (("<H", 8), ("<I", 4)))
        text, runs = table.characters(length, bool(flags & 1)), [table.unpack("<HH") for _ in range(count)]
        table.take(extra)
        if any(are_raised := [False, *(font in fonts for _, font in runs)]):
            edges = pairwise([0, *(2 * start for start, _ in runs), len(text)])
            parts = (text[start:end].decode("utf-16-le", "replace") for start, end in edges)
            yield number, list(zip(parts, are_raised, strict=True))


class _Continued:
    """A record that goes on in others."""

    def __init__(self, bodies: list[bytes]) -> None:
        self._left, self._body, self._at = bodies[::-1], b"", 0

    def take(self, size: int) -> bytes:
        taken = b""
        while len(taken) < size:
            if self._at == len(self._body):
                self._body, self._at = self._left.pop(), 0
            part = self._body[self._at : self._at + size - len(taken)]
            taken, self._at = taken + part, self._at + len(part)
        return taken

    def unpack(self, form: str) -> tuple[int, ...]:
        return struct.unpack(form, self.take(struct.calcsize(form)))

    def characters(self, count: int, are_wide: bool) -> bytes:
        """As UTF-16. Where they go on in the next record, their width is stated again."""
        text = b""
        while lacking := count - len(text) // 2:
            if self._at == len(self._body):
                are_wide = bool(self.take(1)[0] & 1)
            here = max(min(lacking, (len(self._body) - self._at) // (1 + are_wide)), 1)
            text += self.take(2 * here) if are_wide else self.take(here).decode("latin-1").encode("utf-16-le")
        return text


def workbook_stream(file: bytes) -> bytes:
    """An xls is a small file system, whose tables give each sector's next."""
    size = {9: 512, 12: 4096}[file[30]]
    directory, _, _, mini_table, _, more = struct.unpack_from("<6I", file, 48)
    sectors = _split(file[size:], size)
    places = list(_numbers(file[76:512]))
    while more < len(sectors) and len(places) < len(sectors):
        *own, more = _numbers(sectors[more].ljust(size, b"\xff"))
        places += own
    table = _numbers(b"".join(sectors[place] for place in places if place < len(sectors)))
    entries = _split(_chain(sectors, table, directory), 128)
    named = {entry[:18].lower(): entry for entry in reversed(entries)}
    start, length = struct.unpack_from("<II", named["workbook\0".encode("utf-16-le")], 116)
    if length < _MINI_LIMIT:
        held = _chain(sectors, table, struct.unpack_from("<I", entries[0], 116)[0])
        sectors, table = _split(held, _MINI_SECTOR), _numbers(_chain(sectors, table, mini_table))
    return _chain(sectors, table, start)[:length]


def _chain(sectors: Sequence[bytes], table: Sequence[int], at: int) -> bytes:
    met: dict[int, bytes] = {}
    while at < len(sectors) and at not in met:
        met[at], at = sectors[at], table[at]
    return b"".join(met.values())


def _split(data: bytes, size: int) -> list[bytes]:
    return [data[at : at + size] for at in range(0, len(data), size)]


def _numbers(data: bytes) -> tuple[int, ...]:
    return struct.unpack_from(f"<{len(data) // 4}I", data)
