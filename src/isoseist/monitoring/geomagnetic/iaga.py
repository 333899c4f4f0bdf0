"""The IAGA-2002 exchange format, plain or gzipped."""

import gzip
import io
import re
import zlib
from contextlib import suppress
from datetime import date
from pathlib import Path

import numpy as np

from isoseist.core.arrays import Floats
from isoseist.core.errors import InputError, at_line, located
from isoseist.core.geodesy import wrap_longitude
from isoseist.core.notes import Note, assumption, warning
from isoseist.files.tables.cells import parse_number
from isoseist.files.tables.dates import Times
from isoseist.files.text import checksum, decode, read_bytes, read_start
from isoseist.monitoring.geomagnetic.records import ELEMENTS, FIELD_NT, NO_VALUE_FROM, Magnetogram, derived

GZIP_MARK = b"\x1f\x8b"
_MAX_BYTES, _ROW_BYTES = 500_000_000, 71
_COLUMNS = re.compile(r"(?im)^[ \t]*DATE[ \t]+TIME[ \t]+DOY[ \t]+(.*)$")
_ROW = re.compile(r"(\d{4})-(\d\d?)-(\d\d?)[ T]+(\d\d?):(\d\d):(\d\d(?:[.,]\d*)?)\s+\d+\s+(.*)")
_EPOCH = date(1970, 1, 1).toordinal()


def is_iaga(path: Path) -> bool:
    start = read_start(path)
    if start.startswith(GZIP_MARK):
        with suppress(zlib.error):
            start = zlib.decompressobj(31).decompress(start, 1 << 16)
    text = decode(start)
    return bool(re.search(r"(?im)^[ \t]*(Format\s+IAGA.?2002|IAGA CODE\s)", text) or _ends_in_a_bar(text))


def _ends_in_a_bar(text: str) -> bool:
    match = _COLUMNS.search(text)
    return bool(match and match[1].rstrip().endswith("|"))


def rows_in(path: Path) -> int:
    """Estimate the number of rows from the file's size. A gzip file ends with the size of its content."""
    with path.open("rb") as stream:
        is_packed, size = stream.read(2) == GZIP_MARK, stream.seek(0, io.SEEK_END)
        if is_packed and size > 4:
            stream.seek(-4, io.SEEK_END)
            size = min(int.from_bytes(stream.read(), "little"), 30 * size)
    return size // _ROW_BYTES


def read_iaga(path: Path) -> Magnetogram:
    """Read an IAGA-2002 file. The last letter of a column's name gives its element, in any order."""
    with located(path):
        text = decode(_unpacked(read_bytes(path)))
        columns = _COLUMNS.search(text)
        if not columns:
            raise InputError.from_code("iaga_column_line_missing")
        head, names = text[: columns.start()], _names(columns)
        elements = [name[-1] for name in names if _is_element(name)]
        if text.count("DOY") > 1 and any(_names(other) != names for other in _COLUMNS.finditer(text)):
            raise InputError.from_code("iaga_columns_differ")
        if not elements or len(set(elements)) < len(elements):
            raise InputError.from_code("iaga_elements_invalid", names=", ".join(names)[:80])
        time, numbers, notes = _rows(text[columns.end() + 1 :], len(names), head.count("\n") + 2, path)
        numbers[~(np.abs(numbers) < NO_VALUE_FROM)] = np.nan
        values = {name[-1]: numbers[:, i].copy() for i, name in enumerate(names) if _is_element(name)}
        name = (_entry(head, "IAGA code").upper() or names[0][:-1] or _entry(head, "Station name") or path.stem)[:60]
        data_type = _entry(head, "Data type").lower()
        is_relative = "D" in values and "DECBAS" in head.upper() and data_type[:1] in ("v", "r", "")
        if is_relative:
            notes.append(assumption("magnetic_decbas"))
        notes += _total_field(values)
        return Magnetogram(
            name=name,
            time=time,
            values=values,
            has_relative_d=is_relative,
            place=_place(head),
            data_type=data_type,
            inputs={path: checksum(path)},
            notes=tuple(note if "file" in note.values else note.about(name) for note in notes),
        )


def _names(columns: re.Match[str]) -> list[str]:
    return columns[1].replace("|", " ").upper().split()


def _is_element(column: str) -> bool:
    """Tell an element from an index such as DST or a filler such as NUL."""
    return column[-1] in ELEMENTS + "G" and len(column) != 3


def _unpacked(data: bytes) -> bytes:
    if not data.startswith(GZIP_MARK):
        return data
    try:
        data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(_MAX_BYTES + 1)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError.from_code("iaga_gzip_damaged") from error
    if len(data) > _MAX_BYTES:
        raise InputError.from_code("iaga_too_large", limit_mb=_MAX_BYTES / 1e6)
    return data


def _entry(head: str, label: str) -> str:
    match = re.search(rf"(?im)^[ \t]*{label}[ \t]+([^|\n]*)", head)
    return match[1].strip() if match else ""


def _place(head: str) -> tuple[float, float] | None:
    with suppress(ValueError):
        lon, lat = (parse_number(_entry(head, f"Geodetic {axis}")) for axis in ("longitude", "latitude"))
        if abs(lon) <= 360 and abs(lat) <= 90 and (lon or lat):
            return round(float(wrap_longitude(lon)), 6), lat
    return None


def _total_field(values: dict[str, Floats]) -> list[Note]:
    """Complete F in place. G is the vector's length less the scalar F, or −F where the vector is missing."""
    g = values.pop("G", None)
    vector = derived({name: series for name, series in values.items() if np.isfinite(series).any()}, "F")
    if g is not None and np.isfinite(g).any() and "F" not in values:
        values["F"] = np.where(g < -FIELD_NT[0], -g, (np.nan if vector is None else vector) - g)
    if "F" in values and (values["F"] > FIELD_NT[0]).any():
        # A scalar magnetometer that has lost its signal writes 0.
        values["F"][values["F"] < FIELD_NT[0]] = np.nan
    if vector is None or ("F" in values and np.isfinite(values["F"]).any()):
        return []
    values["F"] = vector
    return [assumption("magnetic_vector_f")]


def _rows(body: str, count: int, first_line: int, path: Path) -> tuple[Times, Floats, list[Note]]:
    if not body.strip():
        raise InputError.from_code("iaga_no_values")
    last = body[body.rstrip().rfind("\n") + 1 :]
    notes = []
    # A logger that is still writing leaves half a line, whose last number may have lost digits.
    if not last.endswith("\n") and len(last) < len(body) and len(last) < len(body[: body.find("\n")].rstrip()):
        body = body[: -len(last)]
        notes.append(warning("magnetic_cut", file=path.name))
    with suppress(ValueError):
        return *_regular_rows(body, count), notes
    return *_irregular_rows(body, count, first_line), notes


def _regular_rows(body: str, count: int) -> tuple[Times, Floats]:
    kinds = np.dtype([("date", "S11"), ("clock", "S13"), ("day", "i4"), ("values", "f8", (count,))])
    rows = np.loadtxt(io.StringIO(body), kinds, ndmin=1)
    marks = np.ascontiguousarray(rows["clock"]).view(np.uint8).reshape(-1, 13)
    digits = marks[:, [0, 1, 3, 4, 6, 7, 9, 10, 11]] - np.uint8(ord("0"))
    milliseconds = digits @ np.array([36_000_000, 3_600_000, 600_000, 60_000, 10_000, 1000, 100, 10, 1])
    is_regular = (digits <= (2, 9, 5, 9, 6, 9, 9, 9, 9)).all() and milliseconds.max() <= 86_400_000
    if not is_regular or (np.char.str_len(rows["date"]) != 10).any():
        raise ValueError
    dates, inverse = np.unique(rows["date"], return_inverse=True)
    days = np.array([date.fromisoformat(text.decode()) for text in dates], "datetime64[D]")
    return days[inverse] + milliseconds.astype("timedelta64[ms]"), rows["values"]


def _irregular_rows(body: str, count: int, first_line: int) -> tuple[Times, Floats]:
    """Parse line by line. This is slower, but names a bad line, and skips the headers of concatenated files."""
    times, values = [], []
    for number, line in enumerate(body.split("\n"), first_line):
        line = line.strip()
        if not line or line.startswith("#") or (not line[0].isdigit() and line.endswith("|")) or _COLUMNS.match(line):
            continue
        try:
            match = _ROW.fullmatch(line)
            cells = match[7].replace("|", " ").split() if match else []
            if not match or len(cells) != count:
                raise ValueError
            hour, minute, second = int(match[4]), int(match[5]), parse_number(match[6])
            if hour > 24 or minute > 59 or second >= 61:
                raise ValueError
            day = date(int(match[1]), int(match[2]), int(match[3])).toordinal() - _EPOCH
            values.append([parse_number(cell) for cell in cells])
        except ValueError:
            raise InputError.from_code(
                "iaga_line_malformed", where=at_line(number), line=line[:70], count=count
            ) from None
        times.append(round(((day * 24 + hour) * 3600 + minute * 60 + second) * 1000))
    return np.array(times, "datetime64[ms]"), np.array(values, dtype=np.float64).reshape(-1, count)
