"""The plausible ranges of the operations' settings."""

from functools import partial

from isoseist.core import setting_checks
from isoseist.core.plausible import MixUp, PlausibleRange

_FROM_CM = MixUp("cm", 0.01)
_PLACE_M = PlausibleRange(-100_000, 1_000_000, "m", (_FROM_CM,))

SETTING_RANGES = {
    "error_pct": PlausibleRange(0.5, 25, "percent", (MixUp("a fraction", 100),)),
    "regularization": PlausibleRange(0.5, 2000),
    "vp_vs": PlausibleRange(1.41, 15),
    "density_g_cm3": PlausibleRange(1, 3.2, "g/cm³", (MixUp("kg/m³", 0.001), MixUp("kN/m³", 1 / 9.80665))),
    "layers": PlausibleRange(1, 6),
    "profile_from_m": _PLACE_M,
    "profile_to_m": _PLACE_M,
    "error_ms": PlausibleRange(0.05, 20, "ms", (MixUp("seconds", 1000), MixUp("µs", 0.001))),
    "start_m": _PLACE_M,
    "picket_m": PlausibleRange(5, 1000, "m", (MixUp("km", 1000),)),
    "high_kg": PlausibleRange(3, 100),
    "low_ohm_m": PlausibleRange(1, 5000, "Ω·m", (MixUp("kΩ·m", 1000),)),
    "depth_from_m": PlausibleRange(0, 150, "m", (_FROM_CM,)),
    "depth_to_m": PlausibleRange(0.5, 500, "m", (_FROM_CM,)),
}


checking_settings = partial(setting_checks.checking_settings, SETTING_RANGES)
