"""Faults from a GIS file: AFEAD, GEM's database, or plain columns."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import shapely

from isoseist.core.arrays import Floats
from isoseist.core.errors import InputError, abridge, located
from isoseist.core.geodesy import line_length_km
from isoseist.core.notes import Note
from isoseist.files.cells import parse_number
from isoseist.files.headers import Field, missing_column
from isoseist.files.tables import Table
from isoseist.files.vectors import read_layer
from isoseist.sources.attributes import LAW_FIELDS, PLANE_FIELDS, REGION, checked_numbers, unused_attributes

_FIELDS = (
    Field("name", "name, название, наименование, fault name, catalog id"),
    Field(
        "slip_rate_mm_yr", "slip rate mm yr, net slip rate, slip rate, net slip r, slip, скорость, скорость смещения"
    ),
    Field("rate_rank", "rate rank, rate"),
    Field("confidence", "confidence, conf, достоверность"),
    Field("sense", "sense, sens1, sns1, slip type, type, кинематика, тип"),
    Field("uplifted_side", "uplifted side, side"),
    Field("dip_direction", "dip direction, dip dir, dip azimuth, азимут падения"),
    Field("upper_km", "upper km, upper seis depth, usd, upper depth"),
    Field("lower_km", "lower km, lower seis depth, lsd, lower depth"),
    *PLANE_FIELDS[1:],
    *LAW_FIELDS,
    REGION,
)
_RANGES = {
    "slip_rate_mm_yr": (0, 200),
    "dip_deg": (1, 90),
    "rake_deg": (-180, 360),
    "upper_km": (0, 70),
    "lower_km": (1, 70),
    "a": (-15, 15),
    "b": (0.1, 3),
    "mmin": (1, 9.5),
    "mmax": (3, 9.7),
}
# Rake and usual dip. Letters are AFEAD's; its V, U and F say nothing of the sense.
_SENSES = {
    r"t|thrust|надвиг": (90.0, 30.0),
    r"r|reverse|взброс": (90.0, 50.0),
    r"n|e|normal|сброс": (-90.0, 60.0),
    r"d|dextral|right.*|правый.*": (180.0, 90.0),
    r"s|sinistral|left.*|strikeslip|левый.*|сдвиг": (0.0, 90.0),
    r"dextralreverse|reversedextral": (135.0, 65.0),
    r"sinistralreverse|reversesinistral": (45.0, 65.0),
    r"dextralnormal|normaldextral": (-135.0, 70.0),
    r"sinistralnormal|normalsinistral": (-45.0, 70.0),
}
_FOLDS = r"anticline|syn?cline"
_COMPASS = {"N": (0, 1), "E": (1, 0), "S": (0, -1), "W": (-1, 0), "С": (0, 1), "В": (1, 0), "Ю": (0, -1), "З": (-1, 0)}
_SHORTEST_KM = 0.05


@dataclass(frozen=True, eq=False, kw_only=True)
class Fault:
    """A line of (lon, lat) at the ground, and what is known of it; None is unknown.

    `dips_right` tells on which side of the line's direction it dips. `a`, `b`, `mmin` and `mmax` are in Mw.
    """

    name: str
    trace: Floats
    length_km: float
    is_ranked: bool = False
    confidence: str | None = None
    slip_rate_mm_yr: float | None = None
    rake_deg: float | None = None
    dip_deg: float | None = None
    dips_right: bool | None = None
    upper_km: float | None = None
    lower_km: float | None = None
    a: float | None = None
    b: float | None = None
    mmin: float | None = None
    mmax: float | None = None
    region: str | None = None

    @property
    def strike_deg(self) -> float:
        return strike_of(self.trace)


def strike_of(trace: Floats) -> float:
    """The azimuth from the first vertex to the last, at their middle."""
    (lon0, lat0), (lon1, lat1) = trace[0], trace[-1]
    east = ((lon1 - lon0 + 180) % 360 - 180) * math.cos(math.radians((lat0 + lat1) / 2))
    return math.degrees(math.atan2(east, lat1 - lat0)) % 360


def read_faults(
    path: Path,
    *,
    rank_slip_rates_mm_yr: Sequence[float],
    columns: Mapping[str, str] | None = None,
    layer: str | None = None,
    crs: str | None = None,
    encoding: str | None = None,
) -> tuple[list[Fault], list[Note]]:
    """One fault for each line. Folds without a slip rate, and closed or point-like lines, are left out with a note."""
    features = read_layer(path, _FIELDS, columns=columns, layer=layer, crs=crs, encoding=encoding)
    table = features.attributes
    values = checked_numbers(table, _RANGES, _likeliest)
    table.refuse(
        np.isfinite(values["a"]) & np.isnan(values["b"] + values["mmax"]),
        "a",
        "is given without b and mmax",
        "Give all three.",
    )
    ranked = _ranks(table, values["slip_rate_mm_yr"], rank_slip_rates_mm_yr, "rate_rank" in (columns or {}))
    confidences = [text.upper().translate(str.maketrans("АВС", "ABC")) or None for text in table.text("confidence")]
    senses = [re.sub(r"[\W_]", "", text.lower()) for text in table.text("sense")]
    dip_azimuths, uplifts = (table.numbers(field, _azimuth) for field in ("dip_direction", "uplifted_side"))
    faults, folds, degenerate = [], [], []
    for index, (name, region) in enumerate(zip(table.text("name"), table.text("region"), strict=True)):
        known = {key: None if math.isnan(column[index]) else float(column[index]) for key, column in values.items()}
        if known["slip_rate_mm_yr"] is None and known["a"] is None and re.fullmatch(_FOLDS, senses[index]):
            folds.append(index + 1)
            continue
        rake, dip = next(
            (pair for pattern, pair in _SENSES.items() if re.fullmatch(pattern, senses[index])), (None, None)
        )
        known["rake_deg"] = rake if known["rake_deg"] is None else (known["rake_deg"] + 180) % 360 - 180
        known["dip_deg"] = known["dip_deg"] or dip
        # The uplifted side of a reverse fault is its hanging wall; that of a normal fault, its footwall.
        towards = (
            uplifts[index] + 180 * ((known["rake_deg"] or 0) < 0)
            if math.isnan(dip_azimuths[index])
            else dip_azimuths[index]
        )
        with located(path, f"feature {index + 1}"):
            traces = _traces(features.geometries[index])
        for trace in traces:
            if line_length_km(trace[[0, -1]]) < _SHORTEST_KM:
                degenerate.append(index + 1)
                continue
            leaning = math.sin(math.radians(towards - strike_of(trace)))
            faults.append(
                Fault(
                    name=f"{name} #{index + 1}".strip() if ranked or not name else name,
                    trace=trace,
                    length_km=line_length_km(trace),
                    is_ranked=ranked,
                    confidence=confidences[index],
                    dips_right=leaning > 0 if abs(leaning) > 0.1 else None,
                    region=region or None,
                    **known,
                )
            )
    notes = [
        Note.assumption(
            "folds_left_out",
            "{file}: folds without a slip rate are left out: features {rows}.",
            file=path.name,
            rows=abridge(folds),
        ),
        Note.warning(
            "lines_degenerate",
            "{file}: lines that end where they start are left out: features {rows}.",
            file=path.name,
            rows=abridge(degenerate),
        ),
    ]
    return faults, [*table.notes, *unused_attributes(table), *(note for note in notes if note.values["rows"])]


def _ranks(table: Table, slip_rates: Floats, of_rank: Sequence[float], is_assigned: bool) -> bool:
    """Fill in slip rates from AFEAD's ranks. Without its CONF beside it, a column RATE may be anything."""
    if "rate_rank" not in table or not ("confidence" in table or is_assigned):
        if "rate_rank" in table and "slip_rate_mm_yr" not in table and "a" not in table:
            error = missing_column("slip_rate_mm_yr", table.all_headers, {})
            raise InputError(error.cause, error.remedy, file=table.path)
        return False
    ranks = table.numbers("rate_rank")
    table.refuse(
        np.isfinite(ranks) & ~np.isin(ranks, (1, 2, 3)),
        "rate_rank",
        "is not a rank of 1, 2 or 3",
        'If these are mm a year, say so beside the file: columns = { slip_rate_mm_yr = "its header" }.',
    )
    for rank, rate in enumerate(of_rank, start=1):
        slip_rates[(ranks == rank) & np.isnan(slip_rates)] = rate
    return True


def _likeliest(cell: str) -> float:
    """A number, or GEM's "(most likely, least, most)". A remark in words is no value.

    >>> _likeliest("(0.5,0.1,0.8)"), _likeliest("(,1,3)"), _likeliest("see the text")
    (0.5, 2.0, nan)
    """
    if not (triple := re.fullmatch(r"\s*\(([^,]*),([^,]*),([^,]*)\)\s*", cell)):
        return parse_number(cell) if re.search(r"\d", cell) else math.nan
    likeliest, least, most = map(parse_number, triple.groups())
    return (least + most) / 2 if math.isnan(likeliest) else likeliest


def _azimuth(cell: str) -> float:
    """Degrees, or points of the compass such as NE, +SW or ЮВ."""
    letters = cell.strip().lstrip("+").upper()
    if letters and set(letters) <= _COMPASS.keys():
        return math.degrees(math.atan2(*np.sum([_COMPASS[letter] for letter in letters], axis=0)))
    return parse_number(cell)


def _traces(geometry: shapely.Geometry) -> list[Floats]:
    if shapely.get_dimensions(geometry) != 1:
        raise InputError(f"its geometry is a {type(geometry).__name__}, not a line", "Draw faults as lines.")
    return [shapely.get_coordinates(line) for line in shapely.get_parts(shapely.line_merge(geometry))]
