"""The H/V curve of a record, with the rejection of windows."""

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

_MIN_KEPT, _MIN_FRACTION_KEPT = 10, 0.25
_MAX_DEVIATIONS = 4.0
_MAX_BETWEEN_HORIZONTALS, _FAR_FROM_ONE = 5.0, 2.5


def compute_hvsr(record: Record, settings: HvsrSettings | None = None) -> Hvsr:
    """Compute the H/V spectral ratio of a record of ambient noise.

    The record is cut into windows. Those that are dead, clipped, disturbed by a transient or unlike the others are
    rejected, and the curve is the geometric mean of the rest.

    Parameters
    ----------
    record : Record
        The three components of one station.
    settings : HvsrSettings, optional
        How the record is processed; classic H/V in 30 s windows by default.

    Returns
    -------
    Hvsr
        The curve, with its peak frequency f0, its amplitude A0 and the vulnerability index Kg.

    References
    ----------
    SESAME (2004). Guidelines for the implementation of the H/V spectral ratio technique on ambient vibrations.

    Examples
    --------
    White noise whose horizontal components are twice as strong as the vertical one:

    >>> noise = np.random.default_rng(0).normal(size=(3, 30_000)) * [[1], [2], [2]]
    >>> curve = compute_hvsr(Record(samples=noise, rate_hz=100))
    >>> round(float(np.median(curve.mean)))
    2
    """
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
        kept_ratios, rejected, mean = ratios[kept], ratios[~kept], ratios[kept].mean(axis=0)
    else:
        # Modes need no rejection of transients, and long stretches keep the filters' edges few.
        if not settings.keep_all_windows and not is_clipped.all():
            starts = starts[~is_clipped]
            counts["not clipped"] = len(starts)
        used = np.zeros(record.samples.shape[1], dtype=bool)
        used[(starts[:, None] + np.arange(length)).ravel()] = True
        (mean, kept_ratios), rejected = polarized_ratios(record, runs(used), settings), np.empty((0, 0))
        notes.append(assumption("polarization_parts", count=len(kept_ratios)))
    peaks = highest_peaks(kept_ratios, frequencies_hz, settings)
    peaks_hz = frequencies_hz[peaks[peaks >= 0]]
    window_f0_hz = (math.nan, math.nan)
    if len(peaks_hz) > 1:
        window_f0_hz = (float(peaks_hz.mean()), float(peaks_hz.std(ddof=1)))
    curve = Hvsr(
        frequencies_hz=frequencies_hz,
        mean=np.exp(mean),
        ln_std=kept_ratios.std(axis=0, ddof=1) if len(kept_ratios) > 1 else floats(np.nan),
        name=record.name,
        windows=list(counts.values())[-1],
        window_s=settings.window_s,
        window_f0_hz=window_f0_hz,
        window_counts=counts,
        settings=settings,
        kept_curves=np.exp(kept_ratios),
        rejected_curves=np.exp(rejected),
        inputs=record.inputs,
    )
    errors, rival_notes = peak_errors(kept_ratios, curve)
    notes += [*_gain_notes(record, curve), *peak_notes(curve), *rival_notes]
    return replace(curve, errors=errors, notes=(*record.notes, *notes))


def _kept_windows(
    ratios: Floats,
    is_clipped: Mask,
    by_second: Floats,
    settings: HvsrSettings,
    counts: dict[str, int],
    notes: list[Note],
) -> Mask:
    """Reject windows step by step, and record in `counts` how many are left after each step."""
    kept = np.ones(len(ratios), dtype=bool)
    if settings.keep_all_windows:
        return kept
    steps: dict[str, Callable[[], Floats]] = {
        "not clipped": lambda: floats(2 * is_clipped),
        "without transients": lambda: cutting.transient_scores(by_second),
        "like the others": lambda: _outlier_scores(ratios, kept),
    }
    for step, excess in steps.items():
        kept = _reject_windows(kept, excess(), step, notes)
        counts[step] = int(kept.sum())
    return kept


def _reject_windows(kept: Mask, excess: Floats, step: str, notes: list[Note]) -> Mask:
    """Keep the windows whose `excess` is at most 1, or the best ones if too few would be left."""
    minimum = min(max(_MIN_KEPT, math.ceil(_MIN_FRACTION_KEPT * len(kept))), math.ceil(kept.sum() / 2))
    passed = kept & (excess <= 1)
    if passed.sum() >= minimum:
        return passed
    notes.append(warning("few_windows_pass", count=int(passed.sum()), step=step, kept=minimum))
    return np.asarray(kept & (excess <= np.sort(excess[kept])[minimum - 1]))


def _outlier_scores(ratios: Floats, kept: Mask) -> Floats:
    """Give each curve's distance from the median curve, divided by the outlier limit of those distances."""
    if kept.sum() < _MIN_KEPT:
        return np.zeros(len(ratios))
    sampled = ratios[:, :: max(ratios.shape[1] // 100, 1)]
    distances = np.sqrt(((sampled - np.median(sampled[kept], axis=0)) ** 2).mean(axis=1))
    median = np.median(distances[kept])
    limit = max(median + _MAX_DEVIATIONS * 1.4826 * np.median(np.abs(distances[kept] - median)), 1.5 * median, 1e-9)
    return floats(distances / limit)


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
        levels.max() > 10 * _MAX_BETWEEN_HORIZONTALS * levels.min()
        or levels[1:].max() > _MAX_BETWEEN_HORIZONTALS * levels[1:].min()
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
