"""Abaseev's polarisation method: the mode of the ratio of polarised horizontal motion to vertical motion."""

import numpy as np
from numpy.typing import NDArray

from isoseist.core.arrays import Floats, Ints, floats
from isoseist.core.errors import InputError
from isoseist.site.hvsr.record import Record
from isoseist.site.hvsr.settings import HvsrSettings
from isoseist.site.hvsr.windows import detrended

_FREQUENCIES_PER_DECADE = 70
# With four samples a period, five are a window of 1.25 periods, and two are the step of half a period.
_SAMPLES_PER_PERIOD, _WINDOW, _STEP = 4, 5, 2
_WINDOWS_IN_GROUP, _MIN_GROUPS = 20, 5
PARTS = 6


def polarized_ratios(record: Record, runs: Ints, settings: HvsrSettings) -> tuple[Floats, Floats]:
    """Estimate ln H/V at the settings' frequencies for the whole record, and [part, frequency] for its parts in time.

    `runs` holds the first sample and the end of each stretch to use.
    """
    from scipy.fft import fft, next_fast_len

    frequencies_hz = settings.frequencies_hz(record.rate_hz)
    centres = np.geomspace(
        frequencies_hz[0],
        frequencies_hz[-1],
        int(_FREQUENCIES_PER_DECADE * np.log10(frequencies_hz[-1] / frequencies_hz[0])) + 2,
    )
    spectra = []
    for start, end in runs.tolist():
        from_edge = (
            np.minimum(np.arange(end - start), np.arange(end - start)[::-1]) / record.rate_hz * frequencies_hz[0]
        )
        tapered = detrended(record.samples[:, start:end]) * np.sin(np.pi / 2 * np.minimum(from_edge, 1)) ** 2
        size = next_fast_len(end - start)
        spectra.append((fft(tapered, size)[:, : size // 2], size / record.rate_hz, (end - start) / size))
    curves = []
    for centre in centres:
        modes = np.concatenate([_group_modes(*spectrum, centre, settings) for spectrum in spectra])
        if len(modes) < max(_MIN_GROUPS, PARTS):
            raise InputError.from_code("hvsr_too_short_for_polarization", frequency=centre)
        curves.append([_mode(values) for values in (modes, *np.array_split(modes, PARTS))])
    # Neighbouring filters overlap, so a running median of three only takes out stray modes.
    padded = np.pad(floats(curves), ((1, 1), (0, 0)), mode="edge")
    smooth = np.median([padded[:-2], padded[1:-1], padded[2:]], axis=0)
    smooth[1:-1] = (smooth[:-2] + 2 * smooth[1:-1] + smooth[2:]) / 4
    whole, *parts = (np.interp(np.log(frequencies_hz), np.log(centres), curve) for curve in smooth.T)
    return floats(whole), floats(parts)


def _group_modes(
    spectrum: NDArray[np.complex128], seconds: float, filled: float, centre_hz: float, settings: HvsrSettings
) -> Floats:
    """Give the mode of ln H/V in each group of windows at one frequency.

    The filtered band is demodulated to zero frequency, where fitting a sinusoid to a window is taking its mean.
    """
    from scipy.fft import ifft, next_fast_len

    centre_bin = centre_hz * seconds
    half_width = min(np.sqrt(16 / settings.filter_sharpness), 0.99)
    bins = np.arange(
        int(centre_bin * (1 - half_width)) + 1, min(int(centre_bin * (1 + half_width)) + 1, spectrum.shape[1])
    )
    demodulated = np.zeros((3, next_fast_len(int(_SAMPLES_PER_PERIOD * centre_bin) + 1)), dtype=np.complex128)
    demodulated[:, bins - round(centre_bin)] = spectrum[:, bins] * np.exp(
        -settings.filter_sharpness * (1 - bins / centre_bin) ** 2
    )
    sums = np.cumsum(ifft(demodulated)[:, : int(filled * demodulated.shape[1])], axis=1)
    amplitudes = (sums[:, _WINDOW:] - sums[:, :-_WINDOW])[:, ::_STEP]
    ratios = amplitudes[1:] / amplitudes[0]
    component = ratios.real if settings.method == "polarization-linear" else ratios.imag
    values = np.log(np.maximum(np.hypot(component[0], component[1]), 1e-12))
    groups = np.sort(values[: len(values) // _WINDOWS_IN_GROUP * _WINDOWS_IN_GROUP].reshape(-1, _WINDOWS_IN_GROUP))
    # The fullest narrow bin of a group: the shortest span that holds a quarter of it.
    quarter = _WINDOWS_IN_GROUP // 4
    densest = (groups[:, quarter - 1 :] - groups[:, : 1 - quarter]).argmin(axis=1)
    return floats(groups[np.arange(len(groups)), densest + quarter // 2])


def _mode(values: Floats) -> float:
    """Find the top of a smoothed histogram, whose bandwidth narrows as the number of values grows."""
    low, middle, high = np.quantile(values, [0.25, 0.5, 0.75])
    width = max(0.5 * (high - low) * len(values) ** -0.2, 1e-3)
    counts, edges = np.histogram(values, 400, (middle - 25 * width, middle + 25 * width))
    density = np.convolve(counts, np.exp(-0.5 * (np.arange(-32, 33) / 8) ** 2), mode="same")
    return float(edges[density.argmax()] + width / 16)
