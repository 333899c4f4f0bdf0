"""Cutting a record into windows around its gaps, and finding those that are dead, clipped or shaken."""

import numpy as np

from isoseist.core.arrays import Floats, Ints, Mask, floats, runs
from isoseist.core.errors import InputError
from isoseist.core.notes import Note, warning
from isoseist.site.hvsr.record import Record

# A second this many times above its window's mean, or a window this many times above the usual, is a transient.
MOST_STA_OVER_LTA, MOST_OVER_USUAL = 3.5, 3.0
_FEWEST_CLIPPED, _DEAD_BELOW = 5, 1e-3


def window_starts(record: Record, length: int) -> Ints:
    whole = runs(np.isfinite(record.samples.sum(axis=0)))
    starts = [start for first, end in whole.tolist() for start in range(first, end - length + 1, length)]
    if not starts:
        longest = np.diff(whole).max(initial=0) / record.rate_hz
        raise InputError.from_code("hvsr_shorter_than_window", longest=longest)
    return np.array(starts)


def cut(record: Record, starts: Ints, length: int) -> Floats:
    """[channel, window, sample]"""
    return floats(np.lib.stride_tricks.sliding_window_view(record.samples, length, axis=1)[:, starts])


def detrended(windows: Floats) -> Floats:
    ramp = np.linspace(-1, 1, windows.shape[-1])
    shapes = np.array([np.ones_like(ramp) / np.sqrt(len(ramp)), ramp / np.linalg.norm(ramp)])
    return floats(windows - windows @ shapes.T @ shapes)


def dead_windows(record: Record, windows: Floats, level: Floats) -> tuple[Mask, list[Note]]:
    """Those in which a channel is far quieter than the others, or constant for a while, as in a filled gap."""
    tenth = max(windows.shape[-1] // 20, 2)
    pieces = windows[..., : windows.shape[-1] // tenth * tenth].reshape(*level.shape, -1, tenth)
    is_dead = (np.ptp(pieces, axis=-1) == 0).any(axis=-1) | (level < _DEAD_BELOW * level.max(axis=0))
    if is_dead.any(axis=0).all():
        names = [name for name, own in zip(record.channels, is_dead, strict=True) if own.mean() > 0.3]
        raise InputError.from_code("hvsr_channel_dead", names=", ".join(names))
    notes = [
        warning("channel_dead", channel=name, count=int(own.sum()))
        for name, own in zip(record.channels, is_dead, strict=True)
        if own.any()
    ]
    return is_dead.any(axis=0), notes


def clipped_windows(record: Record, windows: Floats) -> tuple[Mask, list[Note]]:
    """A channel is clipped if its extreme value comes again and again, also in a row, and is no mere step of counts."""
    clipped, notes = np.zeros(windows.shape[1], dtype=bool), []
    for name, own in zip(record.channels, windows, strict=True):
        hit = np.zeros_like(clipped)
        for sign, extreme in ((1, own.max()), (-1, own.min())):
            at = own == extreme
            if (
                at.sum() >= _FEWEST_CLIPPED
                and (at[:, 1:] & at[:, :-1]).any()
                and at.sum() > 2 * (own == extreme - sign).sum()
            ):
                hit |= at.any(axis=1)
        if hit.any():
            notes.append(warning("channel_clipped", channel=name, count=int(hit.sum())))
        clipped |= hit
    return clipped, notes


def unrest(level_by_second: Floats) -> Floats:
    """For each window, how far its worst channel is towards a transient: 1 is the limit."""
    level = np.maximum(level_by_second.mean(axis=-1), 1e-300)
    usual = np.median(level, axis=1, keepdims=True)
    return floats(
        np.maximum(level_by_second.max(axis=-1) / level / MOST_STA_OVER_LTA, level / usual / MOST_OVER_USUAL).max(
            axis=0
        )
    )


def levels_by_second(windows: Floats, rate_hz: float, lowest_hz: float) -> Floats:
    """Mean absolute values: [channel, window, second]. For slow records the step is a third of the longest period."""
    step = min(max(round(rate_hz * max(1.0, 0.3 / lowest_hz)), 1), windows.shape[-1])
    return floats(
        np.abs(windows[..., : windows.shape[-1] // step * step]).reshape(*windows.shape[:2], -1, step).mean(axis=-1)
    )
