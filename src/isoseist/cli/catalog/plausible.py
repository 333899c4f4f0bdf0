"""The plausible range of every numeric flag of `isoseist catalog`."""

import functools
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from isoseist.core.notes import Note
    from isoseist.core.plausible import PlausibleRange


@functools.cache
def flag_ranges() -> dict[str, "PlausibleRange"]:
    """By the name of the flag's parameter. A function, so that `--help` imports nothing heavy."""
    from isoseist.core.plausible import MixUp, PlausibleRange
    from isoseist.sources.plausible import B_VALUE, DEGREES_FOR_KM, METRES_FOR_KM

    milliseconds = MixUp("milliseconds", 1e-3)
    return {
        "utc_offset": PlausibleRange(-12, 14, "hours", (MixUp("minutes", 1 / 60), MixUp("seconds", 1 / 3600))),
        "min_depth": PlausibleRange(-10, 700, "km", (METRES_FOR_KM,)),
        "max_depth": PlausibleRange(1, 1000, "km", (METRES_FOR_KM,)),
        # As the file writes it, which may be in energy classes.
        "min_magnitude": PlausibleRange(-3, 18, "magnitude"),
        "round": PlausibleRange(0.001, 0.5, "magnitude"),
        "foreshock_fraction": PlausibleRange(0, 1, "a fraction", (MixUp("percent", 0.01),)),
        # 0 makes the proximity independent of magnitude.
        "neighbour_b": PlausibleRange(0, B_VALUE.high, mix_ups=B_VALUE.mix_ups),
        "dimension": PlausibleRange(1, 2.8),
        "threshold": PlausibleRange(-10, -1, "decimal logarithm", (MixUp("a logarithm without its sign", -1),)),
        "mmax": PlausibleRange(2, 9.6, "magnitude"),
        "mmax_margin": PlausibleRange(0, 1.2, "magnitude"),
        "b": B_VALUE,
        "bin_width": PlausibleRange(0, 0.5, "magnitude"),
        "area": PlausibleRange(50, 5.2e8, "km²", (MixUp("m²", 1e-6), MixUp("thousands of km²", 1e3))),
        "variance_ratio": PlausibleRange(0.04, 25),
        "max_time": PlausibleRange(3, 600, "seconds", (MixUp("minutes", 60), milliseconds)),
        "max_distance": PlausibleRange(5, 600, "km", (METRES_FOR_KM, DEGREES_FOR_KM)),
        "max_magnitude_difference": PlausibleRange(0.3, 10, "magnitude"),
        "min_agencies": PlausibleRange(1, 20),
        "piece_days": PlausibleRange(0.04, 73_000, "days", (MixUp("seconds", 1 / 86_400),)),
        "retries": PlausibleRange(0, 30),
        "wait": PlausibleRange(0, 300, "seconds", (milliseconds,)),
        "timeout": PlausibleRange(3, 3600, "seconds", (MixUp("minutes", 60), milliseconds)),
    }


def flag_warnings(*groups: Mapping[str, Any]) -> list["Note"]:
    """A warning for each implausible value among some flags, which are given by the names of their parameters."""
    ranges = flag_ranges()
    return [
        note
        for values in groups
        for name, value in values.items()
        if name in ranges
        for note in ranges[name].warnings(f"--{name.replace('_', '-')}", value)
    ]


def naming_mix_ups(command: Callable[..., None]) -> Callable[..., None]:
    """If a command is refused while one of its flags seems to be in another unit, have the remedy say so."""

    @functools.wraps(command)
    def call(**values: Any) -> None:
        from isoseist.core.errors import InputError

        try:
            command(**values)
        except InputError as error:
            error.remedy = " ".join([*map(str, flag_warnings(values)), error.remedy])
            raise

    return call
