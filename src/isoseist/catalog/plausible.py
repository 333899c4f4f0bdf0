"""The plausible range of every numeric setting of the catalogue's functions and operations."""

import math
from functools import partial

from isoseist.core import setting_checks
from isoseist.core.plausible import MixUp, PlausibleRange

_METRES, _MINUTES, _MILLISECONDS = MixUp("m", 1e-3), MixUp("minutes", 60), MixUp("milliseconds", 1e-3)
# With K = 1.8 M + 4, the slope γ per unit of energy class is b / 1.8. β is the slope in natural logarithms.
_OTHER_SLOPES = (
    MixUp("the slope γ per energy class", 1.8),
    MixUp("the slope β = b ln 10", 1 / math.log(10)),
    MixUp("a slope with its sign", -1),
)
B_VALUE = PlausibleRange(0.55, 1.6, mix_ups=_OTHER_SLOPES)
SETTING_RANGES = {
    "utc_offset_h": PlausibleRange(-12, 14, "hours", (MixUp("minutes", 1 / 60), MixUp("seconds", 1 / 3600))),
    "min_depth_km": PlausibleRange(-10, 700, "km", (_METRES,)),
    "max_depth_km": PlausibleRange(1, 1000, "km", (_METRES,)),
    # It is compared with the file's own values, which may be energy classes.
    "min_magnitude": PlausibleRange(-3, 18, "magnitude"),
    "round_to": PlausibleRange(0.001, 0.5, "magnitude"),
    "foreshock_fraction": PlausibleRange(0, 1, "a fraction", (MixUp("percent", 0.01),)),
    # 0 makes the proximity independent of magnitude.
    "proximity.b": PlausibleRange(0, B_VALUE.high, mix_ups=_OTHER_SLOPES),
    "proximity.dimension": PlausibleRange(1, 2.8),
    "proximity.lg_threshold": PlausibleRange(
        -10, -1, "decimal logarithm", (MixUp("a logarithm without its sign", -1),)
    ),
    "mmax": PlausibleRange(2, 9.6, "magnitude"),
    "mmax_margin": PlausibleRange(0, 1.2, "magnitude"),
    "b": B_VALUE,
    "bin_width": PlausibleRange(0, 0.5, "magnitude"),
    "area_km2": PlausibleRange(50, 5.2e8, "km²", (MixUp("m²", 1e-6), MixUp("thousands of km²", 1e3))),
    "variance_ratio": PlausibleRange(0.04, 25),
    "tolerance.time_s": PlausibleRange(3, 600, "seconds", (_MINUTES, _MILLISECONDS)),
    "tolerance.distance_km": PlausibleRange(5, 600, "km", (_METRES, MixUp("degrees", 111.2))),
    "tolerance.magnitude": PlausibleRange(0.3, 10, "magnitude"),
    "min_agencies": PlausibleRange(1, 20),
    "piece_days": PlausibleRange(0.04, 73_000, "days", (MixUp("seconds", 1 / 86_400),)),
    "retries": PlausibleRange(0, 30),
    "wait_s": PlausibleRange(0, 300, "seconds", (_MILLISECONDS,)),
    "timeout_s": PlausibleRange(3, 3600, "seconds", (_MINUTES, _MILLISECONDS)),
}


setting_warnings = partial(setting_checks.range_warnings, SETTING_RANGES)


checking_settings = partial(setting_checks.checking_settings, SETTING_RANGES)
