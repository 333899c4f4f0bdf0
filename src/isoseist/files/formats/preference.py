"""Choosing among an event's magnitudes and origins where the file marks none as preferred.

Every format uses this one rule, so that ISF, CSV and QuakeML of the same event give the same magnitude.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from statistics import median

from isoseist.core.geodesy import distance_km
from isoseist.core.magnitude import Route, Scale, class_as_magnitude, is_approximate, is_proxy_mw
from isoseist.files.tables.cells import parse_number
from isoseist.files.tables.origins import HIGHEST_MAGNITUDE, SCALE_FIELDS

Cells = Mapping[str, str]

_GLOBAL_CMT = ("GCMT", "HRVD", "HRV")
_USGS = ("NEIC", "NEIS", "US", "USGS", "PDE", "USCGS")
# Global agencies in order of trust, each with the codes that it goes by.
_LOCATING_AGENCIES = (
    ("ISC-GEM", "ISCGEM"),
    ("ISC",),
    ("ISC-EHB", "EHB"),
    _USGS,
    ("GFZ", "GEOFON"),
    ("MOS", "GSRAS"),
    ("EMSC", "CSEM"),
)
# A centroid is not a hypocentre, so Global CMT leads for magnitudes only.
_MEASURING_AGENCIES = (_GLOBAL_CMT, *_LOCATING_AGENCIES)
_SURFACE_WAVE = (Scale.MS, Scale.MLH)
_UNSATURATED = (Scale.MW, *_SURFACE_WAVE)

# It takes three magnitudes to tell which one is wrong.
FEWEST_FOR_OUTLIERS = 3
# How far a magnitude may lie from the median of its own scale, and from that of all scales.
_WITHIN_SCALE, _BELOW_ALL, _ABOVE_ALL = 0.7, 1.0, 1.5
# Small and deep earthquakes make weak surface waves.
_SURFACE_WAVE_BELOW_ALL = 1.5
# mb, ML and K fall behind Mw and Ms from about here.
_SATURATION_BEGINS, _SURFACE_WAVES_LEAD_FROM = 5.0, 6.0
_WIDE_SPREAD_OF_MW, _WIDE_SPREAD = 0.7, 1.0
# Only magnitudes from here contradict one of another scale. Smaller ones differ by region and by agency.
STRONG_MAGNITUDE = 5.5
CONTRADICTED_BY = 0.7


@dataclass(frozen=True, eq=False)
class _Magnitude:
    """`size` is the value, with an energy class turned into ML so that all scales can be compared roughly.

    `is_indirect` marks a proxy of Mw, and a type that is only close to its scale.
    """

    index: int
    label: str
    scale: Scale | None
    size: float
    agency: str
    is_of_prime_origin: bool
    is_indirect: bool

    @property
    def is_reference_mw(self) -> bool:
        return self.scale is Scale.MW and not self.is_indirect and self.agency in (*_GLOBAL_CMT, *_USGS)

    @property
    def is_of_global_agency(self) -> bool:
        return any(self.agency in codes for codes in _MEASURING_AGENCIES)


@dataclass(frozen=True)
class MagnitudeRanking:
    """`order` lists the indices of the magnitudes, best first.

    `disagreement` is empty unless they spread widely. Then it gives the one taken and the range, without words.
    """

    order: list[int]
    disagreement: str = ""


def rank_magnitudes(magnitudes: Sequence[Cells], prime: Cells, *, preferred: int | None = None) -> MagnitudeRanking:
    """Order the magnitudes of one event, whatever the order in which they are listed.

    Outliers come last. The scale is Mw if there is one, else a surface-wave magnitude of 6 or more, else the best
    that the prime origin's agency gives. Within a scale come the global agencies in their order, then the prime
    origin's agency, then the value nearest to the median.

    Parameters
    ----------
    magnitudes
        For each, the text of ``magnitude``, ``magnitude_type`` and, where known, ``agency`` and ``origin`` (an id).
    prime
        The text of the preferred origin's ``agency`` and ``id``.
    preferred
        The index of the magnitude that the file marks as preferred. It stays first.

    Examples
    --------
    >>> listed = [{"magnitude": value, "magnitude_type": "Mw"} for value in ("3.7", "6.1", "5.9", "6.0", "6.0")]
    >>> rank_magnitudes(listed, {})
    MagnitudeRanking(order=[3, 4, 1, 2, 0], disagreement='Mw 6 [3.7…6.1]')
    """
    if len(magnitudes) < 2:
        return MagnitudeRanking(list(range(len(magnitudes))))
    parsed = [_parse_magnitude(index, cells, prime) for index, cells in enumerate(magnitudes)]
    usable = [magnitude for magnitude in parsed if not math.isnan(magnitude.size)]
    known = [magnitude for magnitude in usable if magnitude.scale is not None]
    outliers = _outliers(known)
    trusted = [magnitude for magnitude in known if magnitude not in outliers]
    scales = _scales_in_order(trusted)
    overall = median(magnitude.size for magnitude in trusted or usable) if usable else 0.0

    def key(magnitude: _Magnitude) -> tuple[object, ...]:
        peers = [other.size for other in trusted if _share_scale(magnitude, other)] or [overall]
        return (
            magnitude.scale is None,
            magnitude in outliers,
            scales.index(magnitude.scale) if magnitude.scale else 0,
            magnitude.is_indirect,
            _agency_rank(magnitude.agency, _MEASURING_AGENCIES),
            not magnitude.is_of_prime_origin,
            round(abs(magnitude.size - median(peers)), 6),
            # Of two that are equally near, the one that the other scales support, else the larger.
            round(abs(magnitude.size - overall), 6),
            -magnitude.size,
            magnitude.agency,
            magnitude.label,
            magnitudes[magnitude.index].get("magnitude_error", ""),
        )

    ranked = sorted(usable, key=key)
    ranked.sort(key=lambda magnitude: magnitude.index != preferred)
    order = [magnitude.index for magnitude in ranked] + [
        magnitude.index for magnitude in parsed if math.isnan(magnitude.size)
    ]
    if not ranked or ranked[0].scale is None:
        return MagnitudeRanking(order)
    first = ranked[0]
    if first.index == preferred:
        rivals = [magnitude for magnitude in outliers if magnitude is first]
    else:
        rivals = _rivals(first, known, outliers)
    rivals = [*rivals, *_far_on_one_scale(first, trusted)]
    if not rivals:
        return MagnitudeRanking(order)
    compared = known
    if first not in outliers:
        compared = [first, *rivals, *(magnitude for magnitude in known if _share_scale(magnitude, first))]
    low, high = min(magnitude.size for magnitude in compared), max(magnitude.size for magnitude in compared)
    value = parse_number(magnitudes[first.index]["magnitude"])
    return MagnitudeRanking(order, f"{first.scale} {value:g} [{low:.3g}…{high:.3g}]")


def find_outliers(labels: Sequence[str], values: Sequence[float], agencies: Sequence[str]) -> list[int]:
    """The indices of the outliers among one event's magnitudes, given by their types, values and agencies."""
    parsed = [
        _parse_magnitude(index, {"magnitude_type": label, "magnitude": f"{value:g}", "agency": agency}, {})
        for index, (label, value, agency) in enumerate(zip(labels, values, agencies, strict=True))
    ]
    return [
        magnitude.index
        for magnitude in _outliers(
            [magnitude for magnitude in parsed if magnitude.scale and not math.isnan(magnitude.size)]
        )
    ]


def _parse_magnitude(index: int, cells: Cells, prime: Cells) -> _Magnitude:
    label, agency = cells.get("magnitude_type", ""), cells.get("agency", "").upper()
    scale, size = Scale.named(label), _number(cells.get("magnitude", ""))
    if scale is Scale.K:
        size = class_as_magnitude(size)
    # 0 and -1 usually stand for "no value".
    if not -5 <= size <= HIGHEST_MAGNITUDE or size in (0.0, -1.0):
        size = math.nan
    # By agency where possible, because the ISC's CSV has no ids of origins.
    if agency and prime.get("agency"):
        is_of_prime_origin = agency == prime["agency"].upper()
    else:
        is_of_prime_origin = bool(cells.get("origin")) and cells["origin"] == prime.get("id")
    return _Magnitude(
        index, label, scale, size, agency, is_of_prime_origin, is_proxy_mw(label) or is_approximate(label)
    )


def _number(cell: str) -> float:
    try:
        return parse_number(cell)
    except ValueError:
        return math.nan  # whoever reads the number reports it


def _agency_rank(agency: str, ranking: Sequence[Sequence[str]]) -> int:
    return next((rank for rank, codes in enumerate(ranking) if agency.upper() in codes), len(ranking))


def _share_scale(magnitude: _Magnitude, other: _Magnitude) -> bool:
    return magnitude.scale is other.scale and magnitude.is_indirect == other.is_indirect


def _outliers(known: Sequence[_Magnitude]) -> list[_Magnitude]:
    outliers = _far_from_medians(known)
    rest = [magnitude for magnitude in known if magnitude not in outliers]
    return outliers + [magnitude for magnitude in rest if _is_outvoted(magnitude, rest)]


@lru_cache(maxsize=4096)
def _as_mw(scale: Scale, size: float) -> float:
    # The size of an energy class is ML already.
    return float(Route.IBRAGIMOV_2024.convert(size, Scale.ML if scale is Scale.K else scale, Scale.MW))


def _excess(high: _Magnitude, low: _Magnitude) -> float:
    """How far a strong magnitude lies above another, both as reported and as Mw; 0 if it is not strong."""
    if high.size < STRONG_MAGNITUDE or high.scale is None or low.scale is None:
        return 0.0
    return round(min(high.size - low.size, _as_mw(high.scale, high.size) - _as_mw(low.scale, low.size)), 6)


def _may_be_saturated(magnitude: _Magnitude) -> bool:
    return magnitude.scale not in _UNSATURATED and magnitude.size >= _SATURATION_BEGINS


def _contradicting(low: _Magnitude, known: Sequence[_Magnitude]) -> list[_Magnitude]:
    """The magnitudes that lie further above `low` than saturation or a deep focus explains."""
    if low.scale in _SURFACE_WAVE:
        return []
    if any(other.is_reference_mw and _excess(other, low) <= CONTRADICTED_BY for other in known):
        return []
    higher = [other for other in known if _excess(other, low) > CONTRADICTED_BY and not is_approximate(other.label)]
    if _may_be_saturated(low):
        return [other for other in higher if other.scale not in _UNSATURATED]
    return higher


def _is_outvoted(low: _Magnitude, known: Sequence[_Magnitude]) -> bool:
    """Whether the others agree that a magnitude is too low. Saturation keeps their median too low to show that."""
    against = _contradicting(low, known)
    if not against:
        return False
    if len(known) == 2:
        (other,) = against
        return other.is_of_global_agency and not low.is_of_global_agency and _excess(other, low) > _WIDE_SPREAD
    supporting = [other for other in known if other not in against]
    if any(other.scale in _UNSATURATED for other in against):
        # A large mb or ML fits a much larger earthquake too, so it takes no side.
        supporting = [other for other in supporting if other.scale in _UNSATURATED or other.size < STRONG_MAGNITUDE]
    return len(against) > max(len(supporting), 1)


def _far_on_one_scale(first: _Magnitude, trusted: Sequence[_Magnitude]) -> list[_Magnitude]:
    """The magnitudes that are far from the one taken, although they do not outvote it."""
    if higher := [other for other in _contradicting(first, trusted) if _excess(other, first) > _WIDE_SPREAD]:
        return higher
    others = [other for other in trusted if other is not first]
    # Surface waves may be weak and a large mb or ML saturated, so only a moderate mb or ML shows an Mw to be too high.
    body = [other.size for other in others if other.scale not in _UNSATURATED]
    if first.scale is not Scale.MW or first.is_reference_mw or not body or max(body) >= STRONG_MAGNITUDE:
        return []
    return others if all(_excess(first, other) > _WIDE_SPREAD for other in others) else []


def _far_from_medians(known: Sequence[_Magnitude]) -> list[_Magnitude]:
    if len(known) < FEWEST_FOR_OUTLIERS:
        return []
    outliers = [magnitude for magnitude in known if _is_far_from_all(magnitude, known)]
    rest = [magnitude for magnitude in known if magnitude not in outliers]
    for magnitude in rest:
        peers = [other.size for other in rest if _share_scale(magnitude, other)]
        if len(peers) >= FEWEST_FOR_OUTLIERS and round(abs(magnitude.size - median(peers)), 6) > _WITHIN_SCALE:
            outliers.append(magnitude)
    return outliers


def _is_far_from_all(magnitude: _Magnitude, known: Sequence[_Magnitude]) -> bool:
    above_median = round(magnitude.size - median(other.size for other in known), 6)
    is_only_mw = sum(other.scale is Scale.MW for other in known) == 1
    # Such an Mw is doubted only where it is far enough to be a typing error.
    if magnitude.is_reference_mw and is_only_mw and abs(above_median) <= _ABOVE_ALL:
        return False
    if above_median < 0:
        return -above_median > (_SURFACE_WAVE_BELOW_ALL if magnitude.scale in _SURFACE_WAVE else _BELOW_ALL)
    others = [other for other in known if other is not magnitude]
    next_largest = max(other.size for other in others)
    others_may_saturate = next_largest >= _SATURATION_BEGINS and not any(
        other.scale in _UNSATURATED for other in others
    )
    if magnitude.scale in _UNSATURATED and others_may_saturate:
        return False
    return above_median > _ABOVE_ALL and magnitude.size - next_largest > _BELOW_ALL


def _scales_in_order(trusted: Sequence[_Magnitude]) -> list[Scale]:
    def key(scale: Scale) -> tuple[bool, ...]:
        of_scale = [magnitude for magnitude in trusted if magnitude.scale is scale]
        is_large = bool(of_scale) and median(magnitude.size for magnitude in of_scale) >= _SURFACE_WAVES_LEAD_FROM
        return (
            scale is not Scale.MW,
            not (scale in _SURFACE_WAVE and is_large),
            all(magnitude.is_indirect for magnitude in of_scale),
            not any(magnitude.is_of_prime_origin for magnitude in of_scale),
        )

    return sorted(SCALE_FIELDS, key=key)


def _rivals(first: _Magnitude, known: Sequence[_Magnitude], outliers: Sequence[_Magnitude]) -> list[_Magnitude]:
    """The magnitudes that might have been taken instead of `first`, if they are far from it."""
    same_scale = [magnitude for magnitude in known if _share_scale(magnitude, first)]
    spread = round(max(magnitude.size for magnitude in same_scale) - min(magnitude.size for magnitude in same_scale), 6)
    if spread > (_WIDE_SPREAD_OF_MW if first.scale is Scale.MW else _WIDE_SPREAD):
        return same_scale
    # With only two magnitudes, nothing tells which of them is wrong.
    if len(known) == 2:
        return [magnitude for magnitude in known if magnitude.size - first.size > _ABOVE_ALL or magnitude in outliers]
    rivals = [magnitude for magnitude in outliers if magnitude.scale is Scale.MW and not magnitude.is_indirect]
    leading_scale = min((other.scale for other in known if other.scale), key=_scales_in_order(known).index)
    if leading_scale is not first.scale:
        rivals += [other for other in outliers if other.scale is leading_scale and _contradicting(other, known)]
    return rivals


def rank_origins(origins: Sequence[Cells]) -> list[int]:
    """The indices of an event's origins, best first: by agency, the latest revision, then nearness to the others.

    Parameters
    ----------
    origins
        For each, the text of ``agency``, ``lon``, ``lat`` and ``created`` (an ISO time).
    """
    if len(origins) < 2:
        return list(range(len(origins)))
    epicentres = [(_number(cells["lon"]), _number(cells["lat"])) for cells in origins]
    known_epicentres = [epicentre for epicentre in epicentres if math.isfinite(sum(epicentre))]

    def key(index: int) -> tuple[bool, int, bool, float]:
        origin = origins[index]
        if epicentres[index] not in known_epicentres:
            return True, 0, False, 0.0
        is_revised = any(
            cells["agency"] == origin["agency"] and cells["created"] > origin["created"] for cells in origins
        )
        total_km = sum(float(distance_km(*epicentres[index], *other)) for other in known_epicentres)
        return False, _agency_rank(origin["agency"], _LOCATING_AGENCIES), is_revised, round(total_km, 3)

    return sorted(range(len(origins)), key=key)
