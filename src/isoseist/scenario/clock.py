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
        return None, "night", [warning("time_unknown")]
    (row,) = nearest_settlements(floats([earthquake.lon]), floats([earthquake.lat]))
    if row >= 0:
        local, notes = earthquake.time.astimezone(ZoneInfo(settlements()["time_zone"][row])), []
    else:
        solar_zone = timezone(timedelta(hours=round(float(wrap_longitude(earthquake.lon)) / 15)))
        local, notes = earthquake.time.astimezone(solar_zone), [assumption("solar_time")]
    if 10 <= local.hour < 17:
        return local, "day", notes
    return local, "transit" if 5 <= local.hour < 22 else "night", notes
