"""Plausible ranges of the parameters of sources, and checks of their activity against their size."""

import math
from collections.abc import Iterable, Sequence
from functools import lru_cache

from isoseist.catalog.plausible import B_VALUE
from isoseist.core.arrays import floats
from isoseist.core.errors import abridge
from isoseist.core.magnitude import Route, Scale, seismic_moment_n_m
from isoseist.core.notes import Note, warning
from isoseist.core.plausible import MixUp, PlausibleRange
from isoseist.core.polygons import area_km2
from isoseist.sources.distributions import IncrementalRates, TruncatedGutenbergRichter, YoungsCoppersmith
from isoseist.sources.source import AreaSource, PointSource, Source, SpreadSource, SurfaceSource

METRES_FOR_KM = MixUp("m", 1e-3)
DEGREES_FOR_KM = MixUp("degrees", 111.2)
RADIANS = MixUp("radians", 180 / math.pi)

MMIN = PlausibleRange(2.5, 7, "magnitude")
MMAX = PlausibleRange(4.5, 9.5, "magnitude")
# The built-in crustal equations were derived from earthquakes down to 45 km.
CRUSTAL_DEPTH_KM = PlausibleRange(2, 45, "km", (METRES_FOR_KM,))
UPPER_DEPTH_KM = PlausibleRange(0, 30, "km", (METRES_FOR_KM,))
LOWER_DEPTH_KM = PlausibleRange(3, 70, "km", (METRES_FOR_KM,))
AZIMUTH_DEG = PlausibleRange(-180, 360, "degrees")
DIP_DEG = PlausibleRange(3, 90, "degrees", (RADIANS,))
ASPECT_RATIO = PlausibleRange(0.5, 10)
AXIS_RATIO = PlausibleRange(1, 4)
SLIP_RATE_MM_YR = PlausibleRange(0.02, 100, "mm a year", (MixUp("m a year", 1e3), MixUp("mm in 1000 years", 1e-3)))

_ENERGY_CLASSES = (7.0, 19.0)
_REFERENCE_MW = 4.5
# Smaller sources, and points, stand for the ground around them too.
_MIN_AREA_KM2 = 1000.0
# Active continental crust has about 0.01 to 0.1 earthquakes of Mw 4.5 or more a year in 1000 km². Nests of
# intermediate-depth earthquakes, such as that of the Hindu Kush, are far denser.
_MAX_EVENTS_PER_1000_KM2, _MAX_DEEP_EVENTS_PER_1000_KM2 = 2.0, 30.0
_DEEP_FROM_KM = 70.0
_RIGIDITY_PA = 3e10
_BIN_WIDTH = 0.1


def activity_warnings(sources: Iterable[Source], route: Route | None, settings: str) -> list[Note]:
    """Warn of sources with more earthquakes, or more seismic moment, than any ground of their size has.

    Parameters
    ----------
    sources
        The sources to check. Smoothed seismicity has no size, and is skipped.
    route
        Converts the sources' magnitudes to Mw. With None they are taken as Mw.
    settings
        The names under which the user gives rates, such as "a, rate, reference_magnitude", for the advice.
    """
    too_dense: list[tuple[float, str, float]] = []
    too_fast: list[tuple[float, str]] = []
    for source in sources:
        size_km2 = _size_km2(source)
        if size_km2 is None:
            continue
        shape, total = source.distribution.shape(_BIN_WIDTH)
        share, moment_n_m = _per_earthquake(shape, route)
        density = 1000 * total * share / max(size_km2, _MIN_AREA_KM2)
        is_deep = source.depth_range_km[0] > _DEEP_FROM_KM
        if density > (_MAX_DEEP_EVENTS_PER_1000_KM2 if is_deep else _MAX_EVENTS_PER_1000_KM2):
            too_dense.append((density, source.name, total * share))
            continue
        if isinstance(source, SpreadSource):
            size_km2 = max(size_km2, _MIN_AREA_KM2)
        slip_mm_yr = 1000 * total * moment_n_m / (_RIGIDITY_PA * size_km2 * 1e6)
        if slip_mm_yr > 2 * SLIP_RATE_MM_YR.high:
            too_fast.append((slip_mm_yr, source.name))
    notes = []
    if too_dense:
        density, name, rate = max(too_dense)
        notes.append(
            warning(
                "source_rate_implausible",
                sources=_names(name for _, name, _ in too_dense),
                name=name,
                rate=rate,
                density=density,
                settings=settings,
            )
        )
    if too_fast:
        slip_mm_yr, name = max(too_fast)
        notes.append(
            warning(
                "source_moment_implausible",
                sources=_names(name for _, name in too_fast),
                name=name,
                slip=slip_mm_yr,
                settings=settings,
            )
        )
    return notes


def recurrence_warnings(sources: Sequence[Source], b_setting: str, mmax_setting: str) -> list[Note]:
    """Warn of an implausible b or Mmax in zones and points. A fault may have a flat distribution on purpose.

    Parameters
    ----------
    sources
        The sources to check.
    b_setting, mmax_setting
        The names under which the user gives the two values.
    """
    distributions = [
        (source.name, source.distribution)
        for source in sources
        if isinstance(source, SpreadSource)
        and isinstance(source.distribution, TruncatedGutenbergRichter | YoungsCoppersmith)
    ]
    return [
        *named_warnings(B_VALUE, b_setting, [(name, distribution.b) for name, distribution in distributions]),
        *named_warnings(MMAX, mmax_setting, [(name, distribution.mmax) for name, distribution in distributions]),
    ]


def named_warnings(plausible: PlausibleRange, setting: str, values: Iterable[tuple[str, float]]) -> list[Note]:
    """One warning that names the sources whose value is outside a range, or none.

    Parameters
    ----------
    plausible
        The plausible range.
    setting
        The name under which the user gives the value.
    values
        Pairs of a source's name and its value. NaN is a value that was not given.
    """
    outside = [(name, value) for name, value in values if not math.isnan(value) and value not in plausible]
    notes = range_warnings(plausible, setting, [value for _, value in outside])
    return [note.about(_names(name for name, _ in outside)) for note in notes]


def range_warnings(plausible: PlausibleRange, setting: str, values: Sequence[float]) -> list[Note]:
    """As `PlausibleRange.warnings`, but a magnitude that is too large may be an energy class.

    Parameters
    ----------
    plausible
        The plausible range.
    setting
        The name under which the user gives the values.
    values
        The values to check.
    """
    notes = plausible.warnings(setting, *values)
    if not notes or plausible.unit != "magnitude":
        return notes
    lowest_class, highest_class = _ENERGY_CLASSES
    if not max(lowest_class, plausible.high) < max(values) <= highest_class:
        return notes
    return [
        warning("setting_like_energy_class", setting=setting, value=max(values), low=plausible.low, high=plausible.high)
    ]


def _names(names: Iterable[str]) -> str:
    return abridge(list(dict.fromkeys(names)))


def _size_km2(source: Source) -> float | None:
    if isinstance(source, AreaSource):
        return area_km2(source.outline)
    if isinstance(source, SurfaceSource):
        return sum(surface.area_km2 for surface in source.all_surfaces)
    if isinstance(source, PointSource):
        return _MIN_AREA_KM2
    return None


@lru_cache(maxsize=1024)
def _per_earthquake(shape: IncrementalRates, route: Route | None) -> tuple[float, float]:
    """The share of earthquakes from the reference magnitude up, and the mean moment of all."""
    if not shape.magnitudes:
        return 0.0, 0.0
    mw = floats(shape.magnitudes) if route is None else route.convert(shape.magnitudes, shape.scale, Scale.MW)
    shares = floats(shape.bin_rates)
    return float(shares[mw >= _REFERENCE_MW].sum()), float(seismic_moment_n_m(mw) @ shares)
