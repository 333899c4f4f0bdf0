"""The plausible ranges of monitoring's settings, of sensors' constants and of tables of tests."""

from isoseist.core.plausible import MixUp, PlausibleRange

_MILLISECONDS, _KILOHMS = MixUp("milliseconds", 1e-3), MixUp("kΩ", 1e3)
_DISTANCES = (MixUp("degrees", 111.2), MixUp("m", 1e-3))
_MONTHS = MixUp("months", 30.4)
_FREQUENCY = PlausibleRange(0.005, 1000, "Hz", (MixUp("mHz", 1e-3),))
_TIME = PlausibleRange(0, 86_400, "seconds", (_MILLISECONDS,))

RESERVOIR_SETTINGS = {
    "zones_km": PlausibleRange(2, 600, "km", _DISTANCES),
    "max_lag_days": PlausibleRange(14, 1100, "days", (_MONTHS,)),
}
GEOMAGNETIC_SETTINGS = {
    "storm_range_nt": PlausibleRange(30, 5000, "nT", (MixUp("µT", 1e3), MixUp("pT", 1e-3))),
    "min_amplitude": PlausibleRange(0, 100, "nT", (MixUp("pT", 1e-3),)),
    "survey_error_nt": PlausibleRange(0.05, 20, "nT", (MixUp("pT", 1e-3), MixUp("µT", 1e3))),
    "target_magnitude": PlausibleRange(2, 8),
    "radius_km": PlausibleRange(10, 2000, "km", _DISTANCES),
    "alarm_days": PlausibleRange(7, 2000, "days", (_MONTHS,)),
}
TABLE_LAYOUT = {"utc_offset_h": PlausibleRange(-14, 14, "hours", (MixUp("minutes", 1 / 60),))}
SENSOR_SETTINGS = {
    "tolerance_percent": PlausibleRange(0.5, 50, "percent", (MixUp("a fraction", 100),)),
    "max_delay_s": PlausibleRange(0.005, 30, "seconds", (_MILLISECONDS,)),
    "band_hz": _FREQUENCY,
}
# Counts are whatever unit a record has, volts too, so the gains have wide ranges.
SENSOR_CONSTANTS = {
    "period_s": PlausibleRange(0.005, 400, "seconds", (_MILLISECONDS,)),
    "damping": PlausibleRange(0.002, 3, "a fraction", (MixUp("percent", 0.01),)),
    "sensitivity": PlausibleRange(1, 1e12, "counts per m/s", (MixUp("counts per nm/s", 1e9),)),
    "counts_per_v": PlausibleRange(0.01, 1e10, "counts per V", (MixUp("counts per µV", 1e6),)),
    "generator_v_s_m": PlausibleRange(5, 50_000, "V/(m/s)", (MixUp("V/(cm/s)", 100), MixUp("mV/(m/s)", 1e-3))),
    "coil_ohm": PlausibleRange(10, 1e5, "Ω", (_KILOHMS,)),
    "input_ohm": PlausibleRange(300, 1e12, "Ω", (_KILOHMS,)),
    "series_ohm": PlausibleRange(0, 1e7, "Ω"),
    "shunt_ohm": PlausibleRange(20, 1e12, "Ω", (_KILOHMS,)),
    "coil_m_s2_per_a": PlausibleRange(1e-3, 1e4, "m/s² per A"),
    "coil_m_s2_per_v": PlausibleRange(1e-7, 100, "m/s² per V"),
    "lon": PlausibleRange(-180, 180, "degrees"),
    "lat": PlausibleRange(-90, 90, "degrees"),
    "elevation_m": PlausibleRange(-6000, 6000, "m", (MixUp("cm", 0.01),)),
    "azimuth_deg": PlausibleRange(-180, 360, "degrees"),
    "dip_deg": PlausibleRange(-90, 90, "degrees"),
}
TEST_COLUMNS = {
    "frequency_hz": _FREQUENCY,
    "from_s": _TIME,
    "to_s": _TIME,
    "step_s": PlausibleRange(1e-5, 1, "seconds", (_MILLISECONDS,)),
    "output": PlausibleRange(1e-9, 1e10),
}
DRIVE_AMPLITUDES = {
    "V": PlausibleRange(1e-7, 50, "V", (MixUp("mV", 1e-3),)),
    "A": PlausibleRange(1e-10, 0.5, "A", (MixUp("mA", 1e-3),)),
    "m": PlausibleRange(1e-10, 0.2, "m", (MixUp("mm", 1e-3),)),
    "m/s": PlausibleRange(1e-9, 1, "m/s", (MixUp("mm/s", 1e-3),)),
    "m/s2": PlausibleRange(1e-8, 30, "m/s²", (MixUp("centimetres per s²", 0.01),)),
}
