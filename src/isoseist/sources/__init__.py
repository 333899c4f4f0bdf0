"""Earthquake sources and their magnitude distributions."""

from isoseist.sources.distributions import IncrementalRates, MagnitudeDistribution, TruncatedGutenbergRichter
from isoseist.sources.source import AreaSource, Depths, PointSource, Source

__all__ = [
    "AreaSource",
    "Depths",
    "IncrementalRates",
    "MagnitudeDistribution",
    "PointSource",
    "Source",
    "TruncatedGutenbergRichter",
]
