"""Plausible ranges of an earthquake's parameters, of a watch's settings and of the loss model's tables."""

from isoseist.core.errors import InputError, require_within
from isoseist.core.magnitude import Scale
from isoseist.core.messages import setting_name
from isoseist.core.plausible import MixUp, PlausibleRange, with_mix_up

_METRES, _PERCENT = MixUp("m", 0.001), MixUp("percent", 0.01)
_SHARE = PlausibleRange(0, 1, "a fraction", (_PERCENT,))
_MILLISECONDS = MixUp("milliseconds", 0.001)

EARTHQUAKE_RANGES = {
    "depth_km": PlausibleRange(-10, 700, "km", (_METRES,)),
    "location_error_km": PlausibleRange(0, 100, "km", (_METRES,)),
    "depth_error_km": PlausibleRange(0, 50, "km", (_METRES,)),
    "magnitude_error": PlausibleRange(0, 1, mix_ups=(_PERCENT,)),
    "strike_deg": PlausibleRange(-180, 360, "degrees"),
}
# The deepest earthquakes of the Hindu Kush lie at about 300 km, and the largest of the region was about Mw 8.
CENTRAL_ASIAN_DEPTHS = PlausibleRange(-10, 400, "km", (_METRES,))
MAX_CENTRAL_ASIAN_MAGNITUDE = 8.6
MAX_MAGNITUDES = {Scale.MW: 9.6, Scale.MS: 9.0, Scale.MLH: 9.0, Scale.ML: 8.0, Scale.MB: 8.0}
# K 8 is about magnitude 2, for which nobody runs a scenario.
MIN_ENERGY_CLASS = 8.0

WATCH_RANGES = {
    "min_magnitude": PlausibleRange(2, 7.5),
    "days": PlausibleRange(0.04, 60, "days", (MixUp("hours", 1 / 24),)),
    "interval_s": PlausibleRange(5, 3600, "seconds", (MixUp("minutes", 60), _MILLISECONDS)),
    "timeout_s": PlausibleRange(2, 600, "seconds", (MixUp("minutes", 60), _MILLISECONDS)),
}

_INDOORS = PlausibleRange(0.1, 1, "a fraction", (_PERCENT,))
MODEL_RANGES = {
    **dict.fromkeys(("indoors_day", "indoors_transit", "indoors_night"), _INDOORS),
    "vulnerability_sigma": PlausibleRange(0, 0.2, mix_ups=(_PERCENT,)),
    "casualty_ln_sigma": PlausibleRange(0, 2.5),
    "damage_from_intensity": PlausibleRange(3, 6.5, "degrees of intensity"),
    "urban_from_people": PlausibleRange(500, 1e6, "people", (MixUp("thousands of people", 1000),)),
    "v": PlausibleRange(-0.02, 1.02, mix_ups=(_PERCENT,)),
    "q": PlausibleRange(1.5, 4),
    "people_per_building": PlausibleRange(1, 1000, "people"),
    "theta": PlausibleRange(7, 80, "degrees of intensity"),
    "beta": PlausibleRange(0.05, 0.8, mix_ups=(_PERCENT,)),
    "g": PlausibleRange(0.5, 4),
    "grade": PlausibleRange(1, 5),
    "full_from": PlausibleRange(6, 12, "degrees of intensity"),
    "fall_per_degree": PlausibleRange(1, 50),
    **dict.fromkeys(("share", "killed", "injured", "homeless"), _SHARE),
}
# Every published table kills under 1 % in buildings of grades 1 and 2, so more is likely to be in percent.
KILLED_AT_LIGHT_DAMAGE = PlausibleRange(0, 0.02, "a fraction", (_PERCENT,))


def require_possible(name: str, value: float, limits: tuple[float, float], plausible: PlausibleRange) -> None:
    """Refuse a value outside the hard `limits`, and name the likely mix-up of units."""
    name = setting_name(name)
    try:
        require_within(name, value, *limits)
    except InputError as error:
        if value > 0:
            error.remedy = with_mix_up(error.remedy, plausible.warnings(name, value))
        raise
