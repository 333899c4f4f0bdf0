"""The uncertainty of a curve's peak, by a block bootstrap: neighbouring windows share their sources of noise."""

import math

import numpy as np

from isoseist.core.arrays import Floats, floats
from isoseist.core.notes import Note, warning
from isoseist.site.hvsr.curve import Hvsr, highest_peaks

_RESAMPLES, _WINDOWS_IN_BLOCK = 100, 3
_SAME_PEAK_WITHIN, _RIVAL_FROM_FRACTION = 1.5, 0.1


def peak_errors(ln_ratios: Floats, curve: Hvsr) -> tuple[tuple[float, float], list[Note]]:
    """Estimate the standard errors of ln f0 and ln A0 from ln H/V [window, frequency].

    The errors are those of this peak. A distant peak that is higher in some resamples gets a warning instead, because
    an error that included it would hide any change of f0.
    """
    if len(ln_ratios) < 4 or curve.peak is None:
        return (math.nan, math.nan), []
    count = max(len(ln_ratios) // _WINDOWS_IN_BLOCK, min(len(ln_ratios), 6))
    blocks = floats([block.mean(axis=0) for block in np.array_split(ln_ratios, count)])
    means = np.random.default_rng(0).multinomial(count, np.full(count, 1 / count), _RESAMPLES) @ blocks / count
    ln_hz = np.log(curve.frequencies_hz)
    is_near = np.abs(ln_hz - ln_hz[curve.peak]) < math.log(_SAME_PEAK_WITHIN)
    highest = highest_peaks(means, curve.frequencies_hz, curve.settings)
    notes, rivals = [], np.sort(highest[(highest >= 0) & ~is_near[highest]])
    if len(rivals) >= _RIVAL_FROM_FRACTION * _RESAMPLES:
        notes.append(warning("peak_rival", other=float(curve.frequencies_hz[rivals[len(rivals) // 2]]), f0=curve.f0_hz))
    peaks = highest_peaks(means, curve.frequencies_hz, curve.settings, is_near)
    has_peak = peaks >= 0
    if has_peak.sum() < 2:
        return (math.nan, math.nan), notes
    return (float(ln_hz[peaks[has_peak]].std()), float(means[has_peak, peaks[has_peak]].std())), notes
