"""The folder of `catalog merge`."""

from dataclasses import asdict
from os import PathLike
from pathlib import Path

import numpy as np

from isoseist.catalog.bulletin import Bulletin
from isoseist.catalog.formats.flat import Flat, written_times
from isoseist.catalog.formats.write import write_table
from isoseist.catalog.merging.blasts import solar_hours
from isoseist.catalog.merging.combining import AGENCY_COUNT
from isoseist.catalog.merging.grouping import Contribution
from isoseist.catalog.merging.merge import Merged
from isoseist.catalog.merging.pairs import Reports
from isoseist.catalog.read import FOLDER_CATALOG
from isoseist.catalog.report.figures import GREY, draw_map
from isoseist.catalog.solutions import Solutions
from isoseist.catalog.usable import LIKELY_BLAST
from isoseist.core.arrays import Floats, Mask, floats, texts
from isoseist.files.output.writers import write_columns
from isoseist.render.basemap import save_png
from isoseist.render.document import Content, Document, Listing, Section, number
from isoseist.render.language import Words
from isoseist.render.plots import BLUE, RED, label, legend_below, panels

_DIFFERENCES = {"time_s": "time_difference", "distance_km": "distance_between", "magnitude": "magnitude_difference"}


def write_merged(
    merged: Merged, folder: str | PathLike[str], *, language: str = "en", report: bool = True, overwrite: bool = False
) -> None:
    """Write a merged catalogue, with every origin and magnitude, to a folder.

    Parameters
    ----------
    merged : Merged
        The result of `merge_bulletins`.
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
        kind="merged",
        notes=merged.bulletin.notes,
        tables=lambda scratch: _tables(merged, scratch),
        document=lambda scratch, words: _document(merged, scratch, words),
        settings=merged.settings,
        inputs=merged.bulletin.inputs,
    ).write(folder, language, report, overwrite)


def _tables(merged: Merged, folder: Path) -> dict[str, object]:
    """Write the tables. The column event links them; the events that were left out have the last numbers."""
    kept = len(merged.bulletin)
    events = Bulletin.joined([merged.bulletin, merged.left_out]) if len(merged.left_out) else merged.bulletin
    events = events.with_columns(event=map(str, range(1, len(events) + 1)))
    is_kept = np.arange(len(events)) < kept
    write_table(events.select(is_kept), folder / FOLDER_CATALOG)
    if len(merged.left_out):
        write_table(events.select(~is_kept), folder / "left_out.csv")
    origins, magnitudes = events.origins, events.magnitudes
    names = ("agency", "file", "row", "id", "time", "clock_shift_h", "lon", "lat", "depth_km")
    write_columns(folder / "origins.csv", _listed(origins, names) | {"time": written_times(origins)}, trusted=["time"])
    write_columns(folder / "magnitudes.csv", _listed(magnitudes, ("agency", "type", "value", "error")))
    offsets = [asdict(span) | {"first": str(span.first), "last": str(span.last)} for span in merged.clock_offsets]
    return {
        "events": kept,
        "left_out": len(merged.left_out),
        "likely_blasts": events.text(LIKELY_BLAST).count("yes"),
        "bulletins": [contribution.numbers for contribution in merged.contributions],
        "clock_offsets": offsets,
    }


def _listed(rows: Solutions, names: tuple[str, ...]) -> Flat:
    first: Flat = {"event": floats(rows.event + 1), "preferred": texts(["", "yes"])[rows.is_preferred.astype(int)]}
    return first | {name: getattr(rows, name) for name in names}


def _document(merged: Merged, folder: Path, words: Words) -> Document:
    keys = ("input", "event_count", "repeats", "in_earlier", "new_events", *_DIFFERENCES.values())
    rows = []
    for source in merged.contributions:
        counts = [str(source.numbers[key]) for key in ("events", "repeats", "pairs", "new")]
        medians = map(number, map(source.median, _DIFFERENCES), ("z.1f", "z.1f", "z.2f"))
        rows.append([source.name, *counts, *medians])
    blocks: list[str | Listing | Path] = [Listing(list(map(words, keys)), rows), words("merge_hint")]
    if paired := [source for source in merged.contributions if len(source.pairs.first)]:
        blocks.append(_draw_differences(paired, folder / "pairs.png", words))
    bulletin = merged.bulletin
    reports, is_blast = Reports.of(bulletin), texts(bulletin.text(LIKELY_BLAST)) == "yes"
    is_alone = texts(bulletin.text(AGENCY_COUNT)) == "1"
    groups = {
        "one_agency": (GREY, is_alone & ~is_blast),
        "several_agencies": (BLUE, ~is_alone & ~is_blast),
        "maybe_blasts": (RED, is_blast),
    }
    lead = words("merged_lead", events=len(bulletin), files=len(merged.contributions))
    named = {words(key): group for key, group in groups.items()}
    origin = bulletin.origin
    epicentres = draw_map(origin.lon, origin.lat, reports.size, named, lead, folder / "map.png", words)
    sections = [Section(words("duplicates"), blocks), Section(words("epicentres"), [epicentres])]
    timed = reports.span_s <= 3600
    if timed.any():
        hours = _draw_hours(solar_hours(reports)[timed] % 24, is_blast[timed], folder / "hours.png", words)
        sections.append(Section(words("likely_blasts"), [hours, words("hours_hint")]))
    return Document(words("merged_title"), lead, sections)


def _draw_differences(paired: list[Contribution], path: Path, words: Words) -> Path:
    figure, plots = panels(3, columns=3, height=2.2)
    for axes, (name, key) in zip(plots, _DIFFERENCES.items(), strict=True):
        values = [getattr(contribution.pairs, name) for contribution in paired]
        # A few pairs by date alone would squeeze the others.
        edges = np.histogram_bin_edges([], 30, tuple(np.quantile(np.nan_to_num(np.concatenate(values)), [0.01, 0.99])))
        handles = [
            axes.stairs(np.histogram(series, edges)[0], edges, color=f"C{index}") for index, series in enumerate(values)
        ]
        label(axes, words(key), "")
    label(plots[0], words("time_difference"), words("pairs"))
    legend_below(figure, handles, [contribution.name for contribution in paired], 2)
    save_png(figure, path)
    return path


def _draw_hours(hours: Floats, is_blast: Mask, path: Path, words: Words) -> Path:
    figure, (axes,) = panels(1, height=2.3)
    edges = np.arange(25)
    bars = [
        axes.stairs(np.histogram(values, edges)[0], edges, fill=True, color=colour)
        for values, colour in ((hours, RED), (hours[~is_blast], GREY))
    ]
    axes.set(xlim=(0, 24), xticks=edges[::3])
    label(axes, words("solar_hour_axis"), words("event_count"))
    legend_below(figure, bars, [words("likely_blasts"), words("other_events")])
    save_png(figure, path)
    return path
