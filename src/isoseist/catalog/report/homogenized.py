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
    """Write the folder of `catalog homogenize`."""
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
        "relations": [vars(one) | {"pairs": len(one.pairs) or None} for one in homogenized.regressions],
    }


def _document(homogenized: Homogenized, folder: Path, words: Words) -> Document:
    rows = [
        [
            one.source,
            str(one.events),
            span(one.lowest, one.highest, ".1f"),
            Marked(one.extrapolated) if one.extrapolated else "0",
            number(one.median_error),
            words.name(one.formula),
        ]
        for one in homogenized.conversions
    ]
    header = [words(key) for key in ("magnitude", "event_count", "range", "out_of_range", "standard_error", "formula")]
    sections = [
        Section(
            words("conversions"), [Listing(header, rows), _draw_sources(homogenized, folder / "sources.png", words)]
        )
    ]
    if fitted := [one for one in homogenized.regressions if len(one.pairs)]:
        header = [words(key) for key in ("formula", "pairs", "range", "slope_error", "scatter")]
        rows = [
            [
                one.formula,
                str(len(one.pairs)),
                span(*one.valid, ".1f"),
                number(one.slope_std, ".3f"),
                number(one.scatter),
            ]
            for one in fitted
        ]
        figure = _draw_regressions(fitted, Route(str(homogenized.settings["route"])), folder / "regressions.png", words)
        sections.append(Section(words("own_relations"), [Listing(header, rows), figure, words("relations_hint")]))
    lead = words("homogenized_lead", events=len(homogenized.bulletin), scale=homogenized.scale)
    return Document(words("homogenized_title"), lead, sections)


def _draw_sources(homogenized: Homogenized, path: Path, words: Words) -> Path:
    """A step in magnitude where the source changes tells of a poor relation."""
    bulletin = homogenized.bulletin
    magnitude, years = bulletin.magnitude.value, decimal_years(bulletin.origin.time)
    kinds, which = coded(cell.rpartition(" ")[0] for cell in bulletin.text("converted_from"))
    drawn = sample_of(np.nan_to_num(magnitude, nan=-9))
    figure, (axes,) = panels(1, height=3.0)
    shown = [code for code in np.argsort(-np.bincount(which))[:10] if kinds[code]]
    size = float(np.clip(4000 / len(drawn), 2, 14)) ** 0.5
    for code in shown:
        own = drawn[which[drawn] == code]
        axes.plot(years[own], magnitude[own], "o", ms=size, mew=0, label=kinds[code])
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
    figure, found = panels(len(fitted), height=3.0)
    handles = {}
    for axes, one in zip(found, fitted, strict=True):
        x, y = one.pairs[sample_of(one.pairs[:, 0])].T
        line, alpha = np.linspace(*one.valid, 50), float(np.clip(150 / len(x), 0.15, 0.8))
        handles[words("pairs")] = axes.plot(x, y, "o", color=BLUE, ms=3, mew=0, alpha=alpha)[0]
        handles[words("own_relation")] = axes.plot(line, one.slope * line + one.intercept, color=RED)[0]
        if scale := Scale.named(one.source):
            handles[str(route)] = axes.plot(line, route.convert(line, scale, one.target), "--", color="0.2", lw=0.9)[0]
        label(axes, one.source, one.target, one.formula)
    legend_below(figure, list(handles.values()), list(handles))
    save_png(figure, path)
    return path
