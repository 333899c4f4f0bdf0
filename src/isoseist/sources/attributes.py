"""The attributes that files of zones and of faults have in common."""

import re
from collections.abc import Callable, Mapping

import numpy as np

from isoseist.core.arrays import Floats
from isoseist.core.errors import InputError, abridge
from isoseist.core.magnitude import Scale
from isoseist.core.messages import message
from isoseist.core.notes import Note, warning
from isoseist.core.plausible import PlausibleRange, with_mix_up
from isoseist.files.gis.attributes import checked_numbers, distinct_names
from isoseist.files.gis.fault_notation import DIP, RAKE
from isoseist.files.tables.cells import parse_number
from isoseist.files.tables.headers import QUALIFIERS, Field
from isoseist.files.tables.read import Table
from isoseist.sources.plausible import named_warnings, range_warnings

RECURRENCE_FIELDS = (
    Field("a", "a, a value, a val, agr"),
    Field("b", "b, b value, b val, bgr"),
    Field("mmin", "mmin, min mag, ммин"),
    Field("mmax", "mmax, max mag, ммакс, mmax mw, mw max, mmax ms, ms max, mmax mlh, mlh max"),
)
PLANE_FIELDS = (Field("strike_deg", "strike deg, strike, простирание"), DIP, RAKE)
REGION = Field("region", "tectonic region, trt")

# A 0 is an empty cell if the second attribute is 0 too.
ZERO_IS_EMPTY_WITH = {
    "a": "b",
    "rate": "b",
    "strike_deg": "dip_deg",
    "rake_deg": "dip_deg",
    "azimuth_deg": "major_over_minor",
}
# Patterns of lower-case headers that may hold one of some fields. Letters that look alike come in both alphabets.
Hints = Mapping[tuple[str, ...], str]
COMMON_HINTS: Hints = {
    # A numbered second value, such as Mmax_2, is named even if the first is there.
    (): r"^([mм]_?(max|макс|мах)|b)[\W_]*\d$",
    ("mmax",): r"[mм].*(max|макс|мах)|(max|макс).*[mм]|^m[uw]?$|^m_?up|magnitud|магнитуд",
    ("mmin",): r"^[mм]w?[\W_]*(min|мин)|^(min|мин)[\W_]*[mм]",
    ("b",): r"^b[\W\d_]|^b(val|eta)|[\W_]b$|β|наклон",
    ("dip_deg",): r"(?<![a-z])dip(?![\W_]*(dir|az))|dip_?ang|угол.*пад|^паден",
    ("rake_deg", "sense"): r"rake|mechanism|kinemat|faulting|sense|механизм|кинемат|подвижк",
}
_EQUIVALENT_SCALES = {Scale.MLH: Scale.MS}  # they differ by 0.03


def check_scale(table: Table, scale: Scale, remedy: str) -> None:
    """Refuse a header that names a magnitude scale other than the one in which it will be read."""
    for header in (table.headers.get(field, "") for field in ("mmin", "mmax", "mmax_tectonic")):
        for named in filter(None, map(Scale.named, re.split(r"(?i)[\W_]+|m?max|m?min", header.upper()))):
            if _EQUIVALENT_SCALES.get(named, named) is not _EQUIVALENT_SCALES.get(scale, scale):
                raise InputError.from_code(
                    "sources_attribute_in_other_scale",
                    file=table.path,
                    remedy=remedy,
                    header=header,
                    named=named,
                    scale=scale,
                )


def checked_attributes(
    table: Table,
    limits: Mapping[str, tuple[float, float]],
    plausible: Mapping[str, PlausibleRange],
    parse: Callable[[str], float] = parse_number,
) -> dict[str, Floats]:
    """Each attribute within its limits, NaN where it is not given. A refusal names the likely mix-up of units."""
    for name, (low, high) in limits.items():
        if name not in table or name not in plausible:
            continue
        values = table.numbers(name, parse)
        # 0 and large negative numbers may stand for an empty cell.
        wrong = ((values < low) | (values > high)) & (values != 0) & (values > -999)
        if wrong.any():
            notes = range_warnings(plausible[name], table.headers[name], [float(values[wrong][0])])
            remedy = with_mix_up(message("sources_correct_or_empty"), notes)
            table.refuse(wrong, name, "sources_attribute_out_of_range", remedy=remedy, low=low, high=high)
    return checked_numbers(table, limits, parse, zero_if_not=ZERO_IS_EMPTY_WITH)


def attribute_warnings(
    table: Table, values: Mapping[str, Floats], plausible: Mapping[str, PlausibleRange]
) -> list[Note]:
    """For each attribute, a warning that names the features where it is implausible."""
    names = distinct_names(table)
    notes = []
    for name, column in values.items():
        if name in table and np.isfinite(column).any():
            setting = f"{table.headers[name]} ({table.path.name})"
            notes += named_warnings(plausible[name], setting, zip(names, column.tolist(), strict=True))
    return notes


def likely_parameters(table: Table, hints: Hints) -> list[Note]:
    """Name the unused attributes that seem to hold a parameter which the file does not give otherwise."""
    patterns = [hint for fields, hint in hints.items() if not any(field in table for field in fields)]
    # The word "type" does not disqualify a header here: "faulting type" holds the sense of slip.
    likely = [
        header
        for header in table.all_headers
        if header not in table.headers.values()
        and not QUALIFIERS.search(re.sub("_|type|тип", " ", header.lower()))
        and any(re.search(pattern, header.lower()) for pattern in patterns)
    ]
    if not likely:
        return []
    return [warning("attributes_like_parameters", file=table.path.name, attributes=abridge(likely, 12))]
