"""The linear or equivalent-linear response of a column to a motion."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from isoseist.core.arrays import Floats, floats
from isoseist.core.errors import InputError, require_within
from isoseist.core.notes import Note, assumption, warning
from isoseist.site.motions import G_M_S2, Motion
from isoseist.site.profile import Profile
from isoseist.site.response.column import Column, ResponseSettings, prepare_column
from isoseist.site.response.waves import Spectrum, Waves

# Zeros after the motion, during which the column's free vibration dies out.
_PADDING_S, _PADDING_PERIODS = 30.0, 40
# Deconvolution undoes damping, which would amplify the record's noise without limit.
_HIGHEST_DOWNWARD_HZ, _MAX_DOWNWARD_GAIN = 25.0, 20.0
_VALID_TO_STRAIN_PCT, _LINEAR_TO_STRAIN_PCT = 0.5, 0.05
# From here on, the one damping of the equivalent-linear method is too high for the short periods.
_OVERDAMPED_FROM_STRAIN_PCT = 0.1
_MAX_VALUES = 40_000_000


@dataclass(frozen=True, eq=False, kw_only=True)
class Response:
    """The response of a soil column to a motion.

    Parameters
    ----------
    profile : Profile
        The user's profile.
    motion : Motion
        The input motion.
    settings : ResponseSettings
        The settings of the analysis.
    column : Column
        The profile in sublayers.
    vs_m_s : ndarray
        The strain-compatible Vs of each sublayer and of the half-space, in m/s.
    damping_pct : ndarray
        Their strain-compatible damping ratios, in %.
    strain_pct : ndarray
        The peak shear strain at the middle of each sublayer, in %.
    frequencies_hz : ndarray
        The frequencies of the Fourier spectra, in Hz.
    waves : Waves
        The up-going and down-going waves in each sublayer.
    base : ndarray of complex
        The Fourier spectrum of the motion on an outcrop of the half-space.
    iterations : int
        The number of equivalent-linear iterations.
    converged : bool
        Whether the iteration reached its tolerance.
    notes : tuple of Note
        The warnings and assumptions.
    """

    profile: Profile
    motion: Motion
    settings: ResponseSettings
    column: Column
    vs_m_s: Floats
    damping_pct: Floats
    strain_pct: Floats
    frequencies_hz: Floats
    waves: Waves
    base: Spectrum
    iterations: int = 0
    converged: bool = True
    notes: tuple[Note, ...] = ()

    def at(self, depth_m: float = 0.0, outcrop: bool = False) -> Motion:
        """Give the motion at a depth.

        Parameters
        ----------
        depth_m : float
            The depth, in m; the surface by default.
        outcrop : bool
            Whether to give the outcrop motion there, in place of the motion within the column.

        Returns
        -------
        Motion
            The accelerogram.
        """
        require_within("depth_m", depth_m, 0, 10_000)
        acceleration = np.fft.irfft(self.base * self.waves.motion(depth_m, outcrop))
        return Motion(acceleration_g=acceleration, step_s=self.motion.step_s, name=self.motion.name)

    @cached_property
    def pga_g(self) -> Floats:
        """The PGA within the column, in g, at the top of each sublayer and of the half-space."""
        return floats([self.at(depth).pga_g for depth in self.waves.tops_m])

    @property
    def amplification(self) -> Floats:
        """The amplitude of the transfer function from the outcrop to the surface, at `frequencies_hz`."""
        return floats(np.abs(self.waves.motion(0)))

    @property
    def resonance_hz(self) -> float:
        """The frequency of the first peak of the amplification, in Hz; NaN without one."""
        gain = self.amplification
        peaks = np.flatnonzero((gain[1:-1] > gain[:-2]) & (gain[1:-1] >= gain[2:]) & (gain[1:-1] > 1.02)) + 1
        return float(self.frequencies_hz[peaks[0]]) if len(peaks) else np.nan


def soil_response(profile: Profile, motion: Motion, settings: ResponseSettings | None = None) -> Response:
    """Compute the linear or equivalent-linear response of a soil column to a motion.

    Shear waves propagate vertically through horizontal layers, and are solved for in the frequency domain as in SHAKE.

    Parameters
    ----------
    profile : Profile
        The layers and the half-space.
    motion : Motion
        One horizontal component, by default on an outcrop of the half-space.
    settings : ResponseSettings, optional
        The method, and where the motion is given.

    Returns
    -------
    Response
        The motions, strains and strain-compatible properties in the column.

    References
    ----------
    Darendeli (2001), for the default modulus reduction and damping curves.

    Examples
    --------
    A layer resonates near Vs / 4H:

    >>> layer = Profile(thickness_m=[25], vs_m_s=[200, 2000], damping_pct=1)
    >>> pulse = Motion(acceleration_g=0.01 * np.sinc(np.arange(-200, 200) / 2), step_s=0.01)
    >>> round(soil_response(layer, pulse, ResponseSettings(method="linear")).resonance_hz, 1)
    2.0
    """
    from scipy.fft import irfft, next_fast_len

    settings = settings or ResponseSettings()
    column = prepare_column(profile, settings)
    layers, period_s = column.profile, 4 * float((profile.thickness_m / profile.vs_m_s[:-1]).sum())
    size = 2 * next_fast_len(
        (len(motion.acceleration_g) + int(max(_PADDING_S, _PADDING_PERIODS * period_s) / motion.step_s)) // 2 + 1,
        real=True,
    )
    if size * len(layers.vs_m_s) > _MAX_VALUES:
        raise InputError.from_code("response_too_large", size=size, count=len(layers.vs_m_s))
    frequencies_hz, spectrum = floats(np.fft.rfftfreq(size, motion.step_s)), np.fft.rfft(motion.acceleration_g, size)
    to_metres = -G_M_S2 / np.where(frequencies_hz > 0, 2 * np.pi * frequencies_hz, np.inf) ** 2
    middles = layers.tops_m[:-1] + layers.thickness_m / 2
    (vs, damping), change = column.at(np.zeros(len(middles))), np.zeros(1)
    for iteration in range(settings.max_iterations + 1):
        waves = Waves.through(layers, vs, damping, frequencies_hz)
        base: Spectrum = spectrum * _to_base(waves, frequencies_hz, settings.input_at)
        strain = floats([100 * np.abs(irfft(waves.slope(depth) * base * to_metres)).max() for depth in middles])
        if settings.method == "linear":
            break
        new_vs, new_damping = column.at(settings.strain_ratio * strain)
        change = 100 * np.maximum(
            np.abs((new_vs / vs) ** 2 - 1), np.abs(new_damping - damping) / np.maximum(damping, 1e-9)
        )
        if change.max() <= settings.tolerance_pct or iteration == settings.max_iterations:
            break
        vs, damping = new_vs, new_damping
    response = Response(
        profile=profile,
        motion=motion,
        settings=settings,
        column=column,
        vs_m_s=vs,
        damping_pct=damping,
        strain_pct=strain,
        frequencies_hz=frequencies_hz,
        waves=waves,
        base=base,
        iterations=iteration,
        converged=bool(change.max() <= settings.tolerance_pct),
    )
    return replace(response, notes=(*profile.notes, *motion.notes, *column.notes, *_notes(response, change)))


def _to_base(waves: Waves, frequencies_hz: Floats, input_at: str) -> Spectrum:
    """Give the transfer function from the input motion to that on an outcrop of the half-space."""
    if input_at == "outcrop":
        return np.ones(len(frequencies_hz), dtype=np.complex128)
    if input_at == "within":
        within = waves.motion(waves.tops_m[-1])
        return np.asarray(1 / np.where(np.abs(within) > 1e-9, within, 1e-9), dtype=np.complex128)
    surface = waves.motion(0)
    taper = np.cos(np.pi / 2 * np.clip(5 * (frequencies_hz / _HIGHEST_DOWNWARD_HZ - 1), 0, 1)) ** 2
    return np.asarray(taper * np.exp(-1j * np.angle(surface)) / np.maximum(np.abs(surface), 1 / _MAX_DOWNWARD_GAIN))


def _notes(response: Response, change: Floats) -> Iterator[Note]:
    settings, column, strain = response.settings, response.column, response.strain_pct
    depth_m = float(column.profile.tops_m[-1])
    if settings.input_at == "outcrop":
        yield assumption("input_outcrop", depth=depth_m)
    elif settings.input_at == "within":
        yield assumption("input_within", depth=depth_m)
    else:
        yield assumption("input_surface", highest=_HIGHEST_DOWNWARD_HZ, gain=_MAX_DOWNWARD_GAIN)
    if response.motion.is_vertical:
        yield warning("motion_vertical", file=response.motion.name)
    if not len(strain):
        return

    def place(sublayer: int) -> dict[str, float]:
        return {
            "layer": int(column.layer[sublayer]) + 1,
            "depth": float(column.profile.tops_m[sublayer : sublayer + 2].mean()),
            "strain": float(strain[sublayer]),
        }

    if not response.converged:
        yield warning(
            "not_converged", count=response.iterations, change=float(change.max()), **place(int(change.argmax()))
        )
    if strain.max() > (_LINEAR_TO_STRAIN_PCT if settings.method == "linear" else _VALID_TO_STRAIN_PCT):
        yield warning("strain_large", method=settings.method, **place(int(strain.argmax())))
    if settings.method != "linear" and strain.max() > _OVERDAMPED_FROM_STRAIN_PCT:
        yield assumption("short_periods_overdamped", strain=float(strain.max()))
    beyond = settings.strain_ratio * strain > [curves.last_strain_pct for curves in column.curves[:-1]]
    if beyond.any() and settings.method != "linear":
        yield warning("beyond_curves", **place(int(beyond.argmax())))
