"""Rescale a weak earthquake's record to a strong earthquake by the ratio of their ω² source spectra."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from isoseist.core.arrays import Floats, floats
from isoseist.core.errors import InputError, choose_from, require_within
from isoseist.core.magnitude import Route, Scale, seismic_moment_n_m
from isoseist.core.notes import Note, assumption, warning
from isoseist.site.motions import G_M_S2, Motion

_SHEAR_M_S, _DENSITY_KG_M3 = 3500.0, 2800.0
# A spectrum that rises this far above its plateau towards low frequencies is noise.
_MAX_OVER_PLATEAU = 1.5
_KAPPA_S, _Q, _STEP_S = 0.04, 200.0, 0.01


@dataclass(frozen=True, kw_only=True)
class Earthquake:
    """An earthquake as a point source with Brune's ω² spectrum.

    Parameters
    ----------
    mw : float
        The moment magnitude.
    distance_km : float, optional
        The hypocentral distance, in km, if it is known.
    stress_drop_mpa : float
        The stress drop, in MPa.

    Examples
    --------
    >>> round(Earthquake(mw=6).corner_hz, 2)
    0.36
    """

    mw: float
    distance_km: float | None = None
    stress_drop_mpa: float = 10.0

    def __post_init__(self) -> None:
        require_within("mw", self.mw, 0, 9)
        if self.distance_km is not None:
            require_within("distance_km", self.distance_km, 0.5, 1000)
        require_within("stress_drop_mpa", self.stress_drop_mpa, 0.1, 200)

    @property
    def moment_n_m(self) -> float:
        """The seismic moment, in N m."""
        return float(seismic_moment_n_m(self.mw))

    @property
    def corner_hz(self) -> float:
        """Brune's corner frequency, in Hz."""
        return float(0.4906 * _SHEAR_M_S * (1e6 * self.stress_drop_mpa / self.moment_n_m) ** (1 / 3))

    @property
    def effective_km(self) -> float:
        """The distance in km with the near-source saturation of Yenier and Atkinson (2015); NaN if unknown."""
        return math.hypot(self.distance_km or math.nan, 10 ** (0.235 * self.mw - 0.405))

    def displacement(self, frequencies_hz: Floats) -> Floats:
        """Give the source displacement spectrum.

        Parameters
        ----------
        frequencies_hz : ndarray
            Frequencies, in Hz.

        Returns
        -------
        ndarray
            The moment-rate spectrum, in N m.
        """
        return floats(self.moment_n_m / (1 + (frequencies_hz / self.corner_hz) ** 2))


@dataclass(frozen=True, eq=False)
class WeakRecord:
    """A record of a weak earthquake at the reference site.

    Parameters
    ----------
    motion : Motion
        One horizontal component at the surface.
    earthquake : Earthquake
        The earthquake that caused it.
    """

    motion: Motion
    earthquake: Earthquake


def rescale_record(weak: WeakRecord, strong: Earthquake, rng: np.random.Generator) -> Motion:
    """Multiply a record's amplitudes by the ratio of the source spectra, and spread them over the longer rupture."""
    motion, small = weak.motion, weak.earthquake
    if strong.mw < small.mw:
        raise InputError.from_code("weak_record_too_strong", file=motion.name, mw=small.mw, scenario_mw=strong.mw)
    extra_duration_s = max(1 / strong.corner_hz - 1 / small.corner_hz, 0)
    size = 2 * ((len(motion.acceleration_g) + int((3 * extra_duration_s + 10) / motion.step_s)) // 2)
    frequencies_hz = floats(np.fft.rfftfreq(size, motion.step_s))
    from_edge = np.minimum(np.arange(len(motion.acceleration_g)), np.arange(len(motion.acceleration_g))[::-1])
    tapered = (motion.acceleration_g - motion.acceleration_g.mean()) * np.minimum(
        from_edge / (0.01 * len(from_edge)), 1
    )
    spectrum = np.fft.rfft(tapered, size)
    noise_filter, notes = _noise_filter(spectrum, frequencies_hz, weak)
    gain = strong.displacement(frequencies_hz) / small.displacement(frequencies_hz) * noise_filter
    if strong.distance_km and small.distance_km:
        gain *= small.effective_km / strong.effective_km
    else:
        notes.append(warning("distance_kept"))
    spectrum = spectrum * gain
    if extra_duration_s > 4 * motion.step_s:
        spectrum *= _phases(rng, extra_duration_s, size, motion.step_s)
    return replace(motion, acceleration_g=np.fft.irfft(spectrum), magnitude=None, notes=(*motion.notes, *notes))


def _noise_filter(
    spectrum: NDArray[np.complex128], frequencies_hz: Floats, weak: WeakRecord
) -> tuple[Floats, list[Note]]:
    """Give a filter against the noise below a weak record's corner, which scaling would turn into huge slow waves."""
    top_hz = min(weak.earthquake.corner_hz / 2, frequencies_hz[-1] / 4)
    edges = np.unique(np.searchsorted(frequencies_hz, top_hz / 2 ** np.arange(0, 14, 0.5)).clip(1))
    if len(edges) < 4:
        return np.ones(len(spectrum)), []
    level = np.abs(spectrum) / (np.maximum(frequencies_hz, 1e-9) ** 2 * weak.earthquake.displacement(frequencies_hz))
    bands = np.sqrt(np.add.reduceat(level[: edges[-1]] ** 2, edges[:-1]) / np.diff(edges))
    cap = np.minimum(_MAX_OVER_PLATEAU * np.sqrt(np.mean(bands[-2:] ** 2)) / np.maximum(bands, 1e-300), 1)
    centres_hz = np.sqrt(frequencies_hz[edges[:-1]] * frequencies_hz[edges[1:]])
    gain = np.exp(np.interp(np.log(np.maximum(frequencies_hz, 1e-9)), np.log(centres_hz), np.log(cap), right=0))
    gain[frequencies_hz == 0] = 0
    if not (cap < 0.5).any():
        return gain, []
    note = warning("weak_record_noisy", file=weak.motion.name, lowest=float(centres_hz[cap < 0.5].max()))
    return gain, [note]


def _windowed_noise(rng: np.random.Generator, duration_s: float, size: int, step_s: float) -> NDArray[np.complex128]:
    """Give the spectrum of windowed Gaussian noise that lasts about twice the duration, with a mean power of 1."""
    share = np.arange(size) * step_s / (0.4 * duration_s)
    spectrum = np.fft.rfft(rng.normal(size=size) * (share * np.exp(1 - share)) ** 1.25)
    return np.asarray(spectrum / np.sqrt(np.mean(np.abs(spectrum) ** 2)))


def _phases(rng: np.random.Generator, duration_s: float, size: int, step_s: float) -> NDArray[np.complex128]:
    # Bare phases ring a little before their burst, so it is delayed.
    delay = 2 * np.pi * np.fft.rfftfreq(size, step_s) * (duration_s / 2 + 1)
    return np.asarray(np.exp(1j * (np.angle(_windowed_noise(rng, duration_s, size, step_s)) - delay)))


def stochastic_motion(earthquake: Earthquake, impedance: float, rng: np.random.Generator, name: str) -> Motion:
    """Simulate a motion by the stochastic method (Boore 1983), on an outcrop of an impedance in g/cm³ × m/s."""
    km, duration_s = earthquake.effective_km, 1 / earthquake.corner_hz + 0.05 * earthquake.effective_km
    size = 2 * int((3 * duration_s + 8) / _STEP_S / 2)
    frequencies_hz = floats(np.fft.rfftfreq(size, _STEP_S))
    source = (
        0.55 * 2 / math.sqrt(2) / (4 * np.pi * _DENSITY_KG_M3 * _SHEAR_M_S**3) * earthquake.displacement(frequencies_hz)
    )
    path = np.exp(
        -np.pi * np.sqrt(frequencies_hz) * 1000 * km / (_Q * _SHEAR_M_S) - np.pi * _KAPPA_S * frequencies_hz
    ) / (1000 * km)
    # Crustal amplification acts on the waves that are short enough to feel the slow top of the crust.
    amplification = math.sqrt(_DENSITY_KG_M3 * _SHEAR_M_S / (1000 * impedance)) ** (
        frequencies_hz / (frequencies_hz + 1)
    )
    amplitudes = (2 * np.pi * frequencies_hz) ** 2 * source * path * amplification / G_M_S2 / _STEP_S
    delay = np.exp(-2j * np.pi * frequencies_hz * 4)
    return Motion(
        acceleration_g=np.fft.irfft(amplitudes * delay * _windowed_noise(rng, duration_s, size, _STEP_S)),
        step_s=_STEP_S,
        name=name,
    )


def weak_record(
    motion: Motion,
    magnitude: float | None,
    scale: Scale | str | None,
    distance_km: float | None,
    stress_drop_mpa: float,
) -> WeakRecord:
    """Pair a motion with its earthquake. The magnitude is the header's by default, and the scale Mw."""
    mw = motion.magnitude if magnitude is None else magnitude
    if mw is None:
        raise InputError.from_code("weak_record_magnitude_missing", file=motion.name)
    if scale is None:
        note = warning("weak_magnitude_as_mw", file=motion.name, mw=mw)
    elif (known := Scale.named(scale)) is None:
        raise InputError.from_code("weak_record_scale_unknown", remedy=choose_from(scale, list(Scale)), scale=scale)
    else:
        mw = float(Route.IBRAGIMOV_2024.convert(mw, known, Scale.MW))
        note = assumption("weak_magnitude", file=motion.name, mw=mw)
    return WeakRecord(
        replace(motion, notes=(*motion.notes, note)),
        Earthquake(mw=mw, distance_km=distance_km, stress_drop_mpa=stress_drop_mpa),
    )
