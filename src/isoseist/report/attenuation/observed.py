"""What every result from observed intensities tells of them."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes

from isoseist.attenuation.observed.data import Observations
from isoseist.core.arrays import Floats, Ints
from isoseist.files.writers import write_csv
from isoseist.report.document import Listing, Section
from isoseist.report.language import Words
from isoseist.report.plots import BLUE, RED

_BINS, _FEWEST_IN_BIN = 10, 5


def write_observations(
    observations: Observations, folder: Path, rows: Ints | None = None, columns: Mapping[str, Floats] | None = None
) -> dict[str, object]:
    """Every row of the file as used or not, with `columns` for `rows`. Gives the summary's account of them."""
    more = np.full((len(columns or {}), len(observations)), np.nan)
    for own, values in zip(more, (columns or {}).values(), strict=True):
        own[rows] = values
    ids = [*observations.events.ids, ""]
    numbers = np.vstack([observations.intensity, observations.epicentral_km.round(3), more.round(4)]).T.tolist()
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
    """Excel would make 7-8 a date."""
    return f"'{written}" if written[:1].isdigit() and ("-" in written or "/" in written) else written


def observations_section(observations: Observations, words: Words) -> Section:
    rows = [[words("rows_used"), str(observations.used.sum())]]
    rows += [[words.name(str(reason)), str(count)] for reason, count in observations.dropped.items()]
    rows.append([words("rows_in_file"), str(len(observations))])
    return Section(words("observations"), [Listing(["", words("rows")], rows), words("observations_hint")])


def plot_residuals(axes: Axes, x: Floats, residuals: Floats, is_logarithmic: bool = False) -> None:
    """Points, and their means with one standard deviation in even bins."""
    axes.axhline(0, color="0.3", lw=0.8)
    size, alpha = np.clip(3000 / len(x), 2, 14), np.clip(400 / len(x), 0.12, 0.8)
    axes.scatter(x, residuals, float(size), BLUE, alpha=float(alpha), linewidths=0)
    axis = np.log(x) if is_logarithmic else x
    which = np.digitize(axis, np.linspace(axis.min(), axis.max(), _BINS + 1)[1:-1])
    for members in (which == number for number in np.flatnonzero(np.bincount(which) >= _FEWEST_IN_BIN)):
        own = residuals[members]
        axes.errorbar(np.median(x[members]), own.mean(), own.std(), fmt="o", color=RED, ms=3.5, lw=1, capsize=2)
