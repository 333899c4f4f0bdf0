"""An H/V curve, its peak, and the vulnerability index."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import numpy as np

from isoseist.core.arrays import Floats, Ints, Mask, floats, freeze
from isoseist.core.errors import InputError
from isoseist.core.notes import Note, assumption
from isoseist.site.hvsr.settings import HvsrSettings

KG_LOW, KG_ATTENTION = 10.0, 20.0
_MAX_PEAKS, _MIN_PROMINENCE = 4, 1.25


def kg_note() -> Note:
    return assumption("kg_limits")


def vulnerability(f0_hz: float, a0: float) -> float:
    """Compute Nakamura's vulnerability index Kg."""
    return a0**2 / f0_hz


def kg_class(kg: float) -> str:
    if kg <= KG_LOW:
        return "low"
    if kg <= KG_ATTENTION:
        return "raised"
    return "needs attention"


def highest_peaks(curves: Floats, frequencies_hz: Floats, settings: HvsrSettings, among: Mask | None = None) -> Ints:
    """Find the index of each row's highest local maximum in the search band, or −1. An edge is not a peak."""
    inner = curves[:, 1:-1]
    in_band = (frequencies_hz[1:-1] >= settings.peak_from_hz) & (frequencies_hz[1:-1] <= settings.peak_to_hz)
    is_peak = (inner > curves[:, :-2]) & (inner >= curves[:, 2:]) & in_band & (among is None or among[1:-1])
    return np.where(is_peak.any(axis=1), np.where(is_peak, inner, -np.inf).argmax(axis=1) + 1, -1)


@dataclass(frozen=True, eq=False, kw_only=True)
class Hvsr:
    """An H/V spectral ratio curve.

    Parameters
    ----------
    frequencies_hz : ndarray
        At least five ascending, positive frequencies, in Hz.
    mean : ndarray
        The geometric mean of H/V over the windows.
    ln_std : ndarray
        The standard deviation of ln H/V over the windows; NaN if it is unknown.
    name : str
        The name of the station.
    windows : int
        The number of windows that were used; 0 if it is unknown.
    window_s : float
        The length of a window, in s.
    window_f0_hz : tuple of float
        The mean and the standard deviation of the windows' own peak frequencies, in Hz.
    errors : tuple of float
        The standard errors of ln f0 and ln A0.
    window_counts : mapping of str to int
        The number of windows that were left after each step of rejection.
    settings : HvsrSettings
        The settings of the processing, which include the band in which the peak is sought.
    kept_curves, rejected_curves : ndarray
        H/V [window, frequency] of the windows that were kept, and of those that were rejected.
    notes : tuple of Note
        The warnings and assumptions.
    inputs : mapping of Path to str
        The checksum of each file that was read.
    """

    frequencies_hz: Floats
    mean: Floats
    ln_std: Floats
    name: str = "curve"
    windows: int = 0
    window_s: float = math.nan
    window_f0_hz: tuple[float, float] = (math.nan, math.nan)
    errors: tuple[float, float] = (math.nan, math.nan)
    window_counts: Mapping[str, int] = field(default_factory=dict)
    settings: HvsrSettings = field(default_factory=HvsrSettings)
    kept_curves: Floats = field(default_factory=lambda: np.empty((0, 0)))
    rejected_curves: Floats = field(default_factory=lambda: np.empty((0, 0)))
    notes: tuple[Note, ...] = ()
    inputs: Mapping[Path, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        frequencies, mean = freeze(self, "frequencies_hz"), freeze(self, "mean")
        object.__setattr__(self, "ln_std", np.broadcast_to(floats(self.ln_std), mean.shape))
        if (
            len(mean) < 5
            or frequencies.shape != mean.shape
            or not (np.diff(frequencies, prepend=0) > 0).all()
            or not (mean > 0).all()
        ):
            raise InputError.from_code("hvsr_curve_invalid")

    @cached_property
    def peak(self) -> int | None:
        """The index of the highest peak in the search band, or None if there is no peak."""
        index = int(highest_peaks(self.mean[None], self.frequencies_hz, self.settings)[0])
        return None if index < 0 else index

    @property
    def f0_hz(self) -> float:
        """The frequency of the peak, in Hz; NaN without a peak."""
        return math.nan if self.peak is None else float(self.frequencies_hz[self.peak])

    @property
    def a0(self) -> float:
        """The amplitude of the peak; NaN without a peak."""
        return math.nan if self.peak is None else float(self.mean[self.peak])

    @property
    def kg(self) -> float:
        """Nakamura's vulnerability index, A0² / f0; NaN without a peak."""
        return vulnerability(self.f0_hz, self.a0)

    def at(self, frequencies_hz: Floats) -> Floats:
        """Interpolate the curve in logarithms.

        Parameters
        ----------
        frequencies_hz : ndarray
            Frequencies, in Hz.

        Returns
        -------
        ndarray
            H/V at these frequencies; NaN outside the curve.
        """
        return floats(
            np.exp(np.interp(np.log(frequencies_hz), np.log(self.frequencies_hz), np.log(self.mean), np.nan, np.nan))
        )

    @property
    def peaks_hz(self) -> list[float]:
        """The frequencies in Hz of up to four highest peaks, among f0 and those with a prominence of 25 %."""
        mean, peaks = self.mean, []
        for index in np.flatnonzero((mean[1:-1] > mean[:-2]) & (mean[1:-1] >= mean[2:])) + 1:
            dips = (
                side[: np.append(side > mean[index], True).argmax()].min() for side in (mean[index::-1], mean[index:])
            )
            if index == self.peak or mean[index] >= max(_MIN_PROMINENCE * max(dips), 1.5):
                peaks.append(index)
        return sorted(
            float(self.frequencies_hz[index]) for index in sorted(peaks, key=lambda index: -mean[index])[:_MAX_PEAKS]
        )
