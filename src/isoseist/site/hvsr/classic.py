"""Classic H/V: the ratio of smoothed Fourier amplitude spectra in each window."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from isoseist.core.arrays import Floats, floats
from isoseist.site.hvsr.settings import HvsrSettings

# Padding samples the spectrum finely enough for the narrow smoothing at the lowest frequencies.
_PADDING = 4
_FREQUENCIES_AT_ONCE, _WINDOWS_AT_ONCE = 50, 64


def window_ratios(windows: Floats, rate_hz: float, settings: HvsrSettings) -> Floats:
    """Compute ln H/V [window, frequency] of detrended windows [channel, window, sample].

    The horizontal spectrum is the quadratic mean of the two components.
    """
    from scipy.fft import rfft

    length = windows.shape[-1]
    size = 1 << (_PADDING * length - 1).bit_length() if settings.padding else length
    bands = _smoothing_bands(size, rate_hz, settings)
    from_edge = np.minimum(np.arange(length), np.arange(length)[::-1]) / (length - 1)
    taper = np.sin(np.pi / 2 * np.minimum(from_edge / max(settings.taper / 2, 1e-12), 1)) ** 2
    ratios = []
    for start in range(0, windows.shape[1], _WINDOWS_AT_ONCE):
        block = windows[:, start : start + _WINDOWS_AT_ONCE]
        # Scaled, so that single precision holds metres a second as well as counts.
        spectra = rfft((block * (taper / np.abs(block).max())).astype(np.float32), size)[..., : bands[-1][0].stop]
        power = spectra.real**2 + spectra.imag**2
        amplitudes = np.sqrt(np.concatenate([power[0], (power[1] + power[2]) / 2]))
        vertical, horizontal = np.split(np.hstack([amplitudes[:, bins] @ weights for bins, weights in bands]), 2)
        ratios.append(np.log(horizontal / vertical))
    return floats(np.concatenate(ratios))


@lru_cache(maxsize=8)
def _smoothing_bands(size: int, rate_hz: float, settings: HvsrSettings) -> list[tuple[slice, NDArray[np.float32]]]:
    """Give the main lobe of the Konno–Ohmachi window, as blocks of a banded matrix."""
    bins, frequencies_hz, bands = np.fft.rfftfreq(size, 1 / rate_hz), settings.frequencies_hz(rate_hz), []
    half_width = 10 ** (np.pi / settings.smoothing)
    for centres in np.split(frequencies_hz, range(_FREQUENCIES_AT_ONCE, len(frequencies_hz), _FREQUENCIES_AT_ONCE)):
        low, high = np.searchsorted(bins, [centres[0] / half_width, centres[-1] * half_width])
        band = slice(max(int(low) - 1, 1), min(int(high) + 1, len(bins)))
        log_distance = settings.smoothing * np.log10(bins[band, None] / centres)
        weights = np.sinc(log_distance / np.pi) ** 4 * (
            np.abs(log_distance) <= np.maximum(np.pi, np.abs(log_distance).min(axis=0))
        )
        bands.append((band, (weights / weights.sum(axis=0)).astype(np.float32)))
    return bands
