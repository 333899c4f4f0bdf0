"""The soil response against the surface and borehole records of the KiK-net station FKSH11, for docs/site-methods.md.

Each borehole record is the motion within the column at its base, and the surface record is to be predicted. The
profile is the station's published one, and everything else is the program's default: nothing is fitted to the records.
"""

import tomllib
from dataclasses import dataclass
from functools import cache

import numpy as np

from isoseist.site import Profile, ResponseSettings, read_motion, response_spectra, soil_response
from isoseist.site.motions import G_M_S2

from verification.tables import table

GROUPS = {"Weak": "small_strain", "Strong": "large_strain"}
PERIODS_S = np.geomspace(0.05, 3, 25)
FREQUENCIES_HZ = np.geomspace(0.5, 12, 160)
_SMOOTHING = 40
_FIRST_PEAK_BELOW_HZ = 1.9  # the trough between the column's first two modes


@dataclass(frozen=True)
class Pairs:
    """A row for each pair. The logarithms of PGA and then of PSA, and of Fourier ratios over the borehole."""

    events: np.ndarray
    borehole: np.ndarray
    recorded: np.ndarray
    predicted: np.ndarray
    recorded_ratio: np.ndarray
    predicted_ratio: np.ndarray
    strain_pct: np.ndarray


def station(folder):
    """The layers end at the sensor, and the last one goes on as the half-space."""
    _, _, text = (folder / "site_data.txt").read_text(encoding="utf-8").partition("\n")
    data = tomllib.loads(text)
    profile = Profile(
        thickness_m=data["thick"],
        vs_m_s=[*data["vs"], data["vs"][-1]],
        density_g_cm3=data["uw"] / G_M_S2,
        plasticity_index=[*data["PI"], np.nan],
        ocr=[*data["OCR"], np.nan],
    )
    return profile, ResponseSettings(input_at="within", water_depth_m=data["gwl"])


def peaks(motion):
    return np.log([motion.pga_g, *response_spectra(motion, PERIODS_S).psa_g[0]])


def ln_amplitudes(motion):
    """The Fourier amplitudes at FREQUENCIES_HZ, in Konno and Ohmachi's window."""
    size = 2 ** int(np.ceil(np.log2(len(motion.acceleration_g))))
    frequencies_hz = np.fft.rfftfreq(size, motion.step_s)
    amplitudes = np.abs(np.fft.rfft(motion.acceleration_g, size)) * motion.step_s
    smoothed = []
    for centre_hz in FREQUENCIES_HZ:
        is_near = (frequencies_hz > centre_hz / 1.2) & (frequencies_hz < centre_hz * 1.2)
        weights = np.sinc(_SMOOTHING * np.log10(frequencies_hz[is_near] / centre_hz) / np.pi) ** 4
        smoothed.append(np.average(amplitudes[is_near], weights=weights))
    return np.log(smoothed)


@cache
def pairs(shared, group):
    folder = shared / "data" / "site" / "borehole_kiknet"
    profile, settings = station(folder)
    rows = []
    for path in sorted((folder / "FKSH11" / GROUPS[group]).glob("*1.MSEED")):
        borehole = read_motion(path, units="g")
        surface = read_motion(path.with_name(path.name.replace("1.MSEED", "2.MSEED")), units="g")
        response = soil_response(profile, borehole, settings)
        predicted, below = response.at(0), ln_amplitudes(borehole)
        ratios = ln_amplitudes(surface) - below, ln_amplitudes(predicted) - below
        event = path.name.partition(".")[0]
        rows.append((event, peaks(borehole), peaks(surface), peaks(predicted), *ratios, response.strain_pct.max()))
    return Pairs(*map(np.array, zip(*rows, strict=True)))


def residuals(shared, group):
    """ln(predicted / recorded) by method. The station's mean ratio leaves out the earthquake that it predicts."""
    own, weak = pairs(shared, group), pairs(shared, "Weak")
    gains = [(weak.recorded - weak.borehole)[weak.events != event].mean(axis=0) for event in own.events]
    predictions = {
        "isoseist": own.predicted,
        "Borehole record unchanged": own.borehole,
        "Borehole record doubled": own.borehole + np.log(2),
        "Mean ratio of other, weak earthquakes": own.borehole + gains,
    }
    return {name: values - own.recorded for name, values in predictions.items()}


def scores(misses):
    """The geometric mean of predicted over recorded, and the RMS of its logarithm: of PGA, and then of the spectra."""
    pga, spectra = misses[:, 0], misses[:, 1:]
    return tuple(float(value) for own in (pga, spectra) for value in (np.exp(own.mean()), np.sqrt(np.mean(own**2))))


def first_peak(ln_ratios):
    """The frequency and the height of the first peak of the mean ratio of surface to borehole."""
    mean = ln_ratios.mean(axis=0)[FREQUENCIES_HZ < _FIRST_PEAK_BELOW_HZ]
    return float(FREQUENCIES_HZ[mean.argmax()]), float(np.exp(mean.max()))


def borehole_table(shared):
    rows = [
        [f"{group} ({len(misses)})", name, *(f"{value:.2f}" for value in scores(misses))]
        for group in GROUPS
        for name, misses in residuals(shared, group).items()
    ]
    return table(("Pairs", "Prediction", "PGA, ratio", "PGA, RMS", "Spectrum, ratio", "Spectrum, RMS"), rows)


def borehole_peak_table(shared):
    rows = []
    for group in GROUPS:
        own = pairs(shared, group)
        surface_g = np.exp(own.recorded[:, 0])
        found = ["{1:.1f} at {0:.2f} Hz".format(*first_peak(one)) for one in (own.recorded_ratio, own.predicted_ratio)]
        rows.append([group, f"{surface_g.min():.2f} to {surface_g.max():.2f}", f"{own.strain_pct.max():.2f}", *found])
    header = ("Pairs", "Surface PGA, g", "Largest strain, %", "First peak, recorded", "First peak, predicted")
    return table(header, rows)
