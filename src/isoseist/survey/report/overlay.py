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
    overlay: Overlay,
    folder: str | PathLike[str],
    *,
    language: str = "en",
    report: bool = True,
    overwrite: bool = False,
) -> None:
    """Write the folder of `survey overlay`."""
    Content(
        kind="overlay",
        notes=overlay.notes,
        tables=lambda scratch: _tables(overlay, scratch),
        document=lambda scratch, words: _document(overlay, scratch, words),
        settings=vars(overlay.settings),
        inputs={**overlay.ground.inputs, **overlay.points.inputs},
    ).write(folder, language, report, overwrite)


def _tables(overlay: Overlay, folder: Path) -> dict[str, object]:
    write_rows(folder / "intervals.csv", [vars(one) | {"weak": one.is_weak} for one in overlay.intervals])
    return {"weak": [vars(one) for one in overlay.weak], "weak_length_m": _length_m(overlay.weak)}


def _length_m(intervals: list[Interval]) -> float:
    return sum(one.to_m - one.from_m for one in intervals)


def _document(overlay: Overlay, folder: Path, words: Words) -> Document:
    compared = [one for one in overlay.intervals if "unknown" not in (one.kg, one.resistivity)]
    doubtful = [one for one in overlay.intervals if (one.kg == "high") != (one.resistivity == "low")]
    lead = words(
        "survey_overlay_lead", count=len(overlay.weak), length=_length_m(overlay.weak), compared=_length_m(compared)
    )
    lists = {words("survey_weak"): overlay.weak, words("survey_one_sign"): doubtful}
    sections = [Section(title, [_listing(own, words)]) for title, own in lists.items() if own]
    figure = Section(words("survey_along_dam"), [_draw(overlay, folder / "overlay.png", words)])
    return Document(words("survey_overlay"), f"{lead} {words('kg_meaning')}", [figure, *sections])


def _listing(intervals: list[Interval], words: Words) -> Listing:
    header = ["survey_chainage_axis", "survey_highest_kg", "survey_ohm_axis", "survey_limit", "survey_depth_axis"]
    rows = [
        [
            span(one.from_m, one.to_m, ".1f"),
            (Marked if one.kg == "high" else str)(number(one.highest_kg, ".1f")),
            (Marked if one.resistivity == "low" else str)(number(one.ohm_m, ".1f")),
            number(one.limit_ohm_m, ".1f"),
            number(one.depth_m, ".1f"),
        ]
        for one in intervals
    ]
    return Listing(list(map(words, header)), rows, "intervals.csv")


def _draw(overlay: Overlay, path: Path, words: Words) -> Path:
    edges, points, whole = overlay.edges_m, overlay.points, (overlay.intervals[0].from_m, overlay.intervals[-1].to_m)
    # A short line on a long dam would be too narrow to read, so the whole dam has a panel of its own.
    is_short = bool(np.ptp(whole) > 2 * np.ptp(edges))
    figure, found = panels(3 + is_short, 1, 1.65)
    kg, shares, section = found[-3:]
    for axes in found[:-2]:
        axes.plot(points.chainage_m, points.kg, "o-", color=BLUE, ms=3, lw=0.9)
        limit = axes.axhline(overlay.settings.high_kg, color=RED, ls="--", lw=0.7)
        axes.set_ylim(0)
        label(axes, y="Kg")
    if is_short:
        found[0].axvspan(edges[0], edges[-1], color="0.5", alpha=0.2, lw=0)
        found[0].set_xlim(whole)
        label(found[0], "", "Kg", words("survey_whole_dam"))
    shares.stairs(np.fmin.reduce(overlay.shares), edges, baseline=None, color=BLUE, lw=1.1)
    shares.axhline(1, color=RED, ls="--", lw=0.7)
    title = words("survey_apparent_axis" if overlay.ground.chi2 is None else "survey_ohm_axis")
    scale = Scale.of(title, overlay.ohm_m, "Spectral_r", is_logarithmic=True)
    colours = {"norm": scale.colours.norm, "cmap": scale.colours.cmap}
    section.pcolormesh(edges, overlay.depth_edges_m, overlay.ohm_m, **colours)  # type: ignore[arg-type]
    section.invert_yaxis()
    scale.show_beside(section)
    for one in overlay.weak:
        section.axvspan(one.from_m, one.to_m, fill=False, color="0.1", lw=0.8)
        for axes in (kg, shares):
            axes.axvspan(one.from_m, one.to_m, color=RED, alpha=0.2, lw=0)
    margin = 0.05 * np.ptp(edges)
    for axes in (kg, shares, section):
        axes.set_xlim((edges[0] - margin, edges[-1] + margin) if is_short else whole)
        axes.ticklabel_format(axis="x", useOffset=False, style="plain")
    shares.set_ylim(0)
    label(shares, y=words("survey_share_axis"))
    label(section, words("survey_chainage_axis"), words("survey_depth_axis"))
    legend_below(figure, [Patch(color=RED, alpha=0.2, lw=0), limit], [words("survey_weak"), words("survey_limits")])
    save_png(figure, path)
    return path
