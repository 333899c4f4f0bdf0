"""The plausible ranges of the flags of `isoseist survey`."""

from isoseist.core.plausible import MixUp, PlausibleRange

_FROM_CM = MixUp("cm", 0.01)
_PLACE_M = PlausibleRange(-100_000, 1_000_000, "m", (_FROM_CM,))

FLAG_RANGES = {
    "--error-pct": PlausibleRange(0.5, 25, "percent", (MixUp("a fraction", 100),)),
    "--regularization": PlausibleRange(0.5, 2000),
    "--vp-vs": PlausibleRange(1.41, 15),
    "--density": PlausibleRange(1, 3.2, "g/cm³", (MixUp("kg/m³", 0.001), MixUp("kN/m³", 1 / 9.80665))),
    "--layers": PlausibleRange(1, 6),
    "--profile-from": _PLACE_M,
    "--profile-to": _PLACE_M,
    "--error-ms": PlausibleRange(0.05, 20, "ms", (MixUp("seconds", 1000), MixUp("µs", 0.001))),
    "--line-start": _PLACE_M,
    "--picket": PlausibleRange(5, 1000, "m", (MixUp("km", 1000),)),
    "--high-kg": PlausibleRange(3, 100),
    "--low-resistivity": PlausibleRange(1, 5000, "Ω·m", (MixUp("kΩ·m", 1000),)),
    "--depth-from": PlausibleRange(0, 150, "m", (_FROM_CM,)),
    "--depth-to": PlausibleRange(0.5, 500, "m", (_FROM_CM,)),
}
