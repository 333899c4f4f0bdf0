"""Cut a record into windows around its gaps, and find those that are dead, clipped or disturbed."""

import numpy as np

from isoseist.core.arrays import Floats, Ints, Mask, floats, runs
from isoseist.core.errors import InputError
from isoseist.core.notes import Note, warning
from isoseist.site.hvsr.record import Record

# A transient is a second this many times above its window's mean, or a window this many times above the median.
MAX_STA_OVER_LTA, MAX_OVER_USUAL = 3.5, 3.0
_MIN_CLIPPED, _DEAD_BELOW = 5, 1e-3


def window_starts(record: Record, length: int) -> Ints:
    unbroken = runs(np.isfinite(record.samples.sum(axis=0)))
    starts = [start for first, end in unbroken.tolist() for start in range(first, end - length + 1, length)]
    if not starts:
        longest = np.diff(unbroken).max(initial=0) / record.rate_hz
        raise InputError.from_code("hvsr_shorter_than_window", longest=longest)
    return np.array(starts)


def cut(record: Record, starts: Ints, length: int) -> Floats:
    """Give the windows as [channel, window, sample]."""
    return floats(np.lib.stride_tricks.sliding_window_view(record.samples, length, axis=1)[:, starts])


def detrended(windows: Floats) -> Floats:
    ramp = np.linspace(-1, 1, windows.shape[-1])
    shapes = np.array([np.ones_like(ramp) / np.sqrt(len(ramp)), ramp / np.linalg.norm(ramp)])
    return floats(windows - windows @ shapes.T @ shapes)


def dead_windows(record: Record, windows: Floats, level: Floats) -> tuple[Mask, list[Note]]:
    """Find the windows in which a channel is far quieter than the others, or is constant, as in a filled gap."""
    piece_length = max(windows.shape[-1] // 20, 2)
    pieces = windows[..., : windows.shape[-1] // piece_length * piece_length].reshape(*level.shape, -1, piece_length)
    is_dead = (np.ptp(pieces, axis=-1) == 0).any(axis=-1) | (level < _DEAD_BELOW * level.max(axis=0))
    if is_dead.any(axis=0).all():
        names = [
            name for name, is_channel_dead in zip(record.channels, is_dead, strict=True) if is_channel_dead.mean() > 0.3
        ]
        raise InputError.from_code("hvsr_channel_dead", names=", ".join(names))
    notes = [
        warning("channel_dead", channel=name, count=int(is_channel_dead.sum()))
        for name, is_channel_dead in zip(record.channels, is_dead, strict=True)
        if is_channel_dead.any()
    ]
    return is_dead.any(axis=0), notes


def clipped_windows(record: Record, windows: Floats) -> tuple[Mask, list[Note]]:
    """Find the clipped windows.

    A channel is clipped if its extreme value recurs, also in consecutive samples, and is much more frequent than the
    next count.
    """
    clipped, notes = np.zeros(windows.shape[1], dtype=bool), []
    for name, channel in zip(record.channels, windows, strict=True):
        is_clipped = np.zeros_like(clipped)
        for sign, extreme in ((1, channel.max()), (-1, channel.min())):
            is_extreme = channel == extreme
            if (
                is_extreme.sum() >= _MIN_CLIPPED
                and (is_extreme[:, 1:] & is_extreme[:, :-1]).any()
                and is_extreme.sum() > 2 * (channel == extreme - sign).sum()
            ):
                is_clipped |= is_extreme.any(axis=1)
        if is_clipped.any():
            notes.append(warning("channel_clipped", channel=name, count=int(is_clipped.sum())))
        clipped |= is_clipped
    return clipped, notes


def transient_scores(level_by_second: Floats) -> Floats:
    """Score each window by its worst channel's STA/LTA and level. A score above 1 marks a transient."""
    level = np.maximum(level_by_second.mean(axis=-1), 1e-300)
    median = np.median(level, axis=1, keepdims=True)
    return floats(
        np.maximum(level_by_second.max(axis=-1) / level / MAX_STA_OVER_LTA, level / median / MAX_OVER_USUAL).max(axis=0)
    )


def levels_by_second(windows: Floats, rate_hz: float, lowest_hz: float) -> Floats:
    """Give mean absolute values [channel, window, second]. Slow records take a third of the longest period a step."""
    step = min(max(round(rate_hz * max(1.0, 0.3 / lowest_hz)), 1), windows.shape[-1])
    return floats(
        np.abs(windows[..., : windows.shape[-1] // step * step]).reshape(*windows.shape[:2], -1, step).mean(axis=-1)
    )
