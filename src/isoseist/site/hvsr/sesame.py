"""The criteria of the SESAME guidelines (2004) for a reliable curve and a clear peak."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from isoseist.core.notes import Note, warning
from isoseist.site.hvsr.curve import Hvsr, highest_peaks

# Up to each f0: the maximum scatter of the peak's frequency, as a fraction of it, and of its amplitude, as a factor.
_LIMITS = ((0.2, 0.25, 3.0), (0.5, 0.2, 2.5), (1.0, 0.15, 2.0), (2.0, 0.1, 1.78), (math.inf, 0.05, 1.58))


@dataclass(frozen=True)
class Criterion:
    """One SESAME criterion, as applied to a curve.

    Attributes
    ----------
    group : str
        "reliability" or "clarity".
    name : str
        What the criterion asks for.
    value : float
        The curve's value.
    relation : str
        ">" or "<": how the value must compare with the limit.
    limit : float
        The limit.
    """

    group: str
    name: str
    value: float
    relation: str
    limit: float

    @property
    def passed(self) -> bool | None:
        """Whether the criterion is met; None if the curve's file lacks what the test needs."""
        if math.isnan(self.value + self.limit):
            return None
        return self.value > self.limit if self.relation == ">" else self.value < self.limit


def sesame_criteria(curve: Hvsr) -> list[Criterion]:
    """Test an H/V curve against the SESAME criteria for a reliable curve and a clear peak.

    Parameters
    ----------
    curve : Hvsr
        A curve computed by the classic method.

    Returns
    -------
    list of Criterion
        Three criteria of reliability and six of clarity, in the guidelines' order. The list is empty for a curve
        without a peak, and for the polarisation method.

    References
    ----------
    SESAME (2004). Guidelines for the implementation of the H/V spectral ratio technique on ambient vibrations.
    """
    if curve.peak is None or curve.settings.method != "classic":
        return []
    f0, a0, relative_frequency, factor = curve.f0_hz, curve.a0, curve.frequencies_hz / curve.f0_hz, np.exp(curve.ln_std)
    _, max_spread, max_factor = next(row for row in _LIMITS if f0 < row[0])
    bounds = highest_peaks(np.array([curve.mean * factor, curve.mean / factor]), curve.frequencies_hz, curve.settings)
    shift = float(np.abs(relative_frequency[bounds] - 1).max()) if (bounds >= 0).all() else math.nan
    reliability = (
        ("ten periods in a window", f0 * curve.window_s, ">", 10),
        ("enough periods in all", f0 * curve.window_s * curve.windows, ">", 200),
        (
            "little scatter around the peak",
            factor[(relative_frequency > 0.5) & (relative_frequency < 2)].max(),
            "<",
            2 if f0 > 0.5 else 3,
        ),
    )
    clarity = (
        (
            "falls to half below the peak",
            curve.mean[(relative_frequency >= 0.25) & (relative_frequency <= 1)].min(),
            "<",
            a0 / 2,
        ),
        (
            "falls to half above the peak",
            curve.mean[(relative_frequency >= 1) & (relative_frequency <= 4)].min(),
            "<",
            a0 / 2,
        ),
        ("peak above 2", a0, ">", 2),
        ("bounds peak at the same frequency", shift, "<", 0.05),
        ("steady frequency of the peak", curve.window_f0_hz[1], "<", max_spread * f0),
        ("steady amplitude of the peak", factor[curve.peak], "<", max_factor),
    )
    groups = (("reliability", reliability), ("clarity", clarity))
    return [
        Criterion(group, name, float(value), sign, float(limit))
        for group, rows in groups
        for name, value, sign, limit in rows
    ]


def verdicts(curve: Hvsr) -> dict[str, bool | None]:
    """A reliable curve meets all three of its criteria, and a clear peak five of six. None means unknown."""
    result: dict[str, bool | None] = {}
    for key, group, needed in (("reliable", "reliability", 3), ("clear_peak", "clarity", 5)):
        passed = [criterion.passed for criterion in sesame_criteria(curve) if criterion.group == group]
        if passed.count(True) >= needed:
            result[key] = True
        elif passed and passed.count(False) > len(passed) - needed:
            result[key] = False
        else:
            result[key] = None
    return result


def peak_notes(curve: Hvsr) -> Iterator[Note]:
    if curve.peak is None:
        yield warning("no_peak")
        return
    if False in verdicts(curve).values() or curve.a0 <= 2:
        failed = [criterion.name for criterion in sesame_criteria(curve) if criterion.passed is False] or [
            "peak above 2"
        ]
        yield warning("peak_doubtful", f0=curve.f0_hz, criteria=", ".join(failed))
    in_band = (curve.frequencies_hz >= curve.settings.peak_from_hz) & (
        curve.frequencies_hz <= curve.settings.peak_to_hz
    )
    top = int(np.where(in_band, curve.mean, 0).argmax())
    if top != curve.peak and curve.mean[top] > curve.a0:
        yield warning("higher_at_edge", edge=float(curve.frequencies_hz[top]))
