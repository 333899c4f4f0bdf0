"""Invert first arrivals for a velocity section and a layered profile."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from isoseist.core.arrays import Floats, Mask, floats
from isoseist.core.errors import InputError, choose_from, located, require_within
from isoseist.core.notes import Note, assumption, warning
from isoseist.core.progress import Progress, no_progress
from isoseist.survey.gauss_newton import POOR_CHI2, fit_notes
from isoseist.survey.refraction.layers import MAX_LAYERS, Layers, fit_layers, fit_layers_robustly
from isoseist.survey.refraction.picks import Picks
from isoseist.survey.refraction.shear import by_layer, shear_velocities
from isoseist.survey.refraction.tomography import velocity_section
from isoseist.survey.section import Section

DEFAULT_ERROR_MS = 1.0
_MIN_FOR_LAYERS, _MIN_SHOTS, _DEPTH_PER_OFFSET = 5, 3, 0.25


@dataclass(frozen=True, kw_only=True)
class RefractionSettings:
    """How first arrivals are inverted.

    Parameters
    ----------
    wave : {"p", "s"}, optional
        The wave that was picked.
    vp_vs : sequence of float
        Vp/Vs, which turns Vp into Vs: one value for all layers, or one for each.
    density_g_cm3 : sequence of float
        The density in g/cm³: one value for all layers, or one for each.
    layers : int, optional
        The number of layers with the half-space, up to 6; found by default, up to 4.
    profile_from_m, profile_to_m : float
        The layers are fitted to the picks whose shot and geophone lie in this stretch, in m.
    error_ms : float, optional
        The error of every pick, in ms; by default the file's own, or else 1.
    regularization : float
        The weight of smoothness. A lower one gives a closer fit and a rougher section.
    robust : bool
        Whether to give outliers less weight.
    invert : bool
        Whether to compute the tomographic section, which needs pyGIMLi.
    """

    wave: str | None = None
    vp_vs: Sequence[float] = ()
    density_g_cm3: Sequence[float] = ()
    layers: int | None = None
    profile_from_m: float = -math.inf
    profile_to_m: float = math.inf
    error_ms: float | None = None
    regularization: float = 20.0
    robust: bool = False
    invert: bool = True

    def __post_init__(self) -> None:
        if self.wave not in (None, "p", "s"):
            raise InputError.from_code("survey_wave_unknown", remedy=choose_from(str(self.wave), "ps"), wave=self.wave)
        if self.wave == "s" and self.vp_vs:
            raise InputError.from_code("survey_ratio_with_s_waves")
        if self.vp_vs:
            object.__setattr__(self, "wave", "p")
        for ratio in self.vp_vs:
            require_within("vp_vs", ratio, 1.4, 20)
        for density in self.density_g_cm3:
            require_within("density_g_cm3", density, 0.8, 3.5)
        if self.layers is not None:
            require_within("layers", self.layers, 1, MAX_LAYERS)
        if self.error_ms is not None:
            require_within("error_ms", self.error_ms, 0.01, 100)
        require_within("regularization", self.regularization, 0.1, 1e9)


@dataclass(frozen=True, eq=False)
class Refraction:
    """The velocities under a refraction line.

    Parameters
    ----------
    picks : Picks
        The first arrivals.
    settings : RefractionSettings
        The settings of the inversion.
    errors_s : ndarray
        The error that each pick was given, in s.
    in_profile : ndarray of bool
        Which picks the layers were fitted to.
    layers : Layers
        The layers, with the velocity of the picked wave.
    vs_m_s : ndarray or None
        Each layer's Vs, in m/s; None if it is unknown.
    density_g_cm3 : ndarray
        Each layer's density, in g/cm³; NaN if it is not stated.
    notes : tuple of Note
        The warnings and assumptions.
    section : Section, optional
        The tomographic section of the picked wave's velocity, in m/s.
    """

    picks: Picks
    settings: RefractionSettings
    errors_s: Floats
    in_profile: Mask
    layers: Layers
    vs_m_s: Floats | None
    density_g_cm3: Floats
    notes: tuple[Note, ...] = ()
    section: Section | None = None

    @property
    def rms_ms(self) -> float:
        """The RMS residual of the section's travel times, in ms; NaN without a section."""
        return _rms_ms(self.picks.times_s - (self.section.modelled if self.section else np.nan))

    @property
    def layers_rms_ms(self) -> float:
        """The RMS residual of the layers' travel times, in ms."""
        return _rms_ms((self.picks.times_s - self.layers.times_s(self.picks.offsets_m))[self.in_profile])


def _rms_ms(residuals_s: Floats) -> float:
    return 1000 * float(np.sqrt(np.mean(residuals_s**2)))


def run_refraction(
    picks: Picks, settings: RefractionSettings | None = None, *, progress: Progress = no_progress
) -> Refraction:
    """Fit layers to first arrivals, and invert them for a velocity section by travel-time tomography.

    Parameters
    ----------
    picks : Picks
        The first arrivals, from `read_picks`.
    settings : RefractionSettings, optional
        The wave that was picked, the errors and the regularisation.
    progress : callable, optional
        Called with the name of the stage and the fraction of it that is done.

    Returns
    -------
    Refraction
        The layers and, unless the settings turn it off, the section.
    """
    settings = settings or RefractionSettings()
    is_stated = (picks.errors_s > 0) & (settings.error_ms is None)
    errors = floats(np.where(is_stated, picks.errors_s, (settings.error_ms or DEFAULT_ERROR_MS) / 1000))
    with located(next(iter(picks.inputs), None)):
        within = _picks_in_profile(picks, settings)
        fit_profile = fit_layers_robustly if settings.robust else fit_layers
        layers = fit_profile(picks.offsets_m[within], picks.times_s[within], errors[within], settings.layers)
        vs, notes = shear_velocities(layers.velocities_m_s, settings.wave, settings.vp_vs)
        density = by_layer(settings.density_g_cm3, len(layers.velocities_m_s), "density_g_cm3")
        result = Refraction(picks, settings, errors, within, layers, vs, density)
        if settings.invert:
            section, fit = velocity_section(picks, errors, settings.regularization, settings.robust, progress)
            result, notes = replace(result, section=section), [*fit_notes(fit, picks.rows), *notes]
    if not is_stated.all():
        notes.append(assumption("survey_pick_error", error=settings.error_ms or DEFAULT_ERROR_MS))
    return replace(result, notes=(*notes, *picks.notes, *_notes(result)))


def _picks_in_profile(picks: Picks, settings: RefractionSettings) -> Mask:
    places = picks.line.chainage_m[picks.stations]
    within: Mask = np.all((places >= settings.profile_from_m) & (places <= settings.profile_to_m), axis=1)
    if within.sum() < _MIN_FOR_LAYERS:
        raise InputError.from_code(
            "survey_stretch_too_few_picks", count=within.sum(), start=places.min(), end=places.max()
        )
    return within


def _early_start_notes(offsets_m: Floats, times_s: Floats, errors_s: Floats) -> Iterator[Note]:
    """Warn if the direct wave's line starts before the shot, which it cannot where velocity increases with depth."""
    solver = np.linalg.pinv(np.column_stack([1 / errors_s, offsets_m / errors_s]))[0]
    start_s = solver @ (times_s / errors_s)
    if start_s < -max(3 * np.linalg.norm(solver), np.median(errors_s)):
        yield warning("survey_early", early=-1000 * float(start_s))


def _notes(result: Refraction) -> Iterator[Note]:
    picks, within, layers = result.picks, result.in_profile, result.layers
    offsets, (shots, geophones) = picks.offsets_m[within], picks.stations[within].T
    if result.section and len(np.unique(picks.stations[:, 0])) < _MIN_SHOTS:
        yield warning("survey_few_shots")
    if (shots < geophones).all() or (shots > geophones).all():
        yield warning("survey_not_reversed")
    residuals = (picks.times_s[within] - layers.times_s(offsets)) / result.errors_s[within]
    if np.mean(residuals**2) > POOR_CHI2:
        yield warning("survey_uneven_layers", rms=result.layers_rms_ms)
    is_direct = np.isclose(layers.times_s(offsets), offsets / layers.velocities_m_s[0], rtol=1e-3)
    if len(np.unique((offsets[is_direct] / picks.line.spacing_m).round())) >= 2:
        yield from _early_start_notes(
            offsets[is_direct], picks.times_s[within][is_direct], result.errors_s[within][is_direct]
        )
    elif len(layers.thickness_m):
        yield warning("survey_top_unsure")
    yield assumption("survey_layers", depth=max(_DEPTH_PER_OFFSET * float(offsets.max()), float(layers.tops_m[-1])))
    if result.vs_m_s is not None and not result.settings.density_g_cm3:
        yield assumption("survey_no_density")
