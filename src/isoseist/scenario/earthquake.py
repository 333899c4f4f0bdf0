"""The earthquake of a scenario."""

import re
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np

from isoseist.attenuation.choosing import is_deep
from isoseist.core.arrays import floats
from isoseist.core.errors import InputError
from isoseist.core.geodesy import check_places
from isoseist.core.magnitude import Scale
from isoseist.core.messages import joined, message
from isoseist.core.notes import Note, warning
from isoseist.files.tables.dates import read_times, table_of_time
from isoseist.files.tables.read import Table
from isoseist.scenario.plausible import EARTHQUAKE_RANGES, require_possible

# One standard deviation of a first solution: of each coordinate, of ln depth, and of magnitude.
LOCATION_ERROR_KM, LN_DEPTH_ERROR = 10.0, 0.4
MAGNITUDE_ERRORS = {Scale.MW: 0.2, Scale.MS: 0.2, Scale.MLH: 0.2, Scale.ML: 0.3, Scale.MB: 0.3, Scale.K: 0.6}
_MAX_DEPTH_ERROR_KM = 15.0
_LIMITS = {
    "depth_km": ("the_depth_km", (-10, 800)),
    "location_error_km": ("the_location_error_km", (0, 200)),
    "depth_error_km": ("the_depth_error_km", (0, 200)),
    "magnitude_error": ("the_magnitude_error", (0, 2)),
}
_MAGNITUDES, _ENERGY_CLASSES = (1, 9.6), (5, 20)


@dataclass(frozen=True, kw_only=True)
class Earthquake:
    """The source parameters of a scenario's earthquake.

    Parameters
    ----------
    lon, lat : float
        The epicentre, in degrees.
    depth_km : float
        The focal depth, in km.
    magnitude : float
        The magnitude or the energy class.
    scale : Scale
        The scale of `magnitude`.
    time : datetime or None
        The origin time, with a time zone. If it is None, night is assumed.
    name : str
        A name for the briefing's title.
    id : str
        The agency's id of the event.
    location_error_km : float or None
        The standard deviation of each coordinate, in km; 10 by default.
    depth_error_km : float or None
        The standard deviation of the depth, in km; by default 40 % of the depth, from 2 to 15 km.
    magnitude_error : float or None
        The standard deviation of the magnitude; by default 0.2, or 0.3 for mb and ML, or 0.6 for K.
    notes : tuple of Note
        The assumptions and warnings of its reader.
    inputs : mapping of Path to str
        The checksum of each file that was read.

    Examples
    --------
    >>> Earthquake(lon=69.3, lat=41.3, depth_km=10, magnitude=6.5).errors
    (10.0, 4.0, 0.2)
    """

    lon: float
    lat: float
    depth_km: float
    magnitude: float
    scale: Scale = Scale.MS
    time: datetime | None = None
    name: str = ""
    id: str = ""
    location_error_km: float | None = None
    depth_error_km: float | None = None
    magnitude_error: float | None = None
    notes: tuple[Note, ...] = ()
    inputs: dict[Path, str] = field(default_factory=dict, compare=False)

    def __post_init__(self) -> None:
        check_places(floats([self.lon]), floats([self.lat]))
        object.__setattr__(self, "scale", Scale(self.scale))
        _check_magnitude(self.magnitude, self.scale)
        for key, (name_code, limits) in _LIMITS.items():
            require_possible(message(name_code), getattr(self, key) or 0, limits, EARTHQUAKE_RANGES[key])
        if self.time is not None and self.time.utcoffset() is None:
            raise InputError.from_code("scenario_time_without_zone")

    @property
    def is_deep(self) -> bool:
        """Whether the earthquake is deeper than 70 km."""
        return is_deep(self.depth_km)

    @property
    def errors(self) -> tuple[float, float, float]:
        """The standard deviations of each coordinate in km, of the depth in km and of the magnitude, with defaults."""
        defaults = default_errors(self.depth_km, self.scale)
        given = (self.location_error_km, self.depth_error_km, self.magnitude_error)
        first, second, third = (
            default if error is None else error for error, default in zip(given, defaults, strict=True)
        )
        return first, second, third


def _check_magnitude(magnitude: float, scale: Scale) -> None:
    low, high = _ENERGY_CLASSES if scale is Scale.K else _MAGNITUDES
    if low <= magnitude <= high:
        return
    remedy = message("give_magnitude_within", low=low, high=high)
    if scale is Scale.K and _MAGNITUDES[0] <= magnitude < low:
        remedy = joined([remedy, message("give_magnitude_in_own_scale")], " ")
    elif high < magnitude <= _ENERGY_CLASSES[1]:
        remedy = joined([remedy, message("give_energy_class_as_k")], " ")
    raise InputError.from_code("scenario_magnitude_out_of_range", remedy=remedy, scale=scale, magnitude=magnitude)


def default_errors(depth_km: float, scale: Scale) -> tuple[float, float, float]:
    return LOCATION_ERROR_KM, min(LN_DEPTH_ERROR * max(depth_km, 5.0), _MAX_DEPTH_ERROR_KM), MAGNITUDE_ERRORS[scale]


def parse_time(text: str) -> tuple[datetime | None, list[Note]]:
    """Any date and time that a catalogue may hold, or "now"; UTC unless it names its zone."""
    if text.strip().lower() == "now":
        return datetime.now(UTC).replace(microsecond=0), []
    try:
        moment = time_in(table_of_time(text))
    except InputError:
        moment = None
    if moment is None:
        raise InputError.from_code("scenario_time_unreadable", text=text)
    if re.search(r"(z|utc|gmt|:\d\d(\.\d+)? ?[+-]\d\d?(:?\d\d)?)$", text.strip().lower()):
        return moment, []
    return moment, [warning("time_as_utc")]


def time_in(table: Table) -> datetime | None:
    """The time of a table's only row; None if it lacks a time of day."""
    (moment,), (precision,) = read_times(table)
    if np.isnat(moment) or precision in ("year", "month", "day") or moment < np.datetime64("0002"):
        return None
    return datetime(1970, 1, 1, tzinfo=UTC) + timedelta(
        microseconds=int(moment.astype("datetime64[us]").astype(np.int64))
    )
