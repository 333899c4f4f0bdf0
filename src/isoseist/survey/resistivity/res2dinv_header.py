"""The header of a Res2DInv file."""

import re
from dataclasses import dataclass, field

from isoseist.core.arrays import Floats, floats
from isoseist.core.errors import InputError
from isoseist.core.messages import message
from isoseist.core.notes import Note, assumption, warning
from isoseist.survey.number_file import NumberFile, numbers_in

GENERAL, POLE_POLE, POLE_DIPOLE = 11, 2, 6
_GRADIENT = 15


@dataclass(kw_only=True)
class Header:
    """`remotes_m` are rows of x, y and z for B and perhaps N. `names` name the values after a row's electrodes."""

    spacing_m: float
    array: int
    is_resistance: bool = False
    remotes_m: Floats | None = None
    has_exact_factors: bool = False
    has_level_factors: bool = False
    count: int = 0
    x_type: int = 0
    names: list[str] = field(default_factory=lambda: ["value"])
    ip_unit: str = ""
    ip_windows_s: list[float] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)


def is_res2dinv(file: NumberFile) -> bool:
    """Tell whether the spacing and the array's type stand, each alone in its line, under a title that may be blank."""
    start = file.index
    file.move_to(1)
    counts = [len(numbers_in(file.take())) for _ in range(2)]
    file.move_to(start)
    return counts == [1, 1]


def read_header(file: NumberFile) -> Header:
    file.move_to(1)
    spacing = numbers_in(file.text)[0]
    if not spacing > 0:
        raise file.lacks(message("survey_item_spacing"))
    file.take()
    array = numbers_in(file.take())[0]
    if array not in (*range(1, 8), GENERAL, _GRADIENT):
        file.move_to(2)
        raise InputError.from_code("survey_array_unsupported", where=file.where, array=array)
    header = Header(spacing_m=spacing, array=min(int(array), GENERAL))
    if header.array == GENERAL:
        file.integer(message("survey_item_subtype"), 0, 99)
    _read_options(file, header)
    header.count = file.count(message("survey_items_readings"))
    header.x_type = file.integer(message("survey_item_x_type"), 0, 2)
    _read_columns(file, header)
    return header


def _read_options(file: NumberFile, header: Header) -> None:
    """Read the optional blocks, each of which starts with a line of words."""
    while file.text and not numbers_in(file.text):
        words = file.take().lower()
        if words.startswith("remote") and header.array in (POLE_POLE, POLE_DIPOLE):
            places = []
            for _ in range(2 if header.array == POLE_POLE else 1):
                file.take()
                places.append(file.table(1, message("survey_items_remote"), 3)[1][0])
            header.remotes_m = floats(places)
        elif re.match(r"exact|approx", words):
            header.has_exact_factors = words.startswith("exact")
        elif "factor" in words:
            header.has_level_factors = not file.integer(message("survey_item_factor_type"), 0, 1)
        else:
            header.is_resistance = bool(file.integer(message("survey_item_measurement_type"), 0, 1))


def _read_columns(file: NumberFile, header: Header) -> None:
    timing = []
    ip_flag = file.integer(message("survey_item_ip_flag"), 0, 11)
    if ip_flag:
        if numbers_in(file.text):
            raise file.lacks(message("survey_item_ip_kind"))
        quantity, unit = file.take(), file.take()
        header.ip_unit = "MF" if "metal" in quantity.lower() else unit[:20]
        timing = numbers_in(file.take(), 2)
    if file.text.lower().startswith("time"):
        raise InputError.from_code("survey_time_lapse", where=file.where)
    has_errors = file.text.lower().startswith("error")
    if has_errors:
        while file.text and not numbers_in(file.text):
            file.take()
        file.integer(message("survey_item_error_type"), 0, 0)
    if ip_flag > 1 or len(timing) > 3:
        _read_ip_windows(header, timing, has_errors)
        return
    if has_errors:
        header.names.append("error")
    if ip_flag:
        header.names.append("ip")
    if ip_flag and has_errors:
        header.names.append("ip error")
        header.notes.append(assumption("survey_ip_order"))


def _read_ip_windows(header: Header, timing: list[float], has_errors: bool) -> None:
    """`timing` is the number of windows, the delay, their widths, and how long the current is on and off."""
    widths = timing[2:-2]
    if has_errors or not widths or timing[0] != len(widths) or not min(widths) > 0:
        header.notes.append(warning("survey_ip_windows"))
        return
    header.ip_windows_s = widths
    header.names += [f"window {number}" for number in range(len(widths))]
    header.notes.append(assumption("survey_ip_summed", count=len(widths)))
