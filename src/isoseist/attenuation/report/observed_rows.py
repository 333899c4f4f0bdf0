"""Every row of a file of intensities, as used or not."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from isoseist.attenuation.observed.data import Observations
from isoseist.core.arrays import Floats, Ints
from isoseist.files.output.writers import write_csv


def write_observations(
    observations: Observations, folder: Path, rows: Ints | None = None, columns: Mapping[str, Floats] | None = None
) -> dict[str, object]:
    """Write every row of the file with its reason, and `columns` for `rows`. Return the counts for the summary."""
    extra = np.full((len(columns or {}), len(observations)), np.nan)
    for column, values in zip(extra, (columns or {}).values(), strict=True):
        column[rows] = values
    ids = [*observations.events.ids, ""]
    numbers = np.vstack([observations.intensity, observations.epicentral_km.round(3), extra.round(4)]).T.tolist()
    write_csv(
        folder / "observations.csv",
        [
            "row",
            "event",
            "name",
            "lon",
            "lat",
            "written",
            "used",
            "reason",
            "intensity",
            "epicentral_km",
            *(columns or {}),
        ],
        (
            [row, ids[event], name, lon, lat, _as_text(written), "no" if reason else "yes", str(reason or ""), *values]
            for row, event, name, lon, lat, written, reason, values in zip(
                observations.rows.tolist(),
                observations.event.tolist(),
                observations.names,
                observations.lon.tolist(),
                observations.lat.tolist(),
                observations.written,
                observations.reasons.tolist(),
                numbers,
                strict=True,
            )
        ),
    )
    used = observations.used
    return {
        "rows": len(observations),
        "used": int(used.sum()),
        "events": len(np.unique(observations.event[used])),
        "dropped": {reason.name.lower(): count for reason, count in observations.dropped.items()},
    }


def _as_text(written: str) -> str:
    """Mark a range as text, because Excel would turn 7-8 into a date."""
    return f"'{written}" if written[:1].isdigit() and ("-" in written or "/" in written) else written
