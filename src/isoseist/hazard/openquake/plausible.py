"""The plausible range of every numeric key of a job.ini that is used, and of its sources' parameters."""

from collections.abc import Sequence

from isoseist.core.notes import Note
from isoseist.core.plausible import PlausibleRange
from isoseist.core.soil import PLAUSIBLE_SOIL
from isoseist.hazard import plausible as shared
from isoseist.sources import plausible as source_ranges
from isoseist.sources.source import FaultSource, Source, SpreadSource, SurfaceSource

_MESH_KM = PlausibleRange(0.05, 50, "km", (source_ranges.METRES_FOR_KM, source_ranges.DEGREES_FOR_KM))
# Jobs also hold subduction zones and slabs, with ruptures far longer than wide.
_ASPECT_RATIO = PlausibleRange(0.2, 20)
_DIP_DEG = PlausibleRange(2, 90, "degrees", (source_ranges.RADIANS,))

# These depend on each other, so they are checked together, as the sites' soil.
SOIL_KEYS = {
    "vs30_m_s": "reference_vs30_value",
    "z1_m": "reference_depth_to_1pt0km_per_sec",
    "z2p5_km": "reference_depth_to_2pt5km_per_sec",
}
RANGES: dict[str, PlausibleRange] = {
    "investigation_time": shared.TIME_SPAN_YEARS,
    "truncation_level": shared.TRUNCATION_SIGMA,
    "maximum_distance": shared.MAX_DISTANCE_KM,
    "width_of_mfd_bin": shared.MAGNITUDE_BIN,
    "minimum_magnitude": source_ranges.MMIN,
    "poes": shared.POE,
    "quantiles": shared.FRACTION,
    "quantile_hazard_curves": shared.FRACTION,
    "region_grid_spacing": shared.GRID_STEP_KM,
    "rupture_mesh_spacing": _MESH_KM,
    "complex_fault_mesh_spacing": _MESH_KM,
    **{key: PLAUSIBLE_SOIL[name] for name, key in SOIL_KEYS.items()},
}
# Here 0 turns the setting off, and is no mistake of units.
_MAY_BE_ZERO = {"truncation_level", "minimum_magnitude"}


def value_warnings(key: str, values: Sequence[float]) -> list[Note]:
    """A warning if the numbers given for a key are implausible."""
    if key not in RANGES:
        return []
    if key in _MAY_BE_ZERO:
        values = [value for value in values if value != 0]
    return RANGES[key].warnings(key, *values)


def source_warnings(sources: Sequence[Source]) -> list[Note]:
    """Warnings of implausible rates, b, Mmax, aspect ratios and dips."""
    ratios, dips = [], []
    for source in sources:
        if isinstance(source, SpreadSource):
            ratios.append((source.name, source.ruptures.aspect_ratio))
            dips += [(source.name, plane.dip_deg) for plane in source.ruptures.planes]
        if isinstance(source, SurfaceSource):
            dips += [(source.name, surface.dip_deg) for surface in source.all_surfaces]
        if isinstance(source, FaultSource):
            ratios.append((source.name, source.floating.aspect_ratio))
    return [
        *source_ranges.activity_warnings(sources, None, "aValue, occurRates"),
        *source_ranges.recurrence_warnings(sources, "bValue", "maxMag"),
        *source_ranges.named_warnings(_ASPECT_RATIO, "ruptAspectRatio", ratios),
        # The mean dip of a vertical surface may pass 90 by rounding.
        *source_ranges.named_warnings(_DIP_DEG, "dip", [(name, min(dip, 90)) for name, dip in dips]),
    ]
