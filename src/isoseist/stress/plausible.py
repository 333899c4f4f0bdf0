"""The plausible range of each number of a stress study."""

import math

from isoseist.core.plausible import MixUp, PlausibleRange

_M, _DEGREES = MixUp("m", 0.001), MixUp("degrees", 111.2)
_MODULI = (MixUp("kbar", 0.1), MixUp("MPa", 1e-3), MixUp("Mbar", 100), MixUp("Pa", 1e-9))
_STRESSES = (MixUp("bar", 0.1), MixUp("kPa", 1e-3), MixUp("Pa", 1e-6))
_STRESS = PlausibleRange(-400, 400, "MPa", _STRESSES)
_DENSITY = (MixUp("g/cm³", 1000),)
_PERCENT = (MixUp("percent", 0.01),)
_ANGLE = PlausibleRange(-360, 360, "degrees")
_DIP = PlausibleRange(2, 90, "degrees", (MixUp("radians", 180 / math.pi),))

RANGES = {
    "plate.mesh_km": PlausibleRange(2, 400, "km", (_DEGREES, _M)),
    "plate.young_gpa": PlausibleRange(5, 200, "GPa", _MODULI),
    "plate.shear_gpa": PlausibleRange(2, 85, "GPa", _MODULI),
    "plate.poisson": PlausibleRange(0.1, 0.45, mix_ups=_PERCENT),
    "plate.thickness_km": PlausibleRange(5, 250, "km", (_M,)),
    "plate.elevation_m": PlausibleRange(-7000, 6500, "m", (MixUp("feet", 0.3048),)),
    "plate.drag_mpa": PlausibleRange(0.001, 10, "MPa", _STRESSES),
    "plate.friction": PlausibleRange(0, 0.01, mix_ups=_PERCENT),
    "plate.drag_azimuth_deg": _ANGLE,
    "plate.stiffness_mpa_m": PlausibleRange(0, 10, "MPa/m", (MixUp("kPa/m", 1e-3), MixUp("Pa/m", 1e-6))),
    "relief.smoothing_km": PlausibleRange(3, 200, "km", (_DEGREES, _M)),
    "relief.crust_km": PlausibleRange(20, 55, "km", (_M,)),
    "relief.crust_kg_m3": PlausibleRange(2500, 3000, "kg/m³", _DENSITY),
    "relief.mantle_kg_m3": PlausibleRange(3150, 3450, "kg/m³", _DENSITY),
    "edges.push_mpa": _STRESS,
    "edges.shear_mpa": _STRESS,
    "edges.azimuth_deg": _ANGLE,
    "edges.parts": PlausibleRange(1, 12),
    "directions.difference_mpa": PlausibleRange(1, 250, "MPa", (*_STRESSES, MixUp("kbar", 100))),
    "directions.mean_mpa": _STRESS,
    "directions.square_km": PlausibleRange(10, 1000, "km", (_DEGREES, _M)),
    "earthquakes.lon": PlausibleRange(-180, 360, "degrees"),
    "earthquakes.lat": PlausibleRange(-85, 85, "degrees"),
    "earthquakes.depth_km": PlausibleRange(-5, 700, "km", (_M,)),
    "earthquakes.mw": PlausibleRange(2, 9.5),
    "earthquakes.strike_deg": _ANGLE,
    "earthquakes.dip_deg": _DIP,
    "earthquakes.rake_deg": _ANGLE,
    "earthquakes.radius_km": PlausibleRange(1, 300, "km", (_DEGREES, _M)),
    "earthquakes.min_mw": PlausibleRange(0, 8.5),
    "faults.dip_deg": _DIP,
    "faults.rake_deg": _ANGLE,
    "faults.step_km": PlausibleRange(0.5, 50, "km", (_DEGREES, _M)),
    "coulomb.strike_deg": _ANGLE,
    "coulomb.dip_deg": _DIP,
    "coulomb.rake_deg": _ANGLE,
    "coulomb.friction": PlausibleRange(0, 0.85, mix_ups=_PERCENT),
    "maps.step_deg": PlausibleRange(0.001, 1, "degrees", (MixUp("km", 1 / 111.2),)),
}
# The scalar moment of a single mechanism, which is not a key of a study.
MOMENT = PlausibleRange(1e6, 1e24, "N m", (MixUp("dyne cm", 1e-7), MixUp("10^17 N m", 1e17)))

HINTS = {
    "earthquakes.mw": "stress_hint_energy_class",
    "earthquakes.min_mw": "stress_hint_energy_class",
    "coulomb.friction": "stress_hint_fault_friction",
    "plate.friction": "stress_hint_basal_friction",
}
