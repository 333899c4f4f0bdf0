"""How sure a curve's peak is, by resampling blocks of windows, since neighbours share their sources."""

import math

import numpy as np

from isoseist.core.arrays import Floats, floats
from isoseist.core.notes import Note, warning
from isoseist.site.hvsr.curve import Hvsr, highest_peaks

_RESAMPLES, _WINDOWS_IN_BLOCK = 100, 3
_SAME_PEAK_WITHIN, _RIVAL_FROM_SHARE = 1.5, 0.1


def peak_errors(ln_ratios: Floats, curve: Hvsr) -> tuple[tuple[float, float], list[Note]]:
    """The standard errors of ln f0 and ln A0, from ln H/V [window, frequency].

    They are of this peak. A far one that at times stands higher gets a warning: as an error it would hide any change.
    """
    if len(ln_ratios) < 4 or curve.peak is None:
        return (math.nan, math.nan), []
    count = max(len(ln_ratios) // _WINDOWS_IN_BLOCK, min(len(ln_ratios), 6))
    blocks = floats([own.mean(axis=0) for own in np.array_split(ln_ratios, count)])
    means = np.random.default_rng(0).multinomial(count, np.full(count, 1 / count), _RESAMPLES) @ blocks / count
    ln_hz = np.log(curve.frequencies_hz)
    is_near = np.abs(ln_hz - ln_hz[curve.peak]) < math.log(_SAME_PEAK_WITHIN)
    highest = highest_peaks(means, curve.frequencies_hz, curve.settings)
    notes, rivals = [], np.sort(highest[(highest >= 0) & ~is_near[highest]])
    if len(rivals) >= _RIVAL_FROM_SHARE * _RESAMPLES:
        notes.append(warning("peak_rival", other=float(curve.frequencies_hz[rivals[len(rivals) // 2]]), f0=curve.f0_hz))
    peaks = highest_peaks(means, curve.frequencies_hz, curve.settings, is_near)
    if (found := peaks >= 0).sum() < 2:
        return (math.nan, math.nan), notes
    return (float(ln_hz[peaks[found]].std()), float(means[found, peaks[found]].std())), notes
