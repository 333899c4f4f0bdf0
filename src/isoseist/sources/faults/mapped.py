"""Faults from a GIS file: AFEAD, GEM's database, or plain columns."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import get_args

import numpy as np
import shapely

from isoseist.catalog.plausible import B_VALUE
from isoseist.core.arrays import Floats
from isoseist.core.errors import InputError, abridge, at_feature, located
from isoseist.core.geodesy import line_length_km, to_cartesian_km
from isoseist.core.magnitude import Scale
from isoseist.core.messages import message
from isoseist.core.notes import Note, assumption, warning
from isoseist.core.plausible import PlausibleRange
from isoseist.files.gis import fault_notation as notation
from isoseist.files.gis.attributes import unused_attributes
from isoseist.files.gis.layers import read_layer
from isoseist.files.tables.headers import Field, missing_column
from isoseist.files.tables.read import Table
from isoseist.sources import plausible
from isoseist.sources.attributes import (
    COMMON_HINTS,
    PLANE_FIELDS,
    RECURRENCE_FIELDS,
    REGION,
    attribute_warnings,
    check_scale,
    checked_attributes,
    likely_parameters,
)
from isoseist.sources.faults.activity import STEEPEST_B, Distribution

_FIELDS = (
    notation.NAME,
    Field(
        "slip_rate_mm_yr", "slip rate mm yr, net slip rate, slip rate, net slip r, slip, скорость, скорость смещения"
    ),
    Field("rate_rank", "rate rank, rate"),
    Field("confidence", "confidence, conf, достоверность"),
    notation.SENSE,
    Field("uplifted_side", "uplifted side, side"),
    Field("dip_direction", "dip direction, dip dir, dip azimuth, азимут падения"),
    Field("upper_km", "upper km, upper seis depth, usd, upper depth"),
    Field("lower_km", "lower km, lower seis depth, lsd, lower depth"),
    Field("rupture_length_km", "rupture length km"),
    Field("distribution", "distribution"),
    Field("events_a_year", "events a year"),
    *PLANE_FIELDS[1:],
    *RECURRENCE_FIELDS,
    REGION,
)
_MAX_SLIP_RATE_MM_YR = 200
_RANGES = {
    "slip_rate_mm_yr": (0, _MAX_SLIP_RATE_MM_YR),
    "rupture_length_km": (0.1, 2000),
    "events_a_year": (1e-12, 1000),
    "dip_deg": (1, 90),
    "rake_deg": (-180, 360),
    "upper_km": (0, 70),
    "lower_km": (1, 70),
    "a": (-15, 15),
    "b": (0.1, 3),
    "mmin": (1, 9.5),
    "mmax": (3, 9.7),
}
# The rate of earthquakes is also judged against the fault's area, once it is a source.
PLAUSIBLE_ATTRIBUTES = {
    "slip_rate_mm_yr": plausible.SLIP_RATE_MM_YR,
    "rupture_length_km": PlausibleRange(0.1, 1500, "km", (plausible.METRES_FOR_KM,)),
    "events_a_year": PlausibleRange(0, 10, "events a year"),
    "dip_deg": plausible.DIP_DEG,
    "rake_deg": plausible.AZIMUTH_DEG,
    "upper_km": plausible.UPPER_DEPTH_KM,
    "lower_km": plausible.LOWER_DEPTH_KM,
    "a": PlausibleRange(-15, 10),
    "b": B_VALUE,
    "mmin": PlausibleRange(2.5, 8.5, "magnitude"),
    "mmax": plausible.MMAX,
}
_HINTS = {
    **COMMON_HINTS,
    ("slip_rate_mm_yr", "rate_rank"): r"slip(?![\W_]*(type|sense|dir))|rate|veloc|скорост|^(sr|v)([\W_]|$)",
    ("slip_rate_mm_yr", "rate_rank", "a", "events_a_year"): r"^[aа][\W\d_]|recurr|return|повторяем|freq|частот",
    ("lower_km",): r"depth|глуб|bottom|^[hн]([\W_]|$)",
    ("upper_km",): r"upper|^top|ztor|верх|кровл|min[\W_]*dep|dep.*min",
    ("dip_direction", "uplifted_side"): r"dip[\W_]*(dir|az)|(напр|азим).*пад",
}
_TOUCHING_KM = 0.2
_SHORTEST_KM = 0.05


@dataclass(frozen=True, eq=False, kw_only=True)
class Fault:
    """A mapped fault: its trace and what is known of it. None means unknown.

    Attributes
    ----------
    name : str
        The name of the fault.
    trace : ndarray
        Rows of longitude and latitude at the ground, in decimal degrees.
    length_km : float
        The length of the trace, in km.
    is_ranked : bool
        Whether its file gives slip rates as the ranks of AFEAD.
    confidence : str or None
        The class of confidence in its activity, as in AFEAD.
    slip_rate_mm_yr : float or None
        The slip rate, in mm a year.
    rake_deg, dip_deg : float or None
        The rake and the dip, in degrees.
    dips_right : bool or None
        Whether it dips to the right of the direction of its trace.
    upper_km, lower_km : float or None
        The depths of its top and bottom edges, in km.
    a, b : float or None
        The Gutenberg–Richter parameters, for Mw and one year.
    mmin, mmax : float or None
        The minimum and the maximum Mw.
    rupture_length_km : float or None
        The length of its longest rupture, in km.
    distribution : str or None
        "gutenberg-richter", "youngs-coppersmith" or "characteristic".
    events_a_year : float or None
        The annual rate of earthquakes, for a distribution other than Gutenberg–Richter.
    region : str or None
        The tectonic region.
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
    rupture_length_km: float | None = None
    distribution: Distribution | None = None
    events_a_year: float | None = None
    region: str | None = None

    @property
    def has_own_rate(self) -> bool:
        """Whether its earthquakes' rate is given, and does not follow from its slip."""
        return self.a is not None or self.events_a_year is not None

    @property
    def strike_deg(self) -> float:
        """The azimuth from the first vertex of the trace to the last, in degrees."""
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
    check_scale(table, Scale.MW, message("faults_convert_to_mw"))
    values = checked_attributes(table, _RANGES, PLAUSIBLE_ATTRIBUTES, notation.likeliest)
    with located(path):
        values["slip_rate_mm_yr"] *= notation.slip_rate_unit_mm_yr(table.headers.get("slip_rate_mm_yr", ""))
    table.refuse(values["slip_rate_mm_yr"] > _MAX_SLIP_RATE_MM_YR, "slip_rate_mm_yr", "faults_slip_too_fast")
    distributions = _distributions(table, values)
    table.refuse(np.isnan(values["a"]) & (values["b"] > STEEPEST_B), "b", "faults_b_too_steep", maximum=STEEPEST_B)
    table.refuse(np.isfinite(values["a"]) & np.isnan(values["b"] + values["mmax"]), "a", "faults_a_incomplete")
    implausible = _implausible(table, values)
    ranked = _fill_from_ranks(table, values["slip_rate_mm_yr"], rank_slip_rates_mm_yr, "rate_rank" in (columns or {}))
    confidences = [text.upper().translate(str.maketrans("АВС", "ABC")) or None for text in table.text("confidence")]
    senses = table.text("sense")
    dip_azimuths, uplifts = (table.numbers(field, notation.azimuth) for field in ("dip_direction", "uplifted_side"))
    faults, folds, degenerate, multipart = [], [], [], []
    for index, (name, region) in enumerate(zip(table.text("name"), table.text("region"), strict=True)):
        given = {key: None if math.isnan(column[index]) else float(column[index]) for key, column in values.items()}
        if given["slip_rate_mm_yr"] is None and given["a"] is None and notation.is_fold(senses[index]):
            folds.append(index + 1)
            continue
        rake, dip = notation.rake_and_dip(senses[index])
        if given["rake_deg"] is not None:
            rake = (given["rake_deg"] + 180) % 360 - 180
        given["rake_deg"] = rake
        given["dip_deg"] = given["dip_deg"] or dip
        dip_azimuth = dip_azimuths[index]
        if math.isnan(dip_azimuth):
            # The uplifted side of a reverse fault is its hanging wall; that of a normal fault, its footwall.
            dip_azimuth = uplifts[index]
            if -180 < (rake or 0) < 0:
                dip_azimuth += 180
        with located(path, at_feature(index + 1)):
            traces = _traces(features.geometries[index])
        kept = [trace for trace in traces if line_length_km(trace[[0, -1]]) >= _SHORTEST_KM]
        if len(kept) < len(traces):
            degenerate.append(index + 1)
        if len(kept) > 1:
            multipart.append(index + 1)
        lengths_km = [line_length_km(trace) for trace in kept]
        for trace, length_km in zip(kept, lengths_km, strict=True):
            of_part, share = dict(given), length_km / sum(lengths_km)
            if of_part["a"] is not None:
                of_part["a"] += math.log10(share)
            if of_part["events_a_year"] is not None:
                of_part["events_a_year"] *= share
            rightward = math.sin(math.radians(dip_azimuth - strike_of(trace)))
            faults.append(
                Fault(
                    name=f"{name} #{index + 1}".strip() if ranked or not name else name,
                    trace=trace,
                    length_km=length_km,
                    is_ranked=ranked,
                    confidence=confidences[index],
                    dips_right=rightward > 0 if abs(rightward) > 0.1 else None,
                    region=region or None,
                    distribution=distributions[index],
                    **of_part,
                )
            )
    unknown_senses = sorted({sense for sense in senses if not notation.is_understood(sense)})
    notes = [
        assumption("folds_left_out", file=path.name, rows=abridge(folds)),
        warning("lines_degenerate", file=path.name, rows=abridge(degenerate)),
        warning("faults_in_parts", file=path.name, rows=abridge(multipart)),
        warning("sense_not_understood", file=path.name, rows=abridge(unknown_senses)),
    ]
    attribute_notes = [*unused_attributes(table), *likely_parameters(table, _HINTS), *implausible]
    return faults, [*table.notes, *attribute_notes, *(note for note in notes if note.values["rows"])]


def _implausible(table: Table, values: Mapping[str, Floats]) -> list[Note]:
    """Some faults are very slow, so a slip rate is too low only if that of the fastest fault is."""
    slip_rates = values["slip_rate_mm_yr"]
    is_checked = slip_rates > 0
    if (slip_rates >= plausible.SLIP_RATE_MM_YR.low).any():
        is_checked = slip_rates >= plausible.SLIP_RATE_MM_YR.low
    checked = {**values, "slip_rate_mm_yr": np.where(is_checked, slip_rates, np.nan)}
    return attribute_warnings(table, checked, PLAUSIBLE_ATTRIBUTES)


def _fill_from_ranks(table: Table, slip_rates: Floats, of_rank: Sequence[float], is_assigned: bool) -> bool:
    """Fill in slip rates from AFEAD's ranks. Without its CONF beside it, a column RATE may be anything."""
    if "rate_rank" not in table or not ("confidence" in table or is_assigned):
        if "rate_rank" in table and "slip_rate_mm_yr" not in table and "a" not in table:
            with located(table.path):
                raise missing_column("slip_rate_mm_yr", table.all_headers, {})
        return False
    ranks = table.numbers("rate_rank")
    table.refuse(np.isfinite(ranks) & ~np.isin(ranks, (1, 2, 3)), "rate_rank", "faults_rank_unknown")
    for rank, rate in enumerate(of_rank, start=1):
        slip_rates[(ranks == rank) & np.isnan(slip_rates)] = rate
    return True


def _distributions(table: Table, values: Mapping[str, Floats]) -> list[Distribution | None]:
    """`events_a_year` is kept only where it sets the rate: Gutenberg–Richter has `a` for that."""
    named = {name: name for name in get_args(Distribution)} | {"": None}
    words = [text.lower() for text in table.text("distribution")]
    is_known = np.array([word in named for word in words], dtype=bool)
    table.refuse(~is_known, "distribution", "faults_distribution_unknown", choices=", ".join(get_args(Distribution)))
    is_other = np.array([word not in ("", "gutenberg-richter") for word in words], dtype=bool)
    table.refuse(is_other & np.isfinite(values["a"]), "a", "faults_a_with_other_distribution")
    values["events_a_year"][~is_other] = np.nan
    return [named[word] for word in words]


def _traces(geometry: shapely.Geometry) -> list[Floats]:
    """The parts of a feature, made one where their ends touch, also across 180°."""
    if shapely.get_dimensions(geometry) != 1:
        raise InputError.from_code("faults_geometry_not_line", kind=type(geometry).__name__)
    parts = [shapely.get_coordinates(part) for part in shapely.get_parts(shapely.line_merge(geometry))]
    if len(parts) < 2:
        return parts
    ends = np.concatenate([part[[0, -1]] for part in parts])
    xyz = to_cartesian_km(*ends.T)
    first_near = [int((np.linalg.norm(xyz - place, axis=1) < _TOUCHING_KM).argmax()) for place in xyz]
    for part, snapped in zip(parts, ends[first_near].reshape(-1, 2, 2), strict=True):
        part[[0, -1]] = snapped
    return [
        shapely.get_coordinates(line) for line in shapely.get_parts(shapely.line_merge(shapely.MultiLineString(parts)))
    ]
