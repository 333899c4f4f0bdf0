"""From the least-squares fit of one pulse to the maximum-likelihood fit, with its errors. Time is in samples."""

import math
from dataclasses import replace

import numpy as np

from isoseist.core.arrays import Floats, Mask, floats
from isoseist.monitoring.calibration.oscillator import Oscillator
from isoseist.monitoring.calibration.segments import SegmentFit, Segments
from isoseist.monitoring.calibration.whitening import fit_noise_model, smoothed

_DISTORTION_OVER_ERROR = 2.0
# The smallest rounding of a corner that is detected, in standard deviations of the recorder's noise; and the largest
# that a recorder's own filter makes, as a share of the rise over one sample.
_MIN_SHOWN, _MAX_BY_FILTER = 3.5, 0.25


def refine_pulse(segments: Segments, onset: int, near: Mask, sensor: Oscillator) -> tuple[Floats, Floats, Floats]:
    """Give the corrections to the logarithms of the period and the damping, their errors, and their biases.

    The start of a decay is the most informative, so the samples `near` the onset are used too if its corner is sharp.
    If the corner is rounded, as by a coil's inductance, the remaining lag is fitted with the other parameters.
    """
    fit = segments.fitted(sensor)
    jacobian = segments.slopes(sensor, fit)
    noise = fit_noise_model(jacobian, fit.residual, segments.used, sensor)
    sharp = replace(segments, used=segments.used | near)
    sharp_fit = sharp.fitted(sensor)
    rounding, rise = _corner(sharp, onset, sensor, sharp_fit)
    since = floats(np.arange(len(near)) - onset)
    if abs(rounding) < _MIN_SHOWN * noise.deviation:
        segments, fit, jacobian = sharp, sharp_fit, sharp.slopes(sensor, sharp_fit)
    elif rounding > _MAX_BY_FILTER * rise:
        lag = np.exp(-np.abs(since) / max(2 * rounding / rise, 1)) * (since >= 0)
        jacobian = np.vstack([jacobian, lag * segments.used])
        noise = fit_noise_model(jacobian, fit.residual, segments.used, sensor)
    changes, errors = noise.corrections(jacobian, fit.residual, segments.used, 2)
    # Saturation and a recorder's high-pass filter bend a decay into that of another sensor, and leave little misfit.
    bias = np.zeros(2)
    for distortion in (fit.motion**3, floats(since >= 0)):
        sizes, uncertainties = noise.corrections(np.vstack([distortion, jacobian]), fit.residual, segments.used, 3)
        if abs(sizes[0]) > _DISTORTION_OVER_ERROR * uncertainties[0]:
            bias = np.maximum(bias, np.abs(sizes[1:] - changes))
    return changes, errors, bias


def _corner(segments: Segments, onset: int, sensor: Oscillator, fit: SegmentFit) -> tuple[float, float]:
    """Measure how far the two samples at an onset lie inside a sharp corner, and the rise over the next sample.

    Both are NaN unless there is free motion on both sides.
    """
    segment, indices = int(segments.owners[onset]), np.arange(onset - 3, onset + 3)
    if onset < 3 or indices[-1] >= len(segments.used) or not segments.used[segments.owners == segment - 1].any():
        return math.nan, math.nan
    before, after = (
        fit.sizes[:, n] @ sensor.free_motions(floats(indices - segments.starts[n])) for n in (segment - 1, segment)
    )
    rise = float(np.diff(after - before)[3])
    added = np.maximum(np.sign(rise) * (after - before), 0)
    inside = np.sign(rise) * (segments.samples[indices] - fit.baseline[indices] - before) - smoothed(added)
    return float(inside[2:4].sum()), abs(rise)
