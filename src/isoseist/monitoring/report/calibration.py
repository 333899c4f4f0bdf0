"""The folder of `monitor calibrate`."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from os import PathLike
from pathlib import Path

from isoseist.core.messages import Message, joined, message
from isoseist.monitoring.calibration.channel import GIVEN, MEASURES, Channel, extrema_of
from isoseist.monitoring.calibration.channel_notes import NAMES
from isoseist.monitoring.calibration.delays import CLEAR
from isoseist.monitoring.calibration.earlier import CHANGED, KIND, UNCLEAR, WITHIN
from isoseist.monitoring.calibration.estimates import Estimate
from isoseist.monitoring.calibration.gains import Level
from isoseist.monitoring.calibration.run import SensorCalibration
from isoseist.monitoring.report import calibration_figures as figures
from isoseist.monitoring.report.calibration_figures import draw_each, unit_key
from isoseist.monitoring.report.calibration_tables import write_tables
from isoseist.monitoring.report.stationxml import export_codes, write_stationxml
from isoseist.render.document import Content, Document, Listing, Marked, Section, number, span
from isoseist.render.language import Words


def write_sensors(
    result: SensorCalibration,
    folder: str | PathLike[str],
    *,
    language: str = "en",
    report: bool = True,
    overwrite: bool = False,
) -> None:
    """Write the results of a calibration, with StationXML for the channels that are known well enough.

    Parameters
    ----------
    result : SensorCalibration
        The result of `isoseist.monitoring.calibrate_sensors`.
    folder : str or path-like
        The folder for the results. It is written whole or not at all.
    language : str
        The report's language, such as "en" or "ru".
    report : bool
        Whether to write the report and its figures, besides the tables and summary.json.
    overwrite : bool
        Whether to replace an earlier run's files in a folder that is not empty.
    """
    codes, notes = export_codes(result.tested)

    def tables(scratch: Path) -> dict[str, object]:
        if codes:
            write_stationxml(scratch / "stations.xml", result.channels, codes, [*result.notes, *notes])
        return write_tables(result, codes, scratch)

    Content(
        kind=KIND,
        notes=[*result.notes, *notes],
        tables=tables,
        document=lambda scratch, words: _document(result, scratch, words),
        settings=asdict(result.settings),
        inputs=result.inputs,
    ).write(folder, language, report, overwrite)


def finding(result: SensorCalibration) -> Message:
    """State the result in a few sentences."""
    sentences = []
    if len(result.tested) == 1:
        sentences.append(_channel_finding(result.tested[0]))
    elif result.tested:
        sentences.append(message("sensor_found_channels", count=len(result.tested)))
    for verdict, code in ((CHANGED, "sensor_found_changed"), (UNCLEAR, "sensor_found_unclear")):
        names = dict.fromkeys(deviation.channel for deviation in result.deviations if deviation.verdict == verdict)
        if names:
            sentences.append(message(code, names=", ".join(names)))
    if result.deviations and all(deviation.verdict == WITHIN for deviation in result.deviations):
        sentences.append(message("sensor_found_within", percent=result.settings.tolerance_percent))
    if result.delays:
        clear = sum(pair.delay.verdict == CLEAR for pair in result.delays)
        sentences.append(message("sensor_found_delays", count=len(result.delays), clear=clear))
    warnings = sum(note.kind == "warning" for note in result.notes)
    if warnings:
        sentences.append(message("sensor_found_warnings", count=warnings))
    return joined(sentences, " ")


def _channel_finding(channel: Channel) -> Message:
    codes = {
        "period_s": "sensor_found_period_s",
        "damping": "sensor_found_damping",
        "counts_per_v": "sensor_found_counts_per_v",
        "sensitivity": "sensor_found_sensitivity",
    }
    measured = channel.measured
    values = joined(message(codes[key], value=_measured(measured[key])) for key in MEASURES if measured.get(key))
    return message("sensor_found_one_channel", name=channel.name, values=values or message("sensor_found_nothing"))


def _measured(estimate: Estimate) -> str:
    """Format an estimate to the second digit of its error, and to five digits at most."""
    if not (estimate.value and estimate.error > 0 and math.isfinite(estimate.error)):
        return number(estimate.value, ".4g")
    exponent = math.floor(math.log10(max(abs(estimate.value), estimate.error)))
    if not -4 <= exponent < 5:
        return f"{number(estimate.value / 10**exponent, '.4f')}e{exponent} ± {max(100 * estimate.share, 0.01):.2f} %"
    digits = max(min(1 - math.floor(math.log10(estimate.error)), 4 - exponent), 0)
    return f"{number(estimate.value, f'.{digits}f')} ± {max(estimate.error, 10**-digits):.{digits}f}"


def _listing(keys: str, rows: Sequence[Sequence[str]], file: str, words: Words) -> list[Listing]:
    """Make a table without its empty columns, or nothing if there are no rows."""
    if not rows:
        return []
    columns = {i: key for i, key in enumerate(keys.split()) if any(row[i] != "—" for row in rows)}
    header = [words(f"sensor_{key}") for key in columns.values()]
    return [Listing(header, [[row[i] for i in columns] for row in rows], f"{file}.csv")]


def _document(result: SensorCalibration, folder: Path, words: Words) -> Document:
    channels = result.tested
    pulsed = [channel for channel in channels if channel.pulses]
    modelled = [channel for channel in channels if channel.sensor]
    swept = [channel for channel in channels if len(figures.input_levels(channel)) > 1]
    levels = [(channel, level) for channel in channels for level in channel.levels]
    amplitude_series = [(channel, level) for channel, level in levels if level.tests_linearity]
    blocks: dict[str, list[str | Listing | Path]] = {
        "channels": [*_listing(_CHANNELS, [_channel(channel, words) for channel in channels], "channels", words)],
        "deviations": [*_listing(_DEVIATIONS, list(_deviations(result, words)), "deviations", words)],
        "response": [*draw_each(modelled, figures.draw_response, folder / "response.png", words)],
        "pulses": [
            *draw_each(pulsed, figures.draw_pulse, folder / "pulses.png", words),
            *_listing(_PULSES, list(_pulses(pulsed)), "pulses", words),
        ],
        "sines": [
            *draw_each(swept, figures.draw_recorder, folder / "recorder.png", words),
            *_listing(_LEVELS, [_level(*pair, words) for pair in levels], "gains", words),
        ],
        "linearity": [
            *draw_each(amplitude_series, figures.draw_linearity, folder / "linearity.png", words),
            *_listing(_LINEARITY, [_linearity_row(*pair, words) for pair in amplitude_series], "sines", words),
        ],
        "delays": [
            *_listing(_DELAYS, list(_delays(result, words)), "delays", words),
            *draw_each(result.delays, figures.draw_delay, folder / "delays.png", words),
        ],
    }
    percent = result.settings.tolerance_percent
    sections = [
        Section(words(f"sensor_{key}"), [words(f"sensor_{key}_hint", percent=percent), *content])
        for key, content in blocks.items()
        if content
    ]
    return Document(words("sensor_title"), words.name(finding(result)), sections)


_CHANNELS = "channel period damping extrema_period extrema_damping recorder_gain sensitivity"
_DEVIATIONS = "channel measure earlier now change verdict"
_PULSES = "channel file time height period damping extrema_t extrema_d misfit"
_LEVELS = "channel drive frequency gain per magnification counts_per_m_s off_model"
_LINEARITY = "channel drive frequency tried linear most_departure most_distortion"
_DELAYS = "channel reference file delay_ms correlation verdict"


def _channel(channel: Channel, words: Words) -> list[str]:
    def cell(key: str) -> str:
        estimate = channel.value(key)
        text = _measured(estimate)
        if channel.sources.get(key) == GIVEN:
            text += f" ({words('sensor_given')})"
        return Marked(text) if estimate.share > 0.02 else text

    extrema = (number(value, ".4g") for value in extrema_of(channel))
    return [channel.name, *map(cell, MEASURES[:2]), *extrema, *map(cell, MEASURES[2:])]


def _deviations(result: SensorCalibration, words: Words) -> Iterator[list[str]]:
    for deviation in result.deviations:
        verdict = words(f"sensor_verdict_{deviation.verdict}")
        change = number(100 * deviation.change.value, "+z.2f")
        if deviation.change.error >= 5e-5:
            change += f" ± {100 * deviation.change.error:.2f}"
        yield [
            deviation.channel,
            words.name(NAMES[deviation.measure]),
            *(number(value, ".4g") for value in (deviation.earlier, deviation.now)),
            change,
            verdict if deviation.verdict == WITHIN else Marked(verdict),
        ]


def _pulses(channels: Sequence[Channel]) -> Iterator[list[str]]:
    for channel in channels:
        for entry, pulse in channel.pulses:
            place = [channel.name, entry.file, number(pulse.time_s), number(pulse.height, "+.6g")]
            extrema = (number(value, ".4g") for value in (pulse.extrema_period_s, pulse.extrema_damping))
            estimates = map(_measured, (pulse.period_s, pulse.damping))
            yield [*place, *estimates, *extrema, number(100 * pulse.misfit, ".1f")]


def _drive(channel: Channel, level: Level, words: Words) -> list[str]:
    return [channel.name, words(f"sensor_drive_{level.route[0]}"), number(level.frequency_hz, ".3g")]


def _level(channel: Channel, level: Level, words: Words) -> list[str]:
    return [
        *_drive(channel, level, words),
        _measured(level.gain),
        words(unit_key(level.route[1])),
        number(channel.magnification(level), ".4g"),
        number(channel.response_at(level).value, ".4g"),
        number(100 * channel.off_model(level), "+z.2f"),
    ]


def _linearity_row(channel: Channel, level: Level, words: Words) -> list[str]:
    unit, (low, high) = words(unit_key(level.tones[0].entry.unit)), level.linear_range
    linear = span(low, high, "g")
    if math.isfinite(low):
        linear += f" {unit}"
    distortions = [tone.sine.distortion for tone in level.tones if math.isfinite(tone.sine.distortion)]
    return [
        *_drive(channel, level, words),
        f"{span(level.tones[0].entry.amplitude, level.tones[-1].entry.amplitude, 'g')} {unit}",
        linear if all(tone.is_linear for tone in level.tones) else Marked(linear),
        number(100 * max((tone.departure for tone in level.tones), key=abs), "+z.2f"),
        number(100 * max(distortions, default=math.nan)),
    ]


def _delays(result: SensorCalibration, words: Words) -> Iterator[list[str]]:
    for pair in result.delays:
        verdict = words(f"sensor_verdict_{pair.delay.verdict}")
        cells = [_measured(pair.delay.delay_s.times(1000)), number(pair.delay.correlation, "+z.2f")]
        shown = verdict if pair.delay.verdict == CLEAR else Marked(verdict)
        yield [pair.channel, pair.reference, pair.file, *cells, shown]
