"""The criteria of the SESAME guidelines (2004) for a reliable curve and a clear peak."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from isoseist.core.notes import Note, warning
from isoseist.site.hvsr.curve import Hvsr, highest_peaks

# Up to each f0: the most scatter of the peak's frequency, as a share of it, and of its amplitude, as a factor.
_LIMITS = ((0.2, 0.25, 3.0), (0.5, 0.2, 2.5), (1.0, 0.15, 2.0), (2.0, 0.1, 1.78), (math.inf, 0.05, 1.58))


@dataclass(frozen=True)
class Criterion:
    """`passed` is None where the curve's file lacks what the test needs."""

    group: str
    name: str
    value: float
    relation: str
    limit: float

    @property
    def passed(self) -> bool | None:
        if math.isnan(self.value + self.limit):
            return None
        return self.value > self.limit if self.relation == ">" else self.value < self.limit


def sesame_criteria(curve: Hvsr) -> list[Criterion]:
    """Three of reliability and six of clarity, in the guidelines' order. They are for the classic method."""
    if curve.peak is None or curve.settings.method != "classic":
        return []
    f0, a0, share, factor = curve.f0_hz, curve.a0, curve.frequencies_hz / curve.f0_hz, np.exp(curve.ln_std)
    _, most_spread, most_factor = next(row for row in _LIMITS if f0 < row[0])
    bounds = highest_peaks(np.array([curve.mean * factor, curve.mean / factor]), curve.frequencies_hz, curve.settings)
    shift = float(np.abs(share[bounds] - 1).max()) if (bounds >= 0).all() else math.nan
    reliability = (
        ("ten periods in a window", f0 * curve.window_s, ">", 10),
        ("enough periods in all", f0 * curve.window_s * curve.windows, ">", 200),
        ("little scatter around the peak", factor[(share > 0.5) & (share < 2)].max(), "<", 2 if f0 > 0.5 else 3),
    )
    clarity = (
        ("falls to half below the peak", curve.mean[(share >= 0.25) & (share <= 1)].min(), "<", a0 / 2),
        ("falls to half above the peak", curve.mean[(share >= 1) & (share <= 4)].min(), "<", a0 / 2),
        ("peak above 2", a0, ">", 2),
        ("bounds peak at the same frequency", shift, "<", 0.05),
        ("steady frequency of the peak", curve.window_f0_hz[1], "<", most_spread * f0),
        ("steady amplitude of the peak", factor[curve.peak], "<", most_factor),
    )
    groups = (("reliability", reliability), ("clarity", clarity))
    return [
        Criterion(group, name, float(value), sign, float(limit))
        for group, rows in groups
        for name, value, sign, limit in rows
    ]


def verdicts(curve: Hvsr) -> dict[str, bool | None]:
    """Reliable takes all three criteria, and clear five of six. None is unknown."""
    found: dict[str, bool | None] = {}
    for key, group, needed in (("reliable", "reliability", 3), ("clear_peak", "clarity", 5)):
        own = [one.passed for one in sesame_criteria(curve) if one.group == group]
        found[key] = (
            True if own.count(True) >= needed else False if own.count(False) > len(own) - needed and own else None
        )
    return found


def peak_notes(curve: Hvsr) -> Iterator[Note]:
    if curve.peak is None:
        yield warning("no_peak")
        return
    if False in verdicts(curve).values() or curve.a0 <= 2:
        failed = [one.name for one in sesame_criteria(curve) if one.passed is False] or ["peak above 2"]
        yield warning("peak_doubtful", f0=curve.f0_hz, criteria=", ".join(failed))
    in_band = (curve.frequencies_hz >= curve.settings.peak_from_hz) & (
        curve.frequencies_hz <= curve.settings.peak_to_hz
    )
    if (top := int(np.where(in_band, curve.mean, 0).argmax())) != curve.peak and curve.mean[top] > curve.a0:
        yield warning("higher_at_edge", edge=float(curve.frequencies_hz[top]))
