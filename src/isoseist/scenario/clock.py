"""The local time of an earthquake, which tells where people are."""

from datetime import datetime, timedelta, timezone
from zoneinfo import ZoneInfo

from isoseist.core.arrays import floats
from isoseist.core.geodesy import wrap_longitude
from isoseist.core.notes import Note, assumption, warning
from isoseist.geodata.atlas import settlements
from isoseist.scenario.earthquake import Earthquake
from isoseist.scenario.exposure.built_in import nearest_settlements


def local_time(earthquake: Earthquake) -> tuple[datetime | None, str, list[Note]]:
    """The civil time at the nearest settlement, else the solar time; and its period, with PAGER's hours."""
    if earthquake.time is None:
        return (
            None,
            "night",
            [warning("time_unknown")],
        )
    (row,) = nearest_settlements(floats([earthquake.lon]), floats([earthquake.lat]))
    solar = timezone(timedelta(hours=round(float(wrap_longitude(earthquake.lon)) / 15)))
    local = earthquake.time.astimezone(ZoneInfo(settlements()["time_zone"][row]) if row >= 0 else solar)
    note = assumption("solar_time")
    return (
        local,
        "day" if 10 <= local.hour < 17 else "transit" if 5 <= local.hour < 22 else "night",
        [note] * bool(row < 0),
    )
