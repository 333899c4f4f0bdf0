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
    """Write the folder of `catalog merge`."""
    Content(
        kind="merged",
        notes=merged.bulletin.notes,
        tables=lambda scratch: _tables(merged, scratch),
        document=lambda scratch, words: _document(merged, scratch, words),
        settings=merged.settings,
        inputs=merged.bulletin.inputs,
    ).write(folder, language, report, overwrite)


def _tables(merged: Merged, folder: Path) -> dict[str, object]:
    """The column event joins the files; those left out have the last numbers."""
    kept = len(merged.bulletin)
    every = Bulletin.joined([merged.bulletin, merged.left_out]) if len(merged.left_out) else merged.bulletin
    every = every.with_columns(event=map(str, range(1, len(every) + 1)))
    is_kept = np.arange(len(every)) < kept
    write_table(every.select(is_kept), folder / FOLDER_CATALOG)
    if len(merged.left_out):
        write_table(every.select(~is_kept), folder / "left_out.csv")
    origins, magnitudes = every.origins, every.magnitudes
    names = ("agency", "file", "row", "id", "time", "clock_shift_h", "lon", "lat", "depth_km")
    write_columns(folder / "origins.csv", _listed(origins, names) | {"time": written_times(origins)}, trusted=["time"])
    write_columns(folder / "magnitudes.csv", _listed(magnitudes, ("agency", "type", "value", "error")))
    return {
        "events": kept,
        "left_out": len(merged.left_out),
        "likely_blasts": every.text(LIKELY_BLAST).count("yes"),
        "bulletins": [one.numbers for one in merged.contributions],
        "clock_offsets": [
            asdict(one) | {"first": str(one.first), "last": str(one.last)} for one in merged.clock_offsets
        ],
    }


def _listed(rows: Solutions, names: tuple[str, ...]) -> Flat:
    first: Flat = {"event": floats(rows.event + 1), "preferred": texts(["", "yes"])[rows.is_preferred.astype(int)]}
    return first | {name: getattr(rows, name) for name in names}


def _document(merged: Merged, folder: Path, words: Words) -> Document:
    keys = ("input", "event_count", "repeats", "in_earlier", "new_events", *_DIFFERENCES.values())
    rows = [
        [one.name, *(str(one.numbers[key]) for key in ("events", "repeats", "pairs", "new"))]
        + [number(one.median(name), "z.2f" if name == "magnitude" else "z.1f") for name in _DIFFERENCES]
        for one in merged.contributions
    ]
    blocks: list[str | Listing | Path] = [Listing(list(map(words, keys)), rows), words("merge_hint")]
    if paired := [one for one in merged.contributions if len(one.pairs.first)]:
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
    sections = [
        Section(words("duplicates"), blocks),
        Section(
            words("epicentres"),
            [draw_map(bulletin.origin.lon, bulletin.origin.lat, reports.size, named, lead, folder / "map.png", words)],
        ),
    ]
    if (timed := reports.span_s <= 3600).any():
        hours = _draw_hours(solar_hours(reports)[timed] % 24, is_blast[timed], folder / "hours.png", words)
        sections.append(Section(words("likely_blasts"), [hours, words("hours_hint")]))
    return Document(words("merged_title"), lead, sections)


def _draw_differences(paired: list[Contribution], path: Path, words: Words) -> Path:
    figure, found = panels(3, columns=3, height=2.2)
    for axes, (name, key) in zip(found, _DIFFERENCES.items(), strict=True):
        values = [getattr(one.pairs, name) for one in paired]
        # A few pairs by date alone would squeeze the others.
        edges = np.histogram_bin_edges([], 30, tuple(np.quantile(np.nan_to_num(np.concatenate(values)), [0.01, 0.99])))
        handles = [
            axes.stairs(np.histogram(own, edges)[0], edges, color=f"C{place}") for place, own in enumerate(values)
        ]
        label(axes, words(key), words("pairs") * (axes is found[0]))
    legend_below(figure, handles, [one.name for one in paired], 2)
    save_png(figure, path)
    return path


def _draw_hours(hours: Floats, is_blast: Mask, path: Path, words: Words) -> Path:
    figure, (axes,) = panels(1, height=2.3)
    edges = np.arange(25)
    bars = [
        axes.stairs(np.histogram(own, edges)[0], edges, fill=True, color=colour)
        for own, colour in ((hours, RED), (hours[~is_blast], GREY))
    ]
    axes.set(xlim=(0, 24), xticks=edges[::3])
    label(axes, words("solar_hour_axis"), words("event_count"))
    legend_below(figure, bars, [words("likely_blasts"), words("other_events")])
    save_png(figure, path)
    return path
