"""The folder of `catalog report`, `completeness` and `recurrence`."""

from dataclasses import asdict
from os import PathLike
from pathlib import Path

import numpy as np

from isoseist.catalog.analysis import Analysis
from isoseist.catalog.recurrence import Recurrence
from isoseist.catalog.report.declustered import counts_section, preparation_settings
from isoseist.catalog.report.figures import depth_groups, draw_depths, draw_history, draw_map
from isoseist.catalog.report.results import analysis_results
from isoseist.catalog.report.statistics_figures import draw_completeness, draw_recurrence
from isoseist.files.output.writers import write_columns
from isoseist.render.document import Content, Document, Listing, Marked, Section, number
from isoseist.render.language import Words


def write_analysis(
    analysis: Analysis,
    folder: str | PathLike[str],
    *,
    language: str = "en",
    report: bool = True,
    overwrite: bool = False,
) -> None:
    """Write a catalogue's completeness, recurrence and Mmax to a folder.

    Parameters
    ----------
    analysis : Analysis
        The result of `analyse`.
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
        kind="catalog",
        notes=analysis.notes,
        tables=lambda scratch: _tables(analysis, scratch),
        document=lambda scratch, words: _document(analysis, scratch, words),
        settings={**preparation_settings(analysis.declustered), **analysis.settings},
        inputs=analysis.declustered.bulletin.inputs,
    ).write(folder, language, report, overwrite)


def _tables(analysis: Analysis, folder: Path) -> dict[str, object]:
    if table := analysis.completeness:
        years, magnitudes = np.array(table.periods).T
        write_columns(folder / "completeness.csv", {"from_year": years, "magnitude": magnitudes})
    if law := analysis.weichert:
        observed, lower = law.observed, law.observed.edges[:-1]
        columns = {"from_magnitude": lower, "to_magnitude": observed.edges[1:], "events": observed.counts}
        columns |= {"years": observed.years, "bin_rate": observed.counts / observed.years}
        columns |= {"cumulative_rate": observed.cumulative_rates, "cumulative_rate_std": observed.cumulative_rate_stds}
        write_columns(folder / "recurrence.csv", columns | {"fitted_cumulative_rate": law.cumulative_rates(lower)})
    return analysis_results(analysis)


def _document(analysis: Analysis, folder: Path, words: Words) -> Document:
    declustered, events = analysis.declustered, analysis.declustered.events
    first, last = int(events.years.min() // 1), int(events.years.max() // 1)
    caption = words("catalog_span", first=first, last=last, scale=declustered.scale)
    groups = depth_groups(events.depth_km, words)
    epicentres = draw_map(events.lon, events.lat, events.magnitude, groups, caption, folder / "map.png", words)
    sections = [Section(words("epicentres"), [epicentres]), counts_section(declustered, words)]
    if np.isfinite(events.depth_km).any():
        depths = draw_depths(declustered, folder / "depths.png", words)
        sections.append(Section(words("depths"), [depths, words("depths_hint")]))
    sections.append(_completeness_section(analysis, folder, words))
    if law := analysis.weichert:
        sections += [_recurrence_section(analysis, law, folder, words), _mmax_section(analysis, words)]
    files = ", ".join(path.name for path in declustered.bulletin.inputs)
    return Document(": ".join(filter(None, (words("catalog_title"), files))), caption, sections)


def _completeness_section(analysis: Analysis, folder: Path, words: Words) -> Section:
    history = draw_history(analysis.declustered, analysis.completeness, folder / "history.png", words)
    blocks: list[str | Listing | Path] = [history]
    tables = {words("table_used"): analysis.completeness}
    tables |= {words.name(method): table for method, table in analysis.estimates.items()}
    if rows := [[name, str(table)] for name, table in tables.items() if table]:
        blocks.append(Listing([words("method"), words("first_year_and_magnitude")], rows))
    if analysis.estimates:
        blocks += [draw_completeness(analysis, folder / "completeness.png", words), words("stepp_hint")]
    return Section(words("completeness"), blocks)


def _recurrence_section(analysis: Analysis, law: Recurrence, folder: Path, words: Words) -> Section:
    rows = []
    for name, fit in (("Weichert", law), ("Aki–Utsu", analysis.aki_utsu)):
        if fit:
            rate, b = f"{fit.cumulative_rate:.3g} ± {fit.cumulative_rate_std:.2g}", f"{fit.b:.3f} ± {fit.b_std:.3f}"
            rows.append([words.name(name), number(fit.events, ".0f"), number(fit.mmin), rate, number(fit.a, ".3f"), b])
    header = [words("method"), words("mainshocks"), words("from_magnitude"), words("events_a_year"), "a", "b"]
    figure = draw_recurrence(analysis, law, folder / "recurrence.png", words)
    blocks: list[str | Listing | Path] = [figure, Listing(header, rows)]
    if aki := analysis.aki_utsu:
        blocks.append(words("aki_utsu_hint", start=aki.start_year, end=aki.end_year))
    if activity := analysis.activity:
        blocks.append(words("activity_line", **asdict(activity)))
    return Section(words("recurrence"), blocks)


def _mmax_section(analysis: Analysis, words: Words) -> Section:
    rows = []
    for estimate in analysis.maxima:
        failure = Marked(words.name(estimate.failure)) if estimate.failure else ""
        rows.append([words.name(estimate.method), number(estimate.mmax), number(estimate.std), failure])
    header = [words("method"), "Mmax", words("standard_error"), words("no_convergence")]
    return Section(words("mmax"), [Listing(header, rows)])
