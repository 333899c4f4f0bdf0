"""The plausible range of every numeric key of a study file."""

import math
import re
from collections.abc import Iterator, Sequence

from isoseist.attenuation.table import PLAUSIBLE_INTENSITY_SIGMA, PLAUSIBLE_LN_SIGMA
from isoseist.catalog.plausible import B_VALUE
from isoseist.core.errors import InputError
from isoseist.core.geodesy import KM_PER_DEGREE
from isoseist.core.measure import Measure
from isoseist.core.notes import Note, warning
from isoseist.core.plausible import MixUp, PlausibleRange
from isoseist.core.soil import PLAUSIBLE_SOIL
from isoseist.hazard import plausible as hazard_ranges
from isoseist.hazard.study_file.schema import GridSection, HazardSection, StudyFile
from isoseist.sources import plausible as source_ranges
from isoseist.sources.plausible import DEGREES_FOR_KM, METRES_FOR_KM

_LONGITUDE, _LATITUDE = PlausibleRange(-180, 360, "degrees"), PlausibleRange(-90, 90, "degrees")
_OPPOSITE_SIGN = (MixUp("a slope without its sign", -1),)

RANGES: dict[str, PlausibleRange] = {
    "grid.west": _LONGITUDE,
    "grid.east": _LONGITUDE,
    "grid.south": _LATITUDE,
    "grid.north": _LATITUDE,
    "grid.step_deg": hazard_ranges.GRID_STEP_DEG,
    "towns.lon": _LONGITUDE,
    "towns.lat": _LATITUDE,
    "catalog.bounds.west": _LONGITUDE,
    "catalog.bounds.east": _LONGITUDE,
    "catalog.bounds.south": _LATITUDE,
    "catalog.bounds.north": _LATITUDE,
    "catalog.deep_km": PlausibleRange(20, 100, "km", (METRES_FOR_KM,)),
    "catalog.foreshock_fraction": hazard_ranges.FRACTION,
    "catalog.completeness.from_year": PlausibleRange(-3000, 2100, "years"),
    "catalog.completeness.magnitude": PlausibleRange(0, 8.4, "magnitude"),
    "catalog.end_year": PlausibleRange(1900, 2100, "years"),
    "magnitudes.mmin": PlausibleRange(2.5, 6, "magnitude"),
    "magnitudes.mmax_margin": PlausibleRange(0, 1.2, "magnitude"),
    "magnitudes.mmax_floor": PlausibleRange(4, 8.5, "magnitude"),
    "magnitudes.regional_b": B_VALUE,
    "magnitudes.fewest_events": PlausibleRange(5, math.inf),
    "sources.weight": hazard_ranges.FRACTION,
    "sources.bandwidth_km": PlausibleRange(3, 200, "km", (METRES_FOR_KM, DEGREES_FOR_KM)),
    "sources.mmax": source_ranges.MMAX,
    "sources.background_mmax": source_ranges.MMAX,
    "sources.reference_magnitude": PlausibleRange(0, 7, "magnitude"),
    "sources.join_km": PlausibleRange(0, 15, "km", (METRES_FOR_KM,)),
    "sources.rank_slip_rates_mm_yr": source_ranges.SLIP_RATE_MM_YR,
    "sources.half_width_km": PlausibleRange(2, 60, "km", (METRES_FOR_KM, DEGREES_FOR_KM)),
    "sources.min_length_km": PlausibleRange(0, 500, "km", (METRES_FOR_KM,)),
    "sources.mmin": source_ranges.MMIN,
    "sources.b": B_VALUE,
    "sources.displacement_ratio": PlausibleRange(2e-6, 2e-4, mix_ups=(MixUp("m per km", 1e-3),)),
    "sources.rigidity_gpa": PlausibleRange(
        10, 80, "GPa", (MixUp("Pa", 1e-9), MixUp("dyn/cm²", 1e-10), MixUp("MPa", 1e-3), MixUp("10¹⁰ Pa", 10))
    ),
    "sources.max_width_km": PlausibleRange(3, 250, "km", (METRES_FOR_KM,)),
    "sources.slip_rate_mm_yr": source_ranges.SLIP_RATE_MM_YR,
    "sources.rake_deg": source_ranges.AZIMUTH_DEG,
    "sources.dip_deg": source_ranges.DIP_DEG,
    "sources.upper_km": source_ranges.UPPER_DEPTH_KM,
    "sources.lower_km": source_ranges.LOWER_DEPTH_KM,
    "sources.aspect_ratio": source_ranges.ASPECT_RATIO,
    "depths.km": source_ranges.CRUSTAL_DEPTH_KM,
    "depths.weights": hazard_ranges.FRACTION,
    "ruptures.aspect_ratio": source_ranges.ASPECT_RATIO,
    "ruptures.strike_deg": source_ranges.AZIMUTH_DEG,
    "ruptures.dip_deg": source_ranges.DIP_DEG,
    "ruptures.rake_deg": source_ranges.AZIMUTH_DEG,
    "ruptures.upper_km": source_ranges.UPPER_DEPTH_KM,
    "ruptures.lower_km": source_ranges.LOWER_DEPTH_KM,
    "regions.outline": _LONGITUDE,
    "ellipses.shape": source_ranges.AXIS_RATIO,
    "ellipses.azimuth_deg": source_ranges.AZIMUTH_DEG,
    "equations.weight": hazard_ranges.FRACTION,
    "equations.sigma": PLAUSIBLE_INTENSITY_SIGMA,
    "equations.max_depth_km": PlausibleRange(15, 700, "km", (METRES_FOR_KM,)),
    "equations.coefficients.constant": PlausibleRange(-10, 15),
    "equations.coefficients.m": PlausibleRange(0.5, 2.5),
    "equations.coefficients.lg_r": PlausibleRange(-7, 0, mix_ups=_OPPOSITE_SIGN),
    "equations.coefficients.r": PlausibleRange(-0.05, 0, mix_ups=_OPPOSITE_SIGN),
    "equations.coefficients.lg_h": PlausibleRange(-7, 3),
    "equations.coefficients.h": PlausibleRange(-0.1, 0.1),
    "equations.coefficients.r_minus_h": PlausibleRange(-0.05, 0, mix_ups=_OPPOSITE_SIGN),
    "equations.coefficients.lg_r_over_h": PlausibleRange(-7, 3),
    "equations.coefficients.m_lg_r_over_h": PlausibleRange(-1.5, 1.5),
    "equations.coefficients.lg_h_lg_r_over_h": PlausibleRange(-4, 4),
    "ground_motion.weight": hazard_ranges.FRACTION,
    "ground_motion.sigma": PLAUSIBLE_LN_SIGMA,
    "ground_motion.max_depth_km": PlausibleRange(15, 700, "km", (METRES_FOR_KM,)),
    "soil.vs30_m_s": PLAUSIBLE_SOIL["vs30_m_s"],
    "soil.missing_vs30_m_s": PLAUSIBLE_SOIL["vs30_m_s"],
    # How shallow the basin may be depends on Vs30, and is checked with the sites' soil.
    "soil.z1_m": PlausibleRange(0, PLAUSIBLE_SOIL["z1_m"].high, "m"),
    "soil.z2p5_km": PlausibleRange(0, PLAUSIBLE_SOIL["z2p5_km"].high, "km", (METRES_FOR_KM,)),
    "hazard.quantiles": hazard_ranges.FRACTION,
    "hazard.time_span_years": hazard_ranges.TIME_SPAN_YEARS,
    "hazard.poes": hazard_ranges.POE,
    "hazard.return_periods_years": hazard_ranges.RETURN_PERIOD_YEARS,
    "hazard.truncation_sigma": hazard_ranges.TRUNCATION_SIGMA,
    "hazard.max_distance_km": hazard_ranges.MAX_DISTANCE_KM,
    "hazard.deep_max_distance_km": PlausibleRange(150, 2000, "km", (METRES_FOR_KM, DEGREES_FOR_KM)),
    "hazard.magnitude_bin": hazard_ranges.MAGNITUDE_BIN,
    "hazard.cell_km": hazard_ranges.CELL_KM,
    "hazard.rupture_step_km": hazard_ranges.RUPTURE_STEP_KM,
}
# Here 0 turns the scatter or the slip off, and is not a mistake of units.
_MAY_BE_ZERO = {
    "hazard.truncation_sigma",
    "equations.sigma",
    "ground_motion.sigma",
    "sources.slip_rate_mm_yr",
    "sources.rank_slip_rates_mm_yr",
}


def setting_warnings(file: StudyFile) -> list[Note]:
    """Warn of each key that the study gives an implausible value. Defaults are not checked."""
    notes = []
    for key, values in _numbers("", file.model_dump(exclude_unset=True)):
        # Probabilities are judged together with their time span.
        if key != "hazard.poes":
            notes += value_warnings(key, values)
    notes += _hazard_warnings(file.hazard)
    if file.grid:
        notes += _grid_warnings(file.grid)
    return notes


def value_warnings(key: str, values: Sequence[float]) -> list[Note]:
    """Warn of implausible values of one key, which is given as the user wrote it, such as sources[2].b."""
    name = re.sub(r"\[\d+\]", "", key)
    if name not in RANGES:
        return []
    if name in _MAY_BE_ZERO:
        values = [value for value in values if value != 0]
    return source_ranges.range_warnings(RANGES[name], key, values)


def _numbers(key: str, content: object) -> Iterator[tuple[str, list[float]]]:
    if isinstance(content, dict):
        for name, value in content.items():
            yield from _numbers(f"{key}.{name}".removeprefix("."), value)
    elif isinstance(content, list) and all(isinstance(value, int | float) for value in content):
        yield key, content
    elif isinstance(content, list):
        for number, value in enumerate(content, start=1):
            yield from _numbers(f"{key}[{number}]", value)
    elif isinstance(content, int | float):
        yield key, [content]


def _hazard_warnings(hazard: HazardSection) -> list[Note]:
    """Check the values whose plausible range depends on another key. Impossible values are refused later."""
    notes = []
    for name, levels in hazard.levels.items():
        try:
            measure = Measure.named(name)
        except InputError:
            continue
        if levels:
            notes += hazard_ranges.level_warnings(f"hazard.levels.{name}", measure, levels)
    if hazard.poes:
        notes += hazard_ranges.probability_warnings("hazard.poes", hazard.poes, hazard.time_span_years)
    return notes


def _grid_warnings(grid: GridSection) -> list[Note]:
    span_deg = max((grid.east - grid.west) % 360, grid.north - grid.south)
    if grid.step_deg not in hazard_ranges.GRID_STEP_DEG or not 0 < span_deg < grid.step_deg - 1e-6:
        return []
    return [warning("grid_has_one_node", step=grid.step_deg, converted=grid.step_deg / KM_PER_DEGREE)]
