"""Drawing the profiles whose Rayleigh ellipticity fits an H/V curve."""

import math
import os
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace

import numpy as np

from isoseist.core.arrays import Floats, floats
from isoseist.core.errors import InputError, require_within
from isoseist.core.notes import Note
from isoseist.core.progress import Progress, no_progress
from isoseist.core.tempering import Density, posterior_draws
from isoseist.site.hvsr.curve import Hvsr
from isoseist.site.inversion.ensemble import Ensemble, vs30_of
from isoseist.site.inversion.priors import Models, Priors

_FREQUENCIES_AN_OCTAVE, _INDEPENDENT_AN_OCTAVE = 8, 6.0
# One run of the sampler may settle on one family of profiles, so several are pooled.
_MODELS_IN_RUN = 100
_LOWEST, _HIGHEST = 0.5, 8.0
# No curve is ellipticity alone to better than this, in ln H/V.
_LEAST_MISFIT, _POOR_MISFIT = 0.04, 0.25
# Other waves scale the curve, fill its trough and blunt its peak. Their shares are drawn with the layers.
_OTHER_WAVES = np.log([[0.6, 1.5], [1e-4, 0.5], [1e-4, 0.2]])


@dataclass(frozen=True, kw_only=True)
class InversionSettings:
    """The curve is fitted from `from_hz`, by default a third of f0, to `to_hz`. `halve` gives each layer two halves."""

    models: int = 400
    from_hz: float | None = None
    to_hz: float | None = None
    halve: bool = True
    seed: int = 0

    def __post_init__(self) -> None:
        require_within("the number of models", self.models, 30, 20_000)
        require_within("the seed", self.seed, 0, 2**32)


def ellipticity(models: Models, frequencies_hz: Floats) -> Floats:
    """Of the fundamental Rayleigh mode [model, frequency], positive where the motion is retrograde."""
    from isoseist.site.inversion.rayleigh import fundamental_mode

    return fundamental_mode(frequencies_hz, models.thickness_m, models.vp_m_s, models.vs_m_s, models.density_g_cm3)[1]


def invert_hvsr(
    curve: Hvsr,
    priors: Priors,
    settings: InversionSettings | None = None,
    *,
    threads: int | None = None,
    progress: Progress = no_progress,
) -> Ensemble:
    """`threads` do not change the numbers."""
    settings = settings or InversionSettings()
    frequencies_hz, rng = _band(curve, settings), np.random.default_rng(settings.seed)
    observed = np.log(np.clip(curve.at(frequencies_hz), 0.05, 100))
    weights = np.sqrt(np.clip(np.exp(observed), 1, 10))
    independent = _INDEPENDENT_AN_OCTAVE * math.log2(frequencies_hz[-1] / frequencies_hz[0])
    bounds = np.concatenate([priors.bounds(settings.halve), _OTHER_WAVES])

    def values(shares: Floats) -> Floats:
        return floats(bounds[:, 0] + shares * np.diff(bounds)[:, 0])

    def ln_prior(shares: Floats) -> Floats:
        return np.where(
            ((shares >= 0) & (shares <= 1)).all(axis=1) & priors.in_order(values(shares)[:, :-3]), 0.0, -np.inf
        )

    def ln_ratios(shares: Floats) -> Floats:
        own = values(shares)
        scale, horizontal, vertical = np.exp(own[:, -3:].T[..., None])
        share = 1 / (1 + ellipticity(priors.models(own[:, :-3], settings.halve), frequencies_hz) ** 2)
        return floats(np.log(scale * np.sqrt((1 - share + horizontal) / (share + vertical))))

    def misfit(fitted: Floats) -> Floats:
        residuals = np.nan_to_num(_blunted(fitted) - _blunted(observed), nan=5)
        return floats(np.sqrt(np.average(residuals**2, axis=1, weights=weights)))

    draws = _prior_draws(ln_prior, len(bounds), settings.models, rng)
    workers = threads or os.cpu_count() or 1
    with ThreadPoolExecutor(workers) as pool:

        def ln_likelihood(shares: Floats) -> Floats:
            """With the unknown scatter of the curve integrated out, so that a curve that fits badly tells less."""
            fitted = np.concatenate(list(pool.map(ln_ratios, np.array_split(shares, workers))))
            return floats(-independent / 2 * np.log(misfit(fitted) ** 2 + _LEAST_MISFIT**2))

        def drawn(run: int, start: Floats) -> Floats:
            """The sampler works on all the real line, where no step leaves the ranges."""
            return posterior_draws(
                np.log(start / (1 - start)),
                lambda free: ln_prior(_shares(free)) - (np.abs(free) + 2 * np.log1p(np.exp(-np.abs(free)))).sum(axis=1),
                lambda free: ln_likelihood(_shares(free)),
                rng,
                lambda share: progress("Inverting", (run + share) / len(starts)),
                in_part=True,
            )

        starts = np.array_split(draws, max(settings.models // _MODELS_IN_RUN, 1))
        found = _shares(np.concatenate([drawn(*one) for one in enumerate(starts)]))
    fitted = ln_ratios(found)
    ensemble = Ensemble(
        curve=curve,
        priors=priors,
        models=priors.models(values(found)[:, :-3], settings.halve),
        prior=priors.models(values(draws)[:, :-3], settings.halve),
        frequencies_hz=frequencies_hz,
        fitted=np.exp(fitted),
        misfit=misfit(fitted),
        settings=vars(settings) | {"from_hz": frequencies_hz[0], "to_hz": frequencies_hz[-1]},
    )
    return replace(ensemble, notes=(*_notes(ensemble), *_edge_notes(found, bounds, priors.layers)))


def _blunted(ln_ratios: Floats) -> Floats:
    """The tips of troughs and peaks are never measured, and would break the posterior into many false modes."""
    squares = np.exp(2 * ln_ratios)
    return floats(np.log((squares + _LOWEST**2) / (1 + squares / _HIGHEST**2)) / 2)


def _shares(free: Floats) -> Floats:
    return floats((1 + np.tanh(free / 2)) / 2)


def _band(curve: Hvsr, settings: InversionSettings) -> Floats:
    low = max(settings.from_hz or np.nan_to_num(curve.f0_hz / 3), curve.frequencies_hz[0] * (1 + 1e-9))
    high = min(settings.to_hz or np.inf, curve.frequencies_hz[-1] * (1 - 1e-9))
    if not high > 2 * low:
        raise InputError(
            f"the band to fit, {low:.3g} to {high:.3g} Hz, is under an octave wide", "Widen it, or give a wider curve."
        )
    return floats(np.geomspace(low, high, math.ceil(_FREQUENCIES_AN_OCTAVE * math.log2(high / low)) + 1))


def _prior_draws(ln_prior: Density, size: int, count: int, rng: np.random.Generator) -> Floats:
    found = np.empty((0, size))
    for _ in range(300):
        tried = rng.uniform(1e-9, 1 - 1e-9, (20_000, size))
        if len(found := np.concatenate([found, tried[np.isfinite(ln_prior(tried))]])) >= count:
            return found[:count]
    raise InputError(
        "hardly any profile within the priors has Vs rising with depth", "Let the ranges rise from layer to layer."
    )


def _notes(ensemble: Ensemble) -> Iterator[Note]:
    low, high = np.quantile(vs30_of(ensemble.prior), [0.05, 0.95])
    yield Note.assumption(
        "inversion_priors",
        "The curve from {low_hz:.2g} to {high_hz:.2g} Hz is taken as the ellipticity of the fundamental Rayleigh mode. "
        "It fixes only thickness over velocity: the velocities' scale comes from the priors, which alone give a Vs30 "
        "of {low:.0f} to {high:.0f} m/s.",
        low_hz=float(ensemble.frequencies_hz[0]),
        high_hz=float(ensemble.frequencies_hz[-1]),
        low=float(low),
        high=float(high),
    )
    if (misfit := float(np.median(ensemble.misfit))) > _POOR_MISFIT:
        yield Note.warning(
            "inversion_poor",
            "The profiles miss the curve by {percent:.0f} % (RMS). The priors may be wrong, or the curve is not of "
            "Rayleigh waves.",
            percent=100 * math.expm1(misfit),
        )
    fitted_f0 = ensemble.frequencies_hz[np.median(ensemble.fitted, axis=0).argmax()]
    if (
        ensemble.curve.a0 > 2
        and ensemble.frequencies_hz[0] < ensemble.curve.f0_hz < ensemble.frequencies_hz[-1]
        and abs(math.log(fitted_f0 / ensemble.curve.f0_hz)) > 0.2
    ):
        yield Note.warning(
            "inversion_misses_peak",
            "The profiles resonate at {fitted:.2g} Hz, and the curve at {f0:.2g} Hz. Do not use them: widen the "
            "priors.",
            fitted=float(fitted_f0),
            f0=ensemble.curve.f0_hz,
        )


def _edge_notes(shares: Floats, bounds: Floats, layers: int) -> Iterator[Note]:
    pressed = (np.abs(np.median(shares, axis=0) - 0.5) > 0.42) & (np.diff(bounds)[:, 0] > 0.05)
    names = [f"h{number + 1}" for number in range(layers)] + [f"Vs{number + 1}" for number in range(layers + 1)]
    if listed := [name for name, own in zip(names, pressed, strict=False) if own]:
        yield Note.warning(
            "priors_pressed",
            "These values press against an end of their range, which may be too narrow: {values}.",
            values=", ".join(listed),
        )
