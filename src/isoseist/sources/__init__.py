"""Seismic sources for PSHA, with their magnitude-frequency distributions and their ruptures."""

from isoseist.sources.distributions import (
    Characteristic,
    IncrementalRates,
    MagnitudeDistribution,
    TruncatedGutenbergRichter,
    YoungsCoppersmith,
)
from isoseist.sources.ruptures import Floating, Plane, Ruptures
from isoseist.sources.scaling import Scaling
from isoseist.sources.source import AreaSource, CharacteristicSource, Depths, FaultSource, PointSource, Source
from isoseist.sources.surface import Surface

__all__ = [
    "AreaSource",
    "Characteristic",
    "CharacteristicSource",
    "Depths",
    "FaultSource",
    "Floating",
    "IncrementalRates",
    "MagnitudeDistribution",
    "Plane",
    "PointSource",
    "Ruptures",
    "Scaling",
    "Source",
    "Surface",
    "TruncatedGutenbergRichter",
    "YoungsCoppersmith",
]
