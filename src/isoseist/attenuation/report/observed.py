"""The parts that all reports on observed intensities share."""

import numpy as np
from matplotlib.axes import Axes

from isoseist.attenuation.observed.data import Observations
from isoseist.core.arrays import Floats
from isoseist.render.document import Listing, Section
from isoseist.render.language import Words
from isoseist.render.plots import BLUE, RED

_BINS, _MIN_POINTS_IN_BIN = 10, 5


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
    bins = np.digitize(axis, np.linspace(axis.min(), axis.max(), _BINS + 1)[1:-1])
    for members in (bins == number for number in np.flatnonzero(np.bincount(bins) >= _MIN_POINTS_IN_BIN)):
        binned = residuals[members]
        axes.errorbar(np.median(x[members]), binned.mean(), binned.std(), fmt="o", color=RED, ms=3.5, lw=1, capsize=2)
