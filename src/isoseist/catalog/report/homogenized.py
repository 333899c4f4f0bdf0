"""The folder of `catalog homogenize`."""

from dataclasses import asdict
from os import PathLike
from pathlib import Path

import numpy as np

from isoseist.catalog.formats.write import write_table
from isoseist.catalog.homogenization import Homogenized
from isoseist.catalog.read import FOLDER_CATALOG
from isoseist.catalog.regression import Regression, write_regressions
from isoseist.catalog.report.figures import sample_of, show_recent
from isoseist.core.arrays import coded
from isoseist.core.magnitude import Route, Scale
from isoseist.files.tables.dates import decimal_years
from isoseist.render.basemap import save_png
from isoseist.render.document import Content, Document, Listing, Marked, Section, number, span
from isoseist.render.language import Words
from isoseist.render.plots import BLUE, RED, label, legend_below, panels


def write_homogenized(
    homogenized: Homogenized,
    folder: str | PathLike[str],
    *,
    language: str = "en",
    report: bool = True,
    overwrite: bool = False,
) -> None:
    """Write a homogenized catalogue, and the user's own relations, to a folder.

    Parameters
    ----------
    homogenized : Homogenized
        The result of `homogenize`.
    folder : str or path-like
        The folder to write. It is written whole or not at all.
    language : str
        The language of the report, such as "ru".
    report : bool
        If False, only the tables and summary.json are written.
    overwrite : bool
        Whether an earlier run's files may be replaced.
    """
    Content(
        kind="homogenized",
        notes=homogenized.bulletin.notes,
        tables=lambda scratch: _tables(homogenized, scratch),
        document=lambda scratch, words: _document(homogenized, scratch, words),
        settings=homogenized.settings,
        inputs=homogenized.bulletin.inputs,
    ).write(folder, language, report, overwrite)


def _tables(homogenized: Homogenized, folder: Path) -> dict[str, object]:
    write_table(homogenized.bulletin, folder / FOLDER_CATALOG)
    if homogenized.regressions:
        write_regressions(folder / "relations.toml", homogenized.regressions)
    return {
        "events": len(homogenized.bulletin),
        "scale": homogenized.scale,
        "conversions": list(map(asdict, homogenized.conversions)),
        "relations": [vars(fit) | {"pairs": len(fit.pairs) or None} for fit in homogenized.regressions],
    }


def _document(homogenized: Homogenized, folder: Path, words: Words) -> Document:
    rows = [
        [
            conversion.source,
            str(conversion.events),
            span(conversion.lowest, conversion.highest, ".1f"),
            Marked(conversion.extrapolated) if conversion.extrapolated else "0",
            number(conversion.median_error),
            words.name(conversion.formula),
        ]
        for conversion in homogenized.conversions
    ]
    header = [words(key) for key in ("magnitude", "event_count", "range", "out_of_range", "standard_error", "formula")]
    figure = _draw_sources(homogenized, folder / "sources.png", words)
    sections = [Section(words("conversions"), [Listing(header, rows), figure])]
    fitted = [fit for fit in homogenized.regressions if len(fit.pairs)]
    if fitted:
        header = [words(key) for key in ("formula", "pairs", "range", "slope_error", "scatter")]
        rows = []
        for fit in fitted:
            errors = [number(fit.slope_std, ".3f"), number(fit.scatter)]
            rows.append([fit.formula, str(len(fit.pairs)), span(*fit.valid, ".1f"), *errors])
        figure = _draw_regressions(fitted, Route(str(homogenized.settings["route"])), folder / "regressions.png", words)
        sections.append(Section(words("own_relations"), [Listing(header, rows), figure, words("relations_hint")]))
    lead = words("homogenized_lead", events=len(homogenized.bulletin), scale=homogenized.scale)
    return Document(words("homogenized_title"), lead, sections)


def _draw_sources(homogenized: Homogenized, path: Path, words: Words) -> Path:
    """Plot magnitudes by the type that they came from. A step where the type changes indicates a poor relation."""
    bulletin = homogenized.bulletin
    magnitude, years = bulletin.magnitude.value, decimal_years(bulletin.origin.time)
    kinds, which = coded(cell.rpartition(" ")[0] for cell in bulletin.text("converted_from"))
    drawn = sample_of(np.nan_to_num(magnitude, nan=-9))
    figure, (axes,) = panels(1, height=3.0)
    shown = [code for code in np.argsort(-np.bincount(which))[:10] if kinds[code]]
    size = float(np.clip(4000 / len(drawn), 2, 14)) ** 0.5
    for code in shown:
        rows = drawn[which[drawn] == code]
        axes.plot(years[rows], magnitude[rows], "o", ms=size, mew=0, label=kinds[code])
    axes.legend(
        frameon=False,
        fontsize=7.5,
        markerscale=4 / size,
        title=words("converted_from"),
        title_fontsize=7.5,
        loc="upper left",
        bbox_to_anchor=(1, 1),
    )
    show_recent(axes, years)
    label(axes, words("year_axis"), f"{words('magnitude')}, {homogenized.scale}")
    save_png(figure, path)
    return path


def _draw_regressions(fitted: list[Regression], route: Route, path: Path, words: Words) -> Path:
    figure, plots = panels(len(fitted), height=3.0)
    handles = {}
    for axes, fit in zip(plots, fitted, strict=True):
        x, y = fit.pairs[sample_of(fit.pairs[:, 0])].T
        line, alpha = np.linspace(*fit.valid, 50), float(np.clip(150 / len(x), 0.15, 0.8))
        handles[words("pairs")] = axes.plot(x, y, "o", color=BLUE, ms=3, mew=0, alpha=alpha)[0]
        handles[words("own_relation")] = axes.plot(line, fit.slope * line + fit.intercept, color=RED)[0]
        if scale := Scale.named(fit.source):
            handles[str(route)] = axes.plot(line, route.convert(line, scale, fit.target), "--", color="0.2", lw=0.9)[0]
        label(axes, fit.source, fit.target, fit.formula)
    legend_below(figure, list(handles.values()), list(handles))
    save_png(figure, path)
    return path
