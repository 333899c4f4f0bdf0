"""Finding and removing clipping, glitches, mains hum and drift. A missing sample is NaN."""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.fft import irfft, next_fast_len, rfft

from isoseist.core.arrays import Floats, Mask, floats, runs

_MAINS_HZ = (50, 60, 100, 120, 150, 180)
_NOTCH_S = 2.0


def find_clipping(samples: Floats) -> Mask:
    """Mark the samples at a flat top or bottom. At a rounded peak, far fewer lie very near the extreme value."""
    is_clipped = np.zeros(len(samples), dtype=bool)
    middle, span = np.nanmedian(samples), np.nanmax(samples) - np.nanmin(samples)
    for extreme in (np.nanmax(samples), np.nanmin(samples)):
        depth = np.abs(samples - extreme)
        flat, near = depth <= 0.002 * span, depth <= 0.02 * span
        is_long = np.diff(runs(flat)).max() >= 3
        if is_long and abs(extreme - middle) > 0.1 * span and flat.sum() > 0.7 * near.sum():
            is_clipped |= near
    return is_clipped


def find_glitches(samples: Floats) -> Mask:
    """Mark single samples far off the line of their neighbours, which no anti-alias filter would pass."""
    before2, before, _, after, after2 = sliding_window_view(np.pad(samples, 2, mode="edge"), 5).T
    around = np.abs([before - before2, after - before, after2 - after]).max(axis=0)
    floor = max(3 * np.median(np.nan_to_num(around)), 0.002 * (np.nanmax(samples) - np.nanmin(samples)))
    return np.asarray(np.abs(samples - (before + after) / 2) > 4 * np.maximum(around, floor))


def detrended(samples: Floats) -> Floats:
    """Subtract a line that pulses do not tilt: the Theil–Sen line through the medians of blocks."""
    known = np.flatnonzero(np.isfinite(samples))
    blocks = np.array_split(known, min(len(known), 9))
    positions, levels = floats([(block.mean(), np.median(samples[block])) for block in blocks]).T
    first, second = np.triu_indices(len(blocks), 1)
    slope = np.median((levels[first] - levels[second]) / (positions[first] - positions[second]))
    tilted = samples - slope * np.arange(len(samples))
    return floats(tilted - np.nanmedian(tilted))


def cross_correlate(series: Floats, kernels: Floats) -> Floats:
    """Cross-correlate: give at each sample the sum of the series from there on times the kernel. Rows broadcast."""
    length = series.shape[-1]
    size = next_fast_len(length + kernels.shape[-1], real=True)
    return floats(irfft(rfft(series, size) * rfft(kernels, size).conj(), size)[..., :length])


def without_hum(
    samples: Floats, rate_hz: float, spared_hz: float = math.nan, *, aliases: bool = False
) -> tuple[Floats, float]:
    """Remove each prominent line of the mains. Give the samples, and the strongest line's frequency or NaN.

    A recorder without an anti-alias filter shows the mains at their `aliases`. A sine may lie there too, but a pulse's
    decay does not.
    """
    known, centred = np.isfinite(samples), np.nan_to_num(detrended(samples))
    size = next_fast_len(2 * len(samples), real=True)
    spectrum = np.abs(rfft(centred * np.hanning(len(samples)), size)) * 4 / len(samples)
    frequencies, lines = np.fft.rfftfreq(size, 1 / rate_hz), {}
    folded = {abs(hz - rate_hz * round(hz / rate_hz)): hz for hz in _MAINS_HZ[:2] if aliases}
    candidates = {hz: mains for hz, mains in folded.items() if hz > 0.15 * rate_hz} | {hz: hz for hz in _MAINS_HZ}
    for hz in (hz for hz in candidates if not abs(hz - spared_hz) < 3):
        offsets = np.abs(frequencies - hz)
        near, around = np.flatnonzero(offsets <= 0.012 * candidates[hz]), offsets <= 8
        if len(near) and around.sum() > 30:
            peak = near[spectrum[near].argmax()]
            # Evenly repeated pulses make lines too, but many.
            rival = 0 if hz in _MAINS_HZ else spectrum[around & (offsets > 1.5)].max(initial=0)
            if spectrum[peak] > max(8 * np.median(spectrum[around]), 2e-4 * np.ptp(centred), rival):
                lines[float(frequencies[peak])] = spectrum[peak]
    window = np.hanning(2 * round(_NOTCH_S * rate_hz / 2) + 1)
    for hz in lines:
        phase = 2 * np.pi * hz / rate_hz * np.arange(len(samples))
        waves = floats([np.cos(phase), np.sin(phase)])
        padded = np.pad(np.vstack([waves * centred, known]), ((0, 0), (len(window) // 2, 0)))
        *parts, weight = cross_correlate(padded, window)[:, : len(samples)]
        # At the Nyquist frequency a line and its mirror image are one.
        images = 1 if rate_hz / 2 - hz < 0.25 else 2
        samples = samples - images * (waves * parts).sum(axis=0) / np.maximum(weight, 1)
    return samples, max(lines, key=lines.__getitem__, default=math.nan)
