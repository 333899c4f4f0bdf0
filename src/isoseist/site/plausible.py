"""The plausible ranges of a survey file's keys, of the operations' settings, and of the tables' columns."""

import math
from functools import partial

from isoseist.core import setting_checks
from isoseist.core.plausible import MixUp, PlausibleRange

_FROM_KM, _FROM_CM, _FROM_MM, _FROM_FEET = MixUp("km", 1000), MixUp("cm", 0.01), MixUp("mm", 0.001), MixUp("ft", 0.3048)
_FROM_PERCENT, _FROM_FRACTION = MixUp("percent", 0.01), MixUp("a fraction", 100)
_FROM_MS, _FROM_LN = MixUp("ms", 0.001), MixUp("a factor of the natural logarithm", math.log(10))
_STEP_S = PlausibleRange(0.0002, 0.05, "seconds", (_FROM_MS,))
_WATER_DEPTH_M = PlausibleRange(0, 150, "m", (_FROM_CM,))

_HVSR = {
    "window_s": PlausibleRange(4, 1200, "seconds", (MixUp("minutes", 60), _FROM_MS)),
    "min_frequency_hz": PlausibleRange(0.01, 10, "Hz"),
    "max_frequency_hz": PlausibleRange(2, 250, "Hz"),
    "frequencies": PlausibleRange(30, 10_000),
    "smoothing": PlausibleRange(10, 200),
    "taper": PlausibleRange(0, 1, "a fraction", (_FROM_PERCENT,)),
    "peak_from_hz": PlausibleRange(0, 50, "Hz"),
    "peak_to_hz": PlausibleRange(0.1, 10_000, "Hz"),
    "filter_sharpness": PlausibleRange(20, 2000),
}
_INVERSION = {
    "models": PlausibleRange(30, 10_000),
    "from_hz": PlausibleRange(0, 25, "Hz"),
    "to_hz": PlausibleRange(0.5, 250, "Hz"),
    "seed": PlausibleRange(0, 2**32),
}
_SCENARIO = {
    "mw": PlausibleRange(4, 8.5, "Mw"),
    "distance_km": PlausibleRange(2, 500, "km", (MixUp("m", 0.001), MixUp("degrees", 111.2))),
    "stress_drop_mpa": PlausibleRange(0.5, 40, "MPa", (MixUp("bar", 0.1), MixUp("Pa", 1e-6))),
}
_INCREMENTS = {
    "damping_pct": PlausibleRange(0.5, 15, "percent", (_FROM_FRACTION,)),
    "motions": PlausibleRange(3, 1000),
    "per_lg_pga": PlausibleRange(2, 4, "degrees of intensity", (_FROM_LN,)),
    "per_lg_impedance": PlausibleRange(1, 2.5, "degrees of intensity", (_FROM_LN,)),
    "impedance_depth_m": PlausibleRange(5, 50, "m", (_FROM_FEET,)),
    "water_factor": PlausibleRange(0, 1.5, "degrees of intensity", (_FROM_PERCENT,)),
    "water_decay": PlausibleRange(0.01, 0.2),
}
_MAP = {
    "step_m": PlausibleRange(2, 2000, "m", (_FROM_KM, MixUp("degrees", 111_200))),
    "longest_edge_m": PlausibleRange(20, 100_000, "m", (_FROM_KM,)),
    "roughness": PlausibleRange(0, 1, "a fraction", (_FROM_PERCENT,)),
}
SURVEY_RANGES = {
    "hvsr": _HVSR,
    "inversion": _INVERSION,
    "reference": {"increment": PlausibleRange(-2, 2, "degrees of intensity")},
    "scenario": _SCENARIO,
    "increments": _INCREMENTS,
    "map": _MAP,
}
"""By the table and the key of survey.toml. A section's places are compared with those of the stations."""

SETTING_RANGES = {
    **_HVSR,
    **_INVERSION,
    **_SCENARIO,
    "record_distance_km": _SCENARIO["distance_km"],
    "magnitude": PlausibleRange(1, 15),  # up to the energy class of a weak earthquake
    "step_s": _STEP_S,
    "dampings_pct": PlausibleRange(0.5, 30, "percent", (_FROM_FRACTION,)),
    "periods_s": PlausibleRange(0.005, 20, "seconds", (_FROM_MS,)),
    "water_depth_m": _WATER_DEPTH_M,
    "strain_ratio": PlausibleRange(0.3, 1, "a fraction", (_FROM_PERCENT,)),
    "tolerance_pct": PlausibleRange(1e-4, 5, "percent", (_FROM_FRACTION,)),
    "max_iterations": PlausibleRange(3, 2000),
    "pga_g": PlausibleRange(1e-4, 1.5, "g", (MixUp("m/s²", 1 / 9.80665), MixUp("cm/s²", 1 / 980.665))),
    "depths_m": PlausibleRange(0, 1000, "m", (_FROM_CM,)),
    "water_level_m": PlausibleRange(-450, 5000, "m", (_FROM_CM,)),
}
"""By the name of an operation's setting."""

COLUMN_RANGES = {
    "thickness_m": PlausibleRange(0.05, 2000, "m", (_FROM_KM, _FROM_CM, _FROM_MM)),
    "vs_m_s": PlausibleRange(50, 4000, "m/s", (MixUp("km/s", 1000), MixUp("cm/s", 0.01))),
    "density_g_cm3": PlausibleRange(1, 3.2, "g/cm³", (MixUp("kN/m³", 1 / 9.80665),)),
    "unit_weight": PlausibleRange(10, 32, "kN/m³", (MixUp("g/cm³", 9.80665), MixUp("lb/ft³", 0.1571))),
    "damping_pct": PlausibleRange(0, 30, "percent"),
    "plasticity_index": PlausibleRange(0, 150, "percent"),
    "ocr": PlausibleRange(1, 30),
    "vp_vs": PlausibleRange(1.45, 15),
    "bedrock": PlausibleRange(0.5, 4000, "m", (_FROM_KM, _FROM_CM)),
    "strain_pct": PlausibleRange(1e-6, 50, "percent", (MixUp("microstrain", 1e-4),)),
    "modulus_ratio": PlausibleRange(1e-3, 1, "a fraction", (_FROM_PERCENT,)),
    "f0_hz": PlausibleRange(0.05, 100, "Hz"),
    "a0": PlausibleRange(0.2, 50),
    "water_depth_m": _WATER_DEPTH_M,
    "water_factor": _INCREMENTS["water_factor"],
    "distance_km": _SCENARIO["distance_km"],
    "step_s": _STEP_S,
}
"""By the field in a table of layers, priors, soil curves, stations or weak records."""


checking_settings = partial(setting_checks.checking_settings, SETTING_RANGES)
