"""From a record to its curve."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import combinations

import numpy as np

from isoseist.core.arrays import Floats, Mask, floats, runs
from isoseist.core.notes import Note, assumption, warning
from isoseist.site.hvsr import windows as cutting
from isoseist.site.hvsr.classic import window_ratios
from isoseist.site.hvsr.curve import Hvsr, highest_peaks
from isoseist.site.hvsr.peak_errors import peak_errors
from isoseist.site.hvsr.polarization import polarized_ratios
from isoseist.site.hvsr.record import Record
from isoseist.site.hvsr.sesame import peak_notes
from isoseist.site.hvsr.settings import HvsrSettings

_FEWEST_KEPT, _LEAST_SHARE_KEPT = 10, 0.25
_MOST_DEVIATIONS = 4.0
_MOST_BETWEEN_HORIZONTALS, _FAR_FROM_ONE = 5.0, 2.5


def compute_hvsr(record: Record, settings: HvsrSettings | None = None) -> Hvsr:
    """The H/V curve of a record of noise, from the windows that pass the rejections."""
    settings = settings or HvsrSettings()
    frequencies_hz, length = settings.frequencies_hz(record.rate_hz), round(settings.window_s * record.rate_hz)
    starts = cutting.window_starts(record, length)
    raw = cutting.cut(record, starts, length)
    windows = cutting.detrended(raw)
    by_second = cutting.levels_by_second(windows, record.rate_hz, settings.min_frequency_hz)
    is_dead, notes = cutting.dead_windows(record, raw, by_second.mean(axis=-1))
    counts = {"between the gaps": len(starts), "not dead": int((~is_dead).sum())}
    if is_dead.any():
        starts, raw, windows, by_second = (
            starts[~is_dead],
            raw[:, ~is_dead],
            windows[:, ~is_dead],
            by_second[:, ~is_dead],
        )
    is_clipped, clipping = cutting.clipped_windows(record, raw)
    notes += clipping + _sensor_notes(record, by_second, frequencies_hz, settings)
    if settings.method == "classic":
        ratios = window_ratios(windows, record.rate_hz, settings)
        kept = _kept_windows(ratios, is_clipped, by_second, settings, counts, notes)
        own, rejected, mean = ratios[kept], ratios[~kept], ratios[kept].mean(axis=0)
    else:
        # Modes need no rejection of transients, and long stretches keep the filters' edges few.
        if not settings.keep_all_windows and not is_clipped.all():
            starts = starts[~is_clipped]
            counts["not clipped"] = len(starts)
        used = np.zeros(record.samples.shape[1], dtype=bool)
        used[(starts[:, None] + np.arange(length)).ravel()] = True
        (mean, own), rejected = polarized_ratios(record, runs(used), settings), np.empty((0, 0))
        notes.append(assumption("polarization_parts", count=len(own)))
    peaks = highest_peaks(own, frequencies_hz, settings)
    peaks_hz = frequencies_hz[peaks[peaks >= 0]]
    curve = Hvsr(
        frequencies_hz=frequencies_hz,
        mean=np.exp(mean),
        ln_std=own.std(axis=0, ddof=1) if len(own) > 1 else floats(np.nan),
        name=record.name,
        windows=list(counts.values())[-1],
        window_s=settings.window_s,
        window_f0_hz=(float(peaks_hz.mean()), float(peaks_hz.std(ddof=1)))
        if len(peaks_hz) > 1
        else (math.nan, math.nan),
        window_counts=counts,
        settings=settings,
        kept_curves=np.exp(own),
        rejected_curves=np.exp(rejected),
        inputs=record.inputs,
    )
    errors, on_rivals = peak_errors(own, curve)
    notes += [*_gain_notes(record, curve), *peak_notes(curve), *on_rivals]
    return replace(curve, errors=errors, notes=(*record.notes, *notes))


def _kept_windows(
    ratios: Floats,
    is_clipped: Mask,
    by_second: Floats,
    settings: HvsrSettings,
    counts: dict[str, int],
    notes: list[Note],
) -> Mask:
    """Each step adds to `counts`."""
    kept = np.ones(len(ratios), dtype=bool)
    steps: dict[str, Callable[[], Floats]] = {
        "not clipped": lambda: floats(2 * is_clipped),
        "without transients": lambda: cutting.unrest(by_second),
        "like the others": lambda: _strangeness(ratios, kept),
    }
    for step, excess in () if settings.keep_all_windows else steps.items():
        kept = _keeping(kept, excess(), step, notes)
        counts[step] = int(kept.sum())
    return kept


def _keeping(kept: Mask, excess: Floats, step: str, notes: list[Note]) -> Mask:
    """Those whose excess is at most 1, or the best few if too many would go."""
    fewest = min(max(_FEWEST_KEPT, math.ceil(_LEAST_SHARE_KEPT * len(kept))), math.ceil(kept.sum() / 2))
    if (passed := kept & (excess <= 1)).sum() >= fewest:
        return passed
    notes.append(warning("few_windows_pass", count=int(passed.sum()), step=step, kept=fewest))
    return np.asarray(kept & (excess <= np.sort(excess[kept])[fewest - 1]))


def _strangeness(ratios: Floats, kept: Mask) -> Floats:
    """Each curve's distance from the median curve, over the limit that the spread of those distances sets."""
    few = ratios[:, :: max(ratios.shape[1] // 100, 1)]
    distances = np.sqrt(((few - np.median(few[kept], axis=0)) ** 2).mean(axis=1))
    usual = np.median(distances[kept])
    limit = max(usual + _MOST_DEVIATIONS * 1.4826 * np.median(np.abs(distances[kept] - usual)), 1.5 * usual, 1e-9)
    return floats(distances / limit * (kept.sum() >= _FEWEST_KEPT))


def _gain_notes(record: Record, curve: Hvsr) -> Iterator[Note]:
    low, high = np.quantile(curve.mean, [0.1, 0.9]).tolist()
    if curve.frequencies_hz[-1] > 8 * curve.frequencies_hz[0] and (low > _FAR_FROM_ONE or high < 1 / _FAR_FROM_ONE):
        yield warning("curve_far_from_one", low=low, high=high, channel=record.channels[0])
    for first, second in combinations(range(3), 2):
        if np.array_equal(record.samples[first, ::50], record.samples[second, ::50], equal_nan=True):
            yield warning("channels_same", first=record.channels[first], second=record.channels[second])


def _sensor_notes(record: Record, by_second: Floats, frequencies_hz: Floats, settings: HvsrSettings) -> list[Note]:
    notes, levels = [], np.median(by_second.mean(axis=-1), axis=1)
    if (
        levels.max() > 10 * _MOST_BETWEEN_HORIZONTALS * levels.min()
        or levels[1:].max() > _MOST_BETWEEN_HORIZONTALS * levels[1:].min()
    ):
        notes.append(
            warning(
                "channels_unlike",
                weak=record.channels[levels.argmin()],
                strong=record.channels[levels.argmax()],
                factor=float(levels.max() / levels.min()),
            )
        )
    if frequencies_hz[-1] < 0.999 * settings.max_frequency_hz:
        notes.append(warning("band_cut", highest=float(frequencies_hz[-1])))
    return notes
