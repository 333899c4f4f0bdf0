"""The folder of `hazard compare`."""

import itertools
import math
from dataclasses import asdict
from os import PathLike
from pathlib import Path

import numpy as np
from matplotlib import colormaps
from matplotlib.artist import Artist
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from isoseist.core.arrays import Floats
from isoseist.core.measure import INTENSITY
from isoseist.files.output.writers import write_csv, write_geotiff, write_rows
from isoseist.hazard.comparison import Comparison
from isoseist.render.basemap import NO_VALUE, Sheet, save_png, window_for
from isoseist.render.document import Content, Document, Listing, Section, number
from isoseist.render.language import Words

_MAX_MAPS = 15


def write_comparison(
    comparison: Comparison,
    folder: str | PathLike[str],
    *,
    return_period_years: float | None = None,
    language: str = "en",
    report: bool = True,
    overwrite: bool = False,
) -> None:
    """Write a comparison of hazard maps to a folder: tables for every return period, and difference maps for one.

    Parameters
    ----------
    comparison : Comparison
        The result of `compare_hazard`.
    folder : str or path-like
        The folder of results. It is written whole or not at all.
    return_period_years : float, optional
        The return period of the difference maps, in years; by default the nearest to 2475.
    language : str
        The code of the report's language, such as "ru".
    report : bool
        If False, only the CSV files and summary.json are written.
    overwrite : bool
        Allow a folder that is not empty, and replace an earlier run's files in it.
    """
    shown = comparison.return_periods_years.index(comparison.period_near(return_period_years))
    Content(
        kind="comparison",
        notes=comparison.notes,
        tables=lambda scratch: _tables(comparison, scratch),
        document=lambda scratch, words: _document(comparison, shown, scratch, words),
        settings={
            "compared": list(comparison.maps),
            "mapped_return_period_years": comparison.return_periods_years[shown],
        },
        inputs=comparison.inputs,
        translations=comparison.first.translations,
    ).write(folder, language, report, overwrite)


def _tables(comparison: Comparison, folder: Path) -> dict[str, object]:
    rows = [
        asdict(pair) | {key: float(f"{getattr(pair, key):.5g}") for key in ("return_period_years", "largest", "mean")}
        for pair in comparison.differences
    ]
    write_rows(folder / "differences.csv", rows)
    sites = comparison.sites
    write_csv(
        folder / "maps.csv",
        ["lon", "lat", "measure", "unit", "return_period_years", *comparison.maps],
        (
            [lon, lat, measure, unit, round(years, 1), *values]
            for measure, unit in comparison.units.items()
            for index, years in enumerate(comparison.return_periods_years)
            for lon, lat, *values in np.column_stack(
                [sites.lon, sites.lat, *(maps[measure][:, index].round(4) for maps in comparison.maps.values())]
            ).tolist()
        ),
    )
    return {"compared": list(comparison.maps), "sites": len(sites), "differences": rows}


def _document(comparison: Comparison, shown: int, folder: Path, words: Words) -> Document:
    periods = [words.years(f"{years:.0f}") for years in comparison.return_periods_years]
    units = ", ".join(f"{words.name(measure)} ({words.name(unit)})" for measure, unit in comparison.units.items())
    others = [
        block for n, period in enumerate(periods) if n != shown for block in (period, _matrix(comparison, n, words))
    ]
    sections = [
        Section(
            words("largest_differences", period=periods[shown]),
            [words("differences_hint", units=units), _matrix(comparison, shown, words)],
        ),
        Section(words("difference_maps"), [_maps(comparison, shown, periods[shown], folder, words)]),
    ]
    if others:
        sections.append(Section(words("other_periods"), others))
    lead = words("comparison_lead", count=len(comparison.maps), sites=len(comparison.sites))
    first = comparison.first
    return Document(words.name(first.title) or words("default_title"), lead, sections, words.name(first.remark))


def _matrix(comparison: Comparison, index: int, words: Words) -> Listing:
    largest: dict[tuple[str, str], list[str]] = {}
    for pair in comparison.differences:
        if pair.return_period_years == comparison.return_periods_years[index]:
            style = "+.0f" if pair.unit == "cm/s²" else "+.1f"
            if pair.measure == INTENSITY.name:
                style = "+.2f"
            largest.setdefault((pair.first, pair.second), []).append(number(pair.largest, style))
            largest.setdefault((pair.second, pair.first), []).append(number(-pair.largest, style))
    names = list(comparison.maps)
    rows = [[words.name(row), *(" / ".join(largest.get((row, column), [])) for column in names)] for row in names]
    return Listing(["", *map(words.name, names)], rows, "differences.csv")


def _maps(comparison: Comparison, index: int, period: str, folder: Path, words: Words) -> list[Path]:
    """Map the first measure's differences on one colour scale. With many runs, only the first is compared to each."""
    sites, (measure, unit), names = comparison.sites, next(iter(comparison.units.items())), list(comparison.maps)
    pairs = list(itertools.combinations(names, 2))
    if len(pairs) > _MAX_MAPS:
        pairs = pairs[: len(names) - 1]
    values = [
        comparison.maps[first][measure][:, index] - comparison.maps[second][measure][:, index]
        for first, second in pairs
    ]
    limit = max(float(np.nanmax(np.abs(np.nan_to_num(values)))), 1e-2)
    edges = np.asarray(MaxNLocator(12, steps=[1, 2, 2.5, 5, 10], symmetric=True).tick_values(-limit, limit)).round(9)
    colours = colormaps["RdBu_r"](np.linspace(0.05, 0.95, len(edges) - 1))
    sheet = Sheet(
        window_for(sites), words, "", words("period_caption", period=period), words.name(comparison.first.remark)
    )
    sheet.finish(comparison.first.towns)
    labels = [f"{number(low, '+g')} … {number(high, '+g')}" for low, high in itertools.pairwise(edges)]
    handles = [Patch(facecolor=c, edgecolor="0.3", lw=0.4, label=text) for c, text in zip(colours, labels, strict=True)]
    sheet.legend(handles[::-1], f"Δ {words.name(measure)},\n{words.name(unit)}")
    paths = []
    for (first, second), difference in zip(pairs, values, strict=True):
        paths.append(folder / f"difference_{names.index(first) + 1}_{names.index(second) + 1}.png")
        sheet.title.set_text(f"{words.name(first)[:34]} − {words.name(second)[:34]}")
        drawn = _paint(sheet, comparison, difference, edges, colours)
        save_png(sheet.figure, paths[-1])
        drawn.remove()
        if sites.grid:
            tags = {"first": first, "second": second, "measure": measure, "unit": unit}
            tags["return_period_years"] = f"{comparison.return_periods_years[index]:.1f}"
            write_geotiff(paths[-1].with_suffix(".tif"), sites.grid, sites.raster(difference), tags)
    return paths


def _paint(sheet: Sheet, comparison: Comparison, values: Floats, edges: Floats, colours: Floats) -> Artist:
    sites = comparison.sites
    if sites.grid and min(sites.grid.rows, sites.grid.columns) > 1 and np.isfinite(values).any():
        sheet.axes.set_facecolor(NO_VALUE)
        lons = sheet.grid_longitudes(sites.grid)
        return sheet.axes.contourf(lons, sites.grid.lats, sites.raster(values), levels=edges, colors=list(colours))
    site_colours = [NO_VALUE if math.isnan(v) else colours[np.searchsorted(edges[1:-1], v)] for v in values]
    return sheet.dots(sites.lon, sites.lat, site_colours)
