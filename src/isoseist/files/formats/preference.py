"""Choosing among an event's magnitudes and origins where the file marks none as preferred.

Every format uses this one rule, so that ISF, CSV and QuakeML of the same event give the same magnitude.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import median

from isoseist.core.geodesy import distance_km
from isoseist.core.magnitude import Scale, class_as_magnitude, is_approximate, is_proxy_mw
from isoseist.files.tables.cells import parse_number
from isoseist.files.tables.origins import HIGHEST_MAGNITUDE, SCALE_FIELDS

Cells = Mapping[str, str]

# Global agencies in order of trust, each with the codes that it goes by.
_LOCATING_AGENCIES = (
    ("ISC-GEM", "ISCGEM"),
    ("ISC",),
    ("ISC-EHB", "EHB"),
    ("NEIC", "NEIS", "US", "USGS", "PDE", "USCGS"),
    ("GFZ", "GEOFON"),
    ("MOS", "GSRAS"),
    ("EMSC", "CSEM"),
)
# A centroid is no hypocentre, so Global CMT leads for magnitudes only.
_MEASURING_AGENCIES = (("GCMT", "HRVD", "HRV"), *_LOCATING_AGENCIES)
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
    is_primes: bool
    is_indirect: bool


@dataclass(frozen=True)
class MagnitudeRanking:
    """`order` lists the indices of the magnitudes, best first.

    `disagreement` is empty unless they spread widely. Then it gives the one taken and the range, in no language.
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
    every = [_parsed(index, cells, prime) for index, cells in enumerate(magnitudes)]
    usable = [one for one in every if not math.isnan(one.size)]
    known = [one for one in usable if one.scale is not None]
    outliers = _outliers(known)
    trusted = [one for one in known if one not in outliers]
    scales = _scales_in_order(trusted)
    overall = median(one.size for one in trusted or usable) if usable else 0.0

    def key(one: _Magnitude) -> tuple[object, ...]:
        peers = [other.size for other in trusted if _are_alike(one, other)] or [overall]
        return (
            one.scale is None,
            one in outliers,
            scales.index(one.scale) if one.scale else 0,
            one.is_indirect,
            _agency_rank(one.agency, _MEASURING_AGENCIES),
            not one.is_primes,
            round(abs(one.size - median(peers)), 6),
            # Of two that are equally near, the one that the other scales support, else the larger.
            round(abs(one.size - overall), 6),
            -one.size,
            one.agency,
            one.label,
            magnitudes[one.index].get("magnitude_error", ""),
        )

    ranked = sorted(usable, key=key)
    ranked.sort(key=lambda one: one.index != preferred)
    order = [one.index for one in ranked] + [one.index for one in every if math.isnan(one.size)]
    if not ranked or ranked[0].scale is None:
        return MagnitudeRanking(order)
    first = ranked[0]
    rivals = [one for one in outliers if one is first] if first.index == preferred else _rivals(first, known, outliers)
    if not rivals:
        return MagnitudeRanking(order)
    compared = known if first in outliers else [first, *rivals, *(one for one in known if _are_alike(one, first))]
    low, high = min(one.size for one in compared), max(one.size for one in compared)
    value = parse_number(magnitudes[first.index]["magnitude"])
    return MagnitudeRanking(order, f"{first.scale} {value:g} [{low:.3g}…{high:.3g}]")


def find_outliers(labels: Sequence[str], values: Sequence[float]) -> list[int]:
    """The indices of the outliers among one event's magnitudes, given by their types and values."""
    every = [
        _parsed(index, {"magnitude_type": label, "magnitude": f"{value:g}"}, {})
        for index, (label, value) in enumerate(zip(labels, values, strict=True))
    ]
    return [one.index for one in _outliers([one for one in every if one.scale and not math.isnan(one.size)])]


def _parsed(index: int, cells: Cells, prime: Cells) -> _Magnitude:
    label, agency = cells.get("magnitude_type", ""), cells.get("agency", "").upper()
    scale, size = Scale.named(label), _number(cells.get("magnitude", ""))
    if scale is Scale.K:
        size = class_as_magnitude(size)
    # 0 and -1 usually stand for "no value".
    if not -5 <= size <= HIGHEST_MAGNITUDE or size in (0.0, -1.0):
        size = math.nan
    # By agency where possible, because the ISC's CSV has no ids of origins.
    if agency and prime.get("agency"):
        is_primes = agency == prime["agency"].upper()
    else:
        is_primes = bool(cells.get("origin")) and cells["origin"] == prime.get("id")
    return _Magnitude(index, label, scale, size, agency, is_primes, is_proxy_mw(label) or is_approximate(label))


def _number(cell: str) -> float:
    try:
        return parse_number(cell)
    except ValueError:
        return math.nan  # whoever reads the number reports it


def _agency_rank(agency: str, ranking: Sequence[Sequence[str]]) -> int:
    return next((rank for rank, codes in enumerate(ranking) if agency.upper() in codes), len(ranking))


def _are_alike(one: _Magnitude, other: _Magnitude) -> bool:
    return one.scale is other.scale and one.is_indirect == other.is_indirect


def _outliers(known: Sequence[_Magnitude]) -> list[_Magnitude]:
    if len(known) < FEWEST_FOR_OUTLIERS:
        return []
    outliers = [one for one in known if _is_far_from_all(one, known)]
    rest = [one for one in known if one not in outliers]
    for one in rest:
        peers = [other.size for other in rest if _are_alike(one, other)]
        if len(peers) >= FEWEST_FOR_OUTLIERS and round(abs(one.size - median(peers)), 6) > _WITHIN_SCALE:
            outliers.append(one)
    return outliers


def _is_far_from_all(one: _Magnitude, known: Sequence[_Magnitude]) -> bool:
    above_median = round(one.size - median(other.size for other in known), 6)
    if above_median < 0:
        return -above_median > (_SURFACE_WAVE_BELOW_ALL if one.scale in _SURFACE_WAVE else _BELOW_ALL)
    others = [other for other in known if other is not one]
    next_largest = max(other.size for other in others)
    others_may_saturate = next_largest >= _SATURATION_BEGINS and not any(
        other.scale in _UNSATURATED for other in others
    )
    if one.scale in _UNSATURATED and others_may_saturate:
        return False
    return above_median > _ABOVE_ALL and one.size - next_largest > _BELOW_ALL


def _scales_in_order(trusted: Sequence[_Magnitude]) -> list[Scale]:
    def key(scale: Scale) -> tuple[bool, ...]:
        own = [one for one in trusted if one.scale is scale]
        is_large = bool(own) and median(one.size for one in own) >= _SURFACE_WAVES_LEAD_FROM
        return (
            scale is not Scale.MW,
            not (scale in _SURFACE_WAVE and is_large),
            all(one.is_indirect for one in own),
            not any(one.is_primes for one in own),
        )

    return sorted(SCALE_FIELDS, key=key)


def _rivals(first: _Magnitude, known: Sequence[_Magnitude], outliers: Sequence[_Magnitude]) -> list[_Magnitude]:
    """The magnitudes that might have been taken instead of `first`, if they are far from it."""
    alike = [one for one in known if _are_alike(one, first)]
    spread = round(max(one.size for one in alike) - min(one.size for one in alike), 6)
    if spread > (_WIDE_SPREAD_OF_MW if first.scale is Scale.MW else _WIDE_SPREAD):
        return alike
    # With only two magnitudes, nothing tells which of them is wrong.
    if len(known) == 2:
        return [one for one in known if one.size - first.size > _ABOVE_ALL]
    return [one for one in outliers if one.scale is Scale.MW and not one.is_indirect]


def rank_origins(origins: Sequence[Cells]) -> list[int]:
    """The indices of an event's origins, best first: by agency, the latest revision, then nearness to the others.

    Parameters
    ----------
    origins
        For each, the text of ``agency``, ``lon``, ``lat`` and ``created`` (an ISO time).
    """
    if len(origins) < 2:
        return list(range(len(origins)))
    places = [(_number(one["lon"]), _number(one["lat"])) for one in origins]
    placed = [place for place in places if math.isfinite(sum(place))]

    def key(index: int) -> tuple[bool, int, bool, float]:
        origin = origins[index]
        if places[index] not in placed:
            return True, 0, False, 0.0
        is_revised = any(one["agency"] == origin["agency"] and one["created"] > origin["created"] for one in origins)
        total_km = sum(float(distance_km(*places[index], *other)) for other in placed)
        return False, _agency_rank(origin["agency"], _LOCATING_AGENCIES), is_revised, round(total_km, 3)

    return sorted(range(len(origins)), key=key)
