"""Sample the profiles whose Rayleigh-wave ellipticity fits an H/V curve."""

import math
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace

import numpy as np

from isoseist.core.arrays import Floats, floats
from isoseist.core.errors import InputError, require_within
from isoseist.core.messages import message
from isoseist.core.notes import Note, assumption, warning
from isoseist.core.progress import Progress, no_progress
from isoseist.core.threads import thread_count
from isoseist.site.hvsr.curve import Hvsr
from isoseist.site.inversion.ensemble import VS30_TARGET, Ensemble, quantiles, vs30_of
from isoseist.site.inversion.mcmc import pcn_mcmc
from isoseist.site.inversion.priors import Priors
from isoseist.site.inversion.problem import Problem
from isoseist.site.inversion.rml import rml_samples

_FREQUENCIES_PER_OCTAVE, _MODELS_AT_ONCE, _FITTING_FRACTION = 8, 112, 0.3
_POOR_MISFIT, _FIXED_SCALE, _MIN_RESONATING = 0.25, 1.15, 0.2


@dataclass(frozen=True, kw_only=True)
class InversionSettings:
    """How an H/V curve is inverted.

    Parameters
    ----------
    models : int
        The number of profiles in the ensemble, from 30 to 20,000.
    from_hz : float, optional
        The lowest frequency to fit, in Hz; a third of f0 by default.
    to_hz : float, optional
        The highest frequency to fit, in Hz; the end of the curve by default.
    halve : bool
        Whether to split each layer into two halves, of which the lower may be up to 1.5 times as fast.
    seed : int
        The seed of the random numbers.
    """

    models: int = 400
    from_hz: float | None = None
    to_hz: float | None = None
    halve: bool = True
    seed: int = 0

    def __post_init__(self) -> None:
        require_within("models", self.models, 30, 20_000)
        require_within("seed", self.seed, 0, 2**32)


def invert_hvsr(
    curve: Hvsr,
    priors: Priors,
    settings: InversionSettings | None = None,
    *,
    threads: int | None = None,
    progress: Progress = no_progress,
) -> Ensemble:
    """Invert an H/V curve for Vs profiles.

    The curve is taken as the ellipticity of the fundamental Rayleigh mode. Randomised maximum likelihood gives the
    starting models, and preconditioned Crank–Nicolson (pCN) MCMC carries them to the posterior. A curve fixes only
    thickness over velocity, so the scale of both comes from the priors.

    Parameters
    ----------
    curve : Hvsr
        The curve to fit.
    priors : Priors
        The range of each layer's thickness and Vs.
    settings : InversionSettings, optional
        The band to fit and the size of the ensemble.
    threads : int, optional
        The number of threads; all cores by default. It does not change the result.
    progress : callable, optional
        Called with the name of the stage and the fraction of it that is done.

    Returns
    -------
    Ensemble
        Equally likely profiles, with their Vs30 and depth to bedrock.
    """
    settings = settings or InversionSettings()
    frequencies_hz, rng = _band(curve, settings), np.random.default_rng(settings.seed)
    problem = Problem(frequencies_hz, curve.at(frequencies_hz), priors, settings.halve)
    anchors = rng.normal(size=(settings.models, len(problem.bounds)))
    with ThreadPoolExecutor(thread_count(threads)) as pool:
        samples = problem.values(
            _sample_posterior(problem, anchors, pool, rng, lambda share: progress(message("hvsr_inverting"), share))
        )
    fitted = problem.curves(samples)
    ensemble = Ensemble(
        curve=curve,
        priors=priors,
        models=problem.models(samples),
        prior=problem.models(problem.values(anchors)),
        frequencies_hz=frequencies_hz,
        fitted=fitted,
        misfit=problem.misfit(problem.residuals(fitted)),
        settings=vars(settings) | {"from_hz": frequencies_hz[0], "to_hz": frequencies_hz[-1]},
    )
    return replace(ensemble, notes=(*priors.notes, *_notes(ensemble), spread_note(), *_range_notes(problem, samples)))


def _sample_posterior(
    problem: Problem,
    anchors: Floats,
    pool: ThreadPoolExecutor,
    rng: np.random.Generator,
    advance: Callable[[float], None],
) -> Floats:
    """Carry draws of the prior to draws of the posterior, both as standard normal parameters."""

    def chunks(free: Floats) -> list[Floats]:
        return np.split(free, range(_MODELS_AT_ONCE, len(free), _MODELS_AT_ONCE))

    def linearised(free: Floats) -> tuple[Floats, Floats]:
        residuals, slopes = map(np.concatenate, zip(*pool.map(problem.linearised, chunks(free)), strict=True))
        return problem.whitened(residuals), problem.whitened(slopes)

    def whitened(free: Floats) -> Floats:
        curves = np.concatenate(list(pool.map(problem.curves, chunks(problem.values(free)))))
        return problem.whitened(problem.residuals(curves))

    starts, covariance = rml_samples(
        anchors, linearised, problem.precision, rng, lambda share: advance(_FITTING_FRACTION * share)
    )
    weights = problem.precision(whitened(starts)) ** 2
    return pcn_mcmc(
        starts,
        covariance,
        lambda free: whitened(free) ** 2 @ weights,
        lambda free: problem.rescaled(free, rng),
        rng,
        lambda share: advance(1 - (1 - _FITTING_FRACTION) * (1 - share)),
    )


def _band(curve: Hvsr, settings: InversionSettings) -> Floats:
    low = max(settings.from_hz or np.nan_to_num(curve.f0_hz / 3), curve.frequencies_hz[0] * (1 + 1e-9))
    high = min(settings.to_hz or np.inf, curve.frequencies_hz[-1] * (1 - 1e-9))
    if not high > 2 * low:
        raise InputError.from_code("hvsr_fit_band_narrow", low=low, high=high)
    return floats(np.geomspace(low, high, math.ceil(_FREQUENCIES_PER_OCTAVE * math.log2(high / low)) + 1))


def spread_note() -> Note:
    return assumption("ranges_approximate")


def _notes(ensemble: Ensemble) -> Iterator[Note]:
    low, _, high = quantiles(vs30_of(ensemble.prior))
    yield assumption(
        "inversion_priors",
        low_hz=float(ensemble.frequencies_hz[0]),
        high_hz=float(ensemble.frequencies_hz[-1]),
        least=float(ensemble.priors.vp_over_vs.min()),
        most=float(ensemble.priors.vp_over_vs.max()),
        low=float(low),
        high=float(high),
    )
    if ensemble.vs30_error > VS30_TARGET:
        low, _, high = quantiles(ensemble.vs30_m_s)
        yield warning("vs30_uncertain", percent=100 * VS30_TARGET, low=float(low), high=float(high))
    misfit = float(np.median(ensemble.misfit))
    if misfit > _POOR_MISFIT:
        yield warning("inversion_poor", percent=100 * math.expm1(misfit))
    curve, frequencies_hz, fitted = ensemble.curve, ensemble.frequencies_hz, np.nan_to_num(ensemble.fitted)
    is_peak = fitted[:, 1:-1] > np.maximum(np.maximum(fitted[:, :-2], fitted[:, 2:]), 1.5)
    resonates = is_peak[:, np.abs(np.log(frequencies_hz[1:-1] / curve.f0_hz)) < 0.2].any(axis=1)
    if curve.a0 > 2 and frequencies_hz[1] < curve.f0_hz < frequencies_hz[-2] and resonates.mean() < _MIN_RESONATING:
        yield warning(
            "inversion_misses_peak", fitted=float(np.median(frequencies_hz[fitted.argmax(axis=1)])), f0=curve.f0_hz
        )


def _range_notes(problem: Problem, values: Floats) -> Iterator[Note]:
    factor = math.exp(np.median(np.ptp(problem.scales(values), axis=0)))
    if factor > _FIXED_SCALE:
        yield assumption("scale_free", factor=factor)
    widths, layers = np.diff(problem.bounds)[:, 0], problem.priors.layers
    is_near_bound = (np.abs(np.median(values, axis=0) - problem.bounds.mean(axis=1)) > 0.42 * widths) & (widths > 0.05)
    counts = {"h": layers, "Vs": layers + 1, "Vp/Vs": layers + 1}
    names = [f"{name}{number + 1}" for name, count in counts.items() for number in range(count)]
    if listed := [name for name, is_near in zip(names, is_near_bound, strict=False) if is_near]:
        yield warning("priors_pressed", values=", ".join(listed))
