"""The folder of `catalog decluster`."""

from dataclasses import asdict
from os import PathLike
from pathlib import Path

import numpy as np

from isoseist.catalog.formats.write import copy_rows, write_table
from isoseist.catalog.preparation import ROLES, Declustered
from isoseist.catalog.read import FOLDER_CATALOG
from isoseist.catalog.report.figures import GREY, draw_history, show_recent
from isoseist.files.tables.dates import time_texts
from isoseist.render.basemap import save_png
from isoseist.render.document import Content, Document, Listing, Section, number
from isoseist.render.language import Words
from isoseist.render.plots import BLUE, RED, label, panels

_CLUSTERS_LISTED = 15


def write_declustered(
    declustered: Declustered,
    folder: str | PathLike[str],
    *,
    language: str = "en",
    report: bool = True,
    overwrite: bool = False,
) -> None:
    """Write a declustered catalogue, and its mainshocks alone, to a folder.

    Parameters
    ----------
    declustered : Declustered
        The result of `decluster_bulletin`.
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
        kind="declustered",
        notes=declustered.notes,
        tables=lambda scratch: _tables(declustered, scratch),
        document=lambda scratch, words: _document(declustered, scratch, words),
        settings=preparation_settings(declustered),
        inputs=declustered.bulletin.inputs,
    ).write(folder, language, report, overwrite)


def preparation_settings(declustered: Declustered) -> dict[str, object]:
    settings, region = asdict(declustered.preparation), declustered.preparation.limits.region
    settings["limits"]["region"] = region and region._asdict()
    return settings


def counts_section(declustered: Declustered, words: Words) -> Section:
    rows = [[words.name(role).capitalize(), str(count)] for role, count in declustered.counts.items() if count]
    rows.append([words("all_events"), str(len(declustered.bulletin))])
    return Section(words("declustering"), [Listing(["", words("event_count")], rows)])


def _tables(declustered: Declustered, folder: Path) -> dict[str, object]:
    write_table(declustered.labelled(), folder / FOLDER_CATALOG)
    copy_rows(folder / FOLDER_CATALOG, folder / "mainshocks.csv", declustered.roles == ROLES[0])
    links, counts = declustered.clusters.links, declustered.counts
    return {
        "events": len(declustered.bulletin),
        "mainshocks": counts[ROLES[0]],
        "counts": counts,
        "scale": declustered.scale,
        "lg_threshold": links and links.lg_threshold,
    }


def _document(declustered: Declustered, folder: Path, words: Words) -> Document:
    events = declustered.events
    sizes = np.bincount(declustered.clusters.mainshock_of, minlength=len(events))
    listed = np.argsort(-sizes, kind="stable")[: min(_CLUSTERS_LISTED, int((sizes > 1).sum()))]
    mainshocks = events.select(listed)
    times = time_texts(mainshocks.time, mainshocks.time_precision.astype(object), "s")
    columns = zip(times, mainshocks.lon, mainshocks.lat, mainshocks.magnitude, sizes[listed], strict=True)
    rows = [
        [time.replace("T", " "), number(lon), number(lat), number(magnitude, ".1f"), str(size)]
        for time, lon, lat, magnitude, size in columns
    ]
    header = [words.name(ROLES[0]).capitalize(), words("lon"), words("lat"), declustered.scale, words("event_count")]
    figures = [
        _draw_rates(declustered, folder / "rates.png", words),
        draw_history(declustered, None, folder / "history.png", words),
    ]
    sections = [counts_section(declustered, words), Section(words("in_time"), [*figures, words("declustering_hint")])]
    if rows:
        sections.append(Section(words("largest_clusters"), [Listing(header, rows)]))
    lead = words("declustered_lead", mainshocks=len(declustered.mainshocks), events=len(events))
    return Document(words("declustered_title"), lead, sections)


def _draw_rates(declustered: Declustered, path: Path, words: Words) -> Path:
    links = declustered.clusters.links
    figure, plots = panels(2 if links else 1)
    curves = ((declustered.events, GREY, "all_events"), (declustered.mainshocks, BLUE, "mainshocks"))
    for events, colour, name in curves:
        rows = np.linspace(0, len(events) - 1, min(len(events), 3000)).astype(int)
        plots[0].plot(np.sort(events.years)[rows], rows + 1, drawstyle="steps-post", color=colour, label=words(name))
    show_recent(plots[0], declustered.events.years)
    label(plots[0], words("year_axis"), words("events_so_far"))
    if links:
        _, edges, _ = plots[1].hist(links.lg_proximity[1:], 60, color=GREY, label=words("all_events"))
        if len(links.lg_shuffled):
            plots[1].hist(links.lg_shuffled, edges.tolist(), histtype="step", color=BLUE, label=words("shuffled"))
        plots[1].axvline(links.lg_threshold, color=RED, label=words("threshold"))
        label(plots[1], "lg η", words("event_count"))
    for axes in plots:
        axes.legend(frameon=False, fontsize=7.5, loc="upper left")
    save_png(figure, path)
    return path
