"""The headers by which the columns of a catalogue are recognised."""

import re

from isoseist.catalog.formats.table_scales import scale_of_header
from isoseist.core.magnitude import is_approximate, is_proxy_mw
from isoseist.files.tables.cells import FOOTNOTE_MARKS
from isoseist.files.tables.dates import TIME_FIELDS
from isoseist.files.tables.headers import LAT, LON, Field, header_key, match_columns
from isoseist.files.tables.origins import DEPTH, MAGNITUDE_FIELDS, SCALE_FIELDS

# Ks, Kс and Kф are the classes of Kamchatka and Sakhalin, which are not Rautian's.
_FOREIGN = Field("foreign", "mpv, mpva, mpvb, mplp, other mb, md, ks, kc, kф")
_MAGNITUDE = Field("magnitude", f"{MAGNITUDE_FIELDS[0].headers}, {_FOREIGN.headers}")
FIELDS = (
    *TIME_FIELDS,
    LON,
    LAT,
    Field("event_type", "event type, тип события"),
    DEPTH,
    _MAGNITUDE,
    *MAGNITUDE_FIELDS[1:],
)
_MAGNITUDES = (_MAGNITUDE, *SCALE_FIELDS.values())
REQUIRED = ("lon", "lat", ("time", "date", "year"), ("magnitude", *(field.name for field in SCALE_FIELDS.values())))
ERROR_FIELDS = (
    Field("magnitude_error", "magnitude error, mag error, sigma magnitude, magnitude uncertainty"),
    Field("depth_error_km", "depth error km, depth error, h error, глубина error"),
    Field("location_error_km", "location error km, horizontal error, semi major 90, smajax"),
)
# These fields play no part in finding the header row, and an error in them does not stop the reading.
OPTIONAL_FIELDS = (
    Field("id", "id, event id, evid, eqid, usgs id, идентификатор"),
    Field("place", "place, event location name, location name, region name, место, район, регион"),
    Field("agency", "agency, author, net, source, агентство"),
    Field("time_precision", "time precision"),
    Field("magnitude_step", "magnitude step"),
    Field("conversion", "magnitude conversion"),
    *ERROR_FIELDS,
)
# The type of the event, of its magnitude or of its mechanism: only the cells show which.
ANY_TYPE = Field("type", "type, тип, turi")
OTHER_MAGNITUDE = re.compile(r"other_(\S+)|(?i:eq_mag_)?((?i:md|mpv[ab]?|mplp|mfa|mlv|msh|mb_?lg|[kк][sсcф]))")
PART_OF_ANGLE = " of arc"

_AGENCY_HEADERS = {
    ("magType", "magSource"): "ComCat CSV",
    ("smajax", "mo_auth"): "ISC-GEM",
    ("eventID", "sigmaMagnitude"): "hmtk CSV",
    ("FOCAL_DEPTH", "EQ_MAG_MW"): "NOAA",
    ("Tsu", "MMI Int"): "NOAA",
    ("EventID", "MagAuthor"): "FDSN text",
}
_SHORT = {
    "year": "y|г|год|years?|yr|yy|yyyy|гггг",
    "month": "m|mm|mn|mo|mon|months?|м|мм|мес|месяц",
    "day": "d|dd|dy|da|days?|д|дд|день|число",
    "hour": "h|hh|hr|ho|hours?|ч|чч|час|часы",
    "minute": "m|mm|mn|mi|mins?|minutes?|м|мм|мин|минуты",
    "second": "s+|se|sc|secs?|seconds?|с|сс|сек|секунды",
}
_RUNS = (("year", "month", "day"), ("hour", "minute", "second"))
_ERROR = re.compile(r"unc|err|error|±|σ|δ[hmkк]?р?|погрешность|ошибка")
_PLAIN_LAYOUT = re.compile(r"(?i)(дата|время)((?:[\s,.:]+(?:t0|год|г+|месяц|мес|мин|м+|день|д+|час|ч+|сек|с+)){2,})\W*")
_TITLED_TYPE = re.compile(
    r"(?i)(?:магнитуда|magnitude|mag|(?:эн\w*\W+)?класс|(?:energy )?class)[\s,(\[]+([^\s()\[\]]+)[)\]]?"
)
_BARE_AXES = {"сш": "lat", "вд": "lon"}
_FOOTNOTE = re.compile(rf"(?<=\S) ?[{FOOTNOTE_MARKS}]+$")


def spell_out(headers: list[str]) -> list[str]:
    """Expand the abbreviated headers whose meaning follows from their neighbours.

    >>> spell_out(["Г", "М", "Д", "h", "m", "s", "H", "M", "unc"])
    ['year', 'month', 'day', 'hour', 'minute', 'second', 'H', 'M', 'M error']
    >>> spell_out(["Дата", "ч", "м", "φ", "мин", "Класс (Ks)", "MLH¹"])
    ['Дата', 'hour', 'minute', 'φ', 'φ minutes of arc', 'Ks', 'MLH']
    """
    full = [_simplified(header) for header in headers]
    words = [re.sub(r",.*|[\s.]", "", header.lower()) for header in full]
    for start, word in enumerate(words):
        for run in (*_RUNS, _RUNS[1][:2]):
            if word and _is_run(words, start, run) and (len(run) == 3 or _is_clock(full, words, start)):
                for index, name in enumerate(run, start):
                    is_known = len(words[index]) > 2 and match_columns([full[index]], TIME_FIELDS, {})
                    if not is_known:
                        full[index] = name
                break
        if start and _ERROR.fullmatch(word):
            full[start] = f"{headers[start - 1].partition(',')[0].strip()} error"
        elif word in _BARE_AXES and _BARE_AXES[word] not in match_columns(full, (LON, LAT), {}):
            full[start] = f"{_BARE_AXES[word]} ({headers[start].strip()})"
        elif start and word in ("min", "мин", "'", "′") and match_columns([full[start - 1]], (LON, LAT), {}):
            full[start] = f"{full[start - 1].strip()} minutes{PART_OF_ANGLE}"
        elif start and word in ("sec", "сек", '"', "″") and full[start - 1].endswith(f"minutes{PART_OF_ANGLE}"):
            full[start] = f"{full[start - 2].strip()} seconds{PART_OF_ANGLE}"
    return _with_a_magnitude(full)


def _with_a_magnitude(headers: list[str]) -> list[str]:
    """Distinguish mB from mb and Mw(mB) from Mw. If no usual header names a magnitude, expand one that may."""
    if len(match_columns(headers, (LON, LAT), {})) < 2:
        return headers
    plain = [header.strip() for header in headers]
    for index, header in enumerate(plain):
        if header == "mB":
            headers[index] = "other_mB"
        elif "(" in header and is_proxy_mw(header) and sum(other.lower().startswith("mw") for other in plain) > 1:
            headers[index] = re.sub(r"\W", "", header)
    if match_columns(headers, _MAGNITUDES, {}):
        return headers
    for index, header in enumerate(plain):
        if scale := scale_of_header(header):
            return [*headers[:index], f"{scale} ({header})", *headers[index + 1 :]]
    for index, header in enumerate(plain):
        if any(map(is_approximate, header.split())):
            return [*headers[:index], f"magnitude ({header})", *headers[index + 1 :]]
    return headers


def _simplified(header: str) -> str:
    """Remove a footnote mark, bracket the layout of a date, and reduce a foreign magnitude type to its symbol."""
    if len(header) > 60:
        return header
    header = _FOOTNOTE.sub("", header)
    if layout := _PLAIN_LAYOUT.fullmatch(header.strip()):
        return f"{layout[1]} ({' '.join(layout[2].strip(', ').split())})"
    titled = _TITLED_TYPE.fullmatch(header.strip())
    return titled[1] if titled and match_columns([titled[1]], [_FOREIGN], {}) else header


def _is_run(words: list[str], start: int, run: tuple[str, ...]) -> bool:
    span = words[start : start + len(run)]
    return len(span) == len(run) and all(
        re.fullmatch(_SHORT[name], other) for name, other in zip(run, span, strict=True)
    )


def _is_clock(headers: list[str], words: list[str], start: int) -> bool:
    """Whether two headers are hours and minutes after a date, and not the depth H and the magnitude M."""
    follows_date = start and re.fullmatch(f"{_SHORT['day']}|date|дата", words[start - 1])
    is_depth = re.search("(?i)km|км", headers[start])
    is_magnitude = headers[start + 1].strip() in ("M", "М") and headers[start].strip() != "Ч"
    return bool(follows_date) and not is_depth and not is_magnitude


def other_type(header: str) -> str:
    """The type of magnitude that a header names and no route covers, if any."""
    match = OTHER_MAGNITUDE.fullmatch(header)
    return (match[1] or match[2]) if match else ""


def format_of(headers: list[str]) -> str:
    keys = set(map(header_key, headers))
    return next((name for marks, name in _AGENCY_HEADERS.items() if keys.issuperset(map(header_key, marks))), "table")
