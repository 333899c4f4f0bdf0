"""A series of samples in plain text or a workbook: a column, perhaps beside times, or so many values to a line."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from isoseist.core.arrays import Floats, floats
from isoseist.core.errors import InputError
from isoseist.core.notes import Note
from isoseist.files.rows import WORKBOOK_MARKS, readings
from isoseist.files.text import read_start, read_text

_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[Ee][-+]?\d+)?"
# Fortran's fields touch where a value is negative.
_LINE = re.compile(rf"[\s;,]*(?:(?>{_NUMBER})(?:[\s;,]+|(?=-)|$))+")
_FEWEST_IN_A_RUNNING_LINE = 5


def _numbers(line: str) -> list[float] | None:
    line = line.replace("D", "E").replace("−", "-").replace('"', "")
    return list(map(float, re.findall(_NUMBER, line))) if _LINE.fullmatch(line) else None


def _rows(lines: Sequence[str], first: int) -> list[list[float]]:
    rows = []
    for number, line in enumerate(lines[first:], start=first + 1):
        if line.strip(" \t;,") and not line.lstrip().startswith("#"):
            if (row := _numbers(line)) is None:
                raise InputError(
                    f"'{line.strip()[:40]}' is no line of numbers", "Correct or remove it.", where=f"line {number}"
                )
            rows.append(row)
    return rows


def series_in(lines: Sequence[str], first: int) -> Floats:
    """All values from the line of index `first` on."""
    return floats([value for row in _rows(lines, first) for value in row])


def _lines(path: Path) -> list[str]:
    if read_start(path).startswith(WORKBOOK_MARKS):
        sheets = (
            [" ".join(cell.replace(",", ".") for cell in cells) for _, cells in way.rows()]
            for way in readings(path, None, None)
        )
        return max(sheets, key=len)
    lines = read_text(path).rstrip().split("\n")
    last = "\n".join(lines[len(lines) // 2 :][:200])
    return (
        [line.replace(",", ".") for line in lines]
        if "." not in last and re.search(r"\d,\d", last) and not re.search(r",[-\s]|,\d+,", last)
        else lines
    )


def plain_series(path: Path, step_s: float | None, column: str | None) -> tuple[Floats, float, list[Note]]:
    """The samples and their time step. `column` counts from 1, the times included."""
    lines = _lines(path)
    # The header ends with the last line of text near the top.
    first = max(
        (
            number + 1
            for number, line in enumerate(lines[: min(100, len(lines) // 2)])
            if re.search(r"[^\W\d_]{2}", line)
        ),
        default=0,
    )
    rows = _rows(lines, first)
    if len(rows) < 3:
        raise InputError("it holds no series of numbers", "Give a column of samples, perhaps beside their times.")
    if len(rows[0]) == 2 and rows[0][0] in (len(rows) - 1, sum(map(len, rows[1:]))) and rows[0][0] > 15:
        step_s, rows = step_s or rows[0][1], rows[1:]  # a count and a step, as DEEPSOIL writes them
    if len(widths := set(map(len, rows[:-1]))) > 1 or len(rows[-1]) > min(widths):
        raise InputError(
            "its lines hold different numbers of values",
            "Leave no cell empty, and put only the series below the header.",
        )
    table = floats(rows if len(rows[-1]) in widths else rows[:-1])
    has_times = table.shape[1] > 1 and (np.diff(table[:, 0]) > 0).mean() > 0.9
    if has_times:
        step_s = _step_of(table[:, 0], step_s)
    if step_s is None:
        raise InputError("it has no column of times", "State the time step with --step.")
    if not has_times and column is None and table.shape[1] >= _FEWEST_IN_A_RUNNING_LINE:
        note = Note.assumption(
            "motion_running", "{file}: the values of each line are taken to follow one another in time.", file=path.name
        )
        return floats([value for row in rows for value in row]), step_s, [note]
    choices = [str(number) for number in range(1 + has_times, table.shape[1] + 1)]
    if (column := choices[0] if column is None and len(choices) == 1 else column) not in choices:
        raise InputError(f"its samples may be in column {' or '.join(choices)}", "Name one with --component.")
    return table[:, int(str(column)) - 1], step_s, []


def _step_of(times: Floats, stated: float | None) -> float:
    step = float((times[-1] - times[0]) / (len(times) - 1))
    if len(uneven := np.flatnonzero(np.abs(np.diff(times) - step) > 0.5 * step)):
        raise InputError(f"the times are uneven after {times[uneven[0]]:g}", "Give samples at one step, without gaps.")
    if stated is not None and abs(stated / step - 1) > 0.001:
        if abs(step - 1) > 1e-9:
            raise InputError(
                f"its times step by {step:g}, and the stated step is {stated:g} s",
                "Give times in seconds, or leave the step out.",
            )
        return stated  # the column numbers the samples
    return step
