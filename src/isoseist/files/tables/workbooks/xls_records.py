"""The binary records of an xls workbook, and the superscripts in its texts, which the cell reader does not report.

The layouts are those of Microsoft's [MS-CFB] and [MS-XLS], for Excel 97 and later.
"""

import struct
from collections.abc import Iterator, Sequence
from itertools import pairwise

SHEET_RECORD = 0x85
_END_OF_SHEET, _FONT, _CONTINUE, _TEXTS, _TEXT_CELL = 0x0A, 0x31, 0x3C, 0xFC, 0xFD
_SUPERSCRIPT, _MINI_SECTOR, _MINI_LIMIT = b"\1\0", 64, 4096

Runs = list[tuple[str, bool]]
"""The parts of a text, and whether each is in superscript."""


def cells_with_superscripts(xls: bytes) -> list[dict[tuple[int, int], Runs]]:
    """For each sheet in order, by row and column. Empty if there are none, or the file is of another layout."""
    try:
        stream = workbook_stream(xls)
        shared = list(records(stream, 0))
        fonts = [body for kind, body in shared if kind == _FONT]
        # No font has the number 4.
        superscript_fonts = {number + (number > 3) for number, font in enumerate(fonts) if font[8:10] == _SUPERSCRIPT}
        if not superscript_fonts:
            return []
        texts = dict(_texts_with_superscripts(shared, superscript_fonts))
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


def records(stream: bytes, offset: int) -> Iterator[tuple[int, bytes]]:
    while True:
        kind, size = struct.unpack_from("<HH", stream, offset)
        if kind == _END_OF_SHEET:
            return
        offset += 4 + size
        yield kind, stream[offset - size : offset]


def _texts_with_superscripts(shared: Sequence[tuple[int, bytes]], fonts: set[int]) -> Iterator[tuple[int, Runs]]:
    kinds = [kind for kind, _ in shared]
    if _TEXTS not in kinds:
        return
    first = kinds.index(_TEXTS)
    end = next((index for index in range(first + 1, len(kinds)) if kinds[index] != _CONTINUE), len(kinds))
    table = _ContinuedRecord([body for _, body in shared[first:end]])
    for number in range(table.unpack("<II")[1]):
        length, flags = table.unpack("<HB")
        count = extra = 0
        if flags & 8:
            (count,) = table.unpack("<H")
        if flags & 4:
            (extra,) = table.unpack("<I")
        text, runs = table.characters(length, bool(flags & 1)), [table.unpack("<HH") for _ in range(count)]
        table.take(extra)
        are_superscript = [False, *(font in fonts for _, font in runs)]
        if any(are_superscript):
            edges = pairwise([0, *(2 * start for start, _ in runs), len(text)])
            parts = (text[start:end].decode("utf-16-le", "replace") for start, end in edges)
            yield number, list(zip(parts, are_superscript, strict=True))


class _ContinuedRecord:
    """Reads a record whose data go on in CONTINUE records."""

    def __init__(self, bodies: list[bytes]) -> None:
        self._remaining, self._body, self._offset = bodies[::-1], b"", 0

    def take(self, size: int) -> bytes:
        taken = b""
        while len(taken) < size:
            if self._offset == len(self._body):
                self._body, self._offset = self._remaining.pop(), 0
            part = self._body[self._offset : self._offset + size - len(taken)]
            taken, self._offset = taken + part, self._offset + len(part)
        return taken

    def unpack(self, form: str) -> tuple[int, ...]:
        return struct.unpack(form, self.take(struct.calcsize(form)))

    def characters(self, count: int, are_wide: bool) -> bytes:
        """Read characters as UTF-16. Where they go on in the next record, their width is stated again."""
        text = b""
        while missing := count - len(text) // 2:
            if self._offset == len(self._body):
                are_wide = bool(self.take(1)[0] & 1)
            available = max(min(missing, (len(self._body) - self._offset) // (1 + are_wide)), 1)
            if are_wide:
                text += self.take(2 * available)
            else:
                text += self.take(available).decode("latin-1").encode("utf-16-le")
        return text


def workbook_stream(file: bytes) -> bytes:
    """Extract the workbook's stream. An xls is a small file system, whose allocation tables chain its sectors."""
    size = {9: 512, 12: 4096}[file[30]]
    directory, _, _, mini_table, _, next_list = struct.unpack_from("<6I", file, 48)
    sectors = _split(file[size:], size)
    table_sectors = list(_uint32s(file[76:512]))
    while next_list < len(sectors) and len(table_sectors) < len(sectors):
        *listed, next_list = _uint32s(sectors[next_list].ljust(size, b"\xff"))
        table_sectors += listed
    table = _uint32s(b"".join(sectors[sector] for sector in table_sectors if sector < len(sectors)))
    entries = _split(_chain(sectors, table, directory), 128)
    named = {entry[:18].lower(): entry for entry in reversed(entries)}
    start, length = struct.unpack_from("<II", named["workbook\0".encode("utf-16-le")], 116)
    if length < _MINI_LIMIT:
        mini_stream = _chain(sectors, table, struct.unpack_from("<I", entries[0], 116)[0])
        sectors, table = _split(mini_stream, _MINI_SECTOR), _uint32s(_chain(sectors, table, mini_table))
    return _chain(sectors, table, start)[:length]


def _chain(sectors: Sequence[bytes], table: Sequence[int], sector: int) -> bytes:
    visited: dict[int, bytes] = {}
    while sector < len(sectors) and sector not in visited:
        visited[sector], sector = sectors[sector], table[sector]
    return b"".join(visited.values())


def _split(data: bytes, size: int) -> list[bytes]:
    return [data[start : start + size] for start in range(0, len(data), size)]


def _uint32s(data: bytes) -> tuple[int, ...]:
    return struct.unpack_from(f"<{len(data) // 4}I", data)
