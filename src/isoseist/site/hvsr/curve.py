"""An H/V curve, its peak, and what can be said of both."""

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
_MOST_PEAKS, _LEAST_PROMINENCE = 4, 1.25


def kg_note() -> Note:
    return assumption("kg_limits")


def vulnerability(f0_hz: float, a0: float) -> float:
    """Nakamura's Kg."""
    return a0**2 / f0_hz


def kg_class(kg: float) -> str:
    if kg <= KG_LOW:
        return "low"
    return "raised" if kg <= KG_ATTENTION else "needs attention"


def highest_peaks(curves: Floats, frequencies_hz: Floats, settings: HvsrSettings, among: Mask | None = None) -> Ints:
    """For each row, the index of its highest local maximum in the band of the search, or -1. An edge is no peak."""
    inner = curves[:, 1:-1]
    in_band = (frequencies_hz[1:-1] >= settings.peak_from_hz) & (frequencies_hz[1:-1] <= settings.peak_to_hz)
    is_peak = (inner > curves[:, :-2]) & (inner >= curves[:, 2:]) & in_band & (among is None or among[1:-1])
    return np.where(is_peak.any(axis=1), np.where(is_peak, inner, -np.inf).argmax(axis=1) + 1, -1)


@dataclass(frozen=True, eq=False, kw_only=True)
class Hvsr:
    """`mean` is the geometric mean over windows, and `ln_std` their scatter, NaN if it is unknown.

    `window_f0_hz` is the mean and the standard deviation of the windows' own peaks. `errors` are the standard errors of
    ln f0 and ln A0. `window_counts` tell how many windows were left after each step.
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
        found = int(highest_peaks(self.mean[None], self.frequencies_hz, self.settings)[0])
        return None if found < 0 else found

    @property
    def f0_hz(self) -> float:
        """NaN without a peak, as are `a0` and `kg`."""
        return math.nan if self.peak is None else float(self.frequencies_hz[self.peak])

    @property
    def a0(self) -> float:
        return math.nan if self.peak is None else float(self.mean[self.peak])

    @property
    def kg(self) -> float:
        return vulnerability(self.f0_hz, self.a0)

    def at(self, frequencies_hz: Floats) -> Floats:
        """NaN outside the curve."""
        return floats(
            np.exp(np.interp(np.log(frequencies_hz), np.log(self.frequencies_hz), np.log(self.mean), np.nan, np.nan))
        )

    @property
    def peaks_hz(self) -> list[float]:
        """The highest few that stand a quarter above the dips that part them from higher ground."""
        mean, found = self.mean, []
        for at in np.flatnonzero((mean[1:-1] > mean[:-2]) & (mean[1:-1] >= mean[2:])) + 1:
            dips = (side[: np.append(side > mean[at], True).argmax()].min() for side in (mean[at::-1], mean[at:]))
            if at == self.peak or mean[at] >= max(_LEAST_PROMINENCE * max(dips), 1.5):
                found.append(at)
        return sorted(float(self.frequencies_hz[at]) for at in sorted(found, key=lambda at: -mean[at])[:_MOST_PEAKS])
