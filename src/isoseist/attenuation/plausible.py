"""Plausible ranges of the settings of attenuation, of the keys of law files, and of calibration zones."""

import math
from contextlib import AbstractContextManager

from isoseist.core import setting_checks
from isoseist.core.errors import InputError
from isoseist.core.notes import Note
from isoseist.core.plausible import MixUp, PlausibleRange

_METRES, _ARC = MixUp("m", 1e-3), MixUp("degrees", 111.2)
_DEGREES = "degrees of intensity"
_DEPTH = PlausibleRange(0, 700, "km", (_METRES,))
_MAGNITUDE = PlausibleRange(2, 9.5)
_SIGMA = PlausibleRange(0.2, 2, _DEGREES, (MixUp("percent", 0.01),))
_B = PlausibleRange(0.5, 2.5)
_NU = PlausibleRange(1.5, 7, mix_ups=(MixUp("a coefficient of ln R", math.log(10)),))
_CONSTANT = PlausibleRange(-10, 15, _DEGREES)
_PER_KM = PlausibleRange(-0.05, 0.01, "degrees of intensity per km", (MixUp("a coefficient per 1000 km", 1e-3),))
_LOCAL_KM = PlausibleRange(0, 100, "km", (_METRES,))

SETTING_RANGES = {
    "ms": _MAGNITUDE,
    "depth_km": _DEPTH,
    "default_depth_km": PlausibleRange(1, 300, "km", (_METRES,)),
    "max_distance_km": PlausibleRange(10, 20_100, "km", (_ARC, _METRES)),
    "min_intensity": PlausibleRange(1, 8, _DEGREES),
    "b": _B,
    "damaging": PlausibleRange(4, 9, _DEGREES),
    "normal_intensity": PlausibleRange(5, 11, _DEGREES),
    "local_radius_km": _LOCAL_KM,
    "local_drop": PlausibleRange(0.5, 3, _DEGREES),
    "offset_km": _LOCAL_KM,
}
# The coefficients that a fit holds fixed are checked against these ranges too.
LAW_KEYS = {
    "sigma": _SIGMA,
    "sigma_between": PlausibleRange(0, 1.5, _DEGREES, _SIGMA.mix_ups),
    "fixed_depth_km": _DEPTH,
    "range.magnitude": PlausibleRange(0, 10),
    "range.depth_km": _DEPTH,
    "range.distance_km": PlausibleRange(10, 5000, "km", (_ARC, _METRES)),
    "coefficients.constant": _CONSTANT,
    "coefficients.m": _B,
    "coefficients.lg_r": PlausibleRange(-7, -1.5, mix_ups=_NU.mix_ups),
    "coefficients.r": _PER_KM,
    "coefficients.r_minus_h": _PER_KM,
    "coefficients.h": PlausibleRange(-0.05, 0.05, _PER_KM.unit, _PER_KM.mix_ups),
    "coefficients.lg_h": PlausibleRange(-7, 2),
    "coefficients.lg_r_over_h": PlausibleRange(-7, 2),
    "coefficients.m_lg_r_over_h": PlausibleRange(-1.5, 1),
    "coefficients.lg_h_lg_r_over_h": PlausibleRange(-3, 3),
}
ELLIPSE_KEYS = {
    "sigma": PlausibleRange(0, 0.5, mix_ups=_SIGMA.mix_ups),
    "coefficients.constant": PlausibleRange(-1, 2, mix_ups=_SIGMA.mix_ups),
    "coefficients.i": PlausibleRange(-0.2, 0.2, mix_ups=_SIGMA.mix_ups),
    "coefficients.m": PlausibleRange(-0.2, 0.2, mix_ups=_SIGMA.mix_ups),
    "coefficients.h": PlausibleRange(-0.05, 0.05, mix_ups=_SIGMA.mix_ups),
}
ZONE_ATTRIBUTES = {
    "b": _B,
    "nu": _NU,
    "c": PlausibleRange(-5, 10, _DEGREES),
    "sigma": _SIGMA,
    "azimuth_deg": PlausibleRange(-180, 360, "degrees"),
    "major_over_minor": PlausibleRange(1, 4),
}
_ENERGY_CLASSES = (9.7, 20)


def checking_settings(**values: object) -> AbstractContextManager[list[Note]]:
    return setting_checks.checking_settings(SETTING_RANGES, values)


def setting_warnings(**values: object) -> list[Note]:
    return setting_checks.range_warnings(SETTING_RANGES, values)


def refuse_energy_class(name: str, *magnitudes: float) -> None:
    """Refuse a magnitude that can only be an energy class K. No factor converts one to the other."""
    for value in magnitudes:
        if _ENERGY_CLASSES[0] < value <= _ENERGY_CLASSES[1]:
            raise InputError.from_code("magnitude_like_energy_class", name=name, value=value)
