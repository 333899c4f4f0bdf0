"""Rescaling a weak earthquake's record to a strong one by their ω² source spectra."""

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
_MOST_OVER_PLATEAU = 1.5
_KAPPA_S, _Q, _STEP_S = 0.04, 200.0, 0.01


@dataclass(frozen=True, kw_only=True)
class Earthquake:
    """`distance_km` is to the hypocentre, and may be unknown."""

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
        return float(seismic_moment_n_m(self.mw))

    @property
    def corner_hz(self) -> float:
        """Brune's."""
        return float(0.4906 * _SHEAR_M_S * (1e6 * self.stress_drop_mpa / self.moment_n_m) ** (1 / 3))

    @property
    def effective_km(self) -> float:
        """Near a large rupture, most of it is farther away than its hypocentre (Yenier and Atkinson 2015)."""
        return math.hypot(self.distance_km or math.nan, 10 ** (0.235 * self.mw - 0.405))

    def displacement(self, frequencies_hz: Floats) -> Floats:
        return floats(self.moment_n_m / (1 + (frequencies_hz / self.corner_hz) ** 2))


@dataclass(frozen=True, eq=False)
class WeakRecord:
    """A horizontal motion at the reference site, with the weak earthquake that made it."""

    motion: Motion
    earthquake: Earthquake


def rescaled(weak: WeakRecord, strong: Earthquake, rng: np.random.Generator) -> Motion:
    """The amplitudes take the ratio of the two source spectra, and the phases spread them over the longer rupture."""
    motion, small = weak.motion, weak.earthquake
    if strong.mw < small.mw:
        raise InputError.from_code("weak_record_too_strong", file=motion.name, mw=small.mw, scenario_mw=strong.mw)
    longer_s = max(1 / strong.corner_hz - 1 / small.corner_hz, 0)
    size = 2 * ((len(motion.acceleration_g) + int((3 * longer_s + 10) / motion.step_s)) // 2)
    frequencies_hz = floats(np.fft.rfftfreq(size, motion.step_s))
    from_edge = np.minimum(np.arange(len(motion.acceleration_g)), np.arange(len(motion.acceleration_g))[::-1])
    tapered = (motion.acceleration_g - motion.acceleration_g.mean()) * np.minimum(
        from_edge / (0.01 * len(from_edge)), 1
    )
    spectrum = np.fft.rfft(tapered, size)
    quiet, notes = _without_noise(spectrum, frequencies_hz, weak)
    gain = strong.displacement(frequencies_hz) / small.displacement(frequencies_hz) * quiet
    if strong.distance_km and small.distance_km:
        gain *= small.effective_km / strong.effective_km
    else:
        notes.append(warning("distance_kept"))
    phases = _phases(rng, longer_s, size, motion.step_s) if longer_s > 4 * motion.step_s else 1
    return replace(
        motion, acceleration_g=np.fft.irfft(spectrum * gain * phases), magnitude=None, notes=(*motion.notes, *notes)
    )


def _without_noise(
    spectrum: NDArray[np.complex128], frequencies_hz: Floats, weak: WeakRecord
) -> tuple[Floats, list[Note]]:
    """Below its corner a weak record sinks into noise, which the scaling would make into huge slow waves."""
    top_hz = min(weak.earthquake.corner_hz / 2, frequencies_hz[-1] / 4)
    edges = np.unique(np.searchsorted(frequencies_hz, top_hz / 2 ** np.arange(0, 14, 0.5)).clip(1))
    if len(edges) < 4:
        return np.ones(len(spectrum)), []
    level = np.abs(spectrum) / (np.maximum(frequencies_hz, 1e-9) ** 2 * weak.earthquake.displacement(frequencies_hz))
    bands = np.sqrt(np.add.reduceat(level[: edges[-1]] ** 2, edges[:-1]) / np.diff(edges))
    cap = np.minimum(_MOST_OVER_PLATEAU * np.sqrt(np.mean(bands[-2:] ** 2)) / np.maximum(bands, 1e-300), 1)
    centres_hz = np.sqrt(frequencies_hz[edges[:-1]] * frequencies_hz[edges[1:]])
    gain = np.exp(np.interp(np.log(np.maximum(frequencies_hz, 1e-9)), np.log(centres_hz), np.log(cap), right=0)) * (
        frequencies_hz > 0
    )
    if not (cap < 0.5).any():
        return gain, []
    note = warning("weak_record_noisy", file=weak.motion.name, lowest=float(centres_hz[cap < 0.5].max()))
    return gain, [note]


def _burst(rng: np.random.Generator, duration_s: float, size: int, step_s: float) -> NDArray[np.complex128]:
    """The spectrum of noise that swells and fades in about twice the duration, with a mean power of 1."""
    share = np.arange(size) * step_s / (0.4 * duration_s)
    spectrum = np.fft.rfft(rng.normal(size=size) * (share * np.exp(1 - share)) ** 1.25)
    return np.asarray(spectrum / np.sqrt(np.mean(np.abs(spectrum) ** 2)))


def _phases(rng: np.random.Generator, duration_s: float, size: int, step_s: float) -> NDArray[np.complex128]:
    # Bare phases ring a little before their burst, so it is delayed.
    return np.asarray(
        np.exp(
            1j
            * (
                np.angle(_burst(rng, duration_s, size, step_s))
                - 2 * np.pi * np.fft.rfftfreq(size, step_s) * (duration_s / 2 + 1)
            )
        )
    )


def stochastic_motion(earthquake: Earthquake, impedance: float, rng: np.random.Generator, name: str) -> Motion:
    """Noise with an ω² spectrum (Boore 1983), on an outcrop of that impedance in g/cm³ × m/s."""
    km, duration_s = earthquake.effective_km, 1 / earthquake.corner_hz + 0.05 * earthquake.effective_km
    size = 2 * int((3 * duration_s + 8) / _STEP_S / 2)
    frequencies_hz = floats(np.fft.rfftfreq(size, _STEP_S))
    source = (
        0.55 * 2 / math.sqrt(2) / (4 * np.pi * _DENSITY_KG_M3 * _SHEAR_M_S**3) * earthquake.displacement(frequencies_hz)
    )
    path = np.exp(
        -np.pi * np.sqrt(frequencies_hz) * 1000 * km / (_Q * _SHEAR_M_S) - np.pi * _KAPPA_S * frequencies_hz
    ) / (1000 * km)
    # The crust's slow top acts on the waves that are short enough to feel it.
    rise = math.sqrt(_DENSITY_KG_M3 * _SHEAR_M_S / (1000 * impedance)) ** (frequencies_hz / (frequencies_hz + 1))
    amplitudes = (2 * np.pi * frequencies_hz) ** 2 * source * path * rise / G_M_S2 / _STEP_S
    delay = np.exp(-2j * np.pi * frequencies_hz * 4)
    return Motion(
        acceleration_g=np.fft.irfft(amplitudes * delay * _burst(rng, duration_s, size, _STEP_S)),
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
    """Without a magnitude, that of the motion's own header counts. Without a scale, it is taken as Mw."""
    if (mw := motion.magnitude if magnitude is None else magnitude) is None:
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
