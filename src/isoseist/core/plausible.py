"""Plausible ranges of settings. A value outside one is possible, but is more often given in the wrong unit."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from isoseist.core.messages import joined, quoted
from isoseist.core.notes import Note, warning


@dataclass(frozen=True)
class MixUp:
    """Another unit or quantity that is often given for a setting. `factor` converts it to the setting's own."""

    name: str
    factor: float


@dataclass(frozen=True)
class PlausibleRange:
    """The usual values of a setting, in its `unit`, with the likeliest mix-up first.

    >>> step = PlausibleRange(0.005, 1, "degrees", (MixUp("km", 1 / 111.2),))
    >>> step.warnings("grid.step", 0.1)
    []
    >>> print(*step.warnings("grid.step", 10))
    grid.step is 10, outside the plausible range of 0.005 to 1 (degrees). If 10 is meant as km, write 0.0899.
    """

    low: float
    high: float
    unit: str = "no unit"
    mix_ups: tuple[MixUp, ...] = ()

    def __contains__(self, value: float) -> bool:
        return self.low <= value <= self.high

    def warnings(self, setting: str, *values: float | None) -> list[Note]:
        """One warning, about the value farthest outside the range, or none. None is a value that was not given."""
        outside = [value for value in values if value is not None and value not in self]
        if not outside:
            return []
        worst = max(outside, key=lambda value: max(self.low - value, value - self.high))
        named: dict[str, str | float] = {
            "setting": setting,
            "value": worst,
            "unit": self.unit,
            "low": self.low,
            "high": self.high,
        }
        mix_up = self._likely_mix_up(outside)
        if mix_up is None:
            note = warning("setting_implausible", **named)
        else:
            note = warning(
                "setting_in_other_unit", other=mix_up.name, converted=float(f"{worst * mix_up.factor:.3g}"), **named
            )
        return [note]

    def _likely_mix_up(self, values: Sequence[float]) -> MixUp | None:
        for mix_up in self.mix_ups:
            if all(value * mix_up.factor in self for value in values):
                return mix_up
        return None


def with_mix_up(remedy: str, notes: Iterable[Note]) -> str:
    """An error's remedy, after the first of the warnings that names a likely mix-up of units.

    Parameters
    ----------
    remedy
        The advice that the error gives by itself.
    notes
        Warnings from `PlausibleRange.warnings` about the refused value.
    """
    for note in notes:
        if note.code in ("setting_in_other_unit", "setting_like_energy_class"):
            return joined([quoted(note), remedy], " ")
    return remedy
