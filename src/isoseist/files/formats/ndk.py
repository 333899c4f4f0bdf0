"""The ndk format of the Global CMT project, which has five lines for each event."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta

from isoseist.core.errors import InputError, at_line
from isoseist.files.text import Text

_NUMBER = re.compile(r"-?\d*\.?\d+")
_TENSOR = ("mrr", "mtt", "mpp", "mrt", "mrp", "mtp")
_PLANES = ("strike1", "dip1", "rake1", "strike2", "dip2", "rake2")
# Global CMT's own constant, so that Mw is the published one; 16.05 would give 0.03 more.
_LG_MOMENT_AT_MW_0 = 16.1


@dataclass(frozen=True)
class NdkEvent:
    """An event's values as text. `columns` hold its name, moment, moment tensor and nodal planes."""

    line: int
    columns: dict[str, str]
    centroid: dict[str, str]
    hypocentre: dict[str, str]
    mw: str
    other_magnitudes: list[tuple[str, str]]


def is_ndk(head: str) -> bool:
    return bool(re.search(r"(?m)^CENTROID: ", head))


def ndk_events(text: Text) -> Iterator[NdkEvent]:
    lines = [(number, line) for number, line in enumerate(text.lines(), start=1) if line.strip()]
    for start in range(0, len(lines), 5):
        try:
            yield _event(lines[start][0], *(line for _, line in lines[start : start + 5]))
        except (ValueError, TypeError, OverflowError) as error:
            raise InputError.from_code("ndk_event_malformed", where=at_line(lines[start][0])) from error


def _event(line: int, hypocentre: str, name: str, centroid: str, tensor: str, axes: str) -> NdkEvent:
    hour, minute, second = map(float, hypocentre[16:26].split(":"))
    time = datetime.strptime(hypocentre[5:15], "%Y/%m/%d") + timedelta(hours=hour, minutes=minute, seconds=second)
    lat, lon, depth, mb, ms = _NUMBER.findall(hypocentre[26:55])
    # Fixed columns, since an error may touch the value after it.
    shift, centroid_lat, centroid_lon, centroid_depth, depth_error = (
        centroid[span].strip() for span in (slice(9, 18), slice(22, 29), slice(34, 42), slice(47, 53), slice(53, 58))
    )
    if not centroid.startswith("CENTROID:"):
        raise ValueError(centroid)
    unit_dyne_cm = 10.0 ** int(tensor[:2])
    moment_dyne_cm = float(axes[48:56]) * unit_dyne_cm
    components = (float(tensor[2 + 13 * index : 9 + 13 * index]) for index in range(6))
    columns = {"id": name[:16].strip(), "place": hypocentre[56:].strip(), "moment_n_m": f"{moment_dyne_cm * 1e-7:.4g}"}
    columns |= {
        f"{key}_n_m": f"{value * unit_dyne_cm * 1e-7:.4g}" for key, value in zip(_TENSOR, components, strict=True)
    }
    columns |= dict(zip(_PLANES, _NUMBER.findall(axes[56:]), strict=True))
    centroid_cells = {
        "time": (time + timedelta(seconds=float(shift))).isoformat(),
        "lon": centroid_lon,
        "lat": centroid_lat,
    }
    return NdkEvent(
        line,
        columns,
        centroid_cells | {"depth_km": centroid_depth, "depth_error_km": depth_error, "agency": "GCMT"},
        {"time": time.isoformat(), "lon": lon, "lat": lat, "depth_km": depth, "agency": hypocentre[:4].strip()},
        f"{(math.log10(moment_dyne_cm) - _LG_MOMENT_AT_MW_0) / 1.5:.2f}",
        [(label, value) for label, value in (("Ms", ms), ("mb", mb)) if float(value)],
    )
