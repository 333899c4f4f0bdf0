"""One channel's response, from its pulses, its sines and its given constants."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from isoseist.monitoring.calibration.campaign import COIL, INPUT, TABLE, Entry
from isoseist.monitoring.calibration.constants import Constants
from isoseist.monitoring.calibration.estimates import Estimate, weighted_mean
from isoseist.monitoring.calibration.gains import Level, Tone, fit_sweep, flat_gain, levels_of
from isoseist.monitoring.calibration.oscillator import Oscillator
from isoseist.monitoring.calibration.pulses import Pulse

GIVEN, MAX_EXPORTED_ERROR, LIGHT_DAMPING = "given", 0.1, 0.1
MEASURES = ("period_s", "damping", "counts_per_v", "sensitivity")


@dataclass(frozen=True, eq=False)
class Channel:
    """One calibrated seismic channel.

    Its measures are "period_s", "damping", "counts_per_v" and "sensitivity", the last in counts per m/s in the flat
    band. `value(measure)` gives the estimate that the response uses.

    Attributes
    ----------
    name : str
        The channel's name.
    code : str
        The code that its records carry, or an empty text.
    rate_hz : float
        The sampling rate, in Hz; NaN if it is unknown or the records differ.
    start_s : float
        When the first record began, in seconds since 1970; NaN if that is unknown.
    constants : Constants
        What was known of the channel beforehand.
    pulses : Sequence[tuple[Entry, Pulse]]
        Each fitted pulse, with its test.
    levels : sequence of Level
        The sines, grouped by drive and frequency.
    measured : mapping of str to Estimate
        The measures that this campaign estimated.
    sources : mapping of str to str
        Where each measure in use came from: "given", or the kind of test.
    sensor : Oscillator or None
        The seismometer's period and damping; None if either is unknown.
    has_response : bool
        Whether the period, the damping and the sensitivity are all known.
    """

    name: str
    code: str
    rate_hz: float
    start_s: float
    constants: Constants
    pulses: Sequence[tuple[Entry, Pulse]]
    levels: Sequence[Level]
    measured: Mapping[str, Estimate]
    sources: Mapping[str, str]

    def value(self, measure: str) -> Estimate:
        """Give the estimate that the response uses: the measured value, or else the given one."""
        given = Estimate(getattr(self.constants, measure))
        return given if self.sources.get(measure) == GIVEN else self.measured.get(measure, given)

    @property
    def sensor(self) -> Oscillator | None:
        period_s, damping = self.value("period_s"), self.value("damping")
        return Oscillator(period_s.value, damping.value) if period_s and damping else None

    @property
    def has_response(self) -> bool:
        return bool(self.sensor and self.value("sensitivity"))

    @property
    def is_exported(self) -> bool:
        """Whether it goes into the StationXML. Programs take that as exact, so no error may be over 10 %."""
        shares = [self.value(key).share for key in ("period_s", "damping", "sensitivity")]
        return self.has_response and max(shares) <= MAX_EXPORTED_ERROR

    @property
    def routes(self) -> dict[tuple[str, str], list[Level]]:
        """The levels, by the kind of drive and the unit of their gain."""
        routes: dict[tuple[str, str], list[Level]] = {}
        for level in self.levels:
            routes.setdefault(level.route, []).append(level)
        return routes

    @property
    def pulse_height(self) -> tuple[Estimate, str]:
        """The peak response in counts for one unit of the pulse's stated amplitude, and that unit."""
        heights: dict[Entry, float] = {}
        for entry, pulse in self.pulses:
            if entry.unit:
                heights[entry] = max(heights.get(entry, 0), abs(pulse.height) / entry.amplitude)
        units = {entry.unit for entry in heights}
        if len(units) != 1:
            return Estimate(), ""
        return weighted_mean([Estimate(height) for height in heights.values()]), units.pop()

    def flat_gain(self, route: tuple[str, str]) -> Estimate:
        return flat_gain(self.routes.get(route, ()), self.value("period_s"), self.value("damping"))

    def magnification(self, level: Level) -> float:
        return self.sensor.magnification(level.frequency_hz) if self.sensor else math.nan

    def response_at(self, level: Level) -> Estimate:
        """Give a level's response in counts per m/s, if it has one: V = S W Us Rin / (Rin + Rcoil + R1)."""
        if level.route[0] == INPUT:
            return level.gain.times(self.constants.generator_v_s_m * self.constants.divider * self.magnification(level))
        return level.gain if level.route[1] == "m/s" else Estimate()

    def off_model(self, level: Level) -> float:
        """Give a level's relative departure from an oscillator with a flat recorder."""
        shape = 1 if level.route[0] == INPUT else self.magnification(level)
        return level.gain.value / shape / self.flat_gain(level.route).value - 1

    def sensitivities(self) -> dict[str, Estimate]:
        """Give the sensitivity by each kind of drive that yields one, the most direct first."""
        volts = self.constants.generator_v_s_m * self.constants.divider
        estimates = {kind: self.flat_gain((kind, "m/s")) for kind in (TABLE, COIL)}
        estimates[INPUT] = self.value("counts_per_v").times(volts)
        return {kind: estimate for kind, estimate in estimates.items() if estimate}


def with_pulses(channel: Channel, pulses: Sequence[tuple[Entry, Pulse]]) -> Channel:
    estimates = {key: weighted_mean([getattr(pulse, key) for _, pulse in pulses]) for key in ("period_s", "damping")}
    channel = _with(replace(channel, pulses=pulses), estimates, "pulse")
    is_given = is_open_circuit(estimates["damping"].value, channel.constants.damping)
    return replace(channel, sources={**channel.sources, "damping": GIVEN}) if is_given else channel


def is_open_circuit(measured: float, working: float) -> bool:
    """Tell whether a damping is so far below the working one that the damping coil must have been off."""
    return measured < LIGHT_DAMPING and working > max(2 * measured, LIGHT_DAMPING)


def with_tones(channel: Channel, tones: Sequence[Tone]) -> Channel:
    channel = replace(channel, levels=levels_of(tones))
    for (kind, _), levels in sorted(channel.routes.items(), key=lambda item: -len(item[1])):
        if kind != INPUT and "period_s" not in channel.measured:
            channel = _with(channel, dict(zip(("period_s", "damping"), fit_sweep(levels), strict=True)), kind)
    channel = _with(channel, {"counts_per_v": channel.flat_gain((INPUT, "V"))}, INPUT)
    sensitivities = channel.sensitivities()
    if sensitivities:
        kind, sensitivity = next(iter(sensitivities.items()))
        is_product_of_given = kind == INPUT and "counts_per_v" not in channel.measured
        if not is_product_of_given:
            channel = _with(channel, {"sensitivity": sensitivity}, kind)
        elif math.isnan(channel.constants.sensitivity):
            channel = replace(channel, constants=replace(channel.constants, sensitivity=sensitivity.value))
    given = dict.fromkeys(channel.constants.known.keys() & set(MEASURES), GIVEN)
    return replace(channel, sources={**given, **channel.sources})


def _with(channel: Channel, estimates: Mapping[str, Estimate], source: str) -> Channel:
    estimates = {key: estimate for key, estimate in estimates.items() if estimate}
    sources = {**channel.sources, **dict.fromkeys(estimates, source)}
    return replace(channel, measured={**channel.measured, **estimates}, sources=sources)


def extrema_of(channel: Channel) -> Iterator[float]:
    """Give the mean period and damping by the method of extrema, over the pulses that have eight extrema."""
    for key in ("extrema_period_s", "extrema_damping"):
        values = list(filter(math.isfinite, (getattr(pulse, key) for _, pulse in channel.pulses)))
        yield float(np.mean(values)) if values else math.nan
