"""The folder of `survey overlay`."""

from os import PathLike
from pathlib import Path

import numpy as np
from matplotlib.patches import Patch

from isoseist.files.output.writers import write_rows
from isoseist.render.basemap import save_png
from isoseist.render.document import Content, Document, Listing, Marked, Section, number, span
from isoseist.render.language import Words
from isoseist.render.plots import BLUE, RED, label, legend_below, panels
from isoseist.survey.overlay import Interval, Overlay
from isoseist.survey.report.figures import Scale


def write_overlay(
    overlay: Overlay, folder: str | PathLike[str], *, language: str = "en", report: bool = True, overwrite: bool = False
) -> None:
    """Write the folder of `survey overlay`.

    Parameters
    ----------
    overlay : Overlay
        The result of `overlay_kg`.
    folder : str or path-like
        The folder for the results.
    language : str
        The language of the report, such as "en" or "ru".
    report : bool
        Whether to write the report and its figures as well as the tables.
    overwrite : bool
        Whether to replace the files of an earlier run in the folder.
    """
    Content(
        kind="overlay",
        notes=overlay.notes,
        tables=lambda scratch: _tables(overlay, scratch),
        document=lambda scratch, words: _document(overlay, scratch, words),
        settings=vars(overlay.settings),
        inputs={**overlay.ground.inputs, **overlay.points.inputs},
    ).write(folder, language, report, overwrite)


def _tables(overlay: Overlay, folder: Path) -> dict[str, object]:
    write_rows(
        folder / "intervals.csv", [vars(interval) | {"weak": interval.is_weak} for interval in overlay.intervals]
    )
    return {"weak": [vars(interval) for interval in overlay.weak], "weak_length_m": _length_m(overlay.weak)}


def _length_m(intervals: list[Interval]) -> float:
    return sum(interval.to_m - interval.from_m for interval in intervals)


def _document(overlay: Overlay, folder: Path, words: Words) -> Document:
    compared = [interval for interval in overlay.intervals if "unknown" not in (interval.kg, interval.resistivity)]
    doubtful = [
        interval for interval in overlay.intervals if (interval.kg == "high") != (interval.resistivity == "low")
    ]
    lead = words(
        "survey_overlay_lead", count=len(overlay.weak), length=_length_m(overlay.weak), compared=_length_m(compared)
    )
    lists = {words("survey_weak"): overlay.weak, words("survey_one_sign"): doubtful}
    sections = [Section(title, [_listing(intervals, words)]) for title, intervals in lists.items() if intervals]
    figure = Section(words("survey_along_dam"), [_draw(overlay, folder / "overlay.png", words)])
    return Document(words("survey_overlay"), f"{lead} {words('kg_meaning')}", [figure, *sections])


def _listing(intervals: list[Interval], words: Words) -> Listing:
    header = ["survey_chainage_axis", "survey_highest_kg", "survey_ohm_axis", "survey_limit", "survey_depth_axis"]
    rows = [
        [
            span(interval.from_m, interval.to_m, ".1f"),
            (Marked if interval.kg == "high" else str)(number(interval.highest_kg, ".1f")),
            (Marked if interval.resistivity == "low" else str)(number(interval.ohm_m, ".1f")),
            number(interval.limit_ohm_m, ".1f"),
            number(interval.depth_m, ".1f"),
        ]
        for interval in intervals
    ]
    return Listing(list(map(words, header)), rows, "intervals.csv")


def _draw(overlay: Overlay, path: Path, words: Words) -> Path:
    edges, points, whole = overlay.edges_m, overlay.points, (overlay.intervals[0].from_m, overlay.intervals[-1].to_m)
    # A short line on a long dam would be too narrow to read, so the whole dam has a panel of its own.
    is_short = bool(np.ptp(whole) > 2 * np.ptp(edges))
    figure, all_axes = panels(4 if is_short else 3, 1, 1.65)
    kg, ratios, section = all_axes[-3:]
    for axes in all_axes[:-2]:
        axes.plot(points.chainage_m, points.kg, "o-", color=BLUE, ms=3, lw=0.9)
        limit = axes.axhline(overlay.settings.high_kg, color=RED, ls="--", lw=0.7)
        axes.set_ylim(0)
        label(axes, y="Kg")
    if is_short:
        all_axes[0].axvspan(edges[0], edges[-1], color="0.5", alpha=0.2, lw=0)
        all_axes[0].set_xlim(whole)
        label(all_axes[0], "", "Kg", words("survey_whole_dam"))
    ratios.stairs(np.fmin.reduce(overlay.shares), edges, baseline=None, color=BLUE, lw=1.1)
    ratios.axhline(1, color=RED, ls="--", lw=0.7)
    title = words("survey_apparent_axis" if overlay.ground.chi2 is None else "survey_ohm_axis")
    scale = Scale.of(title, overlay.ohm_m, "Spectral_r", is_logarithmic=True)
    colours = {"norm": scale.colours.norm, "cmap": scale.colours.cmap}
    section.pcolormesh(edges, overlay.depth_edges_m, overlay.ohm_m, **colours)  # type: ignore[arg-type]
    section.invert_yaxis()
    scale.show_beside(section)
    for interval in overlay.weak:
        section.axvspan(interval.from_m, interval.to_m, fill=False, color="0.1", lw=0.8)
        for axes in (kg, ratios):
            axes.axvspan(interval.from_m, interval.to_m, color=RED, alpha=0.2, lw=0)
    margin = 0.05 * np.ptp(edges)
    for axes in (kg, ratios, section):
        axes.set_xlim((edges[0] - margin, edges[-1] + margin) if is_short else whole)
        axes.ticklabel_format(axis="x", useOffset=False, style="plain")
    ratios.set_ylim(0)
    label(ratios, y=words("survey_share_axis"))
    label(section, words("survey_chainage_axis"), words("survey_depth_axis"))
    legend_below(figure, [Patch(color=RED, alpha=0.2, lw=0), limit], [words("survey_weak"), words("survey_limits")])
    save_png(figure, path)
    return path
