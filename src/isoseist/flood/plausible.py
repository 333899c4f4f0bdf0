"""The plausible range of each number of a flood study."""

from isoseist.core.plausible import MixUp, PlausibleRange

_KM, _CM, _MM = MixUp("km", 1000), MixUp("cm", 0.01), MixUp("mm", 0.001)
_HEIGHT = PlausibleRange(-450, 6000, "m", (_CM, _MM))
_TIMES = (MixUp("hours", 60), MixUp("seconds", 1 / 60))

RANGES = {
    "terrain.cell_m": PlausibleRange(0.5, 500, "m", (_KM, MixUp("degrees", 111_200))),
    "terrain.manning": PlausibleRange(0.008, 0.25),
    "terrain.sea_level_m": _HEIGHT,
    "dam.thickness_m": PlausibleRange(2, 2500, "m", (_KM, _CM)),
    "reservoir.level_m": _HEIGHT,
    "reservoir.volume_million_m3": PlausibleRange(
        0.005, 200_000, "million m³", (MixUp("m³", 1e-6), MixUp("km³", 1000))
    ),
    "failures.width_m": PlausibleRange(1, 3000, "m", (_KM, _CM)),
    "failures.bottom_m": _HEIGHT,
    "failures.side_slope": PlausibleRange(0, 5),
    "failures.growth_min": PlausibleRange(3, 1440, "minutes", _TIMES),
    "failures.position_m": PlausibleRange(2, 20_000, "m", (_KM,)),
    "failures.weir_coefficient": PlausibleRange(
        1,
        1.9,
        "√m/s",
        (MixUp("√ft/s", 0.552), MixUp("m of Q = m b √(2g) H^1.5", 4.43), MixUp("a share of the ideal weir", 1.705)),
    ),
    "places.radius_m": PlausibleRange(3, 10_000, "m", (_KM,)),
    "run.duration_min": PlausibleRange(1, 4320, "minutes", _TIMES),
    "run.wet_depth_m": PlausibleRange(0.005, 0.5, "m", (_CM,)),
    "run.section_spacing_km": PlausibleRange(0.02, 50, "km", (MixUp("m", 0.001),)),
}
HINTS = {"terrain.manning": "flood_hint_strickler", "failures.side_slope": "flood_hint_side_slope"}
