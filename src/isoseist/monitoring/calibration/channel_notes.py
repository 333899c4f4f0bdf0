"""The assumptions and warnings of a channel's result."""

from collections.abc import Iterator

from isoseist.core.errors import abridge
from isoseist.core.messages import Message, message, term
from isoseist.core.notes import Note, assumption, warning
from isoseist.monitoring.calibration.campaign import COIL, INPUT
from isoseist.monitoring.calibration.channel import GIVEN, LIGHT_DAMPING, MAX_EXPORTED_ERROR, Channel
from isoseist.monitoring.calibration.estimates import Estimate
from isoseist.monitoring.calibration.gains import LINEAR_WITHIN, Tone

MAX_DISTORTION = 0.01
NAMES = {
    "period_s": "natural period",
    "damping": "damping ratio",
    "counts_per_v": "recorder's gain",
    "sensitivity": "sensitivity",
    "pulse_height": "height of the pulse",
}
DRIVES = {"input": "channel's input", "coil": "calibration coil", "table": "shake table"}


def channel_notes(channel: Channel, tolerance: float) -> list[Note]:
    notes = [*_sensor_notes(channel, tolerance), *_sine_notes(channel, tolerance), *_response_notes(channel, tolerance)]
    return [note.about(channel.name) for note in notes]


def _sensor_notes(channel: Channel, tolerance: float) -> Iterator[Note]:
    for key in ("period_s", "damping"):
        estimates, mean = [getattr(pulse, key) for _, pulse in channel.pulses], channel.measured.get(key, Estimate())
        if any(abs(estimate.value - mean.value) > 0.02 * mean.value + 2 * estimate.error for estimate in estimates):
            values = [estimate.value for estimate in estimates]
            yield warning("sensor_pulses_differ", measure=NAMES[key], low=min(values), high=max(values))
    for key, measured in channel.measured.items():
        given = getattr(channel.constants, key)
        if measured.share > 0.02:
            yield warning("sensor_vague", measure=NAMES[key], share=measured.share)
        if channel.sources[key] == GIVEN:
            yield warning("sensor_given_used", measured=measured.value, given=channel.value(key).value)
        elif abs(measured.value / given - 1) > tolerance:
            yield warning("sensor_given_differs", measure=NAMES[key], measured=measured.value, given=given)
    if channel.sources.get("damping") == "pulse" and channel.value("damping").value < LIGHT_DAMPING:
        yield warning("sensor_light_damping", damping=channel.value("damping").value)


def _sine_notes(channel: Channel, tolerance: float) -> Iterator[Note]:
    for (kind, _), levels in channel.routes.items():
        drive = DRIVES[kind]
        tones = [tone for level in levels for tone in level.tones]
        nonlinear = [_described(tone) for tone in tones if not tone.is_linear]
        if nonlinear:
            yield warning("sensor_not_linear", drive=drive, limit=LINEAR_WITHIN, sines=abridge(nonlinear))
        linear = [tone for tone in tones if tone.is_linear]
        distorted = [tone for tone in linear if tone.sine.distortion > MAX_DISTORTION + 2 * tone.gain.share]
        if distorted:
            worst = max(tone.sine.distortion for tone in distorted)
            yield warning("sensor_distorted", most=worst, drive=drive, sines=abridge(list(map(_described, distorted))))
        departures = {level.frequency_hz: channel.off_model(level) for level in levels if level.gain}
        errors = {level.frequency_hz: level.gain.share for level in levels}
        large = {hz: departure for hz, departure in departures.items() if abs(departure) > tolerance + errors[hz]}
        if large:
            frequencies = abridge([f"{hz:.3g}" for hz in large])
            yield warning("sensor_off_model", frequencies=frequencies, drive=drive, most=max(large.values(), key=abs))


def _described(tone: Tone) -> Message:
    entry = tone.entry
    return message("sensor_sine_described", amplitude=entry.amplitude, unit=term(entry.unit), hz=tone.sine.frequency_hz)


def _response_notes(channel: Channel, tolerance: float) -> Iterator[Note]:
    sensitivities, known = channel.sensitivities(), channel.constants.known
    values, most_direct = [estimate.value for estimate in sensitivities.values()], next(iter(sensitivities), "")
    if values and max(values) / min(values) - 1 > tolerance:
        yield warning("sensor_routes_differ", low=min(values), high=max(values), drive=DRIVES[most_direct])
    if most_direct == INPUT:
        yield assumption("sensor_generator", constant=known["generator_v_s_m"], divider=channel.constants.divider)
        if channel.constants.divider < 0.3:
            yield warning("sensor_small_divider", share=channel.constants.divider)
        if "input_ohm" not in known:
            yield warning("sensor_no_divider")
    if most_direct == COIL:
        yield assumption("sensor_coil")
    if not (channel.pulses or channel.levels):
        return
    if not channel.sensor:
        yield warning("sensor_no_period")
    elif not channel.has_response:
        yield warning("sensor_no_sensitivity")
    elif not channel.is_exported:
        yield warning("sensor_not_exported", limit=MAX_EXPORTED_ERROR)
    elif not {"lon", "lat"} <= known.keys():
        yield assumption("sensor_no_place")
