"""The plausible range of every numeric key of a study file."""

import math
import re
from collections.abc import Iterator, Sequence

from isoseist.attenuation.table import PLAUSIBLE_INTENSITY_SIGMA, PLAUSIBLE_LN_SIGMA
from isoseist.core.errors import InputError
from isoseist.core.geodesy import KM_PER_DEGREE
from isoseist.core.measure import Measure
from isoseist.core.notes import Note, warning
from isoseist.core.plausible import MixUp, PlausibleRange
from isoseist.core.soil import PLAUSIBLE_SOIL
from isoseist.hazard import plausible as shared
from isoseist.hazard.study_file.schema import GridSection, HazardSection, StudyFile
from isoseist.sources import plausible as of_sources
from isoseist.sources.plausible import DEGREES_FOR_KM, METRES_FOR_KM

_LONGITUDE, _LATITUDE = PlausibleRange(-180, 360, "degrees"), PlausibleRange(-90, 90, "degrees")
_OPPOSITE_SIGN = (MixUp("a slope without its sign", -1),)

RANGES: dict[str, PlausibleRange] = {
    "grid.west": _LONGITUDE,
    "grid.east": _LONGITUDE,
    "grid.south": _LATITUDE,
    "grid.north": _LATITUDE,
    "grid.step_deg": shared.GRID_STEP_DEG,
    "towns.lon": _LONGITUDE,
    "towns.lat": _LATITUDE,
    "catalog.bounds.west": _LONGITUDE,
    "catalog.bounds.east": _LONGITUDE,
    "catalog.bounds.south": _LATITUDE,
    "catalog.bounds.north": _LATITUDE,
    "catalog.deep_km": PlausibleRange(20, 100, "km", (METRES_FOR_KM,)),
    "catalog.foreshock_fraction": shared.FRACTION,
    "catalog.completeness.from_year": PlausibleRange(-3000, 2100, "years"),
    "catalog.completeness.magnitude": PlausibleRange(0, 8.4, "magnitude"),
    "catalog.end_year": PlausibleRange(1900, 2100, "years"),
    "magnitudes.mmin": PlausibleRange(2.5, 6, "magnitude"),
    "magnitudes.mmax_margin": PlausibleRange(0, 1.2, "magnitude"),
    "magnitudes.mmax_floor": PlausibleRange(4, 8.5, "magnitude"),
    "magnitudes.regional_b": of_sources.B_VALUE,
    "magnitudes.fewest_events": PlausibleRange(5, math.inf),
    "sources.weight": shared.FRACTION,
    "sources.bandwidth_km": PlausibleRange(3, 200, "km", (METRES_FOR_KM, DEGREES_FOR_KM)),
    "sources.mmax": of_sources.MMAX,
    "sources.background_mmax": of_sources.MMAX,
    "sources.reference_magnitude": PlausibleRange(0, 7, "magnitude"),
    "sources.join_km": PlausibleRange(0, 15, "km", (METRES_FOR_KM,)),
    "sources.rank_slip_rates_mm_yr": of_sources.SLIP_RATE_MM_YR,
    "sources.half_width_km": PlausibleRange(2, 60, "km", (METRES_FOR_KM, DEGREES_FOR_KM)),
    "sources.min_length_km": PlausibleRange(0, 500, "km", (METRES_FOR_KM,)),
    "sources.mmin": of_sources.MMIN,
    "sources.b": of_sources.B_VALUE,
    "sources.displacement_ratio": PlausibleRange(2e-6, 2e-4, mix_ups=(MixUp("m per km", 1e-3),)),
    "sources.rigidity_gpa": PlausibleRange(
        10, 80, "GPa", (MixUp("Pa", 1e-9), MixUp("dyn/cm²", 1e-10), MixUp("MPa", 1e-3), MixUp("10¹⁰ Pa", 10))
    ),
    "sources.max_width_km": PlausibleRange(3, 250, "km", (METRES_FOR_KM,)),
    "sources.slip_rate_mm_yr": of_sources.SLIP_RATE_MM_YR,
    "sources.rake_deg": of_sources.AZIMUTH_DEG,
    "sources.dip_deg": of_sources.DIP_DEG,
    "sources.upper_km": of_sources.UPPER_DEPTH_KM,
    "sources.lower_km": of_sources.LOWER_DEPTH_KM,
    "sources.aspect_ratio": of_sources.ASPECT_RATIO,
    "depths.km": of_sources.CRUSTAL_DEPTH_KM,
    "depths.weights": shared.FRACTION,
    "ruptures.aspect_ratio": of_sources.ASPECT_RATIO,
    "ruptures.strike_deg": of_sources.AZIMUTH_DEG,
    "ruptures.dip_deg": of_sources.DIP_DEG,
    "ruptures.rake_deg": of_sources.AZIMUTH_DEG,
    "ruptures.upper_km": of_sources.UPPER_DEPTH_KM,
    "ruptures.lower_km": of_sources.LOWER_DEPTH_KM,
    "regions.outline": _LONGITUDE,
    "ellipses.shape": of_sources.AXIS_RATIO,
    "ellipses.azimuth_deg": of_sources.AZIMUTH_DEG,
    "equations.weight": shared.FRACTION,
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
    "ground_motion.weight": shared.FRACTION,
    "ground_motion.sigma": PLAUSIBLE_LN_SIGMA,
    "ground_motion.max_depth_km": PlausibleRange(15, 700, "km", (METRES_FOR_KM,)),
    "soil.vs30_m_s": PLAUSIBLE_SOIL["vs30_m_s"],
    "soil.missing_vs30_m_s": PLAUSIBLE_SOIL["vs30_m_s"],
    # How shallow the basin may be depends on Vs30, and is checked with the sites' soil.
    "soil.z1_m": PlausibleRange(0, PLAUSIBLE_SOIL["z1_m"].high, "m"),
    "soil.z2p5_km": PlausibleRange(0, PLAUSIBLE_SOIL["z2p5_km"].high, "km", (METRES_FOR_KM,)),
    "hazard.quantiles": shared.FRACTION,
    "hazard.time_span_years": shared.TIME_SPAN_YEARS,
    "hazard.poes": shared.POE,
    "hazard.return_periods_years": shared.RETURN_PERIOD_YEARS,
    "hazard.truncation_sigma": shared.TRUNCATION_SIGMA,
    "hazard.max_distance_km": shared.MAX_DISTANCE_KM,
    "hazard.deep_max_distance_km": PlausibleRange(150, 2000, "km", (METRES_FOR_KM, DEGREES_FOR_KM)),
    "hazard.magnitude_bin": shared.MAGNITUDE_BIN,
    "hazard.cell_km": shared.CELL_KM,
    "hazard.rupture_step_km": shared.RUPTURE_STEP_KM,
}
# Here 0 turns the scatter or the slip off, and is no mistake of units.
_MAY_BE_ZERO = {
    "hazard.truncation_sigma",
    "equations.sigma",
    "ground_motion.sigma",
    "sources.slip_rate_mm_yr",
    "sources.rank_slip_rates_mm_yr",
}


def setting_warnings(file: StudyFile) -> list[Note]:
    """A warning for each key that the study gives an implausible value. Defaults are not checked."""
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
    """The same for one key as the user wrote it, such as sources[2].b."""
    name = re.sub(r"\[\d+\]", "", key)
    if name not in RANGES:
        return []
    if name in _MAY_BE_ZERO:
        values = [value for value in values if value != 0]
    return of_sources.range_warnings(RANGES[name], key, values)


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
    """Of the values whose range depends on another key. Those that make no sense at all are refused later."""
    notes = []
    for name, levels in hazard.levels.items():
        try:
            measure = Measure.named(name)
        except InputError:
            continue
        if levels:
            notes += shared.level_warnings(f"hazard.levels.{name}", measure, levels)
    if hazard.poes:
        notes += shared.probability_warnings("hazard.poes", hazard.poes, hazard.time_span_years)
    return notes


def _grid_warnings(grid: GridSection) -> list[Note]:
    span_deg = max((grid.east - grid.west) % 360, grid.north - grid.south)
    if grid.step_deg not in shared.GRID_STEP_DEG or not 0 < span_deg < grid.step_deg - 1e-6:
        return []
    return [warning("grid_has_one_node", step=grid.step_deg, converted=grid.step_deg / KM_PER_DEGREE)]
