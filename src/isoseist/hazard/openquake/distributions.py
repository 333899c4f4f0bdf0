"""NRML magnitude-frequency distributions."""

import math

import numpy as np

from isoseist.core.arrays import Floats, floats
from isoseist.core.errors import InputError
from isoseist.files.formats.xml import Element
from isoseist.sources.distributions import (
    IncrementalRates,
    MagnitudeDistribution,
    TruncatedGutenbergRichter,
    YoungsCoppersmith,
)

DISTRIBUTIONS = ("truncGutenbergRichterMFD", "incrementalMFD", "arbitraryMFD", "YoungsCoppersmithMFD")
_HALF_FLAT_WIDTH = 0.25


def read_distribution(source: Element) -> MagnitudeDistribution:
    candidates = [child for child in source.children if child.tag in DISTRIBUTIONS]
    if len(candidates) != 1:
        source.refuse("nrml_distribution_count", count=len(candidates))
    element = candidates[0]
    if element.tag == "truncGutenbergRichterMFD":
        keys = ("aValue", "bValue", "minMag", "maxMag")
        element.allow_only([], keys)
        a, b, mmin, mmax = map(element.number, keys)
        return TruncatedGutenbergRichter.from_a(a, b, mmin, mmax)
    if element.tag == "YoungsCoppersmithMFD":
        return _youngs_coppersmith(element)
    rates = element.one("occurRates").numbers()
    if element.tag == "arbitraryMFD":
        return IncrementalRates(tuple(element.one("magnitudes").numbers()), tuple(rates))
    return _evenly_spaced(element.number("minMag"), element.number("binWidth"), rates)


def _evenly_spaced(first: float, width: float, rates: Floats) -> IncrementalRates:
    return IncrementalRates(tuple(floats(first + width * np.arange(len(rates))).round(9)), tuple(rates))


def _youngs_coppersmith(element: Element) -> MagnitudeDistribution:
    element.allow_only(
        [], ["minMag", "bValue", "binWidth", "characteristicMag", "characteristicRate", "totalMomentRate"]
    )
    centre, mmin = element.number("characteristicMag"), element.number("minMag")
    distribution = YoungsCoppersmith(1.0, element.number("bValue"), mmin, centre + _HALF_FLAT_WIDTH)
    if "totalMomentRate" in element.attributes:
        return distribution.balanced(element.number("totalMomentRate"), from_magnitude=mmin)
    flat_share = float(distribution.cumulative_rate_from(centre - _HALF_FLAT_WIDTH))
    return distribution.scaled(element.number("characteristicRate") / flat_share)


def read_multi_distribution(element: Element, count: int) -> list[MagnitudeDistribution]:
    """Read a multiMFD: one distribution for each of `count` points. A single value applies to all of them."""

    def per_point(*tags: str) -> Floats:
        holder = next((child for child in element.children if child.tag in tags), None) or element.one(tags[0])
        values = holder.numbers()
        if len(values) not in (1, count):
            holder.refuse("nrml_values_per_point", tag=holder.tag, count=len(values), points=count)
        return np.broadcast_to(values, count)

    def lists_per_point(tag: str) -> list[Floats]:
        values, lengths = element.one(tag).numbers(), per_point("lengths")
        if not math.isclose(lengths.sum(), len(values)):
            element.refuse("nrml_lengths_differ", lengths=lengths.sum(), tag=tag, count=len(values))
        return np.split(values, np.cumsum(lengths).astype(int)[:-1])

    match kind := element.attribute("kind"):
        case "truncGutenbergRichterMFD":
            columns = (
                per_point("a_val", "aValue"),
                per_point("b_val", "bValue"),
                per_point("min_mag", "minMag"),
                per_point("max_mag", "maxMag"),
            )
            return [TruncatedGutenbergRichter.from_a(*row) for row in np.column_stack(columns).tolist()]
        case "incrementalMFD":
            return list(
                map(
                    _evenly_spaced,
                    per_point("min_mag", "minMag"),
                    per_point("bin_width", "binWidth"),
                    lists_per_point("occurRates"),
                )
            )
        case "arbitraryMFD":
            return [
                IncrementalRates(tuple(m), tuple(r))
                for m, r in zip(lists_per_point("magnitudes"), lists_per_point("occurRates"), strict=True)
            ]
        case _:
            raise InputError.from_code("nrml_multi_mfd_unsupported", kind=kind, supported=", ".join(DISTRIBUTIONS[:3]))
