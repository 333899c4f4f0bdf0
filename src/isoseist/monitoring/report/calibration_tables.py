"""The tables and the summary of `monitor calibrate`."""

import math
from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np

from isoseist.core.arrays import Floats, floats
from isoseist.files.output.writers import write_rows
from isoseist.monitoring.calibration.channel import MEASURES, Channel, extrema_of
from isoseist.monitoring.calibration.estimates import Estimate
from isoseist.monitoring.calibration.run import SensorCalibration

Row = dict[str, object]


def write_tables(result: SensorCalibration, codes: Mapping[str, str], folder: Path) -> dict[str, object]:
    channels = result.tested
    tables = {
        "channels": [_channel(channel, codes) for channel in channels],
        "pulses": [row for channel in channels for row in _pulses(channel)],
        "sines": [row for channel in channels for row in _sines(channel)],
        "gains": [row for channel in channels for row in _gains(channel)],
        "deviations": list(_deviations(result)),
        "delays": list(_delays(result)),
    }
    for name, rows in (tables | {"response": [row for channel in channels for row in _response(channel)]}).items():
        if rows:
            write_rows(folder / f"{name}.csv", rows)
    for row, channel in zip(tables["channels"], channels, strict=True):
        row["measured"] = {key: vars(estimate) for key, estimate in channel.measured.items()}
        row["constants"] = channel.constants.known
    return dict(tables)


def response_frequencies(channel: Channel) -> Floats:
    """Give twenty frequencies a decade, around the sensor's and the sines', below the Nyquist frequency."""
    natural_hz, tested = 1 / channel.value("period_s").value, [level.frequency_hz for level in channel.levels]
    highest = max([min(100 * natural_hz, 0.4 * channel.rate_hz), *tested])
    lowest = min([natural_hz / 20, highest / 10, *tested])
    return floats(10 ** (np.arange(math.floor(20 * math.log10(lowest)), math.ceil(20 * math.log10(highest)) + 1) / 20))


def _with_errors(**estimates: Estimate) -> Row:
    row: Row = {}
    for key, estimate in estimates.items():
        row[key], row[f"{key}_error"] = estimate.value, estimate.error
    return row


def _yes_or_no(truth: bool) -> str:
    return "yes" if truth else "no"


def _channel(channel: Channel, codes: Mapping[str, str]) -> Row:
    height, unit = channel.pulse_height
    return {
        "channel": channel.name,
        "code": channel.code,
        **_with_errors(**{key: channel.value(key) for key in MEASURES}, pulse_height=height),
        "pulse_unit": unit,
        **dict(zip(("extrema_period_s", "extrema_damping"), extrema_of(channel), strict=True)),
        **{f"source_of_{key}": channel.sources.get(key, "") for key in MEASURES},
        "stationxml_code": codes.get(channel.name, ""),
    }


def _pulses(channel: Channel) -> Iterator[Row]:
    for entry, pulse in channel.pulses:
        yield {
            "channel": channel.name,
            "file": entry.file,
            "time_s": pulse.time_s,
            "height_counts": pulse.height,
            **_with_errors(period_s=pulse.period_s, damping=pulse.damping),
            "extrema_period_s": pulse.extrema_period_s,
            "extrema_damping": pulse.extrema_damping,
            "misfit_percent": 100 * pulse.misfit,
        }


def _sines(channel: Channel) -> Iterator[Row]:
    for tone in (tone for level in channel.levels for tone in level.tones):
        yield {
            "channel": channel.name,
            "file": tone.entry.file,
            "kind": tone.entry.kind,
            "frequency_hz": tone.sine.frequency_hz,
            "amplitude": tone.entry.amplitude,
            "unit": tone.entry.unit,
            **_with_errors(output=tone.sine.amplitude),
            "distortion_percent": 100 * tone.sine.distortion,
            "departure_percent": 100 * tone.departure,
            "clipped": _yes_or_no(tone.sine.is_clipped),
            "used": _yes_or_no(tone.is_linear),
        }


def _gains(channel: Channel) -> Iterator[Row]:
    for level in channel.levels:
        linear = level.linear_range if level.tests_linearity else (math.nan, math.nan)
        yield {
            "channel": channel.name,
            "kind": level.route[0],
            "frequency_hz": level.frequency_hz,
            **_with_errors(gain=level.gain),
            "counts_per": level.route[1],
            "magnification": channel.magnification(level),
            **_with_errors(counts_per_m_s=channel.response_at(level)),
            "off_model_percent": 100 * channel.off_model(level),
            **dict(zip(("linear_from", "linear_to"), linear, strict=True)),
            "unit": level.tones[0].entry.unit,
        }


def _response(channel: Channel) -> Iterator[Row]:
    if sensor := channel.sensor:
        frequencies = response_frequencies(channel)
        for hz, value in zip(frequencies.tolist(), sensor.response(frequencies).tolist(), strict=True):
            yield {
                "channel": channel.name,
                "frequency_hz": hz,
                "magnification": abs(value),
                "counts_per_m_s": abs(value) * channel.value("sensitivity").value,
                "phase_deg": math.degrees(math.atan2(value.imag, value.real)),
            }


def _deviations(result: SensorCalibration) -> Iterator[Row]:
    for deviation in result.deviations:
        row: Row = {key: getattr(deviation, key) for key in ("channel", "measure", "earlier", "now")}
        yield row | _with_errors(change_percent=deviation.change.times(100)) | {"verdict": deviation.verdict}


def _delays(result: SensorCalibration) -> Iterator[Row]:
    for pair in result.delays:
        yield {
            "channel": pair.channel,
            "reference": pair.reference,
            "file": pair.file,
            **_with_errors(delay_s=pair.delay.delay_s),
            "correlation": pair.delay.correlation,
            "verdict": pair.delay.verdict,
            "rival_s": pair.delay.rival_s,
            "rival_correlation": pair.delay.rival_correlation,
            "frequency_hz": pair.delay.frequency_hz,
            "sensors_removed": _yes_or_no(pair.is_corrected),
        }
