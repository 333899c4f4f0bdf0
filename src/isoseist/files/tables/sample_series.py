"""A series of samples in plain text or a workbook: a column, perhaps beside times, or so many values to a line."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from isoseist.core.arrays import Floats, floats
from isoseist.core.errors import InputError, abridge, at_line
from isoseist.core.messages import message
from isoseist.core.notes import Note, assumption, warning
from isoseist.files.tables.cells import MAX_NUMBER
from isoseist.files.tables.rows import WORKBOOK_MARKS, readings
from isoseist.files.tables.series_text_columns import without_text
from isoseist.files.text import decode, read_bytes

_NUMBER = r"[-+]?(?:\d++\.?\d*+|\.\d+)(?:[Ee][-+]?\d+)?"
# Fortran's fields touch where a value is negative.
_LINE = re.compile(rf"[\s;,]*(?:(?>{_NUMBER})(?:[\s;,]+|(?=-)|$))+")
_NO_VALUE = re.compile(r"(?i)\b(?:nan|inf|infinity|n/a)\b\s*(?:[;,\t]|$)|#(?:n/a|н/д|[\w/]+!)")
_TIME = re.compile(r"(?i)(t|time|время)(\W|_|$)")
_TIME_UNITS = {"ms|msec|millisec\\w*|мс|мсек": 1e-3, "[uµμ]s|usec|microsec\\w*|мкс": 1e-6, "min\\w*|мин\\w*": 60.0}
_MIN_VALUES_IN_RUNNING_LINE, _MAX_HEADER_LINES, _MAX_NUMERIC_HEADER_LINES = 5, 100, 10
_MIN_SERIES_LENGTH = 16
RUNNING = "all"


@dataclass(frozen=True, eq=False)
class Series:
    """`header` is that of the samples' column, if it has one. `first_s` is the first sample's time, or else 0."""

    values: Floats
    step_s: float
    header: str = ""
    notes: tuple[Note, ...] = ()
    first_s: float = 0.0


def _numbers(line: str) -> list[float] | None:
    line = line.replace("D", "E").replace("−", "-").replace('"', "")
    return list(map(float, re.findall(_NUMBER, line))) if _LINE.fullmatch(line) else None


def _rows(lines: Sequence[str], first: int) -> dict[int, list[float]]:
    """The numbers of each line from the index `first` on, by the line's number."""
    rows = {}
    for number, line in enumerate(lines[first:], start=first + 1):
        if line.strip(' \t;,"') and (not line.lstrip().startswith("#") or _NO_VALUE.match(line.lstrip())):
            row = _numbers(line)
            if row is None or max(map(abs, row)) > MAX_NUMBER:
                raise InputError.from_code("series_line_unreadable", where=at_line(number), text=line.strip()[:40])
            rows[number] = row
    return rows


def series_in(lines: Sequence[str], first: int) -> Floats:
    """All values from the line of index `first` on."""
    return floats([value for row in _rows(lines, first).values() for value in row])


def _lines(path: Path, sheet: str | None, encoding: str | None) -> tuple[list[str], tuple[Note, ...]]:
    """The lines of a text file, or of a workbook's longest sheet."""
    data = read_bytes(path)
    if not data.startswith(WORKBOOK_MARKS):
        return decode(data, encoding).rstrip().split("\n"), ()
    sheets = {
        str(reading.sheet): {
            number: "\t".join(cell.replace(",", ".") for cell in cells) for number, cells in reading.rows()
        }
        for reading in readings(path, sheet, None)
    }
    longest = max(sheets, key=lambda name: len(sheets[name]))
    rows = sheets.pop(longest)
    lines = [rows.get(number + 1, "") for number in range(max(rows, default=0))]
    others = [
        name
        for name, sheet_rows in sheets.items()
        if sum(map(bool, map(_numbers, sheet_rows.values()))) >= _MIN_SERIES_LENGTH
    ]
    if not others:
        return lines, ()
    note = warning("series_sheets_unused", file=path.name, sheet=longest, others=abridge(others))
    return lines, (note,)


def _header_length(lines: Sequence[str]) -> int:
    """The number of lines in the header, which ends with the last line of text before a long run of numbers."""
    length = 0
    for number, line in enumerate(lines[:_MAX_HEADER_LINES]):
        lacks_a_sample = _NO_VALUE.search(line) and _numbers(_NO_VALUE.sub("0 ", line))
        if number - length > _MAX_NUMERIC_HEADER_LINES or lacks_a_sample:
            break
        if _numbers(line) is None and re.search(r"[^\W\d_]|#", line):
            length = number + 1
    return length


def _with_decimal_points(body: str) -> str:
    if "." in body:
        return body
    if re.search(r'"-?\d+,\d', body):
        return re.sub(r'("-?\d+),(?=\d)', r"\1.", body)
    if re.search(r",[-\s]|,\d+,", body):
        return body  # the commas separate values
    return body.replace(",", ".")


def plain_series(
    path: Path,
    step_s: float | None,
    column: str | None,
    *,
    time_column: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> Series:
    """Read one series of samples.

    `column` is a header, or a column's number from 1 (counting the times); or `RUNNING`, if the values of each line
    follow one another in time. `time_column` is the header of the times. It, the sheet and the encoding are detected
    if they are not given.
    """
    columns = plain_columns(path, step_s, column, time_column=time_column, sheet=sheet, encoding=encoding)
    if len(columns) > 1:
        raise _ambiguous_column(list(columns))
    return columns.popitem()[1]


def plain_columns(
    path: Path,
    step_s: float | None,
    column: str | None,
    *,
    time_column: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> dict[int, Series]:
    """Read like `plain_series`, but without a `column` return every column of samples, by its position from 0."""
    written, notes = _lines(path, sheet, encoding)
    lines, layout = without_text(written, _MAX_HEADER_LINES)
    first = _header_length(lines)
    by_line = _rows([*lines[:first], *_with_decimal_points("\n".join(lines[first:])).split("\n")], first)
    numbers, rows = list(by_line), list(by_line.values())
    if len(rows) < 3:
        raise InputError.from_code("series_missing")
    notes += _header_notes(lines[:first], rows, path)
    if len(rows[0]) == 2 and rows[0][0] in (len(rows) - 1, sum(map(len, rows[1:]))) and rows[0][0] > 15:
        step_s, rows, numbers = step_s or rows[0][1], rows[1:], numbers[1:]  # a count and a step, as DEEPSOIL's
    width = len(rows[len(rows) // 2])
    for number, row in zip(numbers, rows, strict=True):
        if len(row) > width or (len(row) < width and number != numbers[-1]):
            raise InputError.from_code("series_line_width", where=at_line(number), count=len(row), width=width)
    running = floats([value for row in rows for value in row])
    table, headers = running[: len(running) // width * width].reshape(-1, width), _headers(lines[:first], width)
    if layout:
        named = layout.cells(lines[first - 1].strip("# ")) if first else []
        if len(named) >= width > 1 and not any(map(_numbers, named)):
            headers = named[:width]
        notes += (assumption("motion_texts", file=path.name),)
    elif width % 2 == 0 and width > 2 and len(running) % 2 == 0 and (np.diff(running[::2]) > 0).all():
        table, headers = running.reshape(-1, 2), []  # pairs of a time and a value
    places = [place for place in range(table.shape[1]) if not layout or layout.kinds[place : place + 1] != "t"]
    if time_place := _time_place(time_column, places, headers):
        places = [time_place, *(place for place in places if place != time_place)]
    # Times may follow a column that numbers the samples.
    time_column_count = int(np.cumprod((np.diff(table[:, places[:-1][:2]], axis=0) > 0).mean(axis=0) > 0.9).sum())
    first_s, time_place = 0.0, time_place or places[max(time_column_count - 1, 0)]
    header_at = dict(enumerate(headers))
    if time_column_count:
        step_s, first_s = _step_and_start(table[:, time_place], header_at.get(time_place, ""), step_s)
    if step_s is None:
        raise InputError.from_code("series_step_missing")
    if not time_column_count:
        _require_only_samples(table, numbers)
        if not layout and (
            column == RUNNING or (column is None and width >= _MIN_VALUES_IN_RUNNING_LINE and not headers)
        ):
            note = warning("motion_running", file=path.name)
            return {0: Series(running, step_s, notes=(*notes, note))}
    chosen = places[time_column_count:]
    if column is not None:
        chosen = [_chosen_column(column, chosen, headers)]
    return {place: Series(table[:, place], step_s, header_at.get(place, ""), notes, first_s) for place in chosen}


def _header_notes(header: Sequence[str], rows: Sequence[list[float]], path: Path) -> tuple[Note, ...]:
    """Check the header's end. A mistyped row among the first would pass for it, and take the rows above along."""
    if not header:
        return ()
    last = header[-1].strip().replace('"', "")
    (first, *others), (second, *_) = rows[:2]
    start = re.match(r"-?\d+(?:\.\d*)?", _with_decimal_points(last))
    is_next_time = others and start and abs(float(start[0]) + second - 2 * first) < 0.01 * (second - first)
    # One stray letter, as in O.12 or 0.12g; a name such as E1 has no decimals.
    is_mistyped = re.fullmatch(r"[-+\d\s.,;eE]*[^\W\d][-+\d\s.,;eE]*", last) and re.search(r"\w[.,]\d|\d[.,]\w", last)
    if is_next_time or is_mistyped:
        raise InputError.from_code("series_first_line_unreadable", where=at_line(len(header)), text=last[:40])
    if not any(len(_numbers(_with_decimal_points(line)) or ()) == len(rows[1]) for line in header):
        return ()
    note = warning("motion_long_header", file=path.name, count=len(header))
    return (note,)


def _headers(header: Sequence[str], width: int) -> list[str]:
    last = header[-1].strip("# ").rstrip(",;\t") if header else ""
    if width == 1 and re.search(r"(?<![\w^*])\d", last):
        return []  # a remark with numbers, such as a peak velocity, is not the column's name
    splits = ([cell.strip(' "') for cell in re.split(delimiter, last)] for delimiter in (";", "\t", ",", r"\s+", "\n"))
    return next((cells for cells in splits if len(cells) == width and not any(map(_numbers, cells))), [])


def _time_place(time_column: str | None, places: Sequence[int], headers: Sequence[str]) -> int:
    """The column that is named or headed as the times; the first by default."""
    if time_column is None:
        return next((place for place in places if headers and _TIME.match(headers[place])), 0)
    for place in places:
        if headers and headers[place].lower() == time_column.lower():
            return place
    raise InputError.from_code(
        "series_time_column_missing", header=time_column, choices=", ".join(headers) or message("no_columns")
    )


def _chosen_column(column: str, choices: Sequence[int], headers: Sequence[str]) -> int:
    names = {header.lower(): number for number, header in enumerate(headers) if number in choices}
    names |= {str(number + 1): number for number in choices}
    if str(column).lower() not in names:
        raise _ambiguous_column(choices)
    return names[str(column).lower()]


def _ambiguous_column(choices: Sequence[int]) -> InputError:
    *others, numbers = [str(place + 1) for place in choices]
    if others:
        numbers = message("one_or_other", first=", ".join(others), second=numbers)
    if choices[0] == 0:
        return InputError.from_code("series_layout_ambiguous", numbers=numbers)
    return InputError.from_code("series_column_ambiguous", numbers=numbers)


def _require_only_samples(table: Floats, line_numbers: Sequence[int]) -> None:
    """Refuse a gap or an outlier at the start. Without times, nothing else shows a lost sample or a header's number."""
    skips = np.diff(line_numbers) != np.diff(line_numbers).min()
    if skips.any():
        raise InputError.from_code("series_samples_missing", where=at_line(line_numbers[skips.argmax()] + 1))
    sizes = np.abs(table).max(axis=1)
    start, rest = sizes[:_MAX_NUMERIC_HEADER_LINES], sizes[_MAX_NUMERIC_HEADER_LINES:]
    if rest.any() and start.max() > max(10 * rest[:50].max(), 0.5 * rest.max()):
        raise InputError.from_code(
            "series_header_number", where=at_line(line_numbers[start.argmax()]), value=start.max()
        )


def _step_and_start(times: Floats, header: str, stated: float | None) -> tuple[float | None, float]:
    """The step and the first time in seconds. The header may name another unit."""
    words = re.findall(r"[^\W\d_]+", header.lower())
    unit_s = next((size for names, size in _TIME_UNITS.items() for word in words if re.fullmatch(names, word)), None)
    step = float((times[-1] - times[0]) / (len(times) - 1))
    uneven = np.flatnonzero(np.abs(np.diff(times) - step) > 0.5 * step)
    if len(uneven):
        raise InputError.from_code("series_times_uneven", time=times[uneven[0]])
    if abs(step - 1) < 1e-9 and not unit_s:
        return stated, 0.0  # the column numbers the samples
    step *= unit_s or 1
    if stated is not None and abs(stated / step - 1) > 0.001:
        raise InputError.from_code("series_step_mismatch", step=step, stated=stated)
    return step, float(times[0]) * (unit_s or 1)
