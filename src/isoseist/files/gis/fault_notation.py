"""The notation of fault databases: numbers, units, directions and the sense of slip."""

import math
import re

import numpy as np

from isoseist.core.errors import InputError
from isoseist.core.messages import message
from isoseist.files.tables.cells import parse_number
from isoseist.files.tables.headers import Field

NAME = Field("name", "name, название, наименование, fault name, catalog id")
SENSE = Field("sense", "sense, sens1, sns1, slip type, type, кинематика, тип")
DIP = Field("dip_deg", "dip deg, dip, average dip, угол падения")
RAKE = Field("rake_deg", "rake deg, rake, average rake")

# AFEAD's letters. Its V, U and F say nothing of the sense.
_LETTERS = {
    "t": "thrust",
    "r": "reverse",
    "n": "normal",
    "e": "normal",
    "d": "dextral",
    "s": "sinistral",
    "ss": "strike",
}
# The rake and the usual dip of pure dip slip, and the usual dip of oblique slip, in degrees.
_DIP_SLIP = {
    "thrust|надвиг": (90.0, 30.0, 65.0),
    "reverse|взброс": (90.0, 50.0, 65.0),
    "normal|сброс": (-90.0, 60.0, 70.0),
}
_DEXTRAL, _LATERAL = "dextral|right|прав", "dextral|right|прав|sinistral|left|лев|strike|transform|сдвиг"
_FOLDS = "anticline|syn?cline|антиклиналь|синклиналь"
_UNKNOWN_SENSE = "|[vuf]|unknown|none|неизвест.*"
_COMPASS = {"N": (0, 1), "E": (1, 0), "S": (0, -1), "W": (-1, 0), "С": (0, 1), "В": (1, 0), "Ю": (0, -1), "З": (-1, 0)}
_MILLIMETRES = {"mm": 1.0, "мм": 1.0, "cm": 10.0, "см": 10.0, "m": 1e3, "м": 1e3, "km": 1e6, "км": 1e6}
_YEARS = {"y|yr|year|a|г|год": 1.0, "ka|kyr|ky": 1e3, "ma|myr": 1e6}


def rake_and_dip(sense: str) -> tuple[float | None, float | None]:
    """The rake and dip that a sense of slip in words implies. Unspecified strike slip is taken as left-lateral.

    >>> [rake_and_dip(words) for words in ("Normal fault", "right-lateral thrust", "сбросо-сдвиг", "V")]
    [(-90.0, 60.0), (135.0, 65.0), (-45.0, 70.0), (None, None)]
    """
    words = _LETTERS.get(sense.strip().lower(), sense.lower())
    is_dextral, is_lateral = re.search(_DEXTRAL, words), re.search(_LATERAL, words)
    for pattern, (rake, dip, oblique_dip) in _DIP_SLIP.items():
        if re.search(pattern, words):
            if not is_lateral:
                return rake, dip
            return rake * (1.5 if is_dextral else 0.5), oblique_dip
    if is_dextral:
        return 180.0, 90.0
    if is_lateral:
        return 0.0, 90.0
    return None, None


def lacks_hand(sense: str) -> bool:
    """Whether a sense of slip names strike slip without saying if it is left- or right-lateral.

    >>> [lacks_hand(words) for words in ("Strike-Slip", "левый сдвиг", "D", "thrust")]
    [True, False, False, False]
    """
    words = _LETTERS.get(sense.strip().lower(), sense.lower())
    return bool(re.search(_LATERAL, words)) and not re.search(f"{_DEXTRAL}|sinistral|left|лев", words)


def is_fold(sense: str) -> bool:
    return bool(re.fullmatch(_FOLDS, sense.strip().lower()))


def is_understood(sense: str) -> bool:
    return rake_and_dip(sense)[0] is not None or is_fold(sense) or bool(re.fullmatch(_UNKNOWN_SENSE, sense.lower()))


def slip_rate_unit_mm_yr(header: str) -> float:
    """The unit of a column of slip rates, in mm/yr; 1 if its header names none.

    >>> [slip_rate_unit_mm_yr(name) for name in ("net_slip_rate", "slip (cm/yr)", "Скорость [м/год]", "slip (m/ka)")]
    [1.0, 10.0, 1000.0, 1.0]
    """
    length, time = "|".join(_MILLIMETRES), "|".join(_YEARS)
    words = re.sub(r"[\W_]+", " ", header.lower())
    if unit := re.search(rf"\b({length}) (?:per |в )?({time})\b", words):
        return _MILLIMETRES[unit[1]] / next(years for names, years in _YEARS.items() if re.fullmatch(names, unit[2]))
    if "/" in header or re.search(r"\b(cm|см|m|м|km|км)\b", words):
        raise InputError.from_code("slip_rate_unit_unknown", header=header)
    return 1.0


def likeliest(cell: str) -> float:
    """A number, or the preferred value of GEM's "(most likely, minimum, maximum)". Words alone give NaN.

    >>> likeliest("(0.5,0.1,0.8)"), likeliest("(,1,3)"), likeliest("see the text")
    (0.5, 2.0, nan)
    """
    if triple := re.fullmatch(r"\s*\(([^,]*),([^,]*),([^,]*)\)\s*", cell):
        preferred, minimum, maximum = map(parse_number, triple.groups())
        return (minimum + maximum) / 2 if math.isnan(preferred) else preferred
    if re.search(r"\d", cell):
        return parse_number(cell)
    return math.nan


def azimuth(cell: str) -> float:
    """An azimuth in degrees, from a number or from points of the compass such as NE, +SW, north-east or ЮВ."""
    letters = re.sub(r"(?<=N)ORTH|(?<=S)OUTH|(?<=E)AST|(?<=W)EST|[\s+-]", "", cell.upper())
    if letters and set(letters) <= _COMPASS.keys():
        return math.degrees(math.atan2(*np.sum([_COMPASS[letter] for letter in letters], axis=0)))
    try:
        degrees = parse_number(cell)
    except ValueError:
        raise ValueError(message("cell_not_a_direction")) from None
    if degrees in (-999, -9999):
        return math.nan
    if abs(degrees) > 360:
        raise ValueError(message("cell_not_an_azimuth"))
    return degrees
