"""NRML magnitude distributions."""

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
    found = [child for child in source.children if child.tag in DISTRIBUTIONS]
    if len(found) != 1:
        source.refuse("nrml_distribution_count", count=len(found))
    element = found[0]
    if element.tag == "truncGutenbergRichterMFD":
        element.allow_only([], keys := ("aValue", "bValue", "minMag", "maxMag"))
        a, b, mmin, mmax = map(element.number, keys)
        return TruncatedGutenbergRichter.from_a(a, b, mmin, mmax)
    if element.tag == "YoungsCoppersmithMFD":
        return _youngs_coppersmith(element)
    rates = element.one("occurRates").numbers()
    if element.tag == "arbitraryMFD":
        return IncrementalRates(tuple(element.one("magnitudes").numbers()), tuple(rates))
    return _evenly(element.number("minMag"), element.number("binWidth"), rates)


def _evenly(first: float, width: float, rates: Floats) -> IncrementalRates:
    return IncrementalRates(tuple(floats(first + width * np.arange(len(rates))).round(9)), tuple(rates))


def _youngs_coppersmith(element: Element) -> MagnitudeDistribution:
    element.allow_only(
        [], ["minMag", "bValue", "binWidth", "characteristicMag", "characteristicRate", "totalMomentRate"]
    )
    centre, mmin = element.number("characteristicMag"), element.number("minMag")
    law = YoungsCoppersmith(1.0, element.number("bValue"), mmin, centre + _HALF_FLAT_WIDTH)
    if "totalMomentRate" in element.attributes:
        law = law.balanced(element.number("totalMomentRate"), from_magnitude=mmin)
    else:
        law = law.scaled(
            element.number("characteristicRate") / float(law.cumulative_rate_from(centre - _HALF_FLAT_WIDTH))
        )
    return law


def read_multi_distribution(element: Element, count: int) -> list[MagnitudeDistribution]:
    """One for each of `count` points. A single value stands for all."""

    def each(*tags: str) -> Floats:
        found = next((child for child in element.children if child.tag in tags), None) or element.one(tags[0])
        if len(values := found.numbers()) not in (1, count):
            found.refuse("nrml_values_per_point", tag=found.tag, count=len(values), points=count)
        return np.broadcast_to(values, count)

    def runs(tag: str) -> list[Floats]:
        values, lengths = element.one(tag).numbers(), each("lengths")
        if not math.isclose(lengths.sum(), len(values)):
            element.refuse("nrml_lengths_differ", lengths=lengths.sum(), tag=tag, count=len(values))
        return np.split(values, np.cumsum(lengths).astype(int)[:-1])

    match kind := element.attribute("kind"):
        case "truncGutenbergRichterMFD":
            columns = (
                each("a_val", "aValue"),
                each("b_val", "bValue"),
                each("min_mag", "minMag"),
                each("max_mag", "maxMag"),
            )
            return [TruncatedGutenbergRichter.from_a(*row) for row in np.column_stack(columns).tolist()]
        case "incrementalMFD":
            return list(map(_evenly, each("min_mag", "minMag"), each("bin_width", "binWidth"), runs("occurRates")))
        case "arbitraryMFD":
            return [
                IncrementalRates(tuple(m), tuple(r))
                for m, r in zip(runs("magnitudes"), runs("occurRates"), strict=True)
            ]
        case _:
            raise InputError.from_code("nrml_multi_mfd_unsupported", kind=kind, supported=", ".join(DISTRIBUTIONS[:3]))
