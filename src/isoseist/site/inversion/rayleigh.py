"""The fundamental Rayleigh mode of layers over a half-space, compiled.

Two solutions that decay with depth are carried up as their 2 × 2 minors, in which the growing exponentials that ruin
Haskell's matrices do not occur. U and W are the horizontal and the vertical motion, S and T the normal and the shear
stress. With potentials P and Q, a = 2μ and b = 2μ − ρc²: U = P + Q′, S = bP + aQ′, W = P′ + Q and T = aP′ + bQ.

Sixteen trial velocities go through the layers side by side, in loops without branches or calls, which the processor
runs several lanes at a time. A flat array holds rows of so many lanes, since the compiler must know their length.
"""

import math
from typing import Any

import numpy as np

from isoseist.core.arrays import Floats
from isoseist.core.compiled import compiled, compiled_inner

_STEP, _FINER, _MAX_REFINEMENTS = 1.02, 25, 40
_LANES = 16
# Where each row starts: those of a layer of the ground, and then the trials' own.
_H, _VP, _VS, _RHO, _C, _OMEGA, _US, _WT, _UW, _UT, _SW, _ST, _TRIALS = range(0, 13 * _LANES, _LANES)
_LAYER = _C
_FIRST, _STARTING, _SCANNING, _REFINING = range(4)
_POINTS = ("below", "low", "high", "at_below", "at_low", "at_high")
_SEARCH = np.dtype(
    [(name, float) for name in (*_POINTS, "slowest", "fastest", "sign", "fine_until")]
    + [(name, np.int64) for name in ("stage", "frequency", "refinements")]
)


@compiled_inner
def _hyperbolic_terms(square: float, kh: float) -> tuple[float, float, float]:
    """cosh, sinh / r and r sinh of r kh, where r² is `square`: by series at a 64th of the angle, then doubled."""
    r = max(math.sqrt(abs(square)), 1e-9)
    angle, sign = r * kh, -1.0 if square < 0 else 1.0
    # Beyond e³⁶ only the growing part counts, and its size is scaled away.
    x = (angle - 2 * np.pi * np.floor(angle / (2 * np.pi) + 0.5) if square < 0 else min(angle, 36.0)) / 64
    y = sign * x * x
    sine = x * (1 + y / 6 * (1 + y / 20 * (1 + y / 42 * (1 + y / 72 * (1 + y / 110 * (1 + y / 156))))))
    excess = y / 2 * (1 + y / 12 * (1 + y / 30 * (1 + y / 56 * (1 + y / 90 * (1 + y / 132 * (1 + y / 182))))))
    for _ in range(6):
        sine, excess = 2 * sine * (1 + excess), 2 * excess * (2 + excess)
    return 1 + excess, sine / r, sign * r * sine


@compiled_inner
def _store_minors(trials: Floats, lane: int, a: float, d: float, minors: tuple[float, ...]) -> None:
    """Store the potentials' minors as those of motions and stresses."""
    p_q, p_dq, dp_q, dp_dq, p_dp, dq_q = minors
    b = a - d
    x1, x2, x3, x4 = p_dp - dp_dq, p_q + dq_q, b * p_dp - a * dp_dq, b * p_q + a * dq_q
    us, wt, uw, ut, sw, st = d * p_dq, -d * dp_q, x1 + x2, a * x1 + b * x2, x3 + x4, a * x3 + b * x4
    scale = 1 / (abs(us) + abs(wt) + abs(uw) + abs(ut) + abs(sw) + abs(st))
    trials[_US + lane], trials[_WT + lane], trials[_UW + lane] = us * scale, wt * scale, uw * scale
    trials[_UT + lane], trials[_SW + lane], trials[_ST + lane] = ut * scale, sw * scale, st * scale


@compiled_inner
def _load_layer(trials: Floats, layer: Floats) -> None:
    """Copy a layer into `trials`. A loop over one array needs no check for overlap, which would stop vectorisation."""
    for index in range(_LAYER):
        trials[index] = layer[index]


@compiled_inner
def _propagate(trials: Floats, ground: Floats) -> None:
    """Propagate the minors to the surface. The minor of the two stresses is the secular function: 0 for a mode."""
    _load_layer(trials, ground[-1])
    for lane in range(_LANES):
        c, vs, d = trials[_C + lane], trials[_VS + lane], trials[_RHO + lane]
        r, s = math.sqrt(1 - (c / trials[_VP + lane]) ** 2), math.sqrt(max(1 - (c / vs) ** 2, 0.0))
        _store_minors(trials, lane, 2 * d * (vs / c) ** 2, d, (1.0, -s, -r, r * s, 0.0, 0.0))
    for layer in range(len(ground) - 2, -1, -1):
        _load_layer(trials, ground[layer])
        for lane in range(_LANES):
            c, vs, d = trials[_C + lane], trials[_VS + lane], trials[_RHO + lane]
            uw, ut, sw, st = trials[_UW + lane], trials[_UT + lane], trials[_SW + lane], trials[_ST + lane]
            a, kh = 2 * d * (vs / c) ** 2, trials[_OMEGA + lane] / c * trials[_H + lane]
            b = a - d
            # The potentials' minors; d marks a derivative.
            x1, x2, x3, x4 = a * uw - sw, a * ut - st, sw - b * uw, st - b * ut
            p_dp, p_q, dq_dp, dq_q = x2 - b * x1, a * x1 - x2, x4 - b * x3, a * x3 - x4
            p_dq, dp_q = trials[_US + lane] * d, -trials[_WT + lane] * d
            cp, sp, rp = _hyperbolic_terms(1 - (c / trials[_VP + lane]) ** 2, kh)
            cq, sq, rq = _hyperbolic_terms(1 - (c / vs) ** 2, kh)
            x1, x2, x3, x4 = cp * p_q - sp * dp_q, cp * p_dq + sp * dq_dp, cp * dp_q - rp * p_q, -cp * dq_dp - rp * p_dq
            p_q, p_dq, dp_q, dp_dq = cq * x1 - sq * x2, cq * x2 - rq * x1, cq * x3 - sq * x4, cq * x4 - rq * x3
            _store_minors(trials, lane, a, d, (p_q, p_dq, dp_q, dp_dq, p_dp, dq_q))


@compiled_inner
def _ellipticity(trials: Floats, lane: int) -> float:
    """U / W of a mode."""
    wt, sw = trials[_WT + lane], trials[_SW + lane]
    return float((trials[_UT + lane] * wt - trials[_US + lane] * sw) / (wt * wt + sw * sw))


@compiled_inner
def _load_models(ground: Floats, first: int, h: Floats, vp: Floats, vs: Floats, rho: Floats) -> None:
    """Load a model into each lane. Spare lanes repeat the last model."""
    for lane in range(_LANES):
        model = min(first + lane, len(vs) - 1)
        for layer in range(len(ground)):
            ground[layer, _H + lane] = h[model, layer] if layer < h.shape[1] else 0.0
            ground[layer, _VP + lane], ground[layer, _VS + lane] = vp[model, layer], vs[model, layer]
            ground[layer, _RHO + lane] = rho[model, layer]


@compiled_inner
def _next_trial(search: Any, c: float, value: float) -> float:
    """Give the next trial velocity in the search for the first root, from the `value` at the last trial.

    It is 0 if the last trial is the root, and NaN if there is no root.
    """
    if search.stage == _FIRST:
        search.sign, search.stage = value, _STARTING
    if search.stage == _STARTING:
        if not value * search.sign > 0 and c > search.slowest:  # the root lies below the start
            return float(search.slowest)
        search.low, search.at_low, search.at_below, search.fine_until, search.stage = c, value, 0.0, 0.0, _SCANNING
    elif search.stage == _REFINING:
        search.refinements += 1
        if abs(value) < 1e-10 or abs(c - search.high) < 1e-8 * search.high or search.refinements == _MAX_REFINEMENTS:
            return 0.0
        if value * search.at_high < 0:
            search.low, search.at_low = search.high, search.at_high
        else:
            search.at_low /= 2  # the Illinois variant of regula falsi
    elif search.at_low * value <= 0:
        search.stage, search.refinements = _REFINING, 0
    elif search.low > search.fine_until and abs(search.at_low) < min(abs(search.at_below), abs(value), 0.05):
        search.low, search.at_low, search.fine_until = search.below, search.at_below, c  # two roots may hide in a step
    else:
        search.below, search.at_below, search.low, search.at_low = search.low, search.at_low, c, value
    if search.stage == _REFINING:
        search.high, search.at_high = c, value
        return float((search.low * value - c * search.at_low) / (value - search.at_low))
    step = _STEP ** (1 / _FINER) if search.low < search.fine_until else _STEP
    return float(min(search.low * step, search.fastest)) if search.low < search.fastest else np.nan


@compiled
def fundamental_mode(frequencies_hz: Floats, h: Floats, vp: Floats, vs: Floats, rho: Floats) -> tuple[Floats, Floats]:
    """Compute phase velocity and ellipticity [model, frequency], for ascending frequencies and rows of models.

    Ellipticity is H / V, and is positive where the motion is retrograde. Both are NaN where there is no mode.
    """
    velocity, ellipticity = np.empty((len(vs), len(frequencies_hz))), np.empty((len(vs), len(frequencies_hz)))
    trials, ground, searches = np.ones(_TRIALS), np.empty((vs.shape[1], _LAYER)), np.empty(_LANES, _SEARCH)
    for first in range(0, len(vs), _LANES):
        _load_models(ground, first, h, vp, vs, rho)
        searching = used = min(_LANES, len(vs) - first)
        for lane in range(used):
            search = searches[lane]
            search.slowest, search.fastest = 0.8 * vs[first + lane].min(), vs[first + lane, -1]
            search.stage, search.frequency = _FIRST, len(frequencies_hz) - 1
            trials[_C + lane], trials[_OMEGA + lane] = search.slowest, 2 * np.pi * frequencies_hz[-1]
        while searching:
            _propagate(trials, ground)
            for lane in range(used):
                search, c = searches[lane], trials[_C + lane]
                if search.frequency < 0:
                    continue
                trials[_C + lane] = next_velocity = _next_trial(search, c, trials[_ST + lane])
                if not next_velocity > 0:
                    is_found = next_velocity == 0
                    velocity[first + lane, search.frequency] = c if is_found else np.nan
                    ellipticity[first + lane, search.frequency] = _ellipticity(trials, lane) if is_found else np.nan
                    search.stage, search.frequency = _STARTING, search.frequency - 1
                    searching -= search.frequency < 0
                    # Waves get faster towards low frequencies, so the last root is a start.
                    trials[_C + lane] = max(c / _STEP**1.5, search.slowest) if is_found else search.slowest
                    trials[_OMEGA + lane] = 2 * np.pi * frequencies_hz[search.frequency]
    return velocity, ellipticity


@compiled
def ellipticity_nearby(
    frequencies_hz: Floats, velocity: Floats, h: Floats, vp: Floats, vs: Floats, rho: Floats
) -> Floats:
    """Compute the ellipticity of models that differ minutely from those whose phase `velocity` is known.

    One Newton step finds the root. Each known model is a row, followed by its variants; all have equally many.
    """
    group_size = len(vs) // len(velocity)
    minor, ratio = _at_velocity(frequencies_hz, velocity, group_size, h, vp, vs, rho)
    known = (h[::group_size].copy(), vp[::group_size].copy(), vs[::group_size].copy(), rho[::group_size].copy())
    slower_minor, slower = _at_velocity(frequencies_hz, velocity * (1 - 1e-7), 1, *known)
    for model in range(len(velocity)):
        first = model * group_size
        for frequency in range(len(frequencies_hz)):
            change = minor[first, frequency] - slower_minor[model, frequency]
            slope = (ratio[first, frequency] - slower[model, frequency]) / change if change else 0.0
            for row in range(first + 1, first + group_size):
                ratio[row, frequency] -= slope * (minor[row, frequency] - minor[first, frequency])
    return ratio


@compiled
def _at_velocity(
    frequencies_hz: Floats, velocity: Floats, group_size: int, h: Floats, vp: Floats, vs: Floats, rho: Floats
) -> tuple[Floats, Floats]:
    """Give the secular function and U / W [model, frequency]. Each `group_size` models share a row of `velocity`."""
    minor, ratio = np.empty((len(vs), len(frequencies_hz))), np.empty((len(vs), len(frequencies_hz)))
    trials, ground = np.ones(_TRIALS), np.empty((vs.shape[1], _LAYER))
    for first in range(0, len(vs), _LANES):
        _load_models(ground, first, h, vp, vs, rho)
        used = min(_LANES, len(vs) - first)
        for frequency in range(len(frequencies_hz)):
            for lane in range(used):
                trials[_C + lane] = velocity[(first + lane) // group_size, frequency]
                trials[_OMEGA + lane] = 2 * np.pi * frequencies_hz[frequency]
            _propagate(trials, ground)
            for lane in range(used):
                minor[first + lane, frequency], ratio[first + lane, frequency] = (
                    trials[_ST + lane],
                    _ellipticity(trials, lane),
                )
    return minor, ratio
