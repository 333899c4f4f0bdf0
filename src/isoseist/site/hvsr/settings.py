"""How a record is turned into a curve."""

from dataclasses import dataclass

import numpy as np

from isoseist.core.arrays import Floats, floats
from isoseist.core.errors import InputError, choose_from, require_within

METHODS = ("classic", "polarization", "polarization-linear")
# Recorders' filters cut off a little below half the sampling rate.
_HIGHEST_FRACTION_OF_RATE = 0.45


@dataclass(frozen=True, kw_only=True)
class HvsrSettings:
    """How a record of noise is turned into an H/V curve.

    Parameters
    ----------
    method : {"classic", "polarization", "polarization-linear"}
        The ratio of smoothed spectra, or Abaseev's polarisation method, whose linear form is for buildings.
    window_s : float
        The length of a window, in s.
    min_frequency_hz, max_frequency_hz : float
        The band of the curve, in Hz.
    frequencies : int
        The number of frequencies, which are evenly spaced in the logarithm.
    smoothing : float
        The bandwidth b of the Konno–Ohmachi smoothing.
    taper : float
        The fraction of a window that the Tukey taper covers.
    padding : bool
        Whether to pad the windows with zeros. Without padding, the spectra are as coarse as Geopsy's.
    keep_all_windows : bool
        Whether to reject only gaps and dead channels.
    peak_from_hz, peak_to_hz : float
        The band in which f0 is sought, in Hz.
    filter_sharpness : float
        The sharpness β of the polarisation method's filters.
    vertical : str
        The name of the vertical channel in a file, if the channels' names do not tell it.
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
        """Give the frequencies of the curve of a record.

        Parameters
        ----------
        rate_hz : float
            The record's sampling rate, in Hz. The curve ends at 0.45 of it at most.

        Returns
        -------
        ndarray
            The frequencies, in Hz.
        """
        highest = min(self.max_frequency_hz, _HIGHEST_FRACTION_OF_RATE * rate_hz)
        if highest < min(3 * self.min_frequency_hz, self.max_frequency_hz):
            raise InputError.from_code("hvsr_rate_too_low", rate_hz=rate_hz, highest=highest)
        return floats(np.geomspace(self.min_frequency_hz, highest, self.frequencies))
