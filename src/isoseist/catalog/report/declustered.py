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
    """Write the folder of `catalog decluster`."""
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
    return Section(
        words("declustering"),
        [Listing(["", words("event_count")], [*rows, [words("all_events"), str(len(declustered.bulletin))]])],
    )


def _tables(declustered: Declustered, folder: Path) -> dict[str, object]:
    write_table(declustered.labelled(), folder / FOLDER_CATALOG)
    copy_rows(folder / FOLDER_CATALOG, folder / "mainshocks.csv", declustered.roles == ROLES[0])
    links, counts = declustered.clusters.links, declustered.counts
    results = {
        "events": len(declustered.bulletin),
        "mainshocks": counts[ROLES[0]],
        "counts": counts,
        "scale": declustered.scale,
    }
    return results | {"lg_threshold": links and links.lg_threshold}


def _document(declustered: Declustered, folder: Path, words: Words) -> Document:
    events = declustered.events
    sizes = np.bincount(declustered.clusters.mainshock_of, minlength=len(events))
    listed = np.argsort(-sizes, kind="stable")[: min(_CLUSTERS_LISTED, int((sizes > 1).sum()))]
    own = events.select(listed)
    times = time_texts(own.time, own.time_precision.astype(object), "s")
    rows = [
        [time.replace("T", " "), number(lon), number(lat), number(magnitude, ".1f"), str(size)]
        for time, lon, lat, magnitude, size in zip(times, own.lon, own.lat, own.magnitude, sizes[listed], strict=True)
    ]
    header = [words.name(ROLES[0]).capitalize(), words("lon"), words("lat"), declustered.scale, words("event_count")]
    figures = [
        _draw_rates(declustered, folder / "rates.png", words),
        draw_history(declustered, None, folder / "history.png", words),
    ]
    sections = [counts_section(declustered, words), Section(words("in_time"), [*figures, words("declustering_hint")])]
    sections += [Section(words("largest_clusters"), [Listing(header, rows)])] * bool(rows)
    return Document(
        words("declustered_title"),
        words("declustered_lead", mainshocks=len(declustered.mainshocks), events=len(events)),
        sections,
    )


def _draw_rates(declustered: Declustered, path: Path, words: Words) -> Path:
    links = declustered.clusters.links
    figure, found = panels(2 if links else 1)
    for events, colour, name in (
        (declustered.events, GREY, "all_events"),
        (declustered.mainshocks, BLUE, "mainshocks"),
    ):
        rows = np.linspace(0, len(events) - 1, min(len(events), 3000)).astype(int)
        found[0].step(np.sort(events.years)[rows], rows + 1, where="post", color=colour, label=words(name))
    show_recent(found[0], declustered.events.years)
    label(found[0], words("year_axis"), words("events_so_far"))
    if links:
        _, edges, _ = found[1].hist(links.lg_proximity[1:], 60, color=GREY, label=words("all_events"))
        if len(links.lg_shuffled):
            found[1].hist(links.lg_shuffled, edges.tolist(), histtype="step", color=BLUE, label=words("shuffled"))
        found[1].axvline(links.lg_threshold, color=RED, label=words("threshold"))
        label(found[1], "lg η", words("event_count"))
    for axes in found:
        axes.legend(frameon=False, fontsize=7.5, loc="upper left")
    save_png(figure, path)
    return path
