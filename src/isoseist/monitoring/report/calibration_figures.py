"""The figures of `monitor calibrate`: a panel for each channel, or for each pair of points."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TypeVar

import numpy as np
from matplotlib.axes import Axes

from isoseist.core.arrays import floats
from isoseist.monitoring.calibration.campaign import INPUT
from isoseist.monitoring.calibration.channel import Channel
from isoseist.monitoring.calibration.events import Pair
from isoseist.monitoring.calibration.gains import LINEAR_WITHIN, Level
from isoseist.monitoring.report.calibration_tables import response_frequencies
from isoseist.render.basemap import save_png
from isoseist.render.language import Words
from isoseist.render.plots import BLUE, RED, label, logarithmic, panels

MAX_PANELS = 24
_MARKERS = {"input": "o", "coil": "s", "table": "^"}
_Item = TypeVar("_Item")


def draw_each(
    items: Sequence[_Item], draw: Callable[[Axes, _Item, Words], None], path: Path, words: Words
) -> list[Path | str]:
    """Draw a panel for each item. Give the figure, if there is one, and a remark if some items are left out."""
    shown = items[:MAX_PANELS]
    if not shown:
        return []
    figure, all_axes = panels(len(shown), 3 if len(shown) in (3, 5, 6) or len(shown) > 8 else 2, 2.3)
    for axes, item in zip(all_axes, shown, strict=True):
        draw(axes, item, words)
    save_png(figure, path)
    if len(items) > len(shown):
        return [path, words("sensor_first_only", shown=len(shown), count=len(items))]
    return [path]


def draw_pulse(axes: Axes, channel: Channel, words: Words) -> None:
    """Draw the pulse that is fitted worst, so that a defect shows."""
    _, pulse = max(channel.pulses, key=lambda test: (round(test[1].misfit, 2), abs(test[1].height)))
    times, record, fit = pulse.curves
    duration = times[np.abs(fit) > 0.003 * abs(pulse.height)].max() - times[np.isfinite(fit)].min()
    onset = times[np.isfinite(fit)].min()
    shown = (times > onset - 0.15 * duration - pulse.forced_s) & (times < onset + 1.2 * duration)
    axes.plot(times[shown], record[shown], color="0.65", lw=2.2)
    axes.plot(times[shown], fit[shown], color=BLUE, lw=0.8)
    axes.plot(times[shown], 10 * (record - fit)[shown], color=RED, lw=0.5, zorder=1.5)
    axes.ticklabel_format(useOffset=False)
    label(axes, words("sensor_time"), words("sensor_counts"), channel.name)


def draw_response(axes: Axes, channel: Channel, words: Words) -> None:
    sensor = channel.sensor
    if not sensor:
        return
    scale = channel.value("sensitivity").value if channel.has_response else 1
    frequencies = np.union1d(response_frequencies(channel), [1 / sensor.period])  # a sharp peak would be missed
    axes.plot(frequencies, scale * np.abs(sensor.response(frequencies)), color=BLUE, lw=1.2)
    for level in channel.levels:
        value = scale * channel.magnification(level) * (1 + channel.off_model(level))
        if channel.has_response and channel.response_at(level):
            value = channel.response_at(level).value
        axes.plot(level.frequency_hz, value, _MARKERS[level.route[0]], color=RED, ms=4, mfc="none", mew=0.8)
    logarithmic(axes, axes.xaxis, (1,))
    axes.set_yscale("log")
    unit = words("sensor_counts_per_m_s" if channel.has_response else "sensor_magnification")
    label(axes, words("sensor_frequency"), unit, channel.name)


def input_levels(channel: Channel) -> list[Level]:
    return [level for level in channel.routes.get((INPUT, "V"), ()) if level.gain]


def draw_recorder(axes: Axes, channel: Channel, words: Words) -> None:
    levels = input_levels(channel)
    rows = [(level.frequency_hz, channel.off_model(level), level.gain.share) for level in levels]
    frequencies, departures, errors = floats(rows).T
    axes.errorbar(frequencies, 100 * departures, 100 * errors, fmt="o-", color=BLUE, ms=3, lw=0.8)
    axes.update_datalim([(frequencies[0], -1), (frequencies[0], 1)])
    logarithmic(axes, axes.xaxis, (1,) if frequencies.max() > 20 * frequencies.min() else (1, 2, 5))
    label(axes, words("sensor_frequency"), words("sensor_off_flat"), channel.name)


def draw_linearity(axes: Axes, item: tuple[Channel, Level], words: Words) -> None:
    channel, level = item
    axes.axhspan(-100 * LINEAR_WITHIN, 100 * LINEAR_WITHIN, color=BLUE, alpha=0.1, lw=0)
    for tone in level.tones:
        marker, colour = ("o", BLUE) if tone.is_linear else ("x", RED)
        departure, error = 100 * tone.departure, 100 * tone.gain.share
        axes.errorbar(tone.entry.amplitude, departure, error, fmt=marker, color=colour, ms=4, lw=0.8)
    width = level.tones[-1].entry.amplitude / level.tones[0].entry.amplitude
    logarithmic(axes, axes.xaxis, (1,) if width > 20 else (1, 2, 5))
    amplitude = f"{words('sensor_amplitude')}, {words(unit_key(level.tones[0].entry.unit))}"
    title = f"{channel.name[:24]}, {level.frequency_hz:.3g} {words(unit_key('Hz'))}"
    label(axes, amplitude, words("sensor_departure"), title)


def draw_delay(axes: Axes, pair: Pair, words: Words) -> None:
    lags, values = pair.delay.curve
    delay_s = pair.delay.delay_s.value
    reach_s = max(4 / pair.delay.frequency_hz, 1.2 * abs(delay_s), 1.2 * abs(pair.delay.rival_s - delay_s))
    near = np.abs(lags - delay_s) <= reach_s
    axes.plot(lags[near], values[near], color=BLUE, lw=0.9)
    axes.axvline(delay_s, color=RED, lw=0.8)
    axes.set_ylim(-1.05, 1.05)
    label(axes, words("sensor_delay"), words("sensor_correlation"), pair.channel)


def unit_key(unit: str) -> str:
    return "sensor_unit_" + unit.lower().replace("/", "_").replace("·", "_")
