"""The ratio of smoothed Fourier amplitudes in each window."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from isoseist.core.arrays import Floats, floats
from isoseist.site.hvsr.settings import HvsrSettings

# Padding samples the spectrum finely enough for the narrow smoothing at the lowest frequencies.
_PADDING = 4
_FREQUENCIES_AT_ONCE, _WINDOWS_AT_ONCE = 50, 64


def window_ratios(windows: Floats, rate_hz: float, settings: HvsrSettings) -> Floats:
    """ln H/V [window, frequency] from detrended windows [channel, window, sample], by the horizontals' RMS."""
    from scipy.fft import rfft

    length = windows.shape[-1]
    size = 1 << (_PADDING * length - 1).bit_length() if settings.padding else length
    bands = _smoothing_bands(size, rate_hz, settings)
    from_edge = np.minimum(np.arange(length), np.arange(length)[::-1]) / (length - 1)
    taper = np.sin(np.pi / 2 * np.minimum(from_edge / max(settings.taper / 2, 1e-12), 1)) ** 2
    ratios = []
    for start in range(0, windows.shape[1], _WINDOWS_AT_ONCE):
        some = windows[:, start : start + _WINDOWS_AT_ONCE]
        # Scaled, so that single precision holds metres a second as well as counts.
        spectra = rfft((some * (taper / np.abs(some).max())).astype(np.float32), size)[..., : bands[-1][0].stop]
        power = spectra.real**2 + spectra.imag**2
        amplitudes = np.sqrt(np.concatenate([power[0], (power[1] + power[2]) / 2]))
        vertical, horizontal = np.split(np.hstack([amplitudes[:, bins] @ weights for bins, weights in bands]), 2)
        ratios.append(np.log(horizontal / vertical))
    return floats(np.concatenate(ratios))


@lru_cache(maxsize=8)
def _smoothing_bands(size: int, rate_hz: float, settings: HvsrSettings) -> list[tuple[slice, NDArray[np.float32]]]:
    """Konno and Ohmachi's main lobe, as blocks of a banded matrix."""
    bins, wanted, bands = np.fft.rfftfreq(size, 1 / rate_hz), settings.frequencies_hz(rate_hz), []
    reach = 10 ** (np.pi / settings.smoothing)
    for centres in np.split(wanted, range(_FREQUENCIES_AT_ONCE, len(wanted), _FREQUENCIES_AT_ONCE)):
        low, high = np.searchsorted(bins, [centres[0] / reach, centres[-1] * reach])
        own = slice(max(int(low) - 1, 1), min(int(high) + 1, len(bins)))
        away = settings.smoothing * np.log10(bins[own, None] / centres)
        weights = np.sinc(away / np.pi) ** 4 * (np.abs(away) <= np.maximum(np.pi, np.abs(away).min(axis=0)))
        bands.append((own, (weights / weights.sum(axis=0)).astype(np.float32)))
    return bands
