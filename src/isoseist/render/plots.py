"""Plain plots of one or several panels, as wide as a journal page's text."""

from collections.abc import Sequence

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter

BLUE, RED = "#1558b0", "#c2410c"


def panels(count: int, columns: int = 2, height: float = 2.7, shared: bool = False) -> tuple[Figure, list[Axes]]:
    """A figure with `count` panels. `height` is that of a row, in inches; `shared` panels have the same axes."""
    columns = min(columns, count)
    rows = -(-count // columns)
    figure = Figure(figsize=(7.2, rows * height + 0.3), layout="constrained")
    all_axes: list[Axes] = []
    for number in range(count):
        first = all_axes[0] if shared and all_axes else None
        axes = figure.add_subplot(rows, columns, number + 1, sharex=first, sharey=first)
        all_axes.append(axes)
        axes.tick_params(labelsize=7.5)
        axes.grid(color="0.9", lw=0.5)
        axes.set_axisbelow(True)
    return figure, all_axes


def label(axes: Axes, x: str = "", y: str = "", title: str = "") -> None:
    axes.set_xlabel(x, size=8.5, parse_math=False)
    axes.set_ylabel(y, size=8.5, parse_math=False)
    axes.set_title(title[:48], size=9, parse_math=False)


def logarithmic(axes: Axes, axis: Axis, every: Sequence[float] = (1, 3)) -> None:
    """Make an axis logarithmic, with plain numbers at these multiples of each power of ten."""
    axes.set(**{"xscale" if axis is axes.xaxis else "yscale": "log"})
    axis.set_major_locator(LogLocator(subs=every))
    axis.set_major_formatter("{x:g}")
    axis.set_minor_formatter(NullFormatter())


def legend_below(figure: Figure, handles: Sequence[Artist], names: Sequence[str], columns: int = 3) -> None:
    # The space keeps Matplotlib from hiding a name that starts with an underscore.
    shown = [f" {name[:44]}" for name in names]
    figure.set_figheight(figure.get_figheight() + 0.17 * -(-len(names) // columns))
    for text in figure.legend(
        handles, shown, loc="outside lower center", ncols=columns, frameon=False, fontsize=7.5
    ).get_texts():
        text.set_parse_math(False)
