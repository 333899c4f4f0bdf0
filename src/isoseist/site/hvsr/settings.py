"""How a record is turned into a curve."""

from dataclasses import dataclass

import numpy as np

from isoseist.core.arrays import Floats, floats
from isoseist.core.errors import InputError, choose_from, require_within

METHODS = ("classic", "polarization", "polarization-linear")
# Recorders' filters cut off a little below half the sampling rate.
_HIGHEST_SHARE_OF_RATE = 0.45


@dataclass(frozen=True, kw_only=True)
class HvsrSettings:
    """`smoothing` is Konno and Ohmachi's b, and `taper` the share of a window in Tukey's.

    f0 is sought from `peak_from_hz` to `peak_to_hz`. `filter_sharpness` is the β of the polarisation method.
    Without `padding`, a window's spectrum is as coarse as Geopsy's. `vertical` names that channel in a file.
    """

    method: str = "classic"
    window_s: float = 30.0
    min_frequency_hz: float = 0.3
    max_frequency_hz: float = 20.0
    frequencies: int = 2000
    smoothing: float = 40.0
    taper: float = 0.1
    padding: bool = True
    keep_all_windows: bool = False
    peak_from_hz: float = 0.0
    peak_to_hz: float = 1e4
    filter_sharpness: float = 200.0
    vertical: str = ""

    def __post_init__(self) -> None:
        if self.method not in METHODS:
            raise InputError.from_code(
                "hvsr_method_unknown", remedy=choose_from(self.method, METHODS), method=self.method
            )
        require_within("window_s", self.window_s, 0.5, 20_000)
        require_within("min_frequency_hz", self.min_frequency_hz, 1 / self.window_s, 1000)
        require_within("max_frequency_hz", self.max_frequency_hz, 1.5 * self.min_frequency_hz, 5000)
        require_within("frequencies", self.frequencies, 10, 10_000)
        require_within("smoothing", self.smoothing, 5, 500)
        require_within("taper", self.taper, 0, 1)
        require_within("peak_to_hz", min(self.peak_to_hz, 5000), 0, 5000)
        require_within("peak_from_hz", self.peak_from_hz, 0, min(self.peak_to_hz, self.max_frequency_hz))
        require_within("filter_sharpness", self.filter_sharpness, 10, 5000)

    def frequencies_hz(self, rate_hz: float) -> Floats:
        highest = min(self.max_frequency_hz, _HIGHEST_SHARE_OF_RATE * rate_hz)
        if highest < min(3 * self.min_frequency_hz, self.max_frequency_hz):
            raise InputError.from_code("hvsr_rate_too_low", rate_hz=rate_hz, highest=highest)
        return floats(np.geomspace(self.min_frequency_hz, highest, self.frequencies))
